"""The three things to give: a forecast, the state, and any outages."""

import math
from collections.abc import Mapping
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from ruc_core.case import Case, schema
from ruc_core.errors import InputError
from ruc_core.planning import Number, read_value
from ruc_core.text import mw
from ruc_ui.store.grids import grid_key
from ruc_ui.web.cases.parts import drop_zone
from ruc_ui.web.cases.uploads import discard_upload, keep_files, keep_upload
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell import editable, kept
from ruc_ui.web.shell.ids import SETTINGS
from ruc_ui.web.tomorrow import ids
from ruc_ui.web.tomorrow.draft import (
    NO_PLAN,
    STATE_COLUMNS,
    STATE_HEADINGS,
    STATE_NAME,
    Draft,
    draft_of,
    example,
    grid_settings,
    outage_choices,
    outages_in,
    state_rows,
)

ENTRIES = (
    (ids.FORECAST, "data"),
    (ids.HOURS, "value"),
    (ids.EARLIER, "value"),
    (ids.TYPED, "data"),
    (ids.OUTAGES, "data"),
)
_HINT = "CSV or Excel: hour or time, then MW for any farm, plant, area or bus"
_MEANINGS = {
    column.name: column.meaning
    for table in (schema.UNITS, schema.STORAGE, schema.CONSTRAINTS)
    for column in table.columns
}
_LEFT = Number(0, 1_000_000, "MW")


def form(grid: Settings, earlier: Mapping[str, str], upload: str) -> list[Any]:
    """`upload` is the token of a forecast that was dropped on another page.

    The tab keeps every entry. The forecast goes along to another grid; the rest stay with this one.
    """
    key = f"tomorrow {grid_key(grid.case_name, grid.case)}"
    return [
        ui.columns(_forecast_card(upload), _state_card(grid.case, earlier, key)),
        _outage_card(grid.case),
        kept.keeper(ids.KEEPER, key),
    ]


def _kept_under(key: str, control: Any) -> Any:
    control.persistence, control.persistence_type = key, "session"
    return control


def state_choices(earlier: Mapping[str, str]) -> dict[str, str]:
    return {NO_PLAN: "The case's own", **earlier}


def _forecast_card(upload: str) -> html.Section:
    look: dict[str, Any] = {"rows": 5, "size": "sm", "wrap": "off", "spellcheck": False}
    paste = _kept_under("forecast", dbc.Textarea(id=ids.PASTE, value="", debounce=500, **look))
    hours = _kept_under("forecast", ui.number_box(ids.HOURS, if_blank="All, up to a week"))
    parts = [
        dcc.Store(ids.FORECAST, "session"),
        dcc.Store(ids.ARRIVED, data=upload),
        dcc.Store(ids.QUERY, data={}),
        drop_zone(ids.DROP, "Drop the forecast here", _HINT),
        ui.field("Or paste it", paste),
        ui.field("Hours to plan", hours),
        html.Div(id=ids.FORECAST_NEWS),
    ]
    tools = ui.button("Fill in an example", ids.EXAMPLE)
    return ui.card("1. Forecast", ui.stack(*parts), tools=tools)


def _state_card(grid: Case, earlier: Mapping[str, str], key: str) -> html.Section:
    limited = any(math.isfinite(unit.energy_max_mwh) for unit in grid.units)
    has_daily_rule = any(constraint.per == "day" for constraint in grid.constraints)
    shown = {"initial_mwh": bool(grid.stores), "energy_used_mwh": limited, "used": has_daily_rule}
    columns = [
        editable.column(at, title, _MEANINGS.get(name, ""), numeric=at > 0, editable=at > 0)
        for at, (name, title) in enumerate(zip(STATE_COLUMNS, STATE_HEADINGS, strict=True))
        if shown.get(name, True)
    ]
    choice = _kept_under(key, ui.select(ids.EARLIER, state_choices(earlier), NO_PLAN))
    hint = "Where that plan stands as the forecast's first hour begins. Type over what differs."
    legend = "Hours on are positive, and hours off negative. Blank is free to be either."
    if has_daily_rule:
        legend += " The last column has each daily rule's total since midnight."
    parts = [
        dcc.Store(ids.TYPED, data=[]),
        ui.field("Take it from", choice, hint),
        editable.editable_grid(ids.STATE, columns, _rows(grid, [], Draft()), ids.TYPED),
        ui.detail(legend),
        html.Div(id=ids.STATE_NEWS),
    ]
    tools = ui.button("Undo my changes", ids.RESET, disabled=True)
    return ui.card("2. State", ui.stack(*parts), tools=tools)


def _outage_card(grid: Case) -> html.Section:
    choices = ui.choices(outage_choices(grid))
    element = dcc.Dropdown(choices, id=ids.UNIT, placeholder="Choose", clearable=False)
    left = ui.number_box(ids.LEFT_MW, if_blank="None")
    fields = [
        ui.field("Unit, line or link", element),
        ui.field("First hour", ui.select(ids.FIRST, {}, "")),
        ui.field("Last hour", ui.select(ids.LAST, {}, "")),
        ui.field("MW left", left, "For one that is still in service, with a lower limit."),
        ui.button("Add", ids.ADD, symbol="plus-lg", disabled=True),
    ]
    parts = [
        dcc.Store(ids.OUTAGES, data=[]),
        html.Div(fields, className="tomorrow-outage"),
        ui.stack(id=ids.OUTAGE_LIST),
        html.Div(id=ids.OUTAGE_NEWS),
    ]
    return ui.card("3. Outages", ui.stack(*parts))


