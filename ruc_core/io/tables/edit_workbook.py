"""Change some cells of an .xlsx file in its XML, and copy every other part of it as it is.

Loading and saving it with openpyxl would drop its charts, its pictures and its formulas' results.
The parts and elements are those of ECMA-376, Part 1, section 18.
"""

import datetime as dt
import io
import itertools
import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from lxml import etree
from openpyxl.utils import get_column_letter
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, to_excel

from ruc_core.errors import Fault, InputError
from ruc_core.io.tables.bundle import rezipped
from ruc_core.io.tables.cells import Cell
from ruc_core.io.tables.edit_csv import CellEdits
from ruc_core.io.tables.sheet import Sheet

TIME_FORMAT = "yyyy-mm-dd hh:mm"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_FIRST_OWN_FORMAT = 164  # lower numbers are built in

Element = Any


class WorkbookEditor:
    """For a file that `Workbook` has opened, and so checked against the limits."""

    def __init__(self, data: bytes) -> None:
        self._data, self._archive = data, zipfile.ZipFile(io.BytesIO(data))
        self._parts: dict[str, Element] = {}  # those that are open, and are written again
        self._book = next(self._related("", "officeDocument"))

    def edit(self, title: str, sheet: Sheet, edits: CellEdits) -> None:
        """`sheet` is what was read from it. Raises InputError rather than overwrite a formula."""
        root = self._open(self._part_of(title))
        table = root.find("{*}sheetData")
        rows = _numbered(table)
        self._refuse_fixed_cells(title, table, sheet, edits)
        read = dict(zip(sheet.lines, sheet.rows, strict=True))
        for line, values in edits.items():
            if line not in rows:
                rows[line] = _add(table, "row", r=str(line))
            self._edit_row(rows[line], line, values, read.get(line, []))
        table[:] = [rows[line] for line in sorted(rows)]
        if edits and (size := root.find("{*}dimension")) is not None:
            last = (_place(row[-1])[1] for row in table if len(row) and row[-1].get("r"))
            size.set("ref", f"A1:{get_column_letter(max(last, default=0) + 1)}{max(rows)}")

    def add_sheet(self, title: str) -> None:
        book, relations = self._open(self._book), self._open(_relations_of(self._book))
        sheets, folder = book.find("{*}sheets"), posixpath.dirname(self._book)
        if title in (sheet.get("name").lower() for sheet in sheets):
            raise InputError(f"the case needs a sheet named {title}, and a chart has that name")
        taken = {name.lower() for name in (*self._archive.namelist(), *self._parts)}
        names = (posixpath.join(folder, f"worksheets/sheet{n}.xml") for n in itertools.count(1))
        part = next(name for name in names if name.lower() not in taken)
        used = {relation.get("Id") for relation in relations}
        link = next(f"rId{n}" for n in itertools.count(1) if f"rId{n}" not in used)
        number = 1 + max(int(sheet.get("sheetId")) for sheet in sheets)
        space = etree.QName(book).namespace
        self._parts[part] = etree.Element(f"{{{space}}}worksheet", nsmap={None: space})
        _add(self._parts[part], "dimension", ref="A1")
        _add(self._parts[part], "sheetData")
        _add(relations, "Relationship", Id=link, Type=f"{_RELATION}/worksheet", Target=f"/{part}")
        _add(sheets, "sheet", name=title, sheetId=str(number)).set(f"{{{_RELATION}}}id", link)
        types = self._open("[Content_Types].xml")
        _add(types, "Override", PartName=f"/{part}", ContentType=_SHEET_TYPE)
        # A time is shown as #### in a column of the usual width.
        self._parts[part].insert(1, widths := _add(self._parts[part], "cols"))
        _add(widths, "col", min="1", max="1", width="20", customWidth="1")

    def commented_lines(self, title: str) -> list[int]:
        comments = (self._read(part) for part in self._related(self._part_of(title), "comments"))
        cells = (each.get("ref") for root in comments for each in root.iter("{*}comment"))
        return [coordinate_to_tuple(cell)[0] for cell in cells]

    def to_bytes(self) -> bytes:
        # Excel recalculates a workbook that an older version of it calculated last.
        for calculation in self._open(self._book).iter("{*}calcPr"):
            calculation.set("calcId", "0")
        options = {"xml_declaration": True, "encoding": "UTF-8", "standalone": True}
        parts = {name: etree.tostring(root, **options) for name, root in self._parts.items()}
        return rezipped(self._data, parts)

    def _refuse_fixed_cells(
        self, title: str, table: Element, sheet: Sheet, edits: CellEdits
    ) -> None:
        for formula in table.iter("{*}f"):
            own = formula.getparent().get("r")
            cells = formula.get("ref", own) if formula.get("t") in ("array", "dataTable") else own
            _refuse_within(cells, "holds a formula, which would be overwritten", sheet, edits)
        for part in self._related(self._part_of(title), "table"):
            left, top, right, _ = range_boundaries(self._read(part).get("ref"))
            header = f"{get_column_letter(left)}{top}:{get_column_letter(right)}{top}"
            _refuse_within(header, "heads an Excel table, and would be renamed", sheet, edits)

    def _edit_row(self, row: Element, line: int, values: Any, read: list[Cell]) -> None:
        cells = {_place(cell)[1]: cell for cell in row.iterchildren("{*}c")}
        for column, value in values.items():
            if column not in cells:
                if value is None:
                    continue
                cells[column] = _add(row, "c", r=f"{get_column_letter(column + 1)}{line}")
            self._set(cells[column], value, read[column] if column < len(read) else "")
        rest = [each for each in row if etree.QName(each).localname != "c"]
        row[:] = [*(cells[column] for column in sorted(cells)), *rest]
        row.attrib.pop("spans", None)

    def _set(self, cell: Element, value: Any, read: Cell) -> None:
        cell[:] = []
        for name in set(cell.attrib) - {"r", "s"}:
            del cell.attrib[name]
        if value is None or value == "":
            return
        if isinstance(value, bool):
            cell.set("t", "b")
            _add(cell, "v").text = str(int(value))
        elif isinstance(value, dt.datetime):
            if not isinstance(read, dt.datetime):
                cell.set("s", self._time_style)
            _add(cell, "v").text = repr(to_excel(value, self._epoch))
        elif isinstance(value, int | float) and math.isfinite(value):
            if not isinstance(read, float):  # its format might make a percentage or a date of it
                cell.attrib.pop("s", None)
            _add(cell, "v").text = repr(value)
        else:
            cell.set("t", "inlineStr")
            text = _add(_add(cell, "is"), "t", **{_XML_SPACE: "preserve"})
            text.text = "unlimited" if value == math.inf else str(value)

    @cached_property
    def _epoch(self) -> dt.datetime:
        settings = self._open(self._book).find("{*}workbookPr")
        from_1904 = settings is not None and settings.get("date1904") in ("1", "true")
        return MAC_EPOCH if from_1904 else WINDOWS_EPOCH

    @cached_property
    def _time_style(self) -> str:
        """The number of a cell style that shows a date and a time. It is added if there is none."""
        root = self._open(next(self._related(self._book, "styles")))
        if (formats := root.find("{*}numFmts")) is None:
            root.insert(0, formats := _add(root, "numFmts"))
        numbers = {each.get("formatCode"): int(each.get("numFmtId")) for each in formats}
        if TIME_FORMAT not in numbers:
            numbers[TIME_FORMAT] = max([_FIRST_OWN_FORMAT - 1, *numbers.values()]) + 1
            _add(formats, "numFmt", numFmtId=str(numbers[TIME_FORMAT]), formatCode=TIME_FORMAT)
            formats.set("count", str(len(formats)))
        styles, number = root.find("{*}cellXfs"), str(numbers[TIME_FORMAT])
        if all(style.get("numFmtId") != number for style in styles):
            plain = dict.fromkeys(("fontId", "fillId", "borderId", "xfId"), "0")
            _add(styles, "xf", numFmtId=number, applyNumberFormat="1", **plain)
            styles.set("count", str(len(styles)))
        return str([style.get("numFmtId") for style in styles].index(number))

    def _part_of(self, title: str) -> str:
        sheets = self._open(self._book).find("{*}sheets")
        link = next(each for each in sheets if each.get("name") == title).get(f"{{{_RELATION}}}id")
        relations = self._open(_relations_of(self._book))
        return _target(self._book, next(each for each in relations if each.get("Id") == link))

    def _related(self, part: str, kind: str) -> Iterator[str]:
        if (name := _relations_of(part)) in self._archive.namelist():
            for relation in self._read(name):
                if relation.get("Type", "").endswith(f"/{kind}"):
                    yield _target(part, relation)

    def _open(self, part: str) -> Element:
        if part not in self._parts:
            self._parts[part] = self._read(part)
        return self._parts[part]

    def _read(self, part: str) -> Element:
        parser = etree.XMLParser(resolve_entities=False, remove_comments=True)
        return etree.fromstring(self._archive.read(part), parser)


