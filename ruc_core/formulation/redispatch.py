"""Every hour's cheapest dispatch inside given ranges, kept warm for one wind after another."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.errors import SolverError
from ruc_core.formulation.dispatches import Dispatches
from ruc_core.formulation.fleet import Fleet
from ruc_core.formulation.limit_rows import SOLVER_TOLERANCE_MW
from ruc_core.formulation.model import Model
from ruc_core.formulation.storage import add_final_energy, add_net_output
from ruc_core.lp import LpSolution, Program, WarmLp
from ruc_core.planning import Injections, Limits, Problem, Quantity

_EXCESS_MULTIPLE = 1e3  # of the dearest fuel
_SAME_COST = 1e-8  # as a share


@dataclass(frozen=True)
class FixedRanges:
    """A commitment and its ranges as numbers, [hour, group] and [hour, store]."""

    on: Floats
    low: Floats
    high: Floats
    store_low: Floats
    store_high: Floats
    store_kept_free_mwh: Floats  # for its downward reserves
    planned: Mapping[Quantity, Floats]  # what limits may read, with every standby unit called

    @classmethod
    def of(cls, model: Model, solution: Floats) -> "FixedRanges":
        ranges, stores = model.ranges, model.stores
        parts = (model.commitment.on, ranges.low, ranges.high, stores.low, stores.high)
        on, low, high, store_low, store_high = (part.value(solution) for part in parts)
        planned = {name: each.value(solution) for name, each in model.all_called.items()}
        high, store_high = np.maximum(low, high), np.maximum(store_low, store_high)
        kept_free = stores.kept_free_mwh.value(solution)
        return cls(on, low, high, store_low, store_high, kept_free, planned)

    def none_called(self, fleet: Fleet) -> "FixedRanges":
        planned = dict(self.planned)
        if planned:
            called = planned[Quantity.MAY_START]
            planned |= {Quantity.ON: planned[Quantity.ON] - called, Quantity.MAY_START: 0 * called}
        on, low, high = (each * fleet.scheduled for each in (self.on, self.low, self.high))
        return replace(self, on=on, low=low, high=high, planned=planned)

    def segments(self, fleet: Fleet) -> tuple[Floats, Floats]:
        """The ranges cut at the cost curves' points, [hour, group, segment]."""
        on = np.maximum(self.on, 0.0)[:, :, None]
        start, width = on * fleet.start_mw, on * fleet.width_mw
        low, high = (np.clip(end[:, :, None] - start, 0.0, width) for end in (self.low, self.high))
        return low, high


def excess_price(problem: Problem, fleet: Fleet) -> float:
    """For a MWh of violation that is not allowed. It is so high that saving fuel seldom pays it."""
    dearest = max(float(np.abs(fleet.slope).max(initial=0)), problem.day.dearest_other_price)
    return _EXCESS_MULTIPLE * max(dearest, 1.0)


