"""A MATPOWER case as MATPOWER's DC optimal power flow sees it: one hour, every unit on."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ruc_core.case import BASE_MVA, LARGEST, Bus, Case, Line, Link, Series, Settings, Unit
from ruc_core.io.foreign.branches import NO_FLOW_MW, note_cables, with_loss
from ruc_core.io.foreign.costs import spanning_curve
from ruc_core.io.foreign.given import Given
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.matpower.matlab import read_matlab
from ruc_core.io.matpower.study import CAPPED_AT_LOAD
from ruc_core.io.matpower.tables import Row, Tables

_BUS_MATRIX = r"\.bus\s*=\s*\["
REFERENCE, ISOLATED = 3, 4
PIECEWISE, POLYNOMIAL = 1, 2


def is_matpower(given: Given) -> bool:
    return not given.members and (given.ends_in(".m") or bool(re.search(_BUS_MATRIX, given.text)))


def read_matpower(given: Given, report: Report) -> Case:
    report.note(
        "Read as MATPOWER's DC power flow reads it: voltages, reactive power and losses "
        "are not modelled"
    )
    reader = _Reader(Tables(read_matlab(given.text, report), report), report)
    buses, load_mw = reader.buses()
    lines, links = reader.lines(), reader.links()
    units = reader.units(sum(map(abs, load_mw.values())))
    report.raise_faults()
    reader.note_references(lines)
    return Case(
        Settings(given.name, source=f"MATPOWER case {report.file}"),
        buses,
        lines,
        units,
        Series(
            wind_mw=np.zeros((1, 0)),
            plant_mw=np.zeros((1, 0)),
            bus_load_mw={bus: np.array([mw]) for bus, mw in load_mw.items() if mw},
        ),
        links=links,
    )


class _Reader:
    def __init__(self, tables: Tables, report: Report) -> None:
        self._tables, self._report = tables, report
        self._live: dict[str, bool] = {}
        self._references: list[str] = []

    def buses(self) -> tuple[tuple[Bus, ...], dict[str, float]]:
        report, buses, load_mw = self._report, [], {}
        names = self._tables.labels_for("bus_name", "bus", report)
        for row, name in zip(self._tables.rows("bus"), names, strict=True):
            with report.element(f"line {row.line}"):
                bus = row.bus("BUS_I")
                if bus in self._live:
                    raise Refusal(f"bus {bus} is listed twice")
                self._live[bus] = row.bound("BUS_TYPE") != ISOLATED
                mw = row["PD"] + row["GS"]
                if not self._live[bus]:
                    label = f"{bus} ({mw:g} MW of load)" if mw else bus
                    report.note("Buses marked isolated (type 4) are left out", label)
                    continue
                if row["GS"]:
                    report.note("Shunt conductance counts as load, at buses", bus)
                buses.append(Bus(bus, name))
                load_mw[bus] = mw
                self._references += [bus] * (row["BUS_TYPE"] == REFERENCE)
        return tuple(buses), load_mw

    def note_references(self, lines: tuple[Line, ...]) -> None:
        """MATPOWER fixes the angle at each, so two in one island fix the flow between them."""
        if len(self._references) < 2:
            return
        from scipy.cluster.hierarchy import DisjointSet

        islands = DisjointSet(self._live)
        for line in lines:
            islands.merge(line.from_bus, line.to_bus)
        counts = Counter(islands[bus] for bus in self._references)
        if shared := [bus for bus in self._references if counts[islands[bus]] > 1]:
            what = "The angle between reference buses (type 3) of one island is not held fixed"
            self._report.approximate(what, *shared)

    def _in_service(self, kind: str, name: str, status: float, *buses: str) -> bool:
        if unknown := [bus for bus in buses if bus not in self._live]:
            raise Refusal(f"{name} is at bus {unknown[0]}, which is not in the bus matrix")
        if status <= 0:
            self._report.note(f"{kind} out of service are left out", name)
        elif not all(self._live[bus] for bus in buses):
            self._report.note(f"{kind} at isolated buses are left out", name)
        return status > 0 and all(self._live[bus] for bus in buses)

    def lines(self) -> tuple[Line, ...]:
        lines, seen = [], Counter[str]()
        for row in self._tables.rows("branch"):
            with self._report.element(f"line {row.line}"):
                ends = row.bus("F_BUS"), row.bus("T_BUS")
                name = _numbered("-".join(ends), seen)
                if not self._in_service("Branches", name, row["BR_STATUS"], *ends):
                    continue
                if ends[0] == ends[1]:
                    self._report.note("Branches from a bus to itself are left out", name)
                else:
                    lines.append(self._line(row, name, *ends))
        return tuple(lines)

    def _line(self, row: Row, name: str, from_bus: str, to_bus: str) -> Line:
        report = self._report
        reactance = row["BR_X"] * (row["TAP"] or 1.0) * BASE_MVA / self._tables.base_mva
        if reactance == 0:
            raise Refusal(
                f"branch {name} has zero reactance, so its flow is undefined; "
                "give it a small reactance, or merge its two buses"
            )
        if row["TAP"] not in (0, 1):
            report.note("Tap ratios are folded into the reactance of branches", name)
        rating = row.bound("RATE_A") or math.inf
        if not row.bound("RATE_A"):
            report.note("A rating of 0 means no limit, on branches", name)
        emergency = row.bound("RATE_C") or row.bound("RATE_B") or rating
        if emergency < rating:
            report.note("Emergency ratings below the normal rating are raised to it", name)
        low_mw, high_mw = _angle_limits_mw(row, reactance)
        if low_mw > 0 or high_mw < 0:
            report.approximate("The least flow that angle limits force is not enforced", name)
            low_mw, high_mw = min(low_mw, 0.0), max(high_mw, 0.0)
        if low_mw == high_mw:
            high_mw = NO_FLOW_MW
        if min(high_mw, -low_mw) < rating:
            report.note("Angle limits that bind before the rating become flow limits", name)
        emergency = max(emergency, rating)
        return Line(
            name,
            from_bus,
            to_bus,
            reactance,
            limit_mw=min(rating, high_mw),
            reverse_limit_mw=min(rating, -low_mw),
            emergency_mw=emergency,
            phase_shift_deg=row["SHIFT"],
        )

    def links(self) -> tuple[Link, ...]:
        report, links, seen = self._report, [], Counter[str]()
        for row in self._tables.rows("dcline"):
            with report.element(f"line {row.line}"):
                ends = row.bus("F_BUS"), row.bus("T_BUS")
                name = _numbered(f"DC {'-'.join(ends)}", seen)
                if not self._in_service("DC lines", name, row["BR_STATUS"], *ends):
                    continue
                report.note("DC lines are dispatched, as in MATPOWER after toggle_dcline", name)
                link = Link(name, *ends, max(row["PMAX"], 0.0), max(-row["PMIN"], 0.0))
                link = with_loss(link, 1 - row["LOSS1"], report)
                if row["LOSS0"]:
                    report.approximate("The fixed losses (LOSS0) of DC lines are left out", name)
                if row["PMIN"] > 0 or row["PMAX"] < 0:
                    report.approximate("The least flow of DC lines is not enforced", name)
                links.append(link)
        note_cables(links, report)
        return tuple(links)

    def units(self, demand_mw: float) -> tuple[Unit, ...]:
        tables, report, units = self._tables, self._report, []
        names = tables.labels_for("gen_name", "gen", report)
        if not all(names) or len(set(names)) < len(names):
            names = [f"G{number}" for number in range(1, len(names) + 1)]
        fuels = tables.labels_for("genfuel", "gen", report)
        drawn_mw = (row.cells[row.columns["PMIN"] - 1] for row in tables.rows("gen"))
        demand_mw -= sum(mw for mw in drawn_mw if -LARGEST < mw < 0)
        if tables.count("gencost") > tables.count("gen"):
            report.note("The costs of reactive power are left out")
        rows = zip(tables.rows("gen"), tables.rows("gencost"), names, fuels, strict=False)
        for row, cost, name, fuel in rows:
            with report.element(f"line {row.line}"):
                bus = row.bus("GEN_BUS")
                if not self._in_service("Generators", name, row["GEN_STATUS"], bus):
                    continue
                unit = Unit(name, bus, *self._range_mw(row, name, demand_mw), fuel=fuel)
                with report.element(f"line {cost.line}: generator {name}"):
                    unit = self._with_costs(unit, cost)
                if unit.min_mw == unit.max_mw == 0 == unit.no_load_cost + unit.fuel_points[1][0]:
                    report.note("Generators with no real power and no cost are left out", name)
                else:
                    units.append(replace(unit, must_run=True))
        return tuple(units)

    def _range_mw(self, row: Row, name: str, demand_mw: float) -> tuple[float, float]:
        low, high = row.bound("PMIN"), row.bound("PMAX")
        if low > high or low == math.inf or high == -math.inf:
            raise Refusal(f"generator {name} has PMIN {low:g} above PMAX {high:g}")
        if math.isinf(high - low):
            # No unit can give more than all the load, unless another can draw without end.
            tell = self._report.approximate if math.isinf(low) else self._report.note
            tell(CAPPED_AT_LOAD, name)
        return (
            min(-demand_mw, high) if math.isinf(low) else low,
            max(demand_mw, low) if math.isinf(high) else high,
        )

    def _with_costs(self, unit: Unit, row: Row) -> Unit:
        model, count = row["MODEL"], row["NCOST"]
        if model not in (PIECEWISE, POLYNOMIAL):
            raise Refusal(f"its cost model is {model:g}, not 1 (piecewise) or 2 (polynomial)")
        needed, given = count * (2 if model == PIECEWISE else 1), row.cells[4:]
        if not count.is_integer() or not 0 <= needed <= len(given):
            raise Refusal(f"NCOST is {count:g}, but {len(given)} numbers follow it")
        values = given[: int(needed)]  # the rest pads the row to the matrix's width
        if not all(abs(value) <= LARGEST for value in values):
            raise Refusal("its costs must be finite numbers")
        unit = replace(unit, startup_cost=row["STARTUP"], shutdown_cost=row["SHUTDOWN"])
        if model == PIECEWISE:
            points = list(zip(values[::2], values[1::2], strict=True))
            curve = spanning_curve(points, unit.min_mw, unit.max_mw)
            return replace(unit, cost_curve=curve)
        *higher, quadratic, linear, constant = [0.0, 0.0, 0.0, *values]
        if any(higher):
            raise Refusal("its cost is of higher order than quadratic")
        if quadratic < 0:
            raise Refusal("its cost is not convex: the quadratic term is negative")
        return replace(unit, quadratic_cost=quadratic, marginal_cost=linear, no_load_cost=constant)


def _numbered(name: str, seen: Counter[str]) -> str:
    """Parallel circuits are 4-5, 4-5 #2 and so on."""
    seen[name] += 1
    return name if seen[name] == 1 else f"{name} #{seen[name]}"


def _angle_limits_mw(row: Row, reactance: float) -> tuple[float, float]:
    """The flows at the two limits on the angle across a branch. Two zeros mean no limit."""
    low, high = row.bound("ANGMIN"), row.bound("ANGMAX")
    if low == high == 0:
        return -math.inf, math.inf
    angles = (low if low > -360 else -math.inf, high if high < 360 else math.inf)
    flows = [math.radians(angle - row["SHIFT"]) * BASE_MVA / reactance for angle in angles]
    return min(flows), max(flows)
