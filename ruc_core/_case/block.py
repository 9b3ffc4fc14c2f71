"""A series table as numbers: a clock column, and a matrix of MW."""

import csv
import datetime as dt
import io
import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ruc_core._arrays import Floats, Ints
from ruc_core._case import limits, schema
from ruc_core._case.cells import UNKNOWN_WORDS, Cell, Numbers, text_of
from ruc_core._case.findings import Findings
from ruc_core._case.names import Ids, did_you_mean, plain, quoted
from ruc_core._case.read_tables import note_extra_columns
from ruc_core._case.sheet import Sheet, check_text_size, clean
from ruc_core._case.source import Source
from ruc_core._case.times import DAY_S, HOUR_S, Times, parse_times
from ruc_core._errors import Fault, InputError

_HEADERS = frozenset(schema.CLOCK_NAMES)
_NOT_SERIES = re.compile(r"|total|sum|index|unnamed_\d+|notes?|comments?|year|month|weekday")
_EARLIEST_S, _LATEST_S = -69 * 365 * DAY_S, 230 * 365 * DAY_S


@dataclass(frozen=True, eq=False)
class Block:
    """`clock` holds hour numbers, or seconds if `times` is given. NaN is a blank or a bad cell."""

    file: str
    header_line: int
    clock_name: str
    clock: Ints
    times: Times | None
    names: list[str]
    values: Floats  # [row, name]
    lines: Ints
    labels: list[str] = field(default_factory=list)  # each row's farm, in a long table


def read_block(source: Source, table: str, ids: Ids, blanks: bool = False) -> Block | None:
    """None if the table has no rows. `ids` are the headers that are expected to hold MW."""
    text = source.text(table)
    if text is not None and source.dialect.decimal_mark != "comma":
        check_text_size(text, source.files[table], table)
        if block := _clean_block(text, source.files[table], ids, blanks):
            return block
    sheet = source.sheet(table, _HEADERS)
    return _typed_block(source, table, sheet, ids, blanks) if sheet.rows else None


def _clean_block(text: str, file: str, ids: Ids, blanks: bool) -> Block | None:
    """The fast way, for a table written as we write it. Anything else is left to the slow way."""
    head, _, body = text.partition("\n")
    if not head.startswith(("time,", "hour,")) or not body[:1].isdigit() or len(head) > 100_000:
        return None
    clock_name, *names = map(clean, next(csv.reader([head])))
    if not all(map(ids.find, names)) or head.count('"') % 2 or "'" in head:
        return None
    if blanks and (",," in body or ",\n" in body):
        body = body.replace(",,", ",nan,").replace(",,", ",nan,").replace(",\n", ",nan\n")
    kinds = [("clock", "S20" if clock_name == "time" else "i8"), ("mw", "f8", (len(names),))]
    try:
        data = np.loadtxt(io.StringIO(body), kinds, delimiter=",", comments=None, ndmin=1)
        times = _iso_times(data["clock"].copy()) if clock_name == "time" else None
    except (ValueError, OverflowError):
        return None
    skipped_rows = len(data) != body.count("\n") + (not body.endswith("\n"))
    if skipped_rows or not (blanks or np.isfinite(data["mw"]).all()):
        return None
    clock = data["clock"] if times is None else times.seconds
    return Block(file, 1, clock_name, clock, times, names, data["mw"], np.arange(len(data)) + 2)


def _iso_times(stamps: np.ndarray) -> Times:
    """Raises ValueError unless all are YYYY-MM-DD HH:MM[:SS]; numpy alone would accept more."""
    letters = stamps.view(np.uint8).reshape(len(stamps), -1)
    template = b"0000-00-00 00:00" + (b":00\0" if letters[0, 16] else b"\0\0\0\0")
    low = np.frombuffer(template, np.uint8)
    room = np.where(low == ord("0"), 9, np.where(low == ord(" "), ord("T") - ord(" "), 0))
    if (letters - low > room.astype(np.uint8)).any():
        raise ValueError
    seconds = stamps.astype("datetime64[s]").astype(np.int64)
    if seconds.min() < _EARLIEST_S or seconds.max() > _LATEST_S:
        raise ValueError
    return Times(seconds)


