"""Read the times of a sheet's rows, however they are written."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import (
    DAY_S,
    HOUR_S,
    LARGEST_OFFSET_S,
    LocalClock,
    limits,
    quoted,
    repeat_counts,
    some,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import HOUR_WORDS, ClockColumns, is_end, split_interval
from ruc_core.io.clock.counted import since_midnight
from ruc_core.io.clock.rows import LONGEST_ROW_S, RowClock
from ruc_core.io.clock.zone_names import NamedZone, zone_named
from ruc_core.io.tables.cells import Cell, Numbers, text_of
from ruc_core.io.tables.formulas import Uncalculated
from ruc_core.io.tables.headings import says, words_of
from ruc_core.io.tables.sheet import Sheet
from ruc_core.io.tables.times import TIME_OF_DAY, Times, parse_times

Parse = Callable[[Sequence[Cell]], Times]  # knows whether day or month comes first
_NO_ZONE = r"|dst|local( time)?|lt"
_IN_BRACKETS = re.compile(r"[(\[]([A-Z]{1,4}T)[)\]]")  # a zone's abbreviation
_MOST_ZONES = 100


class AmbiguousDateError(InputError):
    """Day and month cannot be told apart."""


def read_clock(sheet: Sheet, columns: ClockColumns, parse: Parse, local: LocalClock) -> RowClock:
    reader = _Reader(sheet, columns, parse, local)
    if not columns.counted:
        return reader.timed()
    if columns.date is not None:
        return reader.counted(columns.date)
    return RowClock.plain(sheet.header[columns.main], reader.numbers(), False, local)


class _Reader:
    def __init__(self, sheet: Sheet, columns: ClockColumns, parse: Parse, local: LocalClock):
        self.sheet, self.columns, self.parse, self.local = sheet, columns, parse, local
        self.name = sheet.header[columns.main]

    def timed(self) -> RowClock:
        sheet, columns = self.sheet, self.columns
        cells = sheet.column(columns.main)
        halves = {cell: split_interval(cell) for cell in set(cells)}
        starts, ends = ([halves[cell][half] for cell in cells] for half in (0, 1))
        if columns.date is not None:
            starts = [*map(_on_the_date, sheet.column(columns.date), starts)]
        times = self._times(columns.main, starts)
        if columns.end is not None:
            ends = [split_interval(cell)[0] for cell in sheet.column(columns.end)]
        elif _offsets_are_ends(times):
            ends, times = [*times.zones], replace(times, zones=[""] * len(cells))
        at_end = is_end(words_of(self.name)) or times.ends_period
        clock = RowClock.plain(self.name, times.seconds, True, self.local)
        clock = replace(clock, length_s=_lengths_s(times.seconds, ends), at_end=at_end)
        if times.ends_period:
            clock = replace(clock, notes=("days run to 24:00, so a time ends its period.",))
        clock = self._in_its_zone(clock, times.zones, ends)
        if columns.utc is not None and not clock.are_instants:
            in_utc = [split_interval(cell)[0] for cell in sheet.column(columns.utc)]
            utc = self.parse(in_utc)
            if not utc.faults and np.abs(times.seconds - utc.seconds).max() <= LARGEST_OFFSET_S:
                clock = replace(clock, offset_s=(times.seconds - utc.seconds).astype(float))
        return clock

    def counted(self, date: int) -> RowClock:
        """From a date, and the number of an hour or a shorter period in that day."""
        main, words, numbers = self.columns.main, words_of(self.name), self.numbers()
        dates = self._times(date, self.sheet.column(date))
        clock = RowClock.plain(self.name, dates.seconds, True, self.local)
        clock = self._in_its_zone(clock, dates.zones, [])
        index = numbers - min(numbers.min(), 1)
        per_hour = [1] if says(words, HOUR_WORDS) else [1, 2, 4, 12]
        per_hour = [2, 4, 12] if says(words, "settlement|sp") and per_hour[1:] else per_hour
        length_s = HOUR_S // next((n for n in per_hour if index.max() < 25 * n), per_hour[-1])
        if says(words, "steps?"):
            length_s = self.local.step_s
        own = LocalClock(clock.zone) if clock.zone else self.local
        since_s, notes = since_midnight(dates.seconds, index, length_s, own)
        noun = "hour" if length_s == HOUR_S else "period"
        late = np.flatnonzero(since_s >= DAY_S)[:50].tolist()
        self._refuse(main, [(at, f"that day has no {noun} {numbers[at]}") for at in late])
        return replace(
            clock,
            stamps=dates.seconds + since_s,
            length_s=np.full(len(numbers), length_s),
            counted=True,
            notes=(*clock.notes, *notes),
        )

    def numbers(self) -> Ints:
        numbers, faults, reader = [], [], Numbers()
        for at, cell in enumerate(self.sheet.column(self.columns.main)):
            try:
                number = reader.parse(cell)
            except ValueError:
                number = -1.0
            if number.is_integer() and 0 <= number <= limits.MAX_ROWS:
                numbers.append(int(number))
            elif isinstance(cell, Uncalculated):
                faults.append((at, cell.cause))
            else:
                faults.append((at, f"{quoted(text_of(cell))} is not an hour's number"))
        self._refuse(self.columns.main, faults)
        return np.array(numbers, dtype=np.int64)

    def _times(self, column: int, cells: Sequence[Cell]) -> Times:
        """A long table repeats its times, and each is parsed once."""
        first_row: dict[Cell, int] = {}
        for row, cell in enumerate(cells):
            first_row.setdefault(cell, row)
        times, rows = self.parse([*first_row]), [*first_row.values()]
        faults = [(rows[at], cause) for at, cause in times.faults]
        self._refuse(column, faults, AmbiguousDateError if times.is_ambiguous else InputError)
        index = np.searchsorted(rows, [first_row[cell] for cell in cells])
        return replace(times, seconds=times.seconds[index], zones=[times.zones[at] for at in index])

    def _in_its_zone(self, clock: RowClock, names: list[str], ends: Sequence[Cell]) -> RowClock:
        """A row's own zone comes first, then a column of zones, the heading, and the other rows."""
        columns, header = self.columns, self.sheet.header
        if columns.zone is not None:
            apart = self.sheet.column(columns.zone)
            names = [own or text_of(cell) for own, cell in zip(names, apart, strict=True)]
        written, first_rows, row_of = np.unique(names, return_index=True, return_inverse=True)
        limits.check(len(written), _MOST_ZONES, "time zones", self.sheet.file)
        named = [*map(self._zone, written.tolist(), first_rows.tolist())]
        headings = [header[at] for at in (columns.main, columns.date) if at is not None]
        headed = self._zone(" ".join(headings), None)
        zones = [each.zone for each in named if each and each.zone.utcoffset(None) is None]
        if ends and (of_end := self._zone(_zone_of_end(ends[0]), 0)) and not any(named):
            zones.append(of_end.zone)
        zone = headed.zone if headed else zones[0] if zones else None
        offset_s = np.full(len(clock), np.nan)
        for at, each in enumerate(named):
            if each := each or (NamedZone(zone) if zone else None):
                rows = row_of == at
                offset_s[rows] = _offsets_s(clock.stamps[rows], each, zone)
        unknown = [name for name, each in zip(written.tolist(), named, strict=True) if not each]
        unknown += _IN_BRACKETS.findall(" ".join(headings))
        notes = self._unknown_zones(unknown) if zone is None else ()
        return replace(clock, offset_s=offset_s, zone=zone, notes=(*clock.notes, *notes))

    def _unknown_zones(self, names: Sequence[str]) -> tuple[str, ...]:
        """Where the case has a zone, an abbreviation that is not its own is some other zone's."""
        names = [name.upper() for name in names if not re.fullmatch(_NO_ZONE, words_of(name))]
        advice = "Write the offset instead, as in UTC+9."
        if self.local.zone and (others := [n for n in names if _IN_BRACKETS.match(f"({n})")]):
            cause = f"the zone {some(others)} is not known. {advice}"
            raise InputError(Fault(cause, self.sheet.file, self.sheet.header_line, self.name))
        return (f"times marked {some(names)} were taken as local. {advice}",) if names else ()

    def _zone(self, text: str, row: int | None) -> NamedZone | None:
        try:
            return zone_named(text, self.local.zone) if text else None
        except ValueError as error:
            line = self.sheet.header_line if row is None else self.sheet.lines[row]
            raise InputError(Fault(str(error), self.sheet.file, line, self.name)) from None

    def _refuse(
        self, column: int, faults: Sequence[tuple[int, str]], kind: type[InputError] = InputError
    ) -> None:
        if faults:
            sheet, name = self.sheet, self.sheet.header[column]
            raise kind(Fault(cause, sheet.file, sheet.lines[at], name) for at, cause in faults[:50])


