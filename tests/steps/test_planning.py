"""Plans, re-plans, scores and studies in steps under an hour, against numbers worked by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ruc_core
from ruc_core.methods import METHODS
from ruc_core.studies.backtest.wording import conditions
from tests.steps.grids import solve, table, town, windy

SPIKE = [90, 90, 120, 90, 90, 90, 90, 90]


@pytest.mark.parametrize("method", METHODS)
def test_with_level_hours_and_free_ramps_the_step_changes_no_cost(method):
    store = {"id": ["Dam"], "bus": "Town", "power_mw": 9, "energy_mwh": 12, "discharge_cost": 2}
    case = town(
        [120, 170, 60],
        minutes=60,
        gas={"startup_cost": 70, "min_mw": 0, "energy_max_mwh": 90},
        farms=pd.DataFrame({"id": ["Hill"], "bus": "Town", "capacity_mw": 60, "marginal_cost": 3}),
        wind=table("2030-05-06", 60, Hill=[30, 20, 40]),
        storage=pd.DataFrame(store),
    )
    uncertainty = 0 if method == "stochastic" else 30  # its winds are drawn step by step
    hourly, short = (solve(case, method, uncertainty=uncertainty, step_minutes=m) for m in (60, 20))
    assert short.on.shape == (9, 2) and short.objective == approx(hourly.objective)
    ran, ran_short = (ruc_core.simulate(plan) for plan in (hourly, short))
    assert ran_short.total_cost == approx(ran.total_cost)
    assert ran_short.prices().max().item() == approx(30)


def test_a_spike_that_the_hour_hides_starts_a_unit_for_its_minimum_time():
    case = town(SPIKE, gas={"min_up_h": 1.2, "startup_cost": 50})
    assert solve(town([90, 90, 110, 90])).objective == approx(1900)
    plan = solve(case, step_minutes=30)
    assert plan.commitment()["Gas"].sum() == 3 and plan.commitment().index.name == "step"
    assert plan.objective == approx(50 + (40 * 30 + (sum(SPIKE) - 40) * 10) / 2)


def test_results_are_in_mwh_and_say_when():
    plan = solve(town([90, 90, 200, 90]), step_minutes=30)
    said = plan.to_dict()
    assert (said["step_minutes"], said["violation_mwh"]) == (30, approx(10))
    assert str(plan.violations[0]) == "01:00–01:30: 20.0 MW of unserved load at Town"
    assert ruc_core.simulate(plan).hourly()["unserved_cost"].tolist() == approx([0, 0, 1e4, 0])
    assert "step_minutes" not in solve(town([90, 90])).to_dict()


def test_an_hourly_plan_that_is_proven_safe_can_fail_within_the_hour():
    case = windy()
    plan = solve(case, "certified", uncertainty=20)
    actuals = case.tables()["wind_actual"].replace(10.0, 24.0)  # the hour's mean is 32 MW
    assert ruc_core.audit(plan).verdict == "certified"
    scores = (ruc_core.score(case, plan, actuals, step_minutes=minutes) for minutes in (60, 30))
    assert [each.summary()["unserved_mwh"].item() for each in scores] == approx([0, 3])


@pytest.mark.parametrize("first_minutes", [60, 30, 15])
def test_a_re_plan_may_start_at_half_past(first_minutes, tmp_path):
    case = windy(gas={"energy_max_mwh": 500, "must_run": True, "initial_h": 2})
    morning = solve(case, step_minutes=first_minutes)
    (file := tmp_path / "morning.json").write_text(json.dumps(morning.to_dict()))
    forecast = table("2030-05-06 12:30", 30, Hill=[10] + [40] * 22)
    plan = solve(case, forecast=forecast, state=file, step_minutes=30).to_dict()
    assert (plan["clock"][0], len(plan["clock"])) == ("2030-05-06 12:30", 23)
    began = plan["initial_state"]["units"]["Gas"]
    assert (began["initial_h"], began["energy_used_mwh"]) == (14.5, approx(125, abs=1e-3))
    assert plan["objective"] == approx((20 * 30 + 100 * 10 + 22 * (10 * 30 + 80 * 10)) / 2)


def test_a_morning_plan_and_its_re_plan_are_scored_in_their_own_steps():
    case = windy()
    morning = solve(case, step_minutes=30)
    forecast = table("2030-05-06 12:30", 30, Hill=[10] + [40] * 22)
    later = solve(case, forecast=forecast, state=morning, step_minutes=30)
    actuals = case.tables()["wind_actual"]
    alone = ruc_core.score(case, morning, actuals)
    assert alone.summary()["unserved_mwh"].item() == approx(10)
    assert alone.to_dict()["step_minutes"] == 30
    assert alone.updated_case().settings.step_minutes == 60
    both = ruc_core.score(case, [morning, later], actuals).summary()
    assert both["total_cost"].item() == approx(23 * 900 + (1600 + 300 + 800) / 2)


def test_numbered_steps_go_on_from_an_earlier_plan():
    case = town([90] * 6, "step", settings={"step_minutes": 30})
    forecast = pd.DataFrame({"step": [4, 5, 6], "Town": 60})
    plan = solve(case, forecast=forecast, state=solve(case)).to_dict()
    assert (plan["clock"], plan["objective"]) == ([4, 5, 6], approx(900))
    assert plan["initial_state"]["units"]["Coal"]["initial_h"] == 6.5


def test_a_commitment_by_the_hour_is_held_through_its_steps():
    own = pd.DataFrame({"Coal": 1, "Gas": [0, 1, 0, 0]}, pd.RangeIndex(1, 5, name="hour"))
    lineup = ruc_core.compare_methods(
        town(SPIKE), ["conventional", own], step_minutes=30, samples=0
    )
    *_, given = lineup.sides.values()
    assert np.flatnonzero(given.plan.on[:, 1]).tolist() == [2, 3]


def test_a_backtest_counts_hours_and_mwh_and_hands_over_at_midnight():
    days = "2030-05-06", "2030-05-07"
    result = ruc_core.backtest(windy(2), *days, "conventional:0", step_minutes=30, workers=1)
    daily = result.daily()
    assert (
        daily[["hours", "violation_hours", "unserved_mwh"]].to_numpy().tolist()
        == [[24, 0.5, approx(10)]] * 2
    )
    assert daily["fuel_cost"].tolist() == approx([23.5 * 900 + 500] * 2)
    assert result.to_dict()["step_minutes"] == 30
    assert "A step is 30 minutes." in conditions(result)


def test_a_sweep_takes_the_step():
    result = ruc_core.sweep(
        town(SPIKE), "conventional", load=[100, 50], step_minutes=30, samples=1, gap=0, workers=1
    )
    expected = [(30 * 30 + (sum(SPIKE) - 30) * 10) / 2, sum(SPIKE) / 2 * 10 / 2]
    assert sorted(result.table()["objective"], reverse=True) == approx(expected)
    assert result.to_dict()["step_minutes"] == 30
