"""Save over a case, keeping everything in it that we do not read.

A table that has not changed is not touched. In one that has, only the cells that differ are
written, and new rows go at the end. Where that cannot give the new table, its rows are replaced,
which is refused if the user has cells of their own in them. Nothing is saved until the result has
been read back and found to be the new case.
"""

from collections.abc import Mapping
from dataclasses import replace

from ruc_core.case import (
    Case,
    Findings,
    Layout,
    approximations_in,
    lay_out,
    notes_table,
    schema,
    without_blank_columns,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.native import read_tables
from ruc_core.io.native.read import read_source
from ruc_core.io.native.source import Source
from ruc_core.io.native.stored import Change, Stored
from ruc_core.io.native.stored_table import StoredTable, same_table, setting_edits
from ruc_core.io.native.write_csv import csv_files
from ruc_core.io.tables.bundle import members_of

Tables = Mapping[str, Layout]

_NO_NOTES = Layout(("note",), ((),))


def save_over(stored: Stored, tables: Tables) -> None:
    """Raises InputError, with nothing changed, if something of the user's would be lost."""
    tables = {name: table for name, table in tables.items() if name in schema.TABLE_NAMES}
    try:
        source = stored.open()
        _refuse_what_is_no_case(source, stored)
        stored.save(_checked_draft(stored, source, tables))
    except InputError as error:
        cause = "was left as it is. Mend that, save under another name, or delete it first"
        raise InputError([*error.faults, Fault(cause, str(stored.path))]) from None


def _refuse_what_is_no_case(source: Source, stored: Stored) -> None:
    others = [file for table, file in source.files.items() if table != "notes"]
    if others and "units" not in source.files:
        place = "folder" if stored.path.is_dir() else "file"
        cause = f"is not a case, and its {others[0]} would be lost; choose another {place}"
        raise InputError(Fault(cause, str(stored.path)))


def _checked_draft(stored: Stored, source: Source, tables: Tables) -> Mapping[str, bytes | None]:
    if not source.files:
        return stored.draft(source, tables, tables)
    old = _Old(source, stored.case_name)
    replaced: set[str] = set()
    while True:
        draft = stored.draft(source, old.changes(tables, replaced), tables)
        wrong, faults = _misread(stored.open(draft), stored.case_name, tables)
        if not faults:
            return draft
        if wrong <= replaced:
            raise InputError(faults)
        replaced |= wrong


class _Old:
    """The case that is there. If it has faults, its tables are not known, and all are replaced."""

    def __init__(self, source: Source, name: str) -> None:
        self._source = source
        self._case: Case | None = None
        try:
            self._case = read_source(source, name)
        except InputError:
            if "settings" in source.files and "settings" not in source.findings.unread:
                settings = read_tables.read_settings(source)
                read_tables.refuse_newer_format(settings, source.files["settings"])
        self._tables = {} if self._case is None else lay_out(self._case)

    def changes(self, tables: Tables, replaced: set[str]) -> dict[str, Change]:
        """What to do to each table. Those in `replaced` are written again even if unchanged."""
        source, changes = self._source, dict[str, Change]()
        for name in dict.fromkeys([*tables, *source.files]):
            old, new = self._tables.get(name), tables.get(name)
            if name == "notes":
                if name in source.files and name not in source.findings.places:
                    continue  # it was not read: people keep their own remarks under this name
                old, new = self._stored_notes(new or _NO_NOTES)
            trusted = self._case is not None and name not in replaced
            if trusted and same_table(old, new):
                continue
            if name not in source.files:
                if new is not None:
                    changes[name] = new
            elif name == "settings":
                changes[name] = setting_edits(source, old if trusted else None, tables[name])
            else:
                table = StoredTable(source, name, self._case, old, new)
                changes[name] = (table.amended() if trusted else None) or table.replaced()
        return changes

    def _stored_notes(self, new: Layout) -> tuple[Layout | None, Layout | None]:
        """The old and new notes, less those that reading the files adds each time."""
        place = self._source.findings.places.get("notes")
        notes, stored = self._case.notes if self._case else (), len(place.rows) if place else 0
        wanted = [row for row, note in enumerate(new.columns[0]) if note not in notes[stored:]]
        columns = tuple([column[row] for row in wanted] for column in new.columns)
        old, now = notes_table(notes[:stored]), without_blank_columns(replace(new, columns=columns))
        return old if old.rows else None, now if wanted else None


def _misread(source: Source, name: str, tables: Tables) -> tuple[set[str], list[Fault]]:
    """The tables that do not read back as they should, and why."""
    try:
        case = read_source(source, name)
    except InputError as error:
        files = {fault.file for fault in error.faults}
        wrong = {table for table, file in source.files.items() if file in files}
        faults = [replace(each, cause=f"once saved, {each.cause}") for each in error.faults]
        return wrong or set(source.files), faults
    if wrong := _differing(lay_out(case), tables):
        # Reading may itself tidy a case, as by dropping a column of blanks.
        fresh = Source.of_members(members_of(csv_files(tables)), name, Findings())
        wrong = _differing(lay_out(case), lay_out(read_source(fresh, name)))
    cause = "would not read back as the table that is being saved"
    faults = [Fault(cause, source.files.get(table, table)) for table in sorted(wrong)]
    wanted = approximations_in(list(tables.get("notes", _NO_NOTES).columns[0]))
    if not set(wanted) <= set(case.approximations):
        cause = "is your own, and the case needs a table of that name for its approximations"
        faults.append(Fault(cause, source.files.get("notes", "notes")))
    return wrong, faults


def _differing(found: Tables, wanted: Tables) -> set[str]:
    names = set(schema.TABLE_NAMES) - {"notes"}
    return {name for name in names if not same_table(found.get(name), wanted.get(name))}
