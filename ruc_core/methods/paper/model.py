"""The paper's method: cover the net load's range (14) and each line limit on its own (22)."""

from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Day
from ruc_core.formulation import (
    SOLVER_TOLERANCE_MW,
    FixedRanges,
    Model,
    Operation,
    Redispatch,
    add_generation,
    add_output_in_range,
    add_ramps,
    add_ranges,
    add_store_cost,
    keep_in_range,
    system_wide,
)
from ruc_core.lp import Linear
from ruc_core.methods.paper.closed_forms import worst_fuel
from ruc_core.methods.paper.line_cuts import LineCuts, overloads_in
from ruc_core.planning import Injections, ViolationKind
from ruc_core.uncertainty import extreme
from ruc_core.validation import corner_trajectories


class Paper(Model):
    def build(self) -> None:
        program, problem, commitment = self.program, self.problem, self.commitment
        fleet, forecast = self.fleet, problem.forecast
        self.ranges = add_ranges(program, problem, commitment, self.elastic)
        self.output = add_ramped_output(self)
        self.stores = self.add_stores(self.ranges.holdings, wide=True)
        self.require_spinning_reserve()

        self._short, self._surplus = self.slack("unserved"), self.slack("surplus")
        lowest, highest = (
            self.supply(self.ranges.low, self.stores.low),
            self.supply(self.ranges.high, self.stores.high),
        )
        # (14): Σ low ≤ the net load ≤ Σ high, at both ends of the set
        program.at_least(
            "net_load_range", highest + self._short, problem.scarcest.least_net_load_mw
        )
        program.at_most(
            "net_load_range", lowest - self._surplus, problem.most_plentiful.most_net_load_mw
        )
        reach = self.output + self.ranges.high * fleet.ramp_free
        self.balance(self.output, reach, self.stores.output, forecast, self._short, self._surplus)
        if self.elastic:  # shedding load cannot feed a store or a unit that draws power
            sheddable = np.maximum(forecast.load_mw, 0.0).sum(axis=1)
            needed = forecast.least_net_load_mw - sheddable
            program.at_least("balance", self.supply(reach, self.stores.output), needed)
        self.add_worst_fuel()
        self.cuts = LineCuts.everywhere(self)
        self._at_forecast = Redispatch(self, problem.limits.sized_only(), final_energy=True)

    def prices(self) -> Floats:
        """Every price that the marginal source can have."""
        day, devices, fleet = self.problem.day, self.problem.devices, self.fleet
        stores = [*-devices.charge_cost, *devices.discharge_cost]
        slopes = fleet.slope[:, fleet.width_mw > 0].ravel()
        return np.unique([0.0, *slopes, *day.farm_price, *day.plant_price, *stores])

    def priced_points(self) -> list[Injections]:
        """Points of the set among which each hour's dearest must be."""
        problem, parts = self.problem, self.problem.sources.parts
        if self.prices()[0] >= 0 and not parts.price.any():
            return [problem.scarcest]
        if problem.sources.wind_alone and not parts.price.any():
            # More wind costs more only where it must be taken and displaces negative prices.
            must_take = problem.case.settings.must_take_wind
            return [problem.scarcest, problem.most_plentiful] if must_take else [problem.scarcest]
        # At the marginal price λ, a MW more from a part adds (its price − λ), unless it is spilled.
        added = parts.price - self.prices()[:, None]
        corners = [
            np.unique(extreme(problem.wind_set, hour, parts.slopes(added, hour)), axis=0)
            for hour in self.hours.tolist()
        ]
        return [problem.at(point) for point in corner_trajectories(corners)]

    def add_worst_fuel(self) -> None:
        """(30), stated as the dispatch (23) whose dual it is."""
        program, case = self.program, self.problem.case
        self.fuel = program.variables("worst_fuel", len(self.hours), low=-np.inf)
        for at in self.priced_points():
            generation = add_generation(program, self.commitment, self.hours, under_ceiling=False)
            keep_in_range(program, self.commitment, self.ranges, generation.output, self.hours)
            store = add_output_in_range(program, case, self.stores, self.hours)
            # The balance lumps what is free. What has a price gets a variable instead.
            low, high, price = free_sources(self.problem.day, at)
            taken = program.variables("taken_at_price", low.shape, low, high, where=price != 0)
            short = self._short + ((taken - high) * (price != 0)).sum(axis=1)
            surplus = self._surplus - ((taken - low) * (price != 0)).sum(axis=1)
            self.balance(generation.output, generation.output, store, at, short, surplus)
            others = (taken * price).sum(axis=1) + add_store_cost(program, self.problem, store)
            program.at_most("worst_fuel", generation.cost + others, self.fuel)

    def refine(self, solution: Floats, whole: bool, cost_tolerance: float) -> bool:
        return sum(cuts.refine(solution) for cuts in self.cuts) > 0

    def operation(self, solution: Floats) -> Operation:
        fixed, at_forecast = FixedRanges.of(self, solution), self._at_forecast
        at_forecast.fix(ramp_safe(self, fixed, solution))
        served = at_forecast.serve(self.problem.forecast)
        allowed_mw = (self._short + self._surplus).value(solution)
        if (
            at_forecast.dispatches.violation.value(served) > allowed_mw + SOLVER_TOLERANCE_MW
        ).any():
            # A store has moved a shortage to an hour in which the plan declares less.
            served = at_forecast.serve(self.problem.forecast, allowed_mw)
        fuel = np.max([self._merit_order_cost(fixed, at) for at in self.priced_points()], axis=0)
        surplus, (overloads, straining) = self._surplus.value(solution), overloads_in(self.cuts)
        unbalanced = system_wide(ViolationKind.UNSERVED, self._short.value(solution))
        unbalanced += system_wide(ViolationKind.SURPLUS, surplus)
        ends = self.problem.most_plentiful.point_mw, self.problem.scarcest.point_mw
        wind = np.where(surplus[:, None] > 0, *ends)
        return Operation(
            at_forecast.output.value(served),
            at_forecast.store.value(served),
            at_forecast.dispatches,
            served,
            np.minimum(fuel, self.fuel.value(solution)) if unbalanced else fuel,
            np.where(np.isnan(straining), wind, straining),
            unbalanced + overloads,
        )

    def _merit_order_cost(self, fixed: FixedRanges, at: Injections) -> Floats:
        """(27). A store is two sources: less charging, and then discharging."""
        fleet, devices, hours = self.fleet, self.problem.devices, len(self.hours)
        ends = np.array([fixed.store_low, fixed.store_high])
        sources = [
            (*fixed.segments(fleet), fleet.slope),
            (*np.minimum(ends, 0.0), -devices.charge_cost),
            (*np.maximum(ends, 0.0), devices.discharge_cost),
            free_sources(self.problem.day, at),
        ]
        low, high, prices = (
            np.hstack([each.reshape(hours, -1) for each in part])
            for part in zip(*(np.broadcast_arrays(*source) for source in sources), strict=True)
        )
        demand = at.load_mw.sum(axis=1) - fixed.on @ fleet.min_mw
        demand = np.clip(demand, low.sum(axis=1), high.sum(axis=1))
        return (fixed.on * fleet.min_fuel_cost).sum(axis=1) + worst_fuel(prices, low, high, demand)


