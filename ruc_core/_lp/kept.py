"""A program's LP relaxation, kept in HiGHS so that each solve starts from the last basis."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np

from ruc_core._arrays import Floats
from ruc_core._errors import SolverError
from ruc_core._lp.program import Program

_State = highspy.HighsModelStatus
_SLICE_S = 0.5


class Interrupted(Exception):
    """Time ran out, or the caller asked to stop."""


@dataclass(frozen=True)
class LpSolution:
    """`duals` and `reduced_costs` are the objective's slopes in the rows' and columns' bounds."""

    objective: float
    values: Floats
    duals: Floats
    reduced_costs: Floats


class KeptLp:
    """Each `solve` sends HiGHS only what changed in the program. Integrality is ignored."""

    def __init__(self, program: Program, should_stop: Callable[[], bool] | None = None) -> None:
        self.program = program
        self._should_stop = should_stop
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._sent = dict.fromkeys(("low", "high", "cost", "row_low", "row_high"), np.zeros(0))

    def solve(self) -> LpSolution | None:
        """The optimum, or None if there is no feasible point."""
        self._send()
        state = self._run()
        if state not in (_State.kOptimal, _State.kInfeasible, _State.kModelEmpty):
            self._highs.clearSolver()  # a stale basis is the usual cause
            state = self._run()
        if state in (_State.kInfeasible, _State.kUnboundedOrInfeasible):
            return None
        if state not in (_State.kOptimal, _State.kModelEmpty):
            raise SolverError(f"HiGHS failed on an LP: {self._highs.modelStatusToString(state)}")
        found = self._highs.getSolution()
        values = np.array(found.col_value)
        objective = float(self.program.cost @ values) + self.program.offset
        return LpSolution(objective, values, np.array(found.row_dual), np.array(found.col_dual))

    def _run(self) -> highspy.HighsModelStatus:
        """Run in growing slices of time, each resuming the last, to look for a stop between."""
        highs, allowed = self._highs, _SLICE_S if self._should_stop else math.inf
        while True:
            if self._should_stop and self._should_stop():
                raise Interrupted
            highs.setOptionValue("time_limit", highs.getRunTime() + allowed)
            highs.run()
            if highs.getModelStatus() != _State.kTimeLimit:
                return highs.getModelStatus()
            allowed *= 2

    def _send(self) -> None:
        program, highs, sent = self.program, self._highs, self._sent
        columns, rows = len(sent["low"]), len(sent["row_low"])

        def changed(*names: str) -> np.ndarray:
            differs = [getattr(program, name)[: len(sent[name])] != sent[name] for name in names]
            return np.flatnonzero(np.any(differs, axis=0)).astype(np.int32)

        if len(at := changed("low", "high")):
            highs.changeColsBounds(len(at), at, program.low[at], program.high[at])
        if len(at := changed("row_low", "row_high")):
            highs.changeRowsBounds(len(at), at, program.row_low[at], program.row_high[at])
        if added := len(program.low) - columns:
            highs.addVars(added, program.low[columns:], program.high[columns:])
            sent["cost"] = np.append(sent["cost"], np.zeros(added))
        if len(at := changed("cost")):
            highs.changeColsCost(len(at), at, program.cost[at])
        if added := len(program.row_low) - rows:
            fresh = program.matrix()[rows:]
            low, high = program.row_low[rows:], program.row_high[rows:]
            starts, indices = fresh.indptr[:-1].astype(np.int32), fresh.indices.astype(np.int32)
            highs.addRows(added, low, high, fresh.nnz, starts, indices, fresh.data)
        self._sent = {name: getattr(program, name).copy() for name in sent}
