"""A case's forecasts, actuals and changes in time, as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ruc_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class WindHistory:
    """Past forecasts and actuals, in the case's steps, oldest first. NaN is an unknown value."""

    times: NDArray[np.datetime64]  # local clock; need not match the hours of the series
    forecast_mw: Floats  # [row, farm]
    actual_mw: Floats  # [row, reading within the row, farm]
    # [row] totals of solar and load sources, by name. Both have the same names.
    other_forecast_mw: Mapping[str, Floats] = field(default_factory=dict)
    other_actual_mw: Mapping[str, Floats] = field(default_factory=dict)
    utc_offset_s: Floats | None = None  # as in `Series`
    # As in `Series`, under "forecast" and "actual" and then each source's name.
    finer: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Series:
    """Every series of a case, one row for each consecutive step. NaN marks an unknown actual."""

    wind_mw: Floats  # [row, farm], the forecast
    plant_mw: Floats  # [row, plant]
    bus_load_mw: Mapping[str, Floats] = field(default_factory=dict)
    area_load_mw: Mapping[str, Floats] = field(default_factory=dict)  # adds to the buses' own
    times: NDArray[np.datetime64] | None = None  # local clock, so an hour may repeat or be missing
    plant_min_mw: Floats | None = None  # [row, plant]
    reserve_mw: Floats | None = None  # [row], a floor under the reserve percentage
    wind_actual_mw: Floats | None = None  # [row, reading within the row, farm]
    wind_low_mw: Floats | None = None  # [row, farm], explicit bounds
    wind_high_mw: Floats | None = None
    wind_total_low_mw: Floats | None = None  # [row]
    wind_total_high_mw: Floats | None = None
    wind_history: WindHistory | None = None  # where given, sets are learned from this
    # What changes equipment by the hour, [row, item]. NaN is a blank cell, which changes nothing.
    unit_max_mw: Floats | None = None
    unit_on: Floats | None = None
    unit_price: Floats | None = None
    line_limit_mw: Floats | None = None
    line_emergency_mw: Floats | None = None
    store_inflow_mw: Floats | None = None
    # Means of what solar and load really did, by plant, bus and area.
    plant_actual_mw: Mapping[str, Floats] = field(default_factory=dict)
    bus_load_actual_mw: Mapping[str, Floats] = field(default_factory=dict)
    area_load_actual_mw: Mapping[str, Floats] = field(default_factory=dict)
    # [row], where the files gave one that does not follow from the time zone; else NaN.
    utc_offset_s: Floats | None = None
    cost_weighting: Floats | None = None  # [row], where it differs from the setting; else NaN
    # More that changes by the hour, [row, item], with NaN for a blank cell.
    link_limit_mw: Floats | None = None
    link_reverse_limit_mw: Floats | None = None
    link_price: Floats | None = None
    fuel_price: Floats | None = None
    constraint_min: Floats | None = None
    constraint_max: Floats | None = None
    reserve_need_mw: Floats | None = None
    # By table and column, the [row, part] values that were averaged, for a plan in shorter steps.
    # They count only in the rows whose value is still their mean: see `finer_values`.
    finer: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.wind_mw)
