"""A sweep in sentences and a table, every one computed from its rows."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from ruc_core.evaluate import Verdict
from ruc_core.methods import CONVENTIONAL, RIVALS
from ruc_core.planning import Status
from ruc_core.runtime import Record
from ruc_core.studies.difference import CostDifference
from ruc_core.studies.sweep.budget import budget_answer
from ruc_core.studies.sweep.carbon import carbon_answer
from ruc_core.studies.sweep.points import BUDGET, CO2_PRICE
from ruc_core.studies.sweep.rows import (
    MOST_TOLD,
    caution,
    conditions_of,
    describe,
    estimate_of,
    extra_co2_t,
    extra_cost_percent,
    has_co2,
    mean_difference,
    objective_name,
    on_the_same_winds,
    plan_name,
    statistics,
)
from ruc_core.studies.sweep.sizes import SIZE_MW, SIZE_NAMES, size_answer, size_axis
from ruc_core.studies.text_table import TextTable, with_interval
from ruc_core.text import count, money, mw, mwh, number, percent, tonnes


def with_statistics(rows: Iterable[Record]) -> list[Record]:
    return [{**row, **statistics(row)} for row in rows]


def by_method(rows: Iterable[Record]) -> list[list[Record]]:
    """Each method's rows, from the least cautious."""
    found: dict[str, list[Record]] = {}
    for row in sorted(rows, key=lambda row: row["method"] != CONVENTIONAL.name):
        found.setdefault(row["method"], []).append(row)
    settings = ("wind_reserve", "uncertainty", "coverage", BUDGET)
    return [
        sorted(each, key=lambda row: [row.get(name) or 0 for name in settings])
        for each in found.values()
    ]


def swept_axis(rows: Sequence[Record]) -> str:
    """What the answer is about: a size of the grid, the price of CO2 or the budget, if any."""
    varied = (name for name in (CO2_PRICE, BUDGET) if len(_values(rows, name)) > 1)
    return size_axis(rows) or next(varied, "")


def _values(rows: Sequence[Record], name: str) -> set[float]:
    return {row[name] for row in rows if row.get(name) is not None}


def sweep_answer(rows: Sequence[Record], currency: str) -> list[str]:
    """The finding, whichever plan it favours, and then the detail."""
    if not (rows := with_statistics(rows)):
        return ["No plan is finished."]
    if size_axis(rows):
        return size_answer(rows, currency)
    if swept_axis(rows) == CO2_PRICE:
        return carbon_answer(rows, currency)
    price = budget_answer(rows, currency) if swept_axis(rows) == BUDGET else []
    return [*price, *_ranking(rows, currency)]


def _ranking(rows: Sequence[Record], currency: str) -> list[str]:
    if not rows[0]["samples"]:
        return [f"{count(len(rows), 'plan')} solved. With no sampled winds, none is ranked."]
    groups = on_the_same_winds(rows)
    if len(groups) == 1:
        return [*contest(rows, currency), *_circumstances(rows)]
    said = [
        f"{', '.join(conditions_of(group[0], rows))}: {contest(group, currency)[0]}"
        for group in groups[:MOST_TOLD]
    ]
    opening = f"The plans met {len(groups)} sets of conditions, and compare only within each."
    more = [f"The table has {len(groups) - MOST_TOLD} more."] * (len(groups) > MOST_TOLD)
    return [opening, *(each[0].upper() + each[1:] for each in said), *more]


def contest(rows: Sequence[Record], currency: str) -> list[str]:
    """The cheapest robust plan against the cheapest of those that operators follow today."""
    today = RIVALS if any(row["method"] not in RIVALS for row in rows) else [CONVENTIONAL.name]
    sides = [[row for row in rows if (row["method"] in today) is kind] for kind in (True, False)]
    if not all(sides):
        costs = [money(end(row["mean_cost"] for row in rows), currency) for end in (min, max)]
        subject = "the plan costs" if len(rows) == 1 else f"the {len(rows)} plans cost"
        return [f"On average {subject} {' to '.join(dict.fromkeys(costs))}, penalties included."]
    theirs, ours = (min(side, key=lambda row: row["mean_cost"]) for side in sides)

    def called(row: Record, side: list[Record], noun: str) -> str:
        setting = f" ({caution(row)})".removesuffix(" ()")
        return f"the {'best ' * (len(side) > 1)}{plan_name(row, rows)} {noun}{setting}"

    difference, extra = mean_difference(theirs, ours), extra_cost_percent(ours, theirs)
    verdict = f"{difference.brief(currency)} than" if difference.extra else "the same as"
    gap = f", to within the solver's {percent(difference.gap_percent)} gap" * difference.within_gap
    said = (
        f"On average {called(ours, sides[1], 'plan')} costs {verdict} "
        f"{called(theirs, sides[0], 'one')}{gap}, penalties included."
    )
    co2 = [_emissions(ours, theirs)] if has_co2(ours) else []
    if difference.same or ours.get("certain"):
        return [said, *co2]
    spread = with_interval(extra, partial(percent, signed=True))
    doubt = "" if extra.excludes_zero else ", so it may be chance"
    return [said, f"The difference, with its 95% interval, is {spread}{doubt}.", *co2]


