"""The look that every figure shares."""

from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go

from ruc_ui import theme

Trace = dict[str, Any]

_AXIS = {
    "gridcolor": theme.GRID,
    "linecolor": theme.GRID,
    "zerolinecolor": theme.GRID,
    "automargin": True,
    "ticklabelstandoff": 3,
    "title": {"standoff": 8},
}
TEMPLATE = {
    "layout": {
        "font": {"family": theme.FONT, "size": 12, "color": theme.LIGHT["text"]},
        "paper_bgcolor": theme.CLEAR,
        "plot_bgcolor": theme.CLEAR,
        "colorway": list(theme.SERIES),
        "margin": {"l": 8, "r": 12, "t": 28, "b": 8},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "hoverlabel": {
            "bgcolor": theme.DARK["surface"],
            "bordercolor": theme.DARK["border"],
            "font": {"color": theme.DARK["text"], "family": theme.FONT},
            "align": "left",
            "namelength": -1,
        },
        "modebar": {"bgcolor": theme.CLEAR, "color": theme.NEUTRAL, "activecolor": theme.ROBUST},
    }
}
GRAPH_CONFIG: Any = {
    "showSendToCloud": False,
    "displaylogo": False,
    "responsive": True,
    "modeBarButtons": [["zoomIn2d", "zoomOut2d", "pan2d", "resetScale2d"]],
}


def figure(traces: Iterable[Trace] = (), **layout: Any) -> go.Figure:
    """A themed figure from plain dictionaries in Plotly's own nested form.

    Validation is skipped because it takes longer than drawing. So there are no `a_b` shortcuts,
    a title is `{"text": ...}`, and a trace's `type` defaults to scatter.
    """
    data = [{"type": "scatter", **trace} for trace in traces]
    return go.Figure(data, {"template": TEMPLATE, **layout}, _validate=False)


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **more}


def hour_axis(hours: int, **more: Any) -> dict[str, Any]:
    """Hours count from 1."""
    step = next((step for step in (1, 2, 4, 12) if hours <= 8 * step), 24)
    ticks = {"tick0": 0, "dtick": step, "range": [0.5, hours + 0.5], "showgrid": False}
    return axis("Hour", **(ticks | more))


def money_scale(largest: float, currency: str) -> tuple[float, str]:
    """The divisor and unit for an axis of costs: (1e6, "M$")."""
    gap = " " if len(currency) > 1 else ""
    for divisor, prefix in ((1e6, "M"), (1e3, "k")):
        if abs(largest) >= divisor * (1 if prefix == "M" else 10):
            return divisor, f"{prefix}{gap}{currency}"
    return 1.0, currency
