import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruc_core.io.load import load_case
from ruc_core.io.native.table_edits import TableEdit, edit_tables
from ruc_core.io.native.write import write_case
from ruc_core.io.tables.clean_numbers import parse_clean
from tests.io.native.folders import assert_same, copy_of, only_fault, swap


def timed(tmp_path, stamps, clock="time"):
    """A case without wind, whose load counts its rows from 1."""
    rows = "".join(f"{stamp},{at}\n" for at, stamp in enumerate(stamps, 1))
    return copy_of(tmp_path, load=f"{clock},City\n{rows}", wind=None, farms=None)


def on(day, hours):
    return [f"{day} {hour:02}:00" for hour in hours]


@pytest.mark.parametrize(
    "stamps",
    [
        on("2021-03-28", [0, 1, *range(3, 24)]),
        on("2021-10-31", [0, 1, 2, *range(2, 24)]),
        [f"{stamp}-04:00" for stamp in on("2021-11-07", [0, 1])]
        + [f"{stamp}-05:00" for stamp in on("2021-11-07", range(1, 24))],
    ],
)
def test_a_day_has_23_or_25_hours_when_the_clocks_change(tmp_path, stamps):
    case = load_case(timed(tmp_path, stamps))
    assert case.day().load_mw.sum(axis=1).tolist() == list(range(1, len(stamps) + 1))
    assert "change of the clocks" in case.notes[0]
    assert_same(load_case(write_case(case, tmp_path / "again.xlsx")), case, skip=())


@pytest.mark.parametrize(
    ("stamps", "cause"),
    [
        (on("2021-03-28", [11, 12, 14]), "14:00 follows 2021-03-28 12:00"),
        (on("2021-07-01", [0, 1, 3]), "03:00 follows"),
        (on("2021-10-31", [11, 12, 12]), "also in row 3"),
        ([*on("2021-03-01", [0, 1]), "2021-02-30 02:00"], "not a date"),
    ],
)
def test_a_missing_repeated_or_impossible_hour_is_refused_at_its_row(tmp_path, stamps, cause):
    fault = only_fault(timed(tmp_path, stamps))
    assert (fault.file, fault.row, fault.column) == ("load.csv", 4, "time") and cause in fault.cause


def test_one_impossible_date_in_a_long_clean_file_is_a_fault_and_not_a_crash(tmp_path):
    hours = np.datetime64("2021-01-01T00:00") + 60 * np.arange(2000)
    assert only_fault(timed(tmp_path, [*map(str, hours), "2021-13-01T00:00"])).row == 2002


def test_03_04_alone_is_refused_until_a_setting_settles_it(tmp_path):
    folder = timed(tmp_path, on("03/04/2021", range(24)))
    assert "3 April or 4 March" in only_fault(folder).cause
    swap(folder, "settings", "name,", "date_order,MDY\nname,")
    assert load_case(folder).dates == (dt.date(2021, 3, 4),)


@pytest.mark.parametrize(("next_day", "month"), [("04/04/2021", 4), ("03/05/2021", 3)])
def test_03_04_is_settled_by_the_day_that_follows(tmp_path, next_day, month):
    folder = timed(tmp_path, ["03/04/2021 23:00", f"{next_day} 00:00"])
    case = load_case(swap(folder, "settings", "name,", "date,03/04/2021\nname,"))
    assert case.settings.date.month == case.dates[0].month == month


@pytest.mark.parametrize(
    ("clock", "stamps"),
    [
        ("time", on("2021-06-01", range(1, 25))),
        ("Date,Hour", [f"2021-06-01,{hour}" for hour in range(1, 25)]),
        ("date,hour", [f"2021-06-01,{hour}" for hour in range(24)]),
        ("date,time", [f"1 June 2021,{hour}:00" for hour in range(24)]),
        ("Timestamp", [44348 + hour / 24 for hour in range(24)]),
        ("hour,time", [f"{at + 1},{t}" for at, t in enumerate(on("2021-06-01", range(24)))]),
    ],
)
def test_other_ways_to_write_one_days_hours(tmp_path, clock, stamps):
    case = load_case(timed(tmp_path, stamps, clock))
    assert case.dates == (dt.date(2021, 6, 1),)
    assert case.day().load_mw.sum(axis=1).tolist() == list(range(1, 25))


def test_rows_are_put_in_order_of_time(tmp_path):
    case = load_case(timed(tmp_path, [3, 1, 2], "hour"))
    assert case.series.bus_load_mw["City"].tolist() == [2, 3, 1]


def test_half_hourly_load_is_averaged_with_a_note(tmp_path):
    case = load_case(timed(tmp_path, [f"2021-06-01 0{h}:{m}0" for h in "01" for m in "03"]))
    assert case.series.bus_load_mw["City"].tolist() == [1.5, 3.5]
    assert "averaged" in case.notes[0]


