"""What a plan really cost."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ruc_core.case import Case, SourceKind, case_digest, sources_of
from ruc_core.display import as_html
from ruc_core.errors import InputError
from ruc_core.evaluate import Dispatch, Simulation, Simulator, total_cost
from ruc_core.frames import pd
from ruc_core.planning import Mode, Options, Plan, Problem, provenance
from ruc_core.studies.daily.history import learned_from
from ruc_core.text import listing


@dataclass(frozen=True, eq=False)
class Score:
    """One operator's dispatch at the forecast, and on the actuals of the `measured` sources."""

    problem: Problem
    expected: Dispatch
    real: Dispatch
    measured: tuple[str, ...]

    @property
    def basis(self) -> str:
        return f"Scored on the actual {listing(self.measured, 12)}; anything else is as forecast."


def score_plan(plan: Plan, mode: Mode) -> Score | None:
    """Every actual that is known throughout counts, even of a source that the plan took as sure."""
    day = plan.problem.day
    actual = {each: each.actual_mw(day.case)[day.rows] for each in sources_of(day.case)}
    known = {each: mw for each, mw in actual.items() if not np.isnan(mw).any()}
    if not known:
        return None
    problem = plan.problem.with_sources({each.kind for each in known})
    sources, simulator = problem.sources, Simulator(problem, plan)
    point = sources.forecast_mw.copy()
    for at, each in enumerate(sources.listed):
        if each in known:
            point[:, at] = sources.sign[at] * known[each]
    every_farm = all(each in known for each in actual if each.kind is SourceKind.WIND)
    names = ("wind" if every_farm and each.kind is SourceKind.WIND else each.name for each in known)
    expected, real = (simulator.run(mw, mode) for mw in (sources.forecast_mw, point))
    return Score(problem, expected, real, tuple(dict.fromkeys(names)))


@dataclass(frozen=True, eq=False)
class ScoredPlan:
    """`name` is its file's, or `plan 1` and so on. `method` is the one that it says made it."""

    name: str
    method: str
    plan: Plan
    score: Score

    def totals(self) -> dict[str, float]:
        return {"forecast_cost": total_cost(self.score.expected)} | self.score.real.outcome.totals()


@dataclass(frozen=True, eq=False, repr=False)
class Scores:
    """What plans for the same hours really cost, each run by the same operator."""

    grid: Case
    case: Case  # the planned hours, with their actuals
    options: Options
    plans: tuple[ScoredPlan, ...]

    def __repr__(self) -> str:
        costs = [f"{each.name} cost {total_cost(each.score.real):,.2f}" for each in self.plans]
        return f"<Scores: {listing(costs, 6)}>"

    def _repr_html_(self) -> str:
        shown = ["method", "forecast_cost", "total_cost", "penalty_cost", "violation_mwh"]
        title, table = f"{self.grid.title}: scores on the actuals", self.summary()[shown]
        return as_html(title, table, *self.notes, approximations=self.approximations)

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the actuals came from, and which sources they cover."""
        return (*self.case.notes[len(self.grid.notes) :], self.plans[0].score.basis)

    @property
    def approximations(self) -> tuple[str, ...]:
        """What the case's import changed or left out that can change this result."""
        return self.grid.approximations

    def summary(self) -> pd.DataFrame:
        """One row for each plan: its cost at the forecast, then each real cost and violation."""
        names = pd.Index([each.name for each in self.plans], name="plan")
        return pd.DataFrame([{"method": each.method} | each.totals() for each in self.plans], names)

    def simulation(self, plan: int | str = 0) -> Simulation:
        """How a plan was run on the actuals. `plan` is its name or its position in `summary`."""
        for at, each in enumerate(self.plans):
            if plan in (at, each.name):
                return Simulation(each.score.problem, each.score.real)
        names = listing([repr(each.name) for each in self.plans], 12)
        raise InputError(f"there is no plan {plan!r}; the plans are {names}, at positions from 0")

    def updated_case(self) -> Case:
        """The case with these hours added to its history, which `ruc score -o` writes."""
        return learned_from(self.grid, self.case)

    def to_dict(self) -> dict[str, Any]:
        """What `ruc score --json` prints."""
        plans = [
            {
                "file": each.name,
                "method": each.method,
                **{name: round(total, 6) for name, total in each.totals().items()},
                "violations": [violation.to_dict() for violation in each.score.real.violations],
            }
            for each in self.plans
        ]
        return {
            "case": self.grid.name,
            "mode": str(self.options.mode),
            "plans": plans,
            "notes": list(self.notes),
            "approximations": list(self.approximations),
            "provenance": provenance(
                self.grid,
                vars(self.options.for_case(self.case)),
                actuals_fingerprint=case_digest(self.case),
            ),
        }
