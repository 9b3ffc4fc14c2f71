"""Units' ranges and reserve: capacity (7, 9), ramps (8, 12) and daily energy."""

from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.formulation.commitment import Commitment
from ruc_core.formulation.day_limits import add_day_limits
from ruc_core.formulation.fleet import Fleet
from ruc_core.formulation.holdings import Holdings, add_holdings
from ruc_core.lp import Linear, Program
from ruc_core.planning import Problem


@dataclass(frozen=True)
class Ranges:
    """[hour, group], above the minimum."""

    low: Linear
    high: Linear
    reserve: Linear  # spinning
    holdings: Holdings  # for the case's reserves
    day_excess: Linear  # for each of the limits over a day


def add_ranges(
    program: Program,
    problem: Problem,
    commitment: Commitment,
    elastic: bool,
    low: Linear | None = None,
) -> Ranges:
    """If `elastic`, a constraint over a day may be broken."""
    fleet, on = commitment.fleet, commitment.on
    most = fleet.span_mw * fleet.count
    holds = (problem.reserve_mw[:, None] > 0) & (fleet.reserve_mw > 0)
    reserve = program.variables(
        "reserve", on.shape, high=fleet.reserve_mw * fleet.count, where=holds
    )
    capped = holds & (fleet.reserve_mw < fleet.span_mw)
    program.at_most("reserve_max", reserve, on * fleet.reserve_mw, where=capped)

    holdings, up = add_holdings(program, problem, commitment), problem.products.up
    # (7), (9): high + reserves ≤ (max(t) − min)·on
    room = on * fleet.room_mw - reserve - holdings.online[:, up].sum(axis=1)
    high = program.variables("high", on.shape, high=most, where=~fleet.ramp_free)
    unreached = _out_of_reach(problem, commitment)
    program.at_most("capacity", high, room - unreached, where=~fleet.ramp_free)
    below = holdings.online[:, ~up].sum(axis=1)
    holds_down = below.coef.any(axis=-1)
    if low is None:
        # Where nothing else holds a range up, it begins at the downward reserves.
        chosen = fleet.chooses_low
        low = program.variables("low", on.shape, high=most, where=chosen) + below * ~chosen
        holds_down = holds_down & chosen
    program.at_most("reserve_down", below, low, where=holds_down)

    limited = fleet.energy_limited
    for hours, limit in fleet.energy_blocks:
        energy = (high + on * fleet.min_mw)[hours, limited].sum(axis=0) * problem.day.step_h
        with program.labelled(items=fleet.names_of(np.flatnonzero(limited))):
            program.at_most("daily_energy", energy, limit[limited])
    high = high + room * fleet.ramp_free
    day_excess = add_day_limits(program, problem, commitment, (low, high), elastic)
    return Ranges(low, high, reserve, holdings, day_excess)


def _out_of_reach(problem: Problem, commitment: Commitment) -> Linear:
    """The room that neither output nor reserves can use in the hours after a start.

    Whole units keep this free anyway. A partly started one could lend it to the part that is on.
    """
    fleet, products = commitment.fleet, problem.products
    offered_mw = products.most_mw[products.up][:, fleet.first].sum(axis=0)
    spins = problem.reserve_mw.any() and not problem.case.settings.reserve_uses_ramp
    beyond_mw = offered_mw + fleet.reserve_mw * spins
    # Without such reserves, the start-up limit says the same.
    lost_mw = (fleet.room_mw.min(axis=0) - fleet.startup_mw - beyond_mw) * (beyond_mw > 0)
    return _withheld(commitment.start, 1, lost_mw, fleet.ramp_up_mw, fleet.min_up_h)


def _withheld(events: Linear, step: int, first_mw: Floats, ramp: Floats, hours: Floats) -> Linear:
    """Σₖ (first − k·ramp)⁺·event(t − step·k), over the first `hours` values of k."""
    total = Linear.of(np.zeros(events.shape))
    for lag in range(events.shape[0]):
        lost = np.maximum(first_mw - lag * ramp, 0.0) * (lag < hours)
        if not lost.any():
            break
        total = total + (events * lost).shift(step * lag)
    return total


