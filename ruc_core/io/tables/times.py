"""Dates and times as people write them. Times are as written, to the second."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ruc_core.arrays import Ints
from ruc_core.case import DAY_S, EPOCH, HOUR_S, date_of, quoted
from ruc_core.io.tables.cells import Cell, text_of
from ruc_core.io.tables.formulas import Uncalculated

_SERIAL_EPOCH_DAYS = 25_569  # 1970-01-01, as a spreadsheet counts days
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
# 2A and 2B, like a closing *, mark the hour that the end of summer time repeats.
TIME_OF_DAY = r"\d\d?[ab]?:\d\d(?::\d\d)?(?:\s?[ap]m)?"
_CLOCK = re.compile(
    r"(?:^|(?<=[\st,_日]))(?P<hour>\d\d?)(?:[ab](?=:))?"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s?[ap]\.?m))"
    r"\s?(?:(?P<half>[ap])\.?m\.?)?"
    r"\s?(?P<offset>z|(?:utc|gmt)?\s?[+-]\d\d?(?::?\d\d)?)?"
    r"\s?(?P<zone>[(\[][\w /:+-]+[)\]]|[a-z]+(?:/[a-z_-]+)+|[a-z]{1,4}t|utc|[mo]es?z)?\s?\*?$",
    re.ASCII,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")


@dataclass(frozen=True)
class Times:
    """A column of times, as seconds since 1970 on the clock that they were written in."""

    seconds: Ints
    zones: list[str]  # the offset or the zone that each cell names, if any
    ends_period: bool = False  # its days run to 24:00 and have no 00:00
    faults: list[tuple[int, str]] = field(default_factory=list)  # an index and the cause
    date_order: str = ""  # where these times themselves settled it
    is_ambiguous: bool = False  # its fault is that day and month cannot be told apart


def parse_times(
    cells: Sequence[Cell], date_order: str = "", usual_order: str = "", settable: bool = True
) -> Times:
    """Day and month are told apart by `date_order`, an impossible month, or days that run on.

    Failing those, `usual_order` is the one that the case's other tables have shown. Nobody
    writes month.day.year with points.
    """
    if date_order or not any(isinstance(cell, str) and _order_matters(cell) for cell in cells):
        return _parse_all(cells, date_order or "dmy")
    day_first, month_first = (
        replace(_parse_all(cells, order), date_order=order) for order in ("dmy", "mdy")
    )
    if day_first.faults or month_first.faults:
        return min(day_first, month_first, key=lambda times: len(times.faults))
    differ = np.flatnonzero(day_first.seconds != month_first.seconds)
    runs_on = [times for times in (day_first, month_first) if _runs_on(times.seconds)]
    if not len(differ):
        return replace(day_first, date_order="")
    if len(runs_on) == 1:
        return runs_on[0]
    if not usual_order and re.match(r"\d\d?\.\d\d?\.", text_of(cells[differ[0]])):
        return replace(day_first, date_order="")
    if usual_order:
        return day_first if usual_order == "dmy" else month_first
    first = int(differ[0])
    one, other = (date_of(times.seconds[first]) for times in (day_first, month_first))
    cause = (
        f"{quoted(cells[first])} is ambiguous: {one.day} {one:%B} or {other.day} {other:%B}? "
        "Write dates as YYYY-MM-DD"
    ) + ", or give the setting date_order as dmy or mdy" * settable
    return replace(day_first, faults=[(first, cause)], date_order="", is_ambiguous=True)


def _runs_on(seconds: Ints) -> bool:
    return bool((np.diff(np.unique(seconds // DAY_S)) == 1).all())


def _parse_all(cells: Sequence[Cell], order: str) -> Times:
    seconds, zones, clocks, faults = [], [], set(), []
    for index, cell in enumerate(cells):
        try:
            day, clock, zone = _parse(cell, order)
        except (ValueError, OverflowError):
            shown = "is blank" if cell == "" else f"{quoted(text_of(cell))} is not a date and time"
            cause = f"{shown}; write it as 2020-07-15 13:00"
            faults.append((index, cell.cause if isinstance(cell, Uncalculated) else cause))
            day, clock, zone = 0, 0, ""
        seconds.append(day * DAY_S + clock)
        clocks.add(clock)
        zones.append(zone)
    ends_period = DAY_S in clocks and 0 not in clocks
    return Times(np.array(seconds, dtype=np.int64), zones, ends_period, faults)


def _parse(cell: Cell, order: str) -> tuple[int, int, str]:
    """Days since 1970, seconds since midnight, and the offset or zone."""
    if isinstance(cell, dt.datetime):
        clock = cell.hour * HOUR_S + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        return _day_number(cell.date()), round(clock), cell.strftime("%z")
    text = _tidy(text_of(cell))
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        days = float(text.replace(",", ".")) - _SERIAL_EPOCH_DAYS
        return *divmod(round(days * 1440) * 60, DAY_S), ""
    if compact := re.fullmatch(r"(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?(z?|[+-]\d\d:?(?:\d\d)?)", text):
        text = "{} {}:{}:{}{}".format(*compact.groups("00"))
    match = _CLOCK.search(text)
    if match is None:
        return _day(text, order), 0, ""
    zone = match["offset"] or (match["zone"] or "").strip("()[]")
    return _day(text[: match.start()], order), _clock(match), zone


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:100]).casefold().split())


def _order_matters(text: str) -> bool:
    return bool(re.match(r"([A-Za-z]{3,9},? )?\d\d?[-/. ]+\d\d?[-/. ]", text))


def _clock(match: re.Match[str]) -> int:
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (match["half"] == "p")
    clock = hour * HOUR_S + minute * 60 + round(second)
    if minute > 59 or second >= 60 or clock > DAY_S:
        raise ValueError
    return clock


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> int:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|t$)", "", _WEEKDAY.sub("", text))
    parts = re.findall(r"\d+|[^\d\s\-/.,_年月日]+", text)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        raise ValueError
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[0].isalpha() or (order == "mdy" and not parts[1].isalpha()):
        month, day, year = parts
    else:
        day, month, year = parts
    if len(year) not in (2, 4):
        raise ValueError
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return _day_number(dt.date(century + int(year), _month(month), int(day)))


def _month(text: str) -> int:
    named = [at for at, name in enumerate(_MONTHS, 1) if len(text) > 2 and name.startswith(text)]
    return named[0] if named else int(text)


def _day_number(date: dt.date) -> int:
    if not 1901 <= date.year <= 2200:
        raise ValueError
    return date.toordinal() - EPOCH
