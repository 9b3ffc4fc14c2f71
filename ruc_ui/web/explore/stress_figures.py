"""The maps and charts of a stress test."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core import text
from ruc_core.arrays import Floats
from ruc_core.case import Case
from ruc_core.evaluate import ErrorCurve
from ruc_core.studies import Comparison
from ruc_ui import theme
from ruc_ui.figures.base import Trace, axis, figure, hour_axis, hourly, hourly_figure, markers
from ruc_ui.figures.network_lines import branch_paths
from ruc_ui.figures.plans import Side, dispatch_maps, sides
from ruc_ui.figures.positions import bus_positions
from ruc_ui.figures.wind_set import outside_marks, set_traces, total_axis, totals_mw
from ruc_ui.text import escape
from ruc_ui.web.explore.bench import errors_in_set
from ruc_ui.web.explore.trial import Result

_GRIP_SPACING = 0.05  # along a line, as a share of the map


def stress_maps(result: Result, hour: int) -> go.Figure:
    day, both = result.day, zip(sides(result.comparison), result.dispatches, strict=True)
    shown = [(side.name, side.colour, dispatch) for side, dispatch in both]
    trips = result.trial.trips
    maps = dispatch_maps(day, hour, shown, trips.lines, lost_links=trips.links).to_plotly_json()
    marks = [
        mark for mark in (_grips(day.case), _islands(result), _lost_units(result)) if mark["x"]
    ]
    left = [mark | {"showlegend": "name" in mark} for mark in marks]
    right = [mark | {"xaxis": "x2", "yaxis": "y2", "showlegend": False} for mark in marks]
    return figure([*maps["data"], *left, *right], **maps["layout"])


def _grips(case: Case) -> Trace:
    """Unseen points all along the long lines, so that a click need not find a line's middle."""
    points: list[Floats] = []
    owners: list[int] = []
    for at, (start, middle, end) in enumerate(branch_paths(case, case.lines)):
        steps = int(np.linalg.norm(middle - start) / _GRIP_SPACING)
        for bus in (start, end):
            points += [middle + (bus - middle) * step / steps for step in range(1, steps)]
        owners += [at] * (len(points) - len(owners))
    x, y = np.reshape(points, (-1, 2)).round(4).T.tolist()
    hover = [f"<b>Line {escape(case.lines[at].id)}</b>" for at in owners]
    grips = markers(x, y, hover, size=6, color=theme.CLEAR)
    return grips | {"customdata": [["line", at] for at in owners]}


def _islands(result: Result) -> Trace:
    ring = {"symbol": "circle-open", "size": 26, "color": theme.PURPLE, "line": {"width": 2.5}}
    return _marks(result.day.case, np.flatnonzero(result.cut_off).tolist(), "Cut off", ring)


def _lost_units(result: Result) -> Trace:
    case, names = result.day.case, defaultdict(list)
    for unit in case.units:
        if unit.id in result.trial.trips.units:
            names[case.bus_index[unit.bus]].append(unit.id)
    crossed = {"symbol": "circle-x-open", "size": 20, "color": theme.BAD, "line": {"width": 2}}
    labels = [ids[0][:24] if len(ids) == 1 else f"{len(ids)} units" for ids in names.values()]
    trace = _marks(case, list(names), "Unit tripped", crossed)
    return trace | {
        "mode": "markers+text",
        "text": [f"<b>{escape(label)} out</b>" for label in labels],
        "textposition": ["middle left" if x > 0.5 else "middle right" for x in trace["x"]],
    }


def _marks(case: Case, buses: list[int], name: str, marker: dict[str, Any]) -> Trace:
    places = bus_positions(case)[buses].round(4)
    return markers(*places.T, **marker) | {"name": name, "legendgroup": name}


def wind_over_the_day(result: Result, hour: int) -> go.Figure:
    problem = result.comparison.problem
    low, high, forecast, _ = totals_mw(problem)
    total_mw = (result.wind_mw.sum(axis=1) * problem.sources.total_sign).round(1)
    look: Trace = {"line": {"color": theme.PURPLE, "width": 2.5}, "marker": {"size": 5}}
    traces = [
        *set_traces(low, high, forecast, None),
        hourly("This test", total_mw, digits=".0f", mode="lines+markers", **look),
        outside_marks(total_mw, np.array(result.hours_outside, dtype=int), 8),
    ]
    return hourly_figure(traces, hour_axis(result.day), total_axis(problem), shapes=[_now(hour)])


