"""What a stress test found, in sentences."""

import math
from collections.abc import Sequence

import numpy as np

from ruc_core import _text
from ruc_core._judge.audit import FAILURE_MWH
from ruc_core._judge.probe import ErrorCurve
from ruc_core._judge.results import Outcome
from ruc_core._options import Mode
from ruc_core._study.comparison import FORECAST, Comparison
from ruc_ui.explore.bench import Trips
from ruc_ui.explore.trial import BAND_TOLERANCE_MW, SEARCHES, Result, presets

KINDS = {
    "unserved_mwh": "unserved load",
    "overload_mwh": "line overload",
    "surplus_mwh": "surplus",
    "reserve_short_mwh": "missing reserve",
}
_SAME_SHARE = 5e-5
_UNDER = {
    FORECAST: "the wind as forecast",
    "lull": "a lull at the peak",
    "front": "an early front",
    "opposed": "opposed farms",
    "actual": "the actual wind",
}


def finding(result: Result) -> str:
    """Which plan breaks and by how much or, if neither does, what each costs."""
    names, outcomes = result.comparison.names, [each.outcome for each in result.dispatches]
    mwh = [float(outcome.violation_mwh.sum()) for outcome in outcomes]
    broken = [side for side in (0, 1) if mwh[side] > FAILURE_MWH]
    if not broken:
        verdict = f"both plans hold, and the {names[1]} plan costs {_premium(result)}"
    elif len(broken) == 1:
        side = broken[0]
        verdict = (
            f"the {names[side]} plan breaks, with {_gives_way(outcomes[side])}; "
            f"the {names[1 - side]} plan holds"
        )
    elif _text.mwh(mwh[0]) == _text.mwh(mwh[1]):
        verdict = f"both plans break alike, with {_text.mwh(mwh[0])} of violation each"
    else:
        verdict = (
            f"both plans break: {_text.mwh(mwh[0])} of violation for the {names[0]} plan, "
            f"{_text.mwh(mwh[1])} for the {names[1]}"
        )
    opening = _text.listing([part for part in (_wind(result), _out(result.trial.trips)) if part])
    return f"With {opening}, {verdict}." if opening else f"{verdict[0].upper()}{verdict[1:]}."


def caveats(result: Result) -> list[str]:
    """Each way in which this test goes beyond what the plans were made for."""
    case, trips, said = result.day.case, result.trial.trips, []
    if result.cut_off.any():
        buses = [case.buses[at].name or case.buses[at].id for at in np.flatnonzero(result.cut_off)]
        said.append(f"The grid splits: no line joins {_text.listing(buses)} to the rest.")
    if outside := result.hours_outside:
        said.append(
            f"This wind leaves the band in {_text.hours(outside)}, so no guarantee applies."
        )
    n_1 = result.comparison.problem.options.n_1
    if trips.lines and n_1:
        said.append("After a trip, the lines left may carry their emergency ratings.")
    if trips.units:
        said.append("Covering a lost unit from the reserve counts as missing reserve.")
    if trips.lines and not n_1:
        said.append("Neither plan was made to survive a line outage.")
    return said


def describe_wind(result: Result) -> str:
    comparison, trial = result.comparison, result.trial
    if not comparison.problem.case.farms:
        return "This case has no wind farm."
    if trial.wind in SEARCHES:
        name = comparison.names[SEARCHES.index(trial.wind)]
        said = f"The dearest wind that a search of the band found for the {name} plan."
    else:
        said = presets(comparison)[trial.wind].description
    if any(trial.shift_pct):
        said = f"{said} The sliders scale it." if trial.wind != FORECAST else ""
    inside = "" if result.hours_outside else "This wind stays inside the band."
    return f"{said} {inside}".strip()


def hour_caption(result: Result, hour: int) -> str:
    day = result.day
    blowing, expected = (_text.mw(mw[hour - 1].sum()) for mw in (result.wind_mw, day.wind_mw))
    wind = f"{blowing} of wind, against a forecast of {expected}. " * bool(day.case.farms)
    return f"Hour {hour}: {wind}Click a line to trip it, or a bus to trip its largest unit."


