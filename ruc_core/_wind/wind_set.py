"""The set of winds a plan prepares for: one polytope for each hour."""

from dataclasses import dataclass

import numpy as np

from ruc_core._arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class WindSet:
    """Bounds on each farm, on the total and, optionally, on principal components.

    The components obey `axis_low_mw ≤ axes @ (wind − forecast_mw) ≤ axis_high_mw`. Every hour's
    polytope holds its forecast, and the bounds on the total lie within the sums of the farms'.
    """

    label: str
    forecast_mw: Floats  # [hour, farm]
    low_mw: Floats
    high_mw: Floats
    total_low_mw: Floats  # [hour]
    total_high_mw: Floats
    axes: Floats | None = None  # [hour, component, farm]
    axis_low_mw: Floats | None = None  # [hour, component]
    axis_high_mw: Floats | None = None

    def contains(self, wind_mw: Floats, tolerance_mw: float = 1e-6) -> Flags:
        """For each hour of a [hour, farm] trajectory, whether it is in the set."""

        def within(value: Floats, low: Floats, high: Floats) -> Flags:
            return (value >= low - tolerance_mw) & (value <= high + tolerance_mw)

        inside = within(wind_mw, self.low_mw, self.high_mw).all(axis=1)
        inside &= within(wind_mw.sum(axis=1), self.total_low_mw, self.total_high_mw)
        if self.axes is not None and self.axis_low_mw is not None and self.axis_high_mw is not None:
            scores = np.einsum("tkf,tf->tk", self.axes, wind_mw - self.forecast_mw)
            inside &= within(scores, self.axis_low_mw, self.axis_high_mw).all(axis=1)
        return np.asarray(inside)
