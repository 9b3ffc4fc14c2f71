"""A held commitment's worst day, exactly: branch and bound on each hour's vertices.

A day's cost is convex in its wind, so the worst day is at a vertex in every hour. Each part of the
set has a `Ceiling`, whose slopes point to a day that is likely to be the part's worst. If that
costs less, the part is cut in two, in the hour in which one range has to serve the most different
needs. A part with one vertex an hour is a single day, and its ceiling is that day's cost.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation import Fleet
from ruc_core.methods.certified.proof import TooHard
from ruc_core.methods.two_stage.ceiling import Ceiling, Pull
from ruc_core.methods.two_stage.parts import Part, Regions, Vertices
from ruc_core.methods.two_stage.recourse import DispatchedDay, Recourse, worst_of
from ruc_core.planning import Problem
from ruc_core.uncertainty import Subset

_NO_REGRET = 1e-7


@dataclass(frozen=True, eq=False)
class _Node:
    ceiling: float
    part: Part
    pulls: Sequence[Pull] = ()
    leads: Sequence[Floats] = ()  # each hour's vertex that keeps the ceiling highest on its own

    def halves(self) -> Sequence[Part]:
        """Between an hour's lead and the vertex that has most to gain by parting from it.

        The ceiling is convex in the vertices, so the day of the leads falls short of it by no
        more than the sum of these regrets.
        """
        regrets = [
            (pull.slopes * (pull.point_mw - lead)).sum(axis=1)
            for pull, lead in zip(self.pulls, self.leads, strict=True)
        ]
        for hour in np.argsort([-each.sum() for each in regrets]).tolist():
            if regrets[hour].sum() <= _NO_REGRET:
                break
            other, pull = regrets[hour].argmax(), self.pulls[hour]
            middle_mw = (pull.point_mw[other] + self.leads[hour]) / 2
            if halves := self.part.halves(hour, pull.slopes[other], middle_mw):
                return halves
        return self.part.any_halves()


class WorstDaySearch:
    """Each `step` lowers the `ceiling` or finds a worse day, until the two meet.

    Every day may violate by `allowance_mwh`. A ceiling's fuel is exact to the share `tolerance`.
    """

    def __init__(
        self,
        problem: Problem,
        fleet: Fleet,
        counts: Floats,
        allowance_mwh: float,
        tolerance: float,
        should_stop: Callable[[], bool],
    ) -> None:
        self._problem, self._tolerance = problem, tolerance
        spillable, hours = problem.sources.spillable, range(problem.day.hours)

        def hold(model: Recourse | Ceiling) -> None:
            model.should_stop = should_stop
            model.lp.hold(counts)
            model.lp.allow(allowance_mwh)

        def ceiling(within: Subset, listed: list[Floats] | None = None) -> Ceiling:
            hold(model := Ceiling(problem, fleet, within, listed))
            return model

        self._recourse = Recourse(problem, fleet, elastic=True)
        hold(self._recourse)
        self.worst: DispatchedDay = self._recourse.dispatch(problem.scarcest.point_mw)
        everything = Subset(problem.wind_set, spillable)
        whole: Part = Regions(everything, ceiling)
        if problem.corners.can_list:
            listed = [problem.corners.vertices(hour, spillable) for hour in hours]
            whole = Vertices(listed, ceiling(everything, listed))
        self._nodes = [self._bounded(whole, math.inf)]

    @property
    def _highest(self) -> _Node:
        """Of those with no ceiling yet, the newest: that goes deep, where failing days are."""
        return max(reversed(self._nodes), key=lambda node: node.ceiling)

    @property
    def ceiling(self) -> float:
        """No day costs more. It is infinite until every day is known to be served."""
        return max(self._highest.ceiling, self.worst.cost) if self.worst.served else math.inf

    def step(self) -> bool:
        """Cut the part with the highest ceiling in two. False if that cannot be done."""
        node = self._highest
        halves = [self._bounded(half, node.ceiling) for half in node.halves()]
        if halves:
            self._nodes = [each for each in self._nodes if each is not node] + halves
        return bool(halves)

    def _bounded(self, part: Part, ceiling: float) -> _Node:
        """`ceiling` is that of a part around it."""
        if part.only_day is not None:
            day = self._try(part.only_day)
            return _Node(day.cost if day.served else math.inf, part)
        try:
            bounded = part.model().bound(self._tolerance)
        except TooHard:
            return _Node(ceiling, part)
        pulls = bounded.pulls
        leads = [part.extreme(hour, pull.slopes.sum(axis=0)) for hour, pull in enumerate(pulls)]
        if leads:
            self._try(np.array(leads))
        return _Node(min(ceiling, bounded.cost), part, pulls, leads)

    def _try(self, point_mw: Floats) -> DispatchedDay:
        day = self._recourse.dispatch(point_mw)
        self.worst = worst_of([self.worst, day])
        return day

    def holds_between_vertices(self, cost: float) -> bool:
        """Whether days that are not at vertices, too, are proven to cost no more than this.

        A mix of two dispatches serves the mix of their days, unless one charges a lossy store or
        sends power down a cable while the other does the opposite: the mix then burns energy. It
        is enough that the ceilings hold with the stores accounted for in the same directions.
        """
        problem, stores = self._problem, self._recourse.stores
        if len(self._nodes) == 1 and self._nodes[0].part.only_day is not None:
            return True  # any other day becomes this one by spilling
        if problem.devices.cables:
            return False
        # Regions, like the whole set, have ranges that serve all that lies between their vertices.
        is_covered = len(self._nodes) == 1 or not problem.corners.can_list
        if is_covered or not stores.discharging.coef.any():
            return True
        worst_mw = stores.output.value(self.worst.values)
        return any(
            all(node.part.model().bound(self._tolerance, mw).cost <= cost for node in self._nodes)
            for mw in (worst_mw, np.zeros(worst_mw.shape), np.ones(worst_mw.shape))
        )
