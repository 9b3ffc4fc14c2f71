"""Read a case from DataFrames. Their cells go to the reader of our own format, as a file's do."""

from __future__ import annotations

import datetime as dt
import numbers
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ruc_core.case import Case, Findings, Layout, Settings, clean, limits, plain, schema
from ruc_core.errors import Fault, InputError
from ruc_core.frames import pd
from ruc_core.io.daily.given import with_hours
from ruc_core.io.native.read import read_source
from ruc_core.io.native.read_tables import spellings
from ruc_core.io.native.source import Source
from ruc_core.io.tables.cells import Cell, text_of

_LARGEST_EXACT = 2**53  # a float holds every whole number up to this
_YEARS = np.datetime64("1901"), np.datetime64("2201")  # those that a file may have


def read_frames(tables: Mapping[Any, Any]) -> Case:
    """Raises InputError with every fault. A fault's row is its position in the frame, from 1."""
    findings = Findings()
    given = {str(name): frame for name, frame in tables.items() if frame is not None}
    try:
        source = Source.of_named(given, lambda table, it: _layout(table, it, findings), findings)
        return read_source(source, Settings.name)
    except InputError as error:  # a frame's header is no row
        raise InputError(replace(each, row=each.row or None) for each in error.faults) from None


def _layout(table: str, given: Any, findings: Findings) -> Layout:
    if table == "settings" and isinstance(given, Mapping | pd.Series):
        given = pd.DataFrame(list(given.items()), columns=["setting", "value"], dtype=object)
    elif isinstance(given, pd.Series):
        given = given.to_frame()
    elif not isinstance(given, pd.DataFrame):
        raise InputError(Fault(f"must be a DataFrame, not a {type(given).__name__}", table))
    limits.check(len(given), limits.max_rows(table), "rows", table)
    limits.check(len(given.columns), limits.MAX_COLUMNS, "columns", table)
    limits.check(given.size, limits.max_cells(table), "cells", table)
    frame = given.set_axis([_heading(label) for label in given.columns], axis="columns")
    if table in schema.TABLES:
        frame = _with_index(frame, schema.TABLES[table])
    elif not _numbers_its_hours(frame):
        frame = with_hours(frame, table, (), findings)
    header = tuple(map(_heading, frame.columns))
    columns = [frame.iloc[:, at] for at in range(len(header))]
    if table in schema.TABLES or not columns:
        return Layout(header, tuple(map(_cells, columns)))
    return Layout(header, (_clock(header[0], columns[0]), *map(_values, columns[1:])))


def _heading(label: Any) -> str:
    """Two levels, as `("Hill", "forecast")`, are one heading."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, (text_of(_cell(part)) for part in parts)))


def _numbers_its_hours(frame: pd.DataFrame) -> bool:
    """Then they stand as written, even where they equal the labels of their rows."""
    return "hour" in frame.columns and frame.index.names == [None] and frame.index.dtype.kind == "i"


def _with_index(frame: pd.DataFrame, table: schema.Table) -> pd.DataFrame:
    """An index becomes a column if it has a name, or holds the ids that no column does."""
    known, key = spellings(table.columns), table.columns[0].name
    present = {known.get(plain(name), name) for name in frame.columns}
    index = frame.index
    only_counts = index.nlevels > 1 or index.equals(pd.RangeIndex(len(index)))
    if index.name is None and key not in present and not only_counts:
        frame = frame.rename_axis(key)
    levels = [
        at
        for at, name in enumerate(frame.index.names)
        if name is not None and known.get(plain(str(name)), name) not in present
    ]
    return frame.reset_index(levels, allow_duplicates=True) if levels else frame


def _clock(heading: str, column: pd.Series) -> list[Cell] | NDArray[Any]:
    """An array where it is as we write it. A list is read cell by cell, and its faults named."""
    kind = column.dtype.kind if isinstance(column.dtype, np.dtype) else ""
    if heading == "hour" and kind == "i" and column.between(0, limits.MAX_ROWS).all():
        return column.to_numpy()
    if heading == "time" and kind == "M":
        times = column.dt.round("s").to_numpy().astype("datetime64[s]")
        if ((times >= _YEARS[0]) & (times < _YEARS[1])).all():
            return times
    return _cells(column)


def _values(column: pd.Series) -> list[Cell] | NDArray[Any]:
    if column.dtype in (np.float64, np.int64):
        return column.to_numpy(dtype=float)
    return _cells(column)


def _cells(column: pd.Series) -> list[Cell]:
    # Iterating over a Series would widen a float32, and 0.1 would become 0.10000000149.
    return [_cell(value) for value in column.array]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return clean(str(value))
    if pd.isna(value) is True or pd.isna(value) is np.True_:
        return ""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, np.timedelta64):  # numpy counts it among the integers
        return str(value)
    if isinstance(value, numbers.Integral):
        return float(value) if abs(int(value)) <= _LARGEST_EXACT else str(value)
    if isinstance(value, np.float16 | np.float32):
        return float(str(value))
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, dt.datetime | np.datetime64):
        # As text, since the two readings of the hour that the clocks repeat compare as equal.
        return str(pd.Timestamp(value).isoformat(" "))
    return str(value)
