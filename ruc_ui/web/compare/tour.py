"""The banner that says what to look at, on the tour or on a worked case."""

from typing import Any

from dash import dcc, html

from ruc_ui.web.compare.shown import Shown
from ruc_ui.web.lessons import TOUR, lesson_of
from ruc_ui.web.shell import components as ui


def start_button() -> dcc.Link:
    return ui.link_button("Take the tour", _link(1))


def banner(shown: Shown, stop: int) -> Any:
    lesson = TOUR[stop - 1] if stop else lesson_of(shown.settings)
    if lesson is None:
        return None
    title, look, steps = lesson.title, list[Any]([lesson.look]), []
    if stop:
        title = f"{stop} of {len(TOUR)}: {title}"
        if not lesson.is_about(shown.settings):
            look = ["These are now your own settings. ", dcc.Link("Reset", href=_link(stop))]
        last = stop == len(TOUR)
        steps = [
            ui.link_button("Back", _link(stop - 1)) if stop > 1 else None,
            None if last else ui.link_button("Next", _link(stop + 1), primary=True),
            ui.link_button("End the tour", shown.settings.link(), primary=last),
        ]
    words = html.P([html.B(f"{title}. "), *look])
    return html.Div([words, ui.actions(*steps)], className="compare-lesson", role="note")


def opening_wind(shown: Shown, stop: int) -> str:
    lesson = TOUR[stop - 1] if stop else lesson_of(shown.settings)
    return lesson.wind if lesson and lesson.is_about(shown.settings) else ""


def _link(stop: int) -> str:
    return TOUR[stop - 1].link(tour=stop)
