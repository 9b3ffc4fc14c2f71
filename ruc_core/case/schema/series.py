"""The tables that have a row for each hour."""

from ruc_core.case.schema.columns import SeriesTable


def _added_series(
    name: str, meaning: str, per: str, field: str = "", holds: str = "MW"
) -> SeriesTable:
    return SeriesTable(name, meaning, per, (), field, holds, since=2)


def _rule_series(name: str, meaning: str, per: str, field: str, holds: str = "MW") -> SeriesTable:
    return SeriesTable(name, meaning, per, (), field, holds, since=3)


HOURLY_TABLES = (
    _added_series(
        "unit_max", "Replaces `max_mw`. Below `min_mw` it is an outage.", "units", "unit_max_mw"
    ),
    _added_series("unit_on", "Fixes a unit on (1) or off (0).", "units", "unit_on", "1 or 0"),
    _added_series("unit_price", "Added to the cost of each MWh.", "units", "unit_price", "prices"),
    _added_series(
        "line_limit",
        "Replaces `limit_mw`. The line's other limits keep their ratio to it. 0 is an outage.",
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
    _rule_series(
        "link_limit",
        "Replaces `limit_mw`. The reverse limit keeps its ratio to it. 0 is an outage.",
        "links",
        "link_limit_mw",
    ),
    _rule_series(
        "link_reverse_limit", "Replaces `reverse_limit_mw`.", "links", "link_reverse_limit_mw"
    ),
    _rule_series(
        "link_price", "Added to the cost of each MWh sent.", "links", "link_price", "prices"
    ),
    _rule_series("fuel_price", "Replaces a fuel's `price`.", "fuels", "fuel_price", "prices"),
    _rule_series(
        "constraint_min",
        "Replaces a constraint's `min`.",
        "constraints",
        "constraint_min",
        "bounds",
    ),
    _rule_series(
        "constraint_max",
        "Replaces a constraint's `max`.",
        "constraints",
        "constraint_max",
        "bounds",
    ),
    _rule_series("reserve_need", "Replaces a reserve's `mw`.", "reserves", "reserve_need_mw"),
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
            "Replaces the setting `cost_weighting` in the steps that are given.",
            columns=("cost_weighting",),
            field="cost_weighting",
            holds="factors",
            since=3,
        ),
    )
}
# The headers of a clock column, and what each is.
CLOCK_NAMES = {
    **dict.fromkeys(("hour", "hours", "hr", "period", "step"), "hour"),
    **dict.fromkeys(("time", "timestamp", "time_stamp", "datetime", "date_time"), "time"),
    **dict.fromkeys(("date_per_time", "time_utc", "local_time"), "time"),
    **dict.fromkeys(("date", "day"), "date"),
}
