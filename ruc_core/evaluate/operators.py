"""The three operators. Each gives, for every hour, the solution in which that hour was run."""

from collections.abc import Iterator, Sequence

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import SourceKind
from ruc_core.evaluate.dispatch_lp import SEVERE, DispatchLp
from ruc_core.evaluate.whole_units import fix_cheapest, is_whole
from ruc_core.lp import LpSolution
from ruc_core.planning import Plan
from ruc_core.validation import CHECK_TOLERANCE_MW

DIRECTION_LPS = 60  # spent, at most, on which way stores and cables run in one day's dispatch
FADING = 0.9  # the share of an error that the live operator expects to be left an hour later
# With up to so many quick-start units, the live operator thinks in whole units this far ahead.
# With more, only in the present hour: later starts and stops are then weighed as fractions.
FEW_UNITS, AHEAD_H = 8, 5


def foresight(lp: DispatchLp, wind_mw: Floats) -> list[LpSolution]:
    """Knows the whole day."""
    lp.release()
    lp.balance.offer(wind_mw)
    return [_in_whole_units(lp, slice(None), DIRECTION_LPS)] * len(wind_mw)


def live(lp: DispatchLp, wind_mw: Floats) -> Iterator[LpSolution]:
    """Expects the present error to fade, and starts and stops quick-start units as is cheapest."""
    sources, forecast = lp.problem.sources, lp.problem.forecast.point_mw
    expected, dark = forecast.copy(), sources.are(SourceKind.SOLAR) & (forecast == 0)
    day, is_few = lp.problem.day, lp.switching.switchable[0].sum() <= FEW_UNITS
    ahead_h = AHEAD_H * day.steps_per_hour if is_few else 0
    found: LpSolution | None = None
    for hour, wind in enumerate(wind_mw):
        left = FADING ** (np.arange(len(wind_mw) - hour)[:, None] * day.step_h)
        expected[hour:] = sources.possible(forecast[hour:] + (wind - forecast[hour]) * left)
        expected[hour:][dark[hour:]] = 0.0
        expected[hour] = wind
        lp.balance.offer(expected.copy())
        _confine(lp, _limits(lp), found, hour)
        found = _in_whole_units(lp, slice(hour, hour + 1 + ahead_h))
        yield found


def hourly(lp: DispatchLp, wind_mw: Floats, certificate: Plan | None) -> Iterator[LpSolution]:
    """Expects the forecast. While the wind is in the set, it keeps to a certificate's ranges."""
    known, free = lp.problem.forecast.point_mw.copy(), _limits(lp)
    inside = lp.problem.wind_set.contains(wind_mw, CHECK_TOLERANCE_MW)
    found: LpSolution | None = None
    was_ranged, may_call = True, lp.switching.switchable.any()
    for hour, wind in enumerate(wind_mw):
        plan = certificate if inside[hour] else None
        if (
            found
            and np.array_equal(wind, known[hour])
            and was_ranged == bool(plan)
            and not may_call
        ):
            yield found  # nothing new is known
            continue
        known[hour] = wind
        lp.balance.offer(known.copy())
        ranged = None
        if plan:
            ranges = (plan.low_mw, plan.high_mw, plan.store_low_mw, plan.store_high_mw)
            _confine(lp, ranges, found, hour, _ceilings_mwh(lp, plan))
            ranged = _by_calling_rule(lp, found, hour, promised=True) if lp.can_dispatch() else None
            # After a spell outside the set, the ranges may be out of the units' reach.
            if ranged and not was_ranged and lp.violation_mw(ranged)[hour] > CHECK_TOLERANCE_MW:
                ranged = None
        if not (was_ranged := ranged is not None):
            _confine(lp, free, found, hour)
        found = ranged or _by_calling_rule(lp, found, hour, promised=False)
        yield found


def _by_calling_rule(
    lp: DispatchLp, past: LpSolution | None, hour: int, promised: bool
) -> LpSolution:
    """Call standby units only if the hour cannot be served without, and keep them on.

    Where serving it is `promised`, the last resort is to call them all.
    """
    switching, now = lp.switching, slice(hour, hour + 1)
    standby = switching.most & ~switching.least
    least, most = switching.least.copy(), switching.most.copy()
    if past is not None:
        ran = switching.on.value(past.values) > 0.5
        least[:hour] = most[:hour] = ran[:hour]
        least[hour:] |= ran[hour - 1] & standby[hour - 1] & standby[hour:]

    def attempt(fewest: np.ndarray, widest: np.ndarray) -> None:
        least[now], most[now] = fewest, widest
        switching.allow(least, most)

    running, every = least[now].copy(), most[now].copy()
    attempt(running, running)
    found = lp.cheapest(0)
    if promised:
        fewest_on = [running, every]  # the cheapest calls that serve it, or failing that all
    elif standby[hour].any():
        fewest_on = [running]
    else:
        fewest_on = []
    for fewest in fewest_on:
        if lp.violation_mw(found)[hour] > CHECK_TOLERANCE_MW:
            attempt(fewest, every)
            lp.count_cost(SEVERE)
            fix_cheapest(lp, now)
            lp.count_cost()
            if lp.violation_mw(found := lp.cheapest(0))[hour] > CHECK_TOLERANCE_MW and promised:
                lp.count_cost(SEVERE)  # a promise is kept even where a penalty would be cheaper
                found = lp.solve_anyhow(0)[0]
                lp.count_cost()
    return found


def _in_whole_units(lp: DispatchLp, hours: slice, direction_lps: int = 0) -> LpSolution:
    if not is_whole(lp, found := lp.cheapest(direction_lps), hours):
        fix_cheapest(lp, hours)
        found = lp.cheapest(direction_lps)
    return found


def _limits(lp: DispatchLp) -> Sequence[Floats]:
    return lp.low_mw, lp.high_mw, -lp.stores.charge_mw, lp.stores.power_mw


def _ceilings_mwh(lp: DispatchLp, plan: Plan) -> Floats:
    """[hour, store]: the most energy that leaves room for a plan's ranges and its reserves."""
    held = plan.held_mw[..., len(plan.unit_ids) :]
    room = plan.problem.products.stores_keep_mwh(held)[1]
    ceiling = np.zeros(room.shape)
    for at in np.flatnonzero(lp.problem.day.inflow_mw.any(axis=0)):
        ceiling[:, at] = lp.problem.case.stores[at].ceiling_mwh(
            plan.store_low_mw[:, at], room[:, at], lp.problem.day.step_h
        )
    return ceiling


def _confine(
    lp: DispatchLp,
    limits: Sequence[Floats],
    past: LpSolution | None,
    hour: int,
    ceiling_mwh: Floats | None = None,
) -> None:
    """Hold the hours before `hour` as they were run, and the rest within `limits`.

    Stores with an inflow spill what would take them above `ceiling_mwh`.
    """
    low, high, store_low, store_high = (np.array(limit) for limit in limits)
    least, most = lp.switching.least.copy(), lp.switching.most.copy()
    if past is not None:
        on, output_mw = lp.as_run(past)
        least[:hour] = most[:hour] = on[:hour]
        low[:hour] = high[:hour] = output_mw[:hour]
        net = lp.stores.net.value(past.values)
        store_low[:hour] = store_high[:hour] = net[:hour]
    lp.program.bound(lp.output, np.minimum(low, high), high)
    lp.stores.confine(np.minimum(store_low, store_high), store_high)
    spilled = lp.stores.spill.value(past.values)[:hour] if past else store_low[:0]
    lp.stores.confine_spill(spilled, ceiling_mwh)
    lp.switching.allow(least, most)
