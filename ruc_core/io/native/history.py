"""Join past forecasts and actuals to those that a case has."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import (
    ABSENT,
    Case,
    Series,
    Timeline,
    WindHistory,
    at_rows,
    history_on,
    in_parts,
    schema,
    sources_of,
)


def with_history(case: Case, new: WindHistory) -> Case:
    """An unchecked copy that knows these forecasts and actuals, beside those it already had.

    Where they cover hours of the case whose actuals are unknown, they supply those too.
    """
    series, history = (
        case.series,
        history_on(case.clock, new, Timeline.of(new.times, new.utc_offset_s)),
    )
    rows = case.timeline_of(history).rows_of(case.timeline)  # of the new one, for each hour
    actual = _actual(series, new, rows) if _has_both(new)[0] else series.wind_actual_mw
    others: dict[str, Any] = _other_actuals(case, new, rows)
    for older in (series.wind_history, _own_history(series)):
        history = history if older is None else _merged(case, history, older)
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
    finer = {"forecast": series.finer["wind"]} if "wind" in series.finer else {}
    own = WindHistory(
        series.times, series.wind_mw, series.wind_actual_mw, {}, {}, series.utc_offset_s, finer
    )
    return at_rows(own, np.flatnonzero(known)) if known.any() else None


def _merged(case: Case, newer: WindHistory, older: WindHistory) -> WindHistory:
    """In each hour the wind, and each other source, is the newer's if that says anything of it."""
    hours = case.timeline_of(newer).joined(case.timeline_of(older))
    rows = {history: hours.rows_of(case.timeline_of(history)) for history in (newer, older)}

    def on_the_hours(history: WindHistory, mw: Floats | None) -> Floats:
        spread = np.full((len(hours), *(() if mw is None else mw.shape[1:])), np.nan)
        spread[rows[history]] = np.nan if mw is None else mw
        return spread

    def merge(new: Sequence[Floats | None], old: Sequence[Floats | None]) -> list[Floats]:
        mine, merged = (
            [on_the_hours(newer, mw) for mw in new],
            [on_the_hours(older, mw) for mw in old],
        )
        said = np.any([~np.isnan(mw).all(axis=tuple(range(1, mw.ndim))) for mw in mine], axis=0)
        for mw, kept in zip(mine, merged, strict=True):
            kept[said] = mw[said]
        return merged

    both = newer, older
    # Steps that hold both, so that hourly actuals do not average away a finer history.
    steps = math.lcm(*(each.actual_mw.shape[1] for each in both if _has_both(each)[0]))
    wind = merge(*((each.forecast_mw, in_parts(each.actual_mw, steps)) for each in both))
    forecast, actual = {}, {}
    for name in {**older.other_forecast_mw, **newer.other_forecast_mw}:
        pairs = ((h.other_forecast_mw.get(name), h.other_actual_mw.get(name)) for h in both)
        forecast[name], actual[name] = merge(*pairs)
    offset_s = case.clock.offsets_to_keep(hours)
    finer: dict[str, dict[str, Floats]] = {}
    for history in older, newer:
        for kind, columns in history.finer.items():
            for name, mw in columns.items():
                known = finer.setdefault(kind, {}).get(name, np.full((len(hours), 1), np.nan))
                parts = math.lcm(known.shape[1], mw.shape[1])
                finer[kind][name] = known = in_parts(known, parts)
                known[rows[history]] = in_parts(mw, parts)
    return WindHistory(hours.labels, wind[0], wind[1], forecast, actual, offset_s, finer)


def _other_actuals(case: Case, history: WindHistory, rows: Ints) -> dict[str, dict[str, Floats]]:
    """The tables of actual solar and load, with a source's unknown hours shared as forecast."""
    tables = {field: dict(getattr(case.series, field)) for field in schema.ACTUAL_TABLES}
    for source in sources_of(case):
        if source.name in history.other_actual_mw and (rows != ABSENT).any():
            total = np.where(rows == ABSENT, np.nan, history.other_actual_mw[source.name][rows])
            fresh = np.isnan(source.actual_mw(case)) & ~np.isnan(total)
            for (field, name), mw in source.shared_out(case, total).items():
                tables[field][name] = np.where(fresh, mw, tables[field].get(name, np.nan))
    return tables


def _actual(series: Series, history: WindHistory, rows: Ints) -> Floats | None:
    own, covered = series.wind_actual_mw, rows != ABSENT
    if not covered.any():
        return own
    shape = (len(series), *history.actual_mw.shape[1:])
    actual = np.full(shape, np.nan) if own is None else own.copy()
    given = in_parts(history.actual_mw[rows[covered]], actual.shape[1])
    actual[covered] = np.where(np.isnan(actual[covered]), given, actual[covered])
    return actual
