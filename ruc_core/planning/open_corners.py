"""Going through a set's vertices without solving an LP for each.

Independent sources multiply the vertices: RTS-GMLC's ten give up to a few thousand an hour. But a
dispatch for one vertex extends to another, if the shares that are spilled, shed or dumped are kept.
It is then out of balance, and so is mixed with one that errs the other way. A mix of dispatches
within the ranges is within the ranges, and costs no more than the same mix of their costs. Where it
also violates no more than is allowed, with every line counted, the vertex needs no LP of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import Network
from ruc_core.planning.problem import Problem
from ruc_core.planning.quantities import Quantity

_BALANCED_MW = 1e-7
_ROUNDING_MW = 1e-5  # the solved dispatches may have as much themselves
_SAME_COST = _SAME_SHARE = 1e-9
_FLOWS = 3  # where they begin among the effects
_PARTNERS = 2
_SHARES = (1.0, 0.5, 0.15)


@dataclass(frozen=True)
class Served:
    """Each hour's dispatch for one vertex."""

    injection_mw: Floats  # [hour, bus]
    wind_mw: Floats  # [hour, farm], taken
    plant_mw: Floats
    unserved_mw: Floats  # [hour, bus]
    surplus_mw: Floats
    most_surplus_mw: Floats
    rule_violation_mw: Floats  # [hour], weighted
    cost: Floats | None  # [hour]; None where only the violation matters


class OpenCorners:
    """Yields a vertex for each hour until none is open. The caller solves it, and calls `close`."""

    def __init__(self, problem: Problem, corners: list[Floats]) -> None:
        parts, self._problem, grid = problem.sources.parts, problem, problem.topologies
        alone = np.eye(len(problem.case.buses))[parts.bus]
        ptdf = [network.flows(alone) - network.flows(0 * alone) for network in grid.networks]
        self._ptdf = [ptdf[number] for number in grid.of_hour]  # [hour][part, line]
        self._hours = [_Hour(grid.at(hour), hour, points) for hour, points in enumerate(corners)]
        self._point = np.array([points[0] for points in corners])

    def __iter__(self) -> Iterator[Floats]:
        while any(self._hours):
            pairs = zip(self._hours, self._point, strict=True)
            self._point = np.array([hour.pop() if hour else last for hour, last in pairs])
            yield self._point

    def close(self, served: Served, allowed_mw: Floats, slopes: Floats | None = None) -> None:
        """Drop the vertices that the last one's dispatch serves, alone or mixed with others.

        The [hour, source] `slopes` of its cost, where known, lead to the dearest vertex sooner.
        """
        if self._problem.sources_apart:  # one island's surplus cannot balance another's lack
            return
        if not self._mixes_keep_the_rules:
            return
        parts, point = self._problem.sources.parts, self._point
        taken, injected, violated = self._rates(served)
        spilled = (violated * point[:, parts.source])[:, : self._problem.sources.farms]
        slack = np.hstack([served.unserved_mw, served.surplus_mw, spilled]).sum(axis=1)
        slack += served.rule_violation_mw
        flows = self._problem.topologies.flows(served.injection_mw)
        out = self._problem.topologies.out
        spills = (parts.least <= taken) & (taken < parts.most - _SAME_SHARE)
        for at, hour in enumerate(self._hours):
            # A mix counts flow on a line that is out like any overload, which is too little.
            if not hour or (out[at].any() and allowed_mw[at] > _ROUNDING_MW):
                continue
            cost = 0.0 if served.cost is None else served.cost[at]
            hour.dearest = max(hour.dearest, np.inf if served.cost is None else cost)
            if slopes is not None:
                hour.costs_at_least(cost + (hour.points - point[at]) @ slopes[at])
            slope = self._effects(at, taken[at], injected[at], violated[at])
            constant = np.concatenate([[0.0, cost, slack[at]], flows[at]]) - point[at] @ slope
            # What it spills, it can also spill none of, or all. That is the best way to balance it.
            changes = [(end[at] - taken[at]) * spills[at] for end in (parts.most, parts.least)]
            others = [self._effects(at, more, more, 0 * more) for more in changes if more.any()]
            own, *variants = (np.vstack([slope + more, constant]) for more in (0 * slope, *others))
            hour.add(own, variants, allowed_mw[at] + _ROUNDING_MW)

    @property
    def _mixes_keep_the_rules(self) -> bool:
        """A mix is checked only against the lines. It keeps any rule on units, stores and links."""
        moved = {Quantity.FARM, Quantity.PLANT, Quantity.LOAD, Quantity.INJECTION}
        return not any(rule.reads & moved for rule in self._problem.limits.rules)

    def _effects(self, hour: int, taken: Floats, injected: Floats, violated: Floats) -> Floats:
        """[source, effect], from one hour's `_rates`."""
        parts = self._problem.sources.parts
        each = injected, taken * parts.price, violated, injected[:, None] * self._ptdf[hour]
        return parts.of_source.T @ np.column_stack(each)

    def _rates(self, served: Served) -> tuple[Floats, Floats, Floats]:
        """For a MW of its source, the MW that each [hour, part] gives, injects and violates."""
        sources, load = self._problem.sources, self._problem.at(self._point).load_mw
        parts, given = (
            sources.parts,
            np.hstack([served.wind_mw, served.plant_mw[:, sources.plants]]),
        )
        place = np.arange(len(parts.bus))
        is_farm, is_load = place < sources.farms, place >= given.shape[1]
        taken, had = parts.most.copy(), self._point[:, parts.source[~is_load]]
        np.divide(given, had, out=taken[:, : given.shape[1]], where=had > _BALANCED_MW)
        taken = np.clip(taken, np.where(is_farm, 0.0, parts.least), parts.most)
        spilled = np.maximum(parts.least - taken, 0.0) * is_farm
        shed, dumped = (
            parts.most * (mw / np.maximum(most, _BALANCED_MW))[:, parts.bus]
            for mw, most in (
                (served.unserved_mw, load),
                (served.surplus_mw, served.most_surplus_mw),
            )
        )
        draws = is_load & (load[:, parts.bus] >= 0)
        shed, dumped = -shed * draws, dumped * ~(is_farm | draws)
        return taken, taken + shed - dumped, spilled + shed + dumped


