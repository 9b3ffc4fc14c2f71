"""A PyPSA network, always read from the files that `export_to_csv_folder` writes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case, Settings, Unit
from ruc_core.io.foreign.branches import HourlyLine, HourlyLink, line_series, link_series
from ruc_core.io.foreign.given import Given
from ruc_core.io.foreign.profiles import (
    HourlyUnit,
    fleet_of,
)
from ruc_core.io.foreign.report import Report, check_horizon
from ruc_core.io.foreign.rules import HourlyConstraint, with_rules
from ruc_core.io.pypsa.component import Component
from ruc_core.io.pypsa.constraints import carrier_rates, least_energy, read_global_constraint
from ruc_core.io.pypsa.folder import Folder, network_folders, read_each
from ruc_core.io.pypsa.generators import read_generator
from ruc_core.io.pypsa.library import netcdf_members
from ruc_core.io.pypsa.lines import (
    Node,
    Types,
    node_at,
    read_bus,
    read_line,
    read_transformer,
    without_zero_impedance,
)
from ruc_core.io.pypsa.links import read_assemblies, read_link
from ruc_core.io.pypsa.standard_types import LINE_TYPES, TRANSFORMER_FIELDS, TRANSFORMER_TYPES
from ruc_core.io.pypsa.storage import read_storage_unit, read_store
from ruc_core.io.pypsa.whole_network import note_surplus, within_reach

_AT_BUSES = ("lines", "transformers", "links", "generators", "stores", "storage_units", "loads")
# PyPSA lets components of two kinds share a name, though they may share a table here.
_IN_ONE_TABLE = (
    ("transformers", "Transformer", "lines"),
    ("stores", "Store", "storage_units"),
    ("links", "Link", "generators"),
)


def is_pypsa(given: Given) -> bool:
    return bool(network_folders(given.members)) if given.members else given.ends_in(".nc")


def read_pypsa(given: Given, report: Report) -> Case:
    report.note(
        "Read as the dispatch that n.optimize() finds at fixed capacities: results, investment "
        "costs, reactive power and losses are passed over"
    )
    folder = Folder(given.members or netcdf_members(given.path), report)
    hours = folder.snapshots.hours
    nodes = {node.bus.id: node for node in read_each(folder.components("buses"), read_bus)}
    rows = {kind: folder.components(kind) for kind in (*_AT_BUSES, "processes")}
    members = [*rows["generators"], *rows["stores"], *rows["storage_units"]]
    carrier_of = {row: _carrier(row, nodes) for row in members}
    for kind, label, other_kind in _IN_ONE_TABLE:
        taken = {row.name for row in rows[other_kind]}
        for row in rows[kind]:
            row.name = f"{label} {row.name}" if row.name in taken else row.name
    built = read_assemblies((row for kind in rows.values() for row in kind), nodes)
    rows = {kind: [row for row in own if row not in built.used] for kind, own in rows.items()}
    nodes = {bus: node for bus, node in nodes.items() if bus not in built.buses}

    branches, links = without_zero_impedance(_branches(folder, rows, nodes), report)
    made, outputs, constraints = built.made, built.outputs, list[HourlyConstraint]()
    for item in read_each(rows["links"], lambda row: read_link(row, nodes)):
        if isinstance(item, HourlyLink):
            links.append(item)
        else:
            made.append(item)
    carriers, global_rows = folder.table("carriers"), folder.components("global_constraints")
    summed = {carrier for row in global_rows for carrier in carrier_rates(row, carriers)}
    for row in rows["generators"]:
        made += (parts := read_each([row], lambda each: read_generator(each, summed)))
        outputs[row] = [(part, row.number("sign")) for part in parts]
        with row.reading():
            constraints += least_energy(row, outputs) if parts else []
    storage = read_each(rows["stores"], read_store)
    for each in storage + read_each(rows["storage_units"], read_storage_unit):
        if isinstance(each, HourlyConstraint):
            constraints.append(each)
        else:
            made.append(each)
    check_horizon(
        hours, len(made) + len(branches) * any(b.limit_mw is not None for b in branches), hours
    )
    load_mw: dict[str, Floats] = defaultdict(lambda: np.zeros(hours))
    for bus, mw in read_each(rows["loads"], lambda row: _load(row, nodes)):
        load_mw[bus] += mw
    report.raise_faults()

    for row in global_rows:
        with row.reading():
            constraints += read_global_constraint(row, carriers, carrier_of, outputs)
            row.note_unread()
    for row in rows["processes"]:
        row.approximate("Processes are not modelled, and are left out")
    if other := [bus for bus, node in nodes.items() if not node.is_electric]:
        report.note("Buses of other carriers are read as electric", *other)
    folder.note_unread()

    made = within_reach(made, load_mw, report)
    if made and nodes and not any(isinstance(item, HourlyUnit) for item in made):
        report.note("A case needs a unit, so one of 0 MW is added")
        made.append(Unit("No unit", next(iter(nodes)), 0.0, 0.0, must_run=True))
    weighting, hourly_weighting = folder.snapshots.cost_weighting
    fleet = fleet_of(
        made,
        hours,
        report,
        bus_load_mw=dict(load_mw),
        times=folder.snapshots.times,
        utc_offset_s=folder.snapshots.utc_offset_s,
        cost_weighting=hourly_weighting,
        **line_series(branches, hours),
        **link_series(links, hours),
    )
    source, horizon_h = f"PyPSA network {report.file}", folder.snapshots.horizon_h
    case = Case(
        Settings(
            folder.name or given.name,
            source=source,
            horizon_h=horizon_h,
            cost_weighting=weighting,
            step_minutes=folder.snapshots.step_s // 60,
        ),
        tuple(node.bus for node in nodes.values()),
        tuple(branch.line for branch in branches),
        links=tuple(item.link for item in links),
        **fleet,
    )
    note_surplus(case, members, report)
    return with_rules(case, (), constraints, report)


def _branches(
    folder: Folder, rows: dict[str, list[Component]], nodes: dict[str, Node]
) -> list[HourlyLine]:
    def types(kind: str, standard: Types, fields: Sequence[str]) -> Types:
        """As in PyPSA, a standard type is not replaced by one of the same name."""
        own = read_each(
            folder.components(kind), lambda row: [(row.name, tuple(map(row.number, fields)))]
        )
        return {**dict(own), **standard}

    of_lines = types("line_types", LINE_TYPES, ("r_per_length", "x_per_length"))
    of_transformers = types("transformer_types", TRANSFORMER_TYPES, TRANSFORMER_FIELDS)
    return [
        *read_each(rows["lines"], lambda row: read_line(row, nodes, of_lines)),
        *read_each(rows["transformers"], lambda row: read_transformer(row, nodes, of_transformers)),
    ]


def _carrier(row: Component, nodes: dict[str, Node]) -> str:
    """A store that has none takes that of its bus."""
    node = nodes.get(row.text("bus", "")) if row.kind == "stores" else None
    return row.text("carrier", node.carrier if node else "")


def _load(row: Component, nodes: dict[str, Node]) -> list[tuple[str, Floats]]:
    mw = -row.number("sign") * row.series("p_set")
    return [(node_at(row, "bus", nodes).bus.id, row.hourly(mw))]
