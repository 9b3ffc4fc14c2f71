"""What the `element` of a term, or the `provider` of an offer, stands for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ruc_core.case.case import Case
from ruc_core.case.names import quoted
from ruc_core.errors import InputError
from ruc_core.text import listing

FUEL_PREFIX = "fuel:"
# The fields of `Case` whose elements have each quantity.
QUANTITIES = {
    "mw": ("units", "farms", "plants", "stores"),
    "flow": ("lines", "links"),
    "load": ("buses",),
    "on": ("units",),
    "start": ("units",),
    "stop": ("units",),
    "co2": ("units",),
}
PROVIDERS = ("units", "stores")


class Match(NamedTuple):
    field: str  # of `Case`
    indices: list[int]


def match(case: Case, element: str, fields: Sequence[str]) -> Match:
    """The elements with this id, `*` pattern or `fuel:NAME`. An area stands for its buses.

    An id is taken as it stands before it is tried as a pattern.
    """
    found = _having(case, fields, re.escape(element))
    if not found and element.startswith(FUEL_PREFIX):
        found = _having(case, fields, _pattern(element.removeprefix(FUEL_PREFIX).strip()), "fuel")
    if not found:
        found = _having(case, fields, _pattern(element))
    if not found:
        raise InputError(f"{quoted(element)} matches none of the {listing(fields, 5)}")
    if len(found) > 1:
        raise InputError(
            f"{quoted(element)} matches both {' and '.join(list(found)[:2])}; "
            "give each kind a row, with a name that only it has"
        )
    ((field, indices),) = found.items()
    return Match("buses" if field == "areas" else field, indices)


def _pattern(text: str) -> str:
    """Only `*` is special. Each part is found at its first place, so a match never backtracks."""
    first, *rest = map(re.escape, text.split("*"))
    if not rest:
        return first
    return first + "".join(f"(?>.*?{part})" for part in rest[:-1]) + f".*{rest[-1]}"


def _having(
    case: Case, fields: Sequence[str], pattern: str, column: str = "id"
) -> dict[str, list[int]]:
    fits = re.compile(pattern, re.DOTALL).fullmatch

    def among(field: str, name: str) -> list[int]:
        values = [getattr(item, name, "") for item in getattr(case, field)]
        return [at for at, value in enumerate(values) if value and fits(value)]

    found = {field: among(field, column) for field in fields}
    if "buses" in fields and column == "id":
        in_areas = among("buses", "area")
        if not set(in_areas) <= set(found["buses"]):  # or else both readings are the same
            found["areas"] = in_areas
    return {field: indices for field, indices in found.items() if indices}
