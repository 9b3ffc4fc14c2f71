"""A set's vertices, with sources that nothing tells apart counted as one.

Only the sum of such sources matters to the grid. A box with a bound on its total is still one
after that sum, and has far fewer vertices: 17 farms at 5 buses have those of 5.
"""

from dataclasses import replace

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.uncertainty import geometry
from ruc_core.uncertainty.wind_set import WindSet


class MergedSet:
    """`group` is the same for farms that are alike. Other sources always stand alone.

    `can_list` speaks of the vertices that are left once the `spillable` sources are lowest.
    """

    def __init__(self, wind_set: WindSet, group: Ints, spillable: Flags | bool = False) -> None:
        self._whole, sources = wind_set, len(wind_set.kinds)
        leader = np.arange(sources)  # for each source, the first of its group
        # A principal component tells all farms apart. So does a budget, which each spends alone.
        if wind_set.axes is None and wind_set.budget is None:
            _, first, place = np.unique(group, return_index=True, return_inverse=True)
            leader[: len(group)] = first[place]
        self._leaders, self._merged_into = np.unique(leader, return_inverse=True)
        self._spillable = np.broadcast_to(spillable, sources)[self._leaders]
        self._merged = wind_set if len(self._leaders) == sources else self._summed()

    def _summed(self) -> WindSet:
        whole, members = self._whole, np.eye(len(self._leaders))[self._merged_into]
        return replace(
            whole,
            forecast_mw=whole.forecast_mw @ members,
            low_mw=whole.low_mw @ members,
            high_mw=whole.high_mw @ members,
            loose=tuple(np.flatnonzero(~whole.tied[self._leaders]).tolist()),
            spare_mw=None,
        )

    @property
    def can_list(self) -> bool:
        return geometry.can_list(self._merged, self._spillable)

    def vertices(self, hour: int, lowest_only: Flags | bool = False) -> Floats:
        """As `geometry.vertices`. Merged farms each rise by the same share of their room."""
        whole, merged = self._whole, self._merged
        spillable = np.broadcast_to(lowest_only, whole.tied.shape)[self._leaders]
        points = geometry.vertices(merged, hour, spillable)
        if merged is whole:
            return points
        room = merged.high_mw[hour] - merged.low_mw[hour]
        raised = (points - merged.low_mw[hour]) / np.where(room > 0, room, 1.0)
        own_room = whole.high_mw[hour] - whole.low_mw[hour]
        return np.asarray(whole.low_mw[hour] + raised[:, self._merged_into] * own_room)
