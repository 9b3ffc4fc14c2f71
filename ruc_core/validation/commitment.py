"""What follows from on/off alone: starts, stops, their costs, and how far each unit may move."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Unit, UnitHours


def column(elements: Iterable[object], name: str) -> Floats:
    """One field of each element."""
    return np.array([getattr(item, name) for item in elements], dtype=float)


@dataclass(frozen=True, eq=False)
class Commitment:
    """Arrays are [hour, unit] unless they say otherwise.

    Limits and costs need the day's `changes`, and its `units` per step. Starts and stops do not.
    """

    units: tuple[Unit, ...]
    on: Flags
    changes: UnitHours | None = None

    @property
    def hourly(self) -> UnitHours:
        assert self.changes is not None, "limits and fuel depend on the hour"
        return self.changes

    @cached_property
    def was_on(self) -> Flags:
        before = [
            first if unit.initial_h is None else unit.initial_h > 0
            for unit, first in zip(self.units, self.on[0], strict=True)
        ]
        return np.vstack([np.array(before, dtype=bool), self.on[:-1]])

    @property
    def start(self) -> Flags:
        return self.on & ~self.was_on

    @property
    def stop(self) -> Flags:
        return self.was_on & ~self.on

    @cached_property
    def hours_in_state(self) -> Floats:
        """How long each unit had been on, or off, when the hour began."""
        held = [math.inf if unit.initial_h is None else abs(unit.initial_h) for unit in self.units]
        rows = [np.array(held, dtype=float)]
        for switched in (self.on != self.was_on)[:-1]:
            rows.append(np.where(switched, 1.0, rows[-1] + 1))
        return np.array(rows)

    @cached_property
    def startup_cost(self) -> Floats:
        """With the cost of each stop."""
        cost = self.stop * column(self.units, "shutdown_cost")
        cost += self.start * self.hourly.start_fuel_cost
        for hour, unit in np.argwhere(self.start):
            cost[hour, unit] += self.units[unit].start_cost(self.hours_in_state[hour, unit])
        return cost

    @property
    def no_load_cost(self) -> Floats:
        return self.on * column(self.units, "no_load_cost")

    @property
    def min_mw(self) -> Floats:
        return self.on * column(self.units, "min_mw")

    @property
    def max_mw(self) -> Floats:
        return np.where(self.on, np.maximum(self.hourly.max_mw, self.min_mw), 0.0)

    @cached_property
    def _free_entry(self) -> Flags:
        """Hour 1 of each unit whose earlier output is not known."""
        free = np.zeros(self.on.shape, dtype=bool)
        free[0] = [
            unit.initial_h is None or (unit.initial_h > 0 and unit.initial_mw is None)
            for unit in self.units
        ]
        return free

    @property
    def initial_mw(self) -> Floats:
        """The output before the horizon in hour 1's row, and zero in the others."""
        initial = np.zeros(self.on.shape)
        initial[0] = self.was_on[0] * np.array([unit.initial_mw or 0.0 for unit in self.units])
        return initial

    @property
    def rise_mw(self) -> Floats:
        """The most that output may rise into each hour."""
        starting = np.where(self.start, column(self.units, "startup_mw"), 0.0)
        rise = np.where(self.was_on, self.hourly.ramp_up_mw, starting)
        return np.where(self._free_entry, np.inf, rise)

    @property
    def fall_mw(self) -> Floats:
        """The most that output may fall into each hour."""
        stopping = np.where(self.stop, self.hourly.shutdown_mw, 0.0)
        fall = np.where(self.on, self.hourly.ramp_down_mw, stopping)
        return np.where(self._free_entry, np.inf, fall)

    def fuel_cost(self, output_mw: Floats) -> Floats:
        return np.asarray(self.hourly.running_cost(output_mw) * self.on)

    def segments(self, low_mw: Floats, high_mw: Floats) -> tuple[Floats, Floats]:
        """The [hour, unit, segment] MW of each cost curve inside a range, and its slope."""
        points = np.clip(self.hourly.curves.points_mw, low_mw[..., None], high_mw[..., None])
        return np.diff(points, axis=-1), self.hourly.slope
