"""A whole day's dispatch for a fixed commitment, as one LP that is kept between winds."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Case, Network
from ruc_core.evaluate.switching import Switching
from ruc_core.lp import Linear, LpSolution, Program
from ruc_core.planning import Injections, Problem
from ruc_core.validation import TOLERANCE_MW, Commitment, NodalBalance, by_bus, column, grouped

RESERVE_SHARE = 0.5  # of the penalty price, for a dip into the spinning reserve
REFILL_SHARE = 0.45  # a store is refilled from any unit, but never out of the reserve
_STRAIN_SHARE = 100.0  # a unit's own limits give way last
_TIE = 1e-5  # among free choices: spill wind before other plants, and leave stores idle
SEVERE = 1e3  # times the penalty price: no saving is worth a violation
_BURN_MW = 1e-6


class DispatchLp:
    """Only units that may be on get variables. Arrays and expressions are [hour, item].

    Where `free`, on/off is a variable too, which this LP does not keep whole.
    """

    def __init__(
        self, problem: Problem, planned: Commitment, network: Network, free: Flags
    ) -> None:
        self.problem = problem
        self.program = program = Program()
        self.switching = Switching(program, planned.hourly, planned.on, free)
        self._switchable = switchable = self.switching.switchable
        self._units = units = replace(planned, on=planned.on | switchable)
        self.low_mw = np.where(switchable, np.minimum(units.min_mw, 0.0), units.min_mw)
        self.high_mw = np.where(switchable, np.maximum(units.max_mw, 0.0), units.max_mw)
        self.output = program.variables(
            "output", free.shape, self.low_mw, self.high_mw, where=units.on
        )
        self._fuel = self._add_fuel() + self.switching.cost
        self._add_reserve()
        self._add_unit_limits()
        self._add_stores()
        output = (self.output, self.discharge - self.charge)
        most_surplus = partial(_surplus_max_mw, problem.case, self.high_mw)
        self.balance = NodalBalance(program, problem, network, output, most_surplus)
        self.count_cost()

    def _add_fuel(self) -> Linear:
        """Fuel above a constant. A unit with one slope needs no segments."""
        units = self._units
        width, slope = units.segments(units.min_mw, units.max_mw)
        curved = ((width > 0).sum(axis=2) > 1) | self._switchable
        segment = self.program.variables(
            "segment", width.shape, high=width, where=(width > 0) & curved[..., None]
        )
        least = self.switching.on * units.min_mw
        self.program.equal("curve", self.output - segment.sum(axis=2), least, curved)
        return (segment * slope).sum() + (self.output * (slope[..., 0] * ~curved)).sum()

    def _add_reserve(self) -> None:
        program, units, needed = self.program, self._units, self.problem.reserve_mw
        most = np.minimum(column(units.units, "reserve_max_mw"), units.max_mw - units.min_mw)
        holds = (most > 0) & (needed > 0)[:, None]
        self.reserve = program.variables("reserve", holds.shape, high=most, where=holds)
        self.reserve_short = program.variables("reserve_short", needed.shape)
        most_mw = self.switching.on * units.max_mw
        program.at_most("headroom", self.output + self.reserve, most_mw, holds | self._switchable)
        program.equal("reserve", self.reserve.sum(axis=1) + self.reserve_short, needed)
        if len(zones := self.problem.islands.zones[:, self.problem.case.buses_of(units.units)]) > 1:
            own = self.problem.spinning_reserve.zone_mw
            lacks = program.variables("zone_short", own.shape)
            held = grouped(self.reserve, zones.argmax(axis=0), len(zones))
            program.at_least("reserve", held + lacks, own)
            program.at_most("zone_short", lacks.sum(axis=1), self.reserve_short)

    def _add_unit_limits(self) -> None:
        """Ramps and energy. `strain` stays at zero unless the commitment itself breaks them."""
        program, units, output = self.program, self._units, self.output
        self.strain = program.variables("strain", units.on.shape[1], high=0.0)
        top = output + self.reserve if self.problem.case.settings.reserve_uses_ramp else output
        before = output.shift(1) + units.initial_mw
        least, most = (
            np.vstack([units.initial_mw[:1], bound[:-1]]) for bound in (units.min_mw, units.max_mw)
        )
        rise, fall = units.rise_mw, units.fall_mw
        can_bind = (units.max_mw - least > rise) & ~self._switchable
        program.between("ramp_up", top - before - self.strain, -np.inf, rise, can_bind)
        drop = before - output + (top - output).shift(1) * units.stop
        can_bind = (most - units.min_mw > fall) & ~self._switchable
        program.between("ramp_down", drop - self.strain, -np.inf, fall, can_bind)
        self.switching.add_ramps(output, top - output, self.strain)
        for hours, energy in self.problem.day.energy_blocks:
            used = output[hours].sum(axis=0) - self.strain
            program.between("energy", used, -np.inf, energy, np.isfinite(energy))

    def _add_stores(self) -> None:
        program, stores = self.program, self.problem.case.stores
        shape = (self.problem.day.hours, len(stores))
        self.power_mw = np.broadcast_to(column(stores, "power_mw"), shape)
        self.charge_mw = np.broadcast_to(column(stores, "charge_mw"), shape)
        self.charge = program.variables("charge", shape, high=self.charge_mw)
        self.discharge = program.variables("discharge", shape, high=self.power_mw)
        level = self._level = program.variables("level", shape, high=column(stores, "energy_mwh"))
        inflow = self.problem.day.inflow_mw
        self.spill = program.variables("spill", shape, high=inflow, where=inflow > 0)
        inward, outward = (column(stores, f"{way}_efficiency") for way in ("charge", "discharge"))
        initial, retained = np.zeros(shape), 1 - column(stores, "standing_loss")
        initial[0] = column(stores, "initial_mwh") * retained
        gain = self.charge * inward - self.discharge * (1 / outward) + inflow - self.spill
        program.equal("level", level - level.shift(1) * retained - gain, initial)
        # charge ÷ its rating + discharge ÷ its rating ≤ 1
        ratio = np.divide(
            self.power_mw, self.charge_mw, out=np.ones(shape), where=self.charge_mw > 0
        )
        program.at_most("converter", self.charge * ratio + self.discharge, self.power_mw)
        self._unfilled = program.variables("unfilled", len(stores))
        self._excused = program.variables("excused", len(stores), high=0.0)
        final = level[-1] + self._unfilled + self._excused
        program.at_least("final_level", final, column(stores, "final_mwh"))
        self._lossy = inward * outward < 1

    def count_cost(self, severity: float = 1.0) -> None:
        """Make the objective money, with violations at `severity` times their price."""
        price, stores = self.problem.case.penalty_price, self.problem.case.stores
        refill = (self._unfilled * column(stores, "discharge_efficiency")).sum() * REFILL_SHARE
        broken = self.reserve_short.sum() * RESERVE_SHARE + self.strain.sum() * _STRAIN_SHARE
        ties = (self.balance.wind.sum() + self.charge.sum() + self.discharge.sum()) * _TIE
        # A store spills as late as it can: an hour that has been run is not run again.
        ties += (self.spill * np.arange(len(self.low_mw), 0, -1)[:, None]).sum() * _TIE
        wear = self.charge * column(stores, "charge_cost")
        wear += self.discharge * column(stores, "discharge_cost")
        cost = (
            self._fuel
            + self.balance.cost.sum()
            + wear.sum()
            + ties
            + (refill + broken * severity) * price
        )
        self.balance.minimise(cost, price * severity)

    def violation_mw(self, found: LpSolution) -> Floats:
        """[hour]"""
        return self.balance.violation_mw(found.values) + self.reserve_short.value(found.values)

    def cheapest(self, branches: int) -> LpSolution:
        """The dispatch of least cost, in which no violation is bought to refill a store."""
        found = self.solve_anyhow(branches)[0]
        if not self.problem.case.stores or self.violation_mw(found).max() <= TOLERANCE_MW:
            return found
        self.count_cost(SEVERE)
        strict = self.solve_anyhow(0)[0]
        self.count_cost()
        out_of_reach = self._unfilled.value(strict.values)
        if (out_of_reach > self._unfilled.value(found.values) + TOLERANCE_MW).any():
            self.program.bound(self._excused, 0.0, np.maximum(out_of_reach, 0.0))
            found = self.solve_anyhow(branches)[0]
            self.program.bound(self._excused, 0.0, 0.0)
        return found

    def count_violation(self) -> None:
        """Make the objective the MWh of violation, whatever avoiding it would cost."""
        self.balance.minimise(self.reserve_short.sum() + self.strain.sum(), 1.0)

    def confine(self, unit_mw: tuple[Floats, Floats], store_mw: tuple[Floats, Floats]) -> None:
        """Keep each unit's output, and each store's net output, between a low and a high."""
        low, high = store_mw
        self.program.bound(self.output, *unit_mw)
        self.program.bound(self.discharge, np.maximum(low, 0.0), np.maximum(high, 0.0))
        self.program.bound(self.charge, np.maximum(-high, 0.0), np.maximum(-low, 0.0))

    def confine_spill(self, spilled_mw: Floats, store_low_mw: Floats | None = None) -> None:
        """Hold the first hours' spill, and afterwards leave room to follow `store_low_mw`."""
        stores, inflow, past = self.problem.case.stores, self.problem.day.inflow_mw, len(spilled_mw)
        self.program.bound(self.spill, 0.0, inflow)
        self.program.bound(self.spill[:past], spilled_mw, spilled_mw)
        self.program.bound(self._level, 0.0, column(stores, "energy_mwh"))
        if store_low_mw is not None:
            for at in np.flatnonzero(inflow.any(axis=0)):
                most_mwh = np.maximum(stores[at].ceiling_mwh(store_low_mw[:, at]), 0.0)
                self.program.bound(self._level[past:, at], 0.0, most_mwh[past:])

    def release(self) -> None:
        self.confine((self.low_mw, self.high_mw), (-self.charge_mw, self.power_mw))
        self.confine_spill(self.power_mw[:0])
        self.switching.allow(self.switching.least, self.switching.most)

    def solve_anyhow(self, branches: int) -> tuple[LpSolution, float]:
        """`solve`, straining the units' limits if nothing else gives a dispatch."""
        if (found := self.solve(branches)) is not None:
            return found
        self.program.bound(self.strain, 0.0, np.inf)
        found = self.solve(branches) or (self.balance.optimum(), -math.inf)
        self.program.bound(self.strain, 0.0, 0.0)
        return found

    def solve(self, branches: int) -> tuple[LpSolution, float] | None:
        """The best dispatch found in which no store burns energy, and a bound on the best there is.

        Where the LP charges and discharges at once, each such hour is first given the direction
        it leans to. Up to `branches` more LPs then search the other directions.
        """
        if (relaxed := self.balance.solve()) is None:
            return None
        if not self._burning(relaxed).any():
            return relaxed, relaxed.objective
        open_high = self.program.high.copy()
        best: LpSolution | None = relaxed
        while best is not None and (burning := self._burning(best)).any():
            self._close(self._lesser_columns(best)[0][burning].tolist())
            best = self.balance.solve()
        self.program.high[: len(open_high)] = open_high
        return self._branch(relaxed.objective, best, branches if best else max(branches, 100))

    def _branch(
        self, bound: float, best: LpSolution | None, branches: int
    ) -> tuple[LpSolution, float] | None:
        open_high = self.program.high.copy()
        waiting: list[tuple[float, list[int]]] = [(bound, [])]
        while waiting and branches:
            cutoff = best.objective - 1e-6 - 1e-9 * abs(best.objective) if best else math.inf
            bound, closed = waiting.pop()
            if bound >= cutoff:
                continue
            branches -= 1
            self._close(closed)
            found = self.balance.solve()
            self.program.high[: len(open_high)] = open_high
            if found is None or found.objective >= cutoff:
                continue
            if not (burning := self._burning(found)).any():
                best = found
                continue
            lesser, greater = (int(way[burning][0]) for way in self._lesser_columns(found))
            waiting += [(found.objective, [*closed, way]) for way in (greater, lesser)]
        if best is None:
            return None
        return best, min([best.objective, *(bound for bound, _ in waiting)])

    def _burning(self, found: LpSolution) -> Flags:
        both = np.minimum(self.charge.value(found.values), self.discharge.value(found.values))
        return np.asarray((both > _BURN_MW) & self._lossy)

    def _lesser_columns(self, found: LpSolution) -> tuple[np.ndarray, np.ndarray]:
        """The column of each store's lesser direction in each hour, then of its greater."""
        charging = (self.charge - self.discharge).value(found.values) > 0
        inward, outward = self.charge.column[..., 0], self.discharge.column[..., 0]
        return np.where(charging, outward, inward), np.where(charging, inward, outward)

    def _close(self, columns: list[int]) -> None:
        self.program.high[columns] = self.program.low[columns]


def _surplus_max_mw(case: Case, unit_mw: Floats, at: Injections) -> Floats:
    """Only what is running at a bus can be dumped there. Wind is spilled instead."""
    return (
        by_bus(case, np.maximum(unit_mw, 0.0), case.units)
        + by_bus(case, np.maximum(at.plant_min_mw, 0.0), case.plants)
        + np.maximum(-at.load_mw, 0.0)
    )
