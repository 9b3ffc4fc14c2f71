"""Cases that are only wind farms, with errors of a known correlation and persistence."""

import datetime as dt
from dataclasses import replace

import numpy as np

from ruc_core.case.case import Case
from ruc_core.case.elements import Bus, Farm
from ruc_core.case.series import Series, WindHistory
from ruc_core.case.settings import Settings

FIRST_DAY = dt.date(2021, 1, 1)


def farm_case(forecast_mw, actual_mw=None, capacity_mw=1000.0, **series):
    """`actual_mw` is hourly, [row, farm]."""
    forecast_mw = np.array(forecast_mw, dtype=float)
    rows, farms = forecast_mw.shape
    return Case(
        Settings(name="Farms"),
        (Bus("a"),),
        (),
        (),
        Series(
            forecast_mw,
            np.zeros((rows, 0)),
            times=np.datetime64(FIRST_DAY, "h") + np.arange(rows),
            wind_actual_mw=None if actual_mw is None else np.array(actual_mw, dtype=float)[:, None],
            **{name: np.array(value, dtype=float) for name, value in series.items()},
        ),
        tuple(Farm(f"farm {index}", "a", capacity_mw) for index in range(farms)),
    )


def noisy_case(days, farms=3, correlation=0.7, persistence=0.6, seed=0):
    """Gaussian errors whose standard deviation is a tenth of a forecast of 100 to 700 MW."""
    rng, rows = np.random.default_rng(seed), 24 * days
    noise = np.sqrt(correlation) * rng.standard_normal((rows, 1))
    noise = noise + np.sqrt(1 - correlation) * rng.standard_normal((rows, farms))
    for row in range(1, rows):
        noise[row] = persistence * noise[row - 1] + np.sqrt(1 - persistence**2) * noise[row]
    forecast = 400 + 300 * np.sin(np.arange(rows)[:, None] / 9 + 0.2 * np.arange(farms))
    return farm_case(forecast, np.clip(forecast * (1 + 0.1 * noise), 0, 1000))


def day_number(case, index, look_ahead_h=0):
    return case.day(FIRST_DAY + dt.timedelta(index), look_ahead_h)


def with_actuals(case, rows, value):
    actual = case.series.wind_actual_mw.copy()
    actual[rows] = value
    return replace(case, series=replace(case.series, wind_actual_mw=actual))


def with_history_apart(case, rows, kept=slice(None), years_ago=0):
    """Only `rows` of the series, and the `kept` rows as a wind history."""
    whole = case.series
    history = WindHistory(
        whole.times[kept] - 8760 * years_ago, whole.wind_mw[kept], whole.wind_actual_mw[kept]
    )
    series = replace(
        whole,
        wind_mw=whole.wind_mw[rows],
        times=whole.times[rows],
        wind_actual_mw=None,
        wind_history=history,
    )
    return replace(case, series=series)
