"""The infeeds whose loss a reserve may have to cover, and who can cover each."""

from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Day, Islands
from ruc_core.planning.devices import Devices
from ruc_core.planning.quantities import Quantity, State


class Infeeds:
    """Each unit, and then each way in which a link can bring power from one island to another."""

    def __init__(self, day: Day, devices: Devices) -> None:
        case = self._case = day.case
        self._devices, self._island = devices, Islands.of(case).each.argmax(axis=0)
        crosses = self._island[devices.sending] != self._island[devices.receiving]
        forward = np.flatnonzero(crosses & (devices.link_high_mw > 0).any(axis=0))
        backward = np.flatnonzero(crosses & (devices.link_low_mw < 0).any(axis=0))
        self._links, units = np.append(forward, backward), len(case.units)
        self.ids = [unit.id for unit in case.units] + [case.links[at].id for at in self._links]
        self.bus = np.concatenate(
            [case.buses_of(case.units), devices.receiving[forward], devices.sending[backward]]
        )
        arriving = np.append(devices.efficiency[forward], -np.ones(len(backward)))
        by_link = np.zeros((len(self.ids), len(case.links)))
        by_link[units + np.arange(len(self._links)), self._links] = arriving
        # [infeed, device]: what each gives, as weights.
        self.weights = {Quantity.UNIT: np.eye(len(self.ids), units), Quantity.LINK: by_link}
        units_least = np.minimum(day.units.each("min_mw"), 0.0)
        ends = [
            self.mw({Quantity.UNIT: unit_mw, Quantity.LINK: np.nan_to_num(link_mw)})
            for unit_mw, link_mw in (
                (units_least, devices.link_low_mw),
                (day.units.max_mw, devices.link_high_mw),
            )
        ]
        self.size_mw: Floats = np.max(ends, axis=(0, 1))
        self.can_draw: Flags = np.min(ends, axis=(0, 1)) < 0

    def __len__(self) -> int:
        return len(self.ids)

    def mw(self, state: State) -> Floats:
        """[dispatch, infeed]"""
        return np.asarray(sum(state[name] @ each.T for name, each in self.weights.items()))

    @cached_property
    def same_zone(self) -> Flags:
        """[infeed, provider]: the others that lines and links still join to it once it is lost."""
        case, units = self._case, len(self._case.units)
        zone = np.tile(Islands.of(case).zones.argmax(axis=0), (len(self), 1))
        for at, lost in enumerate(case.links[link] for link in self._links):
            # The links that run back between the same buses are the same cable.
            back = [k for k in case.links if (k.to_bus, k.from_bus) == (lost.from_bus, lost.to_bus)]
            one_way = [
                link for link in back if not (link.reverse_limit_mw or lost.reverse_limit_mw)
            ]
            zone[units + at] = Islands.of(case, [lost, *one_way]).zones.argmax(axis=0)
        own = zone[np.arange(len(self)), self.bus]
        return np.asarray(self._others & (zone[:, self._devices.provider_bus] == own[:, None]))

    @cached_property
    def same_island(self) -> Flags:
        """[infeed, provider]: the others that lines alone join to it."""
        alike = self._island[self._devices.provider_bus] == self._island[self.bus, None]
        return np.asarray(self._others & alike)

    @property
    def _others(self) -> Flags:
        others = np.ones((len(self), len(self._devices.provider_bus)), dtype=bool)
        units = np.arange(len(self._case.units))
        others[units, units] = False
        return others
