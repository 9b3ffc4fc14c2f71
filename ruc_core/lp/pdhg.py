"""The steps of the primal-dual hybrid gradient method (PDHG) for an LP.

A step prices the rows at y, moves x against its reduced costs, and moves y by what the rows then
lack: two products with the matrix, and no factorisation (Chambolle and Pock, 2011). The restarts
and the primal weight follow PDLP (Applegate and others, 2021). The averaging of each step's
reflection with an anchor is Halpern's, as in Lu and Yang (2024).
"""

import copy
import math
from typing import Any

import numpy as np
from scipy import sparse

from ruc_core.arrays import Floats
from ruc_core.lp.reduction import Reduced

STEPS_PER_CHECK = 50
_FAST: Any = np.float32  # memory traffic is the limit; the bound is worked out in double precision
_STEP = 0.998  # the scaled matrix has a norm of at most 1
# Restart once the error has fallen this far, or less far and now rises, or has had long enough.
_FALLEN, _STALLED, _LONG = 0.2, 0.8, 0.36


class Scaled:
    """A model's numbers, with each row and column multiplied by a factor of its own."""

    def __init__(self, model: Reduced, size: Floats) -> None:
        self.model = model
        self.by_row, self.by_column = by_row, by_column = _scales(model, size)
        matrix = sparse.diags_array(by_row) @ model.matrix @ sparse.diags_array(by_column)
        indices, starts = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
        self.matrix = sparse.csr_array((matrix.data.astype(_FAST), indices, starts), matrix.shape)
        self.transposed = self.matrix.T.tocsr()
        self.cost = (model.cost * by_column).astype(_FAST)
        self.sides = [(side * by_row).astype(_FAST) for side in (model.row_low, model.row_high)]

    @property
    def first_weight(self) -> float:
        sides = np.abs(np.nan_to_num(self.sides, posinf=0.0, neginf=0.0)).max(axis=0)
        return (_norm(self.cost) or 1) / (_norm(sides) or 1)


class Walk:
    """The steps on a `model`, which is the scaled one with narrower bounds.

    Its `weight` is how much larger the prices are than the values, and balances their step sizes.
    """

    def __init__(
        self, scaled: Scaled, model: Reduced, values: Floats, prices: Floats, weight: float | None
    ) -> None:
        self._scaled, self.model, self.weight = scaled, model, weight or scaled.first_weight
        self._ends = [(end / scaled.by_column).astype(_FAST) for end in (model.low, model.high)]
        self._x = np.clip((values / scaled.by_column).astype(_FAST), *self._ends)
        self._y = (prices / scaled.by_row).astype(_FAST)
        self._steps = 0
        self._restart()

    def is_of(self, scaled: Scaled, model: Reduced) -> bool:
        own = self.model
        return (
            scaled is self._scaled
            and np.array_equal(own.low, model.low)
            and np.array_equal(own.high, model.high)
        )

    def copy(self) -> "Walk":
        return copy.copy(self)  # a step makes new arrays, and never changes the old

    def point(self) -> tuple[Floats, Floats]:
        """The model's values and prices."""
        return self._x * self._scaled.by_column, self._y * self._scaled.by_row

    def _restart(self) -> None:
        self._anchor = self._from = self._x, self._y
        self._since, self._first_error, self._last_error = 0, math.inf, math.inf

    def advance(self) -> None:
        if not self._since:
            self._first_error = self._error(*self._step())
        for _ in range(STEPS_PER_CHECK - 1):
            self._step()
        error, first = self._error(*self._step()), self._first_error
        stalled = self._last_error < error < _STALLED * first
        self._last_error = error
        if error < _FALLEN * first or stalled or self._since > _LONG * self._steps:
            moved_x, moved_y = _norm(self._x - self._anchor[0]), _norm(self._y - self._anchor[1])
            if moved_x > 1e-9 and moved_y > 1e-9:
                self.weight = min(math.sqrt(self.weight * moved_y / moved_x), 1e12)
            self._restart()

    def _step(self) -> tuple[Floats, Floats]:
        """Returns the values and prices that it set out from."""
        (x, y), tau, sigma = self._from, _STEP / self.weight, _STEP * self.weight
        # x⁺ = clip(x − τ·(c − Aᵀy))
        self._x = _clip(x + tau * (self._scaled.transposed @ y - self._scaled.cost), *self._ends)
        reflected = 2 * self._x - x
        # y⁺ = σ·(clip(v) − v), where v = A·(2x⁺ − x) − y/σ
        activity = self._scaled.matrix @ reflected - y / sigma
        self._y = sigma * (_clip(activity, *self._scaled.sides) - activity)
        # The next point is (k·(2z⁺ − z) + anchor) / (k + 1), for z = (x, y).
        self._since, self._steps = self._since + 1, self._steps + 1
        share, (anchor_x, anchor_y) = self._since / (self._since + 1), self._anchor
        self._from = (
            anchor_x + share * (reflected - anchor_x),
            anchor_y + share * (2 * self._y - y - anchor_y),
        )
        return x, y

    def _error(self, x: Floats, y: Floats) -> float:
        """The length of the last step, in the norm in which steps never grow."""
        dx, dy = self._x - x, self._y - y
        cross = 2 * _STEP * float((dy * (self._scaled.matrix @ dx)).sum())
        return math.sqrt(
            max(self.weight * _norm(dx) ** 2 + _norm(dy) ** 2 / self.weight + cross, 0)
        )


def _clip(values: Floats, low: Floats, high: Floats) -> Floats:
    clipped = np.maximum(values, low)  # much faster than np.clip
    return np.minimum(clipped, high, out=clipped)


def _norm(values: Floats) -> float:
    return math.sqrt(np.square(values, dtype=float).sum())


def _scales(model: Reduced, size: Floats) -> tuple[Floats, Floats]:
    """Factors for the rows and the columns, from how far each value and each price may move.

    A value may move by its range, so that MW and on/off weigh alike. A row's price moves further
    the larger the units in it: without that, small units' prices swing and spoil the bound. For
    any such guesses, these factors leave a norm of at most 1 (Pock and Chambolle, 2011).
    """
    entries, (rows, columns) = model.matrix.tocoo(), model.matrix.shape
    row, column, coef = entries.row, entries.col, np.abs(entries.data)

    def inverse(values: np.ndarray) -> Floats:
        return 1 / np.where(values > 0, values, 1.0)

    def largest(index: np.ndarray, values: Floats, count: int) -> Floats:
        found = np.zeros(count)
        np.maximum.at(found, index, values)
        return found

    width = np.nan_to_num(model.high - model.low, posinf=0.0)
    per_reach = inverse(largest(row, coef * width[column], rows))
    unbounded_move = inverse(largest(column, coef * per_reach[row], columns))
    value_move = np.where(width > 0, width, unbounded_move)
    price_move = per_reach / np.sqrt(inverse(largest(row, (width * size)[column], rows)))
    return (
        np.sqrt(price_move * inverse(np.bincount(row, coef * value_move[column], rows))),
        np.sqrt(value_move * inverse(np.bincount(column, coef * price_move[row], columns))),
    )
