"""Schedule's card for the grid's own rules: each one's margin, shadow price and cost."""

from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go
from dash import dcc, html

from ruc_core.evaluate import Rule, rules_of
from ruc_core.methods import METHODS
from ruc_core.studies import Comparison
from ruc_ui.figures.plans import sides
from ruc_ui.figures.rules import rule_chart
from ruc_ui.report.rules import MEANING, charted, price_unit, records_of, state_text
from ruc_ui.text import capitalised
from ruc_ui.web.explore import ids
from ruc_ui.web.explore.frame import toolbar
from ruc_ui.web.jobs.job import Job, State
from ruc_ui.web.jobs.rule_costs import rule_cost_job
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.job_panel import job_panel

_PANEL = "rule-"  # and the rule's number


def card(comparison: Comparison) -> html.Section | None:
    """The rules to show can be chosen only where there are too many for all."""
    if not (rules := rules_of(comparison.problem.case)):
        return None
    shown, names = charted(comparison), {at: rule.id for at, rule in enumerate(rules)}
    choice = dcc.Dropdown(ui.choices(names), shown, multi=True, id=ids.RULES_SHOWN)
    picker = html.Div(toolbar(ui.field("Rules shown", choice)), hidden=len(shown) == len(rules))
    return ui.card("The grid's own rules", ui.detail(MEANING), picker, html.Div(id=ids.RULES))


def rule_number(panel: object) -> str:
    return str(panel).removeprefix(_PANEL)


def rows(comparison: Comparison, run: str, numbers: Iterable[int]) -> list[html.Div]:
    rules = rules_of(comparison.problem.case)
    return [_row(rules[at], at, rule_cost_job(run, at)) for at in numbers]


def _row(rule: Rule, at: int, job: Job | None) -> html.Div:
    panel, label = f"{_PANEL}{at}", f"What does it cost? Solve without {rule.name}"
    about: dict[str, Any] = {"title": f"Solve both plans without {rule.name}"}
    solve = ui.button("What does it cost?", ids.rule_solve(panel), **about, **ui.aria(label=label))
    words = [
        html.H3(rule.id),
        ui.detail(rule.meaning),
        html.Div(id=ids.rule_state(at)),
        job_panel(panel, solve, job.id if job and job.active else None),
        html.Div(id=ids.rule_cost(panel), **ui.aria(live="polite")),
    ]
    chart = ui.graph(ids.rule_chart(at), size="small", label=f"{rule.id}: margin and shadow price")
    return html.Div([html.Div(words), chart], className="schedule-rule")


def states(comparison: Comparison, wind: str, at: int) -> list[html.P]:
    currency = comparison.problem.case.settings.currency
    both = records_of(comparison, wind)[at]
    return [
        html.P(
            [
                html.Span(side.name, className=f"ruc-key ruc-key-{key}"),
                html.Span(
                    capitalised(state_text(record, currency)),
                    className="ruc-bad" if record.broken.any() else None,
                ),
            ]
        )
        for side, key, record in zip(
            sides(comparison), ("conventional", "robust"), both, strict=True
        )
    ]


def chart(comparison: Comparison, wind: str, at: int) -> go.Figure:
    both = records_of(comparison, wind)[at]
    unit = price_unit(both[0].rule, comparison.problem.case.settings.currency)
    return rule_chart(sides(comparison), both, unit)


def cost(comparison: Comparison, job: Job | None) -> tuple[list[html.P], bool]:
    """What the job has found so far, and whether there is no need to start another."""
    if job is None:
        return [], False
    said = [html.P(sentence) for sentence in job.result.get("sentences", ())]
    if said:
        plans = zip(comparison.names, (comparison.conventional, comparison.robust), strict=True)
        options = comparison.problem.options
        counted = [
            f"{name}, {METHODS[side.plan.method].fuel_under(options).lower()}"
            for name, side in plans
        ]
        said.append(ui.detail(f"Each plan counts cost its own way: {'; '.join(counted)}."))
    return said, job.active or job.state is State.DONE
