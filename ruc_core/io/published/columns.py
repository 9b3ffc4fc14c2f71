"""The series in a download. A table with a row for each region or type holds one for each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import (
    DAY_S,
    HOUR_S,
    LARGEST,
    SourceKind,
    clocks_may_change,
    limits,
    quoted,
    repeat_counts,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import clock_columns, only_column
from ruc_core.io.clock.read import AmbiguousDateError, read_clock
from ruc_core.io.clock.rows import LONGEST_ROW_S, RowClock
from ruc_core.io.native.block import Block
from ruc_core.io.native.hourly import Hourly, by_hour
from ruc_core.io.published.issues import one_issue
from ruc_core.io.published.settings import CHOICES, HistorySettings, Question, UnsettledError
from ruc_core.io.published.words import FORECAST, SHORES, Meaning, meaning_of
from ruc_core.io.tables.cells import UNKNOWN_WORDS, Cell, Numbers, decimal_marks, text_of
from ruc_core.io.tables.formulas import Uncalculated
from ruc_core.io.tables.headings import says, words_of
from ruc_core.io.tables.sheet import Sheet
from ruc_core.io.tables.times import Times, parse_times

MISSING = UNKNOWN_WORDS | {"n/e", "n.a.", "n.v.", "k.a.", "nd", "n.d.", "--", "–", "—", "missing"}
MISSING_NUMBERS = (-999.0, -9999.0, -99999.0)
_LABELS = r"farm|id|site|plant|name|region|area|zone|type|offshore|field|variable|series|unit"
_NUMBER = re.compile(r"[-+−(]?[\d.,][\d.,'’\s]*(e[-+]?\d+)?\)?(\s?mw)?", re.I)
_MOST_SERIES = 2 * limits.MAX_FARMS + 1_000


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet with its clock. `about` is what its name, or the user, says of all its columns."""

    sheet: Sheet
    clock: RowClock
    numbers: Numbers
    about: Meaning

    @cached_property
    def names_kinds(self) -> bool:
        return any(meaning_of(heading).kinds for heading in self.sheet.header)


@dataclass(frozen=True, eq=False)
class Published:
    """One series. `kind` and `role` are its own, or else follow from its table."""

    table: Table
    position: int
    label: str  # its region or type, in a long table
    rows: Ints
    kind: SourceKind | None = None
    role: str = ""
    is_whole_column: bool = True
    by_issue: bool = False  # its times were published several times, and `rows` has one of each

    @property
    def file(self) -> str:
        return self.table.sheet.file

    @property
    def heading(self) -> str:
        return self.table.sheet.header[self.position]

    @property
    def title(self) -> str:
        return f"{self.heading}, {self.label}" if self.label else self.heading

    @property
    def name(self) -> str:
        return f"{self.file}: {self.title}"

    @property
    def meaning(self) -> Meaning:
        return meaning_of(self.title)

    @cached_property
    def cells(self) -> list[Cell]:
        rows, at = self.table.sheet.rows, self.position
        return [rows[row][at] if at < len(rows[row]) else "" for row in self.rows.tolist()]

    @cached_property
    def is_empty(self) -> bool:
        return all(map(_is_missing, self.cells))

    @cached_property
    def clock(self) -> RowClock:
        return self.table.clock if self.is_every_row else self.table.clock.of(self.rows)

    @property
    def is_every_row(self) -> bool:
        return len(self.rows) == len(self.table.clock)

    @cached_property
    def hourly(self) -> Hourly:
        """In MW, with one column."""
        length, meaning, sheet = self.clock.periods.length_s, self.meaning, self.table.sheet
        if meaning.is_energy and length.max() >= DAY_S:
            cause = "has a value a day or less often; download it by the hour, or finer"
            raise InputError(Fault(cause, self.file, None, self.heading))
        length = np.where(length > LONGEST_ROW_S, HOUR_S, length)
        # MW = MWh ÷ the hours of its period
        mw = self._values() * meaning.in_mw * (HOUR_S / length if meaning.is_energy else 1.0)
        lines = np.array(sheet.lines)[self.rows]
        block = Block(self.file, sheet.header_line, self.clock, [self.heading], mw[:, None], lines)
        hourly = by_hour(block, measured=True)
        return hourly if meaning.is_energy else _held_through(hourly)

    def _values(self) -> Floats:
        found: dict[Cell, float] = {}
        faults = []
        for cell in dict.fromkeys(self.cells):
            try:
                found[cell] = np.nan if _is_missing(cell) else self.table.numbers.parse(cell, "mw")
                if abs(found[cell]) > LARGEST:
                    raise ValueError(f"{quoted(text_of(cell))} is too large to be power")
            except ValueError as error:
                line = self.table.sheet.lines[self.rows[self.cells.index(cell)]]
                faults.append(fault := Fault(str(error), self.file, line, self.heading))
                if "is ambiguous" in fault.cause:
                    text, marks = fault.cause.rpartition("?")[0] + "?", CHOICES["decimal_mark"]
                    # Between semicolons, 1.234 is more likely to be thousands.
                    marks = marks[::-1] if "." in text_of(cell) else marks
                    question = Question("decimal_mark", text, marks, place=fault)
                    raise UnsettledError(question) from None
                if len(faults) == 20:
                    break
        if faults:
            raise InputError(faults)
        values = np.array([found[cell] for cell in self.cells], dtype=float)
        return np.where(np.isin(values, MISSING_NUMBERS), np.nan, values)


