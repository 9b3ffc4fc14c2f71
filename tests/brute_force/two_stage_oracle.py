"""The two-stage model with every day of vertices written out, sharing no code with the product.

Each day is a whole conventional model of its own. They are tied only by the units' on/off.
"""

import itertools

from tests.brute_force.oracle import INF, Milp, Sum
from tests.brute_force.rules_oracle import Ruled, turned_out, vertices

NO_RULES = {"fuels": [], "constraints": [], "reserves": [], "co2_price": 0}


class AnyDay(Ruled):
    def end_store(self, store, level):
        """Only the forecast must leave a store with its final energy."""


def days(grid):
    return list(itertools.product(*(vertices(grid, hour) for hour in range(grid["hours"]))))


class EveryDay(Milp):
    def __init__(self, grid, elastic=False):
        super().__init__()
        units = [{"quick_start": False} | unit for unit in grid["units"]]
        grid = NO_RULES | grid | {"wind_reserve": 0, "units": units}
        self.cost, self.violation, self.on = self.var(-INF), self.var(), {}
        self.include(Ruled(grid, "conventional", elastic=elastic), priced=False)
        for day in days(grid):
            outcome = turned_out(grid, dict(enumerate(day)))
            self.include(AnyDay(grid, "conventional", outcome=outcome, elastic=elastic))

    def include(self, model, priced=True):
        first = len(self.columns)

        def moved(total):
            terms = (Sum({}) + total).terms.items()
            return Sum({key if key is None else key + first: value for key, value in terms})

        self.columns += model.columns
        self.rows += [(moved(row), low) for row, low in model.rows]
        for unit, states in enumerate(model.units):
            for hour, state in enumerate(states):
                self.eq(moved(state["on"]), self.on.setdefault((hour, unit), moved(state["on"])))
        self.le(moved(model.violation), self.violation)
        if priced:
            self.le(moved(model.cost), self.cost)

    def pin(self, on):
        """Fixes an [hour, unit] commitment."""
        for place, state in self.on.items():
            self.eq(state, int(on[place]))
        return self

    def least_violation(self):
        self.cost = self.violation
        return self.optimum()
