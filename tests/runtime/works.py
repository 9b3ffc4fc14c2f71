"""Tasks that need no solver, importable by a worker process."""

import os
import time
from functools import partial
from pathlib import Path

from ruc_core.errors import NoPlanError
from ruc_core.runtime.execution import Task, Workload


def add(total, step, case, watcher):
    return {"total": total + step, "pid": os.getpid(), "case": case.name}


def fail(error, case, watcher):
    raise error


def die(case, watcher):
    os._exit(1)


def hang_once(marker, case, watcher):
    """The first process to run this names itself in `marker`, and waits to be stopped."""
    marker = Path(marker)
    if marker.exists():
        return {"pid": os.getpid()}
    marker.with_suffix(".part").write_text(str(os.getpid()))
    marker.with_suffix(".part").replace(marker)
    deadline = time.monotonic() + 120
    while not watcher.cancelled() and time.monotonic() < deadline:
        time.sleep(0.05)
    marker.with_suffix(".stopped").touch()
    raise NoPlanError("cancelled")


def counting(step, length, answers):
    """A chain in which each task needs the answer before it."""
    total = 0
    for place in range(length):
        question = {"total": total, "step": step}
        answer = yield Task(f"adding {step}", question, partial(add, total, step), rank=place)
        total = answer["total"]
        answers.append(answer)


def single(label, work, answers):
    answers.append((yield Task(label, {"label": label}, work)))


def workload(*chains, total=1):
    return Workload("test", chains, total, "sums")


def seem_swollen(case, watcher):
    """From its second task on, loky takes this worker for one that leaks memory."""
    from loky import process_executor

    process_executor._MAX_MEMORY_LEAK_SIZE = -(10**12)
    process_executor._MEMORY_LEAK_CHECK_DELAY = 0
    return {"pid": os.getpid()}
