"""Uncertain solar and load on seeded random grids."""

import functools

import highspy
import numpy as np
import pytest
from pytest import approx

from ruc_core.evaluate import Simulator, Verdict, audit_plan
from ruc_core.methods import CERTIFIED, CONVENTIONAL, DERATED, DYNAMIC, HEDGED, PAPER, STOCHASTIC
from ruc_core.planning import Mode
from ruc_core.solver import solve_problem, write_model
from ruc_core.uncertainty import error_scenarios, sample_winds
from ruc_core.validation import wind_rules
from tests.brute_force.oracle import optimum
from tests.brute_force.sources_oracle import (
    EveryOutcome,
    Hedged,
    points,
    posed,
    signs,
    sunny_grid,
    turned_out,
)
from tests.methods.unlisted import by_rule

SEEDS = (0, 1, 2, 5, 8, 9, 11)  # those whose brute force is quick


@functools.cache
def solved(seed, method):
    return solve_problem(posed(sunny_grid(seed), solver="highs"), method)


@functools.cache
def certified_optimum(seed):
    return EveryOutcome(sunny_grid(seed), "certified").optimum()


def assert_optimum(plan, expected):
    assert plan.status == "optimal"
    assert bool(plan.violations) == (expected is None)
    assert expected is None or plan.objective == approx(expected, abs=0.01)


def at_one_point(grid, point_mw, on=None):
    """The least cost of a day that is known to turn out so, with the forecast's reserve."""
    known = turned_out(grid, dict(enumerate(point_mw * signs(grid))))
    peaks = [np.sum(list(each["load"].values()), axis=0).max() for each in (grid, known)]
    reserve = grid["reserve"] * float(peaks[0] / peaks[1])
    return optimum(known | {"wind_reserve": 0, "reserve": reserve}, "conventional", on)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_certified_optimum_equals_the_brute_force_models(seed):
    assert_optimum(solved(seed, CERTIFIED), certified_optimum(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_papers_optimum_equals_the_brute_force_models(seed):
    assert_optimum(solved(seed, PAPER), EveryOutcome(sunny_grid(seed), "paper").optimum())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_hedged_optimum_equals_the_brute_force_models(seed):
    grid, plan = sunny_grid(seed), solved(seed, HEDGED)
    assert_optimum(plan, Hedged(grid, plan.problem.paths_mw * signs(grid)).optimum())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rivals_prepare_for_the_highest_net_load(seed):
    grid = sunny_grid(seed)
    assert_optimum(solved(seed, DYNAMIC), EveryOutcome(grid, "conventional").optimum())
    derated = solved(seed, DERATED)
    lowest = [min(np.array(points(grid, hour)) @ signs(grid)) for hour in range(grid["hours"])]
    assert derated.problem.derated_mw.sum(axis=1) == approx(lowest)
    assert_optimum(derated, at_one_point(grid, derated.problem.derated_mw))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_affine_rule_is_safe_and_brackets_the_optimum(seed):
    problem, expected = posed(sunny_grid(seed), solver="highs"), certified_optimum(seed)
    with by_rule():
        plan = solve_problem(problem, CERTIFIED)
    if plan.violations:
        assert expected is None or plan.status == "approximate"
        return
    assert plan.bound - 0.01 <= expected <= plan.objective + 0.01
    # Every vertex is served. The rule may overstate the fuel.
    assert {breach.rule.name for breach in CERTIFIED.validate(problem, plan)} <= {"FUEL_COST"}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_simulator_matches_the_brute_force_dispatch(seed):
    grid, plan = sunny_grid(seed), solved(seed, CERTIFIED)
    simulator, problem = Simulator(plan.problem, plan), plan.problem
    for point in sample_winds(problem.day, problem.wind_set, 2, seed):
        outcome = simulator.run(point).outcome
        if (expected := at_one_point(grid, point, plan.on)) is not None:
            assert outcome.total_cost.sum() == approx(expected, abs=0.01)
        if not plan.violations:
            assert simulator.run(point, Mode.HOURLY).violations == ()
            assert simulator.run(point, Mode.LIVE).point_mw == approx(point)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_audit_certifies_exactly_the_commitments_that_have_brute_force_ranges(seed):
    grid, plan = sunny_grid(seed), solved(seed, CONVENTIONAL)
    found, model = audit_plan(plan.problem, plan), EveryOutcome(grid, "certified")
    for states, pinned in zip(model.units, plan.on.T, strict=True):
        for state, value in zip(states, pinned, strict=True):
            model.eq(state["on"], int(value))
    assert (found.verdict is Verdict.CERTIFIED) == (model.optimum() is not None)
    if found.verdict is Verdict.FAILS:
        assert at_one_point(grid, found.failure.point_mw, plan.on) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_mixing_dispatches_misses_no_vertex_that_breaks_a_plan(seed, monkeypatch):
    """A plan for a narrower set, validated against the whole one."""
    grid = sunny_grid(seed)
    narrower = grid | {"load_pct": grid["load_pct"] * 0.7, "solar": grid["solar"] * 0.7}
    plan = solve_problem(posed(narrower, solver="highs"), CERTIFIED)

    def breaches():
        return [(each.rule, each.hour) for each in CERTIFIED.validate(posed(grid), plan)]

    solving_each = breaches()
    monkeypatch.setattr(wind_rules, "_MOST_SOLVED", 0)
    assert breaches() == solving_each
    assert solving_each


@pytest.mark.parametrize("seed", (2, 11))
def test_the_papers_whole_model_has_the_same_optimum(seed, tmp_path):
    write_model(posed(sunny_grid(seed)), PAPER, file := tmp_path / "whole.mps", whole=True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == approx(solved(seed, PAPER).objective, abs=0.01)


@pytest.mark.parametrize("seed", (0, 2, 3))  # no scenario of these has to give way
def test_a_stochastic_plan_costs_the_mean_of_its_scenarios(seed):
    grid = sunny_grid(seed)
    problem = posed(grid, solver="highs", scenarios=2)
    plan = solve_problem(problem, STOCHASTIC)
    costs = [
        at_one_point(grid, each, plan.on)
        for each in error_scenarios(problem.day, problem.wind_set, 2, 0)
    ]
    assert plan.objective == approx(np.mean(costs), abs=0.01)


def test_the_seeds_draw_every_feature():
    grids = [sunny_grid(seed) for seed in SEEDS]
    for name in ("n_1", "stores", "must_take_wind", "tied", "farms"):
        assert {bool(grid[name]) for grid in grids} == {True, False}, name
    assert sum(certified_optimum(seed) is not None for seed in SEEDS) > len(SEEDS) / 2
