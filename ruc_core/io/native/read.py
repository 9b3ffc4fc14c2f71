"""Read a case in our own format: a folder of CSV tables, a zip of one, or a workbook."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ruc_core.case import (
    Case,
    Findings,
    Flaw,
    Ids,
    Place,
    Series,
    Settings,
    checked,
    plain,
    quoted,
    schema,
)
from ruc_core.io.native import read_tables
from ruc_core.io.native.read_series import read_series
from ruc_core.io.native.read_tables import Record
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
    _complete_units(source, records, ids["units"])
    elements: dict[str, Any] = {
        table.field: tuple(table.element(**record) for record in records[table.name])
        for table in schema.ELEMENT_TABLES
        if table.element
    }
    no_series = Series(np.zeros((0, 0)), np.zeros((0, 0)))
    on_its_clock = Settings(time_zone=settings.get("time_zone", ""))
    series = read_series(source, ids, Case(on_its_clock, series=no_series, **elements))
    if series is None:
        findings.unread.update(schema.SERIES_TABLES)
        series = no_series
    settings |= read_tables.read_date_settings(source)
    source.note_guessed_encoding()
    no_outages = () if settings.pop("no_outages", False) else None
    outages = tuple(record["line"] for record in records["outages"]) or no_outages
    case = Case(Settings(**settings), series=series, outages=outages, **elements)
    notes = tuple(record["note"] for record in records["notes"])
    return checked(replace(case, notes=notes), findings)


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
        if table.element:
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
    if table is schema.NOTES and [plain(name) for name in sheet.header if name] != ["note"]:
        source.findings.notes.append(f"{sheet.file} has no note column, so was not read.")
        return False
    return True


def _complete_units(source: Source, records: dict[str, list[Record]], ids: Ids) -> None:
    findings, units = source.findings, records["units"]
    for field, table in schema.UNIT_PAIRS.items():
        _attach_pairs(findings, units, records[table.name], field, ids)
    for index, unit in enumerate(units):
        if (ramp := unit.pop("ramp_mw_per_h", None)) is not None:
            if ramp < 0:
                cause = f"unit {quoted(unit['id'])}: must be at least 0, not {ramp:g}"
                findings.flaw(Flaw(cause, "units", index, "ramp_mw_per_h"))
            unit.setdefault("ramp_up_mw_per_h", abs(ramp))
            unit.setdefault("ramp_down_mw_per_h", abs(ramp))
        priced = "marginal_cost" in unit or "cost_curve" in unit
        if not priced and "cost_curves" not in findings.unread:
            cause = f"unit {quoted(unit['id'])} needs a marginal_cost, or rows in cost_curves"
            findings.flaw(Flaw(cause, "units", index, "marginal_cost"))


def _attach_pairs(
    findings: Findings, units: list[Record], rows: list[Record], field: str, ids: Ids
) -> None:
    if not rows:
        return
    table = schema.UNIT_PAIRS[field]
    key, value = (column.name for column in table.columns[1:])
    own: dict[str, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        own[row["unit"]].append(index)
        if row["unit"] not in ids.ids and "units" not in findings.unread:
            cause = f"unknown unit {quoted(row['unit'])}{ids.hint(row['unit'])}"
            findings.flaw(Flaw(cause, table.name, index, "unit"))
    order = []
    for unit in units:
        if indices := sorted(own.pop(unit["id"], []), key=lambda index: rows[index][key]):
            unit[field] = tuple((rows[index][key], rows[index][value]) for index in indices)
            order += indices
    # The checks count these rows unit by unit.
    place = findings.places[table.name]
    findings.places[table.name] = Place(place.file, [place.rows[index] for index in order])
