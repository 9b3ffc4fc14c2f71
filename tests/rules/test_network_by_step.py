from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case import Farm, Line, Link, Unit
from ruc_core.evaluate import Simulator, Verdict, audit_plan
from ruc_core.evaluate.operators import foresight
from ruc_core.methods import METHODS
from ruc_core.planning import Mode
from tests.evaluate.grids import by_hour, make_case
from tests.rules.grids import gave_way, solved

UNITS = [Unit("GA", "A", 0, 200, 10), Unit("GB", "B", 0, 200, 60)]
LINES = [Line("L1", "A", "B", 0.1, 50), Line("L2", "A", "B", 0.1, 50)]
CABLE = [Link("AB", "A", "B", 500, 0, 0.9), Link("BA", "B", "A", 500, 0, 0.9)]


def as_run(plan, mode=Mode.FORESIGHT):
    return Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw, mode)


@pytest.mark.parametrize("method", METHODS)
def test_a_line_that_is_out_for_an_hour_carries_nothing_then(method):
    case = by_hour(
        make_case(UNITS, {"B": [80] * 3}, lines=LINES), line_limit_mw=[None, [None, 0, None]]
    )
    plan = solved(case, method)
    assert plan.objective == approx(2400 if method == "paper" else 3900)
    assert as_run(plan).flow_mw == approx(np.array([[40, 40], [50, 0], [40, 40]]))


def test_n_1_follows_the_grid_that_is_left():
    case = by_hour(make_case(UNITS, {"B": [80] * 2}, lines=LINES), line_limit_mw=[None, [None, 0]])
    plan = solved(replace(case, lines=(replace(LINES[0], limit_mw=70), LINES[1])), n_1=True)
    assert plan.mw[:, 0] == approx([50, 70])


@pytest.mark.parametrize("method", METHODS)
def test_a_part_that_is_cut_off_pays_for_its_own_units(method):
    case = make_case(UNITS, {"B": [40] * 2}, lines=LINES[:1])
    assert solved(by_hour(case, line_limit_mw=[[None, 0]]), method).objective == approx(400 + 2400)


def test_load_that_an_outage_cuts_off_is_unserved():
    case = make_case(UNITS[:1], {"B": [40] * 2}, lines=LINES[:1])
    plan = solved(by_hour(case, line_limit_mw=[[None, 0]]), "certified")
    assert gave_way(plan) == gave_way(as_run(plan)) == [("unserved", 2, "B", 40)]


@pytest.mark.parametrize("method", METHODS)
def test_a_links_limits_and_price_may_change_by_the_hour(method):
    case = make_case(UNITS, {"B": [80] * 3}, links=[Link("DC", "A", "B", 100, 0)])
    case = by_hour(case, link_limit_mw=[[None, 0, 50]], link_price=[[5, None, None]])
    plan, cost = solved(case, method), 80 * 15 + 80 * 60 + 50 * 10 + 30 * 60
    assert (plan.objective, as_run(plan).outcome.total_cost.sum()) == approx((cost, cost))


@pytest.mark.parametrize("method", ["conventional", "paper", "certified", "hedged"])
def test_a_subsidy_is_not_earned_by_burning_wind_in_a_cable(method):
    case = make_case(UNITS[1:], {"A": [10], "B": [45]}, wind={"A": [150]}, links=CABLE)
    plan = solved(replace(case, farms=(Farm("W", "A", 200, marginal_cost=-30),)), method)
    assert (plan.objective, plan.status) == (approx(-1800), "optimal")
    assert [as_run(plan, mode).outcome.total_cost.sum() for mode in Mode] == approx([-1800] * 3)


def test_a_surplus_is_not_hidden_in_a_cable():
    cable = [replace(link, efficiency=0.95) for link in CABLE]
    nuclear = Unit("Nuclear", "A", 100, 100, 5, must_run=True)
    plan = solved(make_case([nuclear, UNITS[1]], {"A": [40], "B": [38]}, links=cable), "certified")
    # The 20 MW that are left over lose 1 MW on the way to the far end.
    assert gave_way(plan) == gave_way(as_run(plan)) == [("surplus", 1, "B", 19)]
    assert audit_plan(plan.problem, plan).verdict is Verdict.FAILS


@pytest.mark.parametrize("method", ["paper", "certified"])
def test_a_cable_runs_the_way_that_costs_least_and_not_the_way_it_leans(method):
    # Both ways are paid for. Run both at once, more would go from A, but B's way pays more.
    links = [Link("AB", "A", "B", 100, 0, 0.9, -2), Link("BA", "B", "A", 20, 0, 0.9, -30)]
    units = [Unit(bus, bus, 0, 300, price, must_run=True) for bus, price in (("A", 10), ("B", 12))]
    plan = solved(make_case(units, {"A": [100], "B": [100]}, links=links), method)
    assert (plan.objective, plan.status) == (approx(82 * 10 + 120 * 12 - 20 * 30), "optimal")
    assert plan.link_mw[0] == approx([0, 20])


def test_a_dispatch_can_still_be_read_after_the_search_has_met_a_new_line_limit():
    plan = solved(make_case(UNITS[:1], {"B": [80]}, wind={"B": [60]}, lines=LINES[:1]))
    lp = Simulator(plan.problem, plan)._lp(None)
    (windy,), (calm,) = (foresight(lp, np.array([[mw]])) for mw in (60.0, 0.0))
    assert [lp.violation_mw(each)[0] for each in (windy, calm)] == approx([0, 30])


def opposed_winds(least_mw):
    """The farms' total is fixed, and the cable carries from about 15 MW one way to 5 the other."""
    units = [Unit(bus, bus, least_mw, 60, 10, must_run=True) for bus in "AB"]
    settings = {"must_take_wind": True, "system_ratio": 0}
    wind, load = {"A": [20], "B": [20]}, {"A": [65], "B": [75]}
    return make_case(units, load, wind=wind, links=CABLE, settings=settings)


def test_a_cable_that_runs_either_way_is_proven_safe_where_units_can_make_up_for_its_losses():
    plan = solved(opposed_winds(least_mw=45), "certified")
    assert not plan.approximations
    assert audit_plan(plan.problem, plan).verdict is Verdict.CERTIFIED


def test_a_plan_that_needs_the_cables_losses_is_not_called_safe():
    plan = solved(opposed_winds(least_mw=50.2), "certified")
    assert not plan.violations and "both ways at once" in plan.approximations[0]
    assert audit_plan(plan.problem, plan).verdict is not Verdict.CERTIFIED
    # With this wind the cable carries nothing, and so loses nothing.
    calm_cable = Simulator(plan.problem, plan).run(np.array([[15.0, 25.0]]))
    assert calm_cable.outcome.surplus_mwh == approx([0.4], abs=0.03)
