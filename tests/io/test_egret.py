"""Every expected cost is worked by hand, or is Egret's own."""

import pytest

from benchmarks.imports import egret_networks
from benchmarks.imports.harness import Verdict, judge
from ruc_core.errors import InputError
from tests.io.samples import (
    approximated,
    conventional,
    egret,
    exact_cost,
    package_folder,
    save_json,
    series,
)

OFF = {"initial_status": -2, "initial_p_output": 0}
FUEL = {"data_type": "fuel_curve", "values": [[20, 100], [200, 1000]]}
QUADRATIC = {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": {"2": 0.1}}
CUT = {"lines": ["l"], "line_orientation": [-1], "minimum_limit": -60, "maximum_limit": 0}
CAP = {
    "security_constraint_type": "pg",
    "coefs": {"data_type": "coefs", "values": {"generator": {"cheap": 2}}},
    "upper_bound": series(120, 900),
}
AGC = {"agc_capable": True, "p_min_agc": 20, "p_max_agc": 200, "ramp_agc": 50}


def with_elements(system=None, **elements):
    data = egret()
    data["system"] |= system or {}
    for kind, named in elements.items():
        for name, fields in named.items():
            data["elements"].setdefault(kind, {}).setdefault(name, {}).update(fields)
    return data


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, 2000),
        ({"in_service": False}, 10_000),
        ({"p_max": series(200, 60)}, 1000 + 600 + 2000),
        ({"fixed_commitment": series(None, 0)}, 1000 + 5000),
        ({**OFF, "min_down_time": 3, "fixed_commitment": 1}, 5000 + 1000),
        ({"p_fuel": FUEL, "fuel_cost": series(1, 4)}, 500 + 2000),
        ({"p_cost": QUADRATIC}, 2 * (40 + 80 * 13)),  # the chord from 20 to 110 MW
        ({**OFF, "ramp_up_60min": 60}, 500 + 2500 + 1000),  # it starts at p_min and half a ramp
        ({**OFF, "startup_cost": [[1, 5], [2, 70], [3, 900]], "non_fuel_startup_cost": 1}, 2071),
        ({"initial_status": -2.2, "startup_cost": [[1, 5], [2, 70], [3, 900]]}, 2070),
        ({**OFF, "startup_fuel": 30, "fuel_cost": 2}, 2060),
        ({"initial_status": -0.4, "min_down_time": 0.9, "initial_p_output": 77}, 5000 + 1000),
        ({"initial_p_output": 0, "ramp_up_60min": 60}, 600 + 2000 + 1000),
        ({"shutdown_cost": 5, "fixed_commitment": series(1, 0)}, 1000 + 5 + 5000),
        ({"shutdown_cost": 0, "pg": series(1, 2), "q_max": 9, "agc_capable": True}, 2000),
    ],
)
def test_a_generator_means_what_it_does_in_egret(read_json, fields, expected):
    assert exact_cost(read_json(egret(**fields))) == expected


def spinning(mw):
    return {"spinning_reserve_requirement": mw}


def priced(cheap, dear):
    """Each unit's price for spinning reserve."""
    return {"cheap": {"spinning_cost": cheap}, "dear": {"spinning_cost": dear}}


