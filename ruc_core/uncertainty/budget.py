"""One hour of a set with a budget of uncertainty (Bertsimas and Sim, 2004).

A source's *stray* is how far it is from its forecast, as a share of its room on that side: from −1
at its lower bound to 1 at its upper. The sizes of the strays add up to no more than the budget.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats

_ROUNDING_MW = 1e-7
_NO_GAIN = 1e-13  # as a share of the most that the weighted sum can move


@dataclass(frozen=True, eq=False)
class HourBudget:
    """The errors within the rooms and the budget, for which `low ≤ directions @ error ≤ high`.

    The first direction is the total, and any others are principal components.
    """

    forecast_mw: Floats  # [source]
    fall_mw: Floats  # the room below the forecast
    rise_mw: Floats
    budget: float
    directions: Floats  # [bound, source]
    low: Floats  # [bound]
    high: Floats

    def error_mw(self, strays: Floats) -> Floats:
        return np.asarray(strays * np.where(strays > 0, self.rise_mw, self.fall_mw))

    @cached_property
    def can_bind(self) -> Flags:
        """[low or high, bound]: the shared bounds that the budget alone would let a point pass."""
        least, most = (
            (self._greedy(way * self.directions) * self.directions).sum(axis=1) for way in (-1, 1)
        )
        return np.array([least < self.low - _ROUNDING_MW, most > self.high + _ROUNDING_MW])

    def free_to_fall(self, spillable: Flags) -> Flags:
        """The `spillable` sources that no shared bound can keep from falling.

        More of them never hurts, and a rise spends budget, so at the worst point none has risen.
        """
        at_low, at_high = self.can_bind
        held = at_low @ (self.directions > 0) | at_high @ (self.directions < 0)
        return np.asarray(spillable & ~held)

    def extreme(self, weights: Floats) -> Floats:
        """For each [..., source] row, a point that maximises `weights @ point`.

        It keeps the budget and the bounds on the total, but not those on components.
        """
        rows = weights.reshape(int(np.prod(weights.shape[:-1])), len(self.forecast_mw))
        errors = self._greedy(rows)
        for way, most in (-1, -self.low[0]), (1, self.high[0]):
            total = way * self.directions[0]
            if (past := errors @ total > most + _ROUNDING_MW).any():
                errors[past] = self._on_bound(rows[past], errors[past], total, max(most, 0.0))
        return np.asarray(self.forecast_mw + errors.reshape(weights.shape))

    def _greedy(self, weights: Floats) -> Floats:
        """The best [row, source] errors by the budget alone: it goes to those that gain most."""
        whole_mw = np.where(weights > 0, self.rise_mw, -self.fall_mw)
        gain = np.where(whole_mw != 0, weights * whole_mw, -1.0)
        rank = np.argsort(np.argsort(-gain, axis=1, kind="stable"), axis=1)
        return np.asarray(whole_mw * np.clip(self.budget - rank, 0.0, 1.0))

    def _on_bound(self, weights: Floats, past: Floats, total: Floats, most: float) -> Floats:
        """The best errors with `total @ error = most`, given the best that are `past` that bound.

        By Lagrangian relaxation. Two errors are kept, one on each side of the bound. At the price
        on the total that makes them equally good, the greedy errors replace one of them. Once
        those are no better, the mix of the two that lies on the bound is the best.
        """
        within, width_mw = np.zeros(past.shape), self.fall_mw + self.rise_mw
        while True:
            apart = past - within
            price = (weights * apart).sum(axis=1) / (apart @ total)
            priced = weights - price[:, None] * total
            found = self._greedy(priced)
            gain = np.minimum(*((priced * (found - each)).sum(axis=1) for each in (past, within)))
            rounding = _NO_GAIN * ((np.abs(weights) + np.abs(priced)) @ width_mw)
            better, is_past = gain > rounding, found @ total > most + _ROUNDING_MW
            if not better.any():
                share = np.maximum(most - within @ total, 0.0) / (apart @ total)
                return np.asarray(within + share[:, None] * apart)
            past = np.where((better & is_past)[:, None], found, past)
            within = np.where((better & ~is_past)[:, None], found, within)
