"""A table whose cells can be typed over. It reports what was typed, and its page checks that.

Each change is added to the list in a store, with its `table`. `cells_of` reads one. Answer with
new `rowData`, which keeps the user's place. Cells copied from a spreadsheet can be pasted in.
"""

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from dash import html

from ruc_core.errors import InputError
from ruc_ui.web.shell.components import Id, grid

Json = dict[str, Any]


class Cell(NamedTuple):
    """`row` is the row's number, and `column` the column's name."""

    row: int
    column: str
    text: str


def cells_of(change: object) -> list[Cell]:
    """The one cell that was typed, or those that were pasted together."""
    match change:
        case {"kind": "paste", "cells": list(cells)}:
            return [_cell(each) for each in cells]
    return [_cell(change)]


def _cell(sent: object) -> Cell:
    match sent:
        case {"row": int(number), "column": str(name), "text": str(text)}:
            return Cell(number, name, text)
    raise InputError("the changes could not be read; reload the page")


def column(
    position: int, name: str, meaning: str = "", *, numeric: bool = False, editable: bool = True
) -> Json:
    """Its field is its position, since a user's own name for it could be anything."""
    fault = f"params.data.faults && params.data.faults[{position}]"
    return {
        "field": str(position),
        "headerName": name,
        "headerTooltip": meaning.replace("`", "") or None,
        "editable": editable,
        "cellClassRules": {"ruc-fault": fault},
        "tooltipValueGetter": {"function": fault},
        "minWidth": 150 if position == 0 else max(84, min(30 + 8 * len(name), 220)),
        "cellDataType": False,
        "filter": "agNumberColumnFilter" if numeric else "agTextColumnFilter",
        "suppressHeaderFilterButton": numeric,
        "type": "rightAligned" if numeric and position else None,
    }


def row(number: int, values: Iterable[Any], faults: Mapping[int, str] | None = None) -> Json:
    """`number` is the `row` of its changes, and must stay with the row when others come or go.

    `faults` has what is wrong with cells, by position.
    """
    cells = {str(position): _shown(value) for position, value in enumerate(values)}
    return {"row": str(number), **cells, **({"faults": faults} if faults else {})}


def editable_grid(
    id: Id,
    columns: list[Json],
    rows: list[Json],
    store: str,
    table: str = "",
    *,
    selectable: bool = False,
) -> html.Div:
    """Where rows are `selectable`, a click or the space bar puts one in `selectedRows`."""
    options: Json = {"tooltipShowDelay": 300, "stopEditingWhenCellsLoseFocus": True}
    options["context"] = {"store": store, "table": table}
    if selectable:
        selection = {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True}
        options["rowSelection"] = selection
    size = "large" if len(rows) > 7 else "medium"
    listeners = {"cellValueChanged": ["noteTyped(params)"], "rowDataUpdated": ["keepFocus(params)"]}
    listeners["cellFocused"] = ["noteFocus(params)"]
    wiring: Json = {"getRowId": "params.data.row", "eventListeners": listeners}
    sheet = grid(id, columns, rows, size=size, dashGridOptions=options, **wiring)
    sheet.className += " ruc-editable"  # type: ignore[attr-defined]
    return sheet


def _shown(value: Any) -> str | float | None:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if value is None or value != value:
        return None
    if isinstance(value, float):
        return float(f"{value:.7g}") if math.isfinite(value) else "unlimited"
    return value if isinstance(value, int) else str(value)
