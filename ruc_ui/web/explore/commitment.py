"""Which units each plan runs, in words, and which of them the page opens on."""

import numpy as np

from ruc_core import text
from ruc_core.studies import Comparison
from ruc_core.validation import column
from ruc_ui.figures.plans import sides


def extra_hours(comparison: Comparison, unit: int) -> list[int]:
    """The hours (from 1) in which only the second plan runs a unit."""
    first, second = comparison.conventional.plan.on, comparison.robust.plan.on
    return [int(at) + 1 for at in np.flatnonzero(second[:, unit] & ~first[:, unit])]


def opening_unit(comparison: Comparison) -> int:
    """The unit that the second plan adds most of or, failing that, whose range is widest."""
    first, second = comparison.conventional.plan.on, comparison.robust.plan.on
    plan, size_mw = comparison.robust.plan, column(comparison.problem.case.units, "max_mw")
    added = (second & ~first).sum(axis=0) * size_mw
    return int((added if added.any() else (plan.high_mw - plan.low_mw).sum(axis=0)).argmax())


def finding(comparison: Comparison) -> str:
    said = [_differences(comparison)]
    for side in sides(comparison):
        plan = side.judged.plan
        if ready := int(plan.standby.any(axis=0).sum()):
            most = text.mw((plan.high_mw * plan.standby).sum(axis=1).max())
            units = text.count(ready, "unit")
            said.append(f"The {side.name.lower()} plan keeps {units} on standby, for up to {most}.")
    return " ".join(said)


def _differences(comparison: Comparison) -> str:
    first, second = comparison.conventional.plan.on, comparison.robust.plan.on
    units, names = comparison.problem.case.units, comparison.names
    differing = int((first != second).any(axis=0).sum())
    if not differing:
        running = f"{first.any(axis=0).sum():,} of {text.count(len(units), 'unit')}"
        return f"Both plans run the same {running}, in the same hours."
    day = comparison.problem.day
    extra_mw = ((second.astype(float) - first) * day.units.max_mw).sum(axis=1)
    swings: list[str] = []
    for mw, way in ((extra_mw, "more"), (-extra_mw, "less")):
        if mw.max() > 1e-6:
            what = way if swings else f"{way} capacity running"
            swings.append(
                f"up to {text.mw(mw.max())} {what} ({day.name_step(int(mw.argmax()) + 1)})"
            )
    opening = f"The plans commit {differing:,} of {text.count(len(units), 'unit')} differently"
    if not swings:
        return f"{opening}, but keep the same capacity running in every hour."
    return f"{opening}: the {names[1]} plan has {' and '.join(swings)}."
