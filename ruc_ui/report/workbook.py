"""A comparison or a schedule as an Excel workbook, a sheet for each table."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from ruc_core.errors import InputError, RucError
from ruc_core.io import new_workbook
from ruc_core.studies import Compared
from ruc_ui.report.tables import result_tables

EXCEL_ROWS = 1_048_576
_WIDEST_COLUMN = 110
_BOLD, _WRAPPED = Font(bold=True), Alignment(wrap_text=True, vertical="top")


def workbook_bytes(comparison: Compared) -> bytes:
    return sheets_bytes(result_tables(comparison))


def sheets_bytes(tables: Mapping[str, pd.DataFrame], number_format: str = "#,##0.00") -> bytes:
    if too_long := [name for name, table in tables.items() if len(table) >= EXCEL_ROWS]:
        raise InputError(f"the {too_long[0]} table has more rows than Excel holds; export as CSV")

    def fill(book: Any) -> None:
        for name, table in tables.items():
            _fill(book.create_sheet(name.replace("_", " ").capitalize()), table, number_format)

    try:
        return new_workbook(fill)
    except OSError as error:
        raise RucError(f"the workbook could not be written: {error.strerror}") from None


def _fill(sheet: Any, table: pd.DataFrame, number_format: str) -> None:
    for at, (name, cells) in enumerate(table.items(), start=1):
        longest = 9 if cells.dtype == float else max(map(len, map(str, cells)), default=0)
        width = min(max(longest, len(name)) + 3, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(at)].width = width
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    header = [_cell(sheet, name, number_format) for name in table.columns]
    for cell in header:
        cell.font = _BOLD
    sheet.append(header)
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value, number_format) for value in row])


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    if value is pd.NA:
        return None
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
        if len(value) > _WIDEST_COLUMN:
            cell.alignment = _WRAPPED
        return cell
    if not isinstance(value, float):
        return value
    cell = WriteOnlyCell(sheet, value if math.isfinite(value) else None)
    cell.number_format = number_format
    return cell
