"""UnitCommitment.jl instances, versions 0.2 to 0.5 of that package's JSON format."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Bus, Case, Line, Settings, quoted
from ruc_core.io.foreign.branches import HourlyLine, line_series, outage_list, rated
from ruc_core.io.foreign.given import Given
from ruc_core.io.foreign.prices import note_penalties
from ruc_core.io.foreign.profiles import fleet_of
from ruc_core.io.foreign.record import Record, read_each
from ruc_core.io.foreign.report import Refusal, Report, check_count
from ruc_core.io.foreign.rules import HourlyConstraint, with_rules
from ruc_core.io.foreign.steps import Steps
from ruc_core.io.ucjl.generators import GeneratorReader, note_candidate, read_store
from ruc_core.io.ucjl.reserves import Reserves

NEWEST_VERSION = (0, 5)
_WITH_SERIES = (
    "Buses",
    "Generators",
    "Storage units",
    "Price-sensitive loads",
    "Reserves",
    "Interfaces",
)
BALANCE_PENALTY = "Power balance penalty ($/MW)"
_OF_AC_FLOW = (
    *("Load (MVAr)", "Bus type", "Minimum voltage (p.u.)", "Maximum voltage (p.u.)"),
    *("Reactance (ohms)", "Reactance (p.u.)", "Resistance (p.u.)", "Shunt susceptance (p.u.)"),
)


def is_ucjl(given: Given) -> bool:
    return "Parameters" in given.json or "Buses" in given.json


def read_ucjl(given: Given, report: Report) -> Case:
    root = Record(given.json)
    parameters = Record(root.section("Parameters", required=True))
    _check_version(parameters, report)
    steps = _steps(parameters, report)
    buses, generators = root.section("Buses", required=True), root.section("Generators")
    branches = root.section("Transmission lines") or root.section("Branches")
    for table, section in (("buses", buses), ("lines", branches), ("units", generators)):
        check_count(len(section), table)
    steps.begin(len(branches) + sum(len(root.section(key)) for key in _WITH_SERIES))
    reader = _Reader(steps)
    loads = read_each(buses, "bus", reader.load, report)
    lines = read_each(branches, "line", reader.line, report)
    read_interface = partial(reader.interface, {name.strip() for name in branches})
    interfaces = read_each(root.section("Interfaces"), "interface", read_interface, report)
    reserves = Reserves(root, parameters, steps, reader.penalty)
    plants, reserve_mw = GeneratorReader(steps, reserves), reserves.spinning_mw
    groups = read_each(generators, "generator", plants.generator, report)
    groups += read_each(root.section("Price-sensitive loads"), "load", plants.flexible_load, report)
    made = [*chain(*groups)]
    made += read_each(
        root.section("Storage units"), "storage", lambda r: read_store(r, steps), report
    )
    penalty = reader.penalty(parameters, BALANCE_PENALTY, 1000.0)
    note_penalties(reader.penalties, made, report)
    fleet = fleet_of(
        made,
        steps.hours,
        report,
        bus_load_mw={bus: mw for bus, mw in loads if mw.any()},
        reserve_mw=reserve_mw if reserve_mw.any() else None,
        **line_series(lines, steps.hours),
    )
    # One scenario has no rival to weigh, and only the ratios of susceptances set the flows.
    parameters.ignore("Scenario name", "Scenario weight", "Investment cost weight", "Base MVA")
    parameters.note_unread(report)
    source = f"UnitCommitment.jl instance {report.file}. {root.text('SOURCE', '')}"
    settings = Settings(
        given.name,
        source=" ".join(source.split()),
        reserve_uses_ramp=True,
        penalty_price=penalty if BALANCE_PENALTY in parameters else None,
        step_minutes=steps.step_minutes,
    )
    case = Case(
        settings,
        tuple(Bus(bus) for bus, _ in loads),
        tuple(item.line for item in lines),
        outages=_outages(root, report),
        **fleet,
    )
    case = with_rules(case, reserves.products(), interfaces, report)
    root.ignore("LICENSE")
    root.note_unread(report)
    return case if branches or len(case.buses) < 2 else _on_one_bus(case, report)


def _check_version(parameters: Record, report: Report) -> None:
    version = parameters.text("Version", "0.2")
    if not (parts := re.match(r"(\d{1,3})\.(\d{1,3})", version)):
        raise Refusal(f'"Version" must be such as 0.4, not {quoted(version)}')
    if (int(parts[1]), int(parts[2])) > NEWEST_VERSION:
        newest = ".".join(map(str, NEWEST_VERSION))
        raise Refusal(f"it is written for UnitCommitment.jl {version}; we read up to {newest}")
    report.note(
        "Read as a UnitCommitment.jl instance: its hours are planned together on a DC network, and "
        "reserve uses up ramp. Violations are avoided, not traded at the file's penalties"
    )


def _steps(parameters: Record, report: Report) -> Steps:
    step_min = parameters.whole("Time step (min)", 60)
    if step_min < 1 or 60 % step_min:
        raise Refusal(f'"Time step (min)" must divide 60, and {step_min} does not')
    if "Time horizon (min)" in parameters:
        minutes = parameters.number("Time horizon (min)")
    else:
        key = "Time (h)" if "Time (h)" in parameters else "Time horizon (h)"
        minutes = round(60 * parameters.number(key), 6)
    if minutes % step_min:
        raise Refusal(f"a horizon of {minutes:g} minutes is not a whole number of time steps")
    return Steps(int(minutes // step_min), step_min, report)


class _Reader:
    """It gathers the `penalties` of the limits that it reads, per MWh."""

    def __init__(self, steps: Steps) -> None:
        self._steps, self._report = steps, steps.report
        self.penalties: list[tuple[str, float]] = []

    def penalty(self, record: Record, key: str, default: float, in_force: bool = True) -> float:
        """A negative one forbids the violation."""
        prices = record.series(key, self._steps.count, default) * self._steps.per_hour
        if in_force and prices.max() >= 0:
            self.penalties.append((f'"{key}"', float(prices[prices >= 0].min())))
        return float(prices.mean())

    def load(self, bus: Record) -> tuple[str, Floats]:
        bus.ignore(*_OF_AC_FLOW)
        return bus.name, self._steps.hourly(bus, "Load (MW)")

    def line(self, record: Record) -> HourlyLine:
        record.ignore(*_OF_AC_FLOW, "Max number of parallel circuits")
        record.left_out(self._report, "Tap ratio (p.u.)", default=1)
        record.left_out(self._report, "Phase shift (rad)")
        note_candidate(record, self._report)
        susceptance = record.number(_spelt(record, "Susceptance", "S", "p.u."))
        if abs(susceptance) < 1e-12:
            raise Refusal("its susceptance is zero, so it carries nothing; remove it")
        normal_mw, emergency_mw = (
            self._steps.hourly(record, _spelt(record, f"{kind} flow limit", "MW", "MVA"), math.inf)
            for kind in ("Normal", "Emergency")
        )
        self.penalty(record, "Flow limit penalty ($/MW)", 5000.0, np.isfinite(normal_mw[0]))
        ends = record.text("Source bus"), record.text("Target bus")
        return rated(Line(record.name, *ends, 1 / susceptance), normal_mw, emergency_mw)

    def interface(self, lines: Collection[str], record: Record) -> HourlyConstraint:
        given = record.section("Branches") or record.section("Lines")
        weights = {name.strip(): Record(given).number(name) for name in given}
        if unknown := [name for name in weights if name not in lines]:
            raise Refusal(f"there is no line {quoted(unknown[0])}")
        least = self._steps.hourly(record, "Net flow lower limit (MW)", -math.inf)
        most = self._steps.hourly(record, "Net flow upper limit (MW)", math.inf)
        self.penalty(record, "Flow limit penalty ($/MW)", 5000.0)
        return HourlyConstraint(record.name, least, most, "An interface", lines=weights)


def _spelt(record: Record, name: str, unit: str, newer_unit: str) -> str:
    return f"{name} ({newer_unit})" if f"{name} ({newer_unit})" in record else f"{name} ({unit})"


def _outages(root: Record, report: Report) -> tuple[str, ...] | None:
    def lost(record: Record) -> tuple[str, list[object], bool]:
        lines = record.items("Affected lines", []) + record.items("Affected branches", [])
        units = record.items("Affected generators", []) + record.items("Affected units", [])
        return record.name, lines, bool(units)

    return outage_list(
        read_each(root.section("Contingencies"), "contingency", lost, report), report
    )


def _on_one_bus(case: Case, report: Report) -> Case:
    """With no lines, that package balances the system as a whole."""
    report.note("The file has no lines, so its buses are merged", *case.bus_index)
    bus = case.buses[0].id
    fields = ("units", "farms", "plants", "stores")
    for item in (item for field in fields for item in getattr(case, field)):
        if item.bus not in case.bus_index:
            report.refuse(f"{item.id} is at bus {item.bus}, which is not among the buses")
    moved = {
        field: tuple(replace(item, bus=bus) for item in getattr(case, field)) for field in fields
    }
    load_mw = sum(case.series.bus_load_mw.values(), np.zeros(len(case.series)))
    series = replace(case.series, bus_load_mw={bus: load_mw})
    return replace(case, buses=case.buses[:1], series=series, **moved)  # type: ignore[arg-type]
