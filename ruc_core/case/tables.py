"""A case laid out as the tables of its format."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ruc_core.arrays import Floats
from ruc_core.case import schema
from ruc_core.case.clock import Timeline, show_offset
from ruc_core.case.elements import Unit
from ruc_core.case.finer import finest_columns, mean_of_parts
from ruc_core.case.notes import type_of
from ruc_core.case.rules import Constraint

if TYPE_CHECKING:
    from ruc_core.case.case import Case
    from ruc_core.case.series import WindHistory

_ALWAYS_WRITTEN = ("buses", "lines", "units", "farms")


@dataclass(frozen=True, eq=False)
class Layout:
    """One table, column by column. None and NaN are blank cells."""

    header: tuple[str, ...]
    columns: tuple[Sequence[Any] | NDArray[Any], ...]

    @property
    def rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0


def lay_out(case: Case, brief: bool = True) -> dict[str, Layout]:
    """When `brief`, a value that its default would give is blank, and a blank column is dropped.

    That is the form that is stored, so its times also carry any offsets that the case has kept.
    """
    tables: dict[str, Layout] = {}
    for table in schema.OBJECT_TABLES:
        elements = getattr(case, table.field)
        if elements or table.name in _ALWAYS_WRITTEN:
            tables[table.name] = _element_table(table, elements, brief, case.ramps_within_hours)
    if rows := [row for unit in case.units for row in _curve_rows(unit)]:
        curves = _from_rows(schema.COST_CURVES, rows)
        tables["cost_curves"] = without_blank_columns(curves) if brief else curves
    if rows := [(unit.id, *step) for unit in case.units for step in unit.startup_steps]:
        tables["startup_costs"] = _from_rows(schema.STARTUP_COSTS, rows)
    if case.outages:
        tables["outages"] = Layout(("line",), (case.outages,))
    if case.notes:
        tables["notes"] = notes_table(case.notes)
    tables |= _series_tables(case, brief)
    rows = [("format_version", _format_version(case, tables)), *_settings(case, brief)]
    return {"settings": _from_rows(schema.SETTINGS, rows)} | tables


def notes_table(notes: Sequence[str]) -> Layout:
    """A type is written only where an older version of the format would lose it."""
    texts = [str(note) for note in notes]
    types = [
        None if type_of(note) is type_of(text) else str(type_of(note))
        for note, text in zip(notes, texts, strict=True)
    ]
    if not any(types):
        return Layout(("note",), (texts,))
    return Layout(("note", "note_type"), (texts, types))


def _format_version(case: Case, tables: Mapping[str, Layout]) -> int:
    """The oldest that can hold the case, so that older releases still read it."""
    stated, past = stated_values(case.settings), case.series.wind_history
    used = [row.since for row in schema.CASE_SETTINGS if row.name in stated]
    for name, layout in tables.items():
        if name in schema.SERIES_TABLES:
            used.append(schema.SERIES_TABLES[name].since)
        else:
            table = schema.TABLES[name]
            used += [table.since, *(c.since for c in table.columns if c.name in layout.header)]
    if (limit_mw := case.series.line_limit_mw) is not None and (limit_mw == 0).any():
        used.append(3)  # an outage
    if past is not None and past.other_forecast_mw:
        used.append(2)
    return max(used, default=1)


def _all_values(element: Any) -> dict[str, Any]:
    return {field.name: getattr(element, field.name) for field in fields(element)}


def derived_fields(element: Any) -> set[str]:
    """The fields whose default depends on others."""
    return {field.name for field in fields(element) if field.default != field.default}


def stated_values(element: Any) -> dict[str, Any]:
    """The fewest fields that rebuild an element, so that the rest keep following their defaults."""
    values, derived = _all_values(element), derived_fields(element)
    for field in reversed(fields(element)):
        if field.default is MISSING:
            continue
        value = values.pop(field.name)
        if type(element)(**values) != element if field.name in derived else value != field.default:
            values[field.name] = value
    return values


def _from_rows(table: schema.Table, rows: Sequence[tuple[Any, ...]]) -> Layout:
    header = tuple(column.name for column in table.columns)
    return Layout(header, tuple([*map(_plain, column)] for column in zip(*rows, strict=True)))


def _curve_rows(unit: Unit) -> list[tuple[Any, ...]]:
    """Its two curves share a row wherever both have a point."""
    cost, fuel = dict(unit.cost_curve), dict(unit.fuel_curve)
    return [(unit.id, mw, cost.get(mw), fuel.get(mw)) for mw in sorted(cost | fuel)]


def without_blank_columns(table: Layout) -> Layout:
    named = zip(table.header, table.columns, strict=True)
    kept = {name: cells for name, cells in named if any(cell is not None for cell in cells)}
    return Layout(tuple(kept), tuple(kept.values()))


def _plain(value: Any) -> Any:
    """A case built in code may hold numpy's numbers, which print and compare differently."""
    return value.item() if isinstance(value, np.generic) else value


