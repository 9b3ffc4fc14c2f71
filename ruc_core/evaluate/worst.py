"""A search for the wind in the set that costs a plan most. It finds; it proves nothing."""

from collections.abc import Callable, Iterable

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.evaluate.results import Dispatch
from ruc_core.evaluate.simulator import Simulator
from ruc_core.planning import Mode
from ruc_core.uncertainty import extreme_trajectory
from ruc_core.validation import some_corners, swings

_CLIMBS = 4


def total_cost(dispatch: Dispatch) -> float:
    return float(dispatch.outcome.total_cost.sum())


def worst_dispatch(
    simulator: Simulator,
    mode: Mode = Mode.FORESIGHT,
    starts: Iterable[Floats] = (),
    cancelled: Callable[[], bool] = lambda: False,
) -> Dispatch:
    """Try vertex trajectories, splice each hour's dearest, then climb the prices.

    `starts` are winds in the set that the answer must be at least as dear as.
    """
    problem, starts = simulator.problem, list(starts)
    if not problem.sources:
        return simulator.run(problem.sources.forecast_mw, mode)
    candidates = list(some_corners(problem))
    hint = simulator.plan.worst_wind_mw
    if hint.shape == problem.wind_set.low_mw.shape and problem.wind_set.contains(hint).all():
        candidates.append(hint)
    if not problem.sources.spillable.all():  # otherwise more wind never hurts with foresight
        candidates += swings(problem)
    tried: list[Dispatch] = []
    for wind in _distinct([*candidates, *starts]):
        if tried and cancelled():
            break
        tried.append(simulator.run_uncalled(wind))
    dearest = np.argmax([dispatch.outcome.total_cost for dispatch in tried], axis=0)
    spliced = np.array([tried[k].point_mw[hour] for hour, k in enumerate(dearest)])
    leaders = [simulator.run_uncalled(spliced), max(tried, key=total_cost)]
    best = max((_climb(simulator, start, cancelled) for start in leaders), key=total_cost)
    if mode is Mode.FORESIGHT and not simulator.plan.standby.any():
        return best
    finalists = [best.point_mw, *starts, *([] if cancelled() else swings(problem))]
    return max((simulator.run(wind, mode) for wind in _distinct(finalists)), key=total_cost)


def _climb(simulator: Simulator, best: Dispatch, cancelled: Callable[[], bool]) -> Dispatch:
    """Cost is convex in the wind, so the vertex that its slopes point to is no cheaper."""
    problem, case = simulator.problem, simulator.problem.case
    parts, farms = problem.sources.parts, len(case.farms)
    for _ in range(_CLIMBS):
        bus_cost = best.price * problem.day.cost_weighting
        slopes = parts.slopes(parts.price - bus_cost[:, parts.bus])
        slopes[:, :farms] = np.minimum(
            slopes[:, :farms], problem.day.step_penalty
        )  # or it is spilled
        wind = extreme_trajectory(problem.wind_set, slopes)
        if cancelled() or (slopes * (wind - best.point_mw)).sum() < 0.01:
            break
        best = max(best, simulator.run_uncalled(wind), key=total_cost)
    return best


def _distinct(winds: list[Floats]) -> list[Floats]:
    return list({wind.round(6).tobytes(): wind for wind in winds}.values())
