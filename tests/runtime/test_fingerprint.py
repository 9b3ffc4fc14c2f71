import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ruc_core
from ruc_core import fingerprint
from ruc_core.errors import InputError
from ruc_core.io import BUNDLED

PACKAGE = Path(ruc_core.__file__).parent
SWEEP = """
import ruc_core
ruc_core.sweep("two-corridors", "certified", uncertainty=[10], samples=5, folder="records")
"""


@pytest.fixture
def installed(tmp_path):
    """A copy laid out as a wheel is, with the cases inside, and with Windows' line ends."""
    copy = tmp_path / "ruc_core"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(BUNDLED / "two-corridors", copy / "cases" / "two-corridors")
    for file in copy.rglob("*.py"):
        file.write_bytes(file.read_text("utf-8").replace("\n", "\r\n").encode())
    return copy


def test_a_wheel_and_a_checkout_have_one_fingerprint_whatever_their_line_ends(installed):
    assert fingerprint._source_digest(installed) == fingerprint._source_digest(PACKAGE)


def test_another_version_of_a_solver_has_another_fingerprint(monkeypatch):
    before, real = fingerprint.code_fingerprint(), fingerprint.version
    monkeypatch.setattr(fingerprint, "version", lambda n: "99" if n == "highspy" else real(n))
    assert fingerprint.code_fingerprint.__wrapped__() != before


def test_a_study_is_solved_again_once_the_source_has_changed(installed):
    def records_after_a_sweep():
        home = installed.parent
        environment = {**os.environ, "PYTHONPATH": str(home)}
        subprocess.run([sys.executable, "-c", SWEEP], cwd=home, env=environment, check=True)
        return {file: file.stat().st_mtime_ns for file in home.glob("records/*.json")}

    first = records_after_a_sweep()
    assert first and records_after_a_sweep() == first
    with (installed / "lp" / "__init__.py").open("a") as file:
        file.write("MENDED = True\n")
    assert len(records_after_a_sweep()) == 2 * len(first)


def test_a_worker_that_runs_other_code_is_refused_and_nothing_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("ruc_core.runtime.execution.code_fingerprint", lambda: "older")
    with pytest.raises(InputError, match=r"a worker runs other code .* \(older\)"):
        ruc_core.sweep("two-corridors", uncertainty=[10], workers=2, folder=tmp_path)
    assert list(tmp_path.iterdir()) == []