def _emissions(ours: Record, theirs: Record) -> str:
    extra, write = extra_co2_t(ours, theirs), partial(tonnes, signed=True)
    change = write(extra.value) if ours.get("certain") else with_interval(extra, write)
    both = f"{tonnes(ours['mean_co2_t'])} of CO2 against {tonnes(theirs['mean_co2_t'])}"
    return f"It gives off {both}, a difference of {change}."


def _circumstances(rows: Sequence[Record]) -> list[str]:
    first = rows[0]
    said = [f"Every plan met the same {count(first['samples'], 'wind')}, {first['judged_on']}."]
    if first.get("certain"):
        said = ["Nothing was uncertain in the test: every plan met the forecast."]
    said += ["The live operator ran them."] * ("mean_calls" in first)
    for low, *others in by_method(rows):
        if others and len(_values([low, *others], "uncertainty")) > 1 and low["objective"] > 0:
            high = others[-1]
            gap = max(low["gap_percent"], high["gap_percent"])
            change = CostDifference(low["objective"], high["objective"], gap)
            rise = percent(100 * change.extra / low["objective"], signed=True)
            size = "less than the solver's gap" if change.within_gap else rise
            subject = f"{plan_name(low, rows)} plan's {objective_name(low)}"
            said.append(f"From {caution(low)} to {caution(high)}, the {subject} changes by {size}.")
    return said


def sweep_caveats(rows: Sequence[Record], asked: int, failures: Sequence[str]) -> list[str]:
    said = []
    if len(rows) + len(failures) < asked:
        said.append(f"Only {len(rows)} of the {asked} plans are finished.")
    if short := [row for row in rows if row["status"] != Status.OPTIMAL]:
        widest = percent(max(row["gap_percent"] for row in short))
        said.append(f"{count(len(short), 'plan')} stopped short of the gap, at {widest} at worst.")
    if broken := [row for row in rows if row["plan_violation_mwh"] > 0]:
        said.append(
            f"{count(len(broken), 'plan')} could not avoid violations on the terms planned for. "
            "The objective leaves those out; see the table."
        )
    return said


def plan_table(rows: Sequence[Record], currency: str) -> TextTable:
    """One line for each of `rows`, which hold their statistics."""
    cash, axis, sized = partial(money, currency=currency), swept_axis(rows), size_axis(rows)
    columns: dict[str, Callable[[Record], str]] = {
        "Plan": lambda row: ", ".join([describe(row).capitalize(), *conditions_of(row, rows, axis)])
    }
    if axis == CO2_PRICE:
        columns["CO2 price, a tonne"] = lambda row: cash(row[CO2_PRICE])
    if sized:
        columns[SIZE_NAMES[axis]] = lambda row: mw(row[SIZE_MW[axis]])
        columns["Audit"] = lambda row: Verdict(row["verdict"]).label
    if sized and any(row["wind_capacity_mw"] for row in rows):
        columns["Wind spilled"] = lambda row: percent(row["spilled_percent"])
    columns |= {
        "Objective": lambda row: cash(row["objective"]),
        "Gap": lambda row: percent(row["gap_percent"]),
        "Unavoidable violation": lambda row: mwh(row["plan_violation_mwh"]),
    }
    co2 = {"Mean CO2": lambda row: tonnes(row["mean_co2_t"])} if has_co2(rows[0]) else {}
    if all(row.get("certain") and row["samples"] for row in rows):
        columns["Cost, with penalties"] = lambda row: cash(row["mean_cost"])
        columns |= co2
    elif any(row["samples"] for row in rows):
        columns["Mean cost (95% interval)"] = lambda row: with_interval(
            estimate_of(row, "mean_cost"), cash
        )
        columns |= co2
        if not sized:
            columns["Dearest sample"] = lambda row: cash(row["worst_cost"])
            columns["Penalty share"] = lambda row: percent(row["penalty_percent"])
        columns["Winds with violations"] = lambda row: (
            f"{row['violated_samples']} of {row['samples']}"
        )
    if has_co2(rows[0]) and not rows[0]["samples"]:
        columns["CO2 at the forecast"] = lambda row: tonnes(row["plan_co2_t"])
    if all("mean_calls" in row for row in rows):
        columns["Mean calls"] = lambda row: (
            f"{number(row['mean_calls'])} for {cash(row['mean_call_cost'])}"
        )
    note = " ".join(
        f"A {plan_name(first, rows)} objective is the {objective_name(first)}."
        for first, *_ in by_method(rows)
    )
    lines = [[cell(row) for cell in columns.values()] for row in rows]
    return TextTable("Every plan", list(columns), lines, note)
