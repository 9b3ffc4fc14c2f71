"""What the hours since midnight have used of each daily limit, when a plan begins later."""

from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case, Constraint, Day, Findings, LocalClock, some
from ruc_core.io import PastPlan
from ruc_core.planning import Quantity, day_total
from ruc_core.studies.daily.horizon import hour_of_day, hours_played
from ruc_core.validation import Commitment

_ROUNDING_MWH = 2e-5  # of a day of six decimals, which must not make a plan overspend


def with_totals_so_far(case: Case, past: PastPlan, as_planned: Day) -> Case:
    """Counts the earlier plan's hours since midnight, and what it had itself been handed."""
    played = hours_played(past, case)
    today_h, began_after_midnight = _hours_today(case, past, played)
    today = slice(played - today_h, played)
    is_new_day = not today_h and not began_after_midnight

    units, constraints = [], []
    spent_mwh = (past.units["mw"][today].sum(axis=0) * as_planned.step_h).tolist()
    for unit, was, mwh in zip(case.units, past.case.units, spent_mwh, strict=True):
        before = was.energy_used_mwh if began_after_midnight else 0.0
        used = None
        if np.isfinite(unit.energy_max_mwh) and not is_new_day and before is not None:
            used = round(max(before + mwh - _ROUNDING_MWH, 0.0), 6)
        units.append(replace(unit, energy_used_mwh=used))

    began_today = today_h == played
    for at, constraint in enumerate(case.constraints):
        before = _used_before(as_planned, at) if began_today else 0.0
        used = None
        if constraint.per == "day" and today_h and before is not None:
            added = _hourly_total(as_planned, constraint, past)[today].sum()
            used = round(before + float(added), 6)
        elif not played:
            used = past.case.constraints[at].used
        constraints.append(replace(constraint, used=used))
    return replace(case, units=tuple(units), constraints=tuple(constraints))


def note_unknown_totals(case: Case, findings: Findings) -> None:
    if not (hour := hour_of_day(case.timeline, case.settings)):
        return
    share = f"the rest of the first day gets {1 - hour / 24:.0%}"
    limited = [unit for unit in case.units if np.isfinite(unit.energy_max_mwh)]
    if units := [unit.id for unit in limited if unit.energy_used_mwh is None]:
        findings.notes.append(
            f"With no energy_used_mwh in the state, {share} of the daily energy of {some(units)}."
        )
    if rules := [each.id for each in case.constraints if each.per == "day" and each.used is None]:
        findings.notes.append(
            f"With no running total (used) in the state, {share} of the bounds of {some(rules)}."
        )


def _hours_today(case: Case, past: PastPlan, played: int) -> tuple[int, bool]:
    """How many of the played hours lie after midnight, and whether earlier hours do too."""
    clock = case.timeline
    if not (clock.dated and past.hours.dated):
        since_midnight = past.case.settings.steps_in(hour_of_day(clock, case.settings))
        return min(since_midnight, played), since_midnight > played
    # The clocks may have changed since midnight, so the hours are counted by their dates.
    earlier = LocalClock.of(case.settings.time_zone, clock).placed(past.hours)
    is_today = earlier.labels[:played] >= clock.labels[0].astype("datetime64[D]")
    return int(is_today.sum()), bool(
        is_today.all() and hour_of_day(earlier, past.case.settings) > 0
    )


def _used_before(day: Day, at: int) -> float | None:
    """A plan that was not told took the hours before it to have used their share of the bound.

    That holds for the next plan too, or each would get a fresh share. With two bounds, no one
    number stands for both shares.
    """
    constraint, series = day.case.constraints[at], day.case.series
    if constraint.used is not None:
        return constraint.used
    _, share = day.day_blocks[0]
    if share == 1:
        return 0.0
    least = day.filled(series.constraint_min, [each.min for each in day.case.constraints])[0, at]
    most = day.filled(series.constraint_max, [each.max for each in day.case.constraints])[0, at]
    bounds = {float(bound) for bound in (least, most) if np.isfinite(bound)}
    return bounds.pop() * (1 - share) if len(bounds) == 1 else None


def _hourly_total(day: Day, constraint: Constraint, past: PastPlan) -> Floats:
    commitment = Commitment(day.case.units, past.units["on"] > 0)
    state = {
        Quantity.UNIT: past.units["mw"],
        Quantity.ON: commitment.on.astype(float),
        Quantity.START: commitment.start.astype(float),
        Quantity.STOP: commitment.stop.astype(float),
    }
    return day_total(day, constraint, state)
