"""What Compare has on screen: a saved run, the plans so far of a job, or only the grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import plotly.graph_objects as go

from ruc_core import studies
from ruc_core.arrays import Floats
from ruc_core.case import Day
from ruc_core.errors import RucError
from ruc_core.planning import Plan, Problem, Status
from ruc_core.studies import FORECAST, Compared, Comparison, ReserveScan
from ruc_core.text import percent
from ruc_ui import theme
from ruc_ui.figures.network import Panel, grid_map, network_maps
from ruc_ui.figures.plans import Pair, wind_names
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.store.runs import load_result, run_info
from ruc_ui.store.scans import load_scan
from ruc_ui.web.jobs import queue
from ruc_ui.web.jobs.comparing import (
    comparison_job,
    comparison_so_far,
    finished_run,
    has_open_tie,
    is_comparison,
    plans_so_far,
    start_comparison,
)
from ruc_ui.web.jobs.job import Job, Json, State
from ruc_ui.web.lessons import lesson_of
from ruc_ui.web.settings import Settings

# The wind that breaks each plan, and that plan's worst wind.
BREAKING = {
    studies.BREAKS_CONVENTIONAL: studies.WORST_FOR_CONVENTIONAL,
    studies.BREAKS_ROBUST: studies.WORST_FOR_ROBUST,
}
SET_TOLERANCE_MW = 1e-3


@dataclass(frozen=True, eq=False)
class Shown:
    """`settings` are those of what is shown, which the controls may since have left."""

    settings: Settings
    run: str = ""
    solving: bool = False
    plans: tuple[Plan | None, Plan | None] = (None, None)
    so_far: Compared | None = None  # of the best plans of a job that has not finished

    @classmethod
    def read(cls, stored: object) -> "Shown":
        """From what `of_run`, `of_job` or `of_grid` gave the browser."""
        given = stored if isinstance(stored, dict) else {}
        if "run" in given:
            return cls(Settings.parse({"run": given["run"]}), run_info(given["run"]).id)
        job = queue.get_job(given["job"]) if "job" in given else None
        if job is None or not is_comparison(job):
            return cls(Settings.parse(given.get("grid")))
        if "run" in job.result:
            return cls.read(job.result)
        return cls(
            Settings.parse(job.payload), "", job.active, plans_so_far(job), comparison_so_far(job)
        )

    @property
    def result(self) -> Compared | None:
        return load_result(self.run) if self.run else self.so_far

    @cached_property
    def scan(self) -> ReserveScan | None:
        return load_scan(load_result(self.run)) if self.run else None

    @property
    def provisional(self) -> bool:
        """Whether any plan's first search was still going on when these were judged."""
        plans = [side.plan for side in self.so_far.sides.values()] if self.so_far else []
        return any(plan.status is Status.RUNNING for plan in plans)

    @property
    def has_open_tie(self) -> bool:
        return self.result is not None and not self.provisional and has_open_tie(self.result)

    def pair(self, first: object = None, second: object = None) -> Pair | None:
        return Pair.of(self.result, first, second) if self.result else None

    @property
    def names(self) -> tuple[str, str]:
        first, second = studies.plan_names(self.settings.rival.name, self.settings.robust.name)
        return first.capitalize(), second.capitalize()

    @property
    def has_plans(self) -> bool:
        return bool(self.run or self.so_far) or any(self.plans)

    @property
    def day(self) -> Day:
        return self.settings.case_in_steps.day(self.settings.options.date)

    def answers(self, query: object) -> bool:
        """False once the controls have left the settings that the plans were made for."""
        try:
            return not self.has_plans or Settings.parse(query).key == self.settings.key
        except RucError:
            return False

    def checked_hour(self, hour: object) -> int:
        return hour if isinstance(hour, int) and 1 <= hour <= self.day.hours else 1

    def unjudged_maps(self, hour: int) -> go.Figure:
        """The plans so far, as they were planned, or else the grid alone."""
        if not self.has_plans:
            return grid_map(self.day)
        problem = self.settings.problem
        parts = zip(self.names, self.plans, (theme.CONVENTIONAL, theme.ROBUST), strict=True)
        return network_maps(self.day, [_panel(problem, hour, *each) for each in parts])


def checked_wind(pair: Pair, wind: object) -> str:
    return str(wind) if str(wind) in pair.comparison.robust.dispatches else FORECAST


def wind_choices(comparison: Comparison, plans: Sequence[str] = ()) -> dict[str, str]:
    names = wind_names(comparison, plans)
    return {wind: name for wind, name in names.items() if usual_name(comparison, wind) == wind}


def hours_outside(problem: Problem, wind_mw: Floats) -> list[int]:
    """The hours, from 1, in which a wind leaves the set."""
    inside = problem.wind_set.contains(wind_mw, SET_TOLERANCE_MW)
    return [int(at) + 1 for at in np.flatnonzero(~inside)]


def set_verdict(problem: Problem, outside: list[int]) -> str:
    """For a day that is outside the set in these hours."""
    this = "This wind" if problem.sources.wind_alone else "This day"
    if not outside:
        return f"{this} stays inside the set."
    return f"{this} leaves the set in {problem.day.name_steps(outside)}, so no guarantee applies."


def usual_name(comparison: Comparison, wind: str) -> str:
    """A wind that breaks a plan is often its worst wind too, and needs no second button."""
    if wind not in BREAKING:
        return wind
    if comparison.problem.wind_set.is_point:
        return FORECAST
    mw = {name: each.point_mw for name, each in comparison.robust.dispatches.items()}
    return BREAKING[wind] if np.array_equal(mw[BREAKING[wind]], mw[wind]) else wind


def of_run(run_id: str) -> Json:
    return {"run": run_id}


def of_job(job: Job) -> Json:
    if "run" in job.result:
        return of_run(job.result["run"])
    return {"job": job.id, "revision": job.revision, "state": job.state, "grid": job.payload}


def of_grid(settings: Settings) -> Json:
    return {"grid": settings.query()}


def on_arrival(settings: Settings, asked: bool, browser: str) -> tuple[Json, str | None]:
    """What to show when the page opens, and the job to follow.

    The comparison that a case opens on starts by itself, unless it was just cancelled or failed.
    """
    run = (finished_run(settings) if asked else None) or settings.saved_run()
    shown = of_run(run.id) if run else of_grid(settings)
    latest = comparison_job(settings)
    own = latest if latest and browser in latest.owners else None
    finishing = asked or (own and own.active)
    whole = run and run.complete and not has_open_tie(load_result(run.id))
    if run and (whole or ((run.complete or run.id == settings.run) and not finishing)):
        return shown, None
    if own and not own.active and own.state is not State.DONE and not asked:
        return shown, own.id
    mine = [job for job in queue.jobs_of(browser) if job.active and is_comparison(job)]
    mine = [job for job in mine if job.payload.get("case") == settings.case_name]
    opens_so = settings.is_default or lesson_of(settings)
    if own and own.active:
        job: Job | None = own
    elif asked or (latest and latest.active) or (opens_so and not mine):
        job = queue.get_job(start_comparison(settings, browser))
    else:
        job = next(iter(mine), None)
    return (of_job(job), job.id) if job else (shown, None)


def _panel(problem: Problem, hour: int, name: str, plan: Plan | None, colour: str) -> Panel:
    if plan is None:
        return Panel(name, Snapshot.bare(problem.case), colour, "no plan yet")
    note = f"best so far · gap {percent(plan.gap_percent)}"
    return Panel(name, Snapshot.of_plan(replace(problem), plan, hour), colour, note)
