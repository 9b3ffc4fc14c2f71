"""What was known about past errors when a day was planned.

Everything that learns from actuals gets it from here, so nothing can see the day itself.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # which loads `special` only when it is used

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import (
    WIND_ALONE,
    Case,
    Day,
    SourceKind,
    UncertainSource,
    WindHistory,
    sources_of,
)

LONGEST_HISTORY_H = 366 * 24


@dataclass(frozen=True, eq=False)
class History:
    """Consecutive steps of the clock, the last of them just before the day's first.

    NaN is an unknown actual. Where the forecast is unknown it is interpolated, and the actual is
    then counted as unknown.
    """

    forecast_mw: Floats  # [row, source]; load counts negative
    steps_mw: Floats  # [row, reading within the row, source], the actuals
    per_hour: int = 1  # rows

    @classmethod
    def before(cls, day: Day, kinds: Collection[str] = WIND_ALONE) -> "History":
        """From the case's history where it has one, or else from its own series."""
        sources, per_hour = sources_of(day.case, kinds), day.steps_per_hour
        if sources and (past := _recorded(day.case, sources)) and len(past.times):
            age = _age(past, day)
            usable = (age > 0) & ~np.isnan(past.forecast_mw).any(axis=1)
            if usable.any():
                return cls._on_the_clock(past, np.flatnonzero(usable), age[usable], per_hour)
        return cls(np.zeros((0, len(sources))), np.zeros((0, 1, len(sources))), per_hour)

    @classmethod
    def _on_the_clock(cls, past: WindHistory, rows: Ints, age: Ints, per_hour: int) -> "History":
        # A history that ended long ago is moved up by whole days, still short of the eve.
        per_day, longest = 24 * per_hour, LONGEST_HISTORY_H * per_hour
        age = age - per_day * max((age.min() - 2) // per_day, 0)
        rows, age = rows[age <= longest], age[age <= longest]
        count, place = age.max(), age.max() - age
        steps = np.full((count, *past.actual_mw.shape[1:]), np.nan)
        steps[place] = past.actual_mw[rows]
        forecast = [np.interp(np.arange(count), place, mw) for mw in past.forecast_mw[rows].T]
        return cls(np.column_stack(forecast), steps, per_hour)

    @property
    def per_day(self) -> int:
        return 24 * self.per_hour

    @property
    def known_days(self) -> int:
        return int(self.known.sum()) // self.per_day

    @cached_property
    def actual_mw(self) -> Floats:
        """Means, [row, source]."""
        return np.asarray(self.steps_mw.mean(axis=1), dtype=float)

    @cached_property
    def error_mw(self) -> Floats:
        """Actual less forecast, [row, source]."""
        return self.actual_mw - self.forecast_mw

    @cached_property
    def known(self) -> Flags:
        """The rows with an actual for every source."""
        return np.asarray(~np.isnan(self.actual_mw).any(axis=1))


def _recorded(case: Case, sources: Sequence[UncertainSource]) -> WindHistory | None:
    """A column for each source. Solar and load that a history lacks come from the series."""
    series, past = case.series, case.series.wind_history
    if past is None:
        if series.times is None:
            return None
        unknown = np.full((len(series), 1, len(case.farms)), np.nan)
        actual = unknown if series.wind_actual_mw is None else series.wind_actual_mw
        past = WindHistory(series.times, series.wind_mw, actual)
    others = [source for source in sources if source.kind is not SourceKind.WIND]
    if not others:
        return past if past is series.wind_history or series.wind_actual_mw is not None else None
    pairs = np.stack([_other_mw(case, past, source) for source in others], axis=-1)
    farms, shape = len(sources) - len(others), (*past.actual_mw.shape[:2], len(others))
    return WindHistory(
        past.times,
        np.hstack([past.forecast_mw[:, :farms], pairs[0]]),
        np.dstack([past.actual_mw[..., :farms], np.broadcast_to(pairs[1][:, None], shape)]),
    )


def _other_mw(case: Case, past: WindHistory, source: UncertainSource) -> Floats:
    """[2, row]: the forecast and the actual of a solar or load source, at the times of `past`."""
    unknown, times = np.full(len(past.times), np.nan), case.series.times
    given = (past.other_forecast_mw, past.other_actual_mw)
    pair = np.array([by_name.get(source.name, unknown) for by_name in given])
    if times is not None:
        row = np.arange(len(times)) if past.times is times else np.searchsorted(times, past.times)
        row = np.minimum(row, len(times) - 1)
        own = np.array([source.forecast_mw(case), source.actual_mw(case)])[:, row]
        pair = np.where(np.isnan(pair).any(axis=0) & (times[row] == past.times), own, pair)
    return -pair if source.kind is SourceKind.LOAD else pair


def _age(past: WindHistory, day: Day) -> Ints:
    """Steps from each row to the day's first. Numbered hours start at a later midnight."""
    times = day.case.series.times
    start = past.times[-1].astype("datetime64[D]") + 2 if times is None else times[day.rows.start]
    step = np.timedelta64(day.case.settings.step_s, "s")
    return np.asarray((start - past.times) // step, dtype=np.int64)


def normal_scores(values: Floats) -> Floats:
    """The Gaussianising transform: each column's ranks as standard normal quantiles.

    Ties share their mean rank, so a constant column becomes zeros.
    """
    scores = np.zeros(values.shape)
    for index, column in enumerate(values.T):
        _, place, counts = np.unique(column, return_inverse=True, return_counts=True)
        shares = (np.cumsum(counts) - counts / 2) / len(column)
        scores[:, index] = scipy.special.ndtri(shares)[place]
    return scores


def correlation(scores: Floats) -> Floats:
    """[column, column] of [row, column] values. A constant column correlates with no other."""
    centred = scores - scores.mean(axis=0)
    length = np.linalg.norm(centred, axis=0)
    unit = centred / np.where(length > 0, length, 1.0)
    matrix = unit.T @ unit
    np.fill_diagonal(matrix, 1.0)
    return np.asarray(matrix)
