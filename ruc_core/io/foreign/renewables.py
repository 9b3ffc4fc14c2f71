"""The generators that the user says are wind or solar, in a case of any format."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    QUANTITIES,
    Case,
    Farm,
    Plant,
    SourceKind,
    Unit,
    check_case,
    did_you_mean,
    quoted,
)
from ruc_core.errors import InputError
from ruc_core.io.foreign.fuels import paying
from ruc_core.io.foreign.profiles import kind_of
from ruc_core.io.foreign.report import Report
from ruc_core.io.foreign.rules import closed_offers

Names = str | Sequence[str]

NO_WIND = (
    "No generator is read as wind, so no wind is uncertain. Name any that are when importing, "
    "with --wind-generators."
)
_UNIT_TABLES = ("unit_max_mw", "unit_on", "unit_price")


def with_wind_by_name(case: Case, report: Report) -> Case:
    """Make farms of the plants that have no fuel, are called wind, and lose nothing by it."""
    floors = np.count_nonzero(_floors_mw(case), axis=0)
    called = {
        plant.id
        for plant, has_floor in zip(case.plants, floors, strict=True)
        if kind_of(plant.id) is SourceKind.WIND and not (plant.fuel or plant.must_take or has_floor)
    }
    why = "because of their names, which --wind-generators overrides"
    return _as_farms(case, called, why, report)


def with_renewables(case: Case, wind: Names | None, solar: Names | None) -> Case:
    """Make farms of the `wind` generators, and uncertain plants of the `solar` ones."""
    winds, suns = _matching(case, wind, "wind"), _matching(case, solar, "solar")
    farms = {farm.id for farm in case.farms}
    if both := sorted(suns & (winds | farms)):
        raise InputError(f"{quoted(both[0])} cannot be both wind and solar")
    if not suns and not (winds := winds - farms):
        return case
    report = Report("")
    case = _as_plants(case, winds | suns, report)
    for name in sorted(suns):
        report.note("Read as solar, as asked", name)
    plants = tuple(replace(p, uncertain=True) if p.id in suns else p for p in case.plants)
    case = _as_farms(replace(case, plants=plants), winds, "as asked", report)
    notes = [note for note in case.notes if note != NO_WIND or not case.farms]
    return check_case(replace(case, notes=(*notes, *report.summary)))


def _matching(case: Case, names: Names | None, kind: str) -> set[str]:
    """Each name is an id, or else a fuel or a pattern. Letter case matters only between ids."""
    generators: list[Any] = [*case.units, *case.plants, *case.farms]
    labels = [(item.id, getattr(item, "fuel", "wind")) for item in generators]
    ids, found = {name for name, _ in labels}, set[str]()
    if isinstance(names, str):
        names = [names] if names in ids else names.split(",")
    elif not isinstance(names, Sequence | set | None):
        raise InputError(f"{kind} generators are given by name, not as a {type(names).__name__}")
    for name in filter(None, (str(each).strip() for each in names or ())):
        pattern = name.casefold().replace("[", "[[]")
        matches = ({name} & ids) or {
            own[0] for own in labels if any(fnmatchcase(text.casefold(), pattern) for text in own)
        }
        if not matches:
            hint = did_you_mean(name, {text for own in labels for text in own})
            raise InputError(f"{kind} generators: none has the name or fuel {quoted(name)}{hint}")
        found |= matches
    return found


def _as_plants(case: Case, ids: set[str], report: Report) -> Case:
    moved = [at for at, unit in enumerate(case.units) if unit.id in ids]
    if not moved:
        return case
    series, plants, most, least = case.series, [], [], []
    fuel_price = case.unit_fuel_price(case.settings.co2_price, slice(None))
    for at in moved:
        unit = paying(case.units[at], float(fuel_price[:, at].mean()))
        high, on, price = (_column(case, field, at) for field in _UNIT_TABLES)
        high = np.where(np.isnan(high), unit.max_mw, high)
        high = np.where((on == 0) | (high < unit.min_mw), 0.0, np.maximum(high, 0.0))
        price = np.nan_to_num(price)
        if (
            not _moves_freely(unit.per_step(case.settings.steps_per_hour))
            or np.ptp(price)
            or unit.fuel_burnt.any()
        ):
            report.approximate(
                "Units named as wind or solar keep only their hourly range and their mean price",
                unit.id,
            )
        mw, cost = unit.fuel_points
        mean = (cost[-1] / mw[-1] if mw[-1] else 0.0) + price.mean()
        capacity_mw = max(unit.max_mw, 0.0)
        plants.append(Plant(unit.id, unit.bus, False, unit.fuel, float(mean), False, capacity_mw))
        most.append(high)
        least.append(np.clip(unit.min_mw * unit.must_run, 0.0, high))
    floors = np.column_stack([_floors_mw(case), *least])
    changed: dict[str, Any] = {
        field: np.delete(table, moved, axis=1)
        for field in _UNIT_TABLES
        if (table := getattr(series, field)) is not None
    }
    changed["plant_mw"] = np.column_stack([series.plant_mw, *most])
    units = tuple(unit for unit in case.units if unit.id not in ids)
    return replace(
        _without_rules_on(case, {plant.id for plant in plants}, units, report),
        units=units,
        plants=(*case.plants, *plants),
        series=replace(series, plant_min_mw=floors if floors.any() else None, **changed),
    )


def _without_rules_on(case: Case, ids: set[str], left: Sequence[Unit], report: Report) -> Case:
    """Only a unit holds reserve, and a plant counts in no constraint but by its MW in each step."""
    daily = {constraint.id for constraint in case.constraints if constraint.per == "day"}
    for term in case.constraint_terms:
        needs_unit = term.constraint in daily or "plants" not in QUANTITIES[term.quantity]
        if term.element in ids and needs_unit and "units" in QUANTITIES[term.quantity]:
            raise InputError(
                f"{quoted(term.element)} must stay a unit, because the constraint "
                f"{quoted(term.constraint)} counts it as one"
            )
    lost = [offer for offer in case.reserve_offers if offer.provider in ids]
    for offer in lost:
        if offer.max_mw:
            report.approximate("Units named as wind or solar hold no reserve", offer.provider)
    touched = [each for each in case.reserves if any(o.reserve == each.id for o in lost)]
    offers = [offer for offer in case.reserve_offers if offer.provider not in ids]
    return replace(case, reserve_offers=closed_offers(touched, offers, left))


def _column(case: Case, field: str, at: int) -> Floats:
    table = getattr(case.series, field)
    return np.full(len(case.series), np.nan) if table is None else table[:, at]


def _floors_mw(case: Case) -> Floats:
    series = case.series
    return np.zeros(series.plant_mw.shape) if series.plant_min_mw is None else series.plant_min_mw


def _moves_freely(unit: Unit) -> bool:
    mw, cost = unit.fuel_points
    switches = unit.min_mw or unit.cycle_cost or max(unit.min_up_h, unit.min_down_h) > 1
    return (
        (unit.must_run or not (switches or min(unit.startup_mw, unit.shutdown_mw) < unit.max_mw))
        and min(unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h) >= unit.max_mw - unit.min_mw
        and unit.min_mw >= 0
        and not unit.no_load_cost
        and math.isinf(unit.energy_max_mwh)
        and bool(np.allclose(cost * mw[-1], mw * cost[-1]))
    )


def _as_farms(case: Case, ids: set[str], why: str, report: Report) -> Case:
    moved = [at for at, plant in enumerate(case.plants) if plant.id in ids]
    if not moved:
        return case
    series, farms = case.series, []
    if series.wind_low_mw is not None or series.wind_history is not None:
        raise InputError(
            "the case has wind bounds or a history for its own farms, and none for "
            f"{quoted(case.plants[moved[0]].id)}; add it to the tables farms and wind instead"
        )
    wind_mw, floors = np.maximum(series.plant_mw[:, moved], 0.0), _floors_mw(case)
    for at, peak_mw in zip(moved, wind_mw.max(axis=0).tolist(), strict=True):
        plant = case.plants[at]
        known = math.isfinite(plant.capacity_mw)
        size = "" if known else ". The file gives no capacity, so it is the highest forecast"
        report.note(f"Read as wind farms {why}{size}", plant.id)
        if (series.plant_mw if plant.must_take else floors)[:, at].any():
            report.approximate("Wind farms may be spilled, so these lose their minimum", plant.id)
        capacity_mw = plant.capacity_mw if known else peak_mw
        farms.append(Farm(plant.id, plant.bus, capacity_mw, marginal_cost=plant.marginal_cost))
    if (actual := series.wind_actual_mw) is not None:
        actual = np.concatenate([actual, np.full((*actual.shape[:2], len(moved)), np.nan)], axis=2)
    floors = np.delete(floors, moved, axis=1)
    series = replace(
        series,
        wind_mw=np.hstack([series.wind_mw, wind_mw]),
        wind_actual_mw=actual,
        plant_mw=np.delete(series.plant_mw, moved, axis=1),
        plant_min_mw=floors if floors.any() else None,
        plant_actual_mw={k: mw for k, mw in series.plant_actual_mw.items() if k not in ids},
    )
    plants = tuple(plant for plant in case.plants if plant.id not in ids)
    return replace(case, farms=(*case.farms, *farms), plants=plants, series=series)
