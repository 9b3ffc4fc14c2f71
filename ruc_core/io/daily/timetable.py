"""Read a forecast, or the actuals: a table with a column for any series of a case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    HOUR_S,
    SET_THE_ZONE,
    Case,
    Findings,
    Ids,
    LocalClock,
    SourceKind,
    Timeline,
    UncertainSource,
    forecast_tables,
    mean_of_parts,
    quoted,
    schema,
    series_ids,
    show_offset,
    some,
    step_noun,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.daily.download import read_download
from ruc_core.io.daily.given import is_bundle, source_of
from ruc_core.io.daily.headings import Headings, Target
from ruc_core.io.native.block import Block, read_block
from ruc_core.io.native.hourly import Hourly, by_hour
from ruc_core.io.native.read_measured import within_capacity
from ruc_core.io.published.columns import MISSING_NUMBERS
from ruc_core.io.published.words import ACTUAL, FORECAST

_NAMES = {FORECAST: "forecast", ACTUAL: "actuals"}


@dataclass(frozen=True, eq=False)
class Timetable:
    """`positions` says which column of `hourly.values` each series is."""

    hourly: Hourly
    positions: Mapping[Target, int]

    @property
    def file(self) -> str:
        return self.hourly.block.file

    @property
    def hours(self) -> Timeline:
        """Hours that are numbered from 0 are numbered from 1 here."""
        return self.hourly.hours.from_one()

    def tables(self, rows: slice) -> dict[str, dict[str, Floats]]:
        """The hourly means in these rows, by table and column."""
        means, tables = mean_of_parts(self.hourly.values[rows]), dict[str, dict[str, Floats]]()
        for (table, name), at in self.positions.items():
            tables.setdefault(table, {})[name] = means[:, at].copy()
        return tables

    def steps(self, target: Target) -> Floats:
        """[hour, step]"""
        return self.hourly.values[..., self.positions[target]]


def read_forecast(given: object, case: Case, clock: LocalClock, findings: Findings) -> Timetable:
    """Its times are put on that `clock`."""
    block, positions = _read(given, FORECAST, case, clock, forecast_tables(), findings)
    is_real = ~block.clock.periods.skipped if block.clock.dated else True
    for (table, _), at in positions.items():
        blank = np.isnan(block.values[:, at]) & is_real & (not schema.SERIES_TABLES[table].field)
        for line in dict.fromkeys(block.lines[blank].tolist()):
            cause = "is blank, and needs a value in every hour"
            findings.fault(cause, block.file, line, block.names[at])
    findings.raise_faults()
    hourly = by_hour(block, measured=False, held=(held := _has_longer_rows(block)))
    hours, lines = hourly.hours, hourly.lines
    hourly.check_whole_hours()
    if not hours.dated and len(gaps := np.flatnonzero(np.diff(hours.labels) != 1)):
        cause = f"{hours.noun} {hours.labels[gaps[0]] + 1} is missing"
        raise hourly.fault(cause, int(lines[gaps[0] + 1, 0]))
    if lines.shape[1] > 1:
        findings.notes.append(
            f"{block.file}: the rows within each {step_noun(clock.step_s)} were averaged."
        )
    if held:
        findings.notes.append(f"{block.file}: a row of several hours holds for each of them.")
    return Timetable(hourly, positions)


def _has_longer_rows(block: Block) -> bool:
    """Whether rows say that they last several hours, or enough are evenly that far apart."""
    if not block.clock.dated:
        return False
    periods = block.clock.periods
    elapsed_s = np.sort(periods.start_s - np.nan_to_num(periods.offset_s))
    is_even = len(elapsed_s) > 2 and not np.ptp(np.diff(elapsed_s))
    return bool(((periods.length_s if is_even else block.clock.length_s) > HOUR_S).any())


def read_actuals(given: object, case: Case, findings: Findings) -> Timetable:
    """Laid out as a forecast is, but it may have gaps, and any step."""
    clock = LocalClock.of(case.settings.time_zone, case.timeline, step_s=case.settings.step_s)
    block, positions = _read(given, ACTUAL, case, clock, forecast_tables(), findings)
    block.values[np.isin(block.values, MISSING_NUMBERS)] = np.nan
    solar = [plant for plant in case.plants if plant.uncertain]
    for table, kind, metered in (
        ("wind", SourceKind.WIND, case.farms),
        ("plant_output", SourceKind.SOLAR, solar),
    ):
        for item in metered:
            if (at := positions.get((table, item.id))) is not None:
                source = UncertainSource(kind, item.id, (), item.capacity_mw)
                block.values[:, at] = within_capacity(block, at, source, findings)
    findings.raise_faults()
    return Timetable(by_hour(block, measured=True), positions)


def is_timetable(path: Path) -> bool:
    """Whether a file is one table of hours and MW, as a forecast is."""
    try:
        source = source_of(path, "forecast", Findings())
        block = read_block(source, "forecast", Ids(()), LocalClock(), blanks=True)
    except InputError:
        return False
    return bool(block and block.names)


def _read(
    given: object,
    role: str,
    case: Case,
    clock: LocalClock,
    tables: Sequence[str],
    findings: Findings,
) -> tuple[Block, dict[Target, int]]:
    """In our own layout, or else as a publisher lays it out."""
    headings, own = Headings(case, tables), Findings()
    names = [name for table in tables for name in series_ids(case, table)]
    try:
        if is_bundle(given):
            raise InputError(Fault(f"holds no {_NAMES[role]} for the case's series", str(given)))
        source = source_of(given, _NAMES[role], own, names, case.settings)
        block = read_block(source, _NAMES[role], headings.known, clock, blanks=True)
        if block is None or not block.names:
            cause = "needs rows of hour or time, then MW for any farm, plant, area or bus"
            raise InputError(Fault(cause, source.files[_NAMES[role]]))
        positions = _positions(block, role, headings, own)
        if block.clock.dated:
            by_hour(block, measured=True)  # several rows for a time are a download's layout
        findings.notes += own.notes
    except InputError:
        found = read_download(given, _NAMES[role], role, case, clock, headings, findings)
        if found is None:
            raise
        block, positions = found
    _refuse_part_in_utc(block)
    findings.notes += _moved_notes(block)
    return block, positions


def _positions(
    block: Block, role: str, headings: Headings, findings: Findings
) -> dict[Target, int]:
    positions: dict[Target, int] = {}
    other = ACTUAL if role == FORECAST else FORECAST
    unread = [name for name in block.names if headings.kind_of(name) == other]
    if unread:
        findings.notes.append(f"{block.file}: the {other} columns were not read: {some(unread)}.")
    if len(unread) == len(block.names):
        raise InputError(Fault(f"has only {other} columns", block.file, block.header_line))
    for at, heading in enumerate(block.names):
        if heading in unread:
            continue
        try:
            if positions.setdefault(target := headings.target(heading), at) != at:
                raise ValueError(f"is the same series as {quoted(block.names[positions[target]])}")
        except ValueError as error:
            findings.fault(str(error), block.file, block.header_line, heading[:60])
    findings.raise_faults()
    return positions


def _refuse_part_in_utc(block: Block) -> None:
    clock = block.clock
    if clock.local.zone is None and not clock.are_instants and (clock.offset_s == 0).any():
        line = int(block.lines[np.isnan(clock.offset_s).argmax()])
        cause = f"has no offset, and other rows are in UTC. {SET_THE_ZONE}"
        raise InputError(Fault(cause, block.file, line, clock.name))


def _moved_notes(block: Block) -> list[str]:
    """With no zone, the offset of the nearest known hour is a guess at the local clock."""
    clock = block.clock
    if not (clock.dated and clock.are_instants) or clock.at_end:
        return []
    periods = clock.periods
    if np.array_equal(periods.start_s, clock.stamps):
        return []
    if clock.local.zone is not None:
        return [f"{block.file}: its times were put on the clock of {clock.local.zone}."]
    offset = show_offset(periods.offset_s[0])
    return [f"{block.file}: its times are shown at UTC{offset}. {SET_THE_ZONE}, to be sure."]
