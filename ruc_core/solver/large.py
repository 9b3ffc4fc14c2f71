"""The search on a large fleet, whose whole relaxation is too slow for the simplex method.

A first-order method takes its place. Its prices give a proven bound, and its estimates are good
enough to decide the large units. The simplex method gets only the core that is then left: the
small choices, with every other held.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.lp import Estimate, FirstOrderLp, Linear, Lp, Point, Program, WarmLp, holding, reduce
from ruc_core.solver.core import PRICING_SOLVER, Core, Doubt, core_around, core_between, larger_than
from ruc_core.solver.dive import Counts
from ruc_core.solver.fine import FineSearch
from ruc_core.solver.guided import ROUNDS_WITHOUT_A_PLAN, GuidedSearch
from ruc_core.solver.search import LP_SOLVER

# First-order steps: between looks at the bound, after each rounding, and for each leaf of the tree.
_LOOK_STEPS, _DIVE_STEPS, _LEAF_STEPS = 200, 400, 1000
_MOST_LOOKS = 30  # since a wind was last added
# An estimate so near its bound shows which limits will bind, and which winds.
_SHOWS_LIMITS, _SHOWS_WINDS = 0.01, 0.003
_SETTLED = 0.05  # share of the resolution; a bound this near its estimate has little left to gain
_SWING = 5  # an estimate's own cost is about so many times less exact than its Lagrangian
_TIME_FOR_THE_BOUND = 0.3  # share of the time limit; the rest may be needed for any plan at all
_ROUGHLY_ON = 0.1, 0.01  # a rough plan drops such fractions, at its first and its second try
# Fractional capacity, as shares of the day's load. Below the first, no choice is weighty enough
# for estimates to judge, and the core gets them all. Otherwise it gets what is left at the second.
_LITTLE_IN_DOUBT, _LEFT_TO_THE_CORE = 0.01, 0.002
_WEIGHTY_UNIT = 0.02  # share of the peak load; only larger units count towards the first
_ROUGH = 0.04  # with a wider gap, the core's root is first rounded up, for a fair plan at once
# Limited energy makes many ties, and then each step of a dive in a core with more rows than this
# takes thousands of pivots. So estimates go on, until only the smallest units are left to round up.
_SLOW_CORE_ROWS, _SETTLING_LOOKS, _LEFT_TO_ROUND_UP, _NEARLY_OFF = 28_000, 3, 0.0004, 0.3
_WIDTHS = 3  # of the cores that a round may try

# The exact relaxation takes over once the gap is too fine for estimates, or after so many rounds:
# few if it has little in doubt, since its dives are then short. But not if it has too many rows.
_FINE_GAP, _FEW_ROUNDS, _MOST_ROUNDS, _AFFORDABLE_ROWS = 0.005, 2, 10, 80_000
_SMALL_CORE = 0.2  # share of the rows; with more left once units are held, sifting is the slower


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
        if hint is not None and not self.consider(hint) and self.model.problem.day.step_h < 1:
            self._program.minimise(self._objective)
            self._core = core_around(self.model, hint, self._clock)
            self._round_core(self._core, 0, upward=True)
        for slight in _ROUGHLY_ON:
            if not self.relax() and self.best is None and not self.model.elastic:
                return False  # unproven, but the model that may violate will settle it
            if self.best is not None or self.bound == math.inf:
                break
            if self.consider(self.model.fleet.roughly_up(self._root.values[self._on], slight)):
                break
        if self.best is None and not self.priced and not self._has_any_solution():
            self.bound = math.inf
        return self.bound < math.inf

    def _has_any_solution(self) -> bool:
        """Estimates cannot tell a slight contradiction from none. Without costs, this is quick."""
        with self._program.trial(), self._clock.step("Checking the units' rules", LP_SOLVER):
            self._program.minimise(Linear.of(0.0))
            return WarmLp(self._program, self._clock.should_stop).solve() is not None

    def relax(self) -> bool:
        """Improve the prices until the bound settles. False if there seems to be no solution."""
        program, model = self._program, self.model
        program.minimise(self._objective)
        self._first_order.steps, plausible = _LOOK_STEPS, True
        with self._clock.step("Finding a lower bound", PRICING_SOLVER):
            looks_left = _MOST_LOOKS
            while looks_left := looks_left - 1:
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
                        looks_left = _MOST_LOOKS
                        continue
                    self._has_its_winds = True
                if error <= self._resolution * _SETTLED and self.bound > -math.inf:
                    break
        return plausible

    def _round(self, number: int) -> bool:
        if number and number >= self._rounds_before_exact():
            return False
        if self.best is None and number >= ROUNDS_WITHOUT_A_PLAN:
            return False
        if not self.relax():
            return False
        if self.closed:
            return True
        # Branching would gain little, or would only delay a first plan.
        if self._has_little_in_doubt(self._root) or (number and self.best is None):
            self._dive(self._root, number)
            return True
        if self._tree is None:
            self._tree = self._new_tree()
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

    def _has_little_in_doubt(self, estimate: Point) -> bool:
        size_mw = self.model.fleet.size_mw * larger_than(self.model, _WEIGHTY_UNIT)
        mwh = Counts(self._on, size_mw).fractional_mwh(estimate.values, FirstOrderLp.tolerance)
        return bool(mwh <= _LITTLE_IN_DOUBT * self.model.problem.forecast.load_mw.sum())

    def _solve_whole(self) -> None:
        self._core = None
        if not self.closed and self.bound < math.inf:
            self._hand_over_to(FineSearch if self._is_worth_sifting() else GuidedSearch)

    def _is_worth_sifting(self) -> bool:
        if self.best is None or not self.priced:
            return False
        return self._rows_left() < _SMALL_CORE * len(self._program.row_low)

    def _rows_left(self) -> float:
        """Once the units are held at the best or rough commitment. NaN if that cannot be met."""
        program, counts = self._program, self.best.counts if self.best else self.rough
        assert counts is not None
        left = reduce(program, *holding(program, self._on, counts), np.zeros_like(program.integer))
        return math.nan if left is None else len(left.rows)

    def _tree_lp(self, program: Program, should_stop: Callable[[], bool]) -> Lp:
        return self._first_order_lp(program, should_stop, _LEAF_STEPS)

    def _branched(self) -> Counts:
        """Standby is free, so estimates cannot tell which way it should go. The core does that."""
        fleet = self.model.fleet
        return Counts(self._on[:, fleet.scheduled], fleet.size_mw[fleet.scheduled])

    def _rounded(self) -> Counts:
        return Counts(self._on, self.model.fleet.size_mw)

    def _dive(self, start: Point, number: int) -> None:
        """A core may have no plan in it. Then a wider one is tried."""
        self._first_order.steps = _DIVE_STEPS
        is_slow = self.model.fleet.energy_limited.any() and self._rows_left() > _SLOW_CORE_ROWS
        if is_slow and self._round_by_estimates(start, number):
            return
        is_easy = self._has_little_in_doubt(start)
        decided = start if is_easy else self._decide_large_units(start, number)
        if decided is None:
            return
        assert isinstance(decided, Estimate)
        doubt = Doubt(self.model, self._first_order, decided, self._clock)
        if not is_easy:
            doubt.add_stand_ins()
        narrowest = 1 if is_easy and number else 0  # the first round has tried that very core
        rows = len(self._program.row_low)
        for width in range(narrowest, _WIDTHS):
            if width:
                mixed = np.random.default_rng(number).random(len(self.model.fleet)) < 0.5
                goes_up = mixed if width > 1 else np.ones_like(mixed)
                doubt.add_swaps(goes_up)
                doubt.add_swaps(~goes_up)
            self._core = doubt.core()
            if self._round_core(self._core, number, upward=is_easy):
                return
            grew = len(self._program.row_low) > rows
            if not grew and self._to_beat < decided.objective + self._resolution:
                return  # it more likely had no plan that is cheaper

    def _decide_large_units(self, start: Point, number: int) -> Point | None:
        with self._program.trial(), self._clock.step("Deciding the large units", PRICING_SOLVER):
            return self._dive_on_estimates(start, number, self._branched(), _LEFT_TO_THE_CORE)

    def _dive_on_estimates(
        self, start: Point | None, number: int, counts: Counts, leave: float
    ) -> Estimate | None:
        ceiling = self._to_beat + self._resolution * _SETTLED
        dive = self._new_dive(self._first_order, counts, number, ceiling, upward=False)
        found = dive.run(start, leave * self.model.problem.forecast.load_mw.sum())
        assert found is None or isinstance(found, Estimate)
        return found

    def _round_by_estimates(self, start: Point, number: int) -> bool:
        """With no core. False if the commitment cannot be completed, and that taught us nothing."""
        with self._program.trial(), self._clock.step("Rounding by estimates", PRICING_SOLVER):
            found = self._dive_on_estimates(start, number, self._branched(), _LEFT_TO_THE_CORE)
            found = self._with_missing_rows(found)
            found = self._dive_on_estimates(found, number, self._rounded(), _LEFT_TO_ROUND_UP)
        if found is None:
            return True
        rows = len(self._program.row_low)
        counts = self.model.fleet.roughly_up(found.values[self._on], _NEARLY_OFF)
        return self.consider(counts) or len(self._program.row_low) > rows

    def _with_missing_rows(self, found: Estimate | None) -> Estimate | None:
        """Add the limits and winds that the decided units now break, and estimate again."""
        for _ in range(_SETTLING_LOOKS):
            if found is None or (found := self._first_order.solve(found)) is None:
                return None
            if not self.model.refine_limits(found.values):
                self.model.refine_winds(found.values, self._cost_tolerance)
        return self._first_order.solve(found)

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
        dive = self._new_dive(core.lp, self._rounded(), number, self._to_beat, upward)
        return self.closed or self._round_and_complete(dive, root)

    def _completing_lp(self, counts: Floats) -> Lp:
        if self._core is not None and self._core.has(counts):
            return self._core.lp
        prices = np.zeros(0) if self._estimate is None else self._estimate.prices
        return core_between(self.model, counts, counts, prices, self._clock).lp
