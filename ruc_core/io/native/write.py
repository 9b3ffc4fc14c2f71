"""The one way to save a case, as a CSV folder, a zip or a workbook.

A save holds the case's lock, and happens whole or not at all. Over a case that is already there,
it changes only the cells that differ: see `save_over`.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ruc_core.case import Case, Layout, lay_out
from ruc_core.errors import Fault, InputError
from ruc_core.files import draft_of, locked, write_atomically
from ruc_core.io.native.save_over import save_over
from ruc_core.io.native.stored import StoredFiles, StoredWorkbook
from ruc_core.io.native.write_csv import csv_files
from ruc_core.io.tables.bundle import rezipped

_OTHER_FORMATS = (".csv", ".gz", ".json", ".m", ".ods", ".xls", ".xlsm")
_ARCHIVE_MARKS = (b"PK", b"\xd0\xcf")  # a zip, and a workbook with a password


def write_case(case: Case, path: str | os.PathLike[str], *, compress: bool = False) -> Path:
    """The suffix chooses: `.xlsx`, `.zip`, or else a folder, whose large tables `compress` gzips.

    Whatever is there and is no part of a case is kept. If it cannot be, nothing is saved.
    """
    if Path(path).suffix.lower() in _OTHER_FORMATS:
        raise InputError(Fault("a case is saved as a folder, a .zip or an .xlsx", str(path)))
    return write_tables(lay_out(case), Path(path), compress=compress)


@contextmanager
def case_lock(path: Path) -> Iterator[None]:
    """Hold this from reading a case until it is saved again, so that no other save is lost."""
    with ExitStack() as stack:
        with _explained(path):
            stack.enter_context(locked(path))
        yield


def write_tables(
    tables: Mapping[str, Layout], path: Path, compress: bool = False, explained: bool = False
) -> Path:
    suffix = path.suffix.lower()
    with case_lock(path), _explained(path):
        is_file = suffix in (".xlsx", ".zip")
        if os.path.exists(path) and path.is_dir() == is_file:  # noqa: PTH110 - never raises
            cause = "is a folder" if is_file else "is a file, where a folder was to be written"
            raise InputError(Fault(f"{cause}; choose another name", str(path)))
        if path.is_dir() or _is_archive(path):
            form = StoredWorkbook(path) if suffix == ".xlsx" else StoredFiles(path, compress)
            save_over(form, tables)
        elif suffix == ".xlsx":
            from ruc_core.io.native import write_workbook  # openpyxl is slow to import

            write_atomically(path, write_workbook.workbook_bytes(tables, explained))
        elif suffix == ".zip":
            write_atomically(path, rezipped(b"", csv_files(tables)))
        else:
            with draft_of(path) as folder:
                folder.mkdir()
                for name, content in csv_files(tables, compress).items():
                    (folder / name).write_bytes(content)
    return path


def _is_archive(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(2) in _ARCHIVE_MARKS


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise InputError(Fault(cause, str(path))) from error
