"""Write a case as a CSV folder, a zip or a workbook. A failed write leaves what was there."""

import csv
import gzip
import io
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ruc_core.case import Case, Layout, lay_out
from ruc_core.errors import Fault, InputError
from ruc_core.files import draft_of, move_over
from ruc_core.io.native.source import table_of_file
from ruc_core.io.tables.cells import number_text, text_of
from ruc_core.io.tables.sheet import FORMULA_START

_GZIP_FROM_BYTES = 100_000
_ROWS_AT_ONCE = 2_000
_OTHER_FORMATS = (".csv", ".gz", ".json", ".m", ".ods", ".xls", ".xlsm")


def write_case(case: Case, path: str | os.PathLike[str], *, compress: bool = False) -> Path:
    """The suffix chooses: `.xlsx`, `.zip`, or else a folder, whose large tables `compress` gzips.

    An existing case is replaced. Other files in its folder are kept.
    """
    if Path(path).suffix.lower() in _OTHER_FORMATS:
        raise InputError(Fault("a case is saved as a folder, a .zip or an .xlsx", str(path)))
    return write_tables(lay_out(case), Path(path), compress=compress)


def write_tables(
    tables: Mapping[str, Layout], path: Path, compress: bool = False, explained: bool = False
) -> Path:
    try:
        with draft_of(path, _move_case) as draft:
            if path.suffix.lower() == ".xlsx":
                from ruc_core.io.native import write_workbook  # openpyxl is slow to import

                write_workbook.write_workbook(tables, draft, explained)
            elif path.suffix.lower() == ".zip":
                _write_zip(tables, draft)
            else:
                _write_folder(tables, draft, compress)
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise InputError(Fault(cause, str(path))) from None
    return path


def _move_case(staged: Path, folder: Path) -> None:
    """Into a folder that exists, the tables move one by one, and back again if any cannot."""
    if not (staged.is_dir() and folder.is_dir()):
        move_over(staged, folder)
        return
    old = [file for file in folder.iterdir() if file.is_file() and table_of_file(file.name)]
    if old and "units" not in (table_of_file(file.name) for file in old):
        cause = f"is not a case, and its {old[0].name} would be lost; choose another folder"
        raise InputError(Fault(cause, str(folder)))
    (aside := staged.with_name(f"{staged.name}.old")).mkdir()
    moves = [(file, aside / file.name) for file in old]
    moves += [(file, folder / file.name) for file in staged.iterdir()]
    done = []
    try:
        for start, end in moves:
            move_over(start, end)
            done.append((start, end))
    except BaseException:
        for start, end in reversed(done):
            move_over(end, start)
        raise


def _write_folder(tables: Mapping[str, Layout], folder: Path, compress: bool) -> None:
    folder.mkdir()
    for name, table in tables.items():
        data = _csv_bytes(table, _decimal_mark(tables))
        if compress and len(data) > _GZIP_FROM_BYTES:
            (folder / f"{name}.csv.gz").write_bytes(gzip.compress(data, mtime=0))
        else:
            (folder / f"{name}.csv").write_bytes(data)


def _write_zip(tables: Mapping[str, Layout], path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in tables.items():
            archive.writestr(f"{name}.csv", _csv_bytes(table, _decimal_mark(tables)))


def _decimal_mark(tables: Mapping[str, Layout]) -> str:
    """The one under which these tables will be read again."""
    return dict(zip(*tables["settings"].columns, strict=True)).get("decimal_mark") or ""


def _csv_bytes(table: Layout, decimal_mark: str) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_texts(table.header, decimal_mark))
    for start in range(0, table.rows, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        columns = [_texts(column[rows], decimal_mark) for column in table.columns]
        writer.writerows(zip(*columns, strict=True))
    text = out.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _texts(column: Any, decimal_mark: str) -> list[str]:
    if not isinstance(column, np.ndarray):
        return [_text(value, decimal_mark) for value in column]
    if column.dtype.kind == "M":
        stamps = np.datetime_as_string(column, "s").tolist()
        return [stamp.replace("T", " ").removesuffix(":00") for stamp in stamps]
    return ["" if mw != mw else number_text(mw, decimal_mark) for mw in column.tolist()]


def _text(value: Any, decimal_mark: str) -> str:
    if isinstance(value, float):
        return number_text(value, decimal_mark)
    if isinstance(value, str):
        return f"'{value}" if FORMULA_START.match(value) else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else text_of(value)
