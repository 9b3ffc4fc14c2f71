from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ruc_core
from ruc_core.case.elements import Farm, Line, Store, Unit
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.methods.conventional import CONVENTIONAL
from ruc_core.methods.paper.method import PAPER
from ruc_core.planning.plan import Status
from ruc_core.solver.route import solve_problem
from tests.evaluate.grids import by_hour, make_case, pose

METHODS = [CONVENTIONAL, PAPER, CERTIFIED]


@pytest.mark.parametrize("states", [(-5, 5), (5, -5)])
def test_a_running_twin_without_minimum_times_needs_no_start(states):
    rules = {"startup_cost": 500, "min_up_h": 0, "min_down_h": 0}
    units = [Unit(str(h), "A", 0, 100, 10, initial_h=h, **rules) for h in states]
    plan = solve_problem(pose(make_case(units, {"A": [50]})), CONVENTIONAL)
    assert (plan.objective, plan.status) == (approx(500), Status.OPTIMAL)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_the_widest_gap_accepts_no_avoidable_violation(solver):
    """Only 19 + 59 makes 78."""
    units = [Unit(str(mw), "A", mw, mw, 10) for mw in (19, 47, 59, 62, 65)]
    problem = pose(make_case(units, {"A": [78] * 13}), gap=100, solver=solver)
    plan = solve_problem(problem, CONVENTIONAL)
    assert not plan.violations
    assert plan.objective == approx(13 * 780)


@pytest.mark.parametrize("method", [PAPER, CERTIFIED])
def test_a_store_refills_only_with_power_that_exists(method):
    """Up to 28 + 2.8 MWh of wind has no load. Giving 1 MWh makes room for the forecast's 2."""
    case = make_case(
        [Unit("idle", "A", 50, 60, 10)],
        {"A": [0, 0]},
        wind={"A": [20, 2]},
        stores=[Store("full", "A", 10, 20, 20, charge_efficiency=0.5)],
        settings={"must_take_wind": True},
    )
    assert solve_problem(pose(case), method).violation_mwh == approx(30.8 + 1 - 2, abs=1e-4)


@pytest.mark.parametrize(("method", "drawn"), list(zip(METHODS, [10, 30, 10], strict=True)))
def test_a_unit_ramps_up_to_zero_before_it_stops(method, drawn):
    """The pump earns 20 a MWh, and draws only its ramp of 10 MW before it makes way for load.

    The paper ramps from the output at the forecast, and prices the whole range.
    """
    pump = Unit("pump", "A", -30, -5, 30, ramp_up_mw_per_h=10)
    case = make_case([Unit("base", "A", 0, 100, 10), pump], {"A": [50, 100]})
    assert solve_problem(pose(case), method).objective == approx(1500 - 20 * drawn)


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_ramps_down_from_zero_when_it_starts(method):
    pump = Unit("pump", "A", -30, -25, 30, ramp_down_mw_per_h=27, initial_h=-1)
    case = make_case([Unit("base", "A", 0, 100, 10), pump], {"A": [50]})
    assert solve_problem(pose(case), method).objective == approx(500 - 20 * 27)


def test_a_store_does_not_move_a_paper_plans_shortage_into_an_hour_that_declares_less():
    case = Path(__file__).parents[1] / "io" / "native" / "version_1"
    plan = ruc_core.solve(case, "paper", n_1=True, uncertainty=90, reserve=30)
    for hour, unserved_mw in enumerate(plan.unserved_mw.sum(axis=1), start=1):
        declared = [v.mw for v in plan.violations if v.hour == hour and v.kind == "unserved"]
        assert unserved_mw <= sum(declared) + 1e-4
    assert plan.unserved_mw.sum() > 1


def test_the_cheapest_plan_is_found_among_those_that_must_violate():
    units = [
        Unit("G0", "B1", 23, 162, 37),
        Unit("G1", "B2", 61, 163, 15),
        Unit("G3", "B1", 0, 29, 98),
        Unit("G4", "B0", 20, 60, 59),
    ]
    load = {
        "B0": [42.4, 32.9, 41.3, 44.7],
        "B1": [97.8, 75.9, 95.3, 103.1],
        "B2": [119.6, 92.7, 116.5, 126.0],
    }
    case = make_case(units, load, lines=[Line("L1", "B0", "B1", 0.21)])
    case = by_hour(case, unit_on=[[None, None, None, 0], None, None, None])
    plan = solve_problem(pose(case, gap=1), CERTIFIED)
    # G0 serves its island for three hours, G3 and G4 run flat out in the fourth, and G1 serves B2.
    assert plan.objective == approx(385.6 * 37 + 29 * 98 + 60 * 59 + 454.8 * 15, abs=0.01)
    assert plan.status == "optimal"


def test_the_papers_worst_fuel_passes_validation_among_too_many_corners_to_try():
    prices = [0, 0, 0, 0, 3, 0, 3, -5, 0, -25]
    capacities = [35, 19, 26, 18, 40, 31, 40, 18, 25, 43]
    forecast = [5.4, 10.8, 11.8, 14.8, 30.7, 14.4, 40, 8.5, 12.5, 30.3]
    units = [Unit("G0", "B", 10, 198, 12), Unit("G5", "B", 16, 187, 22), Unit("G4", "B", 0, 81, 41)]
    case = make_case(units, {"B": [595.6]})
    farms = tuple(
        Farm(f"W{at}", "B", mw, marginal_cost=price)
        for at, (mw, price) in enumerate(zip(capacities, prices, strict=True))
    )
    case = replace(case, farms=farms, series=replace(case.series, wind_mw=np.array([forecast])))
    plan = solve_problem(pose(case, uncertainty=10, load_uncertainty=5), PAPER)
    # Gas at 41 is marginal. The total falls by 8% of 179.2 MW: first the subsidised farms by a
    # tenth, then the free ones by a tenth, and the rest at the farms that cost 3.
    wind = {-25: 27.27, -5: 7.65, 0: 62.73, 3: 164.864 - 27.27 - 7.65 - 62.73}
    gas_mw = 595.6 * 1.05 - 164.864 - 198 - 187
    fuel = 198 * 12 + 187 * 22 + gas_mw * 41 + sum(price * mw for price, mw in wind.items())
    assert plan.objective == approx(fuel, abs=0.01)
