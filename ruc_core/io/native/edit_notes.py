"""The words in which a case's notes say how its tables were edited."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ruc_core.case import Layout, quoted, schema, show_time
from ruc_core.io.tables.cells import text_of

_MOST_LISTED = 10  # changes to one column at once, as when it is pasted


def column_notes(
    name: str, before: Layout, header: str, changes: Mapping[int, tuple[Any, Any]]
) -> Iterator[str]:
    """`changes` has the old and the new cell, by the row of `before`."""
    if len(changes) > _MOST_LISTED:
        yield f"Changed {header} in {len(changes):,} rows of {name}."
        return
    for row, (old, new) in changes.items():
        what = row_name(name, before, row)
        what = what if name == "settings" else f"{header} of {what}"
        yield f"Changed {what} from {_value(old)} to {_value(new)}."


def row_name(name: str, table: Layout, row: int) -> str:
    first, fixed = table.columns[0][row], schema.TABLES.get(name)
    if isinstance(first, np.datetime64):
        return f"{name} at {show_time(int(first.astype(np.int64)))}"
    if fixed is None:
        return f"{name} in hour {first}"
    if name == "settings":
        return f"the setting {first}"
    return f"{fixed.noun} {first}" if fixed.noun else f"a row of {name} for {first}"


def is_blank(cell: Any) -> bool:
    return bool(cell is None or cell == "" or cell != cell)


def _value(cell: Any) -> str:
    if is_blank(cell):
        return "blank"
    if isinstance(cell, float):
        return f"{cell:.7g}".replace("inf", "unlimited")
    text = str(cell).lower() if isinstance(cell, bool) else text_of(cell)
    return text if len(text) <= 60 and text.isprintable() else quoted(text)
