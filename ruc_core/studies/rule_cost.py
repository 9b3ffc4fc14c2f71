"""What one of a grid's own rules costs a plan, found by solving again without it."""

from ruc_core import text
from ruc_core.evaluate import FAILURE_MWH, Rule, without_rule
from ruc_core.methods import METHODS
from ruc_core.planning import UNWATCHED, Plan, Watcher
from ruc_core.solver import solve_problem
from ruc_core.studies.difference import CostDifference

_SAME_CO2_T = 0.5


def solve_without(plan: Plan, rule: Rule, watcher: Watcher = UNWATCHED) -> Plan:
    """By the plan's own method, so that the two objectives measure the same thing."""
    problem = without_rule(plan.problem, rule)
    return solve_problem(problem, METHODS[plan.method], watcher, start_on=plan.on)


def rule_cost_text(kept: Plan, lifted: Plan) -> str:
    """To follow a plan's name: `costs 4.1% less (28.9 k$), and gives off 12 t less CO2`."""
    currency = kept.problem.case.settings.currency
    if abs(kept.violation_mwh - lifted.violation_mwh) > FAILURE_MWH:
        before, after = (text.mwh(plan.violation_mwh) for plan in (kept, lifted))
        return f"has {after} of violation instead of {before}, so the costs cannot be compared"
    gap_percent = max(kept.gap_percent, lifted.gap_percent)
    difference = CostDifference(kept.objective, lifted.objective, gap_percent)
    if not difference.extra:
        # No plan without the rule is cheaper than that solve's bound.
        most = CostDifference(kept.objective, lifted.bound, 0.0)
        if most.extra >= 0:
            return "costs the same"
        tie = f"costs the same to within the solver's {text.percent(gap_percent)} gap"
        return f"{tie}, and could save at most {text.money(-most.extra, currency)}"
    said = f"costs {difference.words(currency)}"
    if abs(tonnes := lifted.co2_t - kept.co2_t) > _SAME_CO2_T:
        way = "more" if tonnes > 0 else "less"
        said += f", and gives off {text.number(abs(tonnes))} t {way} CO2"
    return said
