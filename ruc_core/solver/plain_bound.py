"""The bound to report before a search has one."""

import numpy as np

from ruc_core.planning import Problem, Quantity


def whatever_pays_best(problem: Problem) -> float:
    """A bound that needs no solve: each unit, farm and plant does what pays best, every hour."""
    case, day = problem.case, problem.day
    total = np.minimum(day.farm_price, 0.0) @ [farm.capacity_mw for farm in case.farms] * day.hours
    outcomes = [problem.forecast]
    if any(plant.uncertain and plant.marginal_cost for plant in case.plants):
        # A method may price other sun than forecast.
        outcomes += [*map(problem.at, [problem.derated_mw, *problem.paths_mw])]
        outcomes += problem.in_each_scenario
    ends = [end for at in outcomes for end in (at.plant_min_mw, at.plant_max_mw)]
    total += (day.plant_price * ends).min(axis=0).sum()
    units, devices = day.units, problem.devices
    costs = [units.running_cost(mw + 0 * units.price) for mw in units.curves.points_mw.T]
    total += np.minimum(units.each("no_load_cost") + np.min(costs, axis=0), 0.0).sum()
    link_price = devices.prices[Quantity.LINK]
    total += (link_price[link_price < 0] * devices.link_high_mw[link_price < 0]).sum()
    return float(total)
