"""Every method that takes a set, with a budget, on seeded random grids."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case import Line, Unit
from ruc_core.evaluate import Verdict, audit_plan, stress_presets
from ruc_core.methods import CERTIFIED, CONVENTIONAL, DYNAMIC, HEDGED, PAPER
from ruc_core.solver import solve_problem
from ruc_core.uncertainty import geometry
from tests.brute_force.quick_start_oracle import quick_grid
from tests.brute_force.random_grids import as_problem, with_many_farms
from tests.brute_force.sources_oracle import EveryOutcome, Hedged, posed, signs, sunny_grid
from tests.brute_force.test_sources import assert_optimum
from tests.evaluate.grids import make_case, pose
from tests.methods.unlisted import by_rule, by_search

SEEDS = (0, 2, 11, 25)  # those whose brute force is quick


def budget_grid(seed):
    """With solar and load or, for an odd seed, three farms alone. Every third keeps a total."""
    grid = sunny_grid(seed) | {"budget": [1, 1.5, 1.3, 2, 0.6, 2, 2.4][seed % 7]}
    if seed % 2:
        certain = [plant for plant in grid["plants"] if not plant.get("uncertain")]
        grid = with_many_farms(grid, seed, 3)
        grid |= {"areas": dict.fromkeys(grid["buses"], ""), "uncertainty": 60}
        grid |= {"plants": certain, "solar": 0, "load_pct": 0}
    return grid


@functools.cache
def optimum(seed, method):
    return EveryOutcome(budget_grid(seed), method).optimum()


def problem_of(seed):
    return posed(budget_grid(seed), solver="highs")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_certified_optimum_equals_brute_force_whether_listed_or_searched(seed):
    assert_optimum(solve_problem(problem_of(seed), CERTIFIED), optimum(seed, "certified"))
    with by_search():
        assert_optimum(solve_problem(problem_of(seed), CERTIFIED), optimum(seed, "certified"))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_papers_and_the_dynamic_optimum_equal_brute_force(seed):
    assert_optimum(solve_problem(problem_of(seed), PAPER), optimum(seed, "paper"))
    assert_optimum(solve_problem(problem_of(seed), DYNAMIC), optimum(seed, "conventional"))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_hedged_optimum_equals_brute_force(seed):
    grid, plan = budget_grid(seed), solve_problem(problem_of(seed), HEDGED)
    assert_optimum(plan, Hedged(grid, plan.problem.paths_mw * signs(grid)).optimum())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_affine_rule_is_safe_and_brackets_the_optimum(seed):
    problem, expected = problem_of(seed), optimum(seed, "certified")
    with by_rule():
        plan = solve_problem(problem, CERTIFIED)
    if plan.violations:
        assert expected is None or plan.status == "approximate"
    else:
        assert plan.bound - 0.01 <= expected <= plan.objective + 0.01
        assert {breach.rule.name for breach in CERTIFIED.validate(problem, plan)} <= {"FUEL_COST"}


@pytest.mark.parametrize("seed", SEEDS)
def test_an_audit_certifies_exactly_the_commitments_that_have_brute_force_ranges(seed):
    plan = solve_problem(problem := problem_of(seed), CONVENTIONAL)
    found, model = audit_plan(problem, plan), EveryOutcome(budget_grid(seed), "certified")
    for states, pinned in zip(model.units, plan.on.T, strict=True):
        for state, value in zip(states, pinned, strict=True):
            model.eq(state["on"], int(value))
    assert (found.verdict is Verdict.CERTIFIED) == (model.optimum() is not None)
    made_from_the_set = stress_presets(problem).keys() & {"opposed", "high", "low"}
    for name in made_from_the_set:
        assert problem.wind_set.contains(stress_presets(problem)[name].wind_mw).all()


@pytest.mark.parametrize(("seed", "budget", "method"), [(4, 2, CERTIFIED)])
def test_searching_fourteen_farms_gives_what_listing_gives(seed, budget, method, monkeypatch):
    grid = with_many_farms(quick_grid(seed, 2), seed, 14) | {"uncertainty": 90}
    problem = as_problem(grid, solver="highs", budget=budget)
    monkeypatch.setattr(geometry, "MAX_BUDGET_VERTICES", np.inf)
    listed = solve_problem(problem, method)
    with by_search():
        searched = solve_problem(problem, method)
    assert (searched.status, searched.notes) == ("optimal", listed.notes)
    assert searched.objective == approx(listed.objective, abs=0.02)
    assert method.validate(problem, searched) == []


def test_the_worst_of_forty_farms_is_found_where_climbing_would_stop():
    """The far farms may each lose 10 MW, but their line is full until they have lost 60 MW.

    The near ones may each lose 4 MW. A budget of 12.5 takes 125 − 60 MW from the far ones,
    which is more than the 50 MW from the near ones. The town then has 435 MW for its 520.
    """
    near, far = ([f"{side} {at}" for at in range(20)] for side in ("near", "far"))
    lines = [Line("corridor", "hills", "town", 0.1, 340)]
    for buses, hub in (near, "town"), (far, "hills"):
        lines += [Line(bus, bus, hub, 0.1) for bus in buses]
    units = [Unit("coal", "town", 0, 50, 10), Unit("gas", "town", 0, 200, 50, no_load_cost=70)]
    wind = {bus: [8] for bus in near} | {bus: [20] for bus in far}
    case = make_case(units, {"town": [520]}, wind=wind, lines=lines)
    problem = pose(case, reserve=0, wind_reserve=0, budget=12.5)
    assert not problem.corners.can_list
    plan = solve_problem(problem, CERTIFIED)
    assert (plan.status, plan.notes, plan.violations) == ("optimal", (), ())
    assert plan.objective == approx(50 * 10 + 35 * 50 + 70)


def test_farms_at_one_bus_each_spend_the_budget():
    """Either farm may lose 20 MW. Counted as one farm, they would lose 40."""
    case = make_case([Unit("coal", "A", 0, 100, 10)], {"A": [100]}, wind={"A": [40], "B": [40]})
    case = replace(case, farms=tuple(replace(farm, bus="A") for farm in case.farms))
    plan = solve_problem(pose(case, reserve=0, budget=1), CERTIFIED)
    assert plan.objective == approx(40 * 10)
    assert plan.problem.corners.vertices(0, True).tolist() == [[20, 40], [40, 20]]
