"""Uncertainty: what is the plan protected against, and do the actuals stay inside that?"""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, callback, dcc, no_update

from ruc_core.errors import RucError
from ruc_core.planning import SOURCE_OPTIONS
from ruc_core.uncertainty import DaySources
from ruc_ui.figures.base import blank_figure
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell.components import error_notice, sentence, stack
from ruc_ui.web.shell.controls import controls
from ruc_ui.web.shell.ids import SETTINGS
from ruc_ui.web.shell.page import View, register_page
from ruc_ui.web.wind import figures, ids, sections, wording
from ruc_ui.web.wind.evidence import pair_errors


@register_page(__name__, "/wind")
def layout(settings: Settings, _query: Mapping[str, str]) -> View:
    sources = _sources(settings)
    evidence = stack(*sections.evidence_section(sources), id=ids.EVIDENCE)
    main = [stack(id=ids.DAY), dcc.Store(ids.SOURCES, data=sources.names), evidence]
    chosen = controls(settings, "case", "date", "wind_set", "uncertainty", "coverage")
    return View(main, [*chosen, *controls(settings, *SOURCE_OPTIONS, "budget")])


def _sources(settings: Settings) -> DaySources:
    """Unlike the set, these can always be told."""
    day = settings.case_in_steps.day(settings.options.date)
    return DaySources(day, settings.options.moving_kinds)


@callback(
    Output(ids.EVIDENCE, "children"),
    Output(ids.SOURCES, "data"),
    Input(SETTINGS, "data"),
    State(ids.SOURCES, "data"),
)
def _follow_sources(query: object, shown: object) -> tuple[Any, Any]:
    try:
        sources = _sources(Settings.parse(query))
    except RucError:  # the top of the page says what is wrong
        return no_update, no_update
    if sources.names == shown:
        return no_update, no_update
    return sections.evidence_section(sources), sources.names


@callback(Output(ids.DAY, "children"), Input(SETTINGS, "data"), Input(ids.DAY, "id"))
def _show_day(query: object, _present: object) -> Any:
    try:
        return sections.day_section(Settings.parse(query).problem)
    except RucError as error:
        return error_notice(error)


@callback(
    Output(ids.CORRELATION_CARD, "children"),
    Input(SETTINGS, "data"),
    Input(ids.CORRELATION_CARD, "id"),
)
def _show_correlation(query: object, _present: object) -> Any:
    try:
        settings = Settings.parse(query)
    except RucError:  # the top of the page says what is wrong
        return None
    return sections.correlation_card(_sources(settings))


@callback(
    Output(ids.COVERAGE_CARD, "children"), Input(ids.COVERAGE_CARD, "id"), State(SETTINGS, "data")
)
def _show_coverage(_present: object, query: object) -> Any:
    return sections.coverage_card(_sources(Settings.parse(query)))


@callback(
    Output(ids.PAIR, "figure"),
    Output(ids.PAIR_NOTE, "children"),
    Input(SETTINGS, "data"),
    Input(ids.FIRST_FARM, "value"),
    Input(ids.SECOND_FARM, "value"),
    Input(ids.HOUR, "value"),
)
def _show_pair(query: object, first: str, second: str, hour: int) -> tuple[Any, str]:
    try:
        errors = pair_errors(Settings.parse(query).problem, first, second, hour)
    except RucError as error:
        return blank_figure(), sentence(str(error))
    return figures.pair_chart(errors), wording.pair_note(errors)
