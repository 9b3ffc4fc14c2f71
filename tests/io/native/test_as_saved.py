"""Files as people save and type them give the same case as the clean ones."""

import csv
import datetime as dt
import io
import re
import zipfile

import openpyxl
import pytest

from ruc_core.case import schema
from ruc_core.case.names import slip_for
from ruc_core.io.load import load_case
from tests.io.native.folders import assert_same, copy_of, only_fault, rows_of, swap, undeclared
from tests.io.native.test_version_1 import EXPECTED

SPELLING = (
    "decimal_mark",
    "date_order",
    "utc_offset_s",
)  # a case keeps these as its files had them
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")
STAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")


def resave(folder, change=lambda rows: rows, delimiter=",", encoding="utf-8", newline="\n"):
    for file in folder.glob("*.csv"):
        out = io.StringIO()
        writer = csv.writer(out, delimiter=delimiter, lineterminator=newline)
        writer.writerows(change(rows_of(file)))
        file.write_bytes(out.getvalue().encode(encoding))
    return folder


def each(pattern, respell):
    def change(rows):
        return [
            rows[0],
            *([respell(c) if pattern.fullmatch(c) else c for c in r] for r in rows[1:]),
        ]

    return change


def numbers(group, point):
    marks = str.maketrans({",": group, ".": point})
    return each(NUMBER, lambda cell: f"{float(cell):,}".removesuffix(".0").translate(marks))


def dates(pattern):
    return each(STAMP, lambda cell: dt.datetime.fromisoformat(cell).strftime(pattern))


SAVED = {
    "utf-8 with a mark": {"encoding": "utf-8-sig"},
    "utf-16 with tabs": {"encoding": "utf-16", "delimiter": "\t", "newline": "\r\n"},
    "utf-16 with no mark": {"encoding": "utf-16-be"},
    "old mac line ends": {"newline": "\r"},
    "semicolons": {"delimiter": ";"},
    "german numbers": {"delimiter": ";", "change": numbers(".", ",")},
    "french numbers": {"delimiter": ";", "change": numbers("\u202f", ",")},
    "swiss numbers": {"delimiter": ";", "change": numbers("'", ".")},
    "quoted thousands": {"change": numbers(",", ".")},
    "quoted decimal commas": {"change": numbers("", ",")},
    "101.0 for 101": {"change": each(re.compile(r"[2-9]\d*"), lambda cell: f"{cell}.0")},
    "shouted headers": {"change": lambda rows: [[f" {c.upper()} " for c in rows[0]], *rows[1:]]},
    "worded headers": {"change": lambda r: [[c.replace("_", " ") for c in r[0]], *r[1:]]},
    "titles": {"change": lambda rows: [["Grid data; draft"], ["Date", "today"], [], *rows]},
    "sep line": {"delimiter": ";", "change": lambda rows: [["sep=", ""], *rows]},
    "empty rows": {"change": lambda rows: [x for r in rows for x in (r, [], [""] * len(r))]},
    "empty columns": {"change": lambda rows: [["", *row, "", ""] for row in rows]},
    "columns reversed": {"change": lambda rows: [row[::-1] for row in rows]},
    "padded cells": {"change": lambda rows: [[f"\u00a0{c} " for c in row] for row in rows]},
    "yes": {"change": each(re.compile("true|false"), {"true": "Yes", "false": "NO"}.get)},
    "1": {"change": each(re.compile("true|false"), {"true": "1", "false": "0"}.get)},
    "iso with an offset": {"change": dates("%Y-%m-%dT%H:%M:%S+08:00")},
    "us dates": {"change": dates("%m/%d/%Y %I:%M %p")},
    "german dates": {"change": dates("%d.%m.%Y %H:%M")},
    "named months": {"change": dates("%d-%b-%y %H:%M")},
    "long dates": {"change": dates("%A, %B %d, %Y %H:%M")},
    "chinese dates": {"change": dates("%Y/%m/%d %H:%M")},
    "compact dates": {"change": dates("%Y%m%dT%H%M")},
}


@pytest.mark.parametrize("how", SAVED)
def test_a_resaved_folder_is_the_same_case(tmp_path, how):
    assert_same(load_case(resave(undeclared(tmp_path), **SAVED[how])), EXPECTED, skip=SPELLING)


@pytest.mark.parametrize(
    ("city", "page"),
    [
        ("Zürich", "cp1252"),
        ("Åre Väst", "cp1252"),
        ("Łódź", "cp1250"),
        ("Москва", "cp1251"),
        ("Yumen 玉门", "gbk"),
        ("Zürich 玉门", "gbk"),
        ("東京", "cp932"),
    ],
)
def test_a_windows_code_page_is_guessed_and_the_guess_is_noted(tmp_path, city, page):
    folder = resave(
        copy_of(tmp_path),
        lambda rows: [[city if cell == "City" else cell for cell in row] for row in rows],
        encoding=page,
    )
    case = load_case(folder)
    assert list(case.series.bus_load_mw) == [city] == [case.buses[1].id]
    assert "not Unicode" in case.notes[0]


