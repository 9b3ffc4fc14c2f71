"""Typed access to JSON, which keeps track of the keys that no reader asked for."""

import json
import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import LARGEST, quoted
from ruc_core.errors import Fault, InputError
from ruc_core.io.foreign.report import Refusal, Report

Item = TypeVar("Item")

# Counted before parsing, which takes some forty times the memory of the text at worst.
MAX_VALUES, MAX_GROUPS = 6_000_000, 1_000_000


def parse_json(text: str, file: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for key, value in pairs:
            if key in merged:
                raise InputError(Fault(f"{quoted(key)} is given twice in one object", file))
            merged[key] = value
        return merged

    if text.count(",") > MAX_VALUES or text.count("[") + text.count("{") > MAX_GROUPS:
        cause = f"is past the limit of {MAX_VALUES:,} values in {MAX_GROUPS:,} lists and objects"
        raise InputError(Fault(cause, file))
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, character {error.colno}: not valid JSON ({error.msg})"
    except (RecursionError, ValueError):
        cause = "its JSON is nested too deeply, or holds a number too long to read"
    raise InputError(Fault(cause, file))


def as_number(value: object, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < LARGEST:
        raise Refusal(f'"{key}" must be a finite number, not {quoted(value)}')
    return float(value)


def as_whole(value: object, key: str) -> int:
    if not (number := as_number(value, key)).is_integer():
        raise Refusal(f'"{key}" must be a whole number, not {number:g}')
    return int(number)


def as_series(value: object, key: str, steps: int) -> Floats:
    """A list with one number for each step, or one number that holds for all."""
    if not isinstance(value, list):
        return np.broadcast_to(as_number(value, key), steps)
    if len(value) != steps:
        raise Refusal(f'"{key}" has {len(value)} values for {steps} time steps')
    return np.array([as_number(item, key) for item in value])


def as_states(value: object, key: str, steps: int) -> Floats:
    """The same for true, false and null, which become 1, 0 and NaN."""
    states = value if isinstance(value, list) else [value]
    if odd := [state for state in states if state not in (0, 1, None)]:
        raise Refusal(f'"{key}" must be true or false (1 or 0) or null, not {quoted(odd[0])}')
    if isinstance(value, list) and len(value) != steps:
        raise Refusal(f'"{key}" has {len(value)} values for {steps} time steps')
    return np.broadcast_to(np.array(states, dtype=float), steps)


class Record:
    """One JSON object. A key without a default is required; null counts as absent."""

    def __init__(self, data: object, name: str = "") -> None:
        if not isinstance(data, dict):
            raise Refusal(f"expected an object with named fields, not {quoted(data)}")
        self.name, self._data, self._asked = name, data, set[str]()

    def __contains__(self, key: str) -> bool:
        return self._data.get(key) is not None

    def raw(self, key: str, default: object = None) -> Any:
        self._asked.add(key)
        if key not in self and default is None:
            raise Refusal(f'"{key}" is missing')
        return self._data[key] if key in self else default

    def ignore(self, *keys: str) -> None:
        """For keys that change nothing in the model."""
        self._asked.update(keys)

    def number(self, key: str, default: float | None = None) -> float:
        value = self.raw(key, default)
        return as_number(value, key) if key in self and value != default else float(value)

    def whole(self, key: str, default: int | None = None) -> int:
        return as_whole(self.raw(key, default), key)

    def flag(self, key: str, default: bool | None = None) -> bool:
        if (value := self.raw(key, default)) not in (0, 1):
            raise Refusal(f'"{key}" must be true or false (1 or 0), not {quoted(value)}')
        return bool(value)

    def text(self, key: str, default: str | None = None) -> str:
        if not isinstance(value := self.raw(key, default), str | int | float):
            raise Refusal(f'"{key}" must be text, not {quoted(value)}')
        return str(value).strip()

    def items(self, key: str, default: list[Any] | None = None) -> list[Any]:
        if not isinstance(value := self.raw(key, default), list):
            raise Refusal(f'"{key}" must be a list, not {quoted(value)}')
        return value

    def series(self, key: str, steps: int, default: float | None = None) -> Floats:
        value = self.raw(key, default)
        if value == default:
            return np.broadcast_to(float(value), steps)
        return as_series(value, key, steps)

    def section(self, key: str, required: bool = False) -> dict[str, Any]:
        if not isinstance(value := self.raw(key, None if required else {}), dict):
            raise Refusal(f'"{key}" must be an object of named entries, not {quoted(value)}')
        return value

    def differs(self, key: str, default: object = 0) -> bool:
        """Whether it is given, and in any step is not its default."""
        value = self.raw(key, [])
        return any(each != default for each in (value if isinstance(value, list) else [value]))

    def left_out(self, report: Report, *keys: str, default: object = 0) -> None:
        """For keys that we cannot model, and that change nothing at their default."""
        for key in keys:
            if self.differs(key, default):
                self._note_left_out(key, report)

    def unread(self) -> Iterator[str]:
        """The keys that were never asked for, bar those that are empty. Zero is a value."""
        filled = (key for key, value in self._data.items() if value not in (None, "", [], {}))
        return (key for key in filled if key not in self._asked)

    def note_unread(self, report: Report) -> None:
        for key in self.unread():
            self._note_left_out(key, report)

    def _note_left_out(self, key: str, report: Report) -> None:
        what = f"{quoted(key)} is not modelled, and is left out"
        report.approximate(what, *filter(None, [self.name]))


def read_each(
    entries: dict[str, Any], kind: str, read: Callable[[Record], Item | None], report: Report
) -> list[Item]:
    """Read every entry of a section, noting what `read` passes over and what it refuses."""
    items = []
    for name, data in entries.items():
        with report.element(f"{kind} {name}"):
            record = Record(data, name.strip())
            if (item := read(record)) is not None:
                items.append(item)
            record.note_unread(report)
    return items


def whole_steps(hours: float, steps_per_hour: int) -> int:
    """Rounded away from zero, so that a part of a step still counts."""
    return int(math.copysign(math.ceil(abs(hours) * steps_per_hour - 1e-9), hours))


def as_hours(steps: int, steps_per_hour: int) -> float:
    return steps // steps_per_hour if steps % steps_per_hour == 0 else steps / steps_per_hour
