import json
import shlex
from dataclasses import dataclass

import pytest

from ruc_ui.cli.main import main


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def ruc(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RUC_DEBUG", "1")

    def run(line):
        status = main(shlex.split(line))
        return Ran(status, *capsys.readouterr())

    return run
