"""A large relaxation solved roughly, in time that grows only as its size does."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.lp.dual_bound import dual_bound
from ruc_core.lp.pdhg import STEPS_PER_CHECK, Scaled, Walk
from ruc_core.lp.program import Program
from ruc_core.lp.reduction import Reduced, reduce
from ruc_core.lp.warm import Interrupted


@dataclass(frozen=True, eq=False)
class Estimate:
    """`values` only nearly meet the rows, so `objective` proves nothing. `bound` is proven.

    The objective is the Lagrangian: the values' cost, with what they lack in each row at its
    price. Its error is the product of the errors in the values and in the prices, and so is small.
    """

    objective: float
    bound: float
    values: Floats
    prices: Floats
    walk: Walk


class FirstOrderLp:
    """Follows the program's growth, and bounds within those that it has now. Costs may not change.

    `size` says how much one unit of a variable matters, where that is not 1: a unit's on/off
    matters as much as its MW.
    """

    tolerance = 0.02  # how far its values may be from a bound that they would reach in the end

    def __init__(
        self,
        program: Program,
        size: Floats,
        steps: int,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.program, self._size, self.steps, self._should_stop = program, size, steps, should_stop
        self._widest = program.low.copy(), program.high.copy()
        self._scaled: Scaled | None = None
        self._shape = -1, -1

    def solve(self, start: Estimate | None = None, ceiling: float = math.inf) -> Estimate | None:
        """So many more `steps` from `start`, which is left as it was.

        None if the bounds alone show that there is no solution, or if it is above `ceiling`.
        """
        if (walk := self._walk_from(start)) is None:
            return None
        for _ in range(0, self.steps, STEPS_PER_CHECK):
            if self._should_stop():
                raise Interrupted
            walk.advance()
        model, (values, prices) = walk.model, walk.point()
        if (objective := _lagrangian(model, values, prices)) > ceiling:
            return None
        every_price = np.zeros(len(self.program.row_low))
        every_price[model.rows] = prices
        bound = dual_bound(model, prices)
        return Estimate(objective, bound, model.expand(values), every_price, walk)

    def _walk_from(self, start: Estimate | None) -> Walk | None:
        program, (rows, columns) = self.program, self.program.matrix().shape
        if (rows, columns) != self._shape:
            self._shape, self._scaled = (rows, columns), self._rescaled()
        if (scaled := self._scaled) is None:
            return None
        model = scaled.model
        low = np.maximum(model.low, program.low[model.columns])
        high = np.minimum(model.high, program.high[model.columns])
        if (low > high + 1e-6).any():
            return None
        within = replace(model, low=low, high=np.maximum(low, high))
        if start is None:
            return Walk(scaled, within, np.zeros(len(low)), np.zeros(len(model.rows)), None)
        if start.walk.is_of(scaled, within):
            return start.walk.copy()
        values = np.pad(start.values, (0, columns - len(start.values)))[model.columns]
        prices = np.pad(start.prices, (0, rows - len(start.prices)))[model.rows]
        return Walk(scaled, within, values, prices, start.walk.weight)

    def _rescaled(self) -> Scaled | None:
        program, (low, high) = self.program, self._widest
        low, high = (
            np.append(low, program.low[len(low) :]),
            np.append(high, program.high[len(high) :]),
        )
        if (model := reduce(program, low, high, np.zeros(len(low), dtype=bool))) is None:
            return None
        size = np.pad(self._size, (0, len(low) - len(self._size)), constant_values=1.0)
        return Scaled(_boxed(model), size[model.columns])


def _lagrangian(model: Reduced, values: Floats, prices: Floats) -> float:
    activity, side = model.matrix @ values, np.where(prices > 0, model.row_low, model.row_high)
    lacking = np.where(np.isfinite(side), side, activity) - activity
    return float(model.cost @ values + prices @ lacking) + model.offset


def _boxed(model: Reduced) -> Reduced:
    """With bounds on each unbounded column that an equation defines from bounded ones."""
    unbounded = np.isinf(model.high - model.low)
    rows = np.flatnonzero(model.row_low == model.row_high)
    matrix = model.matrix[rows]
    rows, matrix = (part[(matrix != 0) @ unbounded.astype(int) == 1] for part in (rows, matrix))
    ends = np.where(unbounded, 0.0, [model.low, model.high])
    middle, reach = matrix @ ends.mean(axis=0), abs(matrix) @ (ends[1] - ends[0]) / 2
    # a·x = side − the rest, and the rest is within middle ± reach.
    entries = matrix.tocoo()
    row, column, coef = (
        part[unbounded[entries.col]] for part in (entries.row, entries.col, entries.data)
    )
    centre, radius = (model.row_low[rows] - middle)[row] / coef, reach[row] / np.abs(coef) + 1e-6
    low, high = model.low.copy(), model.high.copy()
    low[column] = np.maximum(low[column], centre - radius)
    high[column] = np.maximum(np.minimum(high[column], centre + radius), low[column])
    return replace(model, low=low, high=high)
