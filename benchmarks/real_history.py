"""An operator's own forecast errors, from a folder of its downloads. See docs/results/coverage.md.

    python -m benchmarks.real_history coverage FOLDER    do learned sets meet their coverage?
    python -m benchmarks.real_history backtest FOLDER    four weeks of RTS-GMLC with these errors

The folder needs day-ahead forecasts and actuals of wind, solar and load.
"""

import argparse
import datetime as dt
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.backtest_study import (
    CERTIFIED,
    FIRST_DAY,
    RESERVE_PCT,
    WORLDS,
    hedged_against_others,
    results_table,
)
from benchmarks.study_arguments import add_execution_arguments, execution_of, progress_printer, run
from ruc_core.arrays import Floats
from ruc_core.case import (
    EVERY_KIND,
    WIND_ALONE,
    Bus,
    Case,
    Farm,
    Plant,
    Series,
    Settings,
    SourceKind,
    Unit,
    check_case,
    schema,
    sources_of,
)
from ruc_core.errors import InputError
from ruc_core.io import add_wind_history, history_settings, load_case
from ruc_core.planning import Options
from ruc_core.studies import (
    FORESIGHT,
    Backtest,
    Stretch,
    TextTable,
    ratio_estimate,
    run_backtest,
    with_interval,
)
from ruc_core.text import count, mw, percent
from ruc_core.uncertainty import SetKind, checkable_dates, coverage_records, over_its_history

COVERAGES_PCT = (50, 80, 90, 95, 98, 99)
TOLERANCE_POINTS = 3
MONTHS = (2, 5, 8, 11)
_ANY_SIZE_MW = 1e9


def read_system(folder: Path, settings: Sequence[str], rated_mw: dict[str, float | None]) -> Case:
    """The operator's system as one bus, over the hours of its history and in its own MW.

    A capacity that is not given is the largest value in the history.
    """
    empty = Case(
        Settings(folder.resolve().name),
        (Bus("System"),),
        (),
        (Unit("Rest", "System", 0, _ANY_SIZE_MW),),
        Series(np.zeros((1, 1)), np.zeros((1, 1)), {"System": np.array([_ANY_SIZE_MW])}),
        (Farm("All farms", "System", _ANY_SIZE_MW),),
        (Plant("All solar", "System", uncertain=True, capacity_mw=_ANY_SIZE_MW),),
    )
    unscaled = {f"{kind} capacity": _ANY_SIZE_MW for kind in SourceKind}
    case = add_wind_history(empty, folder, history_settings(settings) | unscaled)
    past = case.series.wind_history
    assert past is not None
    if np.isnan(past.forecast_mw).all() or len(past.other_forecast_mw) < 2:
        raise InputError(f"{folder} needs forecasts and actuals of wind, solar and load")
    system = over_its_history(case, EVERY_KIND)
    wind_mw, solar_mw = (
        rated_mw[each.kind] or float(np.nanmax([each.forecast_mw(system), each.actual_mw(system)]))
        for each in sources_of(system)[:2]
    )
    return replace(
        system,
        farms=(replace(system.farms[0], capacity_mw=wind_mw),),
        plants=(replace(system.plants[0], capacity_mw=solar_mw),),
    )


def coverage_table(system: Case) -> TextTable:
    """Each day's set is learned from earlier days alone."""
    dates = checkable_dates(system, True, sources=EVERY_KIND)
    if not dates:
        raise InputError(f"{system.name} has no day with enough history before it")
    together, wind = (
        coverage_records(system, [SetKind.LEARNED], COVERAGES_PCT, dates, kinds)[0]
        for kinds in (EVERY_KIND, WIND_ALONE)
    )
    met = map(ratio_estimate, together.inside_h, together.hours)
    halves = np.array_split(np.arange(len(dates)), min(len(dates), 2))
    by_half = [together.inside_h[:, at].sum(1) / together.hours[:, at].sum(1) for at in halves]
    load = sources_of(system)[-1]
    errors = np.array_split(load.actual_mw(system) - load.forecast_mw(system), 2)
    bias = ", then ".join(mw(float(np.nanmean(error)), signed=True) for error in errors)
    columns = zip(
        map(percent, COVERAGES_PCT),
        (with_interval(share.times(100), percent) for share in met),
        (", ".join(map(percent, shares)) for shares in 100 * np.transpose(by_half)),
        map(percent, together.short_pct),
        map(mw, together.margin_mw),
        map(percent, wind.met_pct),
        strict=True,
    )
    miss = float(np.abs(together.met_pct - COVERAGES_PCT).max())
    verdict = "within" if miss <= TOLERANCE_POINTS else "not within"
    return TextTable(
        f"Coverage on {count(len(dates), 'day')} of {system.name}, {dates[0]} to {dates[-1]}",
        ["Asked", "Met by all three", "In each half", "Net load too high", "Margin", "Wind alone"],
        [[*row] for row in columns],
        f"The largest miss is {miss:.1f} points, which is {verdict} {TOLERANCE_POINTS}. "
        f"The load's mean error in each half of the history is {bias}.",
    )


