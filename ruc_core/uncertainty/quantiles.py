"""Single winds that stand for a part of the distribution."""

from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import WIND_ALONE, Day
from ruc_core.uncertainty.geometry import extreme_trajectory
from ruc_core.uncertainty.history import History
from ruc_core.uncertainty.learned import FEWEST_DAYS, learned_wind
from ruc_core.uncertainty.wind_set import WindSet, shared


def derated_wind(day: Day, wind_set: WindSet, quantile_pct: float | None) -> Floats:
    """That quantile of what is learned or, without one, the set's lowest total.

    A source that is given by its level is evenly spread between its bounds.
    """
    if quantile_pct is not None:
        share = quantile_pct / 100
        learned = learned_wind(day, wind_set.tied_kinds or WIND_ALONE).quantile_mw(share)
        return wind_set.with_core(learned, _each_alone(wind_set, np.array([share]))[0])
    return _ends(wind_set)[0]


def quantile_paths(day: Day, wind_set: WindSet, count: int) -> Floats:
    """[path, hour, source], equally likely: the middle quantile of each of `count` strata.

    With no history to learn from, a source is taken to be as likely under its forecast as over it,
    and evenly spread from there to the ends of the set.
    """
    levels, kinds = (np.arange(count) + 0.5) / count, wind_set.tied_kinds
    if not wind_set.kinds:
        return day.wind_mw[None]
    if History.before(day, kinds).known_days < FEWEST_DAYS:
        return _evenly_spread(wind_set, levels)
    learned = np.array([learned_wind(day, kinds).quantile_mw(level) for level in levels])
    return wind_set.with_core(learned, _each_alone(wind_set, levels))


def _each_alone(wind_set: WindSet, levels: Floats) -> Floats:
    """For the loose sources beside a learned quantile, which knows no budget either."""
    return _evenly_spread(replace(wind_set, budget=None), levels)


def _evenly_spread(wind_set: WindSet, levels: Floats) -> Floats:
    forecast, side = wind_set.forecast_mw, (2 * levels - 1)[:, None, None]
    lowest, highest = (end - forecast for end in _ends(wind_set))
    return np.asarray(forecast + np.abs(side) * np.where(side < 0, lowest, highest))


def _ends(wind_set: WindSet) -> tuple[Floats, Floats]:
    """The set's lowest and highest total, which the sources share in proportion to their room.

    A vertex has the same total, but which vertex is found depends on the order of the sources.
    """
    if wind_set.budget is not None:  # shared like that, they would spend more than the budget
        return _budget_end(wind_set, -1.0), _budget_end(wind_set, 1.0)
    core, forecast = wind_set.core, wind_set.core.forecast_mw
    total = forecast.sum(axis=1)
    fall = shared((total - core.total_low_mw)[:, None], forecast - core.low_mw)
    rise = shared((core.total_high_mw - total)[:, None], core.high_mw - forecast)
    return (
        wind_set.with_core(forecast - fall, wind_set.low_mw),
        wind_set.with_core(forecast + rise, wind_set.high_mw),
    )


def _budget_end(wind_set: WindSet, way: float) -> Floats:
    """The sources with the most room that way spend the budget. Equals share equally."""
    forecast, tied = wind_set.forecast_mw, wind_set.tied
    error = extreme_trajectory(replace(wind_set, axes=None), way) - forecast
    room = (wind_set.high_mw if way > 0 else wind_set.low_mw) - forecast
    equal = np.isclose(room[:, :, None], room[:, None], 1e-12, 1e-9) & (tied[:, None] == tied)
    return np.asarray(forecast + (equal * error[:, None]).sum(axis=2) / equal.sum(axis=2))
