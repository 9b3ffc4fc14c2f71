import datetime as dt
import shutil
import subprocess
import sys

import numpy as np
import pytest

from ruc_core.case.network import Network
from ruc_core.errors import InputError
from ruc_core.io.load import BUNDLED, bundled_cases, load_case


@pytest.mark.parametrize("name", bundled_cases())
def test_a_bundled_case_can_meet_its_peak_load(name):
    case = load_case(name)
    assert 0 < case.day().peak_load_mw < sum(unit.max_mw for unit in case.units)


def test_rts_gmlc_is_whole_and_keeps_its_notice():
    case = load_case("rts-gmlc")
    parts = (case.buses, case.lines, case.links, case.units, case.farms, case.stores)
    assert [len(part) for part in parts] == [73, 120, 1, 73, 4, 1]
    assert (case.dates[0], len(case.dates)) == (dt.date(2020, 1, 1), 366)
    assert case.series.wind_actual_mw.shape == (8784, 12, 4)
    assert "DATA USE DISCLAIMER" in (BUNDLED / "rts-gmlc" / "NOTICE.md").read_text("utf-8")


def test_six_bus_is_labelled_synthetic_and_its_cheapest_dispatch_would_congest():
    case = load_case("six-bus")
    day, peak = case.day(), 18
    injection = -day.load_mw[peak]
    np.add.at(injection, case.buses_of(case.farms), day.wind_mw[peak])
    for unit in sorted(case.units, key=lambda unit: unit.marginal_cost):
        injection[case.bus_index[unit.bus]] += min(unit.max_mw, -injection.sum())
    network = Network(case)
    overloaded = network.overloads(network.flows(injection), 0)[0]
    assert "Junction-City" in [case.lines[line].id for line in overloaded]
    assert case.settings.synthetic


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("rts_gmlc", "did you mean 'rts-gmlc'"),
        ("", "not a file"),
        ("x" * 5000, "not a file"),
        (BUNDLED / "six-bus" / "units.csv", "give the folder"),
    ],
    ids=["misspelt", "blank", "long", "one table"],
)
def test_what_is_no_case_is_explained(source, cause):
    with pytest.raises(InputError, match=cause):
        load_case(source)


def test_reading_a_folder_imports_no_slow_library():
    code = (
        "import sys; from ruc_core.io.load import load_case; load_case('six-bus');"
        "print(sorted({'pandas', 'openpyxl', 'scipy'} & sys.modules.keys()))"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=BUNDLED.parent, check=True
    )
    assert result.stdout.strip() == "[]"


@pytest.mark.parametrize(("name", "is_mine"), [("six-bus", False), ("island", True)])
def test_a_name_that_was_bundled_later_leaves_a_users_folder_its_own(
    name, is_mine, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(BUNDLED / "wind-swing", name)
    assert (load_case(name).name == "Wind swing") == is_mine
