"""How large an input may be. Past a limit it is refused before it is held in memory."""

from ruc_core.errors import Fault, InputError

MAX_UPLOAD_BYTES = 100_000_000  # a zip or a workbook, as stored
MAX_UNPACKED_BYTES = 200_000_000  # everything that is read for one case
MAX_FILES = 2_000
MAX_NESTING = 8  # folders within folders

MAX_BUSES = 20_000
MAX_LINES = 40_000
MAX_UNITS = 10_000
MAX_FARMS = 1_000
MAX_FUELS = MAX_UNITS  # a fuel's price may differ from plant to plant
MAX_CONSTRAINTS = 1_000
MAX_RESERVES = 50
MAX_TERMS = 50_000  # of all constraints together; and as many offers of reserve
MAX_PATTERNS = 1_000  # different ones, since each is tried on every id
MAX_HOURS = 87_840  # ten years of dated series
MAX_NUMBERED_HOURS = 8_784  # without dates, all hours are planned at once
MAX_LOOK_AHEAD_H = 48
MAX_PLANNED_HOURS = 169  # of a forecast: a week, and the hour that the clocks may add

MAX_ROWS = 1_100_000  # of a series: ten years at five minutes
MAX_COLUMNS = MAX_BUSES + 100
MAX_CELLS = 20_000_000  # of one series
MAX_TABLE_CELLS = 3_000_000  # of any other table, and of a whole workbook
MAX_TEXT = 32_000  # characters in a cell: a workbook holds no more

_TABLE_ROWS = {
    "buses": MAX_BUSES,
    "lines": MAX_LINES,
    "outages": MAX_LINES,
    "links": MAX_UNITS,
    "units": MAX_UNITS,
    "plants": MAX_UNITS,
    "storage": MAX_UNITS,
    "farms": MAX_FARMS,
    "cost_curves": 20 * MAX_UNITS,
    "startup_costs": 20 * MAX_UNITS,
    "fuels": MAX_FUELS,
    "constraints": MAX_CONSTRAINTS,
    "constraint_terms": MAX_TERMS,
    "reserves": MAX_RESERVES,
    "reserve_offers": MAX_TERMS,
    "settings": 1_000,
    "notes": 100_000,
}


def max_rows(table: str) -> int:
    return _TABLE_ROWS.get(table, MAX_ROWS)


def max_cells(table: str) -> int:
    return MAX_TABLE_CELLS if table in _TABLE_ROWS else MAX_CELLS


def check(count: int, limit: int, what: str, file: str) -> None:
    if count > limit:
        raise InputError(Fault(too_many(what, limit), file))


def too_many(what: str, limit: int) -> str:
    return f"has more than {limit:,} {what}, which is the limit"


def too_large(limit_bytes: int, state: str = "") -> str:
    return f"is larger than the limit of {limit_bytes / 1e6:g} MB {state}".rstrip()
