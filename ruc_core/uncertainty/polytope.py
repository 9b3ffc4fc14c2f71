"""Vertices of a set with bounds on principal components, for which there is no closed form.

Every choice of as many bounds as there are farms is tried. That is slower than walking edges,
but flat sets and bounds that coincide need no special care.
"""

import math
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.errors import InputError, SolverError
from ruc_core.lp import Program, WarmLp
from ruc_core.uncertainty.wind_set import SAME_POINT_MW, WindSet

MAX_CANDIDATES = 120_000  # six farms and their six components
_PARALLEL = 1e-11


def can_list(uncertain_farms: int, components: int) -> bool:
    choices = math.comb(uncertain_farms + 1 + components, uncertain_farms)
    return bool(choices * 2**uncertain_farms <= MAX_CANDIDATES)


@lru_cache(maxsize=256)
def vertices(wind_set: WindSet, hour: int, lowest_only: bool) -> Floats:
    """[vertex, farm], by rising total. The array is kept, so callers must not change it."""
    free = wind_set.high_mw[hour] - wind_set.low_mw[hour] > SAME_POINT_MW
    directions, low, high = _bounds(wind_set, hour)
    if not can_list(int(free.sum()), len(directions) - len(free) - 1):
        noun = "sources" if wind_set.others else "farms"
        raise InputError(
            f"a PCA set over {len(free)} {noun} has too many corners to check, and the limit is "
            f"6 {noun}. Use the learned set without PCA"
        )
    directions = directions[:, free]
    errors = _crossings(directions, low, high) if free.any() else np.zeros((1, 0))
    moved = errors @ directions.T
    inside = ((moved >= low - SAME_POINT_MW) & (moved <= high + SAME_POINT_MW)).all(axis=1)
    errors, moved = errors[inside], moved[inside]
    # A vertex is known by the bounds it touches, however many choices of them led to it.
    touched = np.hstack([moved <= low + SAME_POINT_MW, moved >= high - SAME_POINT_MW])
    touched, first = np.unique(touched, axis=0, return_index=True)
    errors = errors[first]
    if lowest_only:
        errors = errors[~_can_fall(directions, touched)]
    points = np.tile(wind_set.forecast_mw[hour].astype(float), (len(errors), 1))
    points[:, free] += errors
    points = np.clip(points, wind_set.low_mw[hour], wind_set.high_mw[hour])
    return np.asarray(points[np.argsort(points.sum(axis=1), kind="stable")])


def extreme_by_lp(wind_set: WindSet, hour: int, weights: Floats) -> Floats:
    """For sets too large to list: one warm-started LP for each [..., farm] row of weights."""
    forecast, program = wind_set.forecast_mw[hour], Program()
    wind = program.variables("wind", len(forecast), wind_set.low_mw[hour], wind_set.high_mw[hour])
    directions, low, high = (part[hour] for part in wind_set.shared_bounds)
    program.between("shared_bounds", ((wind - forecast) * directions).sum(-1), low, high)
    if wind_set.budget is not None:
        own = wind_set.budget_hours[hour]
        fall, rise = (program.variables("stray", len(forecast)) for _ in range(2))
        program.equal("stray", wind - forecast, rise * own.rise_mw - fall * own.fall_mw)
        program.at_most("budget", (fall + rise).sum(), wind_set.budget)
    lp, found = WarmLp(program), np.zeros(weights.shape)
    for row in np.ndindex(weights.shape[:-1]):
        program.cost[: len(forecast)] = -weights[row] / (np.abs(weights[row]).max() or 1.0)
        if (solution := lp.solve()) is None:
            raise SolverError(f"the wind set of hour {hour + 1} is empty")
        found[row] = wind.value(solution.values)
    return found


def _bounds(wind_set: WindSet, hour: int) -> tuple[Floats, Floats, Floats]:
    """Every bound on `wind − forecast`: the farms' own, then those they share."""
    forecast = wind_set.forecast_mw[hour]
    directions, low, high = (part[hour] for part in wind_set.shared_bounds)
    return (
        np.vstack([np.eye(len(forecast)), directions]),
        np.concatenate([wind_set.low_mw[hour] - forecast, low]),
        np.concatenate([wind_set.high_mw[hour] - forecast, high]),
    )


def _crossings(directions: Floats, low: Floats, high: Floats) -> Floats:
    """Every point at which independent bounds, one for each dimension, hold with equality."""
    size = directions.shape[1]
    chosen = np.array(list(combinations(np.flatnonzero(directions.any(axis=1)), size)))
    chosen = chosen[np.abs(np.linalg.det(directions[chosen])) > _PARALLEL]
    upper = np.array(list(product((False, True), repeat=size))).T
    sides = np.where(upper, high[chosen][..., None], low[chosen][..., None])
    return np.linalg.solve(directions[chosen], sides).transpose(0, 2, 1).reshape(-1, size)


def _can_fall(directions: Floats, touched: Flags) -> Flags:
    """Whether some farm can give less, on its own, without breaking a bound that is touched."""
    blocks = np.vstack([directions > 0, directions < 0])
    return np.asarray((~(touched @ blocks)).any(axis=1))
