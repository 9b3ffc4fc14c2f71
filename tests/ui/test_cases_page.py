"""The Cases page's uploads, edits and tables, without a browser."""

import base64
import datetime as dt
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruc_core.errors import InputError
from ruc_core.io import write_case
from ruc_core.io.load import import_case, load_case
from ruc_ui.store.catalogue import delete_case, get_case, save_case
from ruc_ui.store.files import home
from ruc_ui.store.grids import history_keeper
from ruc_ui.text import slug
from ruc_ui.web.cases import importer, uploads
from ruc_ui.web.cases.edits import MAX_EDITS, Draft, draft_of, edited
from ruc_ui.web.cases.tables import excerpt_of
from tests.daily.grids import UNITS, town
from tests.io.samples import matpower_text, pypsa

POINT = {"unit": "Coal", "mw": "70", "cost_per_h": "13"}


def sent(text):
    return "data:text/plain;base64," + base64.b64encode(text.encode()).decode()


def typed(column, text, row=0):
    return {"kind": "type", "table": "units", "row": row, "column": column, "text": text}


@pytest.fixture
def towns():
    return import_case(uploads.upload_path(uploads.keep_upload("towns.m", sent(matpower_text()))))


@pytest.mark.parametrize(
    "name", ["../../up.m", "C:\\mine\\up.m", "..", "con.m", "a" * 300 + ".m", None]
)
def test_an_upload_stays_in_its_own_folder_whatever_its_name(ruc_home, name):
    token = uploads.keep_upload(name, sent("x"))
    (kept,) = (path for path in ruc_home.rglob("*") if path.is_file())
    assert (kept.parent, kept) == (ruc_home / "uploads" / token, uploads.upload_path(token))


def test_an_upload_with_a_unit_that_can_never_stop_does_not_pass_every_check(towns):
    stuck = replace(towns.units[0], min_mw=5.0, shutdown_mw=1.0, must_run=False)
    shown = str(importer._accepted(replace(towns, units=(stuck, *towns.units[1:])), "towns.m"))
    assert "with 1 warning" in shown and "can never stop" in shown


def test_several_files_are_read_as_one_folder():
    token = uploads.keep_upload(list(pypsa()), [sent(text) for text in pypsa().values()])
    assert import_case(uploads.upload_path(token)).name == "Three towns"


def test_the_importer_is_told_which_generators_are_wind_and_solar():
    token = uploads.keep_upload(list(pypsa()), [sent(text) for text in pypsa().values()])
    case = importer._imported(token, None, None, False, "", "", " gas ", "oil")
    assert [farm.id for farm in case.farms] == ["w", "gas"]
    assert [plant.id for plant in case.plants if plant.uncertain] == ["pv", "oil"]


@pytest.mark.parametrize("token", ["..", "", None, "0" * 32, ["a"]])
def test_only_a_token_that_was_given_out_finds_a_file(token):
    uploads.keep_upload("a.m", sent("x"))
    with pytest.raises(InputError, match="drop the file in again"):
        uploads.upload_path(token)


def test_an_upload_over_the_limit_is_not_kept(ruc_home, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_UPLOAD_BYTES", 5)
    with pytest.raises(InputError, match="over the limit"):
        uploads.keep_upload(["a.csv", "b.csv"], [sent("abc"), sent("def")])
    assert not (ruc_home / "uploads").exists()


def test_abandoned_uploads_do_not_pile_up(ruc_home):
    for _ in range(uploads.KEPT_UPLOADS + 5):
        uploads.keep_upload("a.m", sent("x"))
    assert len(list((ruc_home / "uploads").iterdir())) == uploads.KEPT_UPLOADS


def test_changes_apply_in_order_to_a_copy(towns):
    battery = {"kind": "battery", "bus": "2", "mw": 5, "mwh": 20, "efficiency": 81}
    copy = edited(
        towns,
        [
            {"kind": "new_farm", "bus": "2", "mw": 40},
            {"kind": "new_farm", "bus": "2", "mw": 10},
            {"kind": "farm", "farm": "Wind 2", "mw": 80},
            {"kind": "remove", "table": "units", "row": 1},
            battery,
        ],
    )
    assert [(farm.id, farm.capacity_mw) for farm in copy.farms] == [
        ("Wind 2", 80),
        ("Wind 2 #2", 10),
    ]
    assert [unit.id for unit in copy.units] == ["G1"]
    assert (copy.stores[0].bus, copy.stores[0].charge_efficiency) == ("2", pytest.approx(0.9))
    assert copy.settings.synthetic  # the first farm had no wind to copy
    assert (len(towns.units), towns.farms, towns.stores) == (2, (), ())


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ([{"kind": "new_farm"}], "choose a bus"),
        ([{"kind": "new_farm", "bus": "9", "mw": 5}], "9"),
        ([typed("max_mw", "lots"), {"kind": "load", "percent": 110}], "put right what is marked"),
        ([typed("max_mw", "5", row="0")], "reload"),
        ([{"kind": "load", "percent": None}], "above 0"),
        ([{"kind": "battery", "bus": "1", "mw": 1, "mwh": 1, "efficiency": 120}], "above 100%"),
        ([{"kind": ["load"]}], "kind of change"),
        ("load", "reload"),
    ],
)
def test_a_bad_change_is_explained(towns, edits, cause):
    with pytest.raises(InputError, match=cause):
        edited(towns, edits)


