"""Wind sets learned from past forecast errors, calibrated to a coverage.

Coverage is the share of hours whose actual mean wind meets every bound of the set at once. All
bounds are quantiles tied to one tail probability. Each past hour is predicted by a model that did
not learn from it, which gives the largest tail at which that hour would have been inside; the
tail used is the one that lets in the share of those hours that was asked for.
"""

from dataclasses import dataclass, replace

import numpy as np

from ruc_core._arrays import Floats, Ints
from ruc_core._case.case import Day
from ruc_core._errors import InputError
from ruc_core._wind.history import History, capacities_mw
from ruc_core._wind.pca import Components, hourly_axes
from ruc_core._wind.predict import Clues, Prediction, predict, to_angle, to_mw
from ruc_core._wind.wind_set import WindSet

DEFAULT_COVERAGE = 70.0
FEWEST_DAYS = 14
FOLDS, BLOCK_H = 4, 48  # blocks, because an hour's neighbours would give its error away


@dataclass(frozen=True, eq=False)
class _Outlook:
    """Predictions for some hours. A series is a farm or, last, the total."""

    forecast_mw: Floats  # [hour, series]
    capacity_mw: Floats  # [series]
    predictions: list[Prediction]

    def quantiles_mw(self, probability: Floats | float) -> Floats:
        each = zip(
            self.predictions, np.broadcast_to(probability, len(self.predictions)), strict=True
        )
        angles = np.column_stack([prediction.quantile(at) for prediction, at in each])
        return to_mw(angles, self.capacity_mw)

    def bounds_mw(self, tails: Floats) -> tuple[Floats, Floats]:
        low = np.minimum(self.quantiles_mw(tails), self.forecast_mw)
        return low, np.maximum(self.quantiles_mw(1 - tails), self.forecast_mw)

    def tails(self, actual_mw: Floats) -> Floats:
        """[hour, series]: the largest tail at which `bounds_mw` lets the actual in."""
        each = zip(self.predictions, to_angle(actual_mw, self.capacity_mw).T, strict=True)
        below = np.column_stack([prediction.probability(angle) for prediction, angle in each])
        tails = np.where(actual_mw < self.forecast_mw, below, 1 - below)
        tails = np.where(actual_mw > self.capacity_mw, 0.0, tails)
        return np.where(np.abs(actual_mw - self.forecast_mw) < 1e-6, np.inf, tails)

    def components(self, axes: Floats) -> Components:
        error = self.quantiles_mw(0.5) - self.forecast_mw
        spread = self.quantiles_mw(0.9) - self.quantiles_mw(0.1)
        return Components.expect(axes, error[:, :-1], spread[:, :-1])


@dataclass(frozen=True, eq=False)
class LearnedWind:
    """What the past says about one day's wind; `at` turns it into a set of any coverage."""

    _outlook: _Outlook
    _shares: Floats  # [series], each bound's tail as a share of the total's
    _past_tails: Floats  # [past hour], the largest tail of the total at which it was inside
    _components: Components | None = None
    _past_surprises: Floats | None = None  # [past hour, component]

    def at(self, coverage_pct: float) -> WindSet:
        tail = np.quantile(self._past_tails, 1 - coverage_pct / 100, method="lower")
        tails = np.minimum(tail * self._shares, 1.0)
        low, high = self._outlook.bounds_mw(tails)
        label = f"learned, to hold {coverage_pct:g}% of hours"
        forecast = self._outlook.forecast_mw[:, :-1]
        box = WindSet.of(label, forecast, low[:, :-1], high[:, :-1], low[:, -1], high[:, -1])
        if self._components is None or self._past_surprises is None:
            return box
        surprise = np.quantile(self._past_surprises, max(1 - 2 * tails[0], 0.0), axis=0)
        axis_low, axis_high = self._components.bounds_mw(surprise)
        return replace(
            box,
            label=f"learned with PCA, to hold {coverage_pct:g}% of hours",
            axes=self._components.axes,
            axis_low_mw=axis_low,
            axis_high_mw=axis_high,
        )


