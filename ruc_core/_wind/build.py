"""The wind set that a run's options ask for."""

import numpy as np

from ruc_core._case.case import Day
from ruc_core._options import Options
from ruc_core._wind.wind_set import WindSet


def build_wind_set(day: Day, options: Options) -> WindSet:
    """`options` have been filled in by `Options.for_case`."""
    return level_set(day, options.uncertainty or 0.0)


def level_set(day: Day, level_pct: float) -> WindSet:
    """Each farm within its level of the forecast, and the total within `system_ratio` of that."""
    farms, forecast = day.case.farms, day.wind_mw
    levels = [level_pct if farm.uncertainty_pct is None else farm.uncertainty_pct for farm in farms]
    swing = forecast * np.array(levels) / 100
    low = np.maximum(forecast - swing, 0.0)
    high = np.minimum(forecast + swing, [farm.capacity_mw for farm in farms])
    total, total_swing = forecast.sum(axis=1), day.case.settings.system_ratio * swing.sum(axis=1)
    return WindSet(
        f"±{level_pct:g}% of the forecast",
        forecast,
        low,
        high,
        np.maximum(total - total_swing, low.sum(axis=1)),
        np.minimum(total + total_swing, high.sum(axis=1)),
    )
