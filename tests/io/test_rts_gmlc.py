"""Expected values are worked by hand from the source's own rows."""

import shutil
import zipfile

import pandas as pd
import pytest

from ruc_core.case import sources_of
from ruc_core.case.elements import Line, Link
from ruc_core.errors import InputError
from ruc_core.io.load import import_case, load_case
from scripts.convert_rts_gmlc import convert, installed_source
from tests.io.native.folders import assert_same, swap
from tests.io.samples import approximated, conventional, exact_cost, noted, rts_gmlc, save_folder


@pytest.fixture(scope="module")
def case():
    return convert(installed_source())


@pytest.fixture
def one_day(tmp_path):
    source, folder = installed_source(), tmp_path / "RTS_Data"
    shutil.copytree(source / "SourceData", folder / "SourceData")
    for pattern, rows in (("*/DAY_AHEAD*.csv", 24), ("WIND/REAL_TIME*.csv", 288)):
        for file in (source / "timeseries_data_files").glob(pattern):
            target = folder / file.relative_to(source)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(b"".join(file.read_bytes().splitlines(True)[: rows + 1]))
    return folder


def named(elements, name):
    return next(element for element in elements if element.id == name)


def test_the_bundled_case_is_what_the_script_makes(case):
    assert_same(load_case("rts-gmlc"), case, skip=())


def test_costs_come_from_heat_rates_and_fuel_prices(case):
    coal, price = named(case.units, "101_STEAM_3"), 2.11399
    at_min = 30 * 13.270 * price
    at_max = at_min + 46 / 3 * (6.713 + 8.028 + 8.549) * price
    assert named(case.fuels, coal.fuel).price == price
    mw, own_cost = coal.fuel_points
    assert mw[[0, -1]].tolist() == [30, 76]
    assert (own_cost + price * coal.fuel_burnt)[[0, -1]] == pytest.approx([at_min, at_max])
    starts = [coal.fuel_per_start + coal.start_cost(hours) / price for hours in (4, 9, 10, 12)]
    assert starts == pytest.approx([3379.4, 3379.4, 4861.4, 5284.8], abs=0.01)


def test_a_unit_that_is_cold_before_it_may_restart_has_one_start_cost(case):
    gas = named(case.units, "107_CC_1")
    assert (gas.fuel_per_start, gas.startup_cost, gas.startup_steps) == (7215.1, 0, ())
    assert (gas.min_down_h, gas.ramp_up_mw_per_h, gas.reserve_max_mw) == (5, 248.4, 41.4)


def test_fuels_have_the_sources_pounds_of_co2_as_tonnes(case):
    pounds = {fuel.id: round(fuel.co2_t * 2204.62) for fuel in case.fuels}
    assert pounds == {"Coal": 210, "Gas": 118, "Oil": 160, "Oil (steam)": 170, "Nuclear": 0}
    assert not case.reserves and case.settings.reserve_pct == 3


def test_the_sources_products_are_kept_by_region(one_day):
    case = import_case(one_day)
    minutes = {each.id: (each.direction, each.minutes) for each in case.reserves}
    assert minutes == {
        **{"Reg_Up": ("up", 5), "Reg_Down": ("down", 5)},
        **{"Flex_Up": ("up", 20), "Flex_Down": ("down", 20)},
        **{f"Spin_Up_R{area}": ("up", 10) for area in "123"},
    }
    holders = {offer.provider for offer in case.reserve_offers if offer.reserve == "Spin_Up_R2"}
    assert holders == {unit.id for unit in case.units if unit.bus.startswith("2")}
    table = one_day / "timeseries_data_files/Reserves/DAY_AHEAD_regional_Spin_Up_R2.csv"
    need_mw = case.series.reserve_need_mw[:, list(minutes).index("Spin_Up_R2")]
    assert need_mw.tolist() == pd.read_csv(table)["Spin_Up_R2"].tolist()


def test_a_product_whose_series_is_missing_is_left_out_and_named(one_day):
    (one_day / "timeseries_data_files/Reserves/DAY_AHEAD_regional_Reg_Up.csv").unlink()
    case = import_case(one_day)
    assert len(case.reserves) == 6 and approximated(case, "left out", "Requirement of Reg_Up")


