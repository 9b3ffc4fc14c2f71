"""Time in a case.

A time is seconds since 1970 on the local clock, beside its offset from UTC. With an offset it is
an instant. The offset is NaN where nothing says what it is.
"""

import datetime as dt
import re
import zoneinfo
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case.names import did_you_mean, quoted

HOUR_S, DAY_S = 3_600, 86_400
STEP_MINUTES = (60, 30, 20, 15, 10, 5)  # from one row of a case's series to the next
EPOCH = dt.date(1970, 1, 1).toordinal()
ABSENT = -1  # the row of an hour that is not there
LARGEST_OFFSET_S = 14 * HOUR_S
SET_THE_ZONE = "Give the case the setting time_zone, such as Europe/Berlin or UTC"

_OFFSET = re.compile(r"(?:utc|gmt)?\s?([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE | re.ASCII)
_UTC_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


def date_of(seconds: int) -> dt.date:
    return dt.date.fromordinal(EPOCH + int(seconds) // DAY_S)


def show_time(seconds: int) -> str:
    return str(np.datetime64(int(seconds), "s")).replace("T", " ").removesuffix(":00")


def show_offset(offset_s: float) -> str:
    """As `+02:00`, or nothing if it is unknown."""
    if np.isnan(offset_s):
        return ""
    hours, minutes = divmod(abs(round(offset_s)) // 60, 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def clocks_may_change(seconds: int) -> bool:
    """Whether summer time starts or ends somewhere at this hour: by night, in spring or autumn."""
    hour = seconds % DAY_S // HOUR_S
    return (hour <= 3 or hour == 23) and date_of(seconds).month in (2, 3, 4, 9, 10, 11)


def zone_of(name: str) -> dt.tzinfo:
    """From a name such as `Europe/Berlin` or a fixed offset such as `UTC+1`; else ValueError."""
    if match := _OFFSET.fullmatch(name):
        offset = dt.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset.total_seconds() <= LARGEST_OFFSET_S:
            return dt.timezone(-offset if match[1] == "-" else offset)
    if key := _zone_keys().get(name.casefold().replace(" ", "_")):
        return zoneinfo.ZoneInfo(key)
    cities = [key for key in _zone_keys().values() if key.endswith(f"/{name.title()}")]
    hint = did_you_mean(min(cities, key=len, default=name), sorted(_zone_keys().values()))
    raise ValueError(f"{quoted(name)} is not a zone, such as Europe/Berlin, UTC or UTC+1{hint}")


@cache
def _zone_keys() -> dict[str, str]:
    """Without `localtime`, which would make a case mean something else on each machine."""
    return {key.casefold(): key for key in zoneinfo.available_timezones() - {"localtime"}}


def repeat_counts(values: Ints) -> Ints:
    """How many times each value has occurred before."""
    repeats = np.zeros(len(values), dtype=np.int64)
    if not (np.diff(values) > 0).all():
        order = np.argsort(values, kind="stable")
        repeats[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return repeats


def step_noun(step_s: int) -> str:
    return "hour" if step_s == HOUR_S else "step"


@dataclass(frozen=True, eq=False)
class Timeline:
    """Some steps in order. Their `labels` are local times, which may skip or repeat, or numbers."""

    labels: NDArray[Any]
    offset_s: Floats
    noun: str = "hour"  # what a number counts

    @classmethod
    def numbered(cls, numbers: Ints, step_s: int) -> "Timeline":
        return cls(numbers, np.full(len(numbers), np.nan), step_noun(step_s))

    @classmethod
    def of(cls, labels: ArrayLike, offset_s: Floats | None = None) -> "Timeline":
        array = np.asarray(labels)
        if offset_s is None or len(offset_s) != len(array):  # they were those of other times
            offset_s = np.full(len(array), np.nan)
        return cls(array.astype("datetime64[m]") if array.dtype.kind == "M" else array, offset_s)

    @classmethod
    def of_seconds(cls, seconds: Ints, offset_s: Floats) -> "Timeline":
        return cls.of(seconds.astype("datetime64[s]"), offset_s)

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, rows: slice | Ints | Flags) -> "Timeline":
        return Timeline(self.labels[rows], self.offset_s[rows], self.noun)

    def __add__(self, later: "Timeline") -> "Timeline":
        return Timeline(
            np.concatenate([self.labels, later.labels]),
            np.concatenate([self.offset_s, later.offset_s]),
            self.noun,
        )

    @property
    def dated(self) -> bool:
        return bool(self.labels.dtype.kind == "M")

    @property
    def seconds(self) -> Ints:
        return self.labels.astype("datetime64[s]").astype(np.int64)

    @property
    def utc_s(self) -> Floats:
        """NaN where the offset is unknown."""
        return self.seconds - self.offset_s

    @property
    def has_offset(self) -> Flags:
        return np.asarray(~np.isnan(self.offset_s))

    @property
    def is_utc(self) -> bool:
        return bool(len(self) and (self.offset_s == 0).all())

    def from_one(self) -> "Timeline":
        """Numbers that count from 0, or from the steps of an hour 0, count from 1 here."""
        if self.dated or self.labels[0] > 0:
            return self
        return Timeline(self.labels + 1 - self.labels[0], self.offset_s, self.noun)

    def show(self, row: int) -> str:
        if not self.dated:
            return f"{self.noun} {self.labels[row]}"
        again = (self.labels[:row] == self.labels[row]).any()
        return show_time(self.seconds[row]) + (" (the second time)" if again else "")

    def rows_of(self, wanted: "Timeline") -> Ints:
        """The row that holds each of the `wanted` hours, or ABSENT.

        Two instants are compared as such, and any other two hours by their labels.
        """
        if self.dated != wanted.dated:
            return np.full(len(wanted), ABSENT)
        if not self.dated:
            return _rows_of(self.labels, wanted.labels)
        by_label = _rows_of(self._keys(wanted), wanted._keys(self))
        if not (self.has_offset.any() and wanted.has_offset.any()):
            return by_label
        by_label[wanted.has_offset & self.has_offset[by_label]] = ABSENT
        by_instant = _rows_of(self.utc_s, wanted.utc_s)
        return np.where(by_instant == ABSENT, by_label, by_instant)

    def same_as(self, other: "Timeline") -> bool:
        return len(self) == len(other) and bool((self.rows_of(other) == range(len(self))).all())

    def _keys(self, other: "Timeline") -> Ints:
        """Twice the time, plus 1 the second time that the clock shows it."""
        seconds = self.seconds
        again = repeat_counts(seconds)
        if len(self) and (other.labels == self.labels[0]).sum() == 2:
            again = np.maximum(again, _begun_in_second_showing(seconds))
        return 2 * seconds + again

    def joined(self, other: "Timeline") -> "Timeline":
        """Every hour that either has, in order. Both are on one clock."""
        both = self + other[self.rows_of(other) == ABSENT]
        ahead = np.nan_to_num(both.offset_s, nan=np.inf)
        return both[np.lexsort((-ahead, both.seconds))]


def _begun_in_second_showing(seconds: Ints) -> Flags:
    """For rows that begin within a repeated hour: which of them show it for the second time.

    Those after the clock goes back do. If it never does, and the rows go on, all in that hour do.
    """
    opening = seconds // HOUR_S == seconds[0] // HOUR_S
    gone_back = np.logical_or.accumulate(np.diff(seconds, prepend=seconds[0] - 1) <= 0) & opening
    return np.asarray(gone_back if gone_back.any() or opening.all() else opening)


def _rows_of(values: NDArray[Any], wanted: NDArray[Any]) -> Ints:
    if not len(values):
        return np.full(len(wanted), ABSENT)
    order = np.argsort(values, kind="stable")
    rows = order[np.minimum(np.searchsorted(values[order], wanted), len(values) - 1)]
    return np.where(values[rows] == wanted, rows, ABSENT)


@dataclass(frozen=True, eq=False)
class LocalClock:
    """A case's clock: its time zone or, without one, as much as the hours `shown` tell of it."""

    zone: dt.tzinfo | None = None
    shown: Timeline | None = None
    is_binding: bool = False  # every instant is moved to the offsets that were shown
    step_s: int = HOUR_S

    @classmethod
    def of(cls, time_zone: str, *shown: Timeline | None, step_s: int = HOUR_S) -> "LocalClock":
        """A name that is no zone counts as none here, and is refused when the case is checked."""
        try:
            zone = zone_of(time_zone) if time_zone else None
        except (AttributeError, TypeError, ValueError):
            zone = None
        dated = [hours for hours in shown if hours is not None and hours.dated]
        return cls(zone, sum(dated[1:], dated[0]) if dated else None, step_s=step_s)

    @cached_property
    def _known(self) -> tuple[Floats, Floats]:
        """The instants that were shown, in order, and the offset at each."""
        if self.shown is None:
            return np.zeros(0), np.zeros(0)
        hours = self.shown[self.shown.has_offset]
        instants, first = np.unique(hours.utc_s, return_index=True)
        return instants, hours.offset_s[first]

    @property
    def is_known(self) -> bool:
        return self.zone is not None or len(self._known[0]) > 0

    def offsets_at(self, utc_s: NDArray[Any]) -> Floats:
        """At these instants. With no zone, each is that of the nearest hour that was shown."""
        if self.zone is not None:
            return _zone_offsets(self.zone, utc_s.astype(np.int64))
        instants, offsets = self._known
        if not len(instants):
            return np.full(len(utc_s), np.nan)
        halfway = (instants[:-1] + self.step_s + instants[1:]) / 2
        return np.asarray(offsets[np.searchsorted(halfway, utc_s, side="right")])

    def readings(self, seconds: Ints) -> tuple[Floats, Floats]:
        """The offsets of these local times, the first time and the last that the clock shows each.

        They differ in the hour that is repeated, and are NaN in the one that is skipped.
        """
        nearby = [self.offsets_at(seconds + days * DAY_S) for days in (-1, 1)]
        before, after = (
            np.where(self.offsets_at(seconds - np.nan_to_num(offset)) == offset, offset, np.nan)
            for offset in nearby
        )
        return np.fmax(before, after), np.fmin(before, after)

    def place(self, seconds: Ints, offset_s: Floats) -> tuple[Ints, Floats]:
        """Rows' times on this clock, and their offsets. A time that the zone skips has none.

        With no zone, instants keep their own offsets if those could be this clock's, since they
        may know of a change that it has not shown.
        """
        stated = ~np.isnan(offset_s)
        utc_s, own = seconds[stated] - offset_s[stated], offset_s[stated]
        offsets = np.full(len(seconds), np.nan)
        if self.zone is not None and not stated.all():
            offsets = self.offsets_of(seconds)
        if not stated.any():
            return seconds, offsets
        is_binding = self.is_binding or self.zone is not None
        if self.is_known and (is_binding or not self._agrees(utc_s, own)):
            offsets[stated] = self.offsets_at(utc_s)
        else:
            offsets[stated] = own if _is_one_clock(utc_s, own) else own[np.argmax(own != 0)]
        local = seconds.copy()
        local[stated] = utc_s + offsets[stated]
        return local, offsets

    def placed(self, hours: Timeline) -> Timeline:
        if not hours.dated:
            return hours
        return Timeline.of_seconds(*self.place(hours.seconds, hours.offset_s))

    def timeline(self, times: NDArray[np.datetime64], kept_offset_s: Floats | None) -> Timeline:
        """Of a case's own times. In a zone, a kept offset only tells a repeated hour apart."""
        hours = Timeline.of(times, kept_offset_s)
        if self.zone is None:
            return hours
        first, last = self.readings(hours.seconds)
        fits = (hours.offset_s == first) | (hours.offset_s == last)
        usual = self.offsets_of(hours.seconds)
        return Timeline(hours.labels, np.where(fits, hours.offset_s, usual))

    def offsets_to_keep(self, hours: Timeline) -> Floats | None:
        """Those that the zone and the times would not give again."""
        kept = hours.offset_s
        if self.zone is not None and hours.dated:
            kept = np.where(kept == self.offsets_of(hours.seconds), np.nan, kept)
        return None if np.isnan(kept).all() else kept

    def change_on(self, midnight_s: int) -> tuple[int, int] | None:
        """The first time of that day that is skipped or repeated, and how far the clocks jump.

        Both are seconds, and 0 if the clocks do not change. None if that is not known.
        """
        if self.zone is not None:
            quarters = np.arange(0, DAY_S, 900)
            first, last = self.readings(midnight_s + quarters)
            odd = quarters[first != last]
            forward = 1 if np.isnan(first).any() else -1
            return (int(odd[0]), forward * 900 * len(odd)) if len(odd) else (0, 0)
        if self.shown is not None:
            since = self.shown.seconds - midnight_s
            due, found = since[:-1] + self.step_s, since[1:]
            for at in np.flatnonzero((abs(found - due) == HOUR_S) & (found // DAY_S == 0)):
                if clocks_may_change(midnight_s + found[at]):
                    return int(min(due[at], found[at])), int(found[at] - due[at])
        return None

    def offsets_of(self, seconds: Ints) -> Floats:
        """Of local times in their order, which tells the two of a repeated hour apart."""
        first, last = self.readings(seconds)
        twice = first > last
        again = twice & (repeat_counts(seconds) > 0)
        if len(seconds) and twice[0] and not twice[-1]:
            # Rows that begin within the repeated hour, and pass through it once, are its second.
            again |= twice & _begun_in_second_showing(seconds)
        return np.where(again, last, first)

    def _agrees(self, utc_s: Floats, offset_s: Floats) -> bool:
        apart = np.abs(offset_s - self.offsets_at(utc_s))
        shared = np.isin(utc_s // self.step_s, self._known[0] // self.step_s)
        if not _is_one_clock(utc_s, offset_s) or apart[shared].any() or (apart > HOUR_S).any():
            return False
        if shared.any():
            return True
        instants, offsets = self._known
        joined = np.concatenate([instants, utc_s]), np.concatenate([offsets, offset_s])
        return bool(offset_s.any()) and _is_one_clock(*joined)


def _is_one_clock(utc_s: Floats, offset_s: Floats) -> bool:
    """Whether the offset changes only as summer time changes it."""
    order = np.argsort(utc_s, kind="stable")
    utc_s, offset_s = utc_s[order], offset_s[order]
    changes = np.flatnonzero(np.diff(offset_s))
    if np.ptp(offset_s) > HOUR_S or (np.diff(utc_s[changes + 1]) < DAY_S).any():
        return False
    return all(
        utc_s[at + 1] - utc_s[at] > DAY_S or clocks_may_change(int(utc_s[at] + offset_s[at]))
        for at in changes
    )


def _zone_offsets(zone: dt.tzinfo, utc_s: Ints) -> Floats:
    """Asking for every instant is slow, so that is done only on days when the offset changes."""

    def at(instants: Ints) -> Floats:
        distinct, row = np.unique(instants, return_inverse=True)
        moments = (_UTC_EPOCH + dt.timedelta(seconds=second) for second in distinct.tolist())
        offsets = (moment.astimezone(zone).utcoffset() or dt.timedelta() for moment in moments)
        return np.array([offset.total_seconds() for offset in offsets], dtype=float)[row]

    midnights = utc_s // DAY_S * DAY_S
    offsets = at(midnights)
    changing = offsets != at(midnights + DAY_S)
    offsets[changing] = at(utc_s[changing])
    return offsets
