"""What turns out to be in doubt for a plan: notes of its case's import, and its cables."""

from ruc_core.case import APPROXIMATE, NoteType
from ruc_core.planning import Plan, Problem
from ruc_core.validation import hours_that_may_burn

_TOLERANCE_MWH = 1e-3


def doubts(plan: Plan, would_waste: bool) -> list[str]:
    """`would_waste` says that the gap could not be closed while energy might be wasted.

    With no doubt, the plan obeys the source's rules for storage and cables, and its bound
    holds under them.
    """
    case = plan.problem.case
    found = []
    if would_waste:
        found += case.noted(NoteType.SOURCE_STORES_MAY_WASTE)
        found += case.noted(NoteType.SOURCE_LINKS_MAY_BURN)
    if (pinned := case.noted(NoteType.SOURCE_STORES_END_EXACTLY)) and _ends_fuller(plan):
        found += pinned
    return [APPROXIMATE + note for note in found]


def cable_doubts(problem: Problem, plan: Plan) -> list[str]:
    """For a plan that would otherwise be proof of its own safety."""
    if plan.violations or not (hours := hours_that_may_burn(problem, plan)):
        return []
    return [
        f"{APPROXIMATE}In {problem.day.name_steps(hours)}, some wind in the set may leave a "
        "surplus that only running a cable both ways at once could burn. The plan is not proven "
        "safe."
    ]


def _ends_fuller(plan: Plan) -> bool:
    """Even with all the inflow spilled."""
    paths = zip(plan.problem.case.stores, plan.store_mw.T, strict=True)
    return any(
        store.level_mwh(mw, step_h=plan.problem.day.step_h)[-1] > store.final_mwh + _TOLERANCE_MWH
        for store, mw in paths
    )
