"""Write tables as the CSV files of a folder or a zip."""

import csv
import gzip
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from ruc_core.case import Layout
from ruc_core.io.tables.cells import number_text
from ruc_core.io.tables.edit_csv import cell_text

_GZIP_FROM_BYTES = 100_000
_ROWS_AT_ONCE = 2_000


def csv_files(tables: Mapping[str, Layout], compress: bool = False) -> dict[str, bytes]:
    mark = decimal_mark_of(tables)
    return dict(file_of(name, csv_bytes(table, mark), compress) for name, table in tables.items())


def file_of(table: str, data: bytes, compress: bool) -> tuple[str, bytes]:
    """A table's file name and content. `compress` gzips a large one."""
    if compress and len(data) > _GZIP_FROM_BYTES:
        return f"{table}.csv.gz", gzip.compress(data, mtime=0)
    return f"{table}.csv", data


def decimal_mark_of(tables: Mapping[str, Layout]) -> str:
    """The one under which these tables will be read again."""
    return dict(zip(*tables["settings"].columns, strict=True)).get("decimal_mark") or ""


def csv_bytes(table: Layout, decimal_mark: str) -> bytes:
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
        return [cell_text(value, decimal_mark) for value in column]
    if column.dtype.kind == "M":
        stamps = np.datetime_as_string(column, "s").tolist()
        return [stamp.replace("T", " ").removesuffix(":00") for stamp in stamps]
    return ["" if mw != mw else number_text(mw, decimal_mark) for mw in column.tolist()]
