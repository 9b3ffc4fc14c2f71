"""The controls for the settings. Whichever page shows them, they write to `ids.SETTINGS`."""

import math
from collections.abc import Callable, Collection, Mapping
from itertools import combinations
from typing import Any, cast

import dash_bootstrap_components as dbc
from dash import ALL, MATCH, Input, Output, State, callback, dcc, html, no_update

from ruc_core.case import Case, sources_of
from ruc_core.errors import RucError
from ruc_core.methods import BASELINES, CERTIFIED, CHALLENGERS, CONVENTIONAL, METHODS
from ruc_core.planning import (
    OPTIONS,
    SOURCE_OPTIONS,
    Changes,
    Choice,
    Date,
    Mode,
    Number,
    Options,
    Several,
    Switch,
)
from ruc_core.studies import MOST_METHODS, why_live
from ruc_core.text import listing
from ruc_core.uncertainty import DEFAULT_COVERAGE, SetKind
from ruc_ui.figures.wind_set import wind_set_chart
from ruc_ui.store.catalogue import case_names
from ruc_ui.store.runs import STUDY_COPY
from ruc_ui.store.studies import is_in_catalogue
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell import ids

_LABELS = {
    "case": ("Case", ""),
    "rival": ("Rival", "What operators do today: the plan that the robust one is set against."),
    "robust": ("Robust method", "The Method page says what each guarantees."),
    **{name: (option.label, option.help) for name, option in OPTIONS.items()},
}
_IF_BLANK = {
    "quantile": "Blank: the set's lowest wind",
    "coverage": DEFAULT_COVERAGE,
    "budget": "None",
}
_BUDGET_STEP = 0.25
_METHODS = {"rival": BASELINES, "robust": CHALLENGERS}
# A link leaves these out.
_USUAL = {"rival": CONVENTIONAL.name, "robust": CERTIFIED.name}
# A control with a rule is shown only while some setting has one of the values listed for it.
Rule = Mapping[str, Collection[str]]
_SHOWN_WHEN: dict[str, Rule] = {
    name: dict([option.only_with]) for name, option in OPTIONS.items() if option.only_with
} | {
    name: {
        side: [word for word, method in methods.items() if name in method.options]
        for side, methods in {**_METHODS, "more": METHODS}.items()
    }
    for name, option in OPTIONS.items()
    if option.changes is Changes.SOME_PLANS
}


def controls(settings: Settings, *names: str, always: bool = False) -> list[Any]:
    """A labelled control for each named setting. "preview" draws the wind set.

    One that the chosen methods do not use is hidden, unless `always`.
    """
    return [
        _preview(settings) if name == "preview" else _box(settings, name, always) for name in names
    ]


def shown_with(settings: Settings, name: str, content: Any) -> html.Div:
    """Hidden whenever the named setting's own control would be."""
    return _ruled(settings, name, content, _SHOWN_WHEN[name])


def source_controls(settings: Settings) -> html.Details:
    """Folded away while only the wind is uncertain."""
    used = bool(settings.options.levels_pct)
    return folded("Solar and load", *controls(settings, *SOURCE_OPTIONS), is_open=used)


def budget_controls(settings: Settings) -> html.Details:
    """Folded away while there is no budget."""
    used = settings.options.budget is not None
    return folded("Budget of uncertainty", *controls(settings, "budget"), is_open=used)


def more_plans(settings: Settings, *below: Any) -> html.Details:
    """Folded away while only two plans are compared."""
    labels = {name: method.label for name, method in METHODS.items()}
    ticks = dbc.Checklist(ui.choices(labels), list(settings.more), id=ids.control("more"))
    return folded(
        f"More plans, up to {MOST_METHODS} in all", ticks, *below, is_open=settings.is_lineup
    )


def operator_controls(settings: Settings) -> list[html.Div]:
    """The choice of operator. While the robust method leaves none, the reason takes its place."""
    reasons = {name: why_live(settings.case, (settings.rival.name, name)) for name in CHALLENGERS}
    free = [name for name, reason in reasons.items() if not reason]
    choice = operator_field(ids.control("mode"), settings.chosen_mode)
    return [
        _ruled(settings, "mode", choice, {"robust": free}),
        *(
            _ruled(
                settings, name, operator_field(f"live-{name}", Mode.LIVE, why), {"robust": [name]}
            )
            for name, why in reasons.items()
            if why
        ),
    ]


