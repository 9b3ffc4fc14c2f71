"""Write tables as a new .xlsx file, with text kept as text and numbers to their last digit."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ruc_core.case import Layout, limits, schema
from ruc_core.errors import InputError
from ruc_core.io.tables.edit_workbook import TIME_FORMAT
from ruc_core.io.tables.new_workbook import new_workbook

_EXCEL_COLUMNS, _EXCEL_ROWS = 16_384, 1_048_576
_WIDEST = 70
_HEADER_FILL = PatternFill("solid", fgColor="E8EDF3")


def workbook_bytes(tables: Mapping[str, Layout], explained: bool = False) -> bytes:
    """When `explained`, each header says in a comment what its column means."""

    def fill(book: Any) -> None:
        for name, table in tables.items():
            _write_sheet(book.create_sheet(name), table, explained)

    check_fits(tables)
    return new_workbook(fill)


def check_fits(tables: Mapping[str, Layout]) -> None:
    fits = all(len(t.header) <= _EXCEL_COLUMNS and t.rows < _EXCEL_ROWS for t in tables.values())
    cells = sum((table.rows + 1) * len(table.header) for table in tables.values())
    if not fits or cells > limits.MAX_TABLE_CELLS:
        raise InputError("this case is too large for a workbook; save it as a .zip or a folder")


def _write_sheet(sheet: Any, table: Layout, explained: bool) -> None:
    fixed = schema.TABLES.get(sheet.title)
    known = {column.name: column for column in fixed.columns} if fixed else {}
    columns = [c.tolist() if isinstance(c, np.ndarray) else c for c in table.columns]
    sheet.freeze_panes = "B2"
    for at, (name, values) in enumerate(zip(table.header, columns, strict=True), 1):
        style = sheet.column_dimensions[get_column_letter(at)]
        longest = max(len(str(value)) for value in (name, *values[:200]))
        style.width = min(max(longest, 8) + 3, _WIDEST)
        if name in known and known[name].kind is schema.Kind.ID:
            style.number_format = "@"  # or Excel makes 7 of 007, and a date of 1-2
        if explained and name in known and known[name].choices:
            sheet.data_validations.append(_drop_down(known[name], get_column_letter(at)))
    header = [_header(sheet, name, known.get(name)) for name in table.header]
    if explained:
        _explain(header, known, schema.SERIES_TABLES.get(sheet.title))
    sheet.append(header)
    for row in zip(*columns, strict=True):
        sheet.append([_cell(sheet, value) for value in row])


def _drop_down(column: schema.Column, letter: str) -> DataValidation:
    """It refuses nothing, since the reader knows more spellings than it lists."""
    listed, cells = ",".join(column.choices), f"{letter}2:{letter}{_EXCEL_ROWS}"
    return DataValidation("list", f'"{listed}"', allow_blank=True, sqref=cells)


def _header(sheet: Any, name: str, column: schema.Column | None) -> Any:
    cell = _cell(sheet, name)
    cell.font, cell.fill = Font(bold=column is None or column.required), _HEADER_FILL
    return cell


def _explain(
    header: list[Any], known: Mapping[str, schema.Column], series: schema.SeriesTable | None
) -> None:
    for cell in header:
        if column := known.get(cell.value):
            blank = "Required." if column.required else f"Blank: {column.default or 'none'}."
            text = f"{column.meaning} {blank}".replace("`", "")
            cell.comment = Comment(text, "", height=110, width=280)
    if series:
        text = f"{series.meaning} {series.layout}".replace("`", "")
        header[0].comment = Comment(text, "", height=130, width=320)


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float):
        if math.isnan(value):
            return None
        if math.isinf(value):
            return "unlimited"
        # openpyxl writes 16 digits, and some numbers need 17.
        return value if float(f"{value:.16g}") == value else _typed(sheet, repr(value), "n")
    if isinstance(value, dt.datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = TIME_FORMAT
        return cell
    if isinstance(value, str) and value:
        cell = _typed(sheet, value, "s")  # left to itself, openpyxl makes a formula of =1+1
        cell.number_format = "@" if len(value) < 255 else "General"
        if len(value) > _WIDEST:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        return cell
    return None if value == "" else value


def _typed(sheet: Any, text: str, data_type: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = data_type
    return cell
