"""Whether one value suits its column of the schema."""

import math
import re
from numbers import Real

from ruc_core.case import limits
from ruc_core.case.clock import zone_of
from ruc_core.case.names import clean, quoted
from ruc_core.case.schema import LARGEST, TIME_ZONE, Column, Kind

# What a workbook cannot hold, and a terminal would obey.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def value_problem(column: Column, value: object) -> str | None:
    """What is wrong with the value, or None."""
    if value is None:
        return "needs a value" if column.required else None
    if column.is_numeric:
        return _number_problem(column, value)
    if column.kind in (Kind.ID, Kind.TEXT):
        return _text_problem(column, value)
    return None


def _number_problem(column: Column, value: object) -> str | None:
    if not isinstance(value, float | int | Real):
        return f"must be a number, not {quoted(value)}"
    number = float(value)
    if math.isnan(number):
        return "must be a number, not NaN"
    if number < column.low or number > column.high or LARGEST < number < math.inf:
        return f"must be {_range(column, number)}, not {number:g}"
    if column.kind is Kind.WHOLE and not number.is_integer():
        return f"must be a whole number, not {number:g}"
    return None


def _range(column: Column, number: float) -> str:
    if column.low > -1e9 and column.high < 1e9:
        return f"from {column.low:g} to {column.high:g}"
    if number < column.low:
        return f"at least {column.low:g}"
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
    if value and column.choices and value not in column.choices:
        return f"must be {' or '.join(column.choices)}, not {quoted(value)}"
    if value and column is TIME_ZONE:
        try:
            zone_of(value)
        except ValueError as error:
            return str(error)
    return None
