"""Running a study: chains of tasks in parallel, with progress, cancelling and resuming."""

import heapq
import itertools
import time
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from ruc_core.case import Case
from ruc_core.errors import InputError, RucError, SolverError
from ruc_core.fingerprint import code_fingerprint
from ruc_core.planning import Progress, Watcher
from ruc_core.runtime.cluster import DaskPool
from ruc_core.runtime.pools import InlinePool, Pool, ProcessPool, Work
from ruc_core.runtime.processes import count_cores
from ruc_core.runtime.records import Record, Records, record_key

MAX_WORKERS = 256
_ATTEMPTS = 3
_POLL_SECONDS = 0.2
_REPORT_SECONDS = 2.0


@dataclass(frozen=True)
class Execution:
    """Where a study runs, and where it keeps the finished pieces that let it resume.

    `workers` defaults to one a core; 1 runs in this process. `scheduler` is the address of a Dask
    scheduler. `fresh` solves again what `folder` already holds.
    """

    workers: int | None = None
    scheduler: str | None = None
    folder: Path | None = None
    fresh: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers not in range(1, MAX_WORKERS + 1):
            raise InputError(
                f"workers must be a whole number from 1 to {MAX_WORKERS}, not {self.workers!r}"
            )
        if self.workers is not None and self.scheduler is not None:
            raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("the scheduler's address is empty")


@dataclass(frozen=True, eq=False)
class Task:
    """`question` holds everything that decides the answer. The lowest `rank` starts first.

    A kept answer is used only if it is `good_enough`.
    """

    label: str
    question: Record
    work: Work
    rank: int = 0
    good_enough: Callable[[Record], bool] = lambda answer: True

    @cached_property
    def key(self) -> str:
        return record_key(self.question)


# A chain yields a task and is sent its answer, or has the task's RucError raised in it.
Chain = Generator[Task, Record, None]


@dataclass(frozen=True)
class Workload:
    """A study's chains, and the words for its progress: `total` `pieces`, such as 77 "days"."""

    name: str
    chains: Sequence[Chain]
    total: int
    pieces: str


def execute(case: Case, workload: Workload, execution: Execution, watcher: Watcher) -> bool:
    """Run every chain to its end. False if cancelled first."""
    return _Run(case, workload, execution, watcher).finish()


def time_left(seconds: float) -> str:
    if seconds < 55:
        return f"about {max(5 * round(seconds / 5), 5)} s left"
    if seconds < 5400:
        return f"about {round(seconds / 60)} min left"
    return f"about {seconds / 3600:.1f} h left"


class _Run:
    """Holds one task for each chain, so memory does not grow with a chain's length."""

    def __init__(
        self, case: Case, workload: Workload, execution: Execution, watcher: Watcher
    ) -> None:
        self.case, self.workload, self.execution, self.watcher = case, workload, execution, watcher
        self.records = Records(execution.folder)
        self.ready: list[tuple[int, int, Task]] = []
        self.waiting: dict[str, list[Chain]] = {}  # chains with the same question share one task
        self.running: dict[Future[Record], Task] = {}
        self.crashes: Counter[str] = Counter()
        self.arrivals = itertools.count()
        self.done = self.resumed = 0
        self.began = self.reported_at = self.last_done_at = time.monotonic()

    def finish(self) -> bool:
        for chain in self.workload.chains:
            self._advance(chain, None)
        self._report()
        if not self.waiting:
            return True
        pool = self._open_pool()
        try:
            while self.waiting and not self.watcher.cancelled():
                self._step(pool)
        finally:
            pool.close(self.running)
        return not self.waiting

    def _open_pool(self) -> Pool:
        if self.execution.scheduler is not None:
            return DaskPool(self.case, self.execution.scheduler)
        workers = min(self.execution.workers or count_cores(), len(self.waiting))
        if workers == 1:
            return InlinePool(self.case, self.watcher.cancelled)
        return ProcessPool(self.case, int(workers))

    def _step(self, pool: Pool) -> None:
        capacity = pool.capacity()
        while self.ready and len(self.running) < capacity:
            task = heapq.heappop(self.ready)[-1]
            self.running[pool.submit(partial(_with_code, code_fingerprint(), task.work))] = task
        if not self.running:
            time.sleep(_POLL_SECONDS)
        finished = wait(self.running, _POLL_SECONDS, FIRST_COMPLETED).done
        if self.watcher.cancelled():
            return  # an answer that arrives now may have been cut short
        for future in finished:
            self._collect(future, self.running.pop(future))
        if finished or time.monotonic() - self.reported_at > _REPORT_SECONDS:
            self._report("" if capacity else "waiting for a worker")

    def _collect(self, future: Future[Record], task: Task) -> None:
        error = RucError("the cluster dropped it") if future.cancelled() else future.exception()
        if isinstance(error, BrokenProcessPool):
            self.crashes[task.key] += 1
            if self.crashes[task.key] < _ATTEMPTS:
                self._queue(task)
                return
            error = SolverError(f"a worker died {_ATTEMPTS} times, perhaps for lack of memory")
        if error is None:
            self.records.put(task.key, task.question, future.result())
        self.last_done_at = time.monotonic()
        for chain in self.waiting.pop(task.key):
            self.done += 1
            self._advance(chain, future.result() if error is None else _named(task, error))

    def _advance(self, chain: Chain, answer: Record | RucError | None) -> None:
        """Move a chain on to its first task that has no record."""
        try:
            if answer is None:
                task = next(chain)
            else:
                task = chain.throw(answer) if isinstance(answer, RucError) else chain.send(answer)
            while (kept := self._kept(task)) is not None:
                self.done += 1
                self.resumed += 1
                task = chain.send(kept)
        except StopIteration:
            return
        if task.key not in self.waiting:
            self._queue(task)
        self.waiting.setdefault(task.key, []).append(chain)

    def _kept(self, task: Task) -> Record | None:
        kept = None if self.execution.fresh else self.records.get(task.key)
        return kept if kept is not None and task.good_enough(kept) else None

    def _queue(self, task: Task) -> None:
        heapq.heappush(self.ready, (task.rank, next(self.arrivals), task))

    def _report(self, note: str = "") -> None:
        self.reported_at = now = time.monotonic()
        total, solved = self.workload.total, self.done - self.resumed
        stage = f"{self.done} of {total} {self.workload.pieces}"
        if self.resumed:
            stage += f" ({self.resumed} from earlier runs)"
        if not note and solved and self.done < total:
            pace = (self.last_done_at - self.began) / solved
            note = time_left(pace * (total - self.done) - min(now - self.last_done_at, pace))
        stage += f", {note}" if note else ""
        self.watcher.on_progress(
            Progress(self.workload.name, stage, now - self.began, done=self.done, total=total)
        )


def _with_code(wanted: str, work: Work, case: Case, watcher: Watcher) -> Record:
    """The answer is kept under the fingerprint of the study's code, so no other may give it."""
    if code_fingerprint() != wanted:
        raise InputError(
            f"a worker runs other code ({code_fingerprint()}) than this program ({wanted}); "
            "install the same on both, and restart them"
        )
    return work(case, watcher)


def _named(task: Task, error: BaseException) -> RucError:
    """The same kind of error, saying which piece of the study it struck."""
    if isinstance(error, RucError):
        named = type(error)(f"{task.label}: {error}")
    else:
        named = SolverError(f"{task.label}: {type(error).__name__}: {error}")
    named.__cause__ = error
    return named
