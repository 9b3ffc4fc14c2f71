"""Each kind of bad input is refused once, at its file, row and column."""

from dataclasses import replace

import numpy as np
import pytest

from ruc_core.case.checks.whole_case import check_case
from ruc_core.case.elements import Line, Unit
from ruc_core.errors import InputError
from ruc_core.io.load import load_case
from tests.io.native.folders import copy_of, faults_of, only_fault, swap
from tests.io.native.test_version_1 import EXPECTED

# The table, the text changed in it, and the row, column and cause of the fault.
SPOILT = [
    ("units", "Gas,NA", "Gas,N.A", 3, "bus", "unknown bus 'N.A'; did you mean 'NA'?"),
    ("units", "Coal,007", "Coal,7", 2, "bus", "did you mean '007'?"),
    ("units", "-30,80", "90,80", 4, "min_mw", "min_mw 90 is above max_mw 80"),
    ("units", "-30,80", "-30,lots", 4, "max_mw", "'lots' is not a number"),
    ("units", "-30,80", "-30,", 4, "max_mw", "blank"),
    ("units", "-30,80", "-30,inf", 4, "max_mw", "at most"),
    ("units", "-30,80,1,", "-30,80,,", 4, "marginal_cost", "needs a marginal_cost"),
    ("units", "Hydro,101", "Coal,101", 4, "id", "used twice"),
    ("units", "max_mw,", "max_wm,", 1, "max_mw", "did you mean 'max_mw'?"),
    ("units", "min_up_h", "Min up time", 1, "min_up_h", "did you mean 'min_up_h'?"),
    ("units", "0.002", "-0.002", 2, "quadratic_cost", "at least 0"),
    ("units", "4,3,400", "4,3,-400", 2, "ramp_mw_per_h", "at least 0"),
    ("units", "6,700", "0,700", 2, "initial_h", "neither on"),
    ("units", "6,700", "6,0", 2, "initial_mw", "from 100 to 1500 MW, not 0"),
    ("units", "-5,0", "-5,50", 3, "initial_mw", "it is off"),
    ("units", "6,700", "-1,0", 2, "must_run", "keeps it off"),
    ("units", "true,,", "true,250,", 2, "energy_max_mwh", "at least 300 MWh"),
    ("units", "true", "maybe", 2, "must_run", "neither true nor false"),
    ("units", "20.5", "20,5", 2, "", "22 cells under a header of 21"),
    ("units", "Gas,NA", '"Gas,NA', 3, "", "never closed"),
    ("units", "150,Hydro\n", "15", 4, "", "cut off"),
    ("buses", "47.37", "147.37", 2, "lat", "from -90 to 90"),
    ("buses", "West,3", "WEST,3", 2, "area", "did you mean 'West'?"),
    ("buses", "Zürich", "Z\x1b[2J", 2, "name", "control character"),
    ("lines", "NA,0.1", "NA,0", 2, "reactance", "zero reactance"),
    ("lines", "0.2,800", "0.2,0", 3, "limit_mw", "blank for unlimited"),
    ("lines", "0.2,800", "0.2,-800", 3, "limit_mw", "at least 0"),
    ("lines", "0.2,800", "0.2,NaN", 3, "limit_mw", "not a number"),
    ("lines", "B,NA,101", "B,NA,NA", 3, "to_bus", "starts and ends"),
    ("lines", ",limit_mw", ",limit", 1, "limit_mw", "did you mean 'limit_mw'?"),
    ("lines", "reactance", "x", 1, "reactance", "missing"),
    ("cost_curves", "120,5000", "120,6000", 3, "cost_per_h", "not convex"),
    ("cost_curves", "200,9000", "180,9000", 4, "mw", "must cover 20 to 200"),
    ("cost_curves", "Gas,120", "Gaz,120", 3, "unit", "unknown unit"),
    ("cost_curves", "Gas,120", "Gas,20", 3, "mw", "must rise"),
    ("startup_costs", "12,950", "12,600", 3, "cost", "may not fall"),
    ("storage", "100,40", "100,140", 2, "initial_mwh", "above energy_mwh"),
    ("storage", "0.9,", "90,", 2, "charge_efficiency", "to 1, not 90"),
    ("storage", "25,100,40", "1,100,10", 2, "final_mwh", "only 12.7 MWh in 3 hours"),
    ("outages", "C", "Z", 3, "line", "unknown line"),
    ("outages", "C", "A", 3, "line", "twice"),
    ("settings", "ratio,0.7", "ratio,7", 10, "value", "system_ratio must be from 0 to 1"),
    ("settings", "must_take_wind", "must_take_wnd", 8, "setting", "did you mean"),
    ("settings", "2021-03-14", "2021-03-15", 12, "value", "outside the series"),
    ("settings", "cp1252", "rot13", 17, "value", "not a known code page"),
    ("load", "101,007", "102,007", 1, "102", "unknown bus '102'"),
    ("load", "101,007", "101,101", 1, "101", "twice"),
    ("load", "320.25", "", 3, "101", "blank"),
    ("load", "320.25", "1e999", 3, "101", "not a usable number"),
    ("area_load", "West", "East", 1, "East", "unknown area"),
    ("wind", "2021-03-14 12:00,70,10\n", "", 3, "time", "has 2 hours and load.csv has 3"),
    ("wind_low", "45,10", "65,10", 3, "Hill", "above the forecast of 60"),
    ("wind_high", "75,30", "75,15", 3, "Coast", "below the forecast of 20"),
    ("wind_high", "90,20", "190,20", 4, "Hill", "above the farm's capacity_mw of 100"),
    ("wind_total", "60,100", "60,70", 3, "high_mw", "below the total forecast of 80"),
    ("wind_actual", "52,33", "520,33", 3, "Hill", "outside the 0 to 100 MW"),
    ("plant_min", ",6", ",26", 4, "River", "above its plant_output of 25"),
    ("reserve", ",35", ",-35", 3, "reserve_mw", "below 0"),
]


