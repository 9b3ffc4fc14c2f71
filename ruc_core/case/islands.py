"""The parts of a grid that balance alone, and those that hold reserve alone."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.case.case import Case
from ruc_core.case.elements import Line, Link
from ruc_core.case.names import quoted, some


@dataclass(frozen=True, eq=False)
class Islands:
    """Lines join buses into an island, and DC links join islands into a zone.

    Buses that lie apart with nothing on them count as part of the first of each.
    """

    each: Flags  # [island, bus]
    zones: Flags  # [zone, bus]

    @classmethod
    def of(cls, case: Case, without: Collection[Line | Link] = ()) -> "Islands":
        tables = (case.series.link_limit_mw, case.series.link_reverse_limit_mw)
        links = [
            link
            for at, link in enumerate(case.links)
            if link not in without
            and (
                link.limit_mw
                or link.reverse_limit_mw
                or any(table is not None and (table[:, at] > 0).any() for table in tables)
            )
        ]
        lines = [line for line in case.lines if line not in without]
        return cls(_joined(case, lines), _joined(case, [*lines, *links]))

    @property
    def split(self) -> bool:
        return len(self.each) > 1

    def describe(self, case: Case) -> str:
        """For a grid that is split. A line may have been forgotten, so every plan says this."""
        largest = int(self.each.sum(axis=1).argmax())
        apart = [
            bus.id for bus, held in zip(case.buses, self.each[largest], strict=True) if not held
        ]
        first = case.buses[int(self.each[largest].argmax())].id
        if len(self.zones) == 1:
            reserve = "Links join them, so they share their reserves"
        elif len(self.zones) == len(self.each):
            reserve = "Each holds its own reserves"
        else:
            reserve = "Only those that links join share their reserves"
        return (
            f"The grid is in {len(self.each)} islands, each balanced alone: no line joins "
            f"{some(apart)} to bus {quoted(first)}. {reserve}."
        )


def loaded_buses(case: Case, sign: float = 1.0) -> set[str]:
    """Those that draw power in some hour or, with a negative `sign`, feed it in."""
    series = case.series
    areas = {area for area, mw in series.area_load_mw.items() if np.any(sign * np.asarray(mw) > 0)}
    return {
        *(bus for bus, mw in series.bus_load_mw.items() if np.any(sign * np.asarray(mw) > 0)),
        *(bus.id for bus in case.buses if bus.load_share and bus.area in areas),
    }


def supplied_buses(case: Case) -> set[str]:
    kinds = (case.units, case.farms, case.plants, case.stores)
    return {each.bus for kind in kinds for each in kind} | loaded_buses(case, -1.0)


def _joined(case: Case, branches: Iterable[Line | Link]) -> Flags:
    """Without SciPy, which is slow to import, since every case that is read comes here."""
    neighbours = defaultdict(list)
    for branch in branches:
        neighbours[branch.from_bus].append(branch.to_bus)
        neighbours[branch.to_bus].append(branch.from_bus)
    ends = {bus for link in case.links for bus in (link.from_bus, link.to_bus)}
    used = supplied_buses(case) | loaded_buses(case) | ends
    part: dict[str, int] = {}
    count = 0
    for root in (bus for bus in case.bus_index if bus in used and bus not in part):
        waiting = [root]
        while waiting:
            if (bus := waiting.pop()) not in part:
                part[bus] = count
                waiting += neighbours[bus]
        count += 1
    labels = np.array([part.get(bus.id, 0) for bus in case.buses], dtype=np.int64)
    return np.asarray(np.arange(max(count, 1))[:, None] == labels)
