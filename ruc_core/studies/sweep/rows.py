"""One row of a sweep: its settings, its statistics, and what to call it."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ruc_core.methods import CONVENTIONAL, METHODS
from ruc_core.planning import SET_OPTIONS
from ruc_core.runtime import Record
from ruc_core.studies.backtest.day import VIOLATION_MWH
from ruc_core.studies.difference import CostDifference
from ruc_core.studies.intervals import Estimate, mean_estimate, ratio_estimate
from ruc_core.studies.sweep.points import BUDGET, CO2_PRICE, OPTION_AXES, Point
from ruc_core.text import count, mw

MOST_TOLD = 6
# The totals kept for every sampled wind, by their names in an Outcome.
SAMPLED = ("total_cost", "penalty_cost", "violation_mwh")
# What a plan meets, as against how cautious it is.
_CONDITIONS: dict[str, Callable[[Any], str]] = {
    "date": str,
    "reserve": "{:g}% reserve".format,
    CO2_PRICE: "CO2 at {:g} a tonne".format,
    "judged_uncertainty": "tried on ±{:g}%".format,
    "judged_coverage": "tried at {:g}% coverage".format,
    "wind_capacity": "{:g}% wind capacity".format,
    "load": "{:g}% load".format,
    "battery": lambda size: f"a {mw(size)} battery" if size else "no battery",
}
_PLAN = ("method", "wind_set", "uncertainty", "coverage", "wind_reserve", BUDGET)


def untold(plans: int) -> list[str]:
    """A sentence for those of so many plans that an answer has no room for."""
    if plans <= MOST_TOLD:
        return []
    return [f"The table has {count(plans - MOST_TOLD, 'more plan')}."]


def statistics(row: Record, samples: int | None = None) -> Record:
    """Over a row's sampled winds, or only the first `samples` of them."""
    cost, penalty, violation = (np.array(row["sampled"][name][:samples]) for name in SAMPLED)
    found = {
        "samples": len(cost),
        **mean_estimate(cost).columns("mean_cost"),
        "mean_cost_before_penalties": mean_estimate(cost - penalty).value,
        "worst_cost": max(cost, default=math.nan),
        **ratio_estimate(penalty, cost).times(100).within(0, 100).columns("penalty_percent"),
        **mean_estimate(violation).within(0).columns("mean_violation_mwh"),
        "worst_violation_mwh": max(violation, default=math.nan),
        "violated_samples": int((violation > VIOLATION_MWH).sum()),
    }
    if has_co2(row):
        found |= mean_estimate(row["sampled"]["co2_t"][:samples]).within(0).columns("mean_co2_t")
    return found


def has_co2(row: Record) -> bool:
    """Whether the case's fuels give off any."""
    return "plan_co2_t" in row


def extra_co2_t(row: Record, baseline: Record) -> Estimate:
    """One row's mean tonnes over another's that met the same winds, paired by wind."""
    return mean_estimate(np.subtract(row["sampled"]["co2_t"], baseline["sampled"]["co2_t"]))


def estimate_of(found: Record, name: str) -> Estimate:
    """One of the `statistics` with its interval."""
    return Estimate(found[name], found[f"{name}_low"], found[f"{name}_high"])


def extra_cost_percent(row: Record, baseline: Record, samples: int | None = None) -> Estimate:
    """One row's mean cost over another's that met the same winds, paired by wind."""
    ours, theirs = (np.array(each["sampled"]["total_cost"][:samples]) for each in (row, baseline))
    return ratio_estimate(ours - theirs, theirs).times(100)


def mean_difference(baseline: Record, row: Record) -> CostDifference:
    """Of two rows that hold their `statistics`."""
    gap = max(row["gap_percent"], baseline["gap_percent"])
    return CostDifference(baseline["mean_cost"], row["mean_cost"], gap)


