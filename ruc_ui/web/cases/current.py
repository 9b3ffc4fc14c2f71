"""The chosen case: its headline, map and notes, and its downloads."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dash import Input, Output, State, callback, ctx, dcc, html

from ruc_core.case import cautions
from ruc_core.io import write_case, write_template
from ruc_ui.store.catalogue import delete_case, saved_cases
from ruc_ui.store.files import StorageError
from ruc_ui.store.grids import was_made_for
from ruc_ui.store.runs import STUDY_COPY, run_info
from ruc_ui.store.studies import is_in_catalogue
from ruc_ui.text import slug
from ruc_ui.web.cases import ids
from ruc_ui.web.cases.editor import editor
from ruc_ui.web.cases.edits import draft_of, edited
from ruc_ui.web.cases.numbered_map import numbered_map
from ruc_ui.web.cases.parts import case_stats, go_to, note_list, summary
from ruc_ui.web.cases.tables import table_browser
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.ids import SETTINGS


def case_on_show(settings: Settings, wants_copy: bool) -> tuple[Settings, html.Div | None]:
    """With a run, that is its grid if the run holds only the hours that it planned.

    Otherwise it is the run's own copy. The notice says which, wherever the two differ.
    """
    if settings.case_name.startswith(STUDY_COPY) and not settings.run:
        return settings, ui.notice("This is a saved study's copy of its case.", "warn")
    if not settings.run:
        return settings, None
    name, one_plan = settings.case_name, settings.case.settings.horizon_h
    said = "This is a saved run's copy of its case, as it was when the run was made."
    if one_plan:
        said = "This is a saved run's copy of its case, with only the hours that it planned."
    if not was_made_for(run_info(settings.run), name):
        return settings, ui.notice(f"{said} The grid itself is not among your cases.", "warn")
    if is_in_catalogue(name, settings.case):
        return settings, None
    grid = settings.changed(run=None, date=None)
    if one_plan and not wants_copy:
        link = dcc.Link("See the day that was planned.", href=settings.link("/cases", copy=1))
        return grid, ui.notice(["This is the whole grid. ", link])
    link = dcc.Link("See the grid itself.", href=grid.link("/cases"))
    return settings, ui.notice([f"{said} ", link], "warn")


def current_case(settings: Settings, notice: html.Div | None) -> html.Div:
    chart = ui.graph(ids.MAP, size="map", label="Map of the grid")
    parts = [
        dcc.Store(ids.MAP_EDITS, data=[]),
        notice,
        ui.stack(id=ids.HEADLINE),
        html.Div(
            [ui.card("Map", chart, tools=ui.save_buttons("map")), editor(settings)],
            className="cases-split",
        ),
        table_browser(settings, _actions(settings)),
        ui.card("Source and notes", html.Div(id=ids.NOTES)),
    ]
    return html.Div(ui.stack(*parts), id=ids.CURRENT)


def _actions(settings: Settings) -> list[Any]:
    buttons = [
        ui.button("Excel", ids.EXPORT_WORKBOOK, symbol="download"),
        ui.button("CSV zip", ids.EXPORT_ZIP, symbol="download"),
    ]
    if settings.run or settings.case_name not in saved_cases():
        return buttons
    question = f"Delete {settings.case_name}? Its saved runs are kept."
    delete = ui.button("Delete", ids.DELETE, symbol="trash")
    return [*buttons, dcc.ConfirmDialogProvider(delete, id=ids.CONFIRM_DELETE, message=question)]


@callback(
    Output(ids.HEADLINE, "children"),
    Output(ids.NOTES, "children"),
    Input(ids.EDITS, "data"),
    Input(SETTINGS, "data"),
)
def _describe(edits: object, query: object) -> tuple[Any, Any]:
    settings = Settings.parse(query)
    case = draft_of(settings.case, edits).case
    day, about = case.day(settings.options.date), case.settings
    onward = ui.badge("Edited copy, not saved", "warn") if edits else None
    labels = [
        ui.synthetic_badge(case),
        onward or ui.link_button("Compare plans", settings.link("/")),
    ]
    head = [ui.finding(summary(day), about.description), ui.actions(*labels)]
    notes = (*cautions(case), *case.notes)
    source = ui.detail(f"Source: {about.source or 'not stated'}")
    return (
        [html.Div(head, className="cases-head"), case_stats(day)],
        [source, note_list(notes) if notes else None],
    )


@callback(Output(ids.MAP, "figure"), Input(ids.MAP_EDITS, "data"), Input(SETTINGS, "data"))
def _draw_map(edits: object, query: object) -> Any:
    settings = Settings.parse(query)
    return numbered_map(draft_of(settings.case, edits).case.day(settings.options.date))


ui.browser_callback("cases.redrawWhenSeen", Input(ids.EDITS, "data"))


def _download(name: str, write: Callable[[Path], object]) -> Any:
    try:
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder, name))
            return dcc.send_bytes(path.read_bytes(), name)
    except OSError as error:
        raise StorageError.because(error) from error


@callback(
    Output(ids.DOWNLOAD, "data"),
    Input(ids.EXPORT_WORKBOOK, "n_clicks"),
    Input(ids.EXPORT_ZIP, "n_clicks"),
    Input(ids.TEMPLATE, "n_clicks"),
    State(ids.EDITS, "data"),
    State(SETTINGS, "data"),
    prevent_initial_call=True,
    running=[(Output(id, "disabled"), True, False) for id in (ids.EXPORT_WORKBOOK, ids.EXPORT_ZIP)],
)
def _export(_workbook: object, _zip: object, _blank: object, edits: object, query: object) -> Any:
    if ctx.triggered_id == ids.TEMPLATE:
        return _download("case-template.xlsx", write_template)
    settings = Settings.parse(query)
    case = edited(settings.case, edits)
    suffix = ".xlsx" if ctx.triggered_id == ids.EXPORT_WORKBOOK else ".zip"
    name = slug(settings.case_name or case.name) + "-what-if" * bool(edits) + suffix
    return _download(name, lambda path: write_case(case, path))


@callback(
    Input(ids.CONFIRM_DELETE, "submit_n_clicks"), State(SETTINGS, "data"), prevent_initial_call=True
)
def _delete(confirmed: object, query: object) -> None:
    if confirmed:
        delete_case(Settings.parse(query).case_name)
        go_to("/cases", forget_edits=True)
