"""Compare: what does robustness cost on this day, and what does it buy?"""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from ruc_core.errors import RucError
from ruc_core.planning import OPTIONS, SET_OPTIONS, SOURCE_OPTIONS
from ruc_ui.figures.reserves import reserve_chart
from ruc_ui.report.set_words import set_meaning
from ruc_ui.report.wording import PLAN
from ruc_ui.web.compare import ids, sections, tour
from ruc_ui.web.compare.shown import MAP_VIEWS, Shown, of_grid, of_job, of_run, on_arrival
from ruc_ui.web.compare.widgets import page_link, turbine_switch
from ruc_ui.web.jobs import queue
from ruc_ui.web.jobs.comparing import finished_run, start_comparison
from ruc_ui.web.jobs.scanning import start_scan
from ruc_ui.web.lessons import tour_stop
from ruc_ui.web.lineup.request import PATH as SIDE_BY_SIDE
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.controls import (
    controls,
    folded,
    operator_controls,
    side_by_side,
    source_controls,
)
from ruc_ui.web.shell.ids import SETTINGS
from ruc_ui.web.shell.job_panel import job_id, job_news, job_panel
from ruc_ui.web.shell.page import View, register_page
from ruc_ui.web.shell.security import browser_id

_HOUR_MS = 700
_QUICK_S = 30  # if the conventional plan took longer, other reserves are tried only on request
_RIVAL = ("rival", "wind_reserve", "quantile")
_FIRST = ("case", "date", *SET_OPTIONS, "reserve", *_RIVAL)
_IN_VIEW = (*_FIRST, "n_1")


@register_page(__name__, "/")
def layout(settings: Settings, query: Mapping[str, str]) -> View:
    try:
        shown, job = on_arrival(settings, query.get("solve") == "1", browser_id())
        trouble = None
    except RucError as error:  # the controls stay, so that the user can put it right
        shown, job, trouble = of_grid(settings), None, ui.error_notice(error)
    stop = tour_stop(query.get("tour"))
    answer = [html.Div(id=ids.ANSWER, **ui.aria(live="polite")), ui.detail(id=ids.SET_NOTE)]
    first_screen = [
        html.Div(id=ids.LESSON),
        html.P(PLAN, className="compare-plain", hidden=bool(stop)),
        html.Div([html.Div(answer), _trade_card()], className="compare-top"),
        ui.stack(id=ids.CONTEXT),
        html.Div(id=ids.SCORES),
        _map_card(settings),
    ]
    results = [
        html.Div(first_screen, className="ruc-stack compare-screen"),
        ui.stack(id=ids.CHARTS),
        ui.stack(id=ids.DETAILS),
    ]
    main = [
        dcc.Store(ids.SHOWN, data=shown),
        dcc.Store(ids.STOP, data=stop),
        html.Div(trouble, id=ids.TROUBLE),
        html.Div(id=ids.STALE),
        ui.stack(*results, id=ids.RESULTS),
    ]
    tools = [None if stop else tour.start_button(), page_link("More methods", SIDE_BY_SIDE)]
    return View(main, _sidebar(settings, job), tools=html.Div(tools, className="compare-tools"))


def _sidebar(settings: Settings, job: str | None) -> list[Any]:
    wide = [
        *controls(settings, "robust"),
        *operator_controls(settings),
        *controls(settings, "route"),
    ]
    rest = controls(
        settings, *(name for name in OPTIONS if name not in (*_IN_VIEW, "mode", "route"))
    )
    fold = folded("Method and solver", *wide, side_by_side(*rest))
    panel = job_panel(ids.PANEL, ui.button("Solve", ids.SOLVE, primary=True), job)
    first = controls(settings, *(name for name in _FIRST if name not in SOURCE_OPTIONS))
    then = controls(settings, "n_1", "preview")
    return [*first, turbine_switch(settings), *then, source_controls(settings), fold, panel]


