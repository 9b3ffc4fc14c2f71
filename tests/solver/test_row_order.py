"""The order of a table's rows is no part of a case, so it changes no optimum."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import ruc_core
from ruc_core.methods import METHODS
from ruc_core.solver import solve_problem
from tests.brute_force.quick_start_oracle import quick_grid
from tests.brute_force.random_grids import as_problem

TABLES = ("buses", "lines", "units", "farms", "plants", "links", "stores")


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=5)
@given(seed=st.integers(0, 500))
def test_shuffling_every_table_changes_no_optimum(method, seed):
    grid, rng = quick_grid(seed, 2), random.Random(seed)
    shuffled = {name: rng.sample(grid[name], len(grid[name])) for name in TABLES}
    shuffled["farms"] = grid["farms"][::-1]
    first, second = (
        solve_problem(as_problem(each, solver="highs", scenarios=2), METHODS[method])
        for each in (grid, grid | shuffled)
    )
    assert bool(first.violations) == bool(second.violations)
    assert second.objective == approx(first.objective, abs=0.05)


@pytest.mark.parametrize("method", ["hedged", "stochastic"])
def test_swapping_the_farms_of_six_bus_changes_no_optimum(method):
    case = ruc_core.load_case("six-bus")
    series = replace(case.series, wind_mw=case.series.wind_mw[:, ::-1], wind_actual_mw=None)
    swapped = replace(case, farms=case.farms[::-1], series=series)
    first, second = (
        ruc_core.solve(each, method=method, gap=0, scenarios=2, solver="highs").objective
        for each in (case, swapped)
    )
    assert second == approx(first, abs=0.05)
