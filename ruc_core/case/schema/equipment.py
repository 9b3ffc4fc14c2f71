"""The tables of a grid's equipment."""

from dataclasses import replace

from ruc_core.case.elements import Bus, Farm, Line, Link, Plant, Store, Unit
from ruc_core.case.schema.columns import (
    ID,
    Column,
    Kind,
    Pairs,
    Table,
    added,
    amount,
    flag,
    hours,
    limit,
    number,
    reference,
)

LEAST_EFFICIENCY = 1e-3
MOST_STANDING_LOSS = 0.5  # a larger one is surely a percentage

_BUS = reference("bus", "buses", "The bus it is connected to.")
_ENDS = (
    reference("from_bus", "buses", "The bus that positive flow leaves."),
    reference("to_bus", "buses", "The bus that positive flow reaches."),
)
_REVERSE = limit("reverse_limit_mw", "The most that may flow towards `from_bus`.", "`limit_mw`")
_FUEL = Column("fuel", Kind.TEXT, "A label that groups and colours it in charts.")
_PRICE = added("marginal_cost", "Per MWh taken. Negative for a subsidy.", "0")
_UNIT = reference("unit", "units", "The unit that this row belongs to.")

BUSES = Table(
    "buses",
    "The nodes of the grid.",
    (
        ID,
        Column("name", Kind.TEXT, "The name shown on maps."),
        Column("lat", Kind.NUMBER, "Degrees north.", low=-90, high=90, aliases=("latitude",)),
        Column(
            "lon",
            Kind.NUMBER,
            "Degrees east.",
            low=-180,
            high=360,
            aliases=("longitude", "lng", "long"),
        ),
        Column("area", Kind.ID, "The column of `area_load` that it takes a share of."),
        number("load_share", "Its weight among the buses of its area.", "0"),
    ),
    "bus",
    Bus,
    "buses",
)
LINES = Table(
    "lines",
    "AC lines and transformers. A case with one bus needs none.",
    (
        ID,
        *_ENDS,
        number("reactance", "Per unit on 100 MVA, times any tap ratio. Not 0; may be negative."),
        limit("limit_mw", "The most that may flow towards `to_bus`.", "unlimited"),
        _REVERSE,
        limit("emergency_mw", "The limit after another line is lost.", "`limit_mw`"),
        limit(
            "reverse_emergency_mw",
            "The same towards `from_bus`.",
            "`emergency_mw` if given, else `reverse_limit_mw`",
        ),
        number("phase_shift_deg", "A fixed shift; positive lowers the flow.", "0", -360, 360),
    ),
    "line",
    Line,
    "lines",
)
LINKS = Table(
    "links",
    "DC links, dispatched within their limits. One with a loss or a cost has a "
    "`reverse_limit_mw` of 0, and a row for each direction.",
    (
        ID,
        *_ENDS,
        limit("limit_mw", "The most that may be sent towards `to_bus`.", ""),
        _REVERSE,
        added("efficiency", "The share of what is sent that arrives.", "1", LEAST_EFFICIENCY, 1),
        added("marginal_cost", "Per MWh sent.", "0", 0),
    ),
    "link",
    Link,
    "links",
)
UNITS = Table(
    "units",
    "Plants that are switched on and off.",
    (
        ID,
        _BUS,
        number("min_mw", "The least output when on. May be negative."),
        number("max_mw", "The most output."),
        number("marginal_cost", "Per MWh of all output. Not needed with a curve, or with fuel."),
        number("quadratic_cost", "Adds this × MW² to each hour's cost.", "0", 0),
        number("no_load_cost", "Per hour on.", "0"),
        number("startup_cost", "Per start, until a row of `startup_costs` applies.", "0", 0),
        added("shutdown_cost", "Per stop. Results count it among the start-up costs.", "0", 0),
        hours("min_up_h", "The fewest hours on after a start.", "1"),
        hours("min_down_h", "The fewest hours off after a stop.", "1"),
        limit("ramp_mw_per_h", "The most that output changes in an hour.", "no limit"),
        limit("ramp_up_mw_per_h", "The same, upwards only.", "`ramp_mw_per_h`"),
        limit("ramp_down_mw_per_h", "The same, downwards only.", "`ramp_mw_per_h`"),
        limit(
            "startup_mw",
            "The most output in its first step.",
            "`min_mw` or a step's ramp, the larger",
        ),
        limit(
            "shutdown_mw",
            "The most output in its last step.",
            "`min_mw` or a step's ramp, the larger",
        ),
        limit("reserve_max_mw", "The most spinning reserve it can hold.", "`max_mw`"),
        hours("initial_h", "Hours on (positive) or off (negative) before hour 1.", "free", -1e9),
        number("initial_mw", "Output in the step before the first.", "no ramp limit into hour 1"),
        flag("must_run", "It is on in every step."),
        Column(
            "quick_start",
            Kind.FLAG,
            "It can be on in the step in which it is found to be needed.",
            "false",
            since=2,
        ),
        limit("energy_max_mwh", "The most energy in a day, as for hydro.", "unlimited"),
        added(
            "energy_used_mwh",
            "How much of that is spent before hour 1, in a plan with a `horizon_h`.",
            "its share of the day",
            0,
        ),
        replace(_FUEL, meaning="Its row of `fuels`, if it burns any. Also groups it in charts."),
        amount("fuel_per_mwh", "The fuel that it burns for each MWh: its heat rate."),
        amount("fuel_per_h", "The fuel that it burns in each hour on, besides."),
        amount("fuel_per_start", "The fuel that it burns for each start."),
    ),
    "unit",
    Unit,
    "units",
)
COST_CURVES = Table(
    "cost_curves",
    "Piecewise costs or fuel use: convex points from `min_mw` to `max_mw`. Costs replace the "
    "unit's `marginal_cost` and `quadratic_cost`, and fuel replaces its `fuel_per_mwh`. Its "
    "`no_load_cost` and `fuel_per_h` are added.",
    (
        _UNIT,
        number("mw", "An output."),
        number("cost_per_h", "The cost of an hour at it.", "only where `fuel_per_h` is given"),
        replace(amount("fuel_per_h", "The fuel burnt in an hour at it."), default="none"),
    ),
)
STARTUP_COSTS = Table(
    "startup_costs",
    "Start-up costs that rise with the time a unit has been off.",
    (
        _UNIT,
        hours("hours_off", "The step applies from this many hours off."),
        number("cost", "The whole cost of such a start.", low=0),
    ),
)
FARMS = Table(
    "farms",
    "Wind farms. A case may have none.",
    (
        ID,
        _BUS,
        number("capacity_mw", "The most it can produce.", low=0),
        number("uncertainty_pct", "Its own uncertainty level.", "the common level", 0, 100),
        _PRICE,
    ),
    "farm",
    Farm,
    "farms",
)
PLANTS = Table(
    "plants",
    "Plants with a profile, such as solar and run-of-river.",
    (
        ID,
        _BUS,
        flag("must_take", "It follows its profile exactly, and is never spilled."),
        _FUEL,
        _PRICE,
        replace(
            flag("uncertain", "Its profile is a forecast, and part of its area's solar."), since=2
        ),
        replace(limit("capacity_mw", "The most it can produce.", "unknown"), since=2),
    ),
    "plant",
    Plant,
    "plants",
)
STORAGE = Table(
    "storage",
    "Batteries, pumped hydro and reservoirs.",
    (
        ID,
        _BUS,
        number("power_mw", "The most it discharges.", low=0),
        number("energy_mwh", "The most it holds.", low=0),
        number("initial_mwh", "What it holds before hour 1.", "half full", 0),
        number(
            "charge_efficiency", "The share of charging that is stored.", "1", LEAST_EFFICIENCY, 1
        ),
        number(
            "discharge_efficiency",
            "The share of what is drawn that arrives.",
            "1",
            LEAST_EFFICIENCY,
            1,
        ),
        number("final_mwh", "The least it holds at the end.", "`initial_mwh`", 0),
        added("charge_mw", "The most it charges. 0 if it has no pump.", "`power_mw`", 0),
        added("charge_cost", "Per MWh taken from the grid.", "0", 0),
        added("discharge_cost", "Per MWh given to the grid.", "0", 0),
        added(
            "standing_loss",
            "The share of its energy that it loses each hour.",
            "0",
            0,
            MOST_STANDING_LOSS,
        ),
        amount("reserve_max_mw", "The most spinning reserve it can hold."),
    ),
    "store",
    Store,
    "stores",
)
OUTAGES = Table(
    "outages",
    "The lines whose loss N-1 covers. With no rows, it covers every line.",
    (reference("line", "lines", "A line that may be lost."),),
)

ELEMENT_TABLES = (BUSES, LINES, LINKS, UNITS, FARMS, PLANTS, STORAGE)
# By the unit's field.
UNIT_PAIRS = {
    "cost_curve": Pairs(COST_CURVES, *COST_CURVES.columns[1:3]),
    "fuel_curve": Pairs(COST_CURVES, COST_CURVES.columns[1], COST_CURVES.columns[3]),
    "startup_steps": Pairs(STARTUP_COSTS, *STARTUP_COSTS.columns[1:]),
}