def series_in(sheet: Sheet, about: str, settings: HistorySettings) -> list[Published]:
    """`about` is what the user says that the file holds, if anything."""
    when = clock_columns(sheet)

    def parse(cells: Sequence[Cell]) -> Times:
        return parse_times(cells, settings.date_order, settable=False)

    try:
        clock = read_clock(sheet, when, parse, settings.clock)
    except AmbiguousDateError as error:
        (fault,) = error.faults
        text = fault.cause.rpartition("?")[0] + "?"
        question = Question("date_order", text, CHOICES["date_order"], place=fault)
        raise UnsettledError(question) from None
    others = [at for at, name in enumerate(sheet.header) if name and at not in when.about_time]
    named = [at for at in others if re.fullmatch(_LABELS, words_of(sheet.header[at]))]
    values = [at for at in others if at not in named and _holds_numbers(sheet, at)]
    own = [at for at, name in enumerate(sheet.header) if settings.headings.find(name)]
    values = sorted({*values, *own} - {*when.used})
    groups = _groups(sheet, clock, [at for at in others if at not in values])
    limits.check(len(groups) * len(values), _MOST_SERIES, "series", sheet.file)

    def marks() -> set[str]:
        if stated := settings["decimal_mark"]:
            return {stated}
        own = decimal_marks(cell for at in values for cell in set(sheet.column(at)))
        return own if len(own) == 1 else {settings.usual_decimal_mark} - {""} or own

    numbers = Numbers(marks, point_is_usual=sheet.delimiter != ";")
    table = Table(sheet, clock, numbers, _about(sheet.file, about))
    shore = table.about.tags & SHORES
    if len(shore) == 1 and not any(meaning_of(text).kinds for text in (*sheet.header, *groups)):
        groups = {", ".join(filter(None, (label, *shore))): rows for label, rows in groups.items()}
    whole = len(groups) == 1
    found = [
        Published(table, at, label, rows, is_whole_column=whole)
        for label, rows in groups.items()
        for at in values
    ]
    # A name speaks for the columns only where they do not speak for themselves.
    outputs = [each.meaning for each in found if not each.meaning.is_other]
    kinds = {meaning.kind for meaning in outputs} - {None} or table.about.kinds
    said = meaning_of(about)
    kind = said.kind or (next(iter(kinds)) if len(kinds) == 1 else None)
    role = said.role or ("" if any(meaning.roles for meaning in outputs) else table.about.role)
    found = [
        replace(each, kind=each.meaning.kind or kind, role=each.meaning.role or role)
        for each in found
    ]
    if when.issued is None or not any(_repeats(clock.of(rows)) for rows in groups.values()):
        return found
    issued = read_clock(sheet, only_column(when.issued), parse, settings.clock)
    return [_of_one_issue(each, issued, settings.newest_issue) for each in found]


