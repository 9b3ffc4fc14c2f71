"""Collect everything that is wrong with an input, so that it can be reported at once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ruc_core.arrays import Ints
from ruc_core.case.notes import APPROXIMATE
from ruc_core.errors import Fault, InputError

MOST_PER_COLUMN = 20
MOST_FAULTS = 500
# A note that can change the answer begins with this, so it keeps its rank in every stored form.


@dataclass(frozen=True)
class Flaw:
    """Something wrong with a case, wherever it came from.

    `index` counts its table's items. If the table holds several lists, `part` says which.
    """

    cause: str
    table: str
    index: int | None = None
    column: str = ""
    part: str = ""


@dataclass(frozen=True)
class Place:
    """The file that a table was read from, and the row of each of its items."""

    file: str
    rows: Sequence[int] = ()


class Findings:
    """Faults, which stop a case from being used, and notes, which go with it."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.places: dict[str, Place] = {}
        # By file: the line of each [hour, step] of a table of actuals, or 0 where it has none.
        self.measured_lines: dict[str, Ints] = {}
        self.unread: set[str] = set()  # tables so broken that nothing can be checked against them
        self._faults: list[Fault] = []
        self._guesses: list[str] = []
        self._counts: Counter[tuple[str, str]] = Counter()
        self._unreadable: set[tuple[str, int | None, str]] = set()

    def approximate(self, what: str) -> None:
        """Note something that can change the answer. Every result of the case will show it."""
        self.notes.append(APPROXIMATE + what)

    def guess(self, what: str) -> None:
        """Note how text was decoded. It also goes with any fault that quotes such text."""
        self.notes.append(what)
        self._guesses.append(what)

    def fault(self, cause: str, file: str = "", row: int | None = None, column: str = "") -> None:
        self._unreadable.add((file, row, column))
        self._add(Fault(cause, file, row, column))

    def missing_column(self, cause: str, file: str, header_row: int, column: str) -> None:
        self._unreadable.add((file, None, column))
        self.fault(cause, file, header_row, column)

    def flaw(self, flaw: Flaw) -> None:
        """Record a flaw at its place, unless it only follows from a cell that could not be read."""
        place = self.places.get(flaw.part or flaw.table, Place(flaw.table))
        located = flaw.index is not None and flaw.index < len(place.rows)
        row = int(place.rows[flaw.index or 0]) or None if located else None
        known = {(place.file, row, flaw.column), (place.file, None, flaw.column)}
        if flaw.table not in self.unread and known.isdisjoint(self._unreadable):
            self._add(Fault(flaw.cause, place.file, row, flaw.column))

    @contextmanager
    def reading(self, table: str) -> Iterator[None]:
        """An InputError inside gives up on this table, and lets the others be read."""
        try:
            yield
        except InputError as error:
            if len(self._faults) >= MOST_FAULTS:
                raise
            self.unread.add(table)
            for fault in error.faults:
                self._add(fault)

    def raise_faults(self) -> None:
        if not self._faults:
            return
        faults = self._faults + [
            Fault(f"and {count - MOST_PER_COLUMN:,} more faults", file, None, column)
            for (file, column), count in self._counts.items()
            if count > MOST_PER_COLUMN
        ]
        files = {file: at for at, file in enumerate(dict.fromkeys(f.file for f in faults))}
        last = len(self._faults)
        faults[:last] = sorted(faults[:last], key=lambda fault: (files[fault.file], fault.row or 0))
        if last >= MOST_FAULTS:
            faults.append(Fault(f"checking stopped after {MOST_FAULTS} faults"))
        if not all(fault.cause.isascii() for fault in faults):
            faults += map(Fault, self._guesses)
        raise InputError(faults)

    def _add(self, fault: Fault) -> None:
        self._counts[fault.file, fault.column] += 1
        if self._counts[fault.file, fault.column] <= MOST_PER_COLUMN:
            self._faults.append(fault)
        if len(self._faults) >= MOST_FAULTS:
            self.raise_faults()
