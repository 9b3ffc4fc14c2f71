"""Own scenarios and CVaR on seeded random grids, against a model that writes out every scenario.

It has no value at risk. CVaR is the most that any weights within probability ÷ tail make of the
costs, and so the model has a row for every order in which the scenarios can fill the tail.
"""

import functools
import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from ruc_core.methods import STOCHASTIC
from ruc_core.solver import search, solve_problem
from tests.brute_force.forced import as_a_large_fleet
from tests.brute_force.oracle import INF, Milp, Model
from tests.brute_force.random_grids import as_problem, random_grid

PROBABILITY = np.array([0.15, 0.25, 0.6])
SEEDS = (0, 1, 6, 11)  # of those whose scenarios can all be served


class Day(Model):
    """A whole day with a known wind, written into another model. Nothing may give way."""

    def __init__(self, whole, grid):
        self.var, self.le, self.eq = whole.var, whole.le, whole.eq
        super().__init__(grid, "conventional")


def risk_optimum(grid, winds, weight, tail):
    """Each day's cost has the start-up and no-load costs, which no weighting changes."""
    model = Milp()
    forecast, costs = Day(model, grid), []
    for wind in winds:
        pairs = zip(grid["farms"], wind.T.tolist(), strict=True)
        day = Day(model, grid | {"farms": [farm | {"forecast": mw} for farm, mw in pairs]})
        for own, shared in zip(
            *map(itertools.chain.from_iterable, (day.units, forecast.units)), strict=True
        ):
            model.eq(own["on"], shared["on"])
        costs.append(day.cost)
    at_risk = model.var(-INF)
    for order in map(list, itertools.permutations(range(len(winds)))):
        shares = np.diff(np.minimum(PROBABILITY[order].cumsum(), tail), prepend=0) / tail
        model.le(sum(costs[at] * each for at, each in zip(order, shares, strict=True)), at_risk)
    mean = sum(cost * each for cost, each in zip(costs, PROBABILITY, strict=True))
    model.cost = mean * (1 - weight) + at_risk * weight
    return model.optimum()


@functools.cache
def drawn(seed):
    """The grid, the options for it, and the optimum. No violation is worth its penalty."""
    grid, rng = (
        random_grid(seed, 3) | {"wind_reserve": 0, "penalty_price": 1e5},
        np.random.default_rng(seed),
    )
    forecast = np.array([farm["forecast"] for farm in grid["farms"]]).T
    winds = forecast * rng.uniform(0.3, 1.3, (len(PROBABILITY), *forecast.shape))
    winds = np.minimum(winds, [farm["capacity_mw"] for farm in grid["farms"]])
    index = pd.MultiIndex.from_product([["a", "b", "c"], [1, 2, 3]], names=["scenario", "hour"])
    table = pd.DataFrame(np.vstack(winds), index, [farm["id"] for farm in grid["farms"]])
    table["probability"] = np.repeat(PROBABILITY, 3)
    weight, tail = [100, 40, 0, 75][seed % 4], [10, 30, 55][seed % 3]
    options = {"scenario_file": table, "risk_weight": weight, "risk_tail": tail}
    return grid, options, risk_optimum(grid, winds, weight / 100, tail / 100)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_equals_the_brute_force_models(seed):
    grid, options, expected = drawn(seed)
    plan = solve_problem(as_problem(grid, solver=["highs", "cbc"][seed % 2], **options), STOCHASTIC)
    assert (plan.status, plan.violations) == ("optimal", ())
    assert plan.objective == approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", [1])
def test_a_large_fleets_plan_and_bound_bracket_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(search, "_TINY_MODEL", 0)
    as_a_large_fleet(monkeypatch)
    grid, options, expected = drawn(seed)
    plan = solve_problem(as_problem(grid, solver="highs", gap=1, **options), STOCHASTIC)
    assert plan.status == "optimal"
    assert plan.bound - 0.01 <= expected <= plan.objective + 0.01