def _of_one_issue(each: Published, issued: RowClock, newest: bool) -> Published:
    filled = np.array([not _is_missing(cell) for cell in each.cells])
    day_ahead = each.role == FORECAST and not newest
    kept = one_issue(each.clock, issued.of(each.rows), filled, day_ahead)
    return replace(each, rows=each.rows[kept], by_issue=not kept.all())


def _about(file: str, said: str) -> Meaning:
    """What the user says of a file, and what its name says that the user does not."""
    named = _named(file)
    if not said:
        return named
    own = meaning_of(said)
    return replace(own, kinds=own.kinds or named.kinds, roles=own.roles or named.roles)


def _named(file: str) -> Meaning:
    """What a file's name says. In `wind and solar, onshore` the first three words name a report."""
    words = words_of(re.sub(r"\.\w+(?=$|, sheet )|, sheet|\d{4,}", " ", file))
    narrower = meaning_of(re.sub(r"\bwind (and )?solar\b", " ", words))
    return narrower if narrower.kinds else meaning_of(words)


def _is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def _holds_numbers(sheet: Sheet, at: int) -> bool:
    """So does an empty column, or one that says it is a forecast: its bad cells are then named."""
    first = next((row[at] for row in sheet.rows if row[at:] and not _is_missing(row[at])), 0.0)
    meaning = meaning_of(sheet.header[at])
    if meaning.unit or (meaning.roles and not says(words_of(sheet.header[at]), _LABELS)):
        return True
    return isinstance(first, float | Uncalculated) or bool(_NUMBER.fullmatch(text_of(first)))


def _groups(sheet: Sheet, clock: RowClock, texts: Sequence[int]) -> dict[str, Ints]:
    """The rows of each label. A column of remarks, or one that counts the rows, is no label."""
    cells = {at: [*map(text_of, sheet.column(at))] for at in texts[:20]}
    codes = {at: np.unique(column, return_inverse=True)[1] for at, column in cells.items()}

    def repeats(columns: Sequence[int]) -> int:
        return _repeats(clock, *(codes[at] for at in columns))

    rows = len(sheet.rows)
    counts = [at for at in cells if codes[at].max() + 1 == rows > 1 and cells[at][0].isdigit()]
    kept = [at for at in cells if at not in counts or repeats([])]
    for at in reversed(kept.copy()):
        rest = [other for other in kept if other != at]
        if not says(words_of(sheet.header[at]), _LABELS) and repeats(rest) == repeats(kept):
            kept = rest
    groups: dict[str, list[int]] = {}
    for row in range(rows):
        groups.setdefault(", ".join(filter(None, (cells[at][row] for at in kept))), []).append(row)
    return {label: np.array(members) for label, members in groups.items()}


def _repeats(clock: RowClock, *labels: Ints) -> int:
    """How many rows have the time and the labels of an earlier one, but for a repeated hour."""
    keys = np.column_stack([clock.stamps, np.nan_to_num(clock.offset_s).astype(np.int64), *labels])
    again = repeat_counts(np.unique(keys, axis=0, return_inverse=True)[1].ravel())
    twice = clock.stamps[(again == 1) & np.isnan(clock.offset_s)][:1_000].tolist()
    by_night = {second // HOUR_S for second in twice if clocks_may_change(second)}
    changes = {hour for hour in by_night if hour - 1 not in by_night and hour + 1 not in by_night}
    return int(np.count_nonzero(again)) - sum(second // HOUR_S in changes for second in twice)


def _held_through(hourly: Hourly) -> Hourly:
    """A series given less often than its table's rows keeps its value until the next is due."""
    values = hourly.values.copy()
    never = np.asarray(np.isnan(values).all(axis=(0, 2)) & (hourly.lines > 0).any(axis=0))
    for step in np.flatnonzero(never[1:]) + 1 if len(values) > 1 else ():
        values[:, step] = values[:, step - 1]
    return replace(hourly, values=values)
