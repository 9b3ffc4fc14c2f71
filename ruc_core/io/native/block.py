"""A series table as numbers: a clock column, and a matrix of MW."""

import csv
import re
from dataclasses import dataclass, field

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import Findings, Ids, Layout, LocalClock, clean, plain, schema
from ruc_core.io.clock.columns import ClockHeadings, clock_columns
from ruc_core.io.clock.read import read_clock
from ruc_core.io.clock.rows import RowClock
from ruc_core.io.native.read_tables import note_extra_columns
from ruc_core.io.native.source import Source
from ruc_core.io.tables.cells import UNKNOWN_WORDS, Cell, Numbers, text_of
from ruc_core.io.tables.clean_numbers import parse_clean
from ruc_core.io.tables.formulas import Uncalculated
from ruc_core.io.tables.sheet import Sheet

_STATES = {"on": 1.0, "true": 1.0, "yes": 1.0, "off": 0.0, "false": 0.0, "no": 0.0}
_NOT_SERIES = re.compile(r"|total|sum|index|unnamed_\d+|notes?|comments?|year|month|weekday")


@dataclass(frozen=True, eq=False)
class Block:
    """NaN is a blank or a bad cell."""

    file: str
    header_line: int
    clock: RowClock
    names: list[str]
    values: Floats  # [row, name]
    lines: Ints
    labels: list[str] = field(default_factory=list)  # each row's farm, in a long table

    def of(self, rows: Ints) -> "Block":
        clock, values, lines = self.clock.of(rows), self.values[rows], self.lines[rows]
        return Block(self.file, self.header_line, clock, self.names, values, lines)


def read_block(
    source: Source, table: str, ids: Ids, local: LocalClock, blanks: bool = False
) -> Block | None:
    """None if the table is absent or has no rows. `ids` are the headers expected to hold MW."""
    if table not in source.files:
        return None
    if table in source.laid_out and _is_as_we_write(source.laid_out[table], ids, blanks):
        return _laid_out_block(source, table, local, blanks)
    text = None if source.may_mean_thousands else source.text(table)
    if text and (block := _clean_block(text, source.files[table], ids, local, blanks)):
        return block
    sheet = source.sheet(table, ClockHeadings())
    return typed_block(source, table, sheet, ids, local, blanks) if sheet.rows else None


def _is_as_we_write(laid: Layout, ids: Ids, blanks: bool) -> bool:
    if not laid.rows or laid.header[0] not in ("hour", "step", "time"):
        return False
    if isinstance(stamps := laid.columns[0], list) and "" in stamps:
        return False
    arrays = (column for column in laid.columns[1:] if isinstance(column, np.ndarray))
    is_whole = blanks or not any(np.isnan(column).any() for column in arrays)
    return is_whole and all(map(ids.find, laid.header[1:]))


def _laid_out_block(source: Source, table: str, local: LocalClock, blanks: bool) -> Block:
    """Only a column that was typed in, or times with offsets, are a list and need reading."""
    laid, file = source.laid_out[table], source.files[table]
    (clock_name, *names), (stamps, *columns) = laid.header, laid.columns
    lines = np.arange(len(stamps)) + 1
    if isinstance(stamps, list):
        sheet = Sheet(file, [clock_name], 0, [[stamp] for stamp in stamps], lines.tolist())
        clock = read_clock(sheet, clock_columns(sheet, Ids(())), source.times, local)
        source.findings.notes += [f"{file}: {note}" for note in clock.notes]
    else:
        seconds = np.asarray(stamps).astype(np.int64)
        clock = RowClock.plain(clock_name, seconds, clock_name == "time", local)
    values = np.empty((len(clock), len(names)))
    for at, (name, column) in enumerate(zip(names, columns, strict=True)):
        if isinstance(column, list):
            sheet = Sheet(file, [], 0, [], lines.tolist())
            cells, numbers = _as_numbers(table, column), source.numbers(table)
            column = _read_mw(sheet, name, cells, numbers, blanks, source.findings)
        values[:, at] = column
    return Block(file, 0, clock, names, values, lines)


