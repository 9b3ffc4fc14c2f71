"""Storage as other formats give it: with a floor under its level, or a standing loss."""

from dataclasses import replace

from ruc_core.case import Store, schema
from ruc_core.io.foreign.report import Report

_ROUNDING_MWH = 1e-6


def with_standing_loss(store: Store, loss: float, report: Report) -> Store:
    usable = min(max(loss, 0.0), schema.MOST_STANDING_LOSS)
    if usable != loss:
        what = f"A standing loss is kept between 0 and {schema.MOST_STANDING_LOSS:.0%} an hour"
        report.approximate(what, store.id)
    return replace(store, standing_loss=usable)


def sparing_step_1(store: Store, step_h: float) -> Store:
    """Where the source loses nothing in its first step, the store begins with that much more."""
    return replace(store, initial_mwh=store.initial_mwh / store.retained(step_h))


def above_floor(store: Store, floor_mwh: float, initial: str, report: Report) -> Store:
    """The same store, with every level counted from the floor. `initial` is the source's field."""
    if floor_mwh:
        report.note("Storage levels are counted from the minimum level", store.id)
    if floor_mwh and store.standing_loss:
        report.approximate("No standing loss is counted below a store's minimum level", store.id)
    initial_mwh = min(max(store.initial_mwh, floor_mwh), store.energy_mwh)
    if abs(initial_mwh - store.initial_mwh) > _ROUNDING_MWH:
        what = f"Storage whose {initial} is outside its levels begins at the nearest"
        losing = ", and has its standing loss in hour 1 too" * bool(store.standing_loss)
        report.approximate(what + losing, store.id)
    return replace(
        store,
        energy_mwh=store.energy_mwh - floor_mwh,
        initial_mwh=initial_mwh - floor_mwh,
        final_mwh=max(store.final_mwh - floor_mwh, 0.0),
    )