def operator_field(id: ui.Id, mode: Mode, locked_by: str = "") -> html.Div:
    """`locked_by` is the reason why it cannot be changed, if it cannot."""
    label, hint = _LABELS["mode"]
    choice = ui.select(id, cast(Choice, OPTIONS["mode"].values).labels, mode, bool(locked_by))
    return html.Div([ui.field(label, choice, hint), ui.detail(locked_by) if locked_by else None])


def side_by_side(*children: Any) -> html.Div:
    return html.Div(children, className="ruc-side-by-side")


def folded(title: str, *children: Any, is_open: bool = False) -> html.Details:
    """Controls that most users never need."""
    return html.Details(
        [html.Summary(title), html.Div(children)], className="ruc-folded", open=is_open
    )


def _box(settings: Settings, name: str, always: bool) -> html.Div:
    label, hint = _LABELS[name]
    control = (_BUILDERS.get(name) or _BUILDERS[type(OPTIONS[name].values)])(settings, name)
    content = control if isinstance(control, dbc.Switch) else ui.field(label, control, hint)
    if always or name not in _SHOWN_WHEN:
        undated = name == "date" and not settings.case.dates
        return html.Div(content, className="ruc-control", hidden=undated)
    return shown_with(settings, name, content)


def _ruled(settings: Settings, name: str, content: Any, rule: Rule) -> html.Div:
    cases = [f"{other}={value}" for other, values in rule.items() for value in values]
    cases += [f"{other}=" for other, values in rule.items() if _USUAL.get(other) in values]
    when: dict[str, Any] = {"data-when": " ".join(cases)}
    now = {other: settings.more if other == "more" else [_value(settings, other)] for other in rule}
    hidden = not any(each in rule[other] for other in rule for each in now[other])
    return html.Div(
        content, id=ids.control_box(name), className="ruc-control", hidden=hidden, **when
    )


def _value(settings: Settings, name: str) -> Any:
    return getattr(settings, name).name if name in _METHODS else getattr(settings.chosen, name)


def _select(name: str, choices: dict[str, str], value: str) -> dbc.Select:
    return ui.select(ids.control(name), choices, str(value))


def _case(settings: Settings, name: str) -> dbc.Select:
    choices = {each: each for each in case_names()}
    if not settings.run:
        if settings.case_name.startswith(STUDY_COPY):
            choices = {settings.case_name: f"Study's copy of {settings.case.name}", **choices}
        return _select(name, choices, settings.case_name)
    # "run:" stands for the run's own copy of the case, and takes the place of an identical one.
    title = settings.case_name or settings.case.name
    if is_in_catalogue(settings.case_name, settings.case):
        del choices[settings.case_name]
        return _select(name, {"run:": title, **choices}, "run:")
    return _select(name, {"run:": f"Run's copy of {title}", **choices}, "run:")


def _date(settings: Settings, name: str) -> dbc.Input:
    dates = settings.case.dates
    if not dates:
        return dbc.Input(id=ids.control(name), disabled=True)
    span: dict[str, Any] = {"type": "date", "min": str(dates[0]), "max": str(dates[-1])}
    return dbc.Input(id=ids.control(name), value=str(settings.options.date), size="sm", **span)


def _wind_set(settings: Settings, name: str) -> dbc.Select:
    return _choice(settings, name, impossible_sets(settings.case))


def impossible_sets(case: Case) -> list[str]:
    series = case.series
    learnable = series.wind_actual_mw is not None or series.wind_history is not None
    possible = {SetKind.LEARNED: learnable, SetKind.PCA: learnable}
    possible[SetKind.EXPLICIT] = series.wind_low_mw is not None
    return [kind for kind, can in possible.items() if not can]


def _method(settings: Settings, name: str) -> dbc.Select:
    chosen = _value(settings, name)  # a link may name a rival that is not offered
    choices = {word: METHODS[word].label for word in (*_METHODS[name], chosen)}
    return _select(name, choices, chosen)


def _choice(settings: Settings, name: str, without: Collection[str] = ()) -> dbc.Select:
    chosen, choice = _value(settings, name), cast(Choice, OPTIONS[name].values)
    usable = set(choice.offered() if choice.offered else choice.labels) - set(without) | {chosen}
    offered = {word: text for word, text in choice.labels.items() if word in usable}
    return _select(name, offered, chosen)


