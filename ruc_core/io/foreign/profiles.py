"""Generators and stores with what changes them by the hour, gathered into a case's fields."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Farm, Plant, Series, SourceKind, Store, Unit
from ruc_core.io.foreign.fuels import Supply, shared_fuels
from ruc_core.io.foreign.report import Refusal, Report

_CARRIERS = {
    SourceKind.WIND: r"(on|off)?(shore)?wind(on|off)?(shore|power|farm|park|turbine)?s?",
    SourceKind.SOLAR: r"solar(pv|power|rooftop)?|pv|photovoltaics?",
}


def kind_of(label: str) -> SourceKind | None:
    """What a whole word of the label says: `NorthWind_2` is wind, and `Windsor` is not."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", label).lower())
    for kind, pattern in _CARRIERS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return kind
    return None


@dataclass(frozen=True, eq=False)
class Profile:
    """A generator that moves freely within each hour's range, at one price."""

    id: str
    bus: str
    min_mw: Floats
    max_mw: Floats
    carrier: str = ""
    capacity_mw: float | None = None
    marginal_cost: float = 0.0

    def __post_init__(self) -> None:
        if len(wrong := np.flatnonzero(self.min_mw > self.max_mw)):
            raise Refusal(f"its minimum is above its maximum in hour {wrong[0] + 1}")


@dataclass(frozen=True, eq=False)
class HourlyUnit:
    """A unit with its columns of `unit_max`, `unit_on` and `unit_price`. NaN changes nothing."""

    unit: Unit
    max_mw: Floats | None = None
    on: Floats | None = None
    price: Floats | None = None
    supply: Supply | None = None  # of the fuel that it burns


@dataclass(frozen=True, eq=False)
class HourlyStore:
    store: Store
    inflow_mw: Floats | None = None


Equipment = Unit | HourlyUnit | Profile | Store | HourlyStore


def id_of(item: Equipment) -> str:
    if isinstance(item, HourlyUnit):
        return item.unit.id
    return item.store.id if isinstance(item, HourlyStore) else item.id


def fleet_of(
    made: Sequence[Equipment], hours: int, report: Report, **series: Any
) -> dict[str, Any]:
    """The fields of a `Case` that its generators and stores fill. `series` are its other series.

    A profile whose carrier is wind becomes a farm, if it may be spilled to zero.
    """
    units = [_hourly(item) for item in made if isinstance(item, Unit | HourlyUnit)]
    stores = [_hourly(item) for item in made if isinstance(item, Store | HourlyStore)]
    wind, others = [], []
    for profile in (item for item in made if isinstance(item, Profile)):
        is_wind = kind_of(profile.carrier) is SourceKind.WIND
        if is_wind and not profile.min_mw.any():
            report.note("Read as wind farms because of their carrier", profile.id)
            wind.append(profile)
            continue
        others.append(profile)
        if is_wind:
            report.note("Wind with a minimum output is read as certain, not as a farm", profile.id)
    plants = [_plant(item) for item in others]
    floors = [
        np.minimum(item.min_mw, 0.0) if plant.must_take else item.min_mw
        for item, plant in zip(others, plants, strict=True)
    ]
    burners, fuels = shared_fuels(
        [item.unit for item in units], [item.supply for item in units], report
    )
    series |= {
        "wind_mw": as_columns([item.max_mw for item in wind], hours),
        "plant_mw": as_columns([item.max_mw for item in others], hours),
        "plant_min_mw": as_columns(floors, hours) if np.any(floors) else None,
        "unit_max_mw": hourly_table([item.max_mw for item in units], hours),
        "unit_on": hourly_table([item.on for item in units], hours),
        "unit_price": hourly_table([item.price for item in units], hours),
        "store_inflow_mw": hourly_table([item.inflow_mw for item in stores], hours),
        "fuel_price": hourly_table(list(fuels.values()), hours),
    }
    return {
        "units": tuple(burners),
        "fuels": tuple(fuels),
        "stores": tuple(item.store for item in stores),
        "farms": tuple(
            Farm(item.id, item.bus, _capacity_mw(item), marginal_cost=item.marginal_cost)
            for item in wind
        ),
        "plants": tuple(plants),
        "series": Series(**series),
    }


def _hourly(item: Equipment) -> Any:
    wrappers: Mapping[type, type] = {Unit: HourlyUnit, Store: HourlyStore}
    return wrappers[type(item)](item) if type(item) in wrappers else item


def _capacity_mw(profile: Profile) -> float:
    return max(profile.capacity_mw or 0.0, float(profile.max_mw.max()))


def _plant(profile: Profile) -> Plant:
    return Plant(
        profile.id,
        profile.bus,
        bool(np.all(profile.min_mw == profile.max_mw)),
        profile.carrier,
        profile.marginal_cost,
        uncertain=kind_of(profile.carrier) is SourceKind.SOLAR and bool(profile.min_mw.min() >= 0),
        capacity_mw=np.inf if profile.capacity_mw is None else _capacity_mw(profile),
    )


def as_columns(columns: list[Floats], hours: int) -> Floats:
    return np.column_stack(columns) if columns else np.zeros((hours, 0))


def hourly_table(columns: Sequence[Floats | None], hours: int) -> Floats | None:
    """[hour, item], blank where an item has no column; None if every cell is blank."""
    if all(column is None or np.isnan(column).all() for column in columns):
        return None
    blank = np.full(hours, np.nan)
    return np.column_stack([blank if column is None else column for column in columns])