def _trade_card() -> html.Div:
    label = "The conventional plan's cost against its wind reserve"
    parts = [
        dcc.Store(ids.TRADE_LINK),
        ui.graph(ids.TRADE_CHART, size="tiny", label=label),
        job_panel(ids.SCAN_PANEL, ui.button("Try other reserves", ids.SCAN)),
    ]
    return html.Div(parts, id=ids.TRADE, className="ruc-card", hidden=True)


def _map_card(settings: Settings) -> Any:
    hours = settings.case.day(settings.options.date).hours
    hour = dcc.Slider(1, max(hours, 2), 1, value=1, marks=None, updatemode="drag", id=ids.HOUR)
    toolbar = [
        html.Div(ui.segmented(ids.WIND, {}, None, "What the maps show"), className="compare-winds"),
        ui.field("Hour", hour),
        ui.button("Play", ids.PLAY),
        dcc.Interval(ids.PLAYER, interval=_HOUR_MS, disabled=True),
    ]
    head = [
        html.Div(toolbar, id=ids.TOOLBAR, hidden=True),
        html.Div(ui.save_buttons("Network maps")),
    ]
    maps = ui.graph(ids.MAPS, size="map", label="The grid under each plan")
    views = ui.segmented(ids.VIEW, MAP_VIEWS, "both", "How the plans are drawn")
    row = [ui.detail(id=ids.CAPTION), views]
    caption = html.Div(row, id=ids.CAPTION_ROW, className="compare-caption", hidden=True)
    return ui.card(None, html.Div(head, className="compare-map-head"), caption, maps)


@callback(
    Output(job_id(ids.PANEL), "data"),
    Output(ids.SHOWN, "data", allow_duplicate=True),
    Output(ids.TROUBLE, "children"),
    Input(ids.SOLVE, "n_clicks"),
    State(SETTINGS, "data"),
    State(job_id(ids.PANEL), "data"),
    prevent_initial_call=True,
)
def _solve(_clicks: object, query: object, earlier: object) -> tuple[Any, Any, None]:
    settings = Settings.parse(query)
    shown: Any
    if run := finished_run(settings):
        job, shown = None, of_run(run.id)
    else:
        job, shown = start_comparison(settings, browser_id()), no_update
    if earlier and earlier != job:  # the user has moved on, and its cores are needed
        queue.cancel(earlier, browser_id())
    return job, shown, None


@callback(
    Output(ids.SHOWN, "data", allow_duplicate=True),
    Input(job_news(ids.PANEL), "data"),
    State(ids.SHOWN, "data"),
    prevent_initial_call=True,
)
def _follow(news: object, before: object) -> Any:
    job = queue.get_job(news.get("id")) if isinstance(news, dict) else None
    # An earlier run stays on screen until there is a plan to replace it.
    if job is None or (isinstance(before, dict) and "run" in before and not job.result):
        return no_update
    return no_update if of_job(job) == before else of_job(job)


# Without an output, a callback does not run as its page opens.
@callback(Output(ids.TRADE_LINK, "data"), Input(ids.SHOWN, "data"), Input(ids.SCAN, "n_clicks"))
def _scan(stored: object, _clicks: object) -> str:
    shown, job = Shown.read(stored), None
    if (scan := shown.scan) and not scan.complete:
        wanted = ctx.triggered_id == ids.SCAN or scan.chosen.plan.seconds < _QUICK_S
        job = start_scan(shown.run, browser_id()) if wanted else None
    # Not as an Output: Dash would see one job panel leading to another, and drop it as a circle.
    set_props(job_id(ids.SCAN_PANEL), {"data": job})
    return shown.settings.link(solve=1)


@callback(
    Output(ids.ANSWER, "children"),
    Output(ids.TRADE, "hidden"),
    Output(ids.TRADE, "className"),
    Output(ids.TRADE_CHART, "figure"),
    Input(ids.SHOWN, "data"),
    Input(job_news(ids.SCAN_PANEL), "data"),
)
def _answer(stored: object, _news: object) -> tuple[Any, ...]:
    shown = Shown.read(stored)
    if (scan := shown.scan) is None:
        return sections.answer(shown), True, "ruc-card", no_update
    look = "ruc-card" + " compare-scanned" * scan.complete
    return sections.answer(shown), False, look, reserve_chart(scan)


