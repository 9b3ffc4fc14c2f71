"""From a grid, a forecast and a state to an ordinary case, which holds just the hours to plan."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ruc_core.case import (
    ABSENT,
    Case,
    Findings,
    Place,
    at_rows,
    checked,
    forecast_tables,
    limits,
    quoted,
    schema,
    series_columns,
    some,
    with_columns,
    without_tables,
)
from ruc_core.io import (
    PastPlan,
    Timetable,
    heading_of,
    is_plan,
    read_forecast,
    read_past_plan,
    with_state_table,
)
from ruc_core.planning import Plan
from ruc_core.studies.backtest.handover import State
from ruc_core.studies.daily.history import recorded_history
from ruc_core.studies.daily.horizon import (
    Clock,
    case_hours,
    clock_of,
    forecast_hours,
    hour_of_day,
    hours_played,
    is_dated,
    read_hours,
    rows_in,
    show_hour,
)
from ruc_core.studies.daily.outages import Outage, with_outages
from ruc_core.text import count, listing

_BOUNDS = ("wind_low", "wind_high", "wind_total")
_ROUNDING_MWH = 2e-5  # of a day of six decimals, which must not make a plan overspend
_NO_STATE = "No state was given, so units and stores begin as in the case."


def case_to_plan(
    case: Case,
    forecast: object = None,
    state: object = None,
    hours: object = None,
    date: dt.date | None = None,
    outages: Sequence[Outage] = (),
) -> Case:
    """A checked case whose own day is the horizon. Its notes say where each part came from.

    `forecast` is a table, as a file, Pasted or a DataFrame. So is `state`, or it is an earlier
    plan: the file or the dict that `ruc solve --json` gives. `date` is the day of the first hour.
    """
    findings, wanted_h = Findings(), read_hours(hours)
    state = state.to_dict() if isinstance(state, Plan) else state
    past = read_past_plan(state, case) if is_plan(state) else None
    if forecast is None:
        planned = over(case, clock := case_hours(case, date, wanted_h, past))
        _report_missing(case, planned, None, findings)
    else:
        table = read_forecast(forecast, case, findings)
        clock, rows = forecast_hours(case, table, date, wanted_h, past)
        planned = _with_forecast(over(case, clock), table, rows, findings)
        _report_missing(case, planned, table, findings)
    findings.raise_faults()
    if past is not None:
        planned = _with_energy_used(_after(past, clock, findings).applied_to(planned), past, clock)
    elif state is not None:
        planned = with_state_table(planned, state, findings)
    elif forecast is not None:
        findings.notes.append(_NO_STATE)
    if state is not None:
        planned = replace(planned, notes=tuple(note for note in case.notes if note != _NO_STATE))
    _note_energy(planned, findings)
    return checked(with_outages(planned, outages, findings), findings)


def begun_in(case: Case, state: object, date: dt.date) -> Case:
    """The whole case, with its units and stores as `state` has them when that date begins."""
    return State.of(case_to_plan(case, state=state, date=date)).applied_to(case)


def case_of_plan(past: PastPlan) -> Case:
    """The checked case that an earlier plan was made for."""
    findings, case = Findings(), _as_planned(past)
    _report_missing(past.case, case, None, findings)
    findings.raise_faults()
    return checked(case, findings)


def _as_planned(past: PastPlan) -> Case:
    case = replace(over(past.case, past.clock), units=past.case.units)
    if past.series:  # it has every series that was used, so the case's own are not wanted
        case = without_tables(case, forecast_tables())
    for table, columns in past.series.items():
        case = with_columns(case, table, columns)
    return case


def over(case: Case, clock: Clock) -> Case:
    """The case in these hours, with NaN where it lacks one, and the history from before them."""
    series, dated = at_rows(case.series, rows_in(clock_of(case), clock)), is_dated(clock)
    if (history := recorded_history(case)) is not None and dated:
        earlier = np.flatnonzero(history.times < clock[0])
        history = at_rows(history, earlier) if len(earlier) else None
    settings = replace(
        case.settings,
        date=clock[0].astype("datetime64[D]").item() if dated else None,
        horizon_h=len(clock) if len(clock) <= limits.MAX_PLANNED_HOURS else None,
        first_hour=1 if dated else int(clock[0]),
    )
    series = replace(series, times=clock if dated else None, wind_history=history)
    units = case.units
    if rows_in(clock_of(case), clock)[0] != case.day().rows.start or not case.settings.horizon_h:
        units = tuple(replace(unit, energy_used_mwh=None) for unit in units)  # it was for then
    return replace(case, settings=settings, series=series, units=units)


def _with_forecast(case: Case, forecast: Timetable, rows: slice, findings: Findings) -> Case:
    own_wind, given = case.series.wind_mw, forecast.tables(rows)
    place = Place(forecast.file, forecast.hourly.lines[rows, 0].tolist())
    _refuse_double_load(case, forecast, findings)
    for table, columns in given.items():
        case = with_columns(case, table, columns)
    findings.places |= dict.fromkeys([*given, "load", "area_load"], place)
    series = case.series
    outdated = not np.array_equal(own_wind, series.wind_mw) and given.keys().isdisjoint(_BOUNDS)
    if outdated and series.wind_low_mw is not None:
        findings.notes.append("The case's wind bounds belong to its own forecast, so are not used.")
        case = without_tables(case, _BOUNDS)
    kept = [
        heading_of(case, (table, name))
        for table, columns in series_columns(case).items()
        for name in columns
        if name not in given.get(table, ())
    ]
    span = f"{count(len(series), 'hour')} from {show_hour(clock_of(case)[0])}"
    rest = f" From the case: {some(kept)}." if kept else ""
    findings.notes.append(f"Forecast from {forecast.file}: {span}.{rest}")
    return case


def _refuse_double_load(case: Case, forecast: Timetable, findings: Findings) -> None:
    """A bus's load adds to its share of its area's, which is seldom what a new column means."""
    series, block = case.series, forecast.hourly.block
    for bus in case.buses:
        shared = bus.load_share and bus.area in series.area_load_mw
        unmatched = ("area_load", bus.area) not in forecast.positions
        at = forecast.positions.get(("load", bus.id))
        if at is not None and shared and unmatched and bus.id not in series.bus_load_mw:
            cause = (
                f"would add to the bus's share of the load of area {quoted(bus.area)}. Give that "
                "area a column too: 0 if the buses' columns are the whole load"
            )
            findings.fault(cause, block.file, block.header_line, block.names[at])


def _report_missing(
    grid: Case, planned: Case, forecast: Timetable | None, findings: Findings
) -> None:
    """A series that every hour needs is a fault. One that may be blank is left so, with a note."""
    clock, own = clock_of(planned), clock_of(grid)
    absent, missing = rows_in(own, clock) == ABSENT, []
    changes = [table.name for table in schema.SERIES_TABLES.values() if table.field]
    for table, columns in series_columns(planned).items():
        if table not in changes:
            missing += [
                (int(np.isnan(values).argmax()), heading_of(planned, (table, name)))
                for name, values in columns.items()
                if np.isnan(values).any()
            ]
    span = f"runs from {show_hour(own[0])} to {show_hour(own[-1])}"
    if is_dated(own) != is_dated(clock):
        span = "has numbered hours and no dates"
    for hour, group in groupby(sorted(missing, key=lambda pair: pair[0]), lambda pair: pair[0]):
        names, when = some([name for _, name in group], 30), show_hour(clock[hour])
        if forecast is None:
            findings.fault(f"{grid.name} {span}, so {when} needs a forecast of {names}")
        else:
            why = f"which {span}" if absent[hour] else "which has no such series"
            cause = f"has no column for {names}, and {when} cannot come from the case, {why}"
            findings.fault(cause, forecast.file, forecast.hourly.block.header_line)
    if absent.any() and (ended := [name for name in changes if name in series_columns(grid)]):
        first = show_hour(clock[absent.argmax()])
        findings.notes.append(f"The case's {listing(ended)} does not reach {first}.")


def _after(past: PastPlan, clock: Clock, findings: Findings) -> State:
    """The state that the earlier plan has reached by the first hour, had the forecast held."""
    played = hours_played(past, clock)
    findings.places |= dict.fromkeys(("units", "storage"), Place(past.file))
    reached = show_hour(past.clock[played - 1]) if played else ""
    moment = f"after its hour that begins {reached}" if is_dated(past.clock) else f"after {reached}"
    findings.notes.append(
        f"State from {past.file}, as planned, {moment if played else 'before its first hour'}."
    )
    if not played:
        return State.of(past.case)
    on, unit_mw = past.units["on"][:played] > 0, past.units["mw"][:played]
    case = _as_planned(past)
    inflow_mw = case.day().inflow_mw[:played]
    return State.after(case, on, unit_mw, past.stores["mw"][:played], inflow_mw)


def _with_energy_used(case: Case, past: PastPlan, clock: Clock) -> Case:
    """What the earlier plan, and any before it, spent of the daily energy since midnight."""
    played = hours_played(past, clock)
    since_midnight_h = min(hour_of_day(clock[0]), played + 1)
    if is_dated(clock) and is_dated(past.clock):  # the clocks may have changed since
        today = past.clock[:played] >= clock[0].astype("datetime64[D]")
        since_midnight_h = today.sum() + (today.all() and hour_of_day(past.clock[0]) > 0)
    spent = past.units["mw"][max(played - since_midnight_h, 0) : played].sum(axis=0).tolist()
    units = []
    for unit, was, mwh in zip(case.units, past.case.units, spent, strict=True):
        before = was.energy_used_mwh if since_midnight_h > played else 0.0
        known = np.isfinite(unit.energy_max_mwh) and since_midnight_h and before is not None
        used = max((before or 0.0) + mwh - _ROUNDING_MWH, 0.0)
        units.append(replace(unit, energy_used_mwh=round(used, 6) if known else None))
    return replace(case, units=tuple(units))


def _note_energy(case: Case, findings: Findings) -> None:
    unknown = [
        unit.id
        for unit in case.units
        if np.isfinite(unit.energy_max_mwh) and unit.energy_used_mwh is None
    ]
    if unknown and (hour := hour_of_day(clock_of(case)[0])):
        findings.notes.append(
            f"With no energy_used_mwh in the state, the rest of the first day gets "
            f"{1 - hour / 24:.0%} of the daily energy of {some(unknown)}."
        )
