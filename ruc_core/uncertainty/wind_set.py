"""The set of winds, and maybe solar and load, that a plan prepares for: a polytope an hour."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import SourceKind
from ruc_core.uncertainty.budget import HourBudget

# Bounds closer than this are one bound.
SAME_POINT_MW = 1e-7


class SetKind(StrEnum):
    LEVEL = "level"  # forecast × (1 ± uncertainty)
    EXPLICIT = "explicit"  # the case's own bounds
    LEARNED = "learned"  # from past errors, to a coverage
    PCA = "pca"  # learned, with bounds on the principal components too


LEARNED_KINDS = (SetKind.LEARNED, SetKind.PCA)


@dataclass(frozen=True, eq=False)
class WindSet:
    """Bounds on each source, on the total and, optionally, on principal components.

    The sources are the farms and then any `others`, as in `DaySources`: load counts negative.
    A `loose` source has only its own bounds, and is no part of the total or of a component.
    The components obey `axis_low_mw ≤ axes @ (point − forecast_mw) ≤ axis_high_mw`. Every hour's
    polytope holds its forecast, and the bounds on the total lie within the sums of the sources'.
    A `budget` limits how many sources, loose ones too, are at their bounds at once: see
    `HourBudget`. The set is then no longer a box with cuts, so ask `extreme` and `vertices`.
    """

    label: str
    forecast_mw: Floats  # [hour, source]
    low_mw: Floats
    high_mw: Floats
    total_low_mw: Floats  # [hour]
    total_high_mw: Floats
    axes: Floats | None = None  # [hour, component, tied source]
    axis_low_mw: Floats | None = None  # [hour, component]
    axis_high_mw: Floats | None = None
    others: tuple[SourceKind, ...] = ()  # the kind of each source after the farms
    loose: tuple[int, ...] = ()
    # Solar this far above `high_mw` counts as inside: all of the extra can be spilled.
    spare_mw: Floats | None = None
    budget: float | None = None

    @classmethod
    def of(
        cls,
        label: str,
        forecast_mw: Floats,
        low_mw: Floats,
        high_mw: Floats,
        total_low_mw: Floats | None = None,
        total_high_mw: Floats | None = None,
    ) -> "WindSet":
        """A set whose total keeps to the sums of the farms' bounds, and to its own where given."""
        least, most = low_mw.sum(axis=1), high_mw.sum(axis=1)
        least = least if total_low_mw is None else np.fmax(least, total_low_mw)
        most = most if total_high_mw is None else np.fmin(most, total_high_mw)
        return cls(label, forecast_mw, low_mw, high_mw, least, most)

    @cached_property
    def kinds(self) -> tuple[SourceKind, ...]:
        """Of each source."""
        return (SourceKind.WIND,) * (self.forecast_mw.shape[1] - len(self.others)) + self.others

    @property
    def is_point(self) -> bool:
        """Whether nothing is uncertain: there is no source, or none may leave its forecast."""
        return bool((self.high_mw - self.low_mw <= SAME_POINT_MW).all())

    @cached_property
    def tied(self) -> Flags:
        """The sources that the total counts."""
        return ~np.isin(np.arange(self.forecast_mw.shape[1]), self.loose)

    @property
    def tied_kinds(self) -> tuple[SourceKind, ...]:
        return tuple(dict.fromkeys(self.core.kinds))

    @property
    def core(self) -> "WindSet":
        """The set of the tied sources. With no budget, the whole is that × the loose ones' box."""
        return self._core if self.loose else self

    @cached_property
    def _core(self) -> "WindSet":
        forecast, low, high = (
            mw[:, self.tied] for mw in (self.forecast_mw, self.low_mw, self.high_mw)
        )
        kept = (kind for kind, tied in zip(self.kinds, self.tied, strict=True) if tied)
        others = tuple(kind for kind in kept if kind is not SourceKind.WIND)
        return replace(
            self,
            forecast_mw=forecast,
            low_mw=low,
            high_mw=high,
            others=others,
            loose=(),
            spare_mw=None,
        )

    def with_core(self, core_mw: Floats, rest_mw: Floats) -> Floats:
        """Points [..., source], with the tied sources from `core_mw` and the rest `rest_mw`."""
        point = np.array(np.broadcast_to(rest_mw, (*core_mw.shape[:-1], len(self.tied))), float)
        point[..., self.tied] = core_mw
        return point

    def range_mw(self, among: Flags | bool = True) -> tuple[Floats, Floats]:
        """Each hour's bounds on the sum of some sources, by all but the components' bounds."""
        if self.budget is not None:
            weights = np.broadcast_to(among, self.tied.shape) * np.array([[-1.0], [1.0]])
            ends = np.array([hour.extreme(weights) @ weights[1] for hour in self.budget_hours])
            return ends[:, 0], ends[:, 1]
        inner, outer = self.tied & among, self.tied & np.logical_not(among)
        loose, low, high = ~self.tied & among, self.low_mw, self.high_mw
        least, most = self.total_low_mw, self.total_high_mw
        if outer.any():
            least = np.maximum(least - high @ outer, low @ inner)
            most = np.minimum(most - low @ outer, high @ inner)
        return least + low @ loose, most + high @ loose

    @cached_property
    def shared_bounds(self) -> tuple[Floats, Floats, Floats]:
        """The bounds that tie sources together, as `low ≤ directions @ (point − forecast) ≤ high`.

        Returns directions [hour, bound, source], low and high [hour, bound]; the total is first.
        """
        if self.loose:
            directions, low, high = self.core.shared_bounds
            return self.with_core(directions, np.zeros(1)), low, high
        total = self.forecast_mw.sum(axis=1)
        directions = np.ones_like(self.forecast_mw, dtype=float)[:, None]
        low, high = (self.total_low_mw - total)[:, None], (self.total_high_mw - total)[:, None]
        if self.axes is None or self.axis_low_mw is None or self.axis_high_mw is None:
            return directions, low, high
        return (
            np.concatenate([directions, self.axes], axis=1),
            np.concatenate([low, self.axis_low_mw], axis=1),
            np.concatenate([high, self.axis_high_mw], axis=1),
        )

    @cached_property
    def budget_hours(self) -> tuple[HourBudget, ...]:
        """Each hour of a set that has a budget."""
        assert self.budget is not None
        rooms = (self.forecast_mw - self.low_mw, self.high_mw - self.forecast_mw)
        fall, rise = (np.where(mw > SAME_POINT_MW, mw, 0.0) for mw in rooms)
        directions, low, high = self.shared_bounds
        return tuple(
            HourBudget(mw, fall[at], rise[at], self.budget, directions[at], low[at], high[at])
            for at, mw in enumerate(self.forecast_mw)
        )

    def budget_spent(self, error_mw: Floats, tolerance_mw: float = 0.0) -> Floats:
        """[..., hour]: the sum of the sources' errors, each as a share of its room on that side."""
        room_mw = np.abs(np.where(error_mw > 0, self.high_mw, self.low_mw) - self.forecast_mw)
        size_mw = np.maximum(np.abs(error_mw) - tolerance_mw, 0.0)
        return np.asarray((size_mw / np.maximum(room_mw, SAME_POINT_MW)).sum(axis=-1))

    def contains(self, wind_mw: Floats, tolerance_mw: float = 1e-6) -> Flags:
        """For each hour of a [hour, source] trajectory, whether it is in the set."""

        def within(value: Floats, low: Floats, high: Floats) -> Flags:
            inside = (value >= low - tolerance_mw) & (value <= high + tolerance_mw)
            return np.asarray(inside.all(axis=1))

        if self.spare_mw is not None:
            wind_mw = wind_mw - np.clip(wind_mw - self.high_mw, 0.0, self.spare_mw)
        directions, low, high = self.shared_bounds
        moved = np.einsum("tkf,tf->tk", directions, wind_mw - self.forecast_mw)
        inside = within(wind_mw, self.low_mw, self.high_mw) & within(moved, low, high)
        if self.budget is None:
            return inside
        return inside & (self.budget_spent(wind_mw - self.forecast_mw, tolerance_mw) <= self.budget)


def shared(total_mw: Floats, room_mw: Floats) -> Floats:
    """Each [hour, 1] total, split among the sources in proportion to their [hour, source] room."""
    return total_mw * room_mw / np.maximum(room_mw.sum(axis=1, keepdims=True), SAME_POINT_MW)
