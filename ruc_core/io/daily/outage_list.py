"""Outages as a control room lists them: a row for each, with when it began and when it ended."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case, Ids, outage_mw, quoted, series_ids, some
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import is_end, only_column, split_interval
from ruc_core.io.clock.read import read_clock
from ruc_core.io.daily.headings import Headings, Target
from ruc_core.io.native.block import Block
from ruc_core.io.published.settings import HistorySettings
from ruc_core.io.published.words import meaning_of
from ruc_core.io.tables.cells import Cell, Numbers, decimal_marks, text_of
from ruc_core.io.tables.headings import says, words_of
from ruc_core.io.tables.sheet import Sheet
from ruc_core.io.tables.times import parse_times

LIMIT_TABLES = ("unit_max", "line_limit", "link_limit")
_NAME = r"(unit|line|link|element|asset|generator)( name| id)?|name|id"
_LEFT = r"unit max|line limit|link limit|mw left|left mw|max mw|available"
_START = r"start\w*|from|begin\w*|period|interval"
_NO_OUTPUT = r"unavailable|id|number|version|duration"
_CALLED_OFF = re.compile(r"cancell?ed|withdrawn|dismissed", re.IGNORECASE)


@dataclass(frozen=True)
class Spell:
    """From `start_s` until just before `end_s`, on the case's clock, the limit is `mw`."""

    target: Target
    start_s: float
    end_s: float
    mw: float


class _Columns(NamedTuple):
    """Positions in a list. `end` is `start` too, where one column has intervals."""

    start: int
    end: int
    name: int | None
    left: int | None  # the MW that are left to the element which a row names
    limits: dict[int, Target]  # or else, those headed as in a forecast


def read_outage_list(
    sheet: Sheet, case: Case, settings: HistorySettings, headings: Headings, notes: list[str]
) -> list[Spell] | None:
    """None if the table is no such list, as one with a column of wind or output is not."""
    if (columns := _columns(sheet, headings)) is None:
        return None
    start, end, name, left, limits = columns
    kept = [at for at, row in enumerate(sheet.rows) if not any(map(_is_called_off, row))]
    if len(kept) < len(sheet.rows):
        notes.append(f"{sheet.file}: rows that are cancelled or withdrawn were left out.")
    sheet = replace(
        sheet, rows=[sheet.rows[at] for at in kept], lines=[sheet.lines[at] for at in kept]
    )
    start_s = _seconds(sheet, start, False, settings)
    end_s = _seconds(sheet, end, start == end, settings)
    for row in np.flatnonzero(~(start_s < end_s))[:1]:
        cause = "needs a start, and an end that is later or blank"
        raise InputError(Fault(cause, sheet.file, sheet.lines[row], sheet.header[start]))
    rows = [] if name is None else [*_named_rows(sheet, name, left, case, settings, notes)]
    for at, target in limits.items():
        given = enumerate(_mw(sheet, at, settings).tolist())
        rows += [(target, row, mw) for row, mw in given if not math.isnan(mw)]
    notes.append(f"{sheet.file} was read as a list of outages.")
    return [Spell(target, start_s[row], end_s[row], mw) for target, row, mw in rows]


def with_spells(
    block: Block, positions: dict[Target, int], spells: Sequence[Spell]
) -> tuple[Block, dict[Target, int]]:
    """A spell counts in every row that it touches. Where limits overlap, the lowest holds."""
    added = [*dict.fromkeys(each.target for each in spells if each.target not in positions)]
    positions = positions | {target: len(block.names) + at for at, target in enumerate(added)}
    values = np.hstack([block.values, np.full((len(block.values), len(added)), np.nan)])
    begins_s, ends_s = block.clock.stamps, block.clock.stamps + block.clock.length_s
    for spell in spells:
        cells = (begins_s < spell.end_s) & (ends_s > spell.start_s), positions[spell.target]
        values[cells] = np.fmin(values[cells], spell.mw)
    names = [*block.names, *(f"{name} {table}" for table, name in added)]
    return replace(block, names=names, values=values), positions


class _Elements:
    """The units, lines and links, each with its table of limits."""

    def __init__(self, case: Case) -> None:
        self._ids = {table: Ids(series_ids(case, table)) for table in LIMIT_TABLES}

    def find(self, cell: Cell) -> list[Target]:
        found = ((table, ids.find(text_of(cell))) for table, ids in self._ids.items())
        return [(table, name) for table, name in found if name is not None]

    def hint(self, cell: Cell) -> str:
        return next(filter(None, (ids.hint(text_of(cell)) for ids in self._ids.values())), "")


