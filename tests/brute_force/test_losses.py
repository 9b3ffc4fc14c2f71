"""Shut-down costs, standing losses and links that lose or cost, by hand and by brute force."""

import functools

import pytest
from pytest import approx

from ruc_core import InputError
from ruc_core.case import Link, Store, Unit, check_case
from ruc_core.evaluate import Simulator
from ruc_core.methods import CERTIFIED, CONVENTIONAL, DERATED, HEDGED, METHODS, PAPER
from ruc_core.planning import Mode
from ruc_core.solver import search, solve_problem
from ruc_core.uncertainty import geometry
from tests.brute_force.forced import as_a_large_fleet
from tests.brute_force.oracle import optimum
from tests.brute_force.quick_start_oracle import Hedged, quick_grid
from tests.brute_force.random_grids import as_problem, cut_apart, with_losses
from tests.brute_force.sources_oracle import EveryOutcome, posed, sunny_grid
from tests.brute_force.test_hourly_data import assert_operators, hourly_grid, with_dear_penalty
from tests.brute_force.test_quick_start import assert_audit, assert_optimum, vertex_trajectories
from tests.evaluate.grids import make_case, pose

SEEDS = (12, 13, 17, 23, 10)  # the last cannot be served
BASE, PEAK = Unit("base", "A", 0, 100, 10), Unit("peak", "A", 0, 100, 50, no_load_cost=100)


@pytest.mark.parametrize("method", METHODS.values(), ids=str)
@pytest.mark.parametrize(("stop_cost", "objective"), [(150, 2150), (250, 2200)])
def test_a_unit_idles_where_that_is_cheaper_than_stopping(method, stop_cost, objective):
    idle = Unit("idle", "A", 0, 100, 50, no_load_cost=100, initial_h=1, shutdown_cost=stop_cost)
    problem = pose(make_case([BASE, idle], {"A": [100, 100]}))
    plan = solve_problem(problem, method)
    assert plan.objective == approx(objective)
    run = Simulator(problem, plan).run(problem.day.wind_mw)
    assert run.outcome.total_cost.sum() == approx(objective)


def test_a_store_loses_its_share_in_every_hour():
    # Of 40 MWh, 36 are left in hour 1. With 20 more, 50.4 are left for hour 2: 29.6 MW are dear.
    store = Store("s", "A", 60, 100, 40, final_mwh=0, charge_mw=20, standing_loss=0.1)
    plan = solve_problem(
        pose(make_case([BASE, PEAK], {"A": [50, 180]}, stores=[store])), CONVENTIONAL
    )
    assert plan.store_mw[:, 0] == approx([-20, 50.4])
    assert plan.objective == approx(700 + 1000 + 100 + 29.6 * 50)


def test_a_store_that_loses_more_than_it_can_charge_must_be_allowed_to_end_lower():
    store = Store("s", "A", 20, 100, 50, charge_mw=1, standing_loss=0.1)
    with pytest.raises(InputError, match=r"final_mwh.*can reach only 42\.4 MWh in 2 hours"):
        check_case(make_case([BASE], {"A": [50, 50]}, stores=[store]))


def linked(*links):
    return make_case([BASE, Unit("far", "B", 0, 100, 50)], {"A": [0], "B": [60]}, links=links)


@pytest.mark.parametrize("method", METHODS.values(), ids=str)
def test_a_link_delivers_its_share_and_is_paid_for_what_is_sent(method):
    plan = solve_problem(pose(linked(Link("dc", "A", "B", 50, 0, 0.8, 2))), method)
    assert plan.link_mw[0] == approx([50])
    assert plan.objective == approx(50 * (10 + 2) + 20 * 50)


def test_a_link_with_a_loss_needs_a_row_for_each_direction():
    with pytest.raises(InputError, match="reverse_limit_mw of 0, and add a row"):
        check_case(linked(Link("dc", "A", "B", 50, efficiency=0.8)))
    both = linked(Link("out", "A", "B", 50, 0, 0.8), Link("back", "B", "A", 50, 0, 0.8))
    assert solve_problem(pose(check_case(both)), CONVENTIONAL).objective == approx(1500)


@functools.cache
def drawn(seed):
    """In turn plain, in islands, and with hourly data."""
    kinds = quick_grid, lambda seed: cut_apart(quick_grid(seed, 2), seed), hourly_grid
    return with_losses(kinds[seed % 3](seed), seed)


@functools.cache
def solved(seed, method):
    return solve_problem(as_problem(drawn(seed), solver="highs", mode="live"), method)


@functools.cache
def best(seed, method):
    if method is HEDGED:
        return Hedged(drawn(seed), as_problem(drawn(seed)).paths_mw).optimum()
    return optimum(drawn(seed), str(method))


@pytest.mark.slow
@pytest.mark.parametrize("method", [CONVENTIONAL, PAPER, CERTIFIED, HEDGED], ids=str)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_equals_the_brute_force_models(seed, method):
    assert_optimum(solved(seed, method), best(seed, method))


@pytest.mark.slow
def test_the_seeds_use_every_feature_in_plans_that_serve_the_load():
    used = set()
    for plan in (solved(seed, CERTIFIED) for seed in SEEDS[:-1]):
        case, stops = plan.problem.case, (plan.on[:-1] & ~plan.on[1:]).any(axis=0)
        sends = [link for link, mw in zip(case.links, plan.link_mw.T, strict=True) if mw.max() > 1]
        assert not plan.violations
        used |= {"stop"} if stops @ [unit.shutdown_cost for unit in case.units] else set()
        used |= {"store" for store in case.stores if store.standing_loss}
        used |= {"loss" for link in sends if link.efficiency < 1}
        used |= {"cost" for link in sends if link.marginal_cost}
    assert used == {"stop", "store", "loss", "cost"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_searches_for_large_fleets_and_many_farms_bracket_the_optimum(seed, monkeypatch):
    problem, least = as_problem(drawn(seed), gap=1, solver="highs"), best(seed, CERTIFIED)
    monkeypatch.setattr(search, "_TINY_MODEL", 0)
    if seed % 2:
        monkeypatch.setattr(geometry, "MAX_LISTED_FARMS", -1)
    else:
        as_a_large_fleet(monkeypatch)
    plan = solve_problem(problem, CERTIFIED)
    if plan.violations:
        assert least is None or plan.status == "approximate"
    else:
        assert plan.bound - 0.01 <= least <= plan.objective + 0.01


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[:2])
def test_losses_combine_with_uncertain_solar_and_load(seed):
    grid, method = with_losses(sunny_grid(seed), seed), [PAPER, CERTIFIED][seed % 2]
    plan = solve_problem(posed(grid, solver="highs"), method)
    assert_optimum(plan, EveryOutcome(grid, str(method)).optimum())


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_when_the_forecast_holds_each_operator_finds_the_brute_force_dispatch(seed):
    grid, plan = drawn(seed) | {"wind_reserve": 0}, solved(seed, PAPER)
    assert_operators(grid, with_dear_penalty(plan.problem), plan)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_audit_agrees_with_brute_force_and_a_guarantee_holds_hour_by_hour(seed):
    assert_audit(drawn(seed), solved(seed, DERATED))
    plan = solved(seed, HEDGED)
    simulator = Simulator(with_dear_penalty(plan.problem), plan)
    for wind in vertex_trajectories(drawn(seed), seed)[::2]:
        assert plan.violations or not simulator.run(wind, Mode.HOURLY).violations
