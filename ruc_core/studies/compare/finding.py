"""A comparison's result in plain words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ruc_core import text
from ruc_core.evaluate import VIOLATIONS, Verdict
from ruc_core.methods import declared
from ruc_core.planning import Mode, widest_gap_percent
from ruc_core.studies.compare.winds import ACTUAL, BREAKS_CONVENTIONAL, FORECAST, WORST
from ruc_core.studies.difference import CostDifference

if TYPE_CHECKING:
    from ruc_core.studies.compare.result import Comparison, Judged

_SAME_MWH = 0.005

Totals = Mapping[str, float]


def finding(comparison: Comparison) -> str:
    """The result on the set, and a further sentence if the actuals set the plans apart."""
    if comparison.cut_short:
        return f"{comparison.cut_short_note} {_so_far(comparison)}"
    certain = comparison.problem.wind_set.is_point
    opening = (_with_nothing_uncertain if certain else _on_the_set)(comparison)
    sides = zip(comparison.names, (comparison.conventional, comparison.robust), strict=True)
    return (
        opening
        + accepted_violation(dict(sides), comparison.problem.options.mode)
        + _on_actuals(comparison)
    )


def accepted_violation(judged: Mapping[str, Judged], mode: Mode) -> str:
    """A sentence to append if a plan that is proven safe shows a violation inside its set."""
    names = [
        name
        for name, side in judged.items()
        if side.audit.verdict is Verdict.CERTIFIED
        and side.outcome(WORST).totals()["violation_mwh"] > _SAME_MWH
    ]
    if not names:
        return ""
    plans = f"{text.listing(names)} {'plans' if names[1:] else 'plan'}"
    why = "finds a penalty cheaper"
    if mode is Mode.LIVE:
        why += ", or learns of the wind too late"
    return f" The {plans} can serve the whole set, but the operator {why}."


def larger_gap(comparison: Comparison) -> float:
    """Of the two solves, in percent."""
    return widest_gap_percent(comparison.conventional.plan, comparison.robust.plan)


def cost_difference(comparison: Comparison, wind: str) -> CostDifference:
    """From the rival's cost to the robust plan's."""
    return comparison.robust.against(comparison.conventional, wind)


def _totals(comparison: Comparison, wind: str) -> tuple[Totals, Totals]:
    return comparison.conventional.outcome(wind).totals(), comparison.robust.outcome(wind).totals()


def _so_far(comparison: Comparison) -> str:
    """The forecast is always simulated in full, so only its cost is told, and no plan wins."""
    costs = cost_difference(comparison, FORECAST).words(_currency(comparison))
    return f"So far, the {comparison.names[1]} plan costs {costs} if the forecast holds."


def _on_actuals(comparison: Comparison) -> str:
    if ACTUAL not in comparison.robust.dispatches:
        return ""
    first, second = (totals["violation_mwh"] for totals in _totals(comparison, ACTUAL))
    if abs(second - first) <= _SAME_MWH:
        return ""
    extra = f"{text.mwh(abs(second - first))} {'more' if second > first else 'less'}"
    noun = comparison.problem.sources.scenario_noun
    return f" On the actual {noun} the {comparison.names[1]} plan has {extra} violation."


def _with_nothing_uncertain(comparison: Comparison) -> str:
    problem, (rival, robust) = comparison.problem, comparison.names
    why = "the set holds only the forecast" if problem.sources else "this case has no wind"
    opening = f"Nothing is uncertain, since {why}."
    cost, (first, second) = cost_difference(comparison, FORECAST), _totals(comparison, FORECAST)
    if _same_units(comparison) and cost.same:
        both = f"cost {text.money(cost.before, _currency(comparison))}, with {_violation(first)}"
        return f"{opening} Both plans commit the same units and {both}."
    said = f"{opening} The {robust} plan costs {cost.words(_currency(comparison))}"
    if _kinds(first) or _kinds(second):
        said += f", with {_violation(second)} against {_violation(first)}"
    if (
        problem.wind_reserve_mw
        and "wind_reserve" in declared(comparison.conventional.plan.method).options
    ):
        said += f"; the {rival} plan still holds a {problem.options.wind_reserve:g}% wind reserve"
    return f"{said}."


def _on_the_set(comparison: Comparison) -> str:
    """What the second plan costs if the forecast holds, and what it buys at the worst wind."""
    currency, noun = _currency(comparison), comparison.problem.sources.scenario_noun
    premium, margin = cost_difference(comparison, FORECAST), cost_difference(comparison, WORST)
    (worst, worst_second), at_worst = _totals(comparison, WORST), f"at the worst {noun} found"
    if _same_units(comparison) and premium.same and margin.same:
        return (
            "Both plans commit the same units, so they tie: "
            f"{text.money(premium.before, currency)} if the forecast holds, and "
            f"{text.money(margin.before, currency)} {at_worst}, with {_violation(worst)}."
        )
    opening = (
        f"The {comparison.names[1]} plan costs {premium.words(currency)} if the forecast holds"
    )
    avoided = worst["violation_mwh"] - worst_second["violation_mwh"]
    if avoided > _SAME_MWH:
        dearer = f", though it costs {margin.words(currency)} there too" * (margin.extra > 0)
        return f"{opening}, and {_avoids(worst, worst_second, at_worst)}{dearer}."
    if avoided < -_SAME_MWH:
        more = f"has {text.mwh(-avoided)} more violation {at_worst}"
        joint = "and" if premium.extra >= 0 else "but"
        return f"{opening}, {joint} {more}{_winner(comparison, premium.extra, 1.0)}."
    again = premium.within_gap and margin.within_gap
    opening += f" and {'' if again else margin.words(currency) + ' '}{at_worst}"
    if _only_the_first_breaks(comparison):
        return f"{opening}, and serves one {noun} in the set that breaks the other plan."
    both = f"both have {_violation(worst)}"
    alike = both if worst["violation_mwh"] > _SAME_MWH else "neither has a violation"
    return f"{opening}, where {alike}{_winner(comparison, premium.extra, margin.extra)}."


def _currency(comparison: Comparison) -> str:
    return comparison.problem.case.settings.currency


def _same_units(comparison: Comparison) -> bool:
    return np.array_equal(comparison.conventional.plan.on, comparison.robust.plan.on)


def _violation(totals: Totals) -> str:
    return _kinds(totals) or "no violation"


def _kinds(amounts: Totals) -> str:
    present = [name for name in VIOLATIONS if amounts[name] > _SAME_MWH]
    return text.listing([f"{text.mwh(amounts[name])} of {VIOLATIONS[name]}" for name in present])


def _avoids(first: Totals, second: Totals, at_worst: str) -> str:
    if second["violation_mwh"] <= _SAME_MWH and (kinds := _kinds(first)):
        return f"avoids {kinds} {at_worst}"
    before, after = text.number(first["violation_mwh"]), text.mwh(second["violation_mwh"])
    return f"cuts violations {at_worst} from {before} to {after}"


def _only_the_first_breaks(comparison: Comparison) -> bool:
    return (
        comparison.conventional.audit.verdict is Verdict.FAILS
        and comparison.robust.audit.verdict is not Verdict.FAILS
        and comparison.robust.outcome(BREAKS_CONVENTIONAL).violation_mwh.sum() <= _SAME_MWH
    )


def _winner(comparison: Comparison, premium: float, margin: float) -> str:
    if not premium and not margin:
        return ": the plans tie"
    if premium >= 0 and margin >= 0:
        return f": the {comparison.names[0]} plan wins here"
    return ""
