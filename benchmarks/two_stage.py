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
from ruc_core.arrays import Floats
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
    violation_mwh: dict[Mode, Floats]  # [two-stage then certified, wind tried]

    @property
    def premium_percent(self) -> float:
        return 100 * (self.certified.objective / self.two_stage.objective - 1)

    @property
    def most_premium_percent(self) -> float:
        """The true premium is no more, since the bound is below the two-stage optimum."""
        return 100 * (self.certified.objective / self.two_stage.bound - 1)


def _violations_mwh(simulator: Simulator, winds: list[Floats], mode: Mode) -> list[float]:
    return [simulator.run(wind, mode).outcome.violation_mwh.sum() for wind in winds]


def study(case: Case, **options: Any) -> Day:
    began = time.process_time()
    certified = ruc_core.solve(case, "certified", **options)
    between = time.process_time()
    plan = ruc_core.solve(case, "two-stage", **options)
    ratio = (time.process_time() - between) / (between - began)
    winds = [plan.worst_wind_mw, *suspects(plan.problem)]
    simulators = Simulator(plan.problem, plan), Simulator(plan.problem, certified)
    violation_mwh = {
        mode: np.array([_violations_mwh(each, winds, mode) for each in simulators])
        for mode in (Mode.HOURLY, Mode.LIVE)
    }
    safe = audit_plan(plan.problem, plan).verdict is Verdict.CERTIFIED
    return Day(certified, plan, ratio, safe, violation_mwh)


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
    for mode in (Mode.HOURLY, Mode.LIVE):
        for at, name in enumerate(("two-stage", "certified")):
            mwh = [day.violation_mwh[mode][at] for day in days]
            failed, every = count(each.max() > FAILURE_MWH for each in mwh), np.concatenate(mwh)
            winds = f"{(every > FAILURE_MWH).sum()} of {len(every)}"
            yield (
                f"{mode} operator, {name}: days; winds; most MWh",
                f"{failed}; {winds}; {every.max():.1f}",
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gap", type=float, default=GAP_PERCENT, help="percent")
    parser.add_argument("--time-limit", type=float, default=120, help="seconds for each solve")
    effort, case, columns = vars(parser.parse_args()), ruc_core.load_case("rts-gmlc"), []
    for label, wind_set in SETS.items():
        days = []
        for date in DAYS:
            days.append(day := study(case, date=date, **wind_set, **effort))
            print(
                f"{label}, {date}: {day.two_stage!r}, {day.time_ratio:.1f} × the time", flush=True
            )
        columns.append(dict(summary(days)))
    rows = [[what, *(column[what] for column in columns)] for what in columns[0]]
    print(TextTable(f"Median (and most) over {len(DAYS)} days", ["", *SETS], rows).markdown())


if __name__ == "__main__":
    main()
