"""What-ifs. Each returns a checked copy whose notes say what was changed."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case.case import Case
from ruc_core.case.checks.whole_case import check_case
from ruc_core.case.elements import Farm, Store
from ruc_core.case.finer import finest_columns
from ruc_core.case.matching import match
from ruc_core.case.names import Ids, quoted, some
from ruc_core.case.rules import PROVIDERS, QUANTITIES
from ruc_core.case.schema import HOURLY_TABLES, LARGEST
from ruc_core.case.series import Series, WindHistory
from ruc_core.case.sources import SourceKind, sources_of
from ruc_core.errors import InputError


def rename(case: Case, name: str) -> Case:
    if not name.strip():
        raise InputError("a case needs a name")
    return check_case(replace(case, settings=replace(case.settings, name=name.strip())))


def add_farm(
    case: Case, farm_id: str, bus: str, capacity_mw: float, like: str | None = None
) -> Case:
    """A farm with the wind of the farm `like`, or else of all farms together, for its size."""
    farm = Farm(farm_id.strip(), _bus(case, bus), _amount("capacity_mw", capacity_mw))
    models = [*range(len(case.farms))] if like is None else [_index(case.farms, like, "farm")]
    model_mw = sum(case.farms[at].capacity_mw for at in models)
    if not model_mw:
        raise InputError(
            "a new farm takes its wind from an existing one, and there is none with any capacity; "
            "give it a row in farms and a column in wind instead"
        )

    def with_farm(mw: Floats) -> Floats:
        added = mw[..., models].sum(axis=-1, keepdims=True) / model_mw * farm.capacity_mw
        return np.concatenate([mw, np.minimum(added, farm.capacity_mw)], axis=-1)

    source = "the other farms together" if like is None else f"farm {case.farms[models[0]].id}"
    note = (
        f"Added farm {farm.id}, {_mw(farm.capacity_mw)} at {farm.bus}, with the wind of {source}."
    )
    series = _changed_wind(case, with_farm, farm.id)
    return _with_gaps_noted(_edited(case, note, farms=(*case.farms, farm), series=series), "farms")


def resize_farm(case: Case, farm_id: str, capacity_mw: float) -> Case:
    """Its forecast, actuals, bounds and history grow or shrink with it."""
    at = _index(case.farms, farm_id, "farm")
    farm, new_mw = case.farms[at], _amount("capacity_mw", capacity_mw, may_be_zero=True)
    if not farm.capacity_mw:
        raise InputError(f"farm {quoted(farm.id)} has no capacity, so no wind to scale")

    def resized(mw: Floats) -> Floats:
        scaled = mw.astype(float)
        scaled[..., at] = np.minimum(mw[..., at] * (new_mw / farm.capacity_mw), new_mw)
        return scaled

    note = f"Changed farm {farm.id} from {_mw(farm.capacity_mw)} to {_mw(new_mw)}."
    farms = _with(case.farms, at, replace(farm, capacity_mw=new_mw))
    return _edited(case, note, farms=farms, series=_changed_wind(case, resized))


def scale_wind(case: Case, factor: float) -> Case:
    """Multiply every farm's capacity, forecast, actuals, bounds and history: 2 doubles them."""
    factor = _amount("the wind's factor", factor, may_be_zero=True)
    farms = tuple(replace(farm, capacity_mw=farm.capacity_mw * factor) for farm in case.farms)
    series = _changed_wind(case, lambda mw: mw.astype(float) * factor)
    return _edited(case, f"Scaled the wind to {100 * factor:g}%.", farms=farms, series=series)


def scale_load(case: Case, factor: float) -> Case:
    """Multiply every load, forecast or actual: 1.1 adds 10%."""
    factor, series = _amount("the load's factor", factor), case.series
    loads = [source.name for source in sources_of(case, [SourceKind.LOAD])]

    def scale(holder: Any, *fields: str) -> Any:
        """A history holds solar too, which stays as it is."""
        changed: dict[str, Any] = {
            field: {
                name: mw * factor if holder is series or name in loads else mw
                for name, mw in getattr(holder, field).items()
            }
            for field in fields
        }
        return replace(holder, **changed)

    scaled = scale(
        series, "bus_load_mw", "area_load_mw", "bus_load_actual_mw", "area_load_actual_mw"
    )
    finer = {
        table: {name: mw * factor if "load" in table else mw for name, mw in columns.items()}
        for table, columns in series.finer.items()
    }
    scaled = replace(scaled, finer=finer)
    if (past := series.wind_history) is not None:
        finer = {
            kind: {name: mw * factor if name in loads else mw for name, mw in columns.items()}
            for kind, columns in past.finer.items()
        }
        past = replace(scale(past, "other_forecast_mw", "other_actual_mw"), finer=finer)
        scaled = replace(scaled, wind_history=past)
    return _edited(case, f"Scaled the load to {100 * factor:g}%.", series=scaled)