def settings_of(point: Point) -> Record:
    """A point's settings, blank where its method ignores them."""
    used, winds = point.options.relevant(point.method.options), point.winds.relevant(SET_OPTIONS)
    return {
        "method": point.method.name,
        "date": used["date"] and used["date"].isoformat(),
        "wind_set": str(used["wind_set"]) if "wind_set" in used else None,
        **{name: used.get(name) for name in OPTION_AXES if name != "date"},
        **{name: used[name] for name in (BUDGET, CO2_PRICE, "risk_weight") if name in used},
        "judged_uncertainty": winds.get("uncertainty"),
        "judged_coverage": winds.get("coverage"),
        **point.grid.settings(),
    }


def describe(row: Record) -> str:
    """A plan in words, such as `certified at ±30%`."""
    if not (setting := caution(row)):
        return str(row["method"])
    level = row["coverage"] is not None or row["uncertainty"] is not None
    joint = "with" if row["wind_reserve"] is not None else "at" if level else "on"
    return f"{row['method']} {joint} {setting}"


def caution(row: Record) -> str:
    """The setting that makes this plan more or less cautious."""
    if row["wind_reserve"] is not None:
        return f"{row['wind_reserve']:g}% wind reserve"
    if row["coverage"] is not None:
        bounds = f"{row['coverage']:g}% coverage"
    elif row["uncertainty"] is not None:
        bounds = f"±{row['uncertainty']:g}%"
    else:
        bounds = "the case's own bounds" if row["wind_set"] else ""
    return bounds if row.get(BUDGET) is None else f"{bounds}, budget {row[BUDGET]:g}"


def objective_name(row: Record) -> str:
    """What this plan's own objective measures."""
    method = METHODS[row["method"]]
    if row.get("risk_weight"):
        return "risk-weighted cost"
    if method.rules.standby or "scenarios" in method.options:
        return "expected cost"
    if method is CONVENTIONAL:
        return "cost at the forecast"
    return "worst-case cost" if method.robust else "planned cost"


def plan_name(row: Record, among: Iterable[Record]) -> str:
    """`robust`, unless another method goes by that name too."""
    name, methods = METHODS[row["method"]].plan_name, {each["method"] for each in among}
    return name if sum(METHODS[each].plan_name == name for each in methods) < 2 else row["method"]


def conditions_of(row: Record, among: Sequence[Record], but: str = "") -> list[str]:
    """What this plan meets that some of the others do not."""
    return [
        words(row[name])
        for name, words in _CONDITIONS.items()
        if name != but and row.get(name) is not None
        if any(each.get(name) != row[name] for each in among)
    ]


def series_name(row: Record, rows: Sequence[Record], axis: str) -> str:
    """What to call the plans along an axis: `robust plan (±30%, no battery)`."""
    own = ("judged_uncertainty", "uncertainty"), ("judged_coverage", "coverage")
    once = row | {judged: None for judged, planned in own if row[judged] == row[planned]}
    settings = filter(None, [caution(row | {axis: None}), *conditions_of(once, rows, but=axis)])
    return f"{plan_name(row, rows)} plan ({', '.join(settings)})".removesuffix(" ()")


def named_series(rows: Sequence[Record], axis: str) -> list[tuple[str, list[Record]]]:
    """The plans along an axis, each with its name, and the last method's first."""
    every = sorted(along(rows, axis), key=lambda series: series[0]["method"] != rows[-1]["method"])
    return [(series_name(series[0], rows, axis), series) for series in every]


def on_the_same_winds(rows: Iterable[Record]) -> list[list[Record]]:
    """Only within one of these groups do mean costs compare."""
    return _grouped(rows, list(_CONDITIONS))


def along(rows: Iterable[Record], axis: str) -> list[list[Record]]:
    """Each group differs only in this axis, and rises in it."""
    others = [name for name in (*_PLAN, *_CONDITIONS) if name != axis]
    return [sorted(group, key=lambda row: row[axis]) for group in _grouped(rows, others)]


def _grouped(rows: Iterable[Record], names: Sequence[str]) -> list[list[Record]]:
    groups: dict[tuple[Any, ...], list[Record]] = {}
    for row in rows:
        groups.setdefault(tuple(map(row.get, names)), []).append(row)
    return list(groups.values())
