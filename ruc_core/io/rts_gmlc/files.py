"""The tables and series of an RTS-GMLC source folder, as its SourceData/README.md defines them."""

import csv
import math
import posixpath
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ruc_core.arrays import Floats
from ruc_core.case import LARGEST, Ids, limits, plain, quoted
from ruc_core.errors import Fault, InputError
from ruc_core.io.foreign.given import Given
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.rts_gmlc import columns
from ruc_core.io.rts_gmlc.columns import INITIAL_STATUS, SIMULATIONS, spelling
from ruc_core.io.tables.bundle import Member, folder_members
from ruc_core.io.tables.cells import Cell, Numbers, decimal_marks, text_of
from ruc_core.io.tables.clean_numbers import parse_clean
from ruc_core.io.tables.encoding import decode, guess_code_page
from ruc_core.io.tables.sheet import Sheet, check_text_size, csv_sheet

_SERIES_FOLDER = "timeseries_data_files"
_DATE = ["year", "month", "day"]
_CLOCK = [*_DATE, "period"]
_HEADERS = {"bus_id", "uid", "from_bus", "gen_uid", "simulation", "parameter", *_CLOCK}
_HEADERS |= {"simulation_parameters", "reserve_product"}
UNNAMED = ""
_BLANKS = ("", "NA", "NaN", "nan")


@dataclass(frozen=True)
class Row:
    """A column without a default is required. `NA` is blank."""

    file: str
    line: int
    cells: Mapping[str, Cell]
    numbers: Numbers

    def has(self, column: str) -> bool:
        return self.cells.get(spelling(column), "") not in _BLANKS

    def text(self, column: str, default: str | None = None) -> str:
        if self.has(column):
            return text_of(self.cells[spelling(column)])
        if default is None:
            raise Refusal("needs a value", column)
        return default

    def id(self, column: str, default: str | None = None) -> str:
        """Bus 101 is saved as 101.0 by tools that take the column for numbers."""
        return re.sub(r"^(\d+)[.,]0+$", r"\1", self.text(column, default))

    def number(self, column: str, default: float | None = None) -> float:
        if default is not None and not self.has(column):
            return default
        try:
            value = self.numbers.parse(self.text(column))
        except ValueError as error:
            raise Refusal(str(error), column) from None
        if not abs(value) <= LARGEST:
            raise Refusal(f"{value:g} is not a usable number", column)
        return value


@dataclass(frozen=True, eq=False)
class Profiles:
    """One series file: whole hours, in steps of so many `minutes`."""

    file: str
    minutes: float
    times: NDArray[np.datetime64]  # each hour
    columns: Mapping[str, Floats]  # [hour, step]. A file with a row for each day has only UNNAMED.


