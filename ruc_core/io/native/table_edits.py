"""Edit a case through its tables. They are then read again, so a cell is checked as a file's is."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ruc_core.case import Case, Findings, Layout, clean, lay_out, quoted, schema
from ruc_core.errors import InputError
from ruc_core.io.native.edit_notes import column_notes, is_blank, row_name
from ruc_core.io.native.read import read_source
from ruc_core.io.native.rule_edits import pattern_notes, with_new_ids
from ruc_core.io.native.source import Source

_MEASURED = ("", " forecast", " actual")  # what may follow an id in a series' header


@dataclass(frozen=True)
class TableEdit:
    """`row` counts from 0, in the table as the edits before this one have left it.

    To `open` a column of a series is to add it, and its table, if the case does not have it yet.
    """

    action: Literal["type", "add", "remove", "open"]
    table: str
    row: int = 0
    column: str = ""
    text: str = ""  # blank takes the default


def edit_tables(case: Case, edits: Sequence[TableEdit]) -> Case:
    """A checked copy whose notes say what was changed.

    The edits are checked together. Whatever names an element follows it to a new id, and an
    element that is removed takes its own rows and columns of other tables with it. A rule that
    names it is a fault instead, since without that row the rule would mean something else.
    """
    shown = lay_out(case, brief=False)
    # Brief, so that a value which follows from another goes on following it.
    stated = lay_out(case) | {"settings": shown["settings"]}
    tables = EditedTables(stated | {"units": _ramps_apart(stated["units"])}, edits)
    read = read_source(Source.of_layouts(tables.to_read(), Findings()), case.name)
    notes = [*EditedTables(shown, edits).notes(lay_out(read, brief=False))]
    notes += pattern_notes(case, read, tables.new_ids)
    return replace(read, notes=(*case.notes, *notes, *read.notes[len(case.notes) :]))


def empty_table(name: str) -> Layout:
    """One of `schema.TABLES` for a case that does not use it yet."""
    header = tuple(column.name for column in schema.TABLES[name].columns)
    return Layout(header, tuple([] for _ in header))


def match_rows(before: Layout, after: Layout) -> list[int | None]:
    """For each row of `after`, the row of `before` that it was, or None if it is new.

    Reading a table may sort it. Rows that are unchanged are paired first, and the rest in order.
    """
    shared = [header for header in before.header if header in after.header]

    def rows_of(table: Layout) -> Iterator[tuple[Any, ...]]:
        return zip(*(table.columns[_position(table, header)] for header in shared), strict=True)

    alike: dict[tuple[Any, ...], deque[int]] = defaultdict(deque)
    for row, cells in enumerate(rows_of(before)):
        alike[cells].append(row)
    unchanged = [alike[cells].popleft() if alike[cells] else None for cells in rows_of(after)]
    changed = iter(sorted(row for rows in alike.values() for row in rows))
    return [next(changed, None) if row is None else row for row in unchanged]


def is_editable(table: str, column: int) -> bool:
    """All but the notes, a series' clock and the settings' names."""
    return table != "notes" and (column > 0 or (table in schema.TABLES and table != "settings"))


class _Typed(str):
    """A cell that was typed, and so names an element by its new id.

    `names` is the origin of the row that had this id at the time, if the cell refers to one.
    """

    names: int | None = None


class EditedTables:
    """The tables with the edits made and nothing checked. Rows are numbered as in the faults.

    `origins` has, for each table that was touched, where each of its rows was before the edits.
    Added rows count on from the table's last, in the order in which they were added.
    """

    def __init__(self, layouts: Mapping[str, Layout], edits: Sequence[TableEdit]) -> None:
        unused = {edit.table for edit in edits} & schema.TABLES.keys() - layouts.keys()
        self._before = {**layouts, **{name: empty_table(name) for name in sorted(unused)}}
        for edit in (edit for edit in edits if edit.action == "open"):
            self._before[edit.table] = _opened(self._before, edit.table, edit.column)
        self.layouts = dict(self._before)
        self.origins: dict[str, list[int]] = {}
        self._added: dict[str, int] = defaultdict(int)
        self._removed: list[tuple[str, int]] = []
        for edit in (edit for edit in edits if edit.action != "open"):
            self._check(edit)
            if edit.action == "type":
                self._type(edit)
            elif edit.action == "add":
                self._add(edit.table)
            else:
                self._remove(edit.table, edit.row)

    @property
    def new_ids(self) -> dict[str, dict[str, str]]:
        """By the field of `Case`, the new id of each element that was given one."""
        owners = (table for table in schema.OBJECT_TABLES if table.noun)
        return {t.field: self._new_ids(t.name) for t in owners if t.name in self.origins}

    def _new_ids(self, owner: str) -> dict[str, str]:
        ids = zip(self.origins[owner], self.layouts[owner].columns[0], strict=True)
        return {
            self._before[owner].columns[0][origin]: str(cell)
            for origin, cell in ids
            if isinstance(cell, _Typed) and cell and not self._is_added(owner, origin)
        }

    def to_read(self) -> dict[str, Layout]:
        """With new ids carried into the other tables, and typed cells as plain text."""
        tables = with_new_ids(self.layouts, self.new_ids, lambda cell: isinstance(cell, _Typed))
        for owner, origins in self.origins.items():
            ids = dict(zip(origins, self.layouts[owner].columns[0], strict=True))
            new_ids = self._new_ids(owner)
            for name, at in _references(tables, owner):
                moved = [_followed(cell, ids, new_ids) for cell in tables[name].columns[at]]
                tables[name] = _with_column(tables[name], at, moved)
            headers = {old + end: new + end for old, new in new_ids.items() for end in _MEASURED}
            for name, table in tables.items():
                own = _columns_of(name, table, owner, new_ids)
                header = (headers[h] if at in own else h for at, h in enumerate(table.header))
                tables[name] = replace(table, header=tuple(header))
        # With no column but its clock, only the load has a use: it says which hours there are.
        needed = (*schema.TABLES, "load")
        return {
            name: _plain(table)
            for name, table in tables.items()
            if table.header[1:] or name in needed
        }

    def notes(self, read: Mapping[str, Layout]) -> Iterator[str]:
        """`read` has the edited case's tables. A cell that reads as it did before is no change."""
        for name, row in self._removed:
            yield f"Took out {row_name(name, self._before[name], row)}."
        for name, origins in self.origins.items():
            table = self.layouts[name]
            for row, origin in enumerate(origins):
                if self._is_added(name, origin):
                    yield f"Added {row_name(name, table, row)}."
            yield from self._changes(name, read.get(name))

    def _changes(self, name: str, read: Layout | None) -> Iterator[str]:
        before, table, origins = self._before[name], self.layouts[name], self.origins[name]
        rows_read: Mapping[int | None, int] = {row: row for row in range(read.rows if read else 0)}
        if read and is_editable(name, 0):
            rows_read = {row: at for at, row in enumerate(match_rows(table, read))}
        for header, cells in zip(table.header, table.columns, strict=True):
            changes = {}
            for row, cell in enumerate(cells if isinstance(cells, list) else ()):
                if isinstance(cell, _Typed) and not self._is_added(name, origins[row]):
                    old = _cell(before, origins[row], header)
                    known = read is not None and row in rows_read and header in read.header
                    new = _cell(read, rows_read[row], header) if read and known else cell
                    if old != new and not (is_blank(old) and is_blank(new)):
                        changes[origins[row]] = old, cell
            yield from column_notes(name, before, header, changes)

    def _check(self, edit: TableEdit) -> None:
        table, fixed = self.layouts.get(edit.table), schema.TABLES.get(edit.table)
        if table is None or not (edit.action == "add" or 0 <= edit.row < table.rows):
            raise InputError(f"the case has no row {edit.row + 1} of {quoted(edit.table)}")
        if edit.action != "type":
            if not is_editable(edit.table, 0):
                raise InputError(f"rows of {edit.table} cannot be added or removed here")
        elif edit.column not in ([c.name for c in fixed.columns] if fixed else table.header):
            raise InputError(f"{edit.table} has no column {quoted(edit.column)}")
        elif not is_editable(edit.table, _position(table, edit.column)):
            raise InputError(f"{edit.column} of {edit.table} cannot be changed here")

    def _rows(self, name: str) -> list[int]:
        if name not in self.origins:
            self.origins[name] = [*range(self.layouts[name].rows)]
        return self.origins[name]

    def _is_added(self, name: str, origin: int) -> bool:
        return origin >= self._before[name].rows

    def _type(self, edit: TableEdit) -> None:
        self._rows(edit.table)
        table = self.layouts[edit.table]
        if edit.column not in table.header:
            table = Layout((*table.header, edit.column), (*table.columns, [None] * table.rows))
        at = _position(table, edit.column)
        column = table.columns[at]
        cells = column.astype(float).tolist() if isinstance(column, np.ndarray) else [*column]
        cells[edit.row] = typed = _Typed(clean(edit.text))
        typed.names = self._row_named(edit, typed)
        self.layouts[edit.table] = _with_column(table, at, cells)

    def _row_named(self, edit: TableEdit, id: str) -> int | None:
        columns = schema.TABLES[edit.table].columns if edit.table in schema.TABLES else ()
        owner = next((column.refers_to for column in columns if column.name == edit.column), "")
        ids = [*self.layouts[owner].columns[0]] if owner in self.layouts else []
        return self._rows(owner)[ids.index(id)] if id and ids.count(id) == 1 else None

    def _add(self, name: str) -> None:
        self._rows(name).append(self._before[name].rows + self._added[name])
        self._added[name] += 1
        table = self.layouts[name]
        self.layouts[name] = replace(table, columns=tuple([*c, None] for c in table.columns))

    def _remove(self, name: str, row: int) -> None:
        origin = self._rows(name)[row]
        self._drop(name, {row})
        if self._is_added(name, origin):
            return
        self._removed.append((name, origin))
        gone = self._before[name].columns[0][origin]
        for other, at in _references(self.layouts, name):
            if not schema.TABLES[other].noun:  # a unit on a removed bus is a fault instead
                cells = self.layouts[other].columns[at]
                self._drop(other, {row for row, cell in enumerate(cells) if cell == gone})
        for other, table in [*self.layouts.items()]:
            if own := _columns_of(other, table, name, [gone]):
                kept = [at for at in range(len(table.header)) if at not in own]
                header = tuple(table.header[at] for at in kept)
                self.layouts[other] = Layout(header, tuple(table.columns[at] for at in kept))

    def _drop(self, name: str, rows: set[int]) -> None:
        def kept(cells: Iterable[Any]) -> list[Any]:
            return [cell for row, cell in enumerate(cells) if row not in rows]

        self.origins[name], table = kept(self._rows(name)), self.layouts[name]
        self.layouts[name] = replace(table, columns=tuple(map(kept, table.columns)))


