"""How far a plan admits to breaking the system's rules."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.planning import LimitFamily, Limits, Plan, ViolationKind


def declared_mw(plan: Plan, *kinds: ViolationKind) -> Floats:
    """[hour]. Of the reserves, only the spinning reserve counts here."""
    total = np.zeros(len(plan.on))
    for violation in plan.violations:
        is_named_reserve = violation.kind is ViolationKind.RESERVE and violation.element
        if violation.kind in kinds and not is_named_reserve:
            total[violation.hour - 1] += violation.mw
    return total


def declared_in_dispatch_mw(plan: Plan, limits: Limits) -> Floats:
    """[hour]: unserved load, surplus and these limits together, by their weights."""
    total = np.zeros(len(plan.on))
    for violation in plan.violations:
        total[violation.hour - 1] += limits.total_mw([violation])
    return total


def declared_on_mw(plan: Plan, family: LimitFamily) -> Floats:
    """[hour, limit], over all outages."""
    index = {name: at for at, name in enumerate(family.ids)}
    total = np.zeros((len(plan.on), len(index)))
    for violation in plan.violations:
        if violation.kind is family.kind and violation.element in index:
            total[violation.hour - 1, index[violation.element]] += violation.mw
    return total
