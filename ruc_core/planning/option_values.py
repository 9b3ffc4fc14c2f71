"""The kinds of value that an option can take. Each reads a user's value, or says what is wrong."""

import datetime as dt
import math
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from ruc_core.errors import InputError
from ruc_core.io import ScenarioFile

_NUMBERS = {
    "PRICE": "price",
    "PCT": "percentage",
    "SECONDS": "number of seconds",
    "HOURS": "number of hours",
    "MW": "number of MW",
    "N": "whole number",
    "NUMBER": "number",
}


@dataclass(frozen=True)
class Number:
    """`placeholder` is a unit or, for a whole number, N. With `slider_top` it is a slider."""

    low: float
    high: float
    placeholder: str = "PCT"
    slider_top: float | None = None

    def __str__(self) -> str:
        upper = f"to {self.high:,}" if math.isfinite(self.high) else "up"
        return f"a {_NUMBERS[self.placeholder]} from {self.low:,} {upper}"

    def parse(self, raw: object) -> float | None:
        text = str(raw).strip()
        try:  # 50% of a plain number could be taken for a half
            value = float(text if self.placeholder == "NUMBER" else text.removesuffix("%"))
        except ValueError:
            return None
        if math.isinf(value):
            return None
        whole = self.placeholder == "N"
        if not self.low <= value <= self.high or (whole and not value.is_integer()):
            return None
        return int(value) if whole else value


@dataclass(frozen=True)
class Choice:
    """A stored run may name any of the `labels`, but a control lists only those `offered` here."""

    labels: Mapping[Any, str]  # for each word
    offered: Callable[[], Collection[Any]] | None = None
    aliases: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"one of {', '.join(map(str, self.labels))}"

    @property
    def placeholder(self) -> str:
        return "|".join(map(str, self.labels))

    def parse(self, raw: object) -> Any:
        text = str(raw).strip().lower()
        return next((word for word in self.labels if str(word) == text), self.aliases.get(text))


@dataclass(frozen=True)
class Several:
    """One or more of `words`, joined by commas. They are kept in this order."""

    words: tuple[str, ...]

    def __str__(self) -> str:
        return f"one or more of {', '.join(self.words)}, joined by commas"

    @property
    def placeholder(self) -> str:
        return ",".join(self.words)

    def parse(self, raw: object) -> str | None:
        text = ",".join(map(str, raw)) if isinstance(raw, list | tuple | set) else str(raw)
        given = set(text.lower().replace(",", " ").split())
        known = given and given <= set(self.words)
        return ",".join(word for word in self.words if word in given) if known else None


class Switch:
    placeholder = ""

    def __str__(self) -> str:
        return "true or false"

    def parse(self, raw: object) -> bool | None:
        return {"true": True, "1": True, "false": False, "0": False}.get(str(raw).strip().lower())


class Date:
    placeholder = "YYYY-MM-DD"

    def __str__(self) -> str:
        return "a real day written YYYY-MM-DD"

    def parse(self, raw: object) -> dt.date | None:
        if isinstance(raw, dt.datetime):
            return raw.date()
        try:
            return dt.date.fromisoformat(str(raw).strip())
        except ValueError:
            return None


class Table:
    """Text is never taken for a path here, since it may have come from a browser."""

    placeholder = "FILE"

    def __str__(self) -> str:
        return "a file or a DataFrame"

    def parse(self, raw: object) -> ScenarioFile | None:
        if isinstance(raw, ScenarioFile):
            return raw
        is_table = isinstance(raw, os.PathLike) or hasattr(raw, "itertuples")
        return ScenarioFile.of(raw) if is_table else None


Values = Number | Choice | Several | Switch | Date | Table


def read_value(values: Values, name: str, raw: object) -> Any:
    if (value := values.parse(raw)) is None:
        raise InputError(f"{name} must be {values}, not {raw!r}")
    return value
