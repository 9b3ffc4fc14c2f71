"""How often what really happened stayed inside the sets made for it the day before."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import WIND_ALONE, Case, Day, Series, SourceKind, sources_of
from ruc_core.uncertainty.build import explicit_set, level_set, with_budget, with_levels
from ruc_core.uncertainty.day_sources import DaySources
from ruc_core.uncertainty.history import History
from ruc_core.uncertainty.learned import FEWEST_DAYS, LearnedWind, kinds_in
from ruc_core.uncertainty.wind_set import LEARNED_KINDS, SetKind, WindSet


@dataclass(frozen=True, eq=False)
class CoverageRecord:
    """For each percentage asked for, a coverage or a level, what happened on `dates`."""

    kind: SetKind
    dates: tuple[dt.date, ...]
    asked_pct: tuple[float, ...]
    hours: Floats  # [asked, date], like the next three
    inside_h: Floats
    short_h: Floats  # with the total under its lower bound
    margin_mwh: Floats  # between the forecast and that bound

    @property
    def met_pct(self) -> Floats:
        return 100 * self._per_hour(self.inside_h)

    @property
    def short_pct(self) -> Floats:
        return 100 * self._per_hour(self.short_h)

    @property
    def margin_mw(self) -> Floats:
        return self._per_hour(self.margin_mwh)

    def _per_hour(self, amount: Floats) -> Floats:
        return np.asarray(amount.sum(axis=1) / self.hours.sum(axis=1))


def over_its_history(case: Case, sources: tuple[SourceKind, ...] = WIND_ALONE) -> Case:
    """The case with the days of its history, if that has all these sources; good for sets only.

    One plant or bus then stands for each solar or load source.
    """
    past, others = case.series.wind_history, sources_of(case, set(sources) - {SourceKind.WIND})
    if past is None or any(source.name not in past.other_forecast_mw for source in others):
        return case
    plants, solar, load = [], [], {}
    for source in others:
        forecast = past.other_forecast_mw[source.name]
        pair = forecast, np.where(np.isnan(forecast), np.nan, past.other_actual_mw[source.name])
        if source.kind is SourceKind.SOLAR:
            plants.append(replace(case.plants[source.members[0]], capacity_mw=source.capacity_mw))
            solar.append(pair)
        else:
            load[case.buses[source.members[0]].id] = pair
    series = Series(
        past.forecast_mw,
        np.array([pair[0] for pair in solar]).reshape(len(solar), len(past.times)).T,
        {bus: pair[0] for bus, pair in load.items()},
        times=past.times,
        wind_actual_mw=np.where(np.isnan(past.forecast_mw)[:, None], np.nan, past.actual_mw),
        plant_actual_mw={plant.id: pair[1] for plant, pair in zip(plants, solar, strict=True)},
        bus_load_actual_mw={bus: pair[1] for bus, pair in load.items()},
    )
    return replace(case, plants=tuple(plants), series=series)


def dates_with_actuals(case: Case, sources: Collection[str] = WIND_ALONE) -> list[dt.date]:
    """The days on which every source of these kinds is known in every hour."""
    listed, times = sources_of(case, sources), case.series.times
    if times is None or not listed:
        return []
    unknown = np.isnan([source.actual_mw(case) for source in listed]).any(axis=0)
    days = times.astype("datetime64[D]")
    return list(np.setdiff1d(days, days[unknown]).tolist())


def checkable_dates(
    case: Case, learned: bool, most: int | None = None, sources: Collection[str] = WIND_ALONE
) -> list[dt.date]:
    """The days whose actuals are known and that, for a `learned` set, have enough history.

    With `most`, no more than that many, evenly spaced.
    """
    dates = dates_with_actuals(case, {SourceKind.WIND, *sources})
    if most is not None:
        dates = dates[:: len(dates) // (most + 1) + 1]
    return [
        date
        for date in dates
        if not learned or History.before(case.day(date), sources).known_days >= FEWEST_DAYS
    ]


def coverage_records(
    case: Case,
    kinds: Sequence[SetKind],
    asked_pct: Sequence[float],
    dates: Sequence[dt.date],
    sources: tuple[SourceKind, ...] = WIND_ALONE,
    level_pct: Mapping[SourceKind, float] | None = None,
    budget: float | None = None,
) -> list[CoverageRecord]:
    """One for each kind. Each of the checkable `dates` gets the sets that a plan would have had.

    A learned set is learned for the `sources`. Any other solar and load have their `level_pct`.
    """
    tallies = np.zeros((len(kinds), 4, len(asked_pct), len(dates)))
    learns, sources = set(kinds) & set(LEARNED_KINDS), kinds_in(case, sources)
    for at, day in enumerate(map(case.by_days().day, dates)):
        learned = LearnedWind(day, sources) if learns else None
        for tally, kind in zip(tallies, kinds, strict=True):
            for row, pct in enumerate(asked_pct):
                if learned and kind in LEARNED_KINDS:
                    core = learned.at(pct, pca=kind is SetKind.PCA)
                elif kind is SetKind.LEVEL:
                    core = level_set(day, pct, bound_total=budget is None)
                else:
                    core = explicit_set(day)
                wind_set = with_budget(with_levels(day, core, level_pct or {}), budget)
                tally[:, row, at] = _tally(day, wind_set)
    return [
        CoverageRecord(kind, tuple(dates), tuple(asked_pct), *tally)
        for kind, tally in zip(kinds, tallies, strict=True)
    ]


def _tally(day: Day, wind_set: WindSet) -> Floats:
    actual, lowest = DaySources(day, wind_set.kinds).actual_mw, wind_set.range_mw()[0]
    assert actual is not None
    short = actual.sum(axis=1) < lowest - 1e-6
    margin_mw = wind_set.forecast_mw.sum() - lowest.sum()
    return (
        np.array([day.hours, wind_set.contains(actual).sum(), short.sum(), margin_mw]) * day.step_h
    )
