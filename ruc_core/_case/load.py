"""Find a case by name or path, and read it."""

import csv
import datetime as dt
import gzip
from pathlib import Path

import numpy as np

from ruc_core._case import schema
from ruc_core._case.case import Case, Series, Settings
from ruc_core._errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
BUNDLED = _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"


def bundled_cases() -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in BUNDLED.glob("*/settings.csv")))


def _value(column, text):
    return {
        schema.Kind.NUMBER: float,
        schema.Kind.WHOLE: int,
        schema.Kind.FLAG: lambda word: word == "true",
        schema.Kind.DATE: dt.date.fromisoformat,
    }.get(column.kind, str)(text)


def load_case(source: str | Path) -> Case:
    path = BUNDLED / source if source in bundled_cases() else Path(source)
    if not path.is_dir():
        raise InputError(f"{source}: no such case")
    text = {file.stem: file.read_text("utf-8") for file in path.glob("*.csv")}
    text |= {f.name[:-7]: gzip.decompress(f.read_bytes()).decode() for f in path.glob("*.csv.gz")}

    def rows(table):
        return [
            {name: _value(table.column(name), cell) for name, cell in row.items() if cell}
            for row in csv.DictReader(text.get(table.name, "").splitlines())
        ]

    def series(name):
        if name not in text:
            return None, {}
        head, *lines = text[name].splitlines()
        clock, *names = next(csv.reader([head]))
        kinds = [("at", "M8[m]" if clock == "time" else "i8"), ("mw", "f8", (len(names),))]
        data = np.loadtxt(lines, kinds, delimiter=",", ndmin=1)
        return data["at"], dict(zip(names, data["mw"].T.copy(), strict=True))

    def block(name):
        columns = series(name)[1]
        return np.column_stack(list(columns.values())) if columns else None

    given = {row["setting"]: row["value"] for row in rows(schema.SETTINGS)}
    settings = {c.name: _value(c, given[c.name]) for c in schema.CASE_SETTINGS if c.name in given}
    found = {table.name: rows(table) for table in schema.TABLES.values()}
    for unit in found["units"]:
        if "ramp_mw_per_h" in unit:
            unit["ramp_up_mw_per_h"] = unit["ramp_down_mw_per_h"] = unit.pop("ramp_mw_per_h")
        for field, table in schema.UNIT_PAIRS.items():
            own = [row for row in found[table.name] if row["unit"] == unit["id"]]
            unit[field] = tuple(tuple(row.values())[1:] for row in own)
    (hours, load), (area_hours, area_load) = series("load"), series("area_load")
    hours = area_hours if hours is None else hours
    wind, plants, actual = block("wind"), block("plant_output"), block("wind_actual")
    none = np.zeros((len(hours), 0))
    return Case(
        Settings(**settings),
        series=Series(
            none if wind is None else wind,
            none if plants is None else plants,
            load,
            area_load,
            hours if hours.dtype.kind == "M" else None,
            wind_actual_mw=None if actual is None else actual.reshape(len(hours), -1, len(wind.T)),
        ),
        notes=tuple(row["note"] for row in found["notes"]),
        **{t.field: tuple(t.element(**r) for r in found[t.name]) for t in schema.ELEMENT_TABLES},
    )
