"""The grid's side of a dispatch LP: bus balances, farms, plants and links, and every limit."""

from collections.abc import Callable, Mapping

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.errors import SolverError
from ruc_core.lp import Linear, LpSolution, Program, WarmLp
from ruc_core.planning import Injections, Limits, Problem, Quantity, Served, State
from ruc_core.validation.limit_watch import LimitWatch


class NodalBalance:
    """Balances every hour around the `given` output of units and stores, and the rest of the plan.

    Load may go unserved, output may be dumped and limits may be broken, each at a price, so the
    grid itself never makes the LP infeasible. Nothing here stops a cable from running both ways.
    """

    def __init__(
        self,
        program: Program,
        problem: Problem,
        limits: Limits,
        given: Mapping[Quantity, Linear],
        surplus_max_mw: Callable[[Injections], Floats],
    ) -> None:
        case, at, devices = problem.case, problem.forecast, problem.devices
        load, dump = at.load_mw, surplus_max_mw(at)
        self._problem, self._surplus_max_mw = problem, surplus_max_mw
        varies = np.isin(np.arange(len(case.buses)), problem.sources.parts.bus[len(case.farms) :])
        self.program, self._case, self._limits = program, case, limits
        self._lp = WarmLp(program)
        self.wind = program.variables("wind", at.wind_mw.shape, high=at.wind_mw)
        self.plant = program.variables(
            "plant", at.plant_max_mw.shape, at.plant_min_mw, at.plant_max_mw
        )
        self.link = program.variables(
            "link", devices.link_low_mw.shape, devices.link_low_mw, devices.link_high_mw
        )
        self.unserved = program.variables(
            "unserved", load.shape, high=np.maximum(load, 0.0), where=(load > 0) | varies
        )
        self.surplus = program.variables(
            "surplus", load.shape, high=dump, where=(dump > 0) | varies
        )
        self.injection = program.variables("injection", load.shape, -np.inf)
        self._load = program.variables(
            "load", load.shape, load, load, where=Quantity.LOAD in limits.reads
        )
        self.quantities = {
            **given,
            Quantity.FARM: self.wind,
            Quantity.PLANT: self.plant,
            Quantity.LINK: self.link,
            Quantity.INJECTION: self.injection,
            Quantity.LOAD: self._load,
        }
        net = self.unserved - self.surplus - self.injection
        for port in devices.ports:
            net = net + (self.quantities[port.kind] * port.share).grouped(port.bus, len(case.buses))
        self._balance_rows = program.equal("bus", net, load)
        self._certain_mw = program.row_low[self._balance_rows] - load
        island = problem.topologies.at(0).island
        program.equal("island", self.injection.grouped(island, int(island.max()) + 1), 0.0)
        self.watches = [LimitWatch(program, family, self.quantities) for family in limits]
        self._available_mw = at.wind_mw
        self._penalty = 0.0

    @property
    def cost(self) -> Linear:
        """What the farms, plants and links cost in each hour. The caller's objective adds it."""
        prices = self._problem.devices.prices.items()
        return Linear.join([self.quantities[kind] * price for kind, price in prices]).sum(axis=1)

    @property
    def _violation(self) -> Linear:
        """Each hour's unserved load, surplus, must-take spill and broken limits, weighted."""
        parts = [self.unserved, self.surplus, *(each.slack * each.weight for each in self.watches)]
        if self._case.settings.must_take_wind:
            parts.append(self._available_mw - self.wind)
        return Linear.join(parts).sum(axis=1)

    def minimise(self, cost: Linear, penalty: float) -> None:
        """Set the objective: `cost`, and `penalty` for each MW of violation."""
        self._penalty = penalty
        self.program.minimise(cost)
        self.program.add_cost(self._violation * penalty)

    def offer(self, point_mw: Floats) -> None:
        """Move every [hour, source] to this."""
        program, wind_mw = self.program, point_mw[:, : len(self._case.farms)]
        if not self._problem.sources.wind_alone:
            at = self._problem.at(point_mw)
            program.bound(self.plant, at.plant_min_mw, at.plant_max_mw)
            program.bound(self.unserved, 0.0, np.maximum(at.load_mw, 0.0))
            program.bound(self.surplus, 0.0, self._surplus_max_mw(at))
            program.bound(self._load, at.load_mw, at.load_mw)
            for bounds in (program.row_low, program.row_high):
                bounds[self._balance_rows] = self._certain_mw + at.load_mw
        if self._case.settings.must_take_wind:
            self.program.offset += self._penalty * float(wind_mw.sum() - self._available_mw.sum())
        self._available_mw = wind_mw
        self.program.bound(self.wind, 0.0, wind_mw)

    def violation_mw(self, values: Floats) -> Floats:
        """Of any earlier solution too, which used none of the slack that was added since."""
        return self._violation.value(np.pad(values, (0, len(self.program.low) - len(values))))

    def price(self, found: LpSolution, hour: int) -> Floats:
        """The cost of one more MWh of load at each bus, with what that does to any rule on it."""
        price = found.duals[self._balance_rows[hour]]
        if Quantity.LOAD in self._limits.reads:
            price = price + self._load[hour].value(found.reduced_costs)
        return np.asarray(price)

    def served(self, values: Floats, cost: Floats) -> Served:
        parts = (self.injection, self.wind, self.plant, self.unserved, self.surplus)
        injection, wind, plant, unserved, surplus = (part.value(values) for part in parts)
        of_rules = np.zeros(len(cost))
        for watch in self.watches:
            if watch.family is not self._limits.lines:
                of_rules += (watch.slack * watch.weight).value(values).sum(axis=1)
        most = self.surplus.value(self.program.high)
        return Served(injection, wind, plant, unserved, surplus, most, of_rules, cost)

    def solve(self) -> LpSolution | None:
        """The optimum under every limit, or None if the caller's own rules cannot hold."""
        while (found := self._lp.solve()) is not None:
            state = self._state(found.values)
            # The lines go first, since mending them changes the dispatch that rules are put to.
            if not any(
                each.add_broken(found.values, state, self._penalty) for each in self.watches
            ):
                return found
        return None

    def optimum(self) -> LpSolution:
        """`solve`, for an LP that is known to be feasible."""
        if (found := self.solve()) is None:
            raise SolverError("HiGHS found no dispatch although one exists")
        return found

    def _state(self, values: Floats) -> State:
        return {name: self.quantities[name].value(values) for name in self._limits.reads}
