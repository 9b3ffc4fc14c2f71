"""The frozen case in version_1/ must open, and mean the same, in every later release."""

import dataclasses
import datetime as dt
import math

import numpy as np

from ruc_core.case import schema
from ruc_core.case.case import Case
from ruc_core.case.elements import Bus, Farm, Line, Link, Plant, Store, Unit
from ruc_core.case.series import Series, WindHistory
from ruc_core.case.settings import Settings
from ruc_core.io.load import load_case
from tests.io.native.folders import VERSION_1, assert_same, copy_of, only_fault, rows_of, swap

INF, NAN = math.inf, math.nan
# fmt: off
EXPECTED = Case(
    Settings(
        "Everything 玉门", "Uses every table, column and setting of version 1. Never edit it.",
        "=1+1", "€", True, True, True, 0.7, 1500, dt.date(2021, 3, 14), 20, 2.5, 12,
        decimal_mark="point",
        date_order="dmy",
    ),
    buses=(
        Bus("007", "Zürich", 47.37, 8.54, "West", 3),
        Bus("NA", "Yumen 玉门", 40.29, 97.05, "West", 1),
        Bus("101"),
        Bus("Spare"),
    ),
    lines=(
        Line("A", "007", "NA", 0.1, 1200.5, 900, 1400, 1000, 2.5),
        Line("B", "NA", "101", 0.2, 800, 800, 800, 800),
        Line("C", "007", "101", 0.25, INF, INF, INF, INF),
        Line("D", "007", "101", -2, 500, 500, INF, INF),
    ),
    units=(
        Unit("Coal", "007", 100, 1500, 20.5, 0.002, (), 300, 4000, (), 4, 3, 400, 400, 150, 160,
             90, 6, 700, True, INF, "Coal"),
        Unit("Gas", "NA", 20, 200, 0, 0, ((20, 1000), (120, 5000), (200, 9000)), 10, 500,
             ((4, 700), (12, 950)), 1, 2, 120, 140, 120, 140, 200, -5, 0, False, INF, "Gas"),
        Unit("Hydro", "101", -30, 80, 1, 0, (), 0, 0, (), 1, 1, 110, 110, 110, 110, 110, None,
             None, False, 150, "Hydro"),
    ),
    series=Series(
        wind_mw=np.array([[50, 30], [60, 20], [70, 10]]),
        plant_mw=np.array([[5, 20], [8, 20], [9, 25]]),
        bus_load_mw={"101": np.array([300, 320.25, 1100]), "007": np.array([-10, 0, 5])},
        area_load_mw={"West": np.array([400, 440, 480])},
        times=np.array(["2021-03-14T10", "2021-03-14T11", "2021-03-14T12"], "M8[m]"),
        plant_min_mw=np.array([[0, 4], [0, 4], [0, 6]]),
        reserve_mw=np.array([30, 35, 60]),
        wind_actual_mw=np.array([[[48, 31], [52, 33]], [[55, 18], [57, NAN]], [[NAN] * 2] * 2]),
        wind_low_mw=np.array([[40, 20], [45, 10], [50, 0]]),
        wind_high_mw=np.array([[60, 40], [75, 30], [90, 20]]),
        wind_total_low_mw=np.array([65, 60, 55]),
        wind_total_high_mw=np.array([95, 100, 105]),
        wind_history=WindHistory(
            np.array(["2021-01-01T00", "2021-01-01T01"], "M8[m]"),
            np.array([[10, 20], [30, 40]]),
            np.array([[[12, 19], [14, 17]], [[25, NAN], [27, 44]]]),
        ),
    ),
    farms=(Farm("Hill", "007", 100, 15), Farm("Coast", "101", 60)),
    plants=(Plant("Roof", "NA", True, "Solar"), Plant("River", "101", False, "Hydro")),
    links=(Link("DC", "101", "007", 50, 20),),
    stores=(Store("Battery", "NA", 25, 100, 40, 0.9, 0.95, 30),),
    outages=("A", "C"),
    notes=('A note, with "quotes".',),
)
# fmt: on


def test_a_version_1_case_keeps_its_meaning():
    assert_same(load_case(VERSION_1), EXPECTED, skip=())


def test_the_frozen_case_uses_every_table_column_and_setting():
    later = {name for name, table in schema.SERIES_TABLES.items() if table.field}
    later |= {table.name for table in schema.ACTUAL_TABLES.values()}
    later |= {table.name for table in schema.RULE_TABLES}
    assert {file.stem for file in VERSION_1.iterdir()} == set(schema.TABLE_NAMES) - later
    for table in (table for table in schema.TABLES.values() if table.since == 1):
        header = [column.name for column in table.columns if column.since == 1]
        assert rows_of(VERSION_1 / f"{table.name}.csv")[0] == header
    settings = {row[0] for row in rows_of(VERSION_1 / "settings.csv")[1:]}
    assert settings == {column.name for column in schema.SETTING_ROWS if column.since == 1}


def test_every_field_of_an_element_or_the_settings_has_a_column():
    for table in schema.OBJECT_TABLES:
        fields = {field.name for field in dataclasses.fields(table.element) if field.compare}
        assert fields <= {column.name for column in table.columns} | set(schema.UNIT_PAIRS)
    fields = {field.name for field in dataclasses.fields(Settings)}
    assert fields == {column.name for column in schema.CASE_SETTINGS}


def test_a_newer_format_is_refused_before_anything_else_is_judged(tmp_path):
    folder = copy_of(tmp_path, units="something,new\n1,2\n")
    fault = only_fault(swap(folder, "settings", "format_version,1", "format_version,4"))
    assert "upgrade" in fault.cause
