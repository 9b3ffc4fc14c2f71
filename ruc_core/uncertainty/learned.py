"""Wind sets learned from past forecast errors, calibrated to a coverage.

Coverage is the share of hours whose actual means meet every bound of the set at once. With solar
or load among the sources, the total is the net load, negated. All bounds are quantiles tied to one
tail probability. Each past hour is predicted by a model that did not learn from it, which gives
the largest tail at which that hour would have been inside; the tail used is the one that lets in
the share of those hours that was asked for.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ruc_core import text
from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import WIND_ALONE, Case, Day, SourceKind, UncertainSource, sources_of
from ruc_core.errors import InputError
from ruc_core.uncertainty.day_sources import DaySources
from ruc_core.uncertainty.history import History
from ruc_core.uncertainty.pca import ComponentBounds, Components, hourly_axes
from ruc_core.uncertainty.predict import Clues, Prediction, predict, to_angle, to_mw
from ruc_core.uncertainty.wind_set import WindSet, shared

DEFAULT_COVERAGE = 98.0  # the cheapest on the tuning days; see docs/results/backtest.md
FEWEST_DAYS = 14
FOLDS, BLOCK_H = 4, 48  # blocks, because an hour's neighbours would give its error away
_LOAD_ROOM, _SOLAR_ROOM = 0.5, 0.25  # how far a source with no capacity may pass its record


@dataclass(frozen=True, eq=False)
class _Outlook:
    """Predictions for some hours. A series is a source or, last, the total."""

    forecast_mw: Floats  # [hour, series]
    floor_mw: Floats  # [series]; each lies from here to `span_mw` higher
    span_mw: Floats
    predictions: list[Prediction]

    def quantiles_mw(self, probability: Floats | float) -> Floats:
        each = zip(
            self.predictions, np.broadcast_to(probability, len(self.predictions)), strict=True
        )
        angles = np.column_stack([prediction.quantile(at) for prediction, at in each])
        return self.floor_mw + to_mw(angles, self.span_mw)

    def bounds_mw(self, tails: Floats) -> tuple[Floats, Floats]:
        low = np.minimum(self.quantiles_mw(tails), self.forecast_mw)
        return low, np.maximum(self.quantiles_mw(1 - tails), self.forecast_mw)

    def tails(self, actual_mw: Floats) -> Floats:
        """[hour, series]: the largest tail at which `bounds_mw` lets the actual in."""
        above_mw = actual_mw - self.floor_mw
        each = zip(self.predictions, to_angle(above_mw, self.span_mw).T, strict=True)
        below = np.column_stack([prediction.probability(angle) for prediction, angle in each])
        tails = np.where(actual_mw < self.forecast_mw, below, 1 - below)
        tails = np.where(above_mw > self.span_mw, 0.0, tails)
        return np.where(np.abs(actual_mw - self.forecast_mw) < 1e-6, np.inf, tails)

    def components(self, axes: Floats) -> Components:
        error = self.quantiles_mw(0.5) - self.forecast_mw
        spread = self.quantiles_mw(0.9) - self.quantiles_mw(0.1)
        return Components.expect(axes, error[:, :-1], spread[:, :-1])


class LearnedWind:
    """What the past says about one day's sources; `at` turns it into a set of any coverage.

    Raises InputError when too few actuals come before the day.
    """

    def __init__(self, day: Day, kinds: tuple[SourceKind, ...] = WIND_ALONE) -> None:
        self._day, self._history = day, (history := History.before(day, kinds))
        _require_history(day, history, kinds)
        sources, self._sources = DaySources(day, kinds), sources_of(day.case, kinds)
        self._forecast_mw = sources.forecast_mw[:, sources.are(*kinds)]
        self._ceiling_mw = np.where(self._night, 0.0, sources.ceiling_mw[:, sources.are(*kinds)])
        known = np.flatnonzero(history.known)
        fold = np.arange(len(known))[::-1] // (BLOCK_H * history.per_hour) % FOLDS
        folds = [known[fold == number] for number in range(FOLDS)]
        planned = len(history.known) + np.arange(day.hours)
        *held_out, self._today = self._outlooks([*folds, planned])
        self._checks = list(zip(held_out, folds, strict=True))
        actual = _with_total(history.actual_mw)
        tails = np.concatenate([outlook.tails(actual[rows]) for outlook, rows in self._checks])
        self._own_tails, self._total_tails = tails[:, :-1].min(axis=1), tails[:, -1]

    @property
    def _night(self) -> Flags:
        """[hour, source]: no sun is forecast, and none has shone at that time in recent days."""
        per_day = self._history.per_day
        recent = self._history.actual_mw[-FEWEST_DAYS * per_day :].reshape(FEWEST_DAYS, per_day, -1)
        dark = ~(recent > 0).any(axis=0) & (recent == 0).any(axis=0)
        solar = np.array([source.kind is SourceKind.SOLAR for source in self._sources])
        time_of_day = np.arange(self._day.hours) % per_day
        return np.asarray(solar & (self._forecast_mw == 0) & dark[time_of_day])

    def at(self, coverage_pct: float, pca: bool = False) -> WindSet:
        """A set of the sources that were learned, and no others."""
        count, kinds = len(self._sources), [source.kind for source in self._sources]
        others = np.minimum(self._own_tails, self._pca.past_tails) if pca else self._own_tails
        # The total decides most of a plan's cost. The other bounds share twice its allowance.
        share = min(2 / (2 * count if pca else count), 1.0)
        inside_to = np.minimum(self._total_tails, others / share)
        tail = np.quantile(inside_to, 1 - coverage_pct / 100, method="lower")
        tails = np.minimum(tail * np.append(np.full(count, share), 1.0), 1.0)
        low, high = self._today.bounds_mw(tails)
        beyond_wind = tuple(kind for kind in kinds if kind is not SourceKind.WIND)
        learned = f" for {text.listing(list(dict.fromkeys(kinds)))}" * bool(beyond_wind)
        noun = self._day.case.settings.step_noun
        label = f"learned{learned}{' with PCA' * pca}, to hold {coverage_pct:g}% of {noun}s"
        own = low[:, :-1], np.minimum(high[:, :-1], self._ceiling_mw)
        box = WindSet.of(label, self._forecast_mw, *own, low[:, -1], high[:, -1])
        box = replace(box, others=beyond_wind)
        return self._pca.cut(box, tails[0]) if pca else box

    def quantile_mw(self, probability: float) -> Floats:
        """[hour, source]: a point whose total is that quantile of each hour's total.

        Each source starts from its own quantile, and they share the difference by their room.
        """
        today = self._today
        each, floor = today.quantiles_mw(probability), today.floor_mw[:-1]
        top = floor + today.span_mw[:-1]
        if any(source.kind is not SourceKind.WIND for source in self._sources):
            # A source's range says little of how far it moves: the sun does not rise at night.
            floor = np.minimum(today.quantiles_mw(0.001), each)[:, :-1]
            top = np.minimum(np.maximum(today.quantiles_mw(0.999), each)[:, :-1], self._ceiling_mw)
        own = np.minimum(each[:, :-1], top)
        more = each[:, -1:] - own.sum(axis=1, keepdims=True)
        point = own + shared(more, np.maximum(np.where(more < 0, own - floor, top - own), 0.0))
        return np.asarray(np.clip(point, today.floor_mw[:-1], self._ceiling_mw))

    def _outlooks(self, parts: list[Ints]) -> list[_Outlook]:
        """For each part's rows, an outlook learned from the known past rows outside that part."""
        history = self._history
        forecast = np.concatenate([history.forecast_mw, self._forecast_mw])
        seen = np.concatenate([forecast, history.actual_mw[history.known]])
        ends = np.array([_range_mw(*each) for each in zip(self._sources, seen.T, strict=True)])
        floor, span = _with_total(ends[:, 0]), _with_total(ends[:, 1] - ends[:, 0])
        forecast = _with_total(forecast)
        expected = to_angle(forecast - floor, span)
        actual = to_angle(_with_total(history.actual_mw) - floor, span)
        readings = to_angle(_with_total(history.steps_mw[:, -1]) - floor, span)
        taught = [history.known & ~np.isin(np.arange(len(actual)), rows) for rows in parts]
        outlooks = [_Outlook(forecast[rows], floor, span, []) for rows in parts]
        winds = [source.kind is SourceKind.WIND for source in self._sources]
        for series, is_wind in enumerate([*winds, all(winds)]):
            clues = Clues.gather(
                expected[:, series], expected[:, -1], readings[:, series], history.per_hour
            )
            clues = clues if is_wind else clues.with_recent_errors(actual[:, series])
            for outlook, known, rows in zip(outlooks, taught, parts, strict=True):
                outlook.predictions.append(predict(clues, actual[:, series], known, rows, is_wind))
        return outlooks

    @cached_property
    def _pca(self) -> ComponentBounds:
        history, past = self._history, len(self._history.known)
        hour = np.arange(-past, self._day.hours) // history.per_hour % 24
        axes = hourly_axes(history, hour[:past])
        surprises = [
            outlook.components(axes[hour[rows]]).surprise(history.error_mw[rows])
            for outlook, rows in self._checks
        ]
        return ComponentBounds(self._today.components(axes[hour[past:]]), np.concatenate(surprises))


