"""The set with a budget, against hand calculations and every choice of its faces."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from ruc_core.errors import InputError
from ruc_core.planning import Options, Problem
from ruc_core.uncertainty import (
    SetKind,
    WindSet,
    can_list,
    coverage_records,
    derated_wind,
    extreme,
    polytope,
    quantile_paths,
    regions,
    sample_winds,
    vertices,
    with_budget,
)
from tests.brute_force.budget_oracle import budget_points
from tests.uncertainty.farms import FIRST_DAY, day_number, farm_case, noisy_case

SEEDS = range(36)


def drawn(seed):
    """A one-hour set and its brute-force points. Whole MW make ties and degenerate vertices."""
    rng = np.random.default_rng(seed)
    count, budget = rng.integers(2, 5), rng.choice([0, 0.4, 1, 1, 1.5, 1.5, 2, 2, 2.7])
    forecast = np.full(count, 20.0)
    fall, rise = rng.choice([0, 4, 4, 6, 10], (2, count)).astype(float)
    low, high = forecast - fall, forecast + rise
    tied = np.arange(count) < count - (seed % 4 == 3)
    shares = rng.choice([0, 0.2, 0.5, 1], 2) if seed % 3 else (1, 1)
    total = forecast @ tied + np.array([-fall @ tied, rise @ tied]) * shares
    loose = tuple(np.flatnonzero(~tied).tolist())
    box = WindSet("", forecast[None], low[None], high[None], *total[:, None], loose=loose)
    bounds = [(tied * 1.0, *total)]
    if seed % 5 == 4:
        axes, reach = rng.normal(size=(2, tied.sum())), rng.uniform(1, 6, (2, 1, 2))
        box = replace(box, axes=axes[None], axis_low_mw=-reach[0], axis_high_mw=reach[1])
        for axis, below, above in zip(axes, *reach[:, 0], strict=True):
            axis = np.pad(axis, (0, len(loose)))
            bounds.append((axis, axis @ forecast - below, axis @ forecast + above))
    points = np.array(budget_points(forecast, low, high, budget, bounds))
    return with_budget(box, budget), points, rng


def most_in(region, weights):
    gains, sums = region.steps_mw @ weights, np.vstack([region.sums, -region.sums])
    if not region.coordinates:
        return region.origin_mw @ weights
    found = linprog(-gains, sums, np.append(region.high, -region.low), bounds=(0, 1))
    return region.origin_mw @ weights - found.fun


@pytest.mark.parametrize("seed", SEEDS)
def test_extremes_and_vertices_reach_as_far_as_brute_force_and_no_further(seed):
    wind_set, points, rng = drawn(seed)
    count = points.shape[1]
    weights = np.vstack([rng.normal(size=(60, count)), rng.integers(-1, 2, (30, count))])
    expected = (weights @ points.T).max(axis=1)
    listed, found = vertices(wind_set, 0), extreme(wind_set, 0, weights)
    assert (weights @ listed.T).max(axis=1) == approx(expected)
    assert (weights * found).sum(axis=1) == approx(expected)
    by_lp = polytope.extreme_by_lp(wind_set, 0, weights[:3])
    assert (weights[:3] * by_lp).sum(axis=1) == approx(expected[:3])
    assert all(wind_set.contains(point[None]) for point in (*listed, *found, *points))
    if wind_set.axes is None:
        totals = points.sum(axis=1)
        assert np.ravel(wind_set.range_mw()) == approx([totals.min(), totals.max()])


@pytest.mark.parametrize("seed", SEEDS)
def test_leaving_out_more_of_what_may_be_spilled_loses_no_worst_point(seed):
    wind_set, points, rng = drawn(seed)
    spillable = rng.random(points.shape[1]) < 0.7
    weights = rng.normal(size=(40, len(spillable)))
    weights = np.where(spillable, -(np.abs(weights) ** 3), weights)
    expected = (weights @ points.T).max(axis=1)
    assert (weights @ vertices(wind_set, 0, spillable).T).max(axis=1) == approx(expected)
    parts = regions(wind_set, 0, spillable)
    assert [max(most_in(part, row) for part in parts) for row in weights[:4]] == approx(
        expected[:4]
    )


def posed(case, **options):
    return Problem.pose(case, Options.parse(**options))


@pytest.mark.parametrize(
    ("budget", "least", "most"),
    [(0, 600, 600), (0.5, 525, 650), (1, 450, 700), (1.5, 400, 725), (2, 350, 750), (9, 300, 770)],
)
def test_with_a_level_only_the_budget_bounds_the_total(budget, least, most):
    """The farms may fall by 50, 100 and 150 MW, and rise by 50, 100 and, to its capacity, 20."""
    case = farm_case([[100, 200, 300]], capacity_mw=320.0)
    wind_set = posed(case, uncertainty=50, budget=budget).wind_set
    assert np.ravel(wind_set.range_mw()) == approx([least, most])
    assert wind_set.is_point == (budget == 0)
    assert wind_set.label == f"±50% of the forecast, with a budget of {budget}"


def test_a_rise_spends_its_share_of_the_room_above_the_forecast():
    case = farm_case([[100, 200, 300]], capacity_mw=320.0)
    wind_set = posed(case, uncertainty=50, budget=1.5).wind_set
    assert wind_set.contains(np.array([[75.0, 200, 320]]))
    assert not wind_set.contains(np.array([[74.9, 200, 320]]))


def test_explicit_bounds_keep_their_total():
    bounds = {"wind_low_mw": [[0, 40, 90]], "wind_high_mw": [[110, 110, 110]]}
    case = farm_case([[100] * 3], **bounds, wind_total_low_mw=[170], wind_total_high_mw=[330])
    assert np.ravel(posed(case, budget=1).wind_set.range_mw()) == approx([200, 310])
    assert np.ravel(posed(case, budget=2).wind_set.range_mw()) == approx([170, 320])


@pytest.mark.parametrize("kind", ["level", "learned", "pca"])
def test_samples_stay_inside_and_are_not_all_on_the_edge(kind):
    case = noisy_case(16)
    problem = posed(case, wind_set=kind, budget=1, date=day_number(case, 15).date)
    samples = sample_winds(problem.day, problem.wind_set, 20, seed=0)
    assert all(problem.wind_set.contains(each).all() for each in samples)
    spent = problem.wind_set.budget_spent(samples - problem.day.wind_mw)
    assert spent.max() <= 1 + 1e-9 and spent.min() < spent.max() / 2


def test_the_derated_wind_and_the_paths_are_in_the_set_and_treat_equal_farms_alike():
    problem = posed(farm_case([[200, 100, 200]]), uncertainty=50, budget=1.5)
    assert derated_wind(problem.day, problem.wind_set, None)[0] == approx([125, 100, 125])
    paths = quantile_paths(problem.day, problem.wind_set, 20)
    assert all(problem.wind_set.contains(path).all() for path in paths)


def test_coverage_counts_the_hours_within_the_budget():
    """In turn, the actuals spend 0.4, 1.2 and 2 of it."""
    case = farm_case([[100, 100]] * 24, [[90, 110], [70, 70], [50, 50]] * 8)
    for budget, met_pct in (1, 100 / 3), (1.5, 200 / 3), (2, 100):
        (record,) = coverage_records(case, [SetKind.LEVEL], [50], [FIRST_DAY], budget=budget)
        assert record.met_pct == approx([met_pct])


def test_vertices_are_listed_while_they_are_few_however_many_the_farms():
    def set_of(farms, budget):
        return posed(farm_case([np.arange(farms) + 10.0]), uncertainty=20, budget=budget).wind_set

    assert can_list(set_of(30, 2), True) and len(vertices(set_of(30, 2), 0, True)) == 435
    assert not can_list(set_of(30, 2)) and not can_list(set_of(300, 150.5), True)


@pytest.mark.parametrize("budget", [-1, "50%", "inf", "nan", "two", True])
def test_a_budget_is_a_number_from_0(budget):
    with pytest.raises(InputError, match="budget must be a number from 0 up"):
        Options.parse(budget=budget)
