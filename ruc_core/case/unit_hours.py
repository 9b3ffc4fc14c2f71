"""The units hour by hour: what the series make of their limits and their costs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case.curves import Curves
from ruc_core.case.elements import Unit

_TOLERANCE_MW = 1e-6
CALL_H = 3  # how long a called unit is expected to run


@dataclass(frozen=True, eq=False)
class UnitHours:
    """Arrays are [hour, unit]. The units are `Unit.per_step`, so an hour here is one step.

    An outage or a derate is known in advance, so a unit prepares for it under its own rules. Those
    give way only where `must_run` or the state before hour 1 leaves no choice.
    """

    units: tuple[Unit, ...]
    max_mw: Floats
    fixed: Floats  # 1 for on, 0 for off, NaN for free
    price: Floats  # added to the cost of each MWh
    fuel_price: Floats  # of a unit of its fuel, with the CO2 that this gives off
    steps_per_hour: int = 1

    def each(self, name: str) -> Floats:
        """A field of each unit, in every hour."""
        values = np.array([getattr(unit, name) for unit in self.units], dtype=float)
        return np.broadcast_to(values, self.max_mw.shape)

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.units)

    def running_cost(self, mw: Floats) -> Floats:
        """An hour on at this output, but for the no-load cost."""
        curves = self.curves
        return curves.own_cost(mw) + self.price * mw + self.fuel_price * curves.fuel(mw)

    @cached_property
    def min_cost(self) -> Floats:
        return self.running_cost(self.each("min_mw"))

    @cached_property
    def slope(self) -> Floats:
        """[hour, unit, segment]: the cost of a MWh."""
        fuel = self.fuel_price[:, :, None] * self.curves.fuel_slope
        return self.curves.own_slope + self.price[:, :, None] + fuel

    @cached_property
    def start_fuel_cost(self) -> Floats:
        """Added to the unit's own cost of any start."""
        return self.fuel_price * self.each("fuel_per_start")

    @cached_property
    def call_price(self) -> Floats:
        """A MWh from standby, if the unit gives `standby_mw` for a typical spell."""
        mw = self.each("standby_mw")
        spell_h = np.maximum(self.each("min_up_h"), CALL_H * self.steps_per_hour)
        starting = (self.each("cycle_cost") + self.start_fuel_cost) / spell_h
        cost = starting + self.each("no_load_cost") + self.running_cost(mw)
        return np.divide(cost, mw, out=np.zeros(mw.shape), where=mw > 0)

    @cached_property
    def out(self) -> Flags:
        return self.max_mw < self.each("min_mw")

    @cached_property
    def kept_off(self) -> Flags:
        return self.out | (self.fixed == 0)

    @cached_property
    def kept_on(self) -> Flags:
        """By `unit_on`, or by `must_run` wherever the unit's rules let it run between outages."""
        kept = self.fixed == 1
        for at, unit in enumerate(self.units):
            if unit.must_run:
                kept[:, at] |= _whenever_it_can(unit, self.out[:, at])
        return kept

    @cached_property
    def initial_hold(self) -> Flags:
        """Where the minimum time of the state before hour 1 still runs. An outage ends it."""
        before_h = np.array([unit.initial_h or 0 for unit in self.units])
        hour = np.arange(len(self.out))[:, None]
        up = (before_h > 0) & (hour + before_h < self.each("min_up_h"))
        down = (before_h < 0) & (hour - before_h < self.each("min_down_h"))
        return (up & ~np.logical_or.accumulate(self.out)) | down

    @property
    def ramp_up_mw(self) -> Floats:
        """Into each hour, like `ramp_down_mw` and `shutdown_mw`."""
        return self._steps[0]

    @property
    def ramp_down_mw(self) -> Floats:
        return self._steps[1]

    @property
    def shutdown_mw(self) -> Floats:
        return self._steps[2]

    @property
    def may_stop(self) -> Flags:
        """Whether its output can have come close enough to zero for a stop in this hour."""
        return self._steps[3]

    @cached_property
    def _steps(self) -> tuple[Floats, Floats, Floats, Flags]:
        """A limit is widened by what the fastest move from the initial output still leaves."""
        names = ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "shutdown_mw")
        up, down, last = (self.each(name).copy() for name in names)
        least, may_stop = self.each("min_mw")[0], np.zeros(up.shape, dtype=bool)
        running = np.array([_begins_on(unit) for unit in self.units], dtype=bool)
        known = [(unit.initial_h or 0) > 0 and unit.initial_mw is not None for unit in self.units]
        # The lowest and the highest that the output can have been an hour earlier.
        lowest = np.where(known, [unit.initial_mw or 0.0 for unit in self.units], least)
        highest = np.where(known, lowest, np.inf)
        for hour, (out, most) in enumerate(zip(self.out, self.max_mw, strict=True)):
            ends, running = running & out, running & ~out
            last[hour, ends] = np.maximum(last[hour], lowest)[ends]
            up[hour, ends] = np.maximum(up[hour], -highest)[ends]
            down[hour, running] = np.maximum(down[hour], lowest - most)[running]
            may_stop[hour] = np.maximum(lowest - last[hour], -highest - up[hour]) <= _TOLERANCE_MW
            lowest = np.where(running, np.maximum(lowest - down[hour], least), least)
            highest = np.minimum(np.where(running, highest + up[hour], np.inf), most)
        may_stop[0] |= np.logical_not(known)
        return up, down, last, may_stop

    @cached_property
    def call_mw(self) -> Floats:
        """The most that a unit gives if called in that hour, and still keeps to the later ones."""
        least, up_h = self.each("min_mw")[0], self.each("min_up_h")[0]
        call = self.each("call_mw").copy()
        ceiling, clear_h = np.full((2, len(least)), np.inf)
        for hour in reversed(range(len(call))):
            off, most = self.kept_off[hour], np.minimum(self.max_mw[hour], ceiling)
            most = np.where(off | (most < least), -np.inf, most)
            clear_h = np.where(off, 0, clear_h + 1)
            call[hour] = np.clip(most, 0.0, call[hour]) * (clear_h >= up_h)
            ceiling = np.where(off, self.shutdown_mw[hour], most + self.ramp_down_mw[hour])
        return call

    def cheapest_schedule(self, at: int, cost_on: Floats) -> Flags:
        """One unit's legal on/off with the least Σ cost_on·on. Its energy limit is left out.

        Where there is none, the result ends before the first hour that cannot be reached.
        """
        unit, held_h = self.units[at], int(self.initial_hold[:, at].sum())
        before = [True, False] if unit.initial_h is None else [unit.initial_h > 0]
        ways = [_Way(on, held_h, 0.0, None) for on in before]
        for hour, cost in enumerate(cost_on.tolist()):
            onward = []
            for way in ways:
                moves: list[tuple[bool, float]] = [(way.on, way.wait_h)]
                if not way.wait_h and (self.may_stop[hour, at] if way.on else unit.can_start):
                    moves.append((not way.on, unit.min_down_h if way.on else unit.min_up_h))
                onward += [
                    _Way(on, max(wait_h - 1, 0), way.cost + on * cost, way)
                    for on, wait_h in moves
                    if not (self.kept_off if on else self.kept_on)[hour, at]
                ]
            if not onward:
                break
            ways = []  # of those in one state, a way that must wait longer has to be cheaper
            for way in sorted(onward, key=lambda way: way[:3]):
                if not ways or way.on != ways[-1].on or way.cost < ways[-1].cost:
                    ways.append(way)
        way, schedule = min(ways, key=lambda way: way.cost), []
        while way.earlier is not None:
            schedule.append(way.on)
            way = way.earlier
        return np.array(schedule[::-1], dtype=bool)


class _Way(NamedTuple):
    """A unit's schedule up to some hour."""

    on: bool
    wait_h: float  # until it may switch
    cost: float
    earlier: "_Way | None"


def _begins_on(unit: Unit) -> bool:
    return unit.must_run if unit.initial_h is None else unit.initial_h > 0


def _whenever_it_can(unit: Unit, out: Flags) -> Flags:
    """On from the end of each rest, unless it could not stop in time for the next outage."""
    hours, on = len(out), np.zeros(len(out), dtype=bool)
    first, rested = 0, unit.min_down_h + (unit.initial_h or 0)
    for end in [*np.flatnonzero(out).tolist(), hours]:
        start = max(first, math.ceil(rested))
        can_stop = end - start >= max(unit.min_up_h, 1) and unit.shutdown_mw >= unit.min_mw
        if not first and _begins_on(unit):
            on[:end], rested = True, end + unit.min_down_h * bool(end or unit.initial_h)
        elif unit.can_start and (end == hours or can_stop):
            on[start:end], rested = True, end + unit.min_down_h
        first = end + 1
    return on
