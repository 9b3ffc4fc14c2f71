"""What a sweep over the price of CO2 says. Its rows hold their statistics."""

from collections.abc import Sequence

from ruc_core.runtime import Record
from ruc_core.studies.difference import CostDifference
from ruc_core.studies.sweep.points import CO2_PRICE
from ruc_core.studies.sweep.rows import MOST_TOLD, extra_co2_t, named_series, untold
from ruc_core.text import money, percent, tonnes


def carbon_answer(rows: Sequence[Record], currency: str) -> list[str]:
    """What the highest price does to each plan, against the lowest."""
    every = [each for each in named_series(rows, CO2_PRICE) if len(each[1]) > 1]
    if not every:
        return ["No plan is finished at more than one price of CO2."]
    said = []
    for name, (low, *_, high) in every[:MOST_TOLD]:
        prices = " to ".join(money(row[CO2_PRICE], currency) for row in (low, high))
        said.append(f"From {prices} a tonne, the {name} {_emissions(low, high)}.")
        if low["samples"]:
            said.append(_cost_of_the_change(low, high, currency))
    basis = "means over the sampled winds" if rows[0]["samples"] else "at the forecast"
    return [*said, *untold(len(every)), f"Tonnes are {basis}. The table's costs include the CO2."]


def _tonnes_of(row: Record) -> float:
    return float(row["mean_co2_t" if row["samples"] else "plan_co2_t"])


def _emissions(low: Record, high: Record) -> str:
    before, after = _tonnes_of(low), _tonnes_of(high)
    if tonnes(before) == tonnes(after):
        return f"gives off the same {tonnes(after)} of CO2"
    change = percent(100 * abs(after - before) / before) if before else tonnes(after)
    direction = "less" if after < before else "more"
    return f"gives off {change} {direction} CO2: {tonnes(after)} against {tonnes(before)}"


def _cost_of_the_change(low: Record, high: Record, currency: str) -> str:
    """What is paid for CO2 is left out: it would rise even if nothing were run differently."""
    before, after = (
        row["mean_cost_before_penalties"] - row[CO2_PRICE] * row["mean_co2_t"]
        for row in (low, high)
    )
    # Each solve's gap is a share of its whole cost, CO2 included.
    doubt = max(row["gap_percent"] * abs(row["objective"]) for row in (low, high))
    cost = CostDifference(before, after, doubt / max(abs(before), abs(after), 1.0))
    said = f"Before paying for CO2 and penalties, it costs {cost.words(currency)}"
    change = extra_co2_t(high, low)
    if cost.extra > 0 and round(change.value, 3) < 0:
        said += f", or {money(cost.extra / -change.value, currency)} for each tonne saved"
    if low.get("certain") or change.excludes_zero or not round(change.value, 3):
        return f"{said}."
    return f"{said}. The change in CO2 may be chance."
