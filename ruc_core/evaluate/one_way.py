"""A store, or a cable, runs one way at a time. An LP would run it both ways to burn a surplus."""

import numpy as np

from ruc_core.arrays import Ints
from ruc_core.evaluate.branching import Branch, Searched, branch_and_bound, solve_within
from ruc_core.lp import Linear, LpSolution
from ruc_core.validation import NodalBalance

_BURN_MW = 1e-6
_CLOSE = 1e-9
_LPS_FOR_FIRST = 100


class OneWay:
    """Each pair of [hour, item] variables are the two directions of something that has losses."""

    def __init__(self, balance: NodalBalance, pairs: list[tuple[Linear, Linear]]) -> None:
        self._balance = balance
        ways = (Linear.join(way).column.ravel() for way in zip(*pairs, strict=True))
        self._columns: Ints = np.column_stack(list(ways))  # [pair, direction]

    def solve(self, lps: int) -> Searched:
        """The best dispatch found that burns nothing, and a bound on the best there is.

        Each pair that runs both ways is first given the direction that it leans to. Up to `lps`
        more LPs then search the other directions.
        """
        if (relaxed := self._balance.solve()) is None:
            return Searched(None, np.inf)
        best: LpSolution | None = relaxed
        closed: tuple[Branch, ...] = ()
        while best is not None and len(burning := self._burning(best)):
            closed += tuple(self._closing(lesser) for lesser, _ in burning.tolist())
            best = solve_within(self._balance, closed)
        known = Searched(best, relaxed.objective)
        if not closed:
            return known
        most = max(lps, _LPS_FOR_FIRST)
        return branch_and_bound(
            self._balance, self._split, known, close=_CLOSE, lps=lps, lps_for_first=most
        )

    def _burning(self, found: LpSolution) -> Ints:
        """For each pair that runs both ways, the columns of its lesser and its greater flow."""
        mw = found.values[self._columns]
        ordered = np.take_along_axis(self._columns, np.argsort(mw, axis=1, kind="stable"), axis=1)
        return np.asarray(ordered[mw.min(axis=1) > _BURN_MW])

    def _split(self, found: LpSolution) -> tuple[Branch, Branch] | None:
        if not len(burning := self._burning(found)):
            return None
        lesser, greater = burning[0].tolist()
        return self._closing(lesser), self._closing(greater)

    def _closing(self, column: int) -> Branch:
        return Branch(column, high=self._balance.program.low[column])
