"""The days that a backtest can run on: a case's own, or its one day under its history's wind."""

import datetime as dt
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Ints
from ruc_core.case import (
    DAY_S,
    EVERY_KIND,
    HOUR_S,
    Case,
    SourceKind,
    Timeline,
    WindHistory,
    at_rows,
    clocks_may_change,
    without_tables,
)
from ruc_core.uncertainty import dates_with_actuals


def replayed(case: Case) -> Case:
    """The case itself, unless it is one day with a history of the wind and no actuals of its own.

    Then it has each whole day of the history, with that day's wind, and all else repeats. A day
    that the history lacks is left out, so a plan's look-ahead may reach into a later one.
    """
    history = case.series.wind_history
    if history is None or not case.farms or not _is_one_day(case) or _own_dates(case):
        return case
    rows = _whole_days(history, case.settings.step_s)
    if not len(rows):
        return case
    past = at_rows(history, rows)
    case = without_tables(case, ("wind_low", "wind_high", "wind_total"))  # of its own forecast
    series = replace(
        at_rows(case.series, _steps_of_day(Timeline.of(past.times), case.settings.step_s)),
        times=past.times,
        utc_offset_s=past.utc_offset_s,
        wind_mw=past.forecast_mw,
        wind_actual_mw=past.actual_mw,
    )
    return replace(case, settings=replace(case.settings, date=None, horizon_h=None), series=series)


def backtest_dates(case: Case) -> list[dt.date]:
    """Those with actuals."""
    return _own_dates(replayed(case))


def actual_kind(case: Case) -> SourceKind:
    """The wind. A case with no farm is backtested on its load or its solar, whichever it has."""
    if case.farms:
        return SourceKind.WIND
    return next((kind for kind in EVERY_KIND if dates_with_actuals(case, [kind])), SourceKind.WIND)


def why_no_backtest(case: Case) -> str:
    """What a case with no `backtest_dates` lacks, and what to do about it."""
    if not case.farms:
        return (
            "it has no wind farm, and no dated actuals of load or solar. Add a farm, or a "
            "load_actual or plant_actual table"
        )
    if not case.dates and not _is_one_day(case):
        return (
            "its hours are numbered, and are not a whole day from midnight. Give its series "
            "dates and times, and add a wind_actual table"
        )
    has_history = case.series.wind_history is not None
    if not _is_one_day(case):
        first, last = case.dates[0], case.dates[-1]
        lacks = f"the actual wind is not known for any whole day from {first} to {last}"
        unused = ", and its history gives none for those days" if has_history else ""
        return f"{lacks}{unused}. Add a wind_actual table"
    if has_history:
        return (
            "its history has no whole day, midnight to midnight, with a forecast and an actual "
            "for every farm. Add files that cover such days"
        )
    return (
        "it is a single day, with no record of what the wind really did. Add a history of wind "
        "forecasts and actuals, and that day is then run under the wind of each past day"
    )


def _own_dates(case: Case) -> list[dt.date]:
    return dates_with_actuals(case, [actual_kind(case)])


def _is_one_day(case: Case) -> bool:
    """Numbered hours may go on past it, as a look-ahead."""
    per_day = DAY_S // case.settings.step_s
    steps = _steps_of_day(case.timeline, case.settings.step_s)[:per_day]
    return len(case.dates) <= 1 and steps.tolist() == list(range(per_day))


def _steps_of_day(steps: Timeline, step_s: int) -> Ints:
    """From 0. Numbered steps begin at a midnight."""
    counted = steps.seconds // step_s if steps.dated else steps.labels - 1
    return np.asarray(counted) % (DAY_S // step_s)


def _whole_days(history: WindHistory, step_s: int) -> Ints:
    """The rows of the days that have every farm's forecast for every step that the clock showed."""
    known = np.flatnonzero(~np.isnan(history.forecast_mw).any(axis=1))
    seconds = Timeline.of(history.times[known]).seconds
    days, firsts = np.unique(seconds // DAY_S, return_index=True)
    whole: list[int] = []
    for day, own in zip(days, np.split(np.arange(len(known)), firsts[1:]), strict=False):
        lacking = np.setdiff1d(day * DAY_S + np.arange(0, DAY_S, step_s), seconds[own])
        skipped = len(lacking) * step_s == HOUR_S and np.ptp(lacking // HOUR_S) == 0
        if not len(lacking) or (skipped and clocks_may_change(int(lacking[0]))):
            whole.extend(known[own])
    return np.array(whole, dtype=np.int64)
