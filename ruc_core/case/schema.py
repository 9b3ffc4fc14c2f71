"""The case format: one description of every table and column.

Reading, checking, writing, the Excel template and the format's doc page all follow from it.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from ruc_core.case import limits
from ruc_core.case.elements import Bus, Farm, Line, Link, Plant, Store, Unit

FORMAT_VERSION = 3
# No real power, cost or duration comes near this, and the solvers treat far more as infinite.
LARGEST = 1e12
LEAST_EFFICIENCY = 1e-3
LEAST_WEIGHTING = 1e-9
MOST_STANDING_LOSS = 0.5  # a larger one is surely a percentage


class Kind(StrEnum):
    ID = "id"
    TEXT = "text"
    NUMBER = "number"
    WHOLE = "whole number"
    FLAG = "true or false"
    DATE = "date"


@dataclass(frozen=True)
class Column:
    """A column, or a row of `settings`. `default` is prose: the element classes hold the value."""

    name: str
    kind: Kind
    meaning: str
    default: str = ""
    required: bool = False
    low: float = -LARGEST
    high: float = LARGEST  # infinity here lets a cell say `unlimited`
    refers_to: str = ""
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    since: int = 1  # the version of the format that brought it

    @cached_property
    def is_numeric(self) -> bool:
        return self.kind in (Kind.NUMBER, Kind.WHOLE)

    @cached_property
    def unit(self) -> str:
        """What may be typed after a number: `1` for a ratio, which may be given in percent."""
        endings = {"_mw_per_h": "mw/h", "_mw": "mw", "_mwh": "mwh", "_pct": "%", "_h": "h"}
        units = (unit for ending, unit in endings.items() if self.name.endswith(ending))
        return "1" if self.high <= 1 else next(units, "")


@dataclass(frozen=True)
class Table:
    """A table with fixed columns, whose rows become `element`s in `Case.<field>`."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    noun: str = ""
    element: type | None = None
    field: str = ""


@dataclass(frozen=True)
class SeriesTable:
    """A clock column, then a column for each id in the table `per`, or the fixed `columns`.

    One with a `field` changes equipment by the hour. It may have blanks, and is `Series.<field>`.
    """

    name: str
    meaning: str
    per: str = ""
    columns: tuple[str, ...] = ()
    field: str = ""
    holds: str = "MW"
    since: int = 1  # the version of the format that brought it

    @property
    def layout(self) -> str:
        if self.name == "wind_history":
            return (
                "`time`, then `FARM forecast` and `FARM actual` for each farm, and likewise for "
                "any `solar AREA` or `load AREA`."
            )
        own = " and ".join(f"`{name}`" for name in self.columns)
        return f"`hour` or `time`, then {own or f'{self.holds} in columns named for {self.per}'}."


def _number(
    name: str, meaning: str, default: str = "", low: float = -LARGEST, high: float = LARGEST
) -> Column:
    return Column(name, Kind.NUMBER, meaning, default, not default, low, high)


def _limit(name: str, meaning: str, default: str) -> Column:
    return _number(name, meaning, default, 0, math.inf)


def _added(
    name: str, meaning: str, default: str, low: float = -LARGEST, high: float = LARGEST
) -> Column:
    return replace(_number(name, meaning, default, low, high), since=2)


def _amount(name: str, meaning: str) -> Column:
    return replace(_number(name, meaning, "0", 0), since=3)


def _added_series(
    name: str, meaning: str, per: str, field: str = "", holds: str = "MW"
) -> SeriesTable:
    return SeriesTable(name, meaning, per, (), field, holds, since=2)


def _hours(name: str, meaning: str, default: str = "", low: float = 0) -> Column:
    return Column(name, Kind.WHOLE, meaning, default, not default, low, 1e9)


def _flag(name: str, meaning: str) -> Column:
    return Column(name, Kind.FLAG, meaning, "false")


def _choice(name: str, meaning: str, *choices: str) -> Column:
    return Column(name, Kind.TEXT, meaning, "detected", choices=choices)


def _reference(name: str, table: str, meaning: str) -> Column:
    return Column(name, Kind.ID, meaning, required=True, refers_to=table)


_ID = Column("id", Kind.ID, "A name that no other row of this table has.", required=True)
_BUS = _reference("bus", "buses", "The bus it is connected to.")
_ENDS = (
    _reference("from_bus", "buses", "The bus that positive flow leaves."),
    _reference("to_bus", "buses", "The bus that positive flow reaches."),
)
_REVERSE = _limit("reverse_limit_mw", "The most that may flow towards `from_bus`.", "`limit_mw`")
_FUEL = Column("fuel", Kind.TEXT, "A label that groups and colours it in charts.")
_PRICE = _added("marginal_cost", "Per MWh taken. Negative for a subsidy.", "0")
_UNIT = _reference("unit", "units", "The unit that this row belongs to.")

