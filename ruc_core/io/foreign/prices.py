"""Equipment that is only a range and a price in each hour, and the prices of violations."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Unit
from ruc_core.io.foreign.fuels import paying
from ruc_core.io.foreign.profiles import Equipment, HourlyUnit, Profile, kind_of
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.foreign.simplify import varies


def priced(profile: Profile, price: Floats, report: Report) -> list[Equipment]:
    is_steady = not (varies(profile.min_mw) or varies(profile.max_mw) or kind_of(profile.carrier))
    if not varies(price) and not (price[0] and is_steady):
        return [replace(profile, marginal_cost=float(price[0]))]
    if kind_of(profile.carrier):
        report.note("Wind and solar with an hourly price are units, and so certain", profile.id)
    return _always_on(profile, price, report, 0.0)


def bidding_load(
    name: str, bus: str, most_mw: Floats, price: Floats, report: Report, reserve: bool = False
) -> list[Equipment]:
    """A unit that draws power, so that its negative cost is the revenue."""
    if most_mw.min() < 0:
        raise Refusal("a load with a price cannot be negative")
    report.note(
        "Loads with a price are units of negative output, whose revenue lowers the cost", name
    )
    profile = Profile(name, bus, -most_mw, np.zeros(len(most_mw)))
    return _always_on(profile, price, report, math.nan if reserve else 0.0)


def parts_of(name: str) -> tuple[str, str]:
    """The ids under which a priced range may give its output."""
    return name, f"{name} (minimum)"


def _always_on(
    profile: Profile, price: Floats, report: Report, reserve_mw: float
) -> list[Equipment]:
    """A unit has one minimum, so one that varies becomes a plant, whose cost the unit bears."""
    least, most, fixed_cost, plants = profile.min_mw, profile.max_mw, 0.0, []
    if varies(least):
        report.note(
            "A priced range whose minimum varies is a plant for that minimum, and a unit for the "
            "rest. The plant's cost is spread evenly over the hours",
            profile.id,
        )
        plants = [Profile(parts_of(profile.id)[1], profile.bus, least, least)]
        least, most, fixed_cost = 0 * least, most - least, float(np.mean(price * least))
    unit = Unit(
        profile.id,
        profile.bus,
        float(least[0]),
        float(most.max()),
        float(price.min()),
        no_load_cost=fixed_cost,
        reserve_max_mw=reserve_mw,
        must_run=True,
        fuel=profile.carrier,
    )
    added = price - price.min() if varies(price) else None
    return [HourlyUnit(unit, most if varies(most) else None, None, added), *plants]


def note_penalties(
    penalties: Iterable[tuple[str, float]], made: Sequence[Equipment], report: Report
) -> None:
    """The source may break a limit at its penalty, where we break none that can be kept.

    That matters where a MWh of violation is cheaper than a MWh, or a shortest run, of a generator.
    """
    dearest = max(map(_dearest_remedy, made), default=0.0)
    for name, price in penalties:
        if price < dearest:
            report.approximate(
                "The source would accept a violation where its penalty is less than the cost of "
                "a start or a MWh, and we avoid it at any cost. Penalties that low",
                name,
            )


def _dearest_remedy(item: Equipment) -> float:
    if not isinstance(item, HourlyUnit):
        return abs(item.marginal_cost) if isinstance(item, Profile) else 0.0
    unit, added = item.unit, 0.0 if item.price is None else np.nan_to_num(item.price).max()
    if unit.min_mw > unit.max_mw or unit.quadratic_cost < 0:
        return 0.0  # the checks refuse it
    if item.supply:
        unit = paying(unit, float(item.supply.price.max()))
    hour_cost = unit.no_load_cost + unit.fuel_points[1][0] + added * unit.min_mw
    run_cost = 0.0 if unit.must_run else unit.cycle_cost + unit.min_up_h * hour_cost
    return float(max(run_cost, unit.dearest_marginal_cost + added))
