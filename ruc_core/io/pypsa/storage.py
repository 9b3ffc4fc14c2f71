"""The storage units and stores of a PyPSA network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Store, schema
from ruc_core.io.foreign.profiles import Equipment, HourlyStore
from ruc_core.io.foreign.rules import HourlyConstraint
from ruc_core.io.foreign.stores import above_floor, sparing_step_1, with_standing_loss
from ruc_core.io.pypsa.component import NO_CAPACITY, NOISE, UNLIMITED, Component, denoised
from ruc_core.io.pypsa.scheduled import is_scheduled, read_scheduled, set_point_constraints


@dataclass(frozen=True)
class Port:
    """One way between a store and the grid. Its MW and its cost are counted at the grid."""

    mw: float = 0.0
    efficiency: float = 1.0
    cost: float = 0.0


def read_storage_unit(row: Component) -> Sequence[Equipment | HourlyConstraint]:
    if not (size := min(row.capacity("p_nom"), UNLIMITED)):
        return _of_no_size(row, "state_of_charge_initial")
    row.ignore("p_nom_mod")  # storage is never committed
    if is_scheduled(row):
        return read_scheduled(row, size)
    out = Port(
        size * max(row.constant("p_max_pu", "lowest"), 0.0),
        row.constant("efficiency_dispatch", "mean"),
        row.constant_cost("marginal_cost"),
    )
    into = Port(
        size * max(-row.constant("p_min_pu", "highest"), 0.0),
        row.constant("efficiency_store", "mean"),
    )
    if row.series("p_min_pu").max() > 0 or row.series("p_max_pu").min() < 0:
        row.left_out("least output or charging (p_min_pu, p_max_pu)")
    inflow = denoised(row.series("inflow"))
    if inflow.min() < 0:
        row.left_out("negative inflow")
    if not inflow.any():
        row.ignore("spill_cost")
    most = np.full(len(inflow), min(size * row.number("max_hours", True), UNLIMITED))
    keys = "state_of_charge", "cyclic_state_of_charge"
    store = _with_ports(row, _reservoir(row, row.text("bus"), *keys, 0 * most, most), into, out)
    inflow_mw = row.hourly(np.maximum(inflow, 0.0)) if inflow.any() else None
    return [HourlyStore(store, inflow_mw), *set_point_constraints(row, store)]


def read_store(row: Component) -> Sequence[Equipment | HourlyConstraint]:
    """It has no rating, which is the same as filling in one step."""
    if not (size := min(row.capacity("e_nom"), UNLIMITED)):
        return _of_no_size(row, "e_initial")
    if is_scheduled(row):
        return read_scheduled(row, size)
    store = _energy_store(row, row.text("bus"), size)
    port = Port(store.energy_mwh * row.snapshots.steps_per_hour)
    store = _with_ports(row, store, port, port)
    return [store, *set_point_constraints(row, store)]


def read_store_behind(row: Component, bus: str, ports: tuple[Port, Port]) -> list[Equipment]:
    """A store whose own links are its `ports` to the grid's `bus`."""
    if not (size := min(row.capacity("e_nom"), UNLIMITED)):
        return _of_no_size(row, "e_initial")
    row.ignore("bus")
    return [_with_ports(row, _energy_store(row, bus, size), *ports)]


def _energy_store(row: Component, bus: str, size_mwh: float) -> Store:
    least, most = (denoised(size_mwh * row.series(key)) for key in ("e_min_pu", "e_max_pu"))
    return _reservoir(row, bus, "e", "e_cyclic", least, most)


def _of_no_size(row: Component, initial: str) -> list[Equipment]:
    """PyPSA still releases what it holds at first, all in the first snapshot."""
    if abs(row.number(initial)) > NOISE:
        row.approximate(f"Storage of no capacity is left out, and so is its {initial}")
    else:
        row.note(NO_CAPACITY)
    return []


def _reservoir(
    row: Component, bus: str, key: str, cyclic: str, least: Floats, most: Floats
) -> Store:
    """A store with no power yet. The last snapshot's own minimum or set level is its final one."""
    report = row.context.report
    floor = row.one(least[: max(len(least) - 1, 1)], "lowest", "e_min_pu")
    top = max(row.one(most, "lowest", "e_max_pu"), floor)
    if least[-1] < floor:
        row.approximate("e_min_pu varies in time, which is not modelled; its first value is used")
    wanted = row.series(f"{key}_set")
    if not np.isnan(wanted[:-1]).all():
        row.left_out(f"{key}_set before the last snapshot")
    weight = row.one(row.snapshots.weights["stores"], "mean", "The snapshots' weighting of stores")
    if weight != 1:
        row.note("Stored energy is divided by the snapshots' weighting, to the same effect")
    initial, final = row.number(f"{key}_initial"), float(np.fmax(least[-1], wanted[-1]))
    if row.flag(cyclic):
        initial = final = _cyclic_level(row, key, final, (floor + top) / 2)
    top, initial, final, floor = (
        mwh / (weight or 1.0) for mwh in (top, initial, min(final, top), floor)
    )
    store = Store(row.name, bus, 0.0, top, initial, final_mwh=final)
    loss = 1 - max(1 - row.constant("standing_loss", "mean"), 0.0) ** weight
    store = with_standing_loss(store, loss, report)
    if loss and not row.snapshots.are_steps:
        row.approximate("A standing_loss is taken by the hour, not from snapshot to snapshot")
    store = store if row.flag(cyclic) else sparing_step_1(store, 1 / row.snapshots.steps_per_hour)
    return above_floor(store, floor, f"{key}_initial", report)


def _cyclic_level(row: Component, key: str, least: float, middle: float) -> float:
    """PyPSA chooses it, as it does a capacity."""
    if not math.isnan(row.series(f"{key}_set")[-1]):
        return least
    # An export leaves out a series that is at its default: 0 for a store, and otherwise blank.
    if row.context.solved and not math.isnan(level := float(row.series(key)[-1])):
        row.note("Cyclic storage begins and ends at the level of PyPSA's solution")
        return level
    row.approximate(
        "The network is not solved, so cyclic storage begins and ends half full. To use the best "
        "level, call n.optimize() first"
    )
    return max(middle, least)


def _with_ports(row: Component, store: Store, into: Port, out: Port) -> Store:
    if into.mw and into.efficiency < schema.LEAST_EFFICIENCY:
        row.approximate("Storage with an efficiency_store of 0 does not charge")
    into, out = (
        Port() if p.efficiency < schema.LEAST_EFFICIENCY or not p.mw else p for p in (into, out)
    )
    if min(into.cost, out.cost) < 0:
        row.left_out("negative marginal_cost")
    return replace(
        store,
        power_mw=out.mw,
        charge_mw=into.mw,
        charge_efficiency=into.efficiency,
        discharge_efficiency=out.efficiency,
        charge_cost=max(into.cost, 0.0),
        discharge_cost=max(out.cost, 0.0),
    )
