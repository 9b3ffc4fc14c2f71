"""The searches that only larger grids reach, forced onto grids that the oracle can solve."""

import functools
import math
from dataclasses import replace

import pytest
from pytest import approx

from ruc_core.case import Unit
from ruc_core.errors import InputError
from ruc_core.formulation import Fleet
from ruc_core.io import load_case
from ruc_core.lp import elastic_core, first_order
from ruc_core.methods import CERTIFIED, CONVENTIONAL, PAPER
from ruc_core.methods.certified import affine_rule
from ruc_core.planning import Status, Watcher
from ruc_core.solver import fine, large, route, search, solve_problem
from ruc_core.solver.clock import Clock
from ruc_core.uncertainty import geometry
from tests.brute_force.forced import as_a_large_fleet
from tests.brute_force.oracle import optimum
from tests.brute_force.random_grids import as_problem, random_grid
from tests.evaluate.grids import make_case, pose

METHODS = [CONVENTIONAL, PAPER, CERTIFIED]
SEEDS = range(12)
SERVED_BY_RULE = (0, 2, 3, 4, 5, 8, 11)


@functools.cache
def best(seed, method):
    return optimum(random_grid(seed), method)


def assert_brackets_the_optimum(plan, expected, gap):
    assert plan.status is Status.OPTIMAL
    assert bool(plan.violations) == (expected is None)
    if expected is not None:
        assert plan.bound - 0.01 <= expected <= plan.objective + 0.01
        assert plan.objective == approx(expected, rel=gap / (100 - gap), abs=0.01)


def solve_and_check_each_grid(method, gap):
    """Returns the stages that the solves went through."""
    stages = set()
    for seed in SEEDS:
        plan = solve_problem(as_problem(random_grid(seed), gap=gap, solver="highs"), method)
        assert_brackets_the_optimum(plan, best(seed, str(method)), gap)
        stages |= {step.what for step in plan.steps}
    return stages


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
def test_the_sifted_relaxation_brackets_the_optimum(method, monkeypatch):
    as_a_large_fleet(monkeypatch)
    monkeypatch.setattr(large, "_SMALL_CORE", 1.0)
    monkeypatch.setattr(elastic_core, "LONG_ROW", 4)
    trees, plant = [], fine.FineSearch._new_tree
    monkeypatch.setattr(fine.FineSearch, "_new_tree", lambda it: trees.append(it) or plant(it))
    solve_and_check_each_grid(method, gap=0.02)
    assert trees


@pytest.mark.parametrize("method", METHODS)
def test_rounding_by_estimates_alone_brackets_the_optimum(method, monkeypatch):
    as_a_large_fleet(monkeypatch)
    monkeypatch.setattr(large, "_SLOW_CORE_ROWS", 0)
    assert "Rounding by estimates" in solve_and_check_each_grid(method, gap=0.1)


@pytest.mark.parametrize("gap", [0.01, 30])
@pytest.mark.parametrize("seed", SEEDS)
def test_with_many_sources_the_rule_goes_first_and_the_bound_stays_exact(seed, gap, monkeypatch):
    as_a_large_fleet(monkeypatch)
    monkeypatch.setattr(route, "_MANY_SOURCES", 0)
    monkeypatch.setattr(geometry, "MAX_LISTED_FARMS", -1)
    plans, problem = [], as_problem(random_grid(seed), gap=gap)
    plan = solve_problem(problem, CERTIFIED, Watcher(on_plan=plans.append))
    assert_brackets_the_optimum(plan, best(seed, str(CERTIFIED)), gap)
    assert all(each.bound - 0.01 <= plan.objective for each in plans)
    assert seed not in SERVED_BY_RULE or affine_rule.NOTE in plans[0].notes


def test_a_first_estimate_that_proves_nothing_does_not_end_the_search_for_a_bound(monkeypatch):
    as_a_large_fleet(monkeypatch)
    bounds, proven = iter([-math.inf]), first_order.dual_bound
    monkeypatch.setattr(first_order, "dual_bound", lambda *given: next(bounds, proven(*given)))
    problem = pose(load_case("six-bus"), gap=5)
    model = CERTIFIED.model(problem, Fleet(problem, merge_twins=True), elastic=False)
    clock = Clock("test", 60, Watcher())
    found = large.LargeSearch(CERTIFIED, model, problem.options.solver, clock, lambda _: None)
    assert found.relax()
    assert found.bound > 0


@pytest.mark.parametrize("method", METHODS)
def test_a_large_fleet_in_short_steps_is_planned_in_hours_first(method, monkeypatch):
    as_a_large_fleet(monkeypatch)
    plan = solve_problem(half_hourly_peak(), method)
    stages = [step.what for step in plan.steps]
    # The hourly mean needs no turbine, so that plan has to be mended before any bound is sought.
    assert stages[:3] == [
        "Planning in hours first",
        "Completing a plan",
        "Solving for the units in doubt",
    ]
    assert plan.on[:, 1].tolist() == [False, True, False, False]
    assert plan.objective == approx((80 + 100 + 80 + 80) * 10 / 2 + 10 * 50 / 2 + 30)


def half_hourly_peak():
    turbine = Unit("turbine", "A", 5, 20, 50, startup_cost=30, initial_h=-1, min_up_h=0.5)
    case = make_case([Unit("base", "A", 0, 100, 10), turbine], {"A": [80, 110, 80, 80]})
    return pose(replace(case, settings=replace(case.settings, step_minutes=30)))


def test_a_large_fleets_slight_contradiction_is_named_without_the_exact_search(monkeypatch):
    as_a_large_fleet(monkeypatch)
    monkeypatch.delattr(search.Search, "_hand_over_to")
    stuck = Unit("dam", "A", 0, 9, 0, ramp_down_mw_per_h=0, initial_h=1, initial_mw=1.0001)
    units = [Unit("base", "A", 0, 100, 10), replace(stuck, must_run=True, energy_max_mwh=4)]
    with pytest.raises(InputError, match="No schedule obeys the units'"):
        solve_problem(pose(make_case(units, {"A": [50] * 4})), CONVENTIONAL)


@pytest.mark.parametrize("method", METHODS)
def test_branching_brackets_the_optimum(method):
    assert "Branching on large units" in solve_and_check_each_grid(method, gap=0.02)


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
