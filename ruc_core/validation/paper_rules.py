"""What the paper's method promises: enough range, each line limit alone, and the worst fuel."""

import math
from collections.abc import Iterator

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.planning import Injections, Plan, Problem, Quantity, State, ViolationKind
from ruc_core.uncertainty import extreme_trajectory
from ruc_core.validation.breach import CHECK_TOLERANCE_MW, Breach, Rule, beyond, cost_tolerance
from ruc_core.validation.commitment import Commitment, column
from ruc_core.validation.corners import corner_trajectories, corner_winds
from ruc_core.validation.declared import declared_mw, declared_on_mw
from ruc_core.validation.wind_rules import every_vertex_served, worst_vertex_fuel

_LIMITS_AT_ONCE = 256
_MOST_PRICED = 3_000  # trajectories; a budget over solar and load can have ten times as many


def _cheapest_fill(price: Floats, room_mw: Floats, amount_mw: Floats) -> Floats:
    """The least cost of taking `amount_mw` from the sources along the last axis."""
    order = np.argsort(price, axis=-1)
    price = np.take_along_axis(price, order, axis=-1)
    room = room_mw[..., order] if order.ndim == 1 else np.take_along_axis(room_mw, order, axis=-1)
    taken = np.clip(amount_mw[..., None] - (np.cumsum(room, axis=-1) - room), 0.0, room)
    return np.asarray((price * taken).sum(axis=-1))


def _ends(plan: Plan, at: Injections) -> tuple[State, State]:
    """The least and the most that each device but the links can give, within the ranges."""
    kinds = Quantity.UNIT, Quantity.STORE, Quantity.FARM, Quantity.PLANT
    low = [plan.low_mw[at.hours], plan.store_low_mw[at.hours], at.wind_min_mw, at.plant_min_mw]
    high = [plan.high_mw[at.hours], plan.store_high_mw[at.hours], at.wind_mw, at.plant_max_mw]
    return dict(zip(kinds, low, strict=True)), dict(zip(kinds, high, strict=True))


def _net_range_mw(problem: Problem, plan: Plan, at: Injections) -> tuple[Floats, Floats]:
    """The least and most that each [row, bus] can inject within the ranges."""
    least, most = (problem.devices.injection_mw(end) - at.load_mw for end in _ends(plan, at))
    return least, most


def each_limit_alone(problem: Problem, plan: Plan, units: Commitment) -> Iterator[Breach]:
    """(14), (22) and the worst-case fuel (23)."""
    case, limits = problem.case, problem.limits
    assert limits.lines is not None
    corners = [
        problem.at(points, np.full(len(points), hour))
        for hour, points in enumerate(corner_winds(problem))
    ]
    # (22) and (23) speak of balanced dispatches, so say nothing of an hour that lacks one.
    balanced = declared_mw(plan, ViolationKind.UNSERVED, ViolationKind.SURPLUS) == 0
    if not problem.has_one_merit_order:
        yield from worst_vertex_fuel(problem, plan, units, limits.sized_only())
        for rule in limits.grid_rules:
            yield from every_vertex_served(problem, plan, units, limits.alone(rule))
    else:
        short, surplus = _out_of_range_mw(problem, plan, corners)
        yield from beyond(Rule.LOW_WIND, short - declared_mw(plan, ViolationKind.UNSERVED))
        yield from beyond(Rule.HIGH_WIND, surplus - declared_mw(plan, ViolationKind.SURPLUS))
        balanced &= np.maximum(short, surplus) <= CHECK_TOLERANCE_MW
        winds = _dear_winds(problem)
        stride = math.ceil(len(winds) / _MOST_PRICED)
        tried = [*winds[:2], *winds[2::stride]]
        fuel = np.max([_merit_order_cost(problem, plan, units, wind) for wind in tried], axis=0)
        # Where some corners went untried, only an understated cost can be told.
        tried_all = stride == 1 and (_is_one_box(problem) or problem.corners.can_list)
        error = (np.abs(fuel - plan.fuel_cost) if tried_all else fuel - plan.fuel_cost) * balanced
        yield from beyond(Rule.FUEL_COST, error, tolerance=cost_tolerance(fuel))
    overload = np.zeros((len(corners), len(case.lines)))
    for hour in np.flatnonzero(balanced).tolist():
        net_mw = _net_range_mw(problem, plan, corners[hour])
        for island in problem.topologies.parts[problem.topologies.of_hour[hour]]:
            overload[hour] += _overload_alone_mw(problem, plan, hour, island, *net_mw)
    excess = overload - declared_on_mw(plan, limits.lines)
    yield from beyond(Rule.LINE_ALONE, excess, [line.id for line in case.lines])


