"""A plan as the control room sees it, and its score."""

import functools
from typing import Any

import pandas as pd
from dash import html

from ruc_core.evaluate import total_cost
from ruc_core.planning import Plan
from ruc_core.studies import FORECAST, Comparison, Judged, score_plan
from ruc_core.text import count, listing, money, mwh, number
from ruc_ui.figures.plans import sides
from ruc_ui.report import schedule
from ruc_ui.report.wording import operator_of, plan_warnings, span_text, verdict_label
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.controls import folded
from ruc_ui.web.shell.downloads import schedule_links
from ruc_ui.web.tomorrow import ids

_MOST_COLUMNS = 200


def answer(judged: Judged) -> list[Any]:
    plan = judged.plan
    problem, done = plan.problem, schedule.switching(plan)["action"]
    words = (schedule.START, schedule.STOP, schedule.STANDBY)
    starts, stops, standby = (int(done.str.contains(word).sum()) for word in words)
    parts = [count(starts, "start"), count(stops, "stop")]
    parts += [f"{count(standby, 'unit')} on standby"] * bool(standby)
    cost = money(total_cost(judged.dispatches[FORECAST]), problem.case.settings.currency)
    said = (
        f"The {plan.method} plan for {span_text(problem.day)} has {listing(parts)}, and costs "
        f"{cost} if the forecast holds."
    )
    context = f"{problem.case.name} · {problem.wind_set.label} · {verdict_label(judged)}"
    warnings = " ".join(plan_warnings(plan.method, plan))
    return [ui.finding(said, context), ui.notice(warnings, "warn") if warnings else None]


def schedule_cards(plan: Plan, run: str, side: str) -> list[Any]:
    switching = schedule.switching(plan)
    rows = [
        [str(when), unit, action, *(["", ""] if action == schedule.STOP else _output(*mw))]
        for when, unit, action, *mw in switching.itertuples(index=False, name=None)
    ]
    header = [switching.columns[0].capitalize(), "Unit", "Action", "Set point, MW", "Range, MW"]
    listed = ui.table(header, rows, text_columns=3) if rows else ui.detail("No unit is switched.")
    links = [*schedule_links(run, side), ui.link_button("Open on Compare", f"/?run={run}")]
    links.append(ui.button("Plan other hours", ids.ANOTHER))
    notes = [html.Li(note) for note in (*plan.problem.case.notes, *plan.notes)]
    return [
        html.Div(links, className="ruc-actions ruc-no-present"),
        ui.card("Starts, stops and standby", html.Div(listed, className="tomorrow-points")),
        _set_points(plan),
        ui.card(None, folded("What it rests on", html.Ul(notes))) if notes else None,
    ]


@functools.lru_cache(maxsize=8)
def scores(comparison: Comparison) -> Any:
    currency, mode = comparison.problem.case.settings.currency, comparison.problem.options.mode
    rows = []
    for side in sides(comparison):
        if (score := score_plan(side.judged.plan, mode)) is None:
            return None
        real = score.real.outcome.totals()
        costs = total_cost(score.expected), real["total_cost"], real["penalty_cost"]
        rows.append([side.name, *(money(c, currency) for c in costs), mwh(real["violation_mwh"])])
        said = f"{score.basis} Both get the same operator: {operator_of(comparison)}."
    header = ["Plan", "Cost at the forecast", "Real cost", "Of it, penalties", "Violation"]
    return [ui.table(header, rows), ui.detail(said)]


def _output(mw: float, low_mw: float, high_mw: float) -> list[str]:
    return [number(mw), f"{number(low_mw)} to {number(high_mw)}"]


def _set_points(plan: Plan) -> html.Section:
    """Of the units that run at all."""
    table = schedule.set_points(plan).dropna(axis="columns", how="all")
    shown = table.iloc[:, :_MOST_COLUMNS]
    rows = [
        [str(when), *("" if pd.isna(mw) else number(mw) for mw in outputs)]
        for when, *outputs in shown.itertuples(index=False, name=None)
    ]
    body = ui.table([shown.columns[0].capitalize(), *shown.columns[1:]], rows)
    note = "Blank is off. The downloads have every unit, with its range and reserve in each hour."
    return ui.card("Set points, MW", html.Div(body, className="tomorrow-points"), ui.detail(note))
