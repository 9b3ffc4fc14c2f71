"""Ready-made days for stress tests. Those that are not made from the set may leave it."""

from dataclasses import dataclass

import numpy as np

from ruc_core import text
from ruc_core.arrays import Floats
from ruc_core.case import SourceKind
from ruc_core.planning import Problem
from ruc_core.uncertainty import extreme_trajectory
from ruc_core.validation import disagreements

_LULL_DEPTH = 0.8
_LULL_HALF_WIDTH_H = 4
_FRONT_EARLY_H = 3
_OVERCAST_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Preset:
    label: str
    description: str
    wind_mw: Floats  # [hour, source]


def stress_presets(problem: Problem) -> dict[str, Preset]:
    """Those of `lull`, `front`, `opposed`, `overcast`, `high`, `low` and `actual` that apply."""
    day, farms, presets = problem.day, len(problem.case.farms), {}
    if farms:
        presets["lull"] = _lull(problem)
    if farms and day.hours > 1:
        presets["front"] = _early_front(problem)
    if farms > 1:
        presets["opposed"] = _opposed(problem)
    sources = problem.sources
    if (solar := sources.are(SourceKind.SOLAR)).any():
        said = f"Solar gives {_OVERCAST_SHARE:.0%} of its forecast all day."
        dim = sources.forecast_mw * np.where(solar, _OVERCAST_SHARE, 1.0)
        presets["overcast"] = Preset("Overcast", said, dim)
    if SourceKind.LOAD in sources.kinds:
        for key, at in (("high", problem.scarcest), ("low", problem.most_plentiful)):
            said = f"The {key}est net load that the set allows, in every hour."
            presets[key] = Preset(f"{key.capitalize()}est net load", said, at.point_mw)
    if sources and (actual := sources.actual_mw) is not None:
        said = "The wind that really blew." if sources.wind_alone else "What really happened."
        if problem.case.settings.synthetic:
            said = f"This case's synthetic actual {sources.noun}."
        presets["actual"] = Preset(
            "The actual wind" if sources.wind_alone else "Actuals", said, actual
        )
    return presets


def _blowing(problem: Problem, wind_mw: Floats) -> Floats:
    """This wind, with everything else as forecast."""
    return np.hstack([wind_mw, problem.sources.forecast_mw[:, wind_mw.shape[1] :]])


def _lull(problem: Problem) -> Preset:
    day = problem.day
    peak = int(day.load_mw[: day.own_hours].sum(axis=1).argmax())
    distance = np.minimum(
        np.abs(np.arange(day.hours) - peak) * day.step_h / _LULL_HALF_WIDTH_H, 1.0
    )
    left = 1 - _LULL_DEPTH * (1 + np.cos(np.pi * distance)) / 2
    when = day.name_step(peak + 1)
    said = f"The wind dies to {1 - _LULL_DEPTH:.0%} of its forecast at the peak, {when}."
    return Preset("A lull at the peak", said, _blowing(problem, day.wind_mw * left[:, None]))


def _early_front(problem: Problem) -> Preset:
    day, forecast = problem.day, problem.case.series.wind_mw
    first = day.rows.start + _FRONT_EARLY_H * day.steps_per_hour
    rows = np.minimum(np.arange(day.hours) + first, len(forecast) - 1)
    said = f"The forecast's weather arrives {_FRONT_EARLY_H} hours early."
    return Preset("An early front", said, _blowing(problem, forecast[rows]))


def _opposed(problem: Problem) -> Preset:
    """Farms are split by how they load the line that their disagreement moves most."""
    case, wind_set = problem.case, problem.wind_set
    in_turn = np.where(np.arange(len(case.farms)) % 2, -1.0, 1.0)
    weights = next(iter(disagreements(problem, 1)), in_turn)[: len(case.farms)]
    if not problem.sources.wind_alone:  # the others have had a say in which way is up
        weights = weights - weights.mean() if np.ptp(weights) else in_turn
    names = np.array([farm.id for farm in case.farms])
    high, low = (text.listing(names[side].tolist()) for side in (weights > 0, weights <= 0))
    said = f"High wind at {high} and low wind at {low}, as far apart as the set allows."
    point = extreme_trajectory(wind_set, np.pad(weights, (0, len(wind_set.others))))
    return Preset("Opposed farms", said, np.where(wind_set.tied, point, wind_set.forecast_mw))