def test_network_storage_and_profiles(case):
    assert case.lines[0] == Line("A1", "101", "102", 0.014, 175, emergency_mw=200)
    assert named(case.lines, "A7").reactance == pytest.approx(0.084 * 1.015)
    assert case.links == (Link("DC1", "113", "316", 100),)
    (store,) = case.stores
    assert (store.bus, store.power_mw, store.energy_mwh, store.initial_mwh) == ("313", 50, 150, 75)
    assert store.charge_efficiency * store.discharge_efficiency == pytest.approx(0.85, abs=1e-5)
    taken = [named(case.plants, n).must_take for n in ("122_HYDRO_1", "308_RTPV_1", "320_PV_1")]
    assert taken == [True, True, False]
    first = case.day(case.dates[0])
    assert first.load_mw[0, 0] == pytest.approx(985.020 * 108 / 2850)
    assert first.wind_mw[0].tolist() == [142.8, 795.1, 480.8, 713.2]
    assert case.series.wind_actual_mw[0, 1].tolist() == [143.9, 787.8, 822.8, 701.6]
    assert any("212_CSP_1" in note for note in case.notes)


def test_solar_and_load_have_their_real_time_means(case):
    names = [source.name for source in sources_of(case)[4:]]
    assert names == [f"{kind} {area}" for kind in ("solar", "load") for area in "123"]
    assert not named(case.plants, "122_HYDRO_1").uncertain
    assert named(case.plants, "319_PV_1").capacity_mw == 188.2
    for file, column, table in (
        ("PV/REAL_TIME_pv.csv", "319_PV_1", case.series.plant_actual_mw),
        ("Load/REAL_TIME_regional_Load.csv", "2", case.series.area_load_actual_mw),
    ):
        rows = pd.read_csv(installed_source() / "timeseries_data_files" / file, nrows=13 * 12)
        assert table[column][12] == pytest.approx(rows[column][-12:].mean(), abs=0.051)


def test_the_source_may_be_given_at_any_level_or_zipped(one_day, tmp_path):
    swap(one_day / "SourceData", "timeseries_pointers", "/Hydro/", "/HYDRO/")
    with zipfile.ZipFile(tmp_path / "rts.zip", "w") as archive:
        for file in one_day.rglob("*.csv"):
            archive.write(file, file.relative_to(tmp_path))
    wanted = import_case(one_day)
    assert len(wanted.series) == 24
    for path in (one_day / "SourceData", tmp_path, tmp_path / "rts.zip"):
        assert_same(import_case(path), wanted)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("SourceData/gen", ",13114,", ",x,", "gen.csv, row 2, column HR_avg_0: 101_CT_1"),
        ("SourceData/branch", "A1,101", "A1,100", "line 'A1': unknown bus '100'"),
        ("SourceData/timeseries_pointers", "../timeseries_data_files/PV", "../../..", "is missing"),
        ("timeseries_data_files/WIND/DAY_AHEAD_wind", "1,1,2,", "1,1,3,", "wind.csv, row 3"),
        ("timeseries_data_files/WIND/DAY_AHEAD_wind", "142.8", "", "wind.csv, row 2, column 309"),
    ],
)
def test_a_spoilt_source_is_refused_by_name(one_day, table, old, new, message):
    with pytest.raises(InputError, match=message):
        import_case(swap(one_day, table, old, new))


def test_start_heat_may_be_spelt_as_in_the_sources_readme(one_day):
    wanted = import_case(one_day)
    table = one_day / "SourceData" / "gen.csv"
    table.write_text(table.read_text("utf-8").replace(" MBTU", " MMBTU"), "utf-8")
    assert_same(import_case(swap(one_day, "SourceData/branch", "UID,", "ID,")), wanted, skip=())


def test_only_what_the_full_source_really_loses_is_approximate(one_day):
    lost = ["Concentrating solar", "round-trip loss", "Reserve products", "Natural_Inflow of 212"]
    found = import_case(one_day).approximations
    assert len(found) == len(lost)
    assert all(any(words in note for note in found) for words in lost)


def morning(mw, later):
    return [mw] * 6 + [later] * 18


