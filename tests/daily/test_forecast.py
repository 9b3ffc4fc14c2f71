"""A forecast makes an ordinary case of the hours that it covers."""

import datetime as dt
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import ruc_core
from ruc_core.case import (
    Bus,
    Farm,
    Series,
    case_digest,
    check_case,
    forecast_tables,
    schema,
    series_columns,
    series_ids,
    with_columns,
    without_tables,
)
from ruc_core.errors import InputError
from ruc_core.io import Pasted
from ruc_core.planning import Options, Problem
from ruc_core.studies import Outage, case_to_plan
from tests.daily.grids import UNITS, forecast, town
from tests.io.native.ruled import ruled_folder
from tests.release.observe import STORED

JUNE_2 = dt.date(2021, 6, 2)


def pasted(*lines):
    return Pasted("\n".join(lines) + "\n", "f.csv")


def test_a_forecast_from_noon_runs_past_midnight_and_takes_the_rest_from_the_case():
    day = case_to_plan(town(), forecast("2021-06-01 12:00", 30, Hill=7.0)).day()
    assert (day.clock[0], day.clock[-1]) == ("2021-06-01 12:00", "2021-06-02 17:00")
    assert day.wind_mw.tolist() == [[7]] * 30
    assert day.load_mw[:, 0].tolist() == list(range(112, 142))


def test_hours_alone_lengthen_the_cases_own_day():
    assert ruc_core.solve(town(), "conventional", hours=30, gap=50).commitment().shape == (30, 3)
    assert case_to_plan(town(), hours=3, date=JUNE_2).day().load_mw.ravel().tolist() == [
        124,
        125,
        126,
    ]


def test_a_date_and_hours_choose_part_of_a_long_forecast():
    long = forecast("2021-05-20", 400, Hill=np.arange(400) / 10, Town=80.0)
    day = case_to_plan(town(), long, hours=2, date=dt.date(2021, 5, 21)).day()
    assert day.wind_mw.ravel().tolist() == [2.4, 2.5]


@pytest.mark.parametrize(
    ("start", "first", "date", "clock", "load"),
    [
        (None, 13, None, 13, 112),
        (None, 0, None, 1, 100),
        ("2021-06-01", 13, JUNE_2, "2021-06-02 12:00", 136),
        ("2021-06-01", 1, None, "2021-06-01 00:00", 100),
    ],
)
def test_numbered_hours_count_from_the_start_of_the_day(start, first, date, clock, load):
    day = case_to_plan(town(start), forecast(first, 4, Hill=1.0), date=date).day()
    assert (day.clock[0], day.load_mw[0, 0], day.hours) == (clock, load, 4)


def test_quarter_hours_are_averaged_however_the_file_was_saved():
    rows = [f"01.06.2021 05:{15 * at:02};{at},5;90" for at in range(4)]
    text = pasted("Forecast", "Time;hill (MW);Town forecast", *rows)
    case = case_to_plan(town(), Pasted(text.text.replace("01.06", "13.06"), "f.csv"))
    assert (case.day().clock, case.day().wind_mw.tolist()) == (["2021-06-13 05:00"], [[2.0]])
    assert any("averaged" in note for note in case.notes)


@pytest.mark.parametrize(("start", "hours"), [("2021-03-28", 23), ("2021-10-31", 25)])
def test_a_day_on_which_the_clocks_change_keeps_its_hours(start, hours):
    times = pd.date_range(start, periods=hours, freq="h", tz="Europe/Berlin")
    day = case_to_plan(town(start), pd.DataFrame({"Hill": 5.0}, times)).day()
    assert day.load_mw[:, 0].tolist() == [100 + time.hour for time in times]
    assert [rows for rows, _ in day.energy_blocks] == [slice(0, hours)]


def test_each_calendar_day_has_its_own_share_of_a_daily_energy():
    grid = town(units=(*UNITS[:2], replace(UNITS[2], energy_max_mwh=240)))
    case = case_to_plan(grid, forecast("2021-06-01 18:00", 42))
    blocks = [(rows.start, rows.stop, mwh[2]) for rows, mwh in case.day().energy_blocks]
    assert blocks == [(0, 6, 60), (6, 30, 240), (30, 42, 120)]
    assert "gets 25% of the daily energy of 'Oil'" in case.notes[-1]


@pytest.mark.parametrize(
    ("given", "hours", "said"),
    [
        (
            forecast("2021-06-02 20:00", 6, Hill=1.0),
            None,
            "no column for 'Town', and 2021-06-03 00:00 cannot come from the case",
        ),
        (None, 49, "2021-06-03 00:00 needs a forecast of 'Town' and 'Hill'"),
        (forecast(1, 2, Hil=1.0), None, "column Hil: 'Hil' is no farm.*did you mean 'Hill'"),
        (forecast(1, 2, Hill=[1, 51]), None, "forecast, row 3, column Hill: .*capacity_mw of 50"),
        (forecast(1, 2, Hill=[1, None]), None, "row 3, column Hill: is blank"),
        (forecast(1, 2, Hill=1.0, wind=1.0), None, "is the same series as 'Hill'"),
        (forecast(1, 4).drop(2), None, "row 4, column hour: hour 3 is missing"),
        (forecast("2021-06-01", 9).iloc[[0, 1, 2, 4]], None, "row 5.*every hour needs a row"),
        (forecast("2021-06-01", 170), None, "at most a week"),
        (forecast("2021-06-01", 5), 6, "has 5 hours from 2021-06-01 00:00, and 6 are asked for"),
        (forecast("2021-06-01", 5), 0, "whole number from 1 to 168"),
        (pasted("time,Hill"), None, "f.csv: needs rows"),
        ("no such.csv", None, "no such file"),
        ([1, 2], None, "a file or a DataFrame, not a list"),
    ],
)
def test_a_fault_is_named(given, hours, said):
    with pytest.raises(InputError, match=said):
        case_to_plan(town(), given, hours=hours)


