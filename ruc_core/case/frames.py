"""A case's tables as DataFrames that can be edited and read again."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields
from typing import Any

from ruc_core.case import schema
from ruc_core.case.tables import Layout
from ruc_core.frames import pd

# A unit needs one of these or a curve. A 0 that nobody gave would let a unit with no cost pass.
_RUNNING_COSTS = ("marginal_cost", "fuel_per_mwh", "fuel_per_h")


def as_frames(stated: Mapping[str, Layout], settings: object) -> dict[str, pd.DataFrame]:
    """Every table with fixed columns, with all of them, and then the series that are `stated`.

    A default that is a plain value is filled in, so that `units["min_up_h"] += 1` reaches every
    row. One that follows from other cells stays blank, and so follows an edit.
    """
    frames = {
        name: _with_every_column(table, stated.get(name)) for name, table in schema.TABLES.items()
    }
    frames["settings"] = _every_setting(stated["settings"], settings)
    for name, layout in stated.items():
        if name in schema.SERIES_TABLES:  # by position, since a bus may be called `hour`
            frame = pd.DataFrame(dict(enumerate(layout.columns)), copy=True)
            frames[name] = frame.set_axis(layout.header, axis="columns")
    return frames


def _every_setting(stated: Layout, settings: object) -> pd.DataFrame:
    values = {row.name: getattr(settings, row.name) for row in schema.CASE_SETTINGS}
    values |= dict(zip(*stated.columns, strict=True))
    column = pd.Series(list(values.values()), dtype=object)
    return pd.DataFrame({"setting": list(values), "value": column})


def _with_every_column(table: schema.Table, stated: Layout | None) -> pd.DataFrame:
    given = dict(zip(stated.header, stated.columns, strict=True)) if stated else {}
    blank, defaults = [None] * (stated.rows if stated else 0), _plain_defaults(table)
    columns = {}
    for column in table.columns:
        default = defaults.get(column.name)
        cells = [default if cell is None else cell for cell in given.get(column.name, blank)]
        columns[column.name] = _typed(cells, column)
    return pd.DataFrame(columns)


def _plain_defaults(table: schema.Table) -> dict[str, Any]:
    """No limit is left blank, as in a file."""
    left_blank = _RUNNING_COSTS if table is schema.UNITS else ()
    return {
        each.name: each.default
        for each in (fields(table.element) if table.element else ())
        if each.default is not MISSING
        and each.name not in left_blank
        and not (isinstance(each.default, float) and not math.isfinite(each.default))
    }


def _typed(cells: Sequence[Any], column: schema.Column) -> pd.Series:
    """Of a type that takes any value of the column, since pandas refuses 0.5 in a column of int."""
    if column.is_numeric:
        return pd.Series(cells, dtype=float)
    return pd.Series(cells, dtype=bool if column.kind is schema.Kind.FLAG else object)
