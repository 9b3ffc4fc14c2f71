"""The files of a PyPSA export: a table for each kind of component, and one for each series."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import TypeVar

from ruc_core.case import Ids, limits, plain
from ruc_core.errors import Fault, InputError
from ruc_core.io.foreign.report import Refusal, Report, check_count, check_horizon
from ruc_core.io.native.source import Dialect
from ruc_core.io.pypsa.attributes import DEFAULTS, HARMLESS_FILES, is_harmless, is_unused_series
from ruc_core.io.pypsa.component import Component, Context
from ruc_core.io.pypsa.snapshots import read_snapshots
from ruc_core.io.pypsa.table import Table
from ruc_core.io.tables.bundle import Member
from ruc_core.io.tables.cells import text_of
from ruc_core.io.tables.encoding import check_code_page
from ruc_core.text import listing

Item = TypeVar("Item")

# Our table whose limit holds for each kind of component.
_LIMITED_AS = {"generators": "units", "storage_units": "storage", "stores": "storage"}
_LIMITED_AS |= {"loads": "buses", "transformers": "lines"}
_CHOICES = {"date_order": ("dmy", "mdy"), "decimal_mark": ("point", "comma")}
# Of network.csv: labels, results, and how the last optimisation was called.
_OF_THE_NETWORK = {"name", "pypsa_version", "srid", "now", "objective", "objective_constant"}
_OF_THE_NETWORK |= {"multi_invest", "linearized_uc", "committable_big_m"}


def network_folders(names: Iterable[str]) -> list[PurePosixPath]:
    """The folders among these files that hold a PyPSA network."""
    paths = {PurePosixPath(name.lower()): PurePosixPath(name) for name in names}
    return sorted(
        paths[path].parent
        for path in paths
        if path.name == "buses.csv"
        and sum(path.with_name(f"{x}.csv") in paths for x in ("generators", "loads", "network")) > 1
    )


def read_each(rows: Iterable[Component], read: Callable[[Component], Sequence[Item]]) -> list[Item]:
    """What `read` makes of the components. Of those that it keeps, the unread is reported."""
    items: list[Item] = []
    for row in rows:
        with row.reading():
            if made := read(row):
                items += made
                row.note_unread()
    return items


class Folder:
    def __init__(self, members: Mapping[str, Member], report: Report) -> None:
        if len(found := network_folders(members)) > 1:
            raise Refusal(f"holds several cases, {listing([*map(str, found)])}; give one")
        self._members, self._others = dict[str, Member](), list[str]()
        for name, member in members.items():
            if (path := PurePosixPath(name)).parent == found[0] and path.suffix.lower() == ".csv":
                self._members[path.stem.lower()] = member
            elif path.stem not in HARMLESS_FILES:
                self._others.append(name)
        self._report, self._dialect = report, Dialect()
        self._dialect = self._settings()
        if (periods := self.table("investment_periods")) and periods.sheet.rows:
            raise InputError(Fault("investment periods are not read", periods.file))
        facts = self._network()
        self.name = facts.get("name", "").removesuffix("Unnamed Network")
        self._has_snapshots_file = "snapshots" in self._members
        self.snapshots = read_snapshots(self.table("snapshots"), self._dialect.date_order, report)
        solved = facts.get("objective", "").lower() not in ("", "nan")
        solved |= "buses-marginal_price" in self._members
        is_old = facts.get("pypsa_version", "").startswith("0.")
        self._context = Context(self.snapshots, report, solved, is_old)

    def table(self, name: str, names: Iterable[str] = ()) -> Table | None:
        """Each is given out once, so that those left over are known."""
        member = self._members.pop(name, None)
        return None if member is None else Table(member, self._report, self._dialect, names)

    def _settings(self) -> Dialect:
        """Our own file, which settles how the others are written."""
        if (table := self.table("settings")) is None:
            return Dialect()
        given = {}
        for row, line in enumerate(table.sheet.lines):
            name, value = plain(table.cell(row, "setting")), table.cell(row, "value").lower()
            try:
                if name in _CHOICES and value not in _CHOICES[name]:
                    raise ValueError(f"{name} must be {' or '.join(_CHOICES[name])}")
                if name in (*_CHOICES, "encoding"):
                    given[name] = check_code_page(value) if name == "encoding" else value
                else:
                    self._report.approximate(f"Not read from {table.file}", name or f"row {line}")
            except ValueError as error:
                raise InputError(Fault(str(error), table.file, line, "value")) from None
        return Dialect(**given)

    def _network(self) -> dict[str, str]:
        if (table := self.table("network")) is None or not table.sheet.rows:
            return {}
        facts = {name: table.cell(0, name) for name in table.columns if name}
        if unknown := [name for name in facts if name not in _OF_THE_NETWORK]:
            self._report.note(f"Taken for labels, and left out of {table.file}", *unknown)
        return facts

    def components(self, kind: str) -> list[Component]:
        """The active ones."""
        if (table := self.table(kind)) is None:
            return []
        check_count(len(table.sheet.rows), _LIMITED_AS.get(kind, kind))
        most = limits.MAX_NUMBERED_HOURS if self.snapshots.times is None else limits.MAX_HOURS
        steps = max(self.snapshots.hours, len(self.snapshots))
        check_horizon(math.ceil(self.snapshots.total_h), 1, most)
        check_horizon(steps, len(table.sheet.rows) * (kind in ("generators", "loads")), steps)
        rows, active = dict[str, Component](), []
        for index, name in enumerate(table.labels):
            row = Component(name, kind, table, index, self._context)
            with row.reading():
                if rows.setdefault(name, row) is not row:
                    raise Refusal("this name is used twice", "name")
                if "active" not in DEFAULTS[kind] or row.flag("active"):
                    active.append(row)
                else:
                    row.note("Inactive components are left out")
        self._add_series(kind, rows)
        return active

    def _add_series(self, kind: str, rows: dict[str, Component]) -> None:
        for file in [file for file in self._members if file.startswith(f"{kind}-")]:
            field = plain(file.removeprefix(f"{kind}-"))
            if is_unused_series(kind, field):
                del self._members[file]
            elif table := self.table(file, rows):
                order = None if field.endswith("_pw") else self._order(table)
                for name, at in self._columns(table, kind, Ids(rows)):
                    if order is not None:
                        rows[name].own_series[field] = table.numbers(at, math.nan)[order]
                    elif table.sheet.rows:  # a second header says what each column holds
                        curve = rows[name].curves.setdefault(field, {})
                        holds = text_of(table.sheet.column(at)[0])
                        curve[holds] = table.numbers(at, math.nan, first_row=1)

    def _columns(self, table: Table, kind: str, known: Ids) -> Iterator[tuple[str, int]]:
        for index, header in enumerate(table.sheet.header):
            if header and (name := known.find(header)):
                yield name, index
            elif index != table.index and (header or any(table.sheet.column(index))):
                cause = f"there is no such name in {kind}.csv{known.hint(header)}"
                self._report.fault(
                    cause, table.file, table.sheet.header_line, header or str(index + 1)
                )

    def _order(self, table: Table) -> list[int]:
        """The row of each snapshot: by its label where the two files share them, else in turn."""
        rows, labels = {label: row for row, label in enumerate(table.labels)}, self.snapshots.labels
        distinct = len(rows) == len(table.labels) and len(set(labels)) == len(labels)
        if distinct and rows.keys() >= set(labels):
            return [rows[label] for label in labels]
        if len(table.sheet.rows) > 1 and not self._has_snapshots_file:
            cause = (
                f"this file is missing, and {table.file} has {len(table.sheet.rows):,} rows. Add "
                "it, with the heading snapshot and then a time or a number for each row"
            )
            raise InputError(Fault(cause, "snapshots.csv"))
        if len(table.sheet.rows) != len(labels):
            cause = f"has {len(table.sheet.rows):,} rows for {len(labels):,} snapshots"
            raise InputError(Fault(cause, table.file))
        return list(range(len(labels)))

    def note_unread(self) -> None:
        for name, member in self._members.items():
            kind, _, field = name.partition("-")
            if kind not in HARMLESS_FILES and not (field and is_harmless(field)):
                self._report.approximate("Unknown files are not read", member.name)
        if self._others:
            self._report.note("Files that are no table of the network are not read", *self._others)
