"""What can be judged only once all components are read: sizes beyond use, and surpluses."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import MAY_END_FULLER, NO_BURNING, NO_WASTE, Case, Line, Link, Store
from ruc_core.io.foreign.branches import note_cables
from ruc_core.io.foreign.profiles import Equipment, HourlyStore, HourlyUnit, Profile
from ruc_core.io.foreign.report import Report
from ruc_core.io.pypsa.component import Component


def within_reach(
    made: list[Equipment], load_mw: dict[str, Floats], report: Report
) -> list[Equipment]:
    """Cut down a capacity that only stands for "unlimited", which would upset the solver."""
    demand = sum(float(np.abs(mw).max()) for mw in load_mw.values())
    for item in made:
        if isinstance(item, Store | HourlyStore):
            demand += (item if isinstance(item, Store) else item.store).charge_mw
        elif isinstance(item, Profile | HourlyUnit):
            least = item.min_mw.min() if isinstance(item, Profile) else item.unit.min_mw
            demand += max(-float(least), 0.0)

    def cut(item: Equipment) -> Equipment:
        if not isinstance(item, HourlyUnit) or not 0 < 1_000 * demand < item.unit.max_mw:
            return item
        unit, most = item.unit, 10 * demand
        if max(unit.min_mw, unit.initial_mw or 0.0) > most:
            return item
        report.note("Capacities far beyond any use are cut to ten times the peak demand", unit.id)
        fields = ("max_mw", "ramp_up_mw_per_h", "ramp_down_mw_per_h", "reserve_max_mw")
        limits: dict[str, Any] = {
            name: min(getattr(unit, name), most - min(unit.min_mw, 0.0) * (name != "max_mw"))
            for name in (*fields, "startup_mw", "shutdown_mw")
        }
        hourly = None if item.max_mw is None else np.minimum(item.max_mw, most)
        return replace(item, unit=replace(unit, **limits), max_mw=hourly)

    return [cut(item) for item in made]


def note_surplus(case: Case, rows: Iterable[Component], report: Report) -> None:
    """Three of PyPSA's rules differ from ours, and matter only where energy is worth less than 0.

    Lossy storage and cables can burn energy there. A set final level is exact there, a floor here.
    What this estimate misses, such as a congested loop, the solve finds.
    """
    pinned = {row.name for row in rows if _ends_at_a_level(row)}
    surplus_mwh = _surplus_mwh(case) if case.stores or case.links else 0.0
    note_cables(case.links, report)
    if surplus_mwh:
        report.upgrade(NO_BURNING)
    for store in case.stores:
        lossy = store.charge_efficiency * store.discharge_efficiency < 1
        if lossy and store.charge_mw * store.power_mw > 0:
            taken_mwh = min(surplus_mwh, store.charge_mw * case.settings.hours_in(len(case.series)))
            overflows = store.initial_mwh + taken_mwh * store.charge_efficiency > store.energy_mwh
            (report.approximate if overflows else report.note)(NO_WASTE, store.id)
        if store.id in pinned:
            (report.approximate if surplus_mwh else report.note)(MAY_END_FULLER, store.id)


def _surplus_mwh(case: Case) -> float:
    """An estimate of the output that is forced, or paid to run, and that no load can take."""
    series, surplus = case.series, defaultdict[str, Floats](lambda: np.zeros(len(case.series)))
    added = np.zeros((1, len(case.units))) if series.unit_price is None else series.unit_price
    for unit, extra in zip(case.units_per_step, np.nan_to_num(added).T, strict=True):
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(unit.cost_curve)]
        ramp = min(unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h)
        is_paid = extra * case.settings.step_h + min([unit.marginal_cost, *slopes]) < 0
        surplus[unit.bus] += np.where(is_paid, unit.max_mw, max(unit.min_mw, unit.max_mw - ramp, 0))
    for farm, mw in zip(case.farms, series.wind_mw.T, strict=True):
        surplus[farm.bus] += mw * (farm.marginal_cost < 0)
    for at, plant in enumerate(case.plants):
        whole = plant.must_take or plant.marginal_cost < 0
        if (floors := series.plant_mw if whole else series.plant_min_mw) is not None:
            surplus[plant.bus] += floors[:, at]
    for bus, load_mw in series.bus_load_mw.items():
        surplus[bus] -= load_mw
    export_mw = defaultdict[str, float](float)
    branches: list[Line | Link] = [*case.lines, *case.links]
    for branch in branches:
        export_mw[branch.from_bus] += branch.limit_mw
        export_mw[branch.to_bus] += branch.reverse_limit_mw
    trapped = sum(np.maximum(mw - export_mw[bus], 0.0) for bus, mw in surplus.items())
    return float(np.maximum(trapped, sum(surplus.values())).sum()) * case.settings.step_h


def _ends_at_a_level(row: Component) -> bool:
    keys = {
        "stores": ("e_set", "e_cyclic"),
        "storage_units": ("state_of_charge_set", "cyclic_state_of_charge"),
    }
    return not all(map(row.is_default, keys.get(row.kind, ())))
