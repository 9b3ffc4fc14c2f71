"""The grid's own rules in words and tables, for the pages, the report and the command line."""

import math

from ruc_core import text
from ruc_core.evaluate import Rule, RuleRecord, missed_rules, rule_records
from ruc_core.methods import declared
from ruc_core.planning import Plan, Status
from ruc_core.studies import FORECAST, WORST, Compared, Comparison, TextTable
from ruc_ui.report import wording
from ruc_ui.text import capitalised

MOST_CHARTED = 6
MEANING = (
    "The margin is the room that is left before a rule is broken. The shadow price is what one "
    "more unit of room would save with the same units on, so a rule that only keeps a unit on "
    "has none."
)
_MOST_NAMED = 3


def records_of(comparison: Compared, wind: str) -> list[tuple[RuleRecord, ...]]:
    """For each rule, how it fares under each plan."""
    day = comparison.problem.day
    by_plan = [rule_records(day, side.dispatch(wind)) for side in comparison.sides.values()]
    return list(zip(*by_plan, strict=True))


def charted(comparison: Compared) -> list[int]:
    """The numbers of the rules to draw. Of many, those that are missed or bind most."""
    both = zip(records_of(comparison, FORECAST), records_of(comparison, WORST), strict=True)
    records = [forecast + worst for forecast, worst in both]

    def hours_tight(at: int) -> tuple[int, int]:
        own = records[at]
        return sum(int(r.broken.sum()) for r in own), sum(int(r.binds.sum()) for r in own)

    return sorted(sorted(range(len(records)), key=hours_tight, reverse=True)[:MOST_CHARTED])


def price_unit(rule: Rule, currency: str) -> str:
    return f"{currency}/{rule.unit or 'unit'}"


def least_margin_text(record: RuleRecord) -> str:
    least = record.least_margin
    return "no bound" if math.isinf(least) else record.rule.amount(least)


def highest_price_text(record: RuleRecord, currency: str) -> str:
    return f"{text.number(record.highest_price)} {price_unit(record.rule, currency)}"


def state_text(record: RuleRecord, currency: str) -> str:
    """`binds in hours 3–5; shadow price up to 12 $/MW`. A breach's price is only the penalty."""
    if record.broken.any() or not record.binds.any():
        return record.state
    if not record.highest_price:
        return f"{record.state}; no shadow price"
    return f"{record.state}; shadow price up to {highest_price_text(record, currency)}"


def rule_table(comparison: Compared, wind: str) -> TextTable:
    currency = comparison.problem.case.settings.currency
    rows = [
        [own[0].rule.id, *(capitalised(state_text(record, currency)) for record in own)]
        for own in records_of(comparison, wind)
    ]
    return TextTable(wording.wind_name(comparison, wind), ["", *wording.sides(comparison)], rows)


def unmet_rules(comparison: Comparison) -> list[str]:
    """A sentence for each plan that misses a rule as planned, or one for both if they are alike."""
    first, second = (_unmet(side.plan) for side in (comparison.conventional, comparison.robust))
    if first and first == second:
        return [f"In both plans, {first}"]
    named = zip(comparison.names, (first, second), strict=True)
    return [f"In the {name} plan, {said}" for name, said in named if said]


def _unmet(plan: Plan) -> str:
    problem = plan.problem
    if not (missed := missed_rules(problem, plan.violations)):
        return ""
    said = "; ".join(map(str, missed[:_MOST_NAMED]))
    if len(missed) > _MOST_NAMED:
        said += f"; and so are {len(missed) - _MOST_NAMED} more"
    if declared(plan.method).robust and not problem.wind_set.is_point:
        said = f"at the worst {problem.sources.scenario_noun}, {said}"
    if plan.is_given:
        return f"{said}."
    if plan.status is Status.OPTIMAL:
        return f"{said}. No plan avoids every violation, and this is the least."
    return f"{said}. The search ended early, so a plan may exist that violates less."
