"""A family of limits in a dispatch LP. Rows are added once a solution breaks them."""

from collections.abc import Mapping

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.lp import Linear, LpSolution, Program
from ruc_core.planning import Keys, LimitFamily, Quantity, State, ViolationKind

_UNPAID_MW = 1e-6
_BROKEN_MW = 1e-5
# Where a rule is met exactly, its dual may be anything from what more room would save to the
# penalty for less. With a hair of room, above the solver's tolerance, it is always the saving.
RULE_ROOM_MW = 5e-7


class LimitWatch:
    """Each [hour, limit] has one slack, which its worst row sets. It is made with its first row."""

    def __init__(
        self, program: Program, family: LimitFamily, quantities: Mapping[Quantity, Linear]
    ) -> None:
        self._program, self.family, self._quantities = program, family, quantities
        self._room_mw = 0.0 if family.kind is ViolationKind.OVERLOAD else RULE_ROOM_MW
        self._hours = np.arange(len(family.topologies.of_hour))
        self._slack_column = np.full((len(self._hours), len(family.ids)), -1)
        self.weight = family.weight(*np.meshgrid(np.arange(len(family.ids)), self._hours))
        self._watched: set[tuple[int, ...]] = set()  # hour, limit, variant, and whether from above
        self._rows: Ints = np.zeros((0, 2), dtype=np.int64)  # each row of the program, and its hour
        likely = [(hour, *key) for hour in self._hours for key in zip(*family.likely, strict=True)]
        self._add(np.array(likely, dtype=np.int64).reshape(-1, 3), None, 0.0)

    @property
    def slack(self) -> Linear:
        """[hour, limit], in MW."""
        columns = self._slack_column[..., None]
        exists = (columns >= 0).astype(float)
        return Linear(np.maximum(columns, 0), exists, np.zeros(columns.shape[:2]))

    def add_broken(self, values: Floats, state: State, penalty: float) -> bool:
        """Add the rows that a solution breaks by more than it pays for. False if there are none."""
        paid_mw, wanted = self.slack.value(values), []
        for hour, broken in enumerate(self.family.broken(state, self._hours, _BROKEN_MW)):
            if not len(broken.limit):
                continue
            limit, variant, excess_mw = broken.worst() if len(self.family.ids) > 1 else broken
            unpaid = excess_mw > paid_mw[hour, limit] + _UNPAID_MW
            wanted += [(hour, *key) for key in zip(limit[unpaid], variant[unpaid], strict=True)]
        return bool(wanted) and self._add(np.array(wanted, dtype=np.int64), state, penalty)

    def _add(self, wanted: Ints, state: State | None, penalty: float) -> bool:
        """`wanted` are (hour, limit, variant). Each gets its broken bound, or else its upper."""
        grew = False
        for group in self.family.topologies.alike(wanted[:, 0]):
            hour, limit = wanted[group, 0], wanted[group, 1]
            keys, row = np.unique(wanted[group, 1:], axis=0, return_inverse=True)
            hours, when = np.unique(hour, return_inverse=True)
            rows, row = self.family.rows(Keys(*keys.T), hours), row.ravel()
            low, high = rows.low[when, row], rows.high[when, row]
            upper = np.ones(len(row), dtype=bool)
            if state is not None:
                upper = rows.values(state)[hour, row] > low
            named = list(map(tuple, np.column_stack([wanted[group], upper]).tolist()))
            fresh = np.array([key not in self._watched for key in named])
            self._watched.update(named)
            self._add_slacks(hour, limit, penalty)
            parts = (
                self._quantities[name].dot(each, row, hour) for name, each in rows.weights.items()
            )
            body = sum(parts, Linear.of(np.zeros(len(row)))) * np.where(upper, 1.0, -1.0)
            bound = np.where(upper, high, -low) + self._room_mw
            added = self._program.between(
                str(self.family.kind), body - self.slack[hour, limit], -np.inf, bound, fresh
            )
            self._rows = np.vstack([self._rows, np.column_stack([added, hour])[fresh]])
            grew |= bool(fresh.any())
        return grew

    def _add_slacks(self, hour: Ints, limit: Ints, penalty: float) -> None:
        lacking = np.column_stack([hour, limit])[self._slack_column[hour, limit] < 0]
        place = tuple(np.unique(lacking, axis=0).T)
        slack = self._program.variables("excess", len(place[0]))
        self._program.add_cost(slack * (self.weight[place] * penalty))
        self._slack_column[place] = slack.column[:, 0]

    def shadow_price(self, found: LpSolution, hour: int) -> float:
        """What the objective would fall by if all the hour's rows had one MW more room."""
        rows = self._rows[(self._rows[:, 1] == hour) & (self._rows[:, 0] < len(found.duals)), 0]
        return float(-found.duals[rows].sum())
