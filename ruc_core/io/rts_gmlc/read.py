"""Read an RTS-GMLC source folder: SourceData, and the series that its pointers name."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Bus, Case, Line, Link, Settings, SourceKind
from ruc_core.errors import Fault, InputError
from ruc_core.io.foreign.branches import HourlyLine, line_series, rated
from ruc_core.io.foreign.given import Given
from ruc_core.io.foreign.prices import priced
from ruc_core.io.foreign.profiles import Equipment, Profile, fleet_of, kind_of
from ruc_core.io.foreign.report import Report
from ruc_core.io.foreign.rules import with_rules
from ruc_core.io.rts_gmlc.columns import INITIAL_STATUS, POINTERS
from ruc_core.io.rts_gmlc.files import Row, SourceFolder
from ruc_core.io.rts_gmlc.plants import FUEL_PRICE, fuel_of, read_store, read_unit
from ruc_core.io.rts_gmlc.pointers import SHARED_LOAD, Pointers
from ruc_core.io.rts_gmlc.reserves import read_reserves

Item = TypeVar("Item")

_TABLES = {"bus.csv", "branch.csv", "gen.csv"}
# Each type that follows a profile, with the fuel that is taken where the row's says otherwise.
_PROFILED = {"WIND": "Wind", "PV": "Solar", "RTPV": "Solar", "HYDRO": "Hydro", "ROR": "Hydro"}
_ASSUMED = (
    "Lines use their continuous rating, and their short-term rating after an outage",
    "A unit's spinning reserve is limited to ten minutes of its ramp",
    "Series are taken as MW. Of the real-time ones, only wind, solar and load are read, as actuals",
)


def is_rts_gmlc(given: Given) -> bool:
    """SourceData, a folder above it, or a zip of one. Other tools use its tables' names too."""
    members = {Path(name).name.lower(): member for name, member in given.members.items()}
    if not members.keys() >= _TABLES:
        return False
    return (
        POINTERS in members
        or b"GENUID" in members["gen.csv"].read()[:9000].translate(None, b" _\0").upper()
    )


def read_rts_gmlc(given: Given, report: Report) -> Case:
    source = SourceFolder(given, report)
    for assumption in _ASSUMED:
        report.note(assumption)
    pointers, bus_rows = Pointers(source, report), source.rows("bus.csv", "buses")
    hours, generators = len(pointers.times), source.rows("gen.csv")
    buses = _each(bus_rows, "Bus ID", _bus, report)
    shunts = _each(bus_rows, "Bus ID", lambda row: _shunt(row, hours, report), report)
    lines = _each(source.rows("branch.csv", "lines"), "UID", lambda r: _line(r, pointers), report)
    links = _each(source.rows("dc_branch.csv", optional=True), "UID", _link, report)
    area_load, actual_load = _area_load(buses, pointers, report)
    states = source.initial_states([row.text("GEN UID", "") for row in generators])
    if states:
        report.note(f"The state in {INITIAL_STATUS} comes before whichever day is planned")
    else:
        report.note("The source gives no initial state, so it is free")
    fleet = _Fleet(pointers, source.rows("storage.csv", optional=True), states, report)
    _each(generators, "GEN UID", fleet.add, report)
    report.raise_faults()
    if not area_load:
        raise InputError(Fault("no bus has any load", "bus.csv", None, "MW Load"))
    fields = fleet_of(
        fleet.made,
        hours,
        report,
        area_load_mw=area_load,
        area_load_actual_mw=actual_load,
        bus_load_mw={bus: mw for bus, mw in shunts if mw.any()},
        times=pointers.times,
        **line_series(lines, hours),
    )
    settings = Settings("RTS-GMLC", source="An RTS-GMLC source folder")
    case = Case(settings, buses, tuple(item.line for item in lines), links=links, **fields)
    case = with_rules(case, read_reserves(source, pointers, generators, case, report), (), report)
    pointers.note_unread()
    source.note_unread()
    return fleet.with_actuals(case)


def _each(
    rows: Iterable[Row], id_column: str, read: Callable[[Row], Item], report: Report
) -> tuple[Item, ...]:
    items = []
    for row in rows:
        with report.element(row.text(id_column, ""), row.file, row.line):
            items.append(read(row))
    return tuple(items)


def _bus(row: Row) -> Bus:
    lat, lon = (row.number(name) if row.has(name) else None for name in ("lat", "lng"))
    name, area = row.text("Bus Name", ""), row.id("Area")
    return Bus(row.id("Bus ID"), name, lat, lon, area, row.number("MW Load"))


def _shunt(row: Row, hours: int, report: Report) -> tuple[str, Floats]:
    if mw := row.number("MW Shunt G", 0):
        report.note("Shunt conductance counts as load, at buses", row.id("Bus ID", ""))
    return row.id("Bus ID", ""), np.broadcast_to(mw, hours)


