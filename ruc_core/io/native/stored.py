"""The forms that a case is stored in, each able to draft changes to its tables and save them."""

import gzip
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Protocol

from ruc_core.case import Findings, Layout, limits
from ruc_core.errors import Fault, InputError
from ruc_core.files import change_folder, write_atomically
from ruc_core.io.native.source import Source, table_of_file
from ruc_core.io.native.stored_table import Edits, Replacement, new_sheet
from ruc_core.io.native.write_csv import csv_bytes, decimal_mark_of, file_of
from ruc_core.io.tables.bundle import (
    folder_members,
    members_of,
    read_bytes,
    rezipped,
    zip_members,
)
from ruc_core.io.tables.edit_csv import edited_csv

Change = Layout | Edits  # a table that is not there yet, or cells of one that is
Draft = Mapping[str, bytes | None]  # the files that change. None deletes one


class Stored(Protocol):
    path: Path
    case_name: str  # unless its settings give one

    def open(self, draft: Draft = ...) -> Source:
        """The tables as they are, or as a draft would leave them."""

    def draft(
        self, source: Source, changes: Mapping[str, Change], tables: Mapping[str, Layout]
    ) -> Draft:
        """`source` is what `open` gave, and `tables` are those of the whole new case."""

    def save(self, draft: Draft) -> None: ...


class StoredFiles:
    """A folder or a zip of CSV files. Of a folder, only the top level is ours to change."""

    def __init__(self, path: Path, compress: bool) -> None:
        self.path, self._compress = path, compress
        self.case_name = path.resolve().name if path.is_dir() else path.stem
        self._zip = b""

    def open(self, draft: Draft | None = None) -> Source:
        if self.path.is_dir():
            members = folder_members(self.path, deep=False)
        else:
            self._zip = self._zip or read_bytes(self.path, limits.MAX_UPLOAD_BYTES)
            members = zip_members(self._zip, self.path.name)
        changed = draft or {}
        members = {name: member for name, member in members.items() if name not in changed}
        members |= members_of({name: data for name, data in changed.items() if data is not None})
        if not any(map(table_of_file, members)):
            return Source(Findings())
        return _without_twins(Source.of_members(members, self.path.name, Findings()))

    def draft(
        self, source: Source, changes: Mapping[str, Change], tables: Mapping[str, Layout]
    ) -> Draft:
        folder = PurePosixPath(source.files.get("units", "units")).parent
        decimal_mark = decimal_mark_of(tables) or source.dialect.decimal_mark
        draft: dict[str, bytes | None] = {}
        for name, change in changes.items():
            if isinstance(change, Layout):
                file, data = file_of(name, csv_bytes(change, decimal_mark), self._compress)
                draft[str(folder / file)] = data
                continue
            file = source.files[name]
            if isinstance(change, Replacement) and change.is_whole_file:
                if change.table is None:
                    draft[file] = None
                    continue
                data = csv_bytes(change.table, decimal_mark)
            else:
                old, page = source.data(name), source.code_page
                data = edited_csv(old, page, change.sheet, change.cells, decimal_mark)
            draft[file] = gzip.compress(data, mtime=0) if file.lower().endswith(".gz") else data
        return draft

    def save(self, draft: Draft) -> None:
        if draft and self.path.is_dir():
            change_folder(self.path, draft)
        elif draft:
            write_atomically(self.path, rezipped(self._zip, draft))


class StoredWorkbook:
    def __init__(self, path: Path) -> None:
        self.path, self.case_name = path, path.stem
        self._data = b""

    def open(self, draft: Draft | None = None) -> Source:
        self._data = self._data or read_bytes(self.path, limits.MAX_UPLOAD_BYTES)
        data = (draft or {}).get(self.path.name) or self._data
        return _without_twins(Source.of_workbook(data, self.path.name, Findings()))

    def draft(
        self, source: Source, changes: Mapping[str, Change], tables: Mapping[str, Layout]
    ) -> Draft:
        # openpyxl is slow to import.
        from ruc_core.io.native.write_workbook import check_fits
        from ruc_core.io.tables.edit_workbook import WorkbookEditor

        if not changes:
            return {}
        check_fits(tables)
        try:
            book = WorkbookEditor(self._data)
            for name, change in changes.items():
                if isinstance(change, Layout):
                    book.add_sheet(name)
                    change = new_sheet(name, change)
                title, sheet = source.titles.get(name, name), change.sheet
                if isinstance(change, Replacement):
                    for line in set(book.commented_lines(title)) & set(sheet.lines):
                        cause = "has a comment, which would be parted from its row"
                        raise InputError(Fault(cause, sheet.file, line))
                book.edit(title, sheet, change.cells)
            return {self.path.name: book.to_bytes()}
        except InputError:
            raise
        except (LookupError, StopIteration, SyntaxError, TypeError, ValueError) as error:
            cause = f"has a layout that cannot be edited ({error!r:.100}); save it again in Excel"
            raise InputError(Fault(cause, self.path.name)) from None

    def save(self, draft: Draft) -> None:
        if data := draft.get(self.path.name):
            write_atomically(self.path, data)


def _without_twins(source: Source) -> Source:
    """With two files for one table, there is no telling which to change."""
    if source.twins:
        raise InputError(source.twins)
    return source
