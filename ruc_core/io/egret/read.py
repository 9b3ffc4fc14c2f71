"""Egret's JSON, as the default unit commitment model of Egret 0.6 reads it."""

import math
from itertools import chain

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import BASE_MVA, Bus, Case, Islands, Line, Link, Settings, quoted
from ruc_core.io.egret.constraints import ConstraintReader
from ruc_core.io.egret.elements import Elements, attributes
from ruc_core.io.egret.equipment import GeneratorReader, dispatched_unit, read_store
from ruc_core.io.egret.reserves import Reserves
from ruc_core.io.foreign.branches import (
    HourlyLine,
    HourlyLink,
    line_series,
    link_series,
    outage_list,
    rated,
    rated_link,
    with_outage,
)
from ruc_core.io.foreign.given import Given
from ruc_core.io.foreign.prices import bidding_load, note_penalties
from ruc_core.io.foreign.profiles import Equipment, fleet_of
from ruc_core.io.foreign.record import Record, as_states
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.foreign.rules import with_rules
from ruc_core.io.foreign.steps import Steps

_SIZES = {"bus": "buses", "load": "lines", "branch": "lines", "shunt": "lines"}
_SIZES |= dict.fromkeys(("generator", "storage", "dc_branch", "area", "zone"), "units")
_SIZES |= dict.fromkeys(("interface", "security_constraint"), "lines")
_MISMATCH = "load_mismatch_cost"
_DEFAULT_MISMATCH = 1e6


def is_egret(given: Given) -> bool:
    return "elements" in given.json and "system" in given.json


def read_egret(given: Given, report: Report) -> Case:
    root = Record(given.json)
    steps = _steps(Record(root.section("system")), report)
    elements = Elements(root.section("elements"), steps)
    steps.begin(sum(elements.count(kind, table) for kind, table in _SIZES.items()))
    with attributes(root.section("system"), "", steps) as system:
        system.ignore("time_keys", "time_period_length_minutes")
        case = _Reader(system, elements, steps).case(given.name)
    elements.note_unread()
    root.note_unread(report)
    return case


def _steps(system: Record, report: Report) -> Steps:
    if "time_keys" not in system:
        report.note("With no time_keys, read as Egret's DC optimal power flow: one hour, all on")
        return Steps(1, 60, report)
    report.note(
        "Read as Egret's unit commitment: its hours are numbered and planned together. Violations "
        "are avoided, not traded at the file's penalties"
    )
    if (minutes := system.whole("time_period_length_minutes", 60)) < 1:
        raise Refusal(f'"time_period_length_minutes" must be above 0, not {minutes}')
    return Steps(len(system.items("time_keys")), minutes, report)


