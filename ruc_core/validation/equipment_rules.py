"""The rules of single units and stores. No declared violation excuses one of these."""

from collections.abc import Iterator

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Day
from ruc_core.planning import Plan, Problem
from ruc_core.validation.breach import CHECK_TOLERANCE_MW, Breach, Rule, beyond, outside
from ruc_core.validation.commitment import Commitment, column

_TOLERANCE_MWH = 10 * CHECK_TOLERANCE_MW  # a sum over hours gathers each hour's rounding


def output_limits(plan: Plan, units: Commitment) -> Iterator[Breach]:
    """(7), (9) and (13)."""
    ids, most_reserve = plan.unit_ids, np.where(plan.on, column(units.units, "reserve_max_mw"), 0)
    yield from beyond(Rule.RANGE, outside(plan.mw, plan.low_mw, plan.high_mw), ids)
    yield from beyond(Rule.MIN_OUTPUT, units.min_mw - plan.low_mw, ids)
    yield from beyond(Rule.MAX_OUTPUT, plan.high_mw + plan.reserve_mw - units.max_mw, ids)
    yield from beyond(Rule.RESERVE_LIMIT, outside(plan.reserve_mw, 0.0, most_reserve), ids)


def minimum_times(units: Commitment) -> Iterator[Breach]:
    """(10) and (11), counting the hours before the horizon; and the hours that leave no choice."""
    ids, held, fixed = [unit.id for unit in units.units], units.hours_in_state, units.hourly.fixed
    out = units.hourly.max_mw < column(units.units, "min_mw")
    yield from beyond(Rule.OUTAGE, (units.on & out).astype(float), ids)
    yield from beyond(Rule.FIXED, (fixed == ~units.on).astype(float), ids)
    up_left, down_left = (
        (column(units.units, name) - held) / units.hourly.steps_per_hour
        for name in ("min_up_h", "min_down_h")
    )
    overridden = out & np.logical_and.accumulate(units.was_on)  # on since before hour 1
    yield from beyond(Rule.MIN_UP, np.where(units.stop & ~overridden, up_left, 0.0), ids)
    yield from beyond(Rule.MIN_DOWN, np.where(units.start, down_left, 0.0), ids)
    could_run = units.was_on | ((down_left <= 0) & _could_start(units, out))
    could_run[0] |= [unit.initial_h is None for unit in units.units]
    idle = column(units.units, "must_run") * (~units.on & ~out & could_run)
    yield from beyond(Rule.MUST_RUN, idle, ids)


def commitment_rules(day: Day, on: Flags) -> list[Breach]:
    """Each rule of a unit that this on/off breaks whatever the dispatch, the earliest first."""
    units = Commitment(day.case.units_per_step, on, day.units)
    breaches = [*minimum_times(units), *_out_of_reach(day, units)]
    return sorted(breaches, key=lambda breach: breach.hour or 0)


def _out_of_reach(day: Day, units: Commitment) -> Iterator[Breach]:
    """Follows the lowest and the highest output that each unit can have, hour by hour."""
    ids, least, most = [unit.id for unit in units.units], units.min_mw, units.max_mw
    rise, fall = units.rise_mw, units.fall_mw
    too_high, too_low, lowest = np.zeros((3, *least.shape))
    low = high = units.initial_mw[0]
    for hour in range(len(least)):
        low, high = low - fall[hour], high + rise[hour]
        too_high[hour], too_low[hour] = low - most[hour], least[hour] - high
        low, high = (np.clip(mw, least[hour], most[hour]) for mw in (low, high))
        lowest[hour] = low
    yield from beyond(Rule.STARTUP, np.where(units.start, too_low, 0.0), ids)
    yield from beyond(Rule.SHUTDOWN, np.where(units.stop, too_high, 0.0), ids)
    yield from beyond(Rule.RAMP_UP, np.where(units.was_on, too_low, 0.0), ids)
    yield from beyond(Rule.RAMP_DOWN, np.where(units.on, too_high, 0.0), ids)
    excess = np.zeros(least.shape)
    for hours, limit in day.energy_blocks:
        used = lowest[hours].cumsum(axis=0) * day.step_h
        first_over = (used > limit + _TOLERANCE_MWH).argmax(axis=0)
        excess[hours.start + first_over, np.arange(len(ids))] = used[-1] - limit
    yield from beyond(Rule.LEAST_ENERGY, excess, ids, _TOLERANCE_MWH)


