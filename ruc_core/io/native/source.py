"""Find the tables of a case in a folder, a zip or a workbook, and say how they are written."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ruc_core.case import (
    Findings,
    Layout,
    Settings,
    did_you_mean,
    limits,
    plain,
    quoted,
    schema,
    slip_for,
    some,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.native.other_names import may_mean
from ruc_core.io.tables.bundle import Member, bundle_members, folder_members, read_bytes
from ruc_core.io.tables.cells import Cell, Numbers, decimal_marks
from ruc_core.io.tables.encoding import decode, guess_code_page, guess_note
from ruc_core.io.tables.sheet import Sheet, check_text_size, csv_sheet
from ruc_core.io.tables.times import Times, parse_times
from ruc_core.io.tables.workbook import Workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
FOR_PEOPLE = ("readme", "read_me", "notice", "license", "licence", "guide")
_BY_LETTERS = {name.replace("_", ""): name for name in schema.TABLE_NAMES}


@dataclass(frozen=True)
class Dialect:
    """What the settings say about how the files are written. Empty means that it is detected."""

    encoding: str = ""
    decimal_mark: str = ""
    date_order: str = ""


class Source:
    """The tables of one case, by their names in the schema."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.dialect = Dialect()
        self.files: dict[str, str] = {}  # what messages call each table
        self.strays: list[str] = []  # the names of files and sheets that are no table of ours
        self.laid_out: Mapping[str, Layout] = {}  # tables that are in memory, not in a file
        self.titles: dict[str, str] = {}  # in a workbook, each table's sheet
        self.twins: list[Fault] = []  # of files or sheets that hold a table a second time
        self._bytes: dict[str, bytes] = {}
        self._sheets: dict[str, Sheet] = {}
        self._book: Workbook | None = None
        self._guess: str | None = None
        self._usual_date_order = ""
        self._settable = False  # only a whole case has settings that can say how it is written
        self._case: Settings | None = None  # of the case that a lone table is for

    @classmethod
    def of_case(cls, path: Path, findings: Findings) -> "Source":
        if path.is_file() and path.suffix.lower() in WORKBOOK_SUFFIXES:
            return cls.of_workbook(read_bytes(path, limits.MAX_UPLOAD_BYTES), path.name, findings)
        members = case_members(path)
        books = [name for name in members if name.lower().endswith(WORKBOOK_SUFFIXES)]
        if len(books) == 1 and not any(map(table_of_file, members)):
            return cls.of_workbook(members[books[0]].read(), books[0], findings)
        return cls.of_members(members, path.name, findings)

    @classmethod
    def of_workbook(cls, data: bytes, file: str, findings: Findings) -> "Source":
        source = cls(findings)
        source._settable = True
        source._add_workbook(data, file)
        return source

    @classmethod
    def of_members(cls, members: Mapping[str, Member], bundle: str, findings: Findings) -> "Source":
        """The files of the folder or zip that messages call `bundle`."""
        source = cls(findings)
        source._settable = True
        source._add_files(members, bundle)
        return source

    @classmethod
    def of_table(
        cls, path: Path, table: str, findings: Findings, names: Iterable[str] = ()
    ) -> "Source":
        """One table in a file of its own, under any name. It may speak of these `names`."""
        is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
        data = read_bytes(path, limits.MAX_UPLOAD_BYTES if is_workbook else None)
        return cls.of_file(data, path.name, table, findings, names)

    @classmethod
    def of_file(
        cls, data: bytes, file: str, table: str, findings: Findings, names: Iterable[str] = ()
    ) -> "Source":
        """The same, for a file that has been read."""
        if not file.lower().endswith(WORKBOOK_SUFFIXES):
            return cls.of_bytes(data, file, table, findings, names)
        source = cls(findings)
        book = source._book = Workbook(data, file)
        findings.notes += book.notes
        titles = [title for title in book.titles if table in (_table_named(title), plain(title))]
        titles = titles or [t for t in book.titles if plain(t) not in (*FOR_PEOPLE, "notes")]
        if len(titles) != 1:
            cause = f"it is unclear which sheet is meant; rename the one to read as {table!r}"
            raise InputError(Fault(cause, file))
        source.files[table], source.titles[table] = book.label(titles[0]), titles[0]
        return source

    @classmethod
    def of_bytes(
        cls, data: bytes, file: str, table: str, findings: Findings, names: Iterable[str] = ()
    ) -> "Source":
        """One table as text, which messages call `file`."""
        source = cls(findings)
        source.files[table], source._bytes[table] = file, data
        source._guess = guess_code_page([data], names)
        source.note_guessed_encoding()
        return source

    @classmethod
    def of_layouts(cls, tables: Mapping[str, Layout], findings: Findings) -> "Source":
        """A case's own tables, in which any cell may have been typed over. Rows count from 1."""
        source = cls(findings)
        source.laid_out, source.files = tables, {name: name for name in tables}
        return source

    @classmethod
    def of_named(
        cls, given: Mapping[str, Any], lay_out: Callable[[str, Any], Layout], findings: Findings
    ) -> "Source":
        """Tables in memory, under names that are matched as those of files are."""
        source = cls(findings)
        source._settable = True
        tables = {}
        for name, held in given.items():
            if table := source._claim(_table_named(_stem(name) or name), name, name):
                tables[table] = Layout((), ())
                with findings.reading(table):
                    tables[table] = lay_out(table, held)
        if not tables:
            raise InputError("the tables hold no case: that needs at least buses, units and load")
        source.laid_out = tables
        source._account_for_strays({name: name for name in source.strays})
        return source

    @property
    def code_page(self) -> str | None:
        """Of the CSV files that are not Unicode."""
        return self.dialect.encoding or self._guess

    def data(self, table: str) -> bytes:
        """A CSV table as it is stored, but for any gzip."""
        return self._bytes[table]

    @property
    def may_mean_thousands(self) -> bool:
        """Whether a setting makes the comma the decimal mark, so that 1.234 needs care."""
        return "comma" in (self.dialect.decimal_mark, self._case and self._case.decimal_mark)

    def text(self, table: str) -> str | None:
        """A CSV table's text; None for a sheet of a workbook."""
        if table not in self._bytes:
            return None
        check_text_size(self._bytes[table], self.files[table], table)
        return decode(self._bytes[table], self.files[table], self.code_page, self._settable)

    def sheet(self, table: str, known_headers: Container[str]) -> Sheet:
        if table not in self._sheets and table in self.laid_out:
            # A user's empty row is passed over, as a file's is. One that an edit added is a fault.
            laid, keep_empty = self.laid_out[table], not self._settable
            self._sheets[table] = _as_sheet(laid, self.files[table], keep_empty)
        elif table not in self._sheets:
            if self._book is not None:
                sheet = self._book.sheet(self.titles[table], known_headers, table)
            else:
                sheet = csv_sheet(self.text(table) or "", self.files[table], known_headers, table)
            self._sheets[table] = sheet
            if not sheet.header:
                self.findings.notes.append(f"{sheet.file} is empty.")
        return self._sheets[table]

    def set_dialect(self, **given: str) -> None:
        self.dialect = replace(self.dialect, **given)
        if not self.laid_out:  # files are decoded again
            self._sheets.clear()

    def follow_case(self, settings: Settings) -> None:
        """For a daily file. Its own numbers still overrule the case's decimal mark."""
        self._case, self.dialect = settings, replace(self.dialect, date_order=settings.date_order)

    def note_guessed_encoding(self) -> None:
        if self._guess and not self.dialect.encoding:
            what = "The text" if self._settable else next(iter(self.files.values()))
            setting = "the setting encoding" * self._settable
            self.findings.guess(guess_note(what, self._bytes.values(), self._guess, setting))

    def times(self, cells: Sequence[Cell]) -> Times:
        settable = self._settable or self._case is not None
        times = parse_times(cells, self.dialect.date_order, self._usual_date_order, settable)
        if not times.faults:
            self._usual_date_order = self._usual_date_order or times.date_order
        return times

    def numbers(self, table: str) -> Numbers:
        """A table's own numbers say what 1,234 means, or else those of tables saved like it."""
        if table in self.laid_out:
            stated = self.dialect.decimal_mark if self._settable else ""
            return Numbers(lambda: {stated} - {""}, settable=self._settable)
        delimiter = self._sheets[table].delimiter

        def marks() -> set[str]:
            if self.dialect.decimal_mark:
                return {self.dialect.decimal_mark}
            own = decimal_marks(self._number_cells([table]))
            if len(own) != 1 and self._case is not None and self._case.decimal_mark:
                return {self._case.decimal_mark}
            if own:
                return own
            alike = [name for name, sheet in self._sheets.items() if sheet.delimiter == delimiter]
            others = decimal_marks(self._number_cells(alike))
            # Between commas, 1.234 is a decimal unless its own file shows otherwise.
            pointed = any("." in str(cell) for cell in self._number_cells([table]))
            return {"point"} if delimiter == "," and pointed else others

        settable = self._settable or self._case is not None
        return Numbers(marks, point_is_usual=delimiter != ";", settable=settable)

    def _number_cells(self, tables: Iterable[str]) -> Iterator[Cell]:
        for table in tables:
            sheet, fixed = self._sheets[table], schema.TABLES.get(table)
            numeric = {c.name for c in fixed.columns if c.is_numeric} if fixed else set()
            if fixed is schema.SETTINGS:
                numeric = {column.name for column in schema.SETTING_ROWS if column.is_numeric}
                rows = (row for row in sheet.rows if numeric & {plain(str(cell)) for cell in row})
                yield from (cell for row in rows for cell in row)
            for index, name in enumerate(map(plain, sheet.header)):
                if name in numeric if fixed else name not in schema.CLOCK_NAMES:
                    yield from set(sheet.column(index))

    def _add_workbook(self, data: bytes, file: str) -> None:
        book = self._book = Workbook(data, file)
        self.findings.notes += book.notes
        for title in book.titles:
            if table := self._claim(_table_named(title), title, book.label(title)):
                self.titles[table] = title
        self._account_for_strays({title: book.label(title) for title in self.strays})

    def _add_files(self, members: Mapping[str, Member], bundle: str) -> None:
        folder, labels = _case_folder(members, bundle), {}
        for name, member in members.items():
            path = PurePosixPath(name)
            table, stem = table_of_file(name), _stem(name) or path.name
            if path.parent != folder:
                table, stem = None, name
            if not table and plain(path.stem) in FOR_PEOPLE:
                continue
            labels[stem] = name
            if self._claim(table, stem, name) and table:
                self._bytes[table] = member.read()
        self._guess = guess_code_page(self._bytes.values())
        self._account_for_strays({stem: labels[stem] for stem in self.strays})

    def _claim(self, table: str | None, name: str, label: str) -> str | None:
        if table is None:
            if plain(name) not in FOR_PEOPLE:
                self.strays.append(name)
        elif table in self.files:
            cause = f"is a second {table} table, beside {self.files[table]}"
            self.findings.fault(cause, label)
            self.twins.append(Fault(cause, label))
        else:
            self.files[table] = label
            return table
        return None

    def _account_for_strays(self, labels: Mapping[str, str]) -> None:
        absent, ignored = [name for name in schema.TABLE_NAMES if name not in self.files], []
        for name, label in labels.items():
            if (meant := slip_for(plain(name), absent, likeness=0.88)) and meant != "notes":
                self.findings.fault(f"is not a table of a case; did you mean {meant!r}?", label)
                self.findings.unread.add(meant)
            else:
                ignored.append(name if self._book else label)
        if ignored:
            self.findings.notes.append(f"Not tables of a case, so not read: {some(ignored, 30)}.")

    def report_missing(self, table: str, why: str = "") -> None:
        if table not in self.findings.unread:
            like = [
                name
                for name in self.strays
                if may_mean(name, [table]) or did_you_mean(plain(name), [table])
            ]
            hint = f"; if it is {quoted(like[0])}, rename that to {table!r}" if like else ""
            file = f"sheet {table}" if self._book else table if self.laid_out else f"{table}.csv"
            self.findings.fault(f"the {table} table is missing{why}{hint}", file)
            self.findings.unread.add(table)


