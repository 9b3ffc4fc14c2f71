"""One bus, a few dated days, and numbers small enough to work by hand."""

import datetime as dt
from dataclasses import replace

import numpy as np

from ruc_core.case.case import Case
from ruc_core.case.elements import Bus, Farm, Fuel, Unit
from ruc_core.case.series import Series, WindHistory
from ruc_core.case.settings import Settings
from ruc_core.lp import Solver
from ruc_core.planning.options import Options
from ruc_core.runtime.execution import Execution
from ruc_core.studies.backtest.run import run_backtest, stretches

FIRST = dt.date(2021, 3, 1)
EXACT = Options(gap=0.0, time_limit=20.0, solver=Solver.HIGHS)
BASE = Unit("Base", "Town", 0, 100, marginal_cost=10, initial_h=5, fuel="coal")
PEAK = Unit("Peak", "Town", 0, 50, 30, no_load_cost=20, startup_cost=100, initial_h=-5, fuel="gas")


def date(day):
    return FIRST + dt.timedelta(day - 1)


def town(days=2, load=130.0, forecast=40.0, actual=40.0, units=(BASE, PEAK), stores=()):
    """Each series is one value or one for every hour. A violation costs 1,000 a MWh."""
    hours = 24 * days
    load, forecast, actual = (np.full(hours, mw, dtype=float) for mw in (load, forecast, actual))
    series = Series(
        wind_mw=forecast[:, None],
        plant_mw=np.zeros((hours, 0)),
        bus_load_mw={"Town": load},
        times=(np.datetime64(FIRST) + np.arange(hours) * np.timedelta64(60, "m")),
        wind_actual_mw=actual[:, None, None],
    )
    return Case(
        Settings(name="Town", penalty_price=1000.0, synthetic=True),
        (Bus("Town"),),
        (),
        tuple(units),
        series,
        farms=(Farm("Hill", "Town", 100.0),),
        stores=tuple(stores),
    )


def one_day_with_history(case):
    """A town's first day, with numbered hours and no wind, and all its wind as a history."""
    given = case.series
    series = Series(
        wind_mw=np.zeros((24, 1)),
        plant_mw=np.zeros((24, 0)),
        bus_load_mw={"Town": given.bus_load_mw["Town"][:24]},
        wind_history=WindHistory(given.times, given.wind_mw, given.wind_actual_mw),
    )
    return replace(case, series=series)


def spells(days, usual, **changes):
    """A series of `usual`, except where `h3_5=20` sets rows 3 and 4 to 20."""
    values = np.full(24 * days, float(usual))
    for rows, mw in changes.items():
        values[slice(*map(int, rows[1:].split("_")))] = mw
    return values


def run(case, policies, first=1, last=None, folder=None, options=EXACT, **more):
    period = stretches(case, date(first), date(last or len(case.dates)))
    more.setdefault("execution", Execution(workers=1, folder=folder))
    return run_backtest(case, period, policies, options, **more)


def burning(case):
    """Base gives off a tonne of CO2 for each MWh, and Peak 0.4. The fuel itself is free."""
    units = tuple(replace(unit, fuel_per_mwh=2.0) for unit in case.units)
    return replace(case, units=units, fuels=(Fuel("coal", co2_t=0.5), Fuel("gas", co2_t=0.2)))
