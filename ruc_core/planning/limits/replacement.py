"""Whether reserve can replace a lost infeed with every line within its emergency limit.

For one loss of x MW at bus k, with holdings H, that is a small LP:

    minimise    short + Σ over
    subject to  Σ use + short = x,   0 ≤ use ≤ H,
                |flow + Σᵢ (ψᵢ − ψₖ)·useᵢ| ≤ limit + over   on each line, where ψ is the PTDF.

By duality its optimum is the largest, over κ ≤ 1 and each line's −1 ≤ λ ≤ 1, of

    κ·x + Σ (λ·flow − |λ|·limit) − Σᵢ max(κ − λ·(ψᵢ − ψₖ), 0)·Hᵢ.

For given κ and λ this is linear in the dispatch and the holdings, and holds for all of them. It is
a feasibility cut (Benders, 1962), which lets "deliverable" be a set of rows like any other limit.
"""

from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import Network
from ruc_core.errors import SolverError
from ruc_core.lp import Program, WarmLp

_DIGITS = 9  # of a cut's multipliers, so that the same cut is known again


@dataclass(frozen=True, eq=False)
class Cut:
    infeed: int
    kappa: float
    lines: Ints
    lambdas: Floats


@dataclass(frozen=True, eq=False)
class Losses:
    """Each is one infeed that is lost from one dispatch."""

    infeed: Ints
    hour: Ints
    bus: Ints
    mw: Floats
    held_mw: Floats  # [loss, provider], of those that can help
    flow_mw: Floats  # [loss, line], before it


def emergency_mw(network: Network, hours: Ints) -> tuple[Floats, Floats]:
    """The least and the most [hour, line] flow after a loss."""
    low = np.minimum(network.emergency_low_mw, network.low_mw)[hours]
    high = np.maximum(network.emergency_high_mw, network.high_mw)[hours]
    return np.where(network.out, 0.0, low), np.where(network.out, 0.0, high)


def undelivered(
    network: Network, provider_bus: Ints, losses: Losses, tolerance_mw: float
) -> list[tuple[int, float, Cut]]:
    """Each loss that cannot be replaced, with the MW that it lacks and the cut that shows it."""
    low, high = emergency_mw(network, losses.hour)
    rated = np.flatnonzero(np.isfinite([low, high]).any(axis=(0, 1)))
    ptdf, flow = network.ptdf(rated), losses.flow_mw[:, rated]
    room = np.hstack([high[:, rated] - flow, flow - low[:, rated]])  # [loss, side]
    psi, psi_lost = (
        np.vstack([ptdf, -ptdf])[:, provider_bus],
        np.vstack([ptdf, -ptdf]).T[losses.bus],
    )

    # Most losses are settled by calling on every holder alike.
    total = losses.held_mw.sum(axis=1)
    share = np.minimum(losses.mw / np.maximum(total, tolerance_mw), 1.0)
    use = losses.held_mw * share[:, None]
    moved = use @ psi.T - psi_lost * use.sum(axis=1, keepdims=True)
    sides = moved > room + tolerance_mw
    doubted = np.flatnonzero(sides.any(axis=1) | (total < losses.mw - tolerance_mw))
    if not len(doubted):
        return []

    # One LP takes all the others. It is given each line's limit once a solution breaks that.
    program, held = Program(), losses.held_mw[doubted]
    used = program.variables("use", held.shape, high=held, where=held > 0)
    short = program.variables("short", len(doubted))
    balance = program.equal("replaced", used.sum(axis=1) + short, losses.mw[doubted])
    program.minimise(short)
    lp, psi_lost, room, fresh = WarmLp(program), psi_lost[doubted], room[doubted], sides[doubted]
    row_of = np.full(fresh.shape, -1)
    while True:
        loss, side = np.nonzero(fresh)
        over = program.variables("over", len(loss))
        program.add_cost(over)
        change = (used[loss] * (psi[side] - psi_lost[loss, side, None])).sum(axis=1)
        row_of[loss, side] = program.at_most("emergency", change - over, room[loss, side])
        if (found := lp.solve()) is None:
            raise SolverError("HiGHS found no use of a reserve, although using none is one")
        use = used.value(found.values)
        excess = use @ psi.T - psi_lost * use.sum(axis=1, keepdims=True) - room
        if not (fresh := (excess > tolerance_mw) & (row_of < 0)).any():
            break

    failing_mw = short.value(found.values) + np.maximum(excess, 0.0).sum(axis=1)
    by_side = np.where(row_of >= 0, -found.duals[row_of], 0.0)
    lambdas = np.subtract(*np.hsplit(by_side, 2)).round(_DIGITS) + 0.0
    kappa = found.duals[balance].round(_DIGITS) + 0.0
    cuts = []
    for at in np.flatnonzero(failing_mw > tolerance_mw):
        lines = np.flatnonzero(lambdas[at])
        cut = Cut(int(losses.infeed[doubted[at]]), kappa[at], rated[lines], lambdas[at, lines])
        cuts.append((int(doubted[at]), float(failing_mw[at]), cut))
    return cuts
