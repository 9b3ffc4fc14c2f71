"""From the user's own table or function to a plan that can be judged like any other."""

import math
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from ruc_core.case import Case, known_in_advance
from ruc_core.errors import Fault, InputError, RucError, SolverError
from ruc_core.evaluate import on_table
from ruc_core.io import GivenPlan, is_frame, read_commitment
from ruc_core.methods import Method, OwnMethod
from ruc_core.planning import MethodName, Plan, Problem, Status, Watcher
from ruc_core.runtime import is_users_file
from ruc_core.studies.fixed import dispatched

_RETURNED = "the commitment returned"


def with_commitments(methods: Mapping[str, Method], problem: Problem) -> dict[str, Method]:
    """Before anything is solved, so that a fault is told at once. Files come first, for that too.

    Functions are called one at a time, in the caller's thread.
    """
    ready = dict(methods)
    own = [(key, each) for key, each in methods.items() if isinstance(each, OwnMethod)]
    for key, method in sorted(own, key=lambda item: item[1].function is not None):
        try:
            ready[key] = with_commitment(method, problem)
        except RucError as error:
            if method.function is None:
                raise
            label = f"{method} on {problem.day.date}" if problem.day.date else method.name
            raise type(error)(f"{label}: {error}") from error.__cause__
    return ready


def with_commitment(method: OwnMethod, problem: Problem) -> OwnMethod:
    """Its table is now the `GivenPlan` for these hours, and keeps every unit's rules."""
    table, name, seconds = method.table, method.name, method.seconds
    if method.function is not None:
        day, began = day_to_plan(problem), time.perf_counter()
        table, name = _returned_by(method.function, day), _RETURNED
        seconds = time.perf_counter() - began
    given = table if isinstance(table, GivenPlan) else read_commitment(table, problem.case, name)
    given = given.for_day(problem.day)
    on_table(given.on, problem.day, given.file)
    method = replace(method, table=given, function=None, seconds=seconds)
    return method.with_standby(bool(given.standby.any()))


def plan_of(method: OwnMethod, problem: Problem, watcher: Watcher) -> Plan:
    """For a method that `with_commitment` gave. Nothing was searched, so there is no bound."""
    given = method.table
    assert isinstance(given, GivenPlan)
    plan = dispatched(problem, given.on, given.standby, Watcher(cancelled=watcher.cancelled))
    return replace(
        plan,
        method=MethodName(method.name),
        status=Status.GIVEN,
        bound=math.nan,
        seconds=method.seconds,
        notes=(*given.notes, *plan.notes),
    )


def day_to_plan(problem: Problem) -> Case:
    """All that a function is shown. Its settings are the options that its plan is judged under."""
    day, options = known_in_advance(problem.day), problem.options
    settings = replace(
        day.settings,
        reserve_pct=options.reserve or 0.0,
        wind_reserve_pct=options.wind_reserve or 0.0,
        uncertainty_pct=options.uncertainty or 0.0,
    )
    return replace(day, settings=settings)


def what_was_raised(error: BaseException) -> str:
    """`raised KeyError: 'Coal' (mine.py, line 12)`, with the last line of the user's own code."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if is_users_file(frame.filename)]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    said = f": {error}" if str(error) else ""
    return f"raised {type(error).__name__}{said}{place}"


def _returned_by(function: Callable[[Case], object], day: Case) -> object:
    try:
        returned = function(day)
    except (Exception, SystemExit) as error:
        raise SolverError(f"the function {what_was_raised(error)}") from error
    if not is_frame(returned):
        what = "nothing" if returned is None else f"a {type(returned).__name__}"
        cause = "it must return a DataFrame of on and off, as `Solution.commitment()` does"
        raise InputError(Fault(f"the function returned {what}; {cause}"))
    return returned
