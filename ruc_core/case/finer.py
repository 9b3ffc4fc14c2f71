"""The values within a row of a series. Arrays are [row, part, ...], with parts of equal length."""

import math
from collections.abc import Mapping

import numpy as np

from ruc_core.arrays import Floats


def mean_of_parts(values: Floats) -> Floats:
    """Of the known parts. Exact where a row's parts are all alike."""
    if values.shape[1] == 1:
        return values[:, 0]
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    with np.errstate(all="ignore"):
        mean = np.nansum(values, axis=1) / (~np.isnan(values)).sum(axis=1)
    return np.where(low == high, low, mean)


def mean_if_all_known(values: Floats) -> Floats:
    return np.where(np.isnan(values).any(axis=1), np.nan, mean_of_parts(values))


def in_parts(values: Floats, parts: int) -> Floats:
    """With another number of parts to a row, and the same means."""
    rows, own, *rest = values.shape
    if own == parts:
        return values
    common = math.lcm(own, parts)
    fine = np.repeat(values, common // own, axis=1).reshape(rows * parts, common // parts, *rest)
    return mean_if_all_known(fine).reshape(rows, parts, *rest)


def varying(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """Those of the [row, part] columns that change within some row."""
    return {
        name: np.ascontiguousarray(values)
        for name, values in columns.items()
        if not np.array_equal(values[:, 1:], values[:, :-1], equal_nan=True)
    }


def finer_values(column: Floats, finer: Floats | None) -> Floats:
    """[row, part]. A row that has been edited since it was averaged is held at its new value."""
    if finer is None or len(finer) != len(column):
        return column[:, None]
    unchanged = np.isclose(mean_of_parts(finer), column, rtol=1e-9, atol=1e-9)
    unchanged |= np.isnan(column) & np.isnan(finer).any(axis=1)
    return np.where(unchanged[:, None], finer, column[:, None])


def finest_columns(
    columns: Mapping[str, Floats], finer: Mapping[str, Floats]
) -> tuple[Mapping[str, Floats], int]:
    """A table's columns with a value for each part of each row, and how many parts a row has."""
    if not finer:
        return columns, 1
    each = {name: finer_values(column, finer.get(name)) for name, column in columns.items()}
    parts = math.lcm(*(values.shape[1] for values in each.values()))
    return {name: in_parts(values, parts).ravel() for name, values in each.items()}, parts
