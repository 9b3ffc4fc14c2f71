"""What the units and stores of a dispatch LP hold: the spinning reserve, and the case's own."""

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.evaluate.stores import Stores
from ruc_core.evaluate.switching import Switching
from ruc_core.lp import Linear, Program
from ruc_core.planning import Problem
from ruc_core.validation import Commitment, column


class Reserves:
    """`spinning` is [hour, provider] and `held` is [hour, reserve, provider].

    `units` are on wherever they can be. Those that are `not_idle` hold nothing while they are off.
    """

    def __init__(
        self,
        program: Program,
        problem: Problem,
        units: Commitment,
        switching: Switching,
        output: Linear,
        stores: Stores,
        not_idle: Flags,
    ) -> None:
        self._program, self._problem, self._products = program, problem, problem.products
        self._units, self._switching = units, switching
        spinning, online = self._add_online(output)
        by_units = online + self._add_offline(not_idle)
        self._limit_responses(by_units)
        store_spinning, by_stores = self._add_stores(stores)
        self.spinning = Linear.join([spinning, store_spinning])
        self.held = Linear.join([by_units, by_stores])
        self.counted = program.variables("held_in_all", self.held.shape[:2])
        each = self.held.sum(axis=2)[:, None] * self._products.counts
        program.equal("held_in_all", each.sum(axis=2), self.counted)
        self.spinning_short = self._require_spinning()

    @property
    def cost(self) -> Linear:
        return (self.held * self._products.price).sum()

    def _add_online(self, output: Linear) -> tuple[Linear, Linear]:
        program, units, products = self._program, self._units, self._products
        span_mw, on = units.max_mw - units.min_mw, self._switching.on
        most = np.minimum(column(units.units, "reserve_max_mw"), span_mw)
        spins = (most > 0) & (self._problem.reserve_mw > 0)[:, None]
        spinning = program.variables("reserve", spins.shape, high=most, where=spins)
        most = np.minimum(products.most_mw[:, : len(units.units)], span_mw[:, None])
        held = program.variables("held", most.shape, high=most, where=most > 0)
        up, down = held[:, products.up].sum(axis=1), held[:, ~products.up].sum(axis=1)
        binds = spins | self._switching.switchable | most[:, products.up].any(axis=1)
        program.at_most("headroom", output + spinning + up, on * units.max_mw, binds)
        binds = most[:, ~products.up].sum(axis=1) > 0
        program.at_least("footroom", output - down, on * units.min_mw, binds)
        return spinning, held

    def _add_offline(self, not_idle: Flags) -> Linear:
        """A unit that has been off for its minimum down time."""
        program, products, switching = self._program, self._products, self._switching
        hourly = self._units.hourly
        start_mw = products.offline_mw * ~(switching.least | not_idle | hourly.initial_hold)
        offered_mw = products.most_mw[:, : len(hourly.units)]
        most = np.minimum(np.where(products.offline[:, None], offered_mw, 0.0), start_mw[:, None])
        held = program.variables("held_offline", most.shape, high=most, where=most > 0)
        able, down_h = most.any(axis=1), np.maximum(hourly.each("min_down_h"), 1)
        for lag in range(min(int((down_h * able).max(initial=-1)), len(most)) + 1):
            was_on = switching.earlier(lag)
            binds = able & (lag <= down_h)
            program.at_most("rested", held.sum(axis=1), (1 - was_on) * start_mw, binds)
        return held

    def _limit_responses(self, held: Linear) -> None:
        for response in self._products.responses:
            total = held[:, response.reserves].sum(axis=1)
            binds = total.coef.any(axis=-1) & (
                response.most_mw < self._units.hourly.max_mw - self._units.min_mw.clip(max=0)
            )
            self._program.between("response", total, -np.inf, response.most_mw, binds)

    def _add_stores(self, stores: Stores) -> tuple[Linear, Linear]:
        program, products, case = self._program, self._products, self._problem.case
        most = column(case.stores, "reserve_max_mw") * (self._problem.reserve_mw > 0)[:, None]
        spinning = program.variables("store_reserve", most.shape, high=most, where=most > 0)
        most = products.most_mw[:, len(case.units) :]
        held = program.variables(
            "store_held", (len(stores.power_mw), *most.shape), high=most, where=most > 0
        )
        up, down = held[:, products.up].sum(axis=1) + spinning, held[:, ~products.up].sum(axis=1)
        holds_up, holds_down = up.coef.any(axis=-1), down.coef.any(axis=-1)
        program.at_most("store_headroom", stores.net + up, stores.power_mw, holds_up)
        program.at_most("store_footroom", down - stores.net, stores.charge_mw, holds_down)
        mwh = held * products.store_mwh
        energy = mwh[:, products.up].sum(axis=1) + spinning * products.spinning_store_mwh
        room = mwh[:, ~products.up].sum(axis=1)
        for level in stores.level_before, stores.level:
            program.at_least("store_energy", level, energy, holds_up)
            program.at_most("store_room", level + room, stores.energy_mwh, holds_down)
        return spinning, held

    def _require_spinning(self) -> Linear:
        """Returns each hour's shortfall."""
        program, problem = self._program, self._problem
        short = program.variables("reserve_short", problem.day.hours)
        program.equal("reserve", self.spinning.sum(axis=1) + short, problem.reserve_mw)
        if len(zones := problem.islands.zones[:, problem.devices.provider_bus]) > 1:
            own = problem.spinning_reserve.zone_mw
            lacks = program.variables("zone_short", own.shape)
            held = self.spinning.grouped(zones.argmax(axis=0), len(zones))
            program.at_least("reserve", held + lacks, own)
            program.at_most("zone_short", lacks.sum(axis=1), short)
        return short
