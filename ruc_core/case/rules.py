"""A grid's own rules, as its tables give them: constraints and reserves."""

import math
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Constraint:
    """`min` ≤ the sum of its terms ≤ `max`, in each step or over each day.

    `used` is the running total of a day's constraint before the first step.
    """

    id: str
    min: float = -math.inf
    max: float = math.inf
    per: str = "step"
    description: str = ""
    used: float | None = None


@dataclass(frozen=True)
class Term:
    """`weight` × a quantity of each element that `element` matches."""

    constraint: str
    element: str
    quantity: str
    weight: float = 1.0


@dataclass(frozen=True)
class ReserveProduct:
    """Capacity that is kept free, to be given within `minutes` and kept up for `duration_h`.

    `includes` names other reserves, separated by semicolons, whose MW count towards this one too.
    """

    id: str
    direction: str = "up"
    minutes: float = math.inf
    mw: float = 0.0
    load_pct: float = 0.0
    wind_pct: float = 0.0
    largest_pct: float = 0.0
    includes: str = ""
    offline: bool = False
    deliverable: bool = False
    duration_h: float = 1.0

    @property
    def included(self) -> list[str]:
        return [name.strip() for name in self.includes.split(";") if name.strip()]


@dataclass(frozen=True)
class Offer:
    """Each unit or store that `provider` matches may hold a reserve, at a price per MW and hour."""

    reserve: str
    provider: str
    max_mw: float = math.inf
    price: float = 0.0
