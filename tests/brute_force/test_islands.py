"""Grids in several islands: seeded random ones against brute force, and one worked by hand."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core import InputError
from ruc_core.case import Bus, Case, Farm, Line, Link, Series, Settings, Store, Unit, check_case
from ruc_core.evaluate import Simulator, Verdict, audit_plan
from ruc_core.methods import CERTIFIED, CONVENTIONAL, DYNAMIC, HEDGED, METHODS, PAPER
from ruc_core.planning import Mode, Options, Problem
from ruc_core.solver import search, solve_problem
from ruc_core.uncertainty import sample_winds
from tests.brute_force.forced import as_a_large_fleet
from tests.brute_force.oracle import optimum
from tests.brute_force.quick_start_oracle import Dynamic, Hedged, quick_grid
from tests.brute_force.random_grids import as_problem, cut_apart
from tests.brute_force.sources_oracle import EveryOutcome, posed, sunny_grid
from tests.brute_force.test_hourly_data import hourly_grid, with_dear_penalty
from tests.brute_force.test_sources import assert_optimum
from tests.methods.unlisted import by_rule
from tests.studies.tiny import BASE, PEAK, run, spells, town

pytestmark = pytest.mark.slow
SEEDS = (3, 9)
SUNNY_SEEDS = (0,)


def drawn(seed):
    return cut_apart(quick_grid(seed, 2), seed)


@functools.cache
def best(seed, method):
    return optimum(drawn(seed), str(method))


@functools.cache
def solved(seed, method):
    return solve_problem(as_problem(drawn(seed), solver="highs"), method)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_optimum_equals_the_brute_force_models(seed):
    grid = drawn(seed)
    for method in CONVENTIONAL, PAPER, CERTIFIED:
        assert_optimum(solved(seed, method), best(seed, method))
    hedged = solved(seed, HEDGED)
    assert_optimum(hedged, Hedged(grid, hedged.problem.paths_mw).optimum())
    dynamic = solve_problem(as_problem(grid, solver="highs", mode="live"), DYNAMIC)
    assert_optimum(dynamic, Dynamic(grid, live=True).optimum())


@pytest.mark.parametrize("way", ["cuts", "large fleet", "whole route"])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_way_of_solving_brackets_the_optimum(seed, way, monkeypatch):
    method = [CONVENTIONAL, PAPER, CERTIFIED][(seed + len(way)) % 3]
    monkeypatch.setattr(search, "_TINY_MODEL", 0)
    if way == "large fleet":
        as_a_large_fleet(monkeypatch)
    route = "whole" if way == "whole route" else None
    plan = solve_problem(as_problem(drawn(seed), gap=0.5, route=route, solver="highs"), method)
    assert (plan.status, bool(plan.violations)) == ("optimal", best(seed, method) is None)
    assert plan.violations or plan.bound - 0.01 <= best(seed, method) <= plan.objective + 0.01


@pytest.mark.parametrize("seed", [18])  # with hourly data, it cannot be served
def test_hourly_data_and_the_other_methods_keep_to_their_islands(seed):
    grid = hourly_grid(seed, draw=drawn)
    plan = solve_problem(as_problem(grid, solver="highs"), CERTIFIED)
    assert_optimum(plan, optimum(grid, "certified"))
    certain = drawn(seed) | {"uncertainty": 0, "wind_reserve": 0}
    problem = with_dear_penalty(as_problem(certain, solver="highs", scenarios=2))
    for name in ("derated", "stochastic"):
        assert_optimum(solve_problem(problem, METHODS[name]), optimum(certain, "conventional"))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_simulator_and_the_audit_agree_with_brute_force(seed):
    grid, plan = drawn(seed), solved(seed, CONVENTIONAL)
    problem, expected = plan.problem, optimum(grid | {"wind_reserve": 0}, "conventional", plan.on)
    if expected is not None:
        outcome = Simulator(problem, plan).run(problem.day.wind_mw).outcome
        assert outcome.total_cost.sum() <= expected + 0.01
        assert outcome.violation_mwh.any() or outcome.total_cost.sum() == approx(expected, abs=0.01)
    has_ranges = optimum(grid, "certified", plan.on) is not None
    assert (audit_plan(problem, plan).verdict is Verdict.CERTIFIED) == has_ranges
    if not (safe := solved(seed, CERTIFIED)).violations:
        for wind in sample_winds(problem.day, problem.wind_set, 2, seed):
            assert Simulator(problem, safe).run(wind, Mode.HOURLY).violations == ()


@pytest.mark.parametrize("seed", SUNNY_SEEDS)
def test_uncertain_solar_and_load_stay_in_their_islands(seed):
    grid = cut_apart(sunny_grid(seed), seed)
    for method in PAPER, CERTIFIED:
        plan = solve_problem(posed(grid, solver="highs"), method)
        assert_optimum(plan, EveryOutcome(grid, str(method)).optimum())


@pytest.mark.parametrize(
    ("seed", "sunny"), [*((s, False) for s in SEEDS), *((s, True) for s in SUNNY_SEEDS)]
)
def test_the_affine_rule_serves_every_vertex(seed, sunny):
    grid = cut_apart(sunny_grid(seed), seed) if sunny else drawn(seed)
    problem = (posed if sunny else as_problem)(grid, solver="highs")
    exact = solve_problem(problem, CERTIFIED) if sunny else solved(seed, CERTIFIED)
    with by_rule():
        plan, papers = solve_problem(problem, CERTIFIED), solve_problem(problem, PAPER)
    assert "too many corners" in papers.notes[-1]
    assert {breach.rule.name for breach in CERTIFIED.validate(problem, plan)} <= {"FUEL_COST"}
    if not plan.violations:
        assert max(plan.bound, papers.bound) - 0.01 <= exact.objective <= plan.objective + 0.01


def two_islands(**changes):
    """West: 50 MW of load, coal at 10. East: 60 MW, 20 of wind, gas at 50 up to 45 MW, and oil."""
    case = Case(
        Settings(system_ratio=1.0),
        tuple(map(Bus, ["West", "East", "Town"])),
        (Line("East-Town", "East", "Town", 0.1),),
        (
            Unit("Coal", "West", 0, 200, 10),
            Unit("Gas", "East", 0, 45, 50),
            Unit("Oil", "East", 0, 30, 80, no_load_cost=100),
        ),
        Series(
            np.full((1, 1), 20.0),
            np.zeros((1, 0)),
            {"West": np.array([50.0]), "Town": np.array([60.0])},
        ),
        (Farm("Wind", "East", 40),),
    )
    return check_case(replace(case, **changes))


def plan_for(case, method, **options):
    options = Options.parse(**{"uncertainty": 50, "gap": 0, "solver": "highs", **options})
    return solve_problem(Problem.pose(case, options), METHODS[method])


AT_FORECAST = 50 * 10 + 40 * 50
AT_LOW_WIND = 50 * 10 + 45 * 50 + 5 * 80 + 100


@pytest.mark.parametrize(
    ("method", "options", "cost"),
    [
        ("conventional", {}, AT_FORECAST),
        ("conventional", {"reserve": 8}, AT_FORECAST),  # 4.8 MW of the east's 60 fit on gas
        ("conventional", {"reserve": 10}, AT_FORECAST + 100),  # 6 MW do not, whatever coal has
        ("conventional", {"wind_reserve": 10}, AT_FORECAST + 100),
        ("dynamic", {}, AT_FORECAST + 100),
        ("stochastic", {"uncertainty": 0, "reserve": 10}, AT_FORECAST + 100),
        ("derated", {}, AT_LOW_WIND),
        ("paper", {}, AT_LOW_WIND),
        ("certified", {}, AT_LOW_WIND),
    ],
)
def test_neither_power_nor_reserve_crosses_between_islands(method, options, cost):
    plan = plan_for(two_islands(), method, **options)
    assert (plan.objective, plan.violations) == (approx(cost), ())


@pytest.mark.parametrize("mode", Mode)
def test_an_island_that_falls_short_sheds_its_own_load_and_has_its_own_price(mode):
    plan = plan_for(two_islands(), "conventional")
    simulator = Simulator(plan.problem, plan)
    assert simulator.run([[20.0]], mode).price[0] == approx([10, 50, 50])
    (short,) = simulator.run([[10.0]], mode).violations
    assert (short.kind, short.element, short.mw) == ("unserved", "Town", approx(5))


def test_the_simulator_and_the_validator_count_reserve_by_island():
    plan = plan_for(two_islands(), "conventional")
    problem = Problem.pose(plan.problem.case, plan.problem.options.changed(reserve=10))
    (dip,) = Simulator(problem, plan).run([[20.0]]).violations
    assert (dip.kind, dip.mw) == ("reserve", approx(6 - 5))
    in_the_west = replace(plan, reserve_mw=np.array([[11.0, 0, 0]]), high_mw=plan.mw)
    (breach,) = CONVENTIONAL.validate(problem, in_the_west)
    assert breach.rule.name == "RESERVE"


@pytest.mark.parametrize("method", ["conventional", "paper", "certified"])
def test_a_link_brings_what_it_can_and_the_rest_is_unserved_load(method):
    case = two_islands(links=(Link("DC", "West", "East", 25),))
    assert plan_for(case, method, uncertainty=0).objective == approx(75 * 10 + 15 * 50)
    (short,) = plan_for(replace(case, units=case.units[:1]), method, uncertainty=0).violations
    assert (short.kind, short.element, short.mw) == ("unserved", "Town", approx(15))


def test_a_store_is_never_made_to_charge_from_another_islands_power():
    series = Series(np.array([[20.0, 30.0]]), np.zeros((1, 0)), {"West": np.array([50.0])})
    case = two_islands(
        units=(Unit("Coal", "West", 0, 200, 10),),
        farms=(Farm("Wind", "East", 40), Farm("West wind", "West", 60)),
        stores=(Store("Battery", "Town", 10, 10, initial_mwh=0, final_mwh=8),),
        series=series,
        settings=Settings(system_ratio=0.2),
    )
    plan = plan_for(case, "certified")  # 45 MW of wind at the least, of which the east can have 30
    assert (plan.objective, plan.violations) == (approx((50 - 15) * 10), ())


def test_the_affine_rule_keeps_the_bound_on_the_total_across_a_link():
    series = Series(np.array([[20.0, 20.0]]), np.zeros((1, 0)), two_islands().series.bus_load_mw)
    case = two_islands(
        farms=(Farm("Wind", "East", 40), Farm("West wind", "West", 40)),
        links=(Link("DC", "West", "East", 100),),
        series=series,
        settings=Settings(system_ratio=0.5),
    )
    with by_rule():
        assert plan_for(case, "certified").objective == approx((110 - 30) * 10)


def test_a_backtest_sheds_in_the_island_whose_wind_fails():
    case = town(1, actual=spells(1, 40, h6_8=20))
    far = replace(BASE, id="Far", bus="Isle", marginal_cost=5)
    loads = case.series.bus_load_mw | {"Isle": np.full(24, 10.0)}
    case = replace(
        case,
        buses=(*case.buses, Bus("Isle")),
        units=(BASE, PEAK, far),
        series=replace(case.series, bus_load_mw=loads),
    )
    summary = run(case, ["conventional:0", "certified:50", "foresight"]).summary()
    assert summary["violation_mwh"].tolist() == approx([20, 0, 0], abs=1e-3)
    fuel = [24 * 50 + 22 * 900 + 2 * lull for lull in (1000, 1300, 1300)]
    assert summary["fuel_cost"].tolist() == approx(fuel, abs=1e-3)


def test_a_plan_says_that_the_grid_is_in_islands():
    (note,) = plan_for(two_islands(), "conventional").notes
    assert "2 islands, each balanced alone: no line joins 'West' to bus 'East'" in note


def test_load_that_nothing_can_serve_is_refused_by_bus():
    with pytest.raises(InputError, match="nothing can serve the load at 'Town'"):
        two_islands(lines=())
