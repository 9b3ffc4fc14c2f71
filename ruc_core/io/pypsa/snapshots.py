"""PyPSA's snapshots and their weightings, as the steps of a case."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ruc_core.arrays import Floats, Ints
from ruc_core.case import (
    HOUR_S,
    STEP_MINUTES,
    LocalClock,
    clocks_may_change,
    limits,
    quoted,
    schema,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import only_column
from ruc_core.io.clock.read import read_clock
from ruc_core.io.clock.rows import Periods
from ruc_core.io.foreign.record import as_hours, whole_steps
from ruc_core.io.foreign.report import Report, check_horizon
from ruc_core.io.pypsa.table import Table, with_place_of_settings
from ruc_core.io.tables.cells import Cell, text_of
from ruc_core.io.tables.times import Times, parse_times

_DATED = re.compile(r"\d[-/:]|\d{5}|\d\.\d+\.")
_WEIGHTINGS = ("objective", "stores", "generators")


@dataclass(frozen=True, eq=False)
class Snapshots:
    """`weights` are what is left of each weighting once it is divided by a snapshot's hours."""

    labels: list[str]
    length_s: Ints
    weights: dict[str, Floats]
    times: NDArray[np.datetime64] | None = None  # of the steps, on the local clock
    utc_offset_s: Floats | None = None  # of the steps, if the snapshots give theirs
    step_s: int = HOUR_S  # the case's. It is the snapshots' own, where a case can have that.

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def hours(self) -> int:
        """How many steps the case has."""
        return math.ceil(self.length_s.sum() / self.step_s)

    @cached_property
    def are_steps(self) -> bool:
        return bool((self.length_s == self.step_s).all())

    @property
    def steps_per_hour(self) -> int:
        return HOUR_S // self.step_s

    @property
    def mean_h(self) -> float:
        return float(self.length_s.mean() / HOUR_S)

    @property
    def total_h(self) -> float:
        return as_hours(self.hours, self.steps_per_hour)

    def duration_h(self, snapshots: int) -> float:
        """Rounded up to whole steps."""
        steps = whole_steps(snapshots * self.mean_h, self.steps_per_hour)
        return as_hours(steps, self.steps_per_hour)

    @cached_property
    def passes_midnight(self) -> bool:
        return self.times is not None and bool(np.ptp(self.times.astype("datetime64[D]")))

    @property
    def horizon_h(self) -> float | None:
        """A day that does not begin at midnight is still planned whole."""
        return self.total_h if self.passes_midnight and self.total_h <= 24 else None

    @cached_property
    def cost_weighting(self) -> tuple[float, Floats | None]:
        """The lowest weighting of costs, and any hour's that is higher. The rest are NaN.

        A snapshot that is weighted 0 has no costs, and so no price to scale.
        """
        hourly, _ = self.hourly(self.weights["objective"])
        counted = hourly[hourly >= schema.LEAST_WEIGHTING]
        lowest = float(counted.min()) if len(counted) else 1.0
        higher = hourly > lowest
        return lowest, np.where(higher, hourly, np.nan) if higher.any() else None

    def hourly(self, values: Floats) -> tuple[Floats, bool]:
        """Each step's mean, and whether any step had more than one value."""
        if self.are_steps:
            return values, False
        if values.min() == values.max():
            return np.broadcast_to(values[0], self.hours), False
        snapshot, first, length_s = self._pieces
        pieces = values[snapshot]
        lowest, highest = np.minimum.reduceat(pieces, first), np.maximum.reduceat(pieces, first)
        mean = np.add.reduceat(pieces * length_s, first) / np.add.reduceat(length_s, first)
        return np.where(lowest == highest, lowest, mean), bool((lowest != highest).any())

    @cached_property
    def _pieces(self) -> tuple[Ints, Ints, Ints]:
        """Time cut at every snapshot and hour: each piece's snapshot, each hour's first piece, and
        each piece's length."""
        ends, hours = np.cumsum(self.length_s), np.arange(self.hours) * self.step_s
        cuts = np.union1d(ends, hours)
        return np.searchsorted(ends, cuts[1:]), np.searchsorted(cuts, hours), np.diff(cuts)


def read_snapshots(table: Table | None, date_order: str, report: Report) -> Snapshots:
    """A weighting is a length of time where the dates agree with it, and otherwise a factor."""
    if table is None or not table.sheet.rows:
        if table is not None:
            report.approximate(f"{table.file} has no snapshots, so the network is one hour")
        return Snapshots(["now"], np.array([HOUR_S]), dict.fromkeys(_WEIGHTINGS, np.ones(1)))
    for name, at in table.columns.items():
        if at != table.index and name not in ("", "snapshot", "weightings", *_WEIGHTINGS):
            report.approximate(f"Unknown, and left out: the column {quoted(name)} of {table.file}")
    weights = {name: _weighting(table, name) for name in _WEIGHTINGS}
    snapshots = Snapshots(table.labels, np.full(len(table.labels), HOUR_S), weights)
    if (periods := _periods(table, date_order, report)) is not None:
        snapshots = _dated(snapshots, periods, report)
    _tell(snapshots, report)
    return snapshots


