"""What a method may promise about every wind in the set."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.lp import Linear, Program
from ruc_core.planning import Injections, Limits, OpenCorners, Plan, Problem, Quantity
from ruc_core.validation.breach import CHECK_TOLERANCE_MW, Breach, Rule, beyond, cost_tolerance
from ruc_core.validation.commitment import Commitment, column
from ruc_core.validation.corners import corner_trajectories, corner_winds
from ruc_core.validation.declared import declared_in_dispatch_mw
from ruc_core.validation.grid_rules import offer_cost
from ruc_core.validation.nodal_balance import NodalBalance
from ruc_core.validation.plan_state import planned_state

_FIRST_PRICE = 1e3  # × the dearest slope: high enough that cost rarely buys a violation
_MOST_SOLVED = 64  # vertices in an hour; with more, most are served by mixing dispatches


class Worst(NamedTuple):
    """For each hour, over its vertices."""

    violation_mw: Floats  # that cannot be avoided; infinite if there is no dispatch at all
    fuel_cost: Floats
    exact: Flags  # no dispatch gave way or burnt a surplus, so none could have cost more


def surplus_max_mw(problem: Problem, at: Injections) -> Floats:
    """[hour, bus]: the capacity installed at a bus, and any negative load."""
    case = problem.case
    ratings = {
        Quantity.UNIT: column(case.units, "max_mw").clip(min=0)[None],
        Quantity.STORE: column(case.stores, "power_mw")[None],
        Quantity.FARM: column(case.farms, "capacity_mw")[None],
    }
    plants = problem.devices.injection_mw({Quantity.PLANT: np.maximum(at.plant_max_mw, 0.0)})
    return np.asarray(problem.devices.injection_mw(ratings) + plants + np.maximum(-at.load_mw, 0.0))


def every_vertex_served(
    problem: Problem, plan: Plan, units: Commitment, limits: Limits | None = None
) -> Iterator[Breach]:
    """There is one dispatch in the ranges for each vertex. By default it keeps every limit."""
    found = worst_vertex_fuel(problem, plan, units, limits)
    return (breach for breach in found if breach.rule is not Rule.FUEL_COST)


def worst_vertex_fuel(
    problem: Problem, plan: Plan, units: Commitment, limits: Limits | None = None
) -> Iterator[Breach]:
    """`every_vertex_served`, and each hour's fuel is that of its dearest vertex."""
    declared = declared_in_dispatch_mw(plan, limits or problem.limits)
    worst = at_worst_vertex(problem, plan, units, limits)
    if np.isinf(worst.violation_mw).any():
        yield Breach(Rule.VERTEX, None, "", np.inf)
        return
    yield from beyond(Rule.VERTEX, worst.violation_mw - declared)
    # Unless every vertex was served in full, only an understated cost can be told.
    error = worst.fuel_cost - plan.fuel_cost
    error = np.where(worst.exact & problem.corners.can_list, np.abs(error), error)
    tolerance = cost_tolerance(worst.fuel_cost)
    yield from beyond(Rule.FUEL_COST, error * (declared == 0), tolerance=tolerance)


