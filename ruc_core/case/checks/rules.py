"""Whether the fuels, constraints and reserves name what exists, and have one clear meaning."""

from collections.abc import Iterator, Sequence

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import limits, schema
from ruc_core.case.case import Case
from ruc_core.case.checks.series import MOST_CELLS, when
from ruc_core.case.curves import Curves
from ruc_core.case.findings import Flaw
from ruc_core.case.matching import Match, fuel_named, match, matches
from ruc_core.case.names import Ids, quoted, some
from ruc_core.case.rules import PROVIDERS, QUANTITIES, Constraint, ReserveProduct
from ruc_core.errors import InputError

_NOUNS = {table.field: table.noun for table in schema.ELEMENT_TABLES} | {"areas": "area"}


def rule_flaws(case: Case, unread: set[str], has_series: bool) -> Iterator[Flaw]:
    """`has_series` is false where the series cannot be relied on."""
    if "fuels" not in unread:
        yield from _fuel_flaws(case)
    yield from _reserve_flaws(case)
    for index, constraint in enumerate(case.constraints):
        for column, cause in _constraint_problems(case, index, unread, has_series):
            yield Flaw(f"constraint {quoted(constraint.id)} {cause}", "constraints", index, column)
    if has_series:
        yield from _crossed_bound_flaws(case)
    if any(table.name in unread for table in schema.ELEMENT_TABLES):
        return  # a name may be of something that could not be read
    named = {
        "constraint_terms": {term.element for term in case.constraint_terms},
        "reserve_offers": {offer.provider for offer in case.reserve_offers},
    }
    for table, names in named.items():
        if sum("*" in name for name in names) > limits.MAX_PATTERNS:
            yield Flaw(limits.too_many("different patterns", limits.MAX_PATTERNS), table)
            return
    finder = _Finder(case)
    yield from _term_flaws(case, finder, has_series)
    yield from _offer_flaws(case, finder)


