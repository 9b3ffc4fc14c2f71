"""What judging finds: a dispatch for one wind, and an audit's verdict."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

import numpy as np

from ruc_core.arrays import Flags, Floats, no_flags, no_floats
from ruc_core.case import Day
from ruc_core.evaluate.calls import Call
from ruc_core.planning import Violation, ViolationKind

PENALISED = {
    ViolationKind.UNSERVED: ("unserved_mwh", "unserved_cost"),
    ViolationKind.SURPLUS: ("surplus_mwh", "surplus_cost"),
    ViolationKind.OVERLOAD: ("overload_mwh", "overload_cost"),
    ViolationKind.RESERVE: ("reserve_short_mwh", "reserve_cost"),
    ViolationKind.CONSTRAINT: ("constraint_mwh", "constraint_cost"),
}
# The fields of an Outcome, each with its label.
RUNNING_COSTS = {"startup_cost": "start-up", "no_load_cost": "no-load", "fuel_cost": "fuel"}
PENALTY_COSTS = {cost: kind.label for kind, (_, cost) in PENALISED.items()} | {
    "store_short_cost": "stores left short"
}
VIOLATIONS = {mwh: kind.label for kind, (mwh, _) in PENALISED.items()}
ENERGIES = VIOLATIONS | {"spilled_mwh": "wind spilled"}


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one wind costs a plan. Each field has one value for each hour."""

    startup_cost: Floats
    no_load_cost: Floats
    fuel_cost: Floats
    unserved_cost: Floats
    surplus_cost: Floats
    overload_cost: Floats
    reserve_cost: Floats
    unserved_mwh: Floats
    surplus_mwh: Floats  # output that nothing can take, and must-take wind spilled
    overload_mwh: Floats
    reserve_short_mwh: Floats
    spilled_mwh: Floats  # all wind spilled, whether or not that is a violation
    # In the last hour, for what stores lack of their final energy. That is no violation.
    store_short_cost: Floats = field(default_factory=no_floats)
    constraint_cost: Floats = field(default_factory=no_floats)
    constraint_mwh: Floats = field(default_factory=no_floats)
    co2_t: Floats = field(default_factory=no_floats)

    def __post_init__(self) -> None:
        for each in fields(self):
            if not getattr(self, each.name).size:
                object.__setattr__(self, each.name, np.zeros(len(self.fuel_cost)))

    @property
    def penalty_cost(self) -> Floats:
        return self._sum_of(PENALTY_COSTS)

    @property
    def total_cost(self) -> Floats:
        return self.startup_cost + self.no_load_cost + self.fuel_cost + self.penalty_cost

    @property
    def violation_mwh(self) -> Floats:
        return self._sum_of(VIOLATIONS)

    def _sum_of(self, names: Iterable[str]) -> Floats:
        return np.asarray(np.sum([getattr(self, name) for name in names], axis=0))

    def by_hour(self) -> dict[str, Floats]:
        """Every field, then the three sums."""
        names = [each.name for each in fields(self)]
        sums = ["penalty_cost", "total_cost", "violation_mwh"]
        return {name: getattr(self, name) for name in names + sums}

    def totals(self) -> dict[str, float]:
        """`by_hour`, summed over the horizon."""
        return {name: float(hourly.sum()) for name, hourly in self.by_hour().items()}


@dataclass(frozen=True, eq=False)
class Dispatch:
    """How a commitment is run at least cost under one wind trajectory. Arrays are [hour, item]."""

    available_wind_mw: Floats
    wind_mw: Floats
    unit_mw: Floats
    reserve_mw: Floats
    plant_mw: Floats
    link_mw: Floats
    store_mw: Floats
    flow_mw: Floats
    unserved_mw: Floats  # [hour, bus]
    surplus_mw: Floats  # [hour, bus]
    price: Floats  # [hour, bus], the LMP: the cost of one more MWh of load
    violations: tuple[Violation, ...]
    outcome: Outcome
    on: Flags = field(default_factory=no_flags)  # as it was run
    calls: tuple[Call, ...] = ()
    # [hour, source after the farms]: the solar available, and the load, negated.
    other_mw: Floats = field(default_factory=no_floats)
    moved_load_mw: Floats | None = None  # [hour, bus], where the load is uncertain
    held_mw: Floats = field(default_factory=no_floats)  # [hour, reserve, provider], as a plan's
    store_reserve_mw: Floats = field(default_factory=no_floats)  # of the spinning reserve
    # [hour, rule], in the order of `rules_of`. See `rule_margins` and `shadow_prices`.
    rule_margin: Floats = field(default_factory=no_floats)
    rule_price: Floats = field(default_factory=no_floats)

    def load_mw(self, day: Day) -> Floats:
        return day.load_mw if self.moved_load_mw is None else self.moved_load_mw

    @property
    def point_mw(self) -> Floats:
        """[hour, source]: what it was run on."""
        wind = self.available_wind_mw
        return np.hstack([wind, self.other_mw]) if self.other_mw.size else wind


class Verdict(StrEnum):
    CERTIFIED = "certified"
    FAILS = "fails"
    NOT_PROVEN = "not_proven"

    @property
    def label(self) -> str:
        """In words, "certified" is kept for the method."""
        return "Proven safe" if self is self.CERTIFIED else self.replace("_", " ").capitalize()


@dataclass(frozen=True, eq=False)
class Audit:
    """A verdict on a commitment. A failing one carries the dispatch of the wind that breaks it."""

    verdict: Verdict
    reason: str
    failure: Dispatch | None = None

    def to_dict(self) -> dict[str, Any]:
        """The verdict and, for a failure, the [hour][farm] wind and what gives way under it."""
        said: dict[str, Any] = {"verdict": str(self.verdict), "reason": self.reason}
        if self.failure is not None:
            said["wind_mw"] = self.failure.available_wind_mw.round(6).tolist()
            said["violations"] = [item.to_dict() for item in self.failure.violations]
        return said