def add_battery(
    case: Case,
    store_id: str,
    bus: str,
    power_mw: float,
    energy_mwh: float,
    round_trip_efficiency: float = 0.85,
) -> Case:
    """A store that begins half full, with its losses split evenly between the two directions."""
    one_way = math.sqrt(_amount("round_trip_efficiency", round_trip_efficiency, most=1))
    store = Store(
        store_id.strip(),
        _bus(case, bus),
        _amount("power_mw", power_mw),
        _amount("energy_mwh", energy_mwh),
        charge_efficiency=one_way,
        discharge_efficiency=one_way,
    )
    size = f"{_mw(store.power_mw)} and {store.energy_mwh:g} MWh"
    note = f"Added battery {store.id}, {size} at {store.bus}, {one_way**2:.0%} round trip."
    blank = np.full((len(case.series), 1), np.nan)
    series = _changed_hourly(case.series, "storage", lambda values: np.hstack([values, blank]))
    case = _edited(case, note, stores=(*case.stores, store), series=series)
    return _with_gaps_noted(case, "stores")


def _with_gaps_noted(case: Case, field: str) -> Case:
    """Says which rules leave out the last of the farms or stores, which has just been added."""
    newest = len(getattr(case, field)) - 1
    counted: dict[str, set[int]] = defaultdict(set)
    for term in case.constraint_terms:
        found = match(case, term.element, QUANTITIES[term.quantity])
        if found.field == field:
            counted[term.constraint].update(found.indices)
    offered: dict[str, set[int]] = defaultdict(set)
    for offer in case.reserve_offers if field == "stores" else ():
        found = match(case, offer.provider, PROVIDERS)
        offered[offer.reserve].update(found.indices if found.field == field else ())
    name, notes = getattr(case, field)[newest].id, []
    if rules := [rule for rule, indices in counted.items() if newest not in indices]:
        notes.append(f"Other {field} count in {some(rules)}, but {name} has no term there.")
    if rules := [rule for rule, indices in offered.items() if newest not in indices]:
        notes.append(f"{name} has no offer for {some(rules)}, so cannot hold that reserve.")
    return replace(case, notes=(*case.notes, *notes))


def _edited(case: Case, note: str, **changes: Any) -> Case:
    return check_case(replace(case, notes=(*case.notes, note), **changes))


def _changed_hourly(series: Series, per: str, change: Callable[[Floats], Floats]) -> Series:
    """Apply `change` to every hourly table that has a column for each row of the table `per`."""
    changed: dict[str, Any] = {
        table.field: change(values)
        for table in HOURLY_TABLES
        if table.per == per and (values := getattr(series, table.field)) is not None
    }
    return replace(series, **changed)


def _changed_wind(case: Case, change: Callable[[Floats], Floats], *new_farms: str) -> Series:
    """Apply `change` to every array whose last axis is the farms."""
    series, farms = case.series, [farm.id for farm in case.farms]

    def changed_finer(holder: Series | WindHistory, tables: Mapping[str, Floats | None]) -> Any:
        finer = dict(holder.finer)
        for table, mw in tables.items():
            if table in finer and mw is not None and farms:
                columns, parts = finest_columns(dict(zip(farms, mw.T, strict=True)), finer[table])
                fine = change(np.column_stack(list(columns.values())).reshape(len(mw), parts, -1))
                each = zip([*farms, *new_farms], np.moveaxis(fine, -1, 0), strict=True)
                finer[table] = {**finer[table], **dict(each)}
        return finer

    changed: dict[str, Any] = {
        name: change(mw)
        for name in ("wind_mw", "wind_actual_mw", "wind_low_mw", "wind_high_mw")
        if (mw := getattr(series, name)) is not None
    }
    tables = {name: getattr(series, f"{name}_mw") for name in ("wind", "wind_low", "wind_high")}
    changed["finer"] = changed_finer(series, tables)
    if (history := series.wind_history) is not None:
        changed["wind_history"] = replace(
            history,
            forecast_mw=change(history.forecast_mw),
            actual_mw=change(history.actual_mw),
            finer=changed_finer(history, {"forecast": history.forecast_mw}),
        )
    # A bound on the total keeps its share of the way from the forecast to the farms' own bounds.
    old, new = series.wind_mw.sum(axis=1), changed["wind_mw"].sum(axis=1)
    for total, own in (
        ("wind_total_low_mw", "wind_low_mw"),
        ("wind_total_high_mw", "wind_high_mw"),
    ):
        if (bound := getattr(series, total)) is not None:
            room = getattr(series, own).sum(axis=1) - old
            share = np.divide(bound - old, room, out=np.ones(len(old)), where=room != 0)
            changed[total] = new + np.clip(share, 0, 1) * (changed[own].sum(axis=1) - new)
    return replace(series, **changed)


def _index(elements: Sequence[Any], wanted: str, noun: str) -> int:
    names = [element.id for element in elements]
    ids = Ids(names)
    if (found := ids.find(str(wanted))) is None:
        raise InputError(f"unknown {noun} {quoted(wanted)}{ids.hint(str(wanted))}")
    return names.index(found)


def _bus(case: Case, wanted: str) -> str:
    return case.buses[_index(case.buses, wanted, "bus")].id


def _with(elements: tuple[Any, ...], at: int, element: Any) -> tuple[Any, ...]:
    return (*elements[:at], element, *elements[at + 1 :])


def _amount(name: str, value: Any, most: float = LARGEST, may_be_zero: bool = False) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (0 < number <= most or (may_be_zero and number == 0)):
        least = "0 or more" if may_be_zero else "above 0"
        ceiling = f" and at most {most:g}" if most < LARGEST or number > most else ""
        raise InputError(f"{name} must be a number {least}{ceiling}, not {quoted(value)}")
    return number


def _mw(value: float) -> str:
    return "unlimited" if value == math.inf else f"{value:g} MW"
