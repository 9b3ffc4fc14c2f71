"""The parts of Compare's sidebar that follow the settings without being one."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, dcc, html

from ruc_core.errors import RucError
from ruc_core.methods import METHODS
from ruc_core.planning import Mode
from ruc_core.studies import why_live
from ruc_core.uncertainty import SetKind
from ruc_ui.report.set_words import real_wind_note
from ruc_ui.web.compare import ids
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.controls import impossible_sets
from ruc_ui.web.shell.ids import SETTINGS, control

_TURBINES = (
    "Whether the operator may start quick-start units when the wind turns out differently, under "
    "any plan. It chooses the live operator."
)


def turbine_switch(settings: Settings) -> Any:
    """On for the live operator. A method that leaves no choice locks it."""
    if not any(unit.on_call for unit in settings.case.units):
        return None
    locking = [name for name in METHODS if why_live(settings.case, (settings.rival.name, name))]
    switch = dbc.Switch(
        id=ids.TURBINES,
        value=settings.options.mode is Mode.LIVE,
        disabled=bool(settings.live_reason),
        label=ui.term("Turbines may start on the day", _TURBINES),
    )
    return html.Div([switch, dcc.Store(ids.LOCKING, data=locking)], className="ruc-control")


def real_wind() -> html.Div:
    """Beside the slider: how often real wind left such a range, and the way to a learned one."""
    learn = html.Button("Learn the range from real wind", id=ids.LEARN, className="compare-link")
    return html.Div([html.Span(id=ids.REAL_WIND_NOTE), learn], id=ids.REAL_WIND, hidden=True)


@callback(
    Output(ids.REAL_WIND_NOTE, "children"),
    Output(ids.REAL_WIND, "hidden"),
    Output(ids.LEARN, "hidden"),
    Input(SETTINGS, "data"),
    Input(ids.REAL_WIND, "id"),
)
def _tell_real_wind(query: object, _present: object) -> tuple[str, bool, bool]:
    try:
        settings = Settings.parse(query)
        note = real_wind_note(settings.problem)
    except RucError:  # the chart of the set says what is wrong
        return "", True, True
    return note, not note, SetKind.LEARNED in impossible_sets(settings.case)


ui.browser_callback("compare.learn", Input(ids.LEARN, "n_clicks"))
ui.browser_callback(
    "compare.offerMore",
    Output(control("more"), "options"),
    Input(SETTINGS, "data"),
    Input(control("more"), "id"),
    State(control("more"), "options"),
    at_first=True,
)
ui.browser_callback(
    "compare.switchTurbines",
    Input(ids.TURBINES, "value"),
    State(ids.TURBINES, "disabled"),
    State(SETTINGS, "data"),
)
ui.browser_callback(
    "compare.showTurbines",
    Output(ids.TURBINES, "value"),
    Output(ids.TURBINES, "disabled"),
    Input(SETTINGS, "data"),
    Input(ids.LOCKING, "data"),
)
