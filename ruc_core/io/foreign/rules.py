"""Reserves and constraints with what changes them by the hour, added to a case."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case, Constraint, Offer, ReserveProduct, Term, Unit, limits
from ruc_core.io.foreign.profiles import hourly_table
from ruc_core.io.foreign.report import Report
from ruc_core.io.foreign.simplify import varies

HELD_OFFLINE = (
    "A reserve for idle units may be held by running ones too. An idle unit holds it only if it "
    "is quick to start and has rested, and up to its start-up limit"
)


@dataclass(frozen=True, eq=False)
class HourlyReserve:
    """Only those who make an offer may hold it."""

    product: ReserveProduct
    need_mw: Floats
    offers: Sequence[Offer]


@dataclass(frozen=True, eq=False)
class HourlyConstraint:
    """Bounds on a sum of MW, with the weights by id. A bound is infinite where there is none."""

    id: str
    least: Floats  # [hour], or one value for all
    most: Floats
    description: str
    per: str = "step"
    generators: Mapping[str, float] = field(default_factory=dict)
    stores: Mapping[str, float] = field(default_factory=dict)
    lines: Mapping[str, float] = field(default_factory=dict)


def reserve_id(name: str) -> str:
    """A semicolon would split the name in another reserve's `includes`."""
    return name.replace(";", ",")


def with_rules(
    case: Case,
    reserves: Sequence[HourlyReserve],
    constraints: Sequence[HourlyConstraint],
    report: Report,
) -> Case:
    constraints = [each for each in constraints if _limits_something(each, report)]
    too_many = "A case holds up to {:,} {}, so these are left out"
    for reserve in reserves[limits.MAX_RESERVES :]:
        report.approximate(too_many.format(limits.MAX_RESERVES, "reserves"), reserve.product.id)
    for each in constraints[limits.MAX_CONSTRAINTS :]:
        report.approximate(too_many.format(limits.MAX_CONSTRAINTS, "constraints"), each.id)
    case = _with_reserves(case, reserves[: limits.MAX_RESERVES])
    named = {offer.provider for offer in case.reserve_offers}
    named.update(name for c in constraints for name in (*c.generators, *c.stores, *c.lines))
    renamed = _told_apart(case, named, report)
    store_id = {old.id: new.id for old, new in zip(case.stores, renamed.stores, strict=True)}
    return _with_constraints(renamed, constraints[: limits.MAX_CONSTRAINTS], store_id)


def _with_reserves(case: Case, reserves: Sequence[HourlyReserve]) -> Case:
    ids = {each.product.id for each in reserves}
    products = tuple(
        replace(
            each.product,
            mw=float(each.need_mw.max()),
            includes=";".join(name for name in each.product.included if name in ids),
        )
        for each in reserves
    )
    needs = [each.need_mw if varies(each.need_mw) else None for each in reserves]
    offers = closed_offers(products, [o for each in reserves for o in each.offers], case.units)
    return replace(
        case,
        reserves=products,
        reserve_offers=offers,
        series=replace(case.series, reserve_need_mw=hourly_table(needs, len(case.series))),
    )


def closed_offers(
    products: Sequence[ReserveProduct], offers: Sequence[Offer], units: Sequence[Unit]
) -> tuple[Offer, ...]:
    """Anyone may hold a reserve that has no offers, so each such one gets an offer of nothing."""
    offered = {offer.reserve for offer in offers}
    unoffered = [product.id for product in products if product.id not in offered]
    return (*offers, *(Offer(name, unit.id, 0.0) for name in unoffered for unit in units[:1]))


def _with_constraints(
    case: Case, constraints: Sequence[HourlyConstraint], store_id: Mapping[str, str]
) -> Case:
    """The table has each bound at its loosest, and the series have the hours that are tighter."""
    rows, terms, least, most, seen = [], [], [], [], Counter[str]()
    for each in constraints:
        seen[each.id] += 1
        name = each.id if seen[each.id] == 1 else f"{each.id} #{seen[each.id]}"
        low, high = float(each.least.min()), float(each.most.max())
        rows.append(Constraint(name, low, high, each.per, each.description))
        least.append(_where_tighter(each.least, low))
        most.append(_where_tighter(each.most, high))
        stores = {store_id.get(store, store): weight for store, weight in each.stores.items()}
        for quantity, weights in ("mw", each.generators), ("mw", stores), ("flow", each.lines):
            terms += [Term(name, item, quantity, w) for item, w in weights.items() if w]
    series = replace(
        case.series,
        constraint_min=hourly_table(least, len(case.series)),
        constraint_max=hourly_table(most, len(case.series)),
    )
    return replace(case, constraints=tuple(rows), constraint_terms=tuple(terms), series=series)


def _where_tighter(bound: Floats, loosest: float) -> Floats | None:
    return np.where(bound == loosest, math.nan, bound) if varies(bound) else None


def _limits_something(constraint: HourlyConstraint, report: Report) -> bool:
    weights = constraint.generators, constraint.stores, constraint.lines
    has_terms = any(any(each.values()) for each in weights)
    has_bounds = np.isfinite(constraint.least).any() or np.isfinite(constraint.most).any()
    if has_terms and has_bounds:
        return True
    if constraint.least.max() > 0 or constraint.most.min() < 0:
        report.approximate("Constraints that nothing can meet are left out", constraint.id)
    else:
        report.note("Constraints that limit nothing are left out", constraint.id)
    return False


def _told_apart(case: Case, named: set[str], report: Report) -> Case:
    """A rule names an element by its id alone, which another kind of element may have too."""
    generators = {item.id for kind in (case.units, case.farms, case.plants) for item in kind}
    changed = {}
    for table, noun, others in (
        ("stores", "store", generators),
        ("links", "link", {line.id for line in case.lines}),
    ):
        shared, items = named & others, list(getattr(case, table))
        for at, item in enumerate(items):
            if item.id in shared:
                items[at] = replace(item, id=f"{item.id} ({noun})")
                report.note("Renamed, so that a rule can tell it from its namesake", items[at].id)
        changed[table] = tuple(items)
    return replace(case, stores=changed["stores"], links=changed["links"])