class Redispatch:
    """Each hour may violate by its allowance for free; any excess is priced far above fuel."""

    def __init__(self, model: Model, limits: Limits, *, final_energy: bool = False) -> None:
        problem, fleet, hours = model.problem, model.fleet, model.hours
        self._fleet = fleet
        self._program = program = Program()
        self._lp = WarmLp(program)
        self._on = program.variables("on", (len(hours), len(fleet)))
        shape = (len(hours), *fleet.width_mw.shape)
        self._segments = program.variables("segment", shape, where=fleet.width_mw > 0)
        self.output = self._segments.sum(axis=2)
        self.store = add_net_output(program, problem.case, "store", len(hours))
        holds_down = model.stores.kept_free_mwh.coef.any(axis=-1) & final_energy
        self._kept_free = program.variables("kept_free", self.store.shape, where=holds_down)
        if final_energy:
            add_final_energy(program, problem.day, self.store, self._kept_free)
        self._planned = {
            name: program.variables("planned", each.shape)
            for name, each in model.all_called.items()
            if name in limits.reads
        }
        given = {Quantity.UNIT: self.output + self._on * fleet.min_mw, Quantity.STORE: self.store}
        self.dispatches = Dispatches(
            program,
            problem,
            fleet,
            problem.forecast,
            given | self._planned,
            limits,
            elastic=True,
            movable=True,
        )
        self._allowance = program.variables("allowance", len(hours))
        self.excess = program.variables("excess", len(hours))
        violation = self.dispatches.violation
        self._may_borrow = problem.islands.split and not final_energy
        if self._may_borrow:
            violation = violation + (borrowed := self.dispatches.borrowed.sum(axis=1))
            program.at_most("borrowed", borrowed, self.excess)
        program.at_most("allowance", violation, self._allowance + self.excess)
        fuel = (self._segments * fleet.slope).sum(axis=2) + self._on * fleet.min_fuel_cost
        self.fuel = fuel.sum(axis=1) + self.dispatches.cost
        self.excess_price = excess_price(problem, fleet)
        program.minimise(self.fuel + self.excess * self.excess_price)

    def fix(self, fixed: FixedRanges) -> None:
        self._is_whole = np.allclose(fixed.on, np.rint(fixed.on))
        self._program.bound(self._on, fixed.on, fixed.on)
        self._program.bound(self._segments, *fixed.segments(self._fleet))
        self._program.bound(self.store, fixed.store_low, fixed.store_high)
        self._program.bound(self._kept_free, fixed.store_kept_free_mwh, fixed.store_kept_free_mwh)
        for name, variables in self._planned.items():
            self._program.bound(variables, fixed.planned[name], fixed.planned[name])

    def can_balance(self, at: Injections) -> bool:
        """Not if, say, a store must refill with more than shedding all the load would free."""
        self.dispatches.offer(at)
        self.dispatches.cables.release()
        return self._lp.solve() is not None

    def run(self, at: Injections, allowance_mw: Floats | float = 0.0) -> LpSolution:
        self.dispatches.offer(at)
        self._program.bound(self._allowance, allowance_mw, allowance_mw)
        cables = self.dispatches.cables
        while True:
            cables.release()
            found = self._lp.solve() or self._solve_borrowing()
            if found is None:
                raise SolverError("a dispatch that may violate anything was called infeasible")
            if self.dispatches.refine(found.values):
                continue
            one_way = self._one_way(found)
            if one_way is found or not self.dispatches.refine(one_way.values):
                return one_way

    def _one_way(self, relaxed: LpSolution) -> LpSolution:
        """With each cable run one way. The way that it leans is usually best, but not always.

        Where holding it to that costs anything, a MILP chooses, once the commitment is whole.
        """
        cables = self.dispatches.cables
        found: LpSolution | None = relaxed
        while found is not None and cables.stop_burning(found.values):
            found = self._lp.solve() or self._solve_borrowing()
        close = _SAME_COST * max(abs(relaxed.objective), 1.0)
        if found is None or (self._is_whole and found.objective > relaxed.objective + close):
            cutoff = math.inf if found is None else found.objective - close
            if cables.choose_best(cutoff, close):
                found = self._lp.solve() or found
        if found is None:
            raise SolverError(
                "a dispatch that may violate anything has to burn a surplus in a cable"
            )
        return found

    def _solve_borrowing(self) -> LpSolution | None:
        """Ranges that were chosen for other winds may not balance an island at all."""
        if not self._may_borrow:
            return None
        with self._program.trial():
            self._program.bound(self.dispatches.borrowed, 0.0, np.inf)
            return self._lp.solve()

    def least_violation(self, at: Injections, allowance_mw: Floats | float = 0.0) -> Floats:
        """Each hour's least excess."""
        return self.excess.value(self.least_violating(at, allowance_mw))

    def least_violating(self, at: Injections, allowance_mw: Floats | float = 0.0) -> Floats:
        """A dispatch with the least excess, whatever it costs."""
        with self._program.trial():
            self._program.minimise(self.excess)
            return self.run(at, allowance_mw).values

    def serve(self, at: Injections, allowance_mw: Floats | float = 0.0) -> Floats:
        """The cheapest of the dispatches with the least excess."""
        solution = self.run(at, allowance_mw).values
        if self.excess.value(solution).max() <= SOLVER_TOLERANCE_MW:
            return solution
        least = self.least_violation(at, allowance_mw)
        with self._program.trial():
            self._program.bound(self.excess, 0.0, least + SOLVER_TOLERANCE_MW / 2)
            return self.run(at, allowance_mw).values
