"""Which cells of a user's file hold a table's values, and which must change to hold new ones."""

import datetime as dt
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ruc_core.case import Case, Ids, Layout, LocalClock, plain, quoted, schema, sources_of
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import ClockHeadings, clock_columns
from ruc_core.io.native import read_tables
from ruc_core.io.native.block import read_block
from ruc_core.io.native.read_measured import history_name
from ruc_core.io.native.source import Source
from ruc_core.io.tables.cells import text_of
from ruc_core.io.tables.sheet import Sheet

Cells = dict[int, dict[int, Any]]  # new values by line and column

_CLOCK = ""  # the key of a series' first column, since a bus too may be named time


@dataclass(frozen=True)
class Edits:
    """`sheet` is the table as it was read."""

    sheet: Sheet
    cells: Cells


@dataclass(frozen=True)
class Replacement(Edits):
    """Edits after which a row may hold another item. A `table` of None is one that the case lacks.

    If it `is_whole_file`, there is nothing around the rows, and the file may be written afresh.
    """

    table: Layout | None
    is_whole_file: bool


def same_table(one: Layout | None, other: Layout | None) -> bool:
    """The order of the columns does not count."""
    if one is None or other is None:
        return one is other
    mine, theirs = (dict(zip(t.header[1:], t.columns[1:], strict=True)) for t in (one, other))
    return (
        (one.header[0], mine.keys()) == (other.header[0], theirs.keys())
        and _same_column(one.columns[0], other.columns[0])
        and all(_same_column(column, theirs[name]) for name, column in mine.items())
    )


def new_sheet(name: str, table: Layout) -> Edits:
    rows = [table.header, *zip(*map(_values, table.columns), strict=True)]
    cells = {line: dict(enumerate(row)) for line, row in enumerate(rows, 1)}
    return Edits(Sheet(name, [], 1, [], []), cells)


def setting_edits(source: Source, old: Layout | None, new: Layout) -> Edits:
    """Each setting keeps its row. Without the `old` ones, every setting is written."""
    sheet = read_tables.open_sheet(source, schema.SETTINGS)
    if not sheet.header:
        return Edits(sheet, new_sheet("settings", new).cells)
    columns = _positions(sheet, schema.SETTINGS.columns)
    if len(columns) < 2:
        raise InputError(Fault("is not a table of settings, and would be lost", sheet.file))
    known, free = read_tables.spellings(schema.SETTING_ROWS), _free_lines(source, "settings", sheet)
    names = (known.get(plain(text_of(cell))) for cell in sheet.column(columns["setting"]))
    lines = dict(zip(names, sheet.lines, strict=True))
    before, after = (dict(zip(*each.columns, strict=True)) if each else {} for each in (old, new))
    cells: Cells = {}
    of_the_case = (*schema.FILE_SETTINGS, *schema.CASE_SETTINGS)
    for name in (setting.name for setting in of_the_case):
        if old is not None and before.get(name) == after.get(name):
            continue
        if name in lines:
            cells[lines[name]] = {columns["value"]: after.get(name)}
        elif after.get(name) is not None:
            cells[next(free)] = {columns["setting"]: name, columns["value"]: after[name]}
    return Edits(sheet, cells)


