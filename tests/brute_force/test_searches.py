"""The searches that only larger grids reach, forced onto grids that the oracle can solve."""

import functools

import pytest
from pytest import approx

from ruc_core.methods import CERTIFIED, CONVENTIONAL, PAPER
from ruc_core.planning import Status
from ruc_core.solver import large, search, solve_problem
from tests.brute_force.forced import as_a_large_fleet
from tests.brute_force.oracle import optimum
from tests.brute_force.random_grids import as_problem, random_grid

METHODS = [CONVENTIONAL, PAPER, CERTIFIED]
SEEDS = range(12)


@functools.cache
def best(seed, method):
    return optimum(random_grid(seed), method)


def assert_brackets_the_optimum(plan, expected, gap):
    assert plan.status is Status.OPTIMAL
    assert bool(plan.violations) == (expected is None)
    if expected is not None:
        assert plan.bound - 0.01 <= expected <= plan.objective + 0.01
        assert plan.objective == approx(expected, rel=gap / (100 - gap), abs=0.01)


@pytest.fixture(autouse=True)
def no_model_is_tiny(monkeypatch):
    monkeypatch.setattr(search, "_TINY_MODEL", 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_large_fleets_plan_and_bound_bracket_the_optimum(seed, method, monkeypatch):
    as_a_large_fleet(monkeypatch)
    gap = [2, 0.1][seed % 2]
    plan = solve_problem(as_problem(random_grid(seed), gap=gap, solver="highs"), method)
    assert large.PRICING_SOLVER in {step.solver for step in plan.steps}
    assert_brackets_the_optimum(plan, best(seed, str(method)), gap)


@pytest.mark.parametrize("method", METHODS)
def test_branching_brackets_the_optimum(method):
    stages = set()
    for seed in SEEDS:
        plan = solve_problem(as_problem(random_grid(seed), gap=0.02, solver="highs"), method)
        assert_brackets_the_optimum(plan, best(seed, str(method)), 0.02)
        stages |= {step.what for step in plan.steps}
    assert "Branching on large units" in stages


@pytest.mark.parametrize("seed", SEEDS)
def test_the_whole_route_finds_the_optimum(seed):
    method, solver = METHODS[seed // 4], ["cbc", "highs", "cbc", "scip"][seed % 4]
    plan = solve_problem(as_problem(random_grid(seed), route="whole", solver=solver), method)
    assert_brackets_the_optimum(plan, best(seed, str(method)), 0)


def test_the_grids_with_a_solution_have_every_feature():
    grids = [random_grid(seed) for seed in SEEDS if best(seed, "certified") is not None]
    assert all(any(grid[name] for grid in grids) for name in ("n_1", "stores", "must_take_wind"))
    units = [unit for grid in grids for unit in grid["units"]]
    assert any(unit["energy_max_mwh"] < 1e9 for unit in units)
    assert any(unit["ramp_up_mw_per_h"] < unit["max_mw"] - unit["min_mw"] for unit in units)
