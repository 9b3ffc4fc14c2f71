"""Two plans judged on the same winds."""

from collections.abc import Mapping
from dataclasses import dataclass

from ruc_core._arrays import Floats
from ruc_core._judge.results import Audit, Dispatch, Outcome
from ruc_core._plan import Plan
from ruc_core._problem import Problem

# The winds kept in full for both plans. ACTUAL is there only where the case has it, SAMPLE (the
# first one) only where samples were drawn, and a BREAKS_ wind only where that plan fails its audit.
FORECAST = "forecast"
WORST_FOR_CONVENTIONAL = "worst_for_conventional"
WORST_FOR_ROBUST = "worst_for_robust"
ACTUAL = "actual"
SAMPLE = "sample"
BREAKS_CONVENTIONAL = "breaks_conventional"
BREAKS_ROBUST = "breaks_robust"


@dataclass(frozen=True, eq=False)
class Judged:
    """A plan with what each wind did to it. `worst` names its dearest wind from the set."""

    plan: Plan
    dispatches: Mapping[str, Dispatch]
    samples: tuple[Outcome, ...]
    worst: str
    audit: Audit


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The conventional plan and a robust one for one problem."""

    problem: Problem
    conventional: Judged
    robust: Judged
    sampled_wind_mw: Floats  # [sample, hour, farm]
    seconds: float
