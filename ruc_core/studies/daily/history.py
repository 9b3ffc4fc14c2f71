"""A planned day once it has passed: its actuals, and what they add to a grid's history."""

from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    ABSENT,
    Case,
    Findings,
    Timeline,
    checked,
    doubts_between,
    history_in_steps,
    in_zone,
    own_history,
    series_columns,
    some,
)
from ruc_core.errors import InputError
from ruc_core.io import heading_of, read_actuals, with_history
from ruc_core.studies.daily.trips import TRIP_TABLES, Trips
from ruc_core.text import count

_ACTUALS = {
    "plant_output": "plant_actual_mw",
    "load": "bus_load_actual_mw",
    "area_load": "area_load_actual_mw",
}


def read_as(case: Case, grid: Case | None) -> Case:
    """A planned case with the `grid`'s settings for files, which may have been put right since."""
    if grid is None:
        return case
    now = grid.settings
    case = in_zone(case, now.time_zone) if now.time_zone else case
    spelt = replace(case.settings, date_order=now.date_order, decimal_mark=now.decimal_mark)
    return replace(case, settings=spelt)


def with_actuals(case: Case, given: object) -> Case:
    """`what_happened`, but for the trips."""
    return what_happened(case, given)[0]


def what_happened(case: Case, given: object) -> tuple[Case, Trips]:
    """The planned case, checked, with the actuals of the steps that it issues; and the trips.

    `given` is laid out as a forecast is. It needs every farm, and may have any other series.
    """
    findings, day = Findings(), case.day().issued
    table, clock = read_actuals(given, case, findings), case.timeline[day.rows]
    own = table.hours
    findings.notes += doubts_between({table.file: own, "the plan": clock})
    # Numbered hours count from the plan's first, if the plan has a clock.
    numbered = day.date is not None and not own.dated
    rows = own.rows_of(Timeline.of(np.arange(day.hours) + own.labels[0]) if numbered else clock)
    if numbered and len(own) != day.hours:
        findings.fault(f"has {count(len(own), own.noun)}, and the plan {day.hours}", table.file)
    elif (rows == ABSENT).any():
        span = f"it runs from {own.show(0)} to {own.show(-1)}"
        lacking = clock.show(int((rows == ABSENT).argmax()))
        findings.fault(f"has no row for {lacking}, which the plan covers; {span}", table.file)
    if absent := [farm.id for farm in case.farms if ("wind", farm.id) not in table.positions]:
        header = table.hourly.block.header_line
        findings.fault(f"has no column for {some(absent, 30)}", table.file, header)
    findings.raise_faults()

    def known(target: tuple[str, str]) -> Floats:
        mw = np.full((len(case.series), table.hourly.values.shape[1]), np.nan)
        mw[day.rows] = table.steps(target)[rows]
        for hour, step in np.argwhere(np.isnan(mw[day.rows]))[:1]:
            line = int(table.hourly.lines[rows[hour], step]) or None
            cause = f"lacks a value in {clock.show(hour)}; a score needs every hour whole"
            findings.fault(cause, table.file, line, target[1])
        return mw

    changed: dict[str, Any] = {name: dict(getattr(case.series, name)) for name in _ACTUALS.values()}
    forecasts, unread = series_columns(case), []
    certain = {("plant_output", plant.id) for plant in case.plants if not plant.uncertain}
    for kind, name in (each for each in table.positions if each[0] not in ("wind", *TRIP_TABLES)):
        if kind not in _ACTUALS:
            unread.append(heading_of(case, (kind, name)))
        elif name in forecasts.get(kind, ()) and (kind, name) not in certain:
            changed[_ACTUALS[kind]][name] = known((kind, name)).mean(axis=1)
        else:
            unread.append(name)
    if unread:
        findings.notes.append(f"{table.file}: not uncertain, so not read: {some(unread)}.")
    if case.farms:
        changed["wind_actual_mw"] = np.dstack([known(("wind", farm.id)) for farm in case.farms])
    findings.notes.append(f"Actuals from {table.file}.")
    trips = Trips.read(table, rows, day, findings)
    return checked(replace(case, series=replace(case.series, **changed)), findings), trips


def learned_from(grid: Case, scored: Case) -> Case:
    """A checked copy of the grid whose history also has the forecasts and actuals of `scored`."""
    if [farm.id for farm in grid.farms] != [farm.id for farm in scored.farms]:
        raise InputError(f"{grid.name} no longer has the farms that the plan was made for")
    if (own := own_history(scored)) is None:
        raise InputError("a history needs clock times, and this plan's hours are only numbered")
    own = replace(own, utc_offset_s=scored.timeline.offset_s)
    own = history_in_steps(scored, own, scored.settings.step_s, grid.settings.step_s)
    return checked(with_history(grid, own), Findings())
