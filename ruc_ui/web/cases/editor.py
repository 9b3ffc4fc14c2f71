"""The what-if card: change a copy of the case, save it, and go on to Compare."""

from dataclasses import replace
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, Patch, State, callback, ctx, dcc, html, no_update, set_props

from ruc_core.case import Case, rename
from ruc_core.errors import InputError, RucError
from ruc_ui.figures.network import clicked
from ruc_ui.store.catalogue import save_case
from ruc_ui.store.grids import grid_key
from ruc_ui.store.studies import is_in_catalogue
from ruc_ui.web.cases import ids
from ruc_ui.web.cases.edits import (
    HISTORY,
    KINDS,
    SERIES,
    Field,
    draft_of,
    edited,
    kind_of,
    series_named,
)
from ruc_ui.web.cases.history import asked, history_box
from ruc_ui.web.cases.parts import go_to
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell import kept
from ruc_ui.web.shell.ids import SETTINGS

_PLACE = "what-if"


def editor(settings: Settings) -> html.Section:
    case, key = settings.case, _key(settings)
    kinds = {name: kind.label for name, kind in KINDS.items()}
    history = history_box(_PLACE, "Drop a history here")
    remembered: dict[str, Any] = {"persistence": key, "persistence_type": "session"}
    name = dbc.Input(
        id=ids.EDIT_NAME, value=f"{case.name} what-if", maxlength=200, size="sm", **remembered
    )
    discard = dcc.ConfirmDialogProvider(
        ui.button("Discard all", ids.EDIT_DISCARD, disabled=True),
        id=ids.EDIT_CONFIRM_DISCARD,
        message=f"Discard every change to {case.name} that has not been saved?",
    )
    parts = [
        dcc.Store(ids.EDITS, data=[]),
        kept.keeper(ids.KEEPER, key, outlasts_tab=True),
        ui.field("Change", ui.select(ids.EDIT_KIND, kinds, "battery")),
        html.Div(id=ids.EDIT_FORM, className="cases-form"),
        html.Div(history, id=ids.EDIT_HISTORY_BOX, hidden=True),
        ui.actions(
            ui.button("Apply", ids.EDIT_APPLY, symbol="plus-lg"),
            ui.button("Undo", ids.EDIT_UNDO, symbol="arrow-counterclockwise", disabled=True),
            discard,
        ),
        html.Div(id=ids.EDIT_FAULT),
        html.Div(id=ids.EDIT_LIST, className="cases-changes"),
        ui.field("Name of the copy", name),
        ui.actions(
            ui.button("Save and compare", ids.EDIT_COMPARE, primary=True, disabled=True),
            ui.button("Save", ids.EDIT_SAVE, disabled=True),
        ),
    ]
    return ui.card("What if?", ui.stack(*parts))


def _key(settings: Settings) -> str:
    """What unsaved changes are kept under: the grid, or the run whose copy differs from it."""
    name, case = settings.case_name, settings.case
    if settings.run and not is_in_catalogue(name, case):
        return f"cases run {settings.run}"
    return f"cases {name} {grid_key(name, case)}"


kept.keep(ids.KEEPER, ids.EDITS)


def _control(spec: Field, case: Case) -> html.Div:
    id = ids.edit_field(spec.name)
    if spec.choices is None:
        return ui.field(spec.label, ui.number_box(id, spec.start))
    options = ui.choices(spec.choices(case))
    prompt = "Choose, or click the map" if spec.name == "bus" else "Choose"
    choice = dcc.Dropdown(id=id, options=options, placeholder=prompt, clearable=False)
    return html.Div(ui.field(spec.label, choice), className="cases-wide")


@callback(
    Output(ids.EDIT_FORM, "children"),
    Output(ids.EDIT_HISTORY_BOX, "hidden"),
    Output(ids.EDIT_APPLY, "disabled"),
    Input(ids.EDIT_KIND, "value"),
    Input(ids.EDITS, "data"),
    State(SETTINGS, "data"),
    State(ids.edit_field(ALL), "id"),
)
def _show_form(kind: object, edits: object, query: object, shown: object) -> tuple[Any, bool, bool]:
    case, fields = draft_of(Settings.parse(query).case, edits).case, kind_of(kind).fields
    for spec in fields:
        if spec.choices and not spec.choices(case):
            text = ui.notice(f"This case has no {spec.label.lower()} to change.")
            return html.Div(text, className="cases-wide"), True, True
    if not fields or shown != [ids.edit_field(spec.name) for spec in fields]:
        return [_control(spec, case) for spec in fields], kind != HISTORY, kind == HISTORY
    for spec in fields:  # the form may be half filled, so only its choices are brought up to date
        if spec.choices:
            set_props(ids.edit_field(spec.name), {"options": ui.choices(spec.choices(case))})
    return no_update, True, False


