"""Which hours are planned, and where those lie in a case, a forecast or an earlier plan."""

import datetime as dt

import numpy as np

from ruc_core.arrays import Ints
from ruc_core.case import (
    ABSENT,
    DAY_S,
    HOUR_S,
    STEP_S,
    Case,
    LocalClock,
    Timeline,
    clocks_may_change,
    date_of,
    limits,
    show_time,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io import PastPlan, Timetable
from ruc_core.text import count

WEEK_H = 168


def hour_of_day(hours: Timeline) -> int:
    """That of the first, from 0. Numbered hours begin at a midnight."""
    if hours.dated:
        return int(hours.seconds[0] % DAY_S // HOUR_S)
    return int(hours.labels[0] - 1) % 24


def clock_for(case: Case, past: PastPlan | None) -> LocalClock:
    """The clock that a new plan is to be on. Hours in UTC say nothing of the local one."""
    history = case.series.wind_history
    shown = [past and past.hours, case.timeline, history and case.timeline_of(history)]
    local = [hours for hours in shown if hours and not hours.is_utc]
    return LocalClock.of(case.settings.time_zone, *local)


def rows_of_case(case: Case, hours: Timeline) -> Ints:
    """The case's row for each hour, or ABSENT. A case that ignores summer time has one for both
    of a repeated hour."""
    own = case.timeline
    rows = own.rows_of(hours)
    if hours.dated and not own.has_offset.any():
        again = np.flatnonzero((hours.labels[1:] == hours.labels[:-1]) & (rows[1:] == ABSENT)) + 1
        rows[again] = rows[again - 1]
    return rows


def read_hours(hours: object) -> int | None:
    if hours is None:
        return None
    text = str(hours).strip().removesuffix(".0")
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= limits.MAX_PLANNED_HOURS):
        raise InputError(f"hours must be a whole number from 1 to {WEEK_H}, not {text[:40]!r}")
    return int(text)


def case_hours(
    case: Case, date: dt.date | None, hours: int | None, past: PastPlan | None
) -> Timeline:
    """With no forecast: from the date, or else from where the earlier plan ends."""
    own = case.timeline
    if not own.dated:
        case.day(date)  # which refuses one
        return Timeline.of(own.labels[0] + np.arange(hours or len(own)))
    if date is None and past is not None and past.hours.dated:
        start = _after(case, past.hours)
        day, row = case.day(date_of(start.seconds[0])), int(own.rows_of(start)[0])
        return _from(case, start, hours or day.rows.stop - max(row, day.rows.start))
    day = case.day(date)
    return _from(case, own[day.rows][:1], hours or day.hours)


def forecast_hours(
    case: Case, forecast: Timetable, date: dt.date | None, hours: int | None, past: PastPlan | None
) -> tuple[Timeline, slice]:
    """The hours to plan, and the forecast's rows for them."""
    given, first = forecast.hours, 0
    if given.dated and date is not None:
        on_date = np.flatnonzero(given.labels.astype("datetime64[D]") == np.datetime64(date))
        if not len(on_date):
            span = f"{given.show(0)} to {given.show(-1)}"
            raise InputError(Fault(f"runs from {span}, and has no hour of {date}", forecast.file))
        first = int(on_date[0])
    left = len(given) - first
    if hours is not None and hours > left:
        cause = f"has {count(left, 'hour')} from {given.show(first)}, and {hours} are asked for"
        raise InputError(Fault(cause, forecast.file))
    if hours is None and left > limits.MAX_PLANNED_HOURS:
        cause = f"has {left:,} hours, and a plan covers at most a week; say how many hours to plan"
        raise InputError(Fault(cause, forecast.file))
    rows = slice(first, first + (hours or left))
    if given.dated or not case.dates:
        if not given.dated:
            case.day(date)  # which refuses one
        return given[rows], rows
    # Numbered hours count from the start of the day that is planned.
    numbers = given.labels[rows]
    if date is None and past is not None and past.hours.dated:
        moment = _after(case, past.hours) if numbers[0] == 1 else past.hours
        date = date_of(moment.seconds[0])
    if date is None or date in case.dates:
        start = case.timeline[case.day(date).rows][:1]
    else:
        start = _midnight(case, date)
    return _from(case, start, int(numbers[-1]))[numbers[0] - 1 :], rows


def hours_played(past: PastPlan, hours: Timeline) -> int:
    """How many hours of the earlier plan lie before the first of `hours`."""
    before, start = past.hours, hours.labels[0]
    if before.dated and not hours.dated:
        if start == 1 and (before.seconds[-1] + STEP_S) % DAY_S == 0:
            return len(before)
    elif hours.dated and not before.dated:
        if hours.seconds[0] % DAY_S == 0:
            return len(before)
    elif not hours.dated and start in (1, before.labels[-1] + 1):
        # Numbered hours may begin again at 1, unless that could mean either of two days.
        if start == 1 and past.series and before.labels[0] <= 24 < before.labels[-1]:
            cause = (
                f"runs to hour {before.labels[-1]}, so it is unclear where hour 1 joins it. Number "
                "the new hours on from its own, as 25 for the next day, or give times"
            )
            raise InputError(Fault(cause, past.file))
        return len(before)
    elif (row := int(before.rows_of(hours)[0])) != ABSENT:
        return row
    elif hours.dated and _follows(before, hours):
        return len(before)
    end = show_time(before.seconds[-1] + STEP_S) if before.dated else before.show(-1)
    cause = (
        f"the times do not join: this plan runs from {before.show(0)} to {end}, "
        f"and the new one begins at {hours.show(0)}. Give the plan that was running then, "
        "or a table of the state"
    )
    raise InputError(Fault(cause, past.file))


def _follows(before: Timeline, later: Timeline) -> bool:
    if not np.isnan(elapsed_s := later.utc_s[0] - before.utc_s[-1]):
        return bool(elapsed_s == STEP_S)
    due, found = int(before.seconds[-1]) + STEP_S, int(later.seconds[0])
    return found == due or (found == due + HOUR_S and clocks_may_change(due))


def _after(case: Case, before: Timeline) -> Timeline:
    """The hour after these, which is the case's own where it has that."""
    own = case.timeline
    row = int(own.rows_of(before)[-1])
    if row != ABSENT and row + 1 < len(own):
        return own[row + 1 : row + 2]
    return own[:1] if _follows(before, own) else _going_on(case, before, 1)


def _from(case: Case, start: Timeline, hours: int) -> Timeline:
    """Consecutive hours, which are the case's own as far as it goes."""
    row = int(case.timeline.rows_of(start)[0])
    known = start if row == ABSENT else case.timeline[row : row + hours]
    return known + _going_on(case, known, hours - len(known))


def _going_on(case: Case, before: Timeline, hours: int) -> Timeline:
    seconds = before.seconds[-1] + STEP_S * np.arange(1, hours + 1)
    later = Timeline.of_seconds(seconds, np.full(hours, before.offset_s[-1]))
    return case.clock.placed(later) if case.clock.zone else later


def _midnight(case: Case, date: dt.date) -> Timeline:
    """The first hour of a date, which is 01:00 where the clocks skip midnight."""
    early = np.datetime64(date, "m") + np.timedelta64(HOUR_S, "s") * np.arange(2)
    hours = case.clock.timeline(early, None)
    return hours[1:] if hours.has_offset.tolist() == [False, True] else hours[:1]