def _settings(case: Case, brief: bool) -> list[tuple[str, Any]]:
    settings = case.settings
    values = {"name": settings.name} | (stated_values(settings) if brief else _all_values(settings))
    if case.outages == ():
        values["no_outages"] = True
    return list(values.items())


def _element_table(
    table: schema.Table, elements: Sequence[Any], brief: bool, timed: bool
) -> Layout:
    rows = [_element_row(element, brief, timed) for element in elements]
    used = {name for row in rows for name in row}
    header = tuple(
        column.name for column in table.columns if column.required or column.name in used
    )
    return Layout(header, tuple([_plain(row.get(name)) for row in rows] for name in header))


def _element_row(element: Any, brief: bool, timed: bool) -> dict[str, Any]:
    """If ramps are `timed` in minutes, one of `max_mw` an hour is not the same as a blank one.

    One that was given is always stored, since a timed reserve or a shorter step may come later.
    So is a start-up or shut-down limit that equals an hour's ramp.
    """
    row = stated_values(element) if brief else _all_values(element)
    if isinstance(element, Constraint):  # no bound is a blank
        row |= {bound: None for bound in ("min", "max") if math.isinf(row.get(bound, 0.0))}
    if isinstance(element, Unit):
        if not element.cost_curve:
            row["marginal_cost"] = element.marginal_cost
        for name, end, up in (
            ("ramp_up_mw_per_h", "startup", True),
            ("ramp_down_mw_per_h", "shutdown", False),
        ):
            ramp = element.reserve_ramp_mw_per_h(up)
            if ramp < math.inf:
                row[name] = ramp
                if not getattr(element, f"{end}_blank") and ramp > element.min_mw:
                    row[f"{end}_mw"] = getattr(element, f"{end}_mw")
            elif timed and not brief and row[name] < math.inf:
                row[name] = None
        if brief and row.get("ramp_up_mw_per_h", math.nan) == row.get("ramp_down_mw_per_h"):
            row["ramp_mw_per_h"] = row.pop("ramp_up_mw_per_h")
            del row["ramp_down_mw_per_h"]
    return row


