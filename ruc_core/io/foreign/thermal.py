"""A thermal unit whose limits, costs and status another format gives hour by hour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Unit
from ruc_core.io.foreign.costs import Point, spanning_curve
from ruc_core.io.foreign.fuels import Supply
from ruc_core.io.foreign.profiles import HourlyUnit
from ruc_core.io.foreign.record import as_hours, whole_steps
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.foreign.simplify import varies

Curve = tuple[Point, ...]

MAX_HOURLY_POINTS = 100
_TOLERANCE = 1e-7  # of the largest cost
_PAST_BLANK_MW = 1e-5


@dataclass(frozen=True, eq=False)
class Thermal:
    """Arrays are by step, and `curves` has one for each step or one for all.

    Durations are in hours and may be fractional. An `initial_h` of None is free.
    With a `supply`, it also burns `fuel_curve`, whose cost `curves` leave out.
    """

    min_mw: Floats
    max_mw: Floats
    curves: Sequence[Curve]
    on: Floats  # 1, 0 or NaN
    min_up_h: float
    min_down_h: float
    initial_h: float | None = None
    initial_mw: float = 0.0
    supply: Supply | None = None
    fuel_curve: Curve = ()
    ramps_limit_reserves: bool = False  # the source has reserves with a response time
    steps_per_hour: int = 1

    @property
    def held_steps(self) -> int:
        """How long a minimum time keeps it in its initial state."""
        if self.initial_h is None:
            return 0
        least_h = self.min_up_h if self.initial_h > 0 else self.min_down_h
        return whole_steps(least_h - abs(self.initial_h), self.steps_per_hour)


def check_hourly_points(points: int) -> None:
    if points > MAX_HOURLY_POINTS:
        raise Refusal(f"a cost curve that varies in time may have up to {MAX_HOURLY_POINTS} points")


def thermal_unit(rest: Unit, given: Thermal, report: Report) -> HourlyUnit:
    """`rest` has the fields that `given` lacks. Its limits may be infinite."""
    name, most = rest.id, given.max_mw
    # An hour in which the unit is off or out says nothing of its range and its costs.
    live = (given.on != 0) & (most >= given.min_mw) & ((most != 0) | (given.min_mw != 0))
    if live.any():
        low, high = float(min(given.min_mw[live].max(), most[live].min())), float(most[live].max())
    else:
        low, high = float(given.min_mw.min()), float(max(most.max(), given.min_mw.min()))
    if (given.min_mw[live | (given.on != 0)] != low).any():
        report.approximate(
            "A minimum output that varies in time is held at the highest that fits every hour", name
        )
    unit = replace(rest, min_mw=low, max_mw=high, **_durations(given))
    most = np.where(given.on == 0, high, most)
    unit, most = _with_initial_output(unit, given, most, report)
    curve, price = _costs(unit, given, live, report)
    if given.supply:
        unit = replace(unit, fuel_curve=spanning_curve(given.fuel_curve, low, unit.max_mw))
        curve = curve if any(cost for _, cost in curve) else ()
    on = np.where((most < low) & (given.on == 1), np.nan, _with_initial_hold(unit, given))
    must_run = bool((given.on == 1).all())
    span = max(unit.max_mw, 0.0) - min(low, 0.0)
    limits = "ramp_up_mw_per_h ramp_down_mw_per_h startup_mw shutdown_mw reserve_max_mw"
    finite: dict[str, Any] = {f: span for f in limits.split() if math.isinf(getattr(unit, f))}
    if given.ramps_limit_reserves:
        # A ramp that equals the unit's size counts as blank, and a blank one limits no reserve.
        ramps = "ramp_up_mw_per_h", "ramp_down_mw_per_h"
        finite |= {f: span + _PAST_BLANK_MW for f in ramps if getattr(unit, f) == span}
    return HourlyUnit(
        replace(unit, cost_curve=curve, must_run=must_run, **finite),
        np.where(most == unit.max_mw, np.nan, most),
        None if must_run else on,
        price,
        given.supply,
    )


def _durations(given: Thermal) -> dict[str, Any]:
    if given.initial_h == 0:
        raise Refusal("its initial status is 0: it must be hours on (+) or off (−)")

    def rounded_up(hours: float) -> float:
        return as_hours(max(whole_steps(hours, given.steps_per_hour), 1), given.steps_per_hour)

    before_h = given.initial_h and rounded_up(abs(given.initial_h)) * (
        1 if given.initial_h > 0 else -1
    )
    return {
        "min_up_h": rounded_up(given.min_up_h),
        "min_down_h": rounded_up(given.min_down_h),
        "initial_h": before_h,
    }


def _with_initial_hold(unit: Unit, given: Thermal) -> Floats:
    """Rounding a part of a step in the initial state must not free the unit sooner."""
    if given.initial_h is None or unit.initial_h is None:
        return given.on
    is_on, on, left = given.initial_h > 0, given.on.copy(), given.held_steps
    kept_h = (unit.min_up_h if is_on else unit.min_down_h) - abs(unit.initial_h)
    if max(round(kept_h * given.steps_per_hour), 0) < left <= len(on) and np.isnan(on[left - 1]):
        on[left - 1] = is_on
    return on


def _with_initial_output(
    unit: Unit, given: Thermal, most: Floats, report: Report
) -> tuple[Unit, Floats]:
    """Ours must lie in the unit's range, so the range or the first hour's limit makes room."""
    if unit.initial_h is None or unit.initial_h < 0:
        return replace(unit, initial_mw=None if unit.initial_h is None else 0.0), most
    before_mw = given.initial_mw
    if before_mw > unit.max_mw:
        what = "An initial power above the maximum becomes max_mw, and unit_max has the true limit"
        report.note(what, unit.id)
    if before_mw < unit.min_mw:
        reach_mw = before_mw + unit.ramp_up_mw_per_h / given.steps_per_hour
        tell = report.approximate if reach_mw < unit.min_mw else report.note
        tell("An initial power below the minimum is raised to it; hour 1 keeps its ramp", unit.id)
        most = np.r_[min(most[0], max(reach_mw, unit.min_mw)), most[1:]]
    top_mw = max(unit.max_mw, before_mw)
    return replace(unit, initial_mw=max(before_mw, unit.min_mw), max_mw=top_mw), most


def _costs(unit: Unit, given: Thermal, live: Flags, report: Report) -> tuple[Curve, Floats | None]:
    """The widest hour's curve, and the price on each MWh that brings it nearest to each hour's."""
    low, curves = unit.min_mw, given.curves
    widest = int(np.lexsort((given.max_mw, live))[-1]) % len(curves)
    base = spanning_curve(curves[widest], low, unit.max_mw)
    if len(base) == 1 and low < unit.max_mw:
        if not varies(given.max_mw) and given.initial_mw <= given.max_mw[0]:
            return base, None  # the checks say that it does not cover the range
        base = (low, base[0][1]), (unit.max_mw, base[0][1])
    if len(curves) == 1:
        return base, None

    @cache
    def fitted(curve: Curve, least: float, most: float) -> float:
        own = spanning_curve(curve, least, most)
        mw = np.unique(np.clip([least, most, *(mw for mw, _ in (*own, *base))], least, most))
        cost, usual = (np.interp(mw, *np.array(points).T) for points in (own, base))
        price = float(mw @ (cost - usual) / (mw @ mw)) if mw @ mw else 0.0
        if np.abs(cost - usual - price * mw).max() > _TOLERANCE * max(np.abs(cost).max(), 1.0):
            report.approximate(
                "A cost curve that changes its shape in time keeps one shape, with an hourly "
                "price added to each MWh",
                unit.id,
            )
        return round(price, 9) or math.nan

    ranges = zip(curves, given.min_mw.tolist(), given.max_mw.tolist(), live, strict=True)
    return base, np.array([fitted(*hour) if counts else np.nan for *hour, counts in ranges])
