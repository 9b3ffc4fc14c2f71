"""Rounding a relaxation to a whole commitment, a few choices at a time."""

import math

import numpy as np

from ruc_core._arrays import Floats, Ints
from ruc_core._lp.kept import KeptLp, LpSolution

WHOLE = 1e-6
_GROUPS_PER_BATCH = 8  # one more group is rounded at each step for every so many that are split


def split(counts: Floats) -> Floats:
    """The fractional part of each count, and zero where it is whole."""
    part = counts - np.floor(counts + WHOLE)
    return np.where(part > WHOLE, part, 0.0)


def dive(
    lp: KeptLp, root: LpSolution, columns: Ints, doubt: float, ceiling: float, favour: Floats
) -> LpSolution | None:
    """Round up the [hour, group] `columns` that are nearest to it, and let the LP mend the rest.

    A step that costs more than `doubt` is tried downwards too. `favour` weights the groups, so
    that repeated dives differ. None if the objective cannot stay below `ceiling`. The rounding is
    left in the program's bounds.
    """
    found: LpSolution | None = root
    while found is not None and found.objective < ceiling:
        if not (picks := _next_picks(found, columns, favour)):
            return found
        found = _step(lp, found, picks, doubt)
    return None


def _next_picks(at: LpSolution, columns: Ints, favour: Floats) -> list[Ints]:
    """For each group to round next, the columns of its hours that are nearest to the next count."""
    part = split(at.values[columns])
    nearest = part.max(axis=0)
    batch = nearest.any() + np.count_nonzero(nearest) // _GROUPS_PER_BATCH
    groups = np.argsort(-nearest * favour, kind="stable")[:batch]
    return [
        columns[part[:, group] >= max(nearest[group] - WHOLE, WHOLE), group] for group in groups
    ]


def _step(lp: KeptLp, at: LpSolution, picks: list[Ints], doubt: float) -> LpSolution | None:
    program, picked = lp.program, np.concatenate(picks)
    low, high, below = program.low[picked], program.high[picked], np.floor(at.values[picked])
    program.low[picked] = below + 1
    up = lp.solve()
    rise = math.inf if up is None else up.objective - at.objective
    if rise <= doubt * len(picks):
        return up
    program.low[picked] = low
    if len(picks) > 1:
        return _step(lp, at, picks[: len(picks) // 2], doubt)
    program.high[picked] = below
    down = lp.solve()
    if down is not None and down.objective - at.objective < rise:
        return down
    program.high[picked] = high
    if up is None and len(picked) > 1:  # these hours cannot all go the same way
        return _step(lp, at, [picked[len(picked) // 2 :]], doubt)
    program.low[picked] = below + 1
    return up
