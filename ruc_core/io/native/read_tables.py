"""Read the tables that have fixed columns, and the settings."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ruc_core.case import (
    Column,
    Findings,
    Ids,
    Kind,
    Place,
    Table,
    as_seen,
    choice_problem,
    date_of,
    did_you_mean,
    plain,
    quoted,
    schema,
    slip_for,
    some,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.native.other_names import may_mean
from ruc_core.io.native.source import Source
from ruc_core.io.tables.cells import Cell, Numbers, parse_flag, text_of
from ruc_core.io.tables.encoding import check_code_page
from ruc_core.io.tables.formulas import Uncalculated, refuse_uncalculated
from ruc_core.io.tables.sheet import Sheet

Record = dict[str, Any]

_DATES = tuple(column for column in schema.CASE_SETTINGS if column.kind is Kind.DATE)
_ROUNDED_UP = ("min_up_h", "min_down_h", "hours_off")
# Needed only by a unit without a cost curve, which is known when that table has been read.
_CHECKED_LATER = ("marginal_cost", "value")


def open_sheet(source: Source, table: Table) -> Sheet:
    return source.sheet(table.name, spellings(table.columns))


def read_records(source: Source, table: Table, ids: Mapping[str, Ids]) -> list[Record]:
    """A record for each row, without its blanks. A required cell that is bad holds NaN or ''."""
    findings, sheet = source.findings, open_sheet(source, table)
    findings.places[table.name] = Place(sheet.file, sheet.lines)
    if not sheet.rows:
        return []
    positions, numbers = _match_header(sheet, table, findings), source.numbers(table.name)
    records: list[Record] = [{} for _ in sheet.rows]
    for column in table.columns:
        needed = column.required and column.name not in _CHECKED_LATER
        cells = sheet.column(positions[column.name]) if column.name in positions else []
        for record, line, cell in zip(records, sheet.lines, cells, strict=False):
            try:
                if cell != "":
                    record[column.name] = _value(column, cell, numbers, ids)
                elif needed:
                    raise ValueError("is blank, and needs a value")
            except ValueError as error:
                findings.fault(str(error), sheet.file, line, column.name)
        if column.kind is Kind.ID and column.refers_to not in ids:
            _spell_as_seen(records, column.name, sheet, findings)
        if column.name in _ROUNDED_UP:
            _note_fractions(records, column.name, sheet, findings)
        for record in records if needed else ():
            record.setdefault(column.name, math.nan if column.is_numeric else "")
    return records


def read_dialect(source: Source) -> None:
    """Tell the source what the settings say about how its files are written."""
    try:
        rows = _setting_rows(source, Findings())
    except InputError:  # the settings may name the very code page in which they can be read
        source.set_dialect(encoding="latin-1")
        rows = _setting_rows(source, Findings())
    stated = _setting_values(source, rows, schema.DIALECT_SETTINGS)
    if stated or source.dialect.encoding:
        source.set_dialect(**{"encoding": ""} | stated)


def read_settings(source: Source) -> Record:
    """All but the date, which waits for the series to show whether day or month comes first."""
    findings = source.findings
    rows = _setting_rows(source, findings)
    apart = (*_DATES, *schema.SPELLING_SETTINGS)
    columns = tuple(c for c in (*schema.FILE_SETTINGS, *schema.CASE_SETTINGS) if c not in apart)
    values = _setting_values(source, rows, columns)
    values |= {c.name: getattr(source.dialect, c.name) for c in schema.SPELLING_SETTINGS}
    lines = [rows.get(column.name, (0, ""))[0] for column in schema.CASE_SETTINGS]
    findings.places["settings"] = Place(source.files["settings"], lines)
    return values


def read_date_settings(source: Source) -> Record:
    if "settings" not in source.findings.places:
        return {}
    return _setting_values(source, _setting_rows(source, Findings()), _DATES)


def _setting_rows(source: Source, findings: Findings) -> dict[str, tuple[int, Cell]]:
    sheet = open_sheet(source, schema.SETTINGS)
    if not sheet.header:
        return {}
    positions = _match_header(sheet, schema.SETTINGS, findings)
    if len(positions) < 2:
        return {}
    known, rows, unknown = spellings(schema.SETTING_ROWS), {}, []
    names, values = (sheet.column(positions[name]) for name in ("setting", "value"))
    for line, name, value in zip(sheet.lines, map(text_of, names), values, strict=True):
        if isinstance(name, Uncalculated):
            findings.fault(name.cause, sheet.file, line, "setting")
        elif (setting := known.get(plain(name))) is None:
            unknown.append((line, name))
        elif setting in rows:
            findings.fault(f"{setting} is set twice", sheet.file, line, "setting")
        else:
            rows[setting] = (line, value)
    for line, name in unknown:
        if meant := slip_for(plain(name), (c for c in known.values() if c not in rows)):
            cause = f"{quoted(name)} is not a setting; did you mean {meant!r}?"
            findings.fault(cause, sheet.file, line, "setting")
        else:
            findings.notes.append(f"{sheet.file}: {quoted(name)} is not a setting, so not read.")
    return rows


def _setting_values(
    source: Source, rows: Mapping[str, tuple[int, Cell]], columns: tuple[Column, ...]
) -> Record:
    values, file = {}, source.files["settings"]
    for column in columns:
        line, cell = rows.get(column.name, (0, ""))
        try:
            if cell != "":
                values[column.name] = _setting_value(source, column, cell)
        except ValueError as error:
            source.findings.fault(f"{column.name}: {error}", file, line, "value")
    return values


def _setting_value(source: Source, column: Column, cell: Cell) -> Any:
    if column.kind is Kind.DATE:
        times = source.times([cell])
        if times.faults:
            raise ValueError(times.faults[0][1].removesuffix(" 13:00").replace(" and time", ""))
        return date_of(times.seconds[0])
    value = _value(column, cell, source.numbers("settings"), {})
    if column.name == "format_version" and value < 1:
        raise ValueError("the first version is 1")
    return check_code_page(value) if column.name == "encoding" else value


def refuse_newer_format(settings: Record, file: str) -> None:
    if (version := settings.pop("format_version", 1)) > schema.FORMAT_VERSION:
        cause = (
            f"format_version is {version}, and this release reads up to version "
            f"{schema.FORMAT_VERSION}; upgrade it to open this case"
        )
        raise InputError(Fault(cause, file))


def spellings(columns: tuple[Column, ...]) -> dict[str, str]:
    return {
        spelling: column.name
        for column in columns
        for spelling in (column.name, column.name.replace("_", ""), *column.aliases)
    }


def _match_header(sheet: Sheet, table: Table, findings: Findings) -> dict[str, int]:
    """Where each known column is. Every other is a slip to correct, or is noted as extra."""
    known, positions, others = spellings(table.columns), {}, []
    for index, heading in enumerate(sheet.header):
        if (name := known.get(plain(heading))) is None:
            others.append(index)
        elif name in positions:
            findings.fault("appears twice in the header", sheet.file, sheet.header_line, name)
        else:
            positions[name] = index
    absent = {column.name: column for column in table.columns if column.name not in positions}
    extra = []
    for index in others:
        heading = sheet.header[index]
        if heading and (meant := slip_for(plain(heading), absent)):
            cause = f"{quoted(heading)} is not a column of {table.name}; did you mean {meant!r}?"
            findings.missing_column(cause, sheet.file, sheet.header_line, absent.pop(meant).name)
        elif heading or any(cell != "" for cell in sheet.column(index)):
            extra.append(heading or f"column {index + 1}")
    _report_absent(sheet, absent, extra, findings)
    note_extra_columns(sheet, extra, findings)
    if "id" in (column.name for column in table.columns) and "id" not in positions:
        findings.unread.add(table.name)
    return positions


def _report_absent(
    sheet: Sheet, absent: Mapping[str, Column], extra: list[str], findings: Findings
) -> None:
    """Name each required column that is missing, and say which `extra` ones to rename."""
    required = [name for name, each in absent.items() if each.required and name != "marginal_cost"]
    unexplained = list(extra)
    for name in required:
        like = [h for h in unexplained if may_mean(h, [name]) or did_you_mean(plain(h), [name])]
        if like:
            unexplained.remove(like[0])
            advice = f"if {quoted(like[0])} holds it, rename that to {name!r}"
        else:
            meaning = absent[name].meaning.replace("`", "").removesuffix(".")
            advice = f"add it ({meaning[0].lower()}{meaning[1:]})"
        cause = f"this column is missing; {advice}"
        findings.missing_column(cause, sheet.file, sheet.header_line, name)
    optional = [name for name in absent if name not in required]
    for heading in unexplained:
        if meant := may_mean(heading, optional):
            advice = f"is not read; to use it, rename it to {' or '.join(map(repr, meant))}"
            # A table that is refused anyway shows no notes, and is best mended all at once.
            if required:
                findings.fault(advice, sheet.file, sheet.header_line, heading)
            else:
                findings.notes.append(f"{sheet.file}: {quoted(heading)} {advice}.")


def note_extra_columns(sheet: Sheet, extra: list[str], findings: Findings) -> None:
    widest = max(map(len, sheet.rows), default=0)
    if not sheet.delimiter and widest > len(sheet.header):
        extra = [*extra, "cells right of the header"]
    if extra:
        findings.notes.append(f"{sheet.file}: extra columns were not read: {some(extra, 30)}.")


def _value(column: Column, cell: Cell, numbers: Numbers, ids: Mapping[str, Ids]) -> Any:
    refuse_uncalculated(cell)
    if column.kind is Kind.FLAG:
        return parse_flag(cell)
    if column.is_numeric:
        return _number(column, cell, numbers)
    if column.kind is Kind.ID and isinstance(cell, dt.datetime | dt.time):
        advice = "format the column as text, and type it again"
        raise ValueError(f"the spreadsheet turned this id into {cell}; {advice}")
    text = text_of(cell)
    if column.choices:
        if (word := column.synonyms.get(plain(text), plain(text))) not in column.choices:
            raise ValueError(choice_problem(column, text))
        return word
    return (ids[column.refers_to].find(text) or text) if column.refers_to in ids else text


def _number(column: Column, cell: Cell, numbers: Numbers) -> float:
    value = numbers.parse(cell, column.unit)
    if value == math.inf and column.low == -math.inf:
        return -math.inf  # a lower bound that is `unlimited`
    if column.kind in (Kind.WHOLE, Kind.HOURS) and value.is_integer():
        return int(value)
    if column.kind is Kind.WHOLE:
        raise ValueError(f"{quoted(text_of(cell))} is not a whole number")
    return value


def _spell_as_seen(records: list[Record], name: str, sheet: Sheet, findings: Findings) -> None:
    """Ids that only unseen characters tell apart stay apart: a stored case may have such."""
    given = dict.fromkeys(record[name] for record in records if name in record)
    looks = Counter(map(as_seen, given))
    alike = [each for each in given if name == "id" and looks[as_seen(each)] > 1]
    for record in records:
        if name in record and not (alike and looks[as_seen(record[name])] > 1):
            record[name] = as_seen(record[name])
    if alike:
        findings.notes.append(f"{sheet.file}: these ids look alike, but differ: {some(alike)}.")


def _note_fractions(records: list[Record], name: str, sheet: Sheet, findings: Findings) -> None:
    if any(isinstance(record.get(name), float) for record in records):
        findings.notes.append(f"{sheet.file}: {name} is rounded up to whole steps in a plan.")