# These say how the files are written, and are no part of the case that is read from them.
FILE_SETTINGS = (
    Column("format_version", Kind.WHOLE, "The version of this format.", "1", low=1),
    _flag("no_outages", "With no rows in `outages`, N-1 covers no line instead of all."),
)
ENCODING = Column(
    "encoding", Kind.TEXT, "The code page of files not in Unicode, as `cp1250`.", "guessed"
)
# The case keeps these, since they also apply to its forecasts, actuals, states and histories.
SPELLING_SETTINGS = (
    _choice(
        "decimal_mark", "`point` or `comma`: settles a number such as 1,234.", "point", "comma"
    ),
    _choice("date_order", "`dmy` or `mdy`: settles a date such as 03/04/2020.", "dmy", "mdy"),
)
DIALECT_SETTINGS = (ENCODING, *SPELLING_SETTINGS)
TIME_ZONE = Column(
    "time_zone",
    Kind.TEXT,
    "The zone of the local clock, as `Europe/Berlin`, `UTC` or `UTC+1`.",
    "unknown",
    aliases=("tz",),
    since=3,
)
CASE_SETTINGS = (
    Column("name", Kind.TEXT, "The name shown for the case.", "the file's name"),
    Column("description", Kind.TEXT, "A sentence or two about it."),
    Column("source", Kind.TEXT, "Where the data came from."),
    Column("currency", Kind.TEXT, "The symbol shown beside costs.", "$"),
    _flag("synthetic", "The data is made up, and is labelled so wherever it shows."),
    _flag("must_take_wind", "Spilled wind is a violation. Otherwise spilling is free."),
    _flag("reserve_uses_ramp", "Spinning reserve counts against a unit's ramp."),
    _number("system_ratio", "The total wind's uncertainty as a share of the farms'.", "0.8", 0, 1),
    _number("penalty_price", "The cost of a MWh of violation.", "10 × the dearest MWh", 1e-6),
    Column("date", Kind.DATE, "The day that is planned unless another is chosen.", "the first"),
    _number("uncertainty_pct", "Where the uncertainty slider starts.", "30", 0, 100),
    _number("reserve_pct", "Where the spinning reserve slider starts.", "0", 0, 100),
    _number("wind_reserve_pct", "Where the wind reserve slider starts.", "0", 0, 100),
    Column(
        "horizon_h",
        Kind.WHOLE,
        "How many hours a plan for `date` covers. Set by a forecast.",
        "to midnight",
        low=1,
        high=limits.MAX_PLANNED_HOURS,
        since=2,
    ),
    Column(
        "first_hour",
        Kind.WHOLE,
        "The number that a forecast with numbered hours gave to hour 1.",
        "1",
        low=1,
        high=limits.MAX_ROWS,
        since=2,
    ),
    Column(
        "cost_weighting",
        Kind.NUMBER,
        "What the running costs have already been multiplied by, as 365 for a day that stands for "
        "a year. Prices at the buses are divided by it.",
        "1",
        low=LEAST_WEIGHTING,
        since=3,
    ),
    _amount("co2_price", "Per tonne, added to the price of each fuel for its `co2_t`."),
    TIME_ZONE,
    *SPELLING_SETTINGS,
)
SETTING_ROWS = (FILE_SETTINGS[0], *CASE_SETTINGS, *FILE_SETTINGS[1:], ENCODING)

