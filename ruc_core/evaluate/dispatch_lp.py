"""A whole day's dispatch for a fixed commitment, as one LP that is kept between winds."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.evaluate.one_way import OneWay
from ruc_core.evaluate.reserves import Reserves
from ruc_core.evaluate.stores import Stores
from ruc_core.evaluate.switching import Switching
from ruc_core.lp import Linear, LpSolution, Program
from ruc_core.planning import SWITCHING, Injections, Problem, Quantity, ViolationKind
from ruc_core.validation import CHECK_TOLERANCE_MW, RULE_ROOM_MW, Commitment, NodalBalance, column

# Shares of the penalty price.
REFILL_SHARE = 0.45  # a store is refilled from any unit, but never out of a reserve
_FIRM = 100.0  # a unit's own limits, and rules on which units are on, are never traded for cost
SEVERE = 1e3  # no saving is worth a violation

_TIE = 1e-5  # among free choices: spill wind before other plants, and leave stores idle
_SPARE = 2e-6  # and hold whatever reserve costs nothing, which shows how much there is to spare


class DispatchLp:
    """Only units that may be on get variables. Arrays and expressions are [hour, item].

    Where `free`, on/off is a variable too, which this LP does not keep whole. A unit that is
    `not_idle` holds no reserve while it is off.
    """

    def __init__(self, problem: Problem, planned: Commitment, free: Flags, not_idle: Flags) -> None:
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
        self.stores = stores = Stores(program, problem.day)
        self.reserves = Reserves(
            program, problem, units, self.switching, self.output, stores, not_idle
        )
        self._add_unit_limits()
        given = self._quantities()
        self._day_excess = self._add_day_limits(given)
        most_surplus = partial(_surplus_max_mw, problem, self.high_mw)
        self.balance = NodalBalance(program, problem, problem.limits, given, most_surplus)
        pairs = [(stores.charge[:, stores.lossy], stores.discharge[:, stores.lossy])]
        for cable in problem.devices.cables:
            forward, backward = (way.ravel() for way in np.meshgrid(cable.forward, cable.backward))
            pairs.append((self.balance.link[:, forward], self.balance.link[:, backward]))
        self._one_way = OneWay(self.balance, pairs)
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

    def _add_unit_limits(self) -> None:
        """Ramps and energy. `unit_excess` is zero unless the commitment itself breaks them."""
        program, output, units = self.program, self.output, len(self._units.units)
        self.unit_excess = program.variables("unit_excess", units, high=0.0)
        held = self.reserves.spinning[:, :units] * self.problem.case.settings.reserve_uses_ramp
        self.switching.add_ramps(output, (self.low_mw, self.high_mw), held, self.unit_excess)
        for hours, energy in self.problem.day.energy_blocks:
            used = (output[hours].sum(axis=0) - self.unit_excess) * self.problem.day.step_h
            program.between("energy", used, -np.inf, energy, np.isfinite(energy))

    def _quantities(self) -> dict[Quantity, Linear]:
        switching, limits = self.switching, self.problem.limits
        read = limits.reads.union(*(limit.sum.weights for limit in limits.daily))
        if read & {Quantity.START, Quantity.STOP}:
            switching.count_starts_exactly()
        return {
            Quantity.UNIT: self.output,
            Quantity.STORE: self.stores.net,
            Quantity.ON: switching.on,
            Quantity.START: switching.start,
            Quantity.STOP: switching.stop,
            Quantity.MAY_START: Linear.of(0.0 * self.low_mw),
            Quantity.HELD: self.reserves.held.flattened(),
            Quantity.COUNTED: self.reserves.counted,
        }

    def _add_day_limits(self, given: dict[Quantity, Linear]) -> Linear:
        """Returns by how much each is exceeded."""
        program, limits = self.program, self.problem.limits.daily
        excess = program.variables("day_excess", len(limits))
        self.day_rows: list[int] = []
        if not limits:
            return excess
        counted = np.any([limit.sum.fuel for limit in limits], axis=0) & self._units.on
        fuel = program.variables("fuel", counted.shape, low=-np.inf, where=counted)
        for slope, intercept in zip(
            *(each.T for each in self._units.hourly.curves.fuel_lines()), strict=True
        ):
            program.at_least(
                "fuel", fuel, self.output * slope + self.switching.on * intercept, counted
            )
        for at, limit in enumerate(limits):
            terms = (given[name] * weight for name, weight in limit.sum.weights.items())
            total = sum(terms, fuel * limit.sum.fuel)[limit.hours].sum()
            row = program.at_most("day", total - excess[at], limit.most + RULE_ROOM_MW)
            self.day_rows.append(int(row))
        return excess

    def count_cost(self, severity: float = 1.0) -> None:
        """Make the objective money, with violations at `severity` times their price."""
        day, stores = self.problem.day, self.stores
        price = day.step_penalty
        lacking = stores.unfilled * column(self.problem.case.stores, "discharge_efficiency")
        ties = (self.balance.wind.sum() + stores.charge.sum() + stores.discharge.sum()) * _TIE
        # A store spills as late as it can: an hour that has been run is not run again.
        ties += (stores.spill * np.arange(len(self.low_mw), 0, -1)[:, None]).sum() * _TIE
        ties = (ties - self.reserves.held.sum() * _SPARE) * day.step_h
        running = self._fuel + self.balance.cost.sum() + stores.cost + self.reserves.cost
        broken = self._own_violation + self._never_traded * (_FIRM - 1)
        penalties = (lacking.sum() * (REFILL_SHARE / day.step_h) + broken * severity) * price
        self.balance.minimise(running + ties + penalties, price * severity)

    def count_violation(self) -> None:
        """Make the objective the weighted MWh of violation, whatever avoiding it would cost."""
        self.balance.minimise(
            self._own_violation * self.problem.day.step_h, self.problem.day.step_h
        )

    @property
    def _own_violation(self) -> Linear:
        """All but the balance's."""
        dips = self.reserves.spinning_short.sum() * ViolationKind.RESERVE.weight
        return dips + self.unit_excess.sum() + self._day_excess.sum()

    @property
    def _never_traded(self) -> Linear:
        daily = [limit.sum.switching_only for limit in self.problem.limits.daily]
        total = self.unit_excess.sum() + (self._day_excess * daily).sum()
        for watch in self.balance.watches:
            if watch.family.reads <= SWITCHING:
                total += watch.slack.sum()
        return total

    def violation_mw(self, found: LpSolution) -> Floats:
        """[hour]"""
        dips = self.reserves.spinning_short.value(found.values)
        return self.balance.violation_mw(found.values) + dips

    def as_run(self, found: LpSolution) -> tuple[Flags, Floats]:
        """Which units are on, and their output.

        A solver may leave a unit 0.99999997 on, and so just below its minimum. Held like that
        with the unit fully on, the hour would have no dispatch.
        """
        on, units = self.switching.on.value(found.values) > 0.5, self._units
        return on, np.clip(self.output.value(found.values), units.min_mw * on, units.max_mw * on)

    def cheapest(self, lps: int) -> LpSolution:
        """The dispatch of least cost, in which no violation is bought to refill a store."""
        found, stores = self.solve_anyhow(lps)[0], self.stores
        if not self.problem.case.stores or self.violation_mw(found).max() <= CHECK_TOLERANCE_MW:
            return found
        self.count_cost(SEVERE)
        strict = self.solve_anyhow(0)[0]
        self.count_cost()
        out_of_reach = stores.unfilled.value(strict.values)
        if (out_of_reach > stores.unfilled.value(found.values) + CHECK_TOLERANCE_MW).any():
            self.program.bound(stores.excused, 0.0, np.maximum(out_of_reach, 0.0))
            found = self.solve_anyhow(lps)[0]
            self.program.bound(stores.excused, 0.0, 0.0)
        return found

    def release(self) -> None:
        """Undo whatever an operator has held."""
        stores = self.stores
        self.program.bound(self.output, self.low_mw, self.high_mw)
        stores.confine(-stores.charge_mw, stores.power_mw)
        stores.confine_spill(stores.power_mw[:0])
        self.switching.allow(self.switching.least, self.switching.most)

    def can_dispatch(self) -> bool:
        return self._one_way.solve(0).best is not None

    def solve_anyhow(self, lps: int) -> tuple[LpSolution, float]:
        """A dispatch and a bound, as `OneWay.solve`. Units' limits give way as a last resort."""
        best, bound = self._one_way.solve(lps)
        if best is None:
            self.program.bound(self.unit_excess, 0.0, np.inf)
            best, bound = self._one_way.solve(lps)
            if best is None:
                best, bound = self.balance.optimum(), -math.inf
            self.program.bound(self.unit_excess, 0.0, 0.0)
        return best, bound


def _surplus_max_mw(problem: Problem, unit_mw: Floats, at: Injections) -> Floats:
    """Only what is running at a bus can be dumped there. Wind is spilled instead."""
    running = {Quantity.UNIT: unit_mw.clip(min=0.0), Quantity.PLANT: at.plant_min_mw.clip(min=0.0)}
    return problem.devices.injection_mw(running) + np.maximum(-at.load_mw, 0.0)
