"""Where a study's tasks run on this machine. A pool receives the case once, not with each task."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Collection
from concurrent.futures import Future, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Protocol

from ruc_core.case import Case
from ruc_core.planning import Watcher
from ruc_core.runtime.processes import ONE_THREAD, follow_parent, process_mark
from ruc_core.runtime.records import Record

Work = Callable[[Case, Watcher], Record]

# A cancelled solver gets this long to stop and remove its files, and is then killed.
_GRACE_SECONDS = 3.0


class Pool(Protocol):
    def capacity(self) -> int:
        """How many tasks can run at once, just now."""

    def submit(self, work: Work) -> Future[Record]: ...

    def close(self, running: Collection[Future[Record]]) -> None:
        """Stop what is still running, and release the workers."""


class InlinePool:
    """This process, one task at a time."""

    def __init__(self, case: Case, cancelled: Callable[[], bool]) -> None:
        self._case, self._watcher = case, Watcher(cancelled=cancelled)

    def capacity(self) -> int:
        return 1

    def submit(self, work: Work) -> Future[Record]:
        future: Future[Record] = Future()
        try:
            future.set_result(work(self._case, self._watcher))
        except Exception as error:
            future.set_exception(error)
        return future

    def close(self, running: Collection[Future[Record]]) -> None:
        pass


class ProcessPool:
    """Freshly started processes. With loky, a caller's script needs no `__main__` guard."""

    def __init__(self, case: Case, workers: int) -> None:
        self._case, self._workers = case, workers
        self._start()

    def _start(self) -> None:
        from loky import ProcessPoolExecutor
        from loky.backend import get_context

        # A large grid's solve may leave a worker much larger. Loky then replaces it, to no harm.
        warnings.filterwarnings("ignore", "A worker was restarted .* more memory", module="loky")
        self._stop = get_context().Event()
        self._executor = ProcessPoolExecutor(
            self._workers,
            initializer=_enter_worker,
            initargs=(self._case, self._stop, process_mark(os.getpid())),
            env=ONE_THREAD,
        )

    def capacity(self) -> int:
        return self._workers

    def submit(self, work: Work) -> Future[Record]:
        try:
            return self._executor.submit(_run_in_worker, work)
        except BrokenProcessPool:
            self._executor.shutdown(kill_workers=True)
            self._start()
            return self._executor.submit(_run_in_worker, work)

    def close(self, running: Collection[Future[Record]]) -> None:
        if not all(future.done() for future in running):
            self._stop.set()
        stuck = wait(running, _GRACE_SECONDS).not_done
        self._executor.shutdown(kill_workers=bool(stuck))


_worker: tuple[Case, Watcher]


def _enter_worker(case: Case, stop: Any, parent: str) -> None:
    global _worker
    _worker = case, Watcher(cancelled=stop.is_set)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(
        target=follow_parent, args=(parent, stop.set, _GRACE_SECONDS), daemon=True
    ).start()


def _run_in_worker(work: Work) -> Record:
    return work(*_worker)