class _Hour:
    """An hour's open vertices, each with the least violating mix found for it.

    A dispatch is held as its effects: the surplus, the cost, the MW given way, then each line's
    flow. They are affine in the point, as [source then a constant, effect].
    """

    def __init__(self, network: Network, hour: int, points: Floats) -> None:
        self._network, self._hour, self.points = network, hour, points
        self._dispatches: list[Floats] = []
        self._best = np.zeros((len(points), _FLOWS + network.high_mw.shape[1]))
        self._violation_mw = np.full(len(points), np.inf)
        self._least_cost = np.full(len(points), -np.inf)
        self.dearest = -np.inf  # of the vertices solved

    def __bool__(self) -> bool:
        return len(self.points) > 0

    def pop(self) -> Floats:
        """First both ends. Then one known to be the dearest so far, or else the worst served."""
        if len(self._dispatches) < 2:
            at = -len(self._dispatches) % len(self.points)
        elif self._least_cost.max() > self._cheap_enough:
            at = int(self._least_cost.argmax())
        else:
            at = int(self._violation_mw.argmax())
        point = self.points[at]
        self._keep(np.arange(len(self.points)) != at)
        return np.asarray(point)

    def costs_at_least(self, cost: Floats) -> None:
        self._least_cost = np.maximum(self._least_cost, cost)

    def add(self, dispatch: Floats, variants: list[Floats], allowed_mw: float) -> None:
        # The two ends can balance any vertex. The latest dispatches are the most like this one.
        partners = [*variants, *self._dispatches[:2], *self._dispatches[2:][-_PARTNERS:]]
        self._dispatches.append(dispatch)
        points = np.column_stack([self.points, np.ones(len(self.points))])
        own = points @ dispatch
        surplus = np.where(np.abs(own[:, 0]) > _BALANCED_MW, own[:, 0], 0.0)
        self._blend(np.flatnonzero(surplus == 0), own[surplus == 0], allowed_mw)
        for other in partners:
            theirs = points @ other[:, 0]
            at = np.flatnonzero((surplus * theirs < 0) & (self._violation_mw > allowed_mw))
            share = surplus[at] / (surplus[at] - theirs[at])
            self._blend(at, own[at] + share[:, None] * (points[at] @ other - own[at]), allowed_mw)
        self._keep(self._violation_mw > allowed_mw)

    def _blend(self, at: Ints, mixes: Floats, allowed_mw: float) -> None:
        """Move these vertices' best mixes as far towards the new, balanced ones as helps most."""
        old, known = self._best[at], np.isfinite(self._violation_mw[at])
        for share in _SHARES:
            rows = np.flatnonzero((self._violation_mw[at] > allowed_mw) & (known | (share == 1)))
            if not len(rows):
                return
            mix = old[rows] + share * (mixes[rows] - old[rows])
            violation = mix[:, 2] + self._network.total_excess_mw(mix[:, _FLOWS:], self._hour)
            better = (mix[:, 1] <= self._cheap_enough) & (violation < self._violation_mw[at[rows]])
            self._best[at[rows[better]]] = mix[better]
            self._violation_mw[at[rows[better]]] = violation[better]

    @property
    def _cheap_enough(self) -> float:
        return self.dearest + _SAME_COST * abs(self.dearest)

    def _keep(self, kept: Flags) -> None:
        self.points, self._best = self.points[kept], self._best[kept]
        self._violation_mw, self._least_cost = self._violation_mw[kept], self._least_cost[kept]
