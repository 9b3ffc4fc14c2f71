"""The one list of a problem's limits."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Day
from ruc_core.planning.devices import Devices
from ruc_core.planning.limits.constraints import DayLimit, StepConstraint, day_limits
from ruc_core.planning.limits.family import LimitFamily
from ruc_core.planning.limits.infeeds import Infeeds
from ruc_core.planning.limits.lines import LineLimits
from ruc_core.planning.limits.reserves import DeliverableReserve, ReserveLimit
from ruc_core.planning.products import Products
from ruc_core.planning.quantities import Quantity
from ruc_core.planning.topologies import Topologies
from ruc_core.planning.violation import Violation, ViolationKind


@dataclass(frozen=True, eq=False)
class Limits:
    """What a dispatch must respect: the `lines`, unless they are ignored, and the grid's `rules`.

    Each rule is a single limit. `daily` limits bind a whole day's outputs or ranges.
    """

    lines: LineLimits | None
    rules: tuple[LimitFamily, ...] = ()
    daily: tuple[DayLimit, ...] = ()

    @classmethod
    def of(cls, day: Day, devices: Devices, products: Products, grid: Topologies) -> "Limits":
        case = day.case
        rules: list[LimitFamily] = []
        daily: list[DayLimit] = []
        for number, constraint in enumerate(case.constraints):
            if constraint.per == "day":
                daily += day_limits(day, number)
            else:
                rules.append(StepConstraint(day, number, grid))
        if case.reserves:
            infeeds = Infeeds(day, devices)
        for number, reserve in enumerate(case.reserves):
            if reserve.deliverable:
                rules.append(DeliverableReserve(products, number, infeeds, grid, devices))
            else:
                share = reserve.largest_pct / 100
                rules.append(ReserveLimit(products, number, share, infeeds, grid))
        return cls(LineLimits(case, grid), tuple(rules), tuple(daily))

    def __iter__(self) -> Iterator[LimitFamily]:
        return iter(self.rules if self.lines is None else (self.lines, *self.rules))

    @property
    def reads(self) -> frozenset[Quantity]:
        return frozenset(name for family in self for name in family.reads)

    @property
    def unit_traits(self) -> list[Floats]:
        """[trait, unit] tables. Units that differ in any trait cannot stand in for each other."""
        return [rule.unit_traits for rule in self.rules] + [
            day.sum.unit_traits for day in self.daily
        ]

    @property
    def farm_traits(self) -> list[Floats]:
        """The [farm] weights of each constraint that names any. No other limit reads a farm."""
        constraints = [rule for rule in self.rules if isinstance(rule, StepConstraint)]
        sums = [each.sum for each in constraints] + [day.sum for day in self.daily]
        return [each.weights[Quantity.FARM] for each in sums if Quantity.FARM in each.weights]

    def sized_only(self) -> "Limits":
        """What is left for a method that ignores the grid."""
        parts = (rule.sized_only for rule in self.rules)
        lines = None if self.lines is None else self.lines.sized_only
        return Limits(lines, tuple(part for part in parts if part is not None), self.daily)

    def alone(self, rule: LimitFamily) -> "Limits":
        """One rule on its own, as the paper takes a line."""
        return Limits(self.sized_only().lines, (rule,), self.daily)

    @property
    def grid_rules(self) -> list[LimitFamily]:
        """The rules that `sized_only` leaves out, wholly or in part."""
        return [rule for rule in self.rules if rule.sized_only is not rule]

    def total_mw(self, violations: Iterable[Violation]) -> float:
        """How much these count together within one dispatch. What is of the whole plan does not."""
        return sum(each.mw * self._weight(each) for each in violations)

    def _weight(self, violation: Violation) -> float:
        if violation.kind in (ViolationKind.UNSERVED, ViolationKind.SURPLUS):
            return 1.0
        for family in self:
            if family.kind is violation.kind and violation.element in family.ids:
                place = family.ids.index(violation.element), violation.hour - 1
                return float(family.weight(*map(np.array, place)))
        return 0.0
