"""A proven ceiling on the cost of a held commitment's worst day, in a part of the set."""

import math
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation import Dispatches, FixedRanges, Fleet, MovableDispatches
from ruc_core.lp import LpSolution
from ruc_core.methods.certified.model import Certified
from ruc_core.methods.certified.worst_vertex import VertexSearch
from ruc_core.methods.two_stage.held import SERVED_MWH, HeldLp
from ruc_core.planning import Injections, Problem
from ruc_core.uncertainty import Subset


@dataclass(frozen=True)
class Pull:
    """The vertices that the ranges serve in one hour, and how each of them moves the ceiling."""

    point_mw: Floats  # [vertex, source]
    slopes: Floats


@dataclass(frozen=True)
class Bounded:
    cost: float  # infinite unless ranges were found that serve the whole part
    pulls: list[Pull]  # by hour; empty if the LP has no solution at all


class Ceiling(Certified):
    """`certified` with the commitment held, and without a schedule for the forecast.

    An operator who knows the whole day can do whatever one who knows only the present hour can.
    It serves each hour's `listed` [vertex, source] points or, with no list, all of `within`.
    """

    def __init__(
        self, problem: Problem, fleet: Fleet, within: Subset, listed: list[Floats] | None = None
    ) -> None:
        self._within, self._listed = within, listed and list(listed)
        super().__init__(problem, fleet, elastic=True)

    def build(self) -> None:
        self.build_ranges(final_energy=False)
        self.lp = HeldLp(self, self.violation + self.ranges.day_excess.sum())

    def add_first_winds(self) -> None:
        problem, within = self.problem, self._within
        self._search = VertexSearch(self, self.limits, self._listed, within=within)
        self._own_points: list[Injections] = []  # for each of `blocks`
        self._add_vertices(problem.at(within.in_place_of(problem.scarcest.point_mw, -1.0)))

    def add_dispatches(
        self, at: Injections, kind: type[Dispatches] = MovableDispatches, is_schedule: bool = False
    ) -> Dispatches:
        self._own_points.append(at)
        return super().add_dispatches(at, kind, is_schedule)

    def keep_to(self, listed: list[Floats]) -> None:
        """Serve these points instead. A dispatch whose own is not among them serves the nearest."""
        assert self._listed is not None
        self._listed[:] = listed  # `VertexSearch` reads this very list
        for dispatches, own in zip(self.blocks, self._own_points, strict=True):
            nearest = [
                listed[hour][np.abs(listed[hour] - point_mw).sum(axis=1).argmin()]
                for hour, point_mw in zip(own.hours, own.point_mw, strict=True)
            ]
            dispatches.offer(self.problem.at(np.array(nearest), own.hours))

    def bound(self, cost_tolerance: float, store_mw: Floats | None = None) -> Bounded:
        """With `store_mw`, each store's energy is accounted for in the directions of that."""
        lp = self.lp
        with self.trial():
            if store_mw is not None:
                self.stores.follow(self.program, self.problem.case, store_mw)
            while True:
                relaxed = lp.relaxed(lp.priced)
                found = lp.leaning(lp.priced, relaxed)
                if found is None or lp.excess.value(found.values) > SERVED_MWH:
                    return Bounded(math.inf, self._pulls(found or relaxed))
                fixed = FixedRanges.of(self, found.values)
                if not self.add_missing_winds(fixed, found.values, cost_tolerance, whole=True):
                    break
        cost = (self.cost - self.fuel.sum()).value(found.values)
        return Bounded(float(cost + self._search.dearest_fuel.sum()), self._pulls(found))

    def _pulls(self, found: LpSolution | None) -> list[Pull]:
        if found is None:
            return []
        hours = np.concatenate([each.hours for each in self.blocks])
        point_mw = np.vstack([each.offered.point_mw for each in self.blocks])
        slopes = np.vstack([each.slopes(found.reduced_costs) for each in self.blocks])
        return [Pull(point_mw[hours == hour], slopes[hours == hour]) for hour in self.hours]