def _opened(tables: Mapping[str, Layout], name: str, column: str) -> Layout:
    """The new column changes nothing: it is blank, or 0 in a table that may have no blanks."""
    clock = tables.get("load") or tables["area_load"]
    table = tables.get(name) or Layout(clock.header[:1], clock.columns[:1])
    if column in table.header[1:]:
        return table
    cells = np.full(table.rows, np.nan if schema.SERIES_TABLES[name].field else 0.0)
    return Layout((*table.header, column), (*table.columns, cells))


def _followed(cell: Any, ids: Mapping[int, Any], new_ids: Mapping[str, str]) -> Any:
    """The id that a reference's element has now. `ids` is by origin, and `new_ids` by old id."""
    if not isinstance(cell, _Typed):
        return new_ids.get(cell, cell)
    return cell if cell.names is None else ids.get(cell.names) or cell


def _references(tables: Mapping[str, Layout], owner: str) -> list[tuple[str, int]]:
    """The tables and positions of the columns that hold ids of `owner`."""
    return [
        (name, tables[name].header.index(column.name))
        for name, table in schema.TABLES.items()
        for column in table.columns
        if column.refers_to == owner and name in tables and column.name in tables[name].header
    ]


def _columns_of(name: str, table: Layout, owner: str, ids: Iterable[str]) -> set[int]:
    """The positions of a series' columns that belong to these rows of `owner`."""
    if name not in schema.SERIES_TABLES or schema.SERIES_TABLES[name].per != owner:
        return set()
    endings = _MEASURED[1:] if name.endswith("history") else _MEASURED[:1]
    wanted = {f"{id}{ending}" for id in ids for ending in endings}
    return {at for at, header in enumerate(table.header) if at and header in wanted}


