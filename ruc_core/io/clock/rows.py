"""When each row of a table begins on the case's clock, and how long it lasts."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import HOUR_S, LocalClock, clocks_may_change, repeat_counts
from ruc_core.io.tables.headings import says, words_of

LONGEST_ROW_S = 6 * HOUR_S
_USUAL_LENGTHS_S = (60, 300, 600, 900, 1800, HOUR_S)


@dataclass(frozen=True, eq=False)
class Periods:
    """For each row, in the table's own order."""

    start_s: Ints  # on the case's clock
    offset_s: Floats
    length_s: Ints
    skipped: Flags  # its time never was, since the clocks went forward


@dataclass(frozen=True, eq=False)
class RowClock:
    """A table's times as they were written, or the numbers of its hours if it is not `dated`."""

    name: str  # of its column
    stamps: Ints  # seconds since 1970, or numbers
    dated: bool
    local: LocalClock
    offset_s: Floats  # from UTC; NaN where the row does not say
    length_s: Ints  # 0 where the row does not say
    zone: dt.tzinfo | None = None  # of the rows with no offset, if the table names one
    at_end: bool = False  # a time ends its period
    counted: bool = False  # the times come from a date and the number of a period
    notes: tuple[str, ...] = ()

    @classmethod
    def plain(cls, name: str, stamps: Ints, dated: bool, local: LocalClock) -> "RowClock":
        rows = len(stamps)
        return cls(name, stamps, dated, local, np.full(rows, np.nan), np.zeros(rows, np.int64))

    def __len__(self) -> int:
        return len(self.stamps)

    def of(self, rows: Ints) -> "RowClock":
        offset_s, length_s = self.offset_s[rows], self.length_s[rows]
        return replace(self, stamps=self.stamps[rows], offset_s=offset_s, length_s=length_s)

    @property
    def counts_steps(self) -> bool:
        """Whether its numbers count the case's steps, as against hours."""
        return says(words_of(self.name), "steps?|period")

    @property
    def are_instants(self) -> bool:
        return self.zone is not None or not np.isnan(self.offset_s).any()

    @property
    def is_utc(self) -> bool:
        return bool((self.offset_s == 0).all())

    @property
    def oldest_first(self) -> Ints:
        """The rows from the first to the last, or from the last if the newest is on top."""
        rows = np.arange(len(self))
        ends = self.stamps[[0, -1]] - np.nan_to_num(self.offset_s[[0, -1]])
        return rows[::-1] if ends[0] > ends[1] else rows

    @cached_property
    def periods(self) -> Periods:
        order = self.oldest_first  # which is its own inverse
        rows = self.of(order)
        start_s, offset_s, zone = rows.stamps, rows.offset_s, self.zone or self.local.zone
        if self.at_end:
            start_s = start_s - _usual_gap_s(_elapsed_s(start_s, offset_s))
        skipped = np.zeros(len(self), dtype=bool)
        if zone is not None and (unstated := np.isnan(offset_s)).any():
            own = LocalClock(zone)
            if self.at_end or self.counted:
                start_s = np.where(unstated, _across_the_change(start_s, own), start_s)
            offset_s = np.where(unstated, own.offsets_of(start_s), offset_s)
            skipped = np.isnan(offset_s)
        start_s, offset_s, real = start_s.copy(), offset_s.copy(), ~skipped
        if not (self.local.zone and self.zone is None and np.isnan(self.offset_s).all()):
            start_s[real], offset_s[real] = self.local.place(start_s[real], offset_s[real])
        length_s = np.full(len(self), HOUR_S)
        length_s[real] = _lengths_s(start_s[real], offset_s[real], rows.length_s[real], self.at_end)
        return Periods(start_s[order], offset_s[order], length_s[order], skipped[order])


def _elapsed_s(seconds: Ints, offset_s: Floats) -> Ints:
    """Times whose differences are real, as far as that is known."""
    return seconds if np.isnan(offset_s).any() else seconds - offset_s.astype(np.int64)


def _usual_gap_s(seconds: Ints) -> int:
    gaps, counts = np.unique(np.diff(np.unique(seconds)), return_counts=True)
    return int(gaps[counts.argmax()]) if len(gaps) else HOUR_S


def _across_the_change(start_s: Ints, clock: LocalClock) -> Ints:
    """A period that ends as the clocks change may be labelled by the time after the change."""
    first, last = clock.readings(start_s)
    too_late = np.isnan(first) & ~np.isin(start_s - HOUR_S, start_s)
    an_hour_on = clock.readings(start_s + HOUR_S)
    too_early = (repeat_counts(start_s) > 0) & (first == last) & (an_hour_on[0] > an_hour_on[1])
    return np.asarray(start_s + HOUR_S * (too_early.astype(np.int64) - too_late))


def _lengths_s(start_s: Ints, offset_s: Floats, stated_s: Ints, at_end: bool) -> Ints:
    """Each row's length: as stated, or as the rows around it are spaced."""
    times, row = np.unique(_elapsed_s(start_s, offset_s), return_inverse=True)
    usual = _usual_gap_s(times)
    if at_end or not len(times):
        return np.full(len(row), usual)
    # A step may change midway, from hours to quarters. One odd gap is only a missing row.
    around = np.pad(np.diff(times), 2)
    before, after, later = around[1:-2], around[2:-1], around[3:]
    in_run = np.isin(after, _USUAL_LENGTHS_S) & ((after == before) | (after == later))
    is_last = (after == 0) & np.isin(before, _USUAL_LENGTHS_S) & (before < usual)
    is_last &= before == around[:-3]
    spaced = np.where(in_run, after, np.where(is_last, before, usual))[row]
    stated = stated_s.copy()
    for at in np.flatnonzero((stated > 0) & (stated != spaced)):
        if clocks_may_change(start_s[at]) and (stated[at] - spaced[at]) % HOUR_S == 0:
            stated[at] = 0  # it spans the change of the clocks
    return np.where(stated > 0, stated, spaced)
