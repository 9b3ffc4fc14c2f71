"""Everything that gives power to a bus: where, within what bounds, and at what price."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import LARGEST, Day
from ruc_core.planning.quantities import Quantity, State


@dataclass(frozen=True, eq=False)
class Port:
    """For each device of a kind, the bus that gets `share` of its MW."""

    kind: Quantity
    bus: Ints
    share: Floats | float = 1.0


@dataclass(frozen=True, eq=False)
class Cable:
    """Lossy links between two buses, which may not run both ways at once."""

    forward: Ints
    backward: Ints


class Devices:
    """A unit's bounds and costs are in `Day.units`, and a farm's or plant's in `Injections`."""

    def __init__(self, day: Day) -> None:
        case = self._case = day.case
        self.sending = case.buses_of(case.links, "from_bus")
        self.receiving = case.buses_of(case.links, "to_bus")
        self.efficiency = np.array([link.efficiency for link in case.links], dtype=float)
        self.provider_bus = case.buses_of([*case.units, *case.stores])  # of reserves
        # These and the prices are [hour, device]. A price is that of a MW for one step.
        self.link_high_mw: Floats = day.link_ratings_mw[0]
        self.link_low_mw: Floats = -day.link_ratings_mw[1]
        added = day.filled(case.series.link_price, [0.0] * len(case.links))
        self.prices = {
            Quantity.FARM: np.tile(day.farm_price, (day.hours, 1)),
            Quantity.PLANT: np.tile(day.plant_price, (day.hours, 1)),
            Quantity.LINK: (added + [link.marginal_cost for link in case.links]) * day.step_h,
        }
        self.charge_cost = np.array([store.charge_cost * day.step_h for store in case.stores])
        self.discharge_cost = np.array([store.discharge_cost * day.step_h for store in case.stores])
        self.cables = self._cables()

    @cached_property
    def ports(self) -> tuple[Port, ...]:
        case = self._case
        return (
            Port(Quantity.UNIT, case.buses_of(case.units)),
            Port(Quantity.STORE, case.buses_of(case.stores)),
            Port(Quantity.FARM, case.buses_of(case.farms)),
            Port(Quantity.PLANT, case.buses_of(case.plants)),
            Port(Quantity.LINK, self.receiving, self.efficiency),
            Port(Quantity.LINK, self.sending, -1.0),
        )

    def with_links(self, efficiency: Floats, high_mw: Floats) -> "Devices":
        other = copy.copy(self)
        other.efficiency, other.link_high_mw = efficiency, high_mw
        vars(other).pop("ports", None)
        return other

    def injection_mw(self, mw: State) -> Floats:
        """[row, bus], from the [row, device] MW of some of the kinds."""
        rows = len(next(iter(mw.values())))
        total = np.zeros((len(self._case.buses), rows))
        for port in self.ports:
            if port.kind in mw:
                np.add.at(total, port.bus, (mw[port.kind] * port.share).T)
        return total.T

    def cost(self, mw: State) -> Floats:
        """What all but the units cost in each hour."""
        store_mw = mw[Quantity.STORE]
        cost = np.maximum(store_mw * self.discharge_cost, -store_mw * self.charge_cost).sum(axis=1)
        return cost + sum((mw[kind] * price).sum(axis=1) for kind, price in self.prices.items())

    @property
    def links_are_free(self) -> bool:
        return bool((self.efficiency == 1).all() and not self.prices[Quantity.LINK].any())

    @property
    def most_lost_mw(self) -> Floats:
        """[hour, link]"""
        return np.where(self.efficiency < 1, self.link_high_mw, 0.0) * (1 - self.efficiency)

    def link_ends(self, island: Flags) -> tuple[Ints, Floats, Floats]:
        """The buses where links add to an island's balance, and the [hour, end] least and most.

        A link within the island adds only its loss.
        """
        leaves, arrives = island[self.sending], island[self.receiving]
        low, high = self.link_low_mw, self.link_high_mw
        ways = [leaves & arrives, leaves]
        least = np.select(ways, [-self.most_lost_mw, -high], low)
        most = np.select(ways, [0.0, -low], high * self.efficiency)
        counts = (leaves != arrives) | (arrives & (self.efficiency < 1))
        bus = np.where(arrives, self.receiving, self.sending)
        return bus[counts], least[:, counts], most[:, counts]

    def both_ways_mw(self, link_mw: Floats) -> Floats:
        """[row, cable]: the lesser of its two flows, which should be none."""
        lesser = np.zeros((len(link_mw), len(self.cables)))
        for at, cable in enumerate(self.cables):
            forth, back = (link_mw[:, way].sum(axis=1) for way in (cable.forward, cable.backward))
            lesser[:, at] = np.minimum(forth, back)
        return lesser

    def least_link_flow(self, ptdf: Floats) -> Floats:
        """The least [hour, line] flow that the links can cause, from its [line, link] PTDF."""
        low, high = (
            np.clip(end, -LARGEST, LARGEST) for end in (self.link_low_mw, self.link_high_mw)
        )
        return low @ np.maximum(ptdf, 0.0).T + high @ np.minimum(ptdf, 0.0).T

    def _cables(self) -> tuple[Cable, ...]:
        ways: dict[tuple[int, int], list[int]] = {}
        for link in np.flatnonzero(self.efficiency < 1).tolist():
            ways.setdefault((self.sending[link], self.receiving[link]), []).append(link)
        return tuple(
            Cable(np.array(links), np.array(ways[end, start]))
            for (start, end), links in ways.items()
            if start < end and (end, start) in ways
        )
