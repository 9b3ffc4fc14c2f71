"""The derated method: plan as if the forecast were lower, and hold no wind reserve."""

from ruc_core.arrays import Floats
from ruc_core.methods.conventional import Conventional
from ruc_core.methods.literature import WANG_2011
from ruc_core.methods.method import Method
from ruc_core.planning import SET_OPTIONS
from ruc_core.validation import Rules, each_violation_declared, fuel_at_forecast


class Derated(Conventional):
    def build(self) -> None:
        self.problem = self.problem.expecting(self.problem.derated_mw)
        self.plan_for_forecast()

    def peak_demand_mw(self) -> Floats:
        return self.problem.forecast.least_net_load_mw


DERATED = Method(
    name="derated",
    model=Derated,
    rules=Rules(
        ramp_safe=False,
        at_forecast=each_violation_declared,
        promises=(fuel_at_forecast,),
        derated=True,
    ),
    options=(*SET_OPTIONS, "quantile"),
    label="Derated forecast",
    prepares_for="One lower wind: the set's lowest total, or a quantile",
    line_limits="At that wind only",
    fuel="Fuel at the derated wind",
    guarantee="Nothing once the wind differs from that one",
    assumes="More wind than that does no harm",
    literature=(WANG_2011,),
)
