"""Storage with set-points.

With a `p_set` in every snapshot nothing is left to decide, so it is a plant. Set-points in only
some snapshots become a constraint.
"""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import HOUR_S, Store
from ruc_core.io.foreign.profiles import Equipment
from ruc_core.io.foreign.report import Refusal
from ruc_core.io.foreign.rules import HourlyConstraint
from ruc_core.io.pypsa.component import NOISE, UNLIMITED, Component
from ruc_core.io.pypsa.generators import forced

_ROUNDING_MWH = 1e-3  # a schedule is often an earlier solution, with its solver's tolerance


def is_scheduled(row: Component) -> bool:
    """Zero is a set-point like any other."""
    return not np.isnan(row.set_points()).any()


def set_point_constraints(row: Component, store: Store) -> list[HourlyConstraint]:
    """Bounds on its net output, in the hours that have a set-point."""
    least = most = row.set_points()
    if row.kind == "storage_units":
        lowest, highest = _net_range(row, store)
        least, most = np.fmax(least, lowest), np.fmin(most, highest)
    if np.isnan(least).all():
        return []
    for at in np.flatnonzero(least > most + NOISE)[:1]:
        raise Refusal(f"in snapshot {at + 1}, p_dispatch_set or p_store_set forbids it", "p_set")
    least = row.hourly(np.where(np.isnan(least), -np.inf, np.minimum(least, most)))
    most = row.hourly(np.where(np.isnan(most), np.inf, most))
    name, about = f"Set-points of {row.name}", "Its net output, in the hours that have one"
    return [HourlyConstraint(name, least, most, about, stores={row.name: 1.0})]


def _net_range(row: Component, store: Store) -> tuple[Floats, Floats]:
    """What a set discharge or a set charge leaves open; NaN where neither is set.

    PyPSA may run the other way at the same time. That is as good as a smaller net output only if
    it loses and costs nothing.
    """
    out, into = row.set_points("p_dispatch_set"), row.set_points("p_store_set")
    most_out = np.where(np.isnan(out), store.power_mw, out)
    most_into = np.where(np.isnan(into), store.charge_mw, into)
    least_out, least_into = np.nan_to_num(out), np.nan_to_num(into)
    lowest, highest = least_out - most_into, most_out - least_into
    if store.charge_efficiency * store.discharge_efficiency < 1 or store.discharge_cost:
        may_do_both = (least_out * most_into > 0) | (least_into * most_out > 0)
        if may_do_both.any():
            row.approximate(
                "A p_dispatch_set or p_store_set above 0 fixes the net output. PyPSA may also run "
                "the storage the other way at once"
            )
        lowest, highest = (
            np.where(may_do_both, least_out - least_into, mw) for mw in (lowest, highest)
        )
    is_free = np.isnan(out) & np.isnan(into)
    return np.where(is_free, np.nan, lowest), np.where(is_free, np.nan, highest)


def read_scheduled(row: Component, size: float) -> list[Equipment]:
    """`size` is a storage unit's MW, or a store's MWh."""
    row.note("Storage with a p_set in every snapshot is a plant that follows it")
    p, price = row.set_points(), row.cost("marginal_cost")
    is_store = row.kind == "stores"
    if not (_store_can_follow if is_store else _unit_can_follow)(row, p, size):
        row.approximate(
            "A p_set is followed even beyond the storage's power or energy, where PyPSA may find "
            "no solution"
        )
    if is_store or not price.any():
        parts = [(row.name, p, price)]
    else:  # a storage unit pays only for discharging
        if price.min() < 0:
            row.left_out("gain from charging and discharging at once at a negative marginal_cost")
        charging = f"{row.name} (charging)", np.minimum(p, 0.0), np.zeros(len(p))
        parts = [(row.name, np.maximum(p, 0.0), price), charging]
    sign, bus, carrier = row.number("sign"), row.text("bus"), row.text("carrier", "")
    made: list[Equipment] = []
    for name, mw, cost in parts:
        made += forced(
            row, name, bus, row.hourly(mw * sign), row.hourly(cost / (sign or 1)), carrier
        )
    if not made:
        row.note_unread()  # the caller does so only for what it keeps
    return made


def _store_can_follow(row: Component, p: Floats, size: float) -> bool:
    least, most = (size * row.series(key) for key in ("e_min_pu", "e_max_pu"))
    initial = _initial_mwh(row, "e_initial", "e_cyclic")
    return _stays_within(row, -p, np.zeros(len(p)), least, most, initial)


def _unit_can_follow(row: Component, p: Floats, size: float) -> bool:
    lowest, highest = (size * row.series(key) for key in ("p_min_pu", "p_max_pu"))
    drawn = np.maximum(p, 0.0) / np.maximum(row.series("efficiency_dispatch"), NOISE)
    gain = np.maximum(-p, 0.0) * row.series("efficiency_store") - drawn
    most = np.full(len(p), min(size * row.number("max_hours", True), UNLIMITED))
    initial = _initial_mwh(row, "state_of_charge_initial", "cyclic_state_of_charge")
    has_energy = _stays_within(row, gain, row.series("inflow"), np.zeros(len(p)), most, initial)
    return has_energy and bool(((lowest - NOISE <= p) & (p <= highest + NOISE)).all())


def _initial_mwh(row: Component, key: str, cyclic: str) -> float | None:
    initial = row.number(key)
    return None if row.flag(cyclic) else initial


def _stays_within(
    row: Component,
    gain_mw: Floats,
    inflow_mw: Floats,
    least: Floats,
    most: Floats,
    initial: float | None,
) -> bool:
    """Follow the emptiest and the fullest level that it can have, as an inflow may be spilled.

    With no `initial` level it is cyclic: it begins at any, and must be able to return there.
    """
    hours = row.snapshots.weights["stores"] * row.snapshots.length_s / HOUR_S
    kept = np.maximum(1 - row.series("standing_loss"), 0.0) ** hours
    least_gain, most_gain = gain_mw * hours, (gain_mw + inflow_mw) * hours
    if initial is None:
        only_fills = least_gain.sum() > _ROUNDING_MWH and (kept == 1).all()
        if only_fills or most_gain.sum() < -_ROUNDING_MWH:
            return False
        emptiest, fullest = least[-1], most[-1]
    else:
        emptiest = fullest = initial
        kept[0] = 1.0  # PyPSA takes no loss from the initial level
    for at in range(len(hours)):
        emptiest = max(emptiest * kept[at] + least_gain[at], least[at])
        fullest = min(fullest * kept[at] + most_gain[at], most[at])
        if emptiest > fullest + _ROUNDING_MWH:
            return False
    return True
