"""The tables that change equipment by the hour: reading, checking, writing and editing them."""

from dataclasses import replace

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from ruc_core.case import Unit, case_digest, check_case, edit, lay_out
from ruc_core.errors import InputError
from ruc_core.io.native.read import read_case
from ruc_core.io.native.table_edits import TableEdit, edit_tables
from ruc_core.io.native.write import write_case
from tests.evaluate.grids import by_hour, make_case
from tests.io.native.folders import assert_same, only_fault

GRID = {
    "buses": "id\nA\nB\n",
    "lines": "id,from_bus,to_bus,reactance,limit_mw\nAB,A,B,0.1,80\n",
    "units": "id,bus,min_mw,max_mw,marginal_cost,min_up_h\nG1,A,20,100,10,3\nG2,B,0,50,30,1\n",
    "load": "hour,B\n1,50\n2,60\n3,70\n",
}
HOURLY = {
    "storage": "id,bus,power_mw,energy_mwh,charge_mw,discharge_cost\nDam,A,10,40,0,2\n",
    "farms": "id,bus,capacity_mw,marginal_cost\nW,A,10,-5\n",
    "wind": "hour,W\n1,1\n2,2\n3,3\n",
    "unit_max": "hour,G2,G1\n1,,\n2,40,\n3,-,0\n",
    "unit_on": "hour,G2\n2,1\n",
    "unit_price": "hour,G1\n1,-12.5\n3,4\n",
    "line_limit": "hour,AB\n3,60\n",
    "line_emergency": "hour,AB\n1,90\n",
    "store_inflow": "hour,Dam\n1,5\n2,\n3,7\n",
}
DATED = "time,B\n2024-03-01 00:00,50\n2024-03-01 01:00,60\n2024-03-01 02:00,70\n"


def folder_of(tmp_path, **tables):
    (folder := tmp_path / "grid").mkdir()
    for name, text in (GRID | tables).items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture
def case(tmp_path):
    return read_case(folder_of(tmp_path, **HOURLY))


def test_blank_cells_and_absent_hours_and_columns_change_nothing(case):
    day = case.day()
    assert_array_equal(case.series.unit_max_mw, [[nan, nan], [nan, 40], [0, nan]])
    assert_array_equal(day.units.max_mw, [[100, 50], [100, 40], [0, 50]])
    assert_array_equal(day.units.fixed, [[nan, nan], [nan, 1], [nan, nan]])
    assert_array_equal(day.units.price, [[-12.5, 0], [0, 0], [4, 0]])
    assert_array_equal(day.inflow_mw, [[5], [0], [7]])


def test_a_dated_table_may_list_only_some_hours(tmp_path):
    case = read_case(folder_of(tmp_path, load=DATED, unit_max="time,G1\n2024-03-01 01:00,30\n"))
    assert_array_equal(case.day().units.max_mw[:, 0], [100, 30, 100])


def test_unit_on_may_be_given_in_words(tmp_path):
    case = read_case(folder_of(tmp_path, unit_on="Hour;G2\n1;On\n2;FALSE\n3;\n"))
    assert_array_equal(case.day().units.fixed[:, 1], [1, 0, nan])


@pytest.mark.parametrize("name", ["copy", "copy.zip", "copy.xlsx"])
def test_they_are_saved_whole(case, tmp_path, name):
    again = read_case(write_case(case, tmp_path / name))
    assert_same(again, case)
    assert case_digest(again) == case_digest(case)


@pytest.mark.parametrize("table", [name for name in HOURLY if name != "wind"])
def test_each_makes_the_format_version_2_and_changes_the_digest(tmp_path, table):
    plain = {"storage": "id,bus,power_mw,energy_mwh\nDam,A,10,40\n", "wind": HOURLY["wind"]}
    plain["farms"] = "id,bus,capacity_mw\nW,A,10\n"
    before = read_case(folder := folder_of(tmp_path, **plain))
    (folder / f"{table}.csv").write_text(HOURLY[table])
    after = read_case(folder)
    assert [lay_out(each)["settings"].columns[1][0] for each in (before, after)] == [1, 2]
    assert case_digest(before) != case_digest(after)


