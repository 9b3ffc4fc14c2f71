"""Saving over a case keeps whatever is the user's own, or refuses and changes nothing."""

import datetime as dt
import gzip
import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from openpyxl.chart import LineChart, Reference
from openpyxl.comments import Comment
from openpyxl.utils.datetime import MAC_EPOCH

from ruc_core import InputError, load_case, save_case
from ruc_core.case import APPROXIMATE, WindHistory, case_digest, check_case
from ruc_core.io import with_history, write_template
from tests.io.native.folders import VERSION_1
from tests.io.native.test_write import FORMS, cases
from tests.io.native.workbooks import workbook
from tests.release.releases import SECOND

TABLES = {
    "settings": "setting,value,why\nname,Mine,the short one\napproved by,the board\n",
    "buses": "id\nTown\n",
    "units": "Fleet list\nid,bus,min_mw,Max (MW),marginal_cost,owner\n"
    "Base,Town,10,60,10,North\nPeak,Town,10,50,100,South\n",
    "farms": "id,bus,capacity_mw\nHill,Town,40\n",
    "load": "time,Town\n2030-01-01 00:00,70\n2030-01-01 01:00,80\n",
    "wind": "time,Hill\n2030-01-01 00:00,20\n2030-01-01 01:00,25\n",
    "wind_history": "time,remark,Hill forecast,Hill actual\n"
    "2029-12-30 00:00,iced up,20,2\n2029-12-30 01:00,,21,19\n",
    "Notes": "Call the dispatcher first\n",
    "budget": "year,sum\n2030,5\n",
}


def stored(path, tables=TABLES):
    if path.suffix == ".xlsx":
        path.write_bytes(workbook(tables))
    elif path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in tables.items():
                archive.writestr(f"my grid/{name}.csv", text)
    else:
        path.mkdir()
        for name, text in tables.items():
            (path / f"{name}.csv").write_text(text)
    return path


def parts(path):
    if path.is_dir():
        return {file.name: file.read_bytes() for file in path.iterdir()}
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def texts(path):
    """Each table as CSV text, read without the product's help."""
    if path.suffix != ".xlsx":
        return {re.sub(r".*/|\.csv", "", name): data.decode() for name, data in parts(path).items()}

    def shown(value):
        if isinstance(value, dt.datetime):
            return f"{value:%Y-%m-%d %H:%M}"
        return "" if value is None else str(value).removesuffix(".0")

    return {
        sheet.title: "".join(",".join(map(shown, row)).rstrip(",") + "\n" for row in sheet.values)
        for sheet in openpyxl.load_workbook(path)
    }


def with_hour(case, time="2029-12-31T05:00", forecast=30.0, actual=27.125):
    times = np.array([time], "datetime64[m]")
    return with_history(case, WindHistory(times, np.array([[forecast]]), np.array([[[actual]]])))


def with_unit(case, at, **changes):
    units = [*case.units]
    units[at] = replace(units[at], **changes)
    return replace(case, units=tuple(units))


def refused(case, path, message):
    before = parts(path)
    with pytest.raises(InputError, match=message) as caught:
        save_case(case, path)
    assert "left as it is" in str(caught.value)
    assert parts(path) == before


@pytest.mark.parametrize("form", FORMS)
def test_a_longer_history_adds_rows_and_changes_nothing_else(tmp_path, form):
    path = stored(tmp_path / form)
    save_case(with_hour(load_case(path)), path)
    added = {"wind_history": TABLES["wind_history"] + "2029-12-31 05:00,,30,27.125\n"}
    assert texts(path) == TABLES | added


@pytest.mark.parametrize("form", FORMS)
def test_a_changed_value_changes_its_own_cell(tmp_path, form):
    path = stored(tmp_path / form)
    case = with_unit(load_case(path), 1, max_mw=55.0, startup_mw=10.0, quick_start=True)
    save_case(case := with_hour(case, "2029-12-30T00:00", 20.0, 3.0), path)
    found = texts(path)
    assert found["wind_history"] == TABLES["wind_history"].replace("20,2\n", "20,3\n")
    title, header, base, peak = found["units"].splitlines()
    assert (title, base.rstrip(",")) == ("Fleet list", "Base,Town,10,60,10,North")
    assert header.startswith("id,bus,min_mw,Max (MW),marginal_cost,owner,")
    assert peak.startswith("Peak,Town,10,55,100,South,")
    assert found["settings"].startswith(TABLES["settings"] + "format_version,2")
    assert case_digest(load_case(path)) == case_digest(case)


