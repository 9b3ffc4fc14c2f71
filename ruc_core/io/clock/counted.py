"""Hours or settlement periods that are numbered within each date, across a change of the clocks."""

import numpy as np

from ruc_core.arrays import Ints
from ruc_core.case import (
    DAY_S,
    HOUR_S,
    SET_THE_ZONE,
    LocalClock,
    clocks_may_change,
    date_of,
    show_time,
)

_SUNDAY = 6


def since_midnight(
    dates_s: Ints, index: Ints, length_s: int, clock: LocalClock
) -> tuple[Ints, list[str]]:
    """The time of day at which each row begins, and notes. `index` counts from 0.

    Some publishers count on through a change of the clocks, to 23 or 25 hours. Others keep to the
    clock's own numbers, and skip or repeat one.
    """
    since_s, notes = index * length_s, []
    for day in np.unique(dates_s).tolist():
        if clock.zone is None and not clocks_may_change(day):
            continue
        rows = dates_s == day
        own = since_s[rows]
        end_s = int(own.max()) + length_s
        if (change := clock.change_on(day)) is None:
            change, note = _guess(day, end_s, length_s, day < dates_s.max(), own.min() == 0)
            notes += [note] if note else []
        at_s, jump_s = change
        if jump_s > 0 and end_s < DAY_S and (own.min() > at_s or (own == at_s).any()):
            since_s[rows] = np.where(own >= at_s, own + jump_s, own)
        elif jump_s < 0 and (end_s > DAY_S or not _repeats_one(own)):
            since_s[rows] = np.where(own >= at_s - jump_s, own + jump_s, own)
            if end_s == DAY_S:
                notes.append(f"{date_of(day)} has 25 hours, and its rows leave out the last.")
    return since_s, notes


def _repeats_one(since_s: Ints) -> bool:
    """Whether some number has more rows than the others. A long table repeats them all alike."""
    return bool(np.ptp(np.unique(since_s, return_counts=True)[1]))


def _guess(
    day: int, end_s: int, length_s: int, goes_on: bool, is_whole: bool
) -> tuple[tuple[int, int], str]:
    """The change of the clocks that a day's number of periods suggests, where no zone is known."""
    date = date_of(day)
    if date.weekday() != _SUNDAY:
        return (0, 0), ""
    # Britain, which counts half hours, changes at 01:00, and America goes back to it in November.
    at_s = HOUR_S if length_s == HOUR_S // 2 or date.month == 11 else 2 * HOUR_S
    when, advice = show_time(day + at_s), f"{SET_THE_ZONE}, to be sure."
    if end_s > DAY_S:
        return (at_s, -HOUR_S), f"{date} has 25 hours, so {when} was taken to repeat. {advice}"
    if end_s == DAY_S - HOUR_S and goes_on:
        return (at_s, HOUR_S), f"{date} has 23 hours, so {when} was taken as skipped. {advice}"
    if end_s == DAY_S - HOUR_S and is_whole:
        return (0, 0), f"{date} has 23 hours, which were taken to end at 23:00. {advice}"
    return (0, 0), ""
