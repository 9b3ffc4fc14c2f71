"""`two-stage` against the model that writes out every day, on seeded random grids.

The quick seeds are ones on which it is cheaper than `certified`, so that the exact search decides.
For a longer run: `RUC_SEEDS=0:40 make test ARGS=tests/brute_force/test_two_stage.py`.
"""

import functools
import os

import pytest
from pytest import approx

from ruc_core.formulation import fleet
from ruc_core.methods import CERTIFIED, TWO_STAGE
from ruc_core.methods.two_stage.recourse import Recourse
from ruc_core.solver import search, solve_problem
from tests.brute_force.rule_grids import ruled_problem, tightened
from tests.brute_force.two_stage_oracle import (
    EveryDay,
    budget_grid,
    load_grid,
    plain_grid,
    rule_grid,
)
from tests.methods.unlisted import by_search

QUICK = [(plain_grid, 15), (plain_grid, 27), (rule_grid, 43), (budget_grid, 21), (load_grid, 0)]
ASKED = os.environ.get("RUC_SEEDS")
SEEDS = range(*map(int, ASKED.split(":"))) if ASKED else ()
GRIDS = [(draw, seed) for draw in dict(QUICK) for seed in SEEDS] or QUICK


@functools.cache
def optimum(draw, seed):
    return EveryDay(draw(seed)).optimum()


@functools.cache
def solved(draw, seed):
    return solve_problem(ruled_problem(draw(seed)), TWO_STAGE)


def assert_optimum(plan, expected):
    assert bool(plan.violations) == (expected is None)
    if expected is not None:
        assert plan.status == "optimal"
        assert (plan.bound, plan.objective) == approx((expected, expected), abs=0.02)


def test_the_quick_seeds_draw_every_feature():
    grids = [draw(seed) for draw, seed in QUICK]
    for name in ("n_1", "stores", "links", "constraints", "reserves", "fuels", "budget"):
        assert any(grid.get(name) for grid in grids), name


@pytest.mark.parametrize(("draw", "seed"), GRIDS)
def test_it_equals_brute_force_and_is_never_above_certified(draw, seed):
    plan, certified = solved(draw, seed), solve_problem(ruled_problem(draw(seed)), CERTIFIED)
    assert_optimum(plan, optimum(draw, seed))
    if not certified.violations:
        assert plan.objective < certified.objective + (0.01 if ASKED else -1)


@pytest.mark.parametrize(("draw", "seed"), GRIDS if ASKED else QUICK[1:4:2])
def test_the_exact_search_finds_the_days_that_a_local_search_misses(draw, seed, monkeypatch):
    monkeypatch.setattr(Recourse, "local_worst", lambda self, days: self.estimate(days[0]))
    assert_optimum(solve_problem(ruled_problem(draw(seed)), TWO_STAGE), optimum(draw, seed))


@pytest.mark.parametrize(("draw", "seed"), [QUICK[0], QUICK[3]])
def test_it_is_exact_where_the_vertices_cannot_be_listed(draw, seed):
    with by_search():
        assert_optimum(solve_problem(ruled_problem(draw(seed)), TWO_STAGE), optimum(draw, seed))


@pytest.mark.parametrize("way", ["guided", "large", "whole"])
def test_every_search_brackets_the_optimum_within_the_gap(way, monkeypatch):
    monkeypatch.setattr(search, "_TINY_MODEL", 0)
    monkeypatch.setattr(fleet, "LARGE_FLEET", 0 if way == "large" else 100)
    problem = ruled_problem(plain_grid(27), gap=1, route="whole" if way == "whole" else None)
    plan = solve_problem(problem, TWO_STAGE)
    assert (plan.status, plan.violations) == ("optimal", ())
    assert plan.bound - 0.02 <= optimum(plain_grid, 27) <= plan.objective + 0.02
    assert plan.gap_percent <= 1


def test_a_plan_says_so_if_only_the_corners_are_proven():
    with_a_cable, with_a_store = solved(rule_grid, 21), solved(plain_grid, 15)
    assert "days at the corners" in with_a_cable.approximations[0]
    assert not with_a_store.approximations


def test_a_given_commitment_costs_what_its_worst_day_does():
    problem = ruled_problem(grid := plain_grid(27))
    on = solve_problem(problem, CERTIFIED).on
    plan = solve_problem(problem, TWO_STAGE, fixed_on=on)
    assert (plan.on == on).all()
    assert_optimum(plan, EveryDay(grid).pin(on).optimum())


def test_rules_that_cannot_be_met_give_way_by_as_little_as_possible():
    plan = solve_problem(ruled_problem(grid := tightened(rule_grid(78))), TWO_STAGE)
    given_way = sum(each.mw * each.kind.weight for each in plan.violations)
    assert plan.status == "optimal"
    assert given_way == approx(EveryDay(grid, elastic=True).least_violation(), abs=0.01)
    assert given_way > 1
