"""A model's LP with the commitment held, as both bounds on the worst day need it."""

import math
import weakref

from ruc_core.arrays import Floats
from ruc_core.formulation import SOLVER_TOLERANCE_MW, Model, StoreRanges, excess_price
from ruc_core.lp import Effort, Interrupted, Linear, LpSolution, Solver, WarmLp, reduce, solve_milp

# A day that violates no more than this beyond its allowance is served. It is a sum over hours.
SERVED_MWH = 10 * SOLVER_TOLERANCE_MW
_SAME_COST = 1e-8  # as a share


class HeldLp:
    """The elastic model may violate by an allowance for free. `priced` charges for any `excess`."""

    def __init__(self, model: Model, violation: Linear) -> None:
        self._model: Model = weakref.proxy(model)  # a cycle would keep its solver's memory
        self._program = program = model.program
        self._allowance, self.excess = (
            program.variables(name, 1)[0] for name in ("allowance", "excess")
        )
        program.at_most("allowance", violation, self._allowance + self.excess)
        self.price = excess_price(model.problem, model.fleet)
        self.priced = model.cost + self.excess * self.price
        self._lp = WarmLp(program)

    def hold(self, counts: Floats) -> None:
        self._program.bound(self._model.commitment.on, counts, counts)

    def allow(self, violation_mwh: float) -> None:
        self._program.bound(self._allowance[None], violation_mwh, violation_mwh)

    def relaxed(self, objective: Linear) -> LpSolution | None:
        """The optimum within every limit, if stores and cables may run both ways at once."""
        self._lp.should_stop = self._model.should_stop
        self._program.minimise(objective)
        while (found := self._lp.solve()) and self._model.refine_limits(found.values):
            pass
        return found

    def leaning(self, objective: Linear, found: LpSolution | None) -> LpSolution | None:
        """From a relaxed optimum, one with each store and cable held to the way that it leans.

        They stay held, so call it within a trial.
        """
        directed: list[StoreRanges] = []
        while found and self._model.stop_burning(found.values, directed):
            found = self.relaxed(objective)
        return found

    def optimum(self, objective: Linear) -> LpSolution | None:
        """With each store and cable running one way. Where leaning costs anything, by a MILP."""
        if (relaxed := self.relaxed(objective)) is None:
            return None
        with self._program.trial():
            found = self.leaning(objective, relaxed)
        close = _SAME_COST * max(abs(relaxed.objective), 1.0)
        while found is None or found.objective > relaxed.objective + close:
            rows = len(self._program.row_low)
            cutoff = math.inf if found is None else found.objective - close
            if (best := self._best_directions(cutoff, close)) is None:
                break
            with self._program.trial():
                for stores in self._model.store_ranges:
                    stores.fix_directions(self._program, self._model.problem.case, best, exact=True)
                for dispatches in self._model.blocks:
                    dispatches.cables.follow(best)
                other = self.relaxed(objective)
            if other is not None and other.objective < cutoff:
                found = other
            if rows == len(self._program.row_low):  # otherwise the MILP lacked a limit
                break
        return found

    def _best_directions(self, cutoff: float, gap: float) -> Floats | None:
        program, should_stop = self._program, self._model.should_stop or (lambda: False)
        if (reduced := reduce(program, program.low, program.high, program.integer)) is None:
            return None
        effort = Effort(gap, math.inf, cutoff, should_stop=should_stop)
        found = solve_milp(reduced, Solver.HIGHS, effort)
        if not found.finished:
            raise Interrupted
        return found.values
