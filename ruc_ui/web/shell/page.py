"""How a page registers itself, and the frame around it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import dash
from dash import dcc, html

from ruc_core.errors import RucError
from ruc_ui.web.lessons import with_lesson
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import ids
from ruc_ui.web.shell.approximations import approximation_notice
from ruc_ui.web.shell.components import aria, empty_state, link_button, sentence, synthetic_badge

PRODUCT = "Robust Unit Commitment"


@dataclass(frozen=True)
class Entry:
    name: str
    question: str
    in_bar: bool = True


_COMPARE = Entry("Compare", "What does robustness cost, and what does it buy?")
PAGES = {
    "/": _COMPARE,
    "/side-by-side": replace(_COMPARE, in_bar=False),
    "/tomorrow": Entry("Tomorrow", "What should run, given a new forecast?"),
    "/stress": Entry("Stress test", "What if the wind does this? Where does each plan break?"),
    "/schedule": Entry("Schedule", "Which units run when, at what output, and at what prices?"),
    "/trade-off": Entry(
        "Trade-off", "How do cost and risk move with caution, wind, load or storage?"
    ),
    "/wind": Entry(
        "Uncertainty", "What is the plan protected against, and do the actuals stay inside?"
    ),
    "/backtest": Entry("Backtest", "What would each policy have cost over real weeks?"),
    "/cases": Entry("Cases", "What is in this grid? How do I bring my own?"),
    "/runs": Entry("Runs", "What did I solve before? How do two runs differ?"),
    "/method": Entry("Method", "What do these words mean, and what is guaranteed?"),
}


@dataclass(frozen=True)
class View:
    """A page's results, and its controls, which the presentation view hides."""

    main: Any
    sidebar: Any = None
    about_case: bool = True  # whether what it shows comes from the current case
    tools: Any = None  # beside the page's question
    settings: Settings | None = None  # those that it shows, if not the link's


Query = dict[str, object]
Layout = Callable[[Settings, Mapping[str, str]], View]


def register_page(
    module: str, path: str, mend: Callable[[Query], Query] = dict
) -> Callable[[Layout], Layout]:
    """Decorates `layout(settings, query) -> View`. A RucError from it becomes a helpful page.

    `mend` may put the address's query right before its settings are read.
    """
    entry = PAGES[path]

    def register(layout: Layout) -> Layout:
        def render(**query: object) -> Any:
            try:
                query = mend(query)
                settings = Settings.parse(with_lesson(query))
                view = layout(settings, {name: str(value) for name, value in query.items()})
            except RucError as error:
                return dead_end("This link cannot be opened", sentence(str(error)), path)
            return _frame(entry, view.settings or settings, view)

        title = f"{entry.name} · {PRODUCT}"
        dash.register_page(module, path=path, name=entry.name, title=title, layout=render)
        return layout

    return register


def dead_end(title: str, text: str, path: str = "/") -> html.Main:
    fresh = link_button(f"Open {PAGES[path].name} with the default settings", path, primary=True)
    state = empty_state(
        title, text, fresh, link_button("See saved runs", "/runs"), symbol="signpost-split"
    )
    heading = html.H1(PRODUCT, className="visually-hidden")
    return html.Main(
        [heading, dcc.Store(ids.SETTINGS, data={}), state], className="ruc-main ruc-dead-end"
    )


def _frame(entry: Entry, settings: Settings, view: View) -> html.Div:
    label = synthetic_badge(settings.case) if view.about_case else None
    jump = html.Button("Settings", className="ruc-button ruc-to-settings ruc-no-present")
    head = [html.H1(entry.question), label, view.tools, None if view.sidebar is None else jump]
    heading = html.Div(head, className="ruc-question")
    doubts = approximation_notice(settings.case.approximations) if view.about_case else None
    main = view.main if isinstance(view.main, list) else [view.main]
    side = html.Aside(view.sidebar, className="ruc-sidebar", **aria(label="Settings"))
    parts = [
        dcc.Store(ids.SETTINGS, data=settings.query()),
        None if view.sidebar is None else side,
        html.Main([heading, doubts, *main], className="ruc-main"),
    ]
    return html.Div(parts, className="ruc-page")
