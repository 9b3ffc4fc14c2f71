"""What names an element in a rule follows it to a new id, or refuses to lose it."""

from dataclasses import replace

import pytest

from ruc_core.case import Constraint, Term, edit, lay_out
from ruc_core.errors import InputError
from ruc_core.io import TableEdit, edit_tables, is_editable, load_case
from tests.io.native.folders import assert_same
from tests.io.native.ruled import ruled_folder
from tests.rules.grids import with_constraint


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return load_case(ruled_folder(tmp_path_factory.mktemp("case")))


def typed(table, row, column, text):
    return TableEdit("type", table, row, column, text)


def elements(case):
    return [term.element for term in case.constraint_terms]


def test_typing_every_cell_as_it_stands_changes_nothing(case):
    edits = [
        typed(name, row, header, "" if value is None or value != value else str(value))
        for name, table in lay_out(case, brief=False).items()
        for at, (header, column) in enumerate(zip(table.header, table.columns, strict=True))
        for row, value in enumerate(column)
        if is_editable(name, at)
    ]
    assert_same(edit_tables(case, edits), case, skip=())


def test_a_unit_and_the_fuel_of_the_same_name_are_followed_apart(case):
    unit = edit_tables(case, [typed("units", 2, "id", "Turbine")])
    assert (elements(unit)[-1], unit.reserve_offers[1].provider) == ("Turbine", "fuel:Gas")
    fuel = edit_tables(case, [typed("fuels", 1, "id", "LNG")])
    assert (elements(fuel)[-1], fuel.reserve_offers[1].provider) == ("Gas", "fuel:LNG")
    assert (fuel.units[2].fuel, fuel.series.fuel_price[1, 1]) == ("LNG", 7)
    assert fuel.notes == ("Changed id of fuel Gas from Gas to LNG.",)


def test_buses_lines_and_stores_are_followed_even_through_a_swap(case):
    ids = [("lines", 0, "L2"), ("lines", 1, "L1"), ("buses", 1, "Cape"), ("storage", 0, "Cell")]
    new = edit_tables(case, [typed(table, row, "id", id) for table, row, id in ids])
    assert elements(new)[1:4] == ["L2", "L1", "Cape"]
    assert new.reserve_offers[0].provider == "Cell"
    assert new.day().lines_out[1].tolist() == [False, True]


def test_a_rule_keeps_its_rows_and_its_hours_under_a_new_id(case):
    new = edit_tables(case, [typed("reserves", 0, "id", "FCR"), typed("constraints", 0, "id", "N")])
    assert (new.reserves[1].includes, new.reserve_offers[0].reserve) == ("FCR", "FCR")
    assert new.constraint_terms[0].constraint == "N"
    assert_same(new.series, case.series)


def test_a_unit_that_leaves_a_pattern_or_joins_one_is_noted(case):
    new = edit_tables(case, [typed("units", 0, "id", "Old"), typed("units", 3, "id", "Coal 3")])
    assert new.notes[-2:] == (
        "In constraint Sets on, Coal * no longer covers 'Old'.",
        "In constraint Sets on, Coal * now covers 'Coal 3' too.",
    )
    assert len(edit_tables(case, [typed("units", 0, "id", "Coal 9")]).notes) == 1
    assert len(edit_tables(case, [TableEdit("remove", "units", 0)]).notes) == 1


@pytest.mark.parametrize(
    ("table", "row", "place"),
    [
        ("units", 2, ("constraint_terms", 6, "element")),
        ("lines", 0, ("constraint_terms", 2, "element")),
        ("storage", 0, ("reserve_offers", 1, "provider")),
        ("fuels", 1, ("units", 3, "fuel")),
        ("reserves", 0, ("reserves", 1, "includes")),
    ],
)
def test_removing_what_a_rule_names_is_refused_at_the_cell_that_names_it(case, table, row, place):
    with pytest.raises(InputError) as caught:
        edit_tables(case, [TableEdit("remove", table, row)])
    assert place in [(fault.file, fault.row, fault.column) for fault in caught.value.faults]


def test_a_rule_that_is_removed_takes_its_rows_and_its_hours_along(case):
    new = edit_tables(case, [TableEdit("remove", "constraints", 1)])
    assert (elements(new), new.series.constraint_max) == (["Coal *", "fuel:Coal", "Gas"], None)


def test_a_first_constraint_is_added_with_its_term():
    cells = {
        "constraints": {"id": "Both", "min": "2"},
        "constraint_terms": {"constraint": "Both", "element": "Town *", "quantity": "on"},
    }
    edits = [TableEdit("add", table) for table in cells]
    edits += [typed(table, 0, *cell) for table, row in cells.items() for cell in row.items()]
    new = edit_tables(load_case("lost-unit"), edits)
    assert new.constraints == (Constraint("Both", min=2),)
    assert new.constraint_terms == (Term("Both", "Town *", "on"),)


def test_an_added_farm_or_battery_says_which_rules_leave_it_out(case):
    case = with_constraint(case, "Share", [("Hill*", "mw")], max=50)
    case = replace(case, series=replace(case.series, constraint_min=None, constraint_max=None))
    assert edit.add_farm(case, "Cape", "North", 9).notes[1:] == (
        "Other farms count in 'Share', but Cape has no term there.",
    )
    assert edit.add_battery(case, "Cell", "North", 9, 9).notes[1:] == (
        "Cell has no offer for 'Fast', so cannot hold that reserve.",
    )
    assert len(edit.add_farm(case, "Hill 2", "North", 9).notes) == 1
