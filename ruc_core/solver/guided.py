"""The search that the relaxation guides: round it, branch a little, and round again."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation import add_capacity_cuts
from ruc_core.lp import Interrupted, Lp, Point, Program, WarmLp
from ruc_core.solver.dive import Counts, Dive
from ruc_core.solver.search import LP_SOLVER, Search
from ruc_core.solver.tree import Tree

_ROUNDS = 24
ROUNDS_WITHOUT_A_PLAN = 4  # after these, the model probably has no solution
# On a model with so few on/off choices, a solver closes so fine a gap sooner than our rounds do.
_SMALL_MODEL, _FINE_GAP = 2000, 1e-4
_REPAIRS = 3  # tries at adding units to a dive's commitment
_WITHIN_CLASS = 0.35  # a unit is rounded after the classes of at least this share of its size
_SHUFFLE = 0.3  # later dives multiply each size by a random factor, with this spread
_DEAR_STEP = 0.05  # share of the resolution


class GuidedSearch(Search):
    """Each round dives from one leaf of a tree, while a second core grows the tree."""

    _tree: Tree | None = None
    _first_splits, _splits = 8, 16  # before the first leaf is visited, and beside each dive
    _nearby_every = 4  # rounds
    _tree_learns = False

    def _begin(self, hint: Floats | None) -> bool:
        self._count_classes()
        if hint is None:
            if (root := self._first_relaxation()) is None:
                return False
            self.rough = self.model.fleet.rounded_up(root.values[self._on])
            self.consider(self.rough)
        if not self.relax():
            return False
        if hint is not None:
            self.consider(hint)
        elif self.closed:  # the rough plan is only a stopgap, even where a loose gap would allow it
            self._dive(self._root, 0)
        return True

    def _count_classes(self) -> None:
        self._counts = np.append(self._on, self.model.size_classes.columns)

    def _tighten(self, values: Floats, cut: bool) -> bool:
        cut = cut and not self.model.elastic and add_capacity_cuts(self.model, values)
        return super()._tighten(values, cut) or cut

    def _round(self, number: int) -> bool:
        if number >= (_ROUNDS if self.best else ROUNDS_WITHOUT_A_PLAN):
            return False
        if number == 0:
            self._dive(self._root, number)
            return True
        if self.gap < _FINE_GAP and self._on.size <= _SMALL_MODEL:
            self._improve_nearby(self._root.values[self._on])
            return False
        if self._tree is None:
            return self._plant_tree(number)
        program, tree, leaf = self._program, self._tree, self._tree.visit()
        with self._branching(tree, self._splits):
            if leaf is not None:
                with program.trial():
                    program.low[tree.columns], program.high[tree.columns] = leaf.low, leaf.high
                    self._dive(leaf.point, number)
            if leaf is None or number % self._nearby_every == 0:
                self._improve_nearby((leaf.point if leaf else self._root).values[self._on])
        return leaf is not None

    def _plant_tree(self, number: int) -> bool:
        """The relaxation is first tightened again, since the resolution may now be finer."""
        if not self.relax():
            return False
        if not self.closed:
            self._tree = self._new_tree()
            with self._branching(self._tree, self._first_splits):
                self._dive(self._root, number)
        return True

    def _new_tree(self) -> Tree:
        return Tree(self._program, self._root, self._branched(), self._tree_lp, self._tree_learns)

    def _tree_lp(self, program: Program, should_stop: Callable[[], bool]) -> Lp:
        return WarmLp(program, should_stop)

    @contextmanager
    def _branching(self, tree: Tree, splits: int) -> Iterator[None]:
        """Grow the tree on a second core while the block runs.

        The block never sees the tree's work, so their speeds cannot change a result.
        """
        tree.follow(self._program)
        with ThreadPoolExecutor(1) as pool:
            growing = pool.submit(tree.grow, splits, lambda: self._bound_needed)
            try:
                yield
                if self.closed:
                    return
                with self._clock.step("Branching on large units", LP_SOLVER):
                    self._clock.wait(growing, unless=lambda: tree.bounds[-1] >= self._bound_needed)
                self._take_bound(tree)
            except Interrupted:
                self._take_bound(tree)
                raise
            finally:
                if not growing.done():
                    tree.abandoned.set()
                    self._tree = None

    def _take_bound(self, tree: Tree) -> None:
        """The tree may have grown further than was needed, by how much is a matter of chance."""
        bounds = list(tree.bounds)
        enough = (bound for bound in bounds if bound >= self._bound_needed)
        self.bound = max(self.bound, next(enough, bounds[-1]))

    def _branched(self) -> Counts:
        """What the tree splits: each class of like-sized units, and each unit that has no like."""
        classes = self.model.size_classes
        columns = np.hstack([classes.columns, self._on[:, classes.alone]])
        return Counts(columns, np.append(classes.size_mw, classes.group_size_mw[classes.alone]))

    def _rounded(self) -> Counts:
        """What a dive rounds: the classes, and then the units in them."""
        classes = self.model.size_classes
        units_mw = classes.group_size_mw * np.where(classes.alone, 1.0, _WITHIN_CLASS)
        return Counts(np.hstack([classes.columns, self._on]), np.append(classes.size_mw, units_mw))

    def _new_dive(self, lp: Lp, counts: Counts, number: int, ceiling: float, upward: bool) -> Dive:
        """Each round's dive takes the counts in a somewhat different order."""
        spread = _SHUFFLE if number else 0.0
        shuffle = np.random.default_rng(number).lognormal(0.0, spread, len(counts.size_mw))
        shuffled = Counts(counts.columns, counts.size_mw * shuffle)
        return Dive(lp, shuffled, ceiling, dear=self._resolution * _DEAR_STEP, upward=upward)

    def _dive(self, start: Point, number: int) -> None:
        # A large fleet's steps are slow, and an upward dive takes fewer.
        upward = self.model.fleet.is_large
        dive = self._new_dive(self._relaxed, self._rounded(), number, self._to_beat, upward)
        self._round_and_complete(dive, start)

    def _round_and_complete(self, dive: Dive, start: Point) -> bool:
        """False if it comes to no commitment that can be completed."""
        program, model = self._program, self.model
        found: Point | None = start
        with program.trial():
            # Otherwise the rounding may come to rely on a store that burns energy.
            for stores in model.store_ranges:
                stores.fix_directions(program, model.problem.case, start.values)
            for repair in range(_REPAIRS + 1):
                what = "Adding units" if repair else "Rounding to whole units"
                with program.trial():
                    # Completing it added constraints that it cannot meet: keep its units.
                    if repair and found:
                        program.low[self._on] = np.rint(found.values[self._on])
                    with self._clock.step(what, LP_SOLVER):
                        found = dive.run(dive.lp.solve(found, dive.ceiling))
                    if found is None:
                        return False
                    if self.consider(found.values[self._on]):
                        return True
        return False
