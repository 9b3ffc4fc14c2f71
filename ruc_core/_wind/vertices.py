"""The corners of an hour's wind set, where a convex cost or a flow is at its worst."""

import numpy as np

from ruc_core._arrays import Floats
from ruc_core._wind.wind_set import WindSet

# The vertices double with each farm; past this many uncertain farms they are not listed.
MAX_LISTED_FARMS = 10
_TOLERANCE_MW = 1e-7


def can_list(wind_set: WindSet) -> bool:
    uncertain = wind_set.high_mw - wind_set.low_mw > _TOLERANCE_MW
    return int(uncertain.sum(axis=1).max()) <= MAX_LISTED_FARMS


def vertices(wind_set: WindSet, hour: int, lowest_only: bool = False) -> Floats:
    """[vertex, farm], by rising total. Needs `can_list`.

    Where spilling is free more wind never hurts, so `lowest_only` may leave out any vertex that
    lies above another point of the set in every farm.
    """
    low, width = wind_set.low_mw[hour], wind_set.high_mw[hour] - wind_set.low_mw[hour]
    least, most = wind_set.total_low_mw[hour], wind_set.total_high_mw[hour]
    farms = np.flatnonzero(width > _TOLERANCE_MW)
    raised = np.zeros((2 ** len(farms), len(low)), dtype=bool)
    raised[:, farms] = np.arange(len(raised))[:, None] >> np.arange(len(farms)) & 1
    corners = low + raised * width
    totals = corners.sum(axis=1)
    ceiling = least if lowest_only else most
    found = [corners[(totals >= least - _TOLERANCE_MW) & (totals <= ceiling + _TOLERANCE_MW)]]
    for total in {least, ceiling}:  # where an edge of the box crosses a bound on the total
        need = (total - totals)[:, None]
        corner, farm = np.nonzero(~raised & (need > _TOLERANCE_MW) & (need < width))
        found.append(corners[corner] + np.eye(len(low))[farm] * need[corner])
    points = np.concatenate(found)
    return points[np.argsort(points.sum(axis=1), kind="stable")]


def extreme(wind_set: WindSet, hour: int, weights: Floats) -> Floats:
    """For each [..., farm] row of weights, the vertex that maximises `weights @ wind`."""
    low, width = wind_set.low_mw[hour], wind_set.high_mw[hour] - wind_set.low_mw[hour]
    wanted = low.sum() + (width * (weights > 0)).sum(axis=-1, keepdims=True)
    extra = np.clip(wanted, wind_set.total_low_mw[hour], wind_set.total_high_mw[hour]) - low.sum()
    order = np.argsort(-weights, axis=-1, kind="stable")
    room = width[order]
    filled = np.clip(extra - (np.cumsum(room, axis=-1) - room), 0.0, room)
    return np.asarray(low + np.take_along_axis(filled, np.argsort(order, axis=-1), axis=-1))