@pytest.mark.parametrize("form", FORMS)
def test_rows_with_cells_of_ones_own_are_not_dropped(tmp_path, form):
    path = stored(tmp_path / form)
    case = load_case(path)
    refused(replace(case, units=case.units[:1]), path, "units.*column 'owner' is your own")
    refused(replace(case, units=case.units[::-1]), path, "units.*column 'owner' is your own")
    no_history = replace(case, series=replace(case.series, wind_history=None))
    refused(no_history, path, "wind_history.*column 'remark' is your own")
    refused(replace(case, notes=(f"{APPROXIMATE}No losses.",)), path, "Notes.*is your own")


@pytest.mark.parametrize("form", FORMS)
def test_actuals_outside_the_cases_hours_are_not_dropped(tmp_path, form):
    actual = "time,Hill\n2029-06-01 00:00,7\n2030-01-01 00:00,18\n2030-01-01 02:00,9\n"
    actual += "2030-01-01 03:00,9\n"
    path = stored(tmp_path / form, TABLES | {"wind_actual": actual})
    save_case(with_hour(load_case(path), "2030-01-01T01:00", 25.0, 24.0), path)
    assert texts(path)["wind_actual"] == actual + "2030-01-01 01:00,24\n"
    case = load_case(path)
    unknown = replace(case, series=replace(case.series, wind_actual_mw=None))
    refused(unknown, path, "wind_actual.*row 2: is outside the case's hours")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("old", ["whole", "faulty"])
def test_another_grid_replaces_the_tables_and_keeps_what_is_around_them(tmp_path, form, old):
    units = "Fleet list\nid,bus,min_mw,max_mw,marginal_cost\nBase,Town,10,60,10\n"
    mine = TABLES | {"units": units.replace("Town", "Nowhere") if old == "faulty" else units}
    mine["wind_history"] = "time,Hill forecast,Hill actual\n2029-12-30 00:00,20,2\n"
    path, other = stored(tmp_path / form, mine), load_case(VERSION_1)
    save_case(other, path)
    assert case_digest(load_case(path)) == case_digest(other)
    found = texts(path)
    assert found["units"].startswith("Fleet list\n")
    assert "the short one\napproved by,the board\n" in found["settings"]
    assert (found["budget"], found["Notes"]) == (TABLES["budget"], TABLES["Notes"])


@pytest.mark.parametrize("form", FORMS)
def test_any_case_can_be_saved_over_any_other(tmp_path, form):
    """The last two have every table and column between them."""
    path = tmp_path / form
    if form == "case.xlsx":
        write_template(path)
    for name in ("six-bus", SECOND.stored / "case", VERSION_1, SECOND.stored / "autumn.zip"):
        save_case(case := load_case(name), path)
        assert (case_digest(found := load_case(path)), found.notes) == (
            case_digest(case),
            case.notes,
        )


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=8)
@given(old=cases(), new=cases())
def test_any_text_and_any_number_survive_being_saved_over_others(tmp_path_factory, form, old, new):
    path = tmp_path_factory.mktemp("over") / form
    for case in (old, new):
        save_case(case, path)
    assert case_digest(load_case(path)) == case_digest(check_case(new))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_keeps_its_encoding_delimiter_line_ends_and_decimal_mark(tmp_path, encoding):
    history = (
        "Zähler Süd\r\ntime;Hill_forecast;Hill actual (MW);comment\r\n"
        '30.12.2029 00:00;20,5;2,25;"Störung;\nzwei Zeilen"\r\n# geprüft'
    )
    path = stored(tmp_path / "case")
    (path / "wind_history.csv").unlink()
    (file := path / "Wind History.txt.gz").write_bytes(gzip.compress(history.encode(encoding)))
    save_case(with_hour(load_case(path)), path)
    history += "\r\n2029-12-31 05:00;30;27,1250;\r\n"
    assert gzip.decompress(file.read_bytes()) == history.encode(encoding)


