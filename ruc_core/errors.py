"""The errors a caller can act on."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


class RucError(Exception):
    """Any failure with a message written for the user."""

    finished: Any = None  # of a backtest, the `Backtest` of the days that were finished


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `row` counts as the user's editor does, from 1."""

    cause: str
    file: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        column = f"column {self.column}" if self.column else ""
        place = ", ".join(part for part in (self.file, row, column) if part)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(RucError, ValueError):
    """Bad input, with every fault that was found in it."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NoPlanError(RucError):
    """The solve was cancelled, or ran out of time, before it had any plan."""


class SolverError(RucError):
    """A solver crashed, or a plan failed validation."""
