"""The vertices of one hour of a set with a budget.

At a vertex each source is at its forecast, at an end of its room, or part of the way there. As many
are part of the way as there are bounds that fix them: the budget, the total, or a component. So
each such pattern is listed, and a small linear system says how far those sources go.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.uncertainty.budget import HourBudget

# Of the patterns that are tried against shared bounds, no more than about this share are vertices.
_FOUND_ON_TOTAL, _FOUND_ON_COMPONENTS = 1 / 20, 1 / 80
_COUNTLESS = 1e9  # counting stops here, and so never overflows
_PART = 2  # in a pattern, ±1 is an end and ±2 is part of the way to it
_PARALLEL = 1e-13
_ROUNDING = 1e-9
_ROUNDING_MW = 1e-7


class _Choices(NamedTuple):
    """What one source may do at a vertex."""

    falls: bool
    rises: bool
    stays: bool


class _Family(NamedTuple):
    """The vertices with so many sources at an end, and so many part of the way."""

    ends: int
    partly: int
    spends_all: bool
    choices: tuple[_Choices, ...]

    @property
    def shared_bounds(self) -> int:
        """How many of them, besides the budget, fix the sources that are part of the way."""
        return max(self.partly - self.spends_all, 0)


def expected_count(hour: HourBudget, spillable: Flags) -> float:
    """About how many `vertices` there are. Where no shared bound can bind, exactly."""
    sides, expected = int(hour.can_bind.sum()), 0.0
    found = _FOUND_ON_COMPONENTS if len(hour.directions) > 1 else _FOUND_ON_TOTAL
    for family in _families(hour, spillable):
        patterns = _counts(family.choices, family.partly)[family.ends]
        if family.shared_bounds:
            patterns *= math.comb(sides, family.shared_bounds) * found
        expected += patterns
        if expected > _COUNTLESS:
            break
    return float(expected)


def vertices(hour: HourBudget, spillable: Flags) -> Floats:
    """[vertex, source], without those at which a `spillable` source could give less."""
    found = [each for family in _families(hour, spillable) for each in _strays(hour, family)]
    strays = np.vstack(found)
    moved = hour.error_mw(strays) @ hour.directions.T
    left = hour.budget - np.abs(strays).sum(axis=1)
    inside = ((moved >= hour.low - _ROUNDING_MW) & (moved <= hour.high + _ROUNDING_MW)).all(axis=1)
    held = (moved <= hour.low + _ROUNDING_MW) @ (hour.directions > 0)
    held |= (moved >= hour.high - _ROUNDING_MW) @ (hour.directions < 0)
    affordable = (strays > 0) | ((left > _ROUNDING)[:, None] & (strays > -1) & (hour.fall_mw > 0))
    could_fall = (spillable & affordable & ~held).any(axis=1)
    strays = strays[inside & (left >= -_ROUNDING) & ~could_fall]
    first = np.unique(strays.round(9) + 0.0, axis=0, return_index=True)[1]
    return np.asarray(hour.forecast_mw + hour.error_mw(strays[first]))


def _families(hour: HourBudget, spillable: Flags) -> Iterator[_Family]:
    free = hour.free_to_fall(spillable)
    falls, rises = hour.fall_mw > 0, (hour.rise_mw > 0) & ~free
    # With budget to spare, a source stays at its forecast only if that is one of its bounds.
    stays = ~falls | (~rises & ~free)
    any_may_stay, few_may_stay = (
        tuple(map(_Choices, falls.tolist(), rises.tolist(), each.tolist()))
        for each in (np.ones_like(stays), stays)
    )
    moving, bounds = int((falls | rises).sum()), int(hour.can_bind.any(axis=0).sum())
    for partly in range(min(bounds + 1, moving) + 1):
        for ends in range(min(math.floor(hour.budget), moving - partly) + 1):
            left = hour.budget - ends
            if (0 < left < partly) if partly else left == 0:
                yield _Family(ends, partly, True, any_may_stay)
            if left > 0 and partly <= bounds:
                yield _Family(ends, partly, False, few_may_stay)


def _strays(hour: HourBudget, family: _Family) -> Iterator[Floats]:
    """The family's [point, source] strays, which may yet break a bound that did not fix them."""
    patterns = _patterns(family.choices, family.ends, family.partly)
    at_ends = np.where(np.abs(patterns) == 1, patterns, 0).astype(float)
    if not family.partly or not len(patterns):
        yield at_ends
        return
    rows, sources = (each.reshape(-1, family.partly) for each in np.nonzero(patterns != at_ends))
    ways = np.sign(patterns)
    whole_mw, fixed_mw = hour.error_mw(ways.astype(float))[rows, sources], hour.error_mw(at_ends)
    limits = np.array([hour.low, hour.high])
    for chosen in combinations(np.argwhere(hour.can_bind).tolist(), family.shared_bounds):
        # Each equation is its [pattern, source] coefficients and its [pattern] right-hand side.
        left = [hour.directions[bound, sources] * whole_mw for _, bound in chosen]
        right = [limits[side, bound] - fixed_mw @ hour.directions[bound] for side, bound in chosen]
        if family.spends_all:
            left.append(np.ones(sources.shape))
            right.append(np.full(len(patterns), hour.budget - family.ends))
        matrices, values = np.stack(left, axis=1), np.stack(right, axis=1)
        size = np.linalg.norm(matrices, axis=2).prod(axis=1)
        at = np.flatnonzero(np.abs(np.linalg.det(matrices)) > _PARALLEL * size)
        shares = np.linalg.solve(matrices[at], values[at, :, None])[..., 0]
        between = ((shares > -_ROUNDING) & (shares < 1)).all(axis=1)
        at, strays = at[between], at_ends[at[between]]
        np.put_along_axis(strays, sources[at], shares[between] * ways[rows[at], sources[at]], 1)
        yield strays


@lru_cache(maxsize=1024)
def _counts(choices: tuple[_Choices, ...], partly: int) -> Floats:
    """How many patterns there are, for each number of sources at an end."""
    counts = np.zeros((len(choices) + 1, partly + 1))
    counts[0, 0] = 1
    for each in choices:
        moved = counts * (each.falls + each.rises)
        counts = counts * each.stays
        counts[1:] += moved[:-1]
        counts[:, 1:] += moved[:, :-1]
        counts = np.minimum(counts, _COUNTLESS)
    return counts[:, partly]


@lru_cache(maxsize=256)
def _patterns(choices: tuple[_Choices, ...], ends: int, partly: int) -> Ints:
    """[pattern, source]. The array is kept, so callers must not change it."""
    patterns = np.zeros((1, 0), dtype=np.int64)
    for at, each in enumerate(choices):
        ways = [way for way, may in ((-1, each.falls), (1, each.rises)) if may]
        codes = [*ways, *(way * _PART for way in ways), *([0] if each.stays else [])]
        grown = np.repeat(patterns, len(codes), axis=0)
        patterns = np.column_stack([grown, np.tile(codes, len(patterns))])
        # Keep those that the later sources can complete.
        ends_left = ends - (np.abs(patterns) == 1).sum(axis=1)
        partly_left = partly - (np.abs(patterns) == _PART).sum(axis=1)
        must_move = sum(not later.stays for later in choices[at + 1 :])
        may_move = sum(later.falls or later.rises for later in choices[at + 1 :])
        left = ends_left + partly_left
        possible = (ends_left >= 0) & (partly_left >= 0) & (must_move <= left) & (left <= may_move)
        patterns = patterns[possible]
    return patterns
