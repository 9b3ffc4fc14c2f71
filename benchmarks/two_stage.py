"""What `certified` costs above `two-stage` on RTS-GMLC, and how the latter fares with no foresight.

python -m benchmarks.two_stage
"""

import argparse
import datetime as dt
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import ruc_core
from ruc_core.case import Case
from ruc_core.evaluate import FAILURE_MWH, Simulator, Verdict, audit_plan, suspects
from ruc_core.planning import Mode, Plan
from ruc_core.studies import TextTable

DAYS = [dt.date(2020, month, 8) for month in range(2, 13)]  # none was tuned on
SETS: dict[str, dict[str, Any]] = {
    "wind, learned, 98%": {"coverage": 98},
    "wind, solar and load, learned, 95%": {"coverage": 95, "sources": "wind,solar,load"},
}
GAP_PERCENT = 0.25


@dataclass(frozen=True)
class Day:
    certified: Plan
    two_stage: Plan
    time_ratio: float  # in CPU seconds
    proven_safe: bool
    failures: dict[Mode, tuple[int, int]]  # winds that each plan fails on: two-stage, certified
    winds: int

    @property
    def premium_percent(self) -> float:
        return 100 * (self.certified.objective / self.two_stage.objective - 1)

    @property
    def most_premium_percent(self) -> float:
        """The true premium is no more, since the bound is below the two-stage optimum."""
        return 100 * (self.certified.objective / self.two_stage.bound - 1)


def study(case: Case, **options: Any) -> Day:
    began = time.process_time()
    certified = ruc_core.solve(case, "certified", **options)
    between = time.process_time()
    plan = ruc_core.solve(case, "two-stage", **options)
    ratio = (time.process_time() - between) / (between - began)
    winds = [plan.worst_wind_mw, *suspects(plan.problem)]
    simulators = Simulator(plan.problem, plan), Simulator(plan.problem, certified)
    failures = {}
    for mode in (Mode.HOURLY, Mode.LIVE):
        own, other = (
            sum(each.run(wind, mode).outcome.violation_mwh.sum() > FAILURE_MWH for wind in winds)
            for each in simulators
        )
        failures[mode] = int(own), int(other)
    safe = audit_plan(plan.problem, plan).verdict is Verdict.CERTIFIED
    return Day(certified, plan, ratio, safe, failures, len(winds))


def summary(days: list[Day]) -> Iterator[tuple[str, str]]:
    def spread(values: list[float], digits: int) -> str:
        return f"{np.median(values):.{digits}f} ({max(values):.{digits}f})"

    def count(flags: Iterator[bool]) -> str:
        return f"{sum(flags)} of {len(days)}"

    yield "certified above two-stage, %", spread([day.premium_percent for day in days], 3)
    yield "the most that it can be, %", spread([day.most_premium_percent for day in days], 2)
    yield "two-stage's gap, %", spread([day.two_stage.gap_percent for day in days], 2)
    yield "two-stage's time ÷ certified's", spread([day.time_ratio for day in days], 1)
    yield "days with its gap proven", count(day.two_stage.status == "optimal" for day in days)
    yield "days with a violation", count(bool(day.two_stage.violations) for day in days)
    same = (np.array_equal(day.two_stage.on, day.certified.on) for day in days)
    yield "days with certified's commitment", count(same)
    yield "days that the audit proves safe", count(day.proven_safe for day in days)
    yield "days of wind tried", str(sum(day.winds for day in days))
    for mode in (Mode.HOURLY, Mode.LIVE):
        own, other = np.sum([day.failures[mode] for day in days], axis=0)
        yield f"of which the {mode} operator fails: two-stage, certified", f"{own}, {other}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gap", type=float, default=GAP_PERCENT, help="percent")
    parser.add_argument("--time-limit", type=float, default=120, help="seconds for each solve")
    effort, case, columns = vars(parser.parse_args()), ruc_core.load_case("rts-gmlc"), []
    for label, wind_set in SETS.items():
        days = []
        for date in DAYS:
            days.append(day := study(case, date=date, **wind_set, **effort))
            print(f"{label}, {date}: {day.two_stage!r}, failures {day.failures}", flush=True)
        columns.append(dict(summary(days)))
    rows = [[what, *(column[what] for column in columns)] for what in columns[0]]
    print(TextTable(f"Median (and most) over {len(DAYS)} days", ["", *SETS], rows).markdown())


if __name__ == "__main__":
    main()
