"""The case's constraints, as weights on quantities.

Each is divided by a scale that turns it into MW, so that multiplying it by any number changes
nothing. A unit's on, start or stop counts there as the unit's size.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import QUANTITIES, Constraint, Day, Network, match
from ruc_core.planning.limits.family import Keys, LimitFamily, Rows, variant_for
from ruc_core.planning.quantities import SWITCHING, Quantity, State
from ruc_core.planning.topologies import Topologies
from ruc_core.planning.violation import ViolationKind

_BY_FIELD = {
    "units": Quantity.UNIT,
    "stores": Quantity.STORE,
    "farms": Quantity.FARM,
    "plants": Quantity.PLANT,
    "links": Quantity.LINK,
    "buses": Quantity.LOAD,
}
_BY_WORD = {"on": Quantity.ON, "start": Quantity.START, "stop": Quantity.STOP}
_OF_UNITS = SWITCHING | {Quantity.UNIT}
_AT_MOST, _AT_LEAST = 0, 1  # the variants of a step's constraint


@dataclass(frozen=True, eq=False)
class WeightedSum:
    """Σ weights · quantity + `flow` · each line's flow + `fuel` · each unit's fuel.

    `fuel` is zero but for units whose fuel curve bends. A straight one is among the weights.
    """

    weights: dict[Quantity, Floats]
    flow: Floats
    fuel: Floats

    def times(self, factor: float) -> "WeightedSum":
        weights = {name: each * factor for name, each in self.weights.items()}
        return WeightedSum(weights, self.flow * factor, self.fuel * factor)

    @property
    def unit_traits(self) -> Floats:
        """For a sum that is held down. A unit whose start or stop lowers it is like no other.

        Twins that are counted together could earn that by starting one as another stops.
        """
        own = [each for name, each in self.weights.items() if name in _OF_UNITS]
        rewarded = np.zeros(len(self.fuel), dtype=bool)
        for name in self.weights.keys() & {Quantity.START, Quantity.STOP}:
            rewarded |= self.weights[name] < 0
        return np.array([*own, self.fuel, rewarded * np.arange(1, len(self.fuel) + 1)])

    @property
    def switching_only(self) -> bool:
        return self.weights.keys() <= SWITCHING and not (self.flow.any() or self.fuel.any())


def _summed(day: Day, constraint: Constraint) -> tuple[WeightedSum, float]:
    """The constraint's terms in MW, and the scale that they were divided by."""
    case, curves = day.case, day.units.curves
    flow, co2 = np.zeros(len(case.lines)), np.zeros(len(case.units))
    weights: dict[Quantity, Floats] = defaultdict(lambda: np.zeros(len(case.units)))
    for term in case.constraint_terms:
        if term.constraint == constraint.id:
            field, indices = match(case, term.element, QUANTITIES[term.quantity])
            if field == "lines" or term.quantity == "co2":
                target = flow if field == "lines" else co2
            else:
                name = _BY_WORD.get(term.quantity, _BY_FIELD[field])
                target = weights.setdefault(name, np.zeros(len(getattr(case, field))))
            lasts = constraint.per == "day" and term.quantity in ("mw", "on")  # MWh, and hours
            target[indices] += term.weight * day.step_h if lasts else term.weight
    fuel = co2 * case.co2_per_fuel
    slope, intercept = curves.fuel_lines()
    weights[Quantity.START] += fuel * day.units.each("fuel_per_start")[0]
    weights[Quantity.UNIT] += fuel * ~curves.fuel_bends * slope[:, 0]
    weights[Quantity.ON] += fuel * ~curves.fuel_bends * intercept[:, 0]
    fuel = fuel * curves.fuel_bends
    used = {name: each for name, each in weights.items() if each.any()}
    size_mw = np.array([max(abs(unit.max_mw), abs(unit.min_mw), 1.0) for unit in case.units])
    per_mw = [each / size_mw if name in SWITCHING else each for name, each in used.items()]
    scale = np.abs(np.concatenate([*per_mw, flow, fuel * slope.max(axis=1)])).max(initial=0.0)
    scale = float(scale) or 1.0
    return WeightedSum(used, flow, fuel).times(1 / scale), scale


def _bounds(day: Day, number: int) -> tuple[Floats, Floats]:
    """Each hour's `min` and `max`."""
    constraints, series = day.case.constraints, day.case.series
    return (
        day.filled(series.constraint_min, [each.min for each in constraints])[:, number],
        day.filled(series.constraint_max, [each.max for each in constraints])[:, number],
    )