def _could_start(units: Commitment, out: Flags) -> Flags:
    """Whether a unit that is rested can start, and still stop for its next outage."""
    least, up_h, first, last = (
        column(units.units, name) for name in ("min_mw", "min_up_h", "startup_mw", "shutdown_mw")
    )
    hour = np.arange(len(out))[:, None]
    clear_h = np.minimum.accumulate(np.where(out, hour, np.inf)[::-1])[::-1] - hour
    return np.asarray(
        (first >= least) & (np.isinf(clear_h) | ((clear_h >= up_h) & (last >= least)))
    )


def ramps(problem: Problem, plan: Plan, units: Commitment, ramp_safe: bool) -> Iterator[Breach]:
    """(8), (12): high(t) − floor(t−1) ≤ rise(t), and ceiling(t−1) − low(t) ≤ fall(t)."""

    def an_hour_earlier(mw: Floats) -> Floats:
        return np.vstack([units.initial_mw[:1], mw[:-1]])

    ids = plan.unit_ids
    floor, ceiling = (plan.low_mw, plan.high_mw) if ramp_safe else (plan.mw, plan.mw)
    reserve = plan.reserve_mw * problem.case.settings.reserve_uses_ramp
    rise = plan.high_mw + reserve - an_hour_earlier(floor) - units.rise_mw
    yield from beyond(Rule.STARTUP, np.where(units.start, rise, 0.0), ids)
    yield from beyond(Rule.RAMP_UP, np.where(units.was_on, rise, 0.0), ids)
    leaving = an_hour_earlier(ceiling + reserve) - units.fall_mw
    yield from beyond(Rule.SHUTDOWN, np.where(units.stop, leaving, 0.0), ids)
    fall = an_hour_earlier(ceiling) - plan.low_mw - units.fall_mw
    yield from beyond(Rule.RAMP_DOWN, np.where(plan.on, fall, 0.0), ids)


def energy_limits(problem: Problem, plan: Plan) -> Iterator[Breach]:
    excess = np.zeros(plan.on.shape)
    for hours, limit in problem.day.energy_blocks:
        excess[hours.stop - 1] = plan.high_mw[hours].sum(axis=0) * problem.day.step_h - limit
    yield from beyond(Rule.ENERGY, excess, plan.unit_ids, _TOLERANCE_MWH)


def storage(problem: Problem, plan: Plan) -> Iterator[Breach]:
    stores, ids = problem.case.stores, plan.store_ids
    if not stores:
        return

    def level_mwh(*paths: Floats) -> Floats:
        each = zip(stores, *(path.T for path in paths), strict=True)
        return np.array(
            [store.level_mwh(*own, step_h=problem.day.step_h) for store, *own in each]
        ).T

    low, high, inflow = plan.store_low_mw, plan.store_high_mw, problem.day.inflow_mw
    yield from beyond(Rule.RANGE, outside(plan.store_mw, low, high), ids)
    held, up = plan.held_mw[..., len(plan.unit_ids) :], problem.products.up
    spinning = plan.store_reserve_mw
    yield from beyond(
        Rule.RESERVE_LIMIT, outside(spinning, 0, column(stores, "reserve_max_mw")), ids
    )
    top, bottom = high + spinning + held[:, up].sum(axis=1), low - held[:, ~up].sum(axis=1)
    excess = np.maximum(top - column(stores, "power_mw"), -bottom - column(stores, "charge_mw"))
    yield from beyond(Rule.STORE_POWER, excess, ids)

    # What its reserves need must be there at both ends of each hour, the start of the first too.
    energy, room = problem.products.stores_keep_mwh(held, spinning)
    first_energy, first_room = problem.products.stores_keep_mwh(held[:1], spinning[:1])
    initial, capacity = column(stores, "initial_mwh"), column(stores, "energy_mwh")
    lacking = energy - level_mwh(high, inflow, low, room)
    overflow = level_mwh(low) + room - capacity  # with all the inflow spilled
    lacking[:1] = np.maximum(lacking[:1], first_energy - initial)
    overflow[:1] = np.maximum(overflow[:1], initial + first_room - capacity)
    yield from beyond(Rule.STORE_EMPTY, lacking, ids, _TOLERANCE_MWH)
    yield from beyond(Rule.STORE_FULL, overflow, ids, _TOLERANCE_MWH)
    short = column(stores, "final_mwh") - problem.store_level_mwh(plan.store_mw, plan.held_mw)
    short[:-1] = 0.0
    yield from beyond(Rule.STORE_FINAL, short, ids, _TOLERANCE_MWH)
