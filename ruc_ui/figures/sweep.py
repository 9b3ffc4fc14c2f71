"""A sweep's charts, from rows that hold their statistics.

Each point carries its `point_id` as `customdata`, by which a page opens its plan.
"""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from ruc_core import studies
from ruc_core.evaluate import Verdict
from ruc_core.runtime import Record
from ruc_core.text import money, mwh, tonnes
from ruc_ui import theme
from ruc_ui.figures.base import DASHES, SYMBOLS, Trace, axis, figure, money_scale, spread_range
from ruc_ui.figures.labels import range_from_zero, uncrowded
from ruc_ui.text import capitalised, escape

Rows = Sequence[Record]


def point_id(row: Record) -> str:
    """Such as `certified-30`. It does not change as the other plans of a sweep finish."""
    names = ("uncertainty", "wind_reserve", studies.BUDGET, studies.CO2_PRICE, *studies.GRID_AXES)
    values = [f"{row[name]:.10g}" for name in names if row.get(name) is not None]
    return "-".join([row["method"], *values])


def by_level(rows: Rows) -> list[list[Record]]:
    """The rows of each method that plans for a level."""
    return [each for each in studies.by_method(rows) if each[0]["uncertainty"] is not None]


def cost_by_level(rows: Rows, currency: str) -> go.Figure:
    across = axis("Uncertainty level planned for", tickprefix="±", ticksuffix="%", zeroline=False)
    families = {studies.plan_name(own[0], rows): own for own in by_level(rows)}
    return _cost_by_caution(rows, currency, families, "uncertainty", across)


def cost_by_budget(rows: Rows, currency: str) -> go.Figure:
    """The price of robustness."""
    families = dict(studies.named_series(studies.with_a_budget(rows), studies.BUDGET))
    across = axis("Budget of uncertainty planned for, Γ", zeroline=False)
    return _cost_by_caution(rows, currency, families, studies.BUDGET, across)


def _cost_by_caution(
    rows: Rows, currency: str, families: Mapping[str, Rows], setting: str, across: dict[str, Any]
) -> go.Figure:
    """Each family's objective and mean cost, against the setting that makes it cautious."""
    scale, unit = _scale(rows, currency)

    def line(family: str, name: str, column: str, dash: str, symbol: str) -> Trace:
        own, whose = families[family], f"{family}: " if len(families) > 1 else ""
        return {
            **_points(own, currency, symbol),
            "name": capitalised(whose + name),
            "x": [row[setting] for row in own],
            "y": [row[column] / scale for row in own],
            "mode": "lines+markers",
            "line": {"dash": dash, "width": 2, "color": _colour(own[0])},
        }

    traces = []
    for family, own in families.items():
        objective = studies.objective_name(own[0])
        traces.append(line(family, objective, "objective", "dot", "triangle-up"))
        if own[0]["samples"]:
            traces.append(line(family, "mean on the sampled winds", "mean_cost", "solid", "circle"))
    levels = [row[setting] for own in families.values() for row in own]
    comparable = rows[0]["samples"] and len(studies.on_the_same_winds(rows)) == 1
    conventional = [row for row in rows if row["wind_reserve"] is not None]
    if levels and conventional and comparable:
        best: Trace = {
            "name": "Mean of the best conventional plan",
            "x": [min(levels), max(levels)],
            "y": [min(row["mean_cost"] for row in conventional) / scale] * 2,
            "mode": "lines",
            "line": {"dash": "dash", "width": 2, "color": theme.CONVENTIONAL},
            "hoverinfo": "skip",
        }
        traces.append(best)
    return figure(
        traces,
        xaxis=across,
        yaxis=_fitted(f"Cost of the day, {unit}", traces),
        showlegend=True,
    )


def frontier(rows: Rows, currency: str) -> go.Figure:
    span = range_from_zero([row["mean_violation_mwh"] for row in rows])
    across = axis("Mean violation, MWh", range=span)
    return _cost_against(rows, currency, "mean_violation_mwh", across)


def cost_against_co2(rows: Rows, currency: str) -> go.Figure:
    return _cost_against(rows, currency, "mean_co2_t", axis("Mean CO2, t", tickformat=",~r"))


