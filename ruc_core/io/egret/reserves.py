"""Egret's ancillary services, which the system, an area or a zone may require.

In Egret, one MW counts towards every region that its unit is in, and towards every slower service.
Here a unit holds it for the narrowest of those reserves, and the others include that one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Offer, ReserveProduct
from ruc_core.io.egret.elements import Elements
from ruc_core.io.foreign.record import Record
from ruc_core.io.foreign.rules import HELD_OFFLINE, HourlyReserve, reserve_id
from ruc_core.io.foreign.simplify import one_value
from ruc_core.io.foreign.steps import Steps
from ruc_core.io.foreign.thermal import Thermal

Regions = tuple[str, ...]  # such as ("area 1", "zone North"). With none, the whole system.


@dataclass(frozen=True)
class Service:
    name: str
    direction: str
    minutes: float
    penalty: str  # the system's attribute for a shortfall
    penalty_divisor: float  # of load_mismatch_cost, for its default

    @property
    def requirement(self) -> str:
        return f"{self.name}_requirement"


REGULATION_UP = Service("regulation_up", "up", 5, "regulation_penalty_price", 4)
REGULATION_DOWN = Service("regulation_down", "down", 5, "regulation_penalty_price", 4)
SPINNING = Service("spinning_reserve", "up", 10, "spinning_reserve_penalty_price", 5)
NON_SPINNING = Service(
    "non_spinning_reserve", "up", math.inf, "non_spinning_reserve_penalty_price", 20 / 3
)
SUPPLEMENTAL = Service("supplemental_reserve", "up", 30, "supplemental_reserve_penalty_price", 8)
# A flexible ramp shares no response with the other services, so its 20 minutes cap each offer.
FLEXIBLE_UP = Service("flexible_ramp_up", "up", math.inf, "flexible_ramp_penalty_price", 100 / 11)
FLEXIBLE_DOWN = Service(
    "flexible_ramp_down", "down", math.inf, "flexible_ramp_penalty_price", 100 / 11
)
_FLEXIBLE_MINUTES = 20
_CASCADE = REGULATION_UP, SPINNING, NON_SPINNING, SUPPLEMENTAL  # each counts towards the later ones
_SERVICES = *_CASCADE, REGULATION_DOWN, FLEXIBLE_UP, FLEXIBLE_DOWN


class Reserves:
    """It reads the requirements at once, and gathers the offers as the units are read."""

    def __init__(self, system: Record, elements: Elements, steps: Steps) -> None:
        self._system, self._steps, self._report = system, steps, steps.report
        self._needs: dict[tuple[Service, Regions], Floats] = {}
        self._offers = defaultdict[tuple[Service, Regions], list[Offer]](list)
        self._offline: set[Service] = set()
        self._read_needs("", system)
        for kind in ("area", "zone"):
            elements.read(kind, partial(self._read_needs, kind))
        for service, _ in list(self._needs):
            self._needs.setdefault((service, ()), np.zeros(steps.hours))
        self.required = {service for (service, _), mw in self._needs.items() if mw.any()}
        if self.required:
            system.left_out(self._report, "reserve_ramping_constraints")

    def _read_needs(self, kind: str, record: Record) -> None:
        if "time_keys" not in self._system:
            return  # an optimal power flow holds none, so they are reported as unread
        region = (f"{kind} {record.name}",) if kind else ()
        for service in _SERVICES:
            if service.requirement in record:
                self._needs[service, region] = self._steps.hourly(record, service.requirement)
        if (REGULATION_DOWN, region) in self._needs:  # Egret then has the upward one too
            self._needs.setdefault((REGULATION_UP, region), np.zeros(self._steps.hours))

    def penalties(self, mismatch_price: float) -> list[tuple[str, float]]:
        return [
            (each.penalty, self._system.number(each.penalty, mismatch_price / each.penalty_divisor))
            for each in _SERVICES
            if each in self.required
        ]

    def _is_used(self, service: Service) -> bool:
        counts = any(service in _counted_towards(other) for other in self.required)
        return counts and (service, ()) in self._needs

    def add_unit(self, record: Record, given: Thermal, ramp_mw: dict[str, float]) -> None:
        """`ramp_mw` is what it can move in an hour, up and down."""
        own = [f"{kind} {record.text(kind)}" for kind in ("area", "zone") if kind in record]
        offered = []
        for service in filter(self._is_used, _SERVICES):
            most_mw, price = self._offer(service, record, given, ramp_mw[service.direction])
            if most_mw <= 0:
                continue
            regions = tuple(each for each in own if (service, (each,)) in self._needs)
            offer = Offer(_name(service, regions), record.name, most_mw, price)
            self._offers[service, regions].append(offer)
            offered.append(service)
            if regions and "area" not in record:
                what = "Units count in their zone, though Egret passes over those with no area"
                self._report.approximate(what, record.name)
        self._note_shared_capacity(record, given, offered, ramp_mw["up"])
        slow = given.initial_mw < min(
            given.min_mw[0], given.max_mw[0] - ramp_mw["up"] / given.steps_per_hour
        )
        if (given.initial_h or 0) > 0 and slow and any(s.direction == "up" for s in offered):
            what = "From an initial power below the minimum, the ramp also caps the reserve of"
            self._report.approximate(what, record.name)

    def _offer(
        self, service: Service, record: Record, given: Thermal, ramp_mw: float
    ) -> tuple[float, float]:
        """The most that a unit may hold, and its price."""
        most = partial(self._steps.constant, record, pick="lowest")
        price = partial(self._steps.constant, record, pick="mean", default=0.0)
        if service in (REGULATION_UP, REGULATION_DOWN):
            if not record.flag("agc_capable", False):
                return 0.0, 0.0
            return self._regulation_mw(record, given), price("agc_marginal_cost")
        if service is SPINNING:
            return most("spinning_capacity", default=math.inf), price("spinning_cost")
        if service is NON_SPINNING:
            is_quick = record.flag("fast_start", False)
            most_mw = most("non_spinning_capacity", default=0.0) if is_quick else 0.0
            if most_mw:
                self._held_offline(service)
            return most_mw, price("non_spinning_cost")
        if service is SUPPLEMENTAL:
            most_mw = most("supplemental_spinning_capacity", default=math.inf)
            if record.flag("supplemental_start", False) and (
                idle_mw := most("supplemental_non_spinning_capacity", default=0.0)
            ):
                self._held_offline(service)
                most_mw = max(most_mw, idle_mw)
            return most_mw, price("supplemental_cost")
        return ramp_mw * _FLEXIBLE_MINUTES / 60, 0.0

    def _regulation_mw(self, record: Record, given: Thermal) -> float:
        """Egret switches regulation on and off for each unit, and we do not."""
        steps, report = self._steps, self._report
        low, high = (steps.hourly(record, key) for key in ("p_min_agc", "p_max_agc"))
        if (low > given.min_mw).any() or (high < given.max_mw).any():
            what = "A unit that holds regulation is not kept between its p_min_agc and p_max_agc"
            report.approximate(what, record.name)
        record.left_out(report, "agc_fixed_cost")
        record.left_out(report, "fixed_regulation", default=None)
        reach_mw = np.minimum(record.number("ramp_agc") * REGULATION_UP.minutes, (high - low) / 2)
        return one_value(reach_mw, "lowest", "The range of regulation", record.name, report)

    def _held_offline(self, service: Service) -> None:
        self._offline.add(service)
        self._report.approximate(HELD_OFFLINE, service.requirement)

    def _note_shared_capacity(
        self, record: Record, given: Thermal, offered: list[Service], ramp_mw: float
    ) -> None:
        """Egret counts a unit's faster services against these capacities too."""
        range_mw = float((given.max_mw - given.min_mw).max())
        for service, key, faster in (
            (SPINNING, "spinning_capacity", {REGULATION_UP}),
            (SUPPLEMENTAL, "supplemental_spinning_capacity", {REGULATION_UP, SPINNING}),
        ):
            if (service, ()) in self._needs and faster.intersection(offered):
                most_mw = self._steps.hourly(record, key, math.inf).min()
                if most_mw < min(ramp_mw * service.minutes / 60, range_mw):
                    what = f"{key} caps only that service, and not the faster ones with it"
                    self._report.approximate(what, record.name)

    def products(self) -> list[HourlyReserve]:
        """Those that are required, and those that only hold MW for the required ones."""
        included = {key: list(self._included(*key)) for key, mw in self._needs.items() if mw.any()}
        keys = dict.fromkeys([*included, *(key for keys in included.values() for key in keys)])
        reserves = []
        for service, regions in sorted(keys, key=lambda key: (_SERVICES.index(key[0]), key[1])):
            need_mw = np.zeros(self._steps.hours)
            if (service, regions) in included:  # it needs what the faster ones need, and its own
                for each in _counted_towards(service):
                    need_mw = need_mw + self._needs.get((each, regions), 0.0)
            product = ReserveProduct(
                _name(service, regions),
                service.direction,
                service.minutes,
                includes=";".join(_name(*key) for key in included.get((service, regions), ())),
                offline=service in self._offline,
            )
            reserves.append(
                HourlyReserve(product, need_mw, self._offers.get((service, regions), ()))
            )
        return reserves

    def _included(self, service: Service, region: Regions) -> Iterator[tuple[Service, Regions]]:
        """A faster service counts only in a region that has a requirement for it."""
        counted = [each for each in _counted_towards(service) if (each, region) in self._needs]
        for other, regions in self._offers:
            is_within = other in counted and set(region) <= set(regions)
            if is_within and (other, regions) != (service, region):
                yield other, regions


def _counted_towards(service: Service) -> tuple[Service, ...]:
    """It, and the faster ones."""
    return _CASCADE[: _CASCADE.index(service) + 1] if service in _CASCADE else (service,)


def _name(service: Service, regions: Regions) -> str:
    return reserve_id(f"{service.name} ({', '.join(regions)})" if regions else service.name)
