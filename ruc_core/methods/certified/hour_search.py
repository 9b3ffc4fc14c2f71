"""One hour's worst vertex, by branch and bound on regions of its set.

A region is settled once an affine policy serves all of it cheaply enough. Where none does, its
prices point to the vertices that are likely to be worst, and those are tried. If they pass, more
columns may respond, or else the region is cut in two. Cutting a set between the points at which its
rows bind, so that each part has a policy of its own, is due to Postek and den Hertog (2016), and to
Bertsimas and Dunning (2016).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.formulation import SOLVER_TOLERANCE_MW
from ruc_core.lp import Program, WarmLp
from ruc_core.methods.certified.hour_dispatch import COST, MOST_EXCESS_MW, HourDispatch
from ruc_core.methods.certified.policy import Policy
from ruc_core.planning import Problem
from ruc_core.uncertainty import Region, Subset

_CLIMBS = 4
# A policy's LP grows with its responses: one for each responder and each source.
_RESPONSES_AT_ONCE = 320
_FEWEST_AT_ONCE = 4  # responders
_MOST_BATCHES = 3
_PROGRESS = 0.5  # a region is cut once more responders leave this share of what its policy lacked
_SAME_COST = 2e-8  # as a share
_SAME_POINT_MW = 1e-7
_TIE = 1e-9


@dataclass(frozen=True)
class Tried:
    """A point, with its own best dispatch."""

    point_mw: Floats
    excess_mw: float
    cost: float  # −∞ if it cannot be served
    slopes: Floats  # [source], of the cost, or else of the excess
    used: Floats  # the share of each column's room, or NaN if it has none


@dataclass(frozen=True, eq=False)
class _Part:
    """A region, and what the last policy for it or for a region around it showed."""

    region: Region
    responds: Flags
    excess_mw: float = math.inf
    ceiling: float = math.inf  # on its cost; finite once all of it is known to be served


class HourSearch:
    """Each `step` tightens the `ceiling`, or finds a vertex that is dearer or cannot be served.

    Unless `priced`, everything that can be served costs nothing.
    """

    def __init__(
        self,
        problem: Problem,
        dispatch: HourDispatch,
        priced: bool,
        should_stop: Callable[[], bool] | None,
        within: Subset,
    ) -> None:
        self._problem, self.dispatch, self._within = problem, dispatch, within
        self._priced, self._should_stop = priced, should_stop
        self._lp: WarmLp | None = None
        self._vertices: dict[bytes, Tried] = {}
        self._parts: list[_Part] = []
        for region in within.regions(dispatch.hour):
            if region.coordinates:
                self._parts.append(_Part(region, np.zeros(0, dtype=bool)))
            else:
                self.try_vertex(region.origin_mw)

    @property
    def dearest(self) -> Tried:
        """Of the vertices tried."""
        return max(self._vertices.values(), key=lambda each: each.cost)

    @property
    def ceiling(self) -> float:
        """No point costs more. It is infinite until every region is known to be served."""
        found = self.dearest.cost
        ceiling = max((part.ceiling for part in self._parts), default=found)
        return found if ceiling <= found + _SAME_COST * max(abs(found), 1.0) else ceiling

    def worst_but(self, known: Sequence[Floats]) -> Tried | None:
        """Of the other vertices tried, the one furthest from being served, or else the dearest."""

        def badness(tried: Tried) -> tuple[float, float]:
            return max(tried.excess_mw, SOLVER_TOLERANCE_MW), tried.cost

        others = [
            each
            for each in self._vertices.values()
            if np.abs(each.point_mw - np.array(known)).max(axis=1).min() > _SAME_POINT_MW
        ]
        return max(others, key=badness, default=None)

    def step(self) -> int:
        """Work on the region with the highest ceiling. Returns the rows of the LP that it took."""
        part = max(self._parts, key=lambda part: part.ceiling)
        dispatch, found = self.dispatch, self.dearest.cost
        least_cost = found - 1.0 if self._priced else None
        policy = Policy(dispatch, part.region, part.responds, least_cost, self._should_stop)
        serves, rows = policy.excess_mw <= MOST_EXCESS_MW, len(dispatch.matrix)
        if serves and (sides := dispatch.broken(part.region, policy.mw)):
            dispatch.watch(sides)
            return policy.size

        ceiling = (
            min(part.ceiling, policy.cost if self._priced else 0.0) if serves else part.ceiling
        )
        bounded = _Part(part.region, policy.active, policy.excess_mw, ceiling)
        parts = [bounded]
        if ceiling > found + _SAME_COST * max(abs(found), 1.0):
            for z in np.unique(policy.binds_at.round(9), axis=0):
                self._climb(part.region.point_mw(z))
            if len(dispatch.matrix) == rows:  # otherwise the next policy has more to go by
                parts = self._refined(part, bounded, policy)
        self._parts = [each for each in self._parts if each is not part] + parts
        return policy.size

    def _refined(self, before: _Part, after: _Part, policy: Policy) -> list[_Part]:
        """The region with more responders, and cut in two unless that alone is doing well."""
        responds, gains, found = after.responds.copy(), policy.gains(), self.dearest.cost
        at_once = max(_RESPONSES_AT_ONCE // after.region.coordinates, _FEWEST_AT_ONCE)
        room = min(at_once, max(_MOST_BATCHES * at_once - int(responds.sum()), 0))
        moved = self._moved(len(gains)) & ~responds
        best = np.lexsort((-gains, ~moved))[:room]
        responds[best[(gains[best] > _TIE) | moved[best]]] = True
        if math.isinf(after.ceiling):
            doing_well = after.excess_mw < _PROGRESS * before.excess_mw
        else:
            doing_well = after.ceiling - found < _PROGRESS * (before.ceiling - found)
        whole = doing_well and responds.sum() > after.responds.sum()
        halves = [after.region] if whole else policy.halves()
        return [_Part(half, responds, after.excess_mw, after.ceiling) for half in halves]

    def _moved(self, columns: int) -> Flags:
        """The columns that do not stay at one and the same bound in all the vertices tried."""
        above_low, below_high = np.zeros((2, columns), dtype=bool)
        for tried in self._vertices.values():
            above_low[: len(tried.used)] |= tried.used > _TIE
            below_high[: len(tried.used)] |= tried.used < 1 - _TIE
        return np.asarray(above_low & below_high)

    def _climb(self, point_mw: Floats) -> None:
        """Cost and excess are convex, so the vertex to which their slopes lead is no better."""
        wind_set, hour, tried = self._problem.wind_set, self.dispatch.hour, self._serve(point_mw)
        low, high = wind_set.low_mw[hour], wind_set.high_mw[hour]
        # A source with no slope stays near where it is, but gives no more that could be spilled.
        middle = np.where(self._problem.sources.spillable, 1.0, 0.5)
        for _ in range(_CLIMBS):
            lean = (tried.point_mw - low) / np.maximum(high - low, _TIE) - middle
            vertex = self._within.extreme(hour, tried.slopes + _TIE * lean)
            if vertex.tobytes() in self._vertices:
                return
            tried = self.try_vertex(vertex)

    def try_vertex(self, point_mw: Floats) -> Tried:
        if (key := point_mw.tobytes()) not in self._vertices:
            self._vertices[key] = self._serve(point_mw)
        return self._vertices[key]

    def _serve(self, point_mw: Floats) -> Tried:
        dispatch = self.dispatch
        while True:
            lp, base = self._point_lp(), dispatch.at(point_mw, dispatch.base)
            room_mw = dispatch.at(point_mw, dispatch.room).clip(0)
            lp.program.bound(self._mw, 0.0, room_mw)
            lp.program.row_high[:] = -np.delete(base, COST)
            cost = (self._mw * dispatch.matrix[COST]).sum() + base[COST]
            found = dispatch.optimum(lp, self._excess, cost if self._priced else None)
            sides = dispatch.broken(Region.of_point(point_mw), self._mw.value(found.values)[None])
            if not sides:
                break
            dispatch.watch(sides)
        excess_mw = float(self._excess.value(found.values))
        served = excess_mw <= MOST_EXCESS_MW
        prices = np.insert(-found.duals, COST, float(served and self._priced))
        room_prices = np.minimum(prices @ dispatch.matrix, 0.0)
        slopes = dispatch.base[1:] @ prices + dispatch.room[1:] @ room_prices
        paid = float(cost.value(found.values)) if self._priced else 0.0
        used = self._mw.value(found.values) / np.where(room_mw > _SAME_POINT_MW, room_mw, np.nan)
        return Tried(point_mw, excess_mw, paid if served else -math.inf, slopes, used)

    def _point_lp(self) -> WarmLp:
        """The dispatch at a single point. It is kept warm until more rows are watched."""
        rows = np.delete(self.dispatch.matrix, COST, axis=0)
        if self._lp is None or len(self._lp.program.row_low) != len(rows):
            program = Program()
            self._mw = program.variables("mw", rows.shape[1])
            self._excess = program.variables("excess", 1)[0]
            program.at_most("row", (self._mw * rows).sum(axis=1), self._excess)
            self._lp = WarmLp(program, self._should_stop)
        return self._lp
