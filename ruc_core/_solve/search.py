"""The search for a best commitment: relax, round, improve nearby, then prove the gap."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ruc_core._arrays import Flags, Floats
from ruc_core._lp.kept import Interrupted, KeptLp, LpSolution
from ruc_core._lp.linear import Linear
from ruc_core._lp.milp import Effort, Found, solve_milp
from ruc_core._lp.reduce import reduce
from ruc_core._model.base import Model
from ruc_core._model.storage import StoreBands
from ruc_core._options import Method, Solver
from ruc_core._plan import Plan
from ruc_core._solve.clock import Clock
from ruc_core._model.capacity_cuts import add_capacity_cuts
from ruc_core._solve.dive import dive
from ruc_core._solve.extract import extract_plan

DOUBT=0.05
LP_SOLVER = "highs (LP)"
PRECISION = 1e-7  # two objectives closer than this share are equal, to the solvers
_WHOLE = 1e-6
_TINY_MODEL = 60  # on/off choices; so few are solved exactly, whatever gap was asked for


@dataclass(frozen=True)
class Incumbent:
    value: float
    solution: Floats
    plan: Plan


class Search:
    """Minimises a model's cost or, if not `priced`, its violation. `bound` is always proven."""

    def __init__(
        self,
        method: Method,
        model: Model,
        solver: Solver,
        clock: Clock,
        on_better: Callable[["Search"], None],
        priced: bool = True,
    ) -> None:
        self._method, self.model, self._solver, self._clock = method, model, solver, clock
        self._on_better, self.priced = on_better, priced
        self._program = program = model.program
        self._on = model.commitment.on.column[..., 0]  # [hour, group]
        self._relaxed = KeptLp(program, clock.should_stop)
        self._fixed = KeptLp(program, clock.should_stop)
        choices = int((program.high[self._on] > program.low[self._on]).sum())
        self._gap = model.problem.options.gap / 100 * (choices > _TINY_MODEL)
        self._cost_tolerance = max(self._gap / 50, PRECISION / 10) if priced else math.inf
        self._stores_exact = False
        self._tried: set[bytes] = set()
        self.best: Incumbent | None = None
        self.bound = -math.inf if priced else 0.0

    @property
    def _objective(self) -> Linear:
        return self.model.cost if self.priced else self.model.violation

    @property
    def allowed_gap(self) -> float:
        scale = self.bound if self.best is None else self.best.value
        return max(self._gap, PRECISION) * max(abs(scale), 1.0)

    @property
    def cutoff(self) -> float:
        """Only a plan below this would show that the best is not within the gap."""
        return math.inf if self.best is None else self.best.value - self.allowed_gap * (1 - 1e-6)

    @property
    def closed(self) -> bool:
        return self.best is not None and self.best.value - self.bound <= self.allowed_gap

    def relax(self) -> LpSolution | None:
        with self._clock.step("Finding a lower bound", LP_SOLVER):
            self._program.minimise(self._objective)
            last = -math.inf
            while (root := self._relaxed.solve()) is not None:
                self.bound = max(self.bound, root.objective)
                gain, last = root.objective - last, root.objective
                cut = (
                    not self.model.elastic
                    and gain > self.allowed_gap / 100
                    and add_capacity_cuts(self.model, root.values)
                )
                if not self.model.refine(root.values, False, self._cost_tolerance) and not cut:
                    break
        return root

    def consider(self, counts: Floats, guide: Floats) -> None:
        """Complete a commitment into a plan; stores charge or discharge as they do in `guide`."""
        model, program = self.model, self._program
        low, high = program.low.copy(), program.high.copy()
        counts = np.clip(np.rint(counts), program.low[self._on], program.high[self._on])
        program.bound(model.commitment.on, counts, counts)
        for stores in model.store_bands if self._stores_exact else ():
            stores.fix_directions(program, model.problem.case, guide)
        key = program.low[program.integer].tobytes() + bytes(self._stores_exact)
        try:
            if key not in self._tried:
                self._tried.add(key)
                with self._clock.step("Completing a plan", LP_SOLVER):
                    self._complete()
        finally:
            program.low[: len(low)], program.high[: len(low)] = low, high
            program.minimise(self._objective)

    def _complete(self) -> None:
        self._program.minimise(self._objective + self.model.tie_break * self.priced)
        directed: list[StoreBands] = []
        while True:
            found = self._fixed.solve()
            if found is None:
                return
            value = float(self._objective.value(found.values))
            if self.best is not None and value >= self.best.value:
                return
            burning = [
                stores
                for stores in self.model.store_bands
                if stores not in directed and stores.overfilled(self.model.problem.case, found.values)
            ]
            for stores in burning:
                stores.fix_directions(self._program, self.model.problem.case, found.values)
            directed += burning
            if not burning and not self.model.refine(found.values, True, self._cost_tolerance):
                break
        plan = extract_plan(self._method, self.model, found.values)
        value = plan.objective if self.priced else value
        if self.best is None or value < self.best.value:
            self.best = Incumbent(value, found.values, plan)
            self._on_better(self)

    def milp(
        self, what: str, low: Floats, high: Floats, effort: Effort, relaxed: Flags | None = None
    ) -> Found:
        with self._clock.step(what, str(self._solver)):
            integer = self._program.integer & self._stores_exact
            integer[self._on] = True if relaxed is None else ~relaxed
            reduced = reduce(self._program, low, high, integer)
            if reduced is None:
                return Found(None, math.inf, True)
            self.last = reduced
            return solve_milp(reduced, self._solver, effort)

    def effort(self, gap: float, cutoff: float, nodes: int | None = None) -> Effort:
        if self._clock.should_stop():
            raise Interrupted
        return Effort(gap, self._clock.seconds_left, cutoff, nodes, self._clock.should_stop)

    def nearby(self, free: Flags, centre: Floats, nodes: int) -> None:
        """Solve for the `free` on/off choices, holding the others at `centre`."""
        low, high = self._program.low.copy(), self._program.high.copy()
        low[self._on[~free]] = high[self._on[~free]] = np.rint(centre[~free])
        cutoff = math.inf if self.best is None else self.best.value
        effort = self.effort(self.allowed_gap / 5, cutoff, nodes)
        found = self.milp("Choosing units near the bound", low, high, effort)
        if found.values is not None:
            self.consider(found.values[self._on], found.values)

    def prove(self) -> None:
        """The whole problem, until the gap closes or it is shown to have no solution."""
        while not self.closed and self.bound < math.inf:
            program, before = self._program, (len(self._program.row_low), self.best)
            effort = self.effort(self.allowed_gap * 0.9, self.cutoff)
            found = self.milp("Proving the gap", program.low, program.high, effort)
            self.bound = max(self.bound, found.bound)
            if found.values is not None:
                self.consider(found.values[self._on], found.values)
            if found.finished and before[0] == len(program.row_low) and before[1] is self.best:
                if self._stores_exact:
                    return
                self._stores_exact = True

    def dive(self, root: LpSolution, seed: int) -> None:
        spread = 0.5 * (seed > 0)
        favour = np.random.default_rng(seed).lognormal(0.0, spread, self._on.shape[1])
        ceiling = math.inf if self.best is None else self.best.value
        with self._clock.step("Rounding to whole units", LP_SOLVER):
            found = dive(self._relaxed, root, self._on, self.allowed_gap * DOUBT, ceiling, favour)
        if found is not None:
            self.consider(found.values[self._on], found.values)

    def run(self, hint: Floats | None = None) -> None:
        root = self.relax()
        if root is None:
            self.bound = math.inf
            return
        on = root.values[self._on]
        if hint is not None:
            self.consider(hint, root.values)
        for seed in range(4):
            if self.closed:
                return
            self.dive(root, seed)
            if self.best is not None and not self.closed:
                best = np.rint(self.best.solution[self._on])
                self.nearby(np.abs(best - on) > _WHOLE, best, 100)
        self.prove()
