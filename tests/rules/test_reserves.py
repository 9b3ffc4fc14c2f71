import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case import Link, Offer, ReserveProduct, Store, Unit
from ruc_core.evaluate import Simulator, Verdict, audit_plan
from ruc_core.io import load_case, write_case
from ruc_core.methods import METHODS
from ruc_core.planning import Mode
from tests.evaluate.grids import by_hour, make_case, pose
from tests.rules.grids import TRIP, gave_way, lost_unit, solved

SIZED = replace(TRIP, deliverable=False)


@pytest.mark.parametrize(
    ("reserves", "conventional", "certified"),
    [((), 3600, 4080), ((SIZED,), 4100, 4580), ((TRIP,), 4400, 4880)],
)
def test_the_lost_unit_case_costs_what_was_worked_by_hand(reserves, conventional, certified):
    case = lost_unit(*reserves)
    assert solved(case).objective == approx(conventional)
    assert solved(case, "certified").objective == approx(certified)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mode", Mode)
def test_every_method_makes_a_plan_whose_reserve_can_be_delivered(method, mode):
    plan = solved(lost_unit(TRIP), method)
    assert not plan.violations
    run = Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw, mode)
    assert not run.violations and plan.on[0, 2:].all()


def test_a_reserve_that_is_large_enough_and_cannot_be_delivered_is_caught():
    plan, problem = solved(lost_unit(SIZED), "certified"), pose(lost_unit(TRIP))
    assert METHODS["certified"].validate(problem, plan)
    (short,) = Simulator(problem, plan).run(np.array([[10.0]])).violations
    # The cable brings 70 of the Town's 110 MW, and nothing else can reach it.
    assert (short.element, short.outage, short.mw) == ("Trip", "Town diesel", approx(40))
    assert audit_plan(problem, plan).verdict is Verdict.FAILS


def one_bus(reserves, offers=(), load=(90,), **more):
    units = [
        Unit("coal", "A", 20, 100, 10, ramp_up_mw_per_h=60, ramp_down_mw_per_h=30),
        Unit("gas", "A", 10, 50, 40, no_load_cost=100, quick_start=True, startup_mw=25),
    ]
    return make_case(units, {"A": list(load)}, reserves=reserves, reserve_offers=offers, **more)


@pytest.mark.parametrize(
    ("reserve", "cost"),
    [
        (ReserveProduct("R", mw=10), 900),
        (ReserveProduct("R", load_pct=20), 800 + 500),
        (ReserveProduct("R", mw=10, minutes=5), 800 + 500),  # coal gives 5 MW in 5 minutes
        (ReserveProduct("R", mw=35, offline=True), 900),
        (ReserveProduct("R", mw=36, offline=True), 800 + 500),
        (ReserveProduct("R", "down", mw=70), 900),
        (ReserveProduct("R", "down", mw=20, minutes=20), 700 + 900),  # gas runs 10 MW higher
    ],
)
def test_each_column_of_a_reserve(reserve, cost):
    plan = solved(one_bus([reserve]))
    run = Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw)
    assert (plan.objective, run.outcome.total_cost.sum()) == approx((cost, cost))


@pytest.mark.parametrize(("ramp", "short_mw"), [(math.nan, []), (math.inf, []), (60, [20])])
def test_a_ramp_of_the_units_whole_size_limits_its_response_and_a_blank_one_does_not(
    ramp, short_mw, tmp_path
):
    unit = Unit("only", "A", 0, 60, 10, ramp_up_mw_per_h=ramp)
    case = make_case([unit], {"A": [20]}, reserves=[ReserveProduct("R", mw=30, minutes=10)])
    write_case(case, tmp_path / "case")
    for each in case, load_case(tmp_path / "case"):
        assert [violation.mw for violation in solved(each).violations] == approx(short_mw, abs=1e-4)


def test_a_mw_is_held_once_but_counts_towards_a_reserve_that_includes_it():
    fast, slow = ReserveProduct("fast", mw=8), ReserveProduct("slow", mw=10)
    assert solved(one_bus([fast, slow])).objective == approx(1300)
    assert solved(one_bus([fast, replace(slow, includes="fast")])).objective == approx(900)