def _named_rows(
    sheet: Sheet,
    name: int,
    left: int | None,
    case: Case,
    settings: HistorySettings,
    notes: list[str],
) -> Iterator[tuple[Target, int, float]]:
    """A publisher's list says what is `available`, and has other people's units too."""
    elements, units, unknown = _Elements(case), {unit.id: unit for unit in case.units}, []
    left_mw = (
        np.zeros(len(sheet.rows)) if left is None else np.nan_to_num(_mw(sheet, left, settings))
    )
    is_published = left is not None and says(words_of(sheet.header[left]), "available")
    for row, cell in enumerate(sheet.column(name)):
        found = elements.find(cell)
        found = [each for each in found if says(words_of(sheet.header[name]), each[0][:4])] or found
        if len(found) == 1:
            table, element = found[0]
            out_mw = outage_mw(units[element]) if table == "unit_max" else 0.0
            yield found[0], row, float(left_mw[row]) or out_mw
        elif is_published and not found:
            unknown.append(text_of(cell))
        else:
            cause = f"is no unit, line or link of the case{elements.hint(cell)}"
            if found:
                cause = "may be a unit, a line or a link; head its column with which it is"
            place = sheet.file, sheet.lines[row], sheet.header[name]
            raise InputError(Fault(f"{quoted(text_of(cell))} {cause}", *place))
    if unknown:
        notes.append(f"{sheet.file}: not in the case, so left out: {some(dict.fromkeys(unknown))}.")


def _columns(sheet: Sheet, headings: Headings) -> _Columns | None:
    words = [words_of(heading) for heading in sheet.header]

    def first(fits: Callable[[str], object]) -> int | None:
        return next((at for at, each in enumerate(words) if fits(each)), None)

    start, end = first(lambda each: says(each, _START) and not is_end(each)), first(is_end)
    if start is None or not sheet.rows:
        return None
    if end is None and not any(split_interval(cell)[1] for cell in sheet.column(start)):
        return None
    named = {at: found[0] for at, h in enumerate(sheet.header) if (found := headings.matches(h))}
    limits = {at: target for at, target in named.items() if target[0] in LIMIT_TABLES}
    name = None if limits else first(lambda each: re.fullmatch(_NAME, each))
    left = None if name is None else first(lambda each: says(each, _LEFT))
    if name is None and not limits:
        return None
    used = (start, end, name, left, *limits)
    has_output = any(_is_output(sheet, at) for at in range(len(words)) if at not in used)
    if name is None or left is None:
        if has_output:
            return None
    else:  # what a farm has available is its wind
        rows = (headings.matches(text_of(cell)) for cell in set(sheet.column(name)))
        farms = [any(table == "wind" for table, _ in found) for found in rows]
        if all(farms) or (any(farms) and has_output):
            return None
    return _Columns(start, start if end is None else end, name, left, limits)


def _is_output(sheet: Sheet, column: int) -> bool:
    """Any column of numbers may be, unless its heading says otherwise."""
    heading = sheet.header[column]
    if meaning_of(heading).is_capacity or says(words_of(heading), _NO_OUTPUT):
        return False
    return any(re.fullmatch(r"[-+]?\d[\d.,]*", text_of(cell)) for cell in set(sheet.column(column)))


def _is_called_off(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_CALLED_OFF.fullmatch(cell))


def _seconds(sheet: Sheet, column: int, to_end: bool, settings: HistorySettings) -> Floats:
    """On the case's clock. A blank is infinite. An interval gives its start, or its end."""
    cells = [split_interval(cell)[1] if to_end else cell for cell in sheet.column(column)]
    given = [row for row, cell in enumerate(cells) if text_of(cell)]
    seconds = np.full(len(cells), np.inf)
    if given:
        rows, lines = [[cells[row]] for row in given], [sheet.lines[row] for row in given]
        times = Sheet(sheet.file, [sheet.header[column]], sheet.header_line, rows, lines)
        clock = read_clock(
            times,
            only_column(0),
            lambda cells: parse_times(cells, settings.date_order),
            settings.clock,
        )
        seconds[given] = replace(clock, at_end=False).periods.start_s  # moments, and not periods
    return seconds


def _mw(sheet: Sheet, column: int, settings: HistorySettings) -> Floats:
    """A blank is NaN."""
    cells, usual = sheet.column(column), {settings.usual_decimal_mark} - {""}
    marks = decimal_marks(set(cells))
    numbers = Numbers(lambda: marks if len(marks) == 1 else usual or marks)
    mw = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            mw[row] = numbers.parse(cell, "mw") if text_of(cell) else np.nan
            if mw[row] < 0 or math.isinf(mw[row]):
                raise ValueError(f"must be 0 MW or more, not {mw[row]:g}")
        except ValueError as error:
            place = sheet.file, sheet.lines[row], sheet.header[column]
            raise InputError(Fault(str(error), *place)) from None
    return mw