SECOND_LINE = {"from_bus": "b1", "to_bus": "b2", "branch_type": "line", "reactance": 0.1}
RULES = {
    "an interface": ({"interface": {"cut": CUT}}, 2 * (600 + 2000)),
    "an interface with no penalty": ({"interface": {"cut": {**CUT, "violation_penalty": 0}}}, 2000),
    "a security constraint": ({"security_constraint": {"cap": CAP}}, 2600 + 1000),
    "an outage in one step": (
        {
            "branch": {
                "l": {"planned_outage": series(True, False)},
                "m": {**SECOND_LINE, "rating_long_term": 60},
            }
        },
        2600 + 1000,
    ),
    # Each unit gives 400 / 6 MW in ten minutes.
    "priced spinning reserve": (
        {"system": spinning(70), "generator": priced(3, 30)},
        2000 + 2 * (200 + 100),
    ),
    "an area's reserve, which counts for the system": (
        {
            "system": spinning(30),
            "area": {"A": spinning(series(10, 40))},
            "generator": {"cheap": {"spinning_cost": 1}, "dear": {"area": "A", "spinning_cost": 5}},
        },
        2000 + (50 + 20) + 200,
    ),
    "a reserve that counts in an area and in a zone": (
        {
            "area": {"A": spinning(10)},
            "zone": {"Z": spinning(15)},
            "generator": {"dear": {"area": "A", "zone": "Z", "spinning_cost": 5}},
        },
        2000 + 2 * 75,
    ),
    "regulation, which may stand in for spinning reserve": (
        {
            "system": {"regulation_up_requirement": 10, **spinning(20)},
            "generator": priced(9, 9)
            | {"cheap": {**AGC, "spinning_cost": 9, "agc_marginal_cost": 2}},
        },
        2000 + 2 * 60,
    ),
    # `cheap` has 80 MW above its minimum, and `dear` has only what it gives.
    "a flexible ramp down": (
        {"system": {"flexible_ramp_down_requirement": series(0, 90)}},
        1000 + 5000,
    ),
    "a fuel price that changes a curve's shape": (
        {
            "generator": {
                "cheap": {
                    "p_fuel": {**FUEL, "values": [[20, 300], [60, 500], [200, 1900]]},
                    "fuel_cost": series(1, 2),
                }
            }
        },
        900 + 1800,
    ),
}


@pytest.mark.parametrize("name", RULES)
def test_a_rule_costs_what_it_does_by_hand_and_in_egret(tmp_path, read_json, name):
    changes, cost = RULES[name]
    data = with_elements(**changes)
    data["system"] |= {"reference_bus": "b1", "reference_bus_angle": 0}
    assert exact_cost(read_json(data)) == cost
    assert egret_networks.optimum(save_json(tmp_path / "theirs.json", data)) == pytest.approx(cost)


def test_a_rule_tells_apart_elements_that_share_a_name(read_json):
    store = {"bus": "b2", "energy_capacity": 100, "max_discharge_rate": 25}
    limit = {**CAP, "coefs": {"values": {"storage": {"cheap": 1}}}, "upper_bound": 10}
    data = with_elements(
        spinning(5),
        storage={"cheap": store | {"end_state_of_charge": 0}},
        dc_branch={"l": {"from_bus": "b1", "to_bus": "b2", "rating_long_term": 7}},
        interface={"cut": CUT},
        security_constraint={"cut": limit},
    )
    assert exact_cost(read_json(data)) == 2 * (670 + 23 * 50)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"lines": ["m"]}, "there is no branch 'm'"),
        ({"line_orientation": [2]}, "must be 1, -1 or 0"),
        ({"line_orientation": [1, 1]}, 'it has 1 "lines" and 2'),
    ],
)
def test_a_bad_interface_is_refused_by_name(read_json, fields, cause):
    with pytest.raises(InputError, match=f"interface cut: .*{cause}"):
        read_json(with_elements(interface={"cut": CUT | fields}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"generator": {"cheap": {"p_min": series(20, 30)}}}, ["minimum output", "cheap"]),
        ({"generator": {"cheap": {"energy_limit": 0}}}, ["energy_limit", "cheap"]),
        ({"branch": {"l": {"rating_long_term": 9, "violation_penalty": 5}}}, ["penalty of l"]),
        ({"interface": {"cut": {**CUT, "violation_penalty": 5}}}, ["penalty of cut"]),
        (
            {"security_constraint": {"cap": {**CAP, "coefs": series(CAP["coefs"], CAP["coefs"])}}},
            ["constant coefs", "cap"],
        ),
        (
            {
                "system": {"regulation_up_requirement": 5},
                "generator": {"cheap": {**AGC, "p_max_agc": 150}},
            },
            ["p_max_agc", "cheap"],
        ),
        (
            {
                "system": {"non_spinning_reserve_requirement": 5},
                "generator": {"dear": {"fast_start": True, "non_spinning_capacity": 9}},
            },
            ["idle units", "non_spinning"],
        ),
        ({"system": {"time_period_length_minutes": 120}}, ["120 minutes"]),
        ({"system": {"carbon_price": 30}}, ["carbon_price"]),
    ],
)
def test_what_is_not_modelled_is_named(read_json, changes, words):
    assert approximated(read_json(with_elements(**changes)), *words)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"p_min": 300}, "minimum is above its maximum"),
        ({"p_max": series(1)}, "1 values for 2 time steps"),
        ({"initial_status": 0}, "is 0"),
        ({"startup_capacity": 5}, "below its p_min"),
        ({"generator_type": "nuclear"}, "thermal, renewable or virtual"),
        ({"p_fuel": FUEL}, '"fuel_cost" is missing'),
    ],
)
def test_a_bad_attribute_is_refused_with_its_generator(read_json, fields, cause):
    with pytest.raises(InputError, match=f"generator cheap: .*{cause}"):
        read_json(egret(**fields))


