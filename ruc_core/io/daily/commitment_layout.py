"""Where a table of on and off keeps its units and its hours.

It has a row for each unit and hour, a row for each hour, or a row for each unit.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ruc_core.case import Case, Findings, Ids, limits, plain, schema, some
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import ClockHeadings
from ruc_core.io.tables.cells import Cell, parse_flag, text_of
from ruc_core.io.tables.sheet import Sheet

# Ours first, and then what other tools call the same column.
_UNIT = ("unit", "units", "unit_id", "generator", "generators", "gen", "name", "id")
_ON = ("on", "status", "commitment", "committed", "is_on", "u")
_STEP = ("snapshot", "snapshots", "step", "timestep", "time_step", "t")
_OWN_HEADINGS = (*_UNIT, *_STEP, *schema.CLOCK_NAMES)
_NUMBERED_HEADING = re.compile(r"(?:h|he|hr|hour|t|step|period)[ _]?(\d+)", re.IGNORECASE)
_NO_UNIT = re.compile(r"|total|sum|index|unnamed_\d+")
_NOT_UNITS = ("store", "farm", "plant", "link", "shed", "surplus", "margin")
_LEADING_COLUMNS = 3  # the units' names are looked for in so many


class Entry(NamedTuple):
    """One unit in one hour. `step` is a row of `Entries.steps`, and `line` one of the file."""

    step: int
    unit: Cell
    on: Cell
    standby: Cell
    line: int | None
    column: str  # the heading over `on`
    unit_place: tuple[int | None, str]  # the line and column of `unit`


@dataclass(frozen=True)
class Entries:
    """`steps` has only the columns that say which hour an entry is for."""

    steps: Sheet
    entries: Iterable[Entry]


class CommitmentHeadings:
    """Those by which the header is told from a title. None of them can be a flag."""

    def __contains__(self, name: object) -> bool:
        return name != "t" and (name in _UNIT or _is_about_time(str(name)))


def entries_of(sheet: Sheet, case: Case, findings: Findings) -> Entries:
    if not sheet.rows:
        raise InputError(Fault("has no rows of on and off", sheet.file))
    limits.check(len(sheet.rows) * len(sheet.header), limits.MAX_CELLS, "cells", sheet.file)
    ids = Ids([unit.id for unit in case.units])
    names = ["" if ids.find(heading) else plain(heading) for heading in sheet.header]
    is_units = [name in _UNIT for name in names]
    is_hours = [name in schema.CLOCK_NAMES or name in _STEP for name in names]
    across = _likeness(
        [it for it, name in zip(sheet.header, names, strict=True) if name not in _OWN_HEADINGS], ids
    )
    if across < 0.5 and (any(name in _ON for name in names) or (any(is_units) and any(is_hours))):
        return _long(sheet, names)
    limits.check(len(sheet.rows) * len(names), limits.MAX_TABLE_CELLS, "cells", sheet.file)
    # Units may be named 1, 2 and 3, as hours are. A heading then says which side is which.
    leading = range(min(len(names), _LEADING_COLUMNS))
    down = [0.0 if is_hours[at] else _likeness(sheet.column(at), ids) for at in leading]
    best = max(leading, key=lambda at: (is_units[at] and down[at] > 0, down[at]))
    if across and any(is_hours):
        return _by_hour(sheet, case, ids, findings)
    if down[best] and (is_units[best] or down[best] > across):
        return _by_unit(sheet, best, findings)
    if across > down[best]:
        return _by_hour(sheet, case, ids, findings)
    cause = "either side could be the units; head the first column 'hour' or 'unit'"
    if not across:
        cause = f"names none of the case's units, such as {some(ids.every, 3)}"
    raise InputError(Fault(cause, sheet.file, sheet.header_line))


def numbered_steps(file: str, hours: int) -> Sheet:
    numbers = range(1, hours + 1)
    return Sheet(file, ["hour"], 0, [[float(hour)] for hour in numbers], list(numbers))


def _likeness(labels: Sequence[Cell], ids: Ids) -> float:
    """From 0 to 1: how nearly these are the units (Jaccard's index)."""
    given = {text_of(label) for label in labels} - {""}
    found = {ids.find(label) for label in given} - {None}
    return len(found) / max(len(given) + len(ids.ids) - len(found), 1)


def _long(sheet: Sheet, names: list[str]) -> Entries:
    def column(*spellings: str) -> int | None:
        name = next((name for name in spellings if name in names), None)
        if name and names.count(name) > 1:
            raise _needs(sheet, name)
        return names.index(name) if name else None

    unit, on, standby = column(*_UNIT), column(*_ON), column("standby")
    clock = [at for at, name in enumerate(names) if _is_about_time(name)]
    if unit is None or on is None:
        raise _needs(sheet, "unit" if unit is None else "on")
    if not clock or names.count("hour") > 1:
        raise _needs(sheet, "hour")
    sheet = _units_alone(sheet, column("kind"), on)
    ready = [""] * len(sheet.rows) if standby is None else sheet.column(standby)
    rows = zip(sheet.column(unit), sheet.column(on), ready, sheet.lines, strict=True)
    entries = (
        Entry(step, name, flag, is_ready, line, sheet.header[on], (line, sheet.header[unit]))
        for step, (name, flag, is_ready, line) in enumerate(rows)
    )
    return Entries(_steps_in(sheet, clock), entries)


def _units_alone(sheet: Sheet, kind: int | None, on: int) -> Sheet:
    """Our own schedule also has rows for stores, farms and so on, which are neither on nor off."""
    if kind is None:
        return sheet
    cells = zip(sheet.column(kind), sheet.column(on), strict=True)
    kept = [at for at, (what, flag) in enumerate(cells) if text_of(flag) or what not in _NOT_UNITS]
    rows, lines = [sheet.rows[at] for at in kept], [sheet.lines[at] for at in kept]
    return Sheet(sheet.file, sheet.header, sheet.header_line, rows, lines)


def _by_hour(sheet: Sheet, case: Case, ids: Ids, findings: Findings) -> Entries:
    """An unknown column of flags is kept, to be refused by name: it may be a misspelt unit."""
    header = sheet.header
    others = [at for at, heading in enumerate(header) if not ids.find(heading)]
    clock = [at for at in others if _is_about_time(plain(header[at]))]
    if not clock and 0 in others and (not header[0] or len(set(sheet.column(0))) > 2):
        clock = [0]
    not_units: list[Any] = [*case.farms, *case.plants, *case.stores]
    equipment = Ids([each.id for each in not_units])

    def may_be_unit(at: int) -> bool:
        if equipment.find(header[at]) or _NO_UNIT.fullmatch(plain(header[at])):
            return False
        return all(map(_is_flag, set(sheet.column(at))))

    unread = {at for at in others if at not in clock and not may_be_unit(at)}
    _note_unread(sheet, unread, findings)

    def entries() -> Iterator[Entry]:
        for at in sorted(set(range(len(header))) - unread - set(clock)):
            place = sheet.header_line, header[at]
            for step, (flag, line) in enumerate(zip(sheet.column(at), sheet.lines, strict=True)):
                yield Entry(step, header[at], flag, "", line, header[at], place)

    steps = _steps_in(sheet, clock) if clock else numbered_steps(sheet.file, len(sheet.rows))
    return Entries(steps, entries())


def _by_unit(sheet: Sheet, unit: int, findings: Findings) -> Entries:
    header = sheet.header
    hours = [at for at in range(unit + 1, len(header)) if re.search(r"\d", header[at])]
    if not hours:
        cause = "needs a column for each hour, headed by its number or its time"
        raise InputError(Fault(cause, sheet.file, sheet.header_line))
    _note_unread(sheet, set(range(len(header))) - {unit, *hours}, findings)
    labels: list[list[Cell]] = [[_hour_in(header[at])] for at in hours]
    steps = Sheet(sheet.file, ["hour"], sheet.header_line, labels, [sheet.header_line] * len(hours))
    names = sheet.column(unit)
    entries = (
        Entry(step, name, flag, "", line, header[at], (line, header[unit]))
        for step, at in enumerate(hours)
        for name, flag, line in zip(names, sheet.column(at), sheet.lines, strict=True)
    )
    return Entries(steps, entries)


def _hour_in(heading: str) -> str:
    """`h7` and `Hour 7` are hour 7."""
    found = _NUMBERED_HEADING.fullmatch(heading)
    return found[1] if found else heading


def _steps_in(sheet: Sheet, columns: list[int]) -> Sheet:
    """A heading that the clock reader does not know becomes `hour`, which may hold times too."""
    names = [sheet.header[at] for at in columns]
    header = [name if plain(name) in ClockHeadings() else "hour" for name in names]
    rows = [[*row] for row in zip(*map(sheet.column, columns), strict=True)]
    if len(columns) == 1 and not any(len(text_of(cell)) > 6 for (cell,) in rows[:1]):
        header = ["hour"]  # numbers, even under the heading `time`
    return Sheet(sheet.file, header, sheet.header_line, rows, sheet.lines)


def _is_about_time(name: str) -> bool:
    return name in _STEP or name in ClockHeadings()


def _is_flag(cell: Cell) -> bool:
    try:
        parse_flag(cell)
    except ValueError:
        return False
    return True


def _note_unread(sheet: Sheet, columns: set[int], findings: Findings) -> None:
    if names := [sheet.header[at] for at in sorted(columns) if sheet.header[at]]:
        findings.notes.append(f"{sheet.file}: these columns were not read: {some(names)}.")


def _needs(sheet: Sheet, column: str) -> InputError:
    cause = "the header must name this column once"
    return InputError(Fault(cause, sheet.file, sheet.header_line, column))
