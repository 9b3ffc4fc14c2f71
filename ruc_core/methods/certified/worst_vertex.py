"""Each hour's worst wind for given ranges. An hour's cost is convex, so it is at a vertex."""

import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.formulation import SOLVER_TOLERANCE_MW, FixedRanges, Model, Redispatch
from ruc_core.lp import LpSolution
from ruc_core.methods.certified.hour_dispatch import MOST_EXCESS_MW
from ruc_core.methods.certified.proof import Fuel, Proof
from ruc_core.planning import Injections, Limits, OpenCorners, Violation
from ruc_core.uncertainty import Subset
from ruc_core.validation import corner_trajectories

_CLIMBS = 3
_NOISE = 2e-4  # share of the load, by which an estimate's ranges may be off
# With solar or load, so many vertices are tried before any that is missing goes back to the model.
_FIRST_TRIED = 6
_OVERSTATED = 5  # a proof may add this many times as much fuel as the model may leave out


@dataclass(frozen=True)
class Worst:
    """For each hour."""

    wind_mw: Floats
    fuel_cost: Floats
    violations: list[list[Violation]]


class VertexSearch:
    """Tries every vertex, one from each hour at a time.

    Among too many it climbs uphill, and where that finds nothing, a `Proof` has the last word.
    It then keeps `within` a subset, if one is given.
    """

    def __init__(
        self,
        model: Model,
        limits: Limits,
        listed: list[Floats] | None = None,
        priced: bool = True,
        within: Subset | None = None,
    ) -> None:
        problem = model.problem
        self._hours, self._redispatch = model.hours.tolist(), Redispatch(model, limits)
        spillable, self._problem = problem.sources.spillable, problem
        self._within = within = within or Subset(problem.wind_set, spillable)
        self._vertices = listed
        if listed is None and problem.corners.can_list:
            self._vertices = [problem.corners.vertices(hour, spillable) for hour in self._hours]
        self._at = problem.at
        self._starts = [within.in_place_of(problem.scarcest.point_mw, -1.0)]
        if not spillable.all():
            self._starts.append(within.in_place_of(problem.most_plentiful.point_mw, 1.0))
        self._known: list[list[Floats]] = [[] for _ in self._hours]
        self._model: Model = weakref.proxy(model)  # a cycle would keep its solvers' memory
        self.climbed_higher: list[int] = []  # the hours in which a dearer vertex was last missing
        self._proof = Proof(problem, model.fleet, priced, within)

    def remember(self, at: Injections) -> None:
        """Note winds that the model already serves."""
        for hour, wind in zip(at.hours, at.point_mw, strict=True):
            self._known[hour].append(wind)

    def forget_first(self, hour: int) -> None:
        del self._known[hour][0]

    def _is_new(self, hour: int, wind_mw: Floats) -> bool:
        return all(np.abs(wind_mw - known).max(initial=0) > 1e-7 for known in self._known[hour])

    def _dispatches(self, allowance_mw: Floats) -> Iterator[tuple[Floats, LpSolution]]:
        """Each wind tried, with its dispatch."""
        run = self._redispatch.run
        if self._vertices is not None and not self._problem.sources.wind_alone:
            left, redispatch = OpenCorners(self._problem, self._vertices), self._redispatch
            for point in left:
                yield point, (found := run(self._at(point), allowance_mw))
                fuel = redispatch.fuel.value(found.values)
                served = redispatch.dispatches.served(found.values, fuel)
                left.close(served, allowance_mw, redispatch.dispatches.slopes(found.reduced_costs))
            return
        if self._vertices is not None:
            for rank in range(max(map(len, self._vertices))):
                wind = np.array([listed[min(rank, len(listed) - 1)] for listed in self._vertices])
                yield wind, run(self._at(wind), allowance_mw)
            return
        for wind in self._starts:
            for _ in range(_CLIMBS):
                yield wind, (found := run(self._at(wind), allowance_mw))
                slopes = self._redispatch.dispatches.slopes(found.reduced_costs)
                wind = np.array([self._within.extreme(hour, slopes[hour]) for hour in self._hours])

    def missing(
        self,
        fixed: FixedRanges,
        allowance_mw: Floats,
        fuel_cost: Floats,
        cost_tolerance: float,
        whole: bool,
    ) -> tuple[Ints, Floats]:
        """The hours whose violation or fuel is understated, and the wind that shows it most.

        That there is none is certain only where the commitment is `whole`.
        """
        redispatch, self._fixed = self._redispatch, fixed
        redispatch.fix(fixed)
        margin = cost_tolerance * max(float(np.abs(fuel_cost).mean()), 1.0)
        winds, fuels, scores = [], [], []
        for wind, found in self._dispatches(allowance_mw):
            fuel, excess = (
                part.value(found.values) for part in (redispatch.fuel, redispatch.excess)
            )
            understated = (excess > SOLVER_TOLERANCE_MW) | (fuel > fuel_cost + margin)
            for hour in np.flatnonzero(understated).tolist():
                understated[hour] = self._is_new(hour, wind[hour])
            winds.append(wind)
            fuels.append(fuel)
            scores.append(np.where(understated, fuel + redispatch.excess_price * excess, -np.inf))
            enough = len(winds) >= _FIRST_TRIED and not self._problem.sources.wind_alone
            if enough and (not whole or np.isfinite(scores).any()):
                break
        self._winds, self._fuels = np.array(winds), np.array(fuels)
        hours = np.flatnonzero(np.isfinite(scores).any(axis=0))
        rank = np.argmax(scores, axis=0)[hours]
        self.climbed_higher = hours[self._fuels[rank, hours] > fuel_cost[hours] + margin].tolist()
        if whole and self._vertices is None and not len(hours):
            return self._prove(allowance_mw, fuel_cost, margin)
        return hours, self._winds[rank, hours]

    def _prove(self, allowance_mw: Floats, fuel_cost: Floats, margin: float) -> tuple[Ints, Floats]:
        allowed, should_stop = dict(enumerate(allowance_mw)), self._model.should_stop
        fuel = Fuel(fuel_cost, margin * len(self._hours), _OVERSTATED * margin * len(self._hours))
        found = self._proof.run(self._fixed, allowed, self._known, should_stop, fuel)
        self._winds, self._fuels = found.point_mw[None], found.cost[None]
        return np.flatnonzero(found.missing), found.point_mw[found.missing]

    @property
    def dearest_fuel(self) -> Floats:
        """Each hour's, for the ranges last searched."""
        return np.asarray(self._fuels.max(axis=0))

    def clearly_missing(self, fixed: FixedRanges, cost_tolerance: float) -> tuple[Ints, Floats]:
        """`missing`, for ranges that are a little off. What that does to known winds is excused."""
        redispatch = self._redispatch
        redispatch.fix(fixed)
        known = list(map(self._at, corner_trajectories([np.array(each) for each in self._known])))
        short_mw = np.max([redispatch.excess.value(redispatch.run(at).values) for at in known], 0)
        allowance_mw = short_mw + _NOISE * np.abs(known[0].load_mw).sum(axis=1)
        fuels = [redispatch.fuel.value(redispatch.run(at, allowance_mw).values) for at in known]
        return self.missing(fixed, allowance_mw, np.max(fuels, axis=0), cost_tolerance, False)

    def worst(self, allowance_mw: Floats) -> Worst:
        """For the ranges last searched: the dearest wind, or the one that violates most."""
        rank, redispatch = self._fuels.argmax(axis=0), self._redispatch
        fuel, wind = self._fuels[rank, self._hours], self._winds[rank, self._hours]
        if allowance_mw.max() <= SOLVER_TOLERANCE_MW:
            return Worst(wind, fuel, [[] for _ in self._hours])
        points, least = map(np.array, zip(*self._least_violations(allowance_mw), strict=True))
        violated = least.max(axis=0) > SOLVER_TOLERANCE_MW
        wind[violated] = points[least.argmax(axis=0), self._hours][violated]
        return Worst(wind, fuel, redispatch.dispatches.violations(redispatch.serve(self._at(wind))))

    def _least_violations(self, allowance_mw: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Points among which each hour's worst is, with what cannot be avoided at each."""
        redispatch = self._redispatch
        if self._vertices is None:
            yield from self._least_violations_by_proof(allowance_mw)
            return
        if self._problem.sources.wind_alone:
            yield from ((wind, redispatch.least_violation(self._at(wind))) for wind in self._winds)
            return
        left, worst = OpenCorners(self._problem, self._vertices), np.zeros(len(self._hours))
        for point in left:
            solution = redispatch.least_violating(self._at(point))
            yield point, (least := redispatch.excess.value(solution))
            worst = np.maximum(worst, least)
            left.close(redispatch.dispatches.served(solution, None), worst)

    def _least_violations_by_proof(self, allowance_mw: Floats) -> Iterator[tuple[Floats, Floats]]:
        """No point needs more than the allowance, so a known one that needs it all is the worst."""
        known, worst = [list(each) for each in self._known], np.zeros(len(self._hours))
        points = list(corner_trajectories([np.array(each) for each in known]))
        proof = Proof(self._problem, self._model.fleet, priced=False)
        while points:
            for point in points:
                yield point, (least := self._redispatch.least_violation(self._at(point)))
                worst = np.maximum(worst, least)
            in_doubt = np.flatnonzero(worst < allowance_mw - MOST_EXCESS_MW).tolist()
            allowed = {hour: worst[hour] for hour in in_doubt}
            found = proof.run(self._fixed, allowed, known, self._model.should_stop)
            for hour in np.flatnonzero(found.missing):
                known[hour].append(found.point_mw[hour])
            points = [found.point_mw] if found.missing.any() else []
