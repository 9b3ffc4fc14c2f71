"""A program's LP relaxation, kept in HiGHS so that each solve starts from the last basis."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import highspy
import numpy as np

from ruc_core.arrays import Floats
from ruc_core.errors import SolverError
from ruc_core.lp.highs import run_highs
from ruc_core.lp.program import Program

REJECTED = "HiGHS rejected {}: a number in the case may be far too large"
_State = highspy.HighsModelStatus
_SOLVED = (_State.kOptimal, _State.kModelEmpty)
_NOTHING = (_State.kInfeasible, _State.kUnboundedOrInfeasible, _State.kObjectiveBound)
_ANSWERS = (*_SOLVED, *_NOTHING)
# Asking whether to stop costs a Python call at every pivot, so a program that solves in about a
# second is asked only between solves.
_LONG_ROWS = 8_000
# Steepest edge needs fewer pivots, but would recompute its weights whenever rows are added.
_STEEPEST_EDGE, _DEVEX = 2, 1
# On a nearly infeasible program, HiGHS can try one pivot after another for ever and take none. So
# a solve from an old basis is looked at this often, and begun afresh if it has hardly moved.
_LOOK_S, _FEW_PIVOTS = 3.0, 20
_ROWS_PER_PIVOT = 3  # with more pivots than this allows, an interior point would have been quicker
_FRESH_START_ROWS = 8_000  # with so many added at once, presolve saves more than the old basis


class Interrupted(Exception):
    """Time ran out, or the caller asked to stop."""


@dataclass(frozen=True)
class Basis:
    """HiGHS's basis for a program of this many rows and columns."""

    statuses: Any
    size: tuple[int, int]

    def grown_to(self, size: tuple[int, int]) -> Any:
        """The statuses, with each later row slack and each later column at a bound."""
        if size == self.size:
            return self.statuses
        rows, columns = np.subtract(size, self.size)
        grown, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        grown.row_status = self.statuses.row_status + [status.kBasic] * rows
        grown.col_status = self.statuses.col_status + [status.kNonbasic] * columns
        grown.valid, grown.alien = True, False
        return grown


@dataclass(frozen=True)
class LpPoint:
    """An optimum, from which a later solve can set out."""

    objective: float
    values: Floats
    basis: Basis

    @property
    def bound(self) -> float:
        return self.objective


@dataclass(frozen=True)
class LpSolution(LpPoint):
    """`duals` and `reduced_costs` are the objective's slopes in the rows' and columns' bounds."""

    _found: Any

    @cached_property
    def duals(self) -> Floats:
        return np.array(self._found.row_dual)

    @cached_property
    def reduced_costs(self) -> Floats:
        return np.array(self._found.col_dual)


class Point(Protocol):
    """An `LpPoint`, or a first-order estimate of one. Only `bound` is sure to be proven."""

    @property
    def objective(self) -> float: ...

    @property
    def bound(self) -> float: ...

    @property
    def values(self) -> Floats: ...


class Lp(Protocol):
    """Solves a program's relaxation, under whatever bounds and costs it has at the time."""

    program: Program
    tolerance: float  # a value this near a whole number is integral

    def solve(self, start: Any = None, ceiling: float = math.inf) -> Point | None:
        """`start` is a point that an `Lp` of the same kind has returned."""


def accepted(status: highspy.HighsStatus, what: str) -> None:
    """HiGHS reports a change that it rejects only by this status, and carries on without it."""
    if status == highspy.HighsStatus.kError:
        raise SolverError(REJECTED.format(what))


