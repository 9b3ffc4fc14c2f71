"""The rules of the whole system, for a plan's own schedule at the forecast."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.planning import (
    LimitFamily,
    Limits,
    Mode,
    Plan,
    Problem,
    Quantity,
    Reserve,
    ViolationKind,
)
from ruc_core.validation.breach import (
    CHECK_TOLERANCE_MW,
    Breach,
    Rule,
    beyond,
    cost_tolerance,
    outside,
)
from ruc_core.validation.commitment import Commitment, column
from ruc_core.validation.declared import declared_in_dispatch_mw, declared_mw, declared_on_mw
from ruc_core.validation.plan_state import schedule_state
from ruc_core.validation.wind_rules import surplus_max_mw

_SOLVER_DIGITS = 1e-7  # CBC reports eight digits, and a sum over the system gathers their error


def free_resources(problem: Problem, plan: Plan) -> Iterator[Breach]:
    case, at, devices = problem.case, problem.forecast, problem.devices
    checks: list[tuple[Rule, Sequence[Any], Floats]] = [
        (Rule.WIND, case.farms, outside(plan.wind_mw, 0.0, at.wind_mw)),
        (Rule.PLANT, case.plants, outside(plan.plant_mw, at.plant_min_mw, at.plant_max_mw)),
        (Rule.LINK, case.links, outside(plan.link_mw, devices.link_low_mw, devices.link_high_mw)),
        (Rule.SLACK, case.buses, outside(plan.unserved_mw, 0.0, np.maximum(at.load_mw, 0.0))),
        (Rule.SLACK, case.buses, outside(plan.surplus_mw, 0.0, surplus_max_mw(problem, at))),
    ]
    for rule, elements, excess in checks:
        yield from beyond(rule, excess, [item.id for item in elements])
    names = [case.links[cable.forward[0]].id for cable in devices.cables]
    yield from beyond(Rule.CABLE, devices.both_ways_mw(plan.link_mw), names)


def balance(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """(5): the injections of each island sum to zero."""
    island, net_mw = (
        problem.topologies.at(0).island,
        schedule_state(problem, plan)[Quantity.INJECTION],
    )
    apart = np.abs(net_mw @ (island[:, None] == np.unique(island)))
    return beyond(Rule.BALANCE, apart.sum(axis=1), tolerance=_tolerance_mw(problem))


def spinning_reserve(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """(9): Σ reserve ≥ the requirement."""
    held = _by_zone(problem, plan.reserve_mw, plan.store_reserve_mw)
    excess = problem.spinning_reserve.short_mw(held) - declared_mw(plan, ViolationKind.RESERVE)
    return beyond(Rule.RESERVE, excess, tolerance=_tolerance_mw(problem))


def imbalance_declared(problem: Problem, plan: Plan, _: Commitment) -> Iterator[Breach]:
    """Unserved load and surplus are each declared. Lines are not looked at."""
    for kind, mw in _imbalance_mw(problem, plan).items():
        excess = mw - declared_mw(plan, kind)
        yield from beyond(Rule.UNDECLARED, excess, tolerance=_tolerance_mw(problem))


def imbalance_covered(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    """`imbalance_declared`; in total where the worst wind may err the other way, as on islands."""
    if problem.has_one_merit_order:
        return imbalance_declared(problem, plan, units)
    return _total_declared(problem, plan, problem.limits.sized_only())


def each_violation_declared(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    """`imbalance_declared`, and (6): what breaks each line or rule is declared too."""
    yield from imbalance_declared(problem, plan, units)
    for family in problem.limits:
        excess = _excess_mw(problem, plan, family) - declared_on_mw(plan, family)
        rule = Rule.LINE if family is problem.limits.lines else Rule.LIMIT
        yield from beyond(rule, excess, family.ids, _tolerance_mw(problem))


def total_declared(problem: Problem, plan: Plan, _: Commitment) -> Iterator[Breach]:
    """For a plan that declares the violations of another wind: the forecast's are no more."""
    return _total_declared(problem, plan, problem.limits)


def _total_declared(problem: Problem, plan: Plan, limits: Limits) -> Iterator[Breach]:
    total = sum(_imbalance_mw(problem, plan).values())
    for family in limits:
        excess = _excess_mw(problem, plan, family)
        limit, hour = np.meshgrid(np.arange(len(family.ids)), np.arange(len(excess)))
        total = total + (excess * family.weight(limit, hour)).sum(axis=1)
    excess = total - declared_in_dispatch_mw(plan, limits)
    return beyond(Rule.UNDECLARED, excess, tolerance=_tolerance_mw(problem))


def wind_reserve_held(problem: Problem, plan: Plan, _: Commitment) -> Iterator[Breach]:
    """Σ (high − output) ≥ the wind reserve."""
    return _headroom_held(problem, plan, problem.wind_reserve)


def dynamic_reserve_held(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    """Σ (high − output), and what a live operator could start, ≥ the wind that may not come."""
    rested = units.hours_in_state >= column(units.units, "min_down_h")
    idle = ~units.on & ~units.was_on & rested & (problem.options.mode is Mode.LIVE)
    free_mw = np.maximum(
        units.hourly.call_mw - plan.held_mw[..., : len(units.units)].sum(axis=1), 0
    )
    return _headroom_held(problem, plan, problem.wind_at_risk, idle * free_mw)


def _headroom_held(
    problem: Problem, plan: Plan, reserve: Reserve, offline_mw: Floats | float = 0.0
) -> Iterator[Breach]:
    held = _by_zone(
        problem, plan.high_mw - plan.mw + offline_mw, plan.store_high_mw - plan.store_mw
    )
    short = reserve.short_mw(held)
    excess = short - declared_mw(plan, ViolationKind.WIND_RESERVE)
    return beyond(Rule.WIND_RESERVE, excess, tolerance=_tolerance_mw(problem))


def fuel_at_forecast(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    fuel = units.fuel_cost(plan.mw).sum(axis=1)
    fuel += problem.devices.cost(schedule_state(problem, plan))
    return beyond(Rule.FUEL_COST, np.abs(plan.fuel_cost - fuel), tolerance=cost_tolerance(fuel))


def _tolerance_mw(problem: Problem) -> float:
    return CHECK_TOLERANCE_MW + _SOLVER_DIGITS * abs(problem.day.peak_load_mw)


def _by_zone(problem: Problem, unit_mw: Floats, store_mw: Floats) -> Floats:
    zones = problem.islands.zones[:, problem.devices.provider_bus]
    return np.hstack([unit_mw, store_mw]) @ zones.T


def _imbalance_mw(problem: Problem, plan: Plan) -> dict[ViolationKind, Floats]:
    spilled = (problem.forecast.wind_mw - plan.wind_mw) * problem.case.settings.must_take_wind
    return {
        ViolationKind.UNSERVED: plan.unserved_mw.sum(axis=1),
        ViolationKind.SURPLUS: plan.surplus_mw.sum(axis=1) + spilled.sum(axis=1),
    }


def _excess_mw(problem: Problem, plan: Plan, family: LimitFamily) -> Floats:
    """[hour, limit], by its worst row."""
    excess, hours = np.zeros((len(plan.on), len(family.ids))), np.arange(len(plan.on))
    found = family.broken(schedule_state(problem, plan), hours, CHECK_TOLERANCE_MW / 10)
    for hour, broken in enumerate(found):
        np.maximum.at(excess[hour], broken.limit, broken.excess_mw)
    return excess
