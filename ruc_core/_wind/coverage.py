"""How often the wind that really blew stayed inside the sets made for it the day before."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ruc_core._arrays import Floats
from ruc_core._case.case import Case
from ruc_core._options import SetKind
from ruc_core._wind.build import explicit_set, level_set
from ruc_core._wind.history import History
from ruc_core._wind.learned import FEWEST_DAYS, learn


@dataclass(frozen=True, eq=False)
class CoverageRecord:
    """For each percentage asked for, a coverage or a level, what happened on `dates`."""

    kind: SetKind
    dates: tuple[dt.date, ...]
    asked_pct: tuple[float, ...]
    met_pct: Floats  # of hours inside the set
    short_pct: Floats  # of hours with a total under its lower bound
    margin_mw: Floats  # how far that bound lay under the forecast, on average


def checkable_dates(case: Case, learned: bool, most: int | None = None) -> list[dt.date]:
    """The days whose actual wind is known and, for a `learned` set, has enough history.

    With `most`, no more than that many, evenly spaced.
    """
    if case.series.wind_actual_mw is None or not case.farms:
        return []
    days = [day for day in map(case.day, case.dates) if day.actual_wind_mw is not None]
    if most is not None:
        days = days[:: len(days) // (most + 1) + 1]
    if learned:
        days = [day for day in days if History.before(day).known.sum() >= FEWEST_DAYS * 24]
    return [day.date for day in days if day.date]


def coverage_record(
    case: Case, kind: SetKind, asked_pct: Sequence[float], dates: Iterable[dt.date]
) -> CoverageRecord:
    """Each of the checkable `dates` gets the sets that a plan for it would have had."""
    dates = tuple(dates)
    sums, hours = np.zeros((len(asked_pct), 3)), 0
    for day in map(case.day, dates):
        actual = day.actual_wind_mw
        assert actual is not None
        if kind in (SetKind.LEARNED, SetKind.PCA):
            sets = list(map(learn(day, kind is SetKind.PCA).at, asked_pct))
        else:
            level = kind is SetKind.LEVEL
            sets = [level_set(day, pct) if level else explicit_set(day) for pct in asked_pct]
        sums += [
            (
                100 * wind_set.contains(actual).sum(),
                100 * (actual.sum(axis=1) < wind_set.total_low_mw - 1e-6).sum(),
                day.wind_mw.sum() - wind_set.total_low_mw.sum(),
            )
            for wind_set in sets
        ]
        hours += day.hours
    return CoverageRecord(kind, dates, tuple(asked_pct), *(sums.T / hours))