@pytest.mark.parametrize(("table", "old", "new", "row", "column", "cause"), SPOILT)
def test_one_mistake_gives_one_fault_at_its_place(tmp_path, table, old, new, row, column, cause):
    fault = only_fault(swap(copy_of(tmp_path, "version_1"), table, old, new))
    assert (fault.file, fault.row, fault.column) == (f"{table}.csv", row, column)
    assert cause in fault.cause


def test_all_faults_are_reported_at_once(tmp_path):
    folder = copy_of(
        tmp_path,
        units="My units\n\nid,bus,min_mw,max_mw,marginal_cost\nA,Wset,0,9,x\n\nB,City,9,1,5\n",
        wind="hour,Harbour\n1,150\n",
        storage="id,bus,power_mw\nS,City,5\n",
    )
    assert {(fault.file, fault.row, fault.column) for fault in faults_of(folder)} == {
        ("units.csv", 4, "bus"),
        ("units.csv", 4, "marginal_cost"),
        ("units.csv", 6, "min_mw"),
        ("wind.csv", 2, "Harbour"),
        ("storage.csv", 1, "energy_mwh"),
    }


def test_a_flood_of_faults_is_counted_and_not_listed(tmp_path):
    units = "id,bus,min_mw,max_mw,marginal_cost\n" + "".join(f"{n},City,0,x,1\n" for n in range(90))
    faults = faults_of(copy_of(tmp_path, units=units))
    assert (len(faults), faults[-1].cause) == (21, "and 70 more faults")


@pytest.mark.parametrize("table", ["buses", "lines", "units", "load", "wind"])
def test_a_missing_table_is_named(tmp_path, table):
    assert f"the {table} table is missing" in only_fault(copy_of(tmp_path, **{table: None})).cause


def test_a_misspelt_table_is_not_taken_for_an_extra_one(tmp_path):
    assert "did you mean 'storage'" in only_fault(copy_of(tmp_path, storge="id\n")).cause


def test_one_stray_byte_does_not_turn_utf_8_into_a_code_page(tmp_path):
    buses = "id,name\nWest,玉门\nCity,".encode() + b"Z\xfcrich\nEast,\n"
    fault = only_fault(copy_of(tmp_path, buses=buses))
    assert (fault.file, fault.row) == ("buses.csv", 3) and "not valid utf-8" in fault.cause


def test_a_farm_needs_a_forecast(tmp_path):
    folder = swap(copy_of(tmp_path), "farms", "100\n", "100\nCape,East,5\n")
    assert "no column for 'Cape'" in only_fault(folder).cause


def test_explicit_bounds_come_in_pairs(tmp_path):
    assert "both" in only_fault(copy_of(tmp_path, wind_low="hour,Harbour\n1,40\n")).cause


def test_load_that_no_line_or_link_reaches_is_refused_at_its_bus(tmp_path):
    folder = copy_of(
        tmp_path, buses="id\nWest\nEast\nCity\nIsle\n", load="hour,City,Isle\n1,90,5\n"
    )
    fault = only_fault(folder)
    assert (fault.file, fault.row) == ("buses.csv", 5) and "load at 'Isle'" in fault.cause


def test_reactances_that_cancel_are_refused(tmp_path):
    folder = swap(copy_of(tmp_path), "lines", "East-City", "Back,West,City,-0.1,\nEast-City")
    assert "cancel" in only_fault(folder).cause


def test_one_bus_with_no_lines_wind_or_settings_is_a_case(tmp_path):
    units = "id,bus,min_mw,max_mw,marginal_cost,min_up_h\nA,City,0,200,5,2.2\n"
    absent = dict.fromkeys(("lines", "farms", "wind", "settings"))
    case = load_case(copy_of(tmp_path, buses="id\nCity\n", units=units, **absent))
    assert (case.name, case.day().wind_mw.shape) == ("two-corridors", (1, 0))
    assert case.day().units.units[0].min_up_h == 3 and "rounded up" in case.notes[1]


def test_a_curve_dented_only_by_rounding_is_made_convex():
    curve = ((20, 667), (30, 1000), (40, 1334), (50, 1667), (59.999, 2000))
    case = check_case(replace(EXPECTED, units=(Unit("A", "NA", 20, 60, cost_curve=curve),)))
    mw, cost = case.units[0].fuel_points
    assert (np.diff(np.diff(cost) / np.diff(mw)) >= -1e-9).all()
    assert np.interp(40, mw, cost) == pytest.approx(1334, abs=1)
    assert check_case(case) is case


def test_a_case_built_in_code_has_its_elements_named():
    lines = (*EXPECTED.lines, Line("E", "NA", "Mars", 0.1))
    series = replace(EXPECTED.series, reserve_mw=np.zeros(2))
    with pytest.raises(InputError) as caught:
        check_case(replace(EXPECTED, lines=lines, series=series))
    assert str(caught.value).splitlines() == [
        "lines, column to_bus: line 'E': unknown bus 'Mars'",
        "reserve: has 2 values where the case's 3 hours need 3",
    ]