def _out_of_range_mw(problem: Problem, plan: Plan, corners: list[Injections]) -> Floats:
    """[shortage or surplus, hour], at the worst point."""
    ends = [problem.at(extreme_trajectory(problem.wind_set, way)) for way in (-1.0, 1.0)]
    worst = np.full((2, problem.day.hours), -np.inf)
    for at in (*ends, *corners):
        low, high = _net_range_mw(problem, plan, at)
        np.maximum.at(worst[0], at.hours, -high.sum(axis=1))
        np.maximum.at(worst[1], at.hours, low.sum(axis=1))
    return worst


def _is_one_box(problem: Problem) -> bool:
    """Whether only farms move, and no budget ties them."""
    return problem.sources.wind_alone and problem.wind_set.budget is None


def _dear_winds(problem: Problem) -> list[Floats]:
    """Trajectories among which each hour's dearest wind is, with lines ignored. Ends first."""
    winds = [extreme_trajectory(problem.wind_set, way) for way in (-1.0, 1.0)]
    if not _is_one_box(problem):
        return [*winds, *corner_trajectories(corner_winds(problem))]
    if not (price := column(problem.case.farms, "marginal_cost")).any():
        return winds
    # The dearest farms blow first, up to each in turn. That is all a box and its total can do.
    rank = np.argsort(np.argsort(price))
    winds += [
        extreme_trajectory(problem.wind_set, rank + 0.5 - cut) for cut in range(len(rank) + 1)
    ]
    if problem.wind_set.axes is not None:
        winds += list(corner_trajectories(corner_winds(problem)))
    return winds


def _merit_order_cost(problem: Problem, plan: Plan, units: Commitment, wind_mw: Floats) -> Floats:
    """(23): everything starts at its lowest, and the cheapest MW make up the rest."""
    day, devices, at = problem.day, problem.devices, problem.at(wind_mw)
    width, slope = units.segments(plan.low_mw, plan.high_mw)
    idle = np.clip(0.0, plan.store_low_mw, plan.store_high_mw)
    steps = [
        (slope.reshape(len(width), -1), width.reshape(len(width), -1)),
        (day.farm_price, at.wind_mw - at.wind_min_mw),
        (day.plant_price, at.plant_max_mw - at.plant_min_mw),
        (-devices.charge_cost, idle - plan.store_low_mw),
        (devices.discharge_cost, plan.store_high_mw - idle),
    ]
    price = np.hstack([np.broadcast_to(price, mw.shape) for price, mw in steps])
    rest = at.most_net_load_mw - plan.low_mw.sum(axis=1) - plan.store_low_mw.sum(axis=1)
    lowest = units.fuel_cost(plan.low_mw).sum(axis=1)
    lowest += problem.devices.cost({**_ends(plan, at)[0], Quantity.LINK: plan.link_mw})
    return lowest + _cheapest_fill(price, np.hstack([mw for _, mw in steps]), rest)


def _overload_alone_mw(
    problem: Problem, plan: Plan, hour: int, island: Flags, low: Floats, high: Floats
) -> Floats:
    """Each line's worst overload when its island's dispatch is chosen to relieve it alone."""
    case, network, devices = problem.case, problem.topologies.at(hour), problem.devices
    ports, *reach = devices.link_ends(island)
    low, high = (
        mw * island + np.bincount(ports, brought[hour], len(island))
        for mw, brought in zip((low, high), reach, strict=True)
    )
    sending, receiving = devices.sending, devices.receiving
    inner = island[sending] & island[receiving]
    room, needed = high - low, -low.sum(axis=1)
    # A limit that any one balanced dispatch respects needs no search.
    share = np.clip(needed / np.maximum(room.sum(axis=1), 1e-9), 0.0, 1.0)
    sent = plan.link_mw[hour] * inner  # its loss is among the ranges
    moved = np.bincount(receiving, sent, len(island)) - np.bincount(sending, sent, len(island))
    trial = low + room * share[:, None] + moved
    flows = network.flows(trial)
    doubted = np.flatnonzero(network.total_excess_mw(flows, hour) > 0)
    found = [np.stack(network.overloads(each, hour)[:2], axis=1) for each in flows[doubted]]
    suspects = np.unique(np.vstack(found), axis=0) if found else np.zeros((0, 2), dtype=np.int64)
    worst = np.zeros(len(case.lines))
    for at in range(0, len(suspects), _LIMITS_AT_ONCE):
        lines, outages = suspects[at : at + _LIMITS_AT_ONCE].T
        limits = network.limits(lines, outages, hour)
        for ptdf, rating in (limits.ptdf, limits.high_mw), (-limits.ptdf, -limits.low_mw):
            by_link = (ptdf[:, receiving] - ptdf[:, sending]) * inner
            relief = devices.least_link_flow(by_link)[hour]
            for line, psi, free_mw, most_mw in zip(lines, ptdf, relief, rating, strict=True):
                at = doubted[trial[doubted] @ psi > most_mw]
                least = low[at] @ psi + _cheapest_fill(psi, room[at], needed[at])
                worst[line] = max(worst[line], least.max(initial=-np.inf) + free_mw - most_mw)
    return np.asarray(worst * island[case.buses_of(case.lines, "from_bus")] * ~network.out)
