"""Whether one value suits its column of the schema."""

import math
import re
from numbers import Real

from ruc_core.case import limits
from ruc_core.case.clock import STEP_MINUTES, zone_of
from ruc_core.case.names import clean, quoted
from ruc_core.case.schema import LARGEST, SPELLING_SETTINGS, STEP, TIME_ZONE, Column, Kind, Table

# What a workbook cannot hold, and a terminal would obey.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def row_label(table: Table, row: object) -> str:
    """`unit 'Coal'`. A row with no id of its own is named for what it belongs to."""
    first = table.columns[0].name
    return f"{table.noun or first} {quoted(getattr(row, first))}"


def value_problem(column: Column, value: object) -> str | None:
    """What is wrong with the value, or None."""
    if value is None:
        return "needs a value" if column.required else None
    if column.is_numeric:
        return _number_problem(column, value)
    if column.kind in (Kind.ID, Kind.TEXT):
        return _text_problem(column, value)
    return None


def choice_problem(column: Column, text: str) -> str:
    *others, last = column.choices
    return f"must be {', '.join(others)} or {last}, not {quoted(text)}"


def _number_problem(column: Column, value: object) -> str | None:
    if not isinstance(value, float | int | Real):
        return f"must be a number, not {quoted(value)}"
    number = float(value)
    if math.isnan(number):
        return "must be a number, not NaN"
    if number < column.low or number > column.high or LARGEST < abs(number) < math.inf:
        return f"must be {_range(column, number)}, not {number:g}"
    if column is STEP and number not in STEP_MINUTES:
        return f"must be one of {', '.join(map(str, STEP_MINUTES))}, not {number:g}"
    if column.kind is Kind.WHOLE and not number.is_integer():
        return f"must be a whole number, not {number:g}"
    return None


def _range(column: Column, number: float) -> str:
    if column.low > -1e9 and column.high < 1e9:
        return f"from {column.low:g} to {column.high:g}"
    if number < (least := max(column.low, -LARGEST)):
        return f"at least {least:g}"
    return f"at most {min(column.high, LARGEST):g}"


def _text_problem(column: Column, value: object) -> str | None:
    if not isinstance(value, str):
        return f"must be text, not {quoted(value)}"
    if len(value) > limits.MAX_TEXT:
        return limits.too_many("characters", limits.MAX_TEXT)
    if _CONTROL.search(value):
        return "holds a control character"
    if column.required and not value:
        return "is blank, and needs a value"
    if column.kind is Kind.ID and value != clean(value):
        return f"{quoted(value)} starts or ends with a space"
    if (
        column.choices
        and value not in column.choices
        and (value or column not in SPELLING_SETTINGS)
    ):
        return choice_problem(column, value)
    if value and column is TIME_ZONE:
        try:
            zone_of(value)
        except ValueError as error:
            return str(error)
    return None
