"""A large relaxation solved exactly, by the simplex method on a small part of it.

This is sifting (Bixby et al., 1992). Most choices are held, which leaves a small core. The core's
prices then stand in for the long rows, and without those the whole program falls apart into
pieces that are quick to solve. That gives a proven bound, and shows which choices to set free.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.lp.dual_bound import dual_bound
from ruc_core.lp.elastic_core import ElasticCore, Reached
from ruc_core.lp.program import Program
from ruc_core.lp.reduction import unreduced
from ruc_core.lp.warm import WarmLp

# Shares of the objective.
_PRECISION = 2e-5  # a smaller gain is not worth a look at the held choices
_DEAREST = 0.01  # what the core pays to break a long row by one

_FAR = 1e9  # stands in for an infinite bound, so that any prices have a cheapest answer
_FEW_ITEMS = 6  # to set free at once
_MILDER, _MILDER_TRIES = 0.25, 5


@dataclass(frozen=True, eq=False)
class Sifted:
    """`checked` is the last solution, this or one that it set out from, to be proven optimal."""

    objective: float
    bound: float
    values: Floats
    reached: Reached | None
    checked: Reached | None


class SiftedLp:
    """Follows all of a program that has a solution with the objective `known`.

    What is dearer than that counts as no solution. At first, the [step, item] columns `choices`
    are held between their whole values in `least` and `most`.
    """

    tolerance = WarmLp.tolerance

    def __init__(
        self,
        program: Program,
        choices: Ints,
        least: Floats,
        most: Floats,
        known: float,
        should_stop: Callable[[], bool],
    ) -> None:
        self.program, self._choices, self._least, self._most = program, choices, least, most
        scale = max(abs(known), 1.0)
        self._precision, self._ceiling = scale * _PRECISION, known + scale * _PRECISION
        self._low, self._high = program.low.copy(), program.high.copy()  # the widest yet
        self._core = ElasticCore(scale * _DEAREST, should_stop)
        self._apart = WarmLp(program, should_stop)
        self._sifts = True

    @contextmanager
    def core_alone(self) -> Iterator[None]:
        """Solves are quicker, but prove nothing. They set free only what their start needs."""
        self._sifts = False
        try:
            yield
        finally:
            self._sifts = True

    def solve(self, start: Sifted | None = None, ceiling: float = math.inf) -> Sifted | None:
        """As `WarmLp.solve`. An answer that is hardly above its `start` has no bound of its own."""
        before, checked = (start.reached, start.checked) if start else (None, None)
        if start is not None:
            self._least, self._most = self._widened(start.values)
        ceiling = min(ceiling, self._ceiling)
        limit, bound = ceiling + self._precision, -math.inf
        while True:
            reached = self._solve_core(before, limit)
            found = None if reached is None else reached.values
            objective = math.inf if reached is None or found is None else reached.objective
            if not self._sifts or (checked and objective <= checked.objective + self._precision):
                if found is None or objective > ceiling:
                    return None
                return Sifted(objective, bound, found, reached, checked)
            prices = self._prices(reached or checked)
            if (apart := self._solve_apart(prices)) is None:
                return None
            if (bound := max(bound, apart.bound)) > ceiling:
                return None
            if objective > bound + self._precision and self._newly_free(apart.values):
                wanted = self._fewer(apart.values, prices, checked)
                self._least, self._most = self._widened(wanted)
            elif found is not None:
                return Sifted(objective, bound, found, reached, reached)
            elif limit == math.inf:  # only rounding errors can keep the core from a solution
                return apart
            else:
                limit = math.inf

    def _solve_core(self, start: Reached | None, ceiling: float) -> Reached | None:
        program, known = self.program, len(self._low)
        self._low = np.minimum(np.append(self._low, program.low[known:]), program.low)
        self._high = np.maximum(np.append(self._high, program.high[known:]), program.high)
        low, high = self._low.copy(), self._high.copy()
        low[self._choices], high[self._choices] = self._least, self._most
        self._core.fit(program, low, high)
        return self._core.solve(program, start, ceiling)

    def _prices(self, reached: Reached | None) -> Floats:
        known = np.zeros(0) if reached is None else reached.prices
        return np.pad(known, (0, len(self.program.row_low) - len(known)))

    def _solve_apart(self, prices: Floats) -> Sifted | None:
        """The whole program with prices in place of its long rows. None if it has no solution."""
        program = self._apart.program = self.program
        is_long, side = self._core.is_long, np.where(prices > 0, program.row_low, program.row_high)
        prices = np.where(is_long & np.isfinite(side), prices, 0.0)
        with program.trial(), program.without(np.flatnonzero(is_long)):
            program.cost -= prices @ program.matrix()
            program.low, program.high = np.clip([program.low, program.high], -_FAR, _FAR)
            if (found := self._apart.solve()) is None:
                return None
        bound = dual_bound(unreduced(program), np.where(is_long, prices, found.duals))
        return Sifted(bound, bound, found.values, None, None)

    def _fewer(self, wanted: Floats, prices: Floats, checked: Reached | None) -> Floats:
        """A core that lacks one item can have prices that call for very many, and would slow it.

        Prices nearer to those that were `checked` call only for the likeliest (Wentges, 1997).
        """
        before = self._prices(checked)
        for _ in range(_MILDER_TRIES):
            if checked is None or self._newly_free(wanted) <= _FEW_ITEMS:
                break
            prices = before + (prices - before) * _MILDER
            apart = self._solve_apart(prices)
            if apart is None or not self._newly_free(apart.values):
                break
            wanted = apart.values
        return wanted

    def _newly_free(self, values: Floats) -> int:
        """How many items would need more room to take these values."""
        least, most = self._widened(values)
        return int(((least < self._least) | (most > self._most)).any(axis=0).sum())

    def _widened(self, values: Floats) -> tuple[Floats, Floats]:
        wanted = values[self._choices]
        least, most = np.floor(wanted + self.tolerance), np.ceil(wanted - self.tolerance)
        return np.minimum(self._least, least), np.maximum(self._most, most)
