"""The tables of a grid's fuels, constraints and reserves."""

import math
from dataclasses import replace

from ruc_core.case.elements import Fuel
from ruc_core.case.rules import QUANTITIES, Constraint, Offer, ReserveProduct, Term
from ruc_core.case.schema.columns import (
    ID,
    LARGEST,
    Column,
    Kind,
    Table,
    flag,
    limit,
    number,
    reference,
)

_PATTERN = "An id, a pattern with `*`, or `fuel:NAME`"


def _share(name: str, meaning: str) -> Column:
    return number(name, meaning, "0", 0, 100)


FUELS = Table(
    "fuels",
    "What units burn. Count each fuel in any unit, such as GJ or tonnes, but the same throughout.",
    (
        ID,
        number("price", "Per unit of fuel.", "0", 0),
        number("co2_t", "The tonnes of CO2 that a unit of fuel gives off.", "0", 0),
    ),
    "fuel",
    Fuel,
    "fuels",
    since=3,
)
CONSTRAINTS = Table(
    "constraints",
    "Your own rules. Each keeps the sum of its rows in `constraint_terms` between two bounds.",
    (
        ID,
        replace(
            number("min", "The least that the sum may be.", "none", -math.inf), aliases=("minimum",)
        ),
        replace(
            number("max", "The most that it may be.", "none", -LARGEST, math.inf),
            aliases=("maximum",),
        ),
        Column(
            "per",
            Kind.TEXT,
            "`step`: it holds in each step. `day`: it holds for each day's total.",
            "`step`",
            choices=("step", "day"),
            synonyms={
                **dict.fromkeys(("per_step", "each_step", "hour", "per_hour", "hourly"), "step"),
                **dict.fromkeys(("per_day", "each_day", "daily"), "day"),
            },
        ),
        Column("description", Kind.TEXT, "What it is for."),
        number("used", "A day's total so far, before hour 1.", "its share of the day"),
    ),
    "constraint",
    Constraint,
    "constraints",
    since=3,
)
CONSTRAINT_TERMS = Table(
    "constraint_terms",
    "What each constraint adds up: `weight` × `quantity`, for everything that `element` matches.",
    (
        reference("constraint", "constraints", "The constraint that this row belongs to."),
        Column("element", Kind.ID, f"{_PATTERN}. For `load`, also an area.", required=True),
        Column(
            "quantity",
            Kind.TEXT,
            "`mw` of a unit, farm, plant or store; `flow` of a line or link; `load` of a bus or "
            "area; `on`, `start`, `stop` or `co2` of a unit.",
            required=True,
            choices=tuple(QUANTITIES),
            synonyms={"output": "mw", "starts": "start", "stops": "stop", "co2_t": "co2"},
        ),
        number("weight", "What the quantity is multiplied by.", "1"),
    ),
    element=Term,
    field="constraint_terms",
    since=3,
)
RESERVES = Table(
    "reserves",
    "Reserves that are held besides the spinning reserve, and never spent on wind.",
    (
        ID,
        Column(
            "direction",
            Kind.TEXT,
            "`up` or `down`.",
            "`up`",
            choices=("up", "down"),
            synonyms={
                **dict.fromkeys(("upward", "upwards", "raise"), "up"),
                **dict.fromkeys(("downward", "downwards", "lower"), "down"),
            },
        ),
        limit("minutes", "How soon it must be given. A unit's ramp then limits it.", "no limit"),
        number("mw", "A fixed need.", "0", 0),
        _share("load_pct", "Adds this share of the forecast load to the need."),
        _share("wind_pct", "Adds this share of the forecast wind to the need."),
        number(
            "largest_pct",
            "The others hold at least this share of what any unit or importing link gives.",
            "0",
            0,
            200,
        ),
        Column("includes", Kind.TEXT, "Other reserves that count towards it, as `Fast; Slow`."),
        flag("offline", "Quick-start units may hold it while they are off."),
        flag("deliverable", "It must replace any lost infeed within the lines' emergency limits."),
        number("duration_h", "How long a store must be able to keep it up.", "1", 0),
    ),
    "reserve",
    ReserveProduct,
    "reserves",
    since=3,
)
RESERVE_OFFERS = Table(
    "reserve_offers",
    "Who may hold each reserve. One with no rows here may be held by any unit or store, for free.",
    (
        reference("reserve", "reserves", "The reserve that is offered."),
        Column(
            "provider",
            Kind.ID,
            f"{_PATTERN}, for units or stores. An id overrides a pattern.",
            required=True,
        ),
        limit("max_mw", "The most that each of them may hold.", "unlimited"),
        number("price", "Per MW held for an hour.", "0", 0),
    ),
    element=Offer,
    field="reserve_offers",
    since=3,
)
RULE_TABLES = (FUELS, CONSTRAINTS, CONSTRAINT_TERMS, RESERVES, RESERVE_OFFERS)
