"""What an edit of ids does to the rules, which name things more loosely than other tables do."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ruc_core.case import FUEL_PREFIX, PROVIDERS, QUANTITIES, Case, Layout, fuel_named, match, some

# By the field of `Case`, the new id of each element that was given one.
NewIds = Mapping[str, Mapping[str, str]]
Row = Mapping[str, Any]


def with_new_ids(
    tables: Mapping[str, Layout], new_ids: NewIds, is_typed: Callable[[Any], bool]
) -> dict[str, Layout]:
    """The tables with those ids in their rules. A cell that was typed already has the new one."""
    fuels, reserves = new_ids.get("fuels", {}), new_ids.get("reserves", {})

    def fuel(row: Row) -> str:
        return str(fuels.get(row["fuel"], row["fuel"]))

    def element(row: Row) -> str:
        return _renamed(row["element"], QUANTITIES.get(row["quantity"], ()), new_ids)

    def provider(row: Row) -> str:
        return _renamed(row["provider"], PROVIDERS, new_ids)

    def included(row: Row) -> str:
        old = [name.strip() for name in row["includes"].split(";")]
        new = [reserves.get(name, name) for name in old]
        return str(row["includes"]) if new == old else "; ".join(new)

    changed = dict(tables)
    for name, column, follow in (
        ("units", "fuel", fuel),
        ("plants", "fuel", fuel),
        ("constraint_terms", "element", element),
        ("reserve_offers", "provider", provider),
        ("reserves", "includes", included),
    ):
        if name in tables and column in (header := tables[name].header):
            columns = dict(zip(header, tables[name].columns, strict=True))
            rows = [dict(zip(header, r, strict=True)) for r in zip(*columns.values(), strict=True)]
            columns[column] = [
                follow(row) if row[column] and not is_typed(row[column]) else row[column]
                for row in rows
            ]
            changed[name] = replace(tables[name], columns=tuple(columns.values()))
    return changed


def pattern_notes(before: Case, after: Case, new_ids: NewIds) -> Iterator[str]:
    """A new id or fuel can move a unit into a pattern or out of it, which no cell would show."""
    still_used = set(_names_in_rules(after))
    for table, rule, name, fields in dict.fromkeys(_names_in_rules(before)):
        rule, pattern = new_ids.get(table, {}).get(rule, rule), _renamed(name, fields, new_ids)
        if (table, rule, pattern, fields) not in still_used:
            continue
        (field, old), (_, new) = _matched(before, name, fields), _matched(after, pattern, fields)
        old = {new_ids.get(field, {}).get(id, id) for id in old}
        where = f"In {table.removesuffix('s')} {rule}, {pattern}"
        if lost := (old - new) & after.indices_by(field, "id").keys():
            yield f"{where} no longer covers {some(sorted(lost))}."
        if gained := new - old:
            yield f"{where} now covers {some(sorted(gained))} too."


def _renamed(name: str, fields: Sequence[str], new_ids: NewIds) -> str:
    for field in fields:
        if name in new_ids.get(field, ()):
            return new_ids[field][name]
    new_fuel = new_ids.get("fuels", {}).get(fuel_named(name))
    return FUEL_PREFIX + new_fuel if new_fuel else name


def _names_in_rules(case: Case) -> Iterator[tuple[str, str, str, Sequence[str]]]:
    """The rule's table and id, the name, and the kinds of element that it may stand for."""
    for term in case.constraint_terms:
        yield "constraints", term.constraint, term.element, QUANTITIES[term.quantity]
    for offer in case.reserve_offers:
        yield "reserves", offer.reserve, offer.provider, PROVIDERS


def _matched(case: Case, name: str, fields: Sequence[str]) -> tuple[str, set[str]]:
    field, indices = match(case, name, fields)
    return field, {getattr(case, field)[at].id for at in indices}
