"""The files of a PyPSA export: a table for each kind of component, and one for each series."""

import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePosixPath
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ruc_core._arrays import Floats
from ruc_core._case import limits
from ruc_core._case.cells import text_of
from ruc_core._case.files import Member
from ruc_core._case.times import HOUR_S, parse_times
from ruc_core._errors import Fault, InputError
from ruc_core._import.pypsa_component import Component, Table, is_passed_over
from ruc_core._import.report import Report, check_count, check_horizon

Item = TypeVar("Item")

# Our table whose limit holds for each kind of component.
_LIMITED_AS = {"generators": "units", "storage_units": "storage", "stores": "storage"}
_LIMITED_AS |= {"loads": "buses", "transformers": "lines"}
_WITH_SERIES = ("generators", "loads", "lines", "transformers", "links", "storage_units", "stores")
_LABELS = ("carriers", "shapes", "sub_networks", "transformer_types")
_WEIGHTINGS = ("objective", "generators", "stores", "weightings")


def network_folders(names: Iterable[str]) -> list[PurePosixPath]:
    """The folders among these files that hold a PyPSA network."""
    paths = {PurePosixPath(name.lower()): PurePosixPath(name) for name in names}
    return sorted(
        paths[path].parent
        for path in paths
        if path.name == "generators.csv"
        and path.with_name("buses.csv") in paths
        and any(path.with_name(other) in paths for other in ("loads.csv", "network.csv"))
    )


class Folder:
    def __init__(self, members: Mapping[str, Member], at: PurePosixPath, report: Report) -> None:
        paths = {PurePosixPath(name): member for name, member in members.items()}
        self._members = {
            path.stem.lower(): member
            for path, member in paths.items()
            if path.parent == at and path.suffix.lower() == ".csv"
        }
        self._report = report
        for name in ("investment_periods", "generators-marginal_cost-pw"):
            if (table := self._take(name)) and table.sheet.rows:
                cause = "investment periods and PyPSA's piecewise costs are not read"
                report.fault(cause, table.file)
        network = self._take("network")
        self.network_name = network.cell(0, "name") if network and network.sheet.rows else ""
        self._labels, self.times = self._snapshots()
        self.hours = len(self._labels)

    def _take(self, name: str) -> Table | None:
        member = self._members.pop(name, None)
        return None if member is None else Table(member)

    def _snapshots(self) -> tuple[list[str], NDArray[np.datetime64] | None]:
        table = self._take("snapshots")
        if table is None or not table.sheet.rows:
            return ["now"], None
        for column in _WEIGHTINGS:
            if column in table.columns and np.any(table.numbers(table.columns[column], 1.0) != 1):
                self._report.note("Snapshot weightings are left out: each counts as one hour")
        stamps = table.sheet.column(table.columns.get("snapshot", 0))
        labels = [text_of(cell) for cell in table.sheet.column(0)]
        if not any(mark in text_of(stamps[0]) for mark in "-/:."):
            return labels, None
        times = parse_times(stamps)
        apart = np.flatnonzero(np.diff(times.seconds) != HOUR_S) + 1
        wrong = times.faults or [(int(at), "snapshots must be one hour apart") for at in apart]
        if wrong:
            raise InputError(Fault(wrong[0][1], table.file, table.sheet.lines[wrong[0][0]]))
        moments = times.seconds.astype("datetime64[s]").astype("datetime64[m]")
        if len(np.unique(moments.astype("datetime64[D]"))) > 1:
            self._report.note("Each date is planned on its own, from the file's initial state")
        return labels, moments

    def read(self, kind: str, read: Callable[[Component], Item | None]) -> list[Item]:
        """What `read` makes of each active component. What it does not ask for is noted."""
        if (table := self._take(kind)) is None:
            return []
        check_count(len(table.sheet.rows), _LIMITED_AS.get(kind, kind))
        most = limits.MAX_NUMBERED_HOURS if self.times is None else limits.MAX_HOURS
        check_horizon(self.hours, len(table.sheet.rows) * (kind in ("generators", "loads")), most)
        names = [text_of(cell) for cell in table.sheet.column(0)]
        series, items = self._series(kind, names), []
        for index, name in enumerate(names):
            with self._report.element(name, table.file, table.sheet.lines[index]):
                row = Component(name, kind, table, index, series[name], self.hours, self._report)
                if not row.flag("active", True):
                    row.left_out("Inactive components are left out")
                elif (item := read(row)) is not None:
                    items.append(item)
                    row.note_unread()
        return items

    def _series(self, kind: str, names: list[str]) -> dict[str, dict[str, Floats]]:
        series: dict[str, dict[str, Floats]] = {name: {} for name in names}
        for file in [file for file in self._members if file.startswith(f"{kind}-")]:
            field, member = file.removeprefix(f"{kind}-"), self._members.pop(file)
            if kind not in _WITH_SERIES or is_passed_over(field.removesuffix("-pw")):
                continue
            if field.endswith("-pw"):
                self._report.note("Piecewise curves are left out", member.name)
                continue
            table = Table(member)
            order = self._order(table)
            for index, name in enumerate(table.sheet.header[1:], 1):
                if name in series:
                    series[name][field] = table.numbers(index, math.nan)[order]
                elif name:
                    cause = f"there is no such name in {kind}.csv"
                    self._report.fault(cause, table.file, table.sheet.header_line, name)
        return series

    def _order(self, table: Table) -> list[int]:
        """The row of each snapshot: by its label where the two files share them, else in turn."""
        rows = {text_of(cell): row for row, cell in enumerate(table.sheet.column(0))}
        if rows.keys() >= set(self._labels) and len(rows) == len(table.sheet.rows):
            return [rows[label] for label in self._labels]
        if len(table.sheet.rows) != self.hours:
            cause = f"has {len(table.sheet.rows):,} rows for {self.hours:,} snapshots"
            raise InputError(Fault(cause, table.file))
        return list(range(self.hours))

    def note_unread(self) -> None:
        for name, member in self._members.items():
            if name in _LABELS:
                continue
            if name in ("global_constraints", "shunt_impedances", "processes"):
                names = map(text_of, Table(member).sheet.column(0))
                self._report.note(f"{name}.csv is not modelled, and is left out", *names)
            else:
                self._report.note("Files that are not read", member.name)
