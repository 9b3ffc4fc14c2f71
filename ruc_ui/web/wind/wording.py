"""The Uncertainty page's sentences and headline numbers, computed from the set and actuals."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.planning import Problem
from ruc_core.studies import with_interval
from ruc_core.text import count, mw, mwh, percent
from ruc_core.uncertainty import CoverageRecord, DaySources, Dependence, SetKind
from ruc_ui.figures.wind_set import totals_mw
from ruc_ui.web.wind.evidence import PairErrors, met_estimates

_NOTICEABLE_MW = 0.05
_QUOTED_PCT = 80


def each(sources: DaySources) -> str:
    return "farm" if sources.wind_alone else "source"


def protection(problem: Problem) -> str:
    sources = problem.sources
    drop = (sources.forecast_mw.sum(axis=1) - problem.wind_set.range_mw()[0]).max()
    if drop < _NOTICEABLE_MW:
        none = (
            "rise in net load above"
            if sources.total_sign < 0
            else f"drop in total {sources.noun} below"
        )
        return f"The set allows for no {none} the forecast."
    worse = f"{'more' if sources.total_sign < 0 else 'less'} {sources.total_name}"
    return f"The robust plan prepares for up to {mw(drop)} {worse} than forecast."


def outcome(problem: Problem) -> str:
    winds, sources = problem.wind_set, problem.sources
    if (actual := sources.actual_mw) is None:
        verb = "are not all" if len(sources.distinct_kinds) > 1 else "is not"
        return f"The actual {sources.noun} of this day {verb} known."
    inside = int(winds.contains(actual).sum())
    hours = count(len(actual), problem.case.settings.step_noun)
    stayed = f"The actual {sources.noun} stayed inside the set in {inside} of {hours}"
    short = winds.range_mw()[0] - actual.sum(axis=1)
    total, went, past = "its total" if sources.wind_alone else "the total", "fell", "below"
    if sources.total_sign < 0:
        total, went, past = "the net load", "rose", "above"
    if short.max() < _NOTICEABLE_MW:
        return f"{stayed}, and {total} never {went} {past} it."
    when = problem.day.name_step(int(short.argmax()) + 1)
    return f"{stayed}; {total} {went} {mw(short.max())} {past} it in {when}."


def definition(problem: Problem, record: CoverageRecord | None) -> str:
    sources = problem.sources
    text = (
        f"The {'wind ' * sources.wind_alone}set: {problem.wind_set.label}. "
        f"{'An hour' if problem.day.steps_per_hour == 1 else 'A step'} is inside only when "
        f"every {each(sources)} and the total are."
    )
    if problem.wind_set.budget is not None:
        text += " Their errors must also keep within the budget."
    if record is None:
        return text
    short = "the net load rises above" if sources.total_sign < 0 else "the total falls below"
    return (
        f"{text} Over all {count(len(record.dates), 'day')} with actual {sources.noun}, such a set "
        f"holds {record.met_pct[0]:.0f}% of hours, and {short} it in {record.short_pct[0]:.0f}%."
    )


def headlines(problem: Problem) -> list[tuple[str, str, str]]:
    """A label, a value and a note for each card."""
    sources, name = problem.sources, problem.sources.total_name
    low, high, forecast, actual = totals_mw(problem)
    step_h = problem.day.step_h

    def energy(label: str, total_mw: Floats) -> tuple[str, str, str]:
        more = total_mw.sum() - forecast.sum()
        change = 100 * more / abs(forecast.sum()) if forecast.sum() else 0.0
        return (
            label,
            mwh(total_mw.sum() * step_h),
            f"{percent(change, signed=True)} against the forecast",
        )

    return [
        (
            f"Forecast {name}",
            mwh(forecast.sum() * step_h),
            f"from {count(len(sources), each(sources))}",
        ),
        energy(f"Least {name} in the set", low),
        energy(f"Most {name} in the set", high),
        *([] if actual is None else [energy(f"Actual {name}", actual)]),
    ]


def dependence_note(dependence: Dependence) -> str:
    source = (
        f"Correlation of Gaussianised errors over the {dependence.hours:,} hours before this day."
        if dependence.hours
        else "Assumed, not measured: there are too few actuals before this day."
    )
    return (
        f"{source} From one step to the next, errors correlate at {dependence.persistence:.2f}. "
        "Samples follow both."
    )


def pair_note(errors: PairErrors) -> str:
    if SetKind.PCA not in errors.outlines_mw:
        return "There are too few actuals before this day to learn the box and the PCA set."
    return (
        f"Dots are the {len(errors.past_mw)} past errors with a forecast most like that of "
        f"{errors.when}. Both learned sets aim at {errors.coverage_pct:g}% of hours: PCA cuts "
        "off corners where they disagree, and makes up for it with wider bounds on each."
    )


def coverage_note(record: CoverageRecord) -> str:
    dates, at = record.dates, record.asked_pct.index(_QUOTED_PCT)
    met = with_interval(met_estimates(record)[at], lambda pct: f"{np.clip(pct, 0, 100):.0f}%")
    return (
        f"Asked for {_QUOTED_PCT}% of hours, the learned box held {met} on "
        f"{count(len(dates), 'day')} spread from {dates[0]} to {dates[-1]}, each learned from "
        "earlier days only. Bars are 95% intervals."
    )