class SourceFolder:
    def __init__(self, given: Given, report: Report) -> None:
        self._report, self._expected = report, set[str]()
        self._members = {name.lower(): member for name, member in _members(given).items()}
        self._profiles: dict[str, Profiles] = {}
        homes = [posixpath.dirname(n) for n in self._members if posixpath.basename(n) == "gen.csv"]
        self._home = min(homes, key=lambda home: (not home.endswith("sourcedata"), len(home)))

    def rows(self, file: str, table: str = "units", optional: bool = False) -> list[Row]:
        """`table` is the table of ours whose size limit applies."""
        if optional and not self.has(file):
            return []
        sheet = csv_sheet(self._text(file), file, _HEADERS, table)
        if not sheet.header and not optional:
            raise InputError(Fault("is empty; it needs at least its header", file))
        for at, column in enumerate(sheet.header):
            if columns.is_read(file, column) or all(cell in _BLANKS for cell in sheet.column(at)):
                continue
            if why := columns.why_harmless(column):
                self._report.note("Columns that cannot change a plan are not read", why)
            else:
                what = f"Columns of {file} that are not known are left out"
                self._report.approximate(what, quoted(column))
        return list(_rows(sheet))

    def profiles(self, pointer: str, simulation: str) -> Profiles:
        if pointer not in self._profiles:
            file = posixpath.basename(pointer.replace("\\", "/"))
            self._profiles[pointer] = _profiles(self._text(pointer), file, self._step_s(simulation))
        return self._profiles[pointer]

    def _step_s(self, simulation: str) -> float:
        """0 where it is not stated."""
        if row := self._simulation_row("period_resolution"):
            with self._report.element("", row.file, row.line):
                return row.number(simulation, 0)
        return 0.0

    def day_ahead_products(self) -> str | None:
        """The cell that lists the reserve products to schedule, if there is one."""
        row = self._simulation_row("reserve_products")
        return row.text("DAY_AHEAD", "") if row else None

    def _simulation_row(self, parameter: str) -> Row | None:
        if self.has(SIMULATIONS):
            for row in _rows(csv_sheet(self._text(SIMULATIONS), SIMULATIONS, _HEADERS)):
                if plain(row.text("Simulation_Parameters", "")) == parameter:
                    return row
        return None

    def initial_states(self, names: Sequence[str]) -> dict[str, list[float]]:
        """Prescient's file: under each unit's name, its hours on or off, and then its output."""
        if not self.has(INITIAL_STATUS):
            return {}
        ids, (header, *rows), numbers = Ids(names), *_state_table(self._text(INITIAL_STATUS), names)
        states: dict[str, list[float]] = {}
        for at, name in enumerate(header[1]):
            given = [
                Row(INITIAL_STATUS, line, {spelling(name): "".join(cells[at : at + 1])}, numbers)
                for line, cells in rows[:2]
            ]
            if not given or not given[0].has(name):
                continue
            if (unit := ids.find(name)) is None:
                what = f"Columns of {INITIAL_STATUS} that name no generator are left out"
                self._report.approximate(what, quoted(name))
                continue
            if unit in states:
                self._report.fault("this column is given twice", INITIAL_STATUS, header[0], name)
            for row in (row for row in given if row.has(name)):
                with self._report.element("", INITIAL_STATUS, row.line):
                    states.setdefault(unit, []).append(row.number(name))
        self._report.raise_faults()
        return states

    def expect(self, file: str) -> None:
        """This file is accounted for."""
        self._expected.add(self._name(file))

    def note_unread(self) -> None:
        self._expected.update(map(self._name, columns.FILES))
        for name, member in self._members.items():
            beside = posixpath.dirname(name) == self._home and name.endswith((".csv", ".xlsx"))
            if beside and name not in self._expected:
                what = "Tables that are not known are left out"
                self._report.approximate(what, posixpath.basename(member.name))

    def has(self, file: str) -> bool:
        return self._find(file) is not None

    def _find(self, file: str) -> Member | None:
        # Only among the folder's own files, whose letter case the published pointers get wrong.
        return self._members.get(self._name(file))

    def _name(self, file: str) -> str:
        return posixpath.normpath(posixpath.join(self._home, file.replace("\\", "/").lower()))

    def _text(self, file: str) -> str:
        if (member := self._find(file)) is None:
            cause = "this file is missing"
            if file.startswith(".."):
                cause += "; give the folder that holds both the tables' folder and this file's"
            raise InputError(Fault(cause, file[:200]))
        self._report.note_code_page(guess := guess_code_page([data := member.read()]))
        return decode(data, member.name, guess, settable=False)


def _members(given: Given) -> Mapping[str, Member]:
    """SourceData itself may be given, and its series then lie beside it."""
    home = given.path.resolve()
    for folder in (home, home / "SourceData", home / "RTS_Data" / "SourceData"):
        if (folder / "gen.csv").is_file() and (folder.parent / _SERIES_FOLDER).is_dir():
            return {
                f"{part.name}/{name}": member
                for part in (folder, folder.parent / _SERIES_FOLDER)
                for name, member in folder_members(part).items()
            }
    return given.members


def _state_table(text: str, names: Sequence[str]) -> tuple[list[tuple[int, list[str]]], Numbers]:
    """The numbered rows from the header on. Names such as 101_CT_1 pass for numbers elsewhere."""
    ids, lines = Ids(names), text.split("\n", 200)[:200]

    def table(delimiter: str) -> list[tuple[int, list[str]]]:
        rows = (next(csv.reader([line[:100_000]], delimiter=delimiter), []) for line in lines)
        cleaned = enumerate(([cell.strip() for cell in row] for row in rows), 1)
        return [(line, row) for line, row in cleaned if any(row)]

    tables = {delimiter: table(delimiter) for delimiter in ",;\t|"}
    scores = {
        (delimiter, at): sum(ids.find(cell) is not None for cell in row if cell)
        for delimiter, rows in tables.items()
        for at, (_, row) in enumerate(rows)
    }
    if not any(scores.values()):
        raise InputError(Fault("needs a header with the units' GEN UID", INITIAL_STATUS))
    delimiter, at = max(scores, key=scores.__getitem__)
    rows = tables[delimiter][at:]
    cells = [cell for _, row in rows[1:] for cell in row]
    return rows, Numbers(lambda: decimal_marks(cells), delimiter != ";", settable=False)


def _rows(sheet: Sheet) -> Iterator[Row]:
    file, header = sheet.file, [spelling(name) for name in sheet.header]
    if twice := [name for name, count in Counter(header).items() if name and count > 1]:
        column = sheet.header[header.index(twice[0])]
        raise InputError(Fault("this column is given twice", file, sheet.header_line, column))
    numbers = Numbers(
        lambda: decimal_marks(cell for row in sheet.rows for cell in row),
        sheet.delimiter != ";",
        settable=False,
    )
    for line, cells in zip(sheet.lines, sheet.rows, strict=True):
        yield Row(file, line, dict(zip(header, cells, strict=False)), numbers)


