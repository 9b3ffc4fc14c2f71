import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case.elements import Line, Link, Plant, Store, Unit
from ruc_core.errors import InputError
from ruc_core.evaluate.simulator import Simulator
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.planning.options import Mode, Options
from ruc_core.planning.problem import Problem
from tests.evaluate.grids import make_case, make_plan, pose, triangle

MUST_TAKE = {"must_take_wind": True}


def run(case, wind=None, on=None, mode=Mode.FORESIGHT, trips=((), ()), **options):
    problem = pose(case, **options)
    wind = problem.day.wind_mw if wind is None else np.array(wind, dtype=float)
    return Simulator(problem, make_plan(problem, on), *trips).run(wind, mode)


def found(dispatch):
    return [(v.kind, v.hour, round(v.mw, 3), v.element, v.outage) for v in dispatch.violations]


def test_a_full_line_splits_the_prices():
    dispatch = run(triangle())
    assert dispatch.unit_mw[0] == approx([60, 30])
    assert dispatch.flow_mw[0] == approx([20, 20, 40])
    assert dispatch.price[0] == approx([40, 10, 25])  # C, A, B
    assert dispatch.outcome.total_cost == approx([1800])


def test_costs_are_reported_apart():
    unit = Unit(
        "u", "A", 10, 50, cost_curve=((10, 100), (30, 500), (50, 1300)), no_load_cost=7,
        startup_cost=11, startup_steps=((3, 99),), initial_h=-2,
    )  # fmt: skip
    outcome = run(make_case([unit], {"A": [0, 40, 60]}), on=[[0], [1], [1]]).outcome
    assert outcome.startup_cost == approx([0, 99, 0])
    assert outcome.no_load_cost == approx([0, 7, 7])
    assert outcome.fuel_cost == approx([0, 900, 1300])
    assert outcome.unserved_cost == approx([0, 0, 10_000])


def test_reserve_is_spent_at_half_price_before_load_is_shed():
    dispatch = run(make_case([Unit("u", "A", 0, 104, 10)], {"A": [100]}), reserve=10)
    assert found(dispatch) == [("reserve", 1, 6, "", "")]
    assert dispatch.outcome.reserve_cost == approx([3000])
    assert dispatch.price[0] == approx([510], abs=1e-3)


def test_reserve_uses_up_ramp_where_the_case_says_so():
    unit = Unit("u", "A", 0, 200, 10, ramp_up_mw_per_h=14, initial_h=1, initial_mw=90)
    case = make_case([unit], {"A": [100]}, settings={"reserve_uses_ramp": True})
    assert found(run(case, reserve=10)) == [("reserve", 1, 6, "", "")]


@pytest.mark.parametrize(("settings", "surplus"), [({}, 0), (MUST_TAKE, 30)])
def test_spill_is_a_violation_only_for_must_take_wind(settings, surplus):
    case = make_case(
        [Unit("u", "A", 60, 99, 10)], {"A": [100]}, wind={"A": [70]}, settings=settings
    )
    outcome = run(case).outcome
    assert outcome.spilled_mwh + run(case).surplus_mw.sum() == approx([30])
    assert outcome.surplus_mwh == approx([surplus])


def test_links_and_plants_relieve_a_line():
    case = triangle(links=[Link("dc", "A", "C", 10)], plants=[Plant("sun", "C")], plant_mw=[[5]])
    assert run(case).unit_mw[0] == approx([70, 15])


def test_water_goes_to_the_dearest_hour():
    units = [
        Unit("hydro", "A", 0, 50, 0, energy_max_mwh=30),
        Unit("base", "A", 0, 60, 10),
        Unit("peak", "A", 0, 60, 50),
    ]
    assert run(make_case(units, {"A": [60, 90]})).unit_mw[:, 0] == approx([0, 30])


def test_n_1_holds_the_flow_after_an_outage_to_the_emergency_rating():
    assert run(triangle(emergency_mw=45), n_1=True).unit_mw[0] == approx([45, 45])