def _step(settings: Settings, name: str) -> dbc.Select:
    """A blank value stands for the case's own step."""
    chosen, labels = _value(settings, name), cast(Choice, OPTIONS[name].values).labels
    own = settings.case.settings.step_minutes
    choices = {"" if each == own != chosen else str(each): text for each, text in labels.items()}
    return _select(name, choices, str(chosen or ""))


def _several(settings: Settings, name: str) -> dbc.Select:
    words = cast(Several, OPTIONS[name].values).words
    groups = (each for size in range(len(words)) for each in combinations(words, size + 1))
    choices = {",".join(group): listing(group).capitalize() for group in groups}
    return _select(name, choices, _value(settings, name))


def _switch(settings: Settings, name: str) -> dbc.Switch:
    return dbc.Switch(
        id=ids.control(name), value=_value(settings, name), label=ui.term(*_LABELS[name])
    )


def usual_value(settings: Settings, name: str) -> Any:
    if name == "co2_price":
        return settings.case.settings.co2_price
    return _IF_BLANK.get(name) or getattr(Options().for_case(settings.case), name)


def _number(settings: Settings, name: str) -> dbc.Input | html.Div:
    """A blank box shows, in grey, the value that it stands for."""
    value, values = _value(settings, name), cast(Number, OPTIONS[name].values)
    usual = usual_value(settings, name)
    if values.slider_top is None:
        return ui.number_box(ids.control(name), value, usual)
    value = usual if value is None else value
    box = ui.number_box(ids.control(name), value, usual)
    return _beside_slider(box, name, value, values.slider_top, step=1)


def _budget(settings: Settings, name: str) -> html.Div:
    """The slider ends at the number of sources, and rests there while the box is blank."""
    top = max(len(sources_of(settings.case, settings.options.moving_kinds)), 1)
    value = _value(settings, name)
    box = ui.number_box(ids.control(name), value, usual_value(settings, name))
    return _beside_slider(box, name, top if value is None else value, top, _BUDGET_STEP)


def _beside_slider(box: dbc.Input, name: str, value: float, top: float, step: float) -> html.Div:
    values, top = cast(Number, OPTIONS[name].values), max(top, math.ceil(value))
    look: dict[str, Any] = {"marks": None, "updatemode": "drag", "allow_direct_input": False}
    slider = dcc.Slider(values.low, top, step, value=value, id=ids.slider(name), **look)
    high = values.high if math.isfinite(values.high) else "Infinity"  # as JavaScript reads it
    span: dict[str, Any] = {"data-low": values.low, "data-high": high, "data-top": top}
    return html.Div([slider, box], className="ruc-slider", **span)


def _preview(settings: Settings) -> html.Div:
    known = settings.case.series.wind_actual_mw is not None
    caption = ui.detail("Forecast and range; actual is dotted" if known else "Forecast and range")
    chart = ui.graph(ids.PREVIEW, size="tiny", label="The forecast total inside the set")
    return html.Div([caption, chart, html.Div(id=ids.SETTINGS_FAULT)], className="ruc-preview")


# By a setting's name, or else by its kind of value.
_BUILDERS: dict[object, Callable[[Settings, str], Any]] = {
    "case": _case,
    "rival": _method,
    "robust": _method,
    "wind_set": _wind_set,
    "budget": _budget,
    "step_minutes": _step,
    Choice: _choice,
    Date: _date,
    Number: _number,
    Several: _several,
    Switch: _switch,
}


@callback(
    Output(ids.PREVIEW, "figure"),
    Output(ids.SETTINGS_FAULT, "children"),
    Input(ids.SETTINGS, "data"),
    Input(ids.PREVIEW, "id"),
)
def _draw_preview(query: object, _present: object) -> tuple[Any, Any]:
    try:
        return wind_set_chart(Settings.parse(query).problem, small=True), None
    except RucError as error:
        return no_update, ui.error_notice(error)


ui.browser_callback(
    "numbers.slid",
    Output(ids.control(MATCH), "value"),
    Input(ids.slider(MATCH), "value"),
    State(ids.slider(MATCH), "id"),
)
ui.browser_callback(
    "ruc.gatherSettings",
    Output(ids.SETTINGS, "data"),
    Input(ids.control(ALL), "value"),
    State(ids.SETTINGS, "data"),
)
ui.browser_callback(
    "ruc.hideUnused",
    Output(ids.control_box(ALL), "hidden"),
    Input(ids.SETTINGS, "data"),
    State(ids.control_box(ALL), "data-when"),
    at_first=True,
)
