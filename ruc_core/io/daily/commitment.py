"""Read a commitment from any tool: a table of on and off, or `ruc solve --json` output.

The JSON, and a table with a row for each unit and hour, may also say where a unit is on standby.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.case import (
    ABSENT,
    HOUR_S,
    Case,
    Day,
    Findings,
    Ids,
    LocalClock,
    Regrouping,
    Timeline,
    Unit,
    clocks_may_change,
    doubts_between,
    limits,
    plain,
    quoted,
    repeat_counts,
    show_time,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import clock_columns
from ruc_core.io.clock.read import read_clock
from ruc_core.io.clock.rows import RowClock
from ruc_core.io.daily.commitment_layout import CommitmentHeadings, Entry, entries_of
from ruc_core.io.daily.given import Pasted, path_of, source_of
from ruc_core.io.daily.past_plan import is_plan, planned_hours, planned_step_minutes, read_json
from ruc_core.io.tables.cells import Cell, Numbers, parse_flag, text_of
from ruc_core.io.tables.formulas import refuse_uncalculated
from ruc_core.text import count

_TABLE = "schedule"  # the sheet to read, in a workbook of several
_INTEGRALITY = 1e-4  # a solver's 0 or 1 may be this far out
_Hour = tuple[int, float]  # its number or its time, and its offset from UTC


@dataclass(frozen=True, eq=False)
class GivenPlan:
    """Flags are [hour, unit]. `date` is a JSON file's own, as written."""

    file: str
    unit_ids: tuple[str, ...]
    hours: Timeline
    on: Flags
    standby: Flags
    numbered: bool = True  # it numbers its hours, whether or not it also gives their times
    date: Any = None
    has_series: bool = False  # it was made from a forecast, which it holds
    notes: tuple[str, ...] = ()  # on how it was read
    step_minutes: int | None = None  # a JSON file's own, if it gives one

    def by_number(self) -> GivenPlan:
        """Without its times, so that it fits any day of as many hours."""
        return replace(self, hours=Timeline.of(np.arange(len(self.on)) + 1))

    def for_day(self, day: Day) -> GivenPlan:
        """Just that day's hours. A table with times may hold other days too."""
        if self.unit_ids != tuple(unit.id for unit in day.case.units):
            raise InputError(Fault("was read for other units than the case now has", self.file))
        if (held := self._in_steps_of(day)) is not self:
            return held.for_day(day)
        own, wanted, noun = self.hours, day.case.timeline[day.rows], day.case.settings.step_noun
        if own.dated and wanted.dated:
            doubts = doubts_between({self.file: own, "the case": wanted})
            if ((rows := own.rows_of(wanted)) == ABSENT).any():
                lacking = wanted.show(int((rows == ABSENT).argmax()))
                span = f"it runs from {own.show(0)} to {own.show(-1)}"
                raise InputError(Fault(f"has no entry for {lacking}; {span}", self.file))
            on, standby, notes = self.on[rows], self.standby[rows], (*self.notes, *doubts)
            return replace(self, hours=wanted, on=on, standby=standby, notes=notes)
        if not own.dated and own.labels[0] not in (1, day.clock[0]):
            raise InputError(Fault(f"begins at {own.show(0)}, and not at {noun} 1", self.file))
        if len(own) != day.hours:
            cause = f"needs {count(day.hours, 'row')} ({noun}s) for each unit, and has {len(own):,}"
            raise InputError(Fault(cause, self.file))
        return replace(self, hours=wanted)

    def _in_steps_of(self, day: Day) -> GivenPlan:
        """Longer rows are held. Numbered ones are as long as they must be to fill the day."""
        step_s, rows = day.case.settings.step_s, len(self.hours)
        if self.hours.dated:
            own_s = int(np.gcd.reduce(np.diff(self.hours.seconds), initial=HOUR_S))
            own_s = own_s if rows > 1 else step_s
        else:
            own_s = step_s * day.hours // rows if day.hours % rows == 0 else step_s
        if own_s % step_s:
            within = "an hour" if step_s == HOUR_S else f"a step of {step_s // 60} minutes"
            cause = (
                f"has several rows within {within}; give one for each {day.case.settings.step_noun}"
            )
            raise InputError(Fault(f"{cause}, or set step_minutes", self.file))
        if own_s == step_s or HOUR_S % own_s:
            return self
        regrouping = Regrouping(self.hours, own_s, step_s)
        on, standby = (
            regrouping.means(flags.astype(float)) > 0 for flags in (self.on, self.standby)
        )
        return replace(self, hours=regrouping.rows, on=on, standby=standby)


