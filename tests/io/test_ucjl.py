import pytest

import ruc_core
from ruc_core.errors import InputError
from tests.io.samples import approximated, conventional, exact_cost, noted, ucjl

BASE = 900 + 1200 + 1500  # two thirds of g1's output take the 80 MW line
BATTERY = {
    "Bus": "b3",
    "Minimum level (MWh)": 5,
    "Maximum level (MWh)": 50,
    "Initial level (MWh)": 5,
    "Maximum charge rate (MW)": 20,
    "Maximum discharge rate (MW)": 25,
    "Charge efficiency": 0.9,
    "Charge cost ($/MW)": 2,
    "Discharge cost ($/MW)": 0,
}


def cost(case, **options):
    plan = conventional(case, **options)
    assert plan.violation_mwh == 0
    return pytest.approx(plan.objective, abs=0.01)


def with_g1(**fields):
    data = ucjl()
    data["Generators"]["g1"].update(fields)
    return data


def test_flows_follow_the_susceptances(read_json):
    assert cost(read_json(ucjl())) == BASE


def test_a_file_without_lines_is_one_bus(read_json):
    case = read_json({**ucjl(), "Transmission lines": {}})
    assert cost(case) == 2400
    assert noted(case, "merged", "b1, b2 and b3")


def test_single_line_contingencies_become_the_outage_list(read_json):
    listed = {
        "c1": {"Affected lines": ["l2"]},
        "c2": {"Affected lines": ["l1", "l3"]},
        "c3": {"Affected generators": ["g1"]},
    }
    case = read_json({**ucjl(), "Contingencies": listed})
    assert case.outages == ("l2",)
    assert approximated(case, "left out", "c2 and c3")
    assert approximated(case, "--n-1")
    assert cost(case, n_1=True) == 900 + 1000 + 2500  # l1 alone carries 100 MW


def test_storage_shifts_energy_and_what_is_simplified_is_named(read_json):
    case = read_json({**ucjl(), "Storage units": {"su1": BATTERY}})
    assert cost(case) == BASE + 20 * (10 + 2) - 18 * 50
    assert approximated(case, "at once", "su1")


def test_storage_that_may_not_do_both_at_once_is_exact(read_json):
    battery = {**BATTERY, "Allow simultaneous charging and discharging": False, "Loss factor": 0}
    battery |= {"Initial level (MWh)": 50, "Discharge cost ($/MW)": 1}
    case = read_json({**ucjl(), "Storage units": {"su1": battery}})
    assert exact_cost(case) == BASE - 25 * (50 - 1) - 20 * (10 - 1)


def test_storage_loses_its_share_from_the_first_step_on(read_json):
    battery = {**BATTERY, "Allow simultaneous charging and discharging": False, "Loss factor": 0.1}
    battery |= {"Initial level (MWh)": 50, "Minimum level (MWh)": 0}
    case = read_json({**ucjl(), "Storage units": {"su1": battery}})
    assert exact_cost(case) == pytest.approx(BASE - 25 * 50 - (45 - 25 / 0.9) * 10, abs=0.01)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("Loss factor", [0.1, 0.2]),
        ("Minimum charge rate (MW)", [0, 2]),
        ("Last period maximum level (MWh)", 0),
        ("Maximum charge rate (MW)", [20, 10]),
    ],
)
def test_what_storage_cannot_hold_is_named(read_json, field, value):
    case = read_json({**ucjl(), "Storage units": {"su1": {**BATTERY, field: value}}})
    assert approximated(case, field, "su1")


def test_storage_keeps_its_last_period_minimum(read_json):
    battery = {**BATTERY, "Last period minimum level (MWh)": 13}
    assert cost(read_json({**ucjl(), "Storage units": {"su1": battery}})) == BASE + 240 - 10 * 50


def test_a_price_sensitive_load_is_served_only_below_its_revenue(read_json):
    load = {"p1": {"Bus": "b3", "Revenue ($/MW)": 23, "Demand (MW)": 10}}
    assert cost(read_json({**ucjl(), "Price-sensitive loads": load})) == BASE - 10 * (23 - 10)


