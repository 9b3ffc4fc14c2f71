import math
import tempfile
import time

import numpy as np
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from ruc_core.errors import SolverError
from ruc_core.lp import Effort, Program, Solver, WarmLp, other, reduce, solve_milp, unreduced
from ruc_core.lp.child import LOG


def cover(need=10):
    """Sizes 6, 5 and 4 at costs 7, 6 and 4, plus a constant: the best cover of 10 costs 111."""
    program = Program()
    x = program.variables("x", 3, high=1, integer=True)
    program.at_least("cover", (x * [6, 5, 4]).sum(), need)
    program.minimise((x * [7, 6, 4]).sum() + 100)
    return unreduced(program)


def market_split(constant=0):
    """Equalities over binaries, which no branch and bound settles in seconds."""
    program, weights = Program(), np.random.default_rng(0).integers(0, 100, (6, 50))
    x = program.variables("x", 50, high=1, integer=True)
    miss = program.variables("miss", (2, 6))
    program.equal("split", (x * weights).sum(1) + miss[0] - miss[1], weights.sum(1) // 2)
    program.minimise(miss.sum() + constant)
    return unreduced(program)


@pytest.mark.parametrize("solver", [Solver.CBC, Solver.HIGHS, Solver.SCIP])
class TestEachSolver:
    def test_the_bound_includes_the_constant(self, solver):
        found = solve_milp(cover(), solver, Effort(0, 60))
        assert found.values.tolist() == approx([1, 0, 1])
        assert found.bound == approx(111)

    def test_finding_nothing_below_a_cutoff_proves_only_the_cutoff(self, solver):
        found = solve_milp(cover(9.5), solver, Effort(0, 60, cutoff=110.8))
        assert found.values is None
        assert found.bound == approx(110.8)

    def test_an_infeasible_model_has_an_infinite_bound(self, solver):
        found = solve_milp(cover(16), solver, Effort(0, 60))
        assert (found.values, found.bound, found.finished) == (None, math.inf, True)

    def test_a_solution_within_the_gap_ends_a_search_that_could_not_be_finished(self, solver):
        found = solve_milp(market_split(10_000), solver, Effort(1000, 10, scale=10_000))
        assert found.finished
        assert found.bound < 10_001

    @pytest.mark.parametrize("effort", [Effort(0, 0.3), Effort(0, 60, should_stop=lambda: True)])
    def test_a_stopped_solve_is_not_finished_and_claims_no_false_bound(self, solver, effort):
        found = solve_milp(market_split(), solver, effort)
        assert not found.finished
        assert found.bound < 1


def test_every_solver_that_pulp_knows_can_be_chosen():
    assert {name for solver in Solver for name in solver.pulp_names} == set(pulp.listSolvers())


def test_a_solver_that_states_no_bound_is_believed_only_if_it_finished(monkeypatch, tmp_path):
    monkeypatch.setattr(other, "stated_bound", lambda *_: -math.inf)
    monkeypatch.chdir(tmp_path)
    (tmp_path / LOG).touch()
    done, cut_short = (
        other._solve(other._Question(model, "SCIP_PY", 0.0, math.inf, nodes, time.time() + 60))
        for model, nodes in ((cover(), None), (market_split(), 1))
    )
    assert (done.bound, done.finished) == (approx(111), True)
    assert (cut_short.bound, cut_short.finished) == (-math.inf, False)


def test_a_solvers_failure_is_told_in_its_own_words(monkeypatch):
    monkeypatch.setattr(other, "_CHILD", "raise SystemExit('Model too large for this licence')")
    with pytest.raises(SolverError, match="SCIP failed: Model too large for this licence"):
        solve_milp(cover(), Solver.SCIP, Effort(0, 60))


def test_a_row_that_highs_rejects_is_an_error_and_does_not_vanish():
    program = Program()
    x = program.variables("x", 2, high=1)
    program.at_least("huge", (x * [1e16, 1]).sum(), 1e16)
    program.minimise(x)
    with pytest.raises(SolverError, match="rejected a constraint"):
        WarmLp(program).solve()
    with pytest.raises(SolverError, match="rejected a constraint"):
        solve_milp(unreduced(program), Solver.HIGHS, Effort(0, 60))


def test_cbc_works_in_a_folder_with_a_space(tmp_path, monkeypatch):
    (tmp_path / "my files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "my files"))
    assert solve_milp(cover(), Solver.CBC, Effort(0, 60)).bound == approx(111)


@given(st.integers(0, 10**6))
def test_reducing_and_keeping_a_program_leave_its_optimum(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-2, 3, (6, 5)) * (rng.random((6, 5)) < 0.4)
    limit, cost, high = rng.integers(-1, 4, 6), rng.normal(size=5), rng.integers(0, 3, 5)
    expected = linprog(cost, matrix, limit, bounds=[(0, end) for end in high]).fun
    program = Program()
    x = program.variables("x", 5, high=9)
    kept = WarmLp(program)
    kept.solve()
    program.at_most("rows", (x * matrix).sum(1), limit)
    program.bound(x, 0, high)
    program.minimise(x * cost)
    small = reduce(program, program.low, program.high, program.integer)
    answers = [kept.solve(), small and solve_milp(small, Solver.HIGHS, Effort(0, 60))]
    for answer in answers:
        values = answer and answer.values
        assert (None if values is None else cost @ values) == approx(expected, abs=1e-6)
