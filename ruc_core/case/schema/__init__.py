"""The case format: one description of every table and column.

Reading, checking, writing, the Excel template and the format's doc page all follow from it.
"""

from ruc_core.case.schema.columns import LARGEST, Column, Kind, Pairs, SeriesTable, Table
from ruc_core.case.schema.equipment import (
    BUSES,
    COST_CURVES,
    ELEMENT_TABLES,
    FARMS,
    LEAST_EFFICIENCY,
    LINES,
    LINKS,
    MOST_STANDING_LOSS,
    OUTAGES,
    PLANTS,
    STARTUP_COSTS,
    STORAGE,
    UNIT_PAIRS,
    UNITS,
)
from ruc_core.case.schema.rules import (
    CONSTRAINT_TERMS,
    CONSTRAINTS,
    FUELS,
    RESERVE_OFFERS,
    RESERVES,
    RULE_TABLES,
)
from ruc_core.case.schema.series import ACTUAL_TABLES, CLOCK_NAMES, HOURLY_TABLES, SERIES_TABLES
from ruc_core.case.schema.settings import (
    CASE_SETTINGS,
    DIALECT_SETTINGS,
    ENCODING,
    FILE_SETTINGS,
    LEAST_WEIGHTING,
    SETTING_ROWS,
    SETTINGS,
    SPELLING_SETTINGS,
    STEP,
    TIME_ZONE,
)

FORMAT_VERSION = 3

NOTES = Table(
    "notes",
    "What an import assumed or left out. Shown with the case.",
    (
        Column("note", Kind.TEXT, "One remark.", required=True),
        Column("note_type", Kind.TEXT, "Set by the program, on a note that it acts on.", since=3),
    ),
)

# Each row of these is an object in a field of `Case`. Those with a `noun` have ids.
OBJECT_TABLES = (*ELEMENT_TABLES, *RULE_TABLES)
TABLES = {
    table.name: table
    for table in (
        SETTINGS,
        *ELEMENT_TABLES,
        COST_CURVES,
        STARTUP_COSTS,
        OUTAGES,
        *RULE_TABLES,
        NOTES,
    )
}
TABLE_NAMES = (*TABLES, *SERIES_TABLES)
