"""Series in steps under an hour: read, averaged, held, edited and saved."""

import numpy as np
import pandas as pd
import pytest

import ruc_core
from ruc_core import InputError
from ruc_core.case import case_digest, check_case, edit, in_steps_of
from tests.steps.grids import solve, table, town, windy

QUARTERS = [10, 20, 30, 60, 80, 80, 90, 110]


def load_mw(case, minutes=None):
    return in_steps_of(case, minutes).day().load_mw[:, 0].tolist()


@pytest.mark.parametrize("setting", [60, 30, 20, 15, 5])
@pytest.mark.parametrize(
    ("minutes", "expected"),
    [
        (60, [30, 90]),
        (30, [15, 45, 80, 100]),
        (20, [12.5, 25, 52.5, 80, 85, 105]),
        (15, QUARTERS),
        (5, np.repeat(QUARTERS, 3).tolist()),
    ],
)
def test_finer_rows_are_averaged_and_coarser_held_whatever_the_setting(setting, minutes, expected):
    case = town(QUARTERS, minutes=15, settings={"step_minutes": setting})
    assert load_mw(case, minutes) == pytest.approx(expected)


def test_steps_count_in_the_cases_own_length_and_hours_are_held():
    prices = table("hour", 60, Coal=[1, 2])
    case = town([10, 20, 30, 40], "step", settings={"step_minutes": 30}, unit_price=prices)
    assert (case.day().clock, load_mw(case, 60)) == ([1, 2, 3, 4], [15, 35])
    assert solve(case).objective == pytest.approx((30 * 11 + 70 * 12) / 2)


def test_steps_of_no_stated_length_are_as_long_as_the_option_says():
    case = town([10, 20, 30, 40], "step")
    assert solve(case).objective == pytest.approx(1000)
    assert solve(case, step_minutes=15).objective == pytest.approx(250)


@pytest.mark.parametrize(
    ("load_minutes", "rows", "out"),
    [
        (30, ["00:30"], [1]),
        (30, ["00:30", "01:30"], [1, 3]),
        (30, ["00:00", "01:00"], [0, 1, 2, 3]),
        (60, ["01:00"], [2, 3]),
    ],
)
def test_a_lone_change_lasts_as_long_as_a_row_of_the_load(load_minutes, rows, out):
    outage = pd.DataFrame({"time": [f"2030-05-06 {row}" for row in rows], "Gas": 0})
    load = [50] * (180 // load_minutes)
    case = town(load, minutes=load_minutes, settings={"step_minutes": 30}, unit_max=outage)
    assert np.flatnonzero(case.day().units.out[:, 1]).tolist() == out


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize("setting", [60, 30])
def test_a_saved_case_keeps_its_finest_rows_and_what_was_blank(tmp_path, suffix, setting):
    gas = {"ramp_mw_per_h": 40, "startup_mw": 40, "min_up_h": 1.5, "initial_h": -0.25}
    case = town(QUARTERS, minutes=15, settings={"step_minutes": setting}, gas=gas)
    ruc_core.save_case(case, path := tmp_path / f"town{suffix}")
    for again in ruc_core.load_case(path), ruc_core.load_case(case.tables()):
        assert case_digest(again) == case_digest(case)
        assert load_mw(again, 15) == QUARTERS
        coal, gas = in_steps_of(again, 15).units_per_step
        assert (coal.ramp_up_mw_per_h, gas.startup_mw, gas.shutdown_mw) == (100, 40, 10)
        assert (gas.min_up_h, gas.initial_h) == (6, -1)


def test_an_edit_reaches_the_finer_rows_or_replaces_them():
    farms = pd.DataFrame({"id": ["Hill"], "bus": "Town", "capacity_mw": 200})
    wind = table("2030-05-06", 15, Hill=QUARTERS)
    case = town(QUARTERS, minutes=15, farms=farms, wind=wind)
    assert load_mw(edit.scale_load(case, 2), 15) == [2 * mw for mw in QUARTERS]
    larger = in_steps_of(edit.add_farm(edit.scale_wind(case, 2), "New", "Town", 200), 15)
    assert larger.series.wind_mw == pytest.approx(np.outer(QUARTERS, [2, 1]))
    case.series.bus_load_mw["Town"][0] = 5
    assert load_mw(case, 15) == [5, 5, 5, 5, *QUARTERS[4:]]


@pytest.mark.parametrize(("date", "steps"), [("2030-03-31", 46), ("2030-10-27", 50)])
@pytest.mark.parametrize("zone", ["Europe/Berlin", ""])
def test_a_day_on_which_the_clocks_change_has_more_or_fewer_steps(date, steps, zone):
    clock = pd.date_range(date, periods=steps, freq="30min", tz="Europe/Berlin").tz_localize(None)
    load = pd.DataFrame({"time": clock, "Town": np.arange(steps)})
    tables = town([1, 1]).tables() | {"load": load}
    for setting in (60, 30):
        settings = {"time_zone": zone, "step_minutes": setting}.items()
        tables["settings"] = pd.DataFrame(settings, columns=["setting", "value"])
        case = check_case(in_steps_of(ruc_core.load_case(tables), 30))
        assert load_mw(case) == list(range(steps))
        assert case.day().clock == [f"{time:%Y-%m-%d %H:%M}" for time in clock]
        assert load_mw(case, 60) == [at + 0.5 for at in range(0, steps, 2)]


def test_a_history_is_learned_from_in_the_plans_steps():
    plan = solve(windy(16), "derated", coverage=99, date="2030-05-21", step_minutes=30)
    assert plan.problem.wind_set.low_mw.shape == (48, 1)
    assert plan.problem.wind_set.low_mw.min() < 15  # no hour's mean was ever under 25 MW


def test_what_cannot_be_put_in_a_step_is_refused():
    with pytest.raises(InputError, match="step_minutes must be one of 60, 30, 20, 15, 10, 5"):
        town([50, 50], settings={"step_minutes": 45})
    with pytest.raises(InputError, match="step minutes must be one of 60, 30"):
        solve(town([50, 50]), step_minutes=7)
    with pytest.raises(InputError, match="For steps under an hour, set step_minutes"):
        town([50, 50, 50])
    with pytest.raises(InputError, match="do not fill whole steps of 60"):
        solve(town([50, 50, 50], settings={"step_minutes": 30}), step_minutes=60)
    farms = pd.DataFrame({"id": ["Hill"], "bus": "Town", "capacity_mw": 50})
    gusty = town([50, 50], farms=farms, wind=table("2030-05-06", 30, Hill=[20, 60]))
    with pytest.raises(InputError, match="00:30: 60 MW is above the farm's capacity_mw of 50"):
        solve(gusty, step_minutes=30)
    half_on = table("2030-05-06", 30, Gas=[0, 1])
    with pytest.raises(InputError, match=r"unit_on.*Gas.*changes within the 60 minutes"):
        solve(town([50, 50], settings={"step_minutes": 30}, unit_on=half_on), step_minutes=60)
