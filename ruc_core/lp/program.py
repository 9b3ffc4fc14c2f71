"""A minimisation that grows by named blocks of variables and constraints."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ruc_core.arrays import Flags, Floats, Ints, broadcast
from ruc_core.lp.linear import Linear


class Block(NamedTuple):
    """Variables or rows that were added together: one for each entry that is `present`."""

    name: str
    present: Flags
    steps: Sequence[int] | Ints | None = None  # see `Program.labelled`
    items: Sequence[str] | None = None


class Program:
    """Bounds and costs are plain arrays, free to be changed between solves."""

    def __init__(self) -> None:
        self.low: Floats = np.zeros(0)
        self.high: Floats = np.zeros(0)
        self.integer: Flags = np.zeros(0, dtype=bool)
        self.cost: Floats = np.zeros(0)
        self.offset = 0.0
        self.row_low: Floats = np.zeros(0)
        self.row_high: Floats = np.zeros(0)
        self.column_blocks: list[Block] = []
        self.row_blocks: list[Block] = []
        self._labels: tuple[Sequence[int] | Ints | None, Sequence[str] | None] = None, None
        self._pending: list[tuple[Ints, Ints, Floats]] = []
        self._matrix = sparse.csr_array((0, 0))

    def variables(
        self,
        name: str,
        shape: int | tuple[int, ...],
        low: ArrayLike = 0.0,
        high: ArrayLike = np.inf,
        *,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Linear:
        """New variables. An entry outside `where` is the constant zero."""
        present = broadcast(np.asarray(where, dtype=bool), shape)
        count = int(present.sum())
        column = np.zeros(present.shape, dtype=np.int64)
        column[present] = len(self.low) + np.arange(count)
        self.low = np.append(self.low, broadcast(low, shape)[present])
        self.high = np.append(self.high, broadcast(high, shape)[present])
        self.integer = np.append(self.integer, np.full(count, integer))
        self.cost = np.append(self.cost, np.zeros(count))
        self.column_blocks.append(Block(name, present, *self._labels))
        return Linear(column[..., None], present[..., None].astype(float), np.zeros(present.shape))

    def between(
        self, name: str, body: Linear, low: ArrayLike, high: ArrayLike, where: ArrayLike = True
    ) -> Ints:
        """Add `low ≤ body ≤ high`; returns each entry's row, or −1 outside `where`."""
        present = broadcast(np.asarray(where, dtype=bool), body.shape)
        coef, column = body.coef[present], body.column[present]
        rows = np.full(body.shape, -1, dtype=np.int64)
        rows[present] = len(self.row_low) + np.arange(len(coef))
        row, term = np.nonzero(coef)
        self._pending.append((row + len(self.row_low), column[row, term], coef[row, term]))
        self.row_low = np.append(self.row_low, np.subtract(low, body.constant)[present])
        self.row_high = np.append(self.row_high, np.subtract(high, body.constant)[present])
        self.row_blocks.append(Block(name, present, *self._labels))
        return rows

    def add_rows(self, name: str, matrix: sparse.csr_array, low: Floats, high: Floats) -> None:
        """Add `low ≤ matrix @ x ≤ high`."""
        entries = matrix.tocoo()
        self._pending.append((entries.row + len(self.row_low), entries.col, entries.data))
        self.row_low, self.row_high = np.append(self.row_low, low), np.append(self.row_high, high)
        self.row_blocks.append(Block(name, np.ones(len(low), dtype=bool), *self._labels))

    def at_most(
        self, name: str, body: Linear, limit: Linear | ArrayLike, where: ArrayLike = True
    ) -> Ints:
        return self.between(name, body - limit, -np.inf, 0.0, where)

    def at_least(
        self, name: str, body: Linear, limit: Linear | ArrayLike, where: ArrayLike = True
    ) -> Ints:
        return self.between(name, body - limit, 0.0, np.inf, where)

    def equal(
        self, name: str, body: Linear, target: Linear | ArrayLike, where: ArrayLike = True
    ) -> Ints:
        return self.between(name, body - target, 0.0, 0.0, where)

    def bound(self, variables: Linear, low: ArrayLike, high: ArrayLike) -> None:
        """Replace the bounds of variables as `variables()` returned them, or a slice of those."""
        present = variables.coef[..., 0] != 0
        column = variables.column[..., 0][present]
        self.low[column] = broadcast(low, present.shape)[present]
        self.high[column] = broadcast(high, present.shape)[present]

    @contextmanager
    def labelled(
        self, steps: Sequence[int] | Ints | None = None, items: Sequence[str] | None = None
    ) -> Iterator[None]:
        """For the names in an exported model, where blocks are not of every step and item in turn.

        `steps` go with their first axis, and `items` with their last. With both, a block is flat,
        and one step or one item may stand for all.
        """
        outer, self._labels = self._labels, (steps, items)
        try:
            yield
        finally:
            self._labels = outer

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Undo changes to the objective and the variables' bounds on leaving. Additions stay."""
        saved, offset = (self.low.copy(), self.high.copy(), self.cost.copy()), self.offset
        try:
            yield
        finally:
            for array, old in zip((self.low, self.high, self.cost), saved, strict=True):
                array[: len(old)] = old
            self.offset = offset

    @contextmanager
    def without(self, rows: Ints) -> Iterator[None]:
        """These rows bind nothing until the block is left."""
        low, high = self.row_low[rows], self.row_high[rows]
        self.row_low[rows], self.row_high[rows] = -np.inf, np.inf
        try:
            yield
        finally:
            self.row_low[rows], self.row_high[rows] = low, high

    def add_cost(self, cost: Linear) -> None:
        total = cost.sum()
        self.cost = self.cost + np.bincount(total.column, total.coef, len(self.cost))
        self.offset += float(total.constant)

    def minimise(self, cost: Linear) -> None:
        """Replace the objective."""
        self.cost, self.offset = np.zeros(len(self.low)), 0.0
        self.add_cost(cost)

    def matrix(self) -> sparse.csr_array:
        """The coefficients, [row, column]."""
        done, columns = self._matrix.shape[0], len(self.low)
        self._matrix.resize((done, columns))
        if self._pending:
            row, column, coef = (np.concatenate(part) for part in zip(*self._pending, strict=True))
            fresh = sparse.csr_array(
                (coef, (row - done, column)), (len(self.row_low) - done, columns)
            )
            fresh.data[np.abs(fresh.data) < 1e-9] = 0.0
            fresh.eliminate_zeros()
            self._matrix, self._pending = sparse.vstack([self._matrix, fresh], format="csr"), []
        return self._matrix
