"""Solving a problem by one method. Violations come before cost."""

import contextlib
import math
import weakref
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import cautions
from ruc_core.errors import InputError, NoPlanError
from ruc_core.formulation import SOLVER_TOLERANCE_MW, Model
from ruc_core.lp import Interrupted, Solver, cbc_runs, installed_solvers
from ruc_core.methods import Master, Method, TooHard
from ruc_core.planning import (
    UNWATCHED,
    Plan,
    Problem,
    SolveRoute,
    Status,
    Watcher,
    gap_percent,
)
from ruc_core.solver.adaptive import AdaptiveRoute, Solving
from ruc_core.solver.clock import Clock
from ruc_core.solver.doubts import cable_doubts, doubts
from ruc_core.solver.extract import finished
from ruc_core.solver.fallback import dispatch_fallback
from ruc_core.solver.guided import GuidedSearch
from ruc_core.solver.hours_first import on_in_hours
from ruc_core.solver.large import LargeSearch
from ruc_core.solver.plain_bound import whatever_pays_best
from ruc_core.solver.search import PRECISION, Search
from ruc_core.solver.whole import WholeSearch

_MANY_SOURCES = 20  # with more, the search for a large fleet's worst vertices takes long
_FALLBACK_PENALTY = 10  # times the price of a violation when a plan is judged
# Room above the least violation, which the cheapest plan will use up. HiGHS meets rows only to
# about the first, and its presolve can then call the model infeasible, so the second is tried next.
_VIOLATION_SLACKS_MWH = (1e-7, 1e-5)
_FALLBACK_NOTE = (
    "Time ran out before the search had a plan, so this is a rough commitment. "
    "More time may lower its cost, and remove any violation."
)


def solve_problem(
    problem: Problem,
    method: Method,
    watcher: Watcher = UNWATCHED,
    *,
    fixed_on: Flags | None = None,
    start_on: Flags | None = None,
    standby: Flags | None = None,
) -> Plan:
    """A validated plan. `fixed_on` pins the commitment; `start_on` is one worth trying first.

    With `fixed_on`, `standby` says where units may be on standby.
    """
    return route_for(problem, method, watcher, fixed_on, start_on, standby).solve()


def route_for(
    problem: Problem,
    method: Method,
    watcher: Watcher,
    fixed_on: Flags | None = None,
    start_on: Flags | None = None,
    standby: Flags | None = None,
) -> Solving:
    if method.model is Master:  # it takes several routes in turn
        return AdaptiveRoute(Route, whatever_pays_best, problem, watcher, fixed_on, start_on)
    return Route(problem, method, watcher, fixed_on, start_on, standby)


