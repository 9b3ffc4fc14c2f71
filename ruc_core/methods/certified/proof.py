"""That given ranges serve every point of a set with too many vertices to list, and at what cost."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.formulation import SOLVER_TOLERANCE_MW, FixedRanges, Fleet
from ruc_core.methods.certified.hour_dispatch import HourDispatch, can_search
from ruc_core.methods.certified.hour_search import HourSearch
from ruc_core.planning import Problem
from ruc_core.uncertainty import Subset

# The problem is NP-hard, so one run solves LPs of only so many rows, after the first for each hour.
# That takes about half a minute.
MOST_ROWS = 300_000


class TooHard(Exception):
    """It is not known whether some point of the set cannot be served."""


@dataclass(frozen=True)
class Fuel:
    """What a model takes each hour's worst point to cost, and how exact the whole day must be."""

    cost: Floats
    understated: float  # vertices that add no more than this are not worth adding to the model
    overstated: float  # the proven costs may be this far above those of the dearest vertices found


@dataclass(frozen=True)
class Found:
    """For each hour. If none is `missing`, no point costs more than `cost`."""

    missing: Flags
    point_mw: Floats  # the vertex that the model lacks, or else the dearest that was found
    cost: Floats


class Proof:
    """It keeps each hour's search, and goes on with it while that hour's ranges stay the same."""

    def __init__(
        self, problem: Problem, fleet: Fleet, priced: bool, within: Subset | None = None
    ) -> None:
        self._problem, self._fleet, self._priced = problem, fleet, priced
        self._within = within or Subset(problem.wind_set, problem.sources.spillable)
        self._searches: dict[int, tuple[Floats, HourSearch]] = {}

    def run(
        self,
        fixed: FixedRanges,
        allowance_mw: Mapping[int, float],
        known: Sequence[Sequence[Floats]],
        should_stop: Callable[[], bool] | None,
        fuel: Fuel | None = None,
    ) -> Found:
        """Search each hour in `allowance_mw` for a vertex that is not among the `known` ones.

        One is missing if it must violate more than the allowance, or costs more than `fuel` says.
        If the effort runs out with every point served, the costs hold, but may be less exact.
        """
        if not can_search(self._problem):
            raise TooHard
        fuel = fuel or Fuel(np.zeros(len(known)), math.inf, math.inf)
        searches = {
            hour: self._search(fixed, hour, mw, known[hour], should_stop)
            for hour, mw in allowance_mw.items()
        }
        rounds = rows = 0
        while not (found := _found(searches, known, fuel)).missing.any():
            gaps = {hour: each.ceiling - each.dearest.cost for hour, each in searches.items()}
            unproven = [hour for hour, gap in gaps.items() if math.isinf(gap)]
            if not unproven and (sum(gaps.values()) <= fuel.overstated or rows > MOST_ROWS):
                break
            if rows > MOST_ROWS:
                raise TooHard
            sizes = [searches[hour].step() for hour in unproven or _loosest(gaps, fuel.overstated)]
            rows += sum(sizes) if rounds else 0
            rounds += 1
        return found

    def _search(
        self,
        fixed: FixedRanges,
        hour: int,
        allowance_mw: float,
        known: Sequence[Floats],
        should_stop: Callable[[], bool] | None,
    ) -> HourSearch:
        parts = fixed.on, fixed.low, fixed.high, fixed.store_low, fixed.store_high
        given = np.hstack([allowance_mw, *(mw[hour] for mw in (*parts, *fixed.planned.values()))])
        before, search = self._searches.get(hour, (given, None))
        if search is None or np.abs(given - before).max() > 1e-9:
            dispatch = HourDispatch(self._problem, self._fleet, fixed, hour, allowance_mw)
            if search is not None:
                dispatch.watch(list(search.dispatch.watched))
            search = HourSearch(self._problem, dispatch, self._priced, should_stop, self._within)
            self._searches[hour] = given, search
        for point in known:
            search.try_vertex(point)
        if math.isinf(search.dearest.cost):  # rounding keeps even the model's own vertices unserved
            raise TooHard
        return search


def _loosest(gaps: Mapping[int, float], allowed: float) -> list[int]:
    """The fewest hours without whose gaps the others' would be small enough."""
    hours = sorted(gaps, key=gaps.__getitem__)
    totals = np.cumsum([gaps[hour] for hour in hours])
    return hours[min(int((totals <= allowed).sum()), len(hours) - 1) :]


def _found(
    searches: Mapping[int, HourSearch], known: Sequence[Sequence[Floats]], fuel: Fuel
) -> Found:
    """What the searches show so far."""
    point_mw = np.array([points[0] for points in known])
    ceiling, excess_mw, dearer = np.zeros((3, len(known)))
    new_mw = point_mw.copy()
    for hour, search in searches.items():
        ceiling[hour], point_mw[hour] = search.ceiling, search.dearest.point_mw
        if (new := search.worst_but(known[hour])) is not None:
            new_mw[hour], excess_mw[hour] = new.point_mw, new.excess_mw
            dearer[hour] = max(new.cost - fuel.cost[hour], 0.0)
    missing = excess_mw > SOLVER_TOLERANCE_MW
    if missing.any() or dearer.sum() > fuel.understated:
        missing |= dearer > fuel.understated / len(known)
    return Found(missing, np.where(missing[:, None], new_mw, point_mw), ceiling)
