"""The days that the stochastic method plans for: a user's own, or drawn from past errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ruc_core.arrays import Floats, Ints
from ruc_core.case import Day
from ruc_core.frames import pd
from ruc_core.io import ScenarioFile, read_scenarios
from ruc_core.text import listing
from ruc_core.uncertainty.day_sources import DaySources
from ruc_core.uncertainty.history import History
from ruc_core.uncertainty.sample import sample_winds
from ruc_core.uncertainty.wind_set import WindSet

FEWEST_STRETCHES = 7 * 24
POOL_PER_SCENARIO = 3
SMALLEST_POOL = 30
# Stretches that start closer than this are nearly the same weather twice.
SPACING_H = 12


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Whole days of the `sources`, each with its probability."""

    sources: DaySources
    names: tuple[str | int, ...]
    probability: Floats  # [scenario]
    point_mw: Floats  # [scenario, hour, source]
    numbered: bool = False  # from a file with no dates, which would fit any day
    notes: tuple[str, ...] = ()

    @classmethod
    def drawn(cls, day: Day, wind_set: WindSet, count: int, seed: int) -> Scenarios:
        points, equal = error_scenarios(day, wind_set, count, seed), np.full(count, 1 / count)
        return cls(DaySources(day, wind_set.kinds), tuple(range(1, count + 1)), equal, points)

    @classmethod
    def read(cls, day: Day, wind_set: WindSet, file: ScenarioFile) -> Scenarios:
        """A source that the file leaves out is as forecast."""
        table = read_scenarios(file, day)
        sources = DaySources(day, {*wind_set.kinds, *(source.kind for source in table.sources)})
        given = [sources.listed.index(source) for source in table.sources]
        points = np.tile(sources.forecast_mw, (len(table.names), 1, 1))
        points[..., given] = table.mw * sources.sign[given]
        notes = table.notes
        if absent := [name for at, name in enumerate(sources.names) if at not in given]:
            notes += (f"{file.name}: every scenario has {listing(absent)} as forecast.",)
        return cls(sources, table.names, table.probability, points, not table.dated, notes)

    def table(self) -> pd.DataFrame:
        """As a scenario file has them."""
        count, hours, _ = self.point_mw.shape
        keys = {
            "scenario": np.repeat(self.names, hours),
            "probability": np.repeat(self.probability, hours),
            self.sources.day.case.settings.step_noun: np.tile(np.arange(1, hours + 1), count),
        }
        mw = (self.point_mw * self.sources.sign + 0.0).reshape(count * hours, len(self.sources))
        return pd.concat([pd.DataFrame(keys), pd.DataFrame(mw, columns=self.sources.names)], axis=1)


def error_scenarios(day: Day, wind_set: WindSet, count: int, seed: int) -> Floats:
    """[scenario, hour, source]: the forecast plus the errors of past stretches like it.

    They keep within capacity, not within the set. A source given by its level, or a case with
    under about a week of past actuals, gets samples from the set instead.
    """
    history = History.before(day, wind_set.tied_kinds)
    starts = _known_stretches(history, day.hours)
    if len(starts) < max(FEWEST_STRETCHES * history.per_hour, count) or not count:
        return sample_winds(day, wind_set, count, seed, by_name=True)
    forecast = wind_set.core.forecast_mw
    pool = _most_alike(history, forecast, starts, max(POOL_PER_SCENARIO * count, SMALLEST_POOL))
    errors = history.error_mw[pool[:, None] + np.arange(day.hours)]
    points = wind_set.with_core(forecast + errors, wind_set.forecast_mw)
    winds = DaySources(day, wind_set.kinds).possible(points)[..., wind_set.tied]
    # One from each stratum of total energy: a few plain draws often miss the calm days.
    by_energy = np.argsort(winds.sum(axis=(1, 2)), kind="stable")
    place = (np.arange(count) + np.random.default_rng(seed).random()) / count
    chosen = winds[by_energy[(place * len(pool)).astype(int)]]
    if not wind_set.loose:
        return chosen
    return wind_set.with_core(chosen, sample_winds(day, wind_set, count, seed, by_name=True))


def _known_stretches(history: History, hours: int) -> Ints:
    """The first row of every run of `hours` rows whose actuals are all known."""
    if len(history.known) < hours:
        return np.zeros(0, dtype=np.int64)
    return np.flatnonzero(sliding_window_view(history.known, hours).all(axis=1))


def _most_alike(history: History, forecast_mw: Floats, starts: Ints, wanted: int) -> Ints:
    distance = np.zeros(len(starts))
    for hour, forecast in enumerate(forecast_mw):
        gap = history.forecast_mw[starts + hour] - forecast
        distance += (gap**2).sum(axis=1) + gap.sum(axis=1) ** 2
    spacing = min(max(len(starts) // (4 * wanted), 1), SPACING_H * history.per_hour)
    free = np.ones(len(history.known), dtype=bool)
    chosen: list[int] = []
    for start in starts[np.argsort(distance, kind="stable")]:
        if free[start]:
            chosen.append(start)
            free[max(start - spacing + 1, 0) : start + spacing] = False
        if len(chosen) == wanted:
            break
    return np.array(chosen, dtype=np.int64)
