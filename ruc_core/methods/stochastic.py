"""The stochastic method: one commitment, at least expected cost over scenarios of the wind.

With a risk weight, that share of the cost is the conditional value at risk (CVaR) instead: the mean
of the dearest tail of the probability.
"""

from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation import Operation
from ruc_core.lp import Linear
from ruc_core.methods.conventional import Conventional
from ruc_core.methods.literature import ROCKAFELLAR_2000, TAKRITI_1996
from ruc_core.methods.method import Method
from ruc_core.methods.scenario import add_scenario
from ruc_core.planning import SCENARIO_OPTIONS, SET_OPTIONS
from ruc_core.validation import Rules, each_violation_declared


class Stochastic(Conventional):
    """The forecast must be served. A scenario may give way, at the simulator's prices."""

    def build(self) -> None:
        problem, options = self.problem, self.problem.options
        self.plan_for_forecast()
        self.tie_break = self.fuel.sum() + self.ranges.holdings.cost.sum()
        self.notes, self._probability = problem.scenarios.notes, problem.scenarios.probability
        self._risk_weight, self._tail = options.risk_weight / 100, options.risk_tail / 100
        self._costs: list[Linear] = []  # of each scenario, by hour
        self.fuel = Linear.of(np.zeros(len(self.hours)))
        for at, probability in zip(problem.in_each_scenario, self._probability, strict=True):
            scenario = add_scenario(self, at, elastic=True)
            self._costs.append(scenario.cost + scenario.violation * problem.day.step_penalty)
            self.fuel = self.fuel + self._costs[-1] * probability
        if self._risk_weight:  # CVaR is of whole days, so each hour takes an equal part
            at_risk = self._add_cvar() * (self._risk_weight / len(self.hours))
            self.fuel = self.fuel * (1 - self._risk_weight) + at_risk

    def _add_cvar(self) -> Linear:
        """The least, over any threshold, of it + the mean excess over it ÷ the tail.

        That is due to Rockafellar and Uryasev (2000). The best threshold is the value at risk.
        """
        threshold = self.program.variables("value_at_risk", 1, low=-np.inf)[0]
        excess = self.program.variables("tail_excess", len(self._costs))
        for at, cost in enumerate(self._costs):
            self.program.at_most("tail_excess", cost.sum() - threshold, excess[at])
        return threshold + (excess * (self._probability / self._tail)).sum()

    def operation(self, solution: Floats) -> Operation:
        """Each hour's fuel weighs the scenarios as the day's does."""
        if not self._risk_weight:
            return super().operation(solution)
        costs = np.array([cost.value(solution) for cost in self._costs])
        dearest_first = np.argsort(-costs.sum(axis=1))
        probability = self._probability[dearest_first]
        in_tail = np.diff(np.minimum(np.cumsum(probability), self._tail), prepend=0.0)
        weights = (1 - self._risk_weight) * probability + self._risk_weight * in_tail / self._tail
        return replace(super().operation(solution), fuel_cost=weights @ costs[dearest_first])

    @property
    def offer_cost(self) -> Linear:
        """Each scenario pays for its own reserves."""
        return Linear.of(np.zeros(len(self.hours)))

    def peak_demand_mw(self) -> Floats:
        return self.problem.forecast.least_net_load_mw

    def refine(self, solution: Floats, whole: bool, cost_tolerance: float) -> bool:
        # Nothing prices the forecast's dispatch until the commitment is whole.
        blocks = self.blocks if whole else self.blocks[1:]
        return sum(dispatches.refine(solution) for dispatches in blocks) > 0


STOCHASTIC = Method(
    name="stochastic",
    model=Stochastic,
    # A plan keeps no scenario to check.
    rules=Rules(ramp_safe=False, at_forecast=each_violation_declared, promises=()),
    options=(*SCENARIO_OPTIONS, "seed", *SET_OPTIONS),
    label="Stochastic (scenarios)",
    prepares_for="A few scenarios",
    line_limits="In each scenario",
    fuel="Mean fuel and penalties",
    guarantee="Nothing beyond its scenarios",
    assumes="The scenarios are typical, and each is known in advance",
    literature=(TAKRITI_1996, ROCKAFELLAR_2000),
)
