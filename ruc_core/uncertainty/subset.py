"""What is left of a set once some of its hours have been cut by planes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.errors import SolverError
from ruc_core.lp import Program, WarmLp
from ruc_core.uncertainty.geometry import extreme
from ruc_core.uncertainty.region import Region, regions
from ruc_core.uncertainty.wind_set import WindSet

_THINNEST_MW = 1e-5  # no thinner slice is cut off a region


@dataclass(frozen=True, eq=False)
class Subset:
    """With no hour `cut`, it is all of the set in which a worst point can lie."""

    wind_set: WindSet
    spillable: Flags
    cut: Mapping[int, list[Region]] = field(default_factory=dict)  # what is left of these hours

    def regions(self, hour: int) -> list[Region]:
        return self.cut.get(hour) or regions(self.wind_set, hour, self.spillable)

    def extreme(self, hour: int, weights: Floats) -> Floats:
        """The vertex that maximises `weights @ point`."""
        if hour not in self.cut:
            return extreme(self.wind_set, hour, weights)
        points = (_extreme(region, weights) for region in self.cut[hour])
        return max(points, key=lambda point_mw: float(weights @ point_mw))

    def in_place_of(self, point_mw: Floats, weight: float) -> Floats:
        """This day, with the lowest or highest total that is left in each hour that is cut."""
        point_mw = point_mw.copy()
        for hour in self.cut:
            point_mw[hour] = self.extreme(hour, np.full(point_mw.shape[1], weight))
        return point_mw

    def halves(self, hour: int, direction: Floats, through_mw: Floats) -> list["Subset"]:
        """The two sides of a plane through this point, or none if the hour lies on one side."""
        direction = direction / np.abs(direction).max()
        below, above = [], []
        for region in self.regions(hour):
            least, most = (
                direction @ (_extreme(region, way) - through_mw) for way in (-direction, direction)
            )
            if most <= _THINNEST_MW:
                below.append(region)
            elif least >= -_THINNEST_MW:
                above.append(region)
            else:
                at = float(direction @ (through_mw - region.origin_mw))
                lower, upper = region.split(region.steps_mw @ direction, at)
                below.append(lower)
                above.append(upper)
        if not (below and above):
            return []
        return [replace(self, cut={**self.cut, hour: half}) for half in (below, above)]


def _extreme(region: Region, weights: Floats) -> Floats:
    if not region.coordinates:
        return region.origin_mw
    program, gains = Program(), region.steps_mw @ weights
    z = program.variables("share", region.coordinates, high=1.0)
    program.between("region", (z * region.sums).sum(axis=1), region.low, region.high)
    program.minimise(z * (-gains / (np.abs(gains).max() or 1.0)))
    if (found := WarmLp(program).solve()) is None:
        raise SolverError("a region of the set was called empty")
    return region.point_mw(found.values.clip(0, 1))
