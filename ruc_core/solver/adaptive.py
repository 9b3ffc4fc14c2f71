"""Solving `two-stage`: the master problem and the search for the worst day, in turn.

`certified` is solved first. Its plan is a two-stage plan too, so there is always one that is
proven safe, and the answer never costs more than that. The master problem proves the bound, and
proposes a commitment. That becomes a plan only once it has a proven ceiling. A day that it fails
on, or that costs too much, goes back to the master.
"""

import contextlib
import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import APPROXIMATE
from ruc_core.errors import NoPlanError
from ruc_core.formulation import Model
from ruc_core.lp import Interrupted
from ruc_core.methods import CERTIFIED, TWO_STAGE, Master, Method, WorstDaySearch, is_among
from ruc_core.planning import (
    MethodName,
    Plan,
    Problem,
    Progress,
    Status,
    ViolationKind,
    Watcher,
    gap_percent,
)
from ruc_core.solver.clock import Clock
from ruc_core.solver.extract import finished
from ruc_core.solver.search import LP_SOLVER, PRECISION, is_tiny

_CERTIFIED_TIME = 0.5  # share of the time limit, once it has a plan
_MASTER_TIME = 0.8  # share of the time that is left; the rest is for its commitment's ceiling
# Shares of the gap asked for.
_MASTER_GAP = 0.85  # the rest is for the ceiling
_TIGHTER_MASTER_GAP = 0.4  # if the ceiling is slow to come down
_UNDERSTATED_FUEL = 0.02

_FINEST_GAP = 3 * PRECISION  # the master and the ceiling each round once
_QUICK_STEPS = 8  # of the exact search, before the master is asked for more room
_EXACT_STEPS = 200  # so many are spent on a tiny model's exact optimum, whatever the gap
_SAME_MWH = 1e-4  # a plan does not declare what is only a solver's rounding

_AS_CERTIFIED = "This is the certified plan, with its cost: {}."
_FORESIGHT = (
    "Its cost and its promise assume that the whole day's wind is known in advance. Only an audit "
    "can say whether it is safe for an operator who sees just the present hour."
)
_UNPROVEN = (
    "The gap is not proven. The plan serves every day in the set, and its cost is a proven "
    "ceiling on the worst day's."
)
_CORNERS_ONLY = (
    f"{APPROXIMATE}The cost and the guarantee are proven for days at the corners of the set. "
    "Between them, a surplus may be left that only running a store or a cable both ways at once "
    "could burn."
)


class Solving(Protocol):
    """What `Route` offers."""

    @property
    def model(self) -> Model: ...

    @property
    def bound(self) -> float: ...

    def solve(self) -> Plan: ...


