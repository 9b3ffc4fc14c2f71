"""One backtest day's charts, drawn so that two policies can stand side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core.studies import DayDetail
from ruc_ui import theme
from ruc_ui.figures.base import UNSERVED, axis, hourly_figure, step_axis
from ruc_ui.figures.wind_set import set_traces
from ruc_ui.text import capitalised, escape


def _time_axis(day: DayDetail) -> dict[str, Any]:
    steps = len(day.load_mw)
    title = "Time" if day.clock_times else "Hour"
    return step_axis(steps, max(round(steps / 24), 1), day.clock_times, title)


def supply(day: DayDetail, pair: Sequence[DayDetail]) -> go.Figure:
    """What met the load, on a scale that also fits the other day of the `pair`."""
    stacks = [np.array([mw for _, mw, _ in _layers(each)]) for each in pair]
    top = max(stack.clip(min=0).sum(axis=0).max() for stack in stacks)
    bottom = min(stack.clip(max=0).sum(axis=0).min() for stack in stacks)
    bars = [
        {"type": "bar", "name": escape(name), "x0": 1, "y": mw, "marker": {"color": colour}}
        | ({"marker": {"color": colour, "pattern": {"shape": "/"}}} if colour == theme.BAD else {})
        for name, mw, colour in _layers(day)
        if any(mw)
    ]
    line = {"color": theme.BAD, "dash": "dot", "width": 2}  # as on Schedule
    traces = [*bars, {"name": "Load", "x0": 1, "y": day.load_mw, "mode": "lines", "line": line}]
    up = axis("MW", range=[1.05 * bottom, 1.05 * top], hoverformat=",.0f")
    return hourly_figure(traces, _time_axis(day), up, barmode="relative", bargap=0.08)


def wind(day: DayDetail, pair: Sequence[DayDetail]) -> go.Figure:
    top = max(max(each.actual_mw + each.forecast_mw + each.set_high_mw) for each in pair)
    ends = (day.set_low_mw or day.forecast_mw, day.set_high_mw or day.forecast_mw)
    traces = set_traces(*map(np.array, (*ends, day.forecast_mw, day.actual_mw)))
    traces = traces if day.set_low_mw else traces[-2:]
    up = axis("Wind, MW", range=[0, 1.05 * max(top, 1.0)], hoverformat=",.0f")
    return hourly_figure(traces, _time_axis(day), up)


def _layers(day: DayDetail) -> list[tuple[str, list[float], str]]:
    fuels = [
        (capitalised(fuel) or "Units", mw, theme.fuel_colour(fuel))
        for fuel, mw in day.supply_mw.items()
    ]
    return [
        *fuels,
        ("Wind", day.wind_mw, theme.WIND),
        ("Storage", day.store_mw, theme.fuel_colour("storage")),
        (UNSERVED, day.unserved_mw, theme.BAD),
    ]
