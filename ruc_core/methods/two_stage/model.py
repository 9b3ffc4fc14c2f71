"""The master problem of column-and-constraint generation (Zeng and Zhao, 2013)."""

from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.formulation import Model, Operation
from ruc_core.lp import Linear
from ruc_core.methods.scenario import Scenario, add_scenario
from ruc_core.methods.two_stage.held import SERVED_MWH
from ruc_core.methods.two_stage.recourse import DispatchedDay, Recourse, Schedule, worst_of
from ruc_core.planning import Injections, Violation
from ruc_core.validation import some_corners, swings

_SAME_POINT_MW = 1e-7
# A whole day slows the model far more than one hour's vertex does, so it must add this much more.
_DAY_TOLERANCE = 4


def is_among(point_mw: Floats, days: list[Floats]) -> bool:
    return any(np.abs(point_mw - day).max(initial=0.0) <= _SAME_POINT_MW for day in days)


def _key(counts: Floats) -> bytes:
    return np.rint(counts).astype(np.int64).tobytes()


class Master(Model):
    """One commitment for the `days` found so far, each with a dispatch that knows all of it.

    `refine` looks for another by a local search. Its bound is therefore proven, but its plans may
    understate their cost and violation, until a `WorstDaySearch` has had the last word.
    """

    days: ClassVar[list[Floats]]  # [hour, source] each; see `knowing`

    @classmethod
    def knowing(cls, days: list[Floats]) -> type["Master"]:
        """The model that begins with these days, and adds to that list those that it finds."""
        return type(cls.__name__, (cls,), {"days": days})

    def build(self) -> None:
        program, hours = self.program, len(self.hours)
        self._allowance = program.variables("worst_violation", 1, where=self.elastic)[0]
        self._served: list[Floats] = []
        self._forecast_added = False
        self._needed_mwh: dict[bytes, float] = {}  # by commitment
        self._first = first = self._add_scenario(self.problem.at(self.days[0]))
        self._served.append(self.days[0])
        self.ranges, self.stores = first.day.ranges, first.day.stores
        self._dearer = program.variables("worst_fuel", 1)[0]  # than the first day
        self.fuel = first.cost + self._dearer * np.full(hours, 1 / hours)
        # `Model` adds what the first day's ranges exceed, which the allowance covers already.
        self.violation = self._allowance - self.ranges.day_excess.sum()
        self.need_spinning_reserve()
        for point_mw in self.days[1:]:
            self._add_day(point_mw)

    def _add_scenario(self, at: Injections, final_energy: bool = False) -> Scenario:
        earlier = list(self.blocks)
        scenario = add_scenario(self, at, self.elastic, final_energy)
        scenario.day.dispatches.watch_as(earlier)
        violation = scenario.violation.sum()
        self.program.at_most("worst_violation", violation, self._allowance, self.elastic)
        return scenario

    def _add_day(self, point_mw: Floats) -> None:
        cost = self._add_scenario(self.problem.at(point_mw)).cost
        self.program.at_most("worst_fuel", (cost - self._first.cost).sum(), self._dearer)
        self._served.append(point_mw)
        if not is_among(point_mw, self.days):
            self.days.append(point_mw)

    @property
    def offer_cost(self) -> Linear:
        """Each day pays for its own reserves."""
        return Linear.of(np.zeros(len(self.hours)))

    def peak_demand_mw(self) -> Floats:
        return self.problem.at(self.days[0]).least_net_load_mw

    def scarcest_in(self, buses: Flags) -> Injections:
        return self.problem.at(self.days[0])

    @cached_property
    def _recourse(self) -> Recourse:
        recourse = Recourse(self.problem, self.fleet, elastic=True)
        recourse.should_stop = self.should_stop
        return recourse

    @cached_property
    def _schedule(self) -> Schedule:
        schedule = Schedule(self.problem, self.fleet, elastic=True)
        schedule.should_stop = self.should_stop
        return schedule

    @cached_property
    def _starts(self) -> list[Floats]:
        """Where a local search for the worst day sets out from."""
        problem = self.problem
        if problem.wind_set.is_point:
            return []
        found = [*some_corners(problem)]
        return found if problem.sources.spillable.all() else [*found, *swings(problem)]

    def refine_limits(self, estimate: Floats) -> bool:
        return sum(dispatches.refine(estimate) for dispatches in self.blocks) > 0

    def refine(self, solution: Floats, whole: bool, cost_tolerance: float) -> bool:
        if self.refine_limits(solution):
            return True
        counts, recourse = self.commitment.on.value(solution), self._recourse
        allowance_mwh, cost = (float(each.value(solution)) for each in (self._allowance, self.cost))
        recourse.lp.hold(counts)
        recourse.lp.allow(allowance_mwh)
        worst = recourse.local_worst([*self._served, *self._starts])
        self._suspect_mw = worst.point_mw
        if not is_among(worst.point_mw, self._served):
            if whole:
                worst = recourse.dispatch(worst.point_mw)
            margin = _DAY_TOLERANCE * cost_tolerance * max(abs(cost), 1.0)
            if not worst.served or worst.cost > cost + margin:
                self._add_day(worst.point_mw)
                return True
        return whole and self._refine_forecast(counts, allowance_mwh)

    def _refine_forecast(self, counts: Floats, allowance_mwh: float) -> bool:
        """A commitment that serves every day found may not serve the forecast as stores refill."""
        schedule, forecast = self._schedule, self.problem.forecast
        schedule.lp.hold(counts)
        schedule.lp.allow(0.0)
        self._at_forecast = schedule.dispatch(forecast.point_mw)
        if self._forecast_added or self._at_forecast.excess_mwh <= allowance_mwh + SERVED_MWH:
            return False
        self._add_scenario(forecast, final_energy=True)
        self._forecast_added = True
        return True

    def shortfalls(self, solution: Floats) -> list[Violation]:
        """None belongs to the plan as a whole: each day has its own reserves and daily limits."""
        return []

    def operation(self, solution: Floats) -> Operation:
        recourse, points = self._recourse, [*self._served, self._suspect_mw]
        recourse.lp.allow(0.0)
        worst = worst_of(map(recourse.dispatch, points))
        if worst.served and self._at_forecast.served:
            fuel_cost = recourse.scenario.cost.value(worst.values)
            operation = self._schedule.operation(self._at_forecast.values)
            return replace(operation, fuel_cost=fuel_cost, worst_wind_mw=worst.point_mw)
        operation = self._violating(recourse.dispatch(worst.point_mw))
        most_mwh = max(worst.excess_mwh, self._at_forecast.excess_mwh)
        self._needed_mwh[_key(self.commitment.on.value(solution))] = most_mwh
        recourse.lp.allow(most_mwh)
        dearest = worst_of(map(recourse.dispatch, points))
        return replace(operation, fuel_cost=recourse.scenario.cost.value(dearest.values))

    def violation_mwh(self, counts: Floats) -> float:
        """The most that a plan of this model violates on one day. It may declare more."""
        return self._needed_mwh.get(_key(counts), 0.0)

    def _violating(self, worst: DispatchedDay) -> Operation:
        """It declares what gives way on the worst day, or at the forecast where that is more."""
        recourse, schedule = self._recourse, self._schedule
        declared_mw = recourse.violation_parts.value(worst.values)
        scheduled = schedule.within(declared_mw).values
        larger = schedule.violation_parts.value(scheduled) > declared_mw + SERVED_MWH
        parts = zip(
            recourse.violations(worst.values), schedule.violations(scheduled), larger, strict=True
        )
        violations = [
            violation
            for on_worst, at_forecast, is_larger in parts
            for violation in (at_forecast if is_larger else on_worst)
        ]
        operation = schedule.operation(scheduled)
        return replace(operation, worst_wind_mw=worst.point_mw, violations=violations)
