"""The Uncertainty page's charts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core.arrays import Floats
from ruc_core.planning import Problem
from ruc_core.uncertainty import CoverageRecord, DaySources, Dependence, SetKind
from ruc_ui import theme
from ruc_ui.figures.base import Trace, axis, figure, hour_axis, hourly_figure
from ruc_ui.figures.wind_set import outside_marks, set_traces, total_axis, totals_mw
from ruc_ui.text import escape
from ruc_ui.web.wind.evidence import PairErrors, met_estimates

MOST_SOURCES = 12
_CHOSEN = {"color": theme.WIND, "width": 2}
_SETS: dict[SetKind, tuple[str, dict[str, Any]]] = {
    SetKind.LEVEL: ("Share of forecast", _CHOSEN),
    SetKind.EXPLICIT: ("Own bounds", _CHOSEN),
    SetKind.LEARNED: ("Learned box", {"color": theme.ROBUST, "width": 2, "dash": "dash"}),
    SetKind.PCA: ("With PCA", {"color": theme.PURPLE, "width": 2}),
}


def by_size(sources: DaySources) -> list[int]:
    """Largest first, by capacity or else by peak forecast."""
    capacity = np.array([source.capacity_mw for source in sources.listed])
    size = np.where(np.isfinite(capacity), capacity, np.abs(sources.forecast_mw).max(axis=0))
    return list(np.argsort(-size, kind="stable").tolist())


def shown_sources(sources: DaySources) -> list[int]:
    """The largest few, in the case's order."""
    return sorted(by_size(sources)[:MOST_SOURCES])


def total_chart(problem: Problem) -> go.Figure:
    return hourly_figure(_bounds(*totals_mw(problem)), hour_axis(problem.day), total_axis(problem))


def source_charts(problem: Problem) -> go.Figure:
    """A small chart for each source, on its own scale."""
    winds, sources = problem.wind_set, problem.sources
    shown, sign = shown_sources(sources), sources.sign
    low, high = np.sort([winds.low_mw * sign, winds.high_mw * sign], axis=0)
    actual = None if sources.actual_mw is None else sources.actual_mw * sign
    across = 1 if len(shown) == 1 else 2 if len(shown) <= 4 else 3
    down = -(-len(shown) // across)
    traces, titles, axes = [], [], {}
    for place, at in enumerate(shown):
        n, bottom = str(place + 1) if place else "", place + across >= len(shown)
        bounds = (low[:, at], high[:, at], winds.forecast_mw[:, at] * sign[at])
        own = _bounds(*bounds, None if actual is None else actual[:, at])
        traces += [trace | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for trace in own]
        unlabelled = {} if bottom else {"title": None, "showticklabels": False}
        axes[f"xaxis{n}"] = hour_axis(problem.day) | unlabelled
        scale = {"rangemode": "tozero" if sign[at] > 0 else "normal", "nticks": 4 * (down > 2)}
        axes[f"yaxis{n}"] = axis("" if place % across else "MW", **scale)
        corner = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 0, "y": 1}
        name = escape(sources.names[at])
        titles.append({"text": name, "showarrow": False, "yanchor": "bottom", **corner})
    gaps = {"xgap": 0.18 if across < 3 else 0.36, "ygap": 0.25}
    grid = {"rows": down, "columns": across, "pattern": "independent", **gaps}
    return figure(
        traces, grid=grid, annotations=titles, showlegend=False, hovermode="x unified", **axes
    )


def _bounds(low: Floats, high: Floats, forecast: Floats, actual: Floats | None) -> list[Trace]:
    traces = set_traces(low, high, forecast, actual)
    if actual is None:
        return traces
    outside = (actual < low - 1e-6) | (actual > high + 1e-6)
    return [*traces, outside_marks(actual, np.flatnonzero(outside) + 1, 7)]


def correlation_matrix(sources: DaySources, dependence: Dependence) -> go.Figure:
    shown = shown_sources(sources)
    names = [escape(sources.names[at]) for at in shown]
    of_errors = dependence.correlation * np.outer(sources.sign, sources.sign)
    values = (of_errors[np.ix_(shown, shown)].round(2) + 0.0).tolist()
    shades = [(0, theme.CONVENTIONAL, 0.7), (0.5, theme.NEUTRAL, 0.05), (1, theme.ROBUST, 0.7)]
    cells = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": values,
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[at, theme.faded(colour, opacity)] for at, colour, opacity in shades],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": "%{y} and %{x}: %{z:.2f}<extra></extra>",
    }
    # Annotations, because the style sheet recolours those for the dark theme.
    labels = [
        {"x": across, "y": down, "text": f"{value:.2f}", "showarrow": False}
        for down, row in enumerate(values)
        for across, value in enumerate(row)
    ]
    side = {"type": "category", "showgrid": False, "fixedrange": True}
    return figure([cells], xaxis=side, yaxis=side | {"autorange": "reversed"}, annotations=labels)


def pair_chart(errors: PairErrors) -> go.Figure:
    def points(name: str, mw: Floats, **more: Any) -> Trace:
        x, y = mw.round(1).T.tolist()
        hover = f"{name}: %{{x:+,.0f}} MW, %{{y:+,.0f}} MW<extra></extra>"
        return {"x": x, "y": y, "name": name, "mode": "markers", "hovertemplate": hover, **more}

    dots = {"color": theme.faded(theme.NEUTRAL, 0.55), "size": 5}
    traces = [points("Past hours", errors.past_mw, marker=dots)]
    for kind, corners in errors.outlines_mw.items():
        name, line = _SETS[kind]
        fill = {"fill": "toself", "fillcolor": theme.faded(line["color"], 0.07)}
        closed = np.vstack([corners, corners[:1]])
        edge = {"mode": "lines+markers", "line": line, "marker": {"size": 4}, "hoveron": "points"}
        traces.append(points(name, closed, **edge, **fill))
    mark = {"color": theme.CONVENTIONAL, "symbol": "diamond", "size": 12}
    traces.append(points(f"Actual, {errors.when}", errors.actual_mw, marker=mark))
    first, second = (f"{escape(name)}: actual − forecast (MW)" for name in errors.farm_ids)
    return figure(traces, xaxis=axis(first), yaxis=axis(second))


def coverage_chart(records: Sequence[CoverageRecord]) -> go.Figure:
    dotted = {"mode": "lines", "line": {"color": theme.NEUTRAL, "width": 1, "dash": "dot"}}
    traces = [{"x": [0, 100], "y": [0, 100], "name": "As asked", "hoverinfo": "skip", **dotted}]
    for record in records:
        name, line = _SETS[record.kind]
        reach = np.nan_to_num([each.high - each.value for each in met_estimates(record)]).tolist()
        traces.append(
            {
                "x": list(record.asked_pct),
                "y": record.met_pct.round(1).tolist(),
                "name": name,
                "mode": "lines+markers",
                "line": line,
                "error_y": {"array": reach, "thickness": 1, "width": 3, "color": line["color"]},
                "hovertemplate": f"{name}: asked %{{x}}%, met %{{y}}%<extra></extra>",
            }
        )
    return figure(
        traces,
        xaxis=axis("Coverage asked for (% of hours)", range=[0, 101]),
        yaxis=axis("Coverage met (% of hours)", range=[0, 101]),
        legend={"traceorder": "normal"},
    )
