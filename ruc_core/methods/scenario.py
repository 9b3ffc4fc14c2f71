"""One more whole day of wind under a commitment, with a dispatch and reserves of its own."""

from dataclasses import dataclass

import numpy as np

from ruc_core.formulation import Dispatches, Model
from ruc_core.lp import Linear
from ruc_core.methods.conventional import Trajectory, add_trajectory
from ruc_core.planning import Injections, ViolationKind


@dataclass(frozen=True)
class Scenario:
    """Each expression is by hour. A constraint over a day is violated in its last hour."""

    day: Trajectory
    reserve_dip: Linear  # MW
    cost: Linear  # fuel, and the reserves' offers
    violation: Linear  # weighted MW


def add_scenario(
    model: Model,
    at: Injections,
    elastic: bool,
    final_energy: bool = True,
    kind: type[Dispatches] = Dispatches,
) -> Scenario:
    """Its dispatch knows the whole day. Unless `elastic`, it may violate nothing."""
    problem, hours = model.problem, len(model.hours)
    day = add_trajectory(model, at, elastic, final_energy, kind)
    dip = model.program.variables("reserve_dip", hours, where=elastic)
    model.hold("reserve_needed", model.spinning_by_zone(day.ranges), problem.spinning_reserve, dip)
    last_hours = np.array([each.hours.stop - 1 for each in problem.limits.daily], dtype=np.int64)
    violation = day.dispatches.violation + dip * ViolationKind.RESERVE.weight
    violation += day.ranges.day_excess[None].grouped(last_hours, hours)[0]
    return Scenario(day, dip, day.fuel + day.ranges.holdings.cost, violation)
