"""Small PyPSA folders whose optimum was worked out by hand."""

import sys
from pathlib import Path

import pytest

import ruc_core
from ruc_core.errors import InputError
from tests.io.samples import congested_loop, conventional, noted

EXAMPLES = Path(__file__).with_name("pypsa_examples")
COSTS = {
    "date-order-advice": 4_000,
    "derate-all-day": 7_000,
    "derated-unit-free": 4_000,
    "half-hour-steps": 4_000,
    "hourly-price": 5_000,
    "load-shedding": 8_002_400,
    "modular": 4_000,
    "opt-minus-zero": 4_000,
    "optimised-to-zero": 26_000,
    "pset-zero": 4_000,
    "standard-line-type": 6_400,
    "water-before-inflow": 6_000,
    "windsor-is-wind": 6_000,
}


def network(coal="", values="", **files):
    """Two hours of 100 MW at A, with coal at 20 and gas at 80. `coal` names more columns."""
    tables = {
        "buses": "name\nA",
        "snapshots": "snapshot\n0\n1",
        "loads": "name,bus,p_set\nL,A,100",
        "generators": f"name,bus,p_nom,marginal_cost,{coal}\ncoal,A,200,20,{values}\n"
        f"gas,A,200,80,{',' * coal.count(',')}",
    }
    return {f"{name.replace('__', '-')}.csv": f"{t}\n" for name, t in (tables | files).items()}


def stamps(*times, weight):
    return "snapshot,weightings\n" + "\n".join(f"2030-01-{time},{weight}" for time in times)


def scheduled(p_set, cost=0, initial=50, cyclic=False):
    """A storage unit of 50 MW and 200 MWh."""
    columns = "p_set,marginal_cost,state_of_charge_initial,cyclic_state_of_charge"
    row = f"s,A,50,4,{p_set},{cost},{initial},{cyclic}"
    return {"storage_units": f"name,bus,p_nom,max_hours,{columns}\n{row}"}


@pytest.fixture
def exact_cost(read_folder):
    def cost(files):
        plan = conventional(read_folder(files))
        assert (plan.approximations, plan.violation_mwh) == ((), 0)
        return pytest.approx(plan.objective, abs=0.01)

    return cost


