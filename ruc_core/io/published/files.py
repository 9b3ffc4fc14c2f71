"""The tables in downloaded files, folders, zips and workbooks, without titles or footers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ruc_core.case import limits, plain, some
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import CLOCK_WORDS
from ruc_core.io.native.source import FOR_PEOPLE, TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ruc_core.io.published.words import meaning_of
from ruc_core.io.tables.bundle import bundle_members, read_bytes
from ruc_core.io.tables.cells import Cell, text_of
from ruc_core.io.tables.encoding import decode, guess_code_page, guess_note
from ruc_core.io.tables.formulas import Uncalculated
from ruc_core.io.tables.headings import says, words_of
from ruc_core.io.tables.sheet import Sheet, check_text_size, csv_sheet
from ruc_core.io.tables.workbook import Workbook

_TABLES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".gz")
_OWN_SHEET = "wind_history"


class _Headings:
    """Publishers' headings are too many to list, so the header is known by its words."""

    def __contains__(self, name: object) -> bool:
        meaning = meaning_of(str(name))
        return bool(meaning.kinds or meaning.roles or meaning.unit) or says(
            words_of(str(name)), CLOCK_WORDS
        )


def files_in(paths: Sequence[Path], notes: list[str]) -> dict[str, bytes]:
    """The bytes of each table, by what messages call its file."""
    files: dict[str, bytes] = {}
    for path in paths:
        for name, data in _files_of(path, notes):
            files[f"{path.parent.name}/{name}" if name in files else name] = data
            if sum(map(len, files.values())) > limits.MAX_UNPACKED_BYTES:
                raise InputError(Fault(limits.too_large(limits.MAX_UNPACKED_BYTES), path.name))
    return files


def _files_of(path: Path, notes: list[str]) -> Iterator[tuple[str, bytes]]:
    suffix = path.suffix.lower()
    if not path.is_dir() and suffix != ".zip":
        most = limits.MAX_UPLOAD_BYTES if suffix in WORKBOOK_SUFFIXES else None
        yield path.name, read_bytes(path, most)
        return
    members = bundle_members(path)
    names = [name for name in members if plain(PurePosixPath(name).stem) not in FOR_PEOPLE]
    tables = [name for name in names if name.lower().endswith(_TABLES)]
    if not tables:
        cause = "holds no CSV file or workbook" + "; unpack the zips in it" * any(
            name.lower().endswith(".zip") for name in names
        )
        raise InputError(Fault(cause, path.name))
    if others := [name for name in names if name not in tables]:
        notes.append(f"Not CSV files or workbooks, so not read: {some(others)}.")
    yield from ((name, members[name].read()) for name in tables)


def sheets_in(
    name: str, data: bytes, encoding: str, notes: list[str], names: Iterable[str] = ()
) -> list[Sheet]:
    if name.lower().endswith(WORKBOOK_SUFFIXES):
        book = Workbook(data, name)
        notes += book.notes
        titles = [title for title in book.titles if plain(title) == _OWN_SHEET]
        titles = titles or [t for t in book.titles if plain(t) not in (*FOR_PEOPLE, "notes")]
        sheets = [book.sheet(title, _Headings(), "") for title in titles]
    else:
        check_text_size(data, name, "")
        if guess := None if encoding else guess_code_page([data], names):
            notes.append(guess_note(name, [data], guess, "the history setting encoding"))
        sheets = [csv_sheet(decode(data, name, encoding or guess, False), name, _Headings())]
    return [*map(_trimmed, sheets)]


def _trimmed(sheet: Sheet) -> Sheet:
    """A second line of headings or units joins the first. Prose at the foot is dropped."""
    header, first, last = sheet.header, 0, len(sheet.rows)
    units = [text_of(cell).strip("-") for row in sheet.rows[:1] for cell in row]
    if len(sheet.rows) > 1 and _is_prose(units):
        pairs = zip(header, [*units, *[""] * len(header)], strict=False)
        header, first = [" ".join(pair).strip() for pair in pairs], 1
    while last > first and len(header) > 1 and _is_prose(sheet.rows[last - 1]):
        last -= 1
    return replace(sheet, header=header, rows=sheet.rows[first:last], lines=sheet.lines[first:last])


def _is_prose(row: Sequence[Cell]) -> bool:
    if isinstance(row[0], Uncalculated):
        return False
    sums = plain(text_of(row[0])) in ("total", "sum", "summe", "gesamt", "average", "mean")
    return sums or not any(re.search(r"^[-+]?\d|\d:\d\d", text_of(cell)) for cell in row)
