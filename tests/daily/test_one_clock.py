"""Forecasts, actuals and states are read by one clock, in every layout that a history has."""

import datetime as dt
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruc_core
from ruc_core.case import Unit, check_case, with_columns
from ruc_core.errors import InputError
from ruc_core.io import Pasted, read_past_plan
from ruc_core.planning import Mode
from ruc_core.studies import (
    case_of_plan,
    case_to_plan,
    learned_from,
    read_as,
    score_plan,
    with_actuals,
)
from tests.daily.grids import forecast, town
from tests.io.published.downloads import dated, grid
from tests.io.published.test_layouts import LAYOUTS

HOUR = dt.timedelta(hours=1)
UNITS = (Unit("Gas", "Town", 0, 400, 50, must_run=True, initial_h=1),)


def having(case, **changed):
    return check_case(replace(case, settings=replace(case.settings, **changed)))


def pasted(*lines):
    return Pasted("\n".join(lines) + "\n", "f.csv")


def in_zone(name, pattern):
    return lambda moment, _: moment.astimezone(ZoneInfo(name)).strftime(pattern)


def numbered_in_its_day(moment, zone):
    midnight = dt.datetime.combine(moment.astimezone(zone).date(), dt.time(), zone)
    return f"{midnight:%Y-%m-%d},{(moment - midnight) // HOUR + 1}"


# Each heading, and how an instant is written under it in a case of some zone.
INSTANTS = {
    "time": in_zone("UTC", "%Y-%m-%dT%H:%M:%SZ"),
    "timestamp": lambda moment, zone: moment.astimezone(zone).isoformat(),
    "datetime": in_zone("America/Los_Angeles", "%Y-%m-%d %H:%M%z"),
    "Time": in_zone("Europe/Berlin", "%d.%m.%Y %H:%M %Z"),
    "Interval Start": in_zone("America/New_York", "%Y-%m-%d %I:%M %p (%Z)"),
    "time_utc": in_zone("UTC", "%Y-%m-%d %H:%M"),
    "Time (UTC-3)": in_zone("Etc/GMT+3", "%d %b %Y %H:%M"),
    "Time (Asia/Kathmandu)": in_zone("Asia/Kathmandu", "%Y-%m-%d %H:%M"),
    "Interval End": lambda moment, _: (moment + HOUR).isoformat(),
}
LOCAL = {
    "local_time": lambda moment, zone: f"{moment.astimezone(zone):%Y-%m-%d %H:%M}",
    "Date,Hour": numbered_in_its_day,
}
CHANGES = {  # when the clocks of each zone change in 2030, in UTC
    "Europe/Berlin": ("2030-03-31T01:00", "2030-10-27T01:00"),
    "Europe/London": ("2030-03-31T01:00", "2030-10-27T01:00"),
    "America/New_York": ("2030-03-10T07:00", "2030-11-03T06:00"),
    "Australia/Adelaide": ("2030-04-06T16:30", "2030-10-05T16:30"),
}


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.sampled_from([*CHANGES]), st.integers(0, 1), st.booleans(), st.data())
def test_the_same_instants_in_any_spelling_give_the_same_plan_and_score(name, season, is_set, data):
    zone, spellings = ZoneInfo(name), INSTANTS | (LOCAL if is_set else {})
    change = dt.datetime.fromisoformat(f"{CHANGES[name][season]}Z")
    moments = [change + HOUR * at for at in range(-3, 5)]
    wind, real, load = np.arange(8) * 5, np.arange(8) ** 2, 100 + np.arange(8) * 10

    def table(rows, **columns):
        heading = data.draw(st.sampled_from([*spellings]))
        lines = [
            ",".join(
                [spellings[heading](moments[at], zone), *(str(mw[at]) for mw in columns.values())]
            )
            for at in rows
        ]
        return pasted(",".join([heading, *columns]), *lines[:: data.draw(st.sampled_from([1, -1]))])

    case = having(town(None, units=UNITS), time_zone=name if is_set else "")
    first = ruc_core.solve(case, "conventional", forecast=table(range(5), Hill=wind, Town=load))
    cut = data.draw(st.integers(1, 5))
    later = table(range(cut, 7), Hill=wind, Town=load)
    plan = ruc_core.solve(case, "conventional", forecast=later, state=first.to_dict())
    assert plan.problem.day.case.units[0].initial_mw == pytest.approx((load - wind)[cut - 1])
    assert plan.objective == pytest.approx(50 * (load - wind)[cut:7].sum())
    if is_set:
        assert plan.to_dict()["clock"] == [LOCAL["local_time"](m, zone) for m in moments[cut:7]]

    actuals = table(range(8), Hill=real)
    scored = with_actuals(case_of_plan(read_past_plan(plan.to_dict(), case)), actuals)
    score = score_plan(ruc_core.solve(scored, "conventional"), Mode.HOURLY)
    assert score.real.outcome.totals()["total_cost"] == pytest.approx(
        50 * (load - real)[cut:7].sum()
    )
    learned = learned_from(
        learned_from(case, with_actuals(first.problem.day.case, actuals)), scored
    )
    past = learned.series.wind_history
    assert learned.timeline_of(past).utc_s.tolist() == [m.timestamp() for m in moments[:7]]
    assert past.actual_mw.mean(axis=1).ravel().tolist() == real[:7].tolist()