@pytest.mark.parametrize("name", COSTS)
def test_an_example_is_exact_even_without_pypsa(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    plan = conventional(ruc_core.load_case(EXAMPLES / name, strict=True))
    assert (plan.objective, plan.violation_mwh) == (pytest.approx(COSTS[name]), 0)


TWO_BUSES = {
    "buses": "name\nA\nB",
    "generators": "name,bus,p_nom,marginal_cost\ncoal,B,200,20\ngas,A,200,80",
}
GAS_BUS = {
    "buses": "name,carrier\nA,AC\nG,gas",
    "generators": "name,bus,p_nom,marginal_cost\nfuel,G,inf,10\ngas,A,200,80",
}
PRICES = {"generators__marginal_cost": ",coal\n0,10\n1,70"}
CO2 = {"carriers": "name,co2_emissions\ncoal,0.5"}
RATES = {"carriers": "name,co2_emissions\ncoal,0.5\ngas,0.2"}
BURNERS = (
    "name,bus,p_nom,marginal_cost,carrier,efficiency\ncoal,A,200,20,coal,.5\ngas,A,200,80,gas,.5"
)
LINK = "name,bus0,bus1,p_nom\nk,B,A,90"
CABLE = "name,bus0,bus1,p_nom,efficiency\nout,A,B,50,.8\nback,B,A,50,.8"
CASES = {
    "an outage": (
        network("committable,p_min_pu", "True,.3", generators__p_max_pu=",coal\n0,0\n1,1"),
        10_000,
    ),
    "off by p_set": (
        network("committable,p_min_pu", "True,.3", generators__p_set=",coal\n0,0\n1,"),
        10_000,
    ),
    "held by p_set": (
        network("committable,p_min_pu", "True,.3", generators__p_set=",coal\n0,70\n1,"),
        5_800,
    ),
    "an hourly minimum": (network(generators__p_min_pu=",gas\n0,.25\n1,0"), 7_000),
    "no limit on size": (network(generators="name,bus,p_nom,marginal_cost\ng,A,inf,7"), 1_400),
    "only priced wind": (
        network(generators="name,bus,p_nom,marginal_cost,carrier\nw,A,150,3,onwind"),
        600,
    ),
    "a piecewise cost": (
        network(
            generators__marginal_cost__pw="name,coal,coal\nattribute,p_pu,marginal_cost\n"
            "breakpoint,,\n0,0,0\n1,.25,10\n2,1,30"
        ),
        4_000,
    ),
    "an energy limit": (network("e_sum_max", "150"), 7_000),
    "a CO2 limit on one unit": (
        network(
            "carrier,efficiency",
            "coal,.5",
            global_constraints="name,sense,constant\nco2,<=,150",
            **CO2,
        ),
        7_000,
    ),
    "a loose CO2 limit": (
        network("carrier", "coal", global_constraints="name,sense,constant\nco2,<=,200", **CO2),
        4_000,
    ),
    # Coal emits 1 t a MWh and gas 0.4, so 140 t allow 100 MWh of each.
    "a CO2 limit on two units": (
        network(generators=BURNERS, global_constraints="name,sense,constant\nco2,<=,140", **RATES),
        10_000,
    ),
    "a CO2 limit under a weighting, with output that p_set forces": (
        network(
            generators=BURNERS,
            generators__p_set=",coal\n0,70\n1,",
            snapshots=stamps("01 00:00", "01 01:00", weight=10),
            global_constraints="name,sense,constant\nco2,<=,1400",
            **RATES,
        ),
        100_000,
    ),
    # 250 MWh of fuel make 100 MWh, at 25.
    "a CO2 limit on the fuel that a link burns": (
        network(
            buses=GAS_BUS["buses"],
            generators="name,bus,p_nom,marginal_cost,carrier\nfuel,G,inf,10,gas\noil,A,200,80,",
            links="name,bus0,bus1,p_nom,efficiency\nplant,G,A,500,.4",
            global_constraints="name,sense,constant\nco2,<=,50",
            **RATES,
        ),
        10_500,
    ),
    "a least energy of a carrier": (
        network(
            generators=BURNERS,
            global_constraints="name,type,carrier_attribute,sense,constant\n"
            "use,operational_limit,gas,>=,50",
        ),
        7_000,
    ),
    "a generator's least energy": (
        network(generators="name,bus,p_nom,marginal_cost,e_sum_min\nc,A,200,20,\ng,A,200,80,50"),
        7_000,
    ),
    "a link that is out for an hour": (
        network(links=LINK, links__p_max_pu=",k\n0,0\n1,1", **TWO_BUSES),
        8_000 + 2_600,
    ),
    "a link whose reverse limit changes": (
        network(
            links="name,bus0,bus1,p_nom\nk,A,B,90", links__p_min_pu=",k\n0,-1\n1,-.5", **TWO_BUSES
        ),
        2_600 + 5_300,
    ),
    "a link with an hourly price": (
        network(links=LINK, links__marginal_cost=",k\n0,70\n1,-5", **TWO_BUSES),
        8_000 + 2_600 - 450,
    ),
    # Left free, it would give its 50 MWh in the second hour.
    "a p_set in one snapshot": (
        network(**scheduled(""), storage_units__p_set=",s\n0,30\n1,", **PRICES),
        70 * 10 + 80 * 70,
    ),
    "a store's p_set in one snapshot": (
        network(stores="name,bus,e_nom\ns,A,200", stores__p_set=",s\n0,-30\n1,", **PRICES),
        130 * 10 + 70 * 70,
    ),
    "a p_dispatch_set in one snapshot": (
        network(**scheduled(""), storage_units__p_dispatch_set=",s\n0,\n1,20", **PRICES),
        70 * 10 + 80 * 70,
    ),
    "a p_store_set in one snapshot": (
        network(**scheduled("", initial=0), storage_units__p_store_set=",s\n0,20\n1,", **PRICES),
        120 * 10 + 80 * 70,
    ),
    "three-hour steps": (network(snapshots=stamps("01 00:00", "01 03:00", weight=3)), 12_000),
    "a typical day": (network(snapshots=stamps("01 00:00", "01 01:00", weight=365)), 1_460_000),
    "unweighted half hours": (network(snapshots=stamps("01 00:00", "01 00:30", weight=1)), 4_000),
    "over midnight": (network(snapshots=stamps("01 23:00", "02 00:00", weight=1)), 4_000),
    "a line rated 0 for an hour": (
        network(
            lines="name,bus0,bus1,s_nom\nl,A,B,50", lines__s_max_pu=",l\n0,0\n1,1", **TWO_BUSES
        ),
        13_000,
    ),
    "two lines with no impedance": (
        network(lines="name,bus0,bus1,s_nom\nl,A,B,50\nm,B,A,10", **TWO_BUSES),
        8_800,
    ),
    "a scheduled lossy link": (
        network(links="name,bus0,bus1,p_nom,p_set,efficiency\nk,B,A,90,50,.8", **TWO_BUSES),
        11_600,
    ),
    "a link with a loss and a cost": (
        network(
            links="name,bus0,bus1,p_nom,p_min_pu,efficiency,marginal_cost\nk,B,A,50,.2,.8,2",
            **TWO_BUSES,
        ),
        2 * (50 * 22 + 60 * 80),
    ),
    "a shut-down cost": (
        network(
            "committable,p_min_pu,shut_down_cost", "True,.3,70", generators__p_set=",coal\n0,0\n1,"
        ),
        10_070,
    ),
    "a standing loss, from the second snapshot on": (
        network(
            storage_units="name,bus,p_nom,max_hours,p_min_pu,state_of_charge_initial,standing_loss\ns,A,50,2,0,40,.1",
            **PRICES,
        ),
        1000 + 64 * 70,
    ),
    "cyclic storage that was solved": (
        network(
            network="name,objective\nsolved,5000",
            storage_units="name,bus,p_nom,cyclic_state_of_charge\ns,A,50,True",
            storage_units__state_of_charge=",s\n0,50\n1,0",
            **PRICES,
        ),
        150 * 10 + 50 * 70,
    ),
    "storage held idle by a p_set of 0": (network(**scheduled("0"), **PRICES), 8_000),
    "a store held idle": (
        network(stores="name,bus,e_nom,e_initial,p_set\ns,A,200,50,0", **PRICES),
        8_000,
    ),
    "a static p_set with a cost": (network(**scheduled("10", 3), **PRICES), 90 * 80 + 20 * 3),
    "charging by p_set, which is free": (network(**scheduled("-10", 3), **PRICES), 110 * 80),
    "a p_set both ways": (
        network(**scheduled("", 3), storage_units__p_set=",s\n0,-10\n1,10", **PRICES),
        110 * 10 + 90 * 70 + 10 * 3,
    ),
    "a store that is paid for charging": (
        network(stores="name,bus,e_nom,p_set,marginal_cost\ns,A,200,-10,3", **PRICES),
        110 * 80 - 20 * 3,
    ),
    "a link that burns gas": (
        network(links="name,bus0,bus1,p_nom,efficiency,marginal_cost\ngas,G,A,150,.4,2", **GAS_BUS),
        10_000,
    ),
    "a store behind links": (
        network(
            buses="name,carrier\nA,AC\nS,H2",
            stores="name,bus,e_nom\ns,S,100",
            links="name,bus0,bus1,p_nom,efficiency\nin,A,S,50,.8\nout,S,A,99,.5",
            **PRICES,
        ),
        7_100,
    ),
    "a final level": (
        network(
            storage_units="name,bus,p_nom\ns,A,50",
            storage_units__state_of_charge_set=",s\n0,\n1,20",
            **PRICES,
        ),
        6_400,
    ),
    "labels and inactive parts": (
        network(
            "owner",
            "Northern",
            shunt_impedances="name,bus,g\nz,A,1",
            stores="name,bus,e_nom,e_initial,active\ns,A,9,9,False",
        ),
        4_000,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_what_the_case_can_hold_is_read_exactly(exact_cost, name):
    files, cost = CASES[name]
    assert exact_cost(files) == cost


@pytest.mark.parametrize(
    ("limit", "rate", "message"),
    [
        ("co2,<=,", "0.5", "global_constraints.csv, row 2, column constant: co2: needs a value"),
        ("co2,<,9", "0.5", "global_constraints.csv, row 2, column sense: co2: must be <="),
        ("co2,<=,9", "inf", "carriers.csv, row 2, column co2_emissions: must be a finite"),
    ],
)
def test_a_bad_co2_limit_is_refused_by_its_cell(read_folder, limit, rate, message):
    files = network(
        generators=BURNERS,
        global_constraints=f"name,sense,constant\n{limit}",
        carriers=f"name,co2_emissions\ncoal,{rate}",
    )
    with pytest.raises(InputError, match=message):
        read_folder(files)


def test_a_cable_is_approximate_only_where_pypsa_could_burn_a_surplus(read_folder, exact_cost):
    assert exact_cost(network(links=CABLE, **TWO_BUSES)) == 2 * (50 * 20 + 60 * 80)
    paid = network(links=CABLE, generators__marginal_cost=",gas\n0,-9\n1,-9", **TWO_BUSES)
    assert noted(read_folder(paid), "Approximate", "burn a surplus", "out and back")


def test_a_cable_that_would_relieve_a_congested_loop_marks_the_plan(read_folder, tmp_path):
    files = congested_loop() | {"buses.csv": "name\nA\nB\nC\nD\n"}
    del files["storage_units.csv"]
    ruc_core.save_case(read_folder(files | {"links.csv": CABLE.replace("B", "D")}), tmp_path / "c")
    plan = conventional(ruc_core.load_case(tmp_path / "c", strict=True))
    assert plan.objective == pytest.approx(3800)
    assert ["burn a surplus" in each for each in plan.approximations] == [True]


@pytest.mark.parametrize(
    ("times", "weight", "local", "offsets"),
    [
        (["02:00+02:00", "02:00+01:00"], 1, ["02:00", "02:00"], [2, 1]),
        (["01:00+02:00", "02:00+01:00"], 2, ["01:00", "02:00", "02:00", "03:00"], [2, 2, 1, 1]),
        (["05:00+00:00", "06:00+00:00"], 1, ["05:00", "06:00"], [0, 0]),
    ],
)
def test_snapshots_keep_their_offsets_as_the_clocks_go_back(
    read_folder, tmp_path, times, weight, local, offsets
):
    rows = "".join(f"\n2030-10-27 {time},{weight}" for time in times)
    ruc_core.save_case(read_folder(network(snapshots=f"snapshot,weightings{rows}")), tmp_path / "c")
    case = ruc_core.load_case(tmp_path / "c", strict=True)
    assert case.day().clock == [f"2030-10-27 {time}" for time in local]
    assert (case.timeline.offset_s / 3600).tolist() == offsets
    assert conventional(case).objective == pytest.approx(2000 * len(local))


def test_a_derated_plant_with_wind_in_its_name_stays_a_unit(read_folder):
    generators = "name,bus,p_nom,marginal_cost\nWind River Gas,A,200,30\nwind,A,50,0"
    profile = ",Wind River Gas,wind\n0,1,.2\n1,.9,.4"
    case = read_folder(network(generators=generators, generators__p_max_pu=profile))
    assert [each.id for each in (*case.units, *case.farms)] == ["Wind River Gas", "wind"]
    assert len(case.farms) == 1 and conventional(case).objective == pytest.approx(30 * 170)


def test_lossy_storage_is_approximate_only_where_a_surplus_could_be_burnt(read_folder):
    battery = "name,bus,p_nom,efficiency_store\ns,A,50,.9"
    assert not read_folder(network(storage_units=battery)).approximations
    forced = network("committable,p_min_pu", "True,.7", storage_units=battery)
    assert noted(read_folder(forced), "Approximate", "surplus")


@pytest.mark.parametrize(
    ("storage", "ours", "cause"),
    [
        # PyPSA charges 10 MW and discharges 5 MW, for 3,650.
        ({}, 3800, "cannot waste"),
        # PyPSA must leave it empty, for 3,800.
        (
            {
                "storage_units": "name,bus,p_nom\ns,A,10",
                "storage_units__state_of_charge_set": ",s\n0,0",
            },
            3500,
            "may end above",
        ),
    ],
)
def test_a_surplus_that_only_a_congested_loop_causes_marks_the_plan(
    read_folder, storage, ours, cause
):
    case = read_folder(
        congested_loop() | {k: v for k, v in network(**storage).items() if "storage" in k}
    )
    plan = conventional(case)
    assert (case.approximations, plan.objective) == ((), pytest.approx(ours))
    assert [cause in each for each in plan.approximations] == [True]


@pytest.mark.parametrize(
    "storage",
    [
        scheduled(40),
        scheduled(-40, initial=150),
        scheduled(60, initial=200),
        scheduled(10, cyclic=True),
        scheduled(-10, cyclic=True),
    ],
    ids=["runs empty", "overflows", "above its power", "never refills", "never empties"],
)
def test_a_p_set_that_the_storage_cannot_follow_is_approximate(read_folder, storage):
    assert noted(read_folder(network(**storage)), "Approximate", "beyond the storage's")


@pytest.mark.parametrize("weights", [(365, 365), (300, 65), (0.5, 1)])
def test_prices_are_for_one_mwh_whatever_the_weighting(read_folder, tmp_path, weights):
    files = network(
        snapshots="snapshot,objective\n2031-05-04 00:00,{}\n2031-05-04 01:00,{}".format(*weights),
        generators="name,bus,p_nom,marginal_cost\nG1,A,100,20\nG2,A,100,70",
        loads__p_set=",L\n0,50\n1,150",
    )
    ruc_core.save_case(read_folder(files), tmp_path / "saved")
    case = ruc_core.load_case(tmp_path / "saved", strict=True)
    plan = conventional(case)
    assert plan.objective == pytest.approx(weights[0] * 1_000 + weights[1] * 5_500)
    assert ruc_core.simulate(plan).prices()["A"].tolist() == pytest.approx([20, 70])
    (tmp_path / "later.csv").write_text("time,A\n2031-06-01 00:00,150\n", encoding="utf-8")
    later = ruc_core.solve(case, "conventional", forecast=tmp_path / "later.csv")
    assert ruc_core.simulate(later).prices()["A"].tolist() == pytest.approx([70])


def test_a_series_without_snapshots_names_the_missing_file(read_folder):
    files = network(loads__p_set="name,L\n0,50\n1,60")
    del files["snapshots.csv"]
    with pytest.raises(InputError, match=r"snapshots\.csv: this file is missing, and loads-p_set"):
        read_folder(files)


def test_a_unit_of_no_capacity_is_approximate_if_switching_it_costs(read_folder):
    header = "name,bus,p_nom,committable,shut_down_cost\ngas,A,200,False,0\n"
    assert not read_folder(network(generators=header + "old,A,0,True,0")).approximations
    assert noted(read_folder(network(generators=header + "old,A,0,True,9")), "Approximate", "old")


@pytest.mark.parametrize("back", [-20, -10])
def test_a_scheduled_flow_keeps_its_hourly_cost_unless_it_sums_to_nothing(read_folder, back):
    hourly = {"links__p_set": f",k\n0,20\n1,{back}", "links__marginal_cost": ",k\n0,3\n1,1"}
    case = read_folder(
        network(
            links="name,bus0,bus1,p_nom,p_min_pu\nk,B,A,90,-1",
            loads="name,bus,p_set\nL,A,100\nM,B,50",
            **TWO_BUSES,
            **hourly,
        )
    )
    if back == -20:
        assert noted(case, "Approximate", "sums to 0", "k")
    else:
        assert conventional(case).objective == pytest.approx(110 * 20 + 190 * 80 + 60 - 10)


def test_a_forced_first_output_is_named_even_if_the_ramp_cannot_bind(read_folder):
    files = network("committable,p_min_pu,p_max_pu,ramp_limit_down", "True,.1,.5,.6")
    assert noted(read_folder(files), "Approximate", "PyPSA asks for more")


def test_a_store_without_limits_can_borrow_and_lend(exact_cost):
    stores = "name,bus,e_nom,e_min_pu\ns,A,inf,-1"
    level = {"stores__e_set": ",s\n0,\n1,0", "generators__marginal_cost": ",coal\n0,70\n1,10"}
    assert exact_cost(network(stores=stores, **level)) == 2_000


def test_the_advice_on_dates_works(read_folder):
    files = network(snapshots="name\n11/2/2025 0:00\n11/2/2025 1:00")
    with pytest.raises(InputError, match=r"date_order as dmy or mdy, in a file settings\.csv"):
        read_folder(files)
    case = read_folder({**files, "settings.csv": "setting,value\ndate_order,mdy\n"})
    assert str(case.dates[0]) == "2025-11-02"


def test_the_advice_on_decimal_marks_works(read_folder, exact_cost):
    files = network(loads='name,bus,p_set\nL,A,"1,500"')
    with pytest.raises(InputError, match=r"decimal_mark as point or comma, in a file settings"):
        read_folder(files)
    assert exact_cost({**files, "settings.csv": "setting,value\ndecimal_mark,comma\n"}) == 60


def test_the_advice_on_several_days_works(read_folder):
    case = read_folder(network(snapshots=stamps("01 00:00", "02 00:00", weight=24)))
    assert noted(case, "Approximate", "--hours")
    with pytest.warns(UserWarning):
        costs = [ruc_core.solve(case, "conventional", hours=h).objective for h in (None, 48)]
    assert costs == pytest.approx([48_000, 96_000])


def test_the_advice_on_wind_with_ramps_works(read_folder, tmp_path):
    case = read_folder(network("carrier,ramp_limit_up", "onwind,.1"))
    assert not case.farms and noted(case, "stay units", "--wind-generators", "coal")
    named = ruc_core.import_case(tmp_path / "network", wind_generators="onwind")
    assert [(farm.id, farm.marginal_cost) for farm in named.farms] == [("coal", 20)]
