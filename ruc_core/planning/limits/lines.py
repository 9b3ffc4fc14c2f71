"""Line limits (6), in the intact grid and after each outage. A row's variant is the lost line."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import INTACT, Case
from ruc_core.planning.limits.family import Broken, Keys, LimitFamily, Rows
from ruc_core.planning.quantities import Quantity, State
from ruc_core.planning.topologies import Topologies
from ruc_core.planning.violation import ViolationKind

# A line that is out can seem to carry power only where it would join two parts of the grid. That
# must count for more than shedding load on one side and dumping output on the other.
_OUT_OF_SERVICE_WEIGHT = 10.0


class LineLimits(LimitFamily):
    kind = ViolationKind.OVERLOAD
    reads = frozenset({Quantity.INJECTION})

    def __init__(self, case: Case, topologies: Topologies) -> None:
        super().__init__(topologies)
        self._case, self.ids = case, [line.id for line in case.lines]

    def rows(self, keys: Keys, hours: Ints) -> Rows:
        limits = self.topologies.at(hours[0]).limits(*keys, hours[:, None])
        return Rows({Quantity.INJECTION: limits.ptdf}, limits.low_mw, limits.high_mw)

    def candidates(self, state: State, hour: int) -> Keys:
        return Keys(*self.topologies.at(hour).every_limit())

    def broken(self, state: State, hours: Ints, tolerance_mw: float) -> Iterator[Broken]:
        flows = self.topologies.flows(state[Quantity.INJECTION], hours)
        for hour, flow in zip(hours.tolist(), flows, strict=True):
            yield Broken(*self.topologies.at(hour).overloads(flow, hour, tolerance_mw))

    def weight(self, limit: Ints, hour: Ints) -> Floats:
        return np.where(self.topologies.out[hour, limit], _OUT_OF_SERVICE_WEIGHT, 1.0)

    @cached_property
    def sized_only(self) -> "LineLimits | None":
        return LinesOut(self._case, self.topologies) if self.topologies.cut_apart else None

    def lost(self, variant: int) -> str:
        return "" if variant == INTACT else self.ids[variant]


class LinesOut(LineLimits):
    """Only the lines that are out. Even with ratings ignored, a part that is cut off is alone."""

    def rows(self, keys: Keys, hours: Ints) -> Rows:
        rows, is_out = super().rows(keys, hours), self.topologies.out[hours[0], keys.limit]
        low, high = np.where(is_out, rows.low, -np.inf), np.where(is_out, rows.high, np.inf)
        return Rows(rows.weights, low, high)

    def broken(self, state: State, hours: Ints, tolerance_mw: float) -> Iterator[Broken]:
        for hour, found in zip(hours, super().broken(state, hours, tolerance_mw), strict=True):
            is_out = self.topologies.out[hour, found.limit]
            yield Broken(*(each[is_out] for each in found))

    def weight(self, limit: Ints, hour: Ints) -> Floats:
        return np.asarray(super().weight(limit, hour) * self.topologies.out[hour, limit])
