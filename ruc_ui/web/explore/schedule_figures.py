"""How each plan runs its units and stores, hour by hour."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core.arrays import Floats
from ruc_core.case import Day
from ruc_core.evaluate import Dispatch
from ruc_core.methods import METHODS
from ruc_core.studies import Comparison
from ruc_ui import theme
from ruc_ui.figures.base import (
    SURPLUS,
    UNSERVED,
    Trace,
    axis,
    hatched,
    hour_axis,
    hourly,
    hourly_figure,
)
from ruc_ui.figures.plans import Side, sides, standby_look
from ruc_ui.text import capitalised, escape
from ruc_ui.web.explore.panels import two_panels

_SEEN_MW = 1e-3


def curve(name: str, values: Floats, colour: str, unit: str = "MW", **line: Any) -> Trace:
    mode = "lines" if len(values) > 3 else "lines+markers"
    return hourly(name, values, unit, mode=mode, line={"color": colour, "width": 2, **line})


def shaded(name: str, low: Floats, high: Floats, colour: str, unit: str = "MW") -> Trace:
    """A floating bar for each hour."""
    spans = [f"{name} {a:,.1f} to {b:,.1f} {unit}" for a, b in zip(low, high, strict=True)]
    return hourly(name, high - low, type="bar", base=low.round(3).tolist(), width=1) | {
        "marker": {"color": theme.faded(colour, 0.3), "line": {"width": 0}},
        "hovertext": spans,
        "hovertemplate": "%{hovertext}<extra></extra>",
    }


def dispatch_stack(comparison: Comparison, wind: str) -> go.Figure:
    """Supply by fuel. Charging and surplus lie below zero, so each hour sums to its load."""
    day = comparison.problem.day
    both = {side.name: _by_fuel(day, side.judged.dispatches[wind]) for side in sides(comparison)}
    first, second = both.values()
    used = [fuel for fuel in first if np.abs([first[fuel], second[fuel]]).max() > _SEEN_MW]
    looks = _fuel_looks(used)

    def draw(side: Side) -> list[Trace]:
        bars = [
            hourly(escape(fuel), both[side.name][fuel], type="bar", marker=looks[fuel])
            for fuel in used
        ]
        load_mw = side.judged.dispatches[wind].load_mw(day)
        return [*bars, curve("Load", load_mw.sum(axis=1), theme.BAD, dash="dot")]

    stacks = np.array([list(fuels.values()) for fuels in both.values()])  # [plan, fuel, hour]
    lowest, highest = np.minimum(stacks, 0).sum(axis=1).min(), stacks.clip(0).sum(axis=1).max()
    up = axis("Output (MW)", range=[1.05 * float(lowest), 1.05 * max(float(highest), 1.0)])
    return two_panels(comparison, draw, up, barmode="relative", bargap=0.08)


def _by_fuel(day: Day, dispatch: Dispatch) -> dict[str, Floats]:
    """In stacking order: the cheapest fuel's units lowest, and what is free on top."""
    totals: dict[str, Floats] = defaultdict(lambda: np.zeros(len(dispatch.unit_mw)))
    case, burnt = day.case, [unit.most_fuel_per_mwh for unit in day.case.units]
    own_cost = [unit.dearest_marginal_cost for unit in case.units]
    for at in np.argsort(own_cost + burnt * day.units.fuel_price[0], kind="stable"):
        totals[capitalised(case.units[at].fuel) or "Units"] += dispatch.unit_mw[:, at]
    for plant, mw in zip(case.plants, dispatch.plant_mw.T, strict=True):
        totals[capitalised(plant.fuel) or "Other plants"] += mw
    totals["Wind"] += dispatch.wind_mw.sum(axis=1)
    totals["Storage"] += dispatch.store_mw.sum(axis=1)
    totals[UNSERVED] += dispatch.unserved_mw.sum(axis=1)
    totals[SURPLUS] -= dispatch.surplus_mw.sum(axis=1)
    return totals


