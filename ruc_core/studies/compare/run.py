"""Solving plans and judging them on the same winds, two at a time."""

import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.errors import InputError, NoPlanError
from ruc_core.evaluate import (
    Dispatch,
    Outcome,
    Simulator,
    Verdict,
    audit_plan,
    total_cost,
    worst_dispatch,
)
from ruc_core.methods import CERTIFIED, CONVENTIONAL, Method, OwnMethod
from ruc_core.planning import UNWATCHED, Plan, Problem, Progress, Watcher, or_after
from ruc_core.solver import solve_problem
from ruc_core.studies.compare.lineup import Lineup
from ruc_core.studies.compare.preview import Preview
from ruc_core.studies.compare.result import Comparison, Judged
from ruc_core.studies.compare.stages import Stage
from ruc_core.studies.compare.ties import tied_plans, tightened
from ruc_core.studies.compare.winds import (
    ACTUAL,
    FORECAST,
    ROLES,
    SAMPLE,
    breaks,
    worst_for,
)
from ruc_core.studies.own.planning import plan_of, with_commitments
from ruc_core.studies.question import fair_options
from ruc_core.uncertainty import sample_winds

Item = TypeVar("Item")
# Given its place, its problem and its watcher. None where a cancel came before any plan.
_PlanFor = Callable[[int, Problem, Watcher], Plan | None]
_POLL_S = 0.1
_PREVIEW_SAMPLES = 5
AUDIT_S = 60.0  # a comparison does not wait longer for a verdict; an audit on its own may


def compare_problem(
    problem: Problem,
    robust: Method = CERTIFIED,
    watcher: Watcher = UNWATCHED,
    start_from: Comparison | None = None,
    rival: Method = CONVENTIONAL,
    solved: Collection[Plan] = (),
    settle_ties: bool = False,
) -> Comparison:
    """`line_up` for a rival's plan and a robust one, trying `start_from`'s plans first."""
    hints = {} if start_from is None else {k: s.plan.on for k, s in start_from.sides.items()}
    if tell := watcher.on_partial:
        watcher = replace(watcher, on_partial=lambda so_far: tell(_as_comparison(so_far)))
    methods = dict(zip(ROLES, (rival, robust), strict=True))
    return _as_comparison(_solve_all(problem, methods, watcher, hints, solved, settle_ties))


def line_up(
    problem: Problem,
    methods: Sequence[Method],
    watcher: Watcher = UNWATCHED,
    solved: Collection[Plan] = (),
    settle_ties: bool = False,
) -> Lineup:
    """Solve and judge each method's plan. Those `solved` for this very problem are only judged.

    A cancel keeps each method's best plan and judges it on few winds, and `cut_short` says what is
    missing. A method with no plan yet is left out, and fewer than two plans raise NoPlanError.

    While a long search goes on, the watcher's `on_partial` gets the best plans so far, judged on
    few winds. It also gets the whole result before a tie is settled. It is called from several
    threads, never two at once.
    """
    named: dict[str, Method] = {method.name: method for method in methods}
    return _solve_all(problem, named, watcher, {}, solved, settle_ties)


def judge_plans(problem: Problem, a: Plan, b: Plan, watcher: Watcher = UNWATCHED) -> Comparison:
    """Judge two finished plans of any methods; `a` takes the conventional plan's place."""
    ids = tuple(unit.id for unit in problem.case.units)
    if any(plan.unit_ids != ids or len(plan.on) != problem.day.hours for plan in (a, b)):
        raise InputError("the two plans must be for the same units and the same number of hours")
    return _as_comparison(_judge(problem, ROLES, _given([a, b]), watcher, solved_here=False))


def _given(plans: Sequence[Plan]) -> _PlanFor:
    return lambda side, own, shared: plans[side]


def _as_comparison(both: Lineup) -> Comparison:
    results = {name: value for name, value in vars(both).items() if name != "judged"}
    first, second = both.judged.values()
    return Comparison(conventional=first, robust=second, **results)


