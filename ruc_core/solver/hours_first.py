"""A day in short steps is planned in hours first, since that is the quickest way to a good plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.errors import InputError, NoPlanError
from ruc_core.methods import Method
from ruc_core.planning import Plan, Problem, Watcher
from ruc_core.solver.clock import Clock
from ruc_core.solver.search import FIRST_AIM, LP_SOLVER

_TIME_FOR_HOURS = 0.3  # share of the time that is left


def on_in_hours(
    problem: Problem,
    method: Method,
    clock: Clock,
    solve: Callable[[Problem, Method, Watcher], Plan],
) -> Flags | None:
    """That plan's on/off, in the day's own steps. None if there is no plan, or none in time."""
    with clock.step("Planning in hours first", LP_SOLVER):
        try:
            hourly, limit_s = problem.in_hours(), clock.seconds_left * _TIME_FOR_HOURS
            options = replace(hourly.options, gap=100 * FIRST_AIM, time_limit=limit_s)
            watcher = Watcher(cancelled=clock.should_stop)
            plan = solve(replace(hourly, options=options), method, watcher)
        except (InputError, NoPlanError):
            return None
    return np.repeat(plan.on, problem.day.steps_per_hour, axis=0)