SETTINGS = Table(
    "settings",
    "One row for each setting that is not left at its default.",
    (
        Column("setting", Kind.TEXT, "The setting's name.", required=True),
        Column("value", Kind.TEXT, "Its value.", required=True),
    ),
)
BUSES = Table(
    "buses",
    "The nodes of the grid.",
    (
        _ID,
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
        _number("load_share", "Its weight among the buses of its area.", "0"),
    ),
    "bus",
    Bus,
    "buses",
)
LINES = Table(
    "lines",
    "AC lines and transformers. A case with one bus needs none.",
    (
        _ID,
        *_ENDS,
        _number("reactance", "Per unit on 100 MVA, times any tap ratio. Not 0; may be negative."),
        _limit("limit_mw", "The most that may flow towards `to_bus`.", "unlimited"),
        _REVERSE,
        _limit("emergency_mw", "The limit after another line is lost.", "`limit_mw`"),
        _limit(
            "reverse_emergency_mw",
            "The same towards `from_bus`.",
            "`emergency_mw` if given, else `reverse_limit_mw`",
        ),
        _number("phase_shift_deg", "A fixed shift; positive lowers the flow.", "0", -360, 360),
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
        _ID,
        *_ENDS,
        _limit("limit_mw", "The most that may be sent towards `to_bus`.", ""),
        _REVERSE,
        _added("efficiency", "The share of what is sent that arrives.", "1", LEAST_EFFICIENCY, 1),
        _added("marginal_cost", "Per MWh sent.", "0", 0),
    ),
    "link",
    Link,
    "links",
)
UNITS = Table(
    "units",
    "Plants that are switched on and off.",
    (
        _ID,
        _BUS,
        _number("min_mw", "The least output when on. May be negative."),
        _number("max_mw", "The most output."),
        _number("marginal_cost", "Per MWh of all output. Not needed with a cost curve."),
        _number("quadratic_cost", "Adds this × MW² to each hour's cost.", "0", 0),
        _number("no_load_cost", "Per hour on.", "0"),
        _number("startup_cost", "Per start, until a row of `startup_costs` applies.", "0", 0),
        _added("shutdown_cost", "Per stop. Results count it among the start-up costs.", "0", 0),
        _hours("min_up_h", "The fewest hours on after a start.", "1"),
        _hours("min_down_h", "The fewest hours off after a stop.", "1"),
        _limit("ramp_mw_per_h", "The most that output changes in an hour.", "`max_mw`"),
        _limit("ramp_up_mw_per_h", "The same, upwards only.", "`ramp_mw_per_h`"),
        _limit("ramp_down_mw_per_h", "The same, downwards only.", "`ramp_mw_per_h`"),
        _limit("startup_mw", "The most output in its first hour.", "`min_mw` or ramp, the larger"),
        _limit("shutdown_mw", "The most output in its last hour.", "`min_mw` or ramp, the larger"),
        _limit("reserve_max_mw", "The most spinning reserve it can hold.", "`max_mw`"),
        _hours("initial_h", "Hours on (positive) or off (negative) before hour 1.", "free", -1e9),
        _number("initial_mw", "Output in the hour before hour 1.", "no ramp limit into hour 1"),
        _flag("must_run", "It is on in every hour."),
        Column(
            "quick_start",
            Kind.FLAG,
            "It can be on in the hour in which it is found to be needed.",
            "false",
            since=2,
        ),
        _limit("energy_max_mwh", "The most energy in a day, as for hydro.", "unlimited"),
        _added(
            "energy_used_mwh",
            "How much of that is spent before hour 1, in a plan with a `horizon_h`.",
            "its share of the day",
            0,
        ),
        _FUEL,
        _amount("fuel_per_mwh", "The fuel that it burns for each MWh: its heat rate."),
        _amount("fuel_per_h", "The fuel that it burns in each hour on, besides."),
        _amount("fuel_per_start", "The fuel that it burns for each start."),
    ),
    "unit",
    Unit,
    "units",
)
COST_CURVES = Table(
    "cost_curves",
    "Piecewise fuel costs: convex points from `min_mw` to `max_mw`. A curve replaces the unit's "
    "`marginal_cost` and `quadratic_cost`; `no_load_cost` is added to it.",
    (_UNIT, _number("mw", "An output."), _number("cost_per_h", "The cost of an hour at it.")),
)
STARTUP_COSTS = Table(
    "startup_costs",
    "Start-up costs that rise with the time a unit has been off.",
    (
        _UNIT,
        _hours("hours_off", "The step applies from this many hours off."),
        _number("cost", "The whole cost of such a start.", low=0),
    ),
)
FARMS = Table(
    "farms",
    "Wind farms. A case may have none.",
    (
        _ID,
        _BUS,
        _number("capacity_mw", "The most it can produce.", low=0),
        _number("uncertainty_pct", "Its own uncertainty level.", "the common level", 0, 100),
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
        _ID,
        _BUS,
        _flag("must_take", "It follows its profile exactly, and is never spilled."),
        _FUEL,
        _PRICE,
        replace(
            _flag("uncertain", "Its profile is a forecast, and part of its area's solar."), since=2
        ),
        replace(_limit("capacity_mw", "The most it can produce.", "unknown"), since=2),
    ),
    "plant",
    Plant,
    "plants",
)
STORAGE = Table(
    "storage",
    "Batteries, pumped hydro and reservoirs.",
    (
        _ID,
        _BUS,
        _number("power_mw", "The most it discharges.", low=0),
        _number("energy_mwh", "The most it holds.", low=0),
        _number("initial_mwh", "What it holds before hour 1.", "half full", 0),
        _number(
            "charge_efficiency", "The share of charging that is stored.", "1", LEAST_EFFICIENCY, 1
        ),
        _number(
            "discharge_efficiency",
            "The share of what is drawn that arrives.",
            "1",
            LEAST_EFFICIENCY,
            1,
        ),
        _number("final_mwh", "The least it holds at the end.", "`initial_mwh`", 0),
        _added("charge_mw", "The most it charges. 0 if it has no pump.", "`power_mw`", 0),
        _added("charge_cost", "Per MWh taken from the grid.", "0", 0),
        _added("discharge_cost", "Per MWh given to the grid.", "0", 0),
        _added(
            "standing_loss",
            "The share of its energy that it loses each hour.",
            "0",
            0,
            MOST_STANDING_LOSS,
        ),
        _amount("reserve_max_mw", "The most spinning reserve it can hold."),
    ),
    "store",
    Store,
    "stores",
)
OUTAGES = Table(
    "outages",
    "The lines whose loss N-1 covers. With no rows, it covers every line.",
    (_reference("line", "lines", "A line that may be lost."),),
)
NOTES = Table(
    "notes",
    "What an import assumed or left out. Shown with the case.",
    (Column("note", Kind.TEXT, "One remark.", required=True),),
)

