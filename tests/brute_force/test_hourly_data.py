"""Every method, the simulator and the audit on seeded random grids with hourly data."""

import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from ruc_core.errors import InputError
from ruc_core.evaluate import Simulator
from ruc_core.formulation import Fleet
from ruc_core.lp import WarmLp
from ruc_core.methods import CERTIFIED, CONVENTIONAL, DERATED, DYNAMIC, HEDGED, METHODS, PAPER
from ruc_core.planning import Mode
from ruc_core.solver import search, solve_problem
from ruc_core.solver.plain_bound import whatever_pays_best
from ruc_core.uncertainty import geometry
from ruc_core.validation import Rule
from tests.brute_force import quick_start_oracle as oracle
from tests.brute_force.forced import as_a_large_fleet
from tests.brute_force.hourly_rules import is_out, with_hourly_data
from tests.brute_force.oracle import Model, optimum
from tests.brute_force.quick_start_oracle import cost_as_run, on_call, quick_grid
from tests.brute_force.random_grids import as_problem
from tests.brute_force.sources_oracle import EveryOutcome, posed, sunny_grid
from tests.brute_force.test_quick_start import assert_audit, assert_optimum, vertex_trajectories

pytestmark = pytest.mark.slow
SEEDS = (3, 6, 11, 20, 39, 5)  # the last cannot be served


def obeyable(grid, unit):
    """Whether one unit can keep all its rules, with no load to serve."""
    alone = Model(grid | {"units": [], "stores": [], "hours": 1}, "conventional")
    alone.grid, alone.hours, alone.rows = grid, range(grid["hours"]), []
    alone.unit(unit)
    return alone.optimum() is not None


@functools.cache
def hourly_grid(seed, hours=None, draw=quick_grid):
    """Without the fixed states that a unit's rules forbid."""
    grid = with_hourly_data(draw(seed, hours) if hours else draw(seed), seed)
    for unit in grid["units"]:
        if any(state is not None for state in unit["hourly"]["fixed"]) and not obeyable(grid, unit):
            unit["hourly"]["fixed"] = [None] * grid["hours"]
    return grid


@functools.cache
def solved(seed, method, hours=None, **options):
    grid = hourly_grid(seed, hours)
    return grid, solve_problem(as_problem(grid, solver="highs", **options), method)


@functools.cache
def expected(seed, method):
    grid = hourly_grid(seed)
    if method is HEDGED:
        return oracle.Hedged(grid, as_problem(grid).paths_mw).optimum()
    if method is DYNAMIC:
        return oracle.Dynamic(grid, live=True).optimum()
    if method is DERATED:
        kept = 1 - grid["system_ratio"] * grid["uncertainty"] / 100
        farms = [
            farm | {"forecast": [kept * mw for mw in farm["forecast"]]} for farm in grid["farms"]
        ]
        return optimum(grid | {"farms": farms, "wind_reserve": 0}, "conventional")
    return optimum(grid, str(method))


@pytest.mark.parametrize(
    "method", [CONVENTIONAL, DYNAMIC, DERATED, PAPER, CERTIFIED, HEDGED], ids=str
)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_equals_the_brute_force_models(seed, method):
    assert_optimum(solved(seed, method, mode="live")[1], expected(seed, method))


@pytest.mark.parametrize("method", [PAPER, CERTIFIED], ids=str)
@pytest.mark.parametrize("seed", [2, 3])
def test_hourly_data_combines_with_uncertain_solar_and_load(seed, method):
    grid = hourly_grid(seed, draw=sunny_grid)
    problem, least = posed(grid, solver="highs"), EveryOutcome(grid, str(method)).optimum()
    assert_optimum(solve_problem(problem, method), least)
    assert whatever_pays_best(problem) <= least


def with_dear_penalty(problem):
    dear = replace(problem.case, settings=replace(problem.case.settings, penalty_price=1e5))
    return replace(problem, day=dear.day())


def test_the_seeds_draw_every_feature_on_grids_that_can_be_served():
    grids = [hourly_grid(seed) for seed in SEEDS if expected(seed, CERTIFIED) is not None]
    cases = [as_problem(grid).case for grid in grids]
    for name in ("unit_max_mw", "unit_on", "unit_price", "line_limit_mw", "store_inflow_mw"):
        assert any(getattr(case.series, name) is not None for case in cases), name
    assert any(grid["n_1"] for grid in grids)
    units = [(unit, grid["hours"]) for grid in grids for unit in grid["units"]]
    out = [unit for unit, hours in units if any(is_out(unit, hour) for hour in range(hours))]
    for name in ("must_run", "initial_mw", "quick_start"):
        assert any(unit[name] for unit in out), name


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_the_stochastic_optimum_without_uncertainty_is_the_conventional_one(seed):
    grid = hourly_grid(seed) | {"uncertainty": 0, "wind_reserve": 0}
    problem = with_dear_penalty(as_problem(grid, solver="highs", scenarios=2))
    plan = solve_problem(problem, METHODS["stochastic"])
    assert_optimum(plan, optimum(grid, "conventional"))


