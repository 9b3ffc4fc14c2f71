"""`two-stage` on cases worked by hand, and what it says of a plan that is not proven."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Store, Unit
from ruc_core.methods import TWO_STAGE, WorstDaySearch
from ruc_core.planning import Watcher
from ruc_core.solver import adaptive, solve_problem
from ruc_core.validation import Rule
from tests.evaluate.grids import make_case, pose
from tests.methods.unlisted import by_rule

FORESIGHT = ruc_core.load_case("needs-foresight")
TAKEN = {"must_take_wind": True, "system_ratio": 1}


def solved(case=FORESIGHT, method="two-stage", **options):
    return ruc_core.solve(case, method, uncertainty=50, **options)


def test_on_wind_swing_it_lies_between_the_paper_and_certified():
    methods = ("paper", "two-stage", "certified")
    assert [solved("wind-swing", name).objective for name in methods] == approx([5000, 6000, 7200])


def test_its_promise_needs_foresight():
    plan = solved()
    assert (plan.status, plan.objective) == ("optimal", approx(5100))
    assert "known in advance" in plan.notes[-1]
    assert solved(method="certified").objective == approx(6600)
    audit = ruc_core.audit(plan)
    assert audit.verdict == "not_proven"
    assert "only the present hour can fail: in hour 2, with 70 MW of wind" in audit.reason
    gust = np.array([[0.0], [70.0]])
    for mode, surplus_mwh in ("foresight", 0), ("hourly", 10), ("live", 10):
        assert ruc_core.simulate(plan, gust, mode=mode).violation_mwh == approx(surplus_mwh)


def test_a_store_may_be_filled_or_emptied_for_what_is_coming():
    """Hour 2 needs 80 or 120 MW, and the unit gives from 90 to 110.

    The store, half full, must make room for 10 MWh in hour 1, or else top up to 10 MWh. The lull
    costs 10 × (105 + 110). `certified` cannot do both, and has to run the peaker.
    """
    units = [Unit("base", "A", 90, 110, 10), Unit("peak", "A", 0, 50, 50, no_load_cost=100)]
    stores = [Store("store", "A", 10, 10, 5)]
    case = make_case(units, {"A": [100, 140]}, wind={"A": [0, 40]}, stores=stores, settings=TAKEN)
    plan = solve_problem(pose(case), TWO_STAGE)
    assert (plan.objective, plan.on[:, 1].any()) == (approx(2150), False)


def test_the_forecast_must_leave_a_store_with_its_final_energy():
    """Draining the store serves any day. To keep its energy, the forecast needs the peaker."""
    units = [Unit("base", "A", 0, 100, 10), Unit("peak", "A", 0, 50, 50, no_load_cost=100)]
    stores = [Store("store", "A", 20, 20, 20)]
    case = make_case(units, {"A": [125]}, wind={"A": [20]}, stores=stores, settings=TAKEN)
    plan = solve_problem(pose(case), TWO_STAGE)
    assert (plan.status, plan.objective) == ("optimal", approx(95 * 10 + 100))
    assert plan.store_mw[0] == approx([0])


def test_a_store_does_not_burn_a_surplus():
    """The gust leaves 10 MW too much. The store has room for 2 MWh, which takes 4 MW."""
    unit, store = Unit("u", "A", 60, 100, 10, must_run=True), Store("s", "A", 50, 10, 8, 0.5)
    case = make_case([unit], {"A": [80]}, wind={"A": [20]}, stores=[store], settings=TAKEN)
    plan = solve_problem(pose(case), TWO_STAGE)
    assert (plan.status, plan.violation_mwh) == ("optimal", approx(6, abs=1e-3))
    assert plan.worst_wind_mw[0] == approx([30])


def test_a_commitment_with_no_ceiling_is_never_returned(monkeypatch):
    monkeypatch.setattr(WorstDaySearch, "step", lambda self: False)
    plan = solved()
    assert (plan.status, plan.objective, plan.bound) == ("approximate", approx(6600), approx(5100))
    assert ["not proven" in plan.notes[0], "certified plan" in plan.notes[1]] == [True, True]


def test_a_search_that_gives_up_leaves_the_certified_plan():
    with by_rule():
        plan = solved()
    assert plan.status == "approximate"
    assert plan.bound <= 5100.01 < 6599.99 <= plan.objective


@pytest.mark.parametrize("stage", ["Master problem", "Searching for the worst day"])
def test_a_cancelled_solve_keeps_a_safe_plan(stage):
    stages, plans = [], []
    watcher = Watcher(
        lambda progress: stages.append(progress.stage),
        plans.append,
        lambda: any(each.startswith(stage) for each in stages),
    )
    plan = solved(watcher=watcher)
    assert (plan.status, plan.method, plan.objective) == ("cancelled", "two-stage", approx(6600))
    assert plan.bound <= 5100.01
    assert plans
    assert {(each.status, each.method) for each in plans} == {("running", "two-stage")}


def test_the_time_limit_ends_the_exact_search(monkeypatch):
    def slow_step(search):
        monkeypatch.setattr(adaptive.Clock, "seconds", property(lambda clock: 1000.0))
        return step(search)

    step = WorstDaySearch.step
    monkeypatch.setattr(WorstDaySearch, "step", slow_step)
    plan = solved()
    assert (plan.status, plan.objective, plan.bound) == ("time_limit", approx(6600), approx(5100))


def test_the_validator_finds_an_understated_cost_or_an_hour_that_cannot_be_served():
    plan = solved()
    cheaper = replace(plan, fuel_cost=plan.fuel_cost - 300)
    assert [each.rule for each in TWO_STAGE.validate(plan.problem, cheaper)] == [Rule.FUEL_COST]
    weak = replace(FORESIGHT.units[0], max_mw=105.0)
    smaller = pose(replace(FORESIGHT, units=(weak, *FORESIGHT.units[1:])))
    assert Rule.VERTEX in {each.rule for each in TWO_STAGE.validate(smaller, plan)}


def test_the_method_works_after_being_sent_to_another_process():
    sent = pickle.loads(pickle.dumps(TWO_STAGE))
    assert solve_problem(pose(FORESIGHT), sent).objective == approx(5100)


def test_it_can_be_the_rival_of_certified():
    comparison = ruc_core.compare(
        FORESIGHT, rival="two-stage", uncertainty=50, mode="hourly", gap=0
    )
    assert "avoids 10 MWh of surplus" in comparison.finding()
