"""A solver that fails proves nothing, and HiGHS is shared with the caller."""

import math
import os
import sys

import highspy
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Unit
from ruc_core.errors import SolverError
from ruc_core.lp import Effort, Program, Solver, SolverCrash, WarmLp, cbc, solve_milp, solvers, warm
from ruc_core.lp.highs import run_highs
from tests.evaluate.grids import make_case
from tests.lp.test_milp import cover

# It takes all three items of `cover`, for 117, where 111 is the best. CPLEX writes this status
# after any search, as PuLP has it solve the LP with the integers fixed.
WRITES_A_POOR_SOLUTION = """
import re, sys
names = ["x0000000", "x0000001", "x0000002", "constant"]
variables = "".join(f'<variable name="{name}" value="1"/>' for name in names)
with open(re.search("^write (.*)", sys.stdin.read(), re.M)[1], "w") as file:
    file.write('<s><header solutionStatusValue="1"/><linearConstraints/>')
    file.write(f"<variables>{variables}</variables></s>")
"""


@pytest.fixture
def install_cplex(tmp_path, monkeypatch):
    """Put a program called `cplex` on the path, which runs this Python code."""

    def install(code):
        (tmp_path / "cplex").write_text(f"#!{sys.executable}\n{code}\n", encoding="utf-8")
        (tmp_path / "cplex").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
        solvers.interface.cache_clear()

    yield install
    solvers.interface.cache_clear()


def test_a_program_that_only_exits_does_not_make_a_plan_optimal(install_cplex):
    install_cplex("")
    plan, right = (ruc_core.solve("six-bus", solver=name, gap=0) for name in ("cplex", "cbc"))
    assert plan.bound <= right.objective + 0.01
    assert plan.objective == approx(right.objective)
    said = "CPLEX ended with neither a solution nor a proof, so HiGHS took over that step."
    assert said in plan.notes


def test_infeasible_is_believed_where_the_program_itself_says_so(install_cplex):
    install_cplex("print('MIP - Integer infeasible.')")
    assert solve_milp(cover(), Solver.CPLEX, Effort(0, 60, cutoff=110)).bound == 110


@pytest.mark.parametrize(
    ("log", "bound"),
    [("MIP - Memory limit exceeded, integer feasible", -math.inf), ("MIP - Integer optimal", 117)],
)
def test_a_solution_is_a_bound_only_where_the_program_calls_it_optimal(install_cplex, log, bound):
    install_cplex(f"{WRITES_A_POOR_SOLUTION}print({log!r})")
    found = solve_milp(cover(), Solver.CPLEX, Effort(0, 60))
    assert (found.values.tolist(), found.bound) == ([1, 1, 1], approx(bound))


@pytest.mark.parametrize(
    "answer",
    ["", "Optimal - objective value 1", "Stopped on difficulties - objective value 17.0\n"],
)
def test_cbc_proves_nothing_by_an_answer_that_is_cut_short_or_abandoned(monkeypatch, answer):
    def run(_, folder, __):
        (folder / "answer.txt").write_text(answer, encoding="ascii")
        return 0, False, "Lower bound: 17.000"

    monkeypatch.setattr(cbc, "run_child", run)
    with pytest.raises(SolverCrash):
        solve_milp(cover(), Solver.CBC, Effort(0, 60))


def test_highs_proves_nothing_by_a_run_that_failed(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(SolverError, match="HiGHS failed"):
        solve_milp(cover(), Solver.HIGHS, Effort(0, 60))


def own_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addVariable(3, 5))
    return highs.getModelStatus(), highs.getObjectiveValue()


def test_the_callers_own_highs_solves_and_ours_may_take_turns():
    units = [Unit("cheap", "A", 0, 100, 10), Unit("dear", "A", 0, 60, 50, no_load_cost=100)]
    case = make_case(units, {"A": [150]})
    highspy.Highs.resetThreadScheduler(True)
    try:
        for threads, route in ((2, "whole"), (3, None), (2, None)):
            assert own_solve(threads) == (highspy.HighsModelStatus.kOptimal, 3)
            plan = ruc_core.solve(case, "conventional", solver="highs", route=route)
            assert plan.objective == approx(100 * 10 + 50 * 50 + 100)
    finally:
        highspy.Highs.resetThreadScheduler(True)


@pytest.mark.parametrize("may_give_up", [False, True])
def test_only_an_lp_that_may_give_up_takes_no_progress_for_no_solution(monkeypatch, may_give_up):
    def stall_in_the_interior(highs):
        by_interior = highs.getOptionValue("solver")[1] == "ipm"
        return highspy.HighsModelStatus.kUnknown if by_interior else run_highs(highs)

    monkeypatch.setattr(warm, "run_highs", stall_in_the_interior)
    program = Program()
    mw = program.variables("mw", 1)
    program.at_least("load", mw, 5)
    program.minimise(mw * 2)
    found = WarmLp(program, interior=True, may_give_up=may_give_up).solve()
    assert (found and found.objective) == (None if may_give_up else approx(10))
