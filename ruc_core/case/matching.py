"""What the `element` of a term, or the `provider` of an offer, stands for."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ruc_core.case.case import Case
from ruc_core.case.names import quoted
from ruc_core.case.rules import FUEL_PREFIX
from ruc_core.errors import InputError

# Picks the indices of some values, out of the indices of every value.
_Chooser = Callable[[Mapping[str, list[int]]], list[int]]


class Match(NamedTuple):
    field: str  # of `Case`
    indices: list[int]


def match(case: Case, element: str, fields: Sequence[str]) -> Match:
    """The elements with this id, `*` pattern or `fuel:NAME`. An area stands for its buses."""
    found = matches(case, element, fields)
    if not found:
        *others, last = [*fields, "areas"] if "buses" in fields else fields
        kinds = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"{quoted(element)} matches none of the {kinds}")
    if len(found) > 1:
        raise InputError(
            f"{quoted(element)} matches both {' and '.join(list(found)[:2])}; "
            "give each kind a row, with a name that only it has"
        )
    ((field, indices),) = found.items()
    return Match("buses" if field == "areas" else field, indices)


def matches(case: Case, element: str, fields: Sequence[str]) -> dict[str, list[int]]:
    """What it matches of each kind. An id is taken as it stands before it is tried as a pattern.

    Letter case is ignored only by a pattern that would otherwise match nothing.
    """
    for column, text in ("id", element), ("fuel", fuel_named(element)):
        if found := _having(case, fields, column, partial(_equal_to, text)):
            return found
    for flags in re.DOTALL, re.DOTALL | re.IGNORECASE:
        for column, text in ("fuel", fuel_named(element)), ("id", element):
            if "*" in text:
                pattern = re.compile(_pattern(text), flags)
                if found := _having(case, fields, column, partial(_fitting, pattern)):
                    return found
    return {}


def fuel_named(element: str) -> str:
    """The `NAME` of `fuel:NAME`, or nothing."""
    is_fuel = element.casefold().startswith(FUEL_PREFIX)
    return element[len(FUEL_PREFIX) :].strip() if is_fuel else ""


def _pattern(text: str) -> str:
    """Only `*` is special. Each part is found at its first place, so a match never backtracks."""
    first, *middle, last = map(re.escape, text.split("*"))
    return first + "".join(f"(?>.*?{part})" for part in middle if part) + f".*{last}"


def _equal_to(text: str, indices: Mapping[str, list[int]]) -> list[int]:
    return list(indices.get(text, ()))


def _fitting(pattern: re.Pattern[str], indices: Mapping[str, list[int]]) -> list[int]:
    return sorted(at for value in filter(pattern.fullmatch, indices) for at in indices[value])


def _having(
    case: Case, fields: Sequence[str], column: str, choose: _Chooser
) -> dict[str, list[int]]:
    found = {field: choose(case.indices_by(field, column)) for field in fields}
    if "buses" in fields and column == "id":
        in_areas = choose(case.indices_by("buses", "area"))
        if not set(in_areas) <= set(found["buses"]):  # or else both readings are the same
            found["areas"] = in_areas
    return {field: indices for field, indices in found.items() if indices}