@lru_cache(maxsize=2)
def learned_wind(day: Day, kinds: tuple[SourceKind, ...] = WIND_ALONE) -> LearnedWind:
    """A set and the quantiles of one day are learned once."""
    return LearnedWind(day, kinds)


def learned_set(
    day: Day,
    coverage_pct: float | None = None,
    pca: bool = False,
    kinds: tuple[SourceKind, ...] = WIND_ALONE,
) -> WindSet:
    coverage_pct = DEFAULT_COVERAGE if coverage_pct is None else coverage_pct
    return learned_wind(day, kinds_in(day.case, kinds)).at(coverage_pct, pca)


def kinds_in(case: Case, kinds: tuple[SourceKind, ...]) -> tuple[SourceKind, ...]:
    """Those of the kinds that the case has, if it has any."""
    return tuple(dict.fromkeys(source.kind for source in sources_of(case, kinds))) or kinds


def _range_mw(source: UncertainSource, seen_mw: Floats) -> tuple[float, float]:
    """The least and the most that a source is ever taken to inject."""
    least, most = float(seen_mw.min()), float(seen_mw.max())
    if source.kind is SourceKind.LOAD:
        room = _LOAD_ROOM * max(-least, most)
        return least - room, most + room if most > 0 else 0.0
    if source.capacity_mw < np.inf:
        return 0.0, source.capacity_mw
    return 0.0, most * (1 + _SOLAR_ROOM)


