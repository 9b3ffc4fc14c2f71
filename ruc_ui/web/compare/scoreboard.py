"""The headline numbers: a card for each measure, with both plans and their difference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dash import html

from ruc_core.evaluate import ENERGIES, Verdict
from ruc_core.planning import Plan
from ruc_core.studies import (
    ACTUAL,
    FORECAST,
    MEAN,
    WORST,
    Comparison,
    CostDifference,
    Judged,
    Stage,
    cost_difference,
)
from ruc_core.text import count, money, mw, mwh, percent
from ruc_ui.figures.plans import sides
from ruc_ui.report.wording import MEANINGS, hardest_wind, told_winds, verdict_label
from ruc_ui.web.compare import ids
from ruc_ui.web.compare.shown import BREAKING, Shown, usual_name
from ruc_ui.web.shell.components import icon, term

_NOTHING_MWH = 0.005
_COSTS = {
    FORECAST: ("Cost", "at the forecast", "Start-up, no-load, fuel and penalties for the day."),
    MEAN: (
        "Mean cost",
        "over samples",
        "The average over random {noun}s from the set. Both plans face the same ones.",
    ),
    WORST: (
        "Worst cost",
        "at the worst {noun}",
        "The dearest {noun} found in the set, searched for each plan separately.",
    ),
    ACTUAL: (
        "Actual cost",
        "at the real {noun}",
        "With what really happened, which may have left the set.",
    ),
}
_SO_FAR = (
    ("Gap", "to the proven bound", "No plan can be more than this much cheaper."),
    ("Units used", "during the day", "Units that are on in at least one hour."),
    ("Capacity on", "at its highest", "The most capacity committed in any hour."),
    ("Shortfall", "as planned", "By each method's own rules, a missed wind reserve included."),
)
_ONLY_IF_ANY = ("reserve_short_mwh", "surplus_mwh")
VERDICT_LOOKS = {
    Verdict.CERTIFIED: ("good", "shield-fill-check"),
    Verdict.FAILS: ("bad", "x-octagon-fill"),
    Verdict.NOT_PROVEN: ("warn", "question-circle-fill"),
}


@dataclass(frozen=True)
class _Card:
    title: str
    when: str
    meaning: str
    values: Sequence[Any]
    difference: Any = None


def judged_scores(comparison: Comparison) -> html.Div:
    both = comparison.conventional, comparison.robust
    currency = comparison.problem.case.settings.currency
    noun, hardest = comparison.problem.sources.scenario_noun, hardest_wind(comparison)
    cards = []
    for wind in told_winds(comparison):
        costs = cost_difference(comparison, wind)
        values = [money(costs.before, currency), money(costs.after, currency)]
        title, when, meaning = (words.format(noun=noun) for words in _COSTS[wind])
        card = _Card(title, when, meaning, values, cost_change(costs, currency))
        cards.append(_unless_cut_short(card, wind, comparison))
    worst = [side.outcome(hardest).totals() for side in both]
    when = _COSTS[hardest][1].format(noun=noun)
    for measure, meaning in MEANINGS.items():
        title = ENERGIES[measure].capitalize()
        first, second = (totals[measure] * (totals[measure] > _NOTHING_MWH) for totals in worst)
        if _is_worth_a_card(measure, worst, bool(comparison.problem.case.farms)):
            extra, values = second - first, [mwh(first), mwh(second)]
            extra *= abs(extra) > _NOTHING_MWH
            words = f"{mwh(abs(extra))} {'more' if extra > 0 else 'less'}" if extra else "same"
            card = _Card(title, when, meaning, values, _change(extra, words))
            cards.append(_unless_cut_short(card, hardest, comparison))
    meaning = f"Proven safe: it serves every {noun} in the set. Fails: one of them breaks the plan."
    if hardest == WORST:
        when = "for the whole set"
    else:
        meaning = "Nothing is uncertain, so a plan need only serve the forecast."
    audits = [verdict_badge(side) for side in both]
    if Stage.AUDIT in comparison.cut_short:
        when = "cut short"
    cards.append(_Card("Audit", when, meaning, audits, _replays(comparison)))
    return _board([side.name for side in sides(comparison)], cards, "Difference")


def _unless_cut_short(card: _Card, wind: str, comparison: Comparison) -> _Card:
    """Figures from an unfinished stage are shown, but neither plan is said to be ahead."""
    stage = {MEAN: Stage.SAMPLES, WORST: Stage.WORST}.get(wind)
    if stage not in comparison.cut_short:
        return card
    return replace(card, difference="unfinished")


def _is_worth_a_card(measure: str, worst: Sequence[Mapping[str, float]], windy: bool) -> bool:
    def anywhere(name: str) -> bool:
        return any(totals[name] > _NOTHING_MWH for totals in worst)

    if measure == "spilled_mwh" and not windy:
        return False
    if measure == "spilled_mwh" and anywhere("surplus_mwh"):  # must-take spill is counted once
        return any(abs(totals[measure] - totals["surplus_mwh"]) > _NOTHING_MWH for totals in worst)
    return measure not in _ONLY_IF_ANY or anywhere(measure)


def running_scores(shown: Shown) -> html.Div:
    """What can be said of plans that are not yet judged. Their objectives are not comparable."""

    def measures(plan: Plan | None) -> list[str]:
        if plan is None:
            return ["…"] * len(_SO_FAR)
        used = count(int(plan.on.any(axis=0).sum()), "unit")
        most_on = mw(float((plan.on * plan.problem.day.units.max_mw).sum(axis=1).max()))
        return [percent(plan.gap_percent), used, most_on, mwh(plan.violation_mwh)]

    columns = zip(_SO_FAR, *map(measures, shown.plans), strict=True)
    cards = [_Card(title, when, meaning, values) for (title, when, meaning), *values in columns]
    return _board(shown.names, cards, "")


def verdict_badge(side: Judged) -> html.Span:
    words, (tone, symbol) = verdict_label(side), VERDICT_LOOKS[side.audit.verdict]
    return html.Span([icon(symbol), " ", words], className=f"ruc-{tone}", title=side.audit.reason)


def cost_change(difference: CostDifference, currency: str) -> html.Span:
    why = f"Either solve may be {percent(difference.gap_percent)} from its best plan."
    return _change(difference.extra, difference.brief(currency), why * difference.within_gap)


def _change(extra: float, words: str, tip: str = "") -> html.Span:
    tone = "ruc-warn" if extra > 0 else "ruc-good" if extra < 0 else None
    return html.Span(words, className=tone, title=tip or None)


def _replays(comparison: Comparison) -> list[html.Button]:
    breaking = zip(BREAKING, sides(comparison), strict=True)
    failed = [(wind, side) for wind, side in breaking if wind in side.judged.dispatches]
    return [
        html.Button(
            [icon("play-fill"), f"Replay {'failure' if len(failed) == 1 else side.name.lower()}"],
            id=ids.replay(usual_name(comparison, wind)),
            className="compare-replay",
            title=side.judged.audit.reason,
        )
        for wind, side in failed
    ]


def _board(names: Sequence[str], cards: Sequence[_Card], last_row: str) -> html.Div:
    heads = [
        html.Th([term(card.title, card.meaning), html.Small(card.when)], scope="col")
        for card in cards
    ]
    rows = []
    for at, (name, key) in enumerate(zip(names, ("conventional", "robust"), strict=True)):
        head = html.Th(html.Span(name, className=f"ruc-key ruc-key-{key}"), scope="row")
        rows.append(html.Tr([head, *(html.Td(card.values[at]) for card in cards)]))
    foot = html.Tr([html.Th(last_row, scope="row"), *(html.Td(card.difference) for card in cards)])
    parts = [
        html.Thead(html.Tr([html.Td(), *heads])),
        html.Tbody(rows),
        html.Tfoot(foot if last_row else None),
    ]
    return html.Div(html.Table(parts), className="compare-board", tabIndex=0)