def _solve_all(
    problem: Problem,
    methods: Mapping[str, Method],
    watcher: Watcher,
    hints: Mapping[str, Flags],
    solved: Collection[Plan],
    settle_ties: bool,
) -> Lineup:
    methods = with_commitments(methods, problem)
    problem = replace(
        problem, options=fair_options(problem.case, methods.values(), problem.options)
    )
    names, watcher = list(methods), _one_at_a_time(watcher)
    samples = min(problem.options.samples, _PREVIEW_SAMPLES)
    brief = replace(problem, options=replace(problem.options, samples=samples))
    preview = Preview(
        lambda plans, own: _judge(brief, names, _given(plans), own), len(names), watcher
    )

    def solve(name: str, own: Problem, shared: Watcher) -> Plan:
        if known := [plan for plan in solved if plan.method == methods[name].name]:
            return replace(known[0], problem=own)
        if isinstance(method := methods[name], OwnMethod):
            return plan_of(method, own, shared)
        return solve_problem(own, method, shared, start_on=hints.get(name))

    def plan_for(side: int, own: Problem, shared: Watcher) -> Plan | None:
        try:
            if watcher.on_partial is None:
                return solve(names[side], own, shared)
            return preview.follow(side, partial(solve, names[side], own), shared)
        except NoPlanError:
            if watcher.cancelled() and len(names) > 2:
                return None
            raise

    with ThreadPoolExecutor(1) as pool:
        previews = pool.submit(preview.run) if watcher.on_partial else None
        try:
            lineup = _judge(problem, names, plan_for, watcher)
        finally:
            preview.stop()
    if previews:
        previews.result()
    return _settled(lineup, watcher) if settle_ties else lineup


def _settled(first: Lineup, watcher: Watcher) -> Lineup:
    """With its tied plans tightened. A cancel gives back the first result, which is whole."""
    if not (tied := tied_plans(first)):
        return first
    if watcher.on_partial:
        watcher.on_partial(first)
    started, failed = time.monotonic(), threading.Event()
    shared = _one_at_a_time(watcher, failed.is_set)
    before = {name: side.plan for name, side in first.judged.items()}
    better = _on_both_cores(lambda at: tightened(before[tied[at]], shared), len(tied), failed)
    after = before | dict(zip(tied, better, strict=True))
    if watcher.cancelled():
        return first
    if all(after[name].mw is before[name].mw for name in tied):  # only the bounds have moved
        judged = {name: replace(side, plan=after[name]) for name, side in first.judged.items()}
        second = replace(first, judged=judged)
    else:
        second = _judge(first.problem, list(after), _given(list(after.values())), watcher)
    if second.cut_short:
        return first
    return replace(second, seconds=first.seconds + time.monotonic() - started, tightened=True)


def _judge(
    problem: Problem,
    names: Sequence[str],
    plan_for: _PlanFor,
    watcher: Watcher,
    solved_here: bool = True,
) -> Lineup:
    """Every plan meets the same samples, and each other's worst and breaking winds."""
    started, options, failed = time.monotonic(), problem.options, threading.Event()
    shared = _one_at_a_time(watcher, failed.is_set)
    sampled = sample_winds(problem.day, problem.wind_set, options.samples, options.seed)

    def solve_and_judge(side: int) -> _Trial | None:
        own = replace(problem)  # so that the threads share no network factorisation
        if (plan := plan_for(side, own, shared)) is None:
            return None

        def report(stage: str, done: int | None = None) -> None:
            total, seconds = None if done is None else len(sampled), time.monotonic() - started
            gap = None if plan.is_given else plan.gap_percent
            shared.on_progress(Progress(str(plan.method), stage, seconds, gap, done, total))

        return _Trial(Simulator(own, plan), sampled, solved_here, report, shared.cancelled)

    tried = zip(names, _on_both_cores(solve_and_judge, len(names), failed), strict=True)
    trials = {name: trial for name, trial in tried if trial}
    if len(trials) < 2:
        raise NoPlanError("The comparison was cancelled before it had two plans.")
    cut_short = {stage for trial in trials.values() for stage in trial.cut_short}
    if len(trials) < len(names):
        cut_short.add(Stage.SOLVE)
    names = list(trials)
    count = min(len(trial.samples) for trial in trials.values())
    named = {
        **{worst_for(name): trial.worst.point_mw for name, trial in trials.items()},
        FORECAST: problem.sources.forecast_mw,
        ACTUAL: problem.sources.actual_mw,
        SAMPLE: sampled[0] if count else None,
        **{breaks(name): trial.breaking_wind_mw for name, trial in trials.items()},
    }
    kept = {name: wind for name, wind in named.items() if wind is not None}

    def conclude(side: int) -> Judged:
        return trials[names[side]].conclude(worst_for(names[side]), kept, count)

    judged = dict(zip(names, _on_both_cores(conclude, len(names), failed), strict=True))
    seconds = time.monotonic() - started
    return Lineup(problem, judged, sampled[:count], seconds, tuple(sorted(cut_short)))


