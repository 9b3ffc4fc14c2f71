"""Whether the tables that change equipment by the hour can be obeyed."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ruc_core.case.case import Case, Day
from ruc_core.case.checks.series import MOST_CELLS, past, when
from ruc_core.case.elements import Unit
from ruc_core.case.findings import Flaw
from ruc_core.case.names import quoted, some
from ruc_core.case.tables import series_columns, stated_values
from ruc_core.case.unit_hours import UnitHours

_TOLERANCE_MWH = 1e-6
_NEVER_NEGATIVE = (
    "line_limit",
    "line_emergency",
    "link_limit",
    "link_reverse_limit",
    "store_inflow",
    "fuel_price",
    "reserve_need",
)


def hourly_flaws(case: Case) -> Iterator[Flaw]:
    """For a case whose series have the right shapes."""
    series, tables = case.series, series_columns(case)
    for table, wrong, cause in (
        ("unit_on", lambda on: (on != 0) & (on != 1), "is neither 1 (on), 0 (off) nor blank"),
        *((table, lambda values: values < 0, "is below 0") for table in _NEVER_NEGATIVE),
        ("cost_weighting", lambda factor: factor <= 0, "is not above 0"),
    ):
        for name, values in tables.get(table, {}).items():
            for row in np.flatnonzero(wrong(values) & np.isfinite(values))[:MOST_CELLS]:
                yield Flaw(f"{when(case, row)}: {values[row]:g} {cause}", table, int(row), name)
    if series.unit_max_mw is not None:
        ids = [unit.id for unit in case.units]
        for field in ("cost_curve", "fuel_curve"):
            ends = np.array([_end_mw(unit, getattr(unit, field)) for unit in case.units])
            beyond = f"above the end of its {field.replace('_', ' ')}, at"
            yield from past(case, "unit_max", ids, series.unit_max_mw, ends, beyond)
    for name, mw in tables.get("line_emergency", {}).items():
        is_out = tables.get("line_limit", {}).get(name, np.nan) == 0
        for row in np.flatnonzero((mw == 0) & np.logical_not(is_out))[:MOST_CELLS]:
            cause = "0 lets nothing flow; to take a line out of service, give it a line_limit of 0"
            yield Flaw(f"{when(case, row)}: {cause}", "line_emergency", int(row), name)
    yield from _two_way_flaws(case)


def _end_mw(unit: Unit, curve: tuple[tuple[float, float], ...]) -> float:
    return max(curve[-1][0], unit.max_mw) if curve else math.inf


def _two_way_flaws(case: Case) -> Iterator[Flaw]:
    """A loss or a price applies to what is sent forwards, so flow backwards would earn it."""
    series = case.series
    if series.link_price is None and series.link_reverse_limit_mw is None:
        return
    every_hour = Day(case, None, slice(0, len(series)), len(series))
    none = [0.0] * len(case.links)
    with np.errstate(all="ignore"):
        two_way = every_hour.link_ratings_mw[1] > 0
    opened = every_hour.filled(series.link_reverse_limit_mw, none) > 0
    priced = every_hour.filled(series.link_price, none) != 0
    advice = "Give it a reverse limit of 0, and add a link for the other direction"
    for at, link in enumerate(case.links):
        table, wrong = "link_reverse_limit", opened[:, at]
        if link.is_free:
            table, wrong = "link_price", priced[:, at] & two_way[:, at]
        for row in np.flatnonzero(wrong)[:1]:
            cause = f"link {quoted(link.id)} has a loss or a cost, so it runs one way. {advice}"
            yield Flaw(f"{when(case, row)}: {cause}", table, int(row), link.id)


def uprated(case: Case) -> Case:
    """The same case, in which each unit's `max_mw` is its highest in any hour."""
    if (given := case.series.unit_max_mw) is None:
        return case
    usual, highest = np.array([unit.max_mw for unit in case.units]), np.fmax.reduce(given)
    if not (above := highest > usual).any():
        return case
    rated = zip(case.units, highest.tolist(), strict=True)
    names = some(unit.id for unit, up in zip(case.units, above, strict=True) if up)
    note = f"max_mw shows the highest unit_max of {names}, and unit_max has it in the other hours."
    return replace(
        case,
        units=tuple(_raised(case, unit, mw) if mw > unit.max_mw else unit for unit, mw in rated),
        series=replace(case.series, unit_max_mw=np.where(np.isnan(given) & above, usual, given)),
        notes=(*case.notes, note),
    )