def learned_set(day: Day, coverage_pct: float | None = None, pca: bool = False) -> WindSet:
    return learn(day, pca).at(DEFAULT_COVERAGE if coverage_pct is None else coverage_pct)


def learn(day: Day, pca: bool = False) -> LearnedWind:
    """Raises InputError when too few actuals come before the day."""
    history = History.before(day)
    _require_history(day, history)
    past, farms = len(history.known), len(day.case.farms)
    known = np.flatnonzero(history.known)
    fold = np.arange(len(known))[::-1] // BLOCK_H % FOLDS
    folds = [known[fold == number] for number in range(FOLDS)]
    *held_out, today = _outlooks(day, history, [*folds, past + np.arange(day.hours)])
    checks = list(zip(held_out, folds, strict=True))
    # The total decides most of a plan's cost. The other bounds share twice its allowance.
    share = min(2 / (farms * (2 if pca else 1)), 1.0)
    shares = np.append(np.full(farms, share), 1.0)
    actual = _with_total(history.actual_mw)
    tails = np.concatenate([outlook.tails(actual[rows]) for outlook, rows in checks])
    inside_to = (tails / shares).min(axis=1)
    if not pca:
        return LearnedWind(today, shares, inside_to)
    hour = np.arange(-past, day.hours) % 24
    axes = hourly_axes(history, hour[:past])
    surprises = np.concatenate(
        [
            look.components(axes[hour[rows]]).surprise(history.error_mw[rows])
            for look, rows in checks
        ]
    )
    inside_to = np.minimum(inside_to, _share_as_large(surprises).min(axis=1) / 2 / share)
    components = today.components(axes[hour[past:]])
    return LearnedWind(today, shares, inside_to, components, surprises)


def _outlooks(day: Day, history: History, parts: list[Ints]) -> list[_Outlook]:
    """For each part's rows, an outlook learned from the known past rows outside that part."""
    capacity = _with_total(capacities_mw(day))
    forecast = _with_total(np.concatenate([history.forecast_mw, day.wind_mw]))
    expected = to_angle(forecast, capacity)
    actual = to_angle(_with_total(history.actual_mw), capacity)
    readings = to_angle(_with_total(history.steps_mw[:, -1]), capacity)
    taught = [history.known & ~np.isin(np.arange(len(actual)), rows) for rows in parts]
    outlooks = [_Outlook(forecast[rows], capacity, []) for rows in parts]
    for series in range(len(capacity)):
        clues = Clues.gather(expected[:, series], expected[:, -1], readings[:, series])
        for outlook, seen, rows in zip(outlooks, taught, parts, strict=True):
            outlook.predictions.append(predict(clues, actual[:, series], seen, rows))
    return outlooks


def _with_total(by_farm: Floats) -> Floats:
    return np.concatenate([by_farm, by_farm.sum(axis=-1, keepdims=True)], axis=-1)


def _share_as_large(values: Floats) -> Floats:
    """For each entry, the share of its column that is at least as large; infinite for a zero."""
    smaller = np.column_stack([np.searchsorted(np.sort(column), column) for column in values.T])
    return np.where(values > 0, 1 - smaller / len(values), np.inf)


def _require_history(day: Day, history: History) -> None:
    case, needed, found = day.case, FEWEST_DAYS * 24, int(history.known.sum())
    if not case.farms:
        raise InputError(f"{case.name} has no wind farms, so there is no wind set to learn")
    if found >= needed:
        return
    need = f"a learned wind set needs {FEWEST_DAYS} days of actual wind before the day it plans"
    if case.series.wind_actual_mw is None and case.series.wind_history is None:
        raise InputError(
            f"{need}, and {case.name} has none. Add a wind history, or use an uncertainty level"
        )
    advice = (
        f" before {day.date}. Choose a later day" if day.date else ". Add a longer wind history"
    )
    raise InputError(
        f"{need}, and {case.name} has {found // 24}{advice}, or use an uncertainty level"
    )
