import datetime as dt

import pytest

from ruc_core.errors import InputError
from tests.io.samples import PYPSA_OBJECTIVE, conventional, noted, pypsa


def with_column(file, column, *cells):
    files = pypsa()
    rows = zip(files[file].splitlines(), [column, *cells], strict=True)
    return {**files, file: "".join(f"{row},{cell}\n" for row, cell in rows)}


def test_the_optimum_is_pypsas_own(read_folder):
    plan = conventional(read_folder(pypsa()))
    assert (plan.objective, plan.violation_mwh) == (pytest.approx(PYPSA_OBJECTIVE), 0)


def test_names_dates_places_and_wind_are_kept(read_folder):
    case = read_folder(pypsa())
    assert (case.name, case.dates) == ("Three towns", (dt.date(2030, 1, 1),))
    assert (case.buses[1].lon, case.buses[1].lat) == (9, 51)
    assert [(farm.id, farm.capacity_mw) for farm in case.farms] == [("w", 100)]


def test_impedances_come_to_one_base(read_folder):
    reactance = {line.id: line.reactance for line in read_folder(pypsa()).lines}
    assert reactance["ab"] == pytest.approx(20 / (380**2 / 100))
    assert reactance["t1"] == pytest.approx(0.1 * 1.05 * 100 / 150)


def test_series_indexed_by_time_as_older_versions_wrote_them_are_read(read_folder):
    files = pypsa()
    stamps = [f"2030-01-01 0{hour}:00:00" for hour in range(6)]
    files["snapshots.csv"] = "name,weightings\n" + "".join(f"{at},1\n" for at in stamps)
    for name in ("loads-p_set.csv", "generators-p_max_pu.csv"):
        header, *rows = files[name].splitlines()
        rows = [at + row[1:] for at, row in zip(stamps, rows, strict=True)]
        files[name] = "\n".join(["name" + header, *reversed(rows)])
    assert read_folder(files).day().load_mw.sum(axis=1).tolist() == [170, 210, 290, 330, 310, 190]


@pytest.mark.parametrize(
    "text",
    [
        "Loads\n\n,LD\n0,100\n1,140\n2,220\n3,260\n4,240\n5,120\n",
        "sep=;\n;ld\n0;100\n1;140\n2;220\n3;260\n4;240\n5;120\n",
        "ld,\n120,5\n100,0\n140,1\n220,2\n260,3\n240,4\n",
    ],
)
def test_a_series_is_found_under_a_title_and_in_any_order(read_folder, text):
    case = read_folder({**pypsa(), "loads-p_set.csv": text})
    assert case.series.bus_load_mw["d"].tolist() == [100, 140, 220, 260, 240, 120]


def test_a_network_without_snapshots_is_one_hour(read_folder):
    files = {
        "buses.csv": "name\nx\n",
        "generators.csv": "name,bus,p_nom,marginal_cost\ng,x,50,3\n",
        "loads.csv": "name,bus,p_set\nl,x,20\n",
    }
    assert conventional(read_folder(files)).objective == pytest.approx(60)


def test_buses_joined_only_by_links_trade_freely_within_the_links_limits(read_folder):
    files = {
        "buses.csv": "name\nx\ny\nz\n",
        "generators.csv": "name,bus,p_nom,marginal_cost\ncheap,x,500,1\ndear,z,500,10\n",
        "loads.csv": "name,bus,p_set\nl,z,100\n",
        "links.csv": "name,bus0,bus1,p_nom\nxy,x,y,50\nyz,y,z,60\nxz,x,z,5\nzx,z,x,99\n",
    }
    assert conventional(read_folder(files)).objective == pytest.approx(55 + 450)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (with_column("links.csv", "efficiency", 0.97), ("efficiency", "dc")),
        (with_column("links.csv", "marginal_cost", 2), ("marginal_cost", "dc")),
        (with_column("links.csv", "delay", 1), ("delay", "dc")),
        (with_column("storage_units.csv", "standing_loss", 0.7), ("standing loss", "bat")),
        (with_column("storage_units.csv", "p_dispatch_set", 1), ("p_dispatch_set", "bat")),
        (with_column("storage_units.csv", "cyclic_state_of_charge", True), ("cyclic", "bat")),
        (with_column("generators.csv", "e_sum_min", "", "", "", 5, ""), ("e_sum_min", ": w.")),
        (with_column("lines.csv", "s_nom_extendable", True, False, False), ("extendable", ": ab.")),
        (with_column("loads.csv", "from_the_future", 0, 0, 0), ("Unknown", "from_the_future")),
        ({**pypsa(), "global_constraints.csv": "name,type\nco2,own\n"}, ("Global", "co2")),
        ({**pypsa(), "processes.csv": "name,bus0,bus1\nkiln,a,b\n"}, ("Processes", "kiln")),
        ({**pypsa(), "stores.csv": "name,bus,e_initial\ntank,a,40\n"}, ("e_initial", "tank")),
        ({**pypsa(), "storage_units.csv": ""}, ("Empty", "storage_units.csv")),
        ({**pypsa(), "reserves.csv": "name\nup\n"}, ("Unknown", "reserves.csv")),
        ({**pypsa(), "links-p_nom.csv": ",dc\n" + "0,5\n" * 6}, ("p_nom", "dc")),
        ({**pypsa(), "lines.csv": pypsa()["lines.csv"].replace("30,", "0,")}, ("zero imp", "bc")),
    ],
)
def test_what_is_not_modelled_is_named_with_its_component(read_folder, files, words):
    assert noted(read_folder(files), "Approximate", *words)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("lines.csv", "30,200", "30,-5", "lines.csv, row 3, column s_nom: bc: .* negative"),
        ("lines.csv", "bc,b", "ab,b", "lines.csv, row 3, column name: ab: .* twice"),
        ("lines.csv", "ab,a", "ab,z", "lines.csv, row 2, column bus0: ab: there is no bus 'z'"),
        ("generators.csv", "d,200", "d,big", "generators.csv, row 3, column p_nom: gas"),
        ("loads-p_set.csv", "5,120\n", "", "loads-p_set.csv.* 5 rows for 6 snapshots"),
        ("loads-p_set.csv", "220", "x", "loads-p_set.csv, row 4, column ld"),
        ("loads-p_set.csv", "ld", "dl", "loads-p_set.csv.*column dl"),
        ("snapshots.csv", ":00,1,1,1\n5", ":00,,1,1\n9,2030-01-01 04:30,2,2,2\n5", "row 6.*given"),
        ("snapshots.csv", "05:00:00,1", "05:00:00,-1", "snapshots.csv, row 7, column objective"),
    ],
)
def test_a_bad_cell_is_refused_by_file_row_and_column(read_folder, file, old, new, message):
    files = pypsa()
    with pytest.raises(InputError, match=message):
        read_folder({**files, file: files[file].replace(old, new)})


def test_ramp_limits_that_pypsa_makes_tighter_than_described_are_named(read_folder):
    files = pypsa()
    assert not noted(read_folder(files), "PyPSA asks for more")
    files["generators.csv"] = files["generators.csv"].replace("0.4,0.4", "0.4,")
    assert noted(read_folder(files), "Approximate", "PyPSA asks for more", "coal")


def test_a_link_that_converts_another_carrier_is_refused(read_folder):
    files = with_column("buses.csv", "carrier", "AC", "AC", "AC", "AC", "heat")
    files["links.csv"] = with_column("links.csv", "efficiency", 3)["links.csv"]
    with pytest.raises(InputError, match="dc: it turns AC into heat"):
        read_folder(files)
