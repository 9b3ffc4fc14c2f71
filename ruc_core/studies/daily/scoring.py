"""Scoring earlier plans on the actuals, for `ruc score` and `score` alike."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ruc_core.case import Case
from ruc_core.errors import Fault, InputError
from ruc_core.io import PastPlan, read_past_plan
from ruc_core.methods import CONVENTIONAL, METHODS
from ruc_core.planning import MethodName, Options, Plan, Watcher
from ruc_core.studies.daily.day_case import case_of_plan
from ruc_core.studies.daily.history import learned_from, with_actuals
from ruc_core.studies.daily.score import ScoredPlan, Scores, score_plan
from ruc_core.studies.fixed import fixed_plan
from ruc_core.studies.question import fair_options

# The plans give the day, and a score neither makes a plan nor draws a wind.
NOT_FOR_A_SCORE = ("date", "samples", "scenarios", "seed", "paths", "quantile", "wind_reserve")


def score_plans(
    grid: Case,
    given: Sequence[object],
    actuals: object,
    options: Mapping[str, Any],
    watcher: Watcher,
    *,
    to_learn: bool = False,
) -> Scores:
    """Each of `given` is a plan, its JSON or that JSON's file. `options` overrule the plans' own.

    With `to_learn`, hours that cannot join the grid's history are refused before the work starts.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if unused := [name for name in NOT_FOR_A_SCORE if name in options]:
        raise InputError(f"the option {unused[0]!r} has no effect on a score")
    Options.parse(**options)  # first, so that a typing slip needs no file read
    plans = _read(given, grid)
    parsed = Options.parse(**_own_options(plans, options) | options)
    cases = [with_actuals(case_of_plan(past), actuals) for past in plans]
    if to_learn:
        learned_from(grid, cases[0])
    methods = [METHODS.get(past.method, CONVENTIONAL) for past in plans]
    operated = fair_options(grid, methods, parsed)
    scored = []
    for past, case in zip(plans, cases, strict=True):
        plan = _rebuilt(past, case, parsed, watcher)
        if (score := score_plan(plan, operated.mode)) is None:
            file = Path(actuals).name if isinstance(actuals, str | os.PathLike) else "actuals"
            raise InputError(
                Fault("has no farm, and not all the plants or loads of any area", file)
            )
        scored.append(ScoredPlan(past.file, past.method, plan, score))
    return Scores(grid, cases[0], operated, tuple(scored))


def _read(given: Sequence[object], grid: Case) -> list[PastPlan]:
    if not given:
        raise InputError("a score needs at least one plan")
    plans = []
    for number, each in enumerate(given, start=1):
        saved = each.to_dict() if isinstance(each, Plan) else each
        plans.append(read_past_plan(saved, grid, f"plan {number}"))
    for past in plans:
        if not past.hours.same_as(plans[0].hours):
            raise InputError(Fault(f"is for other hours than {plans[0].file}", past.file))
    return plans


def _own_options(plans: list[PastPlan], given: Mapping[str, Any]) -> dict[str, Any]:
    """What the plans were made with. They are scored alike, so `given` must settle a difference."""
    own: dict[str, Any] = {}
    for past in plans:
        try:
            Options.parse(**past.options)
        except InputError as error:
            raise InputError(Fault(f'"options": {error}', past.file)) from None
        for name, value in {"co2_price": None, **past.options}.items():
            if own.setdefault(name, value) != value and name not in given:
                flag = f"--{name.replace('_', '-')}"
                cause = f"was made with another {flag} than {plans[0].file}; give {flag} for both"
                raise InputError(Fault(f"{cause}, or score each alone", past.file))
    return own


def _rebuilt(past: PastPlan, case: Case, options: Options, watcher: Watcher) -> Plan:
    """With the ranges that it promised, to which the hourly operator keeps."""
    on = past.units["on"]
    plan = fixed_plan(case, on, past.units.get("standby", 0 * on), options, watcher)
    if past.method not in METHODS or not {"low_mw", "high_mw"} <= past.units.keys() & past.stores:
        return plan
    return replace(
        plan,
        method=MethodName(past.method),
        low_mw=past.units["low_mw"],
        high_mw=past.units["high_mw"],
        store_low_mw=past.stores["low_mw"],
        store_high_mw=past.stores["high_mw"],
    )
