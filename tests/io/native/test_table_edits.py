"""A case edited through its tables."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruc_core.case import lay_out
from ruc_core.errors import InputError
from ruc_core.io.load import load_case
from ruc_core.io.native.table_edits import TableEdit, edit_tables, is_editable
from tests.io.native.folders import VERSION_1, assert_same

CASE = load_case(VERSION_1)  # units Coal, Gas and Hydro; farms Hill and Coast


def typed(table, row, column, text):
    return TableEdit("type", table, row, column, text)


def test_typing_every_cell_as_it_stands_changes_nothing():
    edits = [
        typed(name, row, header, "" if value is None or value != value else str(value))
        for name, table in lay_out(CASE, brief=False).items()
        for at, (header, column) in enumerate(zip(table.header, table.columns, strict=True))
        for row, value in enumerate(column)
        if is_editable(name, at)
    ]
    assert len(edits) > 200
    assert_same(case := edit_tables(CASE, edits), CASE)
    assert case.notes == CASE.notes


def test_a_default_goes_on_following_the_cell_that_it_comes_from():
    line = edit_tables(CASE, [typed("lines", 2, "limit_mw", "70 MW")]).lines[2]
    assert (line.limit_mw, line.reverse_limit_mw, line.emergency_mw) == (70, 70, 70)


def test_a_blank_takes_the_default():
    ramps = [typed("units", 2, f"ramp_{way}_mw_per_h", "7") for way in ("up", "down")]
    case = edit_tables(edit_tables(CASE, ramps), [typed("units", 2, "ramp_up_mw_per_h", " ")])
    unit = case.units[2]
    assert unit.ramp_up_mw_per_h == unit.max_mw - min(unit.min_mw, 0)
    assert unit.ramp_down_mw_per_h == 7
    assert edit_tables(CASE, [typed("lines", 1, "limit_mw", "")]).lines[1].limit_mw == math.inf


def test_each_change_is_noted_once():
    edits = [typed("wind", 0, "Hill", text) for text in ("x", "41,5")]
    case = edit_tables(CASE, [*edits, TableEdit("remove", "units", 1)])
    assert case.series.wind_mw[0, 0] == 41.5
    took, changed = case.notes[len(CASE.notes) :]
    assert took == "Took out unit Gas."
    assert changed.startswith("Changed Hill of wind at ") and changed.endswith("from 50 to 41,5.")


def test_what_names_an_element_follows_it_even_when_two_swap_ids():
    swap = [typed("farms", 0, "id", "Coast"), typed("farms", 1, "id", "Hill")]
    case = edit_tables(CASE, [*swap, typed("buses", 0, "id", "New"), typed("units", 0, "id", "C")])
    assert [farm.id for farm in case.farms] == ["Coast", "Hill"]
    np.testing.assert_array_equal(case.series.wind_mw, CASE.series.wind_mw)
    np.testing.assert_array_equal(case.day().load_mw, CASE.day().load_mw)
    assert case.lines[0].from_bus == "New"
    assert case.units[0] == replace(CASE.units[0], id="C", bus=case.units[0].bus)


@pytest.mark.parametrize("together", [False, True])
def test_a_cell_that_was_typed_is_noted_once_and_follows_a_later_rename(together):
    bus = next(at for at, each in enumerate(CASE.buses) if each.id != CASE.units[0].bus)
    old, moved_to = CASE.units[0].bus, CASE.buses[bus].id
    move, rename = typed("units", 0, "bus", moved_to), typed("buses", bus, "id", "New")
    more = typed("units", 0, "fuel", "Peat")
    case = CASE
    for edits in [[move, rename, more]] if together else [[move], [rename], [more]]:
        case = edit_tables(case, edits)
    assert case.units[0].bus == "New"
    assert sorted(case.notes[len(CASE.notes) :]) == [
        f"Changed bus of unit Coal from {old} to {moved_to}.",
        f"Changed fuel of unit Coal from {CASE.units[0].fuel} to Peat.",
        f"Changed id of bus {moved_to} from {moved_to} to New.",
    ]


def test_a_pasted_column_gets_one_note():
    case = load_case("six-bus")
    column = [typed("wind", row, case.farms[0].id, "1.5") for row in range(24)]
    notes = edit_tables(case, column).notes[len(case.notes) :]
    assert notes == (f"Changed {case.farms[0].id} in 24 rows of wind.",)


def test_a_removed_element_takes_its_own_rows_and_columns():
    removals = [TableEdit("remove", "units", 0), *[TableEdit("remove", "plants", 0)] * 2]
    case = edit_tables(CASE, [*removals, TableEdit("remove", "lines", 0)])
    assert (case.units, case.plants) == (CASE.units[1:], ())
    assert "A" not in (case.outages or ())


@pytest.mark.parametrize(
    ("edit", "place", "cause"),
    [
        (typed("units", 1, "max_mw", "1,234"), ("units", 2, "max_mw"), "ambiguous"),
        (typed("units", 1, "bus", "Nowhere"), ("units", 2, "bus"), "unknown bus"),
        (typed("units", 1, "must_run", "maybe"), ("units", 2, "must_run"), "neither true"),
        (typed("units", 1, "id", "Coal"), ("units", 2, "id"), "used twice"),
        (typed("wind", 2, "Hill", "1e6"), ("wind", 3, "Hill"), "above the farm's capacity"),
        (typed("wind", 2, "Hill", ""), ("wind", 3, "Hill"), "is blank"),
        (TableEdit("add", "storage"), ("storage", len(CASE.stores) + 1, "id"), "needs a value"),
        (TableEdit("remove", "buses", 0), ("lines", 1, "from_bus"), "unknown bus"),
        (typed("wind", 0, "time", "2020"), ("", None, ""), "cannot be changed"),
        (typed("units", 9, "id", "x"), ("", None, ""), "no row 10"),
    ],
)
def test_a_bad_cell_is_named(edit, place, cause):
    with pytest.raises(InputError) as caught:
        edit_tables(CASE, [edit])
    found = {(fault.file, fault.row, fault.column): fault.cause for fault in caught.value.faults}
    assert cause in found[place]


CELLS = [
    (name, row, header)
    for name, table in lay_out(CASE, brief=False).items()
    for header in table.header
    for row in range(table.rows)
]
TEXTS = st.sampled_from(["", "0", "-1", "2.5", "1e400", "inf", "nan", "yes", "NA", "=1", "\0"])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(CELLS), TEXTS | st.text(max_size=4))
def test_any_text_in_any_cell_is_refused_or_gives_a_case_that_reads_back(cell, text):
    try:
        case = edit_tables(CASE, [typed(*cell, text)])
    except InputError as error:
        assert all(fault.cause for fault in error.faults)
    else:
        assert_same(edit_tables(case, []), case, skip=())
