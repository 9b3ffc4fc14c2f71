"""What a box leaves open of a program, with long rows that may be broken at a price."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.lp.program import Program
from ruc_core.lp.reduction import reduce
from ruc_core.lp.warm import LpSolution, WarmLp

LONG_ROW = 60  # terms
_CROSSED = 1e-6
_NEW_ROWS = 0.1  # a basis that lacks a larger share of the rows is worse than none


@dataclass(frozen=True, eq=False)
class Reached:
    """Where a solve ended, in the whole program's rows and columns.

    It has no `values` if it ended above its ceiling.
    """

    objective: float
    prices: Floats
    values: Floats | None
    owner: object
    inner: LpSolution | None


class ElasticCore:
    """Follows the program's costs and bounds. `fit` takes in its growth, and a wider box.

    Breaking a long row by one costs `dearest`. So no choice in the box leaves it without prices.
    """

    def __init__(self, dearest: float, should_stop: Callable[[], bool]) -> None:
        self._dearest, self._should_stop = dearest, should_stop
        # The whole program's, in the inner order. Both only grow, so old bases stay of use.
        # The columns −1 − 2·row and −2 − 2·row are a long row's shortfall and excess.
        self._rows: Ints = np.zeros(0, dtype=np.int64)
        self._columns: Ints = np.zeros(0, dtype=np.int64)
        self._fitted_to: Floats = np.zeros(0)
        self._lp: WarmLp | None = None
        self._last: LpSolution | None = None
        self._owner = object()
        self.is_long: Flags = np.zeros(0, dtype=bool)

    def fit(self, program: Program, low: Floats, high: Floats) -> None:
        given = np.concatenate([low, high, program.row_low, program.row_high])
        if np.array_equal(given, self._fitted_to):
            return
        matrix, self._fitted_to, self._lp = program.matrix(), given, None
        self.is_long = np.diff(matrix.indptr) > LONG_ROW
        long = np.flatnonzero(self.is_long)
        with program.without(long):
            reduced = reduce(program, low, high, np.zeros(len(low), dtype=bool))
        if reduced is None:
            return
        self._low, self._high = reduced.expand(reduced.low), reduced.expand(reduced.high)
        self._rows = _joined(self._rows, np.union1d(reduced.rows, long))
        slacks = -1 - np.append(2 * long, 2 * long + 1)
        self._columns = _joined(self._columns, np.append(reduced.columns, slacks))
        self._own = self._columns >= 0
        self._held = self._low.copy()
        self._held[self._columns[self._own]] = 0.0
        self._lp = WarmLp(self._inner_program(program), self._should_stop)

    def _inner_program(self, program: Program) -> Program:
        matrix, inner = program.matrix(), Program()
        rows, columns = matrix.shape
        slacks = sparse.kron(sparse.eye_array(rows), np.array([[1.0, -1.0]]))
        places = np.where(self._own, self._columns, columns - 1 - self._columns)
        open_part = sparse.hstack([matrix, slacks], format="csr")[self._rows][:, places]
        settled = (matrix @ self._held)[self._rows]
        limits = (end[self._rows] - settled for end in (program.row_low, program.row_high))
        inner.variables("open", len(places))
        inner.cost[~self._own] = self._dearest
        inner.add_rows("open", open_part, *limits)
        return inner

    def solve(self, program: Program, start: Reached | None, ceiling: float) -> Reached | None:
        """None if the box is outside the program's bounds."""
        if self._lp is None:
            return None
        low, high = np.maximum(self._low, program.low), np.minimum(self._high, program.high)
        if (low > high + _CROSSED).any():
            return None
        inner, own, columns = self._lp.program, self._own, self._columns[self._own]
        inner.low[own], inner.high[own] = low[columns], np.maximum(low, high)[columns]
        inner.cost[own] = program.cost[columns]
        inner.offset = program.offset + float(program.cost @ self._held)
        basis = self._basis_from(start)
        # Without a basis HiGHS presolves, and then has no prices to give at a ceiling.
        found = self._lp.solve(basis, math.inf if basis is None else ceiling)
        objective, inner_prices = self._lp.reached()
        prices = np.zeros(len(program.row_low))
        prices[self._rows] = inner_prices
        if found is None:
            return Reached(objective, prices, None, self._owner, None)
        self._last, values = found, self._held.copy()
        values[columns] = found.values[own]
        return Reached(found.objective, prices, values, self._owner, found)

    def _basis_from(self, start: Reached | None) -> LpSolution | None:
        given = start.inner if start and start.owner is self._owner else None
        least_rows = (1 - _NEW_ROWS) * len(self._rows)
        known = (each for each in (given, self._last) if each and each.basis.size[0] >= least_rows)
        return next(known, None)


def _joined(old: Ints, wanted: Ints) -> Ints:
    return np.append(old, np.setdiff1d(wanted, old))
