"""Read the state that a plan begins in: a table of it, or the plan that came before."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ruc_core.case import Case, Column, Findings, Ids, Kind, Place, Table, quoted, schema, some
from ruc_core.errors import Fault, InputError
from ruc_core.io.daily.given import source_of
from ruc_core.io.native.read_tables import Record, read_records

UNIT_STATE = ("initial_h", "initial_mw", "energy_used_mwh")
_OWNERS = {"initial_mwh": "store", "used": "daily constraint"}
STATE = Table(
    "state",
    "How each unit, store and daily constraint stands just before the first hour.",
    (
        Column(
            "unit",
            Kind.ID,
            "A unit, a store or a daily constraint.",
            required=True,
            aliases=("id", "store", "constraint"),
        ),
        *(column for column in schema.UNITS.columns if column.name in UNIT_STATE),
        *(
            replace(column, aliases=("energy", "energy_mwh", "mwh"))
            for column in schema.STORAGE.columns
            if column.name == "initial_mwh"
        ),
        *(column for column in schema.CONSTRAINTS.columns if column.name == "used"),
    ),
)


def with_state_table(case: Case, given: object, findings: Findings) -> Case:
    """The case, not yet checked, beginning as the table says. `findings` learn each row."""
    source = source_of(
        given,
        STATE.name,
        findings,
        [each.id for kind in (case.units, case.stores, case.constraints) for each in kind],
        case.settings,
    )
    records, file = read_records(source, STATE, {}), source.files[STATE.name]
    findings.raise_faults()
    if not any(record.keys() - {"unit", "initial_mw"} for record in records):
        raise InputError(Fault("needs a row for each unit: unit, initial_h and initial_mw", file))
    findings.notes.append(f"State from {file}.")
    units, stores, rules = _by_element(case, records, findings)
    findings.raise_faults()
    findings.places["constraints"] = _place(file, case.constraints, rules)
    for table, elements, rows in (("units", case.units, units), ("storage", case.stores, stores)):
        findings.places[table] = _place(file, elements, rows)
        if absent := [item.id for item in elements if item.id not in rows]:
            findings.notes.append(f"Not in {file}, so begun as in the case: {some(absent)}.")
    return replace(
        case,
        units=tuple(_begun(unit, units, UNIT_STATE) for unit in case.units),
        stores=tuple(_begun(store, stores, ["initial_mwh"]) for store in case.stores),
        constraints=tuple(_begun(each, rules, ["used"]) for each in case.constraints),
    )


def _place(file: str, elements: Sequence[Any], rows: Mapping[str, Record]) -> Place:
    return Place(file, [rows[item.id]["line"] if item.id in rows else 0 for item in elements])


def _begun(element: Any, rows: Mapping[str, Record], names: Sequence[str]) -> Any:
    row = rows.get(element.id)
    return element if row is None else replace(element, **{name: row.get(name) for name in names})


def _by_element(case: Case, records: list[Record], findings: Findings) -> list[dict[str, Record]]:
    """The rows of the units, the stores and the constraints, by id. Any two may share an id."""
    place = findings.places[STATE.name]
    daily = [constraint for constraint in case.constraints if constraint.per == "day"]
    ids = {
        "unit": Ids([unit.id for unit in case.units]),
        "store": Ids([store.id for store in case.stores]),
        "daily constraint": Ids([constraint.id for constraint in daily]),
    }
    rows: dict[str, dict[str, Record]] = {noun: {} for noun in ids}
    for line, record in zip(place.rows, records, strict=True):
        name = record["unit"]
        found = {noun: id for noun, known in ids.items() if (id := known.find(name)) is not None}
        if not found:
            hint = next(filter(None, (known.hint(name) for known in ids.values())), "")
            findings.fault(f"unknown unit {quoted(name)}{hint}", place.file, line, "unit")
            continue
        noun = _meant(record, list(found), [noun for noun in found if found[noun] in rows[noun]])
        if column := next((c for c in record if _OWNERS.get(c, noun) != noun), None):
            cause = f"{quoted(name)} is a {noun}, not a {_OWNERS[column]}"
            findings.fault(cause, place.file, line, column)
        elif noun == "store" and "initial_mwh" not in record:
            cause = f"{quoted(name)} is a store, and needs its energy"
            findings.fault(cause, place.file, line, "initial_mwh")
        elif noun == "daily constraint" and (column := min(record.keys() & UNIT_STATE, default="")):
            cause = f"{quoted(name)} is a daily constraint, whose total goes in the column used"
            findings.fault(cause, place.file, line, column)
        elif found[noun] in rows[noun]:
            cause = f"{quoted(name)} is also in row {rows[noun][found[noun]]['line']}"
            findings.fault(cause, place.file, line, "unit")
        else:
            rows[noun][found[noun]] = record | {"line": line}
    return list(rows.values())


def _meant(record: Record, nouns: Sequence[str], with_a_row: Sequence[str]) -> str:
    """Which kind of thing a row is about, of the `nouns` that have its id."""
    for column, noun in _OWNERS.items():
        if column in record and noun in nouns:
            return noun
    is_blank = record.keys() == {"unit"}
    if is_blank and "daily constraint" in nouns and with_a_row:
        return "daily constraint"
    return nouns[0]
