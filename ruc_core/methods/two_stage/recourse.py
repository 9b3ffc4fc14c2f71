"""The second stage: a held commitment's cheapest dispatch of a day that it knows in full."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation import (
    SOLVER_TOLERANCE_MW,
    Model,
    MovableDispatches,
    Operation,
    system_wide,
)
from ruc_core.lp import Linear, LpSolution
from ruc_core.methods.scenario import add_scenario
from ruc_core.methods.two_stage.held import SERVED_MWH, HeldLp
from ruc_core.planning import Violation, ViolationKind
from ruc_core.uncertainty import extreme_trajectory

_CLIMBS = 4
_NO_GAIN = 1e-6


@dataclass(frozen=True, eq=False)
class DispatchedDay:
    point_mw: Floats  # [hour, source]
    cost: float  # with the commitment's own
    excess_mwh: float  # of violation, beyond the allowance; infinite if there is no dispatch
    found: LpSolution | None

    @property
    def served(self) -> bool:
        return self.excess_mwh <= SERVED_MWH

    @property
    def badness(self) -> tuple[float, float]:
        """Violations come before cost."""
        return max(self.excess_mwh, SERVED_MWH), self.cost

    @property
    def values(self) -> Floats:
        assert self.found is not None
        return self.found.values


def worst_of(days: Iterable[DispatchedDay]) -> DispatchedDay:
    return max(days, key=lambda day: day.badness)


class Recourse(Model):
    """It is always elastic, and is kept warm for one day after another."""

    final_energy = False  # as in `certified`, that binds only at the forecast

    def build(self) -> None:
        forecast = self.problem.forecast
        self.scenario = add_scenario(self, forecast, True, self.final_energy, MovableDispatches)
        day = self.scenario.day
        self.ranges, self.stores, self.fuel = day.ranges, day.stores, day.fuel
        self.lp = HeldLp(self, self.scenario.violation.sum())

    def refine(self, solution: Floats, whole: bool, cost_tolerance: float) -> bool:
        return self.scenario.day.dispatches.refine(solution)

    def estimate(self, point_mw: Floats) -> DispatchedDay:
        """By one LP. It may burn a surplus, or buy a violation that could be avoided."""
        self.scenario.day.dispatches.offer(self.problem.at(point_mw))
        return self._day(point_mw, self.lp.relaxed(self.lp.priced))

    def dispatch(self, point_mw: Floats) -> DispatchedDay:
        """The cheapest of the dispatches with the least excess."""
        self.scenario.day.dispatches.offer(self.problem.at(point_mw))
        lp = self.lp
        found = lp.optimum(lp.priced)
        if found is None or lp.excess.value(found.values) <= SOLVER_TOLERANCE_MW:
            return self._day(point_mw, found)
        with self.program.trial():
            least = self._keep_least(lp.excess)
            return self._day(point_mw, lp.optimum(self.cost) or least)

    def _keep_least(self, variable: Linear) -> LpSolution | None:
        if (found := self.lp.optimum(variable)) is not None:
            most = variable.value(found.values) + SOLVER_TOLERANCE_MW / 2
            self.program.bound(variable[None], 0.0, most)
        return found

    def _day(self, point_mw: Floats, found: LpSolution | None) -> DispatchedDay:
        if found is None:
            return DispatchedDay(point_mw, math.inf, math.inf, None)
        cost, excess = (float(each.value(found.values)) for each in (self.cost, self.lp.excess))
        return DispatchedDay(point_mw, cost, excess, found)

    def local_worst(self, starts: Iterable[Floats]) -> DispatchedDay:
        """Splice the dearest hours of these days, and climb from there. It proves nothing."""
        tried = [self.estimate(point_mw) for point_mw in starts]
        if (worst := worst_of(tried)).found is None:
            return worst
        hourly = self.scenario.cost + self.scenario.violation * self.lp.price
        dearest = np.argmax([hourly.value(day.values) for day in tried], axis=0)
        spliced = np.array([tried[at].point_mw[hour] for hour, at in enumerate(dearest)])
        return worst_of(map(self._climb, (self.estimate(spliced), worst)))

    def _climb(self, day: DispatchedDay) -> DispatchedDay:
        """The cost is convex in the wind, so the vertices that its slopes point to cost no less."""
        for _ in range(_CLIMBS):
            if day.found is None:
                break
            slopes = self.scenario.day.dispatches.slopes(day.found.reduced_costs)
            point_mw = extreme_trajectory(self.problem.wind_set, slopes)
            if (slopes * (point_mw - day.point_mw)).sum() <= _NO_GAIN:
                break
            if worst_of([day, higher := self.estimate(point_mw)]) is day:
                break
            day = higher
        return day

    @property
    def violation_parts(self) -> Linear:
        """The weighted MW that a plan declares apart: of dispatches, reserve and daily limits."""
        scenario = self.scenario
        dip = scenario.reserve_dip * ViolationKind.RESERVE.weight
        return Linear.join([scenario.day.dispatches.violation, dip, self.ranges.day_excess])

    def violations(self, solution: Floats) -> list[list[Violation]]:
        """For each of `violation_parts`, in the day last offered."""
        dips = system_wide(ViolationKind.RESERVE, self.scenario.reserve_dip.value(solution))
        daily = {(each.element, each.hour): [each] for each in self.shortfalls(solution)}
        return [
            *self.scenario.day.dispatches.violations(solution),
            *([each for each in dips if each.hour == hour + 1] for hour in self.hours),
            *(daily.get((limit.id, limit.hours.stop), []) for limit in self.problem.limits.daily),
        ]

    def operation(self, solution: Floats) -> Operation:
        dispatches = self.scenario.day.dispatches
        return Operation(
            self.ranges.low.value(solution),
            self.stores.output.value(solution),
            dispatches,
            solution,
            self.scenario.cost.value(solution),
            dispatches.offered.point_mw,
            [violation for part in self.violations(solution) for violation in part],
            schedule=(self, solution),
        )


class Schedule(Recourse):
    """The dispatch of the forecast, which also leaves each store with its final energy."""

    final_energy = True

    def build(self) -> None:
        super().build()
        program, parts = self.program, self.violation_parts
        self._declared = program.variables("declared", parts.shape)
        beyond = program.variables("undeclared", parts.shape)
        program.at_most("undeclared", parts, self._declared + beyond)
        self._undeclared = program.variables("undeclared_total", 1)[0]
        program.equal("undeclared_total", beyond.sum(), self._undeclared)

    def within(self, declared_mw: Floats) -> DispatchedDay:
        """As far as it can, it violates only where the plan declares a violation anyway."""
        with self.program.trial():
            self.program.bound(self._declared, declared_mw, declared_mw)
            self._keep_least(self._undeclared)
            return self.dispatch(self.problem.forecast.point_mw)
