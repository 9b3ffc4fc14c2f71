"""A grid's own rules as the front ends see them: alike, whatever their kind.

A new kind of rule is listed in `rules_of`, and lifted in `without_rule`. No page knows the kinds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ruc_core import text
from ruc_core.arrays import Flags, Floats
from ruc_core.case import Case, Constraint, Day
from ruc_core.evaluate.results import Dispatch
from ruc_core.frames import pd
from ruc_core.planning import Problem, Violation, ViolationKind


@dataclass(frozen=True)
class Rule:
    """`unit` is that of its margin. It is blank where the weights are the user's own."""

    kind: ViolationKind
    id: str
    meaning: str
    unit: str
    over_a_day: bool = False

    @property
    def name(self) -> str:
        return f"the {self.kind} “{self.id}”"

    def is_named_by(self, violation: Violation) -> bool:
        return (violation.kind, violation.element) == (self.kind, self.id)

    def amount(self, value: float) -> str:
        return f"{text.number(value)} {self.unit}".strip()


@dataclass(frozen=True, eq=False)
class RuleRecord:
    """How one rule fares in one dispatch. Arrays are [hour].

    `margin` is infinite where the rule has no bound. It counts only in the hours that are `due`:
    before a day's end, a day's rule shows how it stands so far.
    """

    rule: Rule
    margin: Floats
    price: Floats
    due: Flags
    broken: Flags
    lost: tuple[str, ...]  # the infeeds whose loss it does not cover
    day: Day

    @property
    def binds(self) -> Flags:
        """Where it is kept, and has no room left or raises the cost."""
        tight = (self.margin <= 0) | (self.price > 0)
        return np.asarray(tight & self.due & ~self.broken)

    @property
    def least_margin(self) -> float:
        return float(self.margin[self.due].min(initial=math.inf))

    @property
    def highest_price(self) -> float:
        return float(self.price.max())

    @property
    def miss(self) -> str:
        """`is missed by up to 30 MW`, for a rule that is broken."""
        amounts = {self.rule.amount(-margin) for margin in self.margin[self.broken]}
        most = self.rule.amount(-self.least_margin)
        return f"is missed by up to {most}" if len(amounts) > 1 else f"is missed by {most}"

    @property
    def if_lost(self) -> str:
        """`, if Steam is lost`, or nothing."""
        if len(self.lost) > 2:
            return f", if {self.lost[0]} or one of {len(self.lost) - 1} others is lost"
        return f", if {' or '.join(self.lost)} is lost" if self.lost else ""

    @property
    def state(self) -> str:
        """`binds in hours 3–5`, to follow the rule's name."""
        if self.broken.any():
            return f"{self.miss} {self._when(self.broken)}{self.if_lost}"
        if self.binds.any():
            return f"binds {self._when(self.binds)}"
        if math.isinf(self.least_margin):
            return "has no bound in these hours"
        return f"has at least {self.rule.amount(self.least_margin)} to spare"

    def to_dict(self) -> dict[str, Any]:
        """JSON has no infinity, so a margin is None in an hour without a bound."""
        margins = self.margin.tolist()
        return {
            "id": self.rule.id,
            "kind": str(self.rule.kind),
            "margin": [None if math.isinf(room) else round(room, 6) + 0 for room in margins],
            "shadow_price": self.price.round(9).tolist(),
        }

    def __str__(self) -> str:
        return f"{self.rule.name} {self.state}"

    def _when(self, hours: Flags) -> str:
        if self.rule.over_a_day and self.due.sum() == 1:
            return "over the day"
        listed = self.day.name_steps((np.flatnonzero(hours) + 1).tolist())
        return f"over the day that ends with {listed}" if self.rule.over_a_day else f"in {listed}"


def rules_of(case: Case) -> list[Rule]:
    """In the order of the columns of a dispatch's margins and shadow prices."""
    constraints = [_constraint_rule(case, at) for at in range(len(case.constraints))]
    return constraints + [_reserve_rule(case, at) for at in range(len(case.reserves))]


def rule_records(day: Day, dispatch: Dispatch) -> list[RuleRecord]:
    margins, prices = dispatch.rule_margin.T, dispatch.rule_price.T
    return [
        _record(day, rule, dispatch.violations, margins[at], prices[at])
        for at, rule in enumerate(rules_of(day.case))
    ]


def rule_frame(records: Sequence[RuleRecord], step: str = "hour") -> "pd.DataFrame":
    rows = [
        (record.rule.id, hour, str(record.rule.kind), margin, price)
        for record in records
        for hour, (margin, price) in enumerate(zip(record.margin, record.price, strict=True), 1)
    ]
    columns = ["rule", step, "kind", "margin", "shadow_price"]
    return pd.DataFrame(rows, columns=columns).set_index(["rule", step])