@pytest.mark.parametrize(
    ("table", "text", "row", "column", "cause"),
    [
        ("unit_max", "hour,G3\n1,5\n", 1, "G3", "unknown unit 'G3'"),
        ("unit_max", "hour,G1\n1,5\n4,5\n", 3, "hour", "load.csv has no hour 4"),
        ("unit_max", "hour,G1\n2,lots\n", 2, "G1", "'lots' is not a number"),
        ("unit_price", "hour,G1\n2,inf\n", 2, "G1", "hour 2: inf is not a usable number"),
        ("unit_on", "hour,G1\n3,2\n", 2, "G1", "hour 3: 2 is neither 1"),
        ("unit_on", "hour,G1\n1,0\n2,1\n3,0\n", 4, "G1", "cannot be off: min_up_h 3 keeps it on"),
        ("line_limit", "hour,AB\n2,-1\n", 2, "AB", "hour 2: -1 is below 0"),
        ("line_emergency", "hour,AB\n2,0\n", 2, "AB", "give it a line_limit of 0"),
        ("store_inflow", "hour,Dam\n1,-1\n", 2, "Dam", "below 0"),
    ],
)
def test_a_bad_cell_is_refused_at_its_place(tmp_path, table, text, row, column, cause):
    fault = only_fault(folder_of(tmp_path, storage=HOURLY["storage"], **{table: text}))
    assert (fault.file, fault.row, fault.column) == (f"{table}.csv", row, column)
    assert cause in fault.cause


def test_hours_left_out_are_refused_where_their_start_is_unclear(tmp_path):
    folder = folder_of(tmp_path, load=DATED, unit_max="date,hour,G1\n2024-03-01,2,30\n")
    assert "give every hour a row" in only_fault(folder).cause


def one_unit(unit, **tables):
    return by_hour(make_case([unit], {"A": [50] * 4}), **{k: [v] for k, v in tables.items()})


FREE = [nan] * 4


@pytest.mark.parametrize(
    ("fields", "most", "fixed", "said"),
    [
        ({"must_run": True}, FREE, [nan, 0, nan, nan], "hour 2: .* off: it must run"),
        ({}, [nan, 5, nan, nan], [nan, 1, nan, nan], "hour 2: .* on: it is out"),
        ({"initial_h": -1, "min_down_h": 3}, FREE, [nan, 1, 1, 1], "hour 2: .*min_down_h 3"),
        ({"initial_h": -1, "startup_mw": 5}, FREE, [nan, nan, 1, 1], "hour 3: .*cannot start"),
        (
            {"initial_h": 5, "initial_mw": 90, "ramp_down_mw_per_h": 30},
            FREE,
            [nan, 0, nan, nan],
            "hour 2: .*cannot come within shutdown_mw 30",
        ),
        (
            {"initial_h": -1, "min_up_h": 3},
            [nan, nan, 0, nan],
            [nan, 1, nan, nan],
            "hour 2: .* on: it is out at hour 3, and min_up_h 3",
        ),
        ({"energy_max_mwh": 25}, FREE, [1, 1, 1, nan], "hour 3: .*at least 30 MWh"),
    ],
)
def test_a_state_that_the_units_rules_forbid_is_refused_by_unit_and_hour(fields, most, fixed, said):
    case = one_unit(Unit("G", "A", 10, 100, 5, **fields), unit_max_mw=most, unit_on=fixed)
    with pytest.raises(InputError, match=said) as caught:
        check_case(case)
    assert "unit 'G'" in str(caught.value)


def test_a_maximum_above_max_mw_holds_in_its_hour_alone():
    unit = Unit("G", "A", 10, 100, 5, ramp_down_mw_per_h=40)
    case = check_case(one_unit(unit, unit_max_mw=[nan, 120, 80, nan]))
    assert_array_equal(case.day().units.max_mw[:, 0], [100, 120, 80, 100])
    assert case.units == (Unit("G", "A", 10, 120, 5, ramp_down_mw_per_h=40),)
    curved = replace(unit, cost_curve=((10, 50), (100, 500)))
    with pytest.raises(InputError, match="120 MW is above the end of its cost curve, at 100"):
        check_case(one_unit(curved, unit_max_mw=[nan, 120, 80, nan]))


def test_edits_keep_each_column_with_its_equipment(case):
    without_g1 = edit_tables(case, [TableEdit("remove", "units", 0)])
    assert_array_equal(without_g1.day().units.max_mw, [[50], [40], [50]])
    assert_array_equal(edit.add_battery(case, "S", "B", 5, 5).day().inflow_mw[0], [5, 0])


def test_the_default_penalty_stays_above_every_price(case):
    assert case.penalty_price == 300
    dear = replace(case.series, unit_price=np.array([[nan, 70], [-90, nan], [nan, nan]]))
    assert replace(case, series=dear).penalty_price == 1000
