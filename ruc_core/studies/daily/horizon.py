"""Which hours are planned, and where those lie in a case, a forecast or an earlier plan."""

import datetime as dt
import math

import numpy as np

from ruc_core.arrays import Ints
from ruc_core.case import (
    ABSENT,
    DAY_S,
    HOUR_S,
    Case,
    LocalClock,
    Settings,
    Timeline,
    clocks_may_change,
    date_of,
    limits,
    repeat_counts,
    show_time,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io import PastPlan, Timetable
from ruc_core.text import count

WEEK_H = 168


def hour_of_day(hours: Timeline, settings: Settings) -> float:
    """When the first begins, as 12.5 for 12:30. Numbered steps begin at a midnight."""
    seconds = hours.seconds[0] if hours.dated else (hours.labels[0] - 1) * settings.step_s
    return float(seconds % DAY_S / HOUR_S)


def clock_for(case: Case, past: PastPlan | None) -> LocalClock:
    """The clock that a new plan is to be on. Hours in UTC say nothing of the local one."""
    history = case.series.wind_history
    shown = [past and past.hours, case.timeline, history and case.timeline_of(history)]
    local = [hours for hours in shown if hours and not hours.is_utc]
    return LocalClock.of(case.settings.time_zone, *local, step_s=case.settings.step_s)


def rows_of_case(case: Case, hours: Timeline) -> Ints:
    """The case's row for each hour, or ABSENT. A case that ignores summer time has one for both
    of a repeated hour."""
    own = case.timeline
    rows = own.rows_of(hours)
    if hours.dated and not own.has_offset.any():
        again = (repeat_counts(hours.seconds) > 0) & (rows == ABSENT)
        rows[again] = own.rows_of(Timeline.of(hours.labels[again]))
    return rows


def read_hours(hours: object, settings: Settings) -> int | None:
    """As a number of steps."""
    if hours is None:
        return None
    text = str(hours).strip().removesuffix(".0")
    is_number = text.replace(".", "", 1).isdecimal() and len(text) < 20
    steps = float(text) * settings.steps_per_hour if is_number else 0.0
    is_whole = math.isclose(steps, round(steps), abs_tol=0.005)
    if not (is_whole and 1 <= round(steps) <= limits.MAX_PLANNED_HOURS * settings.steps_per_hour):
        wanted = f"whole steps of {settings.step_minutes} minutes, up to {WEEK_H} hours"
        if settings.steps_per_hour == 1:
            wanted = f"a whole number from 1 to {WEEK_H}"
        raise InputError(f"hours must be {wanted}, not {text[:40]!r}")
    return round(steps)


def steps_to_midnight(steps: Timeline, settings: Settings) -> int:
    """How many come before the first that begins a day."""
    midnights = (at for at in range(len(steps)) if not hour_of_day(steps[at:], settings))
    return next(midnights, len(steps))


def with_look_ahead(case: Case, own: Timeline, steps: int) -> Timeline:
    """These, and as many of the next `steps` as the case has."""
    row = int(case.timeline.rows_of(own)[-1])
    return own if row == ABSENT or not steps else own + case.timeline[row + 1 : row + 1 + steps]


def case_hours(
    case: Case, date: dt.date | None, hours: int | None, past: PastPlan | None
) -> Timeline:
    """With no forecast: from the date, or else from where the earlier plan ends."""
    own = case.timeline
    if not own.dated:
        steps = np.arange(hours or case.day().own_hours)
        case.day(date)  # which refuses one
        return Timeline.numbered(own.labels[0] + steps, case.settings.step_s)
    if date is None and past is not None and past.hours.dated:
        start = _after(past.case, past.hours)
        if start.seconds[0] % case.settings.step_s:
            cause = (
                f"ends at {start.show(0)}, within a step of {case.settings.step_minutes} minutes"
            )
            raise InputError(Fault(cause, past.file))
        day, row = case.day(date_of(start.seconds[0])).issued, int(own.rows_of(start)[0])
        return _from(case, start, hours or day.rows.stop - max(row, day.rows.start))
    day = case.day(date)
    return _from(case, own[day.rows][:1], hours or day.own_hours)


def forecast_hours(
    case: Case,
    forecast: Timetable,
    date: dt.date | None,
    hours: int | None,
    past: PastPlan | None,
    looks_ahead: bool = False,
) -> tuple[Timeline, slice]:
    """The steps to issue, and the forecast's rows for them.

    Unless told how many, that is all of them or, for a plan that `looks_ahead`, those to midnight.
    """
    given, first = forecast.hours, 0
    if given.dated and date is not None:
        on_date = np.flatnonzero(given.labels.astype("datetime64[D]") == np.datetime64(date))
        if not len(on_date):
            span = f"{given.show(0)} to {given.show(-1)}"
            raise InputError(Fault(f"runs from {span}, and has no hour of {date}", forecast.file))
        first = int(on_date[0])
    left, noun = len(given) - first, case.settings.step_noun
    if hours is None and looks_ahead:
        hours = 1 + steps_to_midnight(given[first + 1 :], case.settings)
    if hours is not None and hours > left:
        cause = f"has {count(left, noun)} from {given.show(first)}, and {hours} are asked for"
        raise InputError(Fault(cause, forecast.file))
    if hours is None and left * case.settings.step_h > limits.MAX_PLANNED_HOURS:
        cause = (
            f"has {left:,} {noun}s, and a plan covers at most a week; say how many hours to plan"
        )
        raise InputError(Fault(cause, forecast.file))
    rows = slice(first, first + (hours or left))
    if given.dated or not (case.dates or date):
        return given[rows], rows
    # Numbered hours count from the start of the day that is planned.
    numbers = given.labels[rows]
    if date is None and past is not None and past.hours.dated:
        moment = _after(past.case, past.hours) if numbers[0] == 1 else past.hours
        date = date_of(moment.seconds[0])
    if date is None or date in case.dates:
        start = case.timeline[case.day(date).rows][:1]
    else:
        start = _midnight(case, date)
    return _from(case, start, int(numbers[-1]))[numbers[0] - 1 :], rows


def hours_played(past: PastPlan, case: Case) -> int:
    """How many steps of the earlier plan lie before the first of the case."""
    before, hours, step_s = past.hours, case.timeline, past.case.settings.step_s
    if not hours.dated:  # its number among the earlier plan's steps, which may be shorter
        hours = Timeline.numbered((hours.labels - 1) * case.settings.step_s // step_s + 1, step_s)
    start = hours.labels[0]
    if before.dated and not hours.dated:
        if start == 1 and (before.seconds[-1] + step_s) % DAY_S == 0:
            return len(before)
    elif hours.dated and not before.dated:
        if hours.seconds[0] % DAY_S == 0:
            return len(before)
    elif not hours.dated and start in (1, before.labels[-1] + 1):
        # Numbered hours may begin again at 1, unless that could mean either of two days.
        last = DAY_S // step_s
        if start == 1 and past.series and before.labels[0] <= last < before.labels[-1]:
            cause = (
                f"runs to {before.show(-1)}, so it is unclear where {before.noun} 1 joins it. "
                f"Number the new {before.noun}s on from its own, as {last + 1} for the next day, "
                "or give times"
            )
            raise InputError(Fault(cause, past.file))
        return len(before)
    elif (row := int(before.rows_of(hours)[0])) != ABSENT:
        return row
    elif hours.dated and _follows(before, hours, step_s):
        return len(before)
    end = show_time(before.seconds[-1] + step_s) if before.dated else before.show(-1)
    cause = (
        f"the times do not join: this plan runs from {before.show(0)} to {end}, "
        f"and the new one begins at {hours.show(0)}. Give the plan that was running then, "
        "or a table of the state"
    )
    raise InputError(Fault(cause, past.file))


def _follows(before: Timeline, later: Timeline, step_s: int) -> bool:
    if not np.isnan(elapsed_s := later.utc_s[0] - before.utc_s[-1]):
        return bool(elapsed_s == step_s)
    due, found = int(before.seconds[-1]) + step_s, int(later.seconds[0])
    return found == due or (found == due + HOUR_S and clocks_may_change(due))


def _after(case: Case, before: Timeline) -> Timeline:
    """The hour after these, which is the case's own where it has that."""
    own = case.timeline
    row = int(own.rows_of(before)[-1])
    if row != ABSENT and row + 1 < len(own):
        return own[row + 1 : row + 2]
    return own[:1] if _follows(before, own, case.settings.step_s) else _going_on(case, before, 1)


def _from(case: Case, start: Timeline, hours: int) -> Timeline:
    """Consecutive hours, which are the case's own as far as it goes."""
    row = int(case.timeline.rows_of(start)[0])
    known = start if row == ABSENT else case.timeline[row : row + hours]
    return known + _going_on(case, known, hours - len(known))


def _going_on(case: Case, before: Timeline, hours: int) -> Timeline:
    seconds = before.seconds[-1] + case.settings.step_s * np.arange(1, hours + 1)
    later = Timeline.of_seconds(seconds, np.full(hours, before.offset_s[-1]))
    return case.clock.placed(later) if case.clock.zone else later


def _midnight(case: Case, date: dt.date) -> Timeline:
    """The first hour of a date, which is 01:00 where the clocks skip midnight."""
    early = np.datetime64(date, "m") + np.timedelta64(HOUR_S, "s") * np.arange(2)
    hours = case.clock.timeline(early, None)
    return hours[1:] if hours.has_offset.tolist() == [False, True] else hours[:1]
