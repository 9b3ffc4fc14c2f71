"""Change some cells of a CSV file. Every other row keeps its text, and the file its spelling."""

import codecs
import csv
import datetime as dt
import io
import re
from collections.abc import Mapping
from typing import Any

from ruc_core.io.tables.cells import decimal_marks, number_text, text_of
from ruc_core.io.tables.encoding import encoding_of
from ruc_core.io.tables.sheet import FORMULA_START, Sheet

# The new values by line, from 1, and then by column, from 0. None is a blank.
CellEdits = Mapping[int, Mapping[int, Any]]

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")  # as `decode` counts them
_MARKS = {codecs.BOM_UTF16_BE: "utf-16-be", codecs.BOM_UTF16_LE: "utf-16-le"}


def edited_csv(
    data: bytes, code_page: str | None, sheet: Sheet, edits: CellEdits, decimal_mark: str
) -> bytes:
    """`sheet` is what was read from `data`. Lines past the end are appended, in their order."""
    encoding = encoding_of(data, code_page)
    if encoding == "utf-16":  # keep its byte order, and its mark as the first character
        encoding = _MARKS[data[:2]]
    text = data.decode(encoding).removesuffix("\x1a")
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    lines = _LINE.findall(text.removeprefix(mark))
    ending = next((line[len(line.rstrip("\r\n")) :] for line in lines[:1]), "") or "\n"
    if lines and not lines[-1].endswith(("\r", "\n")):
        lines[-1] += ending
    shown = decimal_marks(cell for row in sheet.rows[:1000] for cell in row)
    commas = (decimal_mark or ("comma" if shown == {"comma"} else "")) == "comma"
    widest = max((column + 1 for cells in edits.values() for column in cells), default=0)
    width = max(widest, len(sheet.header))

    def written(record: list[str], cells: Mapping[int, Any]) -> str:
        record = record + [""] * (width - len(record))
        for column, value in cells.items():
            record[column] = _spelt(value, sheet.delimiter, commas)
        out = io.StringIO()
        csv.writer(out, delimiter=sheet.delimiter).writerow(record)
        return out.getvalue().removesuffix("\r\n") + ending

    # With a new column every row gets longer, or a short last row would pass for a cut-off one.
    to_widen = set(sheet.lines) if width > len(sheet.header) else set()
    reader = csv.reader(lines, delimiter=sheet.delimiter, skipinitialspace=True)
    parts, done = [mark], 0
    for record in reader:
        if done + 1 in edits or done + 1 in to_widen:
            parts.append(written(record, edits.get(done + 1, {})))
        else:
            parts += lines[done : reader.line_num]
        done = reader.line_num
    parts += [written([], edits[line]) for line in sorted(edits) if line > done]
    return _encoded("".join(parts), encoding, was_ascii=data.isascii())


def cell_text(value: Any, decimal_mark: str) -> str:
    """A value as we write it in a CSV file. None is a blank."""
    if isinstance(value, float):
        return number_text(value, decimal_mark)
    if isinstance(value, str):
        return f"'{value}" if FORMULA_START.match(value) else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(":00")
    return "" if value is None else text_of(value)


def _spelt(value: Any, delimiter: str, commas: bool) -> str:
    """Only a plain comma-separated file can write 1.234 and leave no doubt; others get 1.2340."""
    text = cell_text(value, "comma" if commas or delimiter != "," else "point")
    if commas and delimiter != "," and isinstance(value, float):
        return text.replace(".", ",")
    return text


def _encoded(text: str, encoding: str, was_ascii: bool) -> bytes:
    # Without the mark, Excel takes UTF-8 for the local code page.
    if encoding == "utf-8" and was_ascii and not text.isascii():
        encoding = "utf-8-sig"
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode("utf-8-sig")
