from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case import Bus, Case, Link, ReserveProduct, Series, Settings, Unit
from ruc_core.planning import Watcher
from ruc_core.studies import compare_problem
from ruc_ui.report import rules
from ruc_ui.report.html import report_html
from ruc_ui.report.tables import result_tables
from ruc_ui.store.runs import save_run
from ruc_ui.web.explore import rules_view, stress_view
from ruc_ui.web.explore.trial import Trial, run_trial
from ruc_ui.web.jobs.rule_costs import price_rule
from tests.evaluate.grids import make_case, pose
from tests.rules.grids import TRIP, lost_unit, with_constraint
from tests.ui.samples import MARKUP


def compared(case):
    return compare_problem(pose(case, samples=0))


def windy():
    units = [Unit("cheap", "A", 0, 100, 10), Unit("dear", "A", 0, 30, 40)]
    return make_case(units, {"A": [130, 70]}, wind={"A": [40, 40]}, settings={"system_ratio": 1})


@pytest.fixture(scope="module")
def capped():
    return compared(with_constraint(windy(), MARKUP, [("cheap", "mw")], max=70))


def test_a_rule_is_drawn_with_its_margin_and_its_shadow_price(capped):
    drawn = rules_view.chart(capped, "forecast", 0).to_plotly_json()["data"]
    robust = [trace["y"] for trace in drawn if trace["name"] == "Robust"]
    assert robust == [approx([0, 40]), approx([30, 0])]
    assert rules.rule_table(capped, "forecast").rows == [
        [MARKUP, *["Binds in hour 1; shadow price up to 30 $/MW"] * 2]
    ]


def test_a_rule_that_no_robust_plan_keeps_is_told_as_the_least_violation():
    # Half the wind leaves 110 MW to units of 130 MW.
    comparison = compared(replace(windy(), reserves=(ReserveProduct("Fast", mw=30),)))
    assert rules.unmet_rules(comparison) == [
        "In the robust plan, at the worst wind, the reserve “Fast” is missed by 10 MW in hour 1. "
        "No plan avoids every violation, and this is the least."
    ]


def test_the_report_has_the_rules_as_text_charts_and_a_table(capped):
    page = report_html(capped)
    assert "Binds in hour 1; shadow price up to 30 $/MW" in page
    assert 'class="chart rule ' in page and MARKUP not in page
    own = result_tables(capped)["rules"].query("plan == 'robust' and wind == 'forecast'")
    assert own[["margin", "shadow_price"]].to_numpy().tolist() == [[0, 30], [40, 0]]


def test_a_case_without_rules_shows_nothing_of_them():
    plain = compared(windy())
    result = run_trial(plain, Trial.parse(plain, {"units": "1"}))
    assert (rules_view.card(plain), rules.unmet_rules(plain), result.covers) == (None, [], ())
    assert "own rules" not in report_html(plain)
    assert "Constraint breach" not in str(stress_view.scores(result))


def test_of_many_rules_those_that_bind_are_drawn():
    case = windy()
    for number in range(9):
        case = with_constraint(case, f"cap {number}", [("cheap", "mw")], max=160 - 10 * number)
    assert rules.charted(compared(case)) == [0, 1, 2, 3, 4, 8]


@pytest.mark.parametrize(
    ("deliverable", "units", "verdict", "evidence"),
    [
        (True, "2", "Their reserves are enough.", "loses 20 MW, and the others hold 70 MW."),
        (True, "0,2", "Their reserves are too small.", "loses 90 MW, and the others hold 50 MW."),
        (True, "1", "Their reserves are not needed.", "the trip loses no output."),
        (False, "2", "large enough, but cannot be delivered.", "line Cable by at least 30 MW"),
    ],
)
def test_a_unit_trip_says_whether_the_reserves_were_enough(deliverable, units, verdict, evidence):
    comparison = compared(lost_unit(replace(TRIP, deliverable=deliverable)))
    result = run_trial(comparison, Trial.parse(comparison, {"units": units}))
    finding, detail = stress_view.answer(result).children
    assert finding.children.endswith(verdict) and evidence in detail.children[0]
    assert not any(run.outcome.reserve_short_mwh.any() for run in result.dispatches)


def test_a_link_trips_as_a_unit_does():
    units = (Unit("Gas", "Town", 0, 100, 50, initial_h=5), Unit("Hydro", "Far", 0, 100, 10))
    series = Series(np.zeros((1, 0)), np.zeros((1, 0)), {"Town": np.array([80.0])})
    links, reserves = (Link("DC", "Far", "Town", 30),), (ReserveProduct("Up", mw=1),)
    buses = Bus("Town"), Bus("Far")
    comparison = compared(
        Case(Settings(), buses, (), units, series, links=links, reserves=reserves)
    )
    result = run_trial(comparison, Trial.parse(comparison, {"links": "0"}))
    # Gas gave 50 MW beside the link's 30, and now gives all 80.
    assert [run.outcome.total_cost.sum() for run in result.dispatches] == approx([4000, 4000])
    finding, detail = stress_view.answer(result).children
    assert "link DC tripped" in finding.children
    assert "loses 30 MW, and the others hold 50 MW" in detail.children[0]


def test_a_reserve_cannot_be_delivered_over_a_line_that_is_tripped_too():
    comparison = compared(lost_unit(TRIP))
    result = run_trial(comparison, Trial.parse(comparison, {"units": "2", "lines": "0"}))
    # Town's units share 100 MW. The turbine has 20 MW left for the diesel's 60.
    assert [cover.short_mw[0] for cover in result.covers] == approx([40, 40], abs=1e-3)


def test_a_cancelled_job_keeps_only_the_cost_that_it_has_solved_to_the_end(ruc_home):
    run, published = save_run(compared(lost_unit(TRIP)), "lost-unit").id, []
    watcher = Watcher(cancelled=lambda: bool(published))
    context = SimpleNamespace(
        watcher=watcher, cancelled=watcher.cancelled, publish=published.append
    )
    assert price_rule({"run": run, "rule": 0}, context) == {
        "sentences": ["Without it, the conventional plan costs 18.2% less (800 $)."]
    }
