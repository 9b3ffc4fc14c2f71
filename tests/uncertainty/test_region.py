"""The regions that a search for the worst vertex works on."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from ruc_core.uncertainty import Region, WindSet, regions, vertices


def most_by_lp(region, weights):
    sums, bounds = np.vstack([region.sums, -region.sums]), np.append(region.high, -region.low)
    return [-linprog(-row, sums, bounds, bounds=(0, 1)).fun for row in weights]


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_on_a_weighted_sum_is_reached_with_one_sum_and_holds_after_a_cut(seed):
    rng = np.random.default_rng(seed)
    sums, inside = rng.integers(-2, 4, (1, 7)).astype(float), rng.uniform(0, 1, 7)
    room = rng.choice([0, 0.5, 20], 2)
    region = Region(np.zeros(7), np.eye(7), sums, sums @ inside - room[0], sums @ inside + room[1])
    weights, direction = rng.normal(size=(4, 7)), rng.normal(size=7)
    assert region.most(weights) == approx(most_by_lp(region, weights))
    halves = region.split(direction, direction @ inside)
    exact = np.array([most_by_lp(half, weights) for half in halves])
    assert exact.max(axis=0) == approx(region.most(weights))
    assert (np.array([half.most(weights) for half in halves]) >= exact - 1e-9).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_regions_hold_the_worst_vertex_of_any_cost_that_spilling_cannot_raise(seed):
    rng = np.random.default_rng(seed)
    forecast, swing = rng.uniform(20, 50, (1, 5)), rng.uniform(0, 20, (1, 5))
    total, spread = forecast.sum(axis=1), rng.choice([0.2, 0.7, 1]) * swing.sum()
    box = forecast, forecast - swing, forecast + swing
    wind_set, spillable = WindSet.of("", *box, total - spread, total + spread), rng.random(5) < 0.5
    slopes = rng.normal(size=(20, 5))
    slopes[:, spillable] = -np.abs(slopes[:, spillable])
    found = [
        slopes @ region.origin_mw + region.most(slopes @ region.steps_mw.T)
        for region in regions(wind_set, 0, spillable)
    ]
    assert np.max(found, axis=0) == approx((slopes @ vertices(wind_set, 0).T).max(axis=1))