def _as_sheet(table: Layout, file: str, keep_empty: bool) -> Sheet:
    sheet = Sheet(file, [*table.header], 0, [], [])
    for line, values in enumerate(zip(*table.columns, strict=True), start=1):
        cells = [*map(_as_cell, values)]
        if keep_empty or any(cell != "" for cell in cells):
            sheet.rows.append(cells)
            sheet.lines.append(line)
    return sheet


def _as_cell(value: object) -> Cell:
    if isinstance(value, np.generic):
        value = value.item()
    if value != value:  # NaN is a blank
        return ""
    if isinstance(value, bool | float | str):
        return value
    return "" if value is None else float(value) if isinstance(value, int) else str(value)


def case_members(path: Path) -> dict[str, Member]:
    """The files of a zip or a folder. A folder that is itself a case is not searched further."""
    top = folder_members(path, deep=False) if path.is_dir() else {}
    return top if any(map(table_of_file, top)) else bundle_members(path)


def table_of_file(name: str) -> str | None:
    stem = _stem(name)
    # notes.txt is someone's own, and would be overwritten if it counted as a table.
    if stem is None or (plain(stem) == "notes" and ".txt" in name.lower()):
        return None
    return _table_named(stem)


def _stem(name: str) -> str | None:
    path = PurePosixPath(name.strip())
    if path.suffix.lower() == ".gz":
        path = PurePosixPath(path.stem)
    if path.suffix.lower() not in TEXT_SUFFIXES:
        return None
    return _stem(path.stem) or path.stem  # Windows hides suffixes, so people type units.csv.csv


def _table_named(name: str) -> str | None:
    return _BY_LETTERS.get(plain(name).replace("_", ""))


def _case_folder(members: Iterable[str], bundle: str) -> PurePosixPath:
    tables = [PurePosixPath(name) for name in members if table_of_file(name)]
    if not tables:
        cause = "holds no case: that needs at least buses.csv, units.csv and load.csv"
        raise InputError(Fault(cause, bundle))
    cases = sorted({path.parent for path in tables if table_of_file(path.name) == "units"})
    depth = min((len(folder.parts) for folder in cases), default=0)
    outermost = [folder for folder in cases if len(folder.parts) == depth]
    if len(outermost) > 1:
        raise InputError(Fault(f"holds several cases: {some(map(str, outermost))}", bundle))
    return outermost[0] if outermost else Counter(p.parent for p in tables).most_common(1)[0][0]
