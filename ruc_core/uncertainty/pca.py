"""The paper's principal components (1), and bounds on them that make correlation count.

Φ alone only renames the points of a set. Bounding each component cuts off the corners where
farms that usually err together err apart.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.uncertainty.history import History, correlation, normal_scores
from ruc_core.uncertainty.wind_set import WindSet

FEWEST_DAYS_AN_HOUR = 7


def principal_axes(error_mw: Floats) -> Floats:
    """Φᵀ, [component, farm], largest variance first, from [observation, farm] errors.

    The errors are Gaussianised, then given back their spread in MW, so Φ applies to MW.
    """
    spread = error_mw.std(axis=0)
    covariance = correlation(normal_scores(error_mw)) * np.outer(spread, spread)
    axes = np.linalg.eigh(covariance)[1].T[::-1]
    largest = np.take_along_axis(axes, np.abs(axes).argmax(axis=1)[:, None], axis=1)
    return np.asarray(axes * np.sign(largest))


def hourly_axes(history: History, hour_of_day: Ints) -> Floats:
    """[hour of day, component, farm], from every reading within the past hours.

    An hour of the day that was seldom measured takes the axes of all hours together.
    """
    errors = history.steps_mw - history.forecast_mw[:, None]
    axes = []
    for hour in range(24):
        own = history.known & (hour_of_day == hour)
        rows = own if own.sum() >= FEWEST_DAYS_AN_HOUR * history.per_hour else history.known
        axes.append(principal_axes(errors[rows].reshape(-1, errors.shape[-1])))
    return np.array(axes)


@dataclass(frozen=True, eq=False)
class Components:
    """Where each hour's components of `wind − forecast` are expected, and on what scale."""

    axes: Floats  # [hour, component, farm]
    centre_mw: Floats  # [hour, component]
    spread_mw: Floats

    @classmethod
    def expect(cls, axes: Floats, error_mw: Floats, spread_mw: Floats) -> "Components":
        """From each farm's expected error and its spread, both [hour, farm]."""
        spread = np.sqrt(_along(axes**2, spread_mw**2))
        return cls(axes, _along(axes, error_mw), np.maximum(spread, 1e-6))

    def surprise(self, error_mw: Floats) -> Floats:
        """[hour, component]: how many spreads from its centre each component of an error is.

        Zero on the way from the centre to the forecast, which `bounds_mw` always lets in.
        """
        score = _along(self.axes, error_mw)
        off_centre = score - self.centre_mw
        return np.where(score * off_centre > 0, np.abs(off_centre) / self.spread_mw, 0.0)

    def bounds_mw(self, surprise: Floats) -> tuple[Floats, Floats]:
        """The bounds that let in each component up to its [component] surprise."""
        reach = surprise * self.spread_mw
        return np.minimum(self.centre_mw - reach, 0.0), np.maximum(self.centre_mw + reach, 0.0)


@dataclass(frozen=True, eq=False)
class ComponentBounds:
    """A day's components, and the surprises of past hours, whose quantiles bound them."""

    components: Components
    past_surprises: Floats  # [past hour, component]

    @cached_property
    def past_tails(self) -> Floats:
        """For each past hour, the largest tail at which `cut` would have let it in."""
        past = self.past_surprises
        smaller = np.column_stack([np.searchsorted(np.sort(column), column) for column in past.T])
        return np.asarray(np.where(past > 0, (1 - smaller / len(past)) / 2, np.inf).min(axis=1))

    def cut(self, box: WindSet, tail: float) -> WindSet:
        """`box`, less the winds in either `tail` of any component."""
        surprise = np.quantile(self.past_surprises, max(1 - 2 * tail, 0.0), axis=0)
        low, high = self.components.bounds_mw(surprise)
        return replace(box, axes=self.components.axes, axis_low_mw=low, axis_high_mw=high)


def _along(axes: Floats, by_farm: Floats) -> Floats:
    return np.asarray(np.einsum("tkf,tf->tk", axes, by_farm))
