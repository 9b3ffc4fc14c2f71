"""The set of winds, and maybe solar and load, that a plan prepares for: a polytope an hour."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import SourceKind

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
        """The set of the tied sources. The whole is its product with the loose ones' box."""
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
        """Each hour's bounds on the sum of some sources, by their own and the total's."""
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

    def contains(self, wind_mw: Floats, tolerance_mw: float = 1e-6) -> Flags:
        """For each hour of a [hour, source] trajectory, whether it is in the set."""

        def within(value: Floats, low: Floats, high: Floats) -> Flags:
            inside = (value >= low - tolerance_mw) & (value <= high + tolerance_mw)
            return np.asarray(inside.all(axis=1))

        if self.spare_mw is not None:
            wind_mw = wind_mw - np.clip(wind_mw - self.high_mw, 0.0, self.spare_mw)
        directions, low, high = self.shared_bounds
        moved = np.einsum("tkf,tf->tk", directions, wind_mw - self.forecast_mw)
        return within(wind_mw, self.low_mw, self.high_mw) & within(moved, low, high)


def shared(total_mw: Floats, room_mw: Floats) -> Floats:
    """Each [hour, 1] total, split among the sources in proportion to their [hour, source] room."""
    return total_mw * room_mw / np.maximum(room_mw.sum(axis=1, keepdims=True), SAME_POINT_MW)