def test_a_name_that_two_series_share_must_say_which():
    grid = replace(town(), farms=(Farm("Town", "Town", 50),))
    with pytest.raises(InputError, match="head it 'Town load' or 'Town wind'"):
        case_to_plan(grid, forecast(1, 1, Town=5.0))
    day = case_to_plan(grid, pasted("hour,Town wind,load: Town", "1,5,70")).day()
    assert (day.wind_mw.item(), day.load_mw.item()) == (5, 70)


def test_a_buss_load_is_not_added_to_its_areas_unawares():
    grid = town()
    by_area = replace(grid.series, bus_load_mw={}, area_load_mw={"Vale": np.full(48, 90.0)})
    grid = check_case(
        replace(grid, buses=(Bus("Town", area="Vale", load_share=1),), series=by_area)
    )
    with pytest.raises(InputError, match="would add to the bus's share"):
        case_to_plan(grid, forecast(1, 1, Town=70.0))
    assert case_to_plan(grid, forecast(1, 1, Town=70.0, Vale=0.0)).day().load_mw.item() == 70


def test_wind_bounds_go_with_the_forecast_that_they_belong_to():
    grid = town(wind_low_mw=np.zeros((48, 1)), wind_high_mw=np.full((48, 1), 40.0))
    assert case_to_plan(grid, forecast(1, 1, Town=9.0)).series.wind_high_mw.item() == 40
    assert case_to_plan(grid, forecast(1, 1, Hill=9.0)).series.wind_high_mw is None
    own = pasted("hour,Hill,Hill wind_low,Hill wind_high", "1,9,8,11")
    assert case_to_plan(grid, own).series.wind_high_mw.item() == 11


def test_outages_become_unit_max_and_the_lowest_holds():
    given = pasted("hour,Gas unit_max", "5,", "6,30", "7,30", "8,")
    outages = [Outage("gas", "5", "6", 50), Outage("Oil", "7", "8")]
    most = case_to_plan(town(None), given, outages=outages).day().units.max_mw
    assert most.T.tolist() == [[100] * 4, [50, 30, 30, 90], [200, 200, 0, 0]]
    with pytest.raises(InputError, match="ends before it begins"):
        case_to_plan(town(None), given, outages=[Outage("Oil", "8", "7")])


@pytest.mark.parametrize("table", forecast_tables())
def test_every_table_that_is_known_in_advance_can_be_given(table, tmp_path):
    is_new = schema.SERIES_TABLES[table].since == 3
    case = ruc_core.load_case(ruled_folder(tmp_path) if is_new else STORED / "case")
    case = without_tables(case, [table])
    name, values = series_ids(case, table)[0], np.arange(len(case.series)) + 0.5
    given = series_columns(with_columns(case, table, {name: values}))
    assert given[table][name].tolist() == values.tolist()


def test_every_series_is_cut_and_the_case_can_be_saved(tmp_path):
    case = case_to_plan(ruc_core.load_case(STORED / "case"), hours=2)
    for field in fields(Series):
        own = getattr(case.series, field.name)
        if field.name != "wind_history" and own is not None:
            assert all(len(mw) == 2 for mw in (own.values() if isinstance(own, dict) else [own]))
    ruc_core.save_case(case, tmp_path / "day")
    assert case_digest(ruc_core.load_case(tmp_path / "day")) == case_digest(case)
    assert "format_version,2" in (tmp_path / "day" / "settings.csv").read_text()


def test_a_learned_set_is_the_days_own_and_sees_nothing_from_its_first_hour_on():
    hours, noon = 24 * 45, 24 * 44 + 12
    actual = np.random.default_rng(0).uniform(0, 50, (hours, 1, 1))

    def low(case, date=None):
        return Problem.pose(case, Options.parse(coverage=80, date=date)).wind_set.low_mw.tolist()

    def from_noon(changed):
        other = actual.copy()
        other[changed] = 0
        grid = town(hours=hours, wind_actual_mw=other)
        return low(case_to_plan(grid, forecast("2021-07-15 12:00", 6, Hill=30.0)))

    grid, date = town(hours=hours, wind_actual_mw=actual), dt.date(2021, 7, 15)
    assert low(case_to_plan(grid, hours=24, date=date)) == low(grid, date)
    assert from_noon(slice(noon, None)) == from_noon(slice(0))
    assert from_noon(slice(noon - 12, noon)) != from_noon(slice(0))
