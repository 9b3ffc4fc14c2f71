"""Runs: what did I solve before? How do two runs differ?"""

from collections.abc import Mapping
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, dcc, html, no_update

from ruc_core.errors import RucError
from ruc_ui.store.runs import LONGEST_NAME, delete_run, list_runs, rename_run
from ruc_ui.store.studies import (
    Saved,
    copied_study_id,
    delete_study,
    keep_missing_cases,
    list_studies,
    rename_study,
    study_by_id,
)
from ruc_ui.web.jobs.queue import jobs_of
from ruc_ui.web.runs import ids, listing
from ruc_ui.web.runs.difference import difference
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.ids import SETTINGS
from ruc_ui.web.shell.page import View, register_page
from ruc_ui.web.shell.security import browser_id

_POLL_MS = 1500
_GRID = {
    "rowSelection": {
        "mode": "multiRow",
        "headerCheckbox": False,
        "enableClickSelection": True,
        "enableSelectionWithoutKeys": True,
    },
    "localeText": {"noRowsToShow": "No runs to show"},
}


@register_page(__name__, "/runs")
def layout(_settings: Settings, query: Mapping[str, str]) -> View:
    keep_missing_cases()  # before anything can be deleted here
    rows = listing.rows()
    ticked = [row for row in rows if row["id"] in (query.get("a"), query.get("b"))]
    search = dbc.Input(
        id=ids.SEARCH,
        type="search",
        placeholder="Name, case, day or method",
        size="sm",
        maxLength=200,
    )
    name = dbc.Input(id=ids.NAME, size="sm", maxLength=LONGEST_NAME, disabled=True)
    tools = [
        ui.field("Search", search),
        ui.field("Name of the ticked run", name),
        ui.button("Rename", ids.RENAME, disabled=True),
        ui.button("Delete", ids.DELETE, symbol="trash", disabled=True),
    ]
    grid = ui.grid(
        ids.LIST,
        listing.COLUMNS,
        rows,
        size="listing",
        getRowId="params.data.id",
        selectedRows=ticked,
        dashGridOptions=_GRID,
    )
    tool_bar = html.Div(tools, className="runs-tools ruc-no-present")
    main = [
        html.Div(listing.summary(rows, ""), id=ids.SUMMARY),
        html.Div(id=ids.JOBS),
        ui.card(None, tool_bar, grid, id=ids.CARD, style=_fitting(rows)),
        ui.stack(id=ids.DETAIL),
        dcc.ConfirmDialog(id=ids.CONFIRM),
        dcc.Store(ids.TO_DELETE),
        dcc.Store(ids.QUERY),
        dcc.Store(ids.CHANGED),
        dcc.Interval(ids.POLL, interval=_POLL_MS, disabled=True),
    ]
    return View(main, about_case=False)


def _fitting(rows: list[Any]) -> dict[str, int]:
    """runs.css makes the list as tall as its rows, as far as the window allows."""
    return {"--rows": len(rows)}


def _ticked(selected: object, search: object) -> list[dict[str, str]]:
    """The ticked rows that are on the list. The grid still reports one that a search has hidden."""
    listed = {row["id"]: row for row in listing.rows(str(search or ""))}
    given = selected if isinstance(selected, list) else []
    ticked = [str(row.get("id")) for row in given if isinstance(row, dict)]
    return [listed[id] for id in ticked if id in listed]


@callback(
    Output(ids.LIST, "rowData"),
    Output(ids.SUMMARY, "children"),
    Output(ids.CARD, "style"),
    Input(ids.SEARCH, "value"),
    Input(ids.CHANGED, "data"),
    prevent_initial_call=True,
)
def _list(search: object, _changed: object) -> tuple[Any, ...]:
    rows = listing.rows(str(search or ""))
    return rows, listing.summary(rows, str(search or "")), _fitting(rows)


