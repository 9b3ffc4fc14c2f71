"""A plan for a commitment that was decided elsewhere."""

from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.case import Case
from ruc_core.evaluate import on_table
from ruc_core.methods import CONVENTIONAL
from ruc_core.planning import Options, Plan, Problem, Watcher
from ruc_core.solver import solve_problem


def fixed_plan(case: Case, on: Any, standby: Any, options: Options, watcher: Watcher) -> Plan:
    problem = Problem.pose(case, options.changed(wind_reserve=0))
    return dispatched(problem, on_table(on, problem.day), np.asarray(standby, dtype=bool), watcher)


def dispatched(problem: Problem, on: Flags, standby: Flags, watcher: Watcher) -> Plan:
    """Only on, off and standby are judged, so the first dispatch found for them will do."""
    found: list[object] = []
    hasty = Watcher(watcher.on_progress, found.append, lambda: bool(found) or watcher.cancelled())
    bare = replace(problem, options=problem.options.changed(wind_reserve=0))
    plan = solve_problem(bare, CONVENTIONAL, hasty, fixed_on=on)
    return replace(plan, problem=problem, standby=standby)