@pytest.mark.parametrize("saved_as", ["grid", "grid.xlsx"])
def test_a_history_that_has_only_the_second_of_a_repeated_hour_is_saved_so(tmp_path, saved_as):
    case, second = having(town(None), time_zone="Europe/Berlin"), "2030-10-27 02:00+01:00"
    one_hour = pasted("time,Hill,Town", f"{second},5,90")
    ruc_core.save_case(
        learned_from(case, with_actuals(case_to_plan(case, one_hour), one_hour)),
        tmp_path / saved_as,
    )
    again = ruc_core.load_case(tmp_path / saved_as)
    instants = again.timeline_of(again.series.wind_history).utc_s
    assert instants.tolist() == [pd.Timestamp(second).timestamp()]


def test_a_forecast_in_utc_takes_nothing_from_a_case_whose_zone_is_unknown():
    utc = pasted("time,Hill", "2021-06-01T10:00Z,5")
    with pytest.raises(InputError, match=r"f\.csv are in UTC.*setting time_zone"):
        case_to_plan(town(), utc)
    assert case_to_plan(having(town(), time_zone="UTC+2"), utc).day().load_mw.item() == 112
    guessed = case_to_plan(town(), pasted("time,Hill", "2021-06-01T12:00+02:00,5"))
    assert guessed.day().load_mw.item() == 112 and "setting time_zone" in " ".join(guessed.notes)


def test_actuals_are_read_by_settings_that_the_grid_was_given_after_the_plan():
    planned = case_to_plan(town(), forecast("2030-01-04 12:00", 1))
    actuals = pasted("time;Hill", "04/01/2030 11:00Z;1,234")
    now = having(town(), time_zone="Europe/Berlin", date_order="dmy", decimal_mark="comma")
    assert with_actuals(read_as(planned, now), actuals).day().actual_wind_mw.item() == 1.234