@callback(Output(ids.SET_NOTE, "children"), Input(ids.SHOWN, "data"))
def _explain_the_set(stored: object) -> str | None:
    comparison = Shown.read(stored).comparison
    return set_meaning(comparison.problem) if comparison else None


@callback(
    Output(ids.LESSON, "children"),
    Output(ids.CONTEXT, "children"),
    Output(ids.SCORES, "children"),
    Output(ids.DETAILS, "children"),
    Output(ids.TOOLBAR, "hidden"),
    Output(ids.CAPTION_ROW, "hidden"),
    Output(ids.WIND, "options"),
    Output(ids.WIND, "value"),
    Output(ids.HOUR, "value"),
    Output(ids.HOUR, "max"),
    Output(ids.HOUR, "disabled"),
    Input(ids.SHOWN, "data"),
    State(ids.TOOLBAR, "hidden"),
    State(ids.STOP, "data"),
)
def _show(stored: object, was_empty: object, asked_stop: object) -> tuple[Any, ...]:
    shown, stop = Shown.read(stored), tour_stop(asked_stop)
    wind, hour = shown.opening_view(tour.opening_wind(shown, stop))
    return (
        tour.banner(shown, stop),
        sections.small_print(shown),
        sections.scores(shown),
        sections.details(shown),
        not shown.has_plans,
        shown.comparison is None,
        ui.choices(shown.wind_choices()),
        wind,
        hour if shown.comparison or was_empty else no_update,  # an unjudged plan keeps the hour
        max(shown.day.hours, 2),
        shown.day.hours == 1,
    )


@callback(
    Output(ids.MAPS, "figure"),
    Output(ids.CAPTION, "children"),
    Input(ids.SHOWN, "data"),
    Input(ids.WIND, "value"),
    Input(ids.HOUR, "value"),
    Input(ids.VIEW, "value"),
)
def _draw_maps(stored: object, wind: object, hour: object, view: object) -> Any:
    shown = Shown.read(stored)
    return shown.maps(wind, hour, view == "one"), sections.map_caption(shown, wind, hour)


@callback(Output(ids.CHARTS, "children"), Input(ids.SHOWN, "data"), Input(ids.WIND, "value"))
def _draw_charts(stored: object, wind: object) -> Any:
    return sections.charts(Shown.read(stored), wind)


@callback(
    Output(ids.STALE, "children"),
    Output(ids.RESULTS, "className"),
    Input(SETTINGS, "data"),
    Input(ids.SHOWN, "data"),
    Input(job_news(ids.PANEL), "data"),
)
def _mark_stale(query: object, stored: object, news: object) -> tuple[Any, str]:
    if Shown.read(stored).answers(query):
        return None, "ruc-stack"
    solving = isinstance(news, dict) and news.get("state") in ("queued", "running")
    what_next = "A solve is under way." if solving else "Press Solve to update them."
    words = f"Out of date: these results are for other settings. {what_next}"
    return ui.notice(words, "warn"), "ruc-stack compare-stale"


ui.browser_callback(
    "compare.followRun",
    Output(SETTINGS, "data", allow_duplicate=True),
    Input(ids.SHOWN, "data"),
    State(SETTINGS, "data"),
)
ui.browser_callback(
    "compare.openReserve",
    Input(ids.TRADE_CHART, "clickData"),
    State(ids.TRADE_LINK, "data"),
    State(ids.STOP, "data"),
)
ui.browser_callback(
    "compare.play",
    Output(ids.HOUR, "value", allow_duplicate=True),
    Output(ids.WIND, "value", allow_duplicate=True),
    Output(ids.PLAYER, "disabled"),
    Output(ids.PLAY, "children"),
    Input(ids.PLAY, "n_clicks"),
    Input(ids.PLAYER, "n_intervals"),
    Input(ids.replay(ALL), "n_clicks"),
    State(ids.HOUR, "value"),
    State(ids.HOUR, "max"),
    State(ids.HOUR, "disabled"),
    State(ids.PLAYER, "disabled"),
)
