"""Integer steps: a PuLP problem, solved against our own clock."""

import math
import time

import highspy
import numpy as np
import pulp

from ruc_core.errors import SolverError
from ruc_core.lp.as_pulp import to_pulp
from ruc_core.lp.cbc import run_cbc
from ruc_core.lp.highs import run_highs
from ruc_core.lp.other import run_other
from ruc_core.lp.reduction import Reduced
from ruc_core.lp.solvers import Solver
from ruc_core.lp.task import Effort, Found
from ruc_core.lp.warm import REJECTED

_State = highspy.HighsModelStatus
_NOTHING = (_State.kInfeasible, _State.kUnboundedOrInfeasible, _State.kObjectiveBound)
_AT_A_LIMIT = (_State.kTimeLimit, _State.kInterrupt, _State.kSolutionLimit, _State.kIterationLimit)


def solve_milp(model: Reduced, solver: Solver, effort: Effort) -> Found:
    if not len(model.low):
        return Found(model.fixed if model.offset < effort.cutoff else None, model.offset, True)
    deadline = time.monotonic() + effort.seconds
    if solver in (Solver.CBC, Solver.HIGHS):
        run = run_cbc if solver is Solver.CBC else _run_highs
        found = run(*to_pulp(model), effort, effort.cutoff - model.offset, deadline)
    else:
        found = run_other(model, solver, effort, deadline)
    values = found.values
    if values is not None and model.cost @ values + model.offset >= effort.cutoff:
        values = None
    bound = min(found.bound + model.offset, effort.cutoff)
    return Found(None if values is None else model.expand(values), bound, found.finished)


def _run_highs(
    problem: pulp.LpProblem,
    variables: list[pulp.LpVariable],
    effort: Effort,
    cutoff: float,
    deadline: float,
) -> Found:
    options: dict[str, float] = {"objective_bound": cutoff}
    if effort.nodes is not None:
        options["mip_max_nodes"] = effort.nodes
    solver = pulp.HiGHS(msg=False, gapRel=0.0, gapAbs=effort.gap, **options)
    solver.createAndConfigureSolver(problem)
    solver.buildSolverModel(problem)
    highs = problem.solverModel
    # PuLP does not look at whether HiGHS took each row and column.
    if (highs.getNumRow(), highs.getNumCol()) != (problem.numConstraints(), len(variables)):
        raise SolverError(REJECTED.format("a constraint or a variable"))
    highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.01))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.should_stop()))
    state = run_highs(highs)
    # Its presolve has called feasible models infeasible, so a proof may not rest on that alone.
    by_presolve = effort.nodes is None and highs.getInfo().simplex_iteration_count <= 0
    if state in _NOTHING and (by_presolve or math.isinf(cutoff)):
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.01))
        state = run_highs(highs)
    if state in _NOTHING:
        return Found(None, math.inf, True)
    if state not in (_State.kOptimal, *_AT_A_LIMIT):
        raise SolverError(f"HiGHS failed on a MILP: {highs.modelStatusToString(state)}")
    info = highs.getInfo()
    values = None
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        values = np.array(highs.getSolution().col_value)[[variable.index for variable in variables]]
    solved = state == _State.kOptimal
    if not (problem.isMIP() and info.valid):
        return Found(values, info.objective_function_value if solved else -math.inf, solved)
    return Found(values, info.mip_dual_bound, solved)
