"""The conventional plan at other wind reserves: what the robust plan's protection would cost it."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ruc_core.errors import NoPlanError
from ruc_core.evaluate import Simulator, Verdict, audit_plan, total_cost
from ruc_core.methods import CONVENTIONAL
from ruc_core.planning import (
    UNWATCHED,
    Plan,
    Problem,
    Progress,
    ViolationKind,
    Watcher,
    or_after,
    widest_gap_percent,
)
from ruc_core.solver import solve_problem
from ruc_core.studies.compare.result import Comparison
from ruc_core.studies.compare.run import AUDIT_S
from ruc_core.studies.compare.ties import can_tighten, tightened
from ruc_core.studies.compare.winds import FORECAST
from ruc_core.studies.difference import CostDifference

_MOST_PCT = 100
_AUDITED = {
    Verdict.CERTIFIED: "is proven safe",
    Verdict.NOT_PROVEN: "is not proven safe",
    Verdict.FAILS: "fails its audit",
}


@dataclass(frozen=True, eq=False)
class ReservePoint:
    """`wind_reserve` is in percent of peak load, and `cost` is simulated at the forecast."""

    wind_reserve: float
    plan: Plan
    cost: float
    verdict: Verdict

    @property
    def safe(self) -> bool:
        return self.verdict is Verdict.CERTIFIED

    @property
    def held(self) -> bool:
        """Whether the fleet can hold this much reserve in every hour."""
        return all(each.kind is not ViolationKind.WIND_RESERVE for each in self.plan.violations)


@dataclass(frozen=True, eq=False)
class ReserveScan:
    """A comparison, and the reserves tried so far. Its own conventional plan is one of `points`."""

    comparison: Comparison
    tried: tuple[ReservePoint, ...] = ()

    @property
    def complete(self) -> bool:
        """Never for an unfinished comparison: its own plan would count as not proven safe."""
        searched = next_reserve(self.comparison.problem, self.tried) is None
        return searched and not self.comparison.cut_short

    @property
    def tight(self) -> bool:
        """Whether each point is tightened too: where that was needed, and was done in time."""
        plans = (side.plan for side in self.comparison.sides.values())
        return self.comparison.tightened and not any(map(can_tighten, plans))

    @property
    def chosen(self) -> ReservePoint:
        side, reserve = self.comparison.conventional, self.comparison.problem.options.wind_reserve
        cost = total_cost(side.dispatch(FORECAST))
        return ReservePoint(reserve or 0.0, side.plan, cost, side.audit.verdict)

    @property
    def points(self) -> list[ReservePoint]:
        by_reserve, chosen = {each.wind_reserve: each for each in self.tried}, self.chosen
        tried = by_reserve.get(chosen.wind_reserve)
        # An audit that ran out of time does not undo a proof for the same reserve.
        if not (tried and tried.safe and chosen.verdict is Verdict.NOT_PROVEN):
            by_reserve[chosen.wind_reserve] = chosen
        return [by_reserve[reserve] for reserve in sorted(by_reserve)]

    @property
    def least_safe(self) -> ReservePoint | None:
        return next((point for point in self.points if point.safe), None)

    @property
    def robust_cost(self) -> float:
        return total_cost(self.comparison.robust.dispatch(FORECAST))

    def against(self, point: ReservePoint) -> CostDifference:
        """From a point's cost to the robust plan's. The same two plans always get one answer."""
        rival, robust = self.comparison.conventional, self.comparison.robust
        if np.array_equal(point.plan.on, rival.plan.on):
            return robust.against(rival)
        gap = widest_gap_percent(point.plan, robust.plan)
        return CostDifference(point.cost, self.robust_cost, gap)

    def finding(self) -> str:
        """What holds whichever wind reserve was chosen."""
        name, least = self.comparison.names[1], self.least_safe
        verdict = self.comparison.robust.audit.verdict
        robust = f"The {name} plan {_AUDITED[verdict]}"
        if least is None:
            most = self.points[-1]
            limit = f"up to {most.wind_reserve:g}%" + ", more than can be held" * (not most.held)
            none = f"No wind reserve tried ({limit}) gives a conventional plan that is proven safe."
            return f"{robust}. {none}"
        cost = self.against(least)
        opening = (
            f"For the same protection, the {name} plan"
            if verdict is Verdict.CERTIFIED
            else f"{robust}, and"
        )
        costs = cost.words(self.comparison.problem.case.settings.currency)
        needs = f"a wind reserve of {least.wind_reserve:g}%, the least found"
        needs = needs if least.wind_reserve else "no wind reserve at all"
        return (
            f"{opening} costs {costs} if the forecast holds. The conventional plan "
            f"{'wins on that, and ' * (cost.extra > 0)}is proven safe with {needs}."
        )

    def to_dict(self) -> dict[str, Any]:
        least = self.least_safe
        return {
            "complete": self.complete,
            "finding": self.finding() if self.complete else None,
            "least_safe_wind_reserve": least and least.wind_reserve,
            "robust_forecast_cost": round(self.robust_cost, 6),
            "points": [
                {
                    "wind_reserve": point.wind_reserve,
                    "forecast_cost": round(point.cost, 6),
                    "verdict": str(point.verdict),
                    "gap_percent": round(point.plan.gap_percent, 6),
                    "reserve_held": point.held,
                }
                for point in self.points
            ],
        }


def why_no_scan(rival: str, problem: Problem) -> str:
    """Nothing, where there is a reserve to vary and something for it to protect against."""
    if rival != CONVENTIONAL.name:
        return f"the {rival} plan has no wind reserve to vary"
    return "nothing is uncertain, so no wind reserve is needed" * problem.wind_set.is_point


def next_reserve(problem: Problem, tried: Iterable[ReservePoint]) -> float | None:
    """The search, in whole percents. It never looks at the reserve that was chosen.

    From the most wind that the set can take away, it doubles until a plan is proven safe, and then
    halves the step down. A smaller reserve that it skips may be safe by luck.
    """
    points = {point.wind_reserve: point for point in tried}
    if not (safe := [reserve for reserve, point in points.items() if point.safe]):
        if not points:
            at_risk = 100 * problem.total_at_risk_mw.max() / max(problem.day.peak_load_mw, 1e-9)
            return min(max(math.ceil(round(at_risk, 6)), 1), _MOST_PCT)
        if (most := max(points)) < _MOST_PCT and points[most].held:
            return min(2 * most, _MOST_PCT)
    if 0 not in points:
        return 0
    if not safe or not (least := min(safe)):
        return None
    below = max(reserve for reserve in points if reserve < least)
    return (below + least + 1) // 2 if least - below > 1 else None


def scan_reserves(scan: ReserveScan, watcher: Watcher = UNWATCHED) -> ReserveScan:
    """Go on from what `scan` has tried. The watcher's `on_partial` gets it as it grows.

    A cancel returns what was finished.
    """
    problem, started = scan.comparison.problem, time.monotonic()
    while (reserve := next_reserve(problem, scan.tried)) is not None:
        stage = f"Trying {reserve:g}% in reserve"
        watcher.on_progress(Progress(CONVENTIONAL.name, stage, time.monotonic() - started))
        try:
            point = _tried(problem, reserve, scan.tight, watcher)
        except NoPlanError:
            if watcher.cancelled():
                break
            raise
        if watcher.cancelled():  # which may have cut its solve or its audit short
            break
        scan = replace(scan, tried=(*scan.tried, point))
        if watcher.on_partial:
            watcher.on_partial(scan)
    return scan


def _tried(problem: Problem, reserve: float, tight: bool, watcher: Watcher) -> ReservePoint:
    own = replace(problem, options=replace(problem.options, wind_reserve=float(reserve)))
    quiet = Watcher(cancelled=watcher.cancelled)
    plan = solve_problem(own, CONVENTIONAL, quiet)
    if tight and can_tighten(plan):
        plan = tightened(plan, quiet)
    simulator = Simulator(own, plan)
    cost = total_cost(simulator.run(own.sources.forecast_mw, own.options.mode))
    audit = audit_plan(own, plan, or_after(AUDIT_S, watcher.cancelled), simulator=simulator)
    return ReservePoint(float(reserve), plan, cost, audit.verdict)