class AdaptiveRoute:
    """`route` solves one model. `least_cost` is a bound that needs no solve."""

    def __init__(
        self,
        route: Callable[[Problem, Method, Watcher, Flags | None, Flags | None], Solving],
        least_cost: Callable[[Problem], float],
        problem: Problem,
        watcher: Watcher,
        fixed_on: Flags | None,
        start_on: Flags | None,
    ) -> None:
        self._route, self._least_cost = route, least_cost
        self._problem, self._watcher = problem, watcher
        self._fixed_on, self._start_on = fixed_on, start_on
        self._clock = Clock(str(TWO_STAGE), problem.options.time_limit, watcher)
        self._gap = max(problem.options.gap / 100, _FINEST_GAP)
        self._days: list[Floats] = []
        # No plan that violates at most the first costs less than the second.
        self._bounds: list[tuple[float, float]] = []
        self._least_mwh = 0.0  # of violation, as far as it is proven
        self._exact_steps, self._master_stopped = _EXACT_STEPS, False
        self._best: Plan
        self._last: Solving

    @property
    def model(self) -> Model:
        """The master problem last solved, with every day that was found."""
        return self._last.model

    @property
    def bound(self) -> float:
        mwh = _violation_mwh(self._best)
        known = [bound for most_mwh, bound in self._bounds if mwh <= most_mwh + _SAME_MWH]
        return max(known) if known else self._least_cost(self._problem)

    def solve(self) -> Plan:
        self._best = certified = self._certified()
        self._report()
        scarcest_mw = self._problem.scarcest.point_mw
        # The capacity cuts rest on the first day, and are deepest for a scarcest one.
        same = np.isclose(certified.worst_wind_mw.sum(axis=1), scarcest_mw.sum(axis=1))
        self._days.append(np.where(same[:, None], certified.worst_wind_mw, scarcest_mw))
        with contextlib.suppress(Interrupted, NoPlanError):
            self._alternate()

        status, notes = Status.OPTIMAL, []
        if not self._proven:
            status = self._clock.why_stopped if self._stopped else Status.APPROXIMATE
            if not self._best.violations:
                notes.append(_UNPROVEN)
        if self._best is certified:
            why = "no cheaper one was found" if self._proven else "no cheaper one was proven"
            notes.append(_AS_CERTIFIED.format(why))
        elif not self._problem.wind_set.is_point:
            notes.append(_FORESIGHT)
        return self._finished(status, *notes)

    @property
    def _stopped(self) -> bool:
        return self._master_stopped or self._clock.should_stop()

    @property
    def _proven(self) -> bool:
        least = _violation_mwh(self._best) <= self._least_mwh + _SAME_MWH
        return least and gap_percent(self._best.objective, self.bound) <= 100 * self._gap

    def _certified(self) -> Plan:
        clock, found = self._clock, []

        def keep(plan: Plan) -> None:
            found.append(plan)
            self._best = _as_two_stage(plan)
            self._report()

        def enough() -> bool:
            late = clock.seconds > _CERTIFIED_TIME * self._problem.options.time_limit
            return self._watcher.cancelled() or (late and bool(found))

        watcher = Watcher(self._relay("Certified plan first"), keep, enough)
        return _as_two_stage(self._run(self._problem, CERTIFIED, watcher, self._start_on))

    def _alternate(self) -> None:
        share, start_on = _MASTER_GAP, self._start_on
        while True:
            known = list(self._days)
            proposed = self._propose(share, start_on)
            start_on, tighter_percent = proposed.on, 100 * self._gap * _TIGHTER_MASTER_GAP
            can_tighten = share == _MASTER_GAP and proposed.gap_percent > tighter_percent
            worse_mw = None
            if _is_better(proposed, self._best):
                with self._clock.step("Searching for the worst day", LP_SOLVER):
                    steps = _QUICK_STEPS if can_tighten else math.inf
                    worse_mw = self._search(proposed, known, steps)
            if self._proven and (worse_mw is None or not self._aims_at_exact):
                return
            if worse_mw is not None:
                if not is_among(worse_mw, self._days):
                    self._days.append(worse_mw)
            elif can_tighten:
                share = _TIGHTER_MASTER_GAP
            elif proposed.status is Status.OPTIMAL or len(self._days) == len(known):
                return  # otherwise a day that the master found late may have upset its plans

    def _propose(self, share: float, start_on: Flags | None) -> Plan:
        """The master's plan. Nothing says yet that it serves a day that the master lacks."""
        clock, problem = self._clock, self._problem
        if clock.should_stop():
            raise Interrupted
        seconds = max(clock.seconds_left * _MASTER_TIME, 0.001)
        # The seed chooses where its local searches begin, but is no option of this method.
        gap = problem.options.gap * share
        effort = replace(problem.options, gap=gap, time_limit=seconds, seed=0)
        rules = replace(TWO_STAGE.rules, promises=())
        master = replace(TWO_STAGE, model=Master.knowing(self._days), rules=rules)
        watcher = Watcher(self._relay("Master problem"), cancelled=clock.should_stop)
        self._master_stopped = True
        try:
            plan = self._run(replace(problem, options=effort), master, watcher, start_on)
        except NoPlanError:
            self._bounds.append((0.0, self._last.bound))
            raise
        self._master_stopped = plan.status in (Status.TIME_LIMIT, Status.CANCELLED)
        model = self.model
        assert isinstance(model, Master)
        mwh = model.violation_mwh(model.fleet.counts(plan.on))
        self._bounds.append((mwh, plan.bound))
        if plan.status is Status.OPTIMAL:
            self._least_mwh = max(self._least_mwh, mwh)
        return plan

    def _run(
        self, problem: Problem, method: Method, watcher: Watcher, start_on: Flags | None
    ) -> Plan:
        self._last = self._route(problem, method, watcher, self._fixed_on, start_on)
        plan = self._last.solve()
        self._clock.steps += plan.steps
        return plan

    @property
    def _aims_at_exact(self) -> bool:
        return is_tiny(self.model) and self._exact_steps > 0

    def _search(self, proposed: Plan, known: list[Floats], most_steps: float) -> Floats | None:
        """Bring the ceiling of this commitment down far enough, or return a day that prevents it.

        The days that are `known` to have gone into the plan's cost do not count.
        """
        found, scale = proposed.objective, max(abs(proposed.objective), 1.0)
        fleet, mwh = self.model.fleet, _violation_mwh(proposed)
        search = WorstDaySearch(
            self._problem,
            fleet,
            fleet.counts(proposed.on),
            mwh + _SAME_MWH / 2 if mwh else 0.0,
            self._gap * _UNDERSTATED_FUEL,
            self._clock.should_stop,
        )
        try:
            for steps in itertools.count():
                room = self._gap * scale - (found - proposed.bound)
                room = max(0.0 if self._aims_at_exact else room, PRECISION * scale / 2)
                worst = search.worst
                too_dear = not worst.served or worst.cost > found + room / 2
                if too_dear and not is_among(worst.point_mw, known):
                    return worst.point_mw
                if search.ceiling <= found + room or (self._proven and not self._aims_at_exact):
                    break
                if steps >= most_steps or not search.step():
                    break
                self._exact_steps -= 1
        finally:
            self._adopt(proposed, search)
        return None

    def _adopt(self, proposed: Plan, search: WorstDaySearch) -> None:
        """The plan reports its ceiling, with what that adds spread evenly over the hours."""
        if math.isinf(search.ceiling):
            return
        more = max(search.ceiling - proposed.objective, 0.0) / len(proposed.fuel_cost)
        plan = replace(proposed, fuel_cost=proposed.fuel_cost + more)
        if not _is_better(plan, self._best):
            return
        everywhere = False
        with contextlib.suppress(Interrupted):
            scale = max(abs(plan.objective), 1.0)
            everywhere = search.holds_between_vertices(plan.objective + PRECISION * scale)
        self._best = plan if everywhere else replace(plan, notes=(*plan.notes, _CORNERS_ONLY))
        self._report()

    def _relay(self, stage: str) -> Callable[[Progress], None]:
        """Progress of an inner solve, with this one's name, time and gap."""

        def relay(inner: Progress) -> None:
            said = f"{stage}: {inner.stage[:1].lower()}{inner.stage[1:]}"
            clock = self._clock
            self._watcher.on_progress(
                Progress(str(TWO_STAGE), said, clock.seconds, clock.gap_percent)
            )

        return relay

    def _report(self) -> None:
        if self._bounds:
            self._clock.gap_percent = gap_percent(self._best.objective, self.bound)
        if self._watcher.on_plan is not None:
            self._watcher.on_plan(self._finished(Status.RUNNING))

    def _finished(self, status: Status, *notes: str) -> Plan:
        plan = replace(self._best, problem=self._problem, notes=(*self._best.notes, *notes))
        return finished(TWO_STAGE, plan, status, self.bound, self._clock, _FINEST_GAP)


def _as_two_stage(certified: Plan) -> Plan:
    return replace(certified, method=MethodName(TWO_STAGE.name))


def _violation_mwh(plan: Plan) -> float:
    """With each MWh weighted as the models weigh it."""
    limits = plan.problem.limits
    daily = {limit.id for limit in limits.daily}
    return limits.total_mw(plan.violations) + sum(
        each.mw * each.kind.weight
        for each in plan.violations
        if (each.kind is ViolationKind.RESERVE and not each.element)
        or (each.kind is ViolationKind.CONSTRAINT and each.element in daily)
    )


def _is_better(plan: Plan, other: Plan) -> bool:
    """Violations come before cost."""
    less_mwh = _violation_mwh(other) - _violation_mwh(plan)
    if abs(less_mwh) > _SAME_MWH:
        return less_mwh > 0
    return plan.objective < other.objective - PRECISION * max(abs(other.objective), 1.0)
