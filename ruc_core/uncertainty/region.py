"""A part of one hour's set, in the form in which a search can bound it and split it."""

from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.uncertainty.budget import HourBudget
from ruc_core.uncertainty.wind_set import SAME_POINT_MW, WindSet


@dataclass(frozen=True, eq=False)
class Region:
    """The points `origin_mw + z @ steps_mw`, for 0 ≤ z ≤ 1 and `low ≤ sums @ z ≤ high`.

    Usually each coordinate of z raises one source from its lower bound to its upper, and the first
    sum is the total. Nothing relies on that: a source may have one coordinate for a rise and
    another for a fall, under a sum that is a budget.
    """

    origin_mw: Floats  # [source]
    steps_mw: Floats  # [coordinate, source]
    sums: Floats  # [sum, coordinate]
    low: Floats  # [sum]
    high: Floats

    @classmethod
    def of_point(cls, point_mw: Floats) -> "Region":
        no_steps, no_bounds = np.zeros((0, len(point_mw))), np.zeros(0)
        return cls(point_mw, no_steps, np.zeros((0, 0)), no_bounds, no_bounds)

    @property
    def coordinates(self) -> int:
        return len(self.steps_mw)

    def point_mw(self, z: Floats) -> Floats:
        return np.asarray(self.origin_mw + z @ self.steps_mw)

    def most(self, weights: Floats) -> Floats:
        """For each [row, coordinate] row, a bound on `weights @ z`. With one sum, it is reached."""
        most = np.maximum(weights, 0.0).sum(axis=1)
        for each, low, high in zip(self.sums, self.low, self.high, strict=True):
            if each.any():
                most = np.minimum(most, _knapsack(weights, each, low, high))
        return np.asarray(most)

    def split(self, direction: Floats, at: float) -> list["Region"]:
        """The parts in which `direction @ z` is at most `at`, and at least."""
        sums = np.vstack([self.sums, direction])
        least, most = np.minimum(direction, 0.0).sum(), np.maximum(direction, 0.0).sum()
        return [
            replace(self, sums=sums, low=np.append(self.low, low), high=np.append(self.high, high))
            for low, high in ((least, at), (at, most))
        ]


def regions(wind_set: WindSet, hour: int, spillable: Flags) -> list[Region]:
    """Regions of an hour's set that together hold its worst point.

    More of a `spillable` source never hurts. So at the worst point they are all at their lower
    bounds, unless the total is at its own. With a budget, none has risen unless it is.
    """
    if wind_set.budget is not None:
        return _within_budget(wind_set.budget_hours[hour], spillable)
    low, room = wind_set.low_mw[hour], wind_set.high_mw[hour] - wind_set.low_mw[hour]
    directions, least, most = (part[hour] for part in wind_set.shared_bounds)
    at_low = directions @ (low - wind_set.forecast_mw[hour])
    least, most, tied = least - at_low, most - at_low, wind_set.tied

    def moving(sources: Flags, most: Floats) -> Region:
        steps_mw = np.diag(room)[sources & (room > SAME_POINT_MW)]
        sums = directions @ steps_mw.T
        # Rounding must not leave it empty.
        reached = np.minimum(least, np.maximum(sums, 0.0).sum(axis=1))
        return Region(low, steps_mw, sums, reached, np.maximum(most, np.minimum(sums, 0.0).sum(1)))

    if wind_set.axes is not None or not (spillable & tied).any():
        return [moving(tied | ~spillable, most)]
    none_raised, lowest_total = moving(~spillable, most), moving(tied | ~spillable, least)
    if least[0] <= SAME_POINT_MW:
        return [none_raised]
    others_can_reach_it = room @ (tied & ~spillable) > least[0]
    return [lowest_total, none_raised] if others_can_reach_it else [lowest_total]


def _within_budget(hour: HourBudget, spillable: Flags) -> list[Region]:
    """A source has a coordinate for its fall and one for its rise, and their sum is the budget.

    A source that does both spends more than it needs to, and so the point is still in the set.
    """
    binding = hour.can_bind.any(axis=0)

    def moving(may_rise: Flags, high: Floats) -> Region:
        steps_mw = np.vstack([np.diag(-hour.fall_mw), np.diag(hour.rise_mw * may_rise)])
        steps_mw = steps_mw[steps_mw.any(axis=1)]
        sums = np.vstack([np.ones(len(steps_mw)), hour.directions[binding] @ steps_mw.T])
        bounds = np.append(0.0, hour.low[binding]), np.append(hour.budget, high[binding])
        return Region(hour.forecast_mw, steps_mw, sums, *bounds)

    free = hour.free_to_fall(spillable)
    if len(hour.directions) > 1 or (free == spillable).all():
        return [moving(~free, hour.high)]
    return [moving(~free, hour.low), moving(~spillable, hour.high)]


def _knapsack(weights: Floats, sizes: Floats, low: float, high: float) -> Floats:
    """The most of each row's `weights @ z`, for 0 ≤ z ≤ 1 and `low ≤ sizes @ z ≤ high`.

    Any price on the sum gives a bound, by duality. Dantzig's greedy order finds the best price.
    """
    counted = sizes != 0
    ratio = weights[:, counted] / sizes[counted]
    order = np.argsort(ratio, axis=1)
    prices = np.take_along_axis(ratio, order, axis=1)
    # The sum that is chosen at just above each of those prices.
    chosen = np.maximum(sizes, 0.0).sum() - np.cumsum(np.abs(sizes[counted])[order], axis=1)
    rows, last = np.arange(len(weights)), prices.shape[1] - 1
    on_high = np.maximum(prices[rows, np.minimum((chosen > high).sum(axis=1), last)], 0.0)
    on_low = np.minimum(prices[rows, np.minimum((chosen > low).sum(axis=1), last)], 0.0)
    gains = np.maximum(weights - (on_high + on_low)[:, None] * sizes, 0.0).sum(axis=1)
    return np.asarray(gains + on_high * high + on_low * low)