def with_errors_of(system: Case, grid: Case) -> Case:
    """The grid's own forecasts, missed by the system's errors of the same date and hour.

    actual = forecast + the system's error × the source's size ÷ the system's, within what is
    possible. The sun does not shine where the grid expects none.
    """
    wind = np.full((len(grid.series), 1, len(grid.farms)), np.nan)
    tables: dict[str, Any] = {field: {} for field in schema.ACTUAL_TABLES}
    for theirs in sources_of(system):
        error = theirs.actual_mw(system) - theirs.forecast_mw(system)
        share = _by_calendar(error, system, grid) / _size_mw(system, theirs.kind)
        ours = sources_of(grid, [theirs.kind])
        sizes = np.array([each.size_mw(grid) for each in ours])
        sizes *= _size_mw(grid, theirs.kind) / sizes.sum()  # areas do not peak together
        for source, size in zip(ours, sizes, strict=True):
            forecast = source.forecast_mw(grid)
            actual = np.clip(forecast + share * size, 0.0, source.capacity_mw)
            if source.kind is SourceKind.WIND:
                wind[:, 0, source.members[0]] = actual
                continue
            for (field, name), part in source.shared_out(grid, actual * (forecast > 0)).items():
                tables[field][name] = part
    series = replace(grid.series, wind_actual_mw=wind, wind_history=None, **tables)
    name = f"{grid.name} with the errors of {system.name}"
    settings = replace(grid.settings, name=name, synthetic=True)
    return check_case(replace(grid, series=series, settings=settings))


def errors_table(cases: Sequence[Case]) -> TextTable:
    def rms(case: Case, kind: SourceKind) -> str:
        sources = sources_of(case, [kind])
        errors = [each.actual_mw(case) - each.forecast_mw(case) for each in sources]
        rms_mw = float(np.sqrt(np.nanmean(np.sum(errors, axis=0) ** 2)))
        return f"{mw(rms_mw)} ({percent(100 * rms_mw / _size_mw(case, kind))})"

    rows = [[case.name, *(rms(case, kind) for kind in SourceKind)] for case in cases]
    note = "Percentages are of capacity, and for load of its peak."
    return TextTable("Day-ahead errors, RMS", ["", "Wind", "Solar", "Load"], rows, note)


def backtest(case: Case, arguments: argparse.Namespace) -> Backtest:
    live, year, first = WORLDS["live"], case.dates[0].year, FIRST_DAY["report"]
    candidates = arguments.policy or [FORESIGHT, *live.chosen, CERTIFIED]
    policies, _, paths = zip(*(each.partition("/") for each in candidates), strict=True)
    days = first, first + arguments.days - 1
    weeks = [Stretch(*(dt.date(year, month, day) for day in days)) for month in arguments.months]
    given = {name: getattr(arguments, name) for name in ("sources", "gap", "time_limit", "solver")}
    options = Options.parse(reserve=RESERVE_PCT, mode=live.mode, paths=max(paths) or None, **given)
    execution, watcher = execution_of(arguments), progress_printer()
    return run_backtest(case, weeks, policies, options, execution=execution, watcher=watcher)


def main(argv: Sequence[str] | None = None) -> None:
    argv = sys.argv[1:] if argv is None else argv
    arguments = _parser().parse_args(argv)
    capacity_mw = {"wind": arguments.wind_mw, "solar": arguments.solar_mw}
    system = read_system(arguments.downloads, arguments.history_setting, capacity_mw)
    matched = (note for note in system.notes if note.startswith(("History", "For")))
    print(*matched, sep="\n", file=sys.stderr)
    grid = load_case(arguments.case)
    case = with_errors_of(system, grid)
    parts = [errors_table([system, case, grid]).markdown()]
    if arguments.part == "coverage":
        parts.append(coverage_table(system).markdown())
    else:
        result = backtest(case, arguments)
        parts += [results_table(case.name, result).markdown(), *hedged_against_others(result)]
    print(*parts, f"`python -m benchmarks.real_history {shlex.join(argv)}`", sep="\n\n")


def _size_mw(case: Case, kind: SourceKind) -> float:
    """The capacity of a kind, or the peak of the load."""
    sources = sources_of(case, [kind])
    if kind is SourceKind.LOAD:
        return float(np.nanmax(np.sum([each.forecast_mw(case) for each in sources], axis=0)))
    return sum(each.size_mw(case) for each in sources)


def _by_calendar(values: Floats, system: Case, grid: Case) -> Floats:
    """For each hour of the grid, the system's latest value at that date and hour of any year.

    An hour that the clocks skipped takes the one before, and 29 February takes the 28th.
    """

    def calendar(case: Case) -> list[tuple[int, int, int]]:
        if case.series.times is None:
            raise InputError(f"{case.name} needs dated series")
        return [(time.month, time.day, time.hour) for time in case.series.times.tolist()]

    known = dict(zip(calendar(system), values.tolist(), strict=True))
    found = []
    for month, day, hour in calendar(grid):
        date = (2, 28) if (month, day) == (2, 29) else (month, day)
        found.append(known.get((*date, hour), known.get((*date, hour - 1), np.nan)))
    return np.array(found)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["coverage", "backtest"])
    parser.add_argument("downloads", type=Path, metavar="FOLDER")
    parser.add_argument("--history-setting", action="append", default=[], metavar="NAME=VALUE")
    for kind in ("wind", "solar"):
        parser.add_argument(f"--{kind}-mw", type=float, help="installed; by default its peak")
    parser.add_argument("--case", default="rts-gmlc")
    parser.add_argument("--policy", nargs="+", action="extend", help="in place of the study's")
    parser.add_argument("--sources", default="wind,solar,load", help="those that miss")
    parser.add_argument("--months", nargs="+", type=int, choices=range(1, 13), default=MONTHS)
    parser.add_argument("--days", type=int, choices=range(1, 8), default=7, help="from the 8th")
    parser.add_argument("--gap", default=1, help="percent")
    parser.add_argument("--time-limit", default=900, help="seconds a solve")
    add_execution_arguments(parser)
    return parser


if __name__ == "__main__":
    run(main)
