"""A case in steps of another length. Finer values are averaged, and coarser ones held."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import limits, schema
from ruc_core.case.case import Case
from ruc_core.case.checks.whole_case import checked
from ruc_core.case.clock import LocalClock, Timeline
from ruc_core.case.findings import Findings
from ruc_core.case.finer import finer_values, in_parts, mean_if_all_known, mean_of_parts, varying
from ruc_core.case.notes import NoteType
from ruc_core.case.series import Series, WindHistory
from ruc_core.case.tables import series_columns
from ruc_core.case.window import with_columns
from ruc_core.errors import Fault, InputError


class Regrouping:
    """Rows of `old_s` seconds as rows of `new_s`. Both are made of `pieces` of one length."""

    def __init__(self, rows: Timeline, old_s: int, new_s: int) -> None:
        piece_s = math.gcd(old_s, new_s)
        self._split, self._joined = old_s // piece_s, new_s // piece_s
        begins_s = rows.seconds if rows.dated else (rows.labels - 1) * old_s
        seconds = np.ravel(begins_s[:, None] + piece_s * np.arange(self._split))
        offset_s = np.repeat(rows.offset_s, self._split)
        self._place = seconds % new_s // piece_s
        seconds = seconds - self._place * piece_s
        begins = np.ones(len(seconds), dtype=bool)
        begins[1:] = (np.diff(seconds) != 0) | (np.diff(self._place) <= 0)
        self._row = np.cumsum(begins) - 1
        self.rows = Timeline.numbered(seconds[begins] // new_s + 1, new_s)
        if rows.dated:
            self.rows = Timeline.of_seconds(seconds[begins], offset_s[begins])

    @property
    def fills_every_row(self) -> bool:
        return len(self._row) == len(self.rows) * self._joined

    def parts(self, values: Floats) -> Floats:
        """From [old row, part, ...] to [new row, part, ...], with NaN where no old row reaches."""
        each, rest = math.lcm(values.shape[1], self._split) // self._split, values.shape[2:]
        pieces = in_parts(values, each * self._split).reshape(len(self._row), each, *rest)
        grouped = np.full((len(self.rows), self._joined, each, *rest), np.nan)
        grouped[self._row, self._place] = pieces
        return grouped.reshape(len(self.rows), self._joined * each, *rest)

    def means(self, values: Floats) -> Floats:
        """From [old row, ...] to [new row, ...]."""
        return mean_if_all_known(self.parts(values[:, None]))

    def columns(self, own: Mapping[str, Floats], finer: Mapping[str, Floats]) -> dict[str, Floats]:
        """Each column's [new row, part] values."""
        return {name: self.parts(finer_values(mw, finer.get(name))) for name, mw in own.items()}


def in_steps_of(case: Case, minutes: int | None) -> Case:
    """The case with rows of so many minutes. None keeps its own."""
    old = case.settings
    if minutes is None or minutes == old.step_minutes:
        return case
    new = replace(old, step_minutes=minutes)
    if unsaid := case.noted(NoteType.STEP_NOT_GIVEN):  # so its rows are steps of this length
        return replace(case, settings=new, notes=tuple(n for n in case.notes if n not in unsaid))
    regrouping = Regrouping(case.timeline, old.step_s, new.step_s)
    if not regrouping.fills_every_row:
        first, last = case.timeline.show(0), case.timeline.show(len(case.series) - 1)
        raise InputError(
            f"step_minutes {minutes}: the series of {case.name} run from {first} to {last} in "
            f"steps of {old.step_minutes} minutes, which do not fill whole steps of {minutes}"
        )
    tables = series_columns(case) | {
        table.name: getattr(case.series, field) for field, table in schema.ACTUAL_TABLES.items()
    }
    widest = max(len(columns) for columns in tables.values())
    limits.check(len(regrouping.rows) * widest, limits.MAX_CELLS, "cells", case.name)
    stepped = replace(case, settings=new, series=_held_or_averaged(case, regrouping, new.step_s))
    finer = {}
    for table, columns in tables.items():
        given = case.series.finer.get(table, {})
        if given or old.step_s % new.step_s:  # otherwise every value is simply held
            parts = regrouping.columns(columns, given)
            _refuse_what_has_no_mean(stepped, table, parts)
            means = {name: mean_if_all_known(values) for name, values in parts.items()}
            stepped = with_columns(stepped, table, means) if means else stepped
            finer[table] = varying(parts)
    stepped = replace(stepped, series=replace(stepped.series, finer=_not_empty(finer)))
    # So far only the means of the finer values have been checked.
    return checked(stepped, Findings()) if case.series.finer else stepped


def _held_or_averaged(case: Case, regrouping: Regrouping, step_s: int) -> Series:
    series, rows = case.series, regrouping.rows
    changed: dict[str, Any] = {
        "times": rows.labels if rows.dated else None,
        "utc_offset_s": case.clock.offsets_to_keep(rows),
        "finer": {},
    }
    if series.wind_actual_mw is not None:
        changed["wind_actual_mw"] = regrouping.parts(series.wind_actual_mw)
    if series.wind_history is not None:
        changed["wind_history"] = history_in_steps(
            case, series.wind_history, case.settings.step_s, step_s
        )
    for name in (each.name for each in fields(series) if each.name not in changed):
        if isinstance(values := getattr(series, name), Mapping):
            changed[name] = {column: regrouping.means(mw) for column, mw in values.items()}
        elif values is not None:
            changed[name] = regrouping.means(values)
    return Series(**changed)


def history_in_steps(case: Case, history: WindHistory, old_s: int, new_s: int) -> WindHistory:
    if old_s == new_s:
        return history
    regrouping = Regrouping(case.timeline_of(history), old_s, new_s)
    farms = [farm.id for farm in case.farms]
    own = dict(zip(farms, history.forecast_mw.T, strict=True)) | {**history.other_forecast_mw}
    forecast = regrouping.columns(own, history.finer.get("forecast", {}))
    actual = regrouping.columns(history.other_actual_mw, history.finer.get("actual", {}))
    wind = np.array([mean_of_parts(forecast[farm]) for farm in farms], dtype=float)
    return WindHistory(
        regrouping.rows.labels,
        wind.reshape(len(farms), len(regrouping.rows)).T,
        regrouping.parts(history.actual_mw),
        {name: mean_of_parts(forecast[name]) for name in history.other_forecast_mw},
        {name: mean_if_all_known(values) for name, values in actual.items()},
        LocalClock.of(case.settings.time_zone).offsets_to_keep(regrouping.rows),
        _not_empty({"forecast": varying(forecast), "actual": varying(actual)}),
    )


def _not_empty(finer: Mapping[str, dict[str, Floats]]) -> dict[str, dict[str, Floats]]:
    return {table: columns for table, columns in finer.items() if columns}


def _refuse_what_has_no_mean(case: Case, table: str, parts: Mapping[str, Floats]) -> None:
    """In a table of changes, a step cannot be partly blank, and a unit cannot be half on."""
    if not schema.SERIES_TABLES[table].field:
        return
    for name, values in varying(parts).items():
        blank = np.isnan(values)
        mixed = blank.any(axis=1) & ~blank.all(axis=1)
        if table == "unit_on":
            mixed |= np.ptp(np.nan_to_num(values), axis=1) > 0
        for row in np.flatnonzero(mixed)[:1].tolist():
            cause = (
                f"changes within the {case.settings.step_minutes} minutes of "
                f"{case.timeline.show(row)}, and has no mean there; plan in shorter steps"
            )
            raise InputError(Fault(cause, table, None, name))
