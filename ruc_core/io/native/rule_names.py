"""Spell the names in fuels, constraints and reserves as the tables that define them do.

Letter case and spacing then matter as little there as in any other reference to an id.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from ruc_core.case import FUEL_PREFIX, PROVIDERS, QUANTITIES, Ids, fuel_named, schema
from ruc_core.io.native.read_tables import Record

_TABLE_OF = {table.field: table.name for table in schema.ELEMENT_TABLES}


def spell_as_defined(records: Mapping[str, list[Record]], ids: Mapping[str, Ids]) -> None:
    for unit in records["units"]:
        if "fuel" in unit:
            unit["fuel"] = ids["fuels"].find(unit["fuel"]) or unit["fuel"]
    fuels = Ids({row["fuel"] for row in (*records["units"], *records["plants"]) if "fuel" in row})

    @cache
    def ids_of(fields: Sequence[str]) -> Ids:
        tables = [_TABLE_OF[field] for field in fields]
        tables += ["areas"] if "buses" in fields else []
        return Ids([name for table in tables for name in ids[table].ids])

    def spelt(name: str, fields: Sequence[str]) -> str:
        fuel = fuels.find(fuel_named(name))
        return ids_of(fields).find(name) or (FUEL_PREFIX + fuel if fuel else name)

    for term in records["constraint_terms"]:
        term["element"] = spelt(term["element"], QUANTITIES.get(term["quantity"], ()))
    for offer in records["reserve_offers"]:
        offer["provider"] = spelt(offer["provider"], PROVIDERS)
    for reserve in records["reserves"]:
        if "includes" in reserve:
            reserve["includes"] = _included(reserve["includes"], ids["reserves"])


def _included(text: str, reserves: Ids) -> str:
    """Commas part the names too, unless the text between semicolons is itself an id."""
    names = []
    for part in filter(None, map(str.strip, re.split("[;\n]", text))):
        listed = [reserves.find(name.strip()) for name in part.split(",") if name.strip()]
        if whole := reserves.find(part):
            names.append(whole)
        else:
            names += [name for name in listed if name] if all(listed) else [part]
    as_given = [name.strip() for name in text.split(";") if name.strip()]
    return text if names == as_given else "; ".join(names)
