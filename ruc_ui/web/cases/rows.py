"""The tables that the page shows, and the numbers by which the browser names their rows.

An edit may be made before the server has answered for the last one, so a row's position will not
do: it is out of date once a row above is removed. A row's number never changes.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ruc_core.case import Case, Layout, lay_out, schema
from ruc_core.io import empty_table, is_editable, match_rows

_REPLACED_BY_CURVE = ("marginal_cost", "quadratic_cost")
_NEED_SERIES = ("farms", "plants")  # a new row would need its column of a series too


@dataclass(frozen=True)
class RowNumbers:
    """Of one table, in its order. `unused` is the first number that no row has ever had."""

    numbers: Sequence[int]
    unused: int

    @classmethod
    def of(cls, table: Layout | None) -> "RowNumbers":
        """Before any edit."""
        rows = table.rows if table else 0
        return cls(range(rows), rows)


def can_add_rows(table: str) -> bool:
    return is_editable(table, 0) and table not in _NEED_SERIES


@functools.lru_cache(maxsize=4)
def shown_tables(case: Case) -> dict[str, Layout]:
    """With every default filled in. One that the case does not use is there, empty, to add to."""
    tables = lay_out(case, brief=False)
    units, curved = tables["units"], [bool(unit.cost_curve) for unit in case.units]
    columns = tuple(  # a cost of 0 beside a cost curve would mislead
        [None if curve and not cost else cost for curve, cost in zip(curved, cells, strict=True)]
        if name in _REPLACED_BY_CURVE
        else cells
        for name, cells in zip(units.header, units.columns, strict=True)
    )
    tables["units"] = replace(units, columns=columns)
    fixed = {
        name: tables.get(name) or empty_table(name)
        for name in schema.TABLES
        if name in tables or can_add_rows(name)
    }
    return fixed | tables


def numbers_shown(own: RowNumbers, origins: Sequence[int] | None) -> RowNumbers:
    """After the edits that gave these `EditedTables.origins`."""
    if origins is None:
        return own
    rows = len(own.numbers)
    numbers = [own.numbers[at] if at < rows else own.unused + at - rows for at in origins]
    return RowNumbers(numbers, max(own.unused, max(numbers, default=-1) + 1))


def numbers_after(
    tables: Mapping[str, Layout], numbers_of: Callable[[str], RowNumbers], case: Case
) -> dict[str, RowNumbers]:
    """For the case that `tables` have become. Rows of its other tables do not come or go."""
    after = {}
    for name, table in shown_tables(case).items():
        if is_editable(name, 0) and name in tables:
            before = numbers_of(name)
            numbers, unused = [], before.unused
            for row in match_rows(tables[name], table):
                if row is None:
                    numbers.append(unused)
                    unused += 1
                else:
                    numbers.append(before.numbers[row])
            after[name] = RowNumbers(numbers, unused)
    return after
