"""Cuts that round up the capacity and reserve needed in an hour, since units come only whole."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation.model import CapacityNeed, Model

_MIN_DEPTH = 1e-3
_CUTS_PER_HOUR = 2


def add_capacity_cuts(model: Model, solution: Floats) -> bool:
    """Add the deepest mixed-integer rounding cuts of each capacity need that `solution` breaks."""
    return sum(_add_cuts(model, need, solution) for need in model.needs) > 0


def _add_cuts(model: Model, need: CapacityNeed, solution: Floats) -> bool:
    program, on = model.program, model.commitment.on
    columns, counts, other_mw = on.column[..., 0], on.value(solution), need.other.value(solution)
    # Where the counts meet the need however they are rounded, no cut can be broken.
    rounded_mw = need.size_mw * [np.floor(counts + 1e-9), np.ceil(counts - 1e-9)]
    in_doubt = rounded_mw.min(axis=0).sum(axis=1) + other_mw < need.mw
    cuts = []
    for hour in np.flatnonzero(in_doubt):
        mw = need.mw[hour]
        low, high = program.low[columns[hour]], program.high[columns[hour]]
        found = rounding_cuts(need.size_mw[hour], mw, counts[hour], low, high, other_mw[hour])
        cuts += [(hour, *cut) for cut in found]
    if cuts:
        hours, weights, shares, limits = map(np.array, zip(*cuts, strict=True))
        body = (on[hours] * weights).sum(axis=1) + need.other[hours] * shares
        with program.labelled(hours):
            program.at_least("capacity_cut", body, limits)
    return bool(cuts)


def rounding_cuts(
    size: Floats, need: float, count: Floats, low: Floats, high: Floats, other: float = 0.0
) -> list[tuple[Floats, float, float]]:
    """Cuts `weight · count + share · other ≥ limit` for `size · count + other ≥ need`.

    They hold for any whole counts and any `other` of zero or more.

    Write each count as origin ± y, from one of its bounds, and divide the row by a unit's size.
    Then Σ a·y + s ≥ b, with f = b − ⌊b⌋, gives the mixed-integer rounding (MIR) inequality

        Σ (⌊a⌋·f + min(a − ⌊a⌋, f))·y + s ≥ ⌈b⌉·f.

    Arrays are [choice of origins, divisor, group].
    """
    partial = (np.abs(count - np.rint(count)) > 1e-6) & (size > 0)
    if not partial.any():
        return []
    filled = (count - low) / np.maximum(high - low, 1.0)
    levels = np.unique([0.0, *filled[partial]])[:, None]
    from_top = (filled > levels + 1e-9)[:, None, :]
    origin, sign = np.where(from_top, high, low), np.where(from_top, -1.0, 1.0)
    divisor = np.unique(np.outer([1, 0.5], size[partial]))[None, :, None]
    a, b = sign * size / divisor, (need - origin @ size)[..., None] / divisor
    f = b - np.floor(b)
    usable = (f > 0.01) & (f < 0.999)
    weight = sign * (np.floor(a) * f + np.minimum(a - np.floor(a), f))
    limit = (np.ceil(b) * f)[..., 0] + (weight * origin).sum(axis=-1)
    # The distance by which the counts break each cut.
    share = np.broadcast_to(1 / divisor[..., 0], limit.shape)
    depth = (limit - weight @ count - share * other) / np.maximum(
        np.linalg.norm(weight, axis=-1), 1e-9
    )
    depth = np.where(usable[..., 0], depth, 0.0).ravel()
    _, distinct = np.unique(-depth.round(9), return_index=True)
    weight, share, limit = weight.reshape(-1, len(size)), share.ravel(), limit.ravel()
    deepest = [at for at in distinct[:_CUTS_PER_HOUR] if depth[at] > _MIN_DEPTH]
    return [(weight[at], share[at], limit[at]) for at in deepest]