def _fuel_looks(fuels: list[str]) -> dict[str, dict[str, Any]]:
    """Fuels that share a colour, such as two kinds of gas, are told apart by hatching."""
    looks, colours = {}, [theme.ROBUST]  # an unknown fuel may get it, and it is close to hydro's
    for fuel in fuels:
        broken = fuel in (UNSERVED, SURPLUS)
        colour = theme.BAD if broken else theme.fuel_colour(fuel)
        shape = "x" if broken else ("", "/", ".", "\\")[colours.count(colour) % 4]
        looks[fuel] = hatched(colour, shape) | {"line": {"width": 0}}
        colours.append(colour)
    return looks


def unit_range(comparison: Comparison, at: int) -> go.Figure:
    """Each plan's own schedule for one unit, and what it may be asked for on standby."""
    unit, max_mw = comparison.problem.case.units[at], comparison.problem.day.units.max_mw[:, at]

    def draw(side: Side) -> list[Trace]:
        plan = side.judged.plan
        ready, reserve = plan.standby[:, at], plan.reserve_mw[:, at]
        high = plan.high_mw[:, at] * ~ready
        least, most = (np.where(ready, mw, 0.0) for mw in (unit.min_mw, plan.high_mw[:, at]))
        called = shaded("If called", least, most, side.colour)
        called |= {"name": "Standby: range if called", "marker": standby_look(side.colour)}
        output = curve(f"Output at {_planned_wind(side)}", plan.mw[:, at], side.colour, shape="hvh")
        dotted: dict[str, Any] = {"width": 1, "dash": "dot", "shape": "hvh"}
        limits = [
            curve(name, np.where(plan.on[:, at], mw, 0.0), theme.NEUTRAL, **dotted)
            for name, mw in (("Maximum", max_mw), ("Minimum", unit.min_mw))
        ]
        return [
            shaded("Range", plan.low_mw[:, at], high, side.colour),
            shaded("Reserve", high, high + reserve, theme.PURPLE),
            *[called] * bool(ready.any()),
            *limits,
            output,
        ]

    span = [1.05 * min(unit.min_mw, 0.0), 1.05 * max(unit.max_mw, 1.0)]
    return two_panels(comparison, draw, axis("Output (MW)", range=span), barmode="overlay")


def _planned_wind(side: Side) -> str:
    return "the derated wind" if METHODS[side.judged.plan.method].rules.derated else "the forecast"


def state_of_charge(comparison: Comparison, at: int) -> go.Figure:
    """At each hour's end. Each edge comes from following one end of the output range all day."""
    store, hours = comparison.problem.case.stores[at], comparison.problem.day.hours

    def draw(side: Side) -> list[Trace]:
        plan = side.judged.plan
        inflow, low = comparison.problem.day.inflow_mw[:, at], plan.store_low_mw[:, at]
        room = comparison.problem.store_room_mwh(plan.held_mw)[:, at]
        level_mwh = partial(store.level_mwh, step_h=comparison.problem.day.step_h)
        level, most = (level_mwh(mw, inflow, None, room) for mw in (plan.store_mw[:, at], low))
        least = level_mwh(plan.store_high_mw[:, at], inflow, low, room)
        full = np.full(hours, store.energy_mwh)
        return [
            shaded("Range", least, most, side.colour, "MWh"),
            curve("Full", full, theme.NEUTRAL, "MWh", width=1, dash="dot"),
            curve(f"At {_planned_wind(side)}", level, side.colour, "MWh"),
        ]

    up = axis("Stored energy (MWh)", range=[0, 1.05 * max(store.energy_mwh, 1.0)])
    return two_panels(comparison, draw, up, barmode="overlay")


def reserve_chart(comparison: Comparison, wind: str) -> go.Figure:
    problem = comparison.problem
    size_mw = problem.day.units.max_mw
    traces = []
    for side in sides(comparison):
        dispatch = side.judged.dispatches[wind]
        spare = (dispatch.on * size_mw - dispatch.unit_mw).sum(axis=1)
        held = dispatch.reserve_mw.sum(axis=1)
        traces += [
            hourly(f"{side.name} holds", held, type="bar", marker=side.bar),
            curve(f"{side.name} spare", spare, side.colour, dash=side.dash),
        ]
    traces.append(curve("Needed", problem.reserve_mw, theme.BAD, dash="dot"))
    return hourly_figure(traces, hour_axis(problem.day), axis("Reserve (MW)", rangemode="tozero"))