class _Reader:
    def __init__(self, system: Record, elements: Elements, steps: Steps) -> None:
        self._system, self._elements, self._steps = system, elements, steps
        self._report = steps.report
        if not (base_mva := system.number("baseMVA")) > 0:
            raise Refusal(f'"baseMVA" must be above 0, not {base_mva:g}')
        self._to_our_base = BASE_MVA / base_mva
        self._mismatch_price = system.number(_MISMATCH, _DEFAULT_MISMATCH)
        self._penalties = [(_MISMATCH, self._mismatch_price)]
        self._buses = elements.read("bus", lambda record: Bus(record.name))
        self._load_mw = {bus.id: np.zeros(steps.hours) for bus in self._buses}
        self._angle_bound: list[str] = []  # lines whose angle limits are tighter than their rating
        self._basic_mw = steps.hourly(system, "reserve_requirement", 0.0)

    def case(self, name: str) -> Case:
        system, elements, steps, report = self._system, self._elements, self._steps, self._report
        lines = elements.read("branch", self._line)
        links = elements.read("dc_branch", self._link)
        reserve_mw = self._basic_reserve_mw(sum(elements.read("shunt", self._shunt)))
        reserves = Reserves(system, elements, steps)
        reader = GeneratorReader(steps, reserves)
        groups = elements.read(
            "generator", reader.generator if "time_keys" in system else dispatched_unit
        )
        made: list[Equipment] = [*chain(*groups, *elements.read("load", self._load))]
        made += elements.read("storage", lambda record: read_store(record, steps))
        limits = ConstraintReader(elements, steps, {item.line.id for item in lines}, made)
        constraints = limits.constraints() if "time_keys" in system else []
        penalties = *self._penalties, *reserves.penalties(self._mismatch_price), *limits.penalties
        note_penalties(penalties, made, report)
        fleet = fleet_of(
            made,
            steps.hours,
            report,
            bus_load_mw={bus: mw for bus, mw in self._load_mw.items() if mw.any()},
            reserve_mw=reserve_mw if reserve_mw.any() else None,
            **line_series(lines, steps.hours),
            **link_series(links, steps.hours),
        )
        is_priced = _MISMATCH in system and self._mismatch_price > 0
        settings = Settings(
            name,
            source=f"Egret model data {report.file}",
            reserve_uses_ramp=True,
            penalty_price=self._mismatch_price if is_priced else None,
            step_minutes=steps.step_minutes,
        )
        case = Case(
            settings,
            tuple(self._buses),
            tuple(item.line for item in lines),
            links=tuple(item.link for item in links),
            outages=outage_list(elements.read("contingency", _contingency), report),
            **fleet,
        )
        if self._angle_bound and Islands.of(case).split:
            report.approximate(
                "Egret solves islands only with its model of bus angles, whose angle_diff limits "
                "are left out",
                *self._angle_bound,
            )
        return with_rules(case, reserves.products(), constraints, report)

    def _basic_reserve_mw(self, shunt_mw: float) -> Floats:
        """The one requirement that uses up ramp, as our spinning reserve can."""
        if not self._basic_mw.any():
            return self._basic_mw
        key = "reserve_shortfall_cost"
        self._penalties.append((key, self._system.number(key, self._mismatch_price / 10)))
        if shunt_mw:
            self._report.note("What shunts draw counts towards the reserve, as in Egret")
        return np.maximum(self._basic_mw - shunt_mw, 0.0)

    def _load(self, record: Record) -> list[Equipment] | None:
        steps, load_mw = self._steps, self._steps.hourly(record, "p_load")
        if "p_price" in record and "time_keys" in self._system:
            # Egret's basic reserve counts such a load, as one that can be dropped.
            bus, price = record.text("bus"), steps.hourly(record, "p_price")
            counts = bool(self._basic_mw.any())
            return bidding_load(record.name, bus, load_mw, price, self._report, counts)
        if isinstance(record.raw("bus"), dict):
            shares = Record(record.section("bus")).section("values", required=True)
            for bus in shares:
                self._add_load(bus.strip(), Record(shares).number(bus) * load_mw)
        else:
            self._add_load(record.text("bus"), load_mw)
        return None

    def _add_load(self, bus: str, mw: Floats | float) -> None:
        if bus not in self._load_mw:
            raise Refusal(f"its bus {quoted(bus)} is not among the buses in service")
        self._load_mw[bus] += mw

    def _shunt(self, record: Record) -> float:
        """Egret's DC model has only the fixed ones."""
        mw = record.number("gs", 0.0)
        if record.text("shunt_type", "fixed") != "fixed":
            mw = 0.0
        self._add_load(record.text("bus"), mw)
        if mw:
            self._report.note("Shunt conductance counts as load", record.name)
        return mw

    def _hours_out(self, record: Record) -> Flags:
        steps = self._steps
        given = as_states(record.raw("planned_outage", False), "planned_outage", steps.count)
        out: Flags = steps.states(np.nan_to_num(given)) == 1
        if out.all():
            self._report.note("Branches with an outage in every step are left out", record.name)
            record.ignore(*record.unread())
        return out

    def _line(self, record: Record) -> HourlyLine | None:
        if (out := self._hours_out(record)).all():
            return None
        tap, shift = record.number("transformer_tap_ratio", 1.0), 0.0
        record.ignore("transformer_phase_shift")
        if record.text("branch_type", "line") == "transformer":
            shift = record.number("transformer_phase_shift", 0.0)
        else:
            tap = 1.0
        reactance = record.number("reactance") * tap * self._to_our_base
        normal_mw, emergency_mw = (
            self._steps.hourly(record, key, math.inf)
            for key in ("rating_long_term", "rating_emergency")
        )
        if "violation_penalty" in record:
            penalty = record.number("violation_penalty")
            if penalty <= 0:
                self._report.note("With no penalty on a violation, there is no limit", record.name)
                normal_mw = np.full(self._steps.hours, math.inf)
            elif np.isfinite(normal_mw[0]):
                self._penalties.append((f"violation_penalty of {record.name}", penalty))
        widest = math.degrees(normal_mw.max() * abs(reactance) / BASE_MVA) + abs(shift)
        least, most = (
            record.number("angle_diff_min", -math.inf),
            record.number("angle_diff_max", math.inf),
        )
        self._angle_bound += [record.name] * (min(-least, most) < min(widest, 360))
        ends = record.text("from_bus"), record.text("to_bus")
        line = Line(record.name, *ends, reactance, phase_shift_deg=shift)
        return with_outage(rated(line, normal_mw, emergency_mw), out)

    def _link(self, record: Record) -> HourlyLink | None:
        if (out := self._hours_out(record)).all():
            return None
        record.ignore("rating_emergency")  # a link keeps its flow when a line is lost
        record.left_out(self._report, "loss0", "loss_factor")
        limit_mw = np.where(out, 0.0, self._steps.hourly(record, "rating_long_term"))
        link = Link(record.name, record.text("from_bus"), record.text("to_bus"), 0.0)
        return rated_link(link, limit_mw, limit_mw)


def _contingency(record: Record) -> tuple[str, list[object], bool]:
    lost = record.raw("branch_contingency", [])
    record.ignore("violation_penalty")  # that contingencies are optional is reported by itself
    return record.name, lost if isinstance(lost, list) else [lost], False
