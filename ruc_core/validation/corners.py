"""The winds at which a set is checked."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.planning import Problem
from ruc_core.uncertainty import extreme, extreme_trajectory

_RANDOM_DIRECTIONS = 2
_LINES_TRIED = 2
_CORNERS_TRIED = 8


def disagreements(problem: Problem, count: int) -> Floats:
    """[line, source] weights, within ±1, for the lines that opposed sources load most."""
    sources, network, wind_set = problem.sources, problem.network, problem.wind_set
    rating = np.minimum(network.high_mw, -network.low_mw).min(axis=0)
    if not len(rated := np.flatnonzero(np.isfinite(rating) & (rating > 0))):
        return np.zeros((0, len(sources)))
    parts = sources.parts
    ptdf = (network.ptdf(rated)[:, parts.bus] * parts.most.mean(axis=0)) @ parts.of_source
    ptdf -= ptdf.mean(axis=1, keepdims=True)
    moved = np.abs(ptdf) @ (wind_set.high_mw - wind_set.low_mw).mean(axis=0) / rating[rated]
    chosen = ptdf[[at for at in np.argsort(-moved)[:count] if moved[at] > 1e-9]]
    return np.asarray(chosen / np.abs(chosen).max(axis=1, keepdims=True))


def corner_winds(problem: Problem, lowest_only: bool | None = None) -> list[Floats]:
    """Each hour's [vertex, source] points: all that can be its worst, or a few of too many."""
    wind_set, hours = problem.wind_set, range(problem.day.hours)
    if not (sources := problem.sources):
        return [np.zeros((1, 0)) for _ in hours]
    spillable = sources.spillable if lowest_only is None else np.full(len(sources), lowest_only)
    if problem.corners.can_list:
        return [problem.corners.vertices(hour, spillable) for hour in hours]
    shape = _RANDOM_DIRECTIONS, len(sources)
    tilt = np.random.default_rng(problem.options.seed).uniform(-1, 1, shape)
    opposed = disagreements(problem, _LINES_TRIED)
    tilt = np.vstack([tilt, opposed, -opposed])
    # An offset of two keeps the sources' order but takes the total to one of its ends.
    weights = tilt - 2 if spillable.all() else np.vstack([tilt[:2] - 2, tilt[2:], tilt[:2] + 2])
    if problem.sources_apart:  # each island's sources fall first, or rise first, or move alone
        own = problem.shares_in(problem.islands.each).mean(axis=1)
        ways = (-2 - own, -2 + own, 2 + own, 2 - own, 2 * own - 1, 1 - 2 * own)
        weights = np.vstack([weights, *ways[: 2 if spillable.all() else None]])
    return [extreme(wind_set, hour, weights) for hour in hours]


def corner_trajectories(corners: list[Floats]) -> Floats:
    """[k, hour, source]: the k-th wind of every hour. An hour with fewer repeats its last."""
    ranks = np.arange(max(map(len, corners)))
    return np.stack([winds[np.minimum(ranks, len(winds) - 1)] for winds in corners], axis=1)


def swings(problem: Problem) -> list[Floats]:
    """The lowest and the highest wind in turn, starting with each."""
    turn = np.where(np.arange(problem.day.hours) % 2, 1.0, -1.0)[:, None]
    return [extreme_trajectory(problem.wind_set, way) for way in (turn, -turn)]


def some_corners(problem: Problem) -> Floats:
    """[k, hour, source] vertex trajectories: all of them, or a seeded choice if there are many."""
    every = corner_trajectories(corner_winds(problem))
    if len(every) <= _CORNERS_TRIED:
        return every
    rng = np.random.default_rng(problem.options.seed)
    between = rng.choice(np.arange(1, len(every) - 1), _CORNERS_TRIED - 2, replace=False)
    return every[[0, *sorted(between), -1]]
