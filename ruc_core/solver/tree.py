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
    """

    def __init__(
        self,
        program: Program,
        root: Point,
        counts: Counts,
        make_lp: Callable[[Program, Callable[[], bool]], Lp],
    ) -> None:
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
        leaf, program = self._leaves[0], self._lp.program
        if not (spells := self._counts.spells(leaf.point.values, self._lp.tolerance)):
            return False
        middle = self.columns == spells[0].columns[len(spells[0].columns) // 2]
        below = math.floor(spells[0].value)
        fewer, more = np.where(middle, below, leaf.high), np.where(middle, below + 1, leaf.low)
        halves = []
        for low, high in ((leaf.low, fewer), (more, leaf.high)):
            with program.trial():
                program.low[self.columns], program.high[self.columns] = low, high
                if (found := self._lp.solve(leaf.point)) is not None:
                    halves.append(Leaf(max(found.bound, leaf.bound), low, high, found))
        heapq.heappop(self._leaves)
        for half in halves:
            heapq.heappush(self._leaves, half)
        return True

    def visit(self) -> Leaf | None:
        """The lowest leaf that this has not returned before."""
        leaf = min((leaf for leaf in self._leaves if not leaf.visited), default=None)
        if leaf is not None:
            leaf.visited = True
        return leaf