def _offsets_s(seconds: Ints, named: NamedZone, usual: dt.tzinfo | None) -> Floats | float:
    """NaN is left for the table's `usual` zone, which needs each series' rows in their order."""
    if named.offset_s is not None:
        return named.offset_s
    if (fixed := named.zone.utcoffset(None)) is not None:
        return fixed.total_seconds()
    clock = LocalClock(named.zone)
    if named.zone != usual:
        return clock.offsets_of(seconds)
    first, last = clock.readings(seconds)
    once = ~np.isin(seconds, seconds[repeat_counts(seconds) > 0])
    return np.where((first > last) & once & named.is_winter_name, last, np.nan)


def _on_the_date(date: Cell, clock: Cell) -> Cell:
    if formulas := [cell for cell in (date, clock) if isinstance(cell, Uncalculated)]:
        return formulas[0]
    day = re.sub(r"[ T]00:00(:00)?$", "", text_of(date))
    return f"{day} {text_of(clock) or '?'}"


def _offsets_are_ends(times: Times) -> bool:
    """`2030-01-14 04:00-05:00` has an offset, unless the next row says `05:00-06:00`."""
    distinct = set(times.zones)
    if len(distinct) < 2 or not all(re.fullmatch(r"-\d\d:\d\d", name) for name in distinct):
        return False
    return bool(np.mean(_lengths_s(times.seconds, times.zones) > 0) > 0.9) and (
        len(distinct) > 2 or np.ptp(_lengths_s(times.seconds, times.zones)) == 0
    )


def _zone_of_end(cell: Cell) -> str:
    """An interval may name its zone once, after its end."""
    found = re.search(rf"{TIME_OF_DAY}.*", text_of(cell), re.I)
    return parse_times([f"2000-01-01 {found[0]}"]).zones[0] if found else ""


def _lengths_s(start_s: Ints, ends: Sequence[Cell]) -> Ints:
    """By the time of day at which each row ends; 0 where it gives none."""
    end_s = dict.fromkeys(ends, np.nan)
    of_day: dict[str, float] = {}
    for cell in end_s:
        if found := re.search(TIME_OF_DAY, text_of(cell), re.I):
            if found[0] not in of_day:
                times = parse_times([f"2000-01-01 {found[0]}"])
                of_day[found[0]] = np.nan if times.faults else float(times.seconds[0])
            end_s[cell] = of_day[found[0]]
    length_s = (np.array([end_s[cell] for cell in ends]) - start_s) % DAY_S
    return np.where(length_s <= LONGEST_ROW_S, length_s, 0).astype(np.int64)
