"""The declaration of `two-stage`."""

from ruc_core.methods.literature import BERTSIMAS_2013, ZENG_2013
from ruc_core.methods.method import Method
from ruc_core.methods.two_stage.model import Master
from ruc_core.planning import SET_OPTIONS
from ruc_core.validation import Rules, each_hour_served, total_declared

TWO_STAGE = Method(
    name="two-stage",
    model=Master,
    rules=Rules(ramp_safe=False, at_forecast=total_declared, promises=(each_hour_served,)),
    options=SET_OPTIONS,
    label="Two-stage (needs foresight)",
    prepares_for="Every whole day of wind in the set",
    line_limits="All together, for every day",
    fuel="Fuel on the worst day",
    guarantee="Every day in the set is served, but only with that foresight",
    assumes="The operator knows the whole day's wind in advance",
    literature=(BERTSIMAS_2013, ZENG_2013),
    robust=True,
)
