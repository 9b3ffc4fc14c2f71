"""From a model's solution to a plan for each unit."""

import math

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Case
from ruc_core.formulation import FixedRanges, Model
from ruc_core.methods import Method
from ruc_core.planning import MethodName, Plan, Status

_ROUNDING_MW = 5e-5  # a smaller violation is only the room that a solver was given


def extract_plan(method: Method, model: Model, solution: Floats) -> Plan:
    """Status, bound and timing are left for the search to fill in."""
    case, fleet = model.problem.case, model.fleet
    fixed, operation = FixedRanges.of(model, solution), model.operation(solution)
    counts = np.rint(fixed.on)
    place = fleet.places(counts)
    on, standby = (place >= 0) & fleet.scheduled[place], (place >= 0) & ~fleet.scheduled[place]
    least, most = model.problem.day.units.each("min_mw"), model.problem.day.units.max_mw

    def share(by_group: Floats) -> Floats:
        each = np.maximum(by_group / np.maximum(counts, 1), 0.0)
        return np.where(place >= 0, np.take_along_axis(each, place, axis=1), 0.0)

    def level(above_minimum: Floats) -> Floats:
        return np.where(place >= 0, np.minimum(least + share(above_minimum), most), 0.0)

    low, high = level(fixed.low) * on, level(fixed.high)
    dispatches, served = operation.forecast, operation.forecast_solution
    violations = [*operation.violations, *model.shortfalls(solution)]
    violations = [each for each in violations if each.mw > _ROUNDING_MW]
    return Plan(
        problem=model.problem,
        method=MethodName(method.name),
        status=Status.RUNNING,
        bound=-math.inf,
        seconds=0.0,
        unit_ids=tuple(unit.id for unit in case.units),
        on=on,
        standby=standby,
        mw=np.clip(level(operation.output_mw), low, high) * on + 0.0,
        low_mw=low,
        high_mw=high,
        reserve_mw=share(model.ranges.reserve.value(solution)),
        store_ids=tuple(store.id for store in case.stores),
        store_mw=np.clip(operation.store_mw, fixed.store_low, fixed.store_high),
        store_low_mw=fixed.store_low,
        store_high_mw=fixed.store_high,
        wind_mw=dispatches.wind.value(served),
        plant_mw=dispatches.plant.value(served),
        link_mw=dispatches.link.value(served),
        unserved_mw=dispatches.unserved.value(served),
        surplus_mw=dispatches.surplus.value(served),
        startup_cost=_startup_cost(case, on),
        no_load_cost=float(on.sum(axis=0) @ [unit.no_load_cost for unit in case.units]),
        fuel_cost=operation.fuel_cost,
        worst_wind_mw=operation.worst_wind_mw,
        violations=tuple(sorted(violations, key=lambda violation: violation.hour)),
        notes=model.notes,
    )


def _startup_cost(case: Case, on: Flags) -> float:
    total = 0.0
    for unit, states in zip(case.units, on.T.tolist(), strict=True):
        if unit.initial_h is None:
            off_h = 0.0 if states[0] else math.inf
        else:
            off_h = max(-unit.initial_h, 0)
        for is_on in states:
            if is_on and off_h:
                total += unit.start_cost(off_h)
            elif not (is_on or off_h):
                total += unit.shutdown_cost
            off_h = 0.0 if is_on else off_h + 1
    return total
