"""Give each unit its rows of the other tables, and the ramps that one column states."""

from collections import defaultdict
from collections.abc import Mapping

from ruc_core.case import Findings, Flaw, Ids, Place, quoted, schema
from ruc_core.io.native.read_tables import Record

_RUNNING_COSTS = {"marginal_cost", "fuel_per_mwh", "fuel_per_h"}


def complete_units(findings: Findings, records: Mapping[str, list[Record]], ids: Ids) -> None:
    units = records["units"]
    for table in schema.COST_CURVES, schema.STARTUP_COSTS:
        for index, row in enumerate(records[table.name]):
            if row["unit"] not in ids.ids and "units" not in findings.unread:
                cause = f"unknown unit {quoted(row['unit'])}{ids.hint(row['unit'])}"
                findings.flaw(Flaw(cause, table.name, index, "unit"))
    _require_curve_values(findings, records["cost_curves"])
    for field, pairs in schema.UNIT_PAIRS.items():
        _attach_pairs(findings, units, records[pairs.table.name], field)
    with_rows = {row["unit"] for row in records["cost_curves"]}
    for index, unit in enumerate(units):
        if (ramp := unit.pop("ramp_mw_per_h", None)) is not None:
            if ramp < 0:
                cause = f"unit {quoted(unit['id'])}: must be at least 0, not {ramp:g}"
                findings.flaw(Flaw(cause, "units", index, "ramp_mw_per_h"))
            unit.setdefault("ramp_up_mw_per_h", abs(ramp))
            unit.setdefault("ramp_down_mw_per_h", abs(ramp))
        is_priced = unit["id"] in with_rows or not _RUNNING_COSTS.isdisjoint(unit)
        if not is_priced and "cost_curves" not in findings.unread:
            cause = "needs a marginal_cost, or rows in cost_curves, or a fuel_per_mwh"
            findings.flaw(
                Flaw(f"unit {quoted(unit['id'])} {cause}", "units", index, "marginal_cost")
            )


def _require_curve_values(findings: Findings, rows: list[Record]) -> None:
    """A unit whose curve is only of fuel is told of that column."""
    with_fuel = {row["unit"] for row in rows if "fuel_per_h" in row}
    for index, row in enumerate(rows):
        if "cost_per_h" not in row and "fuel_per_h" not in row:
            column = "fuel_per_h" if row["unit"] in with_fuel else "cost_per_h"
            findings.flaw(Flaw("is blank, and needs a value", "cost_curves", index, column))


def _attach_pairs(findings: Findings, units: list[Record], rows: list[Record], field: str) -> None:
    if not rows:
        return
    pairs = schema.UNIT_PAIRS[field]
    key, value = pairs.key.name, pairs.value.name
    own: dict[str, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        if value in row:
            own[row["unit"]].append(index)
    order = []
    for unit in units:
        if indices := sorted(own.pop(unit["id"], []), key=lambda index: rows[index][key]):
            unit[field] = tuple((rows[index][key], rows[index][value]) for index in indices)
            order += indices
    # The checks count these rows unit by unit.
    place = findings.places[pairs.table.name]
    findings.places[field] = Place(place.file, [place.rows[index] for index in order])