def add_ramped_output(model: Model) -> Linear:
    """The output at the forecast, from which the next hour's range is reached (12).

    A ramp-free unit's limits nothing, so it is left for `operation` to choose.
    """
    program, fleet, ranges, commitment = model.program, model.fleet, model.ranges, model.commitment
    output = program.variables(
        "output", commitment.on.shape, high=fleet.span_mw * fleet.count, where=~fleet.ramp_free
    )
    program.at_most("range_high", output, ranges.high, where=~fleet.ramp_free)
    program.at_least("range_low", output, ranges.low, where=fleet.has_low & ~fleet.ramp_free)
    add_ramps(program, model.problem, commitment, ranges, from_output=output)
    return output


def ramp_safe(model: Model, fixed: FixedRanges, solution: Floats) -> FixedRanges:
    """The part of each range from which the next hour's range can be reached (12)."""
    fleet, linked = model.fleet, ~model.fleet.ramp_free & (fixed.on[:-1] > 0.5)
    stays, stops = linked & (fixed.on[1:] > 0.5), linked & (fixed.on[1:] < 0.5)
    reserve = model.ranges.reserve.value(solution) * model.problem.case.settings.reserve_uses_ramp
    low, high = fixed.low.copy(), fixed.high.copy()
    low[:-1] = np.maximum(low[:-1], stays * (fixed.high[1:] + reserve[1:] - fleet.ramp_up_mw))
    low[:-1] = np.maximum(low[:-1], stops * fleet.least_last_mw[1:])
    high[:-1] = np.minimum(
        high[:-1], np.where(stays, fixed.low[1:] + fleet.ramp_down_mw[1:], np.inf)
    )
    last_mw = fleet.shutdown_mw[1:] - reserve[:-1]
    high[:-1] = np.minimum(high[:-1], np.where(stops, last_mw, np.inf))
    return replace(fixed, low=low, high=np.maximum(low, high))


def free_sources(day: Day, at: Injections) -> tuple[Floats, Floats, Floats]:
    """The farms and plants: their least and most [row, source] output, and their prices."""
    low, high = (
        np.hstack([at.wind_min_mw, at.plant_min_mw]),
        np.hstack([at.wind_mw, at.plant_max_mw]),
    )
    return low, high, np.append(day.farm_price, day.plant_price)
