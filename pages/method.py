"""Method: what do these words mean, and what is guaranteed?"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import dcc, html

from ruc_core.evaluate import Verdict
from ruc_core.methods import method_table, references
from ruc_core.planning import Problem
from ruc_core.text import mw
from ruc_ui.figures.wind_set import wind_set_chart
from ruc_ui.web.compare.scoreboard import VERDICT_LOOKS
from ruc_ui.web.lessons import WORKED
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.page import View, register_page

_STEPS = {
    "1. Decide the day before": "Large plants take hours to start, so which ones run in each hour "
    "is fixed in advance. That choice is the plan, or unit commitment.",
    "2. Then the wind arrives": "Running plants can turn up or down, within their ramps and the "
    "lines' limits. A plant that is off cannot help, unless it is quick-start and the operator is "
    "live.",
    "3. Judge both plans alike": "The same operator runs each plan at least cost, on the same "
    "winds. Whatever gives way is charged a penalty.",
}
_VERDICTS = {
    Verdict.CERTIFIED: "There are output ranges, safe from hour to hour, that serve every wind in "
    "the set, calling standby units if need be. With the live operator, any plan may count on its "
    "idle quick-start units. Sampling never proves this.",
    Verdict.FAILS: "There is a wind in the set that no dispatch can serve. Compare replays it.",
    Verdict.NOT_PROVEN: "Neither a proof nor a breaking wind was found. That is the true answer "
    "for a plan that needs foresight.",
}
_LIMITS = (
    "Real wind, solar and load can leave the set. The Uncertainty page shows how often.",
    "Flows are DC: voltage, losses and stability are not modelled.",
    "Load and solar are taken as known unless you make them uncertain.",
    "Only the reserve stands against a plant's failure.",
    "The live operator minimises cost, and is not bound by a proof: it may pay a small penalty "
    "where a start would cost more.",
    "Line outages count only with the N-1 switch on.",
    "Past ten farms (six with PCA) the proof still holds, but may overstate the worst "
    "cost and any violation.",
    "Where no plan can serve the day, you get the one that violates least, and are told where.",
    "The robust plan is not always the cheaper one. Backtest tries both on real wind.",
)
_WORDS = {
    "Wind set": "The uncertainty set: bounds on each farm and on their total, in each hour. It is "
    "a share of the forecast, or learned from past errors.",
    "Coverage": "The share of hours in which real wind should fall inside a learned set.",
    "Budget of uncertainty": "How many farms may be at their bounds at once. With a budget of 1.5, "
    "one may be at a bound and another half way there.",
    "Risk weight": "How much a stochastic plan counts its dearest scenarios (CVaR), beside the "
    "mean of them all.",
    "Reserve": "Spinning reserve: spare running capacity for outages and load error. Every plan "
    "holds it, and none may plan to spend it on wind.",
    "Wind reserve": "More spare capacity, which only the conventional plan holds. It is the usual "
    "rule of thumb against wind error.",
    "Rival": "What operators do today, set against the robust plan: a fixed wind reserve "
    "(conventional), one sized hour by hour (dynamic), or a lowered forecast (derated).",
    "Quick-start": "A unit, such as a gas turbine, that can be on in the hour in which it is found "
    "to be needed.",
    "Standby": "Off and free, but ready. A hedged plan keeps quick-start units on standby, where "
    "a certified plan runs slow ones for a wind that seldom comes.",
    "Call": "A spell in which the operator runs a unit that the plan had off. It costs a start, "
    "no-load and fuel.",
    "Live operator": "Runs the day hour by hour, knowing only the wind so far, and starts and "
    "stops quick-start units as is cheapest. Beside a hedged plan, every plan gets this operator.",
    "Foresight": "Knowing the whole day's wind in advance, as no real operator does. A two-stage "
    "plan counts on it, and a certified plan does not.",
    "Dispatch": "How much each running plant produces, once the wind is known.",
    "Violation": "Unserved load, surplus output, line overload, or reserve shortfall. Each "
    "MWh is charged the penalty price; reserve, half of it.",
    "Worst wind": "The dearest wind that a search found in the set, for each plan separately.",
    "Gap": "The most by which any plan could be cheaper, by that method's own measure. It is "
    "proven, not estimated.",
    "N-1": "After losing any one line, the others stay within their emergency ratings. A line "
    "whose loss would split the grid is left out.",
    "Locational price": "What one more MWh of load at a bus would cost, with on and off fixed.",
}


@register_page(__name__, "/method")
def layout(settings: Settings, _query: Mapping[str, str]) -> View:
    steps = [ui.card(title, html.P(text)) for title, text in _STEPS.items()]
    header, rows = method_table()
    named = [(html.B(name.capitalize()), *rest) for name, *rest in rows]
    methods = ui.table(header, named, text_columns=len(header))
    verdicts = ui.facts(
        (ui.badge(verdict.label, VERDICT_LOOKS[verdict][0]), text)
        for verdict, text in _VERDICTS.items()
    )
    apart = (
        "Each also minimises start-up and no-load costs. Their objectives measure different "
        "things, so the pages compare only simulated costs."
    )
    limits = html.Ul([html.Li(line) for line in _LIMITS])
    main = [
        ui.finding(
            "A certified or hedged plan is proven to serve every wind in a set around the "
            "forecast. Its rivals plan for one wind, and keep a margin in case."
        ),
        ui.columns(*steps),
        ui.card("The methods", methods, ui.detail(apart)),
        ui.columns(_wind_set(settings.problem), ui.card("What is not guaranteed", limits)),
        ui.columns(ui.card("The audit's three verdicts", verdicts), _examples()),
        ui.card("Words", ui.facts(_WORDS.items())),
        ui.card(
            "Literature",
            html.Ul([html.Li(work) for work in references()]),
            ui.detail(
                "“Paper” is Yang's method. “Certified” solves the problem that it states, without "
                "its shortcuts. The other works show where each idea comes from."
            ),
        ),
    ]
    return View(html.Div(main, className="ruc-stack method-page"))


def _wind_set(problem: Problem) -> Any:
    winds = problem.wind_set
    widest = mw(float(np.ptp(winds.range_mw(), axis=0).max()))
    note = f"{problem.case.name}, {winds.label}: up to {widest} wide."
    return ui.chart_card(
        "The wind set for your settings", None, wind_set_chart(problem), size="small", note=note
    )


def _examples() -> Any:
    rows = [(dcc.Link(case, href=each.link()), each.look) for case, each in WORKED.items()]
    return ui.card("Cases small enough to check by hand", ui.facts(rows))
