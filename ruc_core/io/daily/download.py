"""A forecast, or the actuals, in any layout that a history may have."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    ABSENT,
    Case,
    Findings,
    LocalClock,
    SourceKind,
    Timeline,
    UncertainSource,
    forecast_shares,
    limits,
    plain,
    quoted,
    series_columns,
    some,
    sources_of,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.rows import RowClock
from ruc_core.io.daily.given import as_text, is_bundle, path_of
from ruc_core.io.daily.headings import Headings, Target
from ruc_core.io.daily.outage_list import LIMIT_TABLES, Spell, read_outage_list, with_spells
from ruc_core.io.native.block import Block
from ruc_core.io.published.columns import Published
from ruc_core.io.published.files import files_in, sheets_in
from ruc_core.io.published.history import series_of_files
from ruc_core.io.published.matching import Matcher, Sum, without_unit
from ruc_core.io.published.notes import check_one_clock, clock_notes, unit_notes
from ruc_core.io.published.settings import HistorySettings, UnsettledError
from ruc_core.io.published.totals import Joined
from ruc_core.io.published.words import OTHER_LEAD, SHORES, TOTAL, meaning_of
from ruc_core.text import listing

# The series that are added up, by the series of the case that share their sum.
Taken = dict[tuple[Target, ...], Sum]


def read_download(
    given: object,
    table: str,
    role: str,
    case: Case,
    clock: LocalClock,
    headings: Headings,
    findings: Findings,
) -> tuple[Block, dict[Target, int]] | None:
    """A column for each series of the case that it has. None if it is no such download."""
    notes: list[str] = []
    sources = sources_of(case)
    try:
        if pasted := as_text(given, table, Findings(), (), case.settings):
            files = {pasted.name: pasted.data}
        else:
            files = files_in([_path(given, table)], notes)
        settings = HistorySettings.of_daily_files(case, files, clock, headings.known)
        spells, files = _outage_lists(files, case, settings, headings, notes)
        found = series_of_files(files, settings, notes, [s.name for s in sources])
    except UnsettledError as error:
        raise InputError(question.as_a_fault for question in error.questions) from None
    except InputError:
        if is_bundle(given):
            raise
        return None
    try:
        if not (taken := _taken(found, role, case, settings, headings)):
            return None
        used = [each for parts in taken.values() for part in parts for each in part]
        check_one_clock(used, clock)
        block, positions = with_spells(*_block(taken, used, case, notes), spells)
    except UnsettledError as error:
        faults = (question.as_a_fault for question in error.questions)
        raise InputError(replace(f, file=f.file or listing([*files])) for f in faults) from None
    findings.notes += [*notes, *unit_notes(used), *clock_notes(used, clock)]
    _note_matches(taken, found, used, role, findings)
    return block, positions


def _outage_lists(
    files: Mapping[str, bytes],
    case: Case,
    settings: HistorySettings,
    headings: Headings,
    notes: list[str],
) -> tuple[list[Spell], dict[str, bytes]]:
    """The spells of those files that are such lists, beside others; and the files that are not."""
    spells, others = [], dict(files)
    for name, data in files.items() if len(files) > 1 else ():
        sheets = sheets_in(name, data, settings["encoding"], [], [unit.id for unit in case.units])
        if len(sheets) == 1:
            found = read_outage_list(sheets[0], case, settings, headings, notes)
            if found is not None:
                spells += found
                del others[name]
    return spells, others


def _path(given: object, table: str) -> Path:
    if is_bundle(given):
        return Path(os.path.expanduser(str(given)))  # noqa: PTH111 - Path's own may raise
    return path_of(given, table)


def _taken(
    found: Sequence[Published], role: str, case: Case, settings: HistorySettings, headings: Headings
) -> Taken:
    """Those that are headed with an id, and then totals for the sources that are left."""
    own: dict[Target, list[Published]] = {}
    rest = []
    for each in found:
        if (target := _own_target(each, headings)) is None:
            rest.append(each)
        elif each.meaning.role in (role, "") or target[1] == each.heading:
            own.setdefault(target, []).append(each)
    taken: Taken = {}
    for target, series in own.items():
        plainly = [each for each in series if each.role == role] or series
        taken[target,] = [[e for e in plainly if e.meaning.lead > OTHER_LEAD] or plainly]
    totals = _as_totals(rest, role, headings)
    matched: set[Published] = set()
    for _, sources, parts in Matcher([*totals], sources_of(case), settings).of_role(role):
        targets = tuple(target for source in sources for target in _targets_of(source, case))
        if own.keys().isdisjoint(targets):
            taken[targets] = [[totals[each] for each in part] for part in parts]
            matched.update(totals[each] for part in parts for each in part)
    if taken:
        named = [each for series in own.values() for each in series]
        _refuse_unknown([e for e in rest if e not in matched], named, matched, role, headings)
    return taken


def _own_target(each: Published, headings: Headings) -> Target | None:
    """A series is named by its heading or, in a long table, by its label."""
    heading = without_unit(each.heading)
    texts = [f"{each.label} {heading}"] if each.label else []
    if each.label and not meaning_of(heading).tags and not meaning_of(heading).is_other:
        texts.append(each.label)
    if each.is_whole_column:
        texts += [each.heading, heading]
    for text in texts:
        # Plain `Wind` may be one of several such columns, so it is matched as a total is.
        if any(name in text or meaning_of(text).tags for _, name in headings.matches(text)):
            try:
                return headings.target(text)
            except ValueError as error:
                raise InputError(_fault(str(error), each)) from None
    return None


def _as_totals(
    rest: Sequence[Published], role: str, headings: Headings
) -> dict[Published, Published]:
    """Each series that may be a publisher's, as it is to be matched and as it was found.

    One that does not say whether it is a forecast or an actual is what the file was given as.
    """
    stated = {each.kind for each in rest if each.role == role}
    totals = {}
    for each in rest:
        meaning = each.meaning
        has_name = bool(meaning.tags - SHORES - {TOTAL})
        says_more = bool(meaning.roles or meaning.unit or each.label)
        if not has_name or (says_more and not headings.slip(each.title)):
            assumed = each.role or ("" if each.kind in stated else role)
            totals[replace(each, role=assumed)] = each
    return totals


def _refuse_unknown(
    unused: Sequence[Published],
    named: Sequence[Published],
    matched: set[Published],
    role: str,
    headings: Headings,
) -> None:
    """A download has many columns that we do not need. Beside our own ids, one is a mistake."""
    with_ids = {each.table for each in named}
    ours = with_ids - {each.table for each in matched}
    faults = {}
    for each in unused:
        meaning, name = each.meaning, each.heading if each.is_whole_column else each.label
        is_spare = each.is_empty or meaning.is_capacity or meaning.tags == {TOTAL}
        if meaning.role not in (role, "") or meaning.lead == OTHER_LEAD or is_spare:
            continue
        slip = headings.slip(name) if each.table in with_ids else headings.table_slip(name)
        is_limit = plain(name).endswith(LIMIT_TABLES)  # no publisher has such a heading
        if each.table in ours or (slip and meaning.tags) or is_limit:
            same = f"{quoted(name)} is the same series as another column"
            faults[name] = _fault(same if headings.matches(name) else headings.unknown(name), each)
    if faults:
        raise InputError([*faults.values()][:50])


def _fault(cause: str, each: Published) -> Fault:
    sheet = each.table.sheet
    line = sheet.header_line if each.is_whole_column else sheet.lines[each.rows[0]]
    return Fault(cause, each.file, line, each.heading[:60])


def _targets_of(source: UncertainSource, case: Case) -> Iterator[Target]:
    if source.kind is SourceKind.WIND:
        yield "wind", source.name
    elif source.kind is SourceKind.SOLAR:
        yield from (("plant_output", case.plants[at].id) for at in source.members)
    else:
        buses = (case.buses[at].id for at in source.members)
        yield from (("load", bus) for bus in buses if bus in case.series.bus_load_mw)
        if source.area in case.series.area_load_mw:
            yield "area_load", source.area


def _shares(targets: Sequence[Target], case: Case, hours: Timeline) -> Floats:
    """[hour, target]: farms by capacity, and others as the case has them, then or on the whole."""
    if len(targets) == 1:
        return np.ones((len(hours), 1))
    one_source = np.zeros(len(targets), dtype=np.int64)
    if targets[0][0] == "wind":
        capacity = {farm.id: farm.capacity_mw for farm in case.farms}
        sizes = np.array([[capacity[name] for _, name in targets]])
        return np.repeat(forecast_shares(sizes, one_source), len(hours), axis=0)
    columns, rows = series_columns(case), case.timeline.rows_of(hours)
    own = np.column_stack([columns[table][name] for table, name in targets])
    overall = forecast_shares(np.abs(own).sum(axis=0, keepdims=True), one_source)
    return np.where((rows == ABSENT)[:, None], overall, forecast_shares(own, one_source)[rows])


def _block(
    taken: Taken, used: Sequence[Published], case: Case, notes: list[str]
) -> tuple[Block, dict[Target, int]]:
    """With a row for each step, from the first that has any value to the last."""
    joined, first = Joined(used, notes), used[0]
    hours, steps = joined.hours, joined.steps
    targets = [target for shared in taken for target in shared]
    limits.check(len(hours) * steps * len(targets), limits.MAX_CELLS, "cells", first.file)
    columns, names = [], []
    for shared, parts in taken.items():
        total = joined.added(parts, parts[0][0].title)
        columns.append(total[..., None] * _shares(shared, case, hours)[:, None])
        names += [parts[0][0].title] * len(shared)
    values = np.concatenate(columns, axis=2).reshape(-1, len(targets))
    lines = np.zeros(len(values), dtype=np.int64)
    for parts in taken.values():
        lines = np.where(lines > 0, lines, joined.lines(parts[0]).ravel())
    length_s = first.clock.local.step_s // steps
    seconds = np.ravel(hours.seconds[:, None] + length_s * np.arange(steps))
    clock = replace(
        RowClock.plain(first.clock.name, seconds, True, first.clock.local),
        offset_s=np.repeat(hours.offset_s, steps),
        length_s=np.full(len(seconds), length_s),
    )
    known = np.flatnonzero(~np.isnan(values).all(axis=1))
    rows = np.arange(known[0], known[-1] + 1) if len(known) else np.arange(len(values))
    files = listing([*dict.fromkeys(each.file for each in used)])
    if len(rows) < len(values):
        notes.append(f"{files}: rows with no values, at the start or the end, were left out.")
    block = Block(files, first.table.sheet.header_line, clock, names, values, lines)
    return block.of(rows[lines[rows] > 0]), {target: at for at, target in enumerate(targets)}


def _note_matches(
    taken: Taken,
    found: Sequence[Published],
    used: Sequence[Published],
    role: str,
    findings: Findings,
) -> None:
    for targets, parts in taken.items():
        titles = " + ".join(quoted(part[0].title) for part in parts)
        names = some(name for _, name in targets)
        if len(targets) > 1:
            findings.approximate(f"The {role} {titles} is a total, shared by size among {names}.")
        elif targets[0][1] not in titles:
            findings.notes.append(f"The {role} of {names} is {titles}.")
    if issued := dict.fromkeys(each.file for each in used if each.by_issue):
        findings.notes.append(
            f"Of several issues for a time in {listing([*issued])}, the newest was taken."
        )
    if titles_left := dict.fromkeys(each.title for each in found if each not in used):
        findings.notes.append(f"Columns that were not used: {some(titles_left)}.")