def test_a_stated_code_page_beats_the_guess(tmp_path):
    folder = swap(
        copy_of(tmp_path), "settings", "name,Two corridors", "name,Αθήνα\nencoding,cp1253"
    )
    case = load_case(resave(folder, encoding="cp1253"))
    assert (case.name, case.notes) == ("Αθήνα", ())


@pytest.mark.parametrize("inner", ["", "My case/", "export\\2021\\"])
def test_a_zip_may_hold_a_folder_litter_and_names_in_any_case(tmp_path, inner):
    with zipfile.ZipFile(tmp_path / "case.ZIP", "w") as archive:
        for file in undeclared(tmp_path).iterdir():
            archive.write(file, f"{inner}{file.stem.replace('_', ' ').title()} .CSV")
            archive.writestr(f"__MACOSX/{inner}._{file.name}", b"\0\5\26\7")
        archive.writestr(f"{inner}.DS_Store", b"\0")
    assert_same(load_case(tmp_path / "case.ZIP"), EXPECTED, skip=SPELLING)


def typed_workbook(folder):
    """As Excel makes it from the CSV files: whatever looks like a number or a date becomes one."""
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    for file in folder.iterdir():
        sheet = book.create_sheet(f" {file.stem.upper()}")
        sheet.append(["Exported for planning"])
        for row in rows_of(file):
            sheet.append([None, *map(typed, row)])
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            if cell.value == "007":
                cell.value, cell.number_format = 7, "000"
            elif cell.value == "'=1+1":
                cell.value, cell.data_type = "=1+1", "s"
    return book


def typed(cell):
    if STAMP.fullmatch(cell):
        return dt.datetime.fromisoformat(cell)
    return float(cell) if NUMBER.fullmatch(cell) else {"true": True, "": None}.get(cell, cell)


def test_a_workbook_with_typed_cells_is_the_same_case(tmp_path):
    book = typed_workbook(undeclared(tmp_path))
    book[" BUSES"]["B5"] = "101"
    for sheet, cell, share in ((" FARMS", "E3", 0.15), (" STORAGE", "G3", 0.9)):
        book[sheet][cell], book[sheet][cell].number_format = share, "0%"
    book.save(tmp_path / "case.xlsx")
    assert_same(load_case(tmp_path / "case.xlsx"), EXPECTED, skip=SPELLING)


def test_a_formula_that_was_never_calculated_is_not_taken_for_a_blank(tmp_path):
    book = typed_workbook(copy_of(tmp_path))
    book[" LINES"]["F3"] = "=2*30"
    book.save(tmp_path / "case.xlsx")
    fault = only_fault(tmp_path / "case.xlsx")
    assert (fault.file, fault.row, fault.column) == ("case.xlsx, sheet  LINES", 3, "limit_mw")
    assert "formula" in fault.cause


def test_a_reference_written_101_0_finds_bus_101(tmp_path):
    assert load_case(swap(undeclared(tmp_path), "units", ",101,", ",101.0,")).units[2].bus == "101"


def test_extra_columns_tables_and_settings_are_noted(tmp_path):
    folder = copy_of(
        tmp_path,
        farms="id,owner,bus,capacity_mw\nHarbour,Port,City,100\n",
        load="hour,City,Total,Remark\n1,160,160,cold\n",
        prices="hour,price\n1,30\n",
    )
    case = load_case(swap(folder, "settings", "name,", "author,me\nname,"))
    assert_same(case, load_case("two-corridors"))
    for name in ("owner", "Total", "Remark", "prices.csv", "author"):
        assert f"'{name}'" in " ".join(case.notes)


@pytest.mark.parametrize(("mark", "expected"), [("point", 1160), ("comma", 1.16)])
def test_a_number_that_nothing_settles_is_refused_until_a_setting_does(tmp_path, mark, expected):
    folder = copy_of(tmp_path, load="hour;City\n1;1,160\n")
    fault = only_fault(folder)
    assert (fault.row, fault.column) == (2, "City") and "decimal_mark" in fault.cause
    swap(folder, "settings", "name,", f"decimal_mark,{mark}\nname,")
    assert load_case(folder).day().peak_load_mw == expected


def test_common_extra_columns_are_not_taken_for_misspellings():
    for table in schema.ELEMENT_TABLES:
        names = [column.name for column in table.columns]
        for extra in ("comment", "owner", "type", "zone", "voltage_kv", "length_km", "resistance"):
            assert slip_for(extra, names) is None