class _Finder:
    """Matches each name once, and adds advice to a refusal."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._found: dict[tuple[str, Sequence[str]], Match | str] = {}
        self._ids: dict[tuple[str, Sequence[str]], Ids] = {}

    def find(self, name: str, fields: Sequence[str]) -> Match | str:
        """The match, or why there is none."""
        if (name, fields) not in self._found:
            try:
                self._found[name, fields] = match(self._case, name, fields)
            except InputError as error:
                self._found[name, fields] = f"{error}{self._advice(name, fields)}"
        return self._found[name, fields]

    def _advice(self, name: str, fields: Sequence[str]) -> str:
        case = self._case
        if matches(case, name, fields):
            return ""
        if other := matches(case, name, [table.field for table in schema.ELEMENT_TABLES]):
            return f"; it names a {_NOUNS[next(iter(other))]}"
        column = "fuel" if fuel_named(name) else "id"
        if (column, fields) not in self._ids:
            known = [value for field in fields for value in case.indices_by(field, column)]
            areas = case.indices_by("buses", "area") if "buses" in fields else ()
            self._ids[column, fields] = Ids([*known, *areas])
        if column == "id" and name in case.indices_by("units", "fuel"):
            return f"; for the units of that fuel, write {quoted(f'fuel:{name}')}"
        return self._ids[column, fields].hint(fuel_named(name) or name)


def _fuel_flaws(case: Case) -> Iterator[Flaw]:
    fuels = Ids([fuel.id for fuel in case.fuels])
    for index, unit in enumerate(case.units):
        if unit.burns_fuel and unit.fuel not in fuels.ids:
            cause = f"{quoted(unit.fuel)}, which has no row in fuels{fuels.hint(unit.fuel)}"
            cause = cause if unit.fuel else "fuel, so it needs to name a row of fuels here"
            yield Flaw(f"unit {quoted(unit.id)} burns {cause}", "units", index, "fuel")


def _constraint_problems(
    case: Case, index: int, unread: set[str], has_series: bool
) -> Iterator[tuple[str, str]]:
    constraint = case.constraints[index]
    has_terms = constraint.id in case.indices_by("constraint_terms", "constraint")
    if constraint.id and not has_terms and "constraint_terms" not in unread:
        yield "id", "has no rows in constraint_terms, so there is nothing to add up"
    if constraint.min > constraint.max:
        yield "min", f"has min {constraint.min:g} above max {constraint.max:g}"
    # A plan's own hours may all lie outside those in which the constraint applies.
    if has_series and not case.settings.horizon_h and np.isinf(_bounds(case, index)).all():
        yield "max", "has no bound; give it a min, a max or both"
    if constraint.used is not None and constraint.per == "step":
        yield "used", "holds in each step, so it has no running total; leave this blank"


def _bounds(case: Case, index: int) -> Floats:
    """[min or max, row]. One row stands for all if neither changes."""
    constraint, series = case.constraints[index], case.series
    sides = [
        np.array([own])
        if table is None
        else np.where(np.isnan(table[:, index]), own, table[:, index])
        for own, table in (
            (constraint.min, series.constraint_min),
            (constraint.max, series.constraint_max),
        )
    ]
    return np.array(np.broadcast_arrays(*sides))


def _crossed_bound_flaws(case: Case) -> Iterator[Flaw]:
    given_min = case.series.constraint_min
    for index, constraint in enumerate(case.constraints):
        least, most = _bounds(case, index)
        if constraint.min > constraint.max:
            continue  # which has been said
        for row in np.flatnonzero(least > most)[:MOST_CELLS].tolist():
            has_min = given_min is not None and not np.isnan(given_min[row, index])
            cause = f"{when(case, row)}: min {least[row]:g} is above max {most[row]:g}"
            yield Flaw(cause, "constraint_min" if has_min else "constraint_max", row, constraint.id)


def _term_flaws(case: Case, finder: _Finder, has_series: bool) -> Iterator[Flaw]:
    constraints = {constraint.id: constraint for constraint in case.constraints}
    co2_terms: dict[str, dict[int, list[int]]] = {}
    for index, term in enumerate(case.constraint_terms):
        if not term.element or term.quantity not in QUANTITIES:
            continue
        name = f"constraint {quoted(term.constraint)}"
        found = finder.find(term.element, QUANTITIES[term.quantity])
        if isinstance(found, str):
            cause = f"{name}, quantity {term.quantity}: {found}"
            yield Flaw(cause, "constraint_terms", index, "element")
        elif (
            constraints.get(term.constraint, Constraint("")).per == "day" and found.field != "units"
        ):
            cause = f"{name} is per day, so it may name only units, not {found.field}"
            yield Flaw(cause, "constraint_terms", index, "element")
        elif term.quantity == "co2":
            co2_terms.setdefault(term.constraint, {})[index] = found.indices
    for at, constraint in enumerate(case.constraints):
        if has_series and constraint.id in co2_terms:
            yield from _co2_flaws(case, at, co2_terms[constraint.id])


def _co2_flaws(case: Case, at: int, units_by_term: dict[int, list[int]]) -> Iterator[Flaw]:
    """A convex curve can be held down by linear rows, but not up."""
    name = f"constraint {quoted(case.constraints[at].id)}"
    weights = np.zeros(len(case.units))
    for index, units in units_by_term.items():
        weights[units] += case.constraint_terms[index].weight
    has_min, has_max = (np.isfinite(side).any() for side in _bounds(case, at))
    held_up = ((weights > 0) & has_min) | ((weights < 0) & has_max)
    held_up &= (case.co2_per_fuel > 0) & [len(unit.fuel_curve) > 2 for unit in case.units]
    for index, units in units_by_term.items():
        curved = [case.units[unit] for unit in units if held_up[unit]]
        with np.errstate(all="ignore"):
            bends = Curves(curved).fuel_bends
        if bent := [unit.id for unit, does in zip(curved, bends, strict=True) if does]:
            cause = (
                f"{name} would put a floor under the co2 of {some(bent)}, whose fuel curve bends. "
                "That can only be capped: use a positive weight, with a max and no min"
            )
            yield Flaw(cause, "constraint_terms", index, "weight")


def _reserve_flaws(case: Case) -> Iterator[Flaw]:
    reserves = {reserve.id: reserve for reserve in case.reserves}
    for index, reserve in enumerate(case.reserves):
        for column, cause in _reserve_problems(reserve, reserves):
            yield Flaw(f"reserve {quoted(reserve.id)} {cause}", "reserves", index, column)


def _reserve_problems(
    reserve: ReserveProduct, reserves: dict[str, ReserveProduct]
) -> Iterator[tuple[str, str]]:
    if reserve.direction == "down":
        for column in ("largest_pct", "offline", "deliverable"):
            if getattr(reserve, column):
                yield column, f"is downward, and {column} is only for upward ones; leave it blank"
    elif reserve.deliverable and reserve.largest_pct != 100:
        cause = "is deliverable, which means replacing a whole infeed, so largest_pct must be 100"
        yield "largest_pct", f"{cause}, not {reserve.largest_pct:g}"
    ids = Ids(reserves)
    for name in dict.fromkeys(reserve.included):
        if name == reserve.id:
            yield "includes", "includes itself; name only the other reserves"
        elif name not in reserves:
            hint = ids.hint(name) or "; put semicolons between the ids of reserves"
            yield "includes", f"includes the unknown reserve {quoted(name)}{hint}"
        elif {reserve.direction, reserves[name].direction} == {"up", "down"}:
            yield "includes", f"cannot include {quoted(name)}, which is in the other direction"


def _offer_flaws(case: Case, finder: _Finder) -> Iterator[Flaw]:
    """A provider may have one offer by its id, and one by a pattern, which the first overrides."""
    offered: dict[tuple[str, bool, str], dict[int, str]] = {}
    for index, offer in enumerate(case.reserve_offers):
        if not offer.provider:
            continue
        name, found = f"reserve {quoted(offer.reserve)}", finder.find(offer.provider, PROVIDERS)
        if isinstance(found, str):
            yield Flaw(f"{name}: {found}", "reserve_offers", index, "provider")
            continue
        by_id = offer.provider in case.indices_by(found.field, "id")
        earlier = offered.setdefault((offer.reserve, by_id, found.field), {})
        if (twice := next((at for at in found.indices if at in earlier), None)) is None:
            earlier.update(dict.fromkeys(found.indices, offer.provider))
            continue
        cause = f"{quoted(offer.provider)} is listed twice"
        if earlier[twice] != offer.provider:
            provider = getattr(case, found.field)[twice].id
            cause = (
                f"{quoted(offer.provider)} and {quoted(earlier[twice])} both match "
                f"{quoted(provider)}; only an offer by id may override another"
            )
        yield Flaw(f"{name}: {cause}", "reserve_offers", index, "provider")
