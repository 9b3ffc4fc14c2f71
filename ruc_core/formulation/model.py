"""What every method's model has, and what the search may ask of one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.formulation.commitment import add_commitment
from ruc_core.formulation.dispatches import Dispatches
from ruc_core.formulation.fleet import Fleet
from ruc_core.formulation.holdings import Holdings
from ruc_core.formulation.limit_rows import SOLVER_TOLERANCE_MW
from ruc_core.formulation.ranges import Ranges
from ruc_core.formulation.size_classes import SizeClasses, add_size_classes
from ruc_core.formulation.storage import StoreRanges, add_store_ranges
from ruc_core.lp import Linear, Program
from ruc_core.planning import (
    Injections,
    Limits,
    Problem,
    Quantity,
    Reserve,
    Violation,
    ViolationKind,
)


@dataclass(frozen=True)
class Operation:
    """What a method says about a solution, beyond its commitment and ranges."""

    output_mw: Floats  # [hour, group], above the minimum, at the forecast
    store_mw: Floats
    forecast: Dispatches
    forecast_solution: Floats
    fuel_cost: Floats
    worst_wind_mw: Floats
    violations: list[Violation]
    # The model and solution with the schedule's ranges and reserves, if they are not the method's.
    schedule: "tuple[Model, Floats] | None" = None


@dataclass(frozen=True)
class CapacityNeed:
    """Σ size·on + other ≥ mw, each hour: what other constraints imply, for the solver to round."""

    size_mw: Floats  # [hour, group]
    mw: Floats
    other: Linear  # never negative


class Model(ABC):
    """A relaxation of a method's problem, which `refine` tightens until a solution is valid.

    Only an `elastic` model can violate anything; `violation` is the weighted MWh by which it does.
    """

    ranges: Ranges
    stores: StoreRanges
    fuel: Linear  # [hour]
    notes: tuple[str, ...] = ()  # for the user
    should_stop: Callable[[], bool] | None = None  # asked while `refine` does long work
    fleet_kind: ClassVar[type[Fleet]] = Fleet

    def __init__(self, problem: Problem, fleet: Fleet, elastic: bool) -> None:
        self.problem, self.fleet, self.elastic = problem, fleet, elastic
        self.hours: Ints = np.arange(problem.day.hours)
        self.program = Program()
        self.commitment = add_commitment(self.program, fleet, len(self.hours))
        self.violation = Linear.of(0.0)
        self.tie_break = Linear.of(0.0)  # costs that matter only once the commitment is fixed
        self.store_ranges: list[StoreRanges] = []
        self.blocks: list[Dispatches] = []
        self.needs: list[CapacityNeed] = []
        self._shortfalls: dict[ViolationKind, Linear] = {}
        self.build()
        self.violation = self.violation + self.ranges.day_excess.sum()
        self.need_capacity(self.peak_demand_mw())
        self._need_units_on()
        self._need_reserve_holders()
        if problem.islands.split:
            self._need_capacity_apart()

    @abstractmethod
    def build(self) -> None: ...

    @abstractmethod
    def refine(self, solution: Floats, whole: bool, cost_tolerance: float) -> bool:
        """Add constraints that `solution` breaks; False if there are none.

        `whole` says that its integers are whole. An hour's fuel may be understated by the share
        `cost_tolerance`, since `operation` reports the true figure.
        """

    def refine_limits(self, estimate: Floats) -> bool:
        """As much of `refine` as makes sense for values that only nearly meet the rows."""
        return self.refine(estimate, False, math.inf)

    def refine_winds(self, estimate: Floats, cost_tolerance: float) -> bool:
        """Add the winds that such values serve clearly worse than those the model has."""
        return False

    @abstractmethod
    def operation(self, solution: Floats) -> Operation:
        """For a whole solution that `refine` has just accepted."""

    @property
    def cost(self) -> Linear:
        return self.commitment.cost + self.fuel.sum() + self.offer_cost.sum()

    @property
    def offer_cost(self) -> Linear:
        """What the reserves' offers cost in each hour, unless `fuel` has that already."""
        return self.ranges.holdings.cost

    def planned(self, holdings: Holdings, called: Linear | None = None) -> dict[Quantity, Linear]:
        """What limits may read of the plan, in each hour.

        `called` are the [hour, group] units that run from standby, by default none.
        """
        fleet, commitment = self.fleet, self.commitment
        if not self.problem.limits.rules:
            return {}
        called = fleet.per_unit(Linear.of(0 * fleet.room_mw) if called is None else called)
        on, start, stop = (
            fleet.per_unit(each * fleet.scheduled)
            for each in (commitment.on, commitment.start, commitment.stop)
        )
        held = Linear.join([fleet.per_unit(holdings.online + holdings.offline), holdings.stores])
        return {
            Quantity.ON: on + called,
            Quantity.START: start,
            Quantity.STOP: stop,
            Quantity.MAY_START: called,
            Quantity.HELD: held.flattened(),
            Quantity.COUNTED: holdings.counted,
        }

    @cached_property
    def all_called(self) -> dict[Quantity, Linear]:
        return self.planned(self.ranges.holdings, self.commitment.on * ~self.fleet.scheduled)

    def serve(
        self,
        at: Injections,
        unit_mw: Linear,
        store_mw: Linear,
        planned: Mapping[Quantity, Linear],
        *,
        elastic: bool,
        limits: Limits | None = None,
        kind: type[Dispatches] = Dispatches,
    ) -> Dispatches:
        """Add dispatches of these outputs. By default they respect every limit."""
        given = {name: each[at.hours] for name, each in planned.items()}
        given |= {Quantity.UNIT: unit_mw, Quantity.STORE: store_mw}
        limits = self.problem.limits if limits is None else limits
        self.blocks.append(
            kind(self.program, self.problem, self.fleet, at, given, limits, elastic=elastic)
        )
        return self.blocks[-1]

    @cached_property
    def size_classes(self) -> SizeClasses:
        """Added to the program when first asked for: they serve only the search."""
        return add_size_classes(self.program, self.commitment, self.problem.islands.each)

    def peak_demand_mw(self) -> Floats:
        """For each hour, the most that the ranges must be able to supply."""
        return self.problem.scarcest.least_net_load_mw

    def scarcest_in(self, buses: Flags) -> Injections:
        """The point that asks most of these buses, among those that the ranges must serve."""
        return self.problem.forecast

    def need(self, size_mw: Floats, mw: Floats, other: Linear | None = None) -> None:
        nothing = Linear.of(np.zeros(len(self.hours)))
        self.needs.append(CapacityNeed(size_mw, mw, nothing if other is None else other))

    def need_capacity(
        self, demand_mw: Floats, other: Linear | None = None, counted: Flags | bool = True
    ) -> None:
        """The `counted` groups, the stores and `other` cover a demand and the upward reserves."""
        problem = self.problem
        stores_mw = sum(store.power_mw for store in problem.case.stores)
        size_mw = (self.fleet.min_mw + self.fleet.room_mw) * counted
        reserves_mw = problem.reserve_mw + problem.products.least_up_mw
        offline = self.ranges.holdings.offline.sum(axis=1).sum(axis=1)
        other = offline if other is None else offline + other
        self.need(size_mw, demand_mw + reserves_mw - stores_mw, other)

    def _need_units_on(self) -> None:
        """A rule that asks only for enough units on, such as inertia, can be rounded up too."""
        for rule in self.problem.limits.rules:
            if rule.reads == {Quantity.ON} and len(rule.likely.limit):
                for group in rule.topologies.alike(self.hours):
                    rows = rule.rows(rule.likely, self.hours[group])
                    for weight, most in zip(rows.weights[Quantity.ON], rows.high.T, strict=True):
                        if (weight <= 0).all():
                            needed = np.zeros(len(self.hours))
                            needed[group] = np.maximum(-most, 0.0)
                            size = -weight[self.fleet.first] * self.fleet.scheduled
                            self.need(size + 0 * self.fleet.room_mw, needed)

    def _need_reserve_holders(self) -> None:
        """Each reserve needs enough units on that can hold it, and so do those of a response."""
        products, fleet, holdings = self.problem.products, self.fleet, self.ranges.holdings
        wanted = list(zip(products.counts > 0, products.need_mw.T, strict=True))
        alone = products.counts.sum(axis=1) == 1
        for response in products.responses:
            if (summed := response.reserves & alone).sum() > 1:
                wanted.append((summed, products.need_mw @ summed))
        others = holdings.offline.sum(axis=2) + holdings.stores.sum(axis=2)
        for reserves, mw in wanted:
            most_mw = np.where(fleet.scheduled, products.most_for(reserves)[fleet.first], 0.0)
            self.need(np.minimum(most_mw, fleet.room_mw), mw, others[:, reserves].sum(axis=1))

    def _need_capacity_apart(self) -> None:
        islands, fleet = self.problem.islands, self.fleet
        for zone, mw in zip(islands.zones, self.problem.spinning_reserve.zone_mw.T, strict=True):
            size_mw = np.minimum(fleet.reserve_mw, fleet.room_mw) * zone[fleet.bus]
            self.need(size_mw, mw, self.store_spinning)
            self.need_capacity_in(zone, mw)
        for island in islands.each:
            if (brought_mw := self.problem.devices.link_ends(island)[2]).size:
                self.need_capacity_in(island, -brought_mw.sum(axis=1))

    @property
    def store_spinning(self) -> Linear:
        """The spinning reserve that all stores hold in each hour."""
        return self.ranges.holdings.store_spinning.sum(axis=1)

    def need_capacity_in(
        self, buses: Flags, more_mw: Floats | float, other: Linear | None = None
    ) -> None:
        """The units and stores at these buses, and `other`, cover their net load and more."""
        case, fleet, at = self.problem.case, self.fleet, self.scarcest_in(buses)
        free = {Quantity.FARM: at.wind_mw, Quantity.PLANT: at.plant_max_mw}
        net_mw = (at.load_mw - self.problem.devices.injection_mw(free)) @ buses
        stores_mw = buses[case.buses_of(case.stores)] @ [store.power_mw for store in case.stores]
        size_mw = (fleet.min_mw + fleet.room_mw) * buses[fleet.bus]
        self.need(size_mw, net_mw + more_mw - stores_mw, other)

    def supply(self, above_minimum: Linear, store_mw: Linear) -> Linear:
        return (self.total_mw(above_minimum) * self.fleet.scheduled).sum(axis=1) + store_mw.sum(
            axis=1
        )

    def balance(
        self,
        low: Linear,
        high: Linear,
        store_mw: Linear,
        at: Injections,
        short: Linear,
        surplus: Linear,
    ) -> None:
        """(5) with lines ignored, for some output of the units between `low` and `high`."""
        self.program.at_least("balance", self.supply(high, store_mw) + short, at.least_net_load_mw)
        most_mw = at.most_net_load_mw + self.problem.devices.most_lost_mw.sum(axis=1)
        self.program.at_most("balance", self.supply(low, store_mw) - surplus, most_mw)

    def total_mw(self, above_minimum: Linear, hours: np.ndarray | None = None) -> Linear:
        on = self.commitment.on if hours is None else self.commitment.on[hours]
        return above_minimum + on * self.fleet.min_mw

    def add_stores(self, holdings: Holdings, wide: bool, final_energy: bool = True) -> StoreRanges:
        stores = add_store_ranges(self.program, self.problem, holdings, wide, final_energy)
        self.store_ranges.append(stores)
        return stores

    def stop_burning(self, solution: Floats, directed: list[StoreRanges]) -> bool:
        """Hold each store and cable that burns energy to one direction. False if none does.

        The stores in `directed` are held already. Those that it holds are added to that list.
        """
        overfilled = [
            stores
            for stores in self.store_ranges
            if stores not in directed and stores.overfilled(self.problem, solution)
        ]
        for stores in overfilled:
            stores.fix_directions(self.program, self.problem.case, solution)
        directed += overfilled
        burning = [dispatches.cables.stop_burning(solution) for dispatches in self.blocks]
        return bool(overfilled) or any(burning)

    @contextmanager
    def trial(self) -> Iterator[None]:
        """`Program.trial`, which also frees the directions of the stores and cables added in it."""
        stores, blocks = len(self.store_ranges), len(self.blocks)
        try:
            with self.program.trial():
                yield
        finally:
            for added in self.store_ranges[stores:]:
                added.release(self.program, self.problem.case)
            for dispatches in self.blocks[blocks:]:
                dispatches.cables.release()

    def slack(self, name: str, weight: float = 1.0) -> Linear:
        """A violation for each hour, which is zero unless the model is elastic."""
        short = self.program.variables(name, len(self.hours), where=self.elastic)
        self.violation = self.violation + short.sum() * weight
        return short

    def require(self, kind: ViolationKind, held: Sequence[Linear], reserve: Reserve) -> None:
        """A reserve each hour, from what each zone holds."""
        short = self._shortfalls[kind] = self.slack(f"{kind}_short", kind.weight)
        self.hold(f"{kind}_needed", held, reserve, short)

    def hold(self, name: str, held: Sequence[Linear], reserve: Reserve, short: Linear) -> None:
        program, total_mw = self.program, reserve.total_mw
        each = Linear.join([mw[:, None] for mw in held])
        program.at_least(name, each.sum(axis=1) + short, total_mw, where=total_mw > 0)
        if len(held) > 1:
            lacks = program.variables("zone_short", each.shape, where=reserve.zone_mw > 0)
            program.at_least(name, each + lacks, reserve.zone_mw, where=reserve.zone_mw > 0)
            program.at_most("zone_short", lacks.sum(axis=1), short)

    def by_zone(self, mw: Linear, buses: Ints) -> list[Linear]:
        """Each zone's hourly sum of an [hour, item] expression."""
        return [mw[:, zone].sum(axis=1) for zone in self.problem.islands.zones[:, buses]]

    def spinning_by_zone(self, ranges: Ranges) -> list[Linear]:
        case = self.problem.case
        held = Linear.join([ranges.reserve, ranges.holdings.store_spinning])
        return self.by_zone(held, np.append(self.fleet.bus, case.buses_of(case.stores)))

    def require_spinning_reserve(self) -> None:
        held = self.spinning_by_zone(self.ranges)
        self.require(ViolationKind.RESERVE, held, self.problem.spinning_reserve)
        self.need_spinning_reserve()

    def need_spinning_reserve(self) -> None:
        size_mw = np.minimum(self.fleet.reserve_mw, self.fleet.room_mw)
        self.need(size_mw, self.problem.reserve_mw, self.store_spinning)

    def shortfalls(self, solution: Floats) -> list[Violation]:
        """The violations of the plan as a whole. A day's constraint is named in its last hour."""
        found = []
        for kind, short in self._shortfalls.items():
            found += system_wide(kind, short.value(solution))
        excess = self.ranges.day_excess.value(solution).tolist()
        for limit, mw in zip(self.problem.limits.daily, excess, strict=True):
            if mw > SOLVER_TOLERANCE_MW:
                found.append(Violation(ViolationKind.CONSTRAINT, limit.hours.stop, mw, limit.id))
        return found


def system_wide(kind: ViolationKind, hourly_mw: Floats) -> list[Violation]:
    return [
        Violation(kind, hour + 1, float(mw))
        for hour, mw in enumerate(hourly_mw)
        if mw > SOLVER_TOLERANCE_MW
    ]