def test_only_eligible_units_hold_spinning_reserve(read_json):
    data = with_g1(**{"Reserve eligibility": ["r1"]})
    data["Reserves"] = {
        "r1": {"Type": "spinning", "Amount (MW)": [0, 100]},
        "r2": {"Type": "flexiramp", "Amount (MW)": 500},
    }
    case = read_json(data)
    assert cost(case) == 900 + 1000 + 2500
    assert noted(case, "flexiramp", "r2")


def test_the_format_before_version_0_3_is_read(read_json):
    data = {**ucjl(), "Parameters": {"Time (h)": 2}, "Reserves": {"Spinning (MW)": [0, 100]}}
    data["Generators"]["g2"]["Provides spinning reserves?"] = False
    assert cost(read_json(data)) == 900 + 1000 + 2500


def test_profiled_generators_become_farms_plants_or_priced_units(read_json):
    data = ucjl()
    for name, high, price in [("wind 1", [5, 10], 0), ("pv", [0, 5], 0), ("import", 10, 20)]:
        fields = {"Maximum power (MW)": high, "Cost ($/MW)": price}
        data["Generators"][name] = {"Bus": "b3", "Type": "Profiled", **fields}
    case = read_json(data)
    assert ([farm.id for farm in case.farms], [item.id for item in case.plants]) == (
        ["wind 1"],
        ["pv"],
    )
    assert cost(case) == 850 + 1200 + 200 + 250


def test_half_hour_steps_stay_half_hours(read_json):
    data = with_g1(**{"Ramp up limit (MW)": 20})
    data["Parameters"]["Time step (min)"] = 30
    data["Buses"]["b3"]["Load (MW)"] = [80, 100, 150, 150]
    case = read_json(data)
    assert (case.settings.step_minutes, case.units[0].ramp_up_mw_per_h) == (30, 40)
    assert case.day().load_mw.sum(axis=1).tolist() == [80, 100, 150, 150]
    assert not approximated(case, "minutes")


@pytest.mark.parametrize(
    ("field", "value", "word"),
    [
        ("Production cost curve (MW)", [[0, 10], 200], "minimum output"),
        ("Production cost curve ($)", [[0, 70], 2000], "changes its shape"),
        ("Investment cost ($)", 1e6, "investment"),
        ("Ramp up limit (MW)", 30, "formulations differ"),
        ("Energy limit (MWh)", 0, "Energy limit"),
    ],
)
def test_what_is_not_modelled_is_named_with_its_unit(read_json, field, value, word):
    assert approximated(read_json(with_g1(**{field: value})), word, "g1")


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("Initial status (h)", -3, "says it is off"),
        ("Initial status (h)", 0, "is 0"),
        ("Production cost curve ($)", [0], "2 points"),
        ("Ramp up limit (MW)", "fast", "finite number"),
        ("Bus", "nowhere", "nowhere"),
    ],
)
def test_a_bad_field_is_refused_with_its_unit(read_json, field, value, cause):
    with pytest.raises(InputError, match=f"g1.*{cause}"):
        read_json(with_g1(**{field: value}))


def test_a_newer_version_is_refused(read_json):
    with pytest.raises(InputError, match=r"we read up to 0\.5"):
        read_json({**ucjl(), "Parameters": {"Version": "1.2", "Time horizon (h)": 2}})


