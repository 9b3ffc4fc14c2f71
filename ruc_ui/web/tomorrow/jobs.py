"""Solving a drafted day, and scoring it. The job gets its case as a file, like an upload."""

from dataclasses import replace

import ruc_core
from ruc_core.case import Case
from ruc_core.errors import InputError
from ruc_core.planning import Problem
from ruc_core.studies import case_to_plan, judge_plans, learned_from, with_actuals
from ruc_ui.report.wording import span_text
from ruc_ui.store import codec
from ruc_ui.store.catalogue import case_names, changing_case, changing_cases, get_case, save_case
from ruc_ui.store.grids import history_keeper, was_made_for
from ruc_ui.store.info import RunInfo
from ruc_ui.store.runs import load_run, run_info, save_run
from ruc_ui.web.cases.uploads import discard_upload, keep_files, upload_path
from ruc_ui.web.jobs.job import Json
from ruc_ui.web.jobs.queue import jobs_of, kind_of, submit
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings
from ruc_ui.web.tomorrow.draft import planned_settings


def start_planning(grid: Settings, case: Case, owner: str) -> str:
    day = planned_settings(grid, case).problem.day  # a set that cannot be built is refused now
    payload = {"settings": grid.query(), "case": _handed_over(case)}
    title = f"{case.name}, {span_text(day)}"
    return submit(plan, payload, owner, title=title, link=grid.link("/tomorrow"))


def start_scoring(run: str, actuals: object, owner: str) -> str:
    day, info = load_run(run).problem.day, run_info(run)
    planned = case_to_plan(day.case, date=day.date)
    grid = get_case(info.case_name) if was_made_for(info, info.case_name) else None
    case = with_actuals(planned, actuals, grid)
    payload, title = {"run": run, "case": _handed_over(case)}, f"Scores of {info.title}"
    return submit(score, payload, owner, title=title, link=f"/tomorrow?run={run}")


def job_under_way(grid: Settings, owner: str) -> str | None:
    """The solve that this browser started on the grid, for a page that is drawn again meanwhile."""
    solves = (job for job in jobs_of(owner) if job.active and job.kind == kind_of(plan))
    return next((j.id for j in solves if j.payload["settings"]["case"] == grid.case_name), None)


def plan(payload: Json, context: Context) -> Json:
    settings = planned_settings(Settings.parse(payload["settings"]), _taken(payload["case"]))
    comparison = ruc_core.compare(
        settings.case,
        settings.robust.name,
        rival=settings.rival.name,
        watcher=context.watcher,
        **vars(settings.options),
    )
    return {"run": save_run(comparison, settings.case_name).id}


def score(payload: Json, context: Context) -> Json:
    """Judges both plans again, now with the actuals, and adds those to the grid's history."""
    info, earlier = run_info(payload["run"]), load_run(payload["run"])
    case = _taken(payload["case"])
    problem = Problem.pose(case, earlier.problem.options)
    a, b = (replace(side.plan, problem=problem) for side in (earlier.conventional, earlier.robust))
    comparison = judge_plans(problem, a, b, context.watcher)
    if context.watcher.cancelled():
        return {"said": "The scoring was cancelled. Nothing was saved, and no history changed."}
    run = save_run(comparison, info.case_name, info.name)
    return {"run": run.id, "said": _extend_history(info, case)}


def _extend_history(run: RunInfo, scored: Case) -> str:
    """Says what became of the history."""
    name = run.case_name
    with changing_cases():
        if not was_made_for(run, name):
            return "No history was extended: the grid is no longer among your cases."
        keeper = history_keeper(name)
        try:
            with changing_case(keeper):
                grid = learned_from(get_case(keeper if keeper in case_names() else name), scored)
                save_case(grid, keeper, replace=True)
        except InputError as error:
            return f"No history was extended: {error}."
    said = f"The history of the case {keeper} now has these hours."
    if keeper == name:
        return said
    return f"{said} Choose it to learn from them: {name} is bundled, and never changes."


def _handed_over(case: Case) -> str:
    return keep_files({"case.npz": codec.dumps(case)})


def _taken(token: object) -> Case:
    case: Case = codec.load(upload_path(token), "The day to plan")
    discard_upload(token)
    return case