def _cost_against(rows: Rows, currency: str, column: str, across: dict[str, Any]) -> go.Figure:
    """A line for each method, through its plans from the least cautious."""
    (scale, unit), families = _scale(rows, currency), studies.by_method(rows)
    ordered = [row for own in families for row in own]
    x = [row[column] for row in ordered]
    y = [row["mean_cost_before_penalties"] / scale for row in ordered]
    by_budget = studies.swept_axis(rows) == studies.BUDGET

    def label(row: Record) -> str:
        if by_budget and studies.BUDGET in row:
            return f"Γ {row[studies.BUDGET]:g}"
        return studies.caution(row).partition(" ")[0].rstrip(",")

    labels = uncrowded(x, y, [label(row) for row in ordered])
    traces, first = [], 0
    for own, symbol in zip(families, cycle(SYMBOLS)):
        part, first = slice(first, first + len(own)), first + len(own)
        settings = {"wind_reserve": "wind reserve", "uncertainty": "level", "coverage": "coverage"}
        by = "".join(f", by {words}" for key, words in settings.items() if own[0][key] is not None)
        if by_budget and studies.BUDGET in own[0]:
            by = ", by budget"
        traces.append(
            {
                **_points(own, currency, symbol),
                "name": capitalised(studies.plan_name(own[0], rows)) + by,
                "x": x[part],
                "y": y[part],
                "text": labels[part] if by else None,
                "textposition": "top right",
                "mode": "lines+markers+text",
                "line": {"width": 1.5, "color": _colour(own[0])},
            }
        )
    return figure(
        traces,
        xaxis=across,
        yaxis=_fitted(f"Mean cost before penalties, {unit}", traces),
        showlegend=True,
    )


def cost_by_conditions(rows: Rows, currency: str) -> go.Figure:
    """For plans that met different days, reserves or winds. Without samples, their objectives."""
    (scale, unit), sampled = _scale(rows, currency), rows[0]["samples"]
    traces = [
        {
            **_points(own, currency, symbol),
            "name": capitalised(studies.plan_name(own[0], rows)),
            "x": [", ".join(studies.conditions_of(row, rows)) or "Every plan" for row in own],
            "y": [row["mean_cost" if sampled else "objective"] / scale for row in own],
            "mode": "markers",
        }
        for own, symbol in zip(studies.by_method(rows), cycle(SYMBOLS))
    ]
    up = _fitted(f"{'Mean cost' if sampled else 'Objective'}, {unit}", traces)
    return figure(traces, xaxis={"type": "category"}, yaxis=up, showlegend=True)


def cost_along(rows: Rows, currency: str) -> go.Figure:
    """Without samples, the objectives."""
    scale, unit = _scale(rows, currency)
    column, name = ("mean_cost", "Mean cost") if rows[0]["samples"] else ("objective", "Objective")
    up = axis(f"{name}, {unit}", range=spread_range(row[column] / scale for row in rows))
    return _along(rows, currency, column, up, scale)


def co2_along(rows: Rows, currency: str) -> go.Figure:
    if rows[0]["samples"]:
        column, name = "mean_co2_t", "Mean CO2"
    else:
        column, name = "plan_co2_t", "CO2 at the forecast"
    return _along(rows, currency, column, axis(f"{name}, t", tickformat=",~r"))


def spill_along(rows: Rows, currency: str) -> go.Figure:
    up = axis("Wind spilled", ticksuffix="%", rangemode="tozero")
    chart = _along(rows, currency, "spilled_percent", up)
    if studies.size_axis(rows) == "wind_capacity":
        most = studies.MOST_SPILL_PERCENT
        limit = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": most, "y1": most}
        label = {"text": "Limit", "textposition": "start", "yanchor": "bottom"}
        look = {"line": {"color": theme.NEUTRAL, "dash": "dot"}}
        chart.layout.shapes = [limit | look | {"label": label | {"font": {"color": theme.NEUTRAL}}}]
    return chart


