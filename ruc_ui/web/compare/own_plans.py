"""The sidebar's place for commitments from other tools."""

from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update

from ruc_core.errors import RucError
from ruc_core.io import read_commitment
from ruc_core.methods import OwnMethod
from ruc_core.studies import with_commitment
from ruc_ui.store.commitments import keep_commitment
from ruc_ui.store.runs import list_runs
from ruc_ui.web.cases.parts import drop_zone
from ruc_ui.web.cases.uploads import discard_upload, keep_upload, upload_path
from ruc_ui.web.compare import ids
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.ids import SETTINGS

_HINT = "A CSV or Excel table: 1 for on and 0 for off, by unit and hour"


def own_plans(settings: Settings) -> html.Div:
    rows = []
    for each in settings.own:
        named = ui.aria(label=f"Remove the {each.name} plan")
        remove = html.Button("Remove", id=ids.remove(each.id), className="compare-link", **named)
        rows.append(
            html.Div([html.Span(f"Your own: {each.name}"), remove], className="compare-own-row")
        )
    zone = drop_zone(ids.UPLOAD, "Add your own plan", _HINT)
    return html.Div([*rows, zone, dcc.Store(ids.GO, data=None)], className="compare-own")


def with_upload(settings: Settings, name: object, content: object) -> Settings:
    """It takes the place of an earlier one of the same name. One that does not fit is refused."""
    token = keep_upload(str(name), str(content))
    try:
        plan = read_commitment(upload_path(token), settings.case)
    finally:
        discard_upload(token)
    with_commitment(OwnMethod(name=plan.file, table=plan), settings.problem)
    added = keep_commitment(plan, {id for run in list_runs() for id in run.own})
    others = [each.id for each in settings.own if each.name != added.name]
    return settings.changed(own=",".join([*others, added.id]))


@callback(
    Output(ids.GO, "data"),
    Output(ids.TROUBLE, "children", allow_duplicate=True),
    Output(ids.UPLOAD, "contents"),  # cleared, so that the same file can be dropped again
    Input(ids.UPLOAD, "contents"),
    State(ids.UPLOAD, "filename"),
    State(SETTINGS, "data"),
    prevent_initial_call=True,
)
def _add(content: object, name: object, query: object) -> tuple[Any, Any, None]:
    if content is None:
        return no_update, no_update, None
    try:
        return with_upload(Settings.parse(query), name, content).link(solve=1), None, None
    except RucError as error:
        return no_update, ui.error_notice(error), None


@callback(
    Output(ids.GO, "data", allow_duplicate=True),
    Input(ids.remove(ALL), "n_clicks"),
    State(SETTINGS, "data"),
    prevent_initial_call=True,
)
def _remove(clicks: list[Any], query: object) -> Any:
    if not (any(clicks) and isinstance(query, dict)):
        return no_update
    # Before the settings are read, since it may be this plan that makes them too many.
    kept = [id for id in str(query.get("own")).split(",") if id != ctx.triggered_id["remove-own"]]
    return Settings.parse(query | {"own": ",".join(kept)}).link()


ui.browser_callback("compare.go", Input(ids.GO, "data"))
