"""The list of runs and studies, the record of one, and this browser's jobs."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html

from ruc_core.errors import RucError
from ruc_core.methods import METHODS
from ruc_core.planning import Mode, Status
from ruc_core.studies import Stage, Sweep
from ruc_core.text import count, money
from ruc_ui.report.assumptions import assumption_rows
from ruc_ui.report.study import backtest_findings, sweep_findings
from ruc_ui.store.info import RunInfo
from ruc_ui.store.runs import list_runs, load_result, run_info
from ruc_ui.store.studies import BACKTEST, TRADE_OFF, Saved, list_studies, study_by_id
from ruc_ui.web.jobs.job import Job, State
from ruc_ui.web.runs.titles import distinct_titles
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.downloads import download_links, study_links
from ruc_ui.web.shell.job_panel import describe

_MOST_JOBS = 6
_MONEY = {"type": "rightAligned", "minWidth": 120, "sortable": False}
COLUMNS = [
    {
        "field": "name",
        "headerName": "Run or study",
        "flex": 4.5,
        "minWidth": 290,
        "tooltipField": "name",
        "wrapText": True,
        "autoHeight": True,
        "cellClass": "runs-name",
    },
    {"field": "saved", "headerName": "Saved", "minWidth": 138},
    {"field": "case", "headerName": "Case", "flex": 1.5, "minWidth": 125, "tooltipField": "case"},
    {"field": "method", "headerName": "Method", "minWidth": 105, "tooltipField": "method"},
    {
        "field": "reserves",
        "headerName": "Reserves",
        "headerTooltip": "Spinning reserve / wind reserve",
        "minWidth": 100,
    },
    {"field": "rival", "headerName": "Rival, worst", **_MONEY, "minWidth": 105},
    {"field": "robust", "headerName": "Robust, worst", **_MONEY},
    {"field": "status", "headerName": "Status", "minWidth": 100},
    # The only markup in the grid, and it holds nothing but an id.
    {
        "field": "open",
        "headerName": "Link",
        "cellRenderer": "markdown",
        "maxWidth": 72,
        "minWidth": 72,
        "sortable": False,
    },
]
_STATUSES = {
    Status.TIME_LIMIT: "Out of time",
    Status.APPROXIMATE: "Gap open",
    Status.OPTIMAL: "Solved",
}


def rows(search: str = "") -> list[dict[str, str]]:
    """Newest first. A name is the same whatever is searched for."""
    saved: list[RunInfo | Saved] = [*list_runs(), *list_studies()]
    saved.sort(key=lambda each: each.created, reverse=True)
    names = distinct_titles(saved)
    return [
        row(each, names[each.id]) if isinstance(each, RunInfo) else _study_row(each, names[each.id])
        for each in saved
        if each.matches(search) or search.strip().casefold() in names[each.id].casefold()
    ]


def _study_row(study: Saved, name: str) -> dict[str, str]:
    return {
        "id": study.id,
        "name": name,
        "saved": saved_at(study),
        "case": (study.result.case_name if study.query["case"] == "-" else study.query["case"])
        + " (synthetic)" * study.result.synthetic,
        "method": ", ".join(study.methods),
        "status": "Solved" if study.result.complete else "Unfinished",
        "open": f"[Open]({study.link})",
    }


def row(run: RunInfo, name: str) -> dict[str, str]:
    if run.problem:
        return {"id": run.id, "name": f"{name}: {run.problem}", "status": "Unreadable", "open": ""}
    rival, robust = (money(cost, run.currency) for cost in run.worst_costs)
    if Stage.WORST in run.cut_short:
        rival = robust = ""
    solved = next((word for status, word in _STATUSES.items() if status in run.statuses), "")
    held = ["reserve", *["wind_reserve"] * ("wind_reserve" in METHODS[run.rival].options)]
    live, n_1 = run.options.get("mode") == Mode.LIVE, run.options.get("n_1") == "true"
    return {
        "id": run.id,
        "name": name,
        "saved": saved_at(run),
        "case": (run.case_name or run.case_title)
        + " (synthetic)" * run.synthetic
        + " (approximate)" * run.approximate,
        "method": run.robust + ", live" * live + ", N-1" * n_1,
        "reserves": " / ".join(f"{run.options.get(name)}%" for name in held),
        "rival": rival,
        "robust": robust,
        "status": "Unfinished" if run.cut_short else solved,
        "open": f"[Open](/?run={run.id})",
    }


def saved_at(run: RunInfo | Saved) -> str:
    return f"{dt.datetime.fromisoformat(run.created).astimezone():%Y-%m-%d %H:%M}"


def summary(found: Sequence[dict[str, str]], search: str) -> Any:
    if found:
        matching = f" for “{search}”" if search.strip() else ""
        return ui.finding(
            f"{_counted(found)}{matching}.",
            "Tick one to see its record, or two runs to compare them.",
        )
    if search.strip():
        return ui.finding(
            f"No run matches “{search}”.", "Search by name, case, day, method or solver."
        )
    return ui.finding(
        "Nothing is saved yet.",
        ["Every solve on ", dcc.Link("Compare", href="/"), " is kept here, as is every study."],
    )


def deletion_question(chosen: Sequence[Mapping[str, str]]) -> str:
    """Names every row that is about to be deleted."""
    names = [f"• {each['name']}" for each in chosen]
    return "\n".join([f"Delete {_counted(chosen)}? This cannot be undone.", "", *names])


def _counted(found: Sequence[Mapping[str, str]]) -> str:
    studies = sum(each["id"].startswith((TRADE_OFF, BACKTEST)) for each in found)
    parts = []
    if len(found) > studies:
        parts.append(count(len(found) - studies, "saved run"))
    if studies:
        parts.append(f"{studies:,} {'study' if studies == 1 else 'studies'}")
    return " and ".join(parts)


def _study_record(study: Saved) -> Any:
    result = study.result
    found = sweep_findings(result) if isinstance(result, Sweep) else backtest_findings(result)
    opener = ui.link_button(f"Open in {study.page.capitalize()}", study.link, primary=True)
    parts = [
        ui.actions(opener, *study_links(study.id)),
        ui.facts(
            [*((label, text) for label, text in result.assumptions), ("Saved", saved_at(study))]
        ),
    ]
    said = html.P(" ".join([found.answer, *found.caveats]))
    return ui.card(study.title, said, html.Div(parts, className="runs-record"))


def record(run_id: str) -> Any:
    if study := study_by_id(run_id):
        return _study_record(study)
    try:
        run, comparison = run_info(run_id), load_result(run_id)
    except RucError as error:
        return ui.notice(f"{error} You can delete it; the other runs are not affected.", "bad")
    link = f"/?run={run.id}"
    rows: list[tuple[str, Any]] = [
        each for each in assumption_rows(comparison) if each[0] != "Written by"
    ]
    rows += [
        ("Saved", f"{saved_at(run)}, by version {run.version}"),
        ("Permanent link", dcc.Link(link, href=link)),
    ]
    actions = [ui.link_button("Open in Compare", link, primary=True), *download_links(run.id)]
    parts = [ui.actions(*actions), ui.facts(rows)]
    return ui.card(
        run.title, html.P(comparison.finding()), html.Div(parts, className="runs-record")
    )


def under_way(jobs: Sequence[Job]) -> Any:
    """The jobs still running, and the latest one if it failed."""
    shown = [
        job for at, job in enumerate(jobs) if job.active or (not at and job.state is State.FAILED)
    ]
    if not shown:
        return None
    rows = [
        (dcc.Link(job.title or "Job", href=job.link or "/"), describe(job))
        for job in shown[:_MOST_JOBS]
    ]
    return ui.card("Your jobs", ui.table(["Job", "State"], rows, text_columns=2))
