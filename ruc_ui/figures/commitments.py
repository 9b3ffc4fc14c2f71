"""Which units a plan runs, or each of two plans, hour by hour."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core.arrays import Flags
from ruc_core.planning import Plan
from ruc_core.studies import Comparison
from ruc_ui import theme
from ruc_ui.figures.base import Trace, figure, hour_axis, row_axis
from ruc_ui.figures.plans import (
    commitment_bars,
    sides,
    spells,
    standby_look,
    unit_label,
)
from ruc_ui.text import escape

DIFFERING, RUNNING, STANDBY, EVERY = "differing", "running", "standby", "every"
_ROWS_IN_A_COLUMN = 24
_MOST_COLUMNS = 3
_LABEL_SHARE = 0.115  # of the chart's width, before each column but the first


def row_sets(comparison: Comparison) -> dict[str, list[int]]:
    """The units that the chart may show: those that differ first, then by fuel and size."""
    first, second = _on(comparison)
    units = comparison.problem.case.units
    differs, runs = (first != second).sum(axis=0) > 0, (first | second).sum(axis=0) > 0
    ready = (comparison.conventional.plan.standby | comparison.robust.plan.standby).sum(axis=0) > 0
    order = sorted(
        range(len(units)),
        key=lambda at: (not differs[at], not runs[at], units[at].fuel, -units[at].max_mw),
    )
    return {
        DIFFERING: [at for at in order if differs[at]],
        RUNNING: [at for at in order if runs[at]],
        STANDBY: [at for at in order if ready[at]],
        EVERY: order,
    }


def opening_rows(comparison: Comparison) -> str:
    sets = row_sets(comparison)
    if len(sets[EVERY]) <= _ROWS_IN_A_COLUMN:
        return EVERY
    return next(name for name, rows in sets.items() if rows)


def commitment_chart(comparison: Comparison, rows: list[int]) -> go.Figure:
    """A row for each unit. A long list is set in columns, so that every name stays legible."""
    columns = min(max(math.ceil(len(rows) / _ROWS_IN_A_COLUMN), 1), _MOST_COLUMNS)
    depth = max(math.ceil(len(rows) / columns), 1)
    width = (1 - _LABEL_SHARE * (columns - 1)) / columns
    traces: list[Trace] = []
    layout: dict[str, Any] = {}
    for place in range(columns):
        shown, number = rows[place * depth : (place + 1) * depth], str(place + 1) if place else ""
        on_axes = {"xaxis": f"x{number}", "yaxis": f"y{number}", "showlegend": not place}
        traces += [trace | on_axes for trace in _bars(comparison, shown)]
        left = place * (width + _LABEL_SHARE)
        layout[f"xaxis{number}"] = hour_axis(
            comparison.problem.day,
            domain=[left, min(left + width, 1.0)],
            anchor=f"y{number}",
            showgrid=True,
            fixedrange=True,
            side="top" if depth > _ROWS_IN_A_COLUMN else "bottom",
        )
        up = _names(comparison, shown, depth, columns > 1)
        layout[f"yaxis{number}"] = up | {"anchor": f"x{number}"}
    row_px = 28 if depth <= 10 else 20 if columns == 1 else 16
    return figure(
        traces,
        **layout,
        barmode="overlay",
        height=100 + row_px * depth,
        showlegend=True,
        legend={"yref": "container", "y": 1, "yanchor": "top"},
    )


def units_used(plan: Plan) -> list[int]:
    """Those that run or stand by, with most energy first."""
    used = (plan.on | plan.standby).sum(axis=0) > 0
    return [int(at) for at in np.argsort(-plan.mw.sum(axis=0), kind="stable") if used[at]]


def plan_chart(plan: Plan, rows: list[int]) -> go.Figure:
    """One plan's units, in its method's colour."""
    labels = [escape(unit_label(plan.problem.case.units[at])) for at in rows]
    colour = theme.method_colour(plan.method)
    standby = spells(plan.problem.day, "Standby", plan.standby[:, rows], colour, "", labels)
    bars = [
        spells(plan.problem.day, "On", plan.on[:, rows], colour, "", labels),
        standby | {"width": 0.4, "marker": standby_look(colour)},
    ]
    return figure(
        [bar for bar in bars if bar["x"]],
        barmode="overlay",
        xaxis=hour_axis(plan.problem.day, showgrid=True),
        yaxis=row_axis(labels, 1),
        height=90 + 20 * max(len(rows), 2),
        showlegend=True,
    )


def _on(comparison: Comparison) -> tuple[Flags, Flags]:
    return comparison.conventional.plan.on, comparison.robust.plan.on


def _bars(comparison: Comparison, rows: list[int]) -> list[Trace]:
    plans = [side.judged.plan for side in sides(comparison)]
    labels = [escape(unit_label(comparison.problem.case.units[at])) for at in rows]
    traces = commitment_bars(plans, rows, comparison.names, labels)
    for trace in traces:
        trace |= {"customdata": [rows[row] for row in trace["y"]], "legendgroup": trace["name"]}
        if not trace["y"]:  # an empty bar keeps its place in the legend, and its column's axes
            trace |= {"y": [0], "x": [0], "base": [0], "hoverinfo": "skip"}
    return traces


def _names(comparison: Comparison, rows: list[int], depth: int, short: bool) -> dict[str, Any]:
    first, second = _on(comparison)
    units = comparison.problem.case.units
    names = []
    for at in rows:
        name = escape(_shortened(units[at].id) if short else unit_label(units[at]))
        names.append(f"<b>{name}</b>" if (first[:, at] != second[:, at]).any() else name)
    font = {"size": 11 if short else 12}
    return row_axis(names, depth) | {"ticklabelstandoff": 4, "tickfont": font, "fixedrange": True}


def _shortened(name: str) -> str:
    """Sister units differ in their last characters."""
    return name if len(name) <= 16 else f"{name[:10]}…{name[-5:]}"