def _with_total(by_source: Floats) -> Floats:
    return np.concatenate([by_source, by_source.sum(axis=-1, keepdims=True)], axis=-1)


def _has_later_day(day: Day, kind: SourceKind) -> bool:
    """Whether the case's last day has enough history before it."""
    last = day.case.day(day.case.dates[-1]) if day.case.dates else day
    return History.before(last, [kind]).known_days >= FEWEST_DAYS


def _require_history(day: Day, history: History, kinds: tuple[SourceKind, ...]) -> None:
    case, found = day.case, history.known_days
    if not sources_of(case, kinds):
        nouns = dict(zip(SourceKind, ("wind farms", "uncertain plants", "load"), strict=True))
        lacks = " or ".join(nouns[kind] for kind in kinds)
        raise InputError(f"{case.name} has no {lacks}, so there is no {kinds[0]} set to learn")
    if found >= FEWEST_DAYS:
        return
    for kind in kinds:
        if (own := History.before(day, [kind]).known_days) >= FEWEST_DAYS:
            continue
        if kind is SourceKind.WIND:
            found = own
            break
        or_later = "choose a later day, " * _has_later_day(day, kind)
        raise InputError(
            f"learning {kind} needs {FEWEST_DAYS} days of its actuals before the day it plans, "
            f"for every area, and {case.name} has {own}. Add them to {kind.actuals} or to "
            f"the history, {or_later}or use a {kind} uncertainty level"
        )
    else:
        raise InputError(
            f"a learned set needs {FEWEST_DAYS} days on which {text.listing(kinds)} are all known "
            f"before the day it plans, and {case.name} has {found}"
        )
    need = f"a learned wind set needs {FEWEST_DAYS} days of actual wind before the day it plans"
    if case.series.wind_actual_mw is None and case.series.wind_history is None:
        raise InputError(
            f"{need}, and {case.name} has none. Add a wind history, or use an uncertainty level"
        )
    later = _has_later_day(day, SourceKind.WIND)
    advice = f" before {day.date}" * bool(day.date)
    advice += ". Choose a later day" if later else ". Add a longer wind history"
    raise InputError(f"{need}, and {case.name} has {found}{advice}, or use an uncertainty level")