@pytest.mark.parametrize("way", ["large fleet", "many farms", "whole route"])
@pytest.mark.parametrize("seed", SEEDS[2:4])
def test_every_way_of_solving_brackets_the_optimum(seed, way, monkeypatch):
    method = [CERTIFIED, HEDGED][seed % 2]
    problem = as_problem(hourly_grid(seed), gap=1, route="whole" if way == "whole route" else None)
    least = expected(seed, method)
    with monkeypatch.context() as patch:
        patch.setattr(search, "_TINY_MODEL", 0)
        if way == "large fleet":
            as_a_large_fleet(patch)
        patch.setattr(geometry, "MAX_LISTED_FARMS", -1 if way == "many farms" else 10)
        plan = solve_problem(problem, method)
    assert all(each.rule is Rule.FUEL_COST for each in method.validate(problem, plan))
    if plan.violations:
        assert least is None or plan.status == "approximate"
    else:
        assert plan.bound - 0.01 <= least <= plan.objective + 0.01


@pytest.mark.parametrize("seed", SEEDS[:5])
def test_the_papers_model_written_whole_prices_a_commitment_alike(seed):
    _, plan = solved(seed, PAPER, mode="live")
    model = PAPER.whole_model(plan.problem, Fleet(plan.problem, merge_twins=False), elastic=False)
    model.program.bound(model.commitment.on, plan.on, plan.on)
    model.program.minimise(model.cost)
    found = WarmLp(model.program).solve()
    assert found.objective == approx(plan.objective, abs=0.01)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_fixed_states_are_refused_exactly_where_no_schedule_has_them(seed):
    grid = with_hourly_data(quick_grid(seed, hours=5), seed, fixed=0.3)
    unit = grid["units"][seed % 3]
    try:
        problem = as_problem(grid | {"units": [unit]})
    except InputError as error:
        assert f"unit '{unit['id']}' cannot be" in str(error)
        assert not obeyable(grid, unit)
    else:
        assert obeyable(grid, unit)
        # The rough plan, too, obeys the unit whatever the relaxation wanted.
        wanted = np.random.default_rng(seed).integers(0, 2, (5, 1)).astype(float)
        rough = Fleet(problem).rounded_up(wanted)[:, 0].tolist()
        pinned = {"hourly": unit["hourly"] | {"fixed": rough}, "energy_max_mwh": np.inf}
        free = not any(is_out(unit, t) or unit["hourly"]["fixed"][t] is not None for t in range(5))
        assert free or obeyable(grid, unit | pinned)


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_when_the_forecast_holds_each_operator_finds_the_brute_force_dispatch(seed):
    grid = hourly_grid(seed) | {"wind_reserve": 0}
    problem = with_dear_penalty(as_problem(grid, solver="highs"))
    assert_operators(grid, problem, solve_problem(problem, PAPER))


def assert_operators(grid, problem, plan):
    for mode in Mode:
        model = Model(grid, "conventional")
        for unit, states, pinned in zip(grid["units"], model.units, plan.on.T, strict=True):
            free = on_call(unit) and mode is Mode.LIVE
            for state, value in () if free else zip(states, pinned, strict=True):
                model.eq(state["on"], int(value))
        run = Simulator(problem, plan).run(problem.day.wind_mw, mode)
        running = (run.outcome.total_cost - run.outcome.penalty_cost).sum()
        assert running == approx(cost_as_run(grid, run), abs=0.01)
        if (least := model.optimum()) is not None:
            assert run.outcome.total_cost.sum() == approx(least, rel=1e-4, abs=0.05)


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_an_audit_certifies_exactly_the_commitments_that_have_brute_force_ranges(seed):
    assert_audit(*solved(seed, DERATED, mode="live"))


@pytest.mark.parametrize("seed", SEEDS[1:4])
def test_hour_by_hour_a_guarantee_holds_and_any_wind_leaves_the_units_rules_whole(seed):
    grid, plan = solved(seed, HEDGED, hours=5, gap=5)
    simulator = Simulator(plan.problem, plan)
    wild = np.random.default_rng(seed).uniform(0, 35, plan.wind_mw.shape)
    inside = itertools.product(vertex_trajectories(grid, seed)[::2], [Mode.HOURLY])
    for wind, mode in [*inside, (wild, Mode.LIVE), (wild, Mode.HOURLY)]:
        run = simulator.run(wind, mode)
        assert wind is wild or plan.violations or not run.violations
        running = (run.outcome.total_cost - run.outcome.penalty_cost).sum()
        assert running == approx(cost_as_run(grid, run), abs=0.01)