def _raised(case: Case, unit: Unit, max_mw: float) -> Unit:
    """Limits at their default go on following `max_mw`."""
    stated = stated_values(unit)
    stated["max_mw"] = max_mw
    for name, up in ("ramp_up_mw_per_h", True), ("ramp_down_mw_per_h", False):
        if case.ramps_within_hours and (given := unit.reserve_ramp_mw_per_h(up)) < math.inf:
            stated[name] = given
    for end, way in ("startup", "up"), ("shutdown", "down"):
        if f"ramp_{way}_mw_per_h" in stated and not getattr(unit, f"{end}_blank"):
            stated[f"{end}_mw"] = getattr(unit, f"{end}_mw")
    return Unit(**stated)


def forbidden_states(day: Day) -> Iterator[Flaw]:
    """For each unit, the first cell of `unit_on` in this horizon that its own rules forbid."""
    if day.case.series.unit_on is None:
        return
    hourly = day.units
    for at in np.flatnonzero(~np.isnan(hourly.fixed).all(axis=0)).tolist():
        unit, fixed = hourly.units[at], hourly.fixed[:, at]
        if found := _unreachable(day, hourly, at) or _short_of_energy(day, hourly, at):
            given = np.flatnonzero(~np.isnan(fixed))
            hour = int(max(given[given <= found[0]], default=given[0]))
            row, state = day.rows.start + hour, "on" if fixed[hour] else "off"
            cause = f"{when(day.case, row)}: unit {quoted(unit.id)} cannot be {state}: {found[1]}"
            yield Flaw(cause, "unit_on", row, unit.id)


def _unreachable(day: Day, hourly: UnitHours, at: int) -> tuple[int, str] | None:
    """The first hour that no legal schedule gets through, and why."""
    unit, hour = hourly.units[at], len(hourly.cheapest_schedule(at, np.zeros(day.hours)))
    if hour == day.hours:
        return None
    on, off, out = (flags[hour, at] for flags in (hourly.kept_on, hourly.kept_off, hourly.out))
    if on and off:
        cause = f"it is out, with unit_max below min_mw {unit.min_mw:g}" if out else "it must run"
    elif on:
        rests = f"min_down_h {day.case.units[at].min_down_h:g} keeps it off"
        cause = rests if unit.can_start else "it cannot start, with startup_mw below min_mw"
    elif hourly.may_stop[hour, at]:
        cause = f"min_up_h {day.case.units[at].min_up_h:g} keeps it on"
    else:
        cause = f"its output cannot come within shutdown_mw {unit.shutdown_mw:g} in time"
    if np.isnan(hourly.fixed[hour, at]):
        need = "is out" if out else "must run"
        cause = f"it {need} at {when(day.case, day.rows.start + hour)}, and {cause}"
    return hour, cause


def _short_of_energy(day: Day, hourly: UnitHours, at: int) -> tuple[int, str] | None:
    unit = hourly.units[at]
    for hours, mwh in day.energy_blocks if math.isfinite(unit.energy_max_mwh) else ():
        within = np.zeros(day.hours)
        within[hours] = 1.0
        used_mwh = (
            np.cumsum(hourly.cheapest_schedule(at, within) * within) * unit.min_mw * day.step_h
        )
        if len(over := np.flatnonzero(used_mwh > mwh[at] + _TOLERANCE_MWH)):
            limit = f"{mwh[at]:g} MWh of energy_max_mwh"
            return int(over[0]), f"that takes at least {used_mwh[-1]:g} MWh, and it has {limit}"
    return None
