"""Read what wind, solar and load really did: the actuals and the history. All may have gaps."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    ABSENT,
    Findings,
    Ids,
    LocalClock,
    Place,
    Plant,
    SourceKind,
    UncertainSource,
    WindHistory,
    limits,
    mean_if_all_known,
    mean_of_parts,
    plain,
    quoted,
    schema,
    varying,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.native.block import Block, read_block
from ruc_core.io.native.columns import columns_by_id
from ruc_core.io.native.hourly import Hourly, by_hour
from ruc_core.io.native.source import Source

# Meters read a little below zero in a calm, and a little above the nameplate in a cold gale.
METER_ERROR = 0.05
_KINDS = ("forecast", "actual")
_KIND_LAST = re.compile(r"(.*?)[\s_:.(-]*(forecast|actual)s?\)?(?:[\s_(\[]*mw[)\]]?)?", re.I | re.S)
_KIND_FIRST = re.compile(r"(forecast|actual)s?(?:[\s_]mw)?[\s_:.-]+(.*)", re.I | re.S)


def read_actual(
    source: Source, farms: Sequence[UncertainSource], base: Hourly, local: LocalClock
) -> Floats | None:
    """[hour, step, farm] for the hours of `base`."""
    findings, ids = source.findings, Ids([farm.name for farm in farms])
    with findings.reading("wind_actual"):
        if block := read_block(source, "wind_actual", ids, local, blanks=True):
            positions = columns_by_id(block, "farms", ids, True, findings)
            named = [(farm.name, farm) for farm in farms]
            return _on_the_hours(_in_order(block, positions, named, findings), base, findings)
    return None


def read_other_actuals(
    source: Source, ids: Mapping[str, Ids], plants: Sequence[Plant], base: Hourly, local: LocalClock
) -> dict[str, dict[str, Floats]]:
    """The [step, part] columns of each table of solar or load, by its field in `Series`."""
    findings, found = source.findings, {}
    capacity = {plant.id: plant.capacity_mw for plant in plants}
    for field, table in schema.ACTUAL_TABLES.items():
        with findings.reading(table.name):
            if block := read_block(source, table.name, ids[table.per], local, blanks=True):
                positions = columns_by_id(block, table.per, ids[table.per], False, findings)
                kind = SourceKind.SOLAR if table.per == "plants" else SourceKind.LOAD
                named = [
                    (name, UncertainSource(kind, name, (), capacity.get(name, np.inf)))
                    for name in positions
                ]
                findings.places[table.name] = Place(block.file, block.lines.tolist())
                if named:
                    mw = _on_the_hours(_in_order(block, positions, named, findings), base, findings)
                    found[field] = dict(zip(positions, np.moveaxis(mw, -1, 0), strict=True))
    return found


def _on_the_hours(block: Block, base: Hourly, findings: Findings) -> Floats:
    """[hour, step, column] for the hours of `base`."""
    hourly = by_hour(block, measured=True)
    findings.notes += hourly.check_same_clock(base)
    if not hourly.hours.dated and len(uneven := np.flatnonzero(hourly.lines[:, -1] == 0)):
        cause = f"{hourly.hours.show(uneven[0])} has fewer rows than other hours"
        raise hourly.fault(cause, int(hourly.lines[uneven[0], 0]))
    rows = base.hours.rows_of(hourly.hours)
    inside = rows != ABSENT
    if not inside.any():
        raise hourly.fault(f"has none of the hours of {base.block.file}")
    if not inside.all():
        findings.notes.append(
            f"{block.file}: {(~inside).sum():,} hours lie outside the load's and were not "
            "read. Earlier ones belong in wind_history."
        )
    limits.check(len(base.hours) * hourly.values[0].size, limits.MAX_CELLS, "cells", block.file)
    actual = np.full((len(base.hours), *hourly.values.shape[1:]), np.nan)
    lines = findings.measured_lines[block.file] = np.zeros(actual.shape[:2], dtype=np.int64)
    actual[rows[inside]], lines[rows[inside]] = hourly.values[inside], hourly.lines[inside]
    return actual


def read_history(
    source: Source, sources: Sequence[UncertainSource], local: LocalClock
) -> WindHistory | None:
    """It has every farm or none, and any of the other `sources`."""
    findings = source.findings
    ids = Ids([f"{each.name} {kind}" for each in sources for kind in _KINDS])
    with findings.reading("wind_history"):
        block = read_block(source, "wind_history", ids, local, blanks=True)
        if block is None:
            return None
        if not block.clock.dated:
            raise InputError(Fault("needs a time column, with dates", block.file))
        block = _widened(block) if block.labels else block
        block = replace(block, names=[history_name(name, ids, sources) for name in block.names])
        positions = columns_by_id(block, "farms", ids, False, findings)
        named = _history_columns(block, positions, sources, findings)
        hourly = by_hour(_in_order(block, positions, named, findings), measured=True)
        findings.measured_lines[block.file] = hourly.lines
        names = [each.name for _, each in named[::2]]
        others = [each.name for _, each in named[::2] if each.kind is not SourceKind.WIND]
        farms, columns = len(names) - len(others), np.moveaxis(hourly.values, -1, 0)
        forecast, actual = (dict(zip(names, columns[at::2], strict=True)) for at in (0, 1))
        finer = {
            "forecast": varying(forecast),
            "actual": varying({name: actual[name] for name in others}),
        }
        return WindHistory(
            hourly.hours.labels,
            mean_of_parts(hourly.values[..., 0 : 2 * farms : 2]).copy(),
            hourly.values[..., 1 : 2 * farms : 2].copy(),
            {name: mean_of_parts(forecast[name]).copy() for name in others},
            {name: mean_if_all_known(actual[name]) for name in others},
            local.offsets_to_keep(hourly.hours),
            {kind: columns for kind, columns in finer.items() if columns},
        )
    return None


def _history_columns(
    block: Block, given: Collection[str], sources: Sequence[UncertainSource], findings: Findings
) -> list[tuple[str, UncertainSource]]:
    """A forecast and an actual for each farm, and for each other source that has either."""
    there = [each for each in sources if any(f"{each.name} {kind}" in given for kind in _KINDS)]
    kept = [each for each in sources if each.kind is SourceKind.WIND or each in there]
    no_wind = there and all(each.kind is not SourceKind.WIND for each in there)
    for each in there if no_wind else kept:
        for name in (f"{each.name} {kind}" for kind in _KINDS):
            if each.name and name not in given and "farms" not in findings.unread:
                cause = f"there is no column for {quoted(name)}"
                findings.missing_column(cause, block.file, block.header_line, name)
    return [(f"{each.name} {kind}", each) for each in kept for kind in _KINDS]


def history_name(heading: str, ids: Ids, sources: Sequence[UncertainSource]) -> str:
    """`Hill_forecast` or `forecast Hill` as `Hill forecast`. A lone farm need not be named."""
    if ids.find(heading) or len(heading) > 200:
        return heading
    if match := _KIND_LAST.fullmatch(heading):
        name, kind = match.groups()
    elif match := _KIND_FIRST.fullmatch(heading):
        kind, name = match.groups()
    else:
        return heading
    farms = [each.name for each in sources if each.kind is SourceKind.WIND]
    if len(farms) == 1 and not name:
        name = farms[0]
    spelt = [known.name for known in sources if plain(known.name) == plain(name)]
    return f"{spelt[0] if len(spelt) == 1 else name} {kind.lower()}".lstrip()


def _widened(block: Block) -> Block:
    """A table with a row for each time and farm, as one with columns for each farm."""
    farms = {name: at for at, name in enumerate(dict.fromkeys(block.labels))}
    seen: Counter[tuple[int, str]] = Counter()
    slots: dict[tuple[int, int], int] = {}
    rows = []
    times = block.clock.stamps - np.nan_to_num(block.clock.offset_s).astype(np.int64)
    for time, farm in zip(times.tolist(), block.labels, strict=True):
        rows.append(slots.setdefault((time, seen[time, farm]), len(slots)))
        seen[time, farm] += 1
    limits.check(len(slots) * len(farms) * len(block.names), limits.MAX_CELLS, "cells", block.file)
    values = np.full((len(slots), len(farms), len(block.names)), np.nan)
    values[rows, [farms[farm] for farm in block.labels]] = block.values
    first = np.unique(rows, return_index=True)[1]
    return replace(
        block,
        clock=block.clock.of(first),
        lines=block.lines[first],
        names=[f"{farm} {name}" for farm in farms for name in block.names],
        values=values.reshape(len(slots), -1),
    )


def _in_order(
    block: Block,
    positions: Mapping[str, int],
    named: Sequence[tuple[str, UncertainSource]],
    findings: Findings,
) -> Block:
    """The `named` columns in that order, each within the capacity of its source."""
    limits.check(len(block.clock) * len(named), limits.MAX_CELLS, "cells", block.file)
    values = np.full((len(block.clock), len(named)), np.nan)
    for at, (name, each) in enumerate(named):
        if name in positions:
            values[:, at] = within_capacity(block, positions[name], each, findings)
    return replace(block, names=[each.name for _, each in named], values=values)


def within_capacity(block: Block, at: int, each: UncertainSource, findings: Findings) -> Floats:
    mw, capacity, is_farm = block.values[:, at], each.capacity_mw, each.kind is SourceKind.WIND
    if each.kind is SourceKind.LOAD:
        return mw
    if not capacity >= 0 or (is_farm and capacity == np.inf):
        return np.full(len(mw), np.nan)
    size = capacity if capacity < np.inf else np.nan_to_num(mw).max(initial=0.0)
    span = f"0 to {capacity:g} MW" if capacity < np.inf else "0 MW or more"
    excess = np.maximum(-mw, mw - capacity)
    for row in np.flatnonzero(excess > METER_ERROR * size)[:1000]:
        cause = f"{mw[row]:g} MW is outside the {span} of {'farm ' * is_farm}{quoted(each.name)}"
        findings.fault(cause, block.file, int(block.lines[row]), block.names[at])
    if clipped := int((excess > 0).sum()):
        findings.notes.append(
            f"{block.file}: {clipped:,} values of {quoted(block.names[at])} lay just outside "
            f"{span}, and were moved to that range."
        )
    return np.clip(mw, 0.0, capacity)
