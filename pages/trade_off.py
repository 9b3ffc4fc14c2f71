"""Trade-off: how do cost and risk move with caution, the grid's sizes or the price of CO2?"""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Input, Output, callback, dcc, html

from ruc_core.studies import BUDGET, CO2_PRICE
from ruc_ui.store.studies import TRADE_OFF, Form, load_study
from ruc_ui.web.cases.edits import bus_choices
from ruc_ui.web.scenario_controls import scenario_controls
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.controls import (
    budget_controls,
    controls,
    folded,
    operator_controls,
    side_by_side,
    source_controls,
)
from ruc_ui.web.shell.page import View, register_page
from ruc_ui.web.studies import sweep_form, sweep_point, sweep_view
from ruc_ui.web.studies.frame import CASE_LOST, StudyPage, co2_price_control
from ruc_ui.web.studies.paper import paper_tables
from ruc_ui.web.studies.sweep_form import CAUTION, ENDS, RANGES, VARIED

PAGE = StudyPage(
    name=TRADE_OFF,
    action="Run sweep",
    invitation="Run sweep solves a robust and a conventional plan at each step, and tries them on "
    "sampled winds. Vary the wind capacity to see how much wind this grid can take.",
    usual_form=sweep_form.usual,
    key=sweep_form.key,
    work=sweep_form.job,
    draw=sweep_view.draw,
    upgraded=sweep_form.upgraded,
)
POINT, POINT_PLANS = PAGE.id("point"), PAGE.id("point-plans")
# Parts of the sidebar that are hidden while the sweep itself sets their values.
_RIVAL, _ONE_PRICE, _ONE_BUDGET = "rival", "one-price", "one-budget"
_SET_BY = {_RIVAL: CAUTION, _ONE_PRICE: CO2_PRICE, _ONE_BUDGET: BUDGET}
_PARTS = (*VARIED, *_SET_BY)


@register_page(__name__, "/trade-off", PAGE.mend)
def layout(settings: Settings, query: Mapping[str, str]) -> View:
    point = [dcc.Store(POINT, data=query.get("point")), ui.stack(id=POINT_PLANS, tabIndex=-1)]
    if CASE_LOST in query:
        return PAGE.without_controls(query, *point)
    opening = PAGE.opening(settings, query)
    settings, form = opening.settings, opening.form
    variables = sweep_form.variables(settings.case)
    varied = form["vary"] if form["vary"] in variables else CAUTION
    parts = {
        CAUTION: [_range(form, "uncertainty"), _range(form, "wind_reserve")],
        BUDGET: [_range(form, BUDGET)],
        "wind_capacity": [_range(form, "wind_capacity")],
        "load": [_range(form, "load")],
        "battery": [_range(form, "battery"), _battery(settings, form)],
        CO2_PRICE: [_range(form, CO2_PRICE)],
        _RIVAL: controls(settings, "rival", "wind_reserve", "quantile"),
        _ONE_PRICE: co2_price_control(settings),
        _ONE_BUDGET: [budget_controls(settings)],
    }
    boxes = {
        name: ui.stack(*parts[name], id=PAGE.id(f"for-{name}"), hidden=hidden)
        for name, hidden in zip(_PARTS, _hidden(varied), strict=True)
    }
    one_budget = boxes.pop(_ONE_BUDGET)
    sidebar = [
        side_by_side(*controls(settings, "case", "date")),
        ui.field("Vary", ui.select(PAGE.field("vary"), variables, varied)),
        *boxes.values(),
        *controls(settings, "reserve"),
        html.H2("Winds to try the plans on"),
        *controls(settings, "wind_set", "uncertainty", "coverage", "samples"),
        source_controls(settings),
        one_budget,
        *operator_controls(settings),
        scenario_controls(settings),
        folded(
            "Method and solver",
            *controls(settings, "robust", "n_1", "step_minutes", "route"),
            side_by_side(*controls(settings, "solver", "gap", "time_limit", "seed", "paths")),
        ),
        opening.panel,
    ]
    return View([*opening.main, *point, paper_tables()], sidebar, settings=settings)


def _range(form: Form, name: str) -> html.Fieldset:
    fields = {end.capitalize(): f"{name}_{end}" for end in ENDS}
    boxes = [ui.field(end, ui.number_box(PAGE.field(f), form[f])) for end, f in fields.items()]
    parts = [html.Legend(RANGES[name]), html.Div(boxes, className="ruc-range")]
    return html.Fieldset(parts, className="ruc-group")


def _battery(settings: Settings, form: Form) -> Any:
    buses = ui.choices(bus_choices(settings.case))
    bus = dcc.Dropdown(buses, form["battery_bus"], id=PAGE.field("battery_bus"), clearable=False)
    hours = ui.number_box(PAGE.field("battery_hours"), form["battery_hours"])
    return side_by_side(ui.field("At bus", bus), ui.field("Lasting (h)", hours))


@callback(
    [Output(PAGE.id(f"for-{name}"), "hidden") for name in _PARTS],
    Input(PAGE.field("vary"), "value"),
    prevent_initial_call=True,
)
def _hidden(varied: object) -> list[bool]:
    return [varied == _SET_BY[name] if name in _SET_BY else varied != name for name in _PARTS]


@callback(Output(POINT_PLANS, "children"), Input(POINT, "data"), *PAGE.changes)
def _show_point(point: object, shown: object, _news: object) -> Any:
    saved = load_study(PAGE.name, shown) if point else None
    return sweep_point.draw(saved, point) if saved else None


PAGE.wire()
ui.browser_callback("studies.openPoint", Input(sweep_view.chart_id(ALL), "clickData"))