def test_utc_hours_are_split_between_the_hours_of_a_zone_that_is_half_past():
    case = having(town(None), time_zone="Asia/Kolkata")
    actuals = pasted("time,Hill", "2030-01-01T06:00Z,10", "2030-01-01T07:00Z,20")
    scored = with_actuals(case_to_plan(case, forecast("2030-01-01 12:00", 1)), actuals)
    assert scored.day().actual_wind_mw.item() == 15


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_download_is_a_forecast_and_the_actuals_as_well_as_a_history(tmp_path, layout):
    files, expected = LAYOUTS[layout]
    files = {"download.csv": files} if isinstance(files, str) else files
    for name, text in files.items():
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    download = tmp_path if len(files) > 1 else tmp_path / name
    zone = "UTC" if "for each type" in layout else "Europe/Berlin"
    case = having(dated(grid(), "2023-03-14T12:00", [0, 0]), time_zone=zone)
    case = (
        case
        if "Hill" in expected
        else replace(case, farms=(), series=replace(case.series, wind_mw=np.zeros((2, 0))))
    )
    series = with_actuals(case_to_plan(case, download), download).series
    found = {
        "solar": (series.plant_mw, series.plant_actual_mw.get("Roofs")),
        "load": (series.bus_load_mw["A"], series.bus_load_actual_mw.get("A")),
        "Hill": (series.wind_mw, case.farms and series.wind_actual_mw.mean(axis=1)),
    }
    for name, pair in expected.items():
        assert [np.ravel(mw).tolist() for mw in found[name]] == [pytest.approx(mw) for mw in pair]


@pytest.mark.parametrize(
    "lines",
    [
        ("time,id,MW", "2030-01-01 00:00,Hill,5", "2030-01-01 01:00,Hill,6",
         "2030-01-01 00:00,Town,90", "2030-01-01 01:00,Town,80"),
        ("time,Hill (kW),Town [GW]", "2030-01-01 00:00,5000,0.09", "2030-01-01 01:00,6000,0.08"),
        ("MTU;Hill;Town", "2030-01-01 00:00-01:00;5;90", "2030-01-01 01:00-02:00;6;80"),
        ("Date,From,To,Hill,Town", "2030-01-01,00:00,01:00,5,90", "2030-01-01,01:00,01:30,4,80",
         "2030-01-01,01:30,02:00,8,80"),
    ],
)  # fmt: skip
def test_the_cases_own_ids_may_stand_in_a_publishers_layout(lines):
    day = case_to_plan(town(None), pasted(*lines)).day()
    assert day.clock == ["2030-01-01 00:00", "2030-01-01 01:00"]
    assert np.hstack([day.wind_mw, day.load_mw]) == pytest.approx(np.array([[5, 90], [6, 80]]))


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("Hil (kW),Town", "did you mean 'Hill'"),
        ("Moor wind,Town", "'Moor wind' is no farm"),
        ("Wind,Gas unit_prise", "did you mean 'Gas unit_price'"),
        ("Hill,Tonw", "'Tonw' is no farm"),
    ],
)
def test_a_slip_is_not_passed_over_as_a_publishers_column(header, said):
    with pytest.raises(InputError, match=said):
        case_to_plan(town(), pasted(f"time,{header}", "2021-06-01 00:00,5,90"))


@pytest.mark.parametrize(
    ("zone", "lines", "said"),
    [
        ("", ["time", "2030-06-01T10:00Z", "2030-06-01 11:00"], "row 3.*setting time_zone"),
        ("Europe/Berlin", ["time (JST)", "2030-06-01 10:00"], "'JST' is not known"),
        ("Europe/Berlin", ["time", "2030-06-01 10:00+25:00"], "row 2.*is not a zone"),
        ("Europe/Berlin", ["date,hour", "2030-06-01,25"], "row 2.*has no hour 25"),
    ],
)
def test_a_time_that_cannot_be_placed_is_refused(zone, lines, said):
    given = pasted(f"{lines[0]},Hill,Town", *(f"{line},1,90" for line in lines[1:]))
    with pytest.raises(InputError, match=said):
        case_to_plan(having(town(None), time_zone=zone), given)


def test_rows_of_three_hours_hold_across_a_change_of_the_clocks():
    given = pasted("time,Hill,Town", *(f"2030-03-31T0{at}:00Z,{at},90" for at in (0, 3, 6)))
    day = case_to_plan(having(town(None), time_zone="Europe/Berlin"), given).day()
    assert [time[11:13] for time in day.clock[:3]] == ["01", "03", "04"]
    assert day.wind_mw.ravel().tolist() == [0, 0, 0, 3, 3, 3, 6, 6, 6]


