"""The search for a fine gap on a large fleet that has a plan: guided by the sifted relaxation."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property

import numpy as np

from ruc_core.lp import FirstOrderLp, Point, Program, SiftedLp
from ruc_core.solver.dive import Counts
from ruc_core.solver.guided import GuidedSearch


class FineSearch(GuidedSearch):
    """It takes over a plan, and an estimate as its root. The tree is planted at once."""

    _first_splits, _splits, _nearby_every = 16, 5, 1
    _tree_learns = True

    @cached_property
    def _relaxed(self) -> SiftedLp:
        return self._tree_lp(self._program, self._clock.should_stop)

    def _tree_lp(self, program: Program, should_stop: Callable[[], bool]) -> SiftedLp:
        assert self.best is not None
        counts, tolerance = self._root.values[self._on], FirstOrderLp.tolerance
        least = np.minimum(np.floor(counts + tolerance), self.best.counts)
        most = np.maximum(np.ceil(counts - tolerance), self.best.counts)
        return SiftedLp(program, self._on, least, most, self.best.value, should_stop)

    def _round(self, number: int) -> bool:
        return super()._round(number + 1)

    def _branched(self) -> Counts:
        return self._rounded()

    def _dive(self, start: Point, number: int) -> None:
        """The first finds the units that may stand in for others. Later ones need only those."""
        dive = self._new_dive(self._relaxed, self._rounded(), number, self._to_beat, upward=False)
        with nullcontext() if start is self._root else self._relaxed.core_alone():
            self._round_and_complete(dive, start)