class Route:
    """First a model that may violate nothing; failing that, least violation and then least cost."""

    def __init__(
        self,
        problem: Problem,
        method: Method,
        watcher: Watcher = UNWATCHED,
        fixed_on: Flags | None = None,
        start_on: Flags | None = None,
        standby: Flags | None = None,
    ) -> None:
        self._problem, self._method, self._watcher = problem, method, watcher
        self._clock = Clock(str(method), problem.options.time_limit, watcher)
        self._fleet = method.model.fleet_kind(problem, merge_twins=fixed_on is None)
        self._pinned = None if fixed_on is None else self._fleet.pinned(fixed_on, standby)
        self._start_on = start_on
        self._solver, self._notes = problem.options.solver, cautions(problem.case)
        if not self._solver.installed:
            raise InputError(
                f"the solver {self._solver} is not installed here, or has no licence; "
                f"PuLP finds {', '.join(installed_solvers())}"
            )
        if self._solver is Solver.CBC and not cbc_runs():
            self._solver = Solver.HIGHS
            self._notes.append("CBC cannot start on this machine, so HiGHS was used.")
        self._searches: list[Search] = []  # the one at work is last
        self._first: Search | None = None  # of the exact model, with no violation allowed
        self._kind = (not problem.has_one_merit_order and method.general_model) or method.model
        self._restricted: type[Model] | None = None  # once it has taken the place of `_kind`
        self._exact_bound = -math.inf  # what had been proven by then
        self._least: Search | None = None  # of the violation, where one may be needed

    @property
    def _takeovers(self) -> list[str]:
        crashes = dict.fromkeys(crash for search in self._searches for crash in search.crashes)
        return [f"{crash}, so HiGHS took over that step." for crash in crashes]

    @property
    def model(self) -> Model:
        """The model last searched, with everything that the search added to it."""
        return self._searches[-1].model

    @property
    def bound(self) -> float:
        """On the cost of any plan that violates nothing, even if the solve found no plan."""
        assert self._first is not None
        return self._bound(self._first)

    def solve(self) -> Plan:
        status = Status.APPROXIMATE
        try:
            self._run_or_fall_back()
        except Interrupted:
            status = self._clock.why_stopped
        if self._proven():
            status = Status.OPTIMAL
        elif status is Status.TIME_LIMIT and not any(search.best for search in self._searches):
            self._dispatch_fallback()
        solved = [search for search in self._searches if search.best is not None]
        if not solved:
            raise NoPlanError(
                "The solve was cancelled before it had a plan."
                if self._clock.why_stopped is Status.CANCELLED
                else f"No plan was found within {self._problem.options.time_limit:g} s. "
                "Allow more time."
            )
        return self._finished(solved[-1], status)

    def _run_or_fall_back(self) -> None:
        try:
            self._run()
        except TooHard:
            last = self._searches[-1]
            if last.best is None or not last.priced:
                self._restrict()
                self._run()

    def _restrict(self) -> None:
        """Go on with a model whose plans are safe without a search for the worst vertex."""
        if not self._restricted and not self._problem.corners.can_list:
            self._restricted = self._method.restricted_model
            self._exact_bound = self._first.bound if self._first else -math.inf

    def _run(self) -> None:
        strict, hint = self._search(self._build(elastic=False)), self._hint()
        if (quick := self._guess_restricted(strict, hint)) is not None:
            if self._proven():
                return
            hint = quick.best.counts if quick.best else hint
            self._searches.remove(strict)
            self._searches.append(strict)
        strict.guess(hint)
        if strict.best is not None:
            self._prove(strict)
            return

        # Proving that no plan is free of violation can take long, and would leave us with none.
        self._least = least = self._search(self._build(elastic=True), priced=False)
        if least.guess():
            least.prove()
        if least.best is None:
            raise InputError(self._impossible())
        if least.best.value <= SOLVER_TOLERANCE_MW:
            cheapest = self._search(strict.model)
            if cheapest.guess(least.best.counts):
                self._prove(cheapest)
            return
        model = least.model
        row = _limit_violation(model, least.best.value)
        for more_mwh in np.diff(_VIOLATION_SLACKS_MWH, prepend=_VIOLATION_SLACKS_MWH[0]):
            model.program.row_high[row] += more_mwh
            cheapest = self._search(model)
            if cheapest.guess(least.best.counts):
                self._prove(cheapest)
                return

    def _guess_restricted(self, exact: Search, hint: Floats | None) -> Search | None:
        """With very many sources, the restricted model may close the gap before a vertex search."""
        kind, problem = self._method.restricted_model, self._problem
        is_slow = self._search_kind is LargeSearch and len(problem.sources) > _MANY_SOURCES
        if not is_slow or kind is None or self._restricted or problem.corners.can_list:
            return None
        if self._pinned or not exact.relax():
            return None
        try:
            quick = self._search(self._build(elastic=False, kind=kind))
        except InputError:  # it cannot follow this set
            return None
        self._exact_bound = exact.bound
        self._aim_at_exact_bound(quick)
        quick.guess(exact.rough if hint is None else hint)
        return quick

    def _aim_at_exact_bound(self, restricted: Search) -> None:
        bound, gap = self._bound(restricted), self._problem.options.gap / 100
        restricted.good_enough = bound + gap * abs(bound) / (1 + gap)
        restricted.gap /= 2  # the restriction itself takes up some of the gap

    def _is_restricted(self, search: Search) -> bool:
        return type(search.model) is self._method.restricted_model

    def _hint(self) -> Floats | None:
        """Counts worth trying first. In short steps, a plan in hours is the quickest to come by."""
        day = self._problem.day
        is_slow = self._search_kind is LargeSearch and day.steps_per_hour > 1 and not self._pinned
        # A master knows days of wind in these steps, and no others.
        if self._start_on is None and is_slow and not issubclass(self._kind, Master):
            self._start_on = on_in_hours(self._problem, self._method, self._clock, solve_problem)
        if self._start_on is None or self._start_on.shape != (day.hours, len(day.case.units)):
            return None
        return self._fleet.counts(self._start_on)

    def _prove(self, search: Search) -> None:
        """Where the plan is from a safe restriction of the problem, a relaxation bounds it."""
        if self._restricted and not search.model.elastic:
            self._aim_at_exact_bound(search)
        search.prove()

    def _proven(self) -> bool:
        """Whether the last plan is within the gap, and violates no more than it must."""
        last = self._searches[-1]
        if last.best is None or not last.priced or (self._least and not self._least.closed):
            return False
        if not self._is_restricted(last):
            return last.closed
        asked = max(self._problem.options.gap, 100 * PRECISION)
        return gap_percent(last.best.value, self._bound(last)) <= asked

    def _dispatch_fallback(self) -> None:
        """Time ran out with no plan. Dispatch a commitment that needs no search, in overtime.

        There is little time, so violations are made dear, and not put strictly before cost.
        """
        self._clock.allow_overtime()
        self._restrict()
        bound = self._first.bound if self._first and not self._restricted else -math.inf
        rough = next((each.rough for each in self._searches if each.rough is not None), None)
        self._notes.append(_FALLBACK_NOTE)
        with contextlib.suppress(Interrupted):
            model = self._build(elastic=True)
            price = self._problem.day.step_penalty * _FALLBACK_PENALTY
            model.tie_break = model.tie_break + model.violation * price
            dispatch_fallback(lambda: self._search(model), rough, bound)

    def _bound(self, search: Search) -> float:
        bound = search.bound if search.priced else -math.inf
        if self._is_restricted(search):
            bound = -math.inf if search.model.elastic else self._exact_bound
        return bound if math.isfinite(bound) else whatever_pays_best(self._problem)

    def _impossible(self) -> str:
        if self._pinned is not None:
            return (
                "The commitment breaks the units' own rules: a must-run unit, a minimum up or down "
                "time, a start-up or shut-down limit, an energy limit, an outage or a fixed hour."
            )
        return (
            "No schedule obeys the units' and stores' own rules. Check must-run units against "
            "their energy limits and initial states, and that stores can reach their final energy."
        )

    def _build(self, elastic: bool, kind: type[Model] | None = None) -> Model:
        model = (kind or self._restricted or self._kind)(self._problem, self._fleet, elastic)
        model.should_stop = self._clock.should_stop
        return self._fix(model)

    def _fix(self, model: Model) -> Model:
        if self._pinned is not None:
            on, program, (least, most) = model.commitment.on, model.program, self._pinned
            if (most < on.value(program.low)).any() or (least > on.value(program.high)).any():
                raise InputError(self._impossible())
            program.bound(on, least, most)
        return model

    def _search(self, model: Model, priced: bool = True) -> Search:
        # A reference cycle would keep HiGHS's memory until Python next collects garbage.
        route = weakref.proxy(self)
        given = self._method, model, self._solver, self._clock
        search = self._search_kind(*given, lambda search: route._improved(search), priced)
        self._searches.append(search)
        self._first = self._first or search
        return search

    @property
    def _search_kind(self) -> type[Search]:
        if self._problem.options.route is SolveRoute.WHOLE:
            return WholeSearch
        return LargeSearch if self._fleet.is_large else GuidedSearch

    def _improved(self, search: Search) -> None:
        if search.priced and search.best is not None:
            self._clock.gap_percent = gap_percent(search.best.value, self._bound(search))
            if self._watcher.on_plan is not None:
                self._watcher.on_plan(self._finished(search, Status.RUNNING))

    def _finished(self, search: Search, status: Status) -> Plan:
        assert search.best is not None
        plan = search.best.plan
        would_waste = any(each.directions_exact for each in self._searches)
        notes = (*self._notes, *self._takeovers, *plan.notes, *doubts(plan, would_waste))
        plan = replace(plan, problem=self._problem, notes=notes)
        if self._method.rules.certify:
            plan = replace(plan, notes=(*notes, *cable_doubts(self._problem, plan)))
        return finished(self._method, plan, status, self._bound(search), self._clock, PRECISION)


def _limit_violation(model: Model, weighted_mwh: float) -> Ints:
    """Returns the row that it adds."""
    most_mwh = weighted_mwh + _VIOLATION_SLACKS_MWH[0]
    return model.program.at_most("least_violation", model.violation, most_mwh)