class StepConstraint(LimitFamily):
    """Each bound is a row of the form `sum ≤ bound`.

    A fuel curve that bends is the largest of its segments' lines. A sum over many such curves has
    a row for each choice of segments, so those rows are made as they are needed.
    """

    kind = ViolationKind.CONSTRAINT

    def __init__(self, day: Day, number: int, topologies: Topologies) -> None:
        super().__init__(topologies)
        constraint = day.case.constraints[number]
        self.ids = [constraint.id]
        self.sum, self.scale = _summed(day, constraint)
        least, most = _bounds(day, number)
        self.bounds = np.array([most, -least]) / self.scale  # [side, hour]
        self._sides = np.flatnonzero(np.isfinite(self.bounds).any(axis=1)).tolist()
        self._slope, self._intercept = day.units.curves.fuel_lines()
        first = np.zeros(len(day.case.units), dtype=np.int64)
        self._variants = {side: (side, first) for side in (_AT_MOST, _AT_LEAST)}  # and segments
        reads = {Quantity.ON, *self.sum.weights}
        if self.sum.flow.any():
            reads.add(Quantity.INJECTION)
        if self.sum.fuel.any():
            reads.add(Quantity.UNIT)
        if Quantity.START in reads:
            reads.add(Quantity.MAY_START)
        self.reads = frozenset(reads)

    @property
    def likely(self) -> Keys:
        return Keys.of_one(self._sides)

    @property
    def sized_only(self) -> LimitFamily | None:
        return self if self.sum.switching_only else None

    @property
    def unit_traits(self) -> Floats:
        signs = [1.0 if side == _AT_MOST else -1.0 for side in self._sides]
        return np.vstack([self.sum.times(sign).unit_traits for sign in signs or [1.0]])

    @property
    def listed(self) -> Keys | None:
        return None if self.sum.fuel.any() else self.likely

    def candidates(self, state: State, hour: int) -> Keys:
        if self.listed is not None:
            return self.listed
        mw, on = (state[name][0, :, None] for name in (Quantity.UNIT, Quantity.ON))
        segments = (self._slope * mw + self._intercept * on).argmax(axis=1) * (self.sum.fuel != 0)
        made = {variant_for(np.array(side), segments): (side, segments) for side in self._sides}
        self._variants.update(made)
        return Keys.of_one(list(made))

    def rows(self, keys: Keys, hours: Ints) -> Rows:
        chosen = [self._variants[variant] for variant in keys.variant.tolist()]
        side = np.array([side for side, _ in chosen], dtype=np.int64)
        sign, units = np.where(side == _AT_MOST, 1.0, -1.0)[:, None], np.arange(len(self._slope))
        segments = np.array([each for _, each in chosen], dtype=np.int64).reshape(-1, len(units))
        weights = {name: sign * each for name, each in self.sum.weights.items()}
        for name, lines in (Quantity.UNIT, self._slope), (Quantity.ON, self._intercept):
            if name in self.reads:
                weights[name] = (
                    weights.get(name, 0.0) + sign * self.sum.fuel * lines[units, segments]
                )
        if Quantity.START in weights:  # a call counts as a start wherever that does harm
            weights[Quantity.MAY_START] = np.maximum(weights[Quantity.START], 0.0)
        high = self.bounds[side, hours[:, None]]
        if self.sum.flow.any():
            ptdf, shift_mw = self._flows(self.topologies.at(hours[0]))
            weights[Quantity.INJECTION], high = sign * ptdf, high - sign.T * shift_mw
        return Rows(weights, np.full(high.shape, -np.inf), high)

    def _flows(self, network: Network) -> tuple[Floats, float]:
        """The weighted flows, as weights on the injections and what phase shifts add."""
        lines = np.flatnonzero(self.sum.flow)
        ptdf = self.sum.flow[lines] @ network.ptdf(lines)
        shift_mw = self.sum.flow @ network.flows(np.zeros(len(ptdf)))
        return np.where(np.abs(ptdf) < 1e-9, 0.0, ptdf), float(shift_mw)


@dataclass(frozen=True, eq=False)
class DayLimit:
    """One bound of a day's constraint on one day: the sum over `hours` is at most `most`.

    For a `min`, the `sign` is −1, and both have been negated.
    """

    id: str
    hours: slice
    sum: WeightedSum
    most: float
    scale: float
    sign: float

    def weight(self, name: Quantity) -> Floats:
        """[unit]"""
        return self.sum.weights.get(name, 0.0 * self.sum.fuel)


def day_limits(day: Day, number: int) -> list[DayLimit]:
    """A day's bounds are those of its first hour. Part of a day gets its share of them.

    In a look-ahead, a share of a count of starts, stops or hours on is rounded outwards.
    """
    constraint, found = day.case.constraints[number], []
    (terms, scale), (least, most) = _summed(day, constraint), _bounds(day, number)
    for hours, share in day.day_blocks:
        for sign, bound in (1.0, most[hours.start]), (-1.0, least[hours.start]):
            if hours.start == 0 and constraint.used is not None:
                left = bound - constraint.used
            elif hours.start >= day.own_hours and terms.switching_only and np.isfinite(bound):
                # A quarter of "two starts a day" would allow none in a look-ahead of six hours.
                largest = scale * (np.abs([*terms.weights.values()]).max(initial=0.0) or 1.0)
                left = sign * largest * np.ceil(sign * bound * share / largest - 1e-9)
            else:
                left = bound * share
            if np.isfinite(bound):
                found.append(
                    DayLimit(
                        constraint.id, hours, terms.times(sign), sign * left / scale, scale, sign
                    )
                )
    return found


def day_total(day: Day, constraint: Constraint, state: State) -> Floats:
    """What each hour of a dispatch adds to a day's constraint, in the user's own units."""
    terms, scale = _summed(day, constraint)
    fuel = day.units.curves.fuel(state[Quantity.UNIT]) * state[Quantity.ON]
    total = fuel @ terms.fuel + sum(state[name] @ each for name, each in terms.weights.items())
    return np.asarray(total * scale)
