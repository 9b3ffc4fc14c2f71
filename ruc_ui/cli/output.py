"""Files the user asked for: checked before the work starts, and written whole or not at all."""

import os
from collections.abc import Callable, Collection
from pathlib import Path

import ruc_core
from ruc_core.case import Case
from ruc_core.errors import InputError, RucError
from ruc_core.files import PREFIX, settle, write_atomically
from ruc_core.io import BUNDLED, case_lock
from ruc_core.studies import Backtest, Sweep
from ruc_ui.cli.streams import tell


def check_output(path: Path | None, suffixes: Collection[str]) -> None:
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the file's name must end in {' or '.join(suffixes)}")
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} cannot be written to")


def check_study_outputs(paths: Collection[Path]) -> None:
    for path in paths:
        check_output(path, (".csv", ".html"))


def check_case_output(path: Path, force: bool) -> None:
    if path.resolve().is_relative_to(BUNDLED):
        raise InputError(f"{path} is among the bundled cases, which never change")
    if not force and _holds_something(path):
        raise InputError(f"{path} already exists; choose another name, or give --force")


def write_case_output(path: Path, force: bool, make: Callable[[], Case]) -> Case:
    """`make` runs under the lock, so it can build on what another command has just saved there."""
    with case_lock(path):
        check_case_output(path, force)
        ruc_core.save_case(case := make(), path)
    tell(f"Wrote {path}")
    return case


def _holds_something(path: Path) -> bool:
    if not path.is_dir():
        return path.exists()
    settle(path)
    return any(not file.name.startswith(PREFIX) for file in path.iterdir())


def write_output(path: Path, content: bytes) -> None:
    try:
        write_atomically(path, content)
    except OSError as error:
        raise RucError(f"{path} could not be written: {error.strerror or error}") from error
    tell(f"Wrote {path}")


def write_study(paths: Collection[Path], result: Backtest | Sweep) -> None:
    for path in paths:
        from ruc_ui.report.study import study_bytes  # Plotly is slow to import

        write_output(path, study_bytes(result, path.suffix.lower()))