class StoredTable:
    """`old` is the table as `case` has it, and `new` as it is to be. None is no such table."""

    def __init__(
        self, source: Source, name: str, case: Case | None, old: Layout | None, new: Layout | None
    ) -> None:
        self._source, self._name, self._old, self._new = source, name, old, new
        self._columns: dict[str, int] = {}  # where each column of `old` is
        # The case's zone, if the file names one of its own, so that new times need an offset.
        self._zone: dt.tzinfo | None = None
        if fixed := schema.TABLES.get(name):
            self._sheet = read_tables.open_sheet(source, fixed)
            self._columns = _positions(self._sheet, fixed.columns)
            self._read = set(self._columns.values())
        else:
            self._sheet = source.sheet(name, ClockHeadings())
            self._read = self._find_series(case)
        self._width = max([len(self._sheet.header), *map(len, self._sheet.rows)])

    def amended(self) -> Edits | None:
        """Every row stays where it is. None if the new table lacks a row or a series of the old."""
        old, new, sheet = self._old, self._new, self._sheet
        is_series = self._name in schema.SERIES_TABLES
        if old is None or new is None or not sheet.rows or self._names(old)[0] not in self._columns:
            return None
        old_rows, new_keys = {key: at for at, key in enumerate(_keys(old))}, _keys(new)
        lines = self._lines(old)
        if len(lines) != old.rows or not old_rows.keys() <= set(new_keys):
            return None
        if is_series and not set(old.header[1:]) <= set(new.header[1:]):
            return None
        before, after = self._by_name(old), self._by_name(new)
        rows = [old_rows.get(key) for key in new_keys]
        cells: Cells = defaultdict(dict)
        columns, free = dict(self._columns), _free_lines(self._source, self._name, sheet)
        names, width = list(dict.fromkeys([*after, *before])), self._width
        for at, row in enumerate(rows):
            values = {name: after[name][at] if name in after else None for name in names}
            differing = {
                name: value
                for name, value in values.items()
                if value != (before[name][row] if row is not None and name in before else None)
            }
            if not differing:
                continue
            if row is not None and lines[row]:
                line = lines[row]
            else:
                line = next(free)
                differing = {name: value for name, value in values.items() if value is not None}
                time, earlier_rows = new_keys[at]
                if self._zone and isinstance(time, dt.datetime):
                    instant = time.replace(tzinfo=self._zone, fold=min(earlier_rows, 1))
                    differing[_CLOCK] = instant.isoformat(" ", "minutes")
            for name, value in differing.items():
                if name not in columns:
                    columns[name], width = width, width + 1
                    cells[sheet.header_line][columns[name]] = name
                cells[line][columns[name]] = value
        return Edits(sheet, cells)

    def replaced(self) -> Replacement:
        """Raises InputError if a row holds anything that we do not read."""
        sheet, new = self._sheet, self._new
        self._refuse_unread_cells()
        header = self._names(new) if new else ()
        cells: Cells = {line: dict.fromkeys(self._read) for line in sheet.lines}
        cells[sheet.header_line] = {}
        columns = {name: self._columns[name] for name in header if name in self._columns}
        spare = []
        if self._name in schema.SERIES_TABLES:  # a heading would name a series, even with no MW
            spare = sorted(self._read - set(columns.values()))[0 if new else 1 :]
            cells[sheet.header_line] = dict.fromkeys(spare)
        spare += range(self._width, self._width + len(header))
        for name in header:
            if name not in columns:
                columns[name] = spare.pop(0)
                cells[sheet.header_line][columns[name]] = name
        if new and _CLOCK in columns:  # it may go from hours to times
            clock = columns[_CLOCK]
            if _CLOCK not in self._columns or sheet.header[clock] != new.header[0]:
                cells[sheet.header_line][clock] = new.header[0]
        kept, free = iter(sheet.lines), _free_lines(self._source, self._name, sheet)
        for row in zip(*map(_values, new.columns if new else ()), strict=True):
            line = next(kept, None) or next(free)
            values = {columns[name]: value for name, value in zip(header, row, strict=True)}
            cells[line] = cells.get(line, {}) | values
        text = self._source.text(self._name) or ""
        has_remarks = sheet.header_line > 1 or "\n#" in text
        has_headings = any(name for at, name in enumerate(sheet.header) if at not in self._read)
        return Replacement(sheet, cells, new, not (has_remarks or has_headings))

    def _names(self, table: Layout) -> tuple[str, ...]:
        return table.header if self._name in schema.TABLES else (_CLOCK, *table.header[1:])

    def _by_name(self, table: Layout) -> dict[str, list[Any]]:
        return dict(zip(self._names(table), map(_values, table.columns), strict=True))

    def _find_series(self, case: Case | None) -> set[int]:
        """The columns that the reader takes: the clock, the MW and, in a long table, the farm."""
        old, new, sheet = self._old, self._new, self._sheet
        if not sheet.rows:
            names = [name for table in (old, new) if table for name in table.header]
            ours = {plain(name) for name in (*names, *schema.CLOCK_NAMES)}
            return {at for at, heading in enumerate(sheet.header) if plain(heading) in ours}
        ids = Ids((old or new or Layout((), ())).header[1:])
        block = read_block(self._source, self._name, ids, LocalClock(), blanks=True)
        assert block is not None
        self._zone = case.clock.zone if case and block.clock.zone else None
        clock, *parts = clock_columns(sheet, ids).used
        series = block.names if case else self._known_series(block.names)
        read = {clock, *(at for at, heading in enumerate(sheet.header) if heading in series)}
        others = {plain(heading): at for at, heading in enumerate(sheet.header) if at not in read}
        if block.labels:
            parts += [others[name] for name in ("farm", "id", "site") if name in others][-1:]
        if case is not None and old is not None:
            sources = sources_of(case) if self._name == "wind_history" else []
            for at in read - {clock}:
                heading = sheet.header[at]
                heading = history_name(heading, ids, sources) if sources else heading
                self._columns[ids.find(heading) or heading] = at
            if not parts:
                self._columns[_CLOCK] = clock
        return read | set(parts)

    def _known_series(self, headings: list[str]) -> list[str]:
        """In a case with faults, a column of numbers that names nothing may be the user's own."""
        table = schema.SERIES_TABLES[self._name]
        if self._name == "wind_history":
            return [each for each in headings if re.search("forecast|actual", each.lower())]
        if not table.per:
            return [each for each in headings if plain(each) in table.columns]
        per, column = ("buses", "area") if table.per == "areas" else (table.per, "id")
        if per not in self._source.files:
            return []
        sheet = read_tables.open_sheet(self._source, schema.TABLES[per])
        at = _positions(sheet, schema.TABLES[per].columns).get(column)
        ids = Ids([] if at is None else [text_of(cell) for cell in sheet.column(at)])
        return [each for each in headings if ids.find(each)]

    def _lines(self, old: Layout) -> Sequence[int]:
        """The line of each row of `old`, or 0 for a row that the file leaves out."""
        findings = self._source.findings
        if (steps := findings.measured_lines.get(self._sheet.file)) is not None:
            return list((steps.ravel() if steps.size == old.rows else steps[:, 0]).tolist())
        return findings.places[self._name].rows if self._name in findings.places else ()

    def _refuse_unread_cells(self) -> None:
        sheet, why = self._sheet, "and would be lost, since the case being saved has other rows"
        for at in sorted(set(range(self._width)) - self._read):
            if any(cell != "" for cell in sheet.column(at)):
                heading = sheet.header[at] if at < len(sheet.header) else ""
                name = quoted(heading) if heading else at + 1
                raise InputError(Fault(f"column {name} is your own, {why}", sheet.file))
        steps = self._source.findings.measured_lines.get(sheet.file)
        if steps is not None and self._name != "wind_history":  # all of which is read
            for line in sorted(set(sheet.lines) - set(steps.ravel().tolist()))[:1]:
                raise InputError(Fault(f"is outside the case's hours, {why}", sheet.file, line))