def violation_along(rows: Rows, currency: str) -> go.Figure:
    up = axis("Mean violation, MWh", range=range_from_zero([r["mean_violation_mwh"] for r in rows]))
    return _along(rows, currency, "mean_violation_mwh", up)


def cost_by_sample(rows: Rows, currency: str) -> go.Figure:
    """Of one plan for each method, all of which met the same winds."""
    scale, unit = _scale(rows, currency)
    traces = [
        {
            "name": studies.describe(row).capitalize(),
            "x0": 1,
            "y": [cost / scale for cost in row["sampled"]["total_cost"]],
            "mode": "markers",
            "marker": {"symbol": symbol, "size": 9, "color": _colour(row)},
            "hovertext": [escape(money(cost, currency)) for cost in row["sampled"]["total_cost"]],
            "hoverinfo": "name+text",
        }
        for (row, *_), symbol in zip(studies.by_method(rows), cycle(SYMBOLS))
    ]
    across = axis(
        "Sampled wind", dtick=1 + rows[0]["samples"] // 12, zeroline=False, showgrid=False
    )
    up = _fitted(f"Cost of the day, {unit}", traces)
    return figure(traces, xaxis=across, yaxis=up, showlegend=True)


def _fitted(title: str, traces: Sequence[Trace]) -> dict[str, Any]:
    """A cost axis. Plotly cannot draw its own if the costs differ only by rounding."""
    costs = [cost for trace in traces for cost in trace["y"]]
    return axis(title, range=spread_range(costs)) if costs else axis(title)


def _along(
    rows: Rows, currency: str, column: str, up: dict[str, Any], scale: float = 1
) -> go.Figure:
    """A line for each plan, along the swept axis. A plan not proven safe by its audit is hollow."""
    swept, traces = studies.swept_axis(rows), []
    if swept == studies.CO2_PRICE:
        x_column, title = swept, f"CO2 price, {escape(currency)} a tonne"
    else:
        x_column, title = studies.SIZE_MW[swept], f"{studies.SIZE_NAMES[swept]}, MW"
    for own, symbol, dash in zip(studies.along(rows, swept), cycle(SYMBOLS), cycle(DASHES)):
        points = _points(own, currency, symbol)
        points["marker"]["line"] = {"width": 2, "color": _colour(own[0])}
        points["marker"]["color"] = [
            _colour(row) if row.get("verdict") in (None, Verdict.CERTIFIED) else theme.CLEAR
            for row in own
        ]
        traces.append(
            {
                **points,
                "name": escape(capitalised(studies.series_name(own[0], rows, swept))),
                "x": [row[x_column] for row in own],
                "y": [row[column] / scale for row in own],
                "mode": "lines+markers",
                "line": {"width": 2, "color": _colour(own[0]), "dash": dash},
            }
        )
    across = axis(title, tickformat=",~r", zeroline=False)
    return figure(traces, xaxis=across, yaxis=up, showlegend=True)


def _points(rows: Rows, currency: str, symbol: str) -> Trace:
    def about(row: Record) -> str:
        lines = [studies.describe(row).capitalize(), *studies.conditions_of(row, rows)]
        lines += [f"Audit: {Verdict(row['verdict']).label.lower()}"] if "verdict" in row else []
        lines.append(f"Objective {money(row['objective'], currency)}")
        if row["samples"]:
            lines.append(f"Mean cost {money(row['mean_cost'], currency)}")
            lines.append(f"Mean violation {mwh(row['mean_violation_mwh'])}")
            if studies.has_co2(row):
                lines.append(f"Mean CO2 {tonnes(row['mean_co2_t'])}")
        return "<br>".join(map(escape, lines))

    size = 13 if symbol == "square" else 9
    return {
        "marker": {"symbol": symbol, "size": size, "color": _colour(rows[0])},
        "customdata": [point_id(row) for row in rows],
        "hovertext": [about(row) for row in rows],
        "hoverinfo": "text",
        "cliponaxis": False,
    }


def _colour(row: Record) -> str:
    return theme.method_colour(row["method"])


def _scale(rows: Rows, currency: str) -> tuple[float, str]:
    scale, unit = money_scale(max(row["objective"] for row in rows), currency)
    return scale, escape(unit)
