"""What is known before a plan is made: its forecasts, and the history up to its first hour."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.case import limits, schema
from ruc_core.case.case import Case, Day
from ruc_core.case.clock import DAY_S, LocalClock, Timeline
from ruc_core.case.series import WindHistory
from ruc_core.case.sources import SourceKind, sources_of
from ruc_core.case.window import at_rows, history_on


def known_in_advance(day: Day) -> Case:
    """A case of just these hours, with no actual from them or from any later hour.

    It shares no memory with the day's case, so nothing else can be reached or changed through it.
    The notes are left out, since an import's notes may quote actuals.
    """
    case, rows = day.case, np.arange(day.rows.start, day.rows.stop)
    hours = _unbroken(case, case.timeline[rows])
    no_actuals: dict[str, Any] = {name: {} for name in schema.ACTUAL_TABLES}
    series = replace(
        at_rows(case.series, rows),
        times=hours.labels if hours.dated else None,
        utc_offset_s=case.clock.offsets_to_keep(hours),
        wind_history=history_before(case, hours),
        wind_actual_mw=None,
        finer={},
        **no_actuals,
    )
    is_horizon = case.settings.horizon_h or day.hours > day.own_hours
    horizon_h = case.settings.hours_in(day.hours)
    settings = replace(
        case.settings,
        date=day.date,
        horizon_h=horizon_h if is_horizon and horizon_h <= limits.MAX_PLANNED_HOURS else None,
        look_ahead_h=0,
        co2_price=day.co2_price,
        penalty_price=day.penalty_price,
    )
    units = case.units
    if not case.settings.horizon_h:  # only then does the day count it: see `Day.energy_blocks`
        units = tuple(replace(unit, energy_used_mwh=None) for unit in units)
    return copy.deepcopy(replace(case, settings=settings, series=series, units=units, notes=()))


def _unbroken(case: Case, hours: Timeline) -> Timeline:
    """Where a replayed history lacks a day, the look-ahead is given the hours that come next."""
    if not hours.dated or not len(gaps := np.flatnonzero(np.diff(hours.seconds) > DAY_S / 2)):
        return hours
    last = int(gaps[0])
    seconds = hours.seconds[last] + case.settings.step_s * np.arange(1, len(hours) - last)
    later = Timeline.of_seconds(seconds, np.full(len(seconds), hours.offset_s[last]))
    return hours[: last + 1] + (case.clock.placed(later) if case.clock.zone else later)


def history_before(case: Case, hours: Timeline) -> WindHistory | None:
    """On the same clock as those hours."""
    if (history := _recorded_history(case)) is None or not hours.dated:
        return history
    clock = LocalClock.of(case.settings.time_zone, hours, step_s=case.settings.step_s)
    history = history_on(clock, history, case.timeline_of(history))
    past = case.timeline_of(history)
    ahead_s = hours.utc_s[0] - past.utc_s
    earlier = np.where(np.isnan(ahead_s), past.labels < hours.labels[0], ahead_s > 0)
    return at_rows(history, np.flatnonzero(earlier)) if earlier.any() else None


def _recorded_history(case: Case) -> WindHistory | None:
    """All that sets can be learned from, in a form that needs nothing from the case's series."""
    past, own = case.series.wind_history, own_history(case)
    if past is None or own is None or not own.other_forecast_mw:
        return past or own
    # Solar and load that a history lacks come from the series.
    own = at_rows(own, case.timeline.rows_of(case.timeline_of(past)))
    forecast, actual = dict(past.other_forecast_mw), dict(past.other_actual_mw)
    for name, mw in own.other_forecast_mw.items():
        lacking = np.isnan(forecast.get(name, np.nan) + actual.get(name, np.nan))
        forecast[name] = np.where(lacking, mw, forecast.get(name, np.nan))
        actual[name] = np.where(lacking, own.other_actual_mw[name], actual.get(name, np.nan))
    return replace(past, other_forecast_mw=forecast, other_actual_mw=actual)


def own_history(case: Case) -> WindHistory | None:
    """The forecasts and actuals of the case's own series."""
    series = case.series
    others = [source for source in sources_of(case) if source.kind is not SourceKind.WIND]
    actual = {source.name: source.actual_mw(case) for source in others}
    others = [source for source in others if not np.isnan(actual[source.name]).all()]
    if series.times is None or (series.wind_actual_mw is None and not others):
        return None
    unknown = np.full((len(series), 1, len(case.farms)), np.nan)
    return WindHistory(
        series.times,
        series.wind_mw,
        unknown if series.wind_actual_mw is None else series.wind_actual_mw,
        {source.name: source.forecast_mw(case) for source in others},
        {source.name: actual[source.name] for source in others},
        series.utc_offset_s,
    )
