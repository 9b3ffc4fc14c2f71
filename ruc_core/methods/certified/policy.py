"""A bound on an hour's worst point in a region, by the best dispatch that is affine in the point.

If one such *policy* keeps every row throughout the region, then every point there can be served,
for no more than the policy's highest cost. Finding it is an LP, because duality turns "for every
point" into a few rows (Ben-Tal, Goryashko, Guslitzer and Nemirovski, 2004).

To keep that LP small, most columns follow a single signal: a farm its own wind, and a unit the
total. Only the *responders* may react to each source in a way of their own.
"""

from collections.abc import Callable

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.lp import Linear, Program, WarmLp
from ruc_core.methods.certified.hour_dispatch import COST, HourDispatch
from ruc_core.uncertainty import Region

_FLAT_MW = 1e-7  # a signal that moves less is constant
_NO_PRICE = 1e-7
_INTERIOR_ROWS = 600  # with more, the interior-point method is several times faster
# Flows and totals tell binding points apart if they show this share of the distance between them.
_SEEN = 0.1
_SAME_POINT = 1e-6  # in coordinates


class Policy:
    """The best one for a region. Its `cost` holds only if it has no `excess_mw` on any row.

    Where costs do not matter, `least_cost` is None. Otherwise no lower cost is of interest.
    """

    def __init__(
        self,
        dispatch: HourDispatch,
        region: Region,
        responds: Flags,
        least_cost: float | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self._region, self._matrix = region, dispatch.matrix
        self._base, self._room = (
            dispatch.over(region, each) for each in (dispatch.base, dispatch.room)
        )
        # Columns that came with rows since `responds` was chosen do not.
        self._responds = np.pad(responds, (0, self._room.shape[1] - len(responds)))
        self._program = program = Program()
        excess = program.variables("excess", 1)[0]
        cost = program.variables(
            "worst_fuel", 1, low=-np.inf if least_cost is None else least_cost
        )[0]
        self._add_columns()

        # A responder's own bounds must hold everywhere too: −y ≤ 0 and y − room ≤ 0.
        own = Linear.join([-self._response, self._response - self._room.T[self._responds]], axis=0)
        self._hold_everywhere(own[:, 0], own[:, 1:], 0.0)
        constant, changes = self._row_values()
        is_cost = np.arange(len(self._matrix)) == COST
        rows = self._hold_everywhere(constant, changes, cost * is_cost + excess * ~is_cost)

        self.size = len(program.row_low)
        lp = WarmLp(program, should_stop, interior=self.size > _INTERIOR_ROWS)
        found = dispatch.optimum(lp, excess, None if least_cost is None else cost)
        self.excess_mw, self.cost = (
            float(excess.value(found.values)),
            float(cost.value(found.values)),
        )
        self.mw = self._columns_mw(found.values)
        # By duality, each row has a price and a point of the region at which it is paid.
        prices, priced_points = (-found.duals[each] for each in rows)
        self._binding = prices > _NO_PRICE
        self._prices = prices[self._binding]
        self.binds_at: Floats = (priced_points[self._binding] / self._prices[:, None]).clip(0, 1)

    def _add_columns(self) -> None:
        """A follower moves from `start` by `swing`, as its signal goes from least to most."""
        program, region, room, follows = self._program, self._region, self._room, ~self._responds
        self._by_own = (room[1:] != 0).any(axis=0) & follows
        # The signals: each moving room, and last the total.
        signals = np.column_stack([room[1:, self._by_own], region.steps_mw.sum(axis=1)]).T
        least, most = -region.most(-signals), region.most(signals)
        moves = most - least > _FLAT_MW
        span = np.where(moves, most - least, np.inf)
        self._signals = np.column_stack([-least, signals]) / span[:, None]  # from 0 to 1
        first, last = room[0].copy(), room[0].copy()
        first[self._by_own] += least[:-1]
        last[self._by_own] += most[:-1]
        self._by_total = follows & ~self._by_own & moves[-1]
        swings = self._by_total.copy()
        swings[self._by_own] = moves[:-1]
        self._start = program.variables("start", len(first), high=first.clip(0), where=follows)
        end = program.variables("end", len(last), high=last.clip(0), where=swings)
        self._swing = (end - self._start) * swings
        shape = int(self._responds.sum()), 1 + region.coordinates
        self._response = program.variables("response", shape, low=-np.inf)

    def _row_values(self) -> tuple[Linear, Linear]:
        """`matrix @ y + base`, as each row's constant and its [row, coordinate] changes."""
        program, matrix, by_own, by_total = (
            self._program,
            self._matrix,
            self._by_own,
            self._by_total,
        )
        # The swings that follow the total are summed once, and not again for each coordinate.
        summed = program.variables("swing", len(matrix), low=-np.inf, where=by_total.any())
        swings = (self._swing[by_total] * matrix[:, by_total]).sum(axis=1)
        program.equal("swing", summed, swings, where=by_total.any())
        swing = Linear.join([self._swing[by_own] * matrix[:, by_own], summed[:, None]])
        responses = (self._response * matrix[:, self._responds, None]).sum(axis=1)
        constant = (self._start * matrix).sum(axis=1) + (swing * self._signals[:, 0]).sum(axis=1)
        # Each coordinate moves only a few of the signals.
        weights = self._signals[:, 1:].T
        moved = np.argsort(weights == 0, axis=1)[:, : np.count_nonzero(weights, axis=1).max()]
        changes = (swing[:, moved] * np.take_along_axis(weights, moved, axis=1)).sum(axis=2)
        rest = responses + self._base.T
        return constant + rest[:, 0], changes + rest[:, 1:]

    def _hold_everywhere(
        self, constant: Linear, changes: Linear, limit: Linear | float
    ) -> tuple[Ints, Ints]:
        """constant + changes · z ≤ limit throughout the region, by the dual of the most over z."""
        program, region = self._program, self._region
        gain = program.variables("gain", changes.shape)
        shape = changes.shape[0], len(region.sums)
        on_high, on_low = (program.variables("sum_price", shape) for _ in range(2))
        scale = np.abs(region.sums).max(axis=1, initial=_FLAT_MW)
        paid = ((on_high - on_low)[:, :, None] * (region.sums / scale[:, None])).sum(axis=1)
        each = program.at_most("gain", changes - paid, gain)
        bounds = (on_high * (region.high / scale) - on_low * (region.low / scale)).sum(axis=1)
        return program.at_most("everywhere", constant + gain.sum(axis=1) + bounds, limit), each

    def _columns_mw(self, solution: Floats) -> Floats:
        """[constant then coordinate, column]"""
        mw, swing = np.zeros(self._room.shape), self._swing.value(solution)
        mw[0] = self._start.value(solution)
        mw[:, self._by_own] += self._signals[:-1].T * swing[self._by_own]
        mw[:, self._by_total] += self._signals[-1:].T * swing[self._by_total]
        mw[:, self._responds] = self._response.value(solution).T
        return mw

    @property
    def active(self) -> Flags:
        """The responders that do more than stay at one of their bounds."""
        idle, full = ((np.abs(self.mw - end) <= _FLAT_MW).all(axis=0) for end in (0.0, self._room))
        return np.asarray(self._responds & ~idle & ~full)

    def gains(self) -> Floats:
        """For each follower, an estimate of what it would save by responding, at these prices.

        It tries following each coordinate up or down, and the direction in which its price falls.
        """
        matrix, region = self._matrix[self._binding], self._region
        # A column that is `constant + changes · z` costs `level · constant + tilt · changes`.
        level, tilt = self._prices @ matrix, matrix.T @ (self._prices[:, None] * self.binds_at)
        now = level * self.mw[0] + (tilt * self.mw[1:].T).sum(axis=1)
        falls = level[:, None] * self.binds_at.mean(axis=0) - tilt
        least, most = -region.most(-falls), region.most(falls)
        along = ((falls * tilt).sum(axis=1) - least * level) / np.maximum(most - least, _FLAT_MW)
        best = np.min([tilt.min(axis=1), level - tilt.max(axis=1), along], axis=0)
        mean_room_mw = self._room[0] + self._room[1:].sum(axis=0) / 2
        return np.where(self._responds, 0.0, now - mean_room_mw * best)

    def halves(self) -> list[Region]:
        """The region, cut between the points at which different rows bind.

        If those were one point, the bound would be exact. What tells them apart is mostly how
        the sources load the binding rows, so the cut is along such a flow or total where it can be.
        """
        apart = self.binds_at - self.binds_at.mean(axis=0)
        if np.abs(apart).max() < _SAME_POINT:
            return self._halves_of_widest()
        loads = (self._base[1:].T + self._matrix @ self._room[1:].T)[self._binding]
        sizes = np.linalg.norm(loads, axis=1, keepdims=True)
        _, weights, basis = np.linalg.svd(loads / np.maximum(sizes, _FLAT_MW), full_matrices=False)
        basis = basis[weights > _NO_PRICE]
        seen = apart @ basis.T @ basis
        if np.linalg.norm(seen) < _SEEN * np.linalg.norm(apart):
            seen = apart
        direction = np.linalg.svd(seen, full_matrices=False)[2][0]
        along = self.binds_at @ direction
        return self._region.split(direction, (along.min() + along.max()) / 2)

    def _halves_of_widest(self) -> list[Region]:
        region, each = self._region, np.eye(self._region.coordinates)
        least, most = -region.most(-each), region.most(each)
        widest = ((most - least) * np.abs(region.steps_mw).sum(axis=1)).argmax()
        return region.split(each[widest], (least[widest] + most[widest]) / 2)
