"""How close a dispatch comes to each of the grid's own rules, and what that costs."""

from collections.abc import Sequence

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case
from ruc_core.evaluate.dispatch_lp import DispatchLp
from ruc_core.lp import LpSolution
from ruc_core.planning import Problem, State, Violation, ViolationKind, day_total

RuleName = tuple[ViolationKind, str]


def rule_names(case: Case) -> list[RuleName]:
    """The columns of a dispatch's margins and shadow prices: the constraints, then the reserves."""
    constraints = [(ViolationKind.CONSTRAINT, each.id) for each in case.constraints]
    return constraints + [(ViolationKind.RESERVE, each.id) for each in case.reserves]


def rule_margins(problem: Problem, state: State, violations: Sequence[Violation]) -> Floats:
    """[hour, rule]: the room to its nearest bound, in its own units. It is negative in a breach.

    A day's constraint has what is left of its `max` as the day goes on, or else how far its running
    total is above its `min`.
    """
    case, day, names = problem.case, problem.day, rule_names(problem.case)
    margin = np.full((day.hours, len(names)), np.inf)
    for rule in problem.limits.rules:
        at, listed = names.index((rule.kind, rule.ids[0])), rule.sized_only or rule
        for hour in range(day.hours):
            own = {name: state[name][hour : hour + 1] for name in listed.reads}
            excess = listed.rows(listed.candidates(own, hour), np.array([hour])).excess(own)
            margin[hour, at] = -excess.max(initial=-np.inf) * rule.scale
    for violation in violations:  # reserve that is enough, and cannot be delivered
        if violation.kind is ViolationKind.RESERVE and violation.element:
            at = names.index((violation.kind, violation.element))
            margin[violation.hour - 1, at] = -violation.mw
    for limit in sorted(problem.limits.daily, key=lambda limit: limit.sign):
        at = names.index((ViolationKind.CONSTRAINT, limit.id))
        so_far = np.cumsum(day_total(day, case.constraints[at], state)[limit.hours])
        left = limit.most * limit.scale - limit.sign * so_far
        left[-1] = min(left[-1], margin[limit.hours.stop - 1, at])  # both bounds apply at its end
        margin[limit.hours, at] = left
    return margin + 0.0


def shadow_prices(lp: DispatchLp, solutions: Sequence[LpSolution]) -> Floats:
    """[hour, rule]: what one more unit of room would save, with on/off as it was run."""
    problem, names = lp.problem, rule_names(lp.problem.case)
    price, most = np.zeros((len(solutions), len(names))), problem.day.penalty_price
    for hour, found in enumerate(solutions):
        for watch in lp.balance.watches:
            if (rule := watch.family) is not problem.limits.lines:
                per_mw = min(watch.shadow_price(found, hour), most * rule.kind.weight)
                price[hour, names.index((rule.kind, rule.ids[0]))] = per_mw / rule.scale
        for limit, row in zip(problem.limits.daily, lp.day_rows, strict=True):
            if limit.hours.start <= hour < limit.hours.stop:
                at = names.index((ViolationKind.CONSTRAINT, limit.id))
                price[hour, at] += min(-found.duals[row], most) / limit.scale
    return np.asarray((price / problem.day.cost_weighting).round(6) + 0.0)