def _typed_block(source: Source, table: str, sheet: Sheet, ids: Ids, blanks: bool) -> Block:
    findings, numbers = source.findings, source.numbers(table)
    clocks = _clock_columns(sheet, ids)
    used, clock, times = _read_clock(sheet, clocks, numbers, source.dialect.date_order)
    names, columns, extra, labels = [], [], [], []
    for index, heading in enumerate(sheet.header):
        if index in used:
            continue
        cells = sheet.column(index)
        if table == "wind_history" and plain(heading) in ("farm", "id", "site"):
            labels = [text_of(cell) for cell in cells]
        elif ids.find(heading) or _holds_mw(heading, cells, numbers):
            names.append(heading)
            columns.append(_read_mw(sheet, heading, cells, numbers, blanks, findings))
        elif heading or any(cell != "" for cell in cells):
            extra.append(heading or f"column {index + 1}")
    note_extra_columns(sheet, extra, findings)
    values = np.array(columns, dtype=float).reshape(len(columns), len(clock)).T
    name, lines = sheet.header[used[-1]], np.array(sheet.lines)
    return Block(sheet.file, sheet.header_line, name, clock, times, names, values, lines, labels)


def _holds_mw(heading: str, cells: list[Cell], numbers: Numbers) -> bool:
    """An unknown column of numbers is kept, to be refused by name: it may be a misspelt id."""
    if _NOT_SERIES.fullmatch(plain(heading)) or plain(heading) in schema.CLOCK_NAMES:
        return False
    try:
        numbers.parse(next(cell for cell in cells if cell != ""), "mw")
    except (StopIteration, ValueError) as error:
        return "ambiguous" in str(error)
    return True


def _read_mw(
    sheet: Sheet, name: str, cells: list[Cell], numbers: Numbers, blanks: bool, findings: Findings
) -> Floats:
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        if blanks and isinstance(cell, str) and cell.lower() in UNKNOWN_WORDS:
            continue
        try:
            values[index] = numbers.parse(cell, "mw")
        except ValueError as error:
            cause = "is blank, and needs a value in every hour" if cell == "" else str(error)
            findings.fault(cause, sheet.file, sheet.lines[index], name)
    return values


def _clock_columns(sheet: Sheet, ids: Ids) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, heading in enumerate(sheet.header):
        kind = schema.CLOCK_NAMES.get(plain(heading))
        if kind and not (found and heading in ids.ids):
            found.setdefault(kind, index)
    if not found:
        hints = (did_you_mean(plain(heading), ("hour", "time")) for heading in sheet.header[:20])
        cause = f"needs a column named hour or time{next(filter(None, hints), '')}"
        raise InputError(Fault(cause, sheet.file, sheet.header_line))
    return found


def _read_clock(
    sheet: Sheet, clocks: dict[str, int], numbers: Numbers, date_order: str
) -> tuple[list[int], Ints, Times | None]:
    """The columns that were used, and what they say. A date may stand apart from its hour."""
    last = clocks.get("time", clocks.get("hour", clocks.get("date", 0)))
    cells, used = sheet.column(last), [last]
    counted = last == clocks.get("hour") and not re.search("[:/-].", text_of(cells[0])[1:])
    if "date" in clocks and last != clocks["date"] and (counted or len(text_of(cells[0])) < 12):
        used.insert(0, clocks["date"])
        if counted:
            cells = _clock_of_hours(_hour_numbers(sheet, last, numbers))
        cells = [_joined(*pair) for pair in zip(sheet.column(used[0]), cells, strict=True)]
    elif counted:
        return used, _hour_numbers(sheet, last, numbers), None
    times = parse_times(cells, date_order)
    _raise_for(sheet, last, times.faults)
    return used, times.seconds, times


def _clock_of_hours(hours: Ints) -> list[Cell]:
    seconds = (hours - min(hours.min(), 1)) * HOUR_S
    return [f"{at // HOUR_S}:00" if at < DAY_S else f"hour {at // HOUR_S + 1}" for at in seconds]


def _joined(date: Cell, clock: Cell) -> Cell:
    day = date.date() if isinstance(date, dt.datetime) else text_of(date)
    return f"{day} {text_of(clock) or '?'}"


def _hour_numbers(sheet: Sheet, index: int, numbers: Numbers) -> Ints:
    hours, faults = [], []
    for at, cell in enumerate(sheet.column(index)):
        try:
            hour = numbers.parse(cell)
        except ValueError:
            hour = -1.0
        if hour.is_integer() and 0 <= hour <= limits.MAX_ROWS:
            hours.append(int(hour))
        else:
            faults.append((at, f"{quoted(text_of(cell))} is not an hour's number"))
    _raise_for(sheet, index, faults)
    return np.array(hours, dtype=np.int64)


def _raise_for(sheet: Sheet, index: int, faults: Collection[tuple[int, str]]) -> None:
    if faults:
        column = sheet.header[index]
        raise InputError(Fault(cause, sheet.file, sheet.lines[at], column) for at, cause in faults)