def _dated(numbered: Snapshots, periods: Periods, report: Report) -> Snapshots:
    """With offsets from UTC, the time between snapshots is known across a change of the clocks."""
    has_offsets = not np.isnan(periods.offset_s).any()
    offset_s = periods.offset_s.astype(np.int64) if has_offsets else 0 * periods.start_s
    seconds, snapshots = periods.start_s - offset_s, numbered
    if (step_s := _short_step_s(seconds, numbered.weights, has_offsets)) is not None:
        weights = {name: _ratio(each, step_s / HOUR_S) for name, each in numbered.weights.items()}
        even_s = np.full(len(seconds), step_s)
        snapshots = replace(numbered, length_s=even_s, weights=weights, step_s=step_s)
    elif not _evenly_apart(seconds, HOUR_S, has_offsets):
        if (length_s := _lengths_s(seconds, numbered.weights)) is None:
            report.note(
                "The snapshots' weightings are not the time between them, so each snapshot is "
                "read as one numbered hour"
            )
            return numbered
        check_horizon(hours := math.ceil(length_s.sum() / HOUR_S), 1, limits.MAX_HOURS)
        weights = {name: _ratio(each, length_s / HOUR_S) for name, each in numbered.weights.items()}
        snapshots = replace(numbered, length_s=length_s, weights=weights)
        hour_s = seconds[0] + HOUR_S * np.arange(hours)
        seconds, offset_s = hour_s, offset_s[np.searchsorted(seconds, hour_s, "right") - 1]
    times = (seconds + offset_s).astype("datetime64[s]").astype("datetime64[m]")
    return replace(
        snapshots, times=times, utc_offset_s=offset_s.astype(float) if has_offsets else None
    )


def _tell(snapshots: Snapshots, report: Report) -> None:
    if not snapshots.are_steps:
        report.note("The snapshots are not hours, and are spread over the hours that they cover")
    if snapshots.length_s.sum() % snapshots.step_s:
        report.approximate("The snapshots end within an hour, which is counted whole")
    if (snapshots.weights["objective"] != 1).any():
        report.note(
            "Running costs are multiplied by the snapshots' weightings, as in PyPSA. Prices at the "
            "buses are for one MWh, without the weighting"
        )
    if snapshots.passes_midnight and not snapshots.horizon_h:
        report.approximate(
            "PyPSA optimises all snapshots together. Here each date is planned on its own, from "
            "the file's initial state, unless --hours asks for more"
        )


def _weighting(table: Table, name: str) -> Floats:
    at = table.columns.get(name, table.columns.get("weightings"))
    values = np.ones(len(table.labels)) if at is None else table.numbers(at, math.nan)
    if (np.nan_to_num(values, nan=1.0) == 1).all():
        return np.ones(len(values))
    for row in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
        cause = "a weighting must be given, finite and not negative"
        raise InputError(Fault(cause, table.file, table.sheet.lines[row], name))
    return values


def _periods(table: Table, date_order: str, report: Report) -> Periods | None:
    """None if the snapshots are not times."""
    at = table.columns.get("snapshot", table.index)
    if not any(_DATED.search(text_of(stamp)) for stamp in table.sheet.column(at)):
        return None

    def parse(cells: Sequence[Cell]) -> Times:
        times = parse_times(cells, date_order)
        faults = [(row, with_place_of_settings(cause)) for row, cause in times.faults]
        return replace(times, faults=faults)

    clock = read_clock(table.sheet, only_column(at), parse, LocalClock.of(""))
    for note in clock.notes:
        report.note(f"In {table.file}, {note.removesuffix('.')}")
    return clock.periods


def _short_step_s(seconds: Ints, weights: dict[str, Floats], are_utc: bool) -> int | None:
    """A step under an hour that a case can have, if the times and a weighting both say so."""
    for step_s in (60 * minutes for minutes in STEP_MINUTES[1:]):
        is_stated = any(np.allclose(each * HOUR_S, step_s, rtol=1e-2) for each in weights.values())
        if is_stated and seconds[0] % step_s == 0 and _evenly_apart(seconds, step_s, are_utc):
            return step_s
    return None


def _evenly_apart(seconds: Ints, step_s: int, are_utc: bool) -> bool:
    """Local times may also have the two changes of the clocks in a year."""
    due, found = seconds[:-1] + step_s, seconds[1:]
    if are_utc:
        return bool((due == found).all())
    jumps = np.flatnonzero(due != found).tolist()
    return len(jumps) <= min(1 + len(seconds) // 2_000, len(seconds) // 4) and all(
        abs(found[at] - due[at]) == HOUR_S and clocks_may_change(int(min(due[at], found[at])))
        for at in jumps
    )


def _lengths_s(seconds: Ints, weights: dict[str, Floats]) -> Ints | None:
    gaps = np.diff(seconds)
    for weight in weights.values():
        stated = weight * HOUR_S
        if min(gaps.min(), stated[-1]) >= 1 and np.allclose(stated[:-1], gaps, rtol=1e-2):
            return np.append(gaps, round(gaps[-1] * stated[-1] / stated[-2]))
    return None


def _ratio(weight: Floats, hours: Floats | float) -> Floats:
    """A third of an hour is written with only so many digits."""
    return np.round(weight / hours, 9)
