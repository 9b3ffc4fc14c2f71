"""The price of robustness, on one bus with two farms that may each lose 20 and 10 MW."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Farm
from ruc_ui.report.study import sweep_findings
from ruc_ui.web.settings import Settings
from ruc_ui.web.studies import sweep_form
from tests.studies.tiny import date, town

QUICK = {"gap": 0, "solver": "highs", "uncertainty": 50, "reserve": 0}


@pytest.fixture(scope="module")
def case():
    """Base's 100 MW leave 20 MW spare. With more than that lost, Peak has to run."""
    one = town(1, load=140.0)
    wind = np.tile([40.0, 20.0], (24, 1))
    actual = np.vstack([np.tile([25.0, 20.0], (12, 1)), np.tile([25.0, 15.0], (12, 1))])
    series = replace(one.series, wind_mw=wind, wind_actual_mw=actual[:, None])
    return replace(one, series=series, farms=(*one.farms, Farm("Coast", "Town", 100.0)))


def test_a_sweep_of_the_budget_gives_the_price_of_robustness(case):
    found = ruc_core.sweep(case, budget="0:2:0.5", wind_reserve=0, samples=4, workers=1, **QUICK)
    table = found.table()
    robust = table[table["method"] == "certified"]
    assert len(table) == 6 and robust["budget"].tolist() == [0, 0.5, 1, 1.5, 2]
    with_peak = [24 * (1000 + 30 * mw + 20) + 100 for mw in (5, 10)]
    assert robust["objective"].tolist() == approx([19_200, 21_600, 24_000, *with_peak])
    assert set(table["judged_on"]) == {"±50% of the forecast"}
    assert found.headline().startswith(
        "With a budget of 2 in place of 0, the worst-case cost of the robust plan (±50%) is "
        "65.5% more (12.6 k$)."
    )
    objectives = sweep_findings(found).charts["by-budget"].figure.data[0]
    assert list(objectives.x) == [0, 0.5, 1, 1.5, 2]
    assert len(set(objectives.customdata)) == 5


def test_one_budget_is_judged_on_its_own_set_and_none_adds_no_column(case):
    one = ruc_core.sweep(case, "certified", budget=1, samples=3, workers=1, **QUICK).table()
    assert one["judged_on"].tolist() == ["±50% of the forecast, with a budget of 1"]
    assert one["violated_samples"].tolist() == [0]
    assert "budget" not in ruc_core.sweep(case, "certified", samples=0, workers=1, **QUICK).table()


def test_an_audit_takes_a_budget_of_its_own(case):
    plan = ruc_core.solve(case, budget=1, **QUICK)
    assert ruc_core.audit(plan).verdict == "certified"
    assert ruc_core.audit(plan, budget=1.1).verdict == "fails"
    assert ruc_core.audit(plan, uncertainty=50).verdict == "fails"
    assert ruc_core.audit(plan, uncertainty=25, budget=2).verdict == "certified"


def test_a_backtest_counts_the_hours_within_the_budget(case):
    """The actuals spend 0.75 of it until noon, and 1.25 after."""
    options = {name: value for name, value in QUICK.items() if name != "uncertainty"}
    found = ruc_core.backtest(
        case, date(1), date(1), "certified:50", budget=1, workers=1, **options
    )
    assert found.daily()["hours_in_set"].tolist() == [12]


def test_the_page_sweeps_the_budget_whatever_its_slider_says():
    settings = Settings.parse({"case": "six-bus"})
    form = sweep_form.usual(settings) | {"vary": "budget"}
    assert (form["budget_from"], form["budget_to"], form["budget_step"]) == ("0", "2", "0.5")
    assert sweep_form.key(settings.changed(budget=1), form) == sweep_form.key(settings, form)
    assert sweep_form.key(settings, form | {"budget_to": "1"}) != sweep_form.key(settings, form)
