"""What every search does: complete commitments into plans, keep the best, and prove the gap."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation import Model, StoreRanges
from ruc_core.lp import (
    Effort,
    Found,
    Interrupted,
    Linear,
    Lp,
    Point,
    Solver,
    SolverCrash,
    WarmLp,
    holding,
    reduce,
    solve_milp,
)
from ruc_core.methods import Method
from ruc_core.planning import Plan
from ruc_core.solver.clock import Clock
from ruc_core.solver.extract import extract_plan

LP_SOLVER = "highs (LP)"
PRECISION = 1e-7  # two objectives closer than this share are equal, to the solvers
_TINY_MODEL = 60  # on/off choices; so few are solved exactly, whatever gap was asked for
_COMPLETING_S = 3.0
_NEARBY_NODES = 100
_WIDEST_VIOLATION_GAP = 0.99

FIRST_AIM = 0.01  # the gap that the search works towards at first, whatever was asked for

# Shares of the resolution.
_UNDERSTATED_FUEL = 0.02  # a vertex that adds less to an hour's fuel is left out of the model
_TAILING_OFF = 0.01  # cuts stop once a round gains less
_NEARBY_GAP = 0.2

_PROVING_GAP = 0.9  # share of the gap asked for


def is_tiny(model: Model) -> bool:
    return len(model.hours) * len(model.fleet) <= _TINY_MODEL


@dataclass(frozen=True)
class Incumbent:
    value: float
    counts: Floats  # [hour, group]
    plan: Plan


class Search(ABC):
    """Minimises a model's cost or, if not `priced`, its violation.

    The model is always a relaxation of the problem, so `bound` is proven. It is raised only by
    what holds for the whole model, never by a solve with choices held.

    Until the last step, the gap asked for says only when to stop. Tolerances follow the gap that
    has been reached, so a search for a tighter gap finds the same plans first, and then goes on.
    """

    _root: Point  # the relaxation's optimum, once `relax` has found it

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
        self._program = model.program
        self._on = model.commitment.on.column[..., 0]  # [hour, group]
        self._last_root: Point | None = None  # if `_relaxed` found it, and so can start from it
        self._fixed = WarmLp(model.program, clock.should_stop)
        self.gap = 0.0 if is_tiny(model) else model.problem.options.gap / 100
        if not priced:  # a gap of 100% would accept a violation with no proof that any is needed
            self.gap = min(self.gap, _WIDEST_VIOLATION_GAP)
        self._aim = 0.0 if is_tiny(model) else FIRST_AIM
        self._counts = self._on.ravel()  # the columns that a solver must make whole
        # Which way stores and cables run matters so rarely that those integers start relaxed.
        self.directions_exact = False
        self._tried: dict[bytes, bool] = {}
        self._rounds_done, self._rounds_left = 0, True
        self.rough: Floats | None = None  # the relaxation's counts, rounded up
        self.best: Incumbent | None = None
        self.crashes: list[str] = []  # why HiGHS had to take over a step
        self.bound = -math.inf if priced else 0.0
        self.good_enough = -math.inf  # a value that ends the search, whatever its own bound

    @abstractmethod
    def _begin(self, hint: Floats | None) -> bool:
        """Relax, and try the hint or else a rough plan. False if the relaxation has no solution."""

    @abstractmethod
    def _round(self, number: int) -> bool:
        """One try at a better plan or bound. False once there are none left."""

    @cached_property
    def _relaxed(self) -> Lp:
        return WarmLp(self._program, self._clock.should_stop, interior=self.model.fleet.is_large)

    @property
    def _objective(self) -> Linear:
        return self.model.cost if self.priced else self.model.violation

    @property
    def _to_beat(self) -> float:
        return math.inf if self.best is None else self.best.value

    @property
    def _scale(self) -> float:
        return abs(self.bound if self.best is None else self.best.value)

    @property
    def _allowed_gap(self) -> float:
        return max(self.gap * self._scale, PRECISION * max(self._scale, 1.0))

    @property
    def _bound_needed(self) -> float:
        """To prove the best plan."""
        return math.inf if self.best is None else self.best.value - self._allowed_gap

    @property
    def _resolution(self) -> float:
        """The difference in the objective that the search is now working to tell."""
        return max(self._aim * self._scale, PRECISION * max(self._scale, 1.0))

    @property
    def _cost_tolerance(self) -> float:
        return max(self._aim, PRECISION) * _UNDERSTATED_FUEL if self.priced else math.inf

    def _aim_for(self, gap: float) -> None:
        if gap < self._aim:
            self._aim = gap
            self._tried.clear()  # completing them again may add to the model

    @property
    def closed(self) -> bool:
        if self.best is None:
            return False
        return self.bound >= self._bound_needed or self.best.value <= self.good_enough

    def _first_relaxation(self) -> Point | None:
        self._program.minimise(self._objective)
        with self._clock.step("Finding a lower bound", LP_SOLVER):
            counting = self.model.ranges.holdings.counting_rows
            if self._last_root is None and len(counting):
                # Free reserves make many ties. It is twice as quick to settle the energy first.
                with self._program.without(counting):
                    self._relaxed.solve()
            self._last_root = root = self._relaxed.solve(self._last_root)
        if root is not None:
            self.bound = max(self.bound, root.bound)
        return root

    def relax(self) -> bool:
        """Raise the bound by the relaxation. False if it has no solution."""
        if self._first_relaxation() is None:
            return False
        last = -math.inf
        with self._clock.step("Tightening the bound", LP_SOLVER):
            while (root := self._relaxed.solve()) is not None:
                self._root = self._last_root = root
                self.bound = max(self.bound, root.bound)
                rising = root.objective - last > self._resolution * _TAILING_OFF
                if not self._tighten(root.values, rising):
                    return True
                last = root.objective
        return False

    def _tighten(self, values: Floats, cut: bool) -> bool:
        """Add what a solution of the relaxation breaks, and maybe `cut`s. False if nothing is."""
        return self.model.refine(values, False, self._cost_tolerance)

    def guess(self, hint: Floats | None = None) -> bool:
        """The quick part, up to a first good plan. False if even the relaxation has no solution."""
        if not self._begin(hint):
            return False
        while self._next_round() and self.best is None:
            pass
        return True

    def _next_round(self) -> bool:
        if self.closed or self.bound == math.inf or not self._rounds_left:
            return False
        if self.best is not None and self._rounds_done and self._scale:
            self._aim_for((self.best.value - self.bound) / self._scale)
        self._rounds_left = self._round(self._rounds_done)
        self._rounds_done += 1
        return True

    def prove(self) -> None:
        """The other rounds, then the whole model, until the gap closes or nothing is feasible."""
        while self._next_round():
            pass
        self._solve_whole()

    def _solve_whole(self) -> None:
        program, gap_share = self._program, _PROVING_GAP
        self._aim_for(self.gap)
        while not self.closed and self.bound < math.inf:
            rows, best = len(program.row_low), self.best
            # Only a solution below the cutoff could show that the best is not within the gap.
            cutoff = self._to_beat - self._allowed_gap * (1 - 1e-6)
            effort = self._effort(self._allowed_gap * gap_share, cutoff)
            found = self._milp("Proving the gap", program.low, program.high, effort)
            self.bound = max(self.bound, found.bound)
            self._adopt(found)
            if not found.finished and not self.closed:
                raise Interrupted
            if rows == len(program.row_low) and best is self.best and not self.closed:
                if self.directions_exact:
                    if not self.gap * gap_share:
                        return
                    gap_share = 0.0  # HiGHS may stop within its gap of a solution above the cutoff
                self.directions_exact = True

    def _hand_over_to(self, kind: type["Search"]) -> None:
        """Let another kind of search go on from the best plan, the root and the bound."""

        def take_over(other: Search) -> None:
            self.best, self.bound = other.best, other.bound
            self._on_better(self)

        other = kind(self._method, self.model, self._solver, self._clock, take_over, self.priced)
        other.best, other.bound, other.crashes = self.best, self.bound, self.crashes
        other.gap, other.good_enough, other._aim = self.gap, self.good_enough, self._aim
        other._root = self._root
        try:
            if other.guess(self.best.counts if self.best else None):
                other.prove()
            else:
                other._solve_whole()
        finally:
            self.bound, self.directions_exact = other.bound, other.directions_exact

    def _improve_nearby(self, relaxed: Floats) -> None:
        """Solve for the on/off choices in which the best plan differs from `relaxed`."""
        if self.best is None or self.closed:
            return
        same = np.abs(self.best.counts - relaxed) <= 1e-6
        if not same.all():
            effort = self._effort(self._resolution * _NEARBY_GAP, self._to_beat, _NEARBY_NODES)
            low, high = holding(self._program, self._on[same], self.best.counts[same])
            self._adopt(self._milp("Improving the plan", low, high, effort))

    def _effort(self, gap: float, cutoff: float, nodes: int | None = None) -> Effort:
        if self._clock.should_stop():
            raise Interrupted
        # A step stops a little early, to leave time for completing the plan that it found.
        left = self._clock.seconds_left
        seconds = left - min(left / 10, _COMPLETING_S)
        return Effort(gap, seconds, cutoff, nodes, self._clock.should_stop, self._scale)

    def _milp(self, what: str, low: Floats, high: Floats, effort: Effort) -> Found:
        integer = self._program.integer & self.directions_exact
        integer[self._counts] = True
        reduced = reduce(self._program, low, high, integer)
        if reduced is None:
            return Found(None, math.inf, True)
        try:
            with self._clock.step(what, str(self._solver)):
                found = solve_milp(reduced, self._solver, effort)
        except SolverCrash as crash:
            self.crashes.append(str(crash))
            with self._clock.step(f"{what}, after {crash}", str(Solver.HIGHS)):
                found = solve_milp(reduced, Solver.HIGHS, effort)
        return found

    def _adopt(self, found: Found) -> None:
        if found.values is not None:
            self.consider(found.values[self._on], found.values)

    def consider(self, counts: Floats, guide: Floats | None = None) -> bool:
        """Complete a commitment into a plan and keep the best. False if it cannot be completed."""
        model, program = self.model, self._program
        counts = np.clip(np.rint(counts), program.low[self._on], program.high[self._on]) + 0.0
        with model.trial():
            program.bound(model.commitment.on, counts, counts)
            if self.directions_exact and guide is not None:
                for stores in model.store_ranges:
                    stores.fix_directions(program, model.problem.case, guide, exact=True)
                for dispatches in model.blocks:
                    dispatches.cables.follow(guide)
            key = program.low[program.integer].tobytes() + bytes(self.directions_exact)
            if key not in self._tried:
                with self._clock.step("Completing a plan", LP_SOLVER):
                    self._tried[key] = self._complete(counts)
        return self._tried[key]

    def _completing_lp(self, counts: Floats) -> Lp:
        return self._fixed

    def _keep(self, counts: Floats, solution: Floats) -> None:
        plan = extract_plan(self._method, self.model, solution)
        value = plan.objective if self.priced else float(self.model.violation.value(solution))
        if value < self._to_beat:
            self.best = Incumbent(value, counts, plan)
            self._on_better(self)

    def _complete(self, counts: Floats) -> bool:
        """With the commitment held, refine until the solution is valid or cannot be the best."""
        model = self.model
        directed: list[StoreRanges] = []
        self._program.minimise(self._objective + model.tie_break * self.priced)
        lp = self._completing_lp(counts)
        while (found := lp.solve()) is not None:
            if self._objective.value(found.values) >= self._to_beat:
                return True
            if model.stop_burning(found.values, directed):
                continue
            if not model.refine(found.values, True, self._cost_tolerance):
                self._keep(counts, found.values)
                return True
        return False
