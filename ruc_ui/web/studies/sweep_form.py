"""What the Trade-off page's controls ask for, and the job that works it out."""

import math
from dataclasses import replace
from functools import partial

from ruc_core import studies
from ruc_core.case import Case, sources_of
from ruc_core.errors import InputError
from ruc_core.methods import CONVENTIONAL, METHODS
from ruc_core.planning import OPTIONS, read_value
from ruc_core.runtime import record_key
from ruc_core.studies import BUDGET, CO2_PRICE, GRID_AXES, Point, about_case, about_options
from ruc_ui.store.studies import TRADE_OFF, Form
from ruc_ui.web.jobs.job import Json
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings
from ruc_ui.web.studies.keeper import Keeper

MOST_PLANS = 60
CAUTION = "caution"
VARIED = {
    CAUTION: "Level and wind reserve",
    BUDGET: "The budget of uncertainty",
    "wind_capacity": "Wind capacity",
    "load": "Load",
    "battery": "A battery's size",
    CO2_PRICE: "The price of CO2",
}
RANGES = {
    "uncertainty": "Robust levels (±%)",
    "wind_reserve": "Conventional wind reserves (%)",
    BUDGET: "Budget of uncertainty (Γ)",
    "wind_capacity": "Wind capacity (% of today's)",
    "load": "Load (% of today's)",
    "battery": "Battery (MW)",
    CO2_PRICE: "CO2 price (per tonne)",
}
ENDS = ("from", "to", "step")
_LISTS = {"levels": "uncertainty", "wind_reserves": "wind_reserve"}  # as earlier releases saved


def usual(settings: Settings) -> Form:
    """The battery's sizes reach about a tenth of the peak load, and the budgets every source."""
    case = settings.case
    step = float(f"{max(case.day(settings.options.date).peak_load_mw / 40, 1):.1g}")
    sources = max(len(sources_of(case, settings.options.moving_kinds)), 1)
    return {
        "vary": CAUTION,
        **_ends("uncertainty", 0, 50, 10),
        **_ends("wind_reserve", 0, 25, 5),
        **_ends(BUDGET, 0, sources, sources / 4),
        **_ends("wind_capacity", 50, 300, 50),
        **_ends("load", 80, 130, 10),
        **_ends("battery", 0, 4 * step, step),
        **_ends(CO2_PRICE, 0, 100, 25),
        "battery_bus": studies.usual_battery_bus(case),
        "battery_hours": f"{studies.BATTERY_HOURS:g}",
    }


def variables(case: Case) -> dict[str, str]:
    """What can be varied in this case, with its label."""
    has_co2 = case.co2_per_fuel.any()
    return {name: label for name, label in VARIED.items() if name != CO2_PRICE or has_co2}


def upgraded(form: Form) -> Form:
    """A typed list becomes the even range with its ends and its length."""
    for old, name in _LISTS.items():
        if old in form:
            values = studies.axis_values(name, form[old])
            step = (max(values) - min(values)) / max(len(values) - 1, 1)
            form = form | _ends(name, min(values), max(values), math.floor(100 * step) / 100 or 5)
    return {name: text for name, text in form.items() if name not in _LISTS}


def key(settings: Settings, form: Form) -> str:
    """Names the study that the controls ask for. Raises InputError if they cannot be run."""
    points = _points(settings, form)
    studies.check_sweep(settings.case, points)
    asked = [
        (each.method, about_options(each.options), about_options(each.winds), each.grid.settings())
        for each in points
    ]
    return record_key({**about_case(settings.case), "points": asked})


def job(payload: Json, context: Context) -> Json:
    settings = Settings.parse(payload["query"])
    run = partial(studies.run_sweep, settings.case, _points(settings, payload["form"]))
    return Keeper(TRADE_OFF, settings, payload, context).finish(run)


def _points(settings: Settings, form: Form) -> list[Point]:
    """Every plan is judged on the set that the shared controls give."""
    options, varied = settings.chosen, form["vary"]
    if not options.samples:
        raise InputError("the trade-off needs at least one sampled wind")
    if varied in (*GRID_AXES, CO2_PRICE):
        rival, names = settings.rival, [varied]
    elif not settings.robust.sized_by_set:
        sized = [name for name, method in METHODS.items() if method.sized_by_set]
        raise InputError(
            f"the {settings.robust} method has no {BUDGET if varied == BUDGET else 'level'} to "
            f"vary; choose one of {', '.join(sized)}"
        )
    elif varied == BUDGET:
        rival, names = settings.rival, [BUDGET]
        options = replace(options, budget=None)
    else:
        rival, names = CONVENTIONAL, ["wind_reserve", "uncertainty"]
        options = replace(options, quantile=None)
    battery = ("battery_bus", "battery_hours") if varied == "battery" else ()
    points = studies.sweep_points(
        settings.case,
        [rival.name, settings.robust.name],
        options,
        {name: _range(form, name) for name in names},
        options,
        **{name: form[name] for name in battery},
    )
    _check_count(len(points))
    return points


def _range(form: Form, name: str) -> str:
    label, values = RANGES[name], GRID_AXES.get(name) or OPTIONS[name].values
    first, last = (read_value(values, f"{label}: {e}", form[f"{name}_{e}"]) for e in ENDS[:2])
    try:
        step = float(form[f"{name}_step"].removesuffix("%"))
    except ValueError:
        step = math.nan
    if first > last:
        raise InputError(f"{label}: from must not be above to")
    if not 0 < step < math.inf:
        raise InputError(f"{label}: the step must be a number above 0")
    _check_count((last - first) / step)
    return f"{first}:{last}:{step}"


def _check_count(plans: float) -> None:
    if plans > MOST_PLANS:
        raise InputError(f"this page takes at most {MOST_PLANS} plans; use `ruc sweep` for more")


def _ends(name: str, *values: float) -> Form:
    return {f"{name}_{end}": f"{value:g}" for end, value in zip(ENDS, values, strict=True)}
