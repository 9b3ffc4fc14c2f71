"""Which columns of a table say when each row is, and in what way."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ruc_core.case import DAY_S, Ids, did_you_mean, plain, schema
from ruc_core.errors import Fault, InputError
from ruc_core.io.tables.cells import Cell, text_of
from ruc_core.io.tables.formulas import Uncalculated
from ruc_core.io.tables.headings import says, words_of
from ruc_core.io.tables.sheet import Sheet
from ruc_core.io.tables.times import TIME_OF_DAY, parse_times

_START = r"start\w*|from|von|anfang|begin\w*|debut"
_END = r"end(s|e|ing)?|to|bis|until|fin|he"
HOUR_WORDS = r"hours?|hr|he|stunde|heures?"
_COUNTED = rf"{HOUR_WORDS}|period|sp|interval|steps?"
_UTC = r"utc|gmt"
CLOCK_WORDS = (
    rf"{_START}|{_END}|{_COUNTED}|\w*(date|time)s?|time ?stamps?|\w*zeit\w*|datum|mtu|day|dt|{_UTC}"
)
_QUALIFIERS = r"local|delivery|settlement|oper|valid|per|[a-z]{2,3}t|\d+"
_ISSUED = r"publi\w+|issued?|updated?|created?|posted|(forecast|run) (time|date)\w*"
_ZONE = r"zeitzone|time ?zone|tz"
_ABOUT_TIME = rf"year|month|week(day)?|day|dst|flag|resolution|{_ZONE}"
_BETWEEN = re.compile(r"\s+(?:-|to|bis)\s+|\s*[–—]\s*|/(?=\d{4}-)", re.I)
_CLOCK_SPAN = re.compile(rf"({TIME_OF_DAY})\s*-\s*({TIME_OF_DAY})", re.I)
_SAMPLE = 30


class UndatedError(InputError):
    """A table that is no series of times."""


class _Holds(Enum):
    STAMP = auto()  # a date with its time of day
    DATE = auto()
    CLOCK = auto()
    COUNT = auto()  # the number of an hour, or of a period in its day


@dataclass(frozen=True)
class ClockColumns:
    """Positions in a sheet. `main` holds times or, if `counted`, the numbers of hours."""

    main: int
    counted: bool
    date: int | None  # where `main` has none
    end: int | None
    utc: int | None  # the same times as `main`, in UTC
    zone: int | None
    issued: int | None  # when each row was published
    about_time: frozenset[int]  # all of these, and any others such as the weekday

    @property
    def used(self) -> list[int]:
        """Those that a row's time is read from, beginning with `main`."""
        parts = (self.main, self.date, self.end, self.utc, self.zone)
        return [at for at in parts if at is not None]


class ClockHeadings:
    """The headings by which a table's header is told from its titles."""

    def __contains__(self, name: object) -> bool:
        words, either = words_of(str(name)), rf"(?:{CLOCK_WORDS}|{_QUALIFIERS})"
        return name in schema.CLOCK_NAMES or (
            len(words) < 50
            and says(words, CLOCK_WORDS)
            and all(re.fullmatch(either, word) for word in words.split())
        )


def clock_columns(sheet: Sheet, series: Ids | None = None) -> ClockColumns:
    """`series` are headings that hold values, even if one is a word such as `End` or `Day`.

    Only a table whose `series` are known may have numbered hours with no date.
    """
    if not sheet.rows:
        raise UndatedError(Fault("has no rows of times and values", sheet.file))
    words = {at: words_of(heading) for at, heading in enumerate(sheet.header)}
    if series is not None:
        named = [at for at in words if _own_kind(sheet, at)]
        first = named[0] if named else None
        words = {
            at: w for at, w in words.items() if at == first or not series.find(sheet.header[at])
        }
    has_own = any(_own_kind(sheet, at) in ("time", "hour") for at in words)
    holds = {
        at: found
        for at in [*words][:200]
        if (says(words[at], CLOCK_WORDS) or not (has_own and series))
        and (found := _what_it_holds(sheet, at))
    }
    issued = [at for at in holds if says(words[at], _ISSUED)]
    usable = sorted(  # starts before ends, and the local clock before UTC
        (at for at in holds if at not in issued),
        key=lambda at: (is_end(words[at]), says(words[at], _UTC), _own_kind(sheet, at) != "time"),
    )
    stamps, dates, clocks, counts = ([at for at in usable if holds[at] is kind] for kind in _Holds)
    timed = stamps or (clocks if dates else [])
    counted = bool(counts and not timed and (dates or series is not None))
    main, *others = timed or (counts if counted else dates) or [_unreadable(sheet, words)]
    ends = [at for at in others if is_end(words[at]) and not is_end(words[main])]
    twins = [at for at in others if says(words[at], _UTC) and at not in ends]
    zones = [at for at in words if says(words[at], _ZONE)]
    about = [at for at in words if re.fullmatch(_ABOUT_TIME, words[at])]
    about += [at for at in words if says(words[at], "dst|resolution code")]
    return ClockColumns(
        main,
        counted,
        date=dates[0] if dates and not stamps and main not in dates else None,
        end=ends[0] if timed and ends else None,
        utc=twins[0]
        if stamps and twins and is_end(words[twins[0]]) == is_end(words[main])
        else None,
        zone=zones[0] if zones else None,
        issued=issued[0] if issued else None,
        about_time=frozenset({main, *holds, *about, *zones}),
    )


