"""When two plans' costs are too close to call, and the bounded work that is done to settle it."""

from dataclasses import replace
from itertools import combinations

from ruc_core.errors import NoPlanError
from ruc_core.methods import METHODS
from ruc_core.planning import Plan, Status, Watcher
from ruc_core.solver import solve_problem
from ruc_core.studies.compare.result import Compared
from ruc_core.studies.compare.winds import FORECAST, WORST

TIGHT_GAP_PERCENT = 0.01
TIGHTENING_S = 10.0  # for each plan
TIGHTENING = f"solved again to a {TIGHT_GAP_PERCENT:g}% gap, for up to {TIGHTENING_S:g} s each"
_SAME_MWH = 1e-3


def tied_plans(result: Compared) -> list[str]:
    """The keys of the plans that a smaller gap might set apart from another plan.

    Only the costs that a finding tells count: at the forecast, and at each plan's worst wind.
    """
    if result.tightened or result.cut_short:
        return []
    certain, tied = result.problem.wind_set.is_point, set()
    for (first, one), (second, other) in combinations(result.sides.items(), 2):
        for wind in (FORECAST, WORST):
            difference = other.against(one, wind)
            # Two loose solves may agree by chance, unless nothing is uncertain to set them apart.
            if difference.within_gap or (difference.same and not certain):
                tied |= {first, second}
    return [key for key, side in result.sides.items() if key in tied and can_tighten(side.plan)]


def can_tighten(plan: Plan) -> bool:
    """A solve that could not prove the first gap will not prove a smaller one."""
    return plan.status is Status.OPTIMAL and plan.gap_percent > TIGHT_GAP_PERCENT


def tightened(plan: Plan, watcher: Watcher) -> Plan:
    """The better of this plan and a second solve's, with the higher of their two bounds."""
    options = plan.problem.options
    effort = replace(
        options, gap=TIGHT_GAP_PERCENT, time_limit=min(options.time_limit, TIGHTENING_S)
    )
    problem, unseen = replace(plan.problem, options=effort), replace(watcher, on_plan=None)
    try:
        again = solve_problem(problem, METHODS[plan.method], unseen, start_on=plan.on)
    except NoPlanError:
        return plan
    if abs(again.violation_mwh - plan.violation_mwh) > _SAME_MWH:
        return plan  # each bound holds only among plans that violate as much as its own
    best = min(plan, again, key=lambda each: round(each.objective, 4))
    return replace(
        best,
        problem=plan.problem,
        status=plan.status,
        bound=min(max(plan.bound, again.bound), best.objective),
        seconds=plan.seconds + again.seconds,
        steps=(*plan.steps, *again.steps),
    )
