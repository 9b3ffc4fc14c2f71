"""What an integer step asks of a solver, and what it gets back."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ruc_core.arrays import Floats
from ruc_core.errors import SolverError


class SolverCrash(SolverError):
    """A solver ended without an answer, and not because it was told to stop. HiGHS can step in."""


@dataclass(frozen=True)
class Effort:
    """Look for solutions below `cutoff`, until the best is within `gap` of proven or a limit hits.

    `gap` is in the objective's units. `scale` is about the objective's size, for a solver that
    takes only a relative gap.
    """

    gap: float
    seconds: float
    cutoff: float = math.inf
    nodes: int | None = None
    should_stop: Callable[[], bool] = lambda: False
    scale: float = math.inf


@dataclass(frozen=True)
class Found:
    """The best solution below the cutoff, if any, and a proven bound: inf if infeasible.

    It is `finished` unless a limit stopped the solver. Only `bound` says what was proved.
    """

    values: Floats | None
    bound: float
    finished: bool