def _add(parent: Element, tag: str, /, **attributes: str) -> Element:
    return etree.SubElement(parent, re.sub(r"[^}]+$", tag, parent.tag), attributes)


def _relations_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _target(part: str, relation: Element) -> str:
    path = posixpath.join("/", posixpath.dirname(part), relation.get("Target"))
    return str(posixpath.normpath(path)).lstrip("/")


def _numbered(table: Element) -> dict[int, Element]:
    """The rows by their lines. Rows and cells that leave their place unsaid are given it."""
    rows, line = {}, 0
    for row in table:
        line = int(row.get("r", line + 1))
        rows[line] = row
        row.set("r", str(line))
        for cell in row.xpath("*[local-name()='c' and not(@r)]"):
            before = cell.getprevious()
            column = 0 if before is None else _place(before)[1] + 1
            cell.set("r", f"{get_column_letter(column + 1)}{line}")
    return rows


def _place(cell: Element) -> tuple[int, int]:
    line, column = coordinate_to_tuple(cell.get("r"))
    return line, column - 1


def _refuse_within(cells: str, cause: str, sheet: Sheet, edits: CellEdits) -> None:
    left, top, right, bottom = range_boundaries(cells)
    for line in range(top, bottom + 1):
        for column in edits.get(line, ()):
            if left <= column + 1 <= right:
                heading = sheet.header[column] if column < len(sheet.header) else ""
                raise InputError(Fault(cause, sheet.file, line, heading))