class WarmLp:
    """Each `solve` sends HiGHS only what changed in the program. Integrality is ignored.

    With `interior`, a solve that has no old basis to set out from is by the interior-point method.
    That makes no progress on some infeasible programs, and the simplex method may need many minutes
    to prove them so. One that `may_give_up` then says, without proof, that there is no solution.
    """

    tolerance = 1e-6

    def __init__(
        self,
        program: Program,
        should_stop: Callable[[], bool] | None = None,
        *,
        interior: bool = False,
        may_give_up: bool = False,
    ) -> None:
        self.program, self.interior, self._may_give_up = program, interior, may_give_up
        self.should_stop, self._listening = should_stop, False
        self._highs: Any = highspy.Highs()  # its type stubs lag behind it
        self._highs.setOptionValue("output_flag", False)
        self._last: Basis | None = None
        self._sent = dict.fromkeys(("low", "high", "cost", "row_low", "row_high"), np.zeros(0))

    def solve(self, start: LpPoint | None = None, ceiling: float = math.inf) -> LpSolution | None:
        """The optimum, or None if no feasible point is below `ceiling`.

        It sets out from `start`, an earlier solution of this program.
        """
        program, highs = self.program, self._highs
        known = start.basis.size[0] if start else len(self._sent["row_low"])
        cold = len(program.row_low) - known > _FRESH_START_ROWS
        self._send()
        if cold:
            highs.clearSolver()
        highs.setOptionValue(
            "simplex_dual_edge_weight_strategy", _STEEPEST_EDGE if cold else _DEVEX
        )
        size = len(program.row_low), len(program.low)
        if start and start.basis is not self._last and not cold:
            highs.setBasis(start.basis.grown_to(size))
        self._last = None
        highs.setOptionValue("objective_bound", ceiling - program.offset)
        state = self._run(afresh=(afresh := cold or not known))
        if state not in _ANSWERS and not (afresh and self.interior):
            highs.clearSolver()  # a stale basis is the usual cause
            state = self._run(afresh=True)
        if state not in _ANSWERS and self.interior:
            highs.clearSolver()
            if self._may_give_up:
                return None
            state = self._run(afresh=True, simplex=True)
        if state in _NOTHING:
            return None
        if state not in _SOLVED:
            raise SolverError(f"HiGHS failed on an LP: {highs.modelStatusToString(state)}")
        found = highs.getSolution()
        values = np.array(found.col_value)
        objective = float(program.cost @ values) + program.offset
        self._last = Basis(highs.getBasis(), size)
        return LpSolution(objective, values, self._last, found) if objective <= ceiling else None

    def reached(self) -> tuple[float, Floats]:
        """The objective and the rows' prices at which the last solve ended, even at its ceiling."""
        objective = self._highs.getInfo().objective_function_value + self.program.offset
        return objective, np.array(self._highs.getSolution().row_dual)

    def _run(self, afresh: bool, simplex: bool = False) -> highspy.HighsModelStatus:
        stop, highs = self.should_stop, self._highs
        if stop is not None and stop():
            raise Interrupted
        if stop is not None and not self._listening and len(self.program.row_low) > _LONG_ROWS:
            self._listening = True
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(stop()))
            highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(stop()))
        by_interior = self.interior and afresh and not simplex
        highs.setOptionValue("solver", "ipm" if by_interior else "choose")
        pivots_left = highspy.kHighsIInf
        if self.interior and not simplex:  # HiGHS also pivots if the interior point fails
            pivots_left = len(self.program.row_low) // _ROWS_PER_PIVOT
        while True:
            # Without a basis it presolves, and would lose its work if it were paused.
            pause_s = highs.getRunTime() + _LOOK_S if highs.getBasis().valid else math.inf
            highs.setOptionValue("time_limit", pause_s)
            highs.setOptionValue("simplex_iteration_limit", pivots_left)
            state, pivots = run_highs(highs), highs.getInfo().simplex_iteration_count
            if state == _State.kInterrupt or (state == _State.kTimeLimit and stop and stop()):
                raise Interrupted
            if state != _State.kTimeLimit or pivots < _FEW_PIVOTS:
                return state
            pivots_left = max(pivots_left - pivots, 0)

    def _send(self) -> None:
        program, highs, sent = self.program, self._highs, self._sent
        columns, rows = len(sent["low"]), len(sent["row_low"])

        def changed(*names: str) -> np.ndarray:
            differs = [getattr(program, name)[: len(sent[name])] != sent[name] for name in names]
            return np.flatnonzero(np.any(differs, axis=0)).astype(np.int32)

        if len(at := changed("low", "high")):
            accepted(
                highs.changeColsBounds(len(at), at, program.low[at], program.high[at]), "a bound"
            )
        if len(at := changed("row_low", "row_high")):
            low, high = program.row_low[at], program.row_high[at]
            accepted(highs.changeRowsBounds(len(at), at, low, high), "a limit")
        if added := len(program.low) - columns:
            accepted(
                highs.addVars(added, program.low[columns:], program.high[columns:]), "a variable"
            )
            sent["cost"] = np.append(sent["cost"], np.zeros(added))
        if len(at := changed("cost")):
            accepted(highs.changeColsCost(len(at), at, program.cost[at]), "a cost")
        if added := len(program.row_low) - rows:
            fresh = program.matrix()[rows:]
            low, high = program.row_low[rows:], program.row_high[rows:]
            starts, indices = fresh.indptr[:-1].astype(np.int32), fresh.indices.astype(np.int32)
            status = highs.addRows(added, low, high, fresh.nnz, starts, indices, fresh.data)
            accepted(status, "a constraint")
        self._sent = {name: getattr(program, name).copy() for name in sent}
