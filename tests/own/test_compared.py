"""A commitment or a function beside our methods. The costs are worked by hand."""

import json
import math
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import ruc_core
from ruc_core import InputError, RucError
from tests.cli.conftest import ruc  # noqa: F401
from tests.studies.tiny import BASE, PEAK, date, town

# The load is 130 MW, and Base gives 100. At ±50% the total wind may fall from 40 MW to 24.
QUICK = {"uncertainty": 50, "samples": 1, "solver": "highs"}
LEAN = pd.DataFrame({"Base": [1] * 24, "Peak": 0})
LEAN_COST, SHORT_COST = 24 * 90 * 10, 24 * (100 * 10 + 10 * 1000)
FULL_COST = LEAN_COST + 100 + 24 * 20


def all_on(day):
    return LEAN.assign(Peak=1)


def test_each_is_judged_like_any_other_plan_and_has_no_gap():
    lineup = ruc_core.compare_methods(town(1), ["certified", LEAN, all_on], **QUICK)
    summary = lineup.summary()
    assert summary["audit"].to_dict() == {
        "certified": "certified",
        "own": "fails",
        "all_on": "certified",
    }
    assert list(summary["forecast_cost"]) == pytest.approx([FULL_COST, LEAN_COST, FULL_COST])
    assert summary.at["own", "worst_cost"] == pytest.approx(24 * (100 * 10 + 6 * 1000))
    assert list(summary["gap_percent"].isna()) == [False, True, True]
    own = json.loads(json.dumps(lineup.to_dict(), allow_nan=False))["methods"]["own"]["plan"]
    assert (own["status"], own["bound"], own["gap_percent"]) == ("given", None, None)
    plan = lineup.pair("own", "all_on").robust.plan
    assert math.isnan(plan.bound)
    assert ruc_core.audit(plan).verdict == "certified"


def test_no_plan_can_pass_for_one_of_ours_or_for_another():
    def certified(day):
        return LEAN

    marked_up = LEAN.copy()
    marked_up.attrs["name"] = "<b>Mine</b>"
    methods = [certified, lambda day: LEAN, lambda day: LEAN, marked_up]
    lineup = ruc_core.compare_methods(town(1), methods, **QUICK)
    assert lineup.names == ("own-certified", "lambda", "lambda-2", "b-Mine-b")
    assert set(lineup.summary()["audit"]) == {"fails"}
    assert lineup.pair("b-Mine-b", "lambda").names == ("b-Mine-b", "lambda")


def test_standby_gives_every_plan_the_live_operator():
    case = town(1, units=(BASE, replace(PEAK, quick_start=True)))
    case = replace(case, settings=replace(case.settings, date=date(1), horizon_h=3))
    schedule = ruc_core.solve(case, "hedged", uncertainty=50).schedule()
    assert schedule["standby"].any()
    found = ruc_core.compare(case, schedule, **QUICK).to_dict()
    assert (found["mode"], found["robust"]["audit"]["verdict"]) == ("live", "certified")
    all_day = LEAN.rename_axis("hour").melt(var_name="unit", value_name="on", ignore_index=False)
    all_day["standby"] = all_day["unit"] == "Peak"
    with pytest.raises(InputError, match="put units on standby"):
        ruc_core.backtest(case, date(1), date(1), lambda day: all_day)


def test_a_function_that_fails_is_named_with_its_day():
    with pytest.raises(RucError, match=r"^lambda on 2021-03-01: .* ZeroDivisionError") as raised:
        ruc_core.compare(town(1), lambda day: 1 / 0)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)


def test_a_score_finds_the_hours_of_a_commitment():
    case, times = town(3), pd.date_range(date(2), periods=24, freq="h")
    actuals = pd.DataFrame({"Hill": 20.0}, times)
    ours = ruc_core.solve(case, "certified", date=date(2), uncertainty=50)
    for plans, options in (
        ([LEAN], {}),
        ([LEAN.set_axis(times).T], {}),
        ([LEAN], {"date": date(2)}),
        ([LEAN, ours], {}),
    ):
        row = ruc_core.score(case, plans, actuals, **options).summary().iloc[0]
        assert row["method"] == "given"
        assert [row["forecast_cost"], row["total_cost"]] == pytest.approx([LEAN_COST, SHORT_COST])
    windless = ruc_core.score(case, LEAN, actuals, forecast=actuals).summary()
    assert list(windless["forecast_cost"]) == pytest.approx([SHORT_COST])
    with pytest.raises(InputError, match="'date' has no effect"):
        ruc_core.score(case, [ours, LEAN], actuals, date=date(1))


@pytest.fixture
def folder(ruc, monkeypatch):  # noqa: F811
    monkeypatch.setattr(sys, "path", list(sys.path))
    ruc_core.save_case(town(1), "town")
    LEAN.T.to_csv("lean.csv")
    Path("noisy_planner.py").write_text(
        "import pandas\nprint('loading')\nLEVEL = 1\n"
        "def plan(day):\n    print('solving')\n    return pandas.read_csv('lean.csv')\n"
    )
    Path("broken_planner.py").write_text("import no_such_solver\n")
    yield ruc
    sys.modules.pop("noisy_planner", None)


def test_the_command_line_takes_files_and_functions(folder):
    methods = "--samples 1 --uncertainty 50 --methods file:lean.csv,python:noisy_planner:plan"
    ran = folder(f"compare town {methods} --json")
    costs = [each["winds"]["forecast"]["total_cost"] for each in ran.json["methods"].values()]
    assert (list(ran.json["methods"]), costs) == (["lean", "plan"], [LEAN_COST] * 2)
    assert "solving" in ran.err
    assert folder(f"report town {methods},certified -o r.html -o r.zip").status == 0
    report = Path("r.html").read_text("utf-8")
    assert "The lean plan was made elsewhere" in report
    text = folder("compare town --samples 1 --rival file:lean.csv").out
    assert "lean against certified" in text
    assert "nan" not in text
    assert "nan%" not in report


@pytest.mark.parametrize(
    ("policy", "said"),
    [
        ("python:noisy_planner", "as python:MODULE:FUNCTION"),
        ("python:absent_planner:plan", "there is no module 'absent_planner'"),
        ("python:noisy_planner.py:plam", "has no 'plam'; did you mean 'plan'?"),
        ("python:noisy_planner:LEVEL", "not a function"),
        ("python:broken_planner:plan", "'no_such_solver' (broken_planner.py, line 1)"),
        ("file:lean.csv", "is one fixed commitment"),
        ("file:absent.csv", "there is no such file"),
    ],
)
def test_a_policy_that_cannot_be_found_is_bad_input(folder, policy, said):
    ran = folder(f"backtest town --from {date(1)} --to {date(1)} --policy {policy}")
    assert ran.status == 2
    assert said in ran.err
