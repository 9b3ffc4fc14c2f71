"""A chart drawn once for each plan, side by side and on one scale."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go

from ruc_core.studies import Comparison
from ruc_ui.figures.base import Trace, figure, hour_axis, with_one_legend
from ruc_ui.figures.plans import Side, sides

_DOMAINS = ([0.0, 0.485], [0.515, 1.0])


def two_panels(
    comparison: Comparison, draw: Callable[[Side], list[Trace]], up: dict[str, Any], **layout: Any
) -> go.Figure:
    """`up` is the vertical axis, with its range. A name in the legend hides both its traces."""
    traces: list[Trace] = []
    titles = []
    for side, number, domain in zip(sides(comparison), ("", "2"), _DOMAINS, strict=True):
        traces += [trace | {"xaxis": f"x{number}", "yaxis": f"y{number}"} for trace in draw(side)]
        across = hour_axis(comparison.problem.day, domain=domain, anchor=f"y{number}")
        layout[f"xaxis{number}"] = across | ({"matches": "x"} if number else {})
        place = {"xref": "paper", "yref": "paper", "x": sum(domain) / 2, "y": 1, "showarrow": False}
        titles.append(
            place | {"text": f"<b>{side.name}</b>", "xanchor": "center", "yanchor": "bottom"}
        )
    twin = {"title": {"text": ""}, "anchor": "x2", "matches": "y", "showticklabels": False}
    legend_below = {"yref": "container", "y": 0, "yanchor": "bottom", "traceorder": "normal"}
    usual = {"hovermode": "x unified", "legend": legend_below, "margin": {"t": 22, "b": 76}}
    layout |= {"yaxis": up, "yaxis2": up | twin, "annotations": titles}
    return figure(with_one_legend(traces), **(usual | layout))
