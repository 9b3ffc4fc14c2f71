"""The two-stage model with every day of vertices written out, sharing no code with the product.

Each day is a whole conventional model of its own. They are tied only by the units' on/off.
"""

import itertools

from tests.brute_force.oracle import INF, Milp, Sum
from tests.brute_force.random_grids import random_grid
from tests.brute_force.rule_grids import ruled_grid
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


def gusty(grid, farms):
    """With few farms, so that the days are few, and a wind that the units can hardly follow."""
    kept = [
        farm | {"capacity_mw": 60, "forecast": [mw + 8 for mw in farm["forecast"]]}
        for farm in grid["farms"][:farms]
    ]
    return grid | {"farms": kept, "must_take_wind": True, "uncertainty": 60}


def plain_grid(seed):
    """Three hours of one farm or, for an even seed, two hours of two that may be spilled."""
    grid = gusty(random_grid(seed, 2 + seed % 2), 2 - seed % 2)
    return grid | {"must_take_wind": seed % 4 > 0}


def rule_grid(seed):
    return gusty(ruled_grid(seed, 2), 2)


def budget_grid(seed):
    grid = gusty(random_grid(seed, 2), 2)
    alone = {"areas": dict.fromkeys(grid["buses"], ""), "solar": 0, "load_pct": 0, "tied": False}
    return grid | alone | {"budget": [1, 1, 0.6, 1.5][seed % 4]}


def load_grid(seed):
    """Its load is uncertain, and it has no wind."""
    grid = random_grid(seed, 3) | {"farms": []}
    areas = dict.fromkeys(grid["buses"], "")
    return grid | {"areas": areas, "solar": 0, "load_pct": 15, "tied": False}