def only_column(at: int) -> ClockColumns:
    """For a column of times that stands by itself."""
    return ClockColumns(at, False, None, None, None, None, None, frozenset([at]))


def is_end(words: str) -> bool:
    return says(words, _END) and not says(words, _START)


def split_interval(cell: Cell) -> tuple[Cell, str]:
    """The start of an interval and its end, or a time and nothing."""
    if not isinstance(cell, str) or isinstance(cell, Uncalculated):
        return text_of(cell) if isinstance(cell, dt.time) else cell, ""
    span = _CLOCK_SPAN.fullmatch(cell)
    start, *end = span.groups() if span else _BETWEEN.split(cell[:200], maxsplit=1)
    return (start, "".join(end)) if ":" in start else (cell, "")


def _own_kind(sheet: Sheet, at: int) -> str:
    """`hour`, `time` or `date`, if the column has one of the names of our own format."""
    return schema.CLOCK_NAMES.get(plain(sheet.header[at]), "")


def _unreadable(sheet: Sheet, words: dict[int, str]) -> int:
    """A column that is headed as times are. Reading it will say what is wrong with its cells."""
    for at in words:
        if _own_kind(sheet, at) or says(words[at], r"\w*(date|time)s?"):
            if _what_it_holds(sheet, at) is not _Holds.COUNT:
                return at
            raise UndatedError(
                Fault("needs a time column, with dates", sheet.file, sheet.header_line)
            )
    hints = (did_you_mean(plain(heading), ("hour", "time")) for heading in sheet.header[:20])
    cause = f"needs a column named hour or time{next(filter(None, hints), '')}"
    raise UndatedError(Fault(cause, sheet.file, sheet.header_line))


def _what_it_holds(sheet: Sheet, at: int) -> _Holds | None:
    words = words_of(sheet.header[at])
    filled = [row[at] for row in sheet.rows[:_SAMPLE] if row[at:] and row[at] != ""]
    if not filled or isinstance(filled[0], bool):
        return None
    starts = [split_interval(cell)[0] for cell in filled]
    first = text_of(starts[0])
    if re.fullmatch(TIME_OF_DAY, first, re.I):
        return _Holds.CLOCK
    if _own_kind(sheet, at) == "hour" and not re.search(r"[:/-].|\d{5}", first):
        return _Holds.COUNT
    if says(words, CLOCK_WORDS) and any(isinstance(cell, Uncalculated) for cell in filled):
        return _Holds.STAMP  # to be refused for that
    if re.fullmatch(r"\d{1,3}", first):
        is_count = says(words, _COUNTED) and not says(words, r"ahead|forecast|actual|[kmg]wh?")
        return _Holds.COUNT if is_count else None
    if re.fullmatch(r"[-+\d][\d,]*\.?\d*|[-+\d][\d.]*,\d*", first):  # a number, or a day's serial
        named = bool(re.fullmatch(rf"(\w+ )?({CLOCK_WORDS})( {_UTC})?", words))
        if not (named or _own_kind(sheet, at)) or says(words, "forecast|actual|real"):
            return None
    times = parse_times(starts, usual_order="dmy")
    if len(times.faults) > len(starts) / 2:
        is_clock = re.match(TIME_OF_DAY, first, re.I) and says(words, CLOCK_WORDS)
        return _Holds.CLOCK if is_clock else None
    return _Holds.STAMP if (times.seconds % DAY_S).any() or _lone_time(starts) else _Holds.DATE


def _lone_time(starts: Sequence[Cell]) -> bool:
    """Midnight is a time of day if it is written out, unless a spreadsheet did that to a date."""
    return isinstance(starts[0], str) and ":" in starts[0] and len(set(starts)) == len(starts)