MW, COST = "Production cost curve (MW)", "Production cost curve ($)"
OFF = {"Initial status (h)": -5, "Initial power (MW)": 0}
NO_EDGES = {"Startup limit (MW)": 0, "Shutdown limit (MW)": 0}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({MW: [0, [200, 100]], COST: [0, [2000, 1000]]}, 900 + 1000 + 2500),
        ({MW: [0, [0, 200]], COST: [0, [0, 2000]]}, 4500 + 2700),
        ({COST: [0, [2000, 6000]]}, 900 + 3600 + 1500),
        ({"Commitment status": [None, False]}, 900 + 7500),
        ({MW: [10, 200], COST: [600, 12_000], "Must run?": [True, False]}, 600 + 4000 + 7500),
        ({MW: [[50, 0], [200, 0]], COST: [500, 2000], "Commitment status": [True, False]}, 8400),
        (
            {"Initial power (MW)": 250, "Ramp down limit (MW)": 170, COST: [0, 12_000], **NO_EDGES},
            80 * 60 + 500 + 7500,
        ),
        (
            {MW: [60, 200], COST: [600, 2000], "Ramp up limit (MW)": 20, "Must run?": True},
            1700 + 3900,
        ),
        ({"Shutdown cost ($)": 5, "Commitment status": [True, False]}, 900 + 5 + 7500),
        ({"Shutdown cost ($)": 0, "Investment cost ($)": [0, 0]}, BASE),
    ],
)
def test_what_varies_in_time_or_lies_outside_the_range_is_exact(read_json, fields, expected):
    assert exact_cost(read_json(with_g1(**fields))) == expected


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({MW: [50, 200], COST: [500, 2000], "Startup limit (MW)": 40, **OFF}, 2500 + 2700),
        ({MW: [0, 50, 200], COST: [0, 1000, 2500]}, 1800 + 2400 + 1500),
        ({"Startup delays (h)": [1, 3], "Startup costs ($)": [70, 20], **OFF}, BASE + 70),
        ({"Startup delays (h)": [1, 5, 5], "Startup costs ($)": [1, 2, 3], **OFF}, BASE + 2),
    ],
)
def test_that_packages_repairs_are_made(read_json, fields, expected):
    case = read_json(with_g1(**fields))
    assert exact_cost(case) == expected
    assert noted(case, "Repaired", "g1")


def test_a_free_unit_whose_maximum_varies_keeps_its_commitment(read_json):
    fields = {MW: [0, [100, 90]], COST: [0, 0], "Startup costs ($)": [300], **OFF}
    assert exact_cost(read_json(with_g1(**fields))) == 300 + 60 * 50


def test_must_take_hydro_written_as_a_unit_follows_its_profile(read_json):
    case = read_json(with_g1(**{MW: [[20, 60]], COST: [0], "Must run?": True}))
    assert exact_cost(case) == (70 + 90) * 50


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"Maximum power (MW)": [5, 20], "Cost ($/MW)": 20}, BASE - 20 * 30),
        ({"Maximum power (MW)": 20, "Cost ($/MW)": [5, 60]}, BASE - 20 * 5),
        ({"Minimum power (MW)": [0, 10], "Maximum power (MW)": 20, "Cost ($/MW)": [5, 60]}, BASE),
    ],
)
def test_a_profiled_generator_keeps_its_price(read_json, fields, expected):
    data = ucjl()
    data["Generators"]["Windsor"] = {"Bus": "b3", "Type": "Profiled", **fields}
    assert exact_cost(read_json(data)) == expected


def test_a_price_sensitive_load_may_vary_in_time(read_json):
    load = {"p1": {"Bus": "b3", "Revenue ($/MW)": [23, 70], "Demand (MW)": [10, 4]}}
    assert exact_cost(read_json({**ucjl(), "Price-sensitive loads": load})) == BASE - 130 - 80


@pytest.mark.parametrize("unit", ["MW", "MVA"])
def test_a_line_limit_may_vary_in_time(read_json, unit):
    data = ucjl()
    line = data["Transmission lines"]["l1"]
    del line["Normal flow limit (MW)"]
    line[f"Normal flow limit ({unit})"] = [40, 90]
    case = read_json(data)
    assert exact_cost(case) == 600 + 1500 + 1350 + 750
    assert case.day().line_ratings_mw[1, 0, :, 0].tolist() == [100, 100]


def test_a_start_up_limit_binds_for_one_short_step(read_json):
    data = with_g1(**{MW: [50, 200], COST: [500, 2000], "Startup limit (MW)": 50, **OFF})
    data["Parameters"] |= {"Time step (min)": 15, "Time horizon (min)": 90}
    del data["Parameters"]["Time horizon (h)"]
    data["Buses"]["b3"]["Load (MW)"] = 100
    case = read_json(data)
    assert not case.approximations
    assert ruc_core.solve(case, "conventional", gap=0).mw[:, 0].tolist() == [50, *[100] * 5]


