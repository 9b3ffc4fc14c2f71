"""One table as a file, as pasted text or as a DataFrame. All three go through the same reader."""

from __future__ import annotations

import csv
import io
import math
import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruc_core.case import Findings, Ids, Settings, plain, schema
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import ClockHeadings
from ruc_core.io.native.source import Source
from ruc_core.io.tables.cells import number_text


@dataclass(frozen=True)
class Pasted:
    """The text of a table, and what messages call it."""

    text: str
    name: str

    @classmethod
    def of_rows(cls, rows: Iterable[Iterable[object]], name: str, settings: Settings) -> Pasted:
        """As CSV whose numbers mean the same whichever decimal mark the case has."""
        text, mark = io.StringIO(), settings.decimal_mark
        cells = ([_unambiguous(cell, mark) for cell in row] for row in rows)
        csv.writer(text, lineterminator="\n").writerows(cells)
        return cls(text.getvalue(), name)

    @property
    def data(self) -> bytes:
        return self.text.encode(errors="replace")


def source_of(
    given: object,
    table: str,
    findings: Findings,
    names: Collection[str] = (),
    settings: Settings | None = None,
) -> Source:
    """It may speak of these `names`, and is written as the case's `settings` say."""
    settings = settings or Settings()
    if (pasted := as_text(given, table, findings, names, settings)) is not None:
        source = Source.of_bytes(pasted.data, pasted.name, table, findings)
    else:
        source = Source.of_table(path_of(given, table), table, findings, names)
    source.follow_case(settings)
    return source


def as_text(
    given: object, table: str, findings: Findings, names: Collection[str], settings: Settings
) -> Pasted | None:
    """None for a file."""
    if not (hasattr(given, "columns") and hasattr(given, "to_csv")):
        return given if isinstance(given, Pasted) else None
    frame = _state_frame(given) if table == "state" else with_hours(given, table, names, findings)
    if mark := settings.decimal_mark:
        frame = frame.map(lambda cell: _unambiguous(cell, mark))
    return Pasted(frame.to_csv(index=False), table)


def is_bundle(given: object) -> bool:
    """A folder or a zip, which may hold several downloads."""
    if not isinstance(given, str | os.PathLike) or not os.fspath(given):
        return False
    path = os.path.expanduser(given)  # noqa: PTH111 - Path's own raises for an unknown user
    return os.path.isdir(path) or (str(path).lower().endswith(".zip") and os.path.isfile(path))  # noqa: PTH112, PTH113


def path_of(given: object, what: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"the {what} is a file or a DataFrame, not a {type(given).__name__}")
    path = Path(os.path.expanduser(given))  # noqa: PTH111 - Path's own raises for an unknown user
    if not os.path.isfile(path):  # noqa: PTH113 - Path's own raises for a long name
        raise InputError(Fault(f"there is no such file to read the {what} from", str(path)[:300]))
    return path


def _unambiguous(cell: object, decimal_mark: str) -> object:
    if isinstance(cell, float) and not math.isnan(cell):
        return number_text(float(cell), decimal_mark)
    return cell


def _state_frame(frame: Any) -> Any:
    """The index becomes the first column, unless a column already names the units."""
    keys = ("unit", "id")
    if any(plain(str(name)) in keys for name in frame.columns):
        return frame
    if frame.index.nlevels == 1 and plain(str(frame.index.name)) not in keys:
        frame = frame.rename_axis("unit")
    return frame.reset_index()


def with_hours(frame: Any, table: str, names: Collection[str], findings: Findings) -> Any:
    """The index becomes the first column, unless a column already says when each row is."""
    index, ids = frame.index, Ids(names)
    clocks = [
        name
        for name in frame.columns
        if plain(str(name)) in schema.CLOCK_NAMES
        or (plain(str(name)) in ClockHeadings() and not ids.find(str(name)))
    ]
    if index.nlevels > 1 or (index.name is not None and plain(str(index.name)) in ClockHeadings()):
        return frame if set(index.names) & set(frame.columns) else frame.reset_index()
    if index.dtype.kind == "M":  # only a column with one of our own names overrules it
        clocks = [name for name in clocks if plain(str(name)) in schema.CLOCK_NAMES]
    if index.dtype.kind not in "iu":
        return frame if clocks else frame.rename_axis("time").reset_index()
    if index.name is not None or not len(index):
        return frame if clocks else frame.rename_axis("hour").reset_index()
    if not clocks:
        return frame.set_axis(_hours_of(index, table, findings)).rename_axis("hour").reset_index()
    if len(clocks) == 1 and frame[clocks[0]].to_numpy().tolist() == index.tolist():
        frame = frame.copy()  # its hours are its rows' positions, so were numbered from 0
        frame[clocks[0]] = _hours_of(index, table, findings).to_numpy()
    return frame


def _hours_of(index: Any, table: str, findings: Findings) -> Any:
    """An index with no name counts rows from 0, as `frame.iloc[12:]` leaves it.

    One that begins at 1 or ends at 24 was numbered by hand, unless it ends a day counted from 0.
    """
    first, last = int(index.min()), int(index.max())
    from_one = first > 0 and (last % 24 == 0 or (first == 1 and last % 24 != 23))
    if first > 0 and not (first == 1 and last % 24 == 0):
        findings.notes.append(
            f"{table}: the index was taken to count from {int(from_one)}, so its first row is hour "
            f"{first + (not from_one)}. To number the hours from 1 yourself, name the index 'hour'."
        )
    return index if from_one else index + 1
