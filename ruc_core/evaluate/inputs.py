"""A user's wind or commitment as an [hour, item] array. DataFrames are matched by name."""

from __future__ import annotations

from itertools import compress
from typing import Any

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Case, Day, Findings, SourceKind, as_seen, some, sources_of
from ruc_core.errors import InputError
from ruc_core.text import count
from ruc_core.uncertainty import DaySources
from ruc_core.validation import commitment_rules


def kinds_in_table(wind: Any, case: Case) -> set[SourceKind]:
    """The kinds of source that a DataFrame has a column for."""
    given = set(map(str, getattr(wind, "columns", ())))
    return {source.kind for source in sources_of(case) if source.name in given}


def wind_table(wind: Any, sources: DaySources) -> Floats:
    """A [hour, source] point. Solar and load that a table leaves out are as forecast."""
    day, point = sources.day, sources.forecast_mw.copy()
    if not isinstance(wind, str):
        named = hasattr(wind, "columns")
        given = set(map(str, wind.columns)) if named else set()
        whole = not named and np.shape(np.array(wind, dtype=object))[1:] == (len(sources),)
        used = [
            at < sources.farms or whole or name in given for at, name in enumerate(sources.names)
        ]
        ids = list(compress(sources.names, used))
        point[:, used] = _array(wind, day, ids, "wind", "farm") * sources.sign[used]
        return point
    if wind == "forecast":
        return point
    if wind != "actual":
        raise InputError(f"wind must be 'forecast', 'actual' or a table of MW, not {wind!r}")
    if sources.actual_mw is None:
        unknown = (
            each.kind
            for each in sources.listed
            if np.isnan(each.actual_mw(day.case)[day.rows]).any()
        )
        raise InputError(f"{day.case.name} has no actual {next(unknown, 'wind')} for this day")
    return sources.actual_mw


def on_table(commitment: Any, day: Day, name: str = "commitment") -> Flags:
    """One that breaks a unit's own rules is refused, under that `name`."""
    ids = [unit.id for unit in day.case.units]
    values = _array(commitment, day, ids, "commitment", "unit")
    if len(odd := np.argwhere((values != 0) & (values != 1))):
        hour, unit = odd[0]
        raise InputError(
            f"commitment: unit {ids[unit]} in {day.name_step(hour + 1)} must be 1 or 0, "
            f"not {values[hour, unit]:g}"
        )
    on = np.asarray(values == 1)
    findings = Findings()
    for breach in commitment_rules(day, on):
        findings.fault(breach.describe(day), name)
    findings.raise_faults()
    return on


def _array(table: Any, day: Day, ids: list[str], what: str, noun: str) -> Floats:
    """A DataFrame's columns may come in any order; anything else is taken in the case's."""
    if hasattr(table, "columns"):
        wanted = set(ids)
        table = table.rename(columns=lambda name: name if name in wanted else as_seen(str(name)))
        given = set(table.columns)
        faults = {"has no column for": wanted - given, "names an unknown": given - wanted}
        for fault, names in faults.items():
            if names:
                raise InputError(f"{what} {fault} {noun}: {some(sorted(names))}")
        table = table[ids].sort_index() if table.index.name in ("hour", "step") else table[ids]
    try:
        values = np.array(table, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a table of numbers") from None
    if values.shape != (day.hours, len(ids)):
        raise InputError(
            f"{what} needs {count(day.hours, 'row')} ({day.case.settings.step_noun}s) and "
            f"{count(len(ids), 'column')} ({noun}s), not the shape {values.shape}"
        )
    return values
