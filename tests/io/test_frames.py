"""A case goes to DataFrames and back, and frames are read as people make them."""

import io
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ruc_core
from ruc_core import InputError, load_case
from ruc_core.case import case_digest, limits
from tests.io import samples
from tests.io.native.folders import assert_same
from tests.io.native.ruled import RULED, ruled_folder
from tests.io.native.test_version_1 import EXPECTED

HERE = Path(__file__).parent


def town(**tables):
    """By hand: Base gives 50 and 60 MW at 10, and Peak 20 MW at 30, so the day costs 1,700."""
    units = {"id": ["Base", "Peak"], "bus": 1, "min_mw": 0, "max_mw": 60, "marginal_cost": [10, 30]}
    return {
        "buses": pd.DataFrame({"id": [1]}),
        "units": pd.DataFrame(units),
        "load": pd.DataFrame({1: [50, 80]}),
    } | tables


def assert_round_trip(case):
    again = load_case(case.tables())
    assert_same(again, case, skip=())
    assert case_digest(again) == case_digest(case)


@pytest.mark.parametrize("name", ruc_core.bundled_cases())
def test_a_bundled_case_comes_back_the_same(name):
    assert_round_trip(load_case(name))


def test_every_table_and_every_import_comes_back_the_same(tmp_path):
    (tmp_path / "grid.m").write_text(samples.matpower_text())
    paths = [
        ruled_folder(tmp_path),
        HERE / "native" / "version_1",
        HERE / "prescient_examples" / "row-per-day",
        tmp_path / "grid.m",
        *(
            samples.save_json(tmp_path / f"{make.__name__}.json", make())
            for make in (samples.pglib, samples.ucjl, samples.egret)
        ),
        samples.save_folder(tmp_path / "pypsa", samples.pypsa()),
    ]
    for path in paths:
        assert_round_trip(load_case(path))


def test_an_approximation_stays_with_the_tables():
    case = replace(load_case("six-bus"), notes=("Approximate: losses were left out.",))
    assert load_case(case.tables()).approximations == case.approximations != ()
    with pytest.raises(InputError, match="not exact"):
        load_case(case.tables(), strict=True)


def test_a_default_follows_an_edit_and_a_stated_value_does_not():
    tables = load_case("two-corridors").tables()
    tables["lines"].loc[1, "reverse_limit_mw"] = 7.5
    tables["lines"]["limit_mw"] = 45
    tables["units"]["min_up_h"] += 2
    tables["units"].loc[2, "must_run"] = True
    tables["storage"].loc[0] = {"id": "Battery", "bus": "City", "power_mw": 5, "energy_mwh": 20}
    case = load_case(tables)
    assert [(line.reverse_limit_mw, line.emergency_mw) for line in case.lines] == [
        (45, 45),
        (7.5, 45),
    ]
    assert [(unit.min_up_h, unit.must_run) for unit in case.units][1:] == [(3, False), (3, True)]
    assert case.stores[0].initial_mwh == 10


def test_the_tables_share_no_memory_with_a_case():
    case = load_case("six-bus")
    tables, digest = case.tables(), case_digest(case)
    again = load_case(tables)
    tables["wind"].iloc[:, 1:] = 0.0
    tables["load"].iloc[0, 1] = 1.0
    assert case_digest(case) == case_digest(again) == digest


def test_a_case_is_built_from_three_small_frames_and_solved():
    assert ruc_core.solve(town(), "conventional").objective == pytest.approx(1700)
    named = load_case(town(settings={"name": "Town", "reserve_pct": 5}))
    assert (named.name, named.settings.reserve_pct) == ("Town", 5)


def unnamed_index(frame):
    return frame.set_index(frame.columns[0]).rename_axis(None)


@pytest.mark.parametrize(
    "remade",
    [
        lambda frame: frame,
        lambda frame: frame.set_index(frame.columns[0]),
        lambda frame: frame.set_index(frame.columns[0], drop=False),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(object).where(frame.notna(), None),
        lambda frame: frame.astype("string"),
        lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes("number"), np.float32)),
        lambda frame: frame.rename(columns=lambda name: f" {name.upper()}").iloc[:, ::-1],
        lambda frame: pd.concat([frame, pd.DataFrame(index=[99])]),
    ],
)
def test_frames_read_as_the_files_do_however_they_are_held(remade, tmp_path):
    frames = {name: remade(pd.read_csv(io.StringIO(text))) for name, text in RULED.items()}
    assert_same(load_case(frames), load_case(ruled_folder(tmp_path)))