def _profiles(text: str, file: str, step_s: float) -> Profiles:
    header, values = _numbers(text, file)
    per_row = 1
    if _has_a_row_per_day(header):
        per_row = len(header) - len(_DATE)
        header, values = [*_CLOCK, UNNAMED], _by_period(header, values)
    if header[:4] != _CLOCK or not len(values):
        cause = (
            "needs rows under the columns Year, Month, Day and Period, or else under Year, Month, "
            "Day and every period's number from 1"
        )
        raise InputError(Fault(cause, file))
    year, month, day, period = np.clip(values[:, :4], 0, 9999).astype(np.int64).T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates, periods = months.astype("datetime64[D]") + (day - 1), max(int(period.max()), 1)
    # Under 24 periods may be long steps or a part of a day, which only the stated step can tell.
    if periods % 24 and step_s > 0 and 86_400 % step_s == 0 and periods <= 86_400 / step_s:
        periods = int(86_400 // step_s)
    elif periods % 24:
        cause = (
            f"has {periods} periods a day. Give their seconds in the row Period_Resolution of "
            f"{SIMULATIONS}, whose columns are Simulation_Parameters, DAY_AHEAD and REAL_TIME"
        )
        raise InputError(Fault(cause, file))
    row = np.arange(len(values))
    wrong = (period != row % periods + 1) | (dates != dates[0] + row // periods)
    wrong |= (year < 1902) | (year > 2199)
    if wrong.any() or len(values) * 24 % periods:
        cause = "needs days in order, each with its periods from 1, and must end on the hour"
        raise InputError(
            Fault(cause, file, int(wrong.argmax()) // per_row + 2 if wrong.any() else None)
        )
    hours = len(values) * 24 // periods
    limits.check(hours, limits.MAX_HOURS, "hours", file)
    repeats = 24 // math.gcd(periods, 24)
    limits.check(values.size * repeats, limits.MAX_CELLS, "cells", file)
    values = np.repeat(values, repeats, axis=0) if repeats > 1 else values
    times = dates[0].astype("datetime64[m]") + 60 * np.arange(hours)
    named = {name: mw.reshape(hours, -1) for name, mw in zip(header, values.T, strict=True)}
    return Profiles(file, 1440 / periods, times, {name: named[name] for name in header[4:]})


def _has_a_row_per_day(header: list[str]) -> bool:
    """Prescient's "2D" layout, which holds one series."""
    periods = header[len(_DATE) :]
    numbers = {str(at + 1) for at in range(len(periods))}
    return header[: len(_DATE)] == _DATE and bool(periods) and set(periods) == numbers


def _by_period(header: list[str], days: Floats) -> Floats:
    """The same values with a row for each period: year, month, day, period and MW."""
    periods = np.arange(1, len(header) - len(_DATE) + 1)
    column_of = {name: at for at, name in enumerate(header)}
    mw = days[:, [column_of[str(period)] for period in periods]]
    dates = np.repeat(days[:, : len(_DATE)], len(periods), axis=0)
    return np.column_stack([dates, np.tile(periods, len(days)), mw.ravel()])


def _numbers(text: str, file: str) -> tuple[list[str], Floats]:
    check_text_size(text, file, "")
    head, _, body = text.partition("\n")
    header = [spelling(name) for name in head.split(",")]
    if (
        (header[:4] == _CLOCK or _has_a_row_per_day(header))
        and len(set(header)) == len(header)
        and body
        and (clean := parse_clean(body, len(header) - 1, False, False))
    ):
        return header, np.column_stack(clean)
    sheet, values = csv_sheet(text, file, _HEADERS), []
    by_day = "period" not in map(spelling, sheet.header)

    def holds_numbers(at: int, name: str) -> bool:
        has_digits = any(re.search(r"\d", text_of(cell)) for cell in sheet.column(at))
        return has_digits or (by_day and name.isdigit())  # so that a period's bad cell is named

    header = [
        spelling(name) for at, name in enumerate(sheet.header) if name and holds_numbers(at, name)
    ]
    header.sort(key=lambda name: _CLOCK.index(name) if name in _CLOCK else len(_CLOCK))
    for row in _rows(sheet):
        try:
            values.append([row.number(name) for name in header])
        except Refusal as refusal:
            raise InputError(Fault(refusal.cause, file, row.line, refusal.column)) from None
    return header, np.array(values).reshape(len(values), len(header))


def hours_up(row: Row, column: str, default: float | None = None) -> int:
    """A duration in whole hours. A part of an hour still counts."""
    return math.ceil(min(row.number(column, default), 1e6))
