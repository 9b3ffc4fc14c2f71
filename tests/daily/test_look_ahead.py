"""A plan looks past midnight, and issues only its own day."""

import io
import json

import pandas as pd
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Store, Unit
from ruc_ui.cli.main import main
from ruc_ui.report.formats import schedule_bytes
from tests.daily.grids import forecast, town

UNITS = (
    Unit("Cheap", "Town", 0, 100, 10, initial_h=5),
    Unit("Dear", "Town", 0, 100, 90, initial_h=5),
)
GRID = town(None, units=UNITS, stores=(Store("Battery", "Town", 30, 30, 0, 1, 1),))
# The last hour before midnight has room to charge, and the first after it needs that energy.
EVENING = forecast("2030-01-01 23:00", 3, Hill=0.0, Town=[70, 130, 500])


@pytest.fixture(scope="module")
def plan():
    return ruc_core.solve(GRID, "conventional", forecast=EVENING, look_ahead_h=1, gap=0)


def test_it_prepares_for_the_look_ahead_and_issues_only_its_own_hours(plan):
    assert plan.objective == approx(1000 + 1000)
    assert plan.store_energy().Battery.tolist() == approx([30])
    said = plan.to_dict()
    assert (said["clock"], said["storage"]["Battery"]["mw"]) == (["2030-01-01 23:00"], [-30])
    assert said["look_ahead"]["storage"]["Battery"]["mw"] == [30]
    assert set(pd.read_csv(io.BytesIO(schedule_bytes(plan, ".csv"))).time) == {"2030-01-01 23:00"}


def test_the_next_plan_begins_where_the_issued_hours_end(plan):
    following = ruc_core.solve(GRID, "conventional", forecast=EVENING[1:2], state=plan.to_dict())
    assert following.objective == approx(1000)


def test_a_score_needs_and_counts_only_the_issued_hours(plan):
    scores = ruc_core.score(GRID, plan, EVENING[:1], mode="live")
    assert scores.summary().total_cost.item() == approx(1000)  # the battery is charged all the same
    assert len(scores.updated_case().series.wind_history.times) == 1


def test_a_forecast_that_ends_early_is_noted():
    plan = ruc_core.solve(GRID, "conventional", forecast=EVENING[:2], look_ahead_h=6)
    assert "looks 1 h ahead, and not 6 h" in " ".join(plan.to_dict()["notes"])


def test_it_is_the_plan_that_a_backtest_makes():
    load = {"bus_load_mw": {"Town": pd.Series([70.0] * 24 + [140.0] * 24).to_numpy()}}
    grid = town(units=UNITS, stores=GRID.stores, **load)
    grid = ruc_core.load_case(grid.tables() | {"wind_actual": grid.tables()["wind"]})
    day = ruc_core.backtest(grid, "2021-06-01", "2021-06-01", "conventional:0", workers=1, gap=0)
    plan = ruc_core.solve(grid, "conventional", look_ahead_h=6, gap=0)
    # Without the look-ahead, the battery would end the day empty.
    assert day.store_energy().Battery.iloc[-1] == plan.store_energy().Battery[24] == approx(30)


def test_the_command_audits_a_plan_with_its_look_ahead(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ruc_core.save_case(GRID, "grid")
    forecast("2030-01-01 23:00", 2, Hill=40.0, Town=[70, 265]).to_csv("f.csv", index_label="time")
    line = "solve grid --method conventional --forecast f.csv --look-ahead 1 --json"
    assert main(line.split()) == 0
    (tmp_path / "plan.json").write_text(capsys.readouterr().out)
    assert main(["audit", "grid", "--plan", "plan.json", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["violations"][0]["hour"] == 2