def test_offers_say_who_may_hold_a_reserve_and_are_paid():
    offers = [Offer("R", "*", price=7), Offer("R", "coal", max_mw=4, price=2)]
    plan = solved(one_bus([ReserveProduct("R", mw=10)], offers))
    assert plan.objective == approx(1300 + 4 * 2 + 6 * 7)
    assert plan.to_dict()["reserves"] == {"R": {"coal": [4], "gas": [6]}}
    run = Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw)
    assert (run.outcome.total_cost.sum(), run.rule_price[0, 0]) == approx((plan.objective, 7))


@pytest.mark.parametrize(("duration_h", "cost"), [(0.5, 900), (0.6, 1300)])
def test_a_store_holds_what_it_can_keep_up(duration_h, cost):
    store = Store("battery", "A", 30, 40, 12.5, discharge_efficiency=0.8)
    reserve = ReserveProduct("R", mw=30, duration_h=duration_h)
    assert solved(one_bus([reserve], stores=[store])).objective == approx(cost)


@pytest.mark.parametrize("method", ["conventional", "paper", "certified", "hedged"])
def test_a_store_cannot_both_end_full_and_spill_to_keep_room_for_a_reserve(method):
    dam = Store("dam", "A", 10, 40, 30, charge_efficiency=1, discharge_efficiency=1, final_mwh=36)
    offers = [Offer("R", "dam"), Offer("R", "coal", price=3)]
    case = one_bus([ReserveProduct("R", "down", mw=10)], offers, stores=[dam])
    plan = solved(by_hour(case, store_inflow_mw=[[20]]), method)
    # It gives 10 MW and ends with 36 MWh, which leaves room for 4 of the 10 MW.
    assert plan.objective == approx(800 + 6 * 3)


def test_the_hourly_operator_runs_a_plan_that_was_made_for_other_reserves():
    fast, slow, third = (ReserveProduct(name, mw=5) for name in ("fast", "slow", "third"))
    stores = [Store("battery", "A", 30, 40)]
    plan = solved(one_bus([fast, slow], stores=stores), "certified")
    problem = pose(one_bus([fast, slow, third], stores=stores))
    assert not Simulator(problem, plan).run(problem.forecast.point_mw, Mode.HOURLY).violations


@pytest.mark.parametrize(("most_mw", "cost"), [(0, 1300), (8, 900)])
def test_a_store_holds_the_spinning_reserve_only_if_it_says_so(most_mw, cost):
    store = Store("battery", "A", 30, 40, reserve_max_mw=most_mw)
    plan = solved(one_bus([], stores=[store]), reserve=20)
    run = Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw)
    assert (plan.objective, run.outcome.total_cost.sum()) == approx((cost, cost))


def test_a_reserve_that_cannot_be_met_is_named_and_gives_way_before_load():
    plan = solved(one_bus([ReserveProduct("R", mw=70)], load=(90, 70)))
    assert gave_way(plan) == [("reserve", 1, "R", 10)]
    run = Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw)
    assert gave_way(run) == gave_way(plan)
    assert run.outcome.reserve_cost == approx([10 * 500, 0])


def test_an_import_is_an_infeed_that_only_this_side_of_its_link_can_cover():
    units = [
        Unit("abroad", "B", 0, 200, 5),
        Unit("spare", "B", 0, 200, 6),
        Unit("home", "A", 0, 60, 50),
    ]
    link = Link("cable", "B", "A", 100, 0, efficiency=0.8)
    case = make_case(
        units, {"A": [50]}, links=[link], reserves=[ReserveProduct("R", largest_pct=50)]
    )
    assert solved(case).objective == approx(50 / 0.8 * 5)
    limited = replace(case, reserve_offers=(Offer("R", "*"), Offer("R", "home", max_mw=20)))
    assert solved(limited).objective == approx(40 / 0.8 * 5 + 10 * 50)
