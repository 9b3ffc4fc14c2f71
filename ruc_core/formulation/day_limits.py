"""Constraints over a day. They hold for any output in the ranges, and any calls from standby."""

import numpy as np

from ruc_core.formulation.commitment import Commitment
from ruc_core.lp import Linear, Program
from ruc_core.planning import DayLimit, Problem, Quantity


def add_day_limits(
    program: Program,
    problem: Problem,
    commitment: Commitment,
    ends: tuple[Linear, Linear],
    elastic: bool,
) -> Linear:
    """`ends` are the ranges' low and high. Returns by how much each limit is exceeded."""
    limits, fleet, on = problem.limits.daily, commitment.fleet, commitment.on
    with program.labelled(items=[limit.id for limit in limits]):
        excess = program.variables("day_excess", len(limits), where=elastic)
    if not limits:
        return excess
    low, high = (end + on * fleet.min_mw for end in ends)
    # The least and the most of each quantity. A unit on standby may be called, or never.
    standby = fleet.per_unit(on * ~fleet.scheduled)
    running, starts, stops, bottom = (
        fleet.per_unit(each * fleet.scheduled)
        for each in (on, commitment.start, commitment.stop, low)
    )
    top = fleet.per_unit(high)
    most_fuel = _add_fuel(program, problem, limits, top, running + standby)
    for at, limit in enumerate(limits):
        is_last = np.arange(on.shape[0])[:, None] == limit.hours.stop - 1  # it is called only once
        total = most_fuel * limit.sum.fuel + stops * limit.weight(Quantity.STOP)
        for name, least, most in (
            (Quantity.UNIT, bottom, top),
            (Quantity.ON, running, running + standby),
            (Quantity.START, starts, starts + standby * is_last),
        ):
            weight = limit.weight(name)
            total = total + least * np.minimum(weight, 0.0) + most * np.maximum(weight, 0.0)
        with program.labelled(items=[limit.id]):
            program.at_most("day_constraint", total[limit.hours].sum() - excess[at], limit.most)
    return excess


def _add_fuel(
    program: Program, problem: Problem, limits: tuple[DayLimit, ...], mw: Linear, on: Linear
) -> Linear:
    """At least the [hour, unit] fuel at this output, where a limit counts a curve that bends."""
    counted = np.any([limit.sum.fuel for limit in limits], axis=0)
    curves = problem.day.units.curves
    slope, intercept = curves.fuel_lines()
    fuel = program.variables("fuel_at_top", mw.shape, low=-np.inf, where=counted)
    line = mw[:, :, None] * slope + on[:, :, None] * intercept
    program.at_most("fuel_at_top", line, fuel[:, :, None], counted[:, None] & (curves.width_mw > 0))
    return fuel
