"""Write a case as a CSV folder."""

import csv
import gzip
import io
from pathlib import Path

import numpy as np

from ruc_core._case.case import Case
from ruc_core._case.tables import lay_out


def _text(value):
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def write_case(case: Case, path: str | Path, *, compress: bool = False) -> Path:
    path = Path(path)
    path.mkdir(parents=True, exist_ok=True)
    for name, table in lay_out(case).items():
        columns = []
        for column in table.columns:
            if isinstance(column, np.ndarray):
                if column.dtype.kind == "M":
                    column = np.char.replace(np.datetime_as_string(column, "m"), "T", " ")
                column = column.tolist()
            columns.append([_text(value) for value in column])
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows([table.header, *zip(*columns, strict=True)])
        data = out.getvalue().encode()
        if compress and len(data) > 100_000:
            (path / f"{name}.csv.gz").write_bytes(gzip.compress(data, mtime=0))
        else:
            (path / f"{name}.csv").write_bytes(data)
    return path