def test_a_long_series_shows_the_chosen_day_and_says_so():
    day = load_case("northwest").day(dt.date(2015, 10, 20))
    excerpt = excerpt_of(Draft(day.case), day, "wind")
    assert [row["1"] for row in excerpt.rows] == day.wind_mw[:, 0].tolist()
    assert excerpt.rows[0]["row"] == str(day.rows.start)
    assert "24 of 744 rows" in excerpt.caption


def test_a_bad_cell_is_kept_and_marked_until_a_later_one_puts_it_right(towns):
    edits = [typed("fuel", "Peat"), typed("min_mw", "900"), typed("min_up_h", "3", row=1)]
    draft = draft_of(towns, edits)
    assert (draft.case.units[0].fuel, draft.case.units[1].min_up_h) == ("Peat", 1)
    first, second = excerpt_of(draft, towns.day(), "units").rows
    assert first["2"] == "900" and "is above max_mw" in first["faults"][2]
    assert "3" in second.values() and "faults" not in second
    first, second = edited(towns, [*edits, typed("max_mw", "1000")]).units
    assert (first.min_mw, first.max_mw, second.min_up_h) == (900, 1000, 3)


def test_changes_past_the_limit_wait_and_lose_none_before_it(towns):
    draft = draft_of(towns, [typed("max_mw", str(300 + at)) for at in range(MAX_EDITS + 1)])
    assert draft.case.units[0].max_mw == 299 + MAX_EDITS
    assert "save it" in draft.faults[0].cause


def test_a_row_keeps_its_number_when_others_are_removed_added_or_sorted():
    curved = [
        replace(unit, marginal_cost=0.0, no_load_cost=0.0, cost_curve=curve)
        for unit, curve in zip(UNITS, [((40, 8), (100, 20)), ((20, 9), (90, 50))], strict=False)
    ]
    case, curves = town(units=(*curved, UNITS[2])), {"table": "cost_curves"}
    point = [{"row": 4, "column": name, "text": text} for name, text in POINT.items()]
    edits = [
        {"kind": "add", **curves},
        {"kind": "paste", "cells": point, **curves},  # which is read as Coal's, above Gas's rows
        typed("cost_per_h", "51", row=3) | curves,
        {"kind": "remove", "table": "units", "row": 0},
        {"kind": "remove", "table": "units", "row": 0},  # a double click
        typed("max_mw", "7", row=0),
        typed("cost_per_h", "10", row=2) | curves,
        typed("max_mw", "250", row=2),
    ]
    gas, oil = edited(case, edits).units
    assert (gas.cost_curve, gas.max_mw, oil.max_mw) == (((20, 10), (90, 51)), 90, 250)


def test_a_table_that_the_case_does_not_use_can_be_begun(towns):
    cells = {"id": "Tank", "bus": "2", "power_mw": "5", "energy_mwh": "20"}
    edits = [{"kind": "add", "table": "storage"}]
    edits += [typed(*cell) | {"table": "storage"} for cell in cells.items()]
    assert excerpt_of(Draft(towns), towns.day(), "storage").rows == []
    assert [(store.id, store.energy_mwh) for store in edited(towns, edits).stores] == [("Tank", 20)]


def test_a_kept_change_whose_upload_has_expired_does_not_take_the_later_ones_with_it(towns):
    draft = draft_of(towns, [{"kind": "history", "files": ["0" * 32]}, typed("max_mw", "321")])
    assert (draft.case.units[0].max_mw, draft.refusal) == (321, None)
    assert draft.left_out == ("the upload is no longer kept; drop the file in again",)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Западная сеть №2", "западная-сеть-no2"),
        ("पश्चिमी ग्रिड", "पश्चिमी-ग्रिड"),
        ("Łódź/../Süd", "łódź-süd"),
        ("Zürich Süd", "zurich-sud"),
        ("?!", "case"),
    ],
)
def test_a_case_is_named_in_its_own_script(title, name):
    assert slug(title) == name


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text(max_size=80))
def test_any_title_gives_a_file_name_that_the_catalogue_lists(title):
    name = slug(title)
    assert slug(name) == name and len(f"{name}.zip".encode()) <= 255
    assert not set(name) & set('/\\<>:"|?*. ')


def test_a_case_saved_under_a_name_that_was_bundled_later_is_still_the_users():
    mine = load_case("two-corridors")
    assert save_case(mine, "lost-unit", replace=True) == "lost-unit-2"
    write_case(mine, home() / "cases" / "lost-unit.zip")  # as an earlier release would have
    assert get_case("lost-unit").name == mine.name
    assert history_keeper("lost-unit") == save_case(mine, "lost-unit", replace=True) == "lost-unit"
    delete_case("lost-unit")
    assert get_case("lost-unit").name == "Lost unit"


def test_a_new_series_is_shown_blank_and_joins_the_case_once_it_is_typed_in():
    case, edits = town(hours=3), [{"kind": "series", "series": "unit_max Gas"}]
    draft = draft_of(case, edits)
    assert (draft.tables["unit_max"].header, draft.case) == (("time", "Gas"), case)
    edits += [typed("max_mw", "95"), typed("Gas", "0", row=1) | {"table": "unit_max"}]
    assert edited(case, edits).day().units.out[:, 1].tolist() == [False, True, False]
    with pytest.raises(InputError, match="no such series"):
        edited(case, [{"kind": "series", "series": "unit_max Nobody"}])
