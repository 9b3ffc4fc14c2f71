"""Which plans are re-plans of which, and the day that a plan and its re-plans make together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.case import Case, Timeline, series_columns, with_columns
from ruc_core.errors import Fault, InputError
from ruc_core.io import PastPlan
from ruc_core.studies.daily.day_case import case_of_plan, over
from ruc_core.studies.daily.horizon import hours_played, steps_to_midnight

_ORDER = "List each plan's re-plans straight after it"


@dataclass(frozen=True, eq=False)
class PlannedDay:
    """A plan and its re-plans, each with the case that it was made for and its first step.

    `case` has just the day's steps, each with the first forecast that was made for it.
    """

    plans: Sequence[PastPlan]
    cases: Sequence[Case]
    firsts: Sequence[int]
    case: Case

    @property
    def name(self) -> str:
        return " + ".join(plan.file for plan in self.plans)

    @property
    def method(self) -> str:
        return " + ".join(dict.fromkeys(plan.method for plan in self.plans))

    @classmethod
    def of(cls, plans: Sequence[PastPlan]) -> "PlannedDay":
        """It ends with the first plan, or where a re-plan runs on, at the next midnight."""
        cases, firsts = [case_of_plan(plan) for plan in plans], [0]
        steps, parts = plans[0].issued.hours, [(cases[0], 0)]
        for plan, case in zip(plans[1:], cases[1:], strict=True):
            firsts.append(hours_played(replace(plans[0].issued, hours=steps), case))
            further = plan.issued.hours[len(steps) - firsts[-1] :]
            if today := steps_to_midnight(further, case.settings):
                steps, parts = steps + further[:today], [*parts, (case, firsts[-1])]
            if firsts[-1] >= len(steps):
                cause = f"begins on the day after {plans[0].file}; score each day alone"
                raise InputError(Fault(cause, plan.file))
        return cls(plans, cases, firsts, _first_forecasts(steps, parts))


def planned_days(plans: Sequence[PastPlan]) -> list[PlannedDay]:
    """A plan that begins later than the one before it is a re-plan. Any other begins a new day.

    If no two begin together, they can only be one day, and their order does not matter.
    """
    starts = _starts(plans)
    order = np.argsort(starts) if len(set(starts)) == len(starts) else np.arange(len(plans))
    begins_a_day = np.flatnonzero(np.diff(np.take(starts, order)) <= 0) + 1
    days = [PlannedDay.of([plans[at] for at in each]) for each in np.split(order, begins_a_day)]
    for day in days:
        if not day.case.timeline.same_as(days[0].case.timeline):
            advice = f". {_ORDER}" if len(set(starts)) > 1 else ""
            raise InputError(Fault(f"is for other hours than {days[0].name}{advice}", day.name))
    return days


def _starts(plans: Sequence[PastPlan]) -> list[float]:
    """Numbers that put their first steps in order. Dated and numbered plans have no order."""
    hours = [plan.hours for plan in plans]
    if not any(each.dated for each in hours):
        return [float(each.labels[0]) for each in hours]
    if not all(each.dated for each in hours):
        return [0.0] * len(plans)
    in_utc = all(each.has_offset[0] for each in hours)
    return [float((each.utc_s if in_utc else each.seconds)[0]) for each in hours]


def _first_forecasts(steps: Timeline, parts: Sequence[tuple[Case, int]]) -> Case:
    """Each part is a plan's case, and the step of the day at which it begins."""
    (first, _), *later = parts
    case, known = over(first, steps), first.day().own_hours
    case = replace(case, units=first.units, constraints=first.constraints)
    for other, begins in later:
        end, own = min(begins + other.day().own_hours, len(steps)), series_columns(case)
        for table, columns in series_columns(other).items():
            for name, values in columns.items():
                column = own.get(table, {}).get(name, np.full(len(steps), np.nan)).copy()
                column[known:end] = values[known - begins : end - begins]
                case = with_columns(case, table, {name: column})
        known = end
    return case
