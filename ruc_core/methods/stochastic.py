"""The stochastic method: one commitment, at least expected cost over scenarios of the wind."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.lp import Linear
from ruc_core.methods.conventional import Conventional
from ruc_core.methods.literature import ROCKAFELLAR_2000, TAKRITI_1996
from ruc_core.methods.method import Method
from ruc_core.methods.scenario import add_scenario
from ruc_core.planning import SET_OPTIONS
from ruc_core.uncertainty import error_scenarios
from ruc_core.validation import Rules, each_violation_declared


class Stochastic(Conventional):
    """The forecast must be served. A scenario may give way, at the simulator's prices."""

    def build(self) -> None:
        problem = self.problem
        self.plan_for_forecast()
        self.tie_break = self.fuel.sum() + self.ranges.holdings.cost.sum()
        self.fuel = Linear.of(np.zeros(len(self.hours)))
        options = problem.options
        winds = error_scenarios(problem.day, problem.wind_set, options.scenarios, options.seed)
        for wind in winds:
            scenario = add_scenario(self, problem.at(wind), elastic=True)
            cost = scenario.cost + scenario.violation * problem.day.penalty_price
            self.fuel = self.fuel + cost * (1 / len(winds))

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
    options=("scenarios", "seed", *SET_OPTIONS),
    label="Stochastic (scenarios)",
    prepares_for="A few scenarios",
    line_limits="In each scenario",
    fuel="Mean fuel and penalties",
    guarantee="Nothing beyond its scenarios",
    assumes="The scenarios are typical, and each is known in advance",
    literature=(TAKRITI_1996, ROCKAFELLAR_2000),
)
