"""RTS-GMLC's thermal units and storage, from the rows of gen.csv and storage.csv."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ruc_core.case import Store, Unit
from ruc_core.io.foreign.fuels import Supply, can_burn, with_starts
from ruc_core.io.foreign.profiles import HourlyStore, HourlyUnit
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.foreign.thermal import Curve, Thermal, thermal_unit
from ruc_core.io.rts_gmlc.files import Row, hours_up
from ruc_core.io.rts_gmlc.pointers import Pointers

FUEL_PRICE = "Fuel Price $/MMBTU"
_CO2_RATE = "Emissions CO2 Lbs/MMBTU"
_TONNES_PER_POUND = 0.45359237e-3
_RESERVE_MINUTES = 10
_FUELS = {"NG": "Gas"}


def fuel_of(row: Row) -> str:
    fuel = row.text("Fuel", "")
    return _FUELS.get(fuel, fuel)


def read_unit(
    row: Row, pointers: Pointers, states: Mapping[str, Sequence[float]], report: Report
) -> HourlyUnit:
    """`states` has the hours on or off before the first hour, and then any output."""
    name = row.text("GEN UID")
    low, high = pointers.of(row, name, "PMin MW"), pointers.of(row, name, "PMax MW")
    size_mw = row.number("PMax MW", float(high.max()))
    if low.min() > size_mw:
        raise Refusal(f"{low.min():g} is above its PMax MW of {size_mw:g}", "PMin MW")
    if states and name not in states:
        report.note("Units with no initial state may begin on or off", name)
    before_h, before_mw, *_ = (*states[name], low[0]) if name in states else (None, 0.0)
    up_h, down_h = (min(row.number(f"Min {way} Time Hr", 1), 1e6) for way in ("Up", "Down"))
    if up_h % 1 or down_h % 1:
        report.note("Minimum up and down times are rounded up to whole hours")
    price, per_mwh = pointers.of(row, name, FUEL_PRICE), pointers.of(row, name, "VOM", 0)
    heat = _heat_rates(row, size_mw)
    fuel_curve, supply = _curve(heat, 1.0, 0.0), None
    if can_burn(fuel_curve, price, float(low.min()), size_mw):
        supply = Supply(price, _co2_t(row, report), row.text("Unit Type").lower())
    else:
        report.note("Heat rates that fall, or a negative fuel price, are kept only as costs", name)
    in_curve = 0 * price if supply else price
    prices = list(zip(in_curve.tolist(), per_mwh.tolist(), strict=True))
    curves = {pair: _curve(heat, *pair) for pair in set(prices)}
    given = Thermal(
        low,
        high,
        [curves[pair] for pair in (prices if len(curves) > 1 else prices[:1])],
        np.full(len(low), np.nan),
        up_h,
        down_h,
        before_h,
        float(before_mw),
        supply,
        fuel_curve,
        ramps_limit_reserves=True,
    )
    ramp_mw_per_min = row.number("Ramp Rate MW/Min", math.inf)
    ramp_mw_per_h = round(60 * ramp_mw_per_min, 6)
    rest = Unit(
        name,
        row.id("Bus ID"),
        float(low.max()),
        size_mw,
        ramp_up_mw_per_h=ramp_mw_per_h,
        ramp_down_mw_per_h=ramp_mw_per_h,
        reserve_max_mw=round(_RESERVE_MINUTES * ramp_mw_per_min, 6),
        fuel=fuel_of(row),
        # A start time of zero is the source's blank.
        quick_start=0 < row.number("Start Time Cold Hr", 0) <= 1,
        shutdown_cost=row.number("Non Fuel Shutdown Cost $", 0),
    )
    other_cost = row.number("Non Fuel Start Cost $", 0)
    rest = with_starts(rest, _start_heat(row, down_h), other_cost, price, bool(supply), report)
    return thermal_unit(rest, given, report)


def _co2_t(row: Row, report: Report) -> float:
    """For each MMBTU. The source's other emission columns hold text such as `Unit-specific`."""
    if not re.search(r"\d", row.text(_CO2_RATE, "0")):
        report.note(f"Units with no number under {_CO2_RATE} emit none", row.text("GEN UID"))
        return 0.0
    return round(row.number(_CO2_RATE, 0) * _TONNES_PER_POUND, 9)


def read_store(
    row: Row, reservoirs: Sequence[Row], pointers: Pointers, report: Report
) -> HourlyStore:
    name, power_mw = row.text("GEN UID"), row.number("PMax MW")
    heads = [
        reservoir
        for reservoir in reservoirs
        if reservoir.text("GEN UID", "") == name
        and reservoir.text("position", "head").lower() == "head"
    ]
    if not heads:
        raise Refusal("it needs a row in storage.csv, with its GEN UID and Max Volume GWh")
    if heads[1:]:
        report.approximate("Of several head reservoirs, only the first is read", name)
    round_trip = row.number("Storage Roundtrip Efficiency", 100) / 100
    one_way = round(math.sqrt(max(round_trip, 0.0)), 6)
    if one_way != 1:
        what = "A store's round-trip loss is split evenly between charging and discharging"
        report.approximate(what, name)
    energy_gwh = heads[0].number("Max Volume GWh")
    store = Store(
        name,
        row.id("Bus ID"),
        power_mw,
        round(1000 * energy_gwh, 6),
        round(1000 * heads[0].number("Initial Volume GWh", energy_gwh / 2), 6),
        one_way,
        one_way,
        charge_mw=row.number("Pump Load MW", power_mw),
        discharge_cost=row.number("VOM", 0),
    )
    if not store.charge_mw:
        report.note("Storage with a Pump Load MW of 0 cannot charge", name)
    for each in (heads[0].text("Storage", name), name):
        if pointers.has(each, "Natural_Inflow"):
            most_mw = 1000 * heads[0].number("Inflow Limit GWh", math.inf)
            return HourlyStore(store, np.minimum(pointers.hourly(each, "Natural_Inflow"), most_mw))
    return HourlyStore(store)


def _heat_rates(row: Row, max_mw: float) -> list[tuple[float, float]]:
    """(MW, BTU/kWh). The first rate is an average from zero, and the rest are increments."""
    later = itertools.takewhile(lambda at: row.has(f"Output_pct_{at}"), itertools.count(1))
    shares = [row.number(f"Output_pct_{at}") for at in (0, *later)]
    whole = 100 if max(shares) > 2 else 1  # the README says percent, and the tables hold shares
    return [
        (round(share / whole * max_mw, 4), row.number(f"HR_incr_{at}" if at else "HR_avg_0"))
        for at, share in enumerate(shares)
    ]


def _curve(heat_rates: list[tuple[float, float]], price: float, per_mwh: float) -> Curve:
    points, last_mw, cost = [], 0.0, 0.0
    for mw, heat_rate in heat_rates:
        cost += (mw - last_mw) * (heat_rate * price / 1000 + per_mwh)
        points.append((mw, round(cost, 6)))
        last_mw = mw
    # An average heat rate alone holds for all output.
    return ((0.0, 0.0), *points) if len(points) == 1 else tuple(points)


def _start_heat(row: Row, min_down_h: float) -> list[tuple[int, float]]:
    """(hours off, MMBTU) from hot to cold. States that begin in the same hour become the colder."""
    heat = {}
    for state in ("Hot", "Warm", "Cold"):
        if row.has(column := f"Start Heat {state} MBTU"):
            hours_off = max(hours_up(row, f"Start Time {state} Hr", 0), math.ceil(min_down_h), 1)
            heat[hours_off] = row.number(column)
    return sorted(heat.items())
