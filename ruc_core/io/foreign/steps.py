"""A file's time steps, of any length, as the steps of a case."""

import math
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import STEP_MINUTES
from ruc_core.io.foreign.record import Record
from ruc_core.io.foreign.report import Report, check_horizon
from ruc_core.io.foreign.simplify import one_value


@dataclass(frozen=True)
class Steps:
    """Reads fields that are one number, or one for each step."""

    count: int
    minutes: int
    report: Report

    @property
    def step_minutes(self) -> int:
        """The case's: the longest that divides the file's, or else the shortest that it divides."""
        shorter = [each for each in STEP_MINUTES if self.minutes % each == 0]
        longer = [each for each in STEP_MINUTES if each % self.minutes == 0]
        return max(shorter, default=min(longer, default=60))

    @property
    def steps_per_hour(self) -> int:
        """The case's."""
        return 60 // self.step_minutes

    @property
    def hours(self) -> int:
        """How many steps the case has."""
        return -(-self.count * self.minutes // self.step_minutes)

    @property
    def per_hour(self) -> float:
        """The file's steps."""
        return 60 / self.minutes

    def begin(self, series: int) -> None:
        """Check that so many series fit our limits, and say what becomes of the steps."""
        ours = self.step_minutes
        check_horizon(self.hours, series * ours // math.gcd(self.minutes, ours))
        if self.minutes != ours:
            how = "averaged to" if self.minutes < ours else "divided into"
            self.report.approximate(
                f"Steps of {self.minutes} minutes are {how} steps of {ours}, to which each "
                "switch, ramp, start-up limit and shut-down limit then applies"
            )
        if part := self.count * self.minutes % ours:
            self.report.approximate(f"The last {part} minutes are planned as {ours}")

    def in_hours(self, values: Floats) -> Floats:
        """[the case's step, part of it]"""
        tick = math.gcd(self.minutes, self.step_minutes)
        parts = np.repeat(values, self.minutes // tick)
        missing = self.hours * self.step_minutes // tick - len(parts)
        return np.pad(parts, (0, missing), "edge").reshape(self.hours, -1)

    def means(self, values: Floats) -> Floats:
        parts = self.in_hours(values)
        return np.where((parts == parts[:, :1]).all(axis=1), parts[:, 0], parts.mean(axis=1))

    def hourly(self, record: Record, key: str, default: float | None = None) -> Floats:
        return self.means(record.series(key, self.count, default))

    def constant(self, record: Record, key: str, pick: str, default: float | None = None) -> float:
        values = record.series(key, self.count, default)
        return one_value(values, pick, f'"{key}"', record.name or "the system", self.report)

    def states(self, fixed: Floats) -> Floats:
        """1, 0 or NaN. Where steps are joined, the state that most of the fixed ones have."""
        parts = self.in_hours(fixed)
        on, off = (parts == 1).sum(axis=1), (parts == 0).sum(axis=1)
        return np.where(on + off, on >= off, np.nan)

    def ramp_mw_per_h(self, step_mw: float) -> float:
        return step_mw * max(self.per_hour, self.steps_per_hour)
