"""What a case must satisfy, whether it was read, imported, edited or built in code."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.case import limits, schema
from ruc_core.case.case import Case, Day
from ruc_core.case.checks.grid import grid_flaws
from ruc_core.case.checks.hourly import forbidden_states, hourly_flaws, uprated
from ruc_core.case.checks.rules import rule_flaws
from ruc_core.case.checks.series import series_flaws, series_notes, shape_flaws
from ruc_core.case.checks.sources import source_flaws
from ruc_core.case.checks.types import well_typed
from ruc_core.case.checks.units import straightened, unit_flaws, unit_notes
from ruc_core.case.checks.values import row_label, value_problem
from ruc_core.case.findings import Findings, Flaw
from ruc_core.case.names import Ids, quoted, some
from ruc_core.case.tables import derived_fields

_ROUNDING_MWH = 1e-6
_NOUNS = {table.name: table.noun for table in schema.OBJECT_TABLES}


def check_case(case: Case) -> Case:
    """The case, with cost curves that rounding has dented made convex.

    Raises InputError with every fault, each naming its table, element and column.
    """
    return checked(well_typed(case), Findings())


def checked(case: Case, findings: Findings) -> Case:
    """The same for a reader, whose `findings` know the file and row of each element."""
    with np.errstate(invalid="ignore"):  # one check may meet an infinity that another refuses
        for flaw in _flaws(case, findings.unread):
            findings.flaw(flaw)
    findings.raise_faults()
    case = uprated(case)
    for flaw in forbidden_states(case.day()):
        findings.flaw(flaw)
    findings.raise_faults()
    notes = [*findings.notes, *unit_notes(case.units), *series_notes(case)]
    units = tuple(map(straightened, case.units))
    if moved := [new.id for new, old in zip(units, case.units, strict=True) if new is not old]:
        notes.append(f"Cost curves that were off only by rounding were mended: {some(moved)}.")
    new_notes = [note for note in dict.fromkeys(notes) if note not in case.notes]
    if not new_notes and not moved:
        return case
    return replace(case, units=units, notes=(*case.notes, *new_notes))


def _flaws(case: Case, unread: set[str]) -> Iterator[Flaw]:
    if too_large := [
        Flaw(limits.too_many("rows", limits.max_rows(table.name)), table.name)
        for table in schema.OBJECT_TABLES
        if len(getattr(case, table.field)) > limits.max_rows(table.name)
    ]:
        yield from too_large
        return
    ids = {
        table.name: Ids([str(element.id) for element in getattr(case, table.field)])
        for table in schema.OBJECT_TABLES
        if table.noun and table.name not in unread
    }
    yield from _setting_flaws(case)
    for table in schema.OBJECT_TABLES:
        yield from _element_flaws(case, table, ids)
    series = []
    if not unread.issuperset(schema.SERIES_TABLES):
        series = list(shape_flaws(case)) or [
            *series_flaws(case),
            *hourly_flaws(case),
            *source_flaws(case),
        ]
    day = None if series or not len(case.series) else case.day()
    yield from unit_flaws(case.units, day)
    yield from _store_flaws(case, day)
    yield from _outage_flaws(case, ids)
    yield from rule_flaws(case, unread, has_series=day is not None)
    yield from series
    if unread.isdisjoint(("buses", "lines")):
        yield from grid_flaws(case)


def _setting_flaws(case: Case) -> Iterator[Flaw]:
    for index, column in enumerate(schema.CASE_SETTINGS):
        if problem := value_problem(column, getattr(case.settings, column.name)):
            yield Flaw(f"{column.name} {problem}", "settings", index, "value")
    for index, note in enumerate(case.notes):
        if problem := value_problem(schema.NOTES.columns[0], note):
            yield Flaw(problem, "notes", index, "note")


def _element_flaws(case: Case, table: schema.Table, ids: Mapping[str, Ids]) -> Iterator[Flaw]:
    elements, seen = getattr(case, table.field), set()
    if not elements and table in (schema.BUSES, schema.UNITS):
        yield Flaw(f"has no rows; a case needs at least one {table.noun}", table.name)
    for index, element in enumerate(elements):
        faults = [
            (column, problem)
            for column in table.columns
            if (problem := _cell_problem(column, getattr(element, column.name, None), ids))
        ]
        if any(column.is_numeric for column, _ in faults):
            faults = _first_causes(element, faults)
        if table.noun and element.id:
            if element.id in seen:
                faults.append((table.columns[0], "this id is used twice"))
            seen.add(element.id)
        for column, problem in faults:
            yield Flaw(f"{row_label(table, element)}: {problem}", table.name, index, column.name)


def _first_causes(
    element: Any, faults: list[tuple[schema.Column, str]]
) -> list[tuple[schema.Column, str]]:
    """Drop a value that may be bad only because its default follows an earlier bad one."""
    derived = derived_fields(element)
    first = next(column for column, _ in faults if column.is_numeric)
    bad = getattr(element, first.name)
    return [
        (column, problem)
        for column, problem in faults
        if column is first
        or column.name not in derived
        or not (first.required or getattr(element, column.name) == bad)
    ]


def _cell_problem(column: schema.Column, value: object, ids: Mapping[str, Ids]) -> str | None:
    if problem := value_problem(column, value):
        return problem
    known = ids.get(column.refers_to)
    if known is not None and value not in known.ids:
        return f"unknown {_NOUNS[column.refers_to]} {quoted(value)}{known.hint(str(value))}"
    return None


def _store_flaws(case: Case, day: Day | None) -> Iterator[Flaw]:
    hours, step_h = day.hours if day else 0, case.settings.step_h
    for index, store in enumerate(case.stores):
        name, full = f"store {quoted(store.id)}", f"energy_mwh {store.energy_mwh:g}"
        reach_mwh = store.reach_mwh(day.inflow_mw[:hours, index] if day else np.zeros(0), step_h)
        in_range = min(store.energy_mwh, store.charge_mw, store.charge_efficiency) >= 0
        in_range &= store.standing_loss <= schema.MOST_STANDING_LOSS
        if store.initial_mwh > store.energy_mwh >= 0:
            cause = f"{name}: initial_mwh {store.initial_mwh:g} is above {full}"
            yield Flaw(cause, "storage", index, "initial_mwh")
        elif store.final_mwh > store.energy_mwh >= 0:
            cause = f"{name}: final_mwh {store.final_mwh:g} is above {full}"
            yield Flaw(cause, "storage", index, "final_mwh")
        elif hours and store.final_mwh > reach_mwh + _ROUNDING_MWH and in_range:
            cause = f"{name}: it can reach only {reach_mwh:g} MWh in {hours * step_h:g} hours"
            yield Flaw(cause, "storage", index, "final_mwh")


def _outage_flaws(case: Case, ids: Mapping[str, Ids]) -> Iterator[Flaw]:
    seen = set()
    for index, line in enumerate(case.outages or ()):
        if problem := _cell_problem(schema.OUTAGES.columns[0], line, ids):
            yield Flaw(problem, "outages", index, "line")
        elif line in seen:
            yield Flaw(f"line {quoted(line)} is listed twice", "outages", index, "line")
        seen.add(line)
