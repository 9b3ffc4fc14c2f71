"""A user's own scenarios: a table of scenario, probability, hour or time, and MW by source."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import (
    ABSENT,
    Day,
    Findings,
    Ids,
    Settings,
    SourceKind,
    Timeline,
    UncertainSource,
    as_seen,
    limits,
    mean_of_parts,
    plain,
    quoted,
    some,
    sources_of,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import ClockHeadings
from ruc_core.io.daily.given import Pasted, path_of
from ruc_core.io.native.block import Block, typed_block
from ruc_core.io.native.hourly import by_hour
from ruc_core.io.native.source import Source
from ruc_core.io.tables.bundle import read_bytes
from ruc_core.io.tables.cells import Numbers, text_of
from ruc_core.io.tables.sheet import Sheet

MOST_SCENARIOS = 1_000
MOST_BYTES = 50_000_000
_TABLE = "scenarios"
_SCENARIO = ("scenario", "scenarios", "scenario_id", "scenario_name")
_PROBABILITY = ("probability", "probabilities", "probability_pct", "prob", "weight")
_IN_MW = re.compile(r"[\s_(\[]+mw[)\]]?$", re.IGNORECASE)
_LONGEST_NAME = 60
_DIGEST_LENGTH = 16
_ROUNDED_SUM = 0.0101  # three times 0.33 may stand for thirds
_ROUNDED_CAPACITY = 1e-3  # as a share


class ScenarioFile(str):
    """A file's name and content. As text it is the name and a digest: `calm.csv #3f9a0c…`.

    An option holds it, so keys, links and JSON tell two files apart, and a saved run keeps a copy.
    """

    name: str
    content: bytes

    def __new__(cls, name: str, content: bytes) -> ScenarioFile:
        if len(content) > MOST_BYTES:
            raise InputError(Fault(limits.too_large(MOST_BYTES), name))
        name = name[-_LONGEST_NAME:]
        digest = hashlib.sha256(content).hexdigest()[:_DIGEST_LENGTH]
        file = super().__new__(cls, f"{name} #{digest}")
        file.name, file.content = name, content
        return file

    def __reduce__(self) -> tuple[type, tuple[str, bytes]]:
        return type(self), (self.name, self.content)

    @classmethod
    def of(cls, given: Any) -> ScenarioFile:
        """From a path or a DataFrame."""
        if not hasattr(given, "columns"):
            path = path_of(given, _TABLE)
            return cls(path.name, read_bytes(path, MOST_BYTES))
        if given.index.dtype.kind == "M" and given.index.name is None:
            given = given.rename_axis("time")
        levels = [name for name in given.index.names if name is not None and name not in given]
        frame = given.reset_index(levels) if levels else given
        limits.check(frame.size, limits.MAX_TABLE_CELLS, "cells", _TABLE)
        cells = frame.astype(object).where(frame.notna(), "")
        # Written so that 1.234 means the same whichever decimal mark the case has.
        rows = [frame.columns, *cells.itertuples(index=False)]
        return cls(_TABLE, Pasted.of_rows(rows, _TABLE, Settings(decimal_mark="comma")).data)

    @staticmethod
    def digest_in(text: str) -> str:
        """Of a file's text. Blank if it has none."""
        found = re.search(rf"#([0-9a-f]{{{_DIGEST_LENGTH}}})\Z", text)
        return found[1] if found else ""


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """A file's scenarios for one day, without those that have no probability."""

    names: tuple[str, ...]
    probability: Floats  # [scenario]
    sources: tuple[UncertainSource, ...]
    mw: Floats  # [scenario, hour, source]; load is positive
    dated: bool
    notes: tuple[str, ...]


class _Headings(ClockHeadings):
    def __contains__(self, name: object) -> bool:
        return name in _SCENARIO or name in _PROBABILITY or super().__contains__(name)