def _clean_block(text: str, file: str, ids: Ids, local: LocalClock, blanks: bool) -> Block | None:
    """The fast way, for a table written as we write it. Anything else is left to the slow way."""
    head, _, body = text.partition("\n")
    if (
        not head.startswith(("time,", "hour,", "step,"))
        or not body[:1].isdigit()
        or len(head) > 100_000
    ):
        return None
    clock_name, *names = map(clean, next(csv.reader([head])))
    if not all(map(ids.find, names)) or head.count('"') % 2 or "'" in head:
        return None
    dated = clock_name == "time"
    parsed = parse_clean(body, len(names), dated, blanks)
    if parsed is None:
        return None
    stamps, values = parsed
    clock = RowClock.plain(clock_name, stamps, dated, local)
    return Block(file, 1, clock, names, values, np.arange(len(clock)) + 2)


def typed_block(
    source: Source, table: str, sheet: Sheet, ids: Ids, local: LocalClock, blanks: bool = False
) -> Block:
    findings, numbers = source.findings, source.numbers(table)
    when = clock_columns(sheet, ids)
    clock = read_clock(sheet, when, source.times, local)
    findings.notes += [f"{sheet.file}: {note}" for note in clock.notes]
    names, columns, extra, labels = [], [], [], []
    for index, heading in enumerate(sheet.header):
        if index in when.used:
            continue
        cells = sheet.column(index)
        if table == "wind_history" and plain(heading) in ("farm", "id", "site"):
            labels = [text_of(cell) for cell in cells]
        elif index not in when.about_time and (
            ids.find(heading) or _holds_mw(heading, cells, numbers)
        ):
            names.append(heading)
            columns.append(
                _read_mw(sheet, heading, _as_numbers(table, cells), numbers, blanks, findings)
            )
        elif heading or any(cell != "" for cell in cells):
            extra.append(heading or f"column {index + 1}")
    note_extra_columns(sheet, extra, findings)
    values = np.array(columns, dtype=float).reshape(len(columns), len(clock)).T
    return Block(sheet.file, sheet.header_line, clock, names, values, np.array(sheet.lines), labels)


def _holds_mw(heading: str, cells: list[Cell], numbers: Numbers) -> bool:
    """An unknown column of numbers is kept, to be refused by name: it may be a misspelt id."""
    if _NOT_SERIES.fullmatch(plain(heading)) or plain(heading) in schema.CLOCK_NAMES:
        return False
    try:
        numbers.parse(next(cell for cell in cells if cell != ""), "mw")
    except (StopIteration, ValueError) as error:
        return "ambiguous" in str(error) or any(isinstance(cell, Uncalculated) for cell in cells)
    return True


def _as_numbers(table: str, cells: list[Cell]) -> list[Cell]:
    """`unit_on` may say on and off in words."""
    if table != "unit_on":
        return cells
    return [_STATES.get(text_of(cell).lower(), cell) for cell in cells]


def _read_mw(
    sheet: Sheet, name: str, cells: list[Cell], numbers: Numbers, blanks: bool, findings: Findings
) -> Floats:
    values: list[float] = []
    seen = dict.fromkeys(UNKNOWN_WORDS, np.nan) if blanks else {}  # series repeat their values
    for line, cell in zip(sheet.lines, cells, strict=True):
        try:
            if not isinstance(cell, str):
                values.append(numbers.parse(cell))
                continue
            if (word := cell.lower()) not in seen:
                seen[word] = numbers.parse(cell, "mw")
            values.append(seen[word])
        except ValueError as error:
            cause = "is blank, and needs a value in every hour" if cell == "" else str(error)
            findings.fault(cause, sheet.file, line, name)
            values.append(np.nan)
    return np.array(values)
