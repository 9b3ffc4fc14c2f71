"""The first two cards of Compare: what the plans cost, and whether they hold."""

from typing import Any

from dash import html

from ruc_core.evaluate import Verdict
from ruc_core.studies import TIGHTENING_S, Compared, CostDifference, Judged
from ruc_core.text import percent
from ruc_ui.figures.costs import cost_bars
from ruc_ui.figures.plans import Side, sides
from ruc_ui.report import plain
from ruc_ui.report.wording import verdict_label
from ruc_ui.web.compare import ids
from ruc_ui.web.compare.shown import Shown
from ruc_ui.web.shell import components as ui

VERDICT_LOOKS = {
    Verdict.CERTIFIED: ("good", "shield-fill-check"),
    Verdict.FAILS: ("bad", "x-octagon-fill"),
    Verdict.NOT_PROVEN: ("warn", "question-circle-fill"),
}
_COST = "Start-up, no-load, fuel and any penalties, if the forecast holds."


def cards(shown: Shown) -> list[Any]:
    if (result := shown.result) is None:
        return []
    said = plain.cost_line(result)
    if shown.has_open_tie:
        more = f"Solving more exactly, for up to {TIGHTENING_S:g}\N{NO-BREAK SPACE}s a plan…"
        said += f" {more if shown.solving else 'Press Solve to settle the tie.'}"
    bars = ui.graph(ids.COST_BARS, cost_bars(result), size="tiny", label="Each plan's cost")
    cost = ui.card(ui.term(plain.cost_title(result), _COST), bars, html.P(said), id=ids.COST)
    return [cost, _risk_card(result)]


def _risk_card(result: Compared) -> Any:
    problem = result.problem
    meaning = f"Proven safe: it serves every {problem.sources.scenario_noun} in the range "
    meaning += f"({problem.wind_set.label}). Fails: at least one of them breaks it."
    if problem.wind_set.is_point:
        meaning = "Nothing is uncertain, so a plan need only serve the forecast."
    rows = [_verdict_row(result, at, side) for at, side in enumerate(sides(result))]
    many = "compare-verdicts compare-many" if len(rows) > 2 else "compare-verdicts"
    title, actual = ui.term(plain.risk_title(result), meaning), plain.actual_line(result)
    return ui.card(title, html.Div(rows, className=many), html.P(actual), id=ids.RISK)


def _verdict_row(result: Compared, at: int, side: Side) -> html.Div:
    parts = [html.B(side.name), verdict_badge(side.judged)]
    if prepares := plain.prepares_for(result, side.judged):
        parts.append(html.Small(prepares, className="compare-prepares"))
    if what := plain.failure(side.judged):
        label = [ui.icon("play-fill"), html.Span("Replay failure")]
        named = ui.aria(label=f"Replay failure of the {side.name.lower()} plan")
        replay = html.Button(label, id=ids.replay(at), className="compare-replay", **named)
        parts += [html.Small(what), replay]
    return html.Div(parts, style={"borderColor": side.colour})


def verdict_badge(side: Judged) -> html.Span:
    words, (tone, symbol) = verdict_label(side), VERDICT_LOOKS[side.audit.verdict]
    face: list[Any] = [ui.icon(symbol), " ", words]
    return html.Span(face, className=f"ruc-{tone}", title=side.audit.reason)


def cost_change(difference: CostDifference, currency: str) -> html.Span:
    why = f"Either solve may be {percent(difference.gap_percent)} from its best plan."
    tone = "ruc-warn" if difference.extra > 0 else "ruc-good" if difference.extra < 0 else None
    tip = why if difference.within_gap else None
    return html.Span(difference.brief(currency), className=tone, title=tip)
