"""What units and stores hold for the case's reserves. `ranges` and `storage` make room for it."""

from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Ints
from ruc_core.formulation.commitment import Commitment
from ruc_core.lp import Linear, Program
from ruc_core.planning import Problem


@dataclass(frozen=True)
class Holdings:
    """In MW."""

    online: Linear  # [hour, reserve, group]
    offline: Linear
    stores: Linear  # [hour, reserve, store]
    store_spinning: Linear  # [hour, store], of the spinning reserve
    counted: Linear  # [hour, reserve], with the reserves that it includes
    cost: Linear  # [hour]
    counting_rows: Ints  # those that define `counted`; without them, nothing need be held


def add_holdings(program: Program, problem: Problem, commitment: Commitment) -> Holdings:
    products, fleet, on = problem.products, commitment.fleet, commitment.on
    hours, units = on.shape[0], len(problem.case.units)
    shape = (hours, len(products), len(fleet))
    offered_mw = products.most_mw[:, fleet.first] * 1.0
    offered_mw[:, ~fleet.scheduled] = 0.0

    most_mw = np.minimum(offered_mw, fleet.span_mw)
    online = program.variables("held", shape, high=most_mw * fleet.count, where=most_mw > 0)
    capped = (most_mw > 0) & (most_mw < fleet.span_mw)
    program.at_most("reserve_offer", online, on[:, None] * most_mw, where=capped)

    # Only a unit that is off, rested and not on standby holds reserve offline.
    idle = commitment.idle - fleet.on_standby(on)
    start_mw = products.offline_mw[:, fleet.first]
    most_mw = np.minimum(np.where(products.offline[:, None], offered_mw, 0.0), start_mw[:, None])
    offline = program.variables(
        "held_offline", shape, high=most_mw * fleet.count, where=most_mw > 0
    )
    can_offline, capped = most_mw.any(axis=1), (most_mw > 0) & (most_mw < start_mw[:, None])
    program.at_most("reserve_offline", offline.sum(axis=1), idle * start_mw, where=can_offline)
    program.at_most("reserve_offer", offline, idle[:, None] * most_mw, where=capped)

    for response in products.responses:
        ramp_mw, offers = response.most_mw[fleet.first], offered_mw[response.reserves].any(axis=0)
        for held, able, limit_mw in (online, on, fleet.span_mw), (offline, idle, start_mw):
            program.at_most(
                "reserve_response",
                held[:, response.reserves].sum(axis=1),
                able * np.minimum(ramp_mw, limit_mw),
                where=offers & (ramp_mw < limit_mw),
            )

    stores = problem.case.stores
    swing_mw = [store.power_mw + store.charge_mw for store in stores]
    most_mw = np.minimum(products.most_mw[:, units:], swing_mw)
    by_stores = program.variables(
        "held_by_store", (hours, *most_mw.shape), high=most_mw, where=most_mw > 0
    )
    most_mw = np.minimum([store.reserve_max_mw for store in stores], swing_mw)
    holds = (problem.reserve_mw[:, None] > 0) & (most_mw > 0)
    spinning = program.variables("store_reserve", holds.shape, high=most_mw, where=holds)

    by_units = online + offline
    each = by_units.sum(axis=2) + by_stores.sum(axis=2)
    counted = program.variables("held_in_all", each.shape)
    rows = program.equal("held_in_all", (each[:, None] * products.counts).sum(axis=2), counted)
    cost = (by_units * products.price[:, fleet.first]).sum(axis=2)
    cost = cost + (by_stores * products.price[:, units:]).sum(axis=2)
    return Holdings(online, offline, by_stores, spinning, counted, cost.sum(axis=1), rows.ravel())
