"""Random points of a set, which move together across sources and hours as past errors did."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import scipy  # which loads `special` only when it is used

from ruc_core.arrays import Floats
from ruc_core.case import WIND_ALONE, Day, SourceKind, sources_of
from ruc_core.uncertainty.history import History, correlation, normal_scores
from ruc_core.uncertainty.wind_set import WindSet

# Assumed for a case with too few past actuals to measure its own.
DEFAULT_CORRELATION = 0.5
DEFAULT_PERSISTENCE = 0.8  # over an hour
FEWEST_HOURS = 48


@dataclass(frozen=True, eq=False)
class Dependence:
    """How Gaussianised forecast errors correlate: between sources, and with the step before."""

    correlation: Floats  # [source, source]
    persistence: float
    hours: int  # how many it was measured on; 0 for the defaults


def error_dependence(day: Day, kinds: Collection[str] = WIND_ALONE) -> Dependence:
    """Measured on the errors before the day, or the defaults where those are too few."""
    history = History.before(day, kinds)
    known = history.known
    follows = np.diff(np.flatnonzero(known)) == 1
    if follows.sum() < FEWEST_HOURS * history.per_hour - 1 or not np.any(history.error_mw[known]):
        return _assumed(day, kinds)
    scores = normal_scores(history.error_mw[known])
    pairs = np.column_stack([scores[:-1][follows].ravel(), scores[1:][follows].ravel()])
    persistence = float(np.clip(correlation(pairs)[0, 1], -1.0, 1.0))
    return Dependence(correlation(scores), persistence, len(scores) // history.per_hour)


def _assumed(day: Day, kinds: Collection[str]) -> Dependence:
    """Sources of one kind err alike, and the kinds apart. The wind keeps what it has measured."""
    kind = np.array([str(source.kind) for source in sources_of(day.case, kinds)])
    assumed = DEFAULT_CORRELATION * (kind[:, None] == kind)
    np.fill_diagonal(assumed, 1.0)
    farms = int((kind == str(SourceKind.WIND)).sum()) if len(kind) else 0
    if farms in (0, len(kind)):
        return Dependence(assumed, DEFAULT_PERSISTENCE**day.step_h, 0)
    wind = error_dependence(day)
    assumed[:farms, :farms] = wind.correlation
    return replace(wind, correlation=assumed)


def sample_winds(
    day: Day, wind_set: WindSet, count: int, seed: int, by_name: bool = False
) -> Floats:
    """[sample, hour, source], all inside the set. A larger count keeps the earlier samples.

    A source is as likely to be under its forecast as over it, and evenly spread on either side.
    The sources take their random numbers in the case's order or, `by_name`, in their names'.
    """
    dependence = error_dependence(day, wind_set.kinds)
    draws = np.random.default_rng(seed).standard_normal((count, day.hours, len(wind_set.kinds)))
    if by_name:
        names = [source.name for source in sources_of(day.case, wind_set.kinds)]
        draws = draws[..., np.argsort(np.argsort(names))]
    side = 2 * scipy.special.ndtr(_gaussian_errors(dependence, draws)) - 1
    forecast = wind_set.forecast_mw
    error = side * np.where(side < 0, forecast - wind_set.low_mw, wind_set.high_mw - forecast)
    error = error * np.where(wind_set.tied, _share_inside(wind_set, error)[..., None], 1)
    if (budget := wind_set.budget) is not None:
        error = error * (budget / np.maximum(wind_set.budget_spent(error), budget))[..., None]
    return np.asarray(forecast + error)


def _gaussian_errors(dependence: Dependence, draws: Floats) -> Floats:
    """A stationary first-order autoregression with unit variances, from independent draws."""
    values, vectors = np.linalg.eigh(dependence.correlation)
    # The symmetric root is unique, so the samples do not hang on LAPACK's choice of signs.
    root = vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T
    errors = draws @ root
    kept = dependence.persistence
    for hour in range(1, draws.shape[1]):
        errors[:, hour] = kept * errors[:, hour - 1] + np.sqrt(1 - kept**2) * errors[:, hour]
    return errors


def _share_inside(wind_set: WindSet, error_mw: Floats) -> Floats:
    """How much of each [sample, hour] error fits before it meets a bound that sources share."""
    directions, low, high = wind_set.shared_bounds
    moved = np.einsum("tkf,ntf->ntk", directions, error_mw)
    room = np.maximum(np.where(moved < 0, -low, high), 0.0)
    return np.asarray((room / np.maximum(np.abs(moved), 1e-12)).min(axis=-1, initial=1.0))