def _line(row: Row, pointers: Pointers) -> HourlyLine:
    """A rating of 0 in the table means none."""
    name = row.text("UID")
    reactance = round(row.number("X") * (row.number("Tr Ratio", 0) or 1), 10)

    def rating(column: str, otherwise: Floats, default: float | None = None) -> Floats:
        mw = pointers.of(row, name, column, default)
        return mw if pointers.has(name, column) or mw[0] else otherwise

    normal_mw = rating("Cont Rating", np.array([np.inf]))
    line = Line(name, row.id("From Bus"), row.id("To Bus"), reactance)
    return rated(line, normal_mw, rating("STE Rating", normal_mw, 0))


def _link(row: Row) -> Link:
    return Link(row.text("UID"), row.id("From Bus"), row.id("To Bus"), row.number("MW Load"))


def _area_load(
    buses: tuple[Bus, ...], pointers: Pointers, report: Report
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The forecast and the actual."""
    load, actual = {}, dict[str, Floats]()
    for area in dict.fromkeys(bus.area for bus in buses if bus.load_share):
        with report.element(f"area {area}", "bus.csv"):
            if keys := [key for key in ((area, "MW Load"), SHARED_LOAD) if pointers.has(*key)]:
                load[area] = pointers.hourly(*keys[0], area)
                actual |= pointers.actual(*keys[0], area)
            else:
                report.note("Areas with no series keep their buses' MW Load in every hour", area)
                total_mw = sum(bus.load_share for bus in buses if bus.area == area)
                load[area] = np.full(len(pointers.times), total_mw)
    return load, {area: mw.mean(axis=1) for area, mw in actual.items()}


@dataclass
class _Fleet:
    pointers: Pointers
    reservoirs: list[Row]
    states: dict[str, list[float]]
    report: Report
    made: list[Equipment] = field(default_factory=list)
    actual_mw: dict[str, Floats] = field(default_factory=dict)  # [hour, step]

    def add(self, row: Row) -> None:
        pointers, report = self.pointers, self.report
        name, kind = row.text("GEN UID"), row.text("Unit Type").upper()
        if kind == "CSP":
            report.approximate("Concentrating solar, with its heat store, is left out", name)
        elif not pointers.has(name, "PMax MW") and not row.number(
            "PMax MW", 0 if kind == "SYNC_COND" else None
        ):
            report.note("Synchronous condensers and others that make no power are left out", name)
        elif kind == "STORAGE":
            self.made.append(read_store(row, self.reservoirs, pointers, report))
        elif kind in _PROFILED:
            self.made += self._profiled(row, name, _PROFILED[kind])
        else:
            self.made.append(read_unit(row, pointers, self.states, report))

    def _profiled(self, row: Row, name: str, usual_fuel: str) -> list[Equipment]:
        pointers, report, kind = self.pointers, self.report, kind_of(usual_fuel)
        most, least = pointers.of(row, name, "PMax MW"), pointers.of(row, name, "PMin MW", 0)
        if not pointers.has(name, "PMin MW"):
            least = np.minimum(least, most)
        if not pointers.has(name, "PMax MW"):
            report.note("Plants with no series can give their PMax MW in every hour", name)
        if row.number(FUEL_PRICE, 0) and row.number("HR_avg_0", 0):
            report.approximate("The fuel cost of wind, solar and hydro is left out", name)
        capacity_mw = None
        if kind is None:
            report.note("Hydro follows its profile; its reservoirs are left out")
        else:
            self.actual_mw |= (actual := pointers.actual(name, "PMax MW"))
            # A farm's actuals keep their steps, and a plant's become hourly means.
            kept = [mw if kind is SourceKind.WIND else mw.mean(axis=1) for mw in actual.values()]
            capacity_mw = row.number("PMax MW", 0)
            if (peak_mw := float(max(mw.max() for mw in (most, *kept)))) > capacity_mw:
                what = (
                    "Where PMax MW is blank or lower, a capacity is the highest forecast or actual"
                )
                report.note(what, name)
                capacity_mw = peak_mw
        fuel = fuel_of(row) if fuel_of(row) and kind_of(fuel_of(row)) is kind else usual_fuel
        profile = Profile(name, row.id("Bus ID"), least, most, fuel, capacity_mw)
        return priced(profile, pointers.of(row, name, "VOM", 0), report)

    def with_actuals(self, case: Case) -> Case:
        wind = [self.actual_mw[farm.id] for farm in case.farms if farm.id in self.actual_mw]
        whole = len(wind) == len(case.farms) and len({mw.shape for mw in wind}) == 1
        if wind and not whole:
            self.report.note("The actual wind is left out, as it is not given alike for every farm")
        solar = [
            plant.id for plant in case.plants if plant.uncertain and plant.id in self.actual_mw
        ]
        series = replace(
            case.series,
            wind_actual_mw=np.stack(wind, axis=-1) if whole else None,
            plant_actual_mw={name: self.actual_mw[name].mean(axis=1) for name in solar},
        )
        return replace(case, series=series)
