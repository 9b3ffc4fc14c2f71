from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case import Fuel, Line, Offer, ReserveProduct, Unit
from ruc_core.evaluate import Simulator, Verdict, audit_plan
from ruc_core.methods import METHODS
from ruc_core.planning import Mode
from tests.evaluate.grids import by_hour, make_case, pose
from tests.methods.unlisted import by_rule
from tests.rules.grids import gave_way, solved, with_constraint

UNITS = [Unit("cheap", "A", 0, 200, 10), Unit("dear", "B", 10, 200, 40, no_load_cost=50)]
LINES = [Line("L1", "A", "B", 0.1), Line("L2", "B", "A", 0.1)]
TWO_AREAS = make_case(UNITS, {"B": [100, 100]}, wind={"B": [20, 20]}, lines=LINES)


def interface(most_mw, times=1.0):
    terms = [("L1", "flow", times), ("L2", "flow", -times)]
    return with_constraint(TWO_AREAS, "Gate", terms, max=most_mw * times)


@pytest.mark.parametrize("times", [1, 1000])
@pytest.mark.parametrize(
    ("method", "cost"),
    [("conventional", 600 + 850), ("derated", 600 + 1170), ("certified", 600 + 1170)],
)
def test_an_interface_holds_like_a_line(method, cost, times):
    # The set's lowest wind is 12 MW.
    assert solved(interface(60, times), method).objective == approx(2 * cost)


def test_the_paper_takes_a_constraint_on_its_own_and_prices_without_it():
    assert solved(interface(60), "paper").objective == approx(2 * (780 + 400 + 50))


def test_the_paper_tests_a_constraint_as_it_does_a_line_whatever_the_largest_infeed():
    # With 20 MW over the line, "dear" gives up to 68 MW, more than "cheap" may hold for it.
    cover = {"reserves": [ReserveProduct("R", largest_pct=100)]}
    cover["reserve_offers"] = [Offer("R", "cheap", max_mw=30), Offer("R", "dear")]
    line = Line("L", "A", "B", 0.1)
    case = make_case(UNITS, {"B": [100]}, wind={"B": [20]}, lines=[line], **cover)
    by_line = replace(case, lines=(replace(line, limit_mw=20),))
    for each in by_line, with_constraint(case, "Gate", [("L", "flow")], max=20):
        plan = solved(each, "paper")
        assert (plan.objective, plan.violations) == (approx(780 + 400 + 50), ())


@pytest.mark.parametrize("times", [1, 1000])
@pytest.mark.parametrize("mode", Mode)
def test_a_plan_made_without_a_rule_is_caught_by_every_judge(mode, times):
    plan, problem = solved(TWO_AREAS, "certified"), pose(interface(60, times))
    assert METHODS["certified"].validate(problem, plan)
    run = Simulator(problem, plan).run(problem.forecast.point_mw, mode)
    assert run.outcome.violation_mwh == approx([20, 20])
    assert audit_plan(problem, plan).verdict is Verdict.FAILS


def test_a_margin_and_a_shadow_price_are_in_the_constraints_own_units():
    plan = solved(by_hour(interface(60, 10), constraint_max=[[None, 900]]))
    run = Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw)
    assert run.rule_margin[:, 0] == approx([0, 100])
    assert run.rule_price[:, 0] == approx([30 / 10, 0])


def test_a_share_of_the_load_follows_the_load_and_shows_in_its_price():
    case = make_case(UNITS[:1], {"A": [100]}, wind={"A": [90]})
    case = with_constraint(case, "Share", [("A wind", "mw"), ("A", "load", -0.75)], max=0)
    plan = solved(case, "certified", uncertainty=0, load_uncertainty=20)
    assert plan.objective == approx(0.25 * 120 * 10)
    run = Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw)
    assert (run.wind_mw[0, 0], run.price[0, 0]) == approx((75, 2.5), abs=1e-4)


@pytest.mark.parametrize("method", ["certified", "hedged"])
def test_the_affine_rule_keeps_a_constraint_for_every_wind(method):
    case = make_case(UNITS, {"B": [100]}, wind={"A": [20], "B": [20]}, lines=LINES)
    case = with_constraint(case, "Gate", [("L1", "flow"), ("L2", "flow", -1)], max=60)
    exact = solved(case, method)
    with by_rule():
        ruled = solved(case, method)
    assert ruled.objective >= exact.objective - 1e-6 and ruled.high_mw[0, 1] >= 30 - 1e-6
    assert METHODS[method].validate(exact.problem, ruled) == []


def test_twins_that_a_rule_tells_apart_are_not_merged():
    twins = [Unit(name, "A", 10, 100, 10, no_load_cost=5) for name in ("one", "two", "three")]
    case = with_constraint(make_case(twins, {"A": [50]}), "Need", [("three", "on")], min=1)
    assert solved(case).on.tolist() == [[False, False, True]]


