"""Whether every wind in a set can be served without burning a surplus in a cable.

A cable that runs one way at a time is not convex, so serving the vertices is not enough. A mix of
one that imports and one that exports runs both ways, and loses more than any real flow does.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.planning import Devices, Plan, Problem, Quantity
from ruc_core.validation.breach import CHECK_TOLERANCE_MW
from ruc_core.validation.commitment import Commitment
from ruc_core.validation.standby import all_called
from ruc_core.validation.wind_rules import at_worst_vertex

_MOST_CABLES = 3  # each one doubles the checks


def hours_that_may_burn(problem: Problem, plan: Plan) -> list[int]:
    """The hours, from 1, for which it cannot be ruled out. The plan serves every vertex.

    An hour is safe if one direction for each cable serves all its vertices. It is also safe if they
    can be served with each choice of cables losing nothing: some mix of those dispatches, which
    lose too little, and of ones that lose too much, then loses just what it should. That is the
    Poincaré–Miranda theorem.
    """
    devices = problem.devices
    if not devices.cables or problem.wind_set.is_point:
        return []
    safe = np.zeros(problem.day.hours, dtype=bool)
    if problem.corners.can_list:
        for one_way in _one_way(devices, plan):
            safe |= _served(problem, plan, one_way)
        if not safe.all() and len(devices.cables) <= _MOST_CABLES and not _favours_flow(problem):
            safe |= np.all([_served(problem, plan, each) for each in _lossless(devices)], axis=0)
    return [hour + 1 for hour in np.flatnonzero(~safe).tolist()]


def _served(problem: Problem, plan: Plan, devices: Devices) -> Flags:
    units = Commitment(problem.case.units_per_step, plan.on | plan.standby, problem.day.units)
    worst = at_worst_vertex(problem.with_devices(devices), all_called(plan, units), units)
    return worst.violation_mw <= CHECK_TOLERANCE_MW


def _one_way(devices: Devices, plan: Plan) -> Iterator[Devices]:
    """With each cable held to its direction in the schedule, and then to the other."""
    for turned in (False, True):
        high_mw = devices.link_high_mw.copy()
        for cable in devices.cables:
            backward = (plan.link_mw[:, cable.backward].sum(axis=1) > 0) != turned
            high_mw[np.ix_(backward, cable.forward)] = 0.0
            high_mw[np.ix_(~backward, cable.backward)] = 0.0
        yield devices.with_links(devices.efficiency, high_mw)


def _lossless(devices: Devices) -> Iterator[Devices]:
    for chosen in product((False, True), repeat=len(devices.cables)):
        if any(chosen):
            efficiency = devices.efficiency.copy()
            for cable, is_lossless in zip(devices.cables, chosen, strict=True):
                if is_lossless:
                    efficiency[[*cable.forward, *cable.backward]] = 1.0
            yield devices.with_links(efficiency, devices.link_high_mw)


def _favours_flow(problem: Problem) -> bool:
    """Whether less flow on a cable can break a rule. A real flow is less than the mix's."""
    links = [link for cable in problem.devices.cables for link in (*cable.forward, *cable.backward)]
    return any(
        (
            rule.rows(rule.likely, np.zeros(1, dtype=np.int64)).weights[Quantity.LINK][:, links] < 0
        ).any()
        for rule in problem.limits.rules
        if Quantity.LINK in rule.reads
    )
