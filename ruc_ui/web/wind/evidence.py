"""The numbers behind the Uncertainty page's charts. The slow ones are worked out only once."""

import datetime as dt
import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ruc_core import uncertainty
from ruc_core.arrays import Floats
from ruc_core.case import WIND_ALONE, Case, SourceKind, sources_of
from ruc_core.errors import InputError
from ruc_core.planning import Problem
from ruc_core.studies import Estimate, ratio_estimate
from ruc_core.uncertainty import (
    LEARNED_KINDS,
    CoverageRecord,
    History,
    LearnedWind,
    SetKind,
    WindSet,
)

ASKED_PCT = (10, 30, 50, 70, 80, 90, 99)
# Learning takes time for every farm on every day, and a page cannot wait for a whole year.
MOST_FARM_DAYS = 200
ALIKE_HOURS = 300
_DIRECTIONS = 360
_checking = threading.Lock()


@dataclass(frozen=True, eq=False)
class PairErrors:
    """Two sources in one hour. Every array is [point, 2] of actual less forecast."""

    farm_ids: tuple[str, str]
    when: str
    past_mw: Floats
    actual_mw: Floats  # empty when unknown
    outlines_mw: dict[SetKind, Floats]  # each set, seen from these two farms
    coverage_pct: float


def pair_errors(problem: Problem, first: str, second: str, hour: int) -> PairErrors:
    """`hour` counts from 1."""
    day, options, sources = problem.day, problem.options, problem.sources
    if first not in sources.names or second not in sources.names or first == second:
        raise InputError(f"choose two different {'farms' if sources.wind_alone else 'sources'}")
    if hour not in range(1, day.hours + 1):
        raise InputError(f"choose an hour from 1 to {day.hours}")
    pair, at = [sources.names.index(first), sources.names.index(second)], int(hour) - 1
    coverage = options.coverage or uncertainty.DEFAULT_COVERAGE
    learned = _learned(day.case, day.date, problem.sources.distinct_kinds)
    sets = {kind: learned.at(coverage, kind is SetKind.PCA) for kind in LEARNED_KINDS if learned}
    sets[options.wind_set or SetKind.LEVEL] = problem.wind_set
    history, sign = History.before(day, sources.kinds), sources.sign[pair]
    forecast, actual = sources.forecast_mw[at, pair], sources.actual_mw
    distance = np.linalg.norm(history.forecast_mw[history.known][:, pair] - forecast, axis=1)
    alike = np.argsort(distance)[: min(ALIKE_HOURS * day.steps_per_hour, len(distance) // 3)]
    return PairErrors(
        (first, second),
        day.name_step(at + 1),
        history.error_mw[history.known][alike][:, pair] * sign,
        np.zeros((0, 2)) if actual is None else (actual[at, pair][None] - forecast) * sign,
        {kind: outline_mw(wind_set, at, pair) * sign for kind, wind_set in sets.items()},
        coverage,
    )


def outline_mw(wind_set: WindSet, hour: int, pair: list[int]) -> Floats:
    """The corners of the errors that the set allows two sources, in order around the edge."""
    turn = (np.arange(_DIRECTIONS) + 0.5) * 2 * np.pi / _DIRECTIONS
    weights = np.zeros((_DIRECTIONS, wind_set.forecast_mw.shape[1]))
    weights[:, pair] = np.column_stack([np.cos(turn), np.sin(turn)])
    points = (uncertainty.extreme(wind_set, hour, weights) - wind_set.forecast_mw[hour])[
        :, pair
    ].round(3)
    return np.asarray(points[np.sort(np.unique(points, axis=0, return_index=True)[1])])


@lru_cache(maxsize=8)
def _learned(case: Case, date: dt.date | None, kinds: tuple[SourceKind, ...]) -> LearnedWind | None:
    try:
        return LearnedWind(case.day(date), kinds)
    except InputError:  # too little history: the chosen set is drawn alone
        return None


def learned_records(
    case: Case, kinds: tuple[SourceKind, ...] = WIND_ALONE
) -> tuple[CoverageRecord, ...]:
    """One for each kind of learned set; none when no day can be checked."""
    with _checking:  # a reload must wait for the first answer, not start again
        return _learned_records(case, kinds)


@lru_cache(maxsize=8)
def _learned_records(case: Case, kinds: tuple[SourceKind, ...]) -> tuple[CoverageRecord, ...]:
    case = uncertainty.over_its_history(case, kinds)
    most = MOST_FARM_DAYS // max(len(sources_of(case, kinds)), 4)
    if not (dates := uncertainty.checkable_dates(case, True, most, kinds)):
        return ()
    return tuple(uncertainty.coverage_records(case, LEARNED_KINDS, ASKED_PCT, dates, kinds))


def met_estimates(record: CoverageRecord) -> list[Estimate]:
    """The percentages met, with intervals that take each day as one observation."""
    each = zip(record.inside_h, record.hours, strict=True)
    return [ratio_estimate(inside, hours).times(100) for inside, hours in each]
