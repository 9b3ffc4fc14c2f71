"""Diving: rounding a relaxation to an integral commitment, a few choices at a time.

Each step rounds some counts and lets the LP mend the rest (Berthold, 2006). The choices that move
most energy go first, so that small units can fill in around them.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.lp import Lp, Point

# After a cheap step the next rounds more spells together, up to one in so many of the fractional.
_BATCH_GROWTH, _SPELLS_PER_BATCH = 4, 8
_UP_FROM = 0.4  # a unit too many costs a little, and one too few may cost a lot
_FAR_TOO_DEAR = 20  # times a dear step
_MOST_JUMPS_BACK = 6
# Among many similar units, rounding one may only pass its fraction on to the next. So after this
# many steps, every dive goes upward.
_FREE_STEPS = 60


class Spell(NamedTuple):
    """The hours in which one count has the same fractional value."""

    columns: Ints
    value: float


@dataclass(frozen=True)
class Counts:
    """The [hour, count] columns that must be integral, and the size of a unit in each."""

    columns: Ints
    size_mw: Floats

    def spells(self, solution: Floats, tolerance: float) -> list[Spell]:
        """Each fractional count's weightiest spell, and the weightiest of those first.

        A spell is weighty if its units are large, if it is far from integral, and if it is long.
        """
        values, distance = solution[self.columns], self._distance(solution, tolerance)
        split = np.flatnonzero(distance.any(axis=0))
        values, distance = values[:, split], distance[:, split]
        alike = (np.abs(values[:, None] - values) < max(3 * tolerance, 1e-4)) & (distance > 0)
        weight = distance * self.size_mw[split] ** 1.5 * np.sqrt(alike.sum(axis=1))
        hour, spells = weight.argmax(axis=0), []
        for at in np.argsort(-weight.max(axis=0), kind="stable"):
            columns = self.columns[alike[hour[at], :, at], split[at]]
            spells.append(Spell(columns, values[hour[at], at]))
        return spells

    def nearest_to_next(self, solution: Floats, tolerance: float) -> list[Spell]:
        """Each fractional count's spell that is nearest to one more unit, and the nearest first."""
        values = solution[self.columns]
        part = np.where(self._distance(solution, tolerance) > 0, values % 1, 0.0)
        nearest, spells = part.max(axis=0), []
        for at in np.argsort(-nearest, kind="stable")[: np.count_nonzero(nearest)]:
            hours = part[:, at] >= max(nearest[at] - tolerance, tolerance)
            spells.append(Spell(self.columns[hours, at], nearest[at]))
        return spells

    def fractional_mwh(self, solution: Floats, tolerance: float) -> float:
        """How much capacity rounding would move, summed over the hours."""
        return float((self._distance(solution, tolerance) * self.size_mw).sum())

    def _distance(self, solution: Floats, tolerance: float) -> Floats:
        distance = np.abs(solution[self.columns] - np.rint(solution[self.columns]))
        return np.where(distance > tolerance, distance, 0.0)


class Trail:
    """The points that a dive has passed, each with the bounds of the counts at that time.

    Rounding small units can take up the room that a large one needs, until it fits neither on nor
    off. The dive then jumps back to where that unit was last whole, and holds it so.
    """

    def __init__(self, lp: Lp, columns: Ints) -> None:
        self._lp, self._columns = lp, columns
        self._passed: list[tuple[Point, Floats, Floats]] = []
        self._jumps_left = _MOST_JUMPS_BACK

    def __len__(self) -> int:
        return len(self._passed)

    def note(self, point: Point) -> None:
        program = self._lp.program
        self._passed.append((point, program.low[self._columns], program.high[self._columns]))

    def go_back(self, spell: Spell) -> Point | None:
        """None if the spell was never whole, or there have been too many jumps."""
        program, columns, whole = self._lp.program, self._columns, round(spell.value)
        was_whole = [
            at
            for at, (point, _, _) in enumerate(self._passed)
            if np.abs(point.values[spell.columns] - whole).max() <= self._lp.tolerance
        ]
        if not was_whole or not self._jumps_left:
            return None
        self._jumps_left -= 1
        held = np.isin(columns, spell.columns)
        self._passed = [
            (point, np.where(held, whole, low), np.where(held, whole, high))
            for point, low, high in self._passed[: was_whole[-1] + 1]
        ]
        point, program.low[columns], program.high[columns] = self._passed.pop()
        return point


