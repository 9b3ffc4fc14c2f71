"""A short best-first branch and bound on a few weighty counts. It lifts the bound quickly."""

import copy
import heapq
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.lp import Lp, Point, Program
from ruc_core.solver.dive import Counts

_FIRST_SPLITS, _FIRST_TRIES = 3, 4  # the first splits matter most, so they try more new counts
_RISES = 1e-6, 5e-4  # shares of the objective; any less counts as the first, any more as the second


@dataclass(order=True)
class Leaf:
    """The schedules whose counts are within these bounds, and their relaxation's optimum."""

    bound: float
    low: Floats = field(compare=False)
    high: Floats = field(compare=False)
    point: Point = field(compare=False)
    visited: bool = field(default=False, compare=False)


class Tree:
    """Every schedule is in some leaf, so the lowest leaf is a proven bound.

    It has its own copy of the program, so it can grow in one thread while the search uses another.
    `make_lp` is given that copy, and a function that says when to stop.

    It splits the weightiest count, or if it `learns`, the better of two: the weightiest that it has
    not tried, and the one that has gained most (reliability branching; Achterberg et al., 2005).
    """

    def __init__(
        self,
        program: Program,
        root: Point,
        counts: Counts,
        make_lp: Callable[[Program, Callable[[], bool]], Lp],
        learns: bool = False,
    ) -> None:
        self._learns = learns
        self._gains: dict[int, float] = {}  # for each column, what its last split was worth
        self._counts, self.columns = counts, counts.columns
        self.abandoned = threading.Event()  # interrupts `grow`
        self._lp = make_lp(copy.deepcopy(program), self.abandoned.is_set)
        low, high = program.low[self.columns], program.high[self.columns]
        self._leaves = [Leaf(root.bound, low, high, root, visited=True)]
        self.bounds = [root.bound]  # after each split

    def follow(self, program: Program) -> None:
        """Take in what the program has gained."""
        self._lp.program = copy.deepcopy(program)

    def grow(self, splits: int, enough: Callable[[], float]) -> None:
        """Split so many leaves, unless the bound reaches `enough` first."""
        for _ in range(splits):
            if self.bounds[-1] >= enough() or not self._split():
                return
            self.bounds.append(self._leaves[0].bound if self._leaves else math.inf)

    def _split(self) -> bool:
        """Split the lowest leaf in two. False if there is none, or its counts are all integral."""
        if not self._leaves:
            return False
        leaf = self._leaves[0]
        if not (spells := self._counts.spells(leaf.point.values, self._lp.tolerance)):
            return False
        columns = self._worth_trying([int(each[len(each) // 2]) for each, _ in spells], leaf)
        halves = {column: self._halves(leaf, column) for column in columns}
        best = max(columns, key=lambda column: self._expected_gain(leaf, column))
        heapq.heappop(self._leaves)
        for half in halves[best]:
            heapq.heappush(self._leaves, half)
        return True

    def _worth_trying(self, columns: list[int], leaf: Leaf) -> list[int]:
        if not self._learns:
            return columns[:1]
        tried = [column for column in columns if column in self._gains]
        tried.sort(key=lambda column: -self._expected_gain(leaf, column))
        new = _FIRST_TRIES if len(self.bounds) <= _FIRST_SPLITS else 1
        return [column for column in columns if column not in self._gains][:new] + tried[:1]

    def _expected_gain(self, leaf: Leaf, column: int) -> float:
        part = leaf.point.values[column] % 1
        return float(self._gains[column] * part * (1 - part))

    def _halves(self, leaf: Leaf, column: int) -> list[Leaf]:
        """Those that have a solution. The product of their rises is noted as the column's gain."""
        program, split = self._lp.program, self.columns == column
        below, part = divmod(leaf.point.values[column], 1)
        fewer, more = np.where(split, below, leaf.high), np.where(split, below + 1, leaf.low)
        halves, gain, scale = [], 1 / (part * (1 - part)), max(abs(leaf.point.objective), 1.0)
        for low, high in ((leaf.low, fewer), (more, leaf.high)):
            with program.trial():
                program.low[self.columns], program.high[self.columns] = low, high
                if (found := self._lp.solve(leaf.point)) is not None:
                    halves.append(Leaf(max(found.bound, leaf.bound), low, high, found))
            rise = math.inf if found is None else found.objective - leaf.point.objective
            gain *= np.clip(rise / scale, *_RISES)
        self._gains[column] = gain
        return halves

    def visit(self) -> Leaf | None:
        """The lowest leaf that this has not returned before."""
        leaf = min((leaf for leaf in self._leaves if not leaf.visited), default=None)
        if leaf is not None:
            leaf.visited = True
        return leaf
