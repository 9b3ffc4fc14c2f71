"""Fuels, constraints and reserves that are valid, and can hardly be what their author meant."""

from collections.abc import Iterator

import numpy as np

from ruc_core.case.case import Case
from ruc_core.case.matching import match
from ruc_core.case.names import plain, quoted, some
from ruc_core.case.rules import PROVIDERS, QUANTITIES


def idle_rule_cautions(case: Case) -> Iterator[str]:
    emits = (case.co2_per_fuel > 0) & [unit.burns_fuel for unit in case.units]
    fuels = case.indices_by("fuels", "id")
    if free := [unit.id for unit in case.units if unit.fuel in fuels and not unit.burns_fuel]:
        yield f"No fuel is burnt or paid for by {some(free)}: give a fuel_per_mwh, or a fuel curve."
    if case.settings.co2_price and not emits.any():
        yield "co2_price has no effect, since no unit burns a fuel that has a co2_t."
    for term in case.constraint_terms:
        if term.quantity == "co2":
            _, units = match(case, term.element, QUANTITIES["co2"])
            if not emits[units].any():
                counted = f"Constraint {quoted(term.constraint)} counts no CO2"
                yield f"{counted} of {quoted(term.element)}, which burns no fuel with a co2_t."
    for at, reserve in enumerate(case.reserves):
        name, hourly = f"Reserve {quoted(reserve.id)}", case.series.reserve_need_mw
        hourly_mw = 0.0 if hourly is None else np.nansum(hourly[:, at])
        needs = reserve.mw, hourly_mw, reserve.load_pct, reserve.wind_pct, reserve.largest_pct
        if not any(needs) and not any(reserve.id in other.included for other in case.reserves):
            yield f"{name} needs nothing: give it mw, load_pct, wind_pct or largest_pct."
        if at and plain(reserve.id) in ("total", "sum") and not reserve.includes:
            yield f"{name} is held besides the others. If its row only adds them up, delete it."
        if reserve.offline and not _has_quick_start(case, reserve.id):
            yield f"{name} may be held offline, but none of its providers is a quick_start unit."


def _has_quick_start(case: Case, reserve: str) -> bool:
    offers = [offer for offer in case.reserve_offers if offer.reserve == reserve]
    if not offers:
        return any(unit.quick_start for unit in case.units)
    for offer in offers:
        field, indices = match(case, offer.provider, PROVIDERS)
        if field == "units" and any(case.units[at].quick_start for at in indices):
            return True
    return False