BACKWARDS = "".join(f"50,checked,{period},1,1,2020\n" for period in range(1, 25))
STORE = {"Unit Type": "STORAGE", "PMax MW": 10, "Pump Load MW": 0, "VOM": 2}
SLOW = {"Ramp Rate MW/Min": 2}
PRODUCTS = (
    "Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,"
    "Eligible Device SubCategories,Direction\n"
)
RESERVOIR = "GEN UID,Storage,Max Volume GWh,Initial Volume GWh\ndam,lake,0.1,0\n"


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"initial_status": "cheap,dear\n-2,5\n0,100\n"}, 6 * 5000 + 18_000),
        ({"initial_status": "dear;cheap\n5;-1,5\n"}, 7 * 5000 + 17_000),
        (
            {"initial_status": "cheap\n9\n40\n", "columns": {"cheap": {"Ramp Rate MW/Min": 0.5}}},
            24_000 + 30 * 40,
        ),
        (
            {
                "columns": {"sun": {"Unit Type": "PV", "VOM": 1}},
                "hourly": {("sun", "PMax MW"): [10] * 24},
            },
            21_600 + 240,
        ),
        ({"columns": {"river": {"Unit Type": "HYDRO", "PMax MW": 30}}}, 24 * 700),
        ({"hourly": {("cheap", "PMax MW"): morning(60, 200)}}, 24_000 + 6 * 40 * 40),
        ({"hourly": {("cheap", "PMax MW"): morning(200, 0)}}, 6000 + 18 * 5000),
        ({"hourly": {("cheap", "Fuel Price $/MMBTU"): morning(2, 1)}}, 30_000),
        ({"hourly": {("l", "Cont Rating"): morning(60, 500)}}, 24_000 + 6 * 40 * 40),
        (
            {"columns": {"cheap": {"Output_pct_0": 10, "Output_pct_1": 100, "HR_avg_0": 2e4}}},
            28_800,
        ),
        ({"bus": "Bus ID,MW Load,Area,MW Shunt G\n1,0,A,5\n2,100,A,0\n"}, 25_200),
        (
            {
                "columns": {"cheap": {"Non Fuel Shutdown Cost $": 5}},
                "hourly": {("cheap", "PMax MW"): morning(200, 0)},
            },
            6 * 1000 + 5 + 18 * 5000,
        ),
        ({"bus": "Bus ID,MW Load,Area\n1.0,0,A\n2.0,100,A\n"}, 24_000),
        ({"series0": "A,Remarks,Period,Day,Month,Year\n" + BACKWARDS}, 12_000),
        ({"bus": "Bus ID,MW Load,Area\n1,7,B\n2,100,A\n"}, 24 * 1070),
        (
            {
                "branch": "UID,From Bus,To Bus,X,Cont Rating\n",
                "bus": "Bus ID,MW Load,Area\n1,1,A\n2,1,A",
            },
            24 * 3000,
        ),
        (
            {
                "columns": {"dam": STORE},
                "hourly": {("lake", "Natural_Inflow"): morning(5, 0)},
                "storage": RESERVOIR,
            },
            24_000 - 30 * 8,
        ),
        # Only `cheap` is a coal unit, so it must leave 130 of its 200 MW free.
        (
            {
                "columns": {"cheap": {"Category": "Coal"}},
                "reserves": PRODUCTS + "Spare,600,130,A,(Coal),Up\n",
            },
            24 * (700 + 30 * 50),
        ),
        # In ten minutes `cheap` gives 20 MW, so `dear` runs at its minimum for the rest.
        ({"columns": {"cheap": SLOW}, "reserves": PRODUCTS + "Spare,600,21,A,,Up\n"}, 24 * 1800),
        ({"columns": {"cheap": SLOW}, "reserves": PRODUCTS + "Spare,600,20,A,,Up\n"}, 24_000),
        # A ramp of its whole size in an hour still limits what it gives in six minutes.
        (
            {
                "columns": {"cheap": {"Ramp Rate MW/Min": 200 / 60}},
                "reserves": PRODUCTS + "Spare,360,21,A,,Down\n",
            },
            24 * (790 + 21 * 50),
        ),
    ],
)
def test_a_small_folder_costs_what_it_says(read_folder, parts, expected):
    assert exact_cost(read_folder(rts_gmlc(**parts))) == expected


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"columns": {"cheap": {"Start Heat Cold GJ": 0}}}, ["gen.csv", "Start Heat Cold GJ"]),
        ({"hourly": {("cheap", "PMin MW"): morning(20, 30)}}, ["minimum output", "cheap"]),
        ({"hourly": {("cheap", "Ramp Rate MW/Min"): [1] * 24}}, ["Ramp Rate MW/Min of cheap"]),
        ({"hourly": {("A", "MW Load"): [90, 110] * 24}}, ["30 minutes"]),
        ({"hourly": {("Spin_Up", "Requirement"): [9] * 24}}, ["read by their names", "Spin_Up"]),
        ({"outages": "unit,hour\ncheap,3\n"}, ["outages.csv"]),
        ({"initial_status": "cheap,daer\n1,1\n"}, ["daer"]),
    ],
)
def test_what_a_folder_loses_is_named(read_folder, parts, words):
    assert approximated(read_folder(rts_gmlc(**parts)), *words)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Spare,600,9,A,,Sideways", "column Direction: Spare: must be Up or Down"),
        ("Spare,600,9,B,,Up", "column Eligible Regions: Spare: no bus has the Area 'B'"),
        ("Spare,600,9,A,(Peat),Up", "column Eligible Device SubCategories: Spare: no generator"),
        ("Spare,0,9,A,,Up", r"column Timeframe \(sec\): Spare: must be above 0"),
        ("Spare,600,,A,,Up", r"column Requirement \(MW\): Spare: needs a value"),
    ],
)
def test_a_bad_reserve_product_is_refused_by_its_cell(read_folder, row, message):
    with pytest.raises(InputError, match=f"reserves.csv, row 2, {message}"):
        read_folder(rts_gmlc(reserves=f"{PRODUCTS}{row}\n"))