@pytest.mark.parametrize(("theirs", "ours"), [(1, 5), (4, 20), (12, 60)])
def test_a_step_that_no_case_has_is_averaged_and_named(read_json, theirs, ours):
    data = with_g1()
    data["Parameters"]["Time step (min)"] = theirs
    data["Buses"]["b3"]["Load (MW)"] = 100
    case = read_json(data)
    assert (case.settings.step_minutes, len(case.series)) == (ours, 120 // ours)
    assert approximated(case, f"Steps of {theirs} minutes")


def test_a_penalty_is_reported_only_where_it_is_cheaper_than_a_remedy(read_json):
    assert approximated(read_json(with_g1(**{"Startup costs ($)": [5000]})), "Power balance")
    data = with_g1(**{"Startup costs ($)": [4000]})
    data["Parameters"]["Power balance penalty ($/MW)"] = 1e5
    assert exact_cost(read_json(data)) == BASE


def with_reserves(g1, g2, **reserves):
    """Each unit's eligibility, and each reserve's amount in hour 2, with any other fields."""
    data = with_g1(**{"Reserve eligibility": g1})
    data["Generators"]["g2"]["Reserve eligibility"] = g2
    data["Reserves"] = {
        name: {"Type": "spinning", "Amount (MW)": [0, mw], **more}
        for name, (mw, more) in reserves.items()
    }
    return data


CHILD = {"Parent": "r2"}
G1_HOLDS_100 = 900 + 1000 + 2500


@pytest.mark.parametrize(
    ("data", "own_reserves", "expected"),
    [
        (with_reserves(["r1", "r2"], [], r1=(60, {}), r2=(40, {})), 0, G1_HOLDS_100),
        (with_reserves(["r1", "r2"], [], r1=(60, CHILD), r2=(100, {})), 0, G1_HOLDS_100),
        (with_reserves(["r1", "r2"], [], r1=(100, CHILD), r2=(60, {})), 0, G1_HOLDS_100),
        (with_reserves(["r1"], ["r2"], r1=(100, {}), r2=(40, {})), 2, G1_HOLDS_100),
        # Between them the units have 250 MW to spare, all of which must count towards r2.
        (with_reserves(["r1"], ["r2"], r1=(0, CHILD), r2=(250, {})), 2, BASE),
    ],
    ids=["alike", "alike, under a larger parent", "under a smaller one", "by zone", "nested"],
)
def test_each_reserve_is_held_by_its_own_units(read_json, data, own_reserves, expected):
    case = read_json(data)
    assert (len(case.reserves), exact_cost(case)) == (own_reserves, expected)


def test_reserves_of_their_own_are_approximate_where_a_ramp_would_limit_them(read_json):
    data = with_reserves(["r1"], ["r2"], r1=(5, {}), r2=(5, {}))
    data["Generators"]["g1"]["Ramp up limit (MW)"] = 150
    assert approximated(read_json(data), "do not count against a ramp", ": g1.")


def test_an_idle_unit_holds_a_non_spinning_reserve(read_json):
    data = with_reserves([], [], r1=(30, {"Type": "Non-spinning"}))
    data["Generators"]["g3"] = data["Generators"]["g2"] | {
        **{"Production cost curve (MW)": [10, 50], "Production cost curve ($)": [900, 9000]},
        **{"Initial status (h)": -5, "Initial power (MW)": 0},
        **{"Reserve eligibility": ["r1"], "Non-spinning reserve capacity (MW)": 30},
    }
    assert cost(case := read_json(data)) == BASE
    assert approximated(case, "idle units", "r1")


def test_parents_that_run_in_a_circle_are_refused(read_json):
    with pytest.raises(InputError, match=r"reserve r1: .* circle"):
        read_json(with_reserves([], [], r1=(1, CHILD), r2=(1, {"Parent": "r1"})))


def test_an_interface_bounds_the_weighted_flows(read_json):
    corridor = {"Branches": {"l1": 1, "l3": 1}, "Net flow upper limit (MW)": [70, 500]}
    assert exact_cost(read_json({**ucjl(), "Interfaces": {"i": corridor}})) == BASE + 20 * 40
    with pytest.raises(InputError, match="interface i: there is no line 'l9'"):
        read_json({**ucjl(), "Interfaces": {"i": {**corridor, "Branches": {"l9": 1}}}})
