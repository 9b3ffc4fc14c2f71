"""Read the series tables, and line them up hour by hour."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import WIND_ALONE, Case, Ids, Place, Series, limits, plain, schema, sources_of
from ruc_core.errors import Fault, InputError
from ruc_core.io.native.block import read_block
from ruc_core.io.native.columns import columns_by_id
from ruc_core.io.native.hourly import Hourly, by_hour, hourly_mean, times_of
from ruc_core.io.native.read_measured import read_actual, read_history, read_other_actuals
from ruc_core.io.native.source import Source

_MEASURED = ("wind_actual", "wind_history", *(each.name for each in schema.ACTUAL_TABLES.values()))
_NEED_EVERY_ID = ("wind", "wind_low", "wind_high", "plant_output")

Columns = dict[str, Floats]


def read_series(source: Source, ids: Mapping[str, Ids], grid: Case) -> Series | None:
    """None if the hours cannot be told. A table that cannot be read is filled with NaN.

    `grid` is the case without its series.
    """
    farms, plants = grid.farms, [plant.id for plant in grid.plants]
    findings, tables = source.findings, {}
    base: Hourly | None = None
    for name, table in schema.SERIES_TABLES.items():
        if name not in _MEASURED:
            with findings.reading(name):
                known = ids[table.per] if table.per else Ids(table.columns, plain)
                if table.field and base is None:
                    continue
                if block := read_block(source, name, known, blanks=bool(table.field)):
                    hourly = by_hour(block, measured=False)
                    if table.field and base:
                        hourly = _on_every_hour(hourly, base)
                    _check_hours(hourly, base)
                    base = base or hourly
                    tables[name] = _columns(source, table, hourly, known)
    _report_absent(source, tables, bool(farms), bool(plants))
    if base is None:
        return None
    if not base.dated and base.keys[0] == 0:
        findings.notes.append("The hours are numbered from 0 in the files, and from 1 here.")
    hours, farm_ids = len(base.keys), [farm.id for farm in farms]

    def matrix(name: str, order: Sequence[str], absent: float = np.nan) -> Floats:
        limits.check(hours * len(order), limits.MAX_CELLS, "cells", name)
        given, blank = tables.get(name, {}), np.full(hours, absent)
        return np.array([given.get(item, blank) for item in order]).reshape(-1, hours).T

    def optional(name: str, order: Sequence[str], absent: float = np.nan) -> Floats | None:
        return matrix(name, order, absent) if name in tables or name in findings.unread else None

    changes: dict[str, Any] = {
        table.field: optional(table.name, ids[table.per].every) for table in schema.HOURLY_TABLES
    }
    changes |= read_other_actuals(source, ids, grid.plants, base)
    series = Series(
        wind_mw=matrix("wind", farm_ids),
        plant_mw=matrix("plant_output", plants),
        bus_load_mw=tables.get("load", {}),
        area_load_mw=tables.get("area_load", {}),
        times=times_of(base.keys) if base.dated else None,
        plant_min_mw=optional("plant_min", plants, 0.0),
        reserve_mw=tables.get("reserve", {}).get("reserve_mw"),
        wind_actual_mw=read_actual(source, sources_of(grid, WIND_ALONE), base),
        wind_low_mw=optional("wind_low", farm_ids),
        wind_high_mw=optional("wind_high", farm_ids),
        wind_total_low_mw=tables.get("wind_total", {}).get("low_mw"),
        wind_total_high_mw=tables.get("wind_total", {}).get("high_mw"),
        cost_weighting=tables.get("cost_weighting", {}).get("cost_weighting"),
        **changes,
    )
    history = read_history(source, sources_of(replace(grid, series=series)), base.block.times)
    return replace(series, wind_history=history)


def _columns(source: Source, table: schema.SeriesTable, hourly: Hourly, known: Ids) -> Columns:
    findings, block = source.findings, hourly.block
    findings.places[table.name] = Place(block.file, hourly.lines[:, 0].tolist())
    if hourly.values.shape[1] > 1:
        findings.notes.append(f"{block.file}: the rows within each hour were averaged.")
    if block.times and block.times.ends_period:
        findings.notes.append(f"{block.file}: days run to 24:00, so a time ends its period.")
    positions = columns_by_id(block, table.per, known, table.name in _NEED_EVERY_ID, findings)
    mw = hourly_mean(hourly.values).T.copy()
    return {name: mw[at] for name, at in positions.items()}


def _on_every_hour(hourly: Hourly, base: Hourly) -> Hourly:
    """A table of changes may leave out the hours in which nothing changes."""
    hourly.check_same_clock(base)
    if len(outside := np.flatnonzero(~np.isin(hourly.keys, base.keys))):
        cause = f"{base.block.file} has no {hourly.show(hourly.keys[outside[0]])}"
        raise hourly.fault(cause, int(hourly.lines[outside[0]].max()))
    own, theirs = hourly.block.times, base.block.times
    if own and theirs and len(hourly.keys) < len(base.keys):
        numbered = schema.CLOCK_NAMES.get(plain(hourly.block.clock_name)) == "hour"
        if numbered or (theirs.ends_period and not own.ends_period):
            cause = "with hours left out, it is unclear where each begins; give every hour a row"
            raise hourly.fault(cause)
    blank = np.isnan(hourly.values) & (hourly.lines > 0)[..., None]
    for at, column in np.argwhere(blank.any(axis=1) & ~blank.all(axis=1))[:1]:
        cause = f"{hourly.show(hourly.keys[at])} is blank in only some of its rows"
        line, name = int(hourly.lines[at].max()), hourly.block.names[column]
        raise InputError(Fault(cause, hourly.block.file, line, name))
    rows = np.searchsorted(base.keys, hourly.keys)
    values = np.full((len(base.keys), *hourly.values.shape[1:]), np.nan)
    lines = np.zeros(values.shape[:2], dtype=np.int64)
    values[rows], lines[rows] = hourly.values, hourly.lines
    return replace(hourly, keys=base.keys, values=values, lines=lines)


def _check_hours(hourly: Hourly, base: Hourly | None) -> None:
    keys, lines = hourly.keys, hourly.lines
    if len(partial := np.flatnonzero((lines == 0).any(axis=1) & lines.any(axis=1))):
        cause = f"{hourly.show(keys[partial[0]])} lacks some of its {lines.shape[1]} rows"
        raise hourly.fault(cause, int(lines[partial[0]].max()))
    if not hourly.dated:
        expected = min(keys[0], 2) + 2 * np.arange(len(keys))
        if len(gaps := np.flatnonzero(keys != expected)):
            cause = f"{hourly.show(expected[gaps[0]])} is missing; hours count up from 1"
            raise hourly.fault(cause, int(lines[gaps[0], 0]))
    if base is not None:
        hourly.check_same_clock(base)
        if not np.array_equal(keys, base.keys):
            raise _unequal(hourly, base)


def _unequal(hourly: Hourly, base: Hourly) -> InputError:
    other, own, wanted = base.block.file, len(hourly.keys), len(base.keys)
    cause = f"has {own:,} hours and {other} has {wanted:,}" if own != wanted else ""
    cause = f"{cause or f'has other hours than {other}'}; every series needs the same hours: "
    surplus = np.flatnonzero(~np.isin(hourly.keys, base.keys))
    if len(surplus):
        first = surplus[0]
        cause += f"{other} has no {hourly.show(hourly.keys[first])}"
        return hourly.fault(cause, int(hourly.lines[first, 0]))
    missing = np.setdiff1d(base.keys, hourly.keys)[0]
    near = min(int(np.searchsorted(hourly.keys, missing)), own - 1)
    return hourly.fault(f"{cause}{hourly.show(missing)} is missing", int(hourly.lines[near, 0]))


def _report_absent(
    source: Source, tables: Mapping[str, Columns], farms: bool, plants: bool
) -> None:
    findings = source.findings
    by_area = "area_load" in tables or "area_load" in findings.unread
    for name, needed, why in (
        ("load", not by_area, " (it has a column of MW for each bus with load, headed by its id)"),
        ("wind", farms, ", and the farms need a forecast"),
        ("plant_output", plants, ", and the plants need a profile"),
    ):
        if not needed or name in tables or name in findings.unread:
            continue
        if name in source.files:
            findings.fault(f"has no rows{why}", source.files[name])
            findings.unread.add(name)
        else:
            source.report_missing(name, why)
