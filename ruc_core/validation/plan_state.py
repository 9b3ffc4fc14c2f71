"""A plan's or a dispatch's numbers, as the quantities that limits speak of."""

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.planning import Plan, Problem, Quantity, State
from ruc_core.validation.commitment import Commitment


def planned_state(
    problem: Problem, on: Flags, held_mw: Floats, called: Flags | bool = False
) -> dict[Quantity, Floats]:
    """`called` are the units that run from standby, besides those that are `on`."""
    units = Commitment(problem.case.units, on)
    return {
        Quantity.ON: (on | called).astype(float),
        Quantity.START: units.start.astype(float),
        Quantity.STOP: units.stop.astype(float),
        Quantity.MAY_START: np.broadcast_to(called, on.shape).astype(float),
        Quantity.HELD: held_mw.reshape(len(on), -1),
        Quantity.COUNTED: held_mw.sum(axis=2) @ problem.products.counts.T,
    }


def schedule_state(problem: Problem, plan: Plan) -> State:
    """A plan's own schedule at the forecast."""
    load_mw = problem.forecast.load_mw
    mw = {
        Quantity.UNIT: plan.mw,
        Quantity.STORE: plan.store_mw,
        Quantity.FARM: plan.wind_mw,
        Quantity.PLANT: plan.plant_mw,
        Quantity.LINK: plan.link_mw,
    }
    net_mw = problem.devices.injection_mw(mw) + plan.unserved_mw - plan.surplus_mw - load_mw
    at_buses = {Quantity.INJECTION: net_mw, Quantity.LOAD: load_mw}
    return mw | at_buses | planned_state(problem, plan.on, plan.held_mw)


def day_excess(problem: Problem, least: State, most: State) -> list[float]:
    """By how much each limit over a day is exceeded, with each quantity at its worse end."""
    if not problem.limits.daily:
        return []
    fuel = problem.day.units.curves.fuel(most[Quantity.UNIT]) * most[Quantity.ON]
    excess = []
    for limit in problem.limits.daily:
        total = fuel @ limit.sum.fuel
        for name, weight in limit.sum.weights.items():
            total += np.where(weight > 0, most[name], least[name]) @ weight
        excess.append(float(total[limit.hours].sum()) - limit.most)
    return excess
