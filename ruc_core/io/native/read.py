"""Read a case in our own format: a folder of CSV tables, a zip of one, or a workbook."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ruc_core.case import (
    Case,
    Findings,
    Ids,
    Note,
    NoteType,
    Series,
    Settings,
    checked,
    plain,
    schema,
)
from ruc_core.io.native import read_tables
from ruc_core.io.native.read_series import read_series
from ruc_core.io.native.read_tables import Record
from ruc_core.io.native.read_units import complete_units
from ruc_core.io.native.rule_names import spell_as_defined
from ruc_core.io.native.source import Source

_ONE_BUS = " (without a network, it needs only the heading id, and one name under it)"


def read_case(path: str | Path) -> Case:
    """Raises InputError with every fault that the files have."""
    path = Path(path)
    name = path.resolve().name if path.is_dir() else path.stem
    return read_source(Source.of_case(path, Findings()), name)


def read_source(source: Source, name: str) -> Case:
    """`name` is the case's unless its settings give one."""
    findings = source.findings
    _open_tables(source)
    settings = _settings(source, name)
    records, ids = _records(source)
    complete_units(findings, records, ids["units"])
    spell_as_defined(records, ids)
    elements: dict[str, Any] = {
        table.field: tuple(table.element(**record) for record in records[table.name])
        for table in schema.OBJECT_TABLES
        if table.element
    }
    no_series = Series(np.zeros((0, 0)), np.zeros((0, 0)))
    on_its_clock = Settings(
        time_zone=settings.get("time_zone", ""), step_minutes=settings.get("step_minutes", 60)
    )
    series = read_series(
        source, ids, Case(on_its_clock, series=no_series, **elements), "step_minutes" in settings
    )
    if series is None:
        findings.unread.update(schema.SERIES_TABLES)
        series = no_series
    settings |= read_tables.read_date_settings(source)
    source.note_guessed_encoding()
    no_outages = () if settings.pop("no_outages", False) else None
    outages = tuple(record["line"] for record in records["outages"]) or no_outages
    case = Case(Settings(**settings), series=series, outages=outages, **elements)
    notes = tuple(map(_note, records["notes"]))
    return checked(replace(case, notes=notes), findings)


def _note(record: Record) -> str:
    """A type that a later release has added is passed over."""
    text, kind = str(record["note"]), record.get("note_type")
    return Note(text, NoteType(kind)) if kind in set(NoteType) else text


def _open_tables(source: Source) -> None:
    """All are opened before any is read: one table's numbers may settle another's decimal mark."""
    for table in schema.TABLES.values():
        if table.name in source.files:
            with source.findings.reading(table.name):
                if table is schema.SETTINGS:
                    read_tables.read_dialect(source)
                read_tables.open_sheet(source, table)


def _settings(source: Source, name: str) -> Record:
    settings: Record = {}
    if "settings" in source.files:
        if "settings" not in source.findings.unread:
            settings = read_tables.read_settings(source)
        read_tables.refuse_newer_format(settings, source.files["settings"])
    else:
        source.findings.notes.append("There is no settings table, so every setting is its default.")
    return {"name": name.encode(errors="replace").decode().strip() or Settings.name} | settings


def _records(source: Source) -> tuple[dict[str, list[Record]], dict[str, Ids]]:
    findings = source.findings
    tables = [table for table in schema.TABLES.values() if table is not schema.SETTINGS]
    present = [table for table in tables if table.name in source.files]
    records: dict[str, list[Record]] = {table.name: [] for table in tables}
    ids: dict[str, Ids] = {}
    for table in tables:
        if table in present and table.name not in findings.unread and _is_ours(source, table):
            records[table.name] = read_tables.read_records(source, table, ids)
        if table.noun:
            ids[table.name] = Ids([record["id"] for record in records[table.name]])
    ids["areas"] = Ids([bus["area"] for bus in records["buses"] if "area" in bus])
    for name, why in (("buses", _ONE_BUS), ("units", "")):
        if name not in source.files:
            source.report_missing(name, why)
    if len(records["buses"]) > 1 and source.files.keys().isdisjoint(("lines", "links")):
        source.report_missing(
            "lines", " (add it, or one with only its header if each bus is alone)"
        )
    return records, ids


def _is_ours(source: Source, table: schema.Table) -> bool:
    """People keep their own remarks on a sheet called Notes."""
    sheet = read_tables.open_sheet(source, table)
    header = [plain(name) for name in sheet.header if name]
    if table is schema.NOTES and header not in (["note"], ["note", "note_type"]):
        source.findings.notes.append(f"{sheet.file} has no note column, so was not read.")
        return False
    return True
