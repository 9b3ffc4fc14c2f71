"""Other formats give each unit a fuel price of its own. Here they become a table of fuels."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Fuel, Unit
from ruc_core.io.foreign.costs import Point, spanning_curve, startup_costs
from ruc_core.io.foreign.report import Report
from ruc_core.io.foreign.simplify import varies

_UNNAMED = "Fuel"
_CONVEX_WITHIN = 1e-7


@dataclass(frozen=True, eq=False)
class Supply:
    """A unit's fuel. `variety` tells it from another of the same name, by default by the unit."""

    price: Floats  # [hour]
    co2_t: float = 0.0
    variety: str = ""


def can_burn(fuel_curve: Sequence[Point], price: Floats, min_mw: float, max_mw: float) -> bool:
    """Whether a case can hold this as fuel. If not, it can still hold what the fuel costs."""
    mw, fuel = np.array(spanning_curve(fuel_curve, min_mw, max_mw)).T
    slope = np.diff(fuel) / np.diff(mw)
    is_convex = len(slope) > 0 and (np.diff(slope) >= -_CONVEX_WITHIN).all()
    return bool(is_convex and min(slope.min(), fuel.min(), price.min(), min_mw) >= 0)


def with_starts(
    unit: Unit,
    fuel_by_hours_off: Sequence[tuple[int, float]],
    other_cost: float,
    price: Floats,
    burns: bool,
    report: Report,
) -> Unit:
    """Every start burns the same, so what a colder start burns beyond that is kept as a cost.

    Unless the unit `burns` a fuel of the case, all of it is.
    """
    amounts = [fuel for _, fuel in fuel_by_hours_off]
    per_start = max(min(amounts, default=0.0), 0.0) if burns else 0.0
    if any(fuel != per_start for fuel in amounts):
        if varies(price):
            what = "Start-up costs use the mean of a fuel price that varies in time"
            report.approximate(what, unit.id)
        if burns:
            report.note(
                "What a colder start burns beyond the hottest is a start-up cost, with no CO2"
            )
    mean_price = float(price.mean() if varies(price) else price[0])
    costs = [
        (hours_off, round(other_cost + (fuel - per_start) * mean_price, 6))
        for hours_off, fuel in fuel_by_hours_off
    ]
    first_cost, steps = startup_costs(costs or [(1, other_cost)])
    return replace(unit, startup_cost=first_cost, startup_steps=steps, fuel_per_start=per_start)


def paying(unit: Unit, price: float) -> Unit:
    """The unit with this price for all that it burns added to its own costs."""
    if not price or not (unit.fuel_burnt.any() or unit.fuel_per_start):
        return unit
    (mw, own_cost), per_start = unit.fuel_points, price * unit.fuel_per_start
    return replace(
        unit,
        marginal_cost=0.0,
        quadratic_cost=0.0,
        cost_curve=_points(mw, own_cost + price * unit.fuel_burnt),
        fuel_curve=_points(mw, unit.fuel_burnt - unit.fuel_per_h) if unit.fuel_curve else (),
        startup_cost=unit.startup_cost + per_start,
        startup_steps=tuple((hours, cost + per_start) for hours, cost in unit.startup_steps),
    )


def _points(mw: Floats, values: Floats) -> tuple[Point, ...]:
    return tuple(zip(mw.tolist(), values.tolist(), strict=True))


def shared_fuels(
    units: Sequence[Unit], supplies: Sequence[Supply | None], report: Report
) -> tuple[list[Unit], dict[Fuel, Floats | None]]:
    """The units, and each fuel with its hourly price if that varies.

    Units share a fuel if their names for it and its CO2 agree, and their prices move together.
    """
    users = defaultdict[tuple[str, float, bytes], dict[int, Supply]](dict)
    for at, (unit, supply) in enumerate(zip(units, supplies, strict=True)):
        if supply is not None:
            movement = (supply.price - supply.price.min()).round(9).tobytes()
            users[unit.fuel or _UNNAMED, supply.co2_t, movement][at] = supply
    changed, fuels, taken = list(units), dict[Fuel, Floats | None](), set[str]()
    for (label, co2_t, _), group in sorted(users.items(), key=lambda item: -len(item[1])):
        first = min(group)
        names = label, f"{label} ({group[first].variety})", f"{label} ({units[first].id})"
        name = next((n for n in names if n not in taken and not n.endswith("()")), names[-1])
        taken.add(name)
        if name != label:
            report.note("A fuel is split where its CO2 or its hourly price differs by unit", name)
        price = min((supply.price for supply in group.values()), key=np.min)
        fuels[Fuel(name, float(price.min()), co2_t)] = price if varies(price) else None
        for at, supply in group.items():
            if surcharge := float(supply.price.min() - price.min()):
                what = "What a unit pays above its fuel's lowest price is among its own costs"
                report.note(what, units[at].id)
            changed[at] = replace(paying(units[at], surcharge), fuel=name)
    return changed, fuels