def read_commitment(given: object, case: Case, name: str = "commitment") -> GivenPlan:
    """From a file, or from a DataFrame that messages call `name`."""
    findings = Findings()
    if is_frame(given):
        given = _as_text(given, name, case)
    elif is_plan(path := path_of(given, "commitment")):
        return _from_json(path, case)
    source = source_of(given, _TABLE, findings, [unit.id for unit in case.units], case.settings)
    found = entries_of(source.sheet(_TABLE, CommitmentHeadings()), case, findings)
    steps, settings = found.steps, case.settings
    local = LocalClock.of(settings.time_zone, case.timeline, step_s=settings.step_s)
    clock = read_clock(steps, clock_columns(steps, Ids(())), source.times, local)
    findings.notes += [f"{steps.file}: {note}" for note in clock.notes]
    plan = _gathered(found.entries, clock, case, steps.file, findings)
    has_numbers = not {"hour", "step"}.isdisjoint(map(plain, steps.header))
    numbered = not clock.dated or (has_numbers and len(steps.header) > 1)
    return replace(plan, numbered=numbered)


def is_frame(given: object) -> bool:
    """A DataFrame, or a Series such as the `on` column of a schedule."""
    return hasattr(given, "to_csv") and hasattr(given, "index")


def _as_text(frame: Any, name: str, case: Case) -> Pasted:
    if not hasattr(frame, "columns"):
        frame = frame.to_frame("on")
    if frame.columns.nlevels > 1:
        raise InputError(Fault("has several rows of headings, and needs one", name))
    limits.check(frame.size, limits.MAX_CELLS, "cells", name)
    ids = {unit.id for unit in case.units}
    if frame.index.names == [None] and not frame.columns.name and {*map(str, frame.columns)} == ids:
        frame = frame.rename_axis("hour")  # the usual shape, even if units are named as hours are
    repeated = not set(frame.index.names).isdisjoint(frame.columns)
    return Pasted(frame.to_csv(index=not repeated, lineterminator="\n"), name)


def _from_json(path: Path, case: Case) -> GivenPlan:
    saved = read_json(path, case)
    try:
        entries = list(_json_entries(saved))
        hours = max(entry.step for entry in entries) + 1
        timeline = planned_hours(saved, hours, case)
    except InputError as error:
        raise InputError(Fault(fault.cause, path.name) for fault in error.faults) from None
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        cause = 'needs "units", each with an "on" list, as `ruc solve --json` prints them'
        raise InputError(Fault(cause, path.name)) from None
    clock = RowClock.plain("hour", np.arange(hours) + 1, False, LocalClock())
    plan = _gathered(entries, clock, case, path.name, Findings())
    plan = replace(plan, hours=timeline, date=saved.get("date"), has_series="series" in saved)
    return replace(plan, step_minutes=saved.get("step_minutes") and planned_step_minutes(saved))


def _json_entries(saved: Any) -> Iterator[Entry]:
    for unit, plan in saved["units"].items():
        states = zip_longest(plan["on"], plan.get("standby") or [0] * len(plan["on"]))
        for step, (on, standby) in enumerate(states):
            yield Entry(step, unit, str(on), str(standby), None, "on", (None, "unit"))


def _gathered(
    entries: Iterable[Entry], clock: RowClock, case: Case, file: str, findings: Findings
) -> GivenPlan:
    by_unit = _by_unit(entries, case, file, findings)
    from_zero = not clock.dated and all(
        any(clock.stamps[entry.step] == 0 for entry in own) for own in by_unit.values()
    )
    if from_zero:
        findings.notes.append(f"{file}: its hours count from 0, so its hour 0 is hour 1.")
        clock = replace(clock, stamps=clock.stamps + 1)
    known: dict[int, _Hour] = {}
    states = []
    for unit, own in zip(case.units, by_unit.values(), strict=True):
        hours = _hours_of([entry.step for entry in own], clock)
        states.append(_states(unit, own, hours, clock, file, findings))
        known |= dict(hours)
    findings.raise_faults()
    if not clock.dated:
        first, last = min(known, default=1), max(known, default=1)
        known = {hour: (hour, np.nan) for hour in range(first, last + 1)}
    order = sorted(known)
    labels, offset_s = (np.array([known[key][part] for key in order]) for part in (0, 1))
    hours_given = Timeline.of_seconds(labels, offset_s) if clock.dated else Timeline.of(labels)
    for unit, state in zip(case.units, states, strict=True):
        if (at := next((at for at, key in enumerate(order) if key not in state), None)) is not None:
            findings.fault(f"unit {quoted(unit.id)} has no entry for {hours_given.show(at)}", file)
    findings.raise_faults()
    flags = np.array([[state[key] for state in states] for key in order], dtype=bool)
    on, standby = np.moveaxis(flags.reshape(len(order), len(states), 2), -1, 0)
    ids = tuple(unit.id for unit in case.units)
    return GivenPlan(file, ids, hours_given, on, standby, notes=tuple(findings.notes))


