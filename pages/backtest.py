"""Backtest: what would each policy have cost over real weeks?"""

from collections.abc import Mapping
from typing import Any, cast

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, dcc, html

from ruc_core.studies import Backtest, backtest_dates, method_of, why_live, why_no_backtest
from ruc_ui.store.studies import BACKTEST, Form, load_study
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.controls import (
    budget_controls,
    controls,
    folded,
    side_by_side,
    source_controls,
)
from ruc_ui.web.shell.ids import SETTINGS
from ruc_ui.web.shell.page import View, register_page
from ruc_ui.web.studies import backtest_form, backtest_view
from ruc_ui.web.studies.frame import CASE_LOST, StudyPage, co2_price_control
from ruc_ui.web.studies.policy_picker import policy_picker

PAGE = StudyPage(
    name=BACKTEST,
    action="Run backtest",
    invitation="Run backtest plans each day from its forecast, under each policy, and then runs "
    "the plan on the wind that really blew. It can be cancelled, and resumes where it stopped.",
    usual_form=backtest_form.usual,
    key=backtest_form.key,
    work=backtest_form.job,
    draw=backtest_view.draw,
)
DAY_SECTION, DAY_PLANS = PAGE.id("day"), PAGE.id("day-plans")
SUGGESTED, LIVE_REASON = PAGE.id("suggested"), PAGE.id("live-reason")
PICKERS = {PAGE.id("date"): "Day", PAGE.id("left"): "Left", PAGE.id("right"): "Right"}


@register_page(__name__, "/backtest", PAGE.mend)
def layout(settings: Settings, query: Mapping[str, str]) -> View:
    has_actuals = bool(backtest_dates(settings.case))
    if CASE_LOST in query or (not has_actuals and _result(query.get("study"))):
        return PAGE.without_controls(query, *_one_day())
    if not has_actuals:
        return View(_no_actuals(settings), controls(settings, "case"))
    opening = PAGE.opening(settings, query)
    links = backtest_view.published_links()
    stored = folded("The published study", *links) if links else None
    sidebar = [*_controls(opening.settings, opening.form), stored, opening.panel]
    return View([*opening.main, *_one_day()], sidebar, settings=opening.settings)


def _one_day() -> list[Any]:
    pickers = [ui.field(label, dbc.Select(id=id, size="sm")) for id, label in PICKERS.items()]
    head = html.Div([html.H2("One day, side by side"), *pickers], className="ruc-day-head")
    day = ui.stack(head, html.Div(id=DAY_PLANS), id=DAY_SECTION, hidden=True)
    return [dcc.Store(SUGGESTED), day]


def _controls(settings: Settings, form: Form) -> list[Any]:
    known = backtest_dates(settings.case)
    span: dict[str, Any] = {"type": "date", "min": str(known[0]), "max": str(known[-1])}

    def day(name: str, label: str) -> Any:
        return ui.field(label, dbc.Input(id=PAGE.field(name), value=form[name], size="sm", **span))

    def box(name: str, label: str, hint: str) -> Any:
        return ui.field(label, ui.number_box(PAGE.field(name), form[name]), hint)

    ahead = "How far past midnight each plan looks, so that it does not stop units too early."
    cut = "Cuts the days into independent stretches, which run in parallel. Blank is one stretch."
    return [
        *controls(settings, "case"),
        side_by_side(day("first", "From"), day("last", "To")),
        *policy_picker(settings, backtest_form.policies(form["policies"])),
        *controls(settings, "reserve"),
        *co2_price_control(settings),
        *controls(settings, "mode"),
        html.Div(id=LIVE_REASON, className="ruc-detail"),
        source_controls(settings),
        budget_controls(settings),
        folded(
            "Method and solver",
            *controls(settings, "n_1", "step_minutes", "route"),
            *controls(settings, "risk_weight", "risk_tail", always=True),
            side_by_side(
                box("look_ahead", "Look-ahead (h)", ahead),
                box("stretch_days", "Stretch (days)", cut),
                *controls(settings, "solver", "gap", "time_limit", "seed", "paths", always=True),
            ),
        ),
    ]


def _no_actuals(settings: Settings) -> Any:
    return ui.empty_state(
        f"{settings.case.name} cannot be backtested yet",
        ui.sentence(why_no_backtest(settings.case)),
        ui.link_button("Open Cases", settings.link("/cases"), primary=True),
        ui.link_button("Use RTS-GMLC", "/backtest?case=rts-gmlc"),
        symbol="calendar-x",
    )


@callback(
    Output(LIVE_REASON, "children"), Input(PAGE.field("policies"), "value"), State(SETTINGS, "data")
)
def _explain_operator(policies: list[str], query: object) -> str:
    return why_live(Settings.parse(query).case, [method_of(str(name)) for name in policies or ()])


@callback(
    Output(DAY_SECTION, "hidden"),
    [Output(id, "options") for id in PICKERS],
    [Output(id, "value") for id in PICKERS],
    Output(SUGGESTED, "data"),
    *PAGE.changes,
    State(SUGGESTED, "data"),
    [State(id, "value") for id in PICKERS],
)
def _offer_days(shown: object, _news: object, suggested: object, *chosen: object) -> list[Any]:
    result = _result(shown)
    if result is None:
        return [True, *[[]] * len(PICKERS), *[None] * len(PICKERS), None]
    offered = map(ui.choices, backtest_view.day_choices(result))
    picks = backtest_view.picks(result, chosen, suggested)
    return [False, *offered, *picks, backtest_view.suggestion(result)]


@callback(
    Output(DAY_PLANS, "children"),
    [Input(id, "value") for id in PICKERS],
    Input(PAGE.id("shown"), "data"),
)
def _show_day(date: object, left: object, right: object, shown: object) -> Any:
    result = _result(shown)
    return result and backtest_view.side_by_side(result, date, [left, right])


def _result(key: object) -> Backtest | None:
    """None unless its days' plans were kept, as those of the published study are not."""
    saved = load_study(PAGE.name, key)
    return (
        cast(Backtest, saved.result) if saved and saved.result.rows and not saved.origin else None
    )


PAGE.wire()
for _chart in (backtest_view.CALENDAR, backtest_view.CUMULATIVE):
    ui.browser_callback("studies.openDay", Input(_chart, "clickData"), State(PAGE.id("date"), "id"))
