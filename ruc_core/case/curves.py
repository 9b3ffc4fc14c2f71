"""The units' cost and fuel curves as arrays of straight segments."""

from collections.abc import Sequence

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case.elements import Unit

_SAME_SLOPE = 1e-9


class Curves:
    """Arrays are [unit, segment]. A short curve ends in segments of no width and no slope."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self._units = units
        most = max([2, *(len(unit.fuel_points[0]) for unit in units)])
        self.points_mw: Floats = np.zeros((len(units), most))  # the segments' ends
        self.own_slope, self.fuel_slope = np.zeros((2, len(units), most - 1))
        for at, unit in enumerate(units):
            mw, cost = unit.fuel_points
            self.points_mw[at] = mw[-1]
            self.points_mw[at, : len(mw)] = mw
            self.own_slope[at, : len(mw) - 1] = np.diff(cost) / np.diff(mw)
            self.fuel_slope[at, : len(mw) - 1] = np.diff(unit.fuel_burnt) / np.diff(mw)
        self.width_mw: Floats = np.diff(self.points_mw, axis=1)

    def own_cost(self, mw: Floats) -> Floats:
        """For an hour at each [row, unit] output."""
        return self._along(mw, [unit.fuel_points[1] for unit in self._units])

    def fuel(self, mw: Floats) -> Floats:
        """What is burnt in an hour at each [row, unit] output."""
        return self._along(mw, [unit.fuel_burnt for unit in self._units])

    def _along(self, mw: Floats, at_points: Sequence[Floats]) -> Floats:
        values = np.zeros(mw.shape)
        for at, (unit, known) in enumerate(zip(self._units, at_points, strict=True)):
            if known.any():
                values[:, at] = np.interp(mw[:, at], unit.fuel_points[0], known)
        return values

    def fuel_lines(self) -> tuple[Floats, Floats]:
        """A unit burns the largest of its `slope × MW + intercept × on`, as its curve is convex."""
        first = np.array([unit.fuel_burnt[0] for unit in self._units]).reshape(-1, 1)
        rise = self.fuel_slope * self.width_mw
        intercept = (
            first + np.cumsum(rise, axis=1) - rise - self.fuel_slope * self.points_mw[:, :-1]
        )
        real = self.width_mw > 0
        return (
            np.where(real, self.fuel_slope, self.fuel_slope[:, :1]),
            np.where(real, intercept, intercept[:, :1]),
        )

    @property
    def fuel_bends(self) -> Flags:
        """[unit]: whether its fuel is more than one straight line."""
        slope = self.fuel_lines()[0]
        return np.asarray(np.ptp(slope, axis=1) > _SAME_SLOPE * np.abs(slope).max(axis=1))
