"""The corners of an hour's wind set, where a convex cost or a flow is at its worst."""

from functools import lru_cache

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.uncertainty import budget_vertices, polytope
from ruc_core.uncertainty.wind_set import SAME_POINT_MW, WindSet

# The vertices double with each farm or other source; past this many they are not listed.
MAX_LISTED_FARMS = 10
# With a budget their number depends on its size too, so they are counted.
MAX_BUDGET_VERTICES = 500
_MORE_WITH_COMPONENTS = 3  # the search is slower among those
_MORE_WITH_OTHERS = 100  # with solar or load, most vertices need no LP of their own


def can_list(wind_set: WindSet, lowest_only: Flags | bool = False) -> bool:
    """Whether `vertices`, asked in the same way, has few enough to give."""
    if wind_set.budget is not None:
        affordable = MAX_BUDGET_VERTICES
        if wind_set.axes is not None:
            affordable *= _MORE_WITH_COMPONENTS
        elif wind_set.others:
            affordable *= _MORE_WITH_OTHERS
        return _expected_vertices(wind_set, _flags(wind_set, lowest_only)) <= affordable
    uncertain = wind_set.high_mw - wind_set.low_mw > SAME_POINT_MW
    if wind_set.axes is not None:
        tied = int(uncertain[:, wind_set.tied].sum(axis=1).max())
        if not polytope.can_list(tied, wind_set.axes.shape[1]):
            return False
    # With solar or load most vertices need no LP of their own, so one more source is affordable.
    most = MAX_LISTED_FARMS + 1 if wind_set.others else MAX_LISTED_FARMS
    return int(uncertain.sum(axis=1).max()) <= most


def vertices(wind_set: WindSet, hour: int, lowest_only: Flags | bool = False) -> Floats:
    """[vertex, source], by rising total. Needs `can_list`.

    More of a source that may be spilled never hurts. `lowest_only` flags such sources, and lets a
    vertex be left out if it lies above another point of the set in them alone.
    """
    if wind_set.budget is not None:
        return _budget_vertices(wind_set, hour, _flags(wind_set, lowest_only)).copy()
    spillable = np.broadcast_to(lowest_only, wind_set.tied.shape)
    points = _tied_vertices(wind_set.core, hour, spillable[wind_set.tied])
    if not wind_set.loose:
        return points
    low, high = wind_set.low_mw[hour], wind_set.high_mw[hour]
    points = wind_set.with_core(points, low)
    for source in np.flatnonzero(~wind_set.tied & ~spillable & (high - low > SAME_POINT_MW)):
        points = np.vstack([points, np.where(np.arange(len(low)) == source, high, points)])
    return _by_total(points)


def _flags(wind_set: WindSet, lowest_only: Flags | bool) -> tuple[bool, ...]:
    return tuple(np.broadcast_to(lowest_only, wind_set.tied.shape).tolist())


@lru_cache(maxsize=16)
def _expected_vertices(wind_set: WindSet, spillable: tuple[bool, ...]) -> float:
    flags = np.array(spillable)
    return max(budget_vertices.expected_count(hour, flags) for hour in wind_set.budget_hours)


@lru_cache(maxsize=256)
def _budget_vertices(wind_set: WindSet, hour: int, spillable: tuple[bool, ...]) -> Floats:
    return _by_total(budget_vertices.vertices(wind_set.budget_hours[hour], np.array(spillable)))


def _tied_vertices(wind_set: WindSet, hour: int, spillable: Flags) -> Floats:
    lowest_only = bool(spillable.all())
    if wind_set.axes is not None:
        return polytope.vertices(wind_set, hour, lowest_only).copy()
    low, width = wind_set.low_mw[hour], wind_set.high_mw[hour] - wind_set.low_mw[hour]
    least, most = wind_set.total_low_mw[hour], wind_set.total_high_mw[hour]
    farms = np.flatnonzero(width > SAME_POINT_MW)
    raised = np.zeros((2 ** len(farms), len(low)), dtype=bool)
    raised[:, farms] = np.arange(len(raised))[:, None] >> np.arange(len(farms)) & 1
    corners = low + raised * width
    totals = corners.sum(axis=1)
    ceiling = least if lowest_only else most
    found = [corners[(totals >= least - SAME_POINT_MW) & (totals <= ceiling + SAME_POINT_MW)]]
    for total in {least, ceiling}:  # where an edge of the box crosses a bound on the total
        need = (total - totals)[:, None]
        corner, farm = np.nonzero(~raised & (need > SAME_POINT_MW) & (need < width - SAME_POINT_MW))
        found.append(corners[corner] + np.eye(len(low))[farm] * need[corner])
    points = np.concatenate(found)
    if not lowest_only:
        can_fall = (points - low > SAME_POINT_MW)[:, spillable].any(axis=1)
        points = points[~can_fall | (points.sum(axis=1) <= least + SAME_POINT_MW)]
    return _by_total(points)


def _by_total(points: Floats) -> Floats:
    return points[np.argsort(points.sum(axis=1), kind="stable")]


def extreme(wind_set: WindSet, hour: int, weights: Floats) -> Floats:
    """For each [..., source] row of weights, the vertex that maximises `weights @ point`.

    Where several vertices of a set with a budget tie, it may be a point between them.
    """
    if wind_set.loose and wind_set.budget is None:
        ends = np.where(weights > 0, wind_set.high_mw[hour], wind_set.low_mw[hour])
        return wind_set.with_core(extreme(wind_set.core, hour, weights[..., wind_set.tied]), ends)
    if wind_set.axes is not None:
        if not can_list(wind_set):
            return polytope.extreme_by_lp(wind_set, hour, weights)
        points = vertices(wind_set, hour)
        return np.take(points, (weights @ points.T).argmax(axis=-1), axis=0)
    if wind_set.budget is not None:
        return wind_set.budget_hours[hour].extreme(weights)
    low, width = wind_set.low_mw[hour], wind_set.high_mw[hour] - wind_set.low_mw[hour]
    wanted = low.sum() + (width * (weights > 0)).sum(axis=-1, keepdims=True)
    extra = np.clip(wanted, wind_set.total_low_mw[hour], wind_set.total_high_mw[hour]) - low.sum()
    return fill_in_order(weights, low, width, extra)


def extreme_trajectory(wind_set: WindSet, weights: Floats | float) -> Floats:
    """The [hour, source] point of the set that maximises `weights · point`."""
    rows = np.broadcast_to(weights, wind_set.low_mw.shape)
    return np.array([extreme(wind_set, hour, row) for hour, row in enumerate(rows)])


def fill_in_order(weights: Floats, low: Floats, width: Floats, extra: Floats) -> Floats:
    """`low`, with `extra` MW more shared out within `width`, heaviest [..., farm] weight first."""
    order = np.argsort(-weights, axis=-1, kind="stable")
    room = width[order]
    filled = np.clip(extra - (np.cumsum(room, axis=-1) - room), 0.0, room)
    back = np.broadcast_to(np.argsort(order, axis=-1), filled.shape)
    return np.asarray(low + np.take_along_axis(filled, back, axis=-1))
