"""The job behind the Solve button."""

import dataclasses
import math
from contextlib import suppress

from ruc_core.errors import InputError, NoPlanError
from ruc_core.methods import CONVENTIONAL
from ruc_core.planning import OPTIONS, Options, Plan, Status
from ruc_core.studies import (
    Compared,
    Comparison,
    compare_problem,
    line_up,
    tied_plans,
    with_commitment,
)
from ruc_ui.store import codec
from ruc_ui.store.catalogue import digest_of
from ruc_ui.store.files import StorageError, write_stored
from ruc_ui.store.info import RunInfo, methods_text, options_text
from ruc_ui.store.runs import (
    find_run,
    list_runs,
    load_result,
    load_run,
    result_from,
    results_of,
    save_run,
)
from ruc_ui.store.scans import tried_reserves
from ruc_ui.web.jobs.job import Job, Json, scratch_folder
from ruc_ui.web.jobs.queue import find_job, kind_of, submit
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings

_PLANS, _JUDGED = "plans.npz", "judged.npz"
_SLIDERS = ("uncertainty", "coverage", "budget", "reserve", "wind_reserve", "quantile")


def start_comparison(settings: Settings, owner: str) -> str:
    problem = settings.problem  # a wind set that cannot be built is refused before it queues
    for each in settings.own:  # and so is a commitment that does not fit the day
        if each.plan is None:
            raise InputError(f"the {each.name} plan is no longer kept; drop its file in again")
        with_commitment(each.method, problem)
    own = [each.name for each in settings.own]
    methods = methods_text(settings.rival.name, settings.robust.name, settings.more, own)
    parts = (settings.case.name, settings.options.date, methods, problem.wind_set.label)
    title = ", ".join(str(part) for part in parts if part)
    return submit(compare, _payload(settings), owner, title=title, link=settings.link())


def finished_run(settings: Settings) -> RunInfo | None:
    """The run that makes a solve needless. A link may name an unfinished one, since finished."""
    runs = settings.saved_run(), find_run(settings.key)
    whole = (run for run in runs if run and run.complete)
    return next((run for run in whole if not has_open_tie(load_result(run.id))), None)


def has_open_tie(result: Compared) -> bool:
    """Whether Solve would try to settle a tie in it."""
    return _settles_ties(result.problem.options) and bool(tied_plans(result))


def _settles_ties(options: Options) -> bool:
    """On the page, a gap counts as asked for once it is not the default."""
    return bool(options.gap == OPTIONS["gap"].default)


def comparison_job(settings: Settings) -> Job | None:
    """The latest job for these settings."""
    return find_job(compare, _payload(settings))


def is_comparison(job: Job) -> bool:
    return job.kind == kind_of(compare)


def plans_so_far(job: Job) -> tuple[Plan | None, Plan | None]:
    """The best plans of a running job: the rival's, then the robust one."""
    try:
        plans = codec.load(scratch_folder(job.id) / _PLANS, "The plans so far")
    except codec.UnreadableError:
        return None, None
    settings = Settings.parse(job.payload)
    first, second = (
        plan and dataclasses.replace(plan, problem=settings.problem)
        for plan in (plans.get(settings.rival.name), plans.get(settings.robust.name))
    )
    return first, second


def comparison_so_far(job: Job) -> Compared | None:
    """The latest judging of a running job's best plans."""
    try:
        results = codec.load(scratch_folder(job.id) / _JUDGED, "The comparison so far")
    except codec.UnreadableError:
        return None
    return result_from(Settings.parse(job.payload).problem, results)


def compare(payload: Json, context: Context) -> Json:
    settings = Settings.parse(payload)
    plans: dict[str, Plan] = {}

    def show(plan: Plan) -> None:
        plans[str(plan.method)] = plan
        if not (context.folder / _JUDGED).exists():  # the page then waits for the next judging
            publish(_PLANS, plans)

    def publish(name: str, value: object) -> None:
        with suppress(StorageError):
            write_stored(context.folder / name, codec.dumps(value))
            context.publish({"plans": len(plans)})

    watcher = dataclasses.replace(
        context.watcher,
        on_plan=show,
        on_partial=lambda so_far: publish(_JUDGED, results_of(so_far)),
    )
    problem, known = settings.problem, _solved_plans(settings)
    for plan in known:
        show(plan)
    settle = _settles_ties(settings.options)
    result: Compared
    if settings.is_lineup:
        result = line_up(problem, settings.methods, watcher, known, settle)
        ours = [side for side in result.sides.values() if not side.plan.is_given]
        if result.cut_short and len(ours) < 2:  # the other pages show two of ours
            raise NoPlanError("The comparison was cancelled before it had two plans.")
    else:
        start = nearest_run(settings)
        result = compare_problem(
            problem, settings.robust, watcher, start, settings.rival, known, settle
        )
    asked = [settings.rival.name, settings.robust.name, *settings.more]
    own = {each.id: each.name for each in settings.own}
    return {"run": save_run(result, settings.case_name, methods=asked, own=own).id}


def _solved_plans(settings: Settings) -> list[Plan]:
    """Those of a run that was stopped or left a tie, whose own solves had ended.

    A plan on the reserve chart counts too, so that a click on a point opens that very plan.
    """
    run = settings.saved_run()
    plans = [side.plan for side in load_result(run.id).sides.values()] if run else []
    if settings.rival is CONVENTIONAL:
        tried = tried_reserves(settings.problem, True) + tried_reserves(settings.problem, False)
        plans += [each.plan for each in tried if each.wind_reserve == settings.options.wind_reserve]
    return [plan for plan in plans if plan.status is not Status.CANCELLED]


def nearest_run(settings: Settings) -> Comparison | None:
    """The saved run of this case and day whose settings differ least, to start from.

    Its rival must be the same: within the gap, one rival would otherwise keep another's plan.
    """
    digest, asked = digest_of(settings.case), options_text(settings.options)

    def distance(run: RunInfo) -> float:
        moved = [float(run.options.get(name, 0)) - float(asked.get(name, 0)) for name in _SLIDERS]
        switched = [run.options.get(name) != asked.get(name) for name in ("wind_set", "n_1")]
        return math.hypot(*moved) + 10 * (sum(switched) + (run.robust != settings.robust.name))

    same_day = [
        run
        for run in list_runs()
        if run.case_digest == digest and run.options.get("date") == asked.get("date")
        if run.rival == settings.rival.name
    ]
    for run in sorted(same_day, key=distance):
        with suppress(codec.UnreadableError):
            return load_run(run.id)
    return None


def _payload(settings: Settings) -> Json:
    # The key holds the case's content hash, so a job on an edited case is another job.
    return settings.query() | {"key": settings.key}
