"""A held commitment's worst day, exactly: branch and bound on each hour's vertices.

A day's cost is convex in its wind, so the worst day is at a vertex in every hour. A *part* keeps
some of each hour's vertices, and has a `Ceiling`. The ceiling's slopes point to a day that is
likely to be the part's worst. If that costs less, the part is cut in two, in the hour in which
one range has to serve the most different needs. A part with one vertex an hour is a single day.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.formulation import Fleet
from ruc_core.methods.certified.proof import TooHard
from ruc_core.methods.two_stage.ceiling import Ceiling, Part, Pull
from ruc_core.methods.two_stage.recourse import DispatchedDay, Recourse, worst_of
from ruc_core.planning import Problem
from ruc_core.uncertainty import extreme

_NO_REGRET = 1e-7


@dataclass(frozen=True, eq=False)
class _Node:
    ceiling: float
    part: Part | None  # None for all of a set whose vertices cannot be listed
    cut: tuple[int, Flags] | None  # an hour, and its vertices in one half; None if it has no halves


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
        self._recourse = Recourse(problem, fleet, elastic=True)
        self._ceiling = Ceiling(problem, fleet, elastic=True)
        for model in (self._recourse, self._ceiling):
            model.should_stop = should_stop
            model.lp.hold(counts)
            model.lp.allow(allowance_mwh)
        self.worst: DispatchedDay = self._recourse.dispatch(problem.scarcest.point_mw)
        self._nodes = [self._bounded(self._ceiling.whole_set, math.inf)]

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
        if node.part is None or node.cut is None:
            return False
        hour, half = node.cut
        halves = [
            self._bounded([*node.part[:hour], points, *node.part[hour + 1 :]], node.ceiling)
            for points in (node.part[hour][~half], node.part[hour][half])
        ]
        self._nodes = [each for each in self._nodes if each is not node] + halves
        return True

    def _bounded(self, part: Part | None, ceiling: float) -> _Node:
        if part is not None and all(len(points) == 1 for points in part):
            day = self._try(np.vstack(part))
            return _Node(day.cost if day.served else math.inf, part, None)
        if part is not None:
            self._ceiling.keep_to(part)
        try:
            bounded = self._ceiling.bound(self._tolerance)
        except TooHard:
            return _Node(ceiling, part, None)
        pulls = bounded.pulls
        leads = [self._lead(part, hour, pull) for hour, pull in enumerate(pulls)]
        if leads:
            self._try(np.array(leads))
        cut = None if part is None else _cut(part, pulls, leads)
        return _Node(min(ceiling, bounded.cost), part, cut)

    def _lead(self, part: Part | None, hour: int, pull: Pull) -> Floats:
        """The one vertex that would keep the ceiling highest, if it stood for all of the hour's."""
        slopes = pull.slopes.sum(axis=0)
        if part is None:
            return extreme(self._problem.wind_set, hour, slopes)
        return np.asarray(part[hour][(part[hour] @ slopes).argmax()])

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
        problem, ceiling = self._problem, self._ceiling
        if problem.wind_set.is_point:
            return True
        if problem.devices.cables:
            return False
        if len(self._nodes) == 1 or not ceiling.stores.discharging.coef.any():
            return True
        worst_mw = self._recourse.stores.output.value(self.worst.values)
        return any(self._holds_with(mw, cost) for mw in (worst_mw, 0 * worst_mw, 1 + 0 * worst_mw))

    def _holds_with(self, store_mw: Floats, cost: float) -> bool:
        for node in self._nodes:
            assert node.part is not None
            self._ceiling.keep_to(node.part)
            if self._ceiling.bound(self._tolerance, store_mw).cost > cost:
                return False
        return True


def _cut(part: Part, pulls: list[Pull], leads: list[Floats]) -> tuple[int, Flags]:
    """Between an hour's lead and the vertex that has most to gain by parting from it.

    The ceiling is convex in the vertices, so the day of the leads falls short of it by no more
    than the sum of these regrets.
    """
    regrets = [
        (pull.slopes * (pull.point_mw - lead)).sum(axis=1)
        for pull, lead in zip(pulls, leads, strict=True)
    ]
    for hour in np.argsort([-each.sum() for each in regrets]).tolist():
        if regrets[hour].sum() <= _NO_REGRET:
            break
        other, pull = regrets[hour].argmax(), pulls[hour]
        middle_mw = (pull.point_mw[other] + leads[hour]) / 2
        half = (part[hour] - middle_mw) @ pull.slopes[other] < 0
        if half.any() and not half.all():
            return hour, half
    hour = int(np.argmax([len(points) for points in part]))  # the slopes say nothing
    return hour, np.arange(len(part[hour])) < len(part[hour]) // 2
