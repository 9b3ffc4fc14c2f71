"""The benchmark's rows: kept in a CSV file, and summed up as Markdown."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from statistics import geometric_mean

from benchmarks.speed.measure import Row

COLUMNS = [field.name for field in fields(Row)]


def append_row(path: Path, row: Row) -> None:
    with path.open("a", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        if not file.tell():
            writer.writerow(COLUMNS)
        writer.writerow(
            round(cell, 4) if isinstance(cell, float) else cell for cell in astuple(row)
        )


def read_rows(path: Path) -> dict[tuple[str, str], Row]:
    """The latest row for each contender and day."""
    if not path.exists():
        return {}
    with path.open(newline="", encoding="utf-8") as file:
        lines = list(csv.reader(file))[1:]
    return {
        (name, day): Row(name, day, status, *(float(cell) if cell else None for cell in numbers))
        for name, day, status, *numbers in lines
    }


def markdown(rows: Iterable[Row], yardsticks: Mapping[str, Sequence[str]]) -> str:
    every = list(rows)
    runs: dict[str, dict[str, Row]] = {}
    for row in every:
        if not row.status.startswith("failed"):  # a crash has no meaningful time
            runs.setdefault(row.contender, {})[row.day] = row
    ratios = [
        _ratio(name, runs[name], other, runs[other])
        for name in runs
        for other in yardsticks.get(name, ())
        if runs[name].keys() & runs.get(other, {}).keys()
    ]
    summary = ["contender", "gap proven", "time, s", "CPU, s", "first plan, s", "peak MB", "cost"]
    detail = ["contender", "day", "status", "time, s", "first plan, s", "peak MB", "cost", "gap, %"]
    tables = [
        _table([*summary, "worst gap, %"], [_summary(name, runs[name]) for name in runs]),
        _table(
            ["contender", "against", "days", "time ratio", "first plan ratio", "CPU ratio"], ratios
        ),
        _table([*detail, "violation, MWh"], [_detail(row) for row in every]),
    ]
    return "\n\n".join(table for table in tables if table)


def _summary(name: str, by_day: Mapping[str, Row]) -> list[str]:
    rows = list(by_day.values())
    gaps = [row.gap_percent for row in rows if row.gap_percent is not None]
    return [
        name,
        f"{sum(row.status == 'optimal' for row in rows)} of {len(rows)}",
        ("≥ " if _cut_short(rows) else "") + _number(_mean(rows, "seconds"), 1),
        _number(_mean(rows, "cpu_seconds"), 1),
        _number(_mean(rows, "first_plan_seconds"), 1),
        _number(max(row.peak_mb for row in rows), 0),
        _number(_mean(rows, "cost"), 0),
        _number(max(gaps), 2) if len(gaps) == len(rows) else "no plan",
    ]


def _ratio(name: str, ours: Mapping[str, Row], other: str, theirs: Mapping[str, Row]) -> list[str]:
    """Over the days both ran. A run that stopped short of its gap makes the ratio a bound."""
    days = sorted(ours.keys() & theirs.keys())
    top, bottom = [ours[day] for day in days], [theirs[day] for day in days]
    base, first = geometric_mean(row.seconds for row in bottom), _mean(top, "first_plan_seconds")
    signs = {(False, False): "", (True, False): "≥ ", (False, True): "≤ ", (True, True): "≈ "}
    sign = signs[_cut_short(top), _cut_short(bottom)]
    cpu, their_cpu = _mean(top, "cpu_seconds"), _mean(bottom, "cpu_seconds")
    whole = geometric_mean(row.seconds for row in top) / base
    return [
        name,
        other,
        str(len(days)),
        f"{sign}{whole:.2f}",
        "" if first is None else f"{signs[False, _cut_short(bottom)]}{first / base:.2f}",
        f"{sign}{cpu / their_cpu:.2f}" if cpu and their_cpu else "",
    ]


def _detail(row: Row) -> list[str]:
    numbers = (row.seconds, row.first_plan_seconds, row.peak_mb, row.cost, row.gap_percent)
    cells = map(_number, (*numbers, row.violation_mwh), (1, 1, 0, 0, 2, 1))
    return [row.contender, row.day, row.status.replace("|", "/"), *cells]


def _cut_short(rows: Sequence[Row]) -> bool:
    return any(row.status != "optimal" for row in rows)


def _mean(rows: Sequence[Row], field: str) -> float | None:
    values = [getattr(row, field) for row in rows]
    return geometric_mean(values) if all(values) else None


def _number(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:,.{digits}f}"


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""
