"""Serving the load: each island's balance (5), and the limits of the lines (6) and the rules."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation.cables import CableDirections
from ruc_core.formulation.dispatch_terms import DispatchTerms
from ruc_core.formulation.fleet import Fleet
from ruc_core.formulation.limit_rows import SOLVER_TOLERANCE_MW, LimitRows
from ruc_core.formulation.storage import add_store_cost
from ruc_core.lp import Linear, Program
from ruc_core.planning import (
    Injections,
    LimitFamily,
    Limits,
    Problem,
    Quantity,
    Served,
    Violation,
    ViolationKind,
)


class Dispatches:
    """Each dispatch serves one hour at one point of the set. If `elastic`, any may give way.

    `given` has the [dispatch, group] output of the units, that of the stores, and whatever else of
    the plan the `limits` read. `cost` is what its farms, plants, links and stores cost. Those that
    are `movable` can be offered other solar and load; any can be offered other wind.
    """

    def __init__(
        self,
        program: Program,
        problem: Problem,
        fleet: Fleet,
        at: Injections,
        given: Mapping[Quantity, Linear],
        limits: Limits,
        *,
        elastic: bool,
        movable: bool = False,
    ) -> None:
        self._program, self._problem, self._fleet, self._elastic = program, problem, fleet, elastic
        self.hours, self._load_mw, self.limits = at.hours, at.load_mw, limits
        self._must_take = problem.case.settings.must_take_wind
        self._movable = movable and not problem.sources.wind_alone
        nothing = np.zeros(0, dtype=np.int64)
        self._moved_plants = problem.sources.plants if self._movable else nothing
        self._moved_buses = problem.sources.buses if self._movable else nothing

        mw = {**given, **self._add_devices(at)}
        self.cost = add_store_cost(program, problem, mw[Quantity.STORE])
        for kind, price in problem.devices.prices.items():
            self.cost = self.cost + (mw[kind] * price[at.hours])[:, price.any(axis=0)].sum(axis=1)
        self._add_slack(at)
        self.offer(at)
        self._terms = self._gathered(mw)
        self._add_balance(movable)
        self.cables = CableDirections(program, problem, self.link, at.hours)

        self.limit_rows = [self._rows_of(family) for family in limits]
        for rows in self.limit_rows:
            rows.watch_likely()
        self.violation = (self.unserved + self.surplus).sum(axis=1) + self._spilled.sum(axis=1)
        for rows in self.limit_rows:
            self.violation = self.violation + rows.violation

    def _add_devices(self, at: Injections) -> dict[Quantity, Linear]:
        program, devices = self._program, self._problem.devices
        self._offered = program.variables("wind", at.wind_mw.shape)
        spills = self._must_take and self._elastic
        self._spilled = program.variables("spill", at.wind_mw.shape, where=spills)
        program.at_most("spill_max", self._spilled, self._offered, where=spills)
        self.wind = self._offered - self._spilled

        moves = np.isin(np.arange(at.plant_max_mw.shape[1]), self._moved_plants)
        least, room = at.plant_min_mw * ~moves, at.plant_max_mw - at.plant_min_mw
        self._plant = program.variables("plant", room.shape, high=room, where=(room > 0) | moves)
        self.plant = self._plant + least
        self._less_load = program.variables("less_load", (len(at.hours), len(self._moved_buses)))
        low, high = devices.link_low_mw[at.hours], devices.link_high_mw[at.hours]
        self.link = program.variables("link", low.shape, low, high)
        return {Quantity.FARM: self.wind, Quantity.PLANT: self.plant, Quantity.LINK: self.link}

    def _add_slack(self, at: Injections) -> None:
        case, (shed, dump) = self._problem.case, most_slack(self._problem, self._fleet, at)
        moved = [*self._moved_buses, *case.buses_of(case.plants)[self._moved_plants]]
        varies = np.isin(np.arange(len(case.buses)), moved)
        self.unserved, self.surplus = (
            self._program.variables(
                name, most.shape, high=most, where=((most > 0) | varies) & self._elastic
            )
            for name, most in (("unserved", shed), ("surplus", dump))
        )

    def _gathered(self, mw: dict[Quantity, Linear]) -> DispatchTerms:
        fleet, reads = self._fleet, self.limits.reads
        supplies = [
            (mw[port.kind] * port.share, fleet.bus if port.kind is Quantity.UNIT else port.bus)
            for port in self._problem.devices.ports
        ]
        if self._movable:
            supplies.append((self._less_load, self._moved_buses))
        others = {name: each for name, each in mw.items() if name in reads}
        if Quantity.UNIT in reads:
            others[Quantity.UNIT] = fleet.per_unit(mw[Quantity.UNIT])
        if Quantity.LOAD in reads:
            less = self._less_load.grouped(self._moved_buses, self._load_mw.shape[1])
            others[Quantity.LOAD] = self._load_mw - less
        slack = self.unserved - self.surplus if self._elastic else None
        return DispatchTerms(self._program, supplies, slack, self._load_mw, others, fleet.is_large)

    def _add_balance(self, may_borrow: bool) -> None:
        program, terms, islands = self._program, self._terms, self._problem.islands.each
        # Shedding load cannot feed a store that must charge. Only `Redispatch` lets this be used.
        shape, split = (len(self.hours), len(islands)), len(islands) > 1
        self.borrowed = program.variables("borrowed", shape, high=0.0, where=may_borrow and split)
        for number, island in enumerate(islands):
            here = terms.supply[:, island[terms.bus]] if split else terms.supply
            supply = here.sum(axis=1) + self.borrowed[:, number]
            program.equal("balance", supply, (self._load_mw * island).sum(axis=1))

    def _rows_of(self, family: LimitFamily) -> LimitRows:
        return LimitRows(self._program, family, self._terms, self.hours, self._elastic)

    def offer(self, at: Injections) -> None:
        """Move the dispatches to other points of the set, in the same hours."""
        self.offered, program = at, self._program
        program.bound(self._offered, at.wind_min_mw, at.wind_mw)
        if self._movable:
            plants, less = self._moved_plants, (self._load_mw - at.load_mw)[:, self._moved_buses]
            ends = at.plant_min_mw[:, plants], at.plant_max_mw[:, plants]
            program.bound(self._plant[:, plants], *ends)
            program.bound(self._less_load, less, less)
            shed, dump = most_slack(self._problem, self._fleet, at)
            program.bound(self.unserved, 0.0, shed)
            program.bound(self.surplus, 0.0, dump)

    def slopes(self, reduced_costs: Floats) -> Floats:
        """[dispatch, source] change in the objective for one more MW. They must be `movable`."""
        parts = (self._offered, self._plant[:, self._moved_plants], self._less_load)
        margin = np.hstack([part.value(reduced_costs) for part in parts])
        return self._problem.sources.parts.slopes(margin, self.hours)

    def served(self, solution: Floats, cost: Floats | None) -> Served:
        """Where there is one dispatch an hour."""
        parts = (self.wind, self.plant, self.unserved, self.surplus)
        wind, plant, unserved, surplus = (part.value(solution) for part in parts)
        injection = self._terms.state(solution)[Quantity.INJECTION]
        of_rules = np.zeros(len(self.hours))
        for rows in self.limit_rows:
            if rows.family is not self.limits.lines:
                of_rules += rows.violation.value(solution)
        most = most_slack(self._problem, self._fleet, self.offered)[1]
        return Served(injection, wind, plant, unserved, surplus, most, of_rules, cost)

    def refine(self, solution: Floats) -> bool:
        """Add rows that `solution` breaks; False if there are none.

        Rules wait until the lines hold, since mending those changes the dispatch anyway.
        """
        state, grew = self._terms.state(solution), False
        for rows in self.limit_rows:
            grew |= rows.refine(solution, state)
            if grew and rows.family is self.limits.lines:
                break
        return grew

    def watch_as(self, others: "list[Dispatches]") -> None:
        """Add the rows that other dispatches of the same hours have. Each hour is here once."""
        place = {int(hour): at for at, hour in enumerate(self.hours)}
        for rows in self.limit_rows:
            needed = {
                (place[hour], limit, variant)
                for other in others
                for theirs in other.limit_rows
                if theirs.family is rows.family
                for dispatch, limit, variant in theirs.watched
                if (hour := int(other.hours[dispatch])) in place
            }
            rows.watch(sorted(needed))

    def violations(self, solution: Floats) -> list[list[Violation]]:
        """What gives way in each hour, where there is one dispatch an hour."""
        case = self._problem.case
        buses, farms = [bus.id for bus in case.buses], [farm.id for farm in case.farms]
        found: list[list[Violation]] = [[] for _ in self.hours]
        # With lines ignored, a place within one island means nothing.
        placed = self.limits.lines is not None or self._problem.islands.split
        for kind, amounts, names in (
            (ViolationKind.UNSERVED, self.unserved.value(solution), buses),
            (ViolationKind.SURPLUS, self.surplus.value(solution), buses),
            (ViolationKind.SURPLUS, self._spilled.value(solution), farms),
        ):
            for row, at in np.argwhere(amounts > SOLVER_TOLERANCE_MW):
                name = names[at] if placed else ""
                found[row].append(Violation(kind, int(row) + 1, float(amounts[row, at]), name))
        state = self._terms.state(solution)
        for rows in self.limit_rows:
            for violation in rows.violations(solution, state):
                found[violation.hour - 1].append(violation)
        return found


class MovableDispatches(Dispatches):
    """Those that can be offered any point of the set."""

    def __init__(self, *args: Any, elastic: bool) -> None:
        super().__init__(*args, elastic=elastic, movable=True)


def most_slack(problem: Problem, fleet: Fleet, at: Injections) -> tuple[Floats, Floats]:
    """The most load that can be shed at each [dispatch, bus], and the most surplus."""
    case, most = problem.case, np.maximum(-at.load_mw, 0.0)
    np.add.at(most.T, case.buses_of(case.plants), at.plant_max_mw.T)
    capacity = np.maximum(fleet.min_mw + fleet.span_mw, 0.0) * fleet.count
    return np.maximum(at.load_mw, 0.0), most + np.bincount(fleet.bus, capacity, len(case.buses))