ELEMENT_TABLES = (BUSES, LINES, LINKS, UNITS, FARMS, PLANTS, STORAGE)
# Tables of pairs that belong to a unit, by the unit's field.
UNIT_PAIRS = {"cost_curve": COST_CURVES, "startup_steps": STARTUP_COSTS}
TABLES = {
    table.name: table for table in (SETTINGS, *ELEMENT_TABLES, *UNIT_PAIRS.values(), OUTAGES, NOTES)
}
HOURLY_TABLES = (
    _added_series(
        "unit_max", "Replaces `max_mw`. Below `min_mw` it is an outage.", "units", "unit_max_mw"
    ),
    _added_series("unit_on", "Fixes a unit on (1) or off (0).", "units", "unit_on", "1 or 0"),
    _added_series("unit_price", "Added to the cost of each MWh.", "units", "unit_price", "prices"),
    _added_series(
        "line_limit",
        "Replaces `limit_mw`. The line's other limits keep their ratio to it.",
        "lines",
        field="line_limit_mw",
    ),
    _added_series(
        "line_emergency",
        "Replaces `emergency_mw`. The reverse one keeps its ratio to it.",
        "lines",
        field="line_emergency_mw",
    ),
    _added_series(
        "store_inflow",
        "Energy that reaches a store without charging. It may be spilled for free.",
        "storage",
        field="store_inflow_mw",
    ),
)
# What solar and load really did, by their fields in `Series`.
ACTUAL_TABLES = {
    "plant_actual_mw": _added_series(
        "plant_actual", "What `uncertain` plants could really produce. Blank: unknown.", "plants"
    ),
    "bus_load_actual_mw": _added_series(
        "load_actual", "What each column of `load` really was. Blank: unknown.", "buses"
    ),
    "area_load_actual_mw": _added_series(
        "area_load_actual", "What each column of `area_load` really was. Blank: unknown.", "areas"
    ),
}
SERIES_TABLES = {
    table.name: table
    for table in (
        SeriesTable("load", "Load at each bus that has any. May be negative.", "buses"),
        SeriesTable("area_load", "Load shared out by `load_share`, added to `load`.", "areas"),
        SeriesTable("wind", "The forecast for every farm.", "farms"),
        SeriesTable("wind_actual", "What the wind did, hourly or finer. Blank: unknown.", "farms"),
        SeriesTable("wind_low", "Your own lower bound for every farm.", "farms"),
        SeriesTable("wind_high", "Your own upper bound for every farm.", "farms"),
        SeriesTable("wind_total", "Your own bounds on the farms' sum.", "", ("low_mw", "high_mw")),
        SeriesTable("wind_history", "Past forecasts and actuals, to learn sets from.", "farms"),
        SeriesTable("plant_output", "What every plant can produce.", "plants"),
        SeriesTable("plant_min", "What a plant must produce; 0 if it has no column.", "plants"),
        SeriesTable("reserve", "A floor under the spinning reserve.", "", ("reserve_mw",)),
        *ACTUAL_TABLES.values(),
        *HOURLY_TABLES,
        SeriesTable(
            "cost_weighting",
            "Replaces the setting `cost_weighting` in the hours that are given.",
            columns=("cost_weighting",),
            field="cost_weighting",
            holds="factors",
            since=3,
        ),
    )
}
# The headers of a clock column, and what each is.
CLOCK_NAMES = {
    **dict.fromkeys(("hour", "hours", "hr", "period"), "hour"),
    **dict.fromkeys(("time", "timestamp", "time_stamp", "datetime", "date_time"), "time"),
    **dict.fromkeys(("date_per_time", "time_utc", "local_time"), "time"),
    **dict.fromkeys(("date", "day"), "date"),
}
TABLE_NAMES = (*TABLES, *SERIES_TABLES)