def _positions(sheet: Sheet, columns: tuple[schema.Column, ...]) -> dict[str, int]:
    known = read_tables.spellings(columns)
    names = {at: known.get(plain(heading)) for at, heading in enumerate(sheet.header)}
    return {name: at for at, name in reversed(names.items()) if name}


def _free_lines(source: Source, table: str, sheet: Sheet) -> Iterator[int]:
    """The lines below the table. In a CSV file, remarks may follow its last row."""
    last = max([sheet.header_line, *sheet.lines[-1:]])
    text = source.text(table)
    return itertools.count(last + 1 if text is None else max(last, text.count("\n") + 1) + 1)


def _keys(table: Layout) -> list[tuple[Any, int]]:
    """What tells rows apart: the id or the time, and how often it has come before."""
    seen: Counter[Any] = Counter()
    keys = []
    for value in _values(table.columns[0]):
        keys.append((value, seen[value]))
        seen[value] += 1
    return keys


def _values(column: Any) -> list[Any]:
    """With None for every kind of blank."""
    values = column.tolist() if isinstance(column, np.ndarray) else column
    return [None if value == "" or value != value else value for value in values]


def _same_column(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray) and one.dtype == other.dtype:
        return np.array_equal(one, other, equal_nan=True)
    return _values(one) == _values(other)