def farm_note(result: Result, farm: int, hour: int) -> tuple[str, bool]:
    """A farm's wind in one hour beside its own bounds, and whether it is outside them."""
    band, at = result.comparison.problem.wind_set, (hour - 1, farm)
    mw, low, high = result.wind_mw[at], band.low_mw[at], band.high_mw[at]
    where = (
        "below"
        if mw < low - BAND_TOLERANCE_MW
        else "above"
        if mw > high + BAND_TOLERANCE_MW
        else "in"
    )
    return f"{_text.mw(mw)}, {where} its band of {_span(low, high)}", where != "in"


def survival(comparison: Comparison, curves: Sequence[ErrorCurve], trips: Trips) -> str:
    first, second = (_survives(curve) for curve in curves)
    names, opening = comparison.names, f"With {_out(trips)}, t" if trips else "T"
    if first == second:
        return f"{opening}he plans are alike: each {first}."
    return f"{opening}he {names[0]} plan {first}; the {names[1]} plan {second}."


def survival_method(comparison: Comparison) -> str:
    hourly = comparison.problem.options.mode is Mode.HOURLY
    sees = "one hour at a time" if hourly else "the whole day's wind"
    return (
        "Every farm misses its forecast by the same share all day, up to its capacity. "
        f"The units that run are fixed, and the operator sees {sees}."
    )


def _survives(curve: ErrorCurve) -> str:
    if curve.survives_pct is None:
        return "breaks even if the forecast holds"
    below, above = (math.floor(abs(limit)) for limit in curve.survives_pct)  # never overstated
    if above < 100:
        return f"survives from {below}% below the forecast to {above}% above"
    return (
        "survives with no wind at all"
        if below == 100
        else f"survives {below}% less wind than forecast"
    )


def _span(low_mw: float, high_mw: float) -> str:
    return f"{_text.number(low_mw)}–{_text.number(high_mw)}"


def _wind(result: Result) -> str:
    trial, farms = result.trial, result.day.case.farms
    moved = [(farm, shift) for farm, shift in zip(farms, trial.shift_pct, strict=True) if shift]
    if not farms:
        return ""
    if trial.wind in SEARCHES:
        base = f"the {result.comparison.names[SEARCHES.index(trial.wind)]} plan's worst wind"
    else:
        base = _UNDER.get(trial.wind, "this wind")
    if not moved:
        return base
    if len(set(trial.shift_pct)) == 1:
        change = f"{_more(moved[0][1])} wind"
    elif len(moved) == 1:
        change = f"{_more(moved[0][1])} wind at {moved[0][0].id}"
    else:
        change = f"the wind changed at {len(moved)} farms"
    return change if trial.wind == FORECAST else f"{base} plus {change}"


def _more(shift_pct: float) -> str:
    return f"{_text.percent(abs(shift_pct))} {'more' if shift_pct > 0 else 'less'}"


def _out(trips: Trips) -> str:
    parts = [
        f"{noun} {ids[0]}" if len(ids) == 1 else _text.count(len(ids), noun)
        for noun, ids in (("line", trips.lines), ("unit", trips.units))
        if ids
    ]
    return f"{_text.listing(parts)} tripped" if parts else ""


def _gives_way(outcome: Outcome) -> str:
    totals = outcome.totals()
    kinds = [name for name in KINDS if totals[name] > FAILURE_MWH / len(KINDS)]
    return _text.listing([f"{_text.mwh(totals[name])} of {KINDS[name]}" for name in kinds])


def _premium(result: Result) -> str:
    first, second = (float(each.outcome.total_cost.sum()) for each in result.dispatches)
    if abs(second - first) <= _SAME_SHARE * max(abs(first), 100):
        return "the same"
    amount = _text.money(abs(second - first), result.day.case.settings.currency)
    return f"{amount} {'more' if second > first else 'less'}"
