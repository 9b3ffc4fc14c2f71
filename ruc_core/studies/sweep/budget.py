"""What a sweep over the budget of uncertainty says. Its rows hold their statistics."""

from collections.abc import Sequence

from ruc_core.runtime import Record
from ruc_core.studies.difference import CostDifference
from ruc_core.studies.sweep.points import BUDGET
from ruc_core.studies.sweep.rows import MOST_TOLD, named_series, objective_name, untold
from ruc_core.text import count, money, mwh


def with_a_budget(rows: Sequence[Record]) -> list[Record]:
    """Without the plans of methods that take no set."""
    return [row for row in rows if row.get(BUDGET) is not None]


def budget_answer(rows: Sequence[Record], currency: str) -> list[str]:
    """The price of robustness: what the largest budget costs above the smallest, and buys."""
    every = [each for each in named_series(with_a_budget(rows), BUDGET) if len(each[1]) > 1]
    if not every:
        return ["No plan is finished at more than one budget."]
    said = []
    for name, series in every[:MOST_TOLD]:
        said.append(_price(name, series[0], series[-1], currency))
        if series[0]["samples"] and not series[0].get("certain"):
            said += _on_samples(series, currency)
    return [*said, *untold(len(every))]


def _price(name: str, low: Record, high: Record, currency: str) -> str:
    gap = max(low["gap_percent"], high["gap_percent"])
    change = CostDifference(low["objective"], high["objective"], gap)
    said = (
        f"With a budget of {high[BUDGET]:g} in place of {low[BUDGET]:g}, the "
        f"{objective_name(high)} of the {name} is {change.words(currency)}"
    )
    if violated_mwh := high["plan_violation_mwh"]:
        return f"{said}, which leaves out {mwh(violated_mwh)} of violation that it cannot avoid."
    return f"{said}."


def _on_samples(series: Sequence[Record], currency: str) -> list[str]:
    low, high = series[0], series[-1]
    cheapest = min(series, key=lambda row: row["mean_cost"])
    return [
        f"Of {count(low['samples'], 'sampled wind')}, {low['violated_samples']} caused a violation "
        f"at a budget of {low[BUDGET]:g}, and {high['violated_samples']} at {high[BUDGET]:g}.",
        f"Their mean cost, penalties included, is lowest at {cheapest[BUDGET]:g}: "
        f"{money(cheapest['mean_cost'], currency)}.",
    ]
