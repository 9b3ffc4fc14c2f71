"""The controls of the stochastic method: its scenarios, drawn or uploaded, and its risk."""

from typing import Any

from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from ruc_core.errors import RucError
from ruc_core.io import ScenarioFile
from ruc_core.planning import OPTIONS
from ruc_ui.report.tables import scenario_csv
from ruc_ui.store.scenario_files import keep_scenario_file
from ruc_ui.web.cases.parts import drop_zone
from ruc_ui.web.cases.uploads import one_upload
from ruc_ui.web.settings import Settings, posed
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell import ids
from ruc_ui.web.shell.controls import controls, folded, shown_with

UPLOAD, NEWS, DRAWN, OWN, NAME, REMOVE, SAVE, DOWNLOAD, DAY_KNOWN = (
    f"scenarios-{part}"
    for part in (
        "upload",
        "news",
        "drawn",
        "own",
        "name",
        "remove",
        "save",
        "download",
        "day-known",
    )
)
_FILE = ids.control("scenario_file")


def scenario_controls(settings: Settings, day_known: bool = True) -> html.Div:
    """Shown only while a chosen method takes scenarios.

    Unless the settings say which day is planned, none can be drawn, and the solve checks a file.
    """
    options = settings.options
    file = options.scenario_file
    upload = drop_zone(UPLOAD, "Drop your own scenarios here", OPTIONS["scenario_file"].help)
    drawn = ui.stack(
        *controls(settings, "scenarios", always=True), upload, id=DRAWN, hidden=file is not None
    )
    own = ui.stack(
        ui.detail(_in_use(file), id=NAME),
        ui.button("Draw them instead", REMOVE, symbol="x-lg"),
        id=OWN,
        hidden=file is None,
    )
    parts = [
        html.Div(dcc.Input(id=_FILE, value=str(file or "")), hidden=True),
        drawn,
        own,
        html.Div(id=NEWS, **ui.aria(live="polite")),
        ui.stack(
            ui.button("Download the scenarios", SAVE, symbol="download"), hidden=not day_known
        ),
        dcc.Store(DAY_KNOWN, data=day_known),
        dcc.Download(DOWNLOAD),
        *controls(settings, "risk_weight", "risk_tail", always=True),
    ]
    is_used = file is not None or options.risk_weight > 0
    section = folded("Scenarios and risk", *parts, is_open=is_used)
    return shown_with(settings, "scenario_file", section)


def _in_use(file: ScenarioFile | None) -> str:
    return f"The scenarios are those of {file.name}." if file else ""


@callback(
    Output(_FILE, "value", allow_duplicate=True),
    Output(NAME, "children"),
    Output(DRAWN, "hidden"),
    Output(OWN, "hidden"),
    Output(NEWS, "children"),
    Output(UPLOAD, "contents"),  # emptied, so that the same file can be dropped again
    Input(UPLOAD, "contents"),
    Input(REMOVE, "n_clicks"),
    State(UPLOAD, "filename"),
    State(DAY_KNOWN, "data"),
    State(ids.SETTINGS, "data"),
    prevent_initial_call=True,
)
def _choose(
    content: object, _removed: object, name: object, day_known: object, query: object
) -> tuple[Any, ...]:
    if ctx.triggered_id == REMOVE:
        return "", "", False, True, None, None
    if content is None:
        return (no_update,) * 6
    try:
        settings, file = Settings.parse(query), ScenarioFile(*one_upload(name, content))
        options = settings.options.changed(scenario_file=file)
        notes = posed(settings.case, options).scenarios.notes if day_known else ()
        keep_scenario_file(file)
    except RucError as error:
        return *(no_update,) * 4, ui.error_notice(error), None
    return str(file), _in_use(file), True, False, [ui.detail(note) for note in notes], None


@callback(
    Output(DOWNLOAD, "data"),
    Input(SAVE, "n_clicks"),
    State(ids.SETTINGS, "data"),
    prevent_initial_call=True,
)
def _download(_clicks: object, query: object) -> dict[str, str]:
    text = scenario_csv(Settings.parse(query).problem.scenarios.table())
    return {"content": f"\ufeff{text}", "filename": "scenarios.csv", "type": "text/csv"}