class _Trial:
    """All the judging of one plan that needs nothing from the others."""

    def __init__(
        self,
        simulator: Simulator,
        sampled_mw: Floats,
        solved_here: bool,
        report: Callable[..., None],
        cancelled: Callable[[], bool],
    ) -> None:
        problem = simulator.problem
        self._simulator, self._mode = simulator, problem.options.mode
        self._kept: dict[bytes, Dispatch] = {}
        self.cut_short: set[Stage] = set()

        def stops(stage: Stage) -> bool:
            """A stage asks only when it has more to do, so a yes leaves it unfinished."""
            if stop := cancelled():
                self.cut_short.add(stage)
            return stop

        self.samples: list[Outcome] = []
        for at, wind in enumerate(sampled_mw):
            if stops(Stage.SAMPLES):
                break
            report(f"Simulating sampled {problem.sources.scenario_noun}s", at)
            # Only the first is shown in full.
            outcome = simulator.outcome(wind, self._mode) if at else self._run(wind).outcome
            self.samples.append(outcome)
        report(f"Searching for the worst {problem.sources.scenario_noun}")
        starts = [problem.sources.forecast_mw]
        if self.samples:
            starts.append(sampled_mw[np.argmax([one.total_cost.sum() for one in self.samples])])
        self.worst = worst_dispatch(
            self._simulator, self._mode, starts, partial(stops, Stage.WORST)
        )
        self._kept[self.worst.point_mw.tobytes()] = self.worst
        report("Auditing")
        self._audit = audit_plan(
            problem,
            simulator.plan,
            or_after(AUDIT_S, partial(stops, Stage.AUDIT)),
            simulator=simulator,
            worst=self.worst,
            solved_here=solved_here,
        )
        if self._audit.verdict is not Verdict.NOT_PROVEN:  # a proof or a failure stands
            self.cut_short.discard(Stage.AUDIT)
        failure = self._audit.failure
        self.breaking_wind_mw = None if failure is None else failure.point_mw
        report("Judged")

    def _run(self, wind_mw: Floats) -> Dispatch:
        """One dispatch for each wind, so that a wind with two names shows the same figures."""
        if (key := wind_mw.tobytes()) not in self._kept:
            self._kept[key] = self._simulator.run(wind_mw, self._mode)
        return self._kept[key]

    def conclude(self, worst: str, named: Mapping[str, Floats], samples: int) -> Judged:
        dispatches = {name: self._run(wind) for name, wind in named.items()}
        for name, dispatch in dispatches.items():
            if name != ACTUAL and total_cost(dispatch) > total_cost(dispatches[worst]) + 0.01:
                worst = name
        plan = self._simulator.plan
        return Judged(plan, dispatches, tuple(self.samples[:samples]), worst, self._audit)


def _on_both_cores(task: Callable[[int], Item], tasks: int, failed: threading.Event) -> list[Item]:
    """Run `task(0)`, `task(1)`… two at once. HiGHS and CBC work outside the interpreter lock."""
    errors: list[BaseException] = []  # in the order they happened

    def attempt(side: int) -> Item:
        try:
            if errors:
                raise NoPlanError("not begun")
            return task(side)
        except BaseException as error:
            errors.append(error)
            raise

    with ThreadPoolExecutor(2) as pool:
        futures = [pool.submit(attempt, side) for side in range(tasks)]
        try:
            # Short waits, because on Windows a long one cannot be interrupted.
            while wait(futures, _POLL_S, FIRST_EXCEPTION).not_done:
                if any(future.done() and future.exception() for future in futures):
                    failed.set()
                    wait(futures)
        except BaseException:
            failed.set()
            raise
    if errors:  # a task that was only stopped because another failed is not the cause
        raise min(errors, key=lambda error: isinstance(error, NoPlanError))
    return [future.result() for future in futures]


def _one_at_a_time(watcher: Watcher, failed: Callable[[], bool] = lambda: False) -> Watcher:
    lock = threading.RLock()

    def guarded(callback: Callable[[Item], None]) -> Callable[[Item], None]:
        def call(news: Item) -> None:
            with lock:
                callback(news)

        return call

    def cancelled() -> bool:
        with lock:
            return failed() or watcher.cancelled()

    on_plan, on_partial = (each and guarded(each) for each in (watcher.on_plan, watcher.on_partial))
    return Watcher(guarded(watcher.on_progress), on_plan, cancelled, on_partial)