def missed_rules(problem: Problem, violations: Sequence[Violation]) -> list[RuleRecord]:
    """The rules that these violations name. A margin is given only where it is missed."""
    day, limits = problem.day, problem.limits
    scales = {(family.kind, family.ids[0]): family.scale for family in limits.rules}
    scales |= {(ViolationKind.CONSTRAINT, limit.id): limit.scale for limit in limits.daily}
    records = []
    for rule in rules_of(day.case):
        margin = np.zeros(day.hours)
        for violation in filter(rule.is_named_by, violations):
            margin[violation.hour - 1] -= violation.mw * scales[rule.kind, rule.id]
        if margin.any():
            records.append(_record(day, rule, violations, margin, np.zeros(day.hours)))
    return records


def besides_rules(case: Case, violations: Sequence[Violation]) -> list[Violation]:
    named = {(rule.kind, rule.id) for rule in rules_of(case)}
    return [each for each in violations if (each.kind, each.element) not in named]


def _record(
    day: Day, rule: Rule, violations: Sequence[Violation], margin: Floats, price: Floats
) -> RuleRecord:
    own, hours = list(filter(rule.is_named_by, violations)), np.arange(1, day.hours + 1)
    due = [block.stop for block, _ in day.day_blocks] if rule.over_a_day else hours
    return RuleRecord(
        rule,
        margin,
        price,
        due=np.isin(hours, due),
        broken=np.isin(hours, [each.hour for each in own]),
        lost=tuple(dict.fromkeys(each.outage for each in own if each.outage)),
        day=day,
    )


def without_rule(problem: Problem, rule: Rule) -> Problem:
    """The same problem with one rule lifted, so that every plan that kept it is still allowed."""
    lift = _without_reserve if rule.kind is ViolationKind.RESERVE else _without_constraint
    return replace(problem, day=replace(problem.day, case=lift(problem.case, rule.id)))


def _without_constraint(case: Case, name: str) -> Case:
    kept = [at for at, each in enumerate(case.constraints) if each.id != name]
    least, most = (
        None if table is None or not kept else table[:, kept]
        for table in (case.series.constraint_min, case.series.constraint_max)
    )
    return replace(
        case,
        constraints=tuple(case.constraints[at] for at in kept),
        constraint_terms=tuple(term for term in case.constraint_terms if term.constraint != name),
        series=replace(case.series, constraint_min=least, constraint_max=most),
    )


def _without_reserve(case: Case, name: str) -> Case:
    """It stays with no need, since its offers may still serve a reserve that includes it."""
    lifted, need_mw = [each.id == name for each in case.reserves], case.series.reserve_need_mw
    reserves = tuple(
        replace(each, mw=0.0, load_pct=0.0, wind_pct=0.0, largest_pct=0.0, deliverable=False)
        if each.id == name
        else each
        for each in case.reserves
    )
    need_mw = None if need_mw is None else np.where(lifted, 0.0, need_mw)
    return replace(case, reserves=reserves, series=replace(case.series, reserve_need_mw=need_mw))


def _constraint_rule(case: Case, number: int) -> Rule:
    constraint, series = case.constraints[number], case.series
    daily = constraint.per == "day"
    terms = [term for term in case.constraint_terms if term.constraint == constraint.id]
    power = "MWh" if daily else "MW"
    units = {"mw": power, "flow": power, "load": power, "co2": "t"}
    used = {units.get(term.quantity, "") for term in terms}
    unit = used.pop() if len(used) == 1 and any(abs(term.weight) == 1 for term in terms) else ""
    hourly = _changes(series.constraint_min, number) or _changes(series.constraint_max, number)
    bounds = "Bounds that change by the hour" if hourly else _bounds_text(constraint, unit)
    meaning = constraint.description or bounds
    return Rule(ViolationKind.CONSTRAINT, constraint.id, meaning, unit, daily)


def _bounds_text(constraint: Constraint, unit: str) -> str:
    least, most = text.number(constraint.min), text.number(constraint.max)
    if math.isinf(constraint.min):
        bounds = f"At most {most}"
    else:
        bounds = f"At least {least}" if math.isinf(constraint.max) else f"From {least} to {most}"
    return " ".join(filter(None, [bounds, unit, "a day" if constraint.per == "day" else ""]))


def _reserve_rule(case: Case, number: int) -> Rule:
    reserve = case.reserves[number]
    needs = []
    if _changes(case.series.reserve_need_mw, number):
        needs.append("an hourly need")
    elif reserve.mw:
        needs.append(text.mw(reserve.mw))
    shares = {"load": reserve.load_pct, "wind": reserve.wind_pct}
    needs += [f"{text.percent(pct)} of the {what}" for what, pct in shares.items() if pct]
    covers = [" plus ".join(needs)] if needs else []
    if reserve.largest_pct:
        share = "" if reserve.largest_pct == 100 else f"{text.percent(reserve.largest_pct)} of "
        covers.append(f"{share}the largest infeed")
    meaning = f"{reserve.direction.capitalize()}ward reserve for {text.listing(covers) or '0 MW'}"
    if math.isfinite(reserve.minutes):
        meaning += f", within {text.number(reserve.minutes)} min"
    if reserve.deliverable:
        meaning += ", that the lines can deliver"
    return Rule(ViolationKind.RESERVE, reserve.id, meaning, "MW")


def _changes(table: Floats | None, column: int) -> bool:
    return table is not None and not np.isnan(table[:, column]).all()