def _position(table: Layout, header: str) -> int:
    """The last column of that name, since a bus may be called `hour`; or where one would go."""
    return max((at for at, h in enumerate(table.header) if h == header), default=len(table.header))


def _cell(table: Layout, row: int, header: str) -> Any:
    return table.columns[_position(table, header)][row] if header in table.header else None


def _with_column(table: Layout, at: int, cells: list[Any]) -> Layout:
    return replace(table, columns=(*table.columns[:at], cells, *table.columns[at + 1 :]))


def _plain(table: Layout) -> Layout:
    """Or the case would hold typed cells, which its next edit would take for its own."""
    columns = (
        [str(c) if isinstance(c, _Typed) else c for c in cells]
        if isinstance(cells, list)
        else cells
        for cells in table.columns
    )
    return replace(table, columns=tuple(columns))


def _ramps_apart(units: Layout) -> Layout:
    """Up and down in columns of their own, as they are shown, so that either can be cleared."""
    columns: dict[str, Any] = dict(zip(units.header, units.columns, strict=True))
    both = columns.pop("ramp_mw_per_h", None)
    for name in ("ramp_up_mw_per_h", "ramp_down_mw_per_h") if both else ():
        pairs = zip(columns.get(name, both), both, strict=True)
        columns[name] = [shared if own is None else own for own, shared in pairs]
    return Layout(tuple(columns), tuple(columns.values()))
