"""How many units of about one size are on: the choices that matter most, made explicit."""

from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.formulation.commitment import Commitment
from ruc_core.lp import Program

_SIZE_STEP = 0.15  # in the logarithm of the maximum output
_TURNDOWN_STEP = 0.1  # in the minimum's share of the maximum


@dataclass(frozen=True)
class SizeClasses:
    """Rounding one unit only passes its fraction on to a similar one. Rounding their sum does not.

    A sum of whole counts is whole, so no schedule is lost however the classes are drawn.
    """

    columns: Ints  # [hour, class]
    size_mw: Floats  # [class]
    group_size_mw: Floats  # [group]
    alone: np.ndarray  # [group]: it is in no class, having no like


def add_size_classes(program: Program, commitment: Commitment, islands: Flags) -> SizeClasses:
    fleet = commitment.fleet
    size_mw = fleet.size_mw
    likeness = [
        np.log(size_mw) / _SIZE_STEP,
        fleet.min_mw / size_mw / _TURNDOWN_STEP,
        fleet.min_up_h,
        islands.argmax(axis=0)[fleet.bus],
    ]
    _, kind, groups = np.unique(np.rint(likeness), axis=1, return_inverse=True, return_counts=True)
    member = np.flatnonzero(groups > 1)[:, None] == kind.ravel()  # [class, group]
    hours = commitment.on.shape[0]
    count = program.variables("class_on", (hours, len(member)), high=member @ fleet.count)
    program.equal("class_on", (commitment.on[:, None, :] * member).sum(axis=2), count)
    mean_mw = member @ size_mw / member.sum(axis=1)
    return SizeClasses(count.column[..., 0], mean_mw, size_mw, ~member.any(axis=0))