def test_an_unavoidable_overload_names_the_lost_line_and_counts_once():
    lines = [Line(name, "A", "B", 0.1, limit) for name, limit in [("x", 40), ("y", 99), ("z", 99)]]
    case = make_case([Unit("u", "A", 0, 200, 10)], {"B": [90]}, lines=lines)
    assert found(run(case, n_1=True)) == [("overload", 1, 5, "x", "y")]


def test_a_tripped_line_carries_nothing():
    dispatch = run(triangle(), trips=(["AB"], []))
    assert dispatch.flow_mw[0] == approx([0, 0, 40])


def test_an_n_1_plan_meets_a_tripped_line_at_emergency_ratings():
    dispatch = run(triangle(emergency_mw=45), trips=(["AB"], []), n_1=True)
    assert dispatch.flow_mw[0] == approx([0, 0, 45])
    assert not dispatch.violations


@pytest.mark.parametrize("lines", [["AC", "BC"], ["AB", "AC", "BC"]])
def test_each_part_of_a_split_grid_balances_alone(lines):
    case = triangle(load=[250])
    case = replace(case, units=(replace(case.units[0], min_mw=20), case.units[1]))
    dispatch = run(case, trips=(lines, []))
    assert found(dispatch) == [("unserved", 1, 50, "C", ""), ("surplus", 1, 20, "A", "")]


def test_a_tripped_unit_drops_out_whatever_its_shutdown_limit():
    unit = Unit("u", "A", 10, 99, 10, shutdown_mw=10, initial_h=5, initial_mw=80)
    dispatch = run(make_case([unit], {"A": [80]}), trips=([], ["u"]))
    assert found(dispatch) == [("unserved", 1, 80, "A", "")]


def test_a_commitment_that_breaks_a_units_limit_still_gets_a_dispatch():
    unit = Unit("u", "A", 10, 99, 10, shutdown_mw=10, initial_h=5, initial_mw=80)
    assert found(run(make_case([unit], {"A": [0]}), on=[[0]])) == [("surplus", 1, 70, "u", "")]


def test_unknown_trips_and_bad_winds_are_refused():
    case = triangle(wind={"A": [5]})
    with pytest.raises(InputError, match="no line 'XY'"):
        run(case, trips=(["XY"], []))
    for wind in ([[1, 2]], [[-1]], [[np.nan]]):
        with pytest.raises(InputError, match="the wind"):
            run(case, wind)


def slow_unit_case():
    unit = Unit("u", "A", 0, 200, 10, ramp_up_mw_per_h=20, ramp_down_mw_per_h=20)
    return make_case([unit], {"A": [150, 150]}, wind={"A": [50, 50]})


def test_only_foresight_ramps_up_ahead_of_a_lull():
    wind = [[50], [10]]
    assert run(slow_unit_case(), wind).unit_mw[:, 0] == approx([120, 140])
    hourly = run(slow_unit_case(), wind, mode=Mode.HOURLY)
    assert hourly.unit_mw[:, 0] == approx([100, 120])
    assert found(hourly) == [("unserved", 2, 20, "A", "")]


def test_hourly_keeps_a_certified_plan_in_its_ranges_only_while_the_wind_is_in_the_set():
    problem = pose(slow_unit_case())
    ranges = {"low_mw": [[105], [105]], "high_mw": [[125], [125]]}
    simulator = Simulator(problem, make_plan(problem, method=CERTIFIED, **ranges))
    assert simulator.run([[60], [30]], Mode.HOURLY).unit_mw[:, 0] == approx([105, 120])
    assert simulator.run([[0], [30]], Mode.HOURLY).unit_mw[:, 0] == approx([150, 130])
    assert simulator.run([[60], [60]]).unit_mw[:, 0] == approx([90, 90])