def test_wind_is_told_by_its_fuel_or_type_and_keeps_its_price(read_json):
    plant = {"generator_type": "renewable", "bus": "b2", "p_max": series(10, 20), "p_cost": 4}
    plants = {"a": {**plant, "fuel": "Wind"}, "b": {**plant, "unit_type": "WIND"}, "Windsor": plant}
    case = read_json(with_elements(generator=plants))
    assert [farm.id for farm in case.farms] == ["a", "b"]
    assert exact_cost(case) == 2000 - 90 * 6


def test_a_file_without_time_keys_is_one_hour_with_every_unit_on(read_json):
    data = with_elements(generator={"dear": {"p_min": 10}})
    data["system"] = {"baseMVA": 100}
    assert exact_cost(read_json(data)) == 900 + 500


def test_with_n_1_switched_on_the_contingencies_cost_what_they_do_in_egret(tmp_path, read_json):
    line = {**egret()["elements"]["branch"]["l"], "rating_emergency": 70}
    data = with_elements(
        branch={"l": line, "m": line}, contingency={"c": {"branch_contingency": "m"}}
    )
    data["elements"]["branch"]["detour"] = {**line, "to_bus": "b3"}
    data["elements"]["branch"]["back"] = {**line, "from_bus": "b3", "rating_emergency": 20}
    data["elements"]["bus"]["b3"] = {}
    case = read_json(data)
    assert approximated(case, "--n-1")
    theirs = egret_networks.optimum(save_json(tmp_path / "theirs.json", data))
    assert conventional(case, n_1=True).objective == pytest.approx(theirs) == 2 * (600 + 2000)


def test_a_matpower_case_that_egret_converted_costs_what_its_dc_opf_does(tmp_path, read_json):
    data = egret_networks.ModelData.read(str(package_folder("matpower") / "data" / "case30.m"))
    case = read_json(data.data)
    assert conventional(case).objective == pytest.approx(565.21, rel=1e-3)
    assert not case.approximations


@pytest.mark.filterwarnings("ignore:These results rest")
@pytest.mark.parametrize("seed", range(2, 10))
def test_a_random_network_costs_what_it_does_in_egret_or_says_why_not(tmp_path, seed):
    trial = egret_networks.draw(seed, tmp_path)
    verdict, facts = judge(trial)
    lost = egret_networks.LOST & trial.drawn.keys()
    assert verdict in ((Verdict.NOTED, Verdict.CAUTIOUS) if lost else (Verdict.EXACT,)), facts


def test_storage_loses_nothing_in_the_first_hour_and_its_share_after_it(read_json):
    store = {"bus": "b2", "energy_capacity": 100, "max_discharge_rate": 25}
    store |= {"end_state_of_charge": 0, "retention_rate_60min": 0.8}
    assert exact_cost(read_json(with_elements(storage={"s": store}))) == 2000 - 10 * (25 + 20)
    for more in {"minimum_state_of_charge": 0.1}, {"initial_state_of_charge": 1}:
        case = read_json(with_elements(storage={"s": store | more}))
        assert any("standing loss" in each for each in case.approximations)


@pytest.mark.parametrize(("angle", "is_exact"), [(90, True), (2, False)])
def test_islands_balance_alone(read_json, angle, is_exact):
    far = {**egret()["elements"]["generator"]["dear"], "bus": "b3"}
    data = with_elements(
        bus={"b3": {}},
        load={"far": {"bus": "b3", "p_load": 10}},
        generator={"far": far},
        branch={"l": {"rating_long_term": 200, "angle_diff_max": angle}},
    )
    assert conventional(case := read_json(data)).objective == pytest.approx(2000 + 1000)
    assert approximated(case, "angle_diff") is not is_exact
