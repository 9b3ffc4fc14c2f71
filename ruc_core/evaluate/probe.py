"""Questions put to a finished plan: how much error it survives, and why it runs a unit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ruc_core import text
from ruc_core.arrays import Floats
from ruc_core.case import SourceKind
from ruc_core.errors import InputError
from ruc_core.evaluate.auditor import FAILURE_MWH, describe_failure, leading_violation, suspects
from ruc_core.evaluate.results import Dispatch
from ruc_core.evaluate.rules import RuleRecord, besides_rules, rule_records
from ruc_core.evaluate.simulator import Simulator
from ruc_core.evaluate.violation_words import energy_text, total_mw
from ruc_core.evaluate.worst import total_cost, worst_dispatch
from ruc_core.planning import Mode, Plan, Problem

_ERRORS_PCT = np.arange(-100.0, 101.0, 10.0)
_MOST_RULES_NAMED = 3
_HALVINGS = 5  # of one step of the curve: to within a third of a point


@dataclass(frozen=True, eq=False)
class ErrorCurve:
    """What happens when every farm misses its forecast by the same percentage, all day.

    The plan has no violation from `survives_pct[0]` (zero or less) to `survives_pct[1]`; that is
    None when the forecast itself gives one.
    """

    error_pct: Floats
    violation_mwh: Floats
    total_cost: Floats
    survives_pct: tuple[float, float] | None


def scaled_wind(problem: Problem, error_pct: float) -> Floats:
    """The forecast with the same error at every farm, held to the farms' capacities."""
    sources = problem.sources
    change = sources.are(SourceKind.WIND) * error_pct / 100
    return sources.possible(sources.forecast_mw * (1 + change))


def error_curve(simulator: Simulator, mode: Mode = Mode.FORESIGHT) -> ErrorCurve:
    """Violation and cost from no wind to twice the forecast, with the limits found closely."""
    points: dict[float, tuple[float, float]] = {}

    def survives(error_pct: float) -> bool:
        if error_pct not in points:
            run = simulator.run(scaled_wind(simulator.problem, error_pct), mode)
            points[error_pct] = float(run.outcome.violation_mwh.sum()), total_cost(run)
        return points[error_pct][0] <= FAILURE_MWH

    for error_pct in _ERRORS_PCT.tolist():
        survives(error_pct)
    below, above = _ERRORS_PCT[_ERRORS_PCT < 0][::-1], _ERRORS_PCT[_ERRORS_PCT > 0]
    limits = (_last_survived(survives, below), _last_survived(survives, above))
    violation, cost = np.array([points[error] for error in sorted(points)]).T
    return ErrorCurve(np.array(sorted(points)), violation, cost, limits if survives(0.0) else None)


def _last_survived(survives: Callable[[float], bool], outward_pct: Floats) -> float:
    good = 0.0
    for error in outward_pct.tolist() if survives(good) else ():
        if not survives(bad := error):
            for _ in range(_HALVINGS):
                middle = (good + bad) / 2
                good, bad = (middle, bad) if survives(middle) else (good, middle)
            break
        good = error
    return good


@dataclass(frozen=True, eq=False)
class UnitRole:
    """What a plan loses without a unit, under the wind where that shows most.

    `needed` means that the wind, which is in the set, then has violations it had not before; `hour`
    (from 1) is that of the largest.
    """

    needed: bool
    sentence: str
    hour: int
    with_unit: Dispatch
    without_unit: Dispatch


