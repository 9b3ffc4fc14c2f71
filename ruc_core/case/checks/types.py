"""Whether a case that was built in code holds the types that the other checks take for granted.

What has one clear meaning is converted: a list to a tuple or an array, and 3.0 hours to 3.
"""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from dataclasses import Field, fields, replace
from numbers import Real
from typing import Any

import numpy as np

from ruc_core.case import schema
from ruc_core.case.case import Case
from ruc_core.case.checks.values import row_label
from ruc_core.case.findings import Findings, Flaw
from ruc_core.case.names import quoted
from ruc_core.case.schema import Kind
from ruc_core.case.series import Series, WindHistory
from ruc_core.case.settings import Settings

# Each gives back the very same value if it is right, and raises ValueError if it cannot be used.
Converter = Callable[[Any], Any]


def well_typed(case: Case) -> Case:
    """The case itself if nothing had to be converted. Raises InputError with every fault."""
    findings = Findings()
    converters: dict[str, Converter] = {
        "settings": lambda settings: _settings(settings, findings),
        "series": lambda series: _series(series, Series, findings),
        "outages": _texts,
        "notes": _texts,
    }
    for table in schema.OBJECT_TABLES:
        converters[table.field] = _elements_converter(table, findings)
    typed: Case = _converted(case, converters, lambda name, why: findings.flaw(Flaw(why, name)))
    findings.raise_faults()
    return typed


def _converted(
    item: Any, converters: Mapping[str, Converter], refuse: Callable[[str, str], None]
) -> Any:
    """A dataclass with each field converted. `refuse` is told a bad field's name, and the cause."""
    changed = {}
    for field in fields(item):
        value = getattr(item, field.name)
        if (value is None and field.default is None) or not field.compare:
            continue
        try:
            if (new := converters[field.name](value)) is not value:
                changed[field.name] = new
        except ValueError as error:
            refuse(field.name, str(error))
    return replace(item, **changed) if changed else item


def _settings(settings: object, findings: Findings) -> Any:
    _require(settings, Settings, "a Settings")

    def refuse(name: str, cause: str) -> None:
        findings.flaw(Flaw(f"{name} {cause}", "settings"))

    return _converted(settings, _by_kind(schema.SETTING_ROWS), refuse)


def _elements_converter(table: schema.Table, findings: Findings) -> Converter:
    converters = _by_kind(table.columns) | dict.fromkeys(schema.UNIT_PAIRS, _pairs)

    def convert(element: Any) -> Any:
        assert table.element is not None
        _require(element, table.element, f"made of {table.element.__name__} objects")

        def refuse(name: str, cause: str) -> None:
            findings.flaw(Flaw(f"{row_label(table, element)}: {cause}", table.name, None, name))

        return _converted(element, converters, refuse)

    return lambda elements: _tuple_of(elements, convert)


def _series(series: Any, kind: type, findings: Findings) -> Any:
    _require(series, kind, f"a {kind.__name__}")

    def converter(field: Field[Any]) -> Converter:
        if field.name == "wind_history":
            return lambda history: _series(history, WindHistory, findings)
        if field.name == "times":
            return _times
        if field.name == "finer":
            return lambda tables: _require(tables, Mapping, "a dict")
        return _named_arrays if field.default_factory is dict else _array

    def refuse(name: str, cause: str) -> None:
        findings.flaw(Flaw(f"{name} {cause}", "series" if kind is Series else "wind_history"))

    return _converted(series, {field.name: converter(field) for field in fields(kind)}, refuse)


def _by_kind(columns: Iterable[schema.Column]) -> dict[str, Converter]:
    converters: dict[Kind, Converter] = {
        Kind.ID: _text,
        Kind.TEXT: _text,
        Kind.NUMBER: _number,
        Kind.WHOLE: _whole,
        Kind.HOURS: _whole,
        Kind.FLAG: _flag,
        Kind.DATE: _date,
    }
    return {column.name: converters[column.kind] for column in columns}


def _require(value: Any, kind: Any, wanted: str) -> Any:
    if not isinstance(value, kind):
        raise ValueError(f"must be {wanted}, not the {type(value).__name__} {quoted(value)}")
    return value


def _text(value: object) -> Any:
    return _require(value, str, "text")


def _number(value: object) -> Any:
    return _require(value, float | int | Real, "a number")


def _whole(value: object) -> Any:
    number = _number(value)
    return int(number) if type(number) is not int and float(number).is_integer() else number


def _flag(value: object) -> bool:
    if not isinstance(value, Real | np.bool_) or value not in (0, 1):
        _require(value, bool, "True or False")
    return bool(value)


def _date(value: object) -> Any:
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, str):
        try:
            return dt.date.fromisoformat(value)
        except ValueError:
            raise ValueError(f"must be a date such as 2030-01-31, not {quoted(value)}") from None
    return _require(value, dt.date, "a date")


def _tuple_of(items: Any, convert: Converter) -> tuple[Any, ...]:
    _require(items, tuple | list | np.ndarray, "a tuple or a list")
    converted = tuple(map(convert, items))
    is_same = isinstance(items, tuple) and all(
        new is old for new, old in zip(converted, items, strict=True)
    )
    return items if is_same else converted


def _texts(items: object) -> tuple[str, ...]:
    return _tuple_of(items, _text)


def _pairs(pairs: object) -> tuple[Any, ...]:
    converted = _tuple_of(pairs, lambda pair: _tuple_of(pair, _number))
    if any(len(pair) != 2 for pair in converted):
        raise ValueError("must be made of pairs of numbers")
    return converted


def _array(values: Any) -> Any:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("must be an array of numbers") from None
    if not array.ndim:
        raise ValueError(f"must be an array with a row for each hour, not {quoted(values)}")
    return array


def _named_arrays(columns: Any) -> Any:
    _require(columns, Mapping, "a dict of arrays")
    arrays = {_text(name): _array(values) for name, values in columns.items()}
    return columns if all(arrays[name] is columns[name] for name in arrays) else arrays


def _times(values: Any) -> Any:
    times = np.asarray(values)
    if times.dtype.kind != "M" or times.ndim != 1 or np.isnat(times).any():
        raise ValueError("must be an array of numpy datetime64 on the local clock, with no NaT")
    return times
