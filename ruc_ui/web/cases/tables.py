"""The case's tables, which are edited in place."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from ruc_core.case import Day, Layout, schema
from ruc_core.errors import InputError
from ruc_core.io import is_editable
from ruc_core.text import count
from ruc_ui.web.cases import ids
from ruc_ui.web.cases.edits import Draft, draft_of
from ruc_ui.web.cases.rows import can_add_rows
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell import editable
from ruc_ui.web.shell.controls import controls
from ruc_ui.web.shell.ids import SETTINGS

FIRST_TABLE = "units"
# What one answer to the browser may hold. The downloads have everything.
MOST_COLUMNS = 2_001
MOST_CELLS = 400_000
MOST_SERIES_CELLS = 60_000
MOST_SERIES_ROWS = 600


@dataclass(frozen=True)
class Excerpt:
    """As much of a table as a browser takes at ease, and a caption that says how much that is."""

    columns: list[editable.Json]
    rows: list[editable.Json]
    caption: str


def table_browser(settings: Settings, tools: list[Any]) -> html.Section:
    choice = ui.segmented(ids.TABLE_CHOICE, {FIRST_TABLE: FIRST_TABLE}, FIRST_TABLE, "Table")
    day = controls(settings, "date") if len(settings.case.dates) > 1 else []
    buttons = ui.actions(
        ui.button("Add row", ids.ROW_ADD, symbol="plus-lg"),
        ui.button("Remove row", ids.ROW_REMOVE, symbol="dash-lg", disabled=True),
        ui.button("Undo", ids.TABLE_UNDO, symbol="arrow-counterclockwise", disabled=True),
    )
    parts = [
        choice,
        html.Div([ui.detail(id=ids.TABLE_CAPTION), buttons], className="cases-head"),
        html.Div(_no_table(), id=ids.TABLE),
        html.Div(id=ids.TABLE_FAULTS),
        dcc.Store(ids.TABLE_SHOWN, data={}),
    ]
    return ui.card("Tables", *parts, tools=[*day, *tools])


def _no_table() -> html.Div:
    return editable.editable_grid(ids.GRID, [], [], ids.EDITS)


def excerpt_of(draft: Draft, day: Day, name: str) -> Excerpt:
    table, numbers = draft.tables[name], draft.row_numbers(name).numbers
    header, rows = table.header[:MOST_COLUMNS], _rows_shown(table, name, day)
    faults: dict[int, dict[int, str]] = {}
    for fault in draft.faults:
        if fault.file == name and fault.row and fault.column in header:
            faults.setdefault(fault.row - 1, {})[header.index(fault.column)] = fault.cause
    cells = table.columns[: len(header)]
    return Excerpt(
        [_column(name, position, heading) for position, heading in enumerate(header)],
        [
            editable.row(numbers[row], (column[row] for column in cells), faults.get(row))
            for row in rows
        ],
        _caption(name, table, len(rows), len(header)),
    )


def _rows_shown(table: Layout, name: str, day: Day) -> list[int]:
    width, rows = min(len(table.header), MOST_COLUMNS), np.arange(table.rows)
    if name not in schema.SERIES_TABLES:
        first = int(name == "settings")  # format_version follows from what the case uses
        return [*range(first, min(table.rows, MOST_CELLS // width))]
    if day.date and len(day.case.dates) > 1 and table.header[0] == "time":
        dates = np.asarray(table.columns[0]).astype("datetime64[D]")
        that_day = np.flatnonzero(dates == np.datetime64(day.date))
        rows = that_day if len(that_day) else rows
    return [int(row) for row in rows[: min(MOST_SERIES_ROWS, MOST_SERIES_CELLS // width)]]


def _caption(name: str, table: Layout, rows: int, width: int) -> str:
    whole = table.rows - (name == "settings")
    extent = [count(whole, "row") if rows == whole else f"{rows:,} of {count(whole, 'row')}"]
    if width < len(table.header):
        extent.append(f"{width:,} of {len(table.header):,} columns")
    rest = "; the downloads have them all" * ((rows, width) != (whole, len(table.header)))
    meaning = (schema.TABLES.get(name) or schema.SERIES_TABLES[name]).meaning.replace("`", "")
    in_mw = " In MW." * (name in schema.SERIES_TABLES and schema.SERIES_TABLES[name].holds == "MW")
    how = " Type or paste over cells to change a copy; blank is the default."
    how = how if is_editable(name, 1) else ""
    return f"{meaning}{in_mw} {' and '.join(extent)}{rest}.{how}"


def _column(table: str, position: int, name: str) -> editable.Json:
    known = schema.TABLES[table].columns if table in schema.TABLES else ()
    spec = next((column for column in known if column.name == name), None)
    meaning = spec.meaning + f" Default: {spec.default}." * bool(spec.default) if spec else ""
    numeric = spec.is_numeric if spec else name != "time"
    column = editable.column(
        position, name, meaning, numeric=numeric, editable=is_editable(table, position)
    )
    return column | {"pinned": "left" if position == 0 and table != "notes" else None}


@callback(
    Output(ids.TABLE, "children"),
    Output(ids.TABLE_SHOWN, "data"),
    Output(ids.TABLE_CHOICE, "options"),
    Output(ids.TABLE_CAPTION, "children"),
    Output(ids.TABLE_FAULTS, "children"),
    Output(ids.ROW_ADD, "disabled"),
    Input(ids.TABLE_CHOICE, "value"),
    Input(ids.EDITS, "data"),
    Input(SETTINGS, "data"),
    State(ids.TABLE_SHOWN, "data"),
)
def _show_table(choice: object, edits: object, query: object, before: object) -> tuple[Any, ...]:
    settings, name = Settings.parse(query), str(choice)
    draft = draft_of(settings.case, edits)
    tables = ui.choices({name: name.replace("_", " ") for name in draft.tables})
    if name not in draft.tables:
        caption = "This case has no such table. Choose another."
        return _no_table(), {}, tables, caption, None, True
    excerpt = excerpt_of(draft, draft.case.day(settings.options.date), name)
    shown = {"table": name, "header": [column["headerName"] for column in excerpt.columns]}
    has_rows = is_editable(name, 0)
    if shown == before and ctx.triggered_id == ids.EDITS:  # the user keeps their place
        set_props(ids.GRID, {"rowData": excerpt.rows})
        grid: Any = no_update
    else:
        grid = editable.editable_grid(
            ids.GRID, excerpt.columns, excerpt.rows, ids.EDITS, name, selectable=has_rows
        )
        grid.key = name  # or one table's sorting and filters would pass to the next
    return grid, shown, tables, excerpt.caption, _faults(draft), not can_add_rows(name)


def _faults(draft: Draft) -> html.Div | None:
    if not draft.faults:
        return None
    advice = (
        f"{count(len(draft.waiting), 'change')} will apply once this is put right. "
        "What you typed is kept; Undo takes it back."
    )
    return ui.stack(ui.error_notice(InputError(draft.faults)), ui.detail(advice))


# In the browser, so that a change made before the server has answered for the last is not lost.
ui.browser_callback(
    "cases.edit",
    Output(ids.EDITS, "data", allow_duplicate=True),
    Input(ids.ROW_ADD, "n_clicks"),
    Input(ids.ROW_REMOVE, "n_clicks"),
    Input(ids.TABLE_UNDO, "n_clicks"),
    Input(ids.EDIT_UNDO, "n_clicks"),
    Input(ids.EDIT_CONFIRM_DISCARD, "submit_n_clicks"),
    State(ids.GRID, "selectedRows"),
    State(ids.TABLE_SHOWN, "data"),
    State(ids.EDITS, "data"),
)
ui.browser_callback(
    "cases.noneSelected", Output(ids.ROW_REMOVE, "disabled"), Input(ids.GRID, "selectedRows")
)
