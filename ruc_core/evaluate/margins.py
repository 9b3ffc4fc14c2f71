"""How close a dispatch comes to each of the grid's own rules, and what that costs."""

from collections.abc import Sequence

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case
from ruc_core.evaluate.dispatch_lp import DispatchLp
from ruc_core.evaluate.rules import rules_of
from ruc_core.lp import LpSolution
from ruc_core.planning import SWITCHING, Problem, State, Violation, ViolationKind, day_total
from ruc_core.validation import CHECK_TOLERANCE_MW


def _columns(case: Case) -> list[tuple[ViolationKind, str]]:
    return [(rule.kind, rule.id) for rule in rules_of(case)]


def rule_margins(problem: Problem, state: State, violations: Sequence[Violation]) -> Floats:
    """[hour, rule]: the room to its nearest bound, in its own units. It is negative in a breach.

    A day's constraint has what is left of its `max` as the day goes on, or else how far its running
    total is above its `min`.
    """
    case, day, names = problem.case, problem.day, _columns(problem.case)
    margin = np.full((day.hours, len(names)), np.inf)
    for rule in problem.limits.rules:
        at, listed = names.index((rule.kind, rule.ids[0])), rule.sized_only or rule
        for hour in range(day.hours):
            own = {name: state[name][hour : hour + 1] for name in listed.reads}
            excess = listed.rows(listed.candidates(own, hour), np.array([hour])).excess(own)
            margin[hour, at] = _room_mw(-excess.max(initial=-np.inf)) * rule.scale
    for violation in violations:  # reserve that is enough, and cannot be delivered
        if violation.kind is ViolationKind.RESERVE and violation.element:
            at = names.index((violation.kind, violation.element))
            margin[violation.hour - 1, at] = -violation.mw
    for limit in sorted(problem.limits.daily, key=lambda limit: limit.sign):
        at = names.index((ViolationKind.CONSTRAINT, limit.id))
        so_far = np.cumsum(day_total(day, case.constraints[at], state)[limit.hours])
        left = _room_mw(limit.most - limit.sign * so_far / limit.scale) * limit.scale
        left[-1] = min(left[-1], margin[limit.hours.stop - 1, at])  # both bounds apply at its end
        margin[limit.hours, at] = left
    return margin + 0.0


def _room_mw(mw: Floats) -> Floats:
    """Without a solver's rounding."""
    return np.where(np.abs(mw) > CHECK_TOLERANCE_MW, mw, 0.0)


def shadow_prices(lp: DispatchLp, solutions: Sequence[LpSolution]) -> Floats:
    """[hour, rule]: what one more unit of room would save, with on/off as it was run.

    Room in a rule on on/off alone therefore saves nothing, whatever its rows' duals are.
    """
    problem, names = lp.problem, _columns(lp.problem.case)
    price, most = np.zeros((len(solutions), len(names))), problem.day.step_penalty
    watches = [each for each in lp.balance.watches if each.family is not problem.limits.lines]
    for hour, found in enumerate(solutions):
        for watch in watches:
            if not (rule := watch.family).reads <= SWITCHING:
                per_mw = min(watch.shadow_price(found, hour), most * rule.kind.weight)
                price[hour, names.index((rule.kind, rule.ids[0]))] = _seen(per_mw) / rule.scale
        for limit, row in zip(problem.limits.daily, lp.day_rows, strict=True):
            if limit.hours.start <= hour < limit.hours.stop and not limit.sum.switching_only:
                at = names.index((ViolationKind.CONSTRAINT, limit.id))
                per_unit = _seen(min(-found.duals[row], most)) / limit.scale
                price[hour, at] += per_unit * problem.day.step_h  # its room is for the whole day
    return np.asarray(price / problem.day.cost_weighting)


def _seen(per_mw: float) -> float:
    """Without what the dispatch's tie-breaks add."""
    return round(per_mw, 4) if per_mw > 1e-3 else 0.0
