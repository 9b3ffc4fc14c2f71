"""Outages, derates, prices and inflows at their edges, worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case import Store, Unit, check_case
from ruc_core.errors import InputError
from ruc_core.evaluate import Simulator
from ruc_core.evaluate.inputs import on_table
from ruc_core.formulation import Fleet
from ruc_core.methods import CERTIFIED, CONVENTIONAL, HEDGED, PAPER
from ruc_core.planning import Mode
from ruc_core.solver import solve_problem
from ruc_core.solver.plain_bound import whatever_pays_best
from tests.evaluate.grids import by_hour, make_case, make_plan, pose, triangle

BACKUP = Unit("backup", "A", 0, 200, 50)
COAL = Unit("coal", "A", 20, 100, 10, ramp_down_mw_per_h=10, initial_h=1, initial_mw=100)
_ = None


def planned(unit, most, method=CONVENTIONAL, load=100):
    case = by_hour(make_case([unit, BACKUP], {"A": [load] * len(most)}), unit_max_mw=[most, _])
    plan = solve_problem(pose(check_case(case), solver="highs"), method)
    assert not plan.violations
    run = Simulator(plan.problem, plan).run(plan.wind_mw, Mode.HOURLY)
    assert not run.violations
    assert method is PAPER or run.unit_mw == approx(plan.mw)
    return run.unit_mw[:, 0]


@pytest.mark.parametrize("method", [CONVENTIONAL, PAPER, CERTIFIED], ids=str)
def test_an_outage_overrides_the_initial_output_and_minimum_time_in_its_own_hour(method):
    unit = replace(COAL, min_up_h=8, must_run=True, min_down_h=2, startup_mw=30)
    assert planned(unit, [_, _, 0, _, _], method) == approx([90, 80, 0, 0, 30])


def test_a_unit_ramps_down_for_a_derate_and_drops_only_what_it_must():
    assert planned(COAL, [_, _, _, 75, _]) == approx([100, 95, 85, 75, 100])
    assert planned(COAL, [_, _, 40, 25, _]) == approx([90, 80, 40, 25, 100])


def test_no_unit_starts_if_an_outage_would_cut_its_minimum_time_short():
    unit = Unit("coal", "A", 20, 100, 10, min_up_h=3, initial_h=-9, must_run=True)
    assert planned(unit, [_, _, 0, _, _, _, 0, _]) == approx([0, 0, 0, 100, 100, 100, 0, 100])


def test_an_outage_stops_a_pump_that_could_not_ramp_up_to_zero():
    pump = Unit("pump", "A", -60, -40, 80, ramp_up_mw_per_h=5, initial_h=3, initial_mw=-60)
    assert planned(pump, [_, -61]) == approx([-55, 0])


def test_a_negative_price_pays_a_unit_to_displace_the_wind():
    case = make_case([Unit("gas", "A", 10, 50, 30)], {"A": [40, 40]}, wind={"A": [60, 60]})
    problem = pose(by_hour(case, unit_price=[[-35, _]]))
    plan = solve_problem(problem, CONVENTIONAL)
    assert plan.mw[:, 0] == approx([40, 0]) and plan.objective == approx(-200)
    assert whatever_pays_best(problem) == approx(-250)  # the bound when time runs out


def test_twins_are_counted_together_only_while_their_hours_are_alike():
    twins = [Unit(name, "A", 10, 50, 20) for name in "abcde"]
    case = by_hour(
        make_case(twins, {"A": [60, 60]}),
        unit_max_mw=[[0, _], [0, _], _, _, _],
        unit_on=[_, _, [1, _], _, _],
        unit_price=[_, _, _, [_, 1], _],
    )
    assert Fleet(pose(case)).members == [[0, 1], [2], [3], [4]]


def test_standby_begins_after_the_last_outage_and_keeps_to_a_derate():
    turbine = Unit("turbine", "A", 5, 40, 60, no_load_cost=100, quick_start=True, initial_h=-5)
    case = make_case(
        [Unit("base", "A", 0, 60, 10), turbine], {"A": [100, 50, 100, 100]}, wind={"A": [50] * 4}
    )
    case = by_hour(case, unit_max_mw=[_, [_, 0, _, 15]])
    plan = solve_problem(pose(case, paths=1, solver="highs"), HEDGED)
    assert plan.on[:, 1].tolist() == [True, False, False, False]
    assert plan.standby[:, 1].tolist() == [False, False, True, True]
    assert plan.high_mw[3, 1] <= 15 and not plan.violations


def test_a_line_is_held_to_each_hours_limit_even_after_a_trip():
    # Two thirds of the cheap unit's output takes AC, and all of it once AB is lost.
    case = by_hour(triangle(40, 50, load=(90, 90)), line_limit_mw=[_, _, [_, 20]])
    plan = solve_problem(pose(case), CONVENTIONAL)
    assert plan.mw[:, 0] == approx([60, 30])
    tripped = Simulator(pose(case, n_1=True), plan, tripped_lines=["AB"]).run(plan.wind_mw)
    assert tripped.unit_mw[:, 0] == approx([50, 25])


def test_a_reservoir_spills_only_what_it_can_neither_hold_nor_use():
    dam = Store("dam", "A", 10, 20, 20, charge_mw=0, discharge_cost=2)
    case = make_case([BACKUP], {"A": [30, 30, 30]}, stores=[dam])
    plan = solve_problem(pose(by_hour(case, store_inflow_mw=[[25, _, 14]])), CONVENTIONAL)
    # 10 of the first 25 MWh are used. The last 14 are used, partly before they come.
    assert plan.objective == approx(24 * 2 + 66 * 50)


def test_an_hourly_operator_cannot_go_back_and_spill():
    """Room for a surprise in hour 2 had to be made in hour 1, as a certificate's range does."""
    store = Store("dam", "A", 10, 20, 10, discharge_cost=1)
    unit = Unit("base", "A", 50, 100, 10, must_run=True)
    options = {"stores": [store], "settings": {"must_take_wind": True, "system_ratio": 1}}
    case = make_case([unit], {"A": [50, 70]}, wind={"A": [0, 20]}, **options)
    problem, gale = pose(by_hour(case, store_inflow_mw=[[10, _]])), np.array([[0.0], [30]])

    def surplus_mwh(plan, mode):
        return Simulator(problem, plan).run(gale, mode).outcome.surplus_mwh.sum()

    assert surplus_mwh(make_plan(problem), Mode.FORESIGHT) == approx(0)
    assert surplus_mwh(make_plan(problem), Mode.HOURLY) == approx(10)
    assert surplus_mwh(solve_problem(problem, CERTIFIED), Mode.HOURLY) == approx(0)


def test_a_commitment_that_runs_a_unit_in_its_outage_is_refused():
    day = by_hour(make_case([COAL], {"A": [50, 50]}), unit_max_mw=[[_, 0]]).day()
    with pytest.raises(InputError, match="In hour 2, coal is on during an outage"):
        on_table([[1], [1]], day)
