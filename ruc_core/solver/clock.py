"""A solve's wall clock, and its record of which solver did what."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager

from ruc_core.lp import Interrupted
from ruc_core.planning import Progress, Status, Step, Watcher

_REPORT_EVERY_S = 0.5
_POLL_S = 0.05
_OVERTIME, _SHORT_OVERTIME_S = 0.09, 1.8  # with a little more to check the plan: a tenth, or 2 s


class Clock:
    def __init__(self, task: str, limit_s: float, watcher: Watcher) -> None:
        self._task, self._limit_s, self._watcher = task, limit_s, watcher
        self._started = self._reported = time.monotonic()
        self._stage, self._cancelled = "", False
        self.gap_percent: float | None = None
        self.steps: list[Step] = []

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return self._limit_s - self.seconds

    @property
    def share_used(self) -> float:
        return self.seconds / self._limit_s

    def allow_overtime(self) -> None:
        short_s = min(self._limit_s / 2, _SHORT_OVERTIME_S)
        self._limit_s += max(self._limit_s * _OVERTIME, short_s)

    def should_stop(self) -> bool:
        """Solvers poll this, so it is also where progress is reported from."""
        if time.monotonic() - self._reported > _REPORT_EVERY_S:
            self.report()
        self._cancelled = self._cancelled or self._watcher.cancelled()
        return self._cancelled or self.seconds_left <= 0

    def wait(self, work: Future[None], unless: Callable[[], bool] = lambda: False) -> None:
        """For another thread's work, raising whatever it raised."""
        while not unless():
            if wait([work], _POLL_S).done:
                work.result()
                return
            if self.should_stop():
                raise Interrupted

    @property
    def why_stopped(self) -> Status:
        return Status.CANCELLED if self._cancelled else Status.TIME_LIMIT

    def report(self) -> None:
        self._reported = time.monotonic()
        self._watcher.on_progress(Progress(self._task, self._stage, self.seconds, self.gap_percent))

    @contextmanager
    def step(self, what: str, solver: str) -> Iterator[None]:
        self._stage, began = what, self.seconds
        self.report()
        try:
            yield
        finally:
            self.steps.append(Step(what, solver, round(self.seconds - began, 3)))