@callback(
    Output(ids.edit_field(ALL), "value"),
    Input(ids.MAP, "clickData"),
    State(ids.MAP_EDITS, "data"),
    State(SETTINGS, "data"),
    prevent_initial_call=True,
)
def _pick_on_map(click: object, edits: object, query: object) -> list[Any]:
    drawn = draft_of(Settings.parse(query).case, edits).case
    kind, element = clicked(drawn, click) or ("", "")
    return [element if out["id"] == ids.edit_field(kind) else no_update for out in ctx.outputs_list]


@callback(
    Output(ids.EDITS, "data"),
    Output(ids.EDIT_FAULT, "children"),
    Output(ids.history("questions", _PLACE), "children"),
    Input(ids.EDIT_APPLY, "n_clicks"),
    Input(ids.history("files", _PLACE), "data"),
    Input(ids.history("settings", _PLACE), "value"),
    State(ids.EDIT_KIND, "value"),
    State(ids.edit_field(ALL), "value"),
    State(ids.EDITS, "data"),
    State(SETTINGS, "data"),
    prevent_initial_call=True,
)
def _change(
    _apply: object,
    files: object,
    answers: object,
    kind: object,
    values: list[Any],
    edits: Any,
    query: object,
) -> tuple[Any, Any, Any]:
    case, earlier = Settings.parse(query).case, edits if isinstance(edits, list) else []
    change: dict[str, object]
    if ctx.triggered_id == ids.EDIT_APPLY:
        names = [spec.name for spec in kind_of(kind).fields]
        change = {"kind": str(kind), **dict(zip(names, values, strict=False))}
    elif files and isinstance(files, list):
        change = {"kind": HISTORY, "files": files, "settings": answers}
        if earlier and any(token in files for token in earlier[-1].get("files", ())):
            earlier = earlier[:-1]  # the same history, with another file or setting
    else:
        return no_update, None, None
    try:
        edited(case, [*earlier, change])
    except RucError as error:
        questions = asked(error, _PLACE)
        back = no_update if earlier == edits else earlier
        return back, None if questions else ui.error_notice(error), questions
    if change["kind"] == SERIES:
        set_props(ids.TABLE_CHOICE, {"value": series_named(change[SERIES]).table})
    if earlier != edits:
        return [*earlier, change], None, None
    (added := Patch()).append(change)  # a cell may have been typed meanwhile
    return added, None, None


@callback(
    Output(ids.EDIT_LIST, "children"),
    Output(ids.EDIT_UNDO, "disabled"),
    Output(ids.TABLE_UNDO, "disabled"),
    Output(ids.EDIT_DISCARD, "disabled"),
    Output(ids.EDIT_SAVE, "disabled"),
    Output(ids.EDIT_COMPARE, "disabled"),
    Input(ids.EDITS, "data"),
    State(SETTINGS, "data"),
)
def _list_changes(edits: object, query: object) -> tuple[Any, ...]:
    case = Settings.parse(query).case
    if not edits:
        text = (
            "No changes yet. To change a value or take a unit out, edit the tables below. "
            "The original stays as it is."
        )
        return ui.detail(text), True, True, True, True, True
    draft = draft_of(case, edits)
    made = html.Ol([html.Li(note) for note in draft.case.notes[len(case.notes) :]], tabIndex=0)
    advice = (
        ui.detail("Type or paste the new series in its table, below.") if draft.opened else None
    )
    stuck = bool(draft.faults)
    warning = ui.notice("Put right what is marked in the tables.", "warn") if stuck else None
    left_out = [
        ui.notice(f"A change can no longer be made, and is left out: {cause}.", "warn")
        for cause in draft.left_out
    ]
    unsaveable = stuck or draft.refusal is not None
    return [made, advice, *left_out, warning], False, False, False, unsaveable, unsaveable


@callback(
    Input(ids.EDIT_SAVE, "n_clicks"),
    Input(ids.EDIT_COMPARE, "n_clicks"),
    State(ids.EDIT_NAME, "value"),
    State(ids.EDITS, "data"),
    State(SETTINGS, "data"),
    prevent_initial_call=True,
    running=[(Output(id, "disabled"), True, False) for id in (ids.EDIT_SAVE, ids.EDIT_COMPARE)],
)
def _save(_stay: object, _compare: object, name: object, edits: object, query: object) -> None:
    settings = Settings.parse(query)
    if not str(name or "").strip():
        raise InputError("give the copy a name")
    copy = rename(edited(settings.case, edits), str(name).strip())
    saved = replace(settings, case_name=save_case(copy), case=copy, run="")
    to_compare = ctx.triggered_id == ids.EDIT_COMPARE
    go_to(saved.link("/", solve=1) if to_compare else saved.link("/cases"), forget_edits=True)
