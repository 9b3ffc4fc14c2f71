"""An integer step on PuLP's own CBC."""

import functools
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pulp
from pulp.apis import coin_api

from ruc_core.lp.child import NO_WINDOW, POLL_S, run_child
from ruc_core.lp.task import Effort, Found, SolverCrash

_CBC = pulp.COIN_CMD.executableExtension(coin_api.pulp_cbc_path)
# CBC's preprocessing crashes on some infeasible models. Its cuts and heuristics cost more time than
# they save in a short search, but a proof may need them.
_CBC_OPTIONS = ("-preprocess", "off", "-increment", "1e-7")
_CBC_SHORT_SEARCH = ("-cuts", "off", "-heuristics", "off")
# The first line of a whole answer. Any other, such as "Stopped on difficulties", is a failure.
_VERDICT = re.compile(
    r"(Optimal|Infeasible|Integer infeasible|Stopped on (time|iterations|ctrl-c)).* value +\S+\n"
)


@functools.cache
def cbc_runs() -> bool:
    """PuLP's CBC is not built for every machine."""
    try:
        done = subprocess.run(
            [_CBC, "-quit"], capture_output=True, timeout=30, creationflags=NO_WINDOW
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return done.returncode == 0


def run_cbc(
    problem: pulp.LpProblem,
    variables: list[pulp.LpVariable],
    effort: Effort,
    cutoff: float,
    deadline: float,
) -> Found:
    """PuLP writes the model and reads the answer; we run CBC, as PuLP could not interrupt it."""
    with tempfile.TemporaryDirectory(prefix="ruc-") as name:
        folder = Path(name)
        written, columns, rows, _ = problem.writeMPS(str(folder / "model.mps"), rename=True)
        options = ["-timeMode", "elapsed", "-sec", f"{max(deadline - time.monotonic(), 0.01):.2f}"]
        # In CBC 2.10, -increment also overwrites the allowed gap. So that has to come after it.
        options += [*_CBC_OPTIONS, "-allow", repr(effort.gap)]
        if math.isfinite(cutoff):
            options += ["-cutoff", repr(cutoff)]
        if effort.nodes is not None:
            options += ["-maxNodes", str(effort.nodes), *_CBC_SHORT_SEARCH]
        command = [_CBC, "model.mps", *options, "-solve", "-solution", "answer.txt"]
        status, interrupted, text = run_child(  # relative names: CBC splits paths at spaces
            command, folder, lambda: time.monotonic() > deadline or effort.should_stop()
        )
        stopped = interrupted or effort.should_stop()
        if status or not (verdict := _verdict(folder / "answer.txt")):
            if stopped:
                return Found(None, -math.inf, False)
            raise SolverCrash(f"CBC crashed (exit status {status})")
        reader = pulp.COIN_CMD(path=_CBC)
        answer = reader.readsol_MPS(str(folder / "answer.txt"), problem, written, columns, rows)[1]
    in_time = not stopped and time.monotonic() < deadline - POLL_S
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        # CBC also says this when its clock stops it during preprocessing.
        return Found(None, math.inf if in_time else -math.inf, in_time)
    solved = verdict.startswith("Optimal")
    has_values = solved or ("objective value" in verdict and "no integer" not in verdict)
    values = np.array([answer[variable.name] for variable in variables]) if has_values else None
    return Found(values, _cbc_bound(text, verdict, effort.gap), solved)


def _verdict(answer: Path) -> str:
    """Empty unless CBC ended by itself or at a limit, and wrote so."""
    text = answer.read_text(encoding="ascii", errors="replace") if answer.exists() else ""
    found = _VERDICT.match(text)
    return found[0].strip() if found else ""


def _cbc_bound(log: str, verdict: str, allowed_gap: float) -> float:
    if verdict.startswith("Optimal"):
        objective = float(verdict.rsplit(maxsplit=1)[1])
        return objective - allowed_gap * (
            "within gap" in verdict or "Exiting as integer gap" in log
        )
    stated = re.search(r"^Lower bound:\s+(\S+)", log, re.MULTILINE)
    return float(stated[1]) - 1e-3 if stated else -math.inf  # it prints three decimals
