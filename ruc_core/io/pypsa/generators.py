"""The generators of a PyPSA network, and the links that act as one."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import SourceKind, Unit
from ruc_core.io.foreign.costs import spanning_curve
from ruc_core.io.foreign.profiles import Equipment, HourlyUnit, Profile, kind_of
from ruc_core.io.foreign.record import as_hours
from ruc_core.io.foreign.report import Refusal, check_count, check_horizon
from ruc_core.io.foreign.simplify import varies
from ruc_core.io.pypsa.attributes import COMMITMENT, RAMPS
from ruc_core.io.pypsa.component import NO_CAPACITY, NOISE, UNLIMITED, Component, denoised
from ruc_core.io.pypsa.unit_rules import (
    Output,
    cost_fields,
    daily_limit,
    energy_limit_mwh,
    has_ramps,
    ramp_fields,
)

_SHEDDING = ("load", "load shedding", "load_shedding", "load-shedding")


@dataclass(frozen=True, eq=False)
class _Hours:
    """A generator hour by hour, in MW at its bus. `fixed` is NaN where it is free."""

    low: Floats
    high: Floats
    fixed: Floats
    price: Floats


def read_generator(row: Component, summed_carriers: Collection[str]) -> list[Equipment]:
    sign, carrier = row.number("sign"), row.text("carrier", "")
    row.ignore("efficiency", "efficiency_pw")  # they count only in global constraints
    if carrier.lower() in _SHEDDING or sign == 1e-3:
        row.note("Load shedding is a unit like any other, so using it shows as no violation")
    is_summed = row.number("e_sum_min") > 0 or carrier in summed_carriers
    energy_mwh = energy_limit_mwh(row, row.number("e_sum_max"), "e_sum_max")
    output = Output(row.text("bus"), sign, carrier, energy_mwh=energy_mwh, is_summed=is_summed)
    return read_output(row, output)


def read_output(row: Component, output: Output) -> list[Equipment]:
    size = min(row.capacity("p_nom"), UNLIMITED / abs(output.mw_per_p or 1))
    if not size or not output.mw_per_p:
        return of_no_capacity(row)
    if not row.flag("committable"):
        row.ignore(*COMMITMENT)
        return _uncommitted(row, output, size)
    module = row.number("p_nom_mod")
    if module <= 0 or math.isclose(module, size):
        return _committed(row, output, size, whole=True)
    return _modules(row, output, module, size / module)


def of_no_capacity(row: Component) -> list[Equipment]:
    """PyPSA still switches it, and it may begin on."""
    costs = ("stand_by_cost", "start_up_cost", "shut_down_cost")
    if row.flag("committable") and not all(map(row.is_default, costs)):
        row.approximate(f"{NO_CAPACITY}, and so is what their commitment costs")
    else:
        row.note(NO_CAPACITY)
    return []


def forced(
    row: Component, name: str, bus: str, mw: Floats, price: Floats, carrier: str
) -> list[Equipment]:
    """Output that is not a choice. Its one price gives the same total as the hourly ones."""
    if not mw.any():
        return []
    if varies(price) and abs(mw.sum()) > NOISE:
        mean = float(mw @ price / mw.sum())
    else:
        mean = row.one(price, "mean", "The marginal_cost of a fixed output that sums to 0")
    return [Profile(name, bus, mw, mw, carrier, marginal_cost=mean)]


def _hours(row: Component, output: Output, size: float, whole: bool) -> _Hours:
    """Unless `whole`, it is one module, to which no set-point applies."""
    scale = output.mw_per_p
    ends = [denoised(row.series(key) * size * scale) for key in ("p_min_pu", "p_max_pu")]
    low, high = ends if scale > 0 else reversed(ends)
    high = np.where(np.abs(high - low) < NOISE, low, high)
    fixed = row.set_points() * scale if whole else np.full(len(low), np.nan)
    can_stop = (fixed == 0) & row.flag("committable")
    for at in np.flatnonzero(((fixed < low - NOISE) | (fixed > high + NOISE)) & ~can_stop)[:1]:
        cause = f"in snapshot {at + 1} it is outside the range of p_min_pu and p_max_pu"
        raise Refusal(cause, "p_set")
    is_fixed = row.hourly(1.0 - np.isnan(fixed)) == 1
    fixed = np.where(is_fixed, row.hourly(np.nan_to_num(fixed)), np.nan)
    own_price = 0.0 if whole and row.curve("marginal_cost") else row.cost("marginal_cost")
    row.ignore("marginal_cost")
    price = np.broadcast_to((own_price + output.fuel_price) / scale, len(low))
    return _Hours(row.hourly(low), row.hourly(high), fixed, row.hourly(price))


def _uncommitted(row: Component, output: Output, size: float) -> list[Equipment]:
    hours = _hours(row, output, size, whole=True)
    low, high = (np.where(np.isnan(hours.fixed), mw, hours.fixed) for mw in (hours.low, hours.high))
    capacity_mw = size * abs(output.mw_per_p)
    profile = Profile(
        row.name, output.bus, low, high, output.carrier, capacity_mw, float(hours.price[0])
    )
    fields = cost_fields(row, output, size, whole=True) | ramp_fields(row, output, size, 0.0)
    moves_freely = not (fields or varies(hours.price)) and output.energy_mwh == math.inf
    costless = not hours.price.any()
    is_weather = kind_of(output.carrier) or (
        costless and not output.carrier and kind_of(row.name) is SourceKind.WIND
    )
    has_profile = varies(low) or (costless and varies(high))
    if moves_freely and (is_weather or (has_profile and not output.is_summed)):
        return [profile]
    if is_weather:
        _note_certain(row)
    if "initial_mw" in fields:
        fields["initial_h"] = 1
    return _unit(row, output, float(low.min()), low, high, None, hours, must_run=True, **fields)


def _note_certain(row: Component) -> None:
    row.note(
        "Wind and solar with commitment, ramps, an energy limit or more than one price stay units, "
        "and so certain, unless --wind-generators or --solar-generators names them"
    )


def _committed(row: Component, output: Output, size: float, whole: bool) -> list[Equipment]:
    hours, snapshots = _hours(row, output, size, whole), row.snapshots
    step_h = as_hours(1, snapshots.steps_per_hour)
    low, high, fixed = hours.low, hours.high, hours.fixed
    if kind_of(output.carrier):
        _note_certain(row)
    if not snapshots.are_steps:
        row.approximate("Units are switched by the hour, not from snapshot to snapshot")
    off = (high < low) | ((fixed == 0) & ((low > 0) | (high < 0)))
    on = (np.nan_to_num(fixed) != 0) & ~off
    low, high = (np.where(np.isnan(fixed) | off, mw, fixed) for mw in (low, high))
    idle = ~off & (low == 0) & (high == 0)
    able = ~off & ~idle
    min_mw = float(np.minimum(low, hours.low)[able].min()) if able.any() else 0.0
    if (low != min_mw)[~off & ~on & ~(idle & (min_mw > 0))].any():
        row.approximate("p_min_pu varies in time, which is not modelled; its lowest value is used")
    fields = cost_fields(row, output, size, whole) | ramp_fields(row, output, size, min_mw)
    up_h, down_h = (snapshots.duration_h(row.whole(f"min_{way}_time")) for way in ("up", "down"))
    start_cost = row.constant("start_up_cost", "mean")
    stop_cost = row.constant("shut_down_cost", "mean")
    remembers = start_cost or stop_cost or max(up_h, down_h) > step_h or has_ramps(fields)
    if min_mw > 0 and idle.any() and remembers:
        row.approximate("Units are off where p_min_pu and p_max_pu are 0; PyPSA may keep them on")
    was_up, was_down = (max(row.whole(f"{way}_time_before"), 0) for way in ("up", "down"))
    before = -was_down or was_up
    if before <= 0:
        fields.pop("initial_mw", None)
    status = np.where(on, 1.0, np.where(off, 0.0, np.nan))
    return _unit(
        row,
        output,
        min_mw,
        np.where(on, low, min_mw),
        np.where(off, np.maximum(hours.high, min_mw), high),
        status,
        hours,
        no_load_cost=row.constant_cost("stand_by_cost"),
        startup_cost=start_cost,
        shutdown_cost=stop_cost,
        min_up_h=max(up_h, step_h),
        min_down_h=max(down_h, step_h),
        # With neither time given, PyPSA starts the unit off and free to start.
        initial_h=snapshots.duration_h(before) or -max(down_h, step_h),
        **fields,
    )


def _unit(
    row: Component,
    output: Output,
    min_mw: float,
    low: Floats,
    high: Floats,
    status: Floats | None,
    hours: _Hours,
    **fields: Any,
) -> list[Equipment]:
    """What `low` asks for above `min_mw` becomes a plant, since a unit has one minimum."""
    extra, price = low - min_mw, hours.price
    if extra.any():
        row.note("Output that p_set or p_min_pu forces above a unit's minimum is a plant beside it")
        if has_ramps(fields) or "quadratic_cost" in fields or "cost_curve" in fields:
            row.approximate("Ramps and cost curves pass over what p_set or p_min_pu forces")
    high = np.where(extra > 0, np.maximum(high - extra, min_mw), high)
    if (before_mw := fields.get("initial_mw")) is not None and before_mw < min_mw:
        if before_mw < min_mw - NOISE:
            row.approximate("A p_init below the unit's minimum is raised to it")
        fields["initial_mw"] = min_mw
    max_mw = max(float(high.max()), min_mw, fields.get("initial_mw", min_mw))
    base_price = 0.0 if "cost_curve" in fields else float(price.min())
    if "cost_curve" in fields:
        curve = fields["cost_curve"]
        if min_mw < curve[0][0] - NOISE or max_mw > curve[-1][0] + NOISE:
            row.approximate("A piecewise marginal_cost is run on to the unit's limits")
        fields["cost_curve"] = spanning_curve(curve, min_mw, max_mw)
    forced_mwh = float(extra.sum()) / row.snapshots.steps_per_hour
    unit = Unit(
        row.name,
        output.bus,
        min_mw,
        max_mw,
        base_price,
        energy_max_mwh=daily_limit(row, output.energy_mwh - forced_mwh, "e_sum_max"),
        fuel=output.carrier,
        **fields,
    )
    hourly = HourlyUnit(unit, _changes(high, max_mw), status, _changes(price - base_price, 0.0))
    return [hourly, *forced(row, f"{row.name} (forced)", output.bus, extra, price, output.carrier)]


def _changes(values: Floats, usual: float) -> Floats | None:
    return np.where(values == usual, np.nan, values) if (values != usual).any() else None


def _modules(row: Component, output: Output, module: float, count: float) -> list[Equipment]:
    """A unit for each. PyPSA counts one module as on before the first snapshot."""
    if abs(count - round(count)) > 1e-4:
        raise Refusal(f"the capacity is {count:g} modules, not a whole number", "p_nom_mod")
    check_count(count := round(count), "units")
    check_horizon(row.snapshots.hours, count, row.snapshots.hours)
    row.note("Modular generators are a unit for each module")
    if row.whole("min_down_time") or not all(map(row.is_default, RAMPS)):
        row.approximate(
            "Each module (p_nom_mod) has its own ramp limits and min_down_time. PyPSA applies "
            "them to the modules' sum"
        )
    if output.energy_mwh < math.inf:
        row.approximate("e_sum_max is shared evenly between the modules (p_nom_mod)")
    shared = replace(output, energy_mwh=output.energy_mwh / count)
    first, *_ = _committed(row, shared, module, whole=False)
    assert isinstance(first, HourlyUnit)
    unit = resting = first.unit
    if (unit.initial_h or 0) > 0:
        resting = replace(unit, initial_h=-unit.min_down_h, initial_mw=None)
    return [
        replace(first, unit=replace(resting if at else unit, id=f"{row.name} #{at + 1}"))
        for at in range(count)
    ]
