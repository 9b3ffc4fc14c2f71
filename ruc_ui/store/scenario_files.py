"""Scenario files that a browser has sent, kept by their digests so that a link can name one.

A saved run has its own copy, so old ones may be forgotten.
"""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ruc_core.errors import InputError
from ruc_core.io import ScenarioFile
from ruc_ui.store.files import StorageError, home, write_stored

KEPT_FILES = 50


def keep_scenario_file(file: ScenarioFile) -> None:
    write_stored(_root() / ScenarioFile.digest_in(file), file.content)
    with suppress(FileNotFoundError):  # another request is removing them too
        newest_first = sorted(_root().glob("[!.]*"), key=lambda path: -path.stat().st_mtime)
        for path in newest_first[KEPT_FILES:]:
            path.unlink()


def scenario_file(text: str, own: ScenarioFile | None = None) -> ScenarioFile:
    """The one that a link names by its text. `own` is that of the link's run, if it has one."""
    digest = ScenarioFile.digest_in(text)
    if own is not None and digest == ScenarioFile.digest_in(own):
        if not (_root() / digest).exists():  # a page may go on from the run without its id
            with suppress(StorageError):
                keep_scenario_file(own)
        return own
    try:
        return _read(_root() / digest, text.rpartition(" #")[0])
    except OSError:
        raise InputError("that scenario file is not kept here; upload it again") from None


@lru_cache(maxsize=4)
def _read(path: Path, name: str) -> ScenarioFile:
    return ScenarioFile(name, path.read_bytes())


def _root() -> Path:
    return home() / "scenarios"
