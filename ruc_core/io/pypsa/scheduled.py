"""Storage with a `p_set` in every snapshot. Nothing is left to decide, so it is a plant."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import HOUR_S
from ruc_core.io.foreign.profiles import Equipment
from ruc_core.io.pypsa.component import NOISE, UNLIMITED, Component
from ruc_core.io.pypsa.generators import forced

_ROUNDING_MWH = 1e-3  # a schedule is often an earlier solution, with its solver's tolerance


def is_scheduled(row: Component) -> bool:
    """Zero is a set-point like any other. A `p_set` in only some snapshots is reported."""
    if row.is_default("p_set"):
        return False
    if np.isnan(row.set_points()).any():
        row.left_out("p_set")
        return False
    return True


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
