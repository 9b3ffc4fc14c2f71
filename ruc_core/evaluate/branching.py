"""Branch and bound on a dispatch LP: for whole units, and for one-way stores and cables."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ruc_core.lp import LpSolution
from ruc_core.validation import NodalBalance


class Branch(NamedTuple):
    """Narrower bounds for one variable."""

    column: int
    low: float = -math.inf
    high: float = math.inf


class Searched(NamedTuple):
    best: LpSolution | None
    bound: float  # no acceptable solution is cheaper


# Two branches that leave out a solution but no acceptable one, the likelier first; or else None.
Split = Callable[[LpSolution], tuple[Branch, Branch] | None]


def branch_and_bound(
    balance: NodalBalance,
    split: Split,
    known: Searched,
    *,
    close: float,
    lps: float,
    lps_for_first: float = math.inf,
) -> Searched:
    """It solves at most `lps` LPs, or `lps_for_first` while it has no answer.

    A branch that could save less than the share `close` of the cost is not searched.
    """
    best, solved = known.best, 0
    waiting: list[tuple[float, tuple[Branch, ...]]] = [(known.bound, ())]
    diving = True
    while waiting and solved < (lps if best else lps_for_first):
        # Follow one branch to its end. With an answer in hand, go on from the most promising.
        at = -1 if diving or not best else min(range(len(waiting)), key=lambda at: waiting[at][0])
        bound, branches = waiting.pop(at)
        cutoff = best.objective - close * abs(best.objective) - 1e-6 if best else math.inf
        diving = False
        if bound >= cutoff:
            continue
        solved += 1
        if (found := solve_within(balance, branches)) is None or found.objective >= cutoff:
            continue
        if (halves := split(found)) is None:
            best = found
        else:
            waiting += [(found.objective, (*branches, half)) for half in reversed(halves)]
            diving = True
    bounds = [bound for bound, _ in waiting]
    return Searched(best, min([best.objective if best else math.inf, *bounds]))


def solve_within(balance: NodalBalance, branches: tuple[Branch, ...]) -> LpSolution | None:
    """The variables' bounds are as before afterwards. Limits that it needed stay."""
    program, columns = balance.program, [branch.column for branch in branches]
    before = program.low[columns], program.high[columns]
    for column, low, high in branches:
        program.low[column] = max(program.low[column], low)
        program.high[column] = min(program.high[column], high)
    try:
        return balance.solve()
    finally:
        program.low[columns], program.high[columns] = before
