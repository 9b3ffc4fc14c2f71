"""Cut a case's series down to some hours, and put other values in them.

Fields are found by reflection and by their table's name, so a new series needs no line here.
"""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import schema
from ruc_core.case.case import Case
from ruc_core.case.clock import ABSENT, LocalClock, Timeline, date_of
from ruc_core.case.series import Series, WindHistory

Rows = TypeVar("Rows", Series, WindHistory)
_FIELDS = {"load": "bus_load_mw", "load_actual": "bus_load_actual_mw", "plant_output": "plant_mw"}
_IF_LEFT_OUT = {"plant_min": 0.0}


def at_rows(series: Rows, rows: Ints) -> Rows:
    """A copy of these rows of every series. An ABSENT row is NaN. A history is kept whole."""
    hours = series.wind_mw if isinstance(series, Series) else series.times

    def taken(values: Any) -> Any:
        if isinstance(values, Mapping):
            return {name: taken(column) for name, column in values.items()}
        if not isinstance(values, np.ndarray):
            return values
        if len(values) != len(hours):  # offsets that were left behind by other times
            return None
        copy = values[rows] if values.dtype.kind == "M" else values[rows].astype(float)
        copy[rows == ABSENT] = np.datetime64("NaT") if values.dtype.kind == "M" else np.nan
        return copy

    return replace(series, **{f.name: taken(getattr(series, f.name)) for f in fields(series)})


def history_on(clock: LocalClock, history: WindHistory, hours: Timeline) -> WindHistory:
    """The history of these hours, with their times as that clock shows them."""
    hours = clock.placed(hours)
    return replace(history, times=hours.labels, utc_offset_s=clock.offsets_to_keep(hours))


def in_zone(case: Case, time_zone: str) -> Case:
    """The case, not yet checked, with its instants moved to that zone. Local times stay."""
    clock, series = LocalClock.of(time_zone), case.series
    if (past := series.wind_history) is not None:
        series = replace(series, wind_history=history_on(clock, past, case.timeline_of(past)))
    settings = replace(case.settings, time_zone=time_zone)
    if series.times is not None:
        hours = clock.placed(case.timeline)
        series = replace(series, times=hours.labels, utc_offset_s=clock.offsets_to_keep(hours))
        if settings.horizon_h and settings.date == case.dates[0]:
            settings = replace(settings, date=date_of(hours.seconds[0]))
    return replace(case, settings=settings, series=series)


def forecast_tables() -> list[str]:
    """The series tables that are known in advance, as against those that are measured."""
    return [name for name in schema.SERIES_TABLES if not name.endswith(("_actual", "_history"))]


def series_ids(case: Case, table: str) -> list[str]:
    """Every column that this series table may have."""
    per = schema.SERIES_TABLES[table].per
    if per == "areas":
        return list(dict.fromkeys(bus.area for bus in case.buses if bus.area))
    if not per:
        return list(schema.SERIES_TABLES[table].columns)
    return [item.id for item in getattr(case, schema.TABLES[per].field)]


def with_columns(case: Case, table: str, columns: Mapping[str, Floats]) -> Case:
    """The case, not yet checked, with these columns of one forecast table replaced or added."""
    series, own = case.series, _fields_of(table)
    changed: dict[str, Any]
    if schema.SERIES_TABLES[table].columns:
        changed = {own[column]: values for column, values in columns.items()}
    elif isinstance(old := getattr(series, own[""]), Mapping):
        changed = {own[""]: {**old, **columns}}
    else:
        at = {item: index for index, item in enumerate(series_ids(case, table))}
        blank = np.full((len(series), len(at)), _IF_LEFT_OUT.get(table, np.nan))
        changed = {own[""]: (matrix := blank if old is None else old.astype(float))}
        for item, values in columns.items():
            matrix[:, at[item]] = values
    return replace(case, series=replace(series, **changed))


def without_tables(case: Case, tables: Iterable[str]) -> Case:
    """The case, not yet checked, as if it had never had these. Wind and plants become NaN."""
    empty = Series(case.series.wind_mw * np.nan, case.series.plant_mw * np.nan)
    names = [name for table in tables for name in _fields_of(table).values()]
    return replace(case, series=replace(case.series, **{n: getattr(empty, n) for n in names}))


def _fields_of(table: str) -> dict[str, str]:
    """The field of `Series` for each fixed column, or under "" the one for the whole table."""
    about = schema.SERIES_TABLES[table]
    if len(about.columns) > 1:
        return {column: f"{table}_{column}" for column in about.columns}
    return dict.fromkeys(about.columns or [""], about.field or _FIELDS.get(table, f"{table}_mw"))
