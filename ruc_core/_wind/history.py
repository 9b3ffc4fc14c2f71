"""What was known about the wind when a day was planned.

Everything that learns from actual wind gets it from here, so nothing can see the day itself.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ruc_core._arrays import Flags, Floats
from ruc_core._case.case import Day

LONGEST_HISTORY_H = 366 * 24


@dataclass(frozen=True, eq=False)
class History:
    """Consecutive hours, the last of them just before the day's first. NaN is an unknown actual."""

    rows: slice
    forecast_mw: Floats  # [row, farm]
    steps_mw: Floats  # [row, step within the hour, farm], the actual wind

    @classmethod
    def before(cls, day: Day) -> "History":
        series = day.case.series
        rows = slice(max(day.rows.start - LONGEST_HISTORY_H, 0), day.rows.start)
        forecast, actual = series.wind_mw[rows], series.wind_actual_mw
        steps = np.full_like(forecast, np.nan)[:, None] if actual is None else actual[rows]
        return cls(rows, forecast, steps)

    @cached_property
    def actual_mw(self) -> Floats:
        """Hourly means, [row, farm]."""
        return np.asarray(self.steps_mw.mean(axis=1), dtype=float)

    @cached_property
    def error_mw(self) -> Floats:
        """Actual less forecast, [row, farm]."""
        return self.actual_mw - self.forecast_mw

    @cached_property
    def known(self) -> Flags:
        """The rows with an actual for every farm."""
        return np.asarray(~np.isnan(self.actual_mw).any(axis=1))


def capacities_mw(day: Day) -> Floats:
    return np.array([farm.capacity_mw for farm in day.case.farms], dtype=float)


def normal_scores(values: Floats) -> Floats:
    """The Gaussianising transform: each column's ranks as standard normal quantiles.

    Ties share their mean rank, so a constant column becomes zeros.
    """
    scores = np.zeros(values.shape)
    for index, column in enumerate(values.T):
        _, place, counts = np.unique(column, return_inverse=True, return_counts=True)
        scores[:, index] = ndtri((np.cumsum(counts) - counts / 2) / len(column))[place]
    return scores


def correlation(scores: Floats) -> Floats:
    """[column, column] of [row, column] values. A constant column correlates with no other."""
    centred = scores - scores.mean(axis=0)
    length = np.linalg.norm(centred, axis=0)
    unit = centred / np.where(length > 0, length, 1.0)
    matrix = unit.T @ unit
    np.fill_diagonal(matrix, 1.0)
    return np.asarray(matrix)
