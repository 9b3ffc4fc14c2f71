"""A table as it was saved: a header somewhere near the top, then rows of cells."""

import csv
import itertools
import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import AnyStr, cast

from ruc_core.case import BLANKS, limits, plain, schema
from ruc_core.errors import Fault, InputError
from ruc_core.io.tables.cells import Cell, text_of

Row = tuple[int, list[Cell]]  # its number in the user's editor, and its cells

_TITLE_ROWS = 40
_LONGEST_ROW = 2_000_000
_MOST_SHARED = 200_000
_DELIMITERS = ",;\t|"
_END = "\0"
# A spreadsheet would run text that starts so as a formula; a leading apostrophe prevents it.
FORMULA_START = re.compile(r"'*[=+\-@]")


@dataclass(frozen=True)
class Sheet:
    """`lines` numbers each row as the user's editor does. A workbook's `delimiter` is empty."""

    file: str
    header: list[str]
    header_line: int
    rows: list[list[Cell]]
    lines: list[int]
    delimiter: str = ""

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]


def csv_sheet(text: str, file: str, known_headers: Container[str], table: str = "") -> Sheet:
    """`known_headers`, in `plain` spelling, tell the header from titles, and its delimiter."""
    check_text_size(text, file, table)
    score = _scorer(known_headers)
    delimiter = max(_DELIMITERS, key=lambda mark: _fit(text, mark, score))
    sheet = find_table(_csv_rows(text, delimiter, file), file, known_headers, table, delimiter)
    _check_row_lengths(sheet, ends_cleanly=text.endswith("\n"))
    return sheet


def check_text_size(text: AnyStr, file: str, table: str) -> None:
    """Bytes may be checked too, which saves decoding a file that is far too large."""
    marks = [mark if isinstance(text, str) else mark.encode() for mark in "\n\r" + _DELIMITERS]
    line_ends, delimiters = cast(list[AnyStr], marks[:2]), cast(list[AnyStr], marks[2:])
    most_cells = limits.max_cells(table)
    lines = max(map(text.count, line_ends)) if len(text) > limits.MAX_ROWS else 0
    if lines > limits.MAX_ROWS:
        raise InputError(Fault(limits.too_many("rows", limits.max_rows(table)), file))
    if len(text) > most_cells:
        limits.check(lines + max(map(text.count, delimiters)), most_cells, "cells", file)
    for start in range(0, len(text) - _LONGEST_ROW, _LONGEST_ROW // 2):
        # No row within the limits is this long, and splitting one would take gigabytes.
        if all(text.find(end, start, start + _LONGEST_ROW) < 0 for end in line_ends):
            raise InputError(Fault("has a row of more than 2 MB, which is the limit", file))


def find_table(
    rows: Iterable[Row],
    file: str,
    known_headers: Container[str],
    table: str = "",
    delimiter: str = "",
) -> Sheet:
    """Skip titles, empty rows and comments. The header is the early row with most known names."""
    filled = (row for row in rows if any(cell != "" for cell in row[1]))
    top = list(itertools.islice(filled, _TITLE_ROWS))
    if not top:
        return Sheet(file, [], 1, [], [], delimiter)
    at = _header_index([cells for _, cells in top], known_headers, table in schema.SERIES_TABLES)
    header_line, header = top[at]
    limits.check(len(header), limits.MAX_COLUMNS, "columns", file)
    sheet = Sheet(file, [text_of(cell) for cell in header], header_line, [], [], delimiter)
    most_rows = min(limits.max_rows(table), limits.max_cells(table) // len(header))
    for line, cells in itertools.chain(top[at + 1 :], filled):
        if delimiter and len(header) > 1 and len(cells) == 1 and str(cells[0]).startswith("#"):
            continue
        limits.check(len(sheet.rows) + 1, most_rows, "rows", file)
        sheet.rows.append(cells)
        sheet.lines.append(line)
    return sheet


def _header_index(top: list[list[Cell]], known_headers: Container[str], is_series: bool) -> int:
    # A title may say "Date" too, but only a series' header has a clock running under it.
    for at, (cells, below) in enumerate(itertools.pairwise(top if is_series else ())):
        for cell, under in zip(cells, below, strict=False):
            if plain(text_of(cell)) in known_headers and re.search(r"\d", text_of(under)):
                return at
    score = _scorer(known_headers)
    return max(range(len(top)), key=lambda index: score(top[index]))


def _may_be_name(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and cell != ""


def _scorer(known_headers: Container[str]) -> Callable[[Sequence[Cell]], int]:
    def score(cells: Sequence[Cell]) -> int:
        names = {plain(str(cell)[:200]) for cell in cells[:100] if _may_be_name(cell)}
        known = sum(name in known_headers for name in names)
        return known and 1000 * known + sum(cell != "" for cell in cells[:999])

    return score


def _fit(text: str, delimiter: str, score: Callable[[Sequence[Cell]], int]) -> int:
    """Where no heading is known, a delimiter fits a little if every row has it."""
    lines = [line[:5000] for line in text[:200_000].split("\n", 200)[:200]]
    top = [line for line in lines if line.strip(_DELIMITERS + " ")][:_TITLE_ROWS]
    split = [line for line in top if delimiter in line]
    scores = (score(next(csv.reader([line], delimiter=delimiter))) for line in split)
    return max(scores, default=0) or int(len(split) == len(top))


def _csv_rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    lines = itertools.chain((match[0] for match in re.finditer(r".*\n|.+", text)), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line, guarded = 1, "'" in text
    shared: dict[str, str] = {}  # a long series repeats its values, and each is held only once
    try:
        for record in reader:
            if record == [_END]:
                return
            if record and record[-1].endswith(_END):
                raise csv.Error
            if len(shared) > _MOST_SHARED:
                shared.clear()
            cells = [shared.setdefault(cell, cell.strip(BLANKS)) for cell in record]
            yield line, [_unguarded(cell) for cell in cells] if guarded else [*cells]
            line = reader.line_num + 1
    except csv.Error:
        cause = 'a cell is too long, or opens a quote (") that is never closed'
        raise InputError(Fault(cause, file, line)) from None


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell


def _check_row_lengths(sheet: Sheet, ends_cleanly: bool) -> None:
    """A stray delimiter shifts every later cell, and a cut-off row would pass for blanks."""
    width = len(sheet.header)
    named = max((at + 1 for at, name in enumerate(sheet.header) if name), default=0)
    shifted = (
        Fault(
            f"has {len(row)} cells under a header of {width}; "
            f"put a value that contains {sheet.delimiter!r} in double quotes",
            sheet.file,
            line,
        )
        for line, row in zip(sheet.lines, sheet.rows, strict=True)
        if len(row) > width and any(row[named:])
    )
    if faults := list(itertools.islice(shifted, 50)):
        raise InputError(faults)
    short = [len(row) < named for row in sheet.rows]
    if not ends_cleanly and len(short) > 1 and short[-1] and sum(short) == 1:
        cause = "the file ends in the middle of this row, as if it were cut off"
        raise InputError(Fault(cause, sheet.file, sheet.lines[-1]))