@dataclass(frozen=True)
class Dive:
    """It is given up above `ceiling`. A step that costs more than `dear` is tried both ways.

    An `upward` dive rounds up what is nearest to that, and keeps on whatever is on.
    """

    lp: Lp
    counts: Counts
    ceiling: float
    dear: float
    upward: bool = False

    def run(self, point: Point | None, leave_mwh: float = 0.0) -> Point | None:
        """Round until at most `leave_mwh` is fractional. The rounding stays in the bounds."""
        trail, tolerance = Trail(self.lp, self.counts.columns), self.lp.tolerance
        batch = 1
        while point and self.counts.fractional_mwh(point.values, tolerance) > leave_mwh:
            trail.note(point)
            spells, up_from = self.counts.spells(point.values, tolerance), _UP_FROM
            most = 1 + len(spells) // _SPELLS_PER_BATCH
            found, batch = None, min(batch, most)
            if self.upward or len(trail) > _FREE_STEPS:
                spells = self.counts.nearest_to_next(point.values, tolerance)
                batch, up_from = 1, 0.0
                found = self._add_units(point, spells[:most])
            found = found or self._step(point, spells[:batch], up_from)
            was_cheap = found and found.objective - point.objective <= self.dear * math.sqrt(batch)
            found = found or trail.go_back(spells[0]) or self._force(point, spells[0], up_from)
            point, batch = found, batch * _BATCH_GROWTH if was_cheap else 1
        return point

    def _add_units(self, point: Point, spells: list[Spell]) -> Point | None:
        """Round up, and let no unit make way for that."""
        program, columns = self.lp.program, self.counts.columns
        low, kept_on = program.low[columns], np.floor(point.values[columns] + self.lp.tolerance)
        program.low[columns] = kept_on
        found = self._step(point, spells, 0.0)
        program.low[columns] = np.where(program.low[columns] > kept_on, program.low[columns], low)
        return found

    def _step(self, point: Point, spells: list[Spell], up_from: float) -> Point | None:
        """Round the spells together if that is cheap. Otherwise round fewer, and at last one.

        None if that one is far too dear both ways. Showing that is quick, whereas proving that a
        rounding has no solution can take very long.
        """
        if len(spells) == 1:
            return self._cheaper_way(point, spells[0], up_from, self._far_too_dear(point))
        columns = np.concatenate([spell.columns for spell in spells])
        goes_up = np.concatenate([[s.value % 1 >= up_from] * len(s.columns) for s in spells])
        cheap = point.objective + self.dear * math.sqrt(len(spells))
        found = self._round(point, columns, goes_up, cheap)
        return found or self._step(point, spells[: len(spells) // 2], up_from)

    def _force(self, point: Point, spell: Spell, up_from: float) -> Point | None:
        """Round a spell that `_step` could not: at any price, or else only some of its hours."""
        found = None
        if self._far_too_dear(point) < self.ceiling:
            found = self._cheaper_way(point, spell, up_from, math.inf)
        if found or len(spell.columns) == 1:
            return found
        half = Spell(spell.columns[len(spell.columns) // 2 :], spell.value)
        return self._step(point, [half], up_from) or self._force(point, half, up_from)

    def _far_too_dear(self, point: Point) -> float:
        return point.objective + self.dear * _FAR_TOO_DEAR

    def _cheaper_way(
        self, point: Point, spell: Spell, up_from: float, ceiling: float
    ) -> Point | None:
        """Round one spell as `up_from` says and, unless that is cheap, the other way too."""
        program, columns = self.lp.program, spell.columns
        goes_up = np.full(len(columns), spell.value % 1 >= up_from)
        before = program.low[columns], program.high[columns]
        first = self._round(point, columns, goes_up, ceiling)
        if first is not None and first.objective <= point.objective + self.dear:
            return first
        after = program.low[columns], program.high[columns]
        program.low[columns], program.high[columns] = before
        if second := self._round(point, columns, ~goes_up, first.objective if first else ceiling):
            return second
        program.low[columns], program.high[columns] = after
        return first

    def _round(self, point: Point, columns: Ints, up: Flags, ceiling: float) -> Point | None:
        """The LP with these columns rounded. If it has no solution, their bounds are as before."""
        program, below = self.lp.program, np.floor(point.values[columns])
        low, high = program.low[columns], program.high[columns]
        program.low[columns] = np.where(up, below + 1, low)
        program.high[columns] = np.where(up, high, below)
        if (found := self.lp.solve(point, min(ceiling, self.ceiling))) is None:
            program.low[columns], program.high[columns] = low, high
        return found