def read_scenarios(file: ScenarioFile, day: Day) -> ScenarioTable:
    case, findings = day.case, Findings()
    every = {source.name: source for source in sources_of(case)}
    source = Source.of_file(file.content, file.name, _TABLE, findings, every)
    source.follow_case(case.settings)
    sheet, ids = source.sheet(_TABLE, _Headings()), Ids(every)
    named, weighted = (_column(sheet, words, ids) for words in (_SCENARIO, _PROBABILITY))
    if named is None or not sheet.rows:
        cause = "needs rows of scenario, hour or time, and MW for each farm or other source"
        raise InputError(Fault(cause, sheet.file, sheet.header_line))
    rows = _rows_by_scenario(sheet, named, findings)
    findings.raise_faults()
    probability = np.full(len(rows), 1 / len(rows))
    if weighted is not None:
        probability = _probabilities(sheet, weighted, rows, source.numbers(_TABLE), findings)
    block = typed_block(source, _TABLE, _without(sheet, named, weighted), ids, case.clock)
    sources = _sources(block, every, findings)
    _keep_possible(block, sources, findings)
    findings.raise_faults()
    kept = {name: own for (name, own), p in zip(rows.items(), probability, strict=True) if p > 0}
    mw = np.array([_on_the_day(name, block.of(own), day, findings) for name, own in kept.items()])
    notes = tuple(dict.fromkeys(findings.notes))
    return ScenarioTable(
        tuple(kept), probability[probability > 0], sources, mw, block.clock.dated, notes
    )


def _column(sheet: Sheet, words: Sequence[str], ids: Ids) -> int | None:
    found = [at for at, name in enumerate(sheet.header) if plain(name) in words]
    found = [at for at in found if not ids.find(sheet.header[at])]
    if len(found) > 1:
        cause = f"is a second column of the {words[0]}"
        raise InputError(Fault(cause, sheet.file, sheet.header_line, sheet.header[found[1]]))
    return found[0] if found else None


def _without(sheet: Sheet, *columns: int | None) -> Sheet:
    kept = [at for at in range(len(sheet.header)) if at not in columns]
    rows = [[row[at] if at < len(row) else "" for at in kept] for row in sheet.rows]
    return replace(sheet, header=[sheet.header[at] for at in kept], rows=rows)


def _rows_by_scenario(sheet: Sheet, column: int, findings: Findings) -> dict[str, Ints]:
    """A blank cell goes on with the scenario above, as under a spreadsheet's merged cells."""
    rows: dict[str, list[int]] = {}
    name = ""
    for at, cell in enumerate(sheet.column(column)):
        if not (name := as_seen(text_of(cell)) or name):
            findings.fault("is blank", sheet.file, sheet.lines[at], sheet.header[column])
        rows.setdefault(name, []).append(at)
    limits.check(len(rows), MOST_SCENARIOS, "scenarios", sheet.file)
    return {name: np.array(own) for name, own in rows.items()}


def _probabilities(
    sheet: Sheet, column: int, rows: dict[str, Ints], numbers: Numbers, findings: Findings
) -> Floats:
    """Each scenario's is in any or all of its rows. They add up to 1, or to 100."""
    cells, heading, found = sheet.column(column), sheet.header[column], dict[str, float]()
    if all(cell == "" for cell in cells):
        return np.full(len(rows), 1 / len(rows))
    for name, own in rows.items():
        if not (filled := [at for at in own.tolist() if cells[at] != ""]):
            cause = f"is blank in every row of scenario {quoted(name)}"
            findings.fault(cause, sheet.file, sheet.lines[own[0]], heading)
        for at in filled:
            try:
                value = numbers.parse(cells[at], "1")
                if not 0 <= value <= 100:
                    raise ValueError(f"{quoted(text_of(cells[at]))} is no probability")
                if found.setdefault(name, value) != value:
                    raise ValueError(f"scenario {quoted(name)} has {found[name]:g} in a row above")
            except ValueError as error:
                findings.fault(str(error), sheet.file, sheet.lines[at], heading)
    findings.raise_faults()
    given = np.array([found[name] for name in rows])
    total = float(given.sum())
    if (off := min(abs(total - 1), abs(total / 100 - 1))) > _ROUNDED_SUM:
        cause = f"must add up to 1 or 100, but adds up to {total:g} over {some(list(rows))}"
        raise InputError(Fault(cause, sheet.file, sheet.header_line, heading))
    if off > 1e-6:
        findings.notes.append(
            f"{sheet.file}: the probabilities add up to {total:g}, so were scaled."
        )
    return given / total if np.ptp(given) else np.full(len(given), 1 / len(given))


