"""Judging the best plans so far, while their searches go on."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from ruc_core.errors import SolverError
from ruc_core.planning import Plan, Watcher
from ruc_core.studies.compare.lineup import Lineup

# Before then the plans are mostly rough ones, and judging them would only delay better.
PATIENCE_S = 2.0
_REST = 2.0  # times as long as a preview took, so that the searches keep most of the cores
_POLL_S = 0.1


class Preview:
    """Gives the watcher's `on_partial` a comparison whenever any side has a better plan."""

    def __init__(
        self, judge: Callable[[Sequence[Plan], Watcher], Lineup], sides: int, watcher: Watcher
    ) -> None:
        self._judge, self._watcher = judge, watcher
        self._best: list[Plan | None] = [None] * sides
        self._solving, self._over = set(range(sides)), threading.Event()

    def follow(self, side: int, solve: Callable[[Watcher], Plan], watcher: Watcher) -> Plan:
        """Run one side's search, noting each plan that it finds."""

        def note(plan: Plan) -> None:
            self._best[side] = plan
            if watcher.on_plan is not None:
                watcher.on_plan(plan)

        self._best[side] = plan = solve(replace(watcher, on_plan=note))
        self._solving.discard(side)
        if not self._solving:
            self.stop()
        return plan

    def stop(self) -> None:
        self._over.set()

    def run(self) -> None:
        """Until it is stopped, or every search has ended."""
        assert self._watcher.on_partial is not None
        pause_s, judged = PATIENCE_S, None
        while not self._over.wait(pause_s):
            plans, pause_s = [plan for plan in self._best if plan], _POLL_S
            objectives = [plan.objective for plan in plans]
            if len(plans) < len(self._best) or judged == objectives:
                continue
            started, judged = time.monotonic(), objectives
            with suppress(SolverError):  # only the final plans' judging may end the comparison
                comparison = self._judge(plans, Watcher(cancelled=self._over.is_set))
                if not self._over.is_set():  # which would have cut its judging short
                    self._watcher.on_partial(comparison)
            pause_s = _REST * (time.monotonic() - started)
