"""One dispatch out of the first steps of several, for a day that was run in stages."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.case import Day
from ruc_core.evaluate.calls import calls_in
from ruc_core.evaluate.results import Dispatch, Outcome
from ruc_core.planning import Problem, Violation, ViolationKind, in_order
from ruc_core.validation import Commitment


def spliced(day: Day, stages: Sequence[tuple[Dispatch, int]], planned_on: Flags) -> Dispatch:
    """Each stage is a dispatch and how many of its steps were run. Together they are the `day`."""
    dispatches, steps = [each for each, _ in stages], [count for _, count in stages]

    def joined(records: Sequence[Any]) -> dict[str, Any]:
        return {
            each.name: np.concatenate(
                [getattr(it, each.name)[:count] for it, count in zip(records, steps, strict=True)]
            )
            for each in fields(records[0])
            if isinstance(getattr(records[0], each.name), np.ndarray)
        }

    violations = [
        replace(violation, hour=violation.hour + sum(steps[:at]))
        for at, dispatch in enumerate(dispatches)
        for violation in dispatch.violations
        if violation.hour <= steps[at]
    ]
    arrays = joined(dispatches)
    units = Commitment(day.units.units, arrays["on"], day.units)
    return Dispatch(
        **arrays,
        violations=in_order(violations, day),
        outcome=Outcome(**joined([each.outcome for each in dispatches])),
        calls=calls_in(day, units, planned_on, arrays["unit_mw"]),
    )


def with_reserve_spent(problem: Problem, dispatch: Dispatch, steps: Flags) -> Dispatch:
    """In these steps the upward reserves replace a trip, so what they lack is no violation."""
    upward = {"", *(each.id for each in problem.case.reserves if each.direction == "up")}

    def is_spent(each: Violation) -> bool:
        is_upward = each.kind is ViolationKind.RESERVE and each.element in upward
        return is_upward and bool(steps[each.hour - 1])

    if not any(map(is_spent, dispatch.violations)):
        return dispatch
    left = [each for each in dispatch.violations if not is_spent(each)]
    short_mwh = np.zeros(len(steps))
    for each in left:
        if each.kind is ViolationKind.RESERVE:
            short_mwh[each.hour - 1] += each.mw * problem.day.step_h
    cost = short_mwh * ViolationKind.RESERVE.weight * problem.day.penalty_price
    outcome = replace(dispatch.outcome, reserve_short_mwh=short_mwh, reserve_cost=cost)
    return replace(dispatch, violations=tuple(left), outcome=outcome)