def violation_by_hour(result: Result, hour: int) -> go.Figure:
    broken_mw = [
        (run.outcome.violation_mwh / result.day.step_h).round(3) for run in result.dispatches
    ]
    bars = [
        hourly(side.name, mw, digits=".3~r", type="bar", marker=side.bar)
        for side, mw in zip(sides(result.comparison), broken_mw, strict=True)
    ]
    centre = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5, "showarrow": False}
    notes = [] if np.any(broken_mw) else [centre | {"text": "Nothing gives way"}]
    up = axis("Violation (MW)", range=[0, 1.08 * max(float(np.max(broken_mw)), 1.0)])
    return hourly_figure(bars, hour_axis(result.day), up, shapes=[_now(hour)], annotations=notes)


def survival_chart(comparison: Comparison, curves: Sequence[ErrorCurve]) -> go.Figure:
    """Above, the errors that each plan survives. Below, what gives way beyond them."""
    plans = sides(comparison)
    traces: list[Trace] = []
    for side, curve in zip(plans, curves, strict=True):
        traces += [_survived(side, curve), _violation_curve(side, curve, comparison)]
    ticks = list(range(-100, 101, 20))
    labels = [text.percent(tick, signed=True) for tick in ticks]
    errors = {"range": [-102, 102], "tickvals": ticks, "ticktext": labels}
    rows = {"type": "category", "categoryarray": [side.name for side in plans], "showgrid": False}
    most_mwh = max(1.0, *(float(curve.violation_mwh.max()) for curve in curves))
    below, above = errors_in_set(comparison.problem)
    stripe = _stripe(-below, above, theme.WIND) | {"name": "Inside the set", "showlegend": True}
    return figure(
        traces,
        xaxis=axis("Forecast error at every farm", **errors),
        yaxis=axis("Violation (MWh)", domain=[0, 0.7], range=[-0.03 * most_mwh, 1.08 * most_mwh]),
        yaxis2=rows | {"domain": [0.76, 1], "range": [1.5, -0.5], "anchor": "x"},
        shapes=[stripe],
        barmode="overlay",
    )


def _survived(side: Side, curve: ErrorCurve) -> Trace:
    row: Trace = {"y": [side.name], "yaxis": "y2", "hoverinfo": "skip", "showlegend": False}
    if curve.survives_pct is None:
        return row | {"x": [0], "mode": "text", "text": ["Breaks even if the forecast holds"]}
    low, high = curve.survives_pct
    ends = (text.percent(limit, signed=True) for limit in (low, high))
    return row | {
        "type": "bar",
        "orientation": "h",
        "base": [low],
        "x": [high - low],
        "marker": {"color": side.colour},
        "text": ["Survives {} to {}".format(*ends)],
        "textposition": "auto",
        "constraintext": "inside",
        "insidetextanchor": "middle",
        "insidetextfont": {"color": theme.DARK["page"], "weight": 600},
    }


def _violation_curve(side: Side, curve: ErrorCurve, comparison: Comparison) -> Trace:
    currency = escape(comparison.problem.case.settings.currency)
    return {
        "name": side.name,
        "x": curve.error_pct.tolist(),
        "y": curve.violation_mwh.round(3).tolist(),
        "mode": "lines",
        "line": {"color": side.colour, "dash": side.dash, "width": 2.5},
        "hovertext": [
            f"{side.name} at {text.percent(error, signed=True)}<br>"
            f"{text.mwh(mwh)} of violation<br>The day costs {text.money(cost, currency)}"
            for error, mwh, cost in zip(
                curve.error_pct, curve.violation_mwh, curve.total_cost, strict=True
            )
        ],
        "hoverinfo": "text",
    }


def _now(hour: int) -> dict[str, Any]:
    return _stripe(hour - 0.5, hour + 0.5, theme.NEUTRAL)


def _stripe(left: float, right: float, colour: str) -> dict[str, Any]:
    place = {"x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return {"type": "rect", **place, "fillcolor": theme.faded(colour, 0.16), "line": {"width": 0}}
