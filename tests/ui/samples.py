"""Small real results for the dashboard's tests."""

import functools
from dataclasses import replace

import numpy as np

import ruc_core
from ruc_core.case import Fuel, Line, Unit
from ruc_core.io.load import load_case
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.planning.options import Options
from ruc_core.planning.problem import Problem
from ruc_core.studies.compare.run import compare_problem
from tests.evaluate.grids import make_case

MARKUP = "<b>x</b>"
FORMULA = "=1+1"


@functools.cache
def corridors(robust=CERTIFIED, **options):
    problem = Problem.pose(load_case("two-corridors"), Options.parse(samples=3, **options))
    return compare_problem(problem, robust)


def awkward_case():
    """`two-corridors` with names that a page or a spreadsheet might act on."""
    case = load_case("two-corridors")
    return replace(
        case,
        settings=replace(case.settings, name=MARKUP, description=MARKUP, currency="<i>$"),
        buses=tuple(replace(bus, name=f"{MARKUP}%{{x}}") for bus in case.buses),
        lines=tuple(replace(line, id=f"{MARKUP}{at}") for at, line in enumerate(case.lines)),
        units=tuple(
            replace(unit, id=f"{FORMULA}{MARKUP}{at}", fuel=MARKUP)
            for at, unit in enumerate(case.units)
        ),
    )


def turbine_town():
    """100 MW of load and 40 ± 20 MW of wind. Base covers 70 MW, so a lull needs the turbine."""
    base = Unit("base", "Hill", 0, 70, 10, initial_h=5)
    turbine = Unit(
        MARKUP, "Town", 5, 30, 40, no_load_cost=50, startup_cost=100, initial_h=-5, quick_start=True
    )
    return make_case(
        [base, turbine],
        {"Town": [60, 100, 100]},
        wind={"Hill": [40] * 3},
        lines=[Line("link", "Hill", "Town", 0.1, 200)],
        settings={
            "system_ratio": 1,
            "uncertainty_pct": 50,
            "reserve_pct": 0,
            "wind_reserve_pct": 0,
        },
    )


def smoky_town(actual_mw=5.0):
    """One hour: 100 MW of load and 40 ± 20 MW of wind. Coal gives off 1 t a MWh, and gas half that.

    Coal alone makes 60 MW for 600 $, and fails in a lull. With gas at its least, 10 MW, the hour
    costs 900 $ and gives off 55 t. A real wind of 5 MW leaves coal alone 25 MW short.
    """
    units = [
        Unit("coal", "A", 0, 70, 10, fuel="coal", fuel_per_mwh=1),
        Unit("gas", "A", 10, 30, 40, fuel="gas", fuel_per_mwh=1),
    ]
    settings = {"system_ratio": 1, "uncertainty_pct": 50, "reserve_pct": 0, "wind_reserve_pct": 0}
    fuels = [Fuel("coal", co2_t=1), Fuel("gas", co2_t=0.5)]
    case = make_case(units, {"A": [100]}, wind={"A": [40]}, settings=settings, fuels=fuels)
    return replace(case, series=replace(case.series, wind_actual_mw=np.array([[[actual_mw]]])))


@functools.cache
def turbines(robust="hedged", rival="conventional", **options):
    return ruc_core.compare(turbine_town(), robust, rival=rival, samples=2, **options)
