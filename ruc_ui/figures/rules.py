"""One of the grid's own rules through the day, under each plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core.arrays import Floats
from ruc_core.evaluate import RuleRecord
from ruc_ui import theme
from ruc_ui.figures.base import Trace, axis, figure, hour_axis, hourly, markers, with_one_legend
from ruc_ui.figures.plans import Side
from ruc_ui.text import escape


def rule_chart(sides: Sequence[Side], records: Sequence[RuleRecord], price_unit: str) -> go.Figure:
    """Its margin and, where it has one, its shadow price beside that."""
    unit, day = escape(records[0].rule.unit), records[0].day
    # The dashed plan is drawn last, so that both show where they are alike.
    both = list(zip(sides, records, strict=True))[::-1]
    traces = [_steps(side, record.margin, unit) for side, record in both]
    traces += [_misses(record) for record in records if record.broken.any()]
    margins = np.concatenate([record.margin for record in records])
    up = _from_zero(f"Margin ({unit})" if unit else "Margin", margins)
    layout = {"xaxis": hour_axis(day), "yaxis": up}
    if any(record.highest_price for record in records):
        price_unit, on_the_right = escape(price_unit), {"xaxis": "x2", "yaxis": "y2"}
        traces += [_steps(side, record.price, price_unit) | on_the_right for side, record in both]
        prices = np.concatenate([record.price for record in records])
        up = _from_zero(f"Shadow price<br>({price_unit})", prices)
        layout |= {
            "xaxis": hour_axis(day, domain=[0, 0.47]),
            "xaxis2": hour_axis(day, domain=[0.53, 1], anchor="y2"),
            "yaxis2": up | {"anchor": "x2", "side": "right"},
        }
    legend = {"traceorder": "reversed"}
    return figure(with_one_legend(traces), **layout, hovermode="x unified", legend=legend)


def _steps(side: Side, values: Floats, unit: str) -> Trace:
    """An hour in which the rule has no bound is a gap."""
    line = {"color": side.colour, "dash": side.dash, "width": 2, "shape": "hvh"}
    look: Trace = {"mode": "lines", "line": line}
    if len(values) <= 3 or np.isinf(values).any():  # an hour on its own makes no line
        marker = {"symbol": side.symbol, "size": 6 if side.dash == "dash" else 11}
        look |= {"mode": "lines+markers", "marker": marker}
    trace = hourly(side.name, values, unit, **look)
    return trace | {"y": [value if np.isfinite(value) else None for value in trace["y"]]}


def _misses(record: RuleRecord) -> Trace:
    hours = np.flatnonzero(record.broken)
    crosses = markers(hours + 1, record.margin[hours].round(3), symbol="x", size=8, color=theme.BAD)
    return crosses | {"name": "Missed"}


def _from_zero(title: str, values: Floats) -> dict[str, Any]:
    """Zero is always in sight, and a solver's rounding is not magnified."""
    finite = values[np.isfinite(values)].round(3)
    low, high = float(finite.min(initial=0.0)), float(finite.max(initial=0.0))
    high = high if high > low else 1.0
    edge = 0.08 * (high - low)
    return axis(title, range=[low - edge, high + edge], zerolinecolor=theme.NEUTRAL)
