"""The paper's single-level MILP with nothing left to add: (22) and (30) written out in full."""

from itertools import product

import numpy as np

from ruc_core.errors import InputError
from ruc_core.formulation import add_output_in_range, add_store_cost
from ruc_core.lp import Linear
from ruc_core.methods.paper.model import Paper, free_sources

MAX_COEFFICIENTS = 5_000_000


class WholePaper(Paper):
    def build(self) -> None:
        case = self.problem.case
        if not self.problem.has_one_merit_order:
            raise InputError(
                f"{case.name} has several islands, a link with a loss or a cost, or rules of its "
                "own. The paper's single-level MILP has none of these. Export the final model "
                "instead."
            )
        sources = len(case.units) + len(case.stores) + len(case.plants) + len(case.farms)
        sides = 2 * len(self.problem.network.every_limit()[0])
        one_box = self.problem.sources.wind_alone and self.problem.wind_set.budget is None
        points = len(case.farms) + 1 if one_box else len(case.buses)
        size = len(self.hours) * sides * points * sources**2
        if size > MAX_COEFFICIENTS:
            raise InputError(
                f"written out whole, {case.name} needs about {size:,} coefficients; the limit is "
                f"{MAX_COEFFICIENTS:,}. Export the final model instead."
            )
        super().build()
        for cuts, hour in product(self.cuts, self.hours.tolist()):
            sides_here = cuts.finite_sides(hour)
            if len(sides_here):
                for side, winds in zip(sides_here, cuts.winds(hour, sides_here), strict=True):
                    for wind in np.unique(winds, axis=0):
                        cuts.add(hour, side, cuts.pivots(side), wind)

    def add_worst_fuel(self) -> None:
        """(28), (30): the fuel is at least its supporting line at every price."""
        fleet, on, program = self.fleet, self.commitment.on, self.program
        self.fuel = program.variables("worst_fuel", len(self.hours), low=-np.inf)
        for price in self.prices():
            units = (
                self._least_net_cost(price) + on * (fleet.min_fuel_cost - price * fleet.min_mw)
            ).sum(1)
            stores = self._stores_net_cost(price)
            for at in self.priced_points():
                low, high, prices = free_sources(self.problem.day, at)
                others = np.minimum((prices - price) * low, (prices - price) * high).sum(axis=1)
                demand = at.load_mw.sum(axis=1) * price
                program.at_least("worst_fuel", self.fuel, units + stores + others + demand)

    def _stores_net_cost(self, price: float) -> Linear:
        """The stores' least `cost − price × output` in their ranges."""
        case, stores = self.problem.case, self.stores
        if not any(store.charge_cost or store.discharge_cost for store in case.stores):
            return (stores.high if price > 0 else stores.low).sum(axis=1) * -price
        output = add_output_in_range(self.program, case, stores, self.hours)
        return add_store_cost(self.program, self.problem, output) - output.sum(axis=1) * price

    def _least_net_cost(self, price: float) -> Linear:
        """Each unit's least `fuel − price × output` in its range, above its minimum.

        With one marginal cost that is at an end of the range, as in (28). A curve needs a variable.
        """
        fleet, program, ranges = self.fleet, self.program, self.ranges
        curved = (fleet.width_mw > 0).sum(axis=1) > 1
        margin = (fleet.slope[..., 0] - price) * ~curved
        at_an_end = ranges.high * np.minimum(margin, 0) + ranges.low * np.maximum(margin, 0)
        shape = (len(self.hours), *fleet.width_mw.shape)
        segments = program.variables("segment", shape, high=fleet.width_mw, where=curved[:, None])
        program.at_most("range_high", segments.sum(axis=2), ranges.high, where=curved)
        program.at_least("range_low", segments.sum(axis=2), ranges.low, where=curved)
        return at_an_end + (segments * (fleet.slope - price)).sum(axis=2)