def series_columns(case: Case) -> dict[str, Mapping[str, Floats]]:
    """The columns of every hourly table that the case has."""
    series = case.series
    farms, plants = [farm.id for farm in case.farms], [plant.id for plant in case.plants]
    tables = {"load": series.bus_load_mw, "area_load": series.area_load_mw}
    for name, ids, mw in (
        ("wind", farms, series.wind_mw),
        ("wind_low", farms, series.wind_low_mw),
        ("wind_high", farms, series.wind_high_mw),
        ("plant_output", plants, series.plant_mw),
        ("plant_min", plants, series.plant_min_mw),
    ):
        tables[name] = {} if mw is None else dict(zip(ids, mw.T, strict=True))
    total = {"low_mw": series.wind_total_low_mw, "high_mw": series.wind_total_high_mw}
    for name, named in (
        ("wind_total", total),
        ("reserve", {"reserve_mw": series.reserve_mw}),
        ("cost_weighting", {"cost_weighting": series.cost_weighting}),
    ):
        tables[name] = {column: mw for column, mw in named.items() if mw is not None}
    for table in schema.HOURLY_TABLES:
        if (values := getattr(series, table.field)) is not None:
            items, used = getattr(case, schema.TABLES[table.per].field), ~np.isnan(values).all(0)
            tables[table.name] = {items[at].id: values[:, at] for at in np.flatnonzero(used)}
    if not tables["area_load"]:
        # Even with no columns, this table says which hours the case has.
        return {name: table for name, table in tables.items() if table or name == "load"}
    return {name: table for name, table in tables.items() if table}


def _series_tables(case: Case, brief: bool) -> Iterator[tuple[str, Layout]]:
    """Each at the finest step that any of its columns has."""
    series, settings, farms = case.series, case.settings, [farm.id for farm in case.farms]
    clock = settings.step_noun if series.times is None else "time"
    offset_s = series.utc_offset_s if brief else None

    def table(columns: Mapping[str, Floats], parts: int) -> Layout:
        stamps: Sequence[Any] | NDArray[Any] = np.repeat(np.arange(1, len(series) + 1), parts)
        if series.times is not None:
            stamps = _times(series.times, offset_s, parts, settings.step_s)
        return Layout((clock, *columns), (stamps, *columns.values()))

    for name, columns in series_columns(case).items():
        yield name, table(*finest_columns(columns, series.finer.get(name, {})))
    if farms and (actual := series.wind_actual_mw) is not None:
        columns = dict(zip(farms, actual.reshape(-1, len(farms)).T, strict=True))
        yield "wind_actual", table(columns, actual.shape[1])
    for field, about in schema.ACTUAL_TABLES.items():
        if columns := getattr(series, field):
            yield about.name, table(*finest_columns(columns, series.finer.get(about.name, {})))
    if (history := series.wind_history) is not None and (farms or history.other_forecast_mw):
        yield "wind_history", _history_table(history, farms, brief, settings.step_s)


def _history_table(history: WindHistory, farms: Sequence[str], brief: bool, step_s: int) -> Layout:
    forecasts = dict(zip(farms, history.forecast_mw.T, strict=True)) | {**history.other_forecast_mw}
    readings = dict(zip(farms, np.moveaxis(history.actual_mw, -1, 0), strict=True))
    actuals = {farm: mean_of_parts(mw) for farm, mw in readings.items()}
    kinds = {"forecast": forecasts, "actual": actuals | {**history.other_actual_mw}}
    finer = {
        f"{name} {kind}": mw for kind in kinds for name, mw in history.finer.get(kind, {}).items()
    }
    columns, parts = finest_columns(
        {f"{name} {kind}": kinds[kind][name] for name in forecasts for kind in kinds},
        finer | {f"{farm} actual": mw for farm, mw in readings.items()},
    )
    times = _times(history.times, history.utc_offset_s if brief else None, parts, step_s)
    return Layout(("time", *columns), (times, *columns.values()))


def _times(
    steps: NDArray[Any], offset_s: Floats | None, parts: int, step_s: int
) -> list[Any] | NDArray[Any]:
    """When each part of these steps begins: as text, where there is an offset to write."""
    within = (np.arange(parts) * (step_s // parts)).astype("timedelta64[s]")
    times = np.ravel(steps.astype("datetime64[s]")[:, None] + within)
    if offset_s is None:
        return times
    offsets = np.repeat(Timeline.of(steps, offset_s).offset_s, parts)
    return [
        time
        if math.isnan(offset)
        else f"{time.isoformat(' ').removesuffix(':00')}{show_offset(offset)}"
        for time, offset in zip(times.tolist(), offsets.tolist(), strict=True)
    ]
