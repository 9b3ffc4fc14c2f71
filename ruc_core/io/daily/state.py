"""Read the state that a plan begins in: a table of it, or the plan that came before."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ruc_core.case import Case, Column, Findings, Ids, Kind, Place, Table, quoted, schema, some
from ruc_core.errors import Fault, InputError
from ruc_core.io.daily.given import source_of
from ruc_core.io.native.read_tables import Record, read_records

UNIT_STATE = ("initial_h", "initial_mw", "energy_used_mwh")
STATE = Table(
    "state",
    "How each unit and store stands just before the first hour.",
    (
        Column("unit", Kind.ID, "A unit or a store.", required=True, aliases=("id", "store")),
        *(column for column in schema.UNITS.columns if column.name in UNIT_STATE),
        *(
            replace(column, aliases=("energy", "energy_mwh", "mwh"))
            for column in schema.STORAGE.columns
            if column.name == "initial_mwh"
        ),
    ),
)


def with_state_table(case: Case, given: object, findings: Findings) -> Case:
    """The case, not yet checked, beginning as the table says. `findings` learn each row."""
    source = source_of(
        given,
        STATE.name,
        findings,
        [each.id for kind in (case.units, case.stores) for each in kind],
        case.settings,
    )
    records, file = read_records(source, STATE, {}), source.files[STATE.name]
    findings.raise_faults()
    if not any(record.keys() - {"unit", "initial_mw"} for record in records):
        raise InputError(Fault("needs a row for each unit: unit, initial_h and initial_mw", file))
    findings.notes.append(f"State from {file}.")
    units, stores = _by_element(case, records, findings)
    findings.raise_faults()
    for table, elements, rows in (("units", case.units, units), ("storage", case.stores, stores)):
        lines = [rows[item.id]["line"] if item.id in rows else 0 for item in elements]
        findings.places[table] = Place(file, lines)
        if absent := [item.id for item in elements if item.id not in rows]:
            findings.notes.append(f"Not in {file}, so begun as in the case: {some(absent)}.")
    return replace(
        case,
        units=tuple(_begun(unit, units, UNIT_STATE) for unit in case.units),
        stores=tuple(_begun(store, stores, ["initial_mwh"]) for store in case.stores),
    )


def _begun(element: Any, rows: Mapping[str, Record], names: Sequence[str]) -> Any:
    row = rows.get(element.id)
    return element if row is None else replace(element, **{name: row.get(name) for name in names})


def _by_element(
    case: Case, records: list[Record], findings: Findings
) -> tuple[dict[str, Record], dict[str, Record]]:
    place = findings.places[STATE.name]
    unit_ids, store_ids = Ids([u.id for u in case.units]), Ids([s.id for s in case.stores])
    units: dict[str, Record] = {}
    stores: dict[str, Record] = {}
    for line, record in zip(place.rows, records, strict=True):
        name, has_energy = record["unit"], "initial_mwh" in record
        unit, store = unit_ids.find(name), store_ids.find(name)
        is_store = store is not None and (has_energy or unit is None)
        rows, found = (stores, store) if is_store else (units, unit)
        if found is None:
            cause = f"unknown unit {quoted(name)}{unit_ids.hint(name) or store_ids.hint(name)}"
            findings.fault(cause, place.file, line, "unit")
        elif is_store != has_energy:
            cause = "is a store, and needs its energy" if is_store else "is a unit, not a store"
            findings.fault(f"{quoted(name)} {cause}", place.file, line, "initial_mwh")
        elif found in rows:
            cause = f"{quoted(name)} is also in row {rows[found]['line']}"
            findings.fault(cause, place.file, line, "unit")
        else:
            rows[found] = record | {"line": line}
    return units, stores
