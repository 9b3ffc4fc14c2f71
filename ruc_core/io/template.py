"""The Excel template: the six-bus case to type over, with every other table and column blank."""

import os
from dataclasses import replace
from pathlib import Path

from ruc_core.case import Layout, Settings, lay_out, schema
from ruc_core.errors import Fault, InputError
from ruc_core.io.load import load_case
from ruc_core.io.native.write import write_tables

_HOW_TO = (
    "Type your grid over the made-up example. Only settings, buses, lines, units and load are "
    "needed; leave other sheets empty or delete them. Bold columns are required, and a blank "
    "cell takes its default. Point at a header to see what it means. A grid's own rules go in "
    "constraints with constraint_terms, reserves with reserve_offers, and fuels."
)


def write_template(path: str | os.PathLike[str]) -> Path:
    """An Excel workbook with every table and column explained, and a small case to type over."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(Fault("the template is a workbook; end its name with .xlsx", str(path)))
    example = lay_out(replace(load_case("six-bus"), settings=Settings("My grid")))
    tables = {"guide": _guide()}
    for name in schema.TABLE_NAMES:
        if name in schema.SERIES_TABLES:
            clock = "time" if name == "wind_history" else "hour"
            header = (clock, *schema.SERIES_TABLES[name].columns)
            tables[name] = example.get(name) or _with_columns(None, header)
        elif name != "notes":
            header = tuple(column.name for column in schema.TABLES[name].columns)
            tables[name] = _with_columns(example.get(name), header)
    given = dict(zip(*example["settings"].columns, strict=True))
    given["format_version"] = schema.FORMAT_VERSION  # or an older release would skip the rules
    names = [column.name for column in schema.SETTING_ROWS]
    tables["settings"] = Layout(("setting", "value"), (names, [given.get(n) for n in names]))
    # The sheets that the example fills come first.
    order = sorted(tables, key=lambda name: not tables[name].rows)
    return write_tables({name: tables[name] for name in order}, Path(path), explained=True)


def _with_columns(table: Layout | None, header: tuple[str, ...]) -> Layout:
    given = dict(zip(table.header, table.columns, strict=True)) if table else {}
    blank = [None] * (table.rows if table else 0)
    return Layout(header, tuple(given.get(name, blank) for name in header))


def _guide() -> Layout:
    rows = [("", "", "", _HOW_TO)]
    for table in schema.TABLES.values():
        rows.append((table.name, "", "", table.meaning))
        columns = schema.SETTING_ROWS if table is schema.SETTINGS else table.columns
        rows += [("", c.name, "required" if c.required else c.default, c.meaning) for c in columns]
    rows += [(t.name, "", "", f"{t.meaning} {t.layout}") for t in schema.SERIES_TABLES.values()]
    columns_of_text = tuple([text.replace("`", "") for text in c] for c in zip(*rows, strict=True))
    return Layout(("sheet", "column or setting", "if blank", "meaning"), columns_of_text)
