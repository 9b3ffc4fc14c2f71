"""The parts into which the search for the worst day cuts a set."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.methods.two_stage.ceiling import Ceiling
from ruc_core.uncertainty import Subset


@dataclass(frozen=True, eq=False)
class Vertices:
    """Some of each hour's vertices. All such parts share one model, which is kept warm."""

    points: list[Floats]  # each hour's [vertex, source]
    shared: Ceiling

    @property
    def only_day(self) -> Floats | None:
        return np.vstack(self.points) if all(len(each) == 1 for each in self.points) else None

    def model(self) -> Ceiling:
        self.shared.keep_to(self.points)
        return self.shared

    def extreme(self, hour: int, weights: Floats) -> Floats:
        return np.asarray(self.points[hour][(self.points[hour] @ weights).argmax()])

    def halves(self, hour: int, direction: Floats, through_mw: Floats) -> Sequence["Part"]:
        """The two sides of a plane, or none if the hour lies on one side."""
        return self._apart(hour, (self.points[hour] - through_mw) @ direction > 0)

    def any_halves(self) -> Sequence["Part"]:
        """For when nothing says where to cut."""
        hour = int(np.argmax([len(each) for each in self.points]))
        count = len(self.points[hour])
        return self._apart(hour, np.arange(count) < count // 2)

    def _apart(self, hour: int, some: Flags) -> Sequence["Part"]:
        if some.all() or not some.any():
            return []
        before, own, after = self.points[:hour], self.points[hour], self.points[hour + 1 :]
        return [replace(self, points=[*before, own[half], *after]) for half in (some, ~some)]


@dataclass(frozen=True, eq=False)
class Regions:
    """A part of a set whose vertices cannot be listed. Each has a model of its own.

    Cutting never leaves a single day, but a narrower part needs narrower ranges, so its ceiling
    comes as near to its worst day as any gap asks.
    """

    within: Subset
    build: Callable[[Subset], Ceiling]
    only_day = None

    def model(self) -> Ceiling:
        return self.build(self.within)

    def extreme(self, hour: int, weights: Floats) -> Floats:
        return self.within.extreme(hour, weights)

    def halves(self, hour: int, direction: Floats, through_mw: Floats) -> Sequence["Part"]:
        halves = self.within.halves(hour, direction, through_mw)
        return [replace(self, within=half) for half in halves]

    def any_halves(self) -> Sequence["Part"]:
        return []


Part = Vertices | Regions
