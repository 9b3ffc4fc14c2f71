"""How often an hourly plan that is proven safe fails on RTS-GMLC's five-minute wind.

Each day gets a `certified` plan, whose commitment is then dispatched in shorter steps. By default
the operator knows the whole day's wind, so a real one would fail more often. Only the hours whose
mean wind lay in the set are counted: the proof says nothing of the others.

python -m benchmarks.within_the_hour [--set SET] [--mode MODE] [--minutes N ...] [--every DAYS]
"""

import argparse
import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

import ruc_core
from ruc_core.arrays import Flags
from ruc_core.case import Case, in_steps_of
from ruc_core.evaluate import FAILURE_MWH, Outcome, Simulator
from ruc_core.planning import MethodName, Mode, Options, Plan, Problem
from ruc_core.studies import TextTable

FIRST_DAY = dt.date(2020, 1, 22)  # three weeks of history come before it
HELD, REAL = "the hour's mean", "as it blew"


def outcomes(plan: Plan, case: Case, mode: Mode) -> dict[str, Outcome]:
    """The plan's commitment in the case's steps, on each hour's mean wind and on each step's."""
    problem, steps, held = plan.problem, case.settings.steps_per_hour, plan
    if steps > 1:  # its ranges, to which an operator would keep, are only for hours
        problem = Problem.pose(case, Options(date=problem.day.date))
        on, standby = (np.repeat(flags, steps, axis=0) for flags in (plan.on, plan.standby))
        held = replace(
            plan, problem=problem, method=MethodName("conventional"), on=on, standby=standby
        )
    simulator = Simulator(problem, held)
    hourly_mw, real_mw = plan.problem.day.actual_wind_mw, problem.day.actual_wind_mw
    assert hourly_mw is not None and real_mw is not None
    winds = (
        {HELD: np.repeat(hourly_mw, steps, axis=0), REAL: real_mw} if steps > 1 else {REAL: real_mw}
    )
    return {name: simulator.run(mw, mode).outcome for name, mw in winds.items()}


def tally(outcome: Outcome, inside: Flags) -> dict[str, float]:
    violation_mwh, unserved_mwh = (
        mwh.reshape(len(inside), -1).sum(axis=1)[inside]
        for mwh in (outcome.violation_mwh, outcome.unserved_mwh)
    )
    failed = violation_mwh > FAILURE_MWH
    return {
        "hours": int(failed.sum()),
        "days": int(failed.any()),
        "mwh": float(violation_mwh.sum()),
        "unserved": float(unserved_mwh.sum()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Judge hourly plans within the hour.")
    parser.add_argument("--every", type=int, default=7, metavar="DAYS")
    parser.add_argument("--set", default="learned98", help="such as learned80, or 30 for ±30%%")
    parser.add_argument("--mode", type=Mode, default=Mode.FORESIGHT)
    parser.add_argument("--minutes", type=int, nargs="+", default=[60, 30, 15, 5], metavar="N")
    args = parser.parse_args()
    hourly = ruc_core.load_case("rts-gmlc")
    cases = {minutes: in_steps_of(hourly, minutes) for minutes in args.minutes}
    dates = [date for date in hourly.dates if date >= FIRST_DAY][:: args.every]
    totals: dict[tuple[int, str], Counter[str]] = defaultdict(Counter)
    proven = hours_inside = hours_left = 0
    for date in dates:
        plan = ruc_core.solve(hourly, "certified", **vars(Options(date=date).with_set(args.set)))
        if plan.violations:
            continue
        readings_mw = hourly.series.wind_actual_mw
        assert readings_mw is not None
        readings_mw, wind_set = readings_mw[plan.problem.day.rows], plan.problem.wind_set
        inside = wind_set.contains(readings_mw.mean(axis=1))
        stayed = np.all([wind_set.contains(mw) for mw in readings_mw.swapaxes(0, 1)], axis=0)
        proven, hours_inside = proven + 1, hours_inside + int(inside.sum())
        hours_left += int((inside & ~stayed).sum())
        for minutes, case in cases.items():
            for wind, outcome in outcomes(plan, case, args.mode).items():
                totals[minutes, wind].update(tally(outcome, inside))
    rows = [
        [
            *(str(minutes), wind),
            f"{total['hours']} ({total['hours'] / hours_inside:.1%})",
            *(f"{total[name]:,.0f}" for name in ("days", "mwh", "unserved")),
        ]
        for (minutes, wind), total in totals.items()
    ]
    header = ["Step, min", "Wind", "Hours that fail", "Days", "Violation, MWh", "Unserved, MWh"]
    title = f"{proven} of {len(dates)} days proven safe, with {hours_inside} hours inside the set"
    note = f"In {hours_left} of those hours, some five-minute reading was outside the set."
    print(TextTable(title, header, rows, note).markdown())


if __name__ == "__main__":
    main()
