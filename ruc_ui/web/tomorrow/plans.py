"""The grid's earlier plans, under names that tell them apart."""

import datetime as dt
import functools
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from ruc_core.case import HOUR_S
from ruc_core.errors import RucError
from ruc_core.text import listing, mwh
from ruc_ui.store.grids import is_run_of
from ruc_ui.store.info import RunInfo
from ruc_ui.store.runs import list_runs, load_run, run_info
from ruc_ui.web.runs.titles import distinct_titles
from ruc_ui.web.settings import Settings

_MOST_RUNS = 40
_MOST_NAMED = 2


@dataclass(frozen=True)
class _Entries:
    """What a run was made from, in words. `totals` are said only where they tell runs apart."""

    hours: str
    remarks: tuple[str, ...]
    totals: tuple[str, ...]


def earlier_plans(grid: Settings) -> dict[str, str]:
    """Both plans of the grid's latest runs, each under `RUN:SIDE`."""
    own = (run for run in list_runs() if _is_plan_of(run, grid))
    runs = list(islice(own, _MOST_RUNS))
    titles = distinct_titles([replace(run, name=_title(run, runs)) for run in runs])
    labels = {}
    for run in runs:
        saved = f"saved {dt.datetime.fromisoformat(run.created).astimezone():%Y-%m-%d %H:%M}"
        rival = f"{run.rival} rival" if run.rival == run.robust else run.rival
        for side, method in (("robust", run.robust), ("conventional", rival)):
            labels[f"{run.id}:{side}"] = f"{titles[run.id]} · {method} plan · {saved}"
    return labels


def plans_before(run: str, among: Iterable[str]) -> list[str]:
    """Those that began in the 24 hours before this run's plans, so may be of the same day."""
    begins = _begins_h(run)
    return [plan for plan in among if 0 < begins - _begins_h(plan.partition(":")[0]) < 24]


def same_day_as(run: str, among: Collection[str]) -> list[str]:
    """The plans that its state came from, back to midnight or to one that is not `among` these."""
    chain: list[str] = []
    while _begins_h(run) % 24 and (plan := run_info(run).follows) in among and plan not in chain:
        chain.insert(0, plan)
        run = plan.partition(":")[0]
    return chain


@functools.lru_cache(maxsize=1024)
def _begins_h(run: str) -> float:
    """In hours from some midnight."""
    day = load_run(run).problem.day
    steps = day.case.timeline[day.rows]
    return float(steps.seconds[0] / HOUR_S if steps.dated else (steps.labels[0] - 1) * day.step_h)


def solved_already(asked: Settings) -> RunInfo | None:
    """Not the run of another case with the same contents, since the actuals would go there."""
    run = asked.saved_run()
    return run if run and run.complete and run.case_name == asked.case_name else None


def _is_plan_of(run: RunInfo, grid: Settings) -> bool:
    if run.problem or not is_run_of(run, grid.case_name, grid.case):
        return False
    try:
        _entries(run.id)
    except RucError:  # it was deleted a moment ago
        return False
    return True


def _title(run: RunInfo, runs: list[RunInfo]) -> str:
    own = _entries(run.id)
    same_hours = [each for other in runs if (each := _entries(other.id)).hours == own.hours]
    telling = [
        total
        for at, total in enumerate(own.totals)
        if any(each.totals[at] != total for each in same_hours)
    ]
    unfinished = "" if run.complete else "unfinished"
    return ", ".join(filter(None, [run.name, own.hours, unfinished, *own.remarks, *telling]))


@functools.lru_cache(maxsize=1024)
def _entries(run_id: str) -> _Entries:
    day = load_run(run_id).problem.day
    case, remarks = day.case, []
    if (limits_mw := case.series.unit_max_mw) is not None:
        columns = [*zip(case.units, limits_mw[day.rows].T, strict=True)]
        out = [unit.id for unit, mw in columns if (mw < unit.min_mw).any()]
        derated = [u.id for u, mw in columns if (mw < u.max_mw).any() and u.id not in out]
        for ids, word in ((out, "out"), (derated, "derated")):
            if ids:
                remarks.append(f"{listing(ids, _MOST_NAMED)} {word}")
    is_out = day.lines_out.any(axis=0)
    is_out = np.append(is_out, (day.link_ratings_mw == 0).all(axis=0).any(axis=0))
    branches = [line.id for line in case.lines] + [link.id for link in case.links]
    if cut := list(compress(branches, is_out)):
        remarks.append(f"{listing(cut, _MOST_NAMED)} out")
    if run_info(run_id).scores:
        remarks.append("scored")
    elif case.settings.horizon_h and case.series.wind_actual_mw is not None:
        remarks.append("with actuals")
    if day.hours > day.own_hours:
        remarks.append(f"looking {(day.hours - day.own_hours) * day.step_h:g} h ahead")
    start = day.clock[0] if day.date else f"{case.settings.step_noun.capitalize()} {day.clock[0]}"
    wind_mwh, load_mwh = (float(mw.sum()) * day.step_h for mw in (day.wind_mw, day.load_mw))
    totals = f"wind {mwh(wind_mwh)}", f"load {mwh(load_mwh)}"
    return _Entries(f"{start} for {day.own_hours * day.step_h:g} h", tuple(remarks), totals)
