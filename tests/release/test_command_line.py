"""A script written against the `ruc` of a release keeps working."""

import contextlib
import io
import subprocess
import sys

import pytest

from ruc_ui.cli.main import main
from tests.release import observe
from tests.release.observe import lost
from tests.release.releases import HERE, promised, release_of

RECORDED = promised("command_line")


@pytest.mark.parametrize("command", RECORDED["flags"])
def test_a_command_keeps_its_flags_choices_and_defaults(command):
    assert lost(RECORDED["flags"][command], observe.flags(command)) == []


@pytest.mark.parametrize("line", RECORDED["lines"])
def test_a_command_line_keeps_its_status_json_and_files(line, ruc_home, tmp_path):
    release = release_of(line)
    release.restore_home(ruc_home)
    assert lost(RECORDED["lines"][line], observe.command_line(line, release, tmp_path)) == []


def test_the_module_runs_as_the_command():
    command = [sys.executable, "-m", "ruc_ui", "solve"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=HERE.parents[1])
    assert (done.returncode, done.stdout) == (2, "")
    assert "ruc solve" in done.stderr


def test_only_ruc_debug_lets_an_internal_error_through(monkeypatch):
    class Faulty(io.StringIO):
        def write(self, text):
            raise ZeroDivisionError

    monkeypatch.delenv("RUC_DEBUG", raising=False)
    with contextlib.redirect_stdout(Faulty()):
        assert main(["check", "two-corridors"]) == 1
        monkeypatch.setenv("RUC_DEBUG", "1")
        with pytest.raises(ZeroDivisionError):
            main(["check", "two-corridors"])
