"""What steps under an hour mean, and random grids in such steps.

The brute-force models know only hours. So time is slowed until a step lasts an hour: what is paid
or used once then counts for more, and the optimum is as many times too large. The product does it
the other way round, and makes the running costs smaller.
"""

import copy
import math
import random
from fractions import Fraction

from tests.brute_force.rule_grids import ruled_grid

ONE_OFF = ("startup_cost", "shutdown_cost", "fuel_per_start", "energy_max_mwh")


def stepped_grid(seed, grid=None):
    """Its `hours` count steps. Times are no whole number of steps, and some limits are blank."""
    rng = random.Random(f"steps {seed}")
    grid = copy.deepcopy(grid or ruled_grid(seed, hours=3))
    grid["step_minutes"] = minutes = rng.choice([30, 30, 20, 15, 15, 10, 5])
    step_h, drawn = Fraction(minutes, 60), {}
    for unit in grid["units"]:
        own = random.Random(drawn.setdefault(unit["cost_curve"], rng.random()))  # twins stay alike
        for name in ("min_up_h", "min_down_h"):
            unit[name] = (unit[name] - own.choice([0, 0, Fraction(1, 3)])) * step_h
        if unit["initial_h"] is not None:
            unit["initial_h"] *= own.choice([1, 1, Fraction(3, 2)]) * step_h
        unit["startup_steps"] = tuple((off * step_h, cost) for off, cost in unit["startup_steps"])
        for name in ("ramp_up_mw_per_h", "ramp_down_mw_per_h"):
            unit[name] *= own.choice([1, 2, 60 // minutes])
        for name in ("startup_mw", "shutdown_mw"):
            unit[name] = own.choice([unit[name], math.nan])
        if own.random() < 0.2:
            unit["blank_ramps"] = True
        unit["energy_max_mwh"] *= minutes / 60
    for store in grid["stores"]:
        store["energy_mwh"] /= 2
        store["initial_mwh"] /= 2
    for constraint in grid["constraints"]:
        quantities = {quantity for _, quantity, _ in constraint["terms"]}
        lasts = "co2" in quantities or (constraint.get("per") == "day" and "mw" in quantities)
        for side in {"min", "max"} & constraint.keys() if lasts else ():
            constraint[side] *= minutes / 60
    return grid


def as_given(grid):
    """With the exact fractions of an hour as a user would type them."""
    units = [
        unit
        | {
            name: unit[name] and float(unit[name])
            for name in ("min_up_h", "min_down_h", "initial_h")
        }
        | {"startup_steps": tuple((float(off), cost) for off, cost in unit["startup_steps"])}
        for unit in grid["units"]
    ]
    return grid | {"units": units}


def slowed(grid):
    """The hourly grid whose costs are `grid["slowed"]` times those of this one."""
    grid = copy.deepcopy(grid)
    grid["slowed"] = times = 60 // grid.pop("step_minutes")
    for unit in grid["units"]:
        _slow_unit(unit, times)
    for store in grid["stores"]:
        store["energy_mwh"] *= times
        store["initial_mwh"] *= times
        store["standing_loss"] = 1 - (1 - store.get("standing_loss", 0)) ** (1 / times)
    for reserve in grid["reserves"]:
        reserve["minutes"] = reserve.get("minutes", math.inf) * times
        reserve["duration_h"] = reserve.get("duration_h", 1) * times
    for constraint in grid["constraints"]:
        factors = {"co2": 1 / times}  # the tonnes of one step
        if constraint.get("per") == "day":  # MWh, hours on and tonnes, but starts are only counted
            factors |= {"mw": 1 / times, "on": 1 / times}
        constraint["terms"] = [
            (element, quantity, weight * factors.get(quantity, 1))
            for element, quantity, weight in constraint["terms"]
        ]
    return grid


def _slow_unit(unit, times):
    for name in ONE_OFF:
        unit[name] = unit.get(name, 0) * times
    unit["startup_steps"] = [
        (math.ceil(off * times), cost * times) for off, cost in unit["startup_steps"]
    ]
    for name in ("min_up_h", "min_down_h"):
        unit[name] = math.ceil(unit[name] * times)
    if unit["initial_h"] is not None:  # a part of a step does not shorten what is left
        unit["initial_h"] = math.trunc(unit["initial_h"] * times)
    for ramp, edge in ("ramp_up_mw_per_h", "startup_mw"), ("ramp_down_mw_per_h", "shutdown_mw"):
        unit[ramp] = unit["max_mw"] if unit.get("blank_ramps") else unit[ramp] / times
        if math.isnan(unit[edge]):
            unit[edge] = max(unit["min_mw"], unit[ramp])
