"""The words and charts of Compare, in each of its states."""

from collections.abc import Iterable
from typing import Any

from dash import html

from ruc_core import text
from ruc_core.case import Network
from ruc_core.evaluate import Dispatch, worst_hours
from ruc_core.methods import Method
from ruc_core.planning import Mode, Options, Plan, Problem
from ruc_core.studies import Comparison, larger_gap, why_costs_differ
from ruc_ui.figures import costs
from ruc_ui.figures.plans import MOST_UNITS, commitment_differences, sides, wind_names
from ruc_ui.report.assumptions import assumption_rows
from ruc_ui.report.wording import (
    CALLS,
    STATUSES,
    calls_table,
    derating,
    may_call,
    plan_warnings,
    span_text,
)
from ruc_ui.web.compare.scoreboard import judged_scores, running_scores, verdict_badge
from ruc_ui.web.compare.shown import Shown, hours_outside, set_verdict
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.controls import folded
from ruc_ui.web.shell.downloads import download_links

_MOST_NAMED_LINES = 30


def answer(shown: Shown) -> Any:
    """Once other reserves have been tried, what holds for any of them comes first."""
    if comparison := shown.comparison:
        if shown.scan is None or not shown.scan.complete:
            advice = "Press Solve to finish it." if comparison.cut_short else None
            return ui.finding(comparison.finding(), advice)
        chosen = html.B(f"With the {shown.scan.chosen.wind_reserve:g}% chosen here: ")
        below = html.P([chosen, comparison.finding()], className="compare-chosen")
        return [ui.finding(shown.scan.finding()), below]
    case = shown.settings.case
    if shown.has_plans:
        said = "First plans are in, and improving. Costs and risks follow once both are judged."
        return ui.finding(said)
    sizes = [text.count(len(case.units), "unit"), text.count(len(case.farms), "wind farm")]
    grid = f"{case.name} has {text.listing([*sizes, text.count(len(case.lines), 'line')])}."
    next_step = (
        "Solving both plans now…" if shown.solving else "Press Solve to compare the two plans."
    )
    return ui.finding(f"{grid} {next_step}", case.settings.description)


def small_print(shown: Shown) -> list[Any]:
    """What the cards below are for, and any reason to doubt them."""
    if not shown.has_plans:
        return []
    settings, warnings = shown.settings, []
    if comparison := shown.comparison:
        warnings = [plan_warnings(side.name, side.judged.plan) for side in sides(comparison)]
        warnings.insert(0, [] if shown.run else _provisional(comparison, shown.solving))
    live = "Turbines may start on the day" * (settings.options.mode is Mode.LIVE)
    return [
        *(ui.notice(" ".join(each), "warn") for each in warnings if each),
        ui.detail(" · ".join(filter(None, [context(shown), settings.live_reason or live]))),
    ]


def scores(shown: Shown) -> Any:
    if comparison := shown.comparison:
        why = why_costs_differ(comparison)
        return [judged_scores(comparison), ui.detail([html.B("Why: "), why]) if why else None]
    return running_scores(shown) if shown.has_plans else None


def map_caption(shown: Shown, wind: object, hour: object) -> Any:
    comparison = shown.comparison
    return comparison and wind_caption(
        comparison, shown.checked_wind(wind), shown.checked_hour(hour)
    )


def wind_caption(comparison: Comparison, wind: str, at: int) -> Any:
    """How much wind the maps show, and whether the plans were made for it."""
    problem, point_mw = comparison.problem, comparison.robust.dispatches[wind].point_mw
    if not problem.sources:
        return None
    said = f"Hour {at}: {problem.sources.against_forecast(point_mw, at - 1)}. "
    verdict = set_verdict(problem, outside := hours_outside(problem, point_mw))
    return [said, html.B(verdict, className="ruc-warn")] if outside else said + verdict


def charts(shown: Shown, wind: object) -> Any:
    comparison = shown.comparison
    if comparison is None:
        return None
    chosen = shown.checked_wind(wind)
    problem, noun = comparison.problem, comparison.problem.sources.scenario_noun
    under = f"{noun.capitalize()}: {wind_names(comparison)[chosen].lower()}." * bool(
        problem.sources
    )
    cost_charts = [
        ui.chart_card(
            "Cost by component", None, costs.cost_by_component(comparison, chosen), note=under
        ),
        ui.chart_card("Cost by hour", None, costs.cost_by_hour(comparison, chosen), note=under),
    ]
    if not problem.wind_set.is_point:
        drawn, chart = len(comparison.sampled_wind_mw), costs.cost_across_samples(comparison)
        spread = f"{text.count(drawn, noun)} from the set, the same for both plans."
        cost_charts.append(ui.chart_card(f"Cost across sampled {noun}s", None, chart, note=spread))
    dispatches = [side.judged.dispatches[chosen] for side in sides(comparison)]
    return [ui.columns(*cost_charts), calls_card(comparison, dispatches, under)]


