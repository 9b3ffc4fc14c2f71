"""Read the series tables, and line them up step by step."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    ABSENT,
    HOUR_S,
    WIND_ALONE,
    Case,
    Ids,
    LocalClock,
    Note,
    NoteType,
    Place,
    Series,
    limits,
    mean_if_all_known,
    mean_of_parts,
    plain,
    schema,
    sources_of,
    step_noun,
    varying,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.native.block import read_block
from ruc_core.io.native.columns import columns_by_id
from ruc_core.io.native.hourly import SHORTER_STEPS, Hourly, by_hour
from ruc_core.io.native.read_measured import read_actual, read_history, read_other_actuals
from ruc_core.io.native.source import Source

_MEASURED = ("wind_actual", "wind_history", *(each.name for each in schema.ACTUAL_TABLES.values()))
_NEED_EVERY_ID = ("wind", "wind_low", "wind_high", "plant_output")

_STEP_NOT_GIVEN = Note(
    "The series count steps, and no setting says how long those are. They are taken as hours, "
    "unless a plan is given step_minutes.",
    NoteType.STEP_NOT_GIVEN,
)

Columns = dict[str, Floats]


def read_series(
    source: Source, ids: Mapping[str, Ids], grid: Case, has_step: bool
) -> Series | None:
    """None if the hours cannot be told. A table that cannot be read is filled with NaN.

    `grid` is the case without its series, and `has_step` says whether its settings give the step.
    """
    farms, plants = grid.farms, [plant.id for plant in grid.plants]
    findings, tables = source.findings, {}
    base: Hourly | None = None
    local = LocalClock.of(grid.settings.time_zone, step_s=grid.settings.step_s)
    finer: dict[str, Columns] = {}
    headings: set[str] = set()  # of the tables' clock columns
    lone_s = HOUR_S  # in a table of changes, a row by itself lasts as long as one of the load's
    for name, table in schema.SERIES_TABLES.items():
        if name not in _MEASURED:
            with findings.reading(name):
                known = ids[table.per] if table.per else Ids(table.columns, plain)
                if table.field and base is None:
                    continue
                if block := read_block(source, name, known, local, blanks=bool(table.field)):
                    hourly = by_hour(
                        block, measured=False, lone_s=lone_s if table.field else HOUR_S
                    )
                    headings.add(plain(block.clock.name))
                    if base:
                        findings.notes += hourly.check_same_clock(base)
                    if table.field and base:
                        hourly = _on_every_hour(hourly, base)
                    _check_hours(hourly, base)
                    if base is None:  # it gives the other tables their clock
                        base, local = hourly, replace(local, shown=hourly.hours, is_binding=True)
                        lone_s = max(HOUR_S // _rows_per_hour(base), local.step_s)
                    parts = _columns(source, table, hourly, known)
                    tables[name] = {item: mean_of_parts(mw).copy() for item, mw in parts.items()}
                    finer[name] = varying(parts)
    _report_absent(source, tables, bool(farms), bool(plants))
    if base is None:
        return None
    if not base.hours.dated and base.hours.labels[0] <= 0:
        findings.notes.append("The hours are numbered from 0 in the files, and from 1 here.")
    if not has_step and not base.hours.dated and headings == {"step"}:
        findings.notes.append(_STEP_NOT_GIVEN)
    hours, farm_ids = len(base.hours), [farm.id for farm in farms]

    def matrix(name: str, order: Sequence[str], absent: float = np.nan) -> Floats:
        limits.check(hours * len(order), limits.MAX_CELLS, "cells", name)
        given, blank = tables.get(name, {}), np.full(hours, absent)
        return np.array([given.get(item, blank) for item in order]).reshape(-1, hours).T

    def optional(name: str, order: Sequence[str], absent: float = np.nan) -> Floats | None:
        return matrix(name, order, absent) if name in tables or name in findings.unread else None

    changes: dict[str, Any] = {
        table.field: optional(table.name, ids[table.per].every) for table in schema.HOURLY_TABLES
    }
    for field, parts in read_other_actuals(source, ids, grid.plants, base, local).items():
        changes[field] = {item: mean_if_all_known(mw) for item, mw in parts.items()}
        finer[schema.ACTUAL_TABLES[field].name] = varying(parts)
    series = Series(
        wind_mw=matrix("wind", farm_ids),
        plant_mw=matrix("plant_output", plants),
        bus_load_mw=tables.get("load", {}),
        area_load_mw=tables.get("area_load", {}),
        times=base.hours.labels if base.hours.dated else None,
        utc_offset_s=local.offsets_to_keep(base.hours),
        plant_min_mw=optional("plant_min", plants, 0.0),
        reserve_mw=tables.get("reserve", {}).get("reserve_mw"),
        wind_actual_mw=read_actual(source, sources_of(grid, WIND_ALONE), base, local),
        wind_low_mw=optional("wind_low", farm_ids),
        wind_high_mw=optional("wind_high", farm_ids),
        wind_total_low_mw=tables.get("wind_total", {}).get("low_mw"),
        wind_total_high_mw=tables.get("wind_total", {}).get("high_mw"),
        cost_weighting=tables.get("cost_weighting", {}).get("cost_weighting"),
        finer={name: columns for name, columns in finer.items() if columns},
        **changes,
    )
    sources = sources_of(replace(grid, series=series))
    history = read_history(source, sources, replace(local, is_binding=False))
    return replace(series, wind_history=history)


def _rows_per_hour(hourly: Hourly) -> int:
    steps_per_hour = HOUR_S // hourly.block.clock.local.step_s
    return max(round(len(hourly.block.lines) * steps_per_hour / len(hourly.hours)), 1)


def _columns(source: Source, table: schema.SeriesTable, hourly: Hourly, known: Ids) -> Columns:
    """Each is [step, part]."""
    findings, block = source.findings, hourly.block
    findings.places[table.name] = Place(block.file, hourly.lines[:, 0].tolist())
    if hourly.values.shape[1] > 1:
        findings.notes.append(f"{table.name}: the rows within each step of a plan are averaged.")
    positions = columns_by_id(block, table.per, known, table.name in _NEED_EVERY_ID, findings)
    return {name: hourly.values[..., at] for name, at in positions.items()}


def _on_every_hour(hourly: Hourly, base: Hourly) -> Hourly:
    """A table of changes may leave out the hours in which nothing changes."""
    rows = base.hours.rows_of(hourly.hours)
    if len(outside := np.flatnonzero(rows == ABSENT)):
        cause = f"{base.block.file} has no {hourly.hours.show(outside[0])}"
        raise hourly.fault(cause, int(hourly.lines[outside[0]].max()))
    own, theirs = hourly.block.clock, base.block.clock
    is_unclear = own.counted or (theirs.at_end and not own.at_end)
    if is_unclear and len(hourly.hours) < len(base.hours):
        cause = "with hours left out, it is unclear where each begins; give every hour a row"
        raise hourly.fault(cause)
    blank = np.isnan(hourly.values) & (hourly.lines > 0)[..., None]
    for at, column in np.argwhere(blank.any(axis=1) & ~blank.all(axis=1))[:1]:
        cause = f"{hourly.hours.show(at)} is blank in only some of its rows{SHORTER_STEPS}"
        line, name = int(hourly.lines[at].max()), hourly.block.names[column]
        raise InputError(Fault(cause, hourly.block.file, line, name))
    values = np.full((len(base.hours), *hourly.values.shape[1:]), np.nan)
    lines = np.zeros(values.shape[:2], dtype=np.int64)
    values[rows], lines[rows] = hourly.values, hourly.lines
    return replace(hourly, hours=base.hours, values=values, lines=lines)


def _check_hours(hourly: Hourly, base: Hourly | None) -> None:
    hours = hourly.hours
    hourly.check_whole_hours()
    if not hours.dated:
        expected = min(hours.labels[0], 1) + np.arange(len(hours))
        if len(gaps := np.flatnonzero(hours.labels != expected)):
            cause = f"{hours.noun} {expected[gaps[0]]} is missing; {hours.noun}s count up from 1"
            raise hourly.fault(cause, int(hourly.lines[gaps[0], 0]))
    if base is not None and not np.array_equal(hours.labels, base.hours.labels):
        raise _unequal(hourly, base)


def _unequal(hourly: Hourly, base: Hourly) -> InputError:
    other, own, wanted = base.block.file, len(hourly.hours), len(base.hours)
    noun = step_noun(base.block.clock.local.step_s)
    cause = f"has {own:,} {noun}s and {other} has {wanted:,}" if own != wanted else ""
    cause = f"{cause or f'has other hours than {other}'}; every series needs the same hours: "
    if len(surplus := np.flatnonzero(base.hours.rows_of(hourly.hours) == ABSENT)):
        cause += f"{other} has no {hourly.hours.show(surplus[0])}"
        return hourly.fault(cause, int(hourly.lines[surplus[0], 0]))
    missing = int((hourly.hours.rows_of(base.hours) == ABSENT).argmax())
    line = int(hourly.lines[min(missing, own - 1), 0])
    return hourly.fault(f"{cause}{base.hours.show(missing)} is missing", line)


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
