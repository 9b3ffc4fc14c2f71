"""What the case's reserves, and its constraints over a day, ask of a plan's ranges."""

from collections.abc import Iterator

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.planning import Plan, Problem, Quantity, ViolationKind
from ruc_core.validation.breach import CHECK_TOLERANCE_MW, Breach, Rule, beyond, outside
from ruc_core.validation.commitment import Commitment, column
from ruc_core.validation.plan_state import day_excess, planned_state

_TOLERANCE_MWH = 10 * CHECK_TOLERANCE_MW  # a sum over hours gathers each hour's rounding


def offer_cost(problem: Problem, held_mw: Floats) -> Floats:
    """[hour]"""
    return np.asarray((held_mw * problem.products.price).sum(axis=(1, 2)))


def reserves_held(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    """Each provider can give what it holds. That they hold enough is checked with the limits."""
    products, count, ids = problem.products, len(plan.unit_ids), plan.unit_ids
    beyond_offer = outside(plan.held_mw, 0.0, products.most_mw).max(axis=1, initial=0.0)
    yield from beyond(Rule.RESERVE_LIMIT, beyond_offer, ids + plan.store_ids)

    held = plan.held_mw[..., :count]
    up, down = held[:, products.up].sum(axis=1), held[:, ~products.up].sum(axis=1)
    over = plan.high_mw + plan.reserve_mw + up - units.max_mw
    yield from beyond(Rule.MAX_OUTPUT, np.where(plan.on & (up > 0), over, 0.0), ids)
    yield from beyond(
        Rule.MIN_OUTPUT, np.where(down > 0, units.min_mw + down - plan.low_mw, 0), ids
    )
    rested = ~units.was_on & (units.hours_in_state >= column(units.units, "min_down_h"))
    offline_mw = products.offline_mw * (rested & ~plan.standby)
    while_off = np.maximum(up - offline_mw, held[:, ~products.offline].sum(axis=1))
    yield from beyond(Rule.RESERVE_OFFLINE, np.where(plan.on, 0.0, while_off), ids)
    for response in products.responses:
        too_slow = held[:, response.reserves].sum(axis=1) - response.most_mw
        yield from beyond(Rule.RESERVE_RESPONSE, too_slow, ids)


def day_constraints(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """For any output in the ranges, and with each standby unit called at once or never."""
    least = planned_state(problem, plan.on, plan.held_mw) | {Quantity.UNIT: plan.low_mw}
    most = planned_state(problem, plan.on, plan.held_mw, plan.standby) | {
        Quantity.UNIT: plan.high_mw
    }
    for hours, _ in problem.day.day_blocks:
        most[Quantity.START][hours.stop - 1] += plan.standby[hours.stop - 1]
    for limit, excess in zip(problem.limits.daily, day_excess(problem, least, most), strict=True):
        place = ViolationKind.CONSTRAINT, limit.id, limit.hours.stop
        excess -= sum(v.mw for v in plan.violations if (v.kind, v.element, v.hour) == place)
        if excess > _TOLERANCE_MWH:
            yield Breach(Rule.LIMIT, limit.hours.stop, limit.id, excess)
