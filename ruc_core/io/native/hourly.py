"""Sort a series table's rows into the case's steps, however long its rows and as clocks change."""

from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import (
    HOUR_S,
    Regrouping,
    Timeline,
    clocks_may_change,
    doubts_between,
    limits,
    repeat_counts,
    show_time,
    step_noun,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.rows import LONGEST_ROW_S
from ruc_core.io.native.block import Block

SHORTER_STEPS = ". For steps under an hour, set step_minutes (for a case's own tables, in settings)"


@dataclass(frozen=True, eq=False)
class Hourly:
    block: Block
    hours: Timeline
    values: Floats  # [step, part, name]; NaN where the table has no row
    lines: Ints  # [step, part]; 0 where it has no row

    def fault(self, cause: str, line: int | None = None) -> InputError:
        return InputError(Fault(cause, self.block.file, line, self.block.clock.name))

    def check_same_clock(self, other: "Hourly") -> list[str]:
        """For two tables of one case. Returns the notes on how they were lined up."""
        if self.hours.dated != other.hours.dated:
            own, theirs = ("times", "numbers") if self.hours.dated else ("numbers", "times")
            raise self.fault(f"gives its hours as {own}, and {other.block.file} as {theirs}")
        both = {each.block.file: each.hours for each in (self, other)}
        return doubts_between(both, refuse_utc=False)

    def check_whole_hours(self) -> None:
        lines = self.lines
        if len(partial := np.flatnonzero((lines == 0).any(axis=1) & lines.any(axis=1))):
            cause = f"{self.hours.show(partial[0])} lacks some of its {lines.shape[1]} rows"
            if self.block.clock.local.step_s == HOUR_S:
                cause += SHORTER_STEPS
            raise self.fault(cause, int(lines[partial[0]].max()))


def by_hour(block: Block, measured: bool, held: bool = False, lone_s: int = HOUR_S) -> Hourly:
    """In the steps of the block's clock. A `measured` table may repeat a number, for its parts.

    A row of several hours fills them all if the table is `measured` or `held`. Otherwise a row
    whose length the rows around it do not tell lasts `lone_s`.
    """
    if block.clock.dated:
        return _by_time(block, measured or held, lone_s)
    if (order := block.clock.oldest_first)[0]:
        block = block.of(order)
    numbers, step_s = block.clock.stamps, block.clock.local.step_s
    repeats = repeat_counts(numbers)
    if not measured:
        _refuse_repeats(block, numbers, np.flatnonzero(repeats))
    distinct, hour = np.unique(numbers, return_inverse=True)
    steps, rows = int(repeats.max()) + 1, np.arange(len(numbers))
    own_s = step_s if block.clock.counts_steps else HOUR_S
    table = _scatter(block, Timeline.numbered(distinct, own_s), hour, repeats, steps, rows)
    if own_s == step_s:
        return table
    _check_size(block, len(numbers) * own_s // step_s)
    regrouping = Regrouping(table.hours, own_s, step_s)
    lines = regrouping.parts(table.lines.astype(float)).astype(np.int64)
    return Hourly(block, regrouping.rows, regrouping.parts(table.values), lines)


def _by_time(block: Block, held: bool, lone_s: int) -> Hourly:
    clock, order = block.clock, _rows_in_order(block)
    periods, step_s = clock.periods, clock.local.step_s
    start_s, length_s = periods.start_s, periods.length_s
    is_told = length_s <= (LONGEST_ROW_S if held else HOUR_S)
    if lone_s < HOUR_S:  # 12:30 and 13:30 are two half hours, not two hours
        is_told &= (clock.length_s > 0) | ((start_s % length_s == 0) & (len(order) > 1))
    length_s = np.where(is_told, length_s, np.minimum(length_s, lone_s))
    if clock.at_end:
        start_s = start_s + periods.length_s - length_s
    grain_s = int(np.gcd.reduce(length_s[order], initial=step_s))
    phase_s = _phase_s(block, start_s[order], order, grain_s)
    if phase_s and clock.are_instants and not (clock.stamps % grain_s).any():
        # Whole hours of UTC are half past in India, so each lies in two of the case's hours.
        grain_s, phase_s = int(np.gcd(grain_s, phase_s)), 0
    # A value holds until the next is due, so a step that does not divide the hour still fills it.
    pieces = length_s[order] // grain_s
    _check_size(block, int(pieces.sum()))
    rows = np.repeat(order, pieces)
    within = np.arange(len(rows)) - np.repeat(pieces.cumsum() - pieces, pieces)
    seconds, offset_s = start_s[rows] + grain_s * within, periods.offset_s[rows]
    if clock.local.zone is not None and (length_s > HOUR_S).any():
        seconds, offset_s = clock.local.place(seconds, offset_s)
    if clock.local.zone is None:
        offset_s = offset_s - phase_s  # so that the hour still begins at the row's own instant
    seconds = seconds - phase_s
    again = _second_times(block, seconds, offset_s, rows)
    begins_s = seconds // step_s * step_s
    # The hour that is repeated comes after all the steps of the first one.
    keys = begins_s + (begins_s // HOUR_S + again) * HOUR_S
    _, first, hour = np.unique(keys, return_index=True, return_inverse=True)
    hours = Timeline.of_seconds(begins_s[first], offset_s[first])
    return _scatter(block, hours, hour, (seconds - begins_s) // grain_s, step_s // grain_s, rows)


def _rows_in_order(block: Block) -> Ints:
    """Without any blank rows for the hour that the clocks skip, which some downloads have."""
    clock, periods = block.clock, block.clock.periods
    wrong = periods.skipped & (~np.isnan(block.values).all(axis=1) | periods.skipped.all())
    if wrong.any():
        cause = (
            f"in {clock.zone or clock.local.zone}: the clocks skip it. If the file has no summer "
            "time, name its offset in the heading, as in 'time (UTC+1)'"
        )
        raise InputError(
            Fault(f"there is no {show_time(start)} {cause}", block.file, int(line), clock.name)
            for start, line in zip(periods.start_s[wrong][:50], block.lines[wrong], strict=False)
        )
    order = clock.oldest_first
    order = order[~periods.skipped[order]]
    utc_s = (periods.start_s - periods.offset_s)[order]
    return order if np.isnan(utc_s).any() else order[np.argsort(utc_s, kind="stable")]


def _phase_s(block: Block, start_s: Ints, rows: Ints, grain_s: int) -> int:
    """How long after a whole step every row begins."""
    phases, counts = np.unique(start_s % grain_s, return_counts=True)
    usual = int(phases[counts.argmax()])
    if len(phases) > 1:
        cause = f"is out of step with the other rows, which are {grain_s / 60:g} minutes apart"
        raise InputError(
            Fault(f"{show_time(start_s[at])} {cause}", block.file, line, block.clock.name)
            for at in np.flatnonzero(start_s % grain_s != usual)[:50]
            for line in [int(block.lines[rows[at]])]
        )
    return usual


def _second_times(block: Block, seconds: Ints, offset_s: Floats, rows: Ints) -> Ints:
    """1 where the clock shows a time for the second time. Any other repeat is refused."""
    if np.isnan(offset_s).any():
        again = repeat_counts(seconds)
        repeated = np.flatnonzero(again)[:10_000]
        wrong = [at for at in repeated if again[at] > 1 or not clocks_may_change(seconds[at])]
        _refuse_repeats(block, seconds, np.array(wrong, dtype=np.int64), rows)
        return again
    utc_s = seconds - offset_s.astype(np.int64)
    _refuse_repeats(block, seconds, np.flatnonzero(repeat_counts(utc_s)), rows)
    hours, hour = np.unique(seconds // HOUR_S, return_inverse=True)
    earliest = np.full(len(hours), -np.inf)
    np.maximum.at(earliest, hour, offset_s)
    return np.asarray(offset_s < earliest[hour], dtype=np.int64)


def _scatter(
    block: Block, hours: Timeline, hour: Ints, step: Ints, steps: int, rows: Ints
) -> Hourly:
    limits.check(
        len(hours) * block.clock.local.step_s // HOUR_S, limits.MAX_HOURS, "hours", block.file
    )
    _check_size(block, len(hours) * steps)
    shape, every = (len(hours), steps, len(block.names)), np.arange(len(hours) * steps)
    if np.array_equal(hour * steps + step, every):  # already in order
        is_whole = len(rows) == len(block.values) and np.array_equal(rows, every)
        ordered = block.values if is_whole else block.values[rows]
        return Hourly(block, hours, ordered.reshape(shape), block.lines[rows].reshape(-1, steps))
    values, lines = np.full(shape, np.nan), np.zeros(shape[:2], dtype=np.int64)
    values[hour, step], lines[hour, step] = block.values[rows], block.lines[rows]
    return Hourly(block, hours, values, lines)


def _check_size(block: Block, rows: int) -> None:
    limits.check(rows * (len(block.names) + 1), limits.MAX_CELLS, "cells", block.file)


def _refuse_repeats(block: Block, stamps: Ints, repeated: Ints, rows: Ints | None = None) -> None:
    """`stamps` are of these `rows` of the block, or else of each."""
    lines, faults = block.lines if rows is None else block.lines[rows], dict[int, Fault]()
    for at in repeated[:50]:
        noun = step_noun(block.clock.local.step_s) if block.clock.counts_steps else "hour"
        shown = show_time(stamps[at]) if block.clock.dated else f"{noun} {stamps[at]}"
        cause = f"{shown} is also in row {lines[np.argmax(stamps == stamps[at])]}"
        line = int(lines[at])
        faults.setdefault(line, Fault(cause, block.file, line, block.clock.name))
    if faults:
        raise InputError(faults.values())