def test_an_index_with_no_name_holds_the_ids_or_the_times():
    tables = EXPECTED.tables()
    for name in ("buses", "units", "settings", "load", "wind_actual"):
        tables[name] = unnamed_index(tables[name])
    tables["wind"] = unnamed_index(tables["wind"]).to_period("h")
    assert_same(load_case(tables), EXPECTED)


def test_numbers_of_any_type_are_read():
    units = town()["units"].assign(bus=1.0, max_mw=[Decimal("60.5"), "1.234,5"], min_up_h=2.0)
    case = load_case(town(units=units, load=pd.Series([50, 80], name=1)))
    assert [(unit.bus, unit.max_mw, unit.min_up_h) for unit in case.units] == [
        ("1", 60.5, 2),
        ("1", 1234.5, 2),
    ]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "UTC"])
def test_times_with_a_zone_keep_the_hour_that_the_clocks_repeat(zone):
    times = pd.date_range("2030-10-27", periods=25, freq="h", tz="Europe/Berlin").tz_convert(zone)
    load = pd.DataFrame({1: np.arange(25.0)}, times)
    case = load_case(town(load=load, settings={"time_zone": "Europe/Berlin"}))
    assert case.day().load_mw.ravel().tolist() == list(range(25))
    assert [time[-5:] for time in case.day().clock[1:5]] == ["01:00", "02:00", "02:00", "03:00"]
    assert_round_trip(case)
    assert_round_trip(load_case(town(load=load)))


def test_a_table_of_changes_needs_only_the_hours_that_change():
    unit_max = pd.DataFrame(columns=["hour", "Base"])
    unit_max.loc[2] = [2, 40]
    plan = ruc_core.solve(town(unit_max=unit_max), "conventional")
    assert plan.objective == pytest.approx(50 * 10 + 40 * 10 + 40 * 30)


def test_a_bus_may_be_called_as_a_clock_is():
    load = pd.DataFrame([[1, 50], [2, 80]], columns=["hour", "hour"])
    units = town()["units"].assign(bus="hour")
    case = load_case({"buses": pd.DataFrame({"id": ["hour"]}), "units": units, "load": load})
    assert case.day().load_mw.ravel().tolist() == [50, 80]
    assert_round_trip(case)


def units_with(**columns):
    return {"units": town()["units"].assign(**columns)}


@pytest.mark.parametrize(
    ("tables", "place", "cause"),
    [
        (units_with(bus=[1, 7]), ("units", 2, "bus"), "unknown bus '7'"),
        (units_with(min_mw=[0, 70]), ("units", 2, "min_mw"), "Peak"),
        (units_with(max_mw=[pd.NA, 60]), ("units", 1, "max_mw"), "is blank"),
        (units_with(max_mw=[[1, 2], 60]), ("units", 1, "max_mw"), "not a number"),
        (units_with(marginal_cost=[10, None]), ("units", 2, "marginal_cost"), "needs a marginal"),
        (units_with(min_up=3), ("units", None, "min_up_h"), "did you mean 'min_up_h'"),
        ({"load": pd.DataFrame({1: [50, np.nan]})}, ("load", 2, "1"), "is blank"),
        ({"load": pd.DataFrame({1: [50, np.inf]})}, ("load", 2, "1"), "inf"),
        ({"load": pd.DataFrame({"hour": [1, -2], 1: 5})}, ("load", 2, "hour"), "hour's number"),
        ({"load": pd.DataFrame({2: [50, 80]})}, ("load", None, "2"), "unknown bus"),
        (
            {"load": pd.DataFrame({1: 5}, pd.to_datetime(["2030-01-01", None]))},
            ("load", 2, "time"),
            "is blank",
        ),
        ({"load": pd.DataFrame()}, ("load", None, ""), "has no rows"),
        ({"load": None}, ("load", None, ""), "table is missing"),
        ({"load": [50, 80]}, ("load", None, ""), "must be a DataFrame, not a list"),
        ({"storge": pd.DataFrame()}, ("storge", None, ""), "did you mean 'storage'"),
        (
            {"farms": pd.DataFrame(index=range(limits.MAX_FARMS + 1))},
            ("farms", None, ""),
            "which is the limit",
        ),
    ],
)
def test_a_fault_names_its_table_row_column_and_cause(tables, place, cause):
    with pytest.raises(InputError) as caught:
        load_case(town(**tables))
    (fault,) = caught.value.faults
    assert (fault.file, fault.row, fault.column) == place
    assert cause in fault.cause


def test_a_dict_of_something_else_is_no_case():
    with pytest.raises(InputError, match="hold no case"):
        load_case({"generators": {}})