def test_hourly_actuals_do_not_average_away_a_finer_history(tmp_path):
    history = "time,Hill forecast,Hill actual\n2029-12-30 00:00,20,2\n2029-12-30 00:30,22,8\n"
    path = stored(tmp_path / "case", TABLES | {"wind_history": history})
    save_case(with_hour(load_case(path), actual=27.0), path)
    added = "2029-12-31 05:00,30,27\n2029-12-31 05:30,30,27\n"
    assert texts(path)["wind_history"] == history + added


@pytest.mark.parametrize(
    "history",
    [
        "time,farm,forecast,actual\n2029-12-30 00:00,Hill,20,2\n",
        "date,hour,Hill forecast,Hill actual\n2029-12-30,1,20,2\n",
    ],
)
def test_a_history_in_another_layout_keeps_its_values(tmp_path, history):
    path = stored(tmp_path / "case", TABLES | {"wind_history": history})
    save_case(with_hour(load_case(path)), path)
    assert load_case(path).series.wind_history.actual_mw.ravel().tolist() == [2, 27.125]


def test_formulas_keep_their_results_and_are_never_overwritten(tmp_path):
    formulas = {"units": TABLES["units"].replace(",60,", ",=60,"), "budget": "year,sum\n2030,=5\n"}
    path = stored(tmp_path / "case.xlsx", TABLES | formulas)
    save_case(with_hour(with_unit(load_case(path), 0, marginal_cost=12.0)), path)
    assert "Base,Town,10,=60,12,North" in texts(path)["units"]
    assert openpyxl.load_workbook(path, data_only=True)["budget"]["B2"].value == 5
    case = load_case(path)
    assert (case.units[0].max_mw, case.approximations) == (60, ())
    refused(with_unit(case, 0, max_mw=70.0), path, r"row 3, column Max \(MW\): holds a formula")


def test_a_workbook_keeps_its_charts_comments_and_formats_and_gains_real_dates(tmp_path):
    tables = {name: text for name, text in TABLES.items() if name != "wind_history"}
    tables["units"] = "id,bus,min_mw,max_mw,marginal_cost\nA,Town,1,90,9\nB,Town,1,50,99\n"
    book, chart = openpyxl.load_workbook(io.BytesIO(workbook(tables))), LineChart()
    chart.add_data(Reference(book["load"], 2, 1, 2, 3))
    book["budget"].add_chart(chart)
    book["units"]["E3"].comment = Comment("The old contract", "")
    book["units"]["E3"].number_format = "0.00 €"
    book.epoch = MAC_EPOCH
    book.save(path := tmp_path / "case.xlsx")
    before = parts(path)
    save_case(with_hour(with_unit(load_case(path), 1, marginal_cost=98.0)), path)
    drawn = {name: data for name, data in before.items() if re.search("chart|drawing", name)}
    assert len(drawn) > 1 and drawn.items() <= parts(path).items()
    book = openpyxl.load_workbook(path)
    cell = book["units"]["E3"]
    assert (cell.value, cell.comment.text, cell.number_format) == (98, "The old contract", "0.00 €")
    assert book["wind_history"]["A2"].value == dt.datetime(2029, 12, 31, 5)
    case = load_case(path)
    refused(replace(case, units=case.units[:1]), path, "units, row 3: has a comment")


def test_what_cannot_be_told_apart_or_opened_is_not_overwritten(tmp_path):
    case = load_case("two-corridors")
    twins = stored(tmp_path / "twins", TABLES | {"WindHistory": TABLES["wind_history"]})
    refused(case, twins, "is a second wind_history table")
    newer = stored(tmp_path / "newer", TABLES | {"settings": "setting,value\nformat_version,99\n"})
    refused(case, newer, "format_version is 99")
    faulty = stored(tmp_path / "faulty", {"units": "id\n", "load": "hour,temperature\n1,-4\n"})
    refused(case, faulty, "column 'temperature' is your own")
    (locked := tmp_path / "locked.xlsx").write_bytes(content := b"\xd0\xcf\x11\xe0 and so on")
    with pytest.raises(InputError, match="has a password"):
        save_case(case, locked)
    assert locked.read_bytes() == content