def _by_unit(
    entries: Iterable[Entry], case: Case, file: str, findings: Findings
) -> dict[str, list[Entry]]:
    ids = Ids([unit.id for unit in case.units])
    find = lru_cache(maxsize=None)(ids.find)
    by_unit: dict[str, list[Entry]] = {unit: [] for unit in ids.ids}
    refused = set()
    for entry in entries:
        if (unit := find(name := text_of(entry.unit))) is not None:
            by_unit[unit].append(entry)
        elif name not in refused:
            refused.add(name)
            try:
                refuse_uncalculated(entry.unit)
                cause = f"unknown unit {quoted(name)}{ids.hint(name)}"
            except ValueError as error:
                cause = str(error)
            findings.fault(cause, file, *entry.unit_place)
    return by_unit


def _hours_of(steps: Sequence[int], clock: RowClock) -> list[tuple[int, _Hour]]:
    """For one unit's entries, a key that sorts the hours and tells them apart, and each hour."""
    if not clock.dated or not steps:
        return [(hour, (hour, np.nan)) for hour in clock.stamps[list(steps)].tolist()]
    periods = clock.of(np.array(steps)).periods
    start_s, offset_s = periods.start_s, periods.offset_s
    if np.isnan(offset_s).any():
        keys = 2 * start_s
        for at in np.flatnonzero(repeat_counts(start_s)):  # the hour that the clocks repeat
            keys[at] += clocks_may_change(int(start_s[at]))
    else:
        keys = 2 * (start_s - offset_s.astype(np.int64))
    hours = zip(start_s.tolist(), offset_s.tolist(), strict=True)
    return list(zip(keys.tolist(), hours, strict=True))


def _states(
    unit: Unit,
    entries: Sequence[Entry],
    hours: Sequence[tuple[int, _Hour]],
    clock: RowClock,
    file: str,
    findings: Findings,
) -> dict[int, tuple[bool, bool]]:
    """Whether the unit is on, and whether it is on standby, by the key of each hour."""
    states: dict[int, tuple[bool, bool]] = {}
    for entry, (key, (label, _)) in zip(entries, hours, strict=True):
        column, when = clock.name, show_time(label) if clock.dated else f"hour {label}"
        try:
            if not (clock.dated or 1 <= label <= limits.MAX_HOURS):
                raise ValueError(f"hours are whole numbers from 1, not {quoted(label)}")
            if key in states:
                raise ValueError(f"{when} of unit {quoted(unit.id)} is given twice")
            column = entry.column
            on = _flag(entry.on, unit, when)
            column = "standby"
            states[key] = on, _standby(entry.standby, unit, when, on)
        except ValueError as error:
            findings.fault(str(error), file, entry.line, column)
    return states


def _flag(cell: Cell, unit: Unit, when: str) -> bool:
    try:
        return parse_flag(cell)
    except ValueError as error:
        cause = str(error) if text_of(cell) else "is blank, and needs 1 for on or 0 for off"
    try:
        number = Numbers(settable=False).parse(cell)
    except ValueError:
        number = np.nan
    if min(abs(number), abs(number - 1)) <= _INTEGRALITY:
        return number > 0.5
    raise ValueError(f"{cause} (unit {quoted(unit.id)}, {when})")


def _standby(cell: Cell, unit: Unit, when: str, on: bool) -> bool:
    """A blank is no standby."""
    if not (text_of(cell) and _flag(cell, unit, when)):
        return False
    if on:
        raise ValueError(f"unit {quoted(unit.id)} is both on and on standby in {when}")
    if not unit.on_call:
        why = "it must run" if unit.quick_start else "the case does not make it quick_start"
        raise ValueError(f"unit {quoted(unit.id)} cannot be on standby in {when}: {why}")
    return True