@pytest.mark.parametrize(("zone", "start"), [("", "12:00"), ("Europe/Helsinki", "13:00")])
def test_tables_in_different_time_zones_are_lined_up_by_their_instants(tmp_path, zone, start):
    folder = copy_of(
        tmp_path,
        load="time,City\n2021-06-01T12:00+02:00,160\n2021-06-01T13:00+02:00,170\n",
        wind="time (UTC),Harbour\n2021-06-01 10:00,50\n2021-06-01 11:00,60\n",
    )
    case = load_case(swap(folder, "settings", "name,", f"time_zone,{zone}\nname,"))
    assert (case.day().clock[0], case.day().wind_mw.tolist()) == (
        f"2021-06-01 {start}",
        [[50], [60]],
    )
    edited = edit_tables(case, [TableEdit("type", "wind", 0, "Harbour", "50")])
    for again in (edited, load_case(write_case(case, tmp_path / "again.xlsx"))):
        assert again.timeline.utc_s.tolist() == [1622541600, 1622545200]


@pytest.mark.parametrize(
    ("stamps", "row", "cause"),
    [
        (on("2021-03-28", range(4)), 4, "there is no 2021-03-28 02:00 in Europe/Berlin"),
        (on("2021-10-31", range(4)), 5, "the clocks go back"),
        (on("2021-10-24", [1, 2, 2]), 4, "also in row 3"),
        (on("2021-03-21", [0, 1, 3]), 4, "every hour needs a row"),
    ],
)
def test_in_a_zone_the_clocks_change_only_when_they_do(tmp_path, stamps, row, cause):
    folder = swap(timed(tmp_path, stamps), "settings", "name,", "time_zone,Europe/Berlin\nname,")
    fault = only_fault(folder)
    assert (fault.row, fault.column) == (row, "time") and cause in fault.cause


def test_buses_may_be_named_as_the_columns_of_a_clock_are(tmp_path):
    buses = (timed(tmp_path, [1]) / "buses.csv").read_text().splitlines()
    ids = "".join(f"{name}{',' * buses[0].count(',')}\n" for name in ("End", "Day", "HE"))
    folder = copy_of(
        tmp_path / "other",
        buses="\n".join(buses) + f"\n{ids}",
        load="time,City,End,Day,HE\n2021-06-01 00:00,9,0,0,0\n",
        wind=None,
        farms=None,
    )
    assert [*load_case(folder).series.bus_load_mw] == ["City", "End", "Day", "HE"]


@given(
    st.lists(st.decimals(-1e9, 1e9, places=7).map(str) | st.floats(-1e9, 1e9).map(repr), min_size=1)
)
def test_the_bulk_parser_gives_exactly_what_float_does(cells):
    clock, values = parse_clean("".join(f"1,{cell},7\n" for cell in cells), 2, False, False)
    assert values.tolist() == [[float(cell), 7] for cell in cells] and (clock == 1).all()


@pytest.mark.parametrize("row", ["1,1.2.3", "1.5,2", "1,.-5", "1,", "1,nan", "1,2,3", "1,.", "."])
def test_the_bulk_parser_leaves_anything_odd_alone(row):
    assert parse_clean(f"1,2\n{row}\n", 1, False, False) is None


@pytest.mark.parametrize("saved_as", ["again", "again.zip", "again.xlsx"])
def test_a_saved_case_keeps_how_its_files_are_spelt_and_still_reads_the_same(tmp_path, saved_as):
    folder = copy_of(tmp_path, load="hour;City\n1;1,234\n2;1.234\n", wind=None, farms=None)
    swap(folder, "settings", "name,", "decimal_mark,comma\ndate_order,mdy\nname,")
    case = load_case(write_case(load_case(folder), tmp_path / saved_as))
    assert (case.settings.decimal_mark, case.settings.date_order) == ("comma", "mdy")
    assert case.series.bus_load_mw["City"].tolist() == [1.234, 1234]


def test_only_a_case_with_a_time_zone_needs_version_3(tmp_path):
    folder = timed(tmp_path, on("2021-06-01", range(2)))

    def saved_settings():
        return (write_case(load_case(folder), tmp_path / "again") / "settings.csv").read_text()

    assert "format_version,1" in saved_settings()
    swap(folder, "settings", "name,", "time_zone,Europe/Berlin\nname,")
    assert {"format_version,3", "time_zone,Europe/Berlin"} <= set(saved_settings().split())
    swap(folder, "settings", "Europe/Berlin", "Berlin")
    assert "did you mean 'Europe/Berlin'" in only_fault(folder).cause
