"""The winds at which a set is checked."""

import numpy as np

from ruc_core._arrays import Floats
from ruc_core._problem import Problem
from ruc_core._wind.vertices import can_list, extreme, vertices
from ruc_core._wind.wind_set import WindSet

_RANDOM_DIRECTIONS = 4


def extreme_trajectory(wind_set: WindSet, weights: Floats | float) -> Floats:
    """The [hour, farm] wind in the set that maximises `weights · wind`."""
    rows = np.broadcast_to(weights, wind_set.low_mw.shape)
    return np.array([extreme(wind_set, hour, row) for hour, row in enumerate(rows)])


def corner_winds(problem: Problem, lowest_only: bool | None = None) -> list[Floats]:
    """Each hour's [vertex, farm] winds: all that can be its worst, or a few if too many to list."""
    wind_set, hours = problem.wind_set, range(problem.day.hours)
    if not (farms := len(problem.case.farms)):
        return [np.zeros((1, 0)) for _ in hours]
    if lowest_only is None:
        lowest_only = not problem.case.settings.must_take_wind
    if can_list(wind_set):
        return [vertices(wind_set, hour, lowest_only) for hour in hours]
    tilt = np.random.default_rng(problem.options.seed).uniform(-1, 1, (_RANDOM_DIRECTIONS, farms))
    weights = tilt - 2 if lowest_only else np.vstack([tilt[:2] - 2, tilt, tilt[:2] + 2])
    return [extreme(wind_set, hour, weights) for hour in hours]


def corner_trajectories(corners: list[Floats]) -> Floats:
    """[k, hour, farm]: the k-th wind of every hour. An hour with fewer repeats its last."""
    ranks = np.arange(max(map(len, corners)))
    return np.stack([winds[np.minimum(ranks, len(winds) - 1)] for winds in corners], axis=1)
