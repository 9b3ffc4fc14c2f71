"""What a set means for the total, and how much of the real wind it holds."""

import datetime as dt
from functools import lru_cache

from ruc_core import uncertainty
from ruc_core.case import Case, SourceKind
from ruc_core.planning import Problem
from ruc_core.text import count, mw, percent
from ruc_core.uncertainty import LEARNED_KINDS, CoverageRecord, SetKind

_SELDOM_PCT = 50


@lru_cache(maxsize=16)
def set_meaning(problem: Problem) -> str:
    """Nothing, where nothing is uncertain."""
    if problem.wind_set.is_point:
        return ""
    sources, at_risk_mw = problem.sources, problem.total_at_risk_mw
    at, rises = at_risk_mw.argmax(), sources.total_sign < 0
    expected_mw = abs(sources.forecast_mw[at].sum())
    share = f" ({percent(round(100 * at_risk_mw[at] / expected_mw))})" if expected_mw else ""
    worse = f"{'more' if rises else 'less'} {sources.total_name} than forecast"
    said = f"The set allows up to {mw(at_risk_mw[at])}{share} {worse} in total."
    real = f"Real {sources.noun}"
    if record := fixed_record(problem):
        past = "the net load rose above" if rises else "its total fell below"
        return (
            f"{said} {real} stayed inside such a set in {record.met_pct[0]:.0f}% of the hours of "
            f"{count(len(record.dates), 'day')}; {past} it in {record.short_pct[0]:.0f}%."
        )
    if (actual := sources.actual_mw) is None:
        return f"{said} There are no actuals to check it against."
    inside = problem.wind_set.contains(actual).sum()
    steps = count(len(actual), problem.case.settings.step_noun)
    return f"{said} {real} stayed inside in {inside} of this day's {steps}."


def real_wind_note(problem: Problem) -> str:
    """How often what really happened was outside a set that was not learned from it."""
    if problem.wind_set.is_point or not (record := fixed_record(problem)):
        return ""
    inside = float(record.met_pct[0])
    how_often = (
        "seldom stays in this range: only" if inside < _SELDOM_PCT else "stays in this range in"
    )
    steps = f"{problem.case.settings.step_noun}s"
    return f"Real {problem.sources.noun} {how_often} {inside:.0f}% of past {steps}."


def fixed_record(problem: Problem) -> CoverageRecord | None:
    """How the chosen set did on the days with actuals, unless it is a learned one."""
    case, options, kinds = problem.case, problem.options, problem.sources.distinct_kinds
    if (kind := options.wind_set) is None or kind in LEARNED_KINDS:
        return None
    levels = tuple(options.levels_pct.items())
    return _record(case, kinds, kind, options.uncertainty or 0.0, levels, options.budget)


@lru_cache(maxsize=16)
def _record(
    case: Case,
    kinds: tuple[SourceKind, ...],
    kind: SetKind,
    wind_pct: float,
    levels: tuple[tuple[SourceKind, float], ...],
    budget: float | None,
) -> CoverageRecord | None:
    """It reads the whole history, so every problem with the same set shares one."""
    if not (dates := _dates_with_actuals(case, kinds)):
        return None
    (record,) = uncertainty.coverage_records(
        case, [kind], [wind_pct], dates, level_pct=dict(levels), budget=budget
    )
    return record


@lru_cache(maxsize=8)
def _dates_with_actuals(case: Case, kinds: tuple[SourceKind, ...]) -> list[dt.date]:
    return uncertainty.dates_with_actuals(case, kinds)
