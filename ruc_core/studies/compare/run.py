"""Solving plans and judging them on the same winds, two at a time."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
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
from ruc_core.methods import CERTIFIED, CONVENTIONAL, Method
from ruc_core.planning import UNWATCHED, Plan, Problem, Progress, Watcher, or_after
from ruc_core.solver import solve_problem
from ruc_core.studies.compare.lineup import Lineup
from ruc_core.studies.compare.preview import Preview
from ruc_core.studies.compare.result import Comparison, Judged
from ruc_core.studies.compare.stages import Stage
from ruc_core.studies.compare.winds import (
    ACTUAL,
    FORECAST,
    ROLES,
    SAMPLE,
    breaks,
    worst_for,
)
from ruc_core.studies.question import fair_options
from ruc_core.uncertainty import sample_winds

Item = TypeVar("Item")
_PlanFor = Callable[[int, Problem, Watcher], Plan]
_POLL_S = 0.1
_PREVIEW_SAMPLES = 5
AUDIT_S = 60.0  # a comparison does not wait longer for a verdict; an audit on its own may


def compare_problem(
    problem: Problem,
    robust: Method = CERTIFIED,
    watcher: Watcher = UNWATCHED,
    start_from: Comparison | None = None,
    rival: Method = CONVENTIONAL,
    solved: tuple[Plan | None, Plan | None] = (None, None),
) -> Comparison:
    """Solve and judge a rival's plan and a robust one, trying `start_from`'s plans first.

    `solved` holds the rival's plan, the robust one or both, if already made for this very problem.
    They are only judged.

    A cancel keeps each method's best plan and judges it on few winds, and `cut_short` says what is
    missing. It raises NoPlanError if either method has no plan yet. While a long search goes on,
    the watcher's `on_partial` gets the best plans so far, judged on few winds. It is called from
    several threads, never two at once.
    """
    methods, hints = (rival, robust), list[Flags | None]([None, None])
    problem = replace(problem, options=fair_options(problem.case, methods, problem.options))
    if start_from is not None:
        hints = [start_from.conventional.plan.on, start_from.robust.plan.on]

    def solve(side: int, own: Problem, shared: Watcher) -> Plan:
        if (plan := solved[side]) is not None:
            return replace(plan, problem=own)
        return solve_problem(own, methods[side], shared, start_on=hints[side])

    if watcher.on_partial is None:
        return _compare(problem, solve, watcher, solved_here=True)

    watcher = _one_at_a_time(watcher)
    samples = min(problem.options.samples, _PREVIEW_SAMPLES)
    brief = replace(problem, options=replace(problem.options, samples=samples))
    preview = Preview(lambda a, b, own: _compare(brief, _given(a, b), own, True), watcher)

    def followed(side: int, own: Problem, shared: Watcher) -> Plan:
        return preview.follow(side, partial(solve, side, own), shared)

    with ThreadPoolExecutor(1) as pool:
        previews = pool.submit(preview.run)
        try:
            comparison = _compare(problem, followed, watcher, solved_here=True)
        finally:
            preview.stop()
    previews.result()
    return comparison


def line_up(problem: Problem, methods: Sequence[Method], watcher: Watcher = UNWATCHED) -> Lineup:
    """Solve and judge each method's plan. A cancel raises NoPlanError unless all have one."""
    problem = replace(problem, options=fair_options(problem.case, methods, problem.options))

    def solve(side: int, own: Problem, shared: Watcher) -> Plan:
        return solve_problem(own, methods[side], shared)

    return _judge(problem, [method.name for method in methods], solve, watcher, solved_here=True)


def judge_plans(problem: Problem, a: Plan, b: Plan, watcher: Watcher = UNWATCHED) -> Comparison:
    """Judge two finished plans of any methods; `a` takes the conventional plan's place."""
    ids = tuple(unit.id for unit in problem.case.units)
    if any(plan.unit_ids != ids or len(plan.on) != problem.day.hours for plan in (a, b)):
        raise InputError("the two plans must be for the same units and the same number of hours")
    return _compare(problem, _given(a, b), watcher, solved_here=False)


def _given(a: Plan, b: Plan) -> _PlanFor:
    return lambda side, own, shared: (a, b)[side]


def _compare(
    problem: Problem, plan_for: _PlanFor, watcher: Watcher, solved_here: bool
) -> Comparison:
    both = _judge(problem, ROLES, plan_for, watcher, solved_here)
    first, second = both.judged.values()
    return Comparison(
        problem, first, second, both.sampled_wind_mw, both.seconds, both.judging_cut_short
    )


def _judge(
    problem: Problem, names: Sequence[str], plan_for: _PlanFor, watcher: Watcher, solved_here: bool
) -> Lineup:
    """Every plan meets the same samples, and each other's worst and breaking winds."""
    started, options, failed = time.monotonic(), problem.options, threading.Event()
    shared = _one_at_a_time(watcher, failed.is_set)
    sampled = sample_winds(problem.day, problem.wind_set, options.samples, options.seed)

    def solve_and_judge(side: int) -> _Trial:
        own = replace(problem)  # so that the threads share no network factorisation
        plan = plan_for(side, own, shared)

        def report(stage: str, done: int | None = None) -> None:
            total, seconds = None if done is None else len(sampled), time.monotonic() - started
            shared.on_progress(
                Progress(str(plan.method), stage, seconds, plan.gap_percent, done, total)
            )

        return _Trial(Simulator(own, plan), sampled, solved_here, report, shared.cancelled)

    trials = dict(zip(names, _on_both_cores(solve_and_judge, len(names), failed), strict=True))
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
    cut_short = tuple(sorted({stage for trial in trials.values() for stage in trial.cut_short}))
    return Lineup(problem, judged, sampled[:count], time.monotonic() - started, cut_short)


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
            dispatch = self._simulator.run(wind, self._mode) if at else self._run(wind)
            self.samples.append(dispatch.outcome)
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
