"""What a valid case says that is more often a slip than meant.

These are worked out afresh, and never stored, so each goes as soon as its cause is mended.
"""

from collections import defaultdict
from collections.abc import Iterator

from ruc_core.case.case import Case
from ruc_core.case.checks.idle_rules import idle_rule_cautions
from ruc_core.case.elements import Unit
from ruc_core.case.islands import Islands
from ruc_core.case.names import some

_DAY_H = 24


def cautions(case: Case) -> list[str]:
    stuck = defaultdict(list)
    for unit in case.units:
        for cause in _why_stuck(unit):
            stuck[cause].append(unit.id)
    said = [f"{some(ids)} {cause}." for cause, ids in stuck.items()]
    said += dict.fromkeys(idle_rule_cautions(case))
    islands = Islands.of(case)
    return [*said, islands.describe(case)] if islands.split else said


def _why_stuck(unit: Unit) -> Iterator[str]:
    is_on = (unit.initial_h or 0) > 0
    if unit.must_run and (is_on or unit.initial_h is None):
        return
    # A unit that only consumes starts by ramping down, and stops by ramping up.
    if not unit.can_start:
        yield "can never start: startup_mw is below min_mw. Raise it, or leave it blank"
    elif unit.max_mw < -unit.ramp_down_mw_per_h:
        yield "can never start: ramp_down_mw_per_h does not reach from 0 to max_mw"
    elif unit.energy_max_mwh < unit.min_mw:
        yield "can never start: energy_max_mwh is less than one hour at min_mw"
    elif unit.energy_max_mwh < unit.min_mw * min(unit.min_up_h, _DAY_H):
        yield "can start only late in a day: energy_max_mwh is less than min_up_h at min_mw"
    if unit.must_run:
        return
    if unit.shutdown_mw < unit.min_mw:
        yield "can never stop: shutdown_mw is below min_mw. Raise it, or leave it blank"
    elif unit.max_mw < -unit.ramp_up_mw_per_h:
        yield "can never stop: ramp_up_mw_per_h does not reach from max_mw to 0"
    elif is_on and not unit.ramp_down_mw_per_h and (unit.initial_mw or 0.0) > unit.shutdown_mw:
        yield "can never stop: initial_mw is above shutdown_mw, and ramp_down_mw_per_h is 0"