@pytest.mark.parametrize("heading", ["Hill", "Hill (kW)"])
def test_a_column_that_begins_with_a_bad_cell_is_not_taken_from_the_case_instead(heading):
    given = pasted(f"time,{heading},Town", "2021-06-01 00:00,#DIV/0!,90", "2021-06-01 01:00,5,90")
    with pytest.raises(InputError, match=r"row 2, column Hill.*is not a number"):
        case_to_plan(town(), given)


def test_a_total_is_shared_among_the_farms_and_the_plan_says_so():
    case = dated(grid("East", "West"), "2030-01-01T00:00", [[0, 0]])
    planned = case_to_plan(case, pasted("time,Wind forecast [MW]", "2030-01-01 00:00,90"))
    assert planned.day().wind_mw.tolist() == [[45, 45]]
    assert "is a total, shared" in planned.approximations[0]


def test_the_cases_date_order_and_decimal_mark_apply_to_its_daily_files():
    text = pasted("time;Hill;Town", "04/01/2030 00:00;1,234;1.234")
    state = pasted("unit;initial_h;initial_mw", "Oil;1;12,345")
    with pytest.raises(InputError, match="setting date_order"):
        case_to_plan(town(None), text)
    with pytest.raises(InputError, match="setting decimal_mark"):
        case_to_plan(having(town(None), date_order="dmy"), text)
    case = having(town(None), date_order="dmy", decimal_mark="comma")
    planned = with_actuals(case_to_plan(case, text, state), text)
    day = planned.day()
    assert (day.clock, day.wind_mw.item(), day.load_mw.item()) == (
        ["2030-01-04 00:00"],
        1.234,
        1234,
    )
    assert (day.actual_wind_mw.item(), planned.units[2].initial_mw) == (1.234, 12.345)
    for pointed in (forecast(1, 1, Hill=1.234), pasted("hour,Hill,Town", "1,1.234,90.5")):
        assert case_to_plan(case, pointed).day().wind_mw.item() == 1.234


@pytest.mark.parametrize("first", [1, 12, 23])
@pytest.mark.parametrize("hours", [None, range(24), range(1, 25)])
def test_a_slice_of_a_frame_keeps_its_hours(first, hours):
    frame = pd.DataFrame({"Hill": np.arange(24.0)} | ({"hour": hours} if hours else {}))
    day = case_to_plan(town(), frame.iloc[first:]).day()
    assert (day.clock[0], day.wind_mw[0, 0]) == (f"2021-06-01 {first:02}:00", first)


@pytest.mark.parametrize("index", [range(1, 4), range(13, 25), pd.Index([13, 14], name="hour")])
def test_an_index_that_numbers_the_hours_from_1_still_does(index):
    assert case_to_plan(town(None), pd.DataFrame({"Hill": 1.0}, index)).day().clock == [*index]


@pytest.mark.parametrize("table", ["unit_price", "unit_max"])
def test_a_series_that_the_case_has_in_every_hour_is_needed_on_other_days(table):
    case = with_columns(town(), table, {"Gas": np.full(48, 30.0)})
    with pytest.raises(InputError, match=f"no column for 'Gas {table}'"):
        case_to_plan(case, forecast("2030-01-01", 2))
    for cells in (25.0, None):
        given = forecast("2030-01-01", 2).assign(**{f"Gas {table}": cells})
        assert table not in " ".join(case_to_plan(case, given).notes)


def test_a_price_that_the_case_has_in_some_hours_marks_a_plan_that_lacks_it():
    some_hours = np.where(np.arange(48) == 5, 30.0, np.nan)
    case = with_columns(town(), "unit_price", {"Gas": some_hours})
    assert "'Gas unit_price'" in case_to_plan(case, forecast("2030-01-01", 2)).approximations[0]
    assert not case_to_plan(case, forecast("2021-06-02", 2)).approximations