@pytest.mark.parametrize("per", ["step", "day"])
def test_twins_really_swap_where_a_rule_asks_for_a_start(per):
    twins = [Unit(name, "A", 40, 100, 10, startup_cost=7) for name in ("one", "two")]
    case = make_case(twins, {"A": [50, 50]})
    case = with_constraint(case, "Drill", [("*", "start")], min=1, per=per)
    plan = solved(by_hour(case, constraint_min=[[0, 1]]) if per == "step" else case)
    assert plan.objective == approx(1007) and plan.on.sum(axis=0).tolist() == [1, 1]


def test_the_paper_sheds_no_load_to_pay_for_a_rule_that_cannot_be_met():
    case = make_case(UNITS[:1], {"A": [100]}, wind={"A": [20]})
    plan = solved(with_constraint(case, "Floor", [("cheap", "mw")], min=130), "paper")
    assert gave_way(plan) == [("constraint", 1, "Floor", 30)]
    assert plan.objective == approx(88 * 10)


def test_the_live_operator_never_trades_away_a_rule_on_the_units_that_are_on():
    turbine = Unit("turbine", "A", 1, 2, 10, no_load_cost=5000, quick_start=True)
    case = with_constraint(make_case([UNITS[0], turbine], {"A": [50]}), "Two", [("*", "on")], min=2)
    plan = solved(case)
    assert Simulator(plan.problem, plan).run(np.zeros((1, 0)), Mode.LIVE).on.all()


def test_a_rule_that_cannot_be_met_is_named_by_step():
    case = with_constraint(TWO_AREAS, "Three on", [("*", "on")], min=2)
    plan = solved(by_hour(case, constraint_min=[[None, 3]]), "certified")
    assert gave_way(plan) == [("constraint", 2, "Three on", 200)]


COAL = Unit("coal", "A", 0, 100, 1, fuel="coal", fuel_per_mwh=2, fuel_per_h=10, fuel_per_start=30)
GAS = Unit("gas", "A", 0, 100, fuel="gas", fuel_curve=((0, 0), (50, 50), (100, 150)))
FUELS = [Fuel("coal", 3, 0.5), Fuel("gas", 10, 0.2)]
BURNING = make_case([replace(COAL, initial_h=-5), GAS], {"A": [80, 80]}, fuels=FUELS)


def test_fuel_and_its_co2_are_added_to_a_units_other_costs():
    plan = solved(BURNING)
    assert (plan.objective, plan.co2_t) == approx((160 + 370 * 3, 185))
    # At 40 a tonne coal costs 47 a MWh, and gas 18 and then 36.
    plan = solved(BURNING, co2_price=40)
    assert (plan.objective, plan.co2_t) == approx((2 * 110 * 18, 44))
    run = Simulator(plan.problem, plan).run(np.zeros((2, 0))).outcome
    assert (run.total_cost.sum(), run.co2_t.sum()) == approx((plan.objective, 44))


def test_a_fuels_price_may_change_by_the_hour():
    plan = solved(by_hour(BURNING, fuel_price=[[None, 30], None]))
    assert plan.objective == approx(min(80 + 200 * 3, 1100) + 1100)


@pytest.mark.parametrize("per", ["step", "day"])
@pytest.mark.parametrize("method", ["conventional", "paper", "certified", "hedged", "stochastic"])
def test_an_emission_cap_counts_curves_that_bend(method, per):
    case = make_case([COAL, GAS], {"A": [80]}, fuels=FUELS)
    plan = solved(with_constraint(case, "Cap", [("*", "co2")], max=39, per=per), method)
    # With gas past its bend: 5 + coal + 10 + 0.4 × (30 − coal) = 39, so coal gives 20 MW.
    capped, uncapped = 30 + 20 * 7 + 70 * 10, 30 + 80 * 7
    assert plan.objective == approx(uncapped if (method, per) == ("paper", "step") else capped)
    for mode in Mode:
        run = Simulator(plan.problem, plan).run(np.zeros((1, 0)), mode).outcome
        assert (run.total_cost.sum(), run.co2_t.sum()) == approx((capped, 39))


@pytest.mark.parametrize(("used", "starts"), [(None, 2), (1, 1)])
def test_a_day_has_at_most_its_starts_less_those_already_used(used, starts):
    peak = Unit("peak", "A", 10, 50, 40, initial_h=-5, quick_start=True)
    case = make_case([Unit("base", "A", 0, 100, 10), peak], {"A": [120, 50, 120, 50, 120]})
    plan = solved(with_constraint(case, "Starts", [("peak", "start")], max=2, per="day", used=used))
    assert plan.objective == approx(3 * 1800 + 1000 + (3 - starts) * 300)
    run = Simulator(plan.problem, plan).run(np.zeros((5, 0)), Mode.LIVE)
    assert run.outcome.total_cost.sum() == approx(plan.objective)


def test_a_days_limit_holds_for_any_calls_from_standby():
    peak = Unit("peak", "A", 10, 50, 40, no_load_cost=100, initial_h=-5, quick_start=True)
    case = make_case([Unit("base", "A", 0, 80, 10), peak], {"A": [100] * 3}, wind={"A": [30] * 3})
    assert solved(case, "hedged").standby[:, 1].all()
    limited = with_constraint(case, "Hours", [("peak", "on")], max=2, per="day")
    assert solved(limited, "hedged").violations
