"""Stress test: what if the wind does this? Where does each plan break?"""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, no_update, set_props

from ruc_core.studies import Comparison
from ruc_ui.figures.network import clicked
from ruc_ui.web.compare.sections import calls_card
from ruc_ui.web.explore import frame, ids, stress_figures, stress_view, stress_words
from ruc_ui.web.explore.bench import operated
from ruc_ui.web.explore.checks import comparison_of, hour_in
from ruc_ui.web.explore.trial import Trial, positions, run_trial, trips_after_click
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell.components import browser_callback
from ruc_ui.web.shell.page import View, register_page

_LIMITS_DEPEND_ON = ("lines", "units", "links", "operator")
_OWN_PARAMETERS = ("wind", "shift", *_LIMITS_DEPEND_ON)


@register_page(__name__, "/stress")
def layout(settings: Settings, query: Mapping[str, str]) -> View:
    run = settings.saved_run()
    if run is None:
        return frame.unsolved(settings)
    asked = {name: query.get(name) for name in _OWN_PARAMETERS}
    comparison, trial = _read(run.id, asked)
    hour = comparison.widest_difference()[1]
    stores = [
        dcc.Store(ids.STRESS_RUN, data=run.id),
        dcc.Store(ids.ASKED, data={"trial": asked, "hour": hour, "seek": True}),
        dcc.Store(ids.ANSWERED),
        dcc.Store(ids.TRIPS, data={name: asked[name] for name in _LIMITS_DEPEND_ON}),
        dcc.Store(ids.RUN_OPERATOR, data=settings.options.mode),
    ]
    main = [*stores, *stress_view.main(comparison, trial, hour)]
    return frame.solved(settings, run.id, main, stress_view.sidebar(comparison, trial))


def _read(run: object, asked: object) -> tuple[Comparison, Trial]:
    operator = asked.get("operator") if isinstance(asked, Mapping) else None
    comparison = operated(comparison_of(run), operator)
    return comparison, Trial.parse(comparison, asked)


@callback(
    Output(ids.ANSWERED, "data"),
    Output(ids.ANSWER, "children"),
    Output(ids.SCORES, "children"),
    Output(ids.CAPTION, "children"),
    Output(ids.farm_note(ALL), "children"),
    Output(ids.MAPS, "figure"),
    Output(ids.WIND_CHART, "figure"),
    Output(ids.VIOLATION_CHART, "figure"),
    Output(ids.VIOLATIONS, "children"),
    Output(ids.CALLS, "children"),
    Output(ids.HOUR, "value"),
    Input(ids.ASKED, "data"),
    State(ids.STRESS_RUN, "data"),
)
def _redispatch(stored: object, run: object) -> tuple[Any, ...]:
    asked = stored if isinstance(stored, dict) else {}
    comparison, trial = _read(run, asked.get("trial"))
    result = run_trial(comparison, trial)
    wanted = hour_in(comparison, asked.get("hour"))
    hour = result.telling_hour(wanted) if asked.get("seek") else wanted
    return (
        {"trial": asked.get("trial"), "hour": hour},
        stress_view.answer(result),
        stress_view.scores(result),
        stress_words.hour_caption(result, hour),
        stress_view.farm_notes(result, hour),
        stress_figures.stress_maps(result, hour),
        stress_figures.wind_over_the_day(result, hour),
        stress_figures.violation_by_hour(result, hour),
        stress_view.violations(result),
        calls_card(comparison, result.dispatches),
        no_update if hour == wanted else hour,
    )


@callback(
    Output(ids.LIMITS, "children"),
    Output(ids.SURVIVAL, "children"),
    Input(ids.TRIPS, "data"),
    Input(ids.FIND_LIMITS, "n_clicks", allow_optional=True),
    State(ids.STRESS_RUN, "data"),
)
def _find_limits(trips: object, clicks: object, run: object) -> Any:
    comparison, trial = _read(run, trips)
    asked = bool(clicks) and ctx.triggered_id == ids.FIND_LIMITS
    return stress_view.survival(comparison, trial.trips, asked)


@callback(
    Output(ids.LINES, "value"),
    Output(ids.UNITS, "value"),
    Output(ids.LINKS, "value"),
    Input(ids.MAPS, "clickData"),
    State(ids.LINES, "value"),
    State(ids.UNITS, "value"),
    State(ids.LINKS, "value"),
    State(ids.HOUR, "value"),
    State(ids.ASKED, "data"),
    State(ids.STRESS_RUN, "data"),
    prevent_initial_call=True,
)
def _trip(click: object, *given: object) -> Any:
    lines, units, links, hour, stored, run = given
    shown = stored.get("trial") if isinstance(stored, dict) else None
    asked = shown if isinstance(shown, dict) else {}
    comparison, trial = _read(run, asked | {"lines": lines, "units": units, "links": links})
    case = comparison.problem.case
    if (target := clicked(case, click)) is None:
        return no_update
    set_props(ids.MAPS, {"clickData": None})  # or a second click on the same spot would be no news
    after = trips_after_click(run_trial(comparison, trial), target, hour_in(comparison, hour))
    return (
        positions(case.lines, after.lines),
        positions(case.units, after.units),
        positions(case.links, after.links),
    )


browser_callback(
    "stress.ask",
    Input(ids.WIND, "data"),
    Input(ids.farm(ALL), "value"),
    Input(ids.LINES, "value"),
    Input(ids.UNITS, "value"),
    Input(ids.LINKS, "value"),
    Input(ids.OPERATOR, "value"),
    Input(ids.HOUR, "value"),
    Input(ids.ANSWERED, "data"),
    State(ids.PLAYER, "disabled"),
    State(ids.TRIPS, "data"),
    State(ids.RUN_OPERATOR, "data"),
)
browser_callback(
    "stress.moveAllFarms", Output(ids.farm(ALL), "value"), Input(ids.ALL_FARMS, "value")
)
browser_callback(
    "stress.choose",
    Input(ids.preset(ALL), "n_clicks"),
    Input(ids.RESET, "n_clicks"),
    State(ids.farm(ALL), "id"),
    State(ids.PLAY, "disabled"),
)
browser_callback(
    "stress.markChosen",
    Output(ids.preset(ALL), "aria-pressed"),
    Input(ids.WIND, "data"),
    at_first=True,
)
browser_callback(
    "stress.play",
    Input(ids.PLAY, "n_clicks"),
    Input(ids.PLAYER, "n_intervals"),
    State(ids.HOUR, "value"),
    State(ids.HOUR, "max"),
    State(ids.PLAYER, "disabled"),
    State(ids.ANSWERED, "data"),
)
