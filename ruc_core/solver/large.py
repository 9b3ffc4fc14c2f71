"""The search on a large fleet, whose whole relaxation is too slow for the simplex method.

A first-order method takes its place. Its prices give a proven bound, and its estimates are good
enough to decide the large units. The simplex method gets only the core that is then left: the
small choices, with every other held.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.lp import Estimate, FirstOrderLp, Lp, NarrowLp, Program
from ruc_core.solver.dive import Counts
from ruc_core.solver.guided import GuidedSearch
from ruc_core.solver.search import LP_SOLVER
from ruc_core.solver.tree import Tree

PRICING_SOLVER = "first-order (LP)"
# First-order steps: between looks at the bound, after each rounding, and for each leaf of the tree.
_LOOK_STEPS, _DIVE_STEPS, _LEAF_STEPS = 200, 400, 1000
_MOST_LOOKS = 30
# An estimate so near its bound shows which limits will bind, and which winds.
_SHOWS_LIMITS, _SHOWS_WINDS = 0.01, 0.003
_SETTLED = 0.05  # share of the resolution; a bound this near its estimate has little left to gain
_SWING = 5  # an estimate's own cost is about so many times less exact than its Lagrangian
_TIME_FOR_THE_BOUND = 0.3  # share of the time limit; the rest may be needed for any plan at all
_ROUGHLY_ON = 0.1, 0.01  # a rough plan drops such fractions, at its first and its second try
# Fractional capacity, as shares of the day's load. Below the first, no choice is weighty enough
# for estimates to judge, and the core gets them all. Otherwise it gets what is left at the second.
_LITTLE_IN_DOUBT, _LEFT_TO_THE_CORE = 0.01, 0.002
# Shares of the peak load. A larger stand-in would cost too much to round up.
_WEIGHTY_UNIT, _LARGEST_STAND_IN = 0.02, 0.01
_STAND_IN_RANKS = 2  # the stand-ins, and theirs
_ROUGH = 0.04  # with a wider gap, the core's root is first rounded up, for a fair plan at once
_WIDTHS = 3  # of the cores that a round may try

# The exact relaxation takes over once the gap is too fine for estimates, or after so many rounds:
# few if it has little in doubt, since its dives are then short. But not if it has too many rows.
_FINE_GAP, _FEW_ROUNDS, _MOST_ROUNDS, _AFFORDABLE_ROWS = 0.003, 2, 10, 80_000


@dataclass(frozen=True)
class Core:
    """The relaxation with each [hour, group] count held between `least` and `most`."""

    lp: NarrowLp
    least: Floats
    most: Floats

    def has(self, counts: Floats) -> bool:
        return bool((self.least <= counts).all() and (counts <= self.most).all())


class LargeSearch(GuidedSearch):
    """If its rounds leave the gap open, those of the exact relaxation follow."""

    _estimate: Estimate | None = None  # of the whole relaxation
    _core: Core | None = None
    _has_its_winds = False  # as far as an estimate can tell
    _splits = 10

    @cached_property
    def _first_order(self) -> FirstOrderLp:
        return self._first_order_lp(self._program, self._clock.should_stop, _LOOK_STEPS)

    def _first_order_lp(
        self, program: Program, should_stop: Callable[[], bool], steps: int
    ) -> FirstOrderLp:
        size = np.ones(len(program.low))
        size[self._on] = self.model.fleet.size_mw
        return FirstOrderLp(program, size, steps, should_stop)

    def _begin(self, hint: Floats | None) -> bool:
        if hint is not None:
            self.consider(hint)
        for slight in _ROUGHLY_ON:
            if not self.relax() and self.best is None and not self.model.elastic:
                return False  # unproven, but the model that may violate will settle it
            if self.best is not None or self.bound == math.inf:
                break
            if self.consider(self.model.fleet.roughly_up(self._root.values[self._on], slight)):
                break
        return self.bound < math.inf

    def relax(self) -> bool:
        """Improve the prices until the bound settles. False if there seems to be no solution."""
        program, model = self._program, self.model
        program.minimise(self._objective)
        self._first_order.steps, plausible = _LOOK_STEPS, True
        with self._clock.step("Finding a lower bound", PRICING_SOLVER):
            for _ in range(_MOST_LOOKS):
                if (found := self._first_order.solve(self._estimate)) is None:
                    self.bound = math.inf
                    return False
                self._root = self._estimate = found
                self.bound = max(self.bound, found.bound)
                self.rough = model.fleet.roughly_up(found.values[self._on], _ROUGHLY_ON[0])
                cost = float(program.cost @ found.values) + program.offset
                scale = max(abs(cost), 1.0)
                error = max(abs(found.objective - found.bound), abs(cost - found.bound) / _SWING)
                # Without a solution, the prices and the bound rise for ever.
                plausible = found.bound < cost + scale
                hurried = self.best is None and self._clock.share_used > _TIME_FOR_THE_BOUND
                if self.closed or hurried:
                    break
                if error <= scale * _SHOWS_LIMITS and model.refine_limits(found.values):
                    continue
                if error <= scale * _SHOWS_WINDS and not self._has_its_winds:
                    if model.refine_winds(found.values, self._cost_tolerance):
                        continue
                    self._has_its_winds = True
                if error <= self._resolution * _SETTLED:
                    break
        return plausible

    def _round(self, number: int) -> bool:
        if number and number >= self._rounds_before_exact():
            return False
        if not self.relax():
            return False
        if self.closed:
            return True
        if self._has_little_in_doubt(self._root):  # branching would gain little
            self._dive(self._root, number)
            return True
        if self._tree is None:
            self._tree = Tree(self._program, self._root, self._rounded(), self._tree_lp)
        program, tree, leaf = self._program, self._tree, self._tree.visit()
        with self._branching(tree, self._splits), program.trial():
            if leaf is not None:
                program.low[tree.columns], program.high[tree.columns] = leaf.low, leaf.high
            self._dive(leaf.point if leaf else self._root, number)
        return True

    def _rounds_before_exact(self) -> int:
        if len(self._program.row_low) > _AFFORDABLE_ROWS:
            return _MOST_ROUNDS
        if self._aim < _FINE_GAP:
            return 1
        return _FEW_ROUNDS if self._has_little_in_doubt(self._root) else _MOST_ROUNDS

    def _has_little_in_doubt(self, estimate: Any) -> bool:
        size_mw = self.model.fleet.size_mw * self._larger_than(_WEIGHTY_UNIT)
        mwh = Counts(self._on, size_mw).fractional_mwh(estimate.values, FirstOrderLp.tolerance)
        return bool(mwh <= _LITTLE_IN_DOUBT * self.model.problem.forecast.load_mw.sum())

    def _larger_than(self, share_of_peak: float) -> Flags:
        peak_mw = self.model.problem.forecast.load_mw.sum(axis=1).max()
        return np.asarray(self.model.fleet.size_mw > share_of_peak * peak_mw)

    def _solve_whole(self) -> None:
        self._core = None
        if not self.closed and self.bound < math.inf:
            self._hand_over_to(GuidedSearch)

    def _tree_lp(self, program: Program, should_stop: Callable[[], bool]) -> Lp[Any]:
        return self._first_order_lp(program, should_stop, _LEAF_STEPS)

    def _rounded(self) -> Counts:
        return Counts(self._on, self.model.fleet.size_mw)

    def _dive(self, start: Any, number: int) -> None:
        """A core may have no plan in it. Then a wider one is tried."""
        self._first_order.steps = _DIVE_STEPS
        is_easy = self._has_little_in_doubt(start)
        decided = start if is_easy else self._decide_large_units(start, number)
        if decided is None:
            return
        seen = [decided] if is_easy else [decided, *self._small_stand_ins(decided)]
        narrowest = 1 if is_easy and number else 0  # the first round has tried that very core
        rows = len(self._program.row_low)
        for width in range(narrowest, _WIDTHS):
            if width:
                mixed = np.random.default_rng(number).random(len(self.model.fleet)) < 0.5
                goes_up = mixed if width > 1 else np.ones_like(mixed)
                seen += self._swaps(decided, goes_up) + self._swaps(decided, ~goes_up)
            least, most = self._integral_ends(seen)
            self._core = Core(self._narrowed(least, most, decided.prices), least, most)
            if self._round_core(self._core, number, upward=is_easy):
                return
            grew = len(self._program.row_low) > rows
            if not grew and self._to_beat < decided.objective + self._resolution:
                return  # it more likely had no plan that is cheaper

    def _decide_large_units(self, start: Estimate, number: int) -> Estimate | None:
        ceiling = self._to_beat + self._resolution * _SETTLED
        dive = self._new_dive(self._first_order, number, ceiling, upward=False)
        leave_mwh = _LEFT_TO_THE_CORE * self.model.problem.forecast.load_mw.sum()
        with self._program.trial(), self._clock.step("Deciding the large units", PRICING_SOLVER):
            decided: Estimate | None = dive.run(start, leave_mwh)
        return decided

    def _small_stand_ins(self, decided: Estimate) -> list[Estimate]:
        """Which small units would come on if those in doubt were off, and if they were off too?"""
        is_large = self._larger_than(_LARGEST_STAND_IN)
        found: list[Estimate] = []
        least, highest = self._integral_ends([decided])[0], self._program.high[self._on]
        for _ in range(_STAND_IN_RANKS):
            held = is_large | (self._integral_ends([decided, *found])[1] > least)
            found += self._probe(decided, least, np.where(held, least, highest))
        return found

    def _swaps(self, decided: Estimate, goes_up: Flags) -> list[Estimate]:
        """Which units of any size would switch, if these in doubt were on and the others off?"""
        low, high = self._program.low[self._on], self._program.high[self._on]
        least, most = self._integral_ends([decided])
        up, down = (most > least) & goes_up, (most > least) & ~goes_up
        return self._probe(decided, np.where(up, most, low), np.where(down, least, high))

    def _probe(self, start: Estimate, low: Floats, high: Floats) -> list[Estimate]:
        """The estimate with the counts so bounded, unless the bounds alone rule that out."""
        program = self._program
        with program.trial(), self._clock.step("Looking for other units", PRICING_SOLVER):
            program.low[self._on], program.high[self._on] = low, high
            found = self._first_order.solve(start)
        return [] if found is None else [found]

    def _integral_ends(self, estimates: list[Estimate]) -> tuple[Floats, Floats]:
        """The least of their counts rounded down, and the most rounded up."""
        counts, slight = (
            np.array([each.values[self._on] for each in estimates]),
            self._first_order.tolerance,
        )
        return np.floor(counts.min(axis=0) + slight), np.ceil(counts.max(axis=0) - slight)

    def _round_core(self, core: Core, number: int, upward: bool) -> bool:
        """False if it comes to no commitment that can be completed."""
        with self._clock.step("Solving for the units in doubt", LP_SOLVER):
            root = core.lp.solve(None, self._to_beat)
            while root is not None and self._tighten(root.values, cut=False):
                root = core.lp.solve(None, self._to_beat)
        if root is None:
            return False
        if self._to_beat - self.bound > _ROUGH * abs(self.bound):
            self.consider(self.model.fleet.rounded_up(root.values[self._on]))
        dive = self._new_dive(core.lp, number, self._to_beat, upward)
        return self.closed or self._round_and_complete(dive, root)

    def _narrowed(self, least: Floats, most: Floats, prices: Floats) -> NarrowLp:
        program, on = self._program, self._on
        low, high = program.low.copy(), program.high.copy()
        low[on], high[on] = (np.clip(end, low[on], high[on]) for end in (least, most))
        power_mw = [max(each.power_mw, each.charge_mw) for each in self.model.problem.case.stores]
        for stores in self.model.store_ranges:  # as fixing their directions may widen these
            for flow in (stores.given, stores.taken):
                columns = flow.column[..., 0]
                low[columns], high[columns] = np.negative(power_mw), power_mw
        return NarrowLp(program, low, high, prices, self._clock.should_stop)

    def _completing_lp(self, counts: Floats) -> Lp[Any]:
        if self._core is not None and self._core.has(counts):
            return self._core.lp
        prices = np.zeros(0) if self._estimate is None else self._estimate.prices
        return self._narrowed(counts, counts, prices)
