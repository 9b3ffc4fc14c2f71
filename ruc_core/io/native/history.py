"""Join past forecasts and actuals to those that a case has."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case, Series, WindHistory, schema, sources_of
from ruc_core.io.native.hourly import keys_of, times_of


def with_history(case: Case, new: WindHistory) -> Case:
    """An unchecked copy that knows these forecasts and actuals, beside those it already had.

    Where they cover hours of the case whose actuals are unknown, they supply those too.
    """
    series, history = case.series, new
    for older in (series.wind_history, _own_history(series)):
        history = history if older is None else _merged(history, older)
    actual = _actual(series, new) if _has_both(new)[0] else series.wind_actual_mw
    others: dict[str, Any] = _other_actuals(case, new)
    series = replace(series, wind_history=history, wind_actual_mw=actual, **others)
    return replace(case, series=series)


def _has_both(history: WindHistory) -> tuple[bool, bool]:
    """Whether a forecast and its actual are ever known: for a farm, and for another source."""
    errors = [mw - history.other_actual_mw[name] for name, mw in history.other_forecast_mw.items()]
    wind = history.forecast_mw[:, None] - history.actual_mw
    return not np.isnan(wind).all(), not np.isnan(errors).all()


def _own_history(series: Series) -> WindHistory | None:
    if series.times is None or series.wind_actual_mw is None:
        return None
    known = ~np.isnan(series.wind_actual_mw).all(axis=(1, 2))
    return WindHistory(series.times[known], series.wind_mw[known], series.wind_actual_mw[known])


def _merged(newer: WindHistory, older: WindHistory) -> WindHistory:
    """In each hour the wind, and each other source, is the newer's if that says anything of it."""
    keys = np.union1d(keys_of(newer.times), keys_of(older.times))

    def on_keys(history: WindHistory, mw: Floats | None) -> Floats:
        spread = np.full((len(keys), *(() if mw is None else mw.shape[1:])), np.nan)
        spread[np.searchsorted(keys, keys_of(history.times))] = np.nan if mw is None else mw
        return spread

    def merge(new: Sequence[Floats | None], old: Sequence[Floats | None]) -> list[Floats]:
        mine, merged = [on_keys(newer, mw) for mw in new], [on_keys(older, mw) for mw in old]
        said = np.any([~np.isnan(mw).all(axis=tuple(range(1, mw.ndim))) for mw in mine], axis=0)
        for mw, kept in zip(mine, merged, strict=True):
            kept[said] = mw[said]
        return merged

    both = newer, older
    # Steps that hold both, so that hourly actuals do not average away a finer history.
    steps = math.lcm(*(each.actual_mw.shape[1] for each in both if _has_both(each)[0]))
    wind = merge(*((each.forecast_mw, in_steps(each.actual_mw, steps)) for each in both))
    forecast, actual = {}, {}
    for name in {**older.other_forecast_mw, **newer.other_forecast_mw}:
        pairs = ((h.other_forecast_mw.get(name), h.other_actual_mw.get(name)) for h in both)
        forecast[name], actual[name] = merge(*pairs)
    return WindHistory(times_of(keys), wind[0], wind[1], forecast, actual)


def _other_actuals(case: Case, history: WindHistory) -> dict[str, dict[str, Floats]]:
    """The tables of actual solar and load, with a source's unknown hours shared as forecast."""
    series = case.series
    tables = {field: dict(getattr(series, field)) for field in schema.ACTUAL_TABLES}
    if series.times is None:
        return tables
    _, rows, known = np.intersect1d(
        keys_of(series.times), keys_of(history.times), return_indices=True
    )
    for source in sources_of(case):
        if source.name in history.other_actual_mw and len(rows):
            total = np.full(len(series), np.nan)
            total[rows] = history.other_actual_mw[source.name][known]
            fresh = np.isnan(source.actual_mw(case)) & ~np.isnan(total)
            for (field, name), mw in source.shared_out(case, total).items():
                tables[field][name] = np.where(fresh, mw, tables[field].get(name, np.nan))
    return tables


def _actual(series: Series, history: WindHistory) -> Floats | None:
    own = series.wind_actual_mw
    if series.times is None:
        return own
    _, rows, known = np.intersect1d(
        keys_of(series.times), keys_of(history.times), return_indices=True
    )
    if not len(rows):
        return own
    shape = (len(series), *history.actual_mw.shape[1:])
    actual = np.full(shape, np.nan) if own is None else own.copy()
    given = in_steps(history.actual_mw[known], actual.shape[1])
    actual[rows] = np.where(np.isnan(actual[rows]), given, actual[rows])
    return actual


def in_steps(mw: Floats, steps: int) -> Floats:
    """[hour, step, farm] at another number of steps an hour, with the same hourly means."""
    hours, own_steps, farms = mw.shape
    if own_steps == steps:
        return mw
    common = math.lcm(own_steps, steps)
    fine = np.repeat(mw, common // own_steps, axis=1)
    return np.asarray(fine.reshape(hours, steps, common // steps, farms).mean(axis=2))