def add_ramps(
    program: Program,
    problem: Problem,
    commitment: Commitment,
    ranges: Ranges,
    from_output: Linear | None,
) -> None:
    """Ramps into each range from the last hour's `from_output` or, if None, from all its range."""
    ramp_safe = from_output is None
    floor, ceiling = (ranges.low, ranges.high) if from_output is None else [from_output] * 2
    fleet, on, start, stop = commitment.fleet, commitment.on, commitment.start, commitment.stop
    first = np.arange(on.shape[0])[:, None] == 0
    linked = ~first | ~np.isnan(fleet.initial_mw)
    initial = first * np.nan_to_num(fleet.initial_mw)
    held = ranges.reserve * problem.case.settings.reserve_uses_ramp
    stays_on = on - start

    # (12): high(t) − floor(t−1) ≤ RU·(on(t) − start(t)) + SU·start(t)
    program.at_most(
        "ramp_up",
        ranges.high + held - floor.shift(1) - initial,
        stays_on * fleet.ramp_up_mw + start * fleet.startup_mw,
        where=linked & (fleet.ramp_up_mw < fleet.span_mw),
    )
    # (12): ceiling(t−1) − low(t) ≤ RD·(on(t) − start(t)) + SD·stop(t)
    program.at_most(
        "ramp_down",
        ceiling.shift(1) + initial - ranges.low,
        stays_on * fleet.ramp_down_mw + stop * fleet.shutdown_mw,
        where=linked & ((fleet.ramp_down_mw < fleet.span_mw) | (first & ~fleet.ramp_free)),
    )
    least_first, least_last = fleet.least_first_mw, fleet.least_last_mw
    program.at_least("ramp_down", ranges.low, start * least_first, where=least_first > 0)
    program.at_least(
        "ramp_up", floor.shift(1) + initial, stop * least_last, where=linked & (least_last > 0)
    )

    # The start-up and shut-down limits, carried over the hours it takes to ramp to or from them:
    #   high(t) ≤ span·on(t) − Σₖ (span − SU − k·RU)⁺·start(t−k), and likewise before a stop.
    # A minimum up time keeps these starts and stops from coinciding, so their terms add up.
    def after_start(hours: Floats) -> Linear:
        return _withheld(start, 1, fleet.span_mw - fleet.startup_mw, fleet.ramp_up_mw, hours)

    def before_stop(hours: Floats) -> Linear:
        ramp = fleet.ramp_down_mw.max(axis=0)
        return _withheld(stop, -1, fleet.span_mw - fleet.shutdown_mw, ramp, hours).shift(-1)

    full, up_h = on * fleet.span_mw, fleet.min_up_h
    starts_low = fleet.startup_mw < fleet.span_mw
    stops_low = fleet.shutdown_mw.min(axis=0) < fleet.span_mw
    # Reserve shares the limit of the last hour on, but not the ramp down to it.
    lead_h = np.ones(len(fleet)) if problem.case.settings.reserve_uses_ramp else (up_h + 1) // 2
    program.at_most(
        "shutdown_limit",
        ceiling + held,
        full - before_stop(lead_h) - after_start(up_h - lead_h),
        where=stops_low,
    )
    implied = stops_low & ramp_safe & (up_h > lead_h)
    program.at_most(
        "startup_limit", ranges.high + held, full - after_start(up_h), where=starts_low & ~implied
    )


def keep_in_range(
    program: Program, commitment: Commitment, ranges: Ranges, output: Linear, hours: np.ndarray
) -> None:
    """(13): low ≤ output ≤ high, for an output at each of `hours`."""
    program.at_most("range_high", output, ranges.high[hours])
    program.at_least("range_low", output, ranges.low[hours], where=commitment.fleet.has_low)


def add_pooled_output(
    program: Program, fleet: Fleet, ranges: Ranges, hours: Ints, by_bus: bool, with_standby: bool
) -> Linear:
    """(13) for an output that has no price, [dispatch, group].

    If the limits see only the buses, it does not matter which of a bus's units gives a MW. One
    variable then stands for them all, as the output of the first. Some other dispatch must keep
    each unit's `low` below its `high`.
    """
    pooled = fleet.bus if by_bus else np.arange(len(fleet))
    _, first, pool = np.unique(pooled, return_index=True, return_inverse=True)
    runs = fleet.scheduled | with_standby
    low, high = ((end[hours] * runs).grouped(pool, len(first)) for end in (ranges.low, ranges.high))
    most = np.bincount(pool, fleet.span_mw * fleet.count)
    output = program.variables("pool_output", high.shape, high=most)
    program.at_most("pool_high", output, high)
    program.at_least("pool_low", output, low, where=np.bincount(pool, fleet.has_low) > 0)
    return output[:, pool] * (first[pool] == np.arange(len(fleet)))
