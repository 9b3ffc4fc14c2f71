"""What every kind of limit offers to the models and to the judge.

A limit is a set of linear rows, such as a line's flow after each outage. The rows can be far too
many to list, so a family says which of them a dispatch breaks, and gives just those. Each row is
known by its limit and a `variant` number.

CONTRIBUTING.md says how to add a kind of limit. No method, operator or page has to change.
"""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.planning.quantities import Quantity, State
from ruc_core.planning.topologies import Topologies
from ruc_core.planning.violation import Violation, ViolationKind


@dataclass(frozen=True, eq=False)
class Rows:
    """`low ≤ Σ weights · quantity ≤ high`. Each bound is [hour asked for, row]."""

    weights: Mapping[Quantity, Floats]  # [row, item]
    low: Floats
    high: Floats

    def values(self, state: State) -> Floats:
        """[dispatch, row]"""
        return np.asarray(sum(state[name] @ each.T for name, each in self.weights.items()))

    def excess(self, state: State) -> Floats:
        values = self.values(state)
        return np.asarray(np.maximum(values - self.high, self.low - values))


class Keys(NamedTuple):
    """Some of a family's rows."""

    limit: Ints
    variant: Ints

    @classmethod
    def of_one(cls, variants: Sequence[int] | Ints) -> "Keys":
        """For a family that is a single limit."""
        return cls(np.zeros(len(variants), dtype=np.int64), np.array(variants, dtype=np.int64))


class Broken(NamedTuple):
    """The rows that one dispatch breaks, and by how many MW."""

    limit: Ints
    variant: Ints
    excess_mw: Floats

    @classmethod
    def among(cls, keys: Keys, excess_mw: Floats, tolerance_mw: float) -> "Broken":
        found = excess_mw > tolerance_mw
        return cls(keys.limit[found], keys.variant[found], excess_mw[found])

    def worst(self) -> "Broken":
        """Of each limit, only the row that is broken most."""
        order = np.argsort(-self.excess_mw.round(7), kind="stable")
        first = order[np.unique(self.limit[order], return_index=True)[1]]
        return Broken(self.limit[first], self.variant[first], self.excess_mw[first])


class LimitFamily(ABC):
    """Limits that are checked together. A limit is violated by as much as its worst row."""

    kind: ViolationKind
    ids: Sequence[str]  # of its limits
    reads: frozenset[Quantity]
    scale = 1.0  # a MW in its rows is so many of the user's own units

    def __init__(self, topologies: Topologies) -> None:
        self.topologies = topologies
        self._listed_rows: dict[bytes, Rows] = {}  # by the hours asked for

    @abstractmethod
    def rows(self, keys: Keys, hours: Ints) -> Rows:
        """The `hours` must share a network: see `Topologies.alike`."""

    @property
    def listed(self) -> Keys | None:
        """All its rows, if they are few and the same for every dispatch."""
        return None

    def candidates(self, state: State, hour: int) -> Keys:
        """Rows among which the worst is, for one dispatch or any with the same unit outputs.

        A family whose rows are not `listed` must say.
        """
        assert self.listed is not None
        return self.listed

    def broken(self, state: State, hours: Ints, tolerance_mw: float) -> Iterator[Broken]:
        """For each dispatch in turn."""
        if (keys := self.listed) is not None:
            for excess in self._listed_excess(keys, state, hours):
                yield Broken.among(keys, excess, tolerance_mw)
            return
        for at, hour in enumerate(hours.tolist()):
            own = {name: state[name][at : at + 1] for name in self.reads}
            keys = self.candidates(own, hour)
            excess = self.rows(keys, hours[at : at + 1]).excess(own)[0]
            yield Broken.among(keys, excess, tolerance_mw)

    def _listed_excess(self, keys: Keys, state: State, hours: Ints) -> Floats:
        """[dispatch, row]. An operator asks this a thousand times a day, so the rows are kept."""
        excess = np.zeros((len(hours), len(keys.limit)))
        for group in self.topologies.alike(hours):
            if (rows := self._listed_rows.get(key := hours[group].tobytes())) is None:
                rows = self._listed_rows[key] = self.rows(keys, hours[group])
            excess[group] = rows.excess({name: state[name][group] for name in rows.weights})
        return excess

    @property
    def likely(self) -> Keys:
        """The rows that are worth stating before any is broken."""
        return Keys.of_one([])

    @property
    def sized_only(self) -> "LimitFamily | None":
        """The part of it that even a method which ignores the grid keeps in every dispatch."""
        return None

    @property
    def unit_traits(self) -> Floats:
        """[trait, unit]. It treats alike any units whose traits and buses are the same."""
        return np.zeros((0, 0))

    def weight(self, limit: Ints, hour: Ints) -> Floats:
        """How much a MW of violation counts."""
        return np.full(np.shape(limit), self.kind.weight)

    def lost(self, variant: int) -> str:
        """The id of what a row supposes to be lost, if anything."""
        return ""

    def violations(self, broken: Broken, hour: int) -> list[Violation]:
        return [
            Violation(self.kind, int(hour) + 1, float(mw), self.ids[limit], self.lost(variant))
            for limit, variant, mw in zip(*broken, strict=True)
        ]


def variant_for(*parts: np.ndarray) -> int:
    """A number for a row that was made on demand. It does not depend on what was made before."""
    data = b"".join(part.tobytes() for part in parts)
    return (1 << 62) | (zlib.crc32(data) << 29) ^ zlib.adler32(data)