def calls_card(comparison: Comparison, dispatches: Iterable[Dispatch], under: str = "") -> Any:
    """The calls in one dispatch of each plan, if the operator has any unit to start."""
    if not may_call(comparison):
        return None
    calls = calls_table(comparison, dispatches, "Units called on the day")

    def of_plan(name: str) -> html.Div:
        rows = [row[1:] for row in calls.rows if row[0] == name]
        listed = ui.table([f"{name} plan", *calls.header[2:]], rows, text_columns=2)
        return html.Div([listed, None if rows else ui.detail("No call.")], className="compare-long")

    body = ui.columns(*(of_plan(side.name) for side in sides(comparison))) if calls.rows else None
    return ui.card(calls.title, html.P(calls.note), body, ui.detail(f"{under} {CALLS}".strip()))


def details(shown: Shown) -> list[Any]:
    comparison, (first, second) = shown.comparison, shown.plans
    if comparison is None:
        return [_differences(shown, first, second)] if first and second else []
    return [
        _differences(shown, comparison.conventional.plan, comparison.robust.plan),
        *_unavoidable(comparison),
        ui.columns(_trust(comparison), *[_take_away(comparison, shown.run)] * bool(shown.run)),
    ]


def context(shown: Shown) -> str:
    """What the plans are made for."""
    settings, options = shown.settings, shown.settings.options
    problem = shown.comparison.problem if shown.comparison else settings.problem
    plans = zip(shown.names, (settings.rival, settings.robust), strict=True)
    date = options.date and f"{options.date.day} {options.date:%B %Y}"
    parts = (
        settings.case.name,
        span_text(problem.day) if problem.case.settings.horizon_h else date,
        *(f"{name} plan: {_made_with(method, options)}" for name, method in plans),
        problem.sources and f"Wind set: {problem.wind_set.label}",
        options.n_1 and "N-1",
    )
    return " · ".join(part for part in parts if part)


def _made_with(method: Method, options: Options) -> str:
    own = {
        "wind_reserve": f"a {options.wind_reserve:g}% wind reserve",
        "scenarios": text.count(options.scenarios, "scenario"),
        "quantile": f"made for {derating(options.quantile)}",
        "paths": f"{method} method, {text.count(options.paths, 'wind path')}",
    }
    return next((own[name] for name in method.options if name in own), f"{method} method")


def _provisional(comparison: Comparison, solving: bool) -> list[str]:
    gap = text.percent(larger_gap(comparison))
    return [
        f"Provisional: these are the best plans so far. A better one may be up to {gap} cheaper.",
        "They are refined while the search goes on." if solving else "Solve again to finish.",
    ]


def _differences(shown: Shown, first: Plan, second: Plan) -> Any:
    title, case = "Units that the plans commit differently", shown.settings.case
    differing = int((first.on != second.on).any(axis=0).sum())
    if not differing:
        return ui.card(title, ui.detail("None: both commit the same units in every hour."))
    note = f"{differing} of {text.count(len(case.units), 'unit')} differ."
    note += f" The {MOST_UNITS} with most at stake are shown." * (differing > MOST_UNITS)
    chart = commitment_differences(case, first, second, [name.lower() for name in shown.names])
    return ui.chart_card(title, None, chart, size="auto", note=note)


def _unavoidable(comparison: Comparison) -> list[Any]:
    cards = []
    for side in sides(comparison):
        if rows := [line.split(": ", 1) for line in worst_hours(side.judged.plan.violations)]:
            listed = ui.table(["When", "What"], rows, text_columns=2)
            note = ui.detail(
                "The worst hour comes first. The Excel workbook has every place apart."
            )
            title = f"What the {side.name.lower()} plan falls short of, as planned"
            cards.append(ui.card(title, html.Div(listed, className="compare-long"), note))
    return [ui.columns(*cards)] if cards else []


def _trust(comparison: Comparison) -> Any:
    blocks = []
    for side in sides(comparison):
        plan = side.judged.plan
        gap = text.percent(plan.gap_percent)
        solved = f"Solved in {plan.seconds:.1f} s: {STATUSES[plan.status]} (gap {gap})."
        lines = [ui.sentence(side.judged.audit.reason), solved, *plan.notes]
        head = html.H3([f"{side.name} plan ", verdict_badge(side.judged)])
        blocks.append(html.Div([head, *(ui.detail(line) for line in lines)]))
    if splitting := _splitting_lines(comparison.problem):
        left_out = f"N-1 leaves out the lines whose loss would split the grid: {splitting}."
        blocks.append(html.Div(left_out, className="ruc-detail"))
    return ui.card(
        "How far each plan can be trusted", html.Div(blocks, className="ruc-stack compare-trust")
    )


def _splitting_lines(problem: Problem) -> str:
    if not problem.options.n_1:
        return ""
    lines = Network(problem.case, n_1=True).splitting_outages
    return text.listing([problem.case.lines[at].id for at in lines], _MOST_NAMED_LINES)


def _take_away(comparison: Comparison, run_id: str) -> Any:
    link = html.A(
        [ui.icon("link-45deg"), "Permanent link"], href=f"/?run={run_id}", className="ruc-button"
    )
    actions = html.Div([*download_links(run_id), link], className="ruc-actions ruc-no-present")
    return ui.card(
        "Take it away", actions, folded("Assumptions", ui.facts(assumption_rows(comparison)))
    )
