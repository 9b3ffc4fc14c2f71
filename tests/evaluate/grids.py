"""Small cases and plans written in a line or two."""

from dataclasses import replace

import numpy as np

from ruc_core.case.case import Case
from ruc_core.case.elements import Bus, Farm, Line, Unit
from ruc_core.case.series import Series
from ruc_core.case.settings import Settings
from ruc_core.methods import METHODS
from ruc_core.methods.conventional import CONVENTIONAL
from ruc_core.planning import MethodName
from ruc_core.planning.options import Options
from ruc_core.planning.plan import Plan, Status
from ruc_core.planning.problem import Problem


def make_case(units, load, *, wind=None, lines=(), plant_mw=None, settings=None, **parts):
    """`load` and `wind` map a bus to its MW by hour; each bus in `wind` gets a farm."""
    wind, hours = wind or {}, len(next(iter(load.values())))
    ends = [end for line in lines for end in (line.from_bus, line.to_bus)]
    buses = dict.fromkeys([*load, *wind, *ends, *(unit.bus for unit in units)])
    series = Series(
        wind_mw=np.array(list(wind.values()), dtype=float).reshape(len(wind), hours).T,
        plant_mw=np.zeros((hours, 0)) if plant_mw is None else np.array(plant_mw, dtype=float),
        bus_load_mw={bus: np.array(mw, dtype=float) for bus, mw in load.items()},
    )
    return Case(
        Settings(**{"penalty_price": 1000, **(settings or {})}),
        tuple(map(Bus, buses)),
        tuple(lines),
        tuple(units),
        series,
        tuple(Farm(f"{bus} wind", bus, 500) for bus in wind),
        **{name: tuple(items) for name, items in parts.items()},
    )


def by_hour(case, **tables):
    """Each field of `Series` is given as a list of hourly values, or None, for each item."""
    hours = len(case.series)
    columns = {
        name: np.array([item or [None] * hours for item in items], dtype=float).T
        for name, items in tables.items()
    }
    return replace(case, series=replace(case.series, **columns))


def pose(case, **options):
    return Problem.pose(case, Options.parse(**{"uncertainty": 50, "gap": 0, **options}))


def make_plan(problem, on=None, method=CONVENTIONAL, **fields):
    """A plan that is zero wherever nothing is given; ranges default to the output."""
    case, hours = problem.case, problem.day.hours

    def zeros(items):
        return np.zeros((hours, len(items)))

    given = {k: np.array(v, dtype=float) if isinstance(v, list) else v for k, v in fields.items()}
    mw, store_mw = given.get("mw", zeros(case.units)), given.get("store_mw", zeros(case.stores))
    plan = Plan(
        problem=problem,
        method=MethodName(method.name),
        status=Status.OPTIMAL,
        bound=0.0,
        seconds=0.0,
        unit_ids=tuple(unit.id for unit in case.units),
        on=np.ones(mw.shape, dtype=bool) if on is None else np.array(on, dtype=bool),
        mw=mw,
        low_mw=mw,
        high_mw=mw,
        reserve_mw=zeros(case.units),
        store_ids=tuple(store.id for store in case.stores),
        store_mw=store_mw,
        store_low_mw=store_mw,
        store_high_mw=store_mw,
        wind_mw=problem.day.wind_mw,
        plant_mw=zeros(case.plants),
        link_mw=zeros(case.links),
        unserved_mw=zeros(case.buses),
        surplus_mw=zeros(case.buses),
        startup_cost=0.0,
        no_load_cost=0.0,
        fuel_cost=np.zeros(hours),
        worst_wind_mw=problem.day.wind_mw,
    )
    return replace(plan, **given)


def triangle(limit_mw=40, emergency_mw=float("nan"), load=(90,), **extra):
    """Equal reactances: two thirds of what A sends to C takes line AC."""
    lines = [
        Line("AB", "A", "B", 0.1),
        Line("BC", "B", "C", 0.1),
        Line("AC", "A", "C", 0.1, limit_mw, emergency_mw=emergency_mw),
    ]
    units = [Unit("cheap", "A", 0, 200, 10), Unit("dear", "C", 0, 200, 40)]
    return make_case(units, {"C": list(load)}, lines=lines, **extra)


def validate(problem, plan):
    """By the rules of the plan's own method."""
    return METHODS[plan.method].validate(problem, plan)