def each_hour_served(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    """What a promise about whole days implies, since it holds all the more for each hour alone.

    With no ramps, energy limits or rules, each hour's worst vertex violates and costs no more.
    """
    stores, hours = problem.case.stores, np.ones((problem.day.hours, 1))
    widest = replace(
        plan,
        low_mw=units.min_mw,
        high_mw=units.max_mw,
        store_low_mw=hours * -column(stores, "charge_mw"),
        store_high_mw=hours * column(stores, "power_mw"),
        violations=(),
    )
    worst = at_worst_vertex(problem, widest, units, replace(problem.limits, rules=()))
    undeclared_mwh = (worst.violation_mw - declared_in_dispatch_mw(plan, problem.limits)).sum()
    if undeclared_mwh > CHECK_TOLERANCE_MW * len(hours):
        yield Breach(Rule.VERTEX, None, "", float(undeclared_mwh))
    fuel = worst.fuel_cost.sum()
    error = fuel - plan.fuel_cost.sum() - offer_cost(problem, plan.held_mw).sum()
    if not plan.violations and error > cost_tolerance(fuel):
        yield Breach(Rule.FUEL_COST, None, "", float(error))


def at_worst_vertex(
    problem: Problem, plan: Plan, units: Commitment, limits: Limits | None = None
) -> Worst:
    """A violation that the plan declares anyway may be overstated."""
    corners = corner_winds(problem)
    if limits is None and not problem.corners.can_list and _knows_its_worst(problem, plan):
        corners = [np.vstack(both) for both in zip(corners, plan.worst_wind_mw, strict=True)]
    limits = limits or problem.limits
    balance, fuel, price = _within_ranges(problem, plan, units, limits)
    declared = declared_in_dispatch_mw(plan, limits)
    violation, worst_fuel = np.zeros(len(declared)), np.full(len(declared), -np.inf)
    exact = np.ones(len(declared), dtype=bool)
    balance.minimise(fuel, price)
    many = max(map(len, corners)) > _MOST_SOLVED and not problem.sources.wind_alone
    left = OpenCorners(problem, corners) if many else None
    for wind in left or corner_trajectories(corners):
        balance.offer(wind)
        if (found := balance.solve()) is None:
            return Worst(violation + np.inf, worst_fuel, exact)
        least, link_mw = balance.violation_mw(found.values), balance.link.value(found.values)
        worst_fuel = np.maximum(worst_fuel, fuel.value(found.values))
        exact &= least <= CHECK_TOLERANCE_MW
        exact &= (problem.devices.both_ways_mw(link_mw) <= CHECK_TOLERANCE_MW).all(axis=1)
        if (least > declared + CHECK_TOLERANCE_MW).any():
            balance.minimise(fuel * 0.0, 1.0)
            least = balance.violation_mw(balance.optimum().values)
            balance.minimise(fuel, price)
        violation = np.maximum(violation, least)
        if left:
            served = balance.served(found.values, fuel.value(found.values))
            left.close(served, np.maximum(violation, declared))
    return Worst(violation, worst_fuel, exact)


def _knows_its_worst(problem: Problem, plan: Plan) -> bool:
    """Not if the plan was made for another set."""
    wind_set, worst_mw = problem.wind_set, plan.worst_wind_mw
    return worst_mw.shape == wind_set.low_mw.shape and bool(wind_set.contains(worst_mw).all())


def expected_fuel(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    """The mean cost over the paths, with calls at their price, is not understated."""
    running = replace(units, on=units.on & ~plan.standby)
    ranges = replace(plan, low_mw=plan.low_mw * running.on, high_mw=plan.high_mw * running.on)
    balance, fuel, _ = _within_ranges(
        problem, ranges, running, problem.limits, plan.high_mw * plan.standby
    )
    balance.minimise(fuel, price := problem.day.step_penalty)
    costs = []
    for wind in problem.paths_mw:
        balance.offer(wind)
        if (found := balance.solve()) is not None:
            costs.append(fuel.value(found.values) + price * balance.violation_mw(found.values))
    mean = np.sum(costs, axis=0) / len(problem.paths_mw)
    return beyond(Rule.FUEL_COST, mean - plan.fuel_cost, tolerance=cost_tolerance(mean))


def _within_ranges(
    problem: Problem,
    plan: Plan,
    units: Commitment,
    limits: Limits,
    standby_mw: Floats | float = 0.0,
) -> tuple[NodalBalance, Linear, float]:
    """An LP for every hour at once, each hour's fuel in it, and a price that outweighs fuel.

    The plan has every standby unit called, unless they may give any part of `standby_mw`.
    """
    program = Program()
    width, slope = units.segments(plan.low_mw, plan.high_mw)
    segment = program.variables("segment", width.shape, high=width, where=width > 0)
    called = program.variables("called", units.on.shape, high=standby_mw, where=standby_mw > 0)
    top = np.maximum(plan.store_high_mw, plan.store_low_mw)
    store = program.variables("store", top.shape, plan.store_low_mw, top)
    running = plan.on & ~plan.standby
    planned = planned_state(problem, running, plan.held_mw, units.on & plan.standby)
    given = {name: Linear.of(values) for name, values in planned.items()}
    partly = (standby_mw > 0) & (Quantity.ON in limits.reads)
    called_on = program.variables("called_on", units.on.shape, high=1.0, where=partly)
    given[Quantity.ON] += called_on
    given[Quantity.MAY_START] += called_on
    given |= {Quantity.UNIT: segment.sum(axis=2) + plan.low_mw + called, Quantity.STORE: store}
    balance = NodalBalance(program, problem, limits, given, partial(surplus_max_mw, problem))
    call_price = units.hourly.call_price
    fuel = (segment * slope).sum(axis=2) + called * call_price + units.fuel_cost(plan.low_mw)
    # A store's cost is `giving` × its output, and both prices on what it charges.
    giving, taking = problem.devices.discharge_cost, problem.devices.charge_cost
    charged = program.variables("charged", top.shape, where=giving + taking > 0)
    program.at_least("charged", charged, -store, where=giving + taking > 0)
    others = (store * giving + charged * (giving + taking)).sum(axis=1) + balance.cost
    dearest = max(float(np.abs(slope).max(initial=0.0)), problem.day.dearest_other_price, 1.0)
    return balance, fuel.sum(axis=1) + others, _FIRST_PRICE * dearest