def test_the_kinds_that_may_hold_a_reserve_are_found_under_a_heading_in_words(read_folder):
    table = PRODUCTS.replace("SubC", "Sub C") + "Spare,600,9,A,(Coal),Up\n"
    case = read_folder(rts_gmlc({"cheap": {"Category": "Coal"}}, reserves=table))
    assert [offer.provider for offer in case.reserve_offers] == ["cheap"]


def test_a_plan_emits_what_its_heat_and_the_rate_say(read_folder):
    case = read_folder(rts_gmlc({"cheap": {"Emissions CO2 Lbs/MMBTU": 200}}))
    assert conventional(case).co2_t == pytest.approx(24 * 1000 * 200 / 2204.62, rel=1e-5)


def test_no_initial_state_is_claimed_only_where_there_is_none(read_folder):
    assert noted(read_folder(rts_gmlc()), "no initial state")
    assert not noted(read_folder(rts_gmlc(initial_status="cheap,dear\n1,1\n")), "no initial state")


@pytest.mark.parametrize(("seconds", "hours"), [(7200, 24), (3600, 12)])
def test_the_advice_for_a_day_of_few_periods_works(read_folder, seconds, hours):
    files = rts_gmlc(hourly={("A", "MW Load"): [100] * 12})
    with pytest.raises(InputError, match=r"Period_Resolution.*simulation_objects\.csv"):
        read_folder(files)
    files["simulation_objects.csv"] = (
        f"Simulation_Parameters,DAY_AHEAD\nPeriod_Resolution,{seconds}\n"
    )
    assert read_folder(files).day().load_mw.sum(axis=1).tolist() == [100] * hours


def test_the_advice_for_storage_without_a_reservoir_works(read_folder):
    files = rts_gmlc({"dam": STORE})
    with pytest.raises(InputError, match=r"storage\.csv, with its GEN UID and Max Volume GWh"):
        read_folder(files)
    case = read_folder(files | {"storage.csv": "GEN UID,Max Volume GWh\ndam,0.1\n"})
    assert case.stores[0].energy_mwh == 100


def test_the_advice_for_series_outside_the_folder_works(tmp_path):
    files = rts_gmlc()
    save_folder(tmp_path / "series", {"series0.csv": files.pop("series0.csv")})
    swap(
        save_folder(tmp_path / "tables", files),
        "timeseries_pointers",
        "series0",
        "../series/series0",
    )
    with pytest.raises(InputError, match="give the folder that holds both"):
        import_case(tmp_path / "tables")
    assert exact_cost(import_case(tmp_path)) == 24_000
