"""A town whose numbers can be worked by hand, as tables."""

import numpy as np
import pandas as pd

import ruc_core

UNITS = [
    {"id": "Coal", "min_mw": 0, "max_mw": 100, "marginal_cost": 10, "initial_h": 5},
    {"id": "Gas", "min_mw": 10, "max_mw": 80, "marginal_cost": 30, "initial_h": -5},
]


def times(start, count, minutes):
    return pd.date_range(start, periods=count, freq=f"{minutes}min")


def table(start, minutes, **columns):
    """With a `time` column, or a numbered one if `start` is `hour` or `step`."""
    rows = len(next(iter(columns.values())))
    if start in ("hour", "step"):
        return pd.DataFrame({start: np.arange(1, rows + 1), **columns})
    return pd.DataFrame({"time": times(start, rows, minutes), **columns})


def town(load, start="2030-05-06", minutes=30, settings=None, gas=None, **tables):
    """`load` has a row every so many `minutes`. `gas` changes that unit's columns."""
    units = pd.DataFrame([UNITS[0], UNITS[1] | (gas or {})]).assign(bus="Town")
    given = {
        "buses": pd.DataFrame({"id": ["Town"]}),
        "units": units,
        "load": table(start, minutes, Town=load),
        "settings": pd.DataFrame(
            {"name": "Town", "penalty_price": 1000, **(settings or {})}.items(),
            columns=["setting", "value"],
        ),
    }
    return ruc_core.load_case(given | tables)


def windy(days=1, **more):
    """130 MW of load. The wind is forecast at 40 MW, and gives 10 MW from 12:30 to 13:00."""
    actual = np.full((days, 48), 40.0)
    actual[:, 25] = 10
    return town(
        [130] * 24 * days,
        minutes=60,
        farms=pd.DataFrame({"id": ["Hill"], "bus": "Town", "capacity_mw": 100}),
        wind=table("2030-05-06", 60, Hill=[40] * 24 * days),
        wind_actual=table("2030-05-06", 30, Hill=actual.ravel()),
        **more,
    )


def solve(case, method="conventional", **options):
    return ruc_core.solve(case, method, **{"gap": 0, "solver": "highs"} | options)