def _rows(case: Case, typed: object, draft: Draft) -> list[editable.Json]:
    faults: dict[int, dict[int, str]] = {}
    for fault in draft.error.faults if isinstance(draft.error, InputError) else ():
        if fault.file == STATE_NAME and fault.row and fault.column in STATE_COLUMNS:
            faults.setdefault(fault.row - 2, {})[STATE_COLUMNS.index(fault.column)] = fault.cause
    return [editable.row(at, row, faults.get(at)) for at, row in enumerate(state_rows(case, typed))]


def _listed(outages: object) -> list[html.Div]:
    rows = []
    for at, each in enumerate(outages_in(outages)):
        name, verb = each.element, "give"
        if each.table != "units":
            name, verb = f"{schema.TABLES[each.table].noun.capitalize()} {name}", "carry"
        what = f"can {verb} {mw(each.max_mw)}" if each.max_mw else "is out"
        hour = "hour " * each.first.isdecimal()
        text = f"{name} {what} from {hour}{each.first} through {hour}{each.last}."
        rows.append(ui.actions(html.Span(text), ui.button("Remove", ids.remove(at))))
    return rows


@callback(
    Output(ids.FORECAST, "data"),
    Output(ids.DROP, "contents"),
    Output(ids.PASTE, "value"),
    Input(ids.DROP, "contents"),
    Input(ids.PASTE, "value"),
    Input(ids.EXAMPLE, "n_clicks"),
    State(ids.DROP, "filename"),
    State(ids.ARRIVED, "data"),
    State(ids.FORECAST, "data"),
    State(SETTINGS, "data"),
)
def _receive(contents: object, pasted: object, _clicks: object, *given: object) -> tuple[Any, ...]:
    name, arrived, old, query = given
    if ctx.triggered_id is None:
        set_props(ids.QUERY, {"data": {"upload": None}})  # or a reload would bring it back
        return (arrived, None, "") if arrived else (no_update, None, no_update)
    discard_upload(old)
    if ctx.triggered_id == ids.DROP:
        return keep_upload(name, contents), None, ""
    if filled := ctx.triggered_id == ids.EXAMPLE:
        grid = grid_settings(query)
        pasted = example(grid.case.day(grid.options.date))
    text = str(pasted or "").encode(errors="replace")
    token = keep_files({"the pasted text": text}) if text.strip() else None
    return token, None, pasted if filled else no_update


@callback(
    Output(ids.TYPED, "data"),
    Input(ids.RESET, "n_clicks"),
    Input(ids.EARLIER, "value"),
    prevent_initial_call=True,
)
def _forget_typed(_clicks: object, _earlier: object) -> list[object]:
    return []


@callback(
    Output(ids.OUTAGES, "data"),
    Input(ids.ADD, "n_clicks"),
    Input(ids.remove(ALL), "n_clicks"),
    State(ids.UNIT, "value"),
    State(ids.FIRST, "value"),
    State(ids.LAST, "value"),
    State(ids.LEFT_MW, "value"),
    State(ids.OUTAGES, "data"),
    prevent_initial_call=True,
)
def _mark(_add: object, removals: list[Any], *given: Any) -> Any:
    *outage, left, marked = given
    marked = marked if isinstance(marked, list) else []
    if ctx.triggered_id != ids.ADD:
        left_in = [each for each, clicks in zip(marked, removals, strict=False) if not clicks]
        return left_in if any(removals) else no_update
    if not outage[0]:
        raise InputError("choose the unit, line or link that is out")
    left = str(left or "").strip()
    return [*marked, [*outage, read_value(_LEFT, "the MW left", left) if left else None]]


@callback(
    Output(ids.FORECAST_NEWS, "children"),
    Output(ids.STATE_NEWS, "children"),
    Output(ids.OUTAGE_NEWS, "children"),
    Output(ids.STATE, "rowData"),
    Output(ids.RESET, "disabled"),
    Output(ids.OUTAGE_LIST, "children"),
    Output(ids.FIRST, "options"),
    Output(ids.FIRST, "value"),
    Output(ids.LAST, "options"),
    Output(ids.LAST, "value"),
    Output(ids.ADD, "disabled"),
    *(Input(*entry) for entry in ENTRIES),
    State(SETTINGS, "data"),
    State(ids.FIRST, "value"),
    State(ids.LAST, "value"),
)
def _check(*given: Any) -> tuple[Any, ...]:
    *entries, query, first, last = given
    grid, (typed, outages) = grid_settings(query).case, entries[-2:]
    draft = draft_of(grid, *entries)
    news: dict[str, Any] = dict.fromkeys(("forecast", "state", "outages"))
    if read := draft.case or draft.begun:
        news["forecast"] = ui.notice(" ".join(read.notes[len(grid.notes) :]), "good")
    if draft.error:
        news[draft.step] = ui.error_notice(draft.error)
    clock = [str(hour) for hour in draft.begun.day().clock] if draft.begun else []
    hours = ui.choices({hour: hour for hour in clock})
    if clock and not (first in clock and last in clock):
        first, last = clock[0], clock[-1]
    rows = _rows(draft.begun or grid, typed, draft)
    return *news.values(), rows, not typed, _listed(outages), hours, first, hours, last, not clock


kept.keep(ids.KEEPER, ids.TYPED, ids.OUTAGES)
ui.browser_callback("ruc.setQuery", Input(ids.QUERY, "data"))
