"""Losing units or links: whether the reserves cover that moment, and what they do afterwards."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import Islands, Network
from ruc_core.evaluate.auditor import FAILURE_MWH
from ruc_core.evaluate.results import Dispatch
from ruc_core.evaluate.rules import rules_of, without_rule
from ruc_core.planning import (
    Infeeds,
    Losses,
    Problem,
    Quantity,
    ViolationKind,
    emergency_mw,
    undelivered,
)


@dataclass(frozen=True, eq=False)
class TripCover:
    """For each hour, what happens if they trip then. Arrays are [hour].

    `lacking_mw` is by how much the reserve is too small, wherever it is. `short_mw` is the least
    that is either not replaced or above the lines' emergency limits, so it is never less.
    """

    lost_mw: Floats
    held_mw: Floats  # by the others that lines and links join to them
    lacking_mw: Floats
    short_mw: Floats
    full_lines: tuple[tuple[str, ...], ...]  # those that hold the reserve back

    @property
    def large_enough(self) -> bool:
        return bool((self.lacking_mw <= FAILURE_MWH).all())

    @property
    def enough(self) -> bool:
        return not self.short_mw.any()

    @property
    def hardest_hour(self) -> int:
        """From 1: where the reserve is furthest from large enough, or else from delivered."""
        if self.enough:
            return int(self.lost_mw.round(3).argmax()) + 1
        return int((self.short_mw if self.large_enough else self.lacking_mw).round(3).argmax()) + 1


def trip_cover(
    problem: Problem, before: Dispatch, unit_ids: Collection[str], link_ids: Collection[str] = ()
) -> TripCover:
    """These are lost together from the dispatch `before`. Other links stay as they were."""
    case, hours, units = problem.case, problem.day.hours, len(problem.case.units)
    infeeds, provider_bus = Infeeds(problem.day, problem.devices), problem.devices.provider_bus
    tripped = np.array(
        [name in (unit_ids if at < units else link_ids) for at, name in enumerate(infeeds.ids)]
    )
    infeed_mw = infeeds.mw({Quantity.UNIT: before.unit_mw, Quantity.LINK: before.link_mw})
    given_mw = np.maximum(infeed_mw, 0.0) * tripped
    holding_mw = _upward_reserve_mw(problem, before)
    holding_mw[:, np.flatnonzero(tripped[:units])] = 0.0

    zones = Islands.of(case, [link for link in case.links if link.id in link_ids]).zones
    lost_mw, held_mw = given_mw @ zones[:, infeeds.bus].T, holding_mw @ zones[:, provider_bus].T
    held_mw = held_mw * (lost_mw > 0)
    lacking_mw = np.maximum(lost_mw - held_mw, 0.0).sum(axis=1)

    short_mw = np.zeros(hours)
    full_lines: list[tuple[str, ...]] = [()] * hours
    for island in problem.islands.each:
        if not (here := np.flatnonzero(tripped & island[infeeds.bus])).size:
            continue
        for group in problem.topologies.alike(np.arange(hours)):
            network, own_mw = problem.topologies.at(group[0]), given_mw[group][:, here]
            # A line that was overloaded already is not the trip's fault.
            flow_mw = np.clip(before.flow_mw[group], *emergency_mw(network, group))
            bus, moved_mw = _as_one_loss(network, infeeds.bus[here], own_mw)
            losses = Losses(
                infeed=np.zeros(len(group), dtype=np.int64),
                hour=group,
                bus=bus,
                mw=own_mw.sum(axis=1),
                held_mw=holding_mw[group] * island[provider_bus],
                flow_mw=flow_mw + moved_mw,
            )
            for at, mw, cut in undelivered(network, provider_bus, losses, FAILURE_MWH):
                short_mw[group[at]] += mw
                full_lines[group[at]] += tuple(case.lines[line].id for line in cut.lines)
    return TripCover(
        lost_mw.sum(axis=1), held_mw.sum(axis=1), lacking_mw, short_mw, tuple(full_lines)
    )


def _as_one_loss(network: Network, buses: Ints, given_mw: Floats) -> tuple[Ints, Floats]:
    """Each hour's bus of the largest loss, and how the flows change if all were given there.

    Replacing the whole output at that bus then leaves the same flows as replacing each unit's.
    """
    largest, hours = buses[given_mw.argmax(axis=1)], np.arange(len(given_mw))
    moved_mw = np.zeros((len(hours), len(network.island)))
    np.subtract.at(moved_mw, (hours[:, None], buses), given_mw)
    moved_mw[hours, largest] += given_mw.sum(axis=1)
    return largest, network.flows(moved_mw) - network.flows(0.0 * moved_mw)


def _upward_reserve_mw(problem: Problem, dispatch: Dispatch) -> Floats:
    """[hour, provider]: what each holds for the spinning reserve and the case's upward ones."""
    spinning_mw = np.hstack([dispatch.reserve_mw, dispatch.store_reserve_mw])
    return np.maximum(spinning_mw + dispatch.held_mw[:, problem.products.up].sum(axis=1), 0.0)


def with_reserves_released(problem: Problem) -> Problem:
    """The day after a trip. The upward reserves were held for it, so using them is no shortfall."""
    upward = {each.id for each in problem.case.reserves if each.direction == "up"}
    for rule in rules_of(problem.case):
        if rule.kind is ViolationKind.RESERVE and rule.id in upward:
            problem = without_rule(problem, rule)
    case = replace(problem.case, series=replace(problem.case.series, reserve_mw=None))
    options = replace(problem.options, reserve=0.0)
    return replace(problem, day=replace(problem.day, case=case), options=options)
