"""A family of limits in some dispatches. Its rows are added as solutions break them."""

from collections.abc import Iterable, Iterator

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.formulation.dispatch_terms import DispatchTerms
from ruc_core.lp import Linear, Program
from ruc_core.planning import Broken, Keys, LimitFamily, Rows, State, Violation, ViolationKind

SOLVER_TOLERANCE_MW = 1e-6  # a row that is broken by less is met, as closely as solvers can
# A row broken in one dispatch is also added to those that come within this share of its bound.
_NEARLY = 0.1
_ROWS_AT_ONCE = 24  # for each dispatch

Watched = tuple[int, int, int]  # a dispatch, a limit and a variant


class LimitRows:
    """If `elastic`, any row may be broken, and `violation` is each dispatch's weighted MW.

    A line counts once for each outage that overloads it. A rule counts only its worst row.
    """

    def __init__(
        self,
        program: Program,
        family: LimitFamily,
        terms: DispatchTerms,
        hours: Ints,
        elastic: bool,
    ) -> None:
        self._program, self.family, self._terms = program, family, terms
        self._hours, self._elastic = hours, elastic
        self._is_lines = family.kind is ViolationKind.OVERLOAD
        self._name = "line_limit" if self._is_lines else str(family.kind)
        with program.labelled(hours, None if self._is_lines else family.ids):
            self._excess = program.variables(f"{family.kind}_total", len(hours), where=elastic)
        self.violation = self._excess * family.kind.weight
        self._overloads = Linear.of(np.zeros(0))  # weighted, one for each row
        self._owner: Ints = np.zeros(0, dtype=np.int64)
        self.watched: dict[Watched, None] = {}  # in order

    def watch_likely(self) -> None:
        keys = list(zip(*(each.tolist() for each in self.family.likely), strict=True))
        self.watch((at, limit, row) for at in range(len(self._hours)) for limit, row in keys)

    def refine(self, solution: Floats, state: State) -> bool:
        """Add the rows that a solution, which has this state, breaks. False if there are none."""
        wanted = self._worst_new(solution, state)
        if not wanted:
            return False
        keys = Keys(*np.array(sorted({key[1:] for key in wanted})).T)
        near = np.zeros((len(self._hours), len(keys.limit)), dtype=bool)
        for group in self.family.topologies.alike(self._hours):
            rows = self.family.rows(keys, self._hours[group])
            values = rows.values({name: each[group] for name, each in state.items()})
            near[group] = (values > rows.high - _margin(rows.high)) | (
                values < rows.low + _margin(rows.low)
            )
        return self.watch(
            (dispatch, int(keys.limit[at]), int(keys.variant[at]))
            for dispatch, at in np.argwhere(near).tolist()
        )

    def _broken(self, solution: Floats, state: State, tolerance_mw: float) -> Iterator[Broken]:
        return self.family.broken(state, self._hours, tolerance_mw)

    def _worst_new(self, solution: Floats, state: State) -> list[Watched]:
        """Relieving the worst few, each line after its worst outage, tends to relieve the rest."""
        paid_mw = self._excess.value(solution) * (not self._is_lines)
        wanted: list[Watched] = []
        for dispatch, broken in enumerate(self._broken(solution, state, SOLVER_TOLERANCE_MW)):
            worst: dict[int, Watched] = {}
            for at in np.argsort(-broken.excess_mw):
                unpaid_mw = broken.excess_mw[at] - paid_mw[dispatch]
                if len(worst) == _ROWS_AT_ONCE or unpaid_mw <= SOLVER_TOLERANCE_MW:
                    break
                key = dispatch, int(broken.limit[at]), int(broken.variant[at])
                if key not in self.watched:
                    worst.setdefault(key[1] if self._is_lines else key[2], key)
            wanted += worst.values()
        return wanted

    def watch(self, wanted: Iterable[Watched]) -> bool:
        """Add each row that is not there yet. False if all are."""
        fresh = [key for key in wanted if key not in self.watched]
        if not fresh:
            return False
        self.watched.update(dict.fromkeys(fresh))
        every = np.array(fresh)
        for group in self.family.topologies.alike(self._hours[every[:, 0]]):
            dispatch, limit = every[group, 0], every[group, 1]
            keys, row = np.unique(every[group, 1:], axis=0, return_inverse=True)
            hours, when = np.unique(self._hours[dispatch], return_inverse=True)
            rows, row = self.family.rows(Keys(*keys.T), hours), row.ravel()
            with self._program.labelled(self._hours):  # it may add each bus's supply
                body = self._terms.weighted(rows.weights, row, dispatch)
            low, high = rows.low[when, row], rows.high[when, row]
            ids = [self.family.ids[at] for at in limit.tolist()]
            with self._program.labelled(self._hours[dispatch], ids):
                over = self._excess[dispatch]
                if self._is_lines:
                    over = self._add_overloads(dispatch, limit)
                self._keep_within(body, over, low, high, (rows, row, dispatch))
        return True

    def _add_overloads(self, dispatch: Ints, line: Ints) -> Linear:
        over = self._program.variables("overload", len(dispatch), where=self._elastic)
        if self._elastic:
            weight = self.family.weight(line, self._hours[dispatch])
            self._overloads = Linear.join([self._overloads, over * weight])
            self._owner, touched = np.append(self._owner, dispatch), np.unique(dispatch)
            total = (self._overloads[None] * (touched[:, None] == self._owner)).sum(axis=1)
            with self._program.labelled(self._hours[touched]):
                self._program.at_least("overload_total", self._excess[touched], total)
        return over

    def _keep_within(
        self, body: Linear, over: Linear, low: Floats, high: Floats, source: tuple[Rows, Ints, Ints]
    ) -> None:
        """low − over ≤ body ≤ high + over. `source` has each entry's row and dispatch."""
        program, two_sided = self._program, self._elastic and self._is_lines
        relief = program.variables("relief", len(low), low=-np.inf, where=two_sided)
        program.at_most("overload", relief, over, where=two_sided)
        program.at_most("overload", -relief, over, where=two_sided)
        program.between(self._name, body - (relief if self._is_lines else over), low, high)

    def violations(self, solution: Floats, state: State) -> Iterator[Violation]:
        found = self._broken(solution, state, 10 * SOLVER_TOLERANCE_MW)
        for hour, broken in zip(self._hours.tolist(), found, strict=True):
            yield from self.family.violations(broken if self._is_lines else broken.worst(), hour)


def _margin(bound: Floats) -> Floats:
    return _NEARLY * np.abs(np.nan_to_num(bound, posinf=0.0, neginf=0.0))
