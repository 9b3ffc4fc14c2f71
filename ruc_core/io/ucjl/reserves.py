"""The reserves of a UnitCommitment.jl instance.

That package's reserves use up ramp, as only our spinning reserve can. So they become that one if
the same units may hold them all, and are otherwise reserves of their own.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Offer, ReserveProduct, quoted
from ruc_core.io.foreign.record import Record, as_states, read_each
from ruc_core.io.foreign.report import Refusal, check_count
from ruc_core.io.foreign.rules import HELD_OFFLINE, HourlyReserve, reserve_id
from ruc_core.io.foreign.steps import Steps

Penalty = Callable[[Record, str, float, bool], float]

_ELIGIBILITY = "Reserve eligibility"


@dataclass(frozen=True, eq=False)
class _Product:
    name: str
    is_spinning: bool
    amount_mw: Floats
    parent: str  # towards which it counts too


@dataclass(frozen=True)
class Holding:
    """What a unit may hold."""

    while_on: bool
    while_off: bool = False


class Reserves:
    """It gathers the offers as the units are read. Before version 0.3 there is one, unnamed."""

    def __init__(self, root: Record, parameters: Record, steps: Steps, penalty: Penalty) -> None:
        self._steps, self._report = steps, steps.report
        section = root.section("Reserves")
        check_count(len(section), "constraints")
        parameters.ignore("Flexiramp penalty ($/MW)")  # such a reserve is reported by itself
        before_0_3 = not all(isinstance(product, dict) for product in section.values())
        unnamed = Record(section if before_0_3 else {})
        self._unnamed_mw = steps.hourly(unnamed, "Spinning (MW)", 0.0)
        penalty(parameters, "Reserve shortfall penalty ($/MW)", -1.0, bool(self._unnamed_mw.any()))
        unnamed.left_out(self._report, "Up-flexiramp (MW)", "Down-flexiramp (MW)")
        unnamed.note_unread(self._report)
        named = {} if before_0_3 else section
        listed = read_each(named, "reserve", partial(self._product, penalty), self._report)
        self._listed = {product.name: product for product in listed}
        self._ancestors = {product.name: list(self._above(product)) for product in listed}
        self._products = {
            name: product
            for name, product in self._listed.items()
            if any(self._listed[each].amount_mw.any() for each in (name, *self._ancestors[name]))
        }
        self._offers = defaultdict[str, list[Offer]](list)
        self.are_one = all(product.is_spinning for product in self._products.values()) and all(
            self._eligible(generator) in (set(), self._products.keys())
            for generator in root.section("Generators").values()
        )

    def _product(self, penalty: Penalty, record: Record) -> _Product | None:
        kind, parent = record.text("Type").lower(), record.text("Parent", "")
        amount_mw = self._steps.hourly(record, "Amount (MW)")
        is_known = kind in ("spinning", "non-spinning")
        penalty(record, "Shortfall penalty ($/MW)", -1.0, is_known and bool(amount_mw.any()))
        if amount_mw.any() and not is_known:
            self._report.approximate(f"Reserves of type {quoted(kind)} are left out", record.name)
        return _Product(record.name, kind == "spinning", amount_mw, parent) if is_known else None

    def _above(self, product: _Product) -> Iterator[str]:
        name, seen = product.name, {product.name}
        while parent := self._listed.get(product.parent):
            if parent.name in seen:
                raise Refusal(f'reserve {name}: its chain of "Parent" runs in a circle')
            seen.add(parent.name)
            yield (product := parent).name

    def _eligible(self, generator: object) -> set[str]:
        """A generator that is wrongly written is refused when it is read."""
        listed = generator.get(_ELIGIBILITY) if isinstance(generator, dict) else None
        names = listed if isinstance(listed, list) else []
        return {str(name).strip() for name in names} & self._products.keys()

    @property
    def any(self) -> bool:
        return bool(self._products or self._unnamed_mw.any())

    def add_unit(self, record: Record) -> Holding:
        eligible = self._eligible({_ELIGIBILITY: record.items(_ELIGIBILITY, [])})
        idle_mw = record.number("Non-spinning reserve capacity (MW)", 0.0)
        record.ignore("Provides flexible capacity?")  # such a reserve is reported by itself
        key = "Provides spinning reserves?"
        provides = as_states(record.raw(key, True), key, self._steps.count) != 0
        if not self._products:
            if self.any and provides.any() and not provides.all():
                what = f'"{key}" holds only in some steps, so it is read as false'
                self._report.approximate(what, record.name)
            return Holding(bool(provides.all()))
        spinning = {name for name in eligible if self._products[name].is_spinning}
        offline = eligible - spinning if idle_mw > 0 else set()
        for name in spinning | offline:
            most_mw = math.inf if name in spinning else idle_mw
            self._offers[name].append(Offer(reserve_id(name), record.name, most_mw))
        return Holding(bool(spinning), bool(offline))

    @property
    def spinning_mw(self) -> Floats:
        """What they come to, if they are one."""
        if not (self.are_one and self._products):
            return self._unnamed_mw
        if len(self._products) > 1:
            what = "Reserves that the same units hold are one spinning reserve"
            self._report.note(what, *sorted(self._products))
        # A parent needs its own amount or all that its children need, whichever is more.
        below_mw = defaultdict[str, Floats](lambda: np.zeros(self._steps.hours))
        for name in sorted(self._products, key=lambda name: -len(self._ancestors[name])):
            parent = next((each for each in self._ancestors[name] if each in self._products), "")
            below_mw[parent] += np.maximum(self._products[name].amount_mw, below_mw[name])
        return below_mw[""]

    def products(self) -> list[HourlyReserve]:
        """None, if they are one."""
        reserves = []
        for name, product in ({} if self.are_one else self._products).items():
            below = [other for other in self._products if name in self._ancestors[other]]
            is_offline = not product.is_spinning and name in self._offers
            if is_offline:
                self._report.approximate(HELD_OFFLINE, name)
            own = ReserveProduct(
                reserve_id(name), includes=";".join(map(reserve_id, below)), offline=is_offline
            )
            reserves.append(HourlyReserve(own, product.amount_mw, self._offers.get(name, ())))
        return reserves