def _sources(
    block: Block, every: dict[str, UncertainSource], findings: Findings
) -> tuple[UncertainSource, ...]:
    """Of each column. A table with any farm has them all, so that none is forgotten."""
    ids, found = Ids(every), dict[str, str]()
    for heading in block.names:
        name = ids.find(heading) or ids.find(_IN_MW.sub("", heading[:300]))
        if name is None:
            hint = ids.hint(heading) or f"; those are {some(list(every))}"
            cause = f"is no farm or other source of the case{hint if every else ''}"
        elif name in found:
            cause = f"is the same source as {quoted(found[name])}"
        else:
            found[name] = heading
            continue
        findings.fault(cause, block.file, block.header_line, heading[:60])
    findings.raise_faults()
    farms = [name for name, source in every.items() if source.kind is SourceKind.WIND]
    absent = [name for name in farms if name not in found]
    if not found or 0 < len(absent) < len(farms):
        cause = f"has no column of MW for {some(absent) or 'any source'}"
        raise InputError(Fault(cause, block.file, block.header_line))
    return tuple(every[name] for name in found)


def _keep_possible(block: Block, sources: Sequence[UncertainSource], findings: Findings) -> None:
    """Refuse what a source cannot give. What only rounding has taken past it is brought back."""
    for name, source, mw in zip(block.names, sources, block.values.T, strict=True):
        least, most = -np.inf if source.kind is SourceKind.LOAD else 0.0, source.capacity_mw
        for at in np.flatnonzero(
            np.isinf(mw) | (mw < least) | (mw > most * (1 + _ROUNDED_CAPACITY))
        ):
            if np.isinf(mw[at]):
                cause = "must be a finite number of MW"
            elif mw[at] < least:
                cause = f"{mw[at]:g} MW is negative; give the output, and not its error"
            else:
                cause = f"{mw[at]:g} MW is above its capacity of {most:g} MW"
            findings.fault(cause, block.file, int(block.lines[at]), name)
        np.minimum(mw, most, out=mw)


def _on_the_day(name: str, block: Block, day: Day, findings: Findings) -> Floats:
    """One scenario's [hour, source] MW."""
    hourly = by_hour(block, measured=False)
    hourly.check_whole_hours()
    hours, wanted = hourly.hours, day.case.timeline[day.rows]
    if hours.dated and not wanted.dated:
        raise hourly.fault(f"has times, and {day.case.name} has no dates; number the hours from 1")
    if not hours.dated:
        hours = hours.from_one()
        if (hours.rows_of(wanted) == ABSENT).any():  # they count the plan's hours, not the case's
            wanted = Timeline.numbered(np.arange(1, day.hours + 1), day.case.settings.step_s)
        if len(hours) > day.hours:
            used = f"{wanted.labels[0]} to {wanted.labels[-1]}"
            findings.notes.append(f"{block.file}: only the {hours.noun}s {used} were used.")
    rows = hours.rows_of(wanted)
    if len(absent := np.flatnonzero(rows == ABSENT)):
        cause = f"scenario {quoted(name)} has no row for {wanted.show(absent[0])}"
        raise hourly.fault(cause, int(block.lines[0]))
    if hourly.lines.shape[1] > 1:
        findings.notes.append(
            f"{block.file}: the rows within each {day.case.settings.step_noun} were averaged."
        )
    return mean_of_parts(hourly.values[rows])
