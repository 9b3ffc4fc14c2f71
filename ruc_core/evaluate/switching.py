"""On and off as choices of the operator, under each unit's own rules and costs."""

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import UnitHours
from ruc_core.lp import Linear, Program
from ruc_core.validation import column


class Switching:
    """The operator chooses where `free`, and keeps to `planned` elsewhere. All is [hour, unit].

    A unit with any free hour is `switchable`, and has variables in every hour.
    """

    def __init__(self, program: Program, hourly: UnitHours, planned: Flags, free: Flags) -> None:
        units, self._hourly = hourly.units, hourly
        self._program, self._units, self._hour = program, units, np.arange(len(free))[:, None]
        self.switchable: Flags = np.broadcast_to(free.any(axis=0), free.shape)
        self._known = np.array([unit.initial_h is not None for unit in units], dtype=bool)
        self._initial_h = np.array([unit.initial_h or 0 for unit in units], dtype=float)
        up_h, down_h = (np.maximum(column(units, name), 1) for name in ("min_up_h", "min_down_h"))
        began_on, held = self._initial_h > 0, hourly.initial_hold
        self.least: Flags = np.where(free, (held & began_on) | hourly.kept_on, planned)
        self.most: Flags = np.where(free, (~held | began_on) & ~hourly.kept_off, planned)
        self.choice = program.variables(
            "on", free.shape, self.least, self.most, where=self.switchable
        )
        self.on = self.choice + planned * ~self.switchable
        self._was_on = self.earlier(1)

        can_start = self.switchable & ((self._hour > 0) | self._known)
        start = program.variables("start", free.shape, high=1.0, where=can_start)
        self._can_start = can_start
        self.start = start + ~self.switchable * np.maximum((self.on - self._was_on).constant, 0.0)
        self.stop = self.start - self.on + self._was_on
        program.at_least("start", start, self.on - self._was_on, can_start)
        # Σ start over the last UT hours ≤ on(t), and Σ start over the last DT hours ≤ 1 − on(t−DT)
        up_h, down_h = up_h * self.switchable[0], down_h * self.switchable[0]
        program.at_most("min_up", _recent(start, up_h), self.on, can_start & (up_h > 1))
        rested = 1 - self.earlier(down_h.astype(int))
        program.at_most("min_down", _recent(start, down_h), rested, can_start & (down_h > 1))

        # Alike units can stand in for each other, so a search decides first how many of them run.
        sizes = np.column_stack([column(units, "min_mw"), column(units, "max_mw")]).round()
        kinds = np.unique(sizes[self.switchable[0]], axis=0)
        alike = (sizes == kinds[:, None]).all(axis=2) & self.switchable[0]
        alike = alike[alike.sum(axis=1) > 1]
        self.counts = program.variables("alike_on", (len(free), len(alike)), high=alike.sum(axis=1))
        program.equal("alike_on", (self.choice[:, None] * alike).sum(axis=2), self.counts)

        idling = column(units, "no_load_cost") + hourly.min_cost
        starting = start * (column(units, "startup_cost") + hourly.start_fuel_cost)
        stopping = self.stop * (can_start * column(units, "shutdown_cost"))
        self.cost = (self.choice * idling + starting + self._colder_starts() + stopping).sum()

    def count_starts_exactly(self) -> None:
        """Their cost keeps `start` and `stop` from being too high, but a rule may reward them."""
        self._program.at_most("start", self.start, self.on, self._can_start)
        self._program.at_most("start", self.start, 1 - self._was_on, self._can_start)

    def earlier(self, hours: int | np.ndarray) -> Linear:
        """On/off so many hours before, taking the initial state to reach back for ever."""
        source, unit = self._hour - hours, np.arange(len(self._units))
        before = (source < 0) & self._known
        return self.on[np.maximum(source, 0), unit] * ~before + before * (self._initial_h > 0)

    def _colder_starts(self) -> Linear:
        """extra(t) ≥ a step's added cost × (on(t) − Σ on over the step's hours before t)"""
        stepped = self.switchable & np.array(
            [bool(unit.startup_steps) for unit in self._units], bool
        )
        extra = self._program.variables("colder_start", stepped.shape, where=stepped)
        hour = self._hour[:, 0]
        for at in np.flatnonzero(stepped[0]):
            unit, on = self._units[at], self.on[:, at]
            for off_h, cost in unit.startup_steps:
                lately = (hour < hour[:, None]) & (hour >= hour[:, None] - np.ceil(off_h))
                ran = (on[None] * lately).sum(axis=1)
                if unit.initial_h is None:
                    ran = ran + on[:1] * (hour == 0)
                else:
                    ran = ran + (hour + max(-unit.initial_h, 0) < off_h)
                added = (on - ran) * (cost - unit.startup_cost)
                self._program.at_least("colder_start", extra[:, at], added)
        return extra

    def add_ramps(
        self, output: Linear, bounds: tuple[Floats, Floats], held: Linear, slack: Linear
    ) -> None:
        """For every unit. `held` is the reserve that uses up ramp, and `slack` what gives way."""
        program, units, on, was_on = self._program, self._units, self.on, self._was_on
        # Hour 1 is tied to the hour before it only if the output then is known.
        began_off, first = self._known & (self._initial_h <= 0), self._hour == 0
        linked = (
            ~first | began_off | (self._known & [unit.initial_mw is not None for unit in units])
        )
        initial = first * (self._initial_h > 0) * [unit.initial_mw or 0.0 for unit in units]
        before = output.shift(1) + initial
        low, high = bounds
        low_before, high_before = (np.vstack([initial[:1], end[:-1]]) for end in bounds)
        ends = [column(units, "min_mw"), column(units, "max_mw"), initial[0], 0.0 * initial[0]]
        widest, hourly = np.ptp(ends, axis=0), self._hourly
        up, down, first_mw, last_mw = (
            np.minimum(limit, widest)
            for limit in (
                hourly.ramp_up_mw,
                hourly.ramp_down_mw,
                hourly.each("startup_mw"),
                hourly.shutdown_mw,
            )
        )

        def at_most(
            name: str,
            step: Linear,
            farthest: Floats,
            running: Linear,
            limits: tuple[Floats, Floats],
        ) -> None:
            """The first of the `limits` holds while `running`. No idle row is added."""
            limit = running * limits[0] + (1 - running) * limits[1]
            tightest = np.where(self.switchable, np.minimum(*limits), limit.constant)
            program.at_most(name, step - slack, limit, linked & (farthest > tightest))

        at_most("ramp_up", output + held - before, high - low_before, was_on, (up, first_mw))
        at_most("ramp_down", before - output, high_before - low, on, (down, last_mw))
        at_most("shutdown", before + held.shift(1), high_before, on, (last_mw + widest, last_mw))

    def allow(self, least: Flags | Floats, most: Flags | Floats) -> None:
        self._program.bound(self.choice, least, most)


def _recent(events: Linear, window_h: Floats) -> Linear:
    """The sum over each unit's last `window_h` hours."""
    lags = range(min(int(window_h.max(initial=1)), events.shape[0]))
    return sum((events.shift(lag) * (lag < window_h) for lag in lags), events * 0.0)