def without_unit(
    problem: Problem, plan: Plan, unit_id: str, instead: Plan | None = None
) -> UnitRole:
    """Switch one unit off all day or, given `instead`, run it only as that plan does.

    The operator is the problem's if that is live, and otherwise sees the whole day.
    """
    if unit_id not in plan.unit_ids:
        raise InputError(f"the case has no unit {unit_id!r}")
    full = Simulator(problem, plan)
    mode = Mode.LIVE if problem.options.mode is Mode.LIVE else Mode.FORESIGHT
    lean = _lean_simulator(problem, plan, unit_id, instead)
    lean_worst = worst_dispatch(lean, mode)
    forecast = problem.sources.forecast_mw
    lean_forecast, full_forecast = lean.run(forecast, mode), full.run(forecast, mode)
    # A rule that needs the unit whatever the wind does is the plainest answer.
    plainest = [forecast] if _newly_broken(problem, full_forecast, lean_forecast) else []
    breaking = next(
        (
            wind
            for wind in (*plainest, lean_worst.point_mw, *suspects(problem))
            if (lost := lean.least_violation_mwh(wind, mode)) > FAILURE_MWH
            and lost > full.least_violation_mwh(wind, mode) + FAILURE_MWH
        ),
        None,
    )
    without = lean_worst if breaking is None else lean.run(breaking, mode)
    kept = full.run(without.point_mw, mode)
    needed = breaking is not None and bool(without.violations)
    if needed:
        hour = leading_violation(without).hour
        sentence = _need_sentence(problem, unit_id, kept, without)
    else:
        savings = (
            total_cost(lean_forecast) - total_cost(full_forecast),
            total_cost(lean_worst) - total_cost(full.run(lean_worst.point_mw, mode)),
        )
        hour = int(np.argmax(without.outcome.total_cost - kept.outcome.total_cost)) + 1
        sentence = _saving_sentence(problem, unit_id, savings)
    return UnitRole(needed, sentence, hour, kept, without)


def _lean_simulator(problem: Problem, plan: Plan, unit_id: str, instead: Plan | None) -> Simulator:
    swapped = np.array(plan.unit_ids) == unit_id
    if instead is not None:
        on = np.where(swapped, instead.on, plan.on)
        standby = np.where(swapped, instead.standby, plan.standby)
        return Simulator(problem, replace(plan, on=on, standby=standby))
    if problem.options.mode is Mode.LIVE:  # or the operator would start it again
        return Simulator(problem, plan, tripped_units=[unit_id])
    # A unit that is only off, and not out, can still hold an offline reserve.
    units = tuple(
        replace(unit, initial_h=None, initial_mw=None) if unit.id == unit_id else unit
        for unit in problem.case.units
    )
    rested = replace(problem, day=replace(problem.day, case=replace(problem.case, units=units)))
    return Simulator(rested, replace(plan, on=plan.on & ~swapped, standby=plan.standby & ~swapped))


def _newly_broken(problem: Problem, kept: Dispatch, without: Dispatch) -> list[RuleRecord]:
    """The rules that are missed without the unit, and by more than with it."""
    pairs = zip(rule_records(problem.day, kept), rule_records(problem.day, without), strict=True)
    return [
        after
        for before, after in pairs
        if (after.broken & (after.margin < before.margin - FAILURE_MWH)).any()
    ]


def _need_sentence(problem: Problem, unit_id: str, kept: Dispatch, without: Dispatch) -> str:
    """The rules that need the unit, and whatever else gives way without it."""
    one = "a wind" if problem.sources.wind_alone else "an outcome"
    broken = _newly_broken(problem, kept, without)
    if not broken:
        point = problem.wind_set.is_point
        cause = "the plan breaks" if point else f"{one} in the set breaks the plan"
        return f"Without {unit_id}, {cause}: {describe_failure(problem, without)}."
    if problem.wind_set.is_point:
        when = ""
    elif np.allclose(without.point_mw, problem.sources.forecast_mw):
        when = " even if the forecast holds,"
    else:
        when = f" under {one} in the set,"
    missed = "; ".join(map(str, broken[:_MOST_RULES_NAMED]))
    if len(broken) > _MOST_RULES_NAMED:
        missed += f"; and so are {len(broken) - _MOST_RULES_NAMED} more"
    rules = "a rule" if len(broken) == 1 else f"{len(broken)} rules"
    said = f"{unit_id} is needed to keep {rules}. Without it,{when} {missed}."
    others = besides_rules(problem.case, without.violations)
    if total_mw(others) > FAILURE_MWH:
        hours = problem.day.name_steps(each.hour for each in others)
        said += f" There is also {energy_text(others, problem.day)}, in {hours}."
    return said


def _saving_sentence(problem: Problem, unit_id: str, savings: tuple[float, float]) -> str:
    """A saving is net of the unit's own costs."""
    currency, noun = problem.case.settings.currency, problem.sources.scenario_noun
    forecast, worst = (
        f"{'saves' if saving >= 0 else 'costs'} {text.money(abs(saving), currency)}"
        for saving in savings
    )
    if problem.wind_set.is_point:
        return f"The load can be served without {unit_id}: running it {forecast}."
    return (
        f"No {noun} was found that needs {unit_id} when the whole day is foreseen: "
        f"running it {worst} at the worst {noun}, and {forecast} if the forecast holds."
    )
