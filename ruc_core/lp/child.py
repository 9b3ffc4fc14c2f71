"""A solver in a process of its own, which can be stopped whatever it is doing."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

POLL_S = 0.02
LOG = "log.txt"
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_GRACE_S = 1.0  # for it to write its incumbent once interrupted


def run_child(
    command: Sequence[str], folder: Path, should_stop: Callable[[], bool]
) -> tuple[int, bool, str]:
    """Its exit status, whether it had to be interrupted, and its log. It never outlives this."""
    with (folder / LOG).open("w") as log:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            creationflags=NO_WINDOW,
        )
    interrupted = False
    try:
        while process.poll() is None and not (interrupted := should_stop()):
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(POLL_S)
        if interrupted:
            _interrupt(process)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_S)
    finally:
        if process.poll() is None:
            _kill_family(process.pid)
        process.wait()
    text = (folder / LOG).read_text(encoding="ascii", errors="replace")
    return process.returncode, interrupted, text


def _interrupt(process: subprocess.Popen[bytes]) -> None:
    if os.name == "posix":
        process.send_signal(signal.SIGINT)
        return
    script = Path(__file__).with_name("windows_interrupt.py")
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        command = [sys.executable, "-I", "-S", str(script), str(process.pid)]
        subprocess.run(command, capture_output=True, timeout=5, creationflags=NO_WINDOW)


def _kill_family(pid: int) -> None:
    import psutil  # slow to import, and rarely needed

    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(pid)
        for each in [*parent.children(recursive=True), parent]:
            with contextlib.suppress(psutil.Error):
                each.kill()
