"""The buses, lines and transformers of a PyPSA network."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.case import BASE_MVA, Bus, Line, Link, did_you_mean, quoted
from ruc_core.io.foreign.branches import NO_FLOW_MW, HourlyLine, HourlyLink
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.foreign.simplify import varies
from ruc_core.io.pypsa.component import NOISE, UNLIMITED, Component

Types = Mapping[str, tuple[float, ...]]

_ELECTRIC = ("ac", "dc", "battery", "electricity", "low voltage")


@dataclass(frozen=True)
class Node:
    bus: Bus
    kv: float
    carrier: str

    @property
    def is_electric(self) -> bool:
        return self.carrier.lower() in _ELECTRIC


def read_bus(row: Component) -> list[Node]:
    lon, lat, kv = row.number("x"), row.number("y"), row.number("v_nom")
    if kv <= 0:
        raise Refusal("the voltage must be above 0", "v_nom")
    located = (row.has("x") or row.has("y")) and abs(lat) <= 90 and abs(lon) <= 180
    bus = Bus(row.name, lat=lat, lon=lon) if located else Bus(row.name)
    return [Node(bus, kv, row.text("carrier", "AC"))]


def node_at(row: Component, end: str, nodes: Mapping[str, Node]) -> Node:
    if (bus := row.text(end)) not in nodes:
        raise Refusal(f"there is no bus {quoted(bus)} in buses.csv", end)
    return nodes[bus]


def read_line(row: Component, nodes: Mapping[str, Node], types: Types) -> list[HourlyLine]:
    start, end = _ends(row, nodes)
    r, x, circuits = row.number("r"), row.number("x"), _circuits(row)
    if per_km := _type(row, types):
        r, x = (ohms * row.number("length") / circuits for ohms in per_km)
    to_per_unit = BASE_MVA / start.kv / start.kv
    is_ac = row.text("carrier", start.carrier) == "AC"
    angle = row.number("v_ang_max")
    angle_mw = math.radians(angle) * BASE_MVA / abs(x * to_per_unit) if is_ac and x else math.inf
    reactance = (x if start.carrier == "AC" else r) * to_per_unit
    line = Line(row.name, start.bus.id, end.bus.id, reactance)
    return [_rated(row, line, row.capacity("s_nom"), angle_mw, angle_mw)]


def read_transformer(row: Component, nodes: Mapping[str, Node], types: Types) -> list[HourlyLine]:
    start, end = _ends(row, nodes)
    base_mva, r, x, tap = map(row.number, ("s_nom", "r", "x", "tap_ratio"))
    position, circuits = row.number("tap_position"), _circuits(row)
    shift_deg, rating = row.constant("phase_shift", "mean"), row.capacity("s_nom")
    if kind := _type(row, types):
        base_mva, vsc, vscr, own_shift, neutral, step = kind
        r, x = (pct / 100 / circuits for pct in (vscr, math.sqrt(max(vsc**2 - vscr**2, 0.0))))
        tap = 1 + (position - neutral) * step / 100
        shift_deg = shift_deg if "phase_shift" in row.own_series else own_shift
        rating = rating if row.flag("s_nom_extendable") else base_mva
    x = x if start.carrier == "AC" else r
    if x and base_mva <= 0:
        raise Refusal("its reactance is per unit of s_nom, which must be above 0", "s_nom")
    if (least := row.number("phase_shift_min")) < (most := row.number("phase_shift_max")):
        row.approximate("A phase_shift that PyPSA would optimise is fixed")
        shift_deg = min(max(shift_deg, least), most)
    reactance = x and x * tap / base_mva * BASE_MVA
    line = Line(row.name, start.bus.id, end.bus.id, reactance, phase_shift_deg=shift_deg)
    angle = row.number("v_ang_max")
    flows = [
        math.radians(to - shift_deg) * BASE_MVA / (reactance or NOISE) for to in (-angle, angle)
    ]
    if min(flows) > 0 or max(flows) < 0:
        row.left_out("least flow that v_ang_max and phase_shift force")
    return [_rated(row, line, rating, max(*flows, NO_FLOW_MW), max(-min(flows), NO_FLOW_MW))]


def _ends(row: Component, nodes: Mapping[str, Node]) -> tuple[Node, Node]:
    """PyPSA divides flows by reactance between buses of carrier AC, and elsewhere by resistance."""
    start, end = node_at(row, "bus0", nodes), node_at(row, "bus1", nodes)
    if (start.carrier == "AC") != (end.carrier == "AC"):
        row.approximate("Lines between AC and another carrier take the impedance of their bus0's")
    return start, end


def _circuits(row: Component) -> float:
    """It counts only with a type."""
    if (circuits := row.number("num_parallel")) <= 0 and row.has("type"):
        raise Refusal("with no circuit its impedance is infinite; make it inactive", "num_parallel")
    return circuits


def _type(row: Component, types: Types) -> tuple[float, ...] | None:
    """A type overrides the impedance that stands beside it."""
    if not (name := row.text("type", "")) or name in types:
        return types.get(name)
    if not row.number("x"):
        raise Refusal(
            f"its type {quoted(name)} is not defined; export the network with "
            f"export_standard_types=True{did_you_mean(name, types)}",
            "type",
        )
    row.approximate("The type is not defined, so the impedance beside it is used")
    return None


def _rated(row: Component, line: Line, rating: float, forward: float, reverse: float) -> HourlyLine:
    """`forward` and `reverse` are the MW that the limit on its angle allows."""
    shares = row.series("s_max_pu")
    shares = row.hourly(shares) if varies(shares) else shares[:1]
    if rating == math.inf and shares.min() > 0:
        limits = np.full(1, math.inf)
    else:
        limits = np.maximum(min(rating, UNLIMITED) * shares, NO_FLOW_MW)
    if limits.min() <= NO_FLOW_MW:
        row.note("As in PyPSA, a rating of 0 lets nothing flow, and holds both ends at one angle")
    if forward != reverse and limits.max() > min(forward, reverse):
        limits = np.full(1, row.one(limits, "lowest", "s_max_pu beside v_ang_max"))
    most = float(limits.max())
    rated = Line(
        line.id,
        line.from_bus,
        line.to_bus,
        line.reactance,
        min(most, forward),
        min(most, reverse),
        phase_shift_deg=line.phase_shift_deg,
    )
    limits = np.minimum(limits, forward)
    return HourlyLine(
        rated, np.where(limits < limits.max(), limits, np.nan) if varies(limits) else None
    )


def without_zero_impedance(
    branches: Sequence[HourlyLine], report: Report
) -> tuple[list[HourlyLine], list[HourlyLink]]:
    """PyPSA's default impedance is 0, which leaves a flow free and its two ends at one angle."""
    sizes = [abs(each.line.reactance) for each in branches if each.line.reactance]
    if len(sizes) == len(branches):
        return list(branches), []
    from scipy.cluster.hierarchy import DisjointSet

    buses = [bus for each in branches for bus in (each.line.from_bus, each.line.to_bus)]
    joined, shorted = DisjointSet(buses), DisjointSet(buses)
    for line in (each.line for each in branches if each.line.reactance):
        joined.merge(line.from_bus, line.to_bus)
    kept, links, small = [], [], max(min(sizes, default=1e3) * 1e-4, 1e-8)
    for branch in branches:
        line, ends = branch.line, (branch.line.from_bus, branch.line.to_bus)
        if line.reactance:
            kept.append(branch)
        elif shorted.merge(*ends):
            tell = report.note if joined.merge(*ends) else report.approximate
            tell("Lines of zero impedance are given a small one", line.id)
            kept.append(replace(branch, line=replace(line, reactance=small)))
        else:
            report.note("Lines that close a loop of zero impedance are links", line.id)
            limits = (min(mw, UNLIMITED) for mw in (line.limit_mw, line.reverse_limit_mw))
            links.append(HourlyLink(Link(line.id, *ends, *limits), branch.limit_mw))
    return kept, links