@callback(
    Output(ids.DETAIL, "children"),
    Output(ids.NAME, "value"),
    Output(ids.NAME, "disabled"),
    Output(ids.RENAME, "disabled"),
    Output(ids.DELETE, "disabled"),
    Output(ids.QUERY, "data"),
    Input(ids.LIST, "selectedRows"),
    Input(ids.LIST, "rowData"),
    State(ids.SEARCH, "value"),
)
def _show(selected: object, _listed: object, search: object) -> tuple[Any, ...]:
    saved = {run.id: run.name for run in list_runs()} | {it.id: it.name for it in list_studies()}
    ticked = [row["id"] for row in _ticked(selected, search) if row["id"] in saved]
    several = len(ticked) != 1
    name = "" if several else saved[ticked[0]]
    query = dict(zip("ab", [*ticked, None, None], strict=False))
    return _detail(ticked), name, several, several, not ticked, query


def _own_study(id: str) -> Saved | None:
    return next((study for study in list_studies() if study.id == id), None)


def _detail(ticked: list[str]) -> Any:
    if len(ticked) > 2:
        return ui.notice(f"{len(ticked)} runs are ticked. Tick just two to compare them.")
    try:
        if len(ticked) == 2 and not any(map(study_by_id, ticked)):
            return difference(*ticked)
        return [listing.record(each) for each in ticked]
    except RucError as error:
        return ui.error_notice(error)


@callback(
    Output(ids.CHANGED, "data", allow_duplicate=True),
    Input(ids.RENAME, "n_clicks"),
    Input(ids.NAME, "n_submit"),
    State(ids.NAME, "value"),
    State(ids.LIST, "selectedRows"),
    State(ids.SEARCH, "value"),
    prevent_initial_call=True,
)
def _rename(clicks: object, entered: object, name: object, selected: object, search: object) -> Any:
    ticked = _ticked(selected, search)
    if len(ticked) != 1:
        return no_update
    if study := _own_study(ticked[0]["id"]):
        rename_study(study, name)
    else:
        rename_run(ticked[0]["id"], name)
    return {"renamed": [clicks, entered]}


@callback(
    Output(ids.CONFIRM, "displayed"),
    Output(ids.CONFIRM, "message"),
    Output(ids.TO_DELETE, "data"),
    Input(ids.DELETE, "n_clicks"),
    State(ids.LIST, "selectedRows"),
    State(ids.SEARCH, "value"),
    prevent_initial_call=True,
)
def _ask(_clicks: object, selected: object, search: object) -> tuple[bool, str, list[str]]:
    ticked = _ticked(selected, search)
    return bool(ticked), listing.deletion_question(ticked), [row["id"] for row in ticked]


@callback(
    Output(ids.CHANGED, "data", allow_duplicate=True),
    Output(SETTINGS, "data", allow_duplicate=True),
    Input(ids.CONFIRM, "submit_n_clicks"),
    State(ids.TO_DELETE, "data"),
    State(SETTINGS, "data"),
    prevent_initial_call=True,
)
def _delete(clicks: object, named: object, query: object) -> tuple[Any, Any]:
    """Exactly what the dialog named."""
    chosen = [str(id) for id in named] if isinstance(named, list) else []
    carried = _carried_without(chosen, query)
    for run_id in chosen:
        if study := _own_study(run_id):
            delete_study(study)
        elif any(run.id == run_id for run in list_runs()):  # or someone else has deleted it
            delete_run(run_id)
    return {"deleted": clicks}, carried


def _carried_without(deleted: list[str], query: object) -> Any:
    """The other pages must not be left pointing at a run, or a study's case, that is gone."""
    given = query if isinstance(query, dict) else {}
    if given.get("run") in deleted:
        return Settings.parse(query).without_run().query()
    if copied_study_id(str(given.get("case"))) in deleted:
        return Settings.parse({}).query()
    return no_update


@callback(
    Output(ids.JOBS, "children"),
    Output(ids.POLL, "disabled"),
    Output(ids.CHANGED, "data"),
    Input(ids.POLL, "n_intervals"),
)
def _follow_jobs(polls: object) -> tuple[Any, ...]:
    jobs = jobs_of(browser_id())
    idle = not any(job.active for job in jobs)
    return listing.under_way(jobs), idle, {"finished": polls} if polls and idle else no_update


ui.browser_callback("ruc.setQuery", Input(ids.QUERY, "data"), at_first=True)