def test_look_ahead_hours_get_the_forecast():
    case = slow_unit_case()
    times = np.array(["2020-01-01T23", "2020-01-02T00"], dtype="datetime64[h]")
    case = replace(case, series=replace(case.series, times=times))
    problem = Problem.pose(case, Options(date=dt.date(2020, 1, 1)), look_ahead_h=1)
    dispatch = Simulator(problem, make_plan(problem)).run([[40]], Mode.HOURLY)
    assert dispatch.unit_mw[:, 0] == approx([110, 100])


@pytest.mark.parametrize("mode", Mode)
def test_a_store_moves_cheap_energy_to_the_peak_and_ends_as_it_began(mode):
    units = [Unit("base", "A", 0, 100, 10), Unit("peak", "A", 0, 100, 50)]
    store = Store("s", "A", 20, 100, 50, charge_efficiency=0.8)
    dispatch = run(make_case(units, {"A": [50, 130]}, stores=[store]), mode=mode)
    assert dispatch.store_mw[:, 0] == approx([-20, 16])


def test_a_store_is_drained_before_load_is_shed():
    case = make_case([Unit("u", "A", 0, 100, 10)], {"A": [110]}, stores=[Store("s", "A", 20, 100)])
    dispatch = run(case)
    assert dispatch.store_mw[0] == approx([10])
    assert not dispatch.violations


@pytest.mark.parametrize("mode", Mode)
def test_a_full_store_does_not_burn_surplus(mode):
    store = Store("s", "A", 50, 10, 10, charge_efficiency=0.5)
    case = make_case([Unit("u", "A", 60, 99, 10)], {"A": [55]}, stores=[store])
    assert found(run(case, mode=mode)) == [("surplus", 1, 5, "A", "")]


def test_a_full_store_empties_first_where_that_makes_room_for_more_surplus():
    # Giving 2.5 MW in hour 1 makes room for all 5 MW of hour 2.
    store = Store("s", "A", 50, 10, 10, charge_efficiency=0.5)
    case = make_case([Unit("u", "A", 60, 99, 10)], {"A": [55, 55]}, stores=[store])
    assert found(run(case)) == [("surplus", 1, 7.5, "A", "")]


def test_least_violation_ignores_what_avoiding_it_costs():
    case = make_case([Unit("u", "A", 0, 100, 5000)], {"A": [130]}, wind={"A": [50]})
    problem = pose(case)
    simulator = Simulator(problem, make_plan(problem))
    assert simulator.least_violation_mwh([[20]]) == approx(10)
    assert simulator.run([[20]]).outcome.unserved_mwh == approx([110])


@pytest.mark.parametrize("mode", Mode)
def test_no_line_is_overloaded_to_keep_a_store_full(mode):
    # A third of what B sends to A takes line AC backwards, so 30 MW fill it.
    lines = [Line("AB", "A", "B", 0.1), Line("BC", "B", "C", 0.1), Line("AC", "A", "C", 0.1, 10)]
    stores = [Store("s", "A", 50, 100)]
    case = make_case([Unit("u", "B", 0, 99, 10)], {"A": [45]}, lines=lines, stores=stores)
    dispatch = run(case, mode=mode)
    assert dispatch.store_mw[0] == approx([15])
    assert not dispatch.violations


def test_a_store_left_short_is_charged_so_that_not_seeing_ahead_never_pays():
    # The hourly operator empties the store in hour 1, counting on wind that then does not come.
    store = Store("battery", "A", 20, 20, 20, discharge_efficiency=0.8)
    case = make_case(
        [Unit("G", "A", 0, 50, 100)], {"A": [50, 50]}, wind={"A": [0, 80]}, stores=[store]
    )
    simulator = Simulator(problem := pose(case), make_plan(problem))
    calm = np.zeros((2, 1))
    foreseen, blind = (simulator.run(calm, mode).outcome for mode in (Mode.FORESIGHT, Mode.HOURLY))
    assert foreseen.total_cost.sum() == approx(100 * 100)
    assert blind.violation_mwh.sum() == 0
    assert blind.store_short_cost == approx([0, 16 * 450])
    assert blind.total_cost.sum() == approx(84 * 100 + 16 * 450)
