"""One hour's dispatch within fixed ranges, as a small LP whose data are affine in the point.

It says what `Redispatch` says, with nothing in it but the choices that are left. An array that is
*affine* has the first axis [constant, then the change for a MW more of each source].
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ruc_core.arrays import Floats, Ints
from ruc_core.errors import SolverError
from ruc_core.formulation import SOLVER_TOLERANCE_MW, FixedRanges, Fleet, most_slack
from ruc_core.lp import Linear, LpSolution, WarmLp
from ruc_core.planning import Keys, Port, Problem, Quantity, State
from ruc_core.uncertainty import Region

COST = 0  # the row that holds the fuel cost
MOST_EXCESS_MW = 5 * SOLVER_TOLERANCE_MW  # rows that are relaxed by no more count as kept
_VIOLATION = 1
_ROWS_AT_ONCE = 12
_NO_ROOM_MW = 1e-9
_EXCESS_MULTIPLE = 1e3  # of the dearest price

Side = tuple[int, int, int, int]  # a family's place in the list, a limit, a variant, and ±1


@dataclass(frozen=True)
class _Choices:
    """Some columns. Each adds `sign` × its MW to one item of a quantity."""

    quantity: Quantity
    item: Ints
    low: Floats  # affine
    high: Floats
    price: Floats | float = 0.0
    sign: float = 1.0
    violates: bool = False


class HourDispatch:
    """Choose `0 ≤ y ≤ room` so that `matrix @ y + base ≤ 0` in every row but `COST`.

    `room` and `base` are affine, about the set's lower bounds. The violation may be as much as
    `allowance_mw`. The rows of limits are added by `watch`, as they are found to matter.
    """

    def __init__(
        self,
        problem: Problem,
        fleet: Fleet,
        fixed: FixedRanges,
        hour: int,
        allowance_mw: float,
    ) -> None:
        self._problem, self._fleet, self.hour = problem, fleet, hour
        self._allowance_mw = allowance_mw if allowance_mw > SOLVER_TOLERANCE_MW / 2 else 0.0
        self._families = list(problem.limits)
        self._lowest_mw = lowest = problem.wind_set.low_mw[hour]
        self._width_mw = problem.wind_set.high_mw[hour] - lowest
        probes = lowest + np.vstack([0 * lowest, np.diag(self._width_mw)])
        self._at = problem.at(probes, np.full(len(probes), hour))
        self._add_columns(fixed, [*self._devices(fixed), *self._ways_to_give_way()])
        self.watched: dict[Side, None] = {}  # in the order of their rows, which come last
        self._breach_column: dict[int, int] = {}

    def _affine(self, probed: Floats) -> Floats:
        """From the values at the lower bounds, and with each source in turn at its upper."""
        width = np.where(self._width_mw > 0, self._width_mw, 1.0)[:, None]
        return np.vstack([probed[0], (probed[1:] - probed[0]) / width])

    def _constant(self, values: Floats) -> Floats:
        return np.vstack([values, np.zeros((len(self._width_mw), len(values)))])

    def _devices(self, fixed: FixedRanges) -> Iterator[_Choices]:
        hour, at, devices, constant = self.hour, self._at, self._problem.devices, self._constant

        def each(quantity: Quantity, low: Floats, high: Floats, price: Floats) -> _Choices:
            return _Choices(quantity, np.arange(len(price)), low, high, price)

        low, high = (end[hour] for end in fixed.segments(self._fleet))
        used, slope = high > 0, self._fleet.slope[hour]
        group = np.nonzero(used)[0]
        yield _Choices(Quantity.UNIT, group, constant(low[used]), constant(high[used]), slope[used])
        low, high = constant(fixed.store_low[hour]), constant(fixed.store_high[hour])
        yield each(Quantity.STORE, low.clip(max=0.0), high.clip(max=0.0), -devices.charge_cost)
        yield each(Quantity.STORE, low.clip(min=0.0), high.clip(min=0.0), devices.discharge_cost)
        for quantity, low, high in (
            (Quantity.FARM, at.wind_min_mw, at.wind_mw),
            (Quantity.PLANT, at.plant_min_mw, at.plant_max_mw),
        ):
            yield each(
                quantity, self._affine(low), self._affine(high), devices.prices[quantity][hour]
            )
        # A link with no limit need not carry more than twice all that the grid makes and draws.
        made = [at.load_mw, at.wind_mw, at.plant_max_mw]
        most_mw = 2 * (np.abs(np.hstack(made)).sum(axis=1).max() + self._rated_mw)
        low, high = (
            devices.link_low_mw[hour].clip(-most_mw),
            devices.link_high_mw[hour].clip(max=most_mw),
        )
        yield each(
            Quantity.LINK, constant(low), constant(high), devices.prices[Quantity.LINK][hour]
        )

    @property
    def _rated_mw(self) -> float:
        stores = sum(store.power_mw + store.charge_mw for store in self._problem.case.stores)
        return float(np.abs(self._problem.day.units.max_mw[self.hour]).sum() + stores)

    def _ways_to_give_way(self) -> Iterator[_Choices]:
        if not self._allowance_mw:
            return
        problem, at = self._problem, self._at
        shed, dump = map(self._affine, most_slack(problem, self._fleet, at))
        buses, farms = np.arange(shed.shape[1]), np.arange(at.wind_mw.shape[1])
        yield _Choices(Quantity.INJECTION, buses, 0 * shed, shed, violates=True)
        yield _Choices(Quantity.INJECTION, buses, 0 * dump, dump, sign=-1.0, violates=True)
        spill, price = self._affine(at.wind_min_mw), problem.day.farm_price
        yield _Choices(Quantity.FARM, farms, 0 * spill, spill, -price, sign=-1.0, violates=True)

    def _add_columns(self, fixed: FixedRanges, choices: list[_Choices]) -> None:
        """Also the rows of the cost, the violation and each island's balance."""
        hour, fleet = self.hour, self._fleet
        low = np.hstack([each.low for each in choices])
        room = np.hstack([each.high for each in choices]) - low
        price = np.concatenate([np.broadcast_to(each.price, each.item.shape) for each in choices])
        violates = np.concatenate([np.full(each.item.shape, each.violates) for each in choices])
        free, on = np.flatnonzero((np.abs(room) > _NO_ROOM_MW).any(axis=0)), fixed.on[hour]
        self._choices, self.room = len(free), room[:, free]

        # Each quantity with every column at its lower end, and what a MW of a free column adds.
        effects = self._effects(choices)
        self._idle = {name: self._constant(each[hour]) for name, each in fixed.planned.items()}
        self._idle |= {name: (each @ low.T).T for name, each in effects.items()}
        self._moves = {name: each[:, free] for name, each in effects.items()}
        self._idle[Quantity.LOAD] = load = self._affine(self._at.load_mw)
        self._idle[Quantity.INJECTION] -= load
        self._idle[Quantity.INJECTION][0] += np.bincount(
            fleet.bus, on * fleet.min_mw, load.shape[1]
        )
        if Quantity.UNIT in effects:
            self._idle[Quantity.UNIT][0] += fleet.per_unit(Linear.of(on * fleet.min_mw)).constant

        cost, violation = low @ price, np.zeros(len(low))
        cost[0] += (on * fleet.min_fuel_cost[hour]).sum()
        violation[0] = -self._allowance_mw
        self.matrix: Floats = np.array([price[free], violates[free]])  # [row, column]
        self.base: Floats = np.column_stack([cost, violation])  # affine, of each row
        islands = self._problem.islands.each.astype(float)
        self._add_rows({Quantity.INJECTION: np.vstack([islands, -islands])}, 0.0)

    def _effects(self, choices: list[_Choices]) -> dict[Quantity, sparse.csc_array]:
        """[item, column]: what a MW adds to the injections, and to whatever else a limit reads."""
        case, fleet = self._problem.case, self._fleet
        item = np.concatenate([each.item for each in choices])
        sign = np.concatenate([np.full(len(each.item), each.sign) for each in choices])
        kind = np.concatenate([np.full(len(each.item), each.quantity.value) for each in choices])

        def summed(ports: list[Port], size: int) -> sparse.csc_array:
            entries = []
            for port in ports:
                own = np.flatnonzero(kind == port.kind.value)
                share = np.broadcast_to(port.share, port.bus.shape)[item[own]]
                entries.append((sign[own] * share, port.bus[item[own]], own))
            mw, row, column = map(np.concatenate, zip(*entries, strict=True))
            return sparse.csc_array((mw, (row, column)), (size, len(item)))

        def alone(quantity: Quantity, size: int) -> sparse.csc_array:
            return summed([Port(quantity, np.arange(size))], size)

        ports = [port for port in self._problem.devices.ports if port.kind is not Quantity.UNIT]
        ports += [
            Port(Quantity.UNIT, fleet.bus),
            Port(Quantity.INJECTION, np.arange(len(case.buses))),
        ]
        effects, reads = (
            {Quantity.INJECTION: summed(ports, len(case.buses))},
            self._problem.limits.reads,
        )
        for quantity, items in (
            (Quantity.STORE, case.stores),
            (Quantity.FARM, case.farms),
            (Quantity.PLANT, case.plants),
            (Quantity.LINK, case.links),
        ):
            if quantity in reads:
                effects[quantity] = alone(quantity, len(items))
        if Quantity.UNIT in reads:  # limits speak of units, where the plan has groups of them
            shares = sparse.csc_array(fleet.per_unit(Linear.of(np.eye(len(fleet)))).constant.T)
            effects[Quantity.UNIT] = shares @ alone(Quantity.UNIT, len(fleet))
        return effects

    def _add_rows(self, weights: State, most: Floats | float) -> None:
        """Σ weights · quantity ≤ most"""
        base = np.sum([self._idle[name] @ each.T for name, each in weights.items()], axis=0)
        base[0] -= most
        matrix = np.zeros((base.shape[1], self.matrix.shape[1]))
        for name, each in weights.items():
            if name in self._moves:
                matrix[:, : self._choices] += each @ self._moves[name]
        self.matrix, self.base = np.vstack([self.matrix, matrix]), np.hstack([self.base, base])

    def watch(self, sides: list[Side]) -> None:
        """Add the rows of these limits."""
        hours = np.array([self.hour])
        for number, family in enumerate(self._families):
            own = [side for side in sides if side[0] == number and side not in self.watched]
            if not own:
                continue
            self.watched.update(dict.fromkeys(own))
            _, limit, variant, sign = np.array(own).T
            rows = family.rows(Keys(limit, variant), hours)
            weights = {name: each * sign[:, None] for name, each in rows.weights.items()}
            self._add_rows(weights, np.where(sign > 0, rows.high[0], -rows.low[0]))
            if self._allowance_mw:
                self._let_break(number, family.weight(limit, hours))

    def _let_break(self, family: int, weights: Floats) -> None:
        """The last rows may be broken. A line counts each of its rows, and a rule its worst."""
        is_lines = self._families[family] is self._problem.limits.lines
        for row, weight in enumerate(weights.tolist(), len(self.matrix) - len(weights)):
            if is_lines or family not in self._breach_column:
                self._breach_column[family] = self.matrix.shape[1]
                self.matrix = np.hstack([self.matrix, np.zeros((len(self.matrix), 1))])
                self.matrix[_VIOLATION, -1] = weight
                most_mw = self._constant(np.array([self._allowance_mw / weight]))
                self.room = np.hstack([self.room, most_mw])
            self.matrix[row, self._breach_column[family]] = -1.0

    def optimum(self, lp: WarmLp, excess: Linear, cost: Linear | None) -> LpSolution:
        """Of an LP made from these rows, each relaxed by `excess`: the least excess, then cost."""

        def minimum(objective: Linear) -> LpSolution:
            lp.program.minimise(objective)
            if (found := lp.solve()) is None:
                raise SolverError("a dispatch that may break any row was called infeasible")
            return found

        if cost is None:
            return minimum(excess)
        # A high price on the excess nearly always does both in one solve.
        price = _EXCESS_MULTIPLE * np.abs(self.matrix[COST]).max(initial=1.0)
        found = minimum(cost + excess * price)
        if excess.value(found.values) <= SOLVER_TOLERANCE_MW / 10:
            return found
        found = minimum(excess)
        if (least_mw := float(excess.value(found.values))) > MOST_EXCESS_MW:
            return found
        with lp.program.trial():
            lp.program.bound(excess, 0.0, least_mw + SOLVER_TOLERANCE_MW / 10)
            return minimum(cost)

    def over(self, region: Region, affine: Floats) -> Floats:
        """The same array as [constant, then the change along each of the region's coordinates]."""
        return np.vstack([self.at(region.origin_mw, affine), region.steps_mw @ affine[1:]])

    def at(self, point_mw: Floats, affine: Floats) -> Floats:
        return np.asarray(affine[0] + (point_mw - self._lowest_mw) @ affine[1:])

    def broken(self, region: Region, policy: Floats) -> list[Side]:
        """The worst few limits, not yet watched, that a policy may break somewhere in a region.

        The policy gives each column as [constant, then the change along each coordinate].
        """
        state = {name: self.over(region, self._idle[name]) for name in self._problem.limits.reads}
        for name in state.keys() & self._moves.keys():
            state[name] += (self._moves[name] @ policy[:, : self._choices].T).T
        found: list[Side] = []
        for number, family in enumerate(self._families):
            is_lines = family is self._problem.limits.lines
            keys = self._lines_in_doubt(region, state) if is_lines else family.listed
            assert keys is not None  # see `can_search`
            if not len(keys.limit):
                continue
            rows = family.rows(keys, np.array([self.hour]))
            values = rows.values(state)
            above = values[0] + region.most(values[1:].T) - rows.high[0]
            below = rows.low[0] - values[0] + region.most(-values[1:].T)
            excess_mw = np.append(above, below)
            worst: dict[int, Side] = {}
            for place in np.argsort(-excess_mw)[: (excess_mw > SOLVER_TOLERANCE_MW).sum()].tolist():
                at, sign = place % len(above), 1 if place < len(above) else -1
                side = number, int(keys.limit[at]), int(keys.variant[at]), sign
                if side not in self.watched:  # a line's worst outage tends to stand for the others
                    worst.setdefault(side[1] if is_lines else at, side)
                if len(worst) == _ROWS_AT_ONCE:
                    break
            found += worst.values()
        return found

    def _lines_in_doubt(self, region: Region, state: State) -> Keys:
        network, injection_mw = self._problem.topologies.at(self.hour), state[Quantity.INJECTION]
        flows = network.flows(np.vstack([injection_mw, 0 * injection_mw[0]]))
        changes = (flows[1:-1] - flows[-1]).T  # the last has only what the phase shifts add
        least, most = flows[0] - region.most(-changes), flows[0] + region.most(changes)
        return Keys(*network.within_reach(least, most, self.hour))


def can_search(problem: Problem) -> bool:
    """Whether an hour's dispatch is an LP whose rows are known beforehand.

    Not with a cable that must choose its direction, or a rule whose rows are made on demand.
    """
    return not problem.devices.cables and all(
        rule.listed is not None for rule in problem.limits.rules
    )
