"""A damaged file is read, or refused with a message that names it. It never raises otherwise."""

import copy
import gzip
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruc_core.errors import InputError
from ruc_core.io.load import import_case
from tests.io.samples import egret, matpower_text, pglib, pypsa, rts_gmlc, save_folder, series, ucjl

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
thorough = settings(max_examples=120)

WORDS = ["", "0", "-1", "1.5", "1e308", "-1e308", "1e-320", "Inf", "-inf", "NaN", "x", "True", "2"]
WORDS += [*"[](){}'\";,:%=\n\0\x01\v", "...", "end", "if", "9" * 400, "٣", "[]", "1 2"]
JSON_VALUES = [None, True, 0, -1, 0.5, 1e14, 1e-320, 10**400, float("nan"), "", "x", "b1", "\ud800"]
JSON_VALUES += [[], [0], [1, 2], [[1, 2], [3]], [None, None], ["l1"], [{}], {}, {"a": {}}, {"a": 1}]
MATPOWER = matpower_text(
    costs=["1 5 5 2 0 0 200 2000", "2 0 0 3 0.1 30 5 0"],
    after="mpc.bus_name = {'a'; 'b'};\nmpc.dcline = [1 2 1 0 0 0 0 1 1 -5 15 0 0 0 0 0 0];\n"
    "define_constants;\nk = 2;\nif k\n"
    "mpc.bus(1:end, [PD QD]) = mpc.bus(:, [PD, QD]) / sqrt(k);\nend",
)
PGLIB = pglib(renewables={"wind": {"power_output_minimum": [0, 0], "power_output_maximum": [5, 9]}})


def full_ucjl():
    data = ucjl()
    data["Parameters"] |= {"Time step (min)": 60, "Power balance penalty ($/MW)": 1000}
    data["Generators"]["g1"] |= {
        "Startup delays (h)": [1, 3],
        "Startup costs ($)": [5, 9],
        "Must run?": False,
        "Ramp up limit (MW)": 90,
        "Reserve eligibility": ["r"],
        "Commitment status": [None, True],
    }
    data["Generators"]["w"] = {"Bus": "b1", "Type": "Profiled", "Maximum power (MW)": [1, 2]}
    rates = {"Maximum charge rate (MW)": 5, "Maximum discharge rate (MW)": 5}
    return data | {
        "Storage units": {"s": {"Bus": "b1", "Maximum level (MWh)": 9, **rates}},
        "Reserves": {
            "r": {"Type": "spinning", "Amount (MW)": 5, "Parent": "q"},
            "q": {"Type": "non-spinning", "Amount (MW)": 6},
        },
        "Interfaces": {"i": {"Branches": {"l1": 1}, "Net flow upper limit (MW)": [70, 80]}},
        "Contingencies": {"c": {"Affected lines": ["l1"]}},
        "Price-sensitive loads": {"p": {"Bus": "b2", "Revenue ($/MW)": 3, "Demand (MW)": 2}},
    }


def full_egret():
    data = egret(
        p_max=series(200, 90), startup_cost=[[1, 5], [3, 9]], fixed_commitment=series(1, None)
    )
    data["system"] |= {"reserve_requirement": 5, "load_mismatch_cost": 900}
    quadratic = {"cost_curve_type": "polynomial", "values": {"1": 50, "2": 0.1}}
    data["elements"]["generator"]["dear"] |= {"p_cost": quadratic, "startup_capacity": 30}
    regulation = {"agc_capable": True, "p_min_agc": 0, "p_max_agc": 200, "ramp_agc": 3}
    data["elements"]["generator"]["dear"] |= {"area": "A", "spinning_cost": 1, **regulation}
    wind = {"generator_type": "renewable", "bus": "b1", "p_max": 5, "p_cost": series(1, 2)}
    data["elements"]["generator"]["w"] = wind
    data["elements"]["load"]["bid"] = {"bus": "b1", "p_load": series(1, 2), "p_price": 20}
    data["elements"] |= {
        "storage": {"s": {"bus": "b1", "energy_capacity": 9, "minimum_state_of_charge": 0.1}},
        "dc_branch": {"dc": {"from_bus": "b1", "to_bus": "b2", "rating_long_term": 5}},
        "shunt": {"g": {"bus": "b1", "gs": 1}},
        "contingency": {"c": {"branch_contingency": "l"}},
        "interface": {"i": {"lines": ["l"], "line_orientation": [1], "maximum_limit": 150}},
        "area": {
            "A": {"spinning_reserve_requirement": series(1, 2), "regulation_up_requirement": 1}
        },
        "security_constraint": {
            "cap": {
                "security_constraint_type": "pg",
                "coefs": {"values": {"generator": {"w": 1}, "storage": {"s": 2}}},
                "upper_bound": series(8, 9),
            }
        },
    }
    return data


@st.composite
def damaged_text(draw, text):
    pieces = re.findall(r"[\w.-]+|.|\n", text)
    words = [at for at, piece in enumerate(pieces) if piece not in " \t"]
    for at in draw(st.lists(st.sampled_from(words), min_size=1, max_size=3)):
        pieces[at] = draw(st.sampled_from(WORDS))
    return "".join(pieces)


def places(node):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from places(node[key])


@st.composite
def damaged_json(draw, data):
    data = copy.deepcopy(data)
    for _ in range(draw(st.integers(1, 2))):
        spots = list(places(data))
        parent, key = spots[draw(st.integers(0, len(spots) - 1))]
        parent[key] = copy.deepcopy(draw(st.sampled_from(JSON_VALUES)))
    return json.dumps(data)


def assert_read_or_named(path):
    try:
        case = import_case(path)
    except InputError as error:
        assert error.faults
        assert all(fault.file and fault.cause for fault in error.faults)
    else:
        assert np.isfinite(case.day().load_mw).all()
        assert all(np.isfinite(unit.fuel_points).all() for unit in case.units)


def assert_file_read_or_named(name, content):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(content)
        assert_read_or_named(Path(folder, name))


def test_the_samples_are_sound_before_they_are_damaged(read_m, read_json):
    cases = [read_m(MATPOWER), *map(read_json, (PGLIB, full_ucjl(), full_egret()))]
    assert [len(case.units) for case in cases] == [2, 2, 3, 4]


@thorough
@given(damaged_text(MATPOWER))
def test_damaged_matpower(text):
    assert_file_read_or_named("case.m", text.encode())


@thorough
@given(damaged_json(PGLIB))
def test_damaged_pglib_uc(text):
    assert_file_read_or_named("case.json", text.encode())


@thorough
@given(damaged_json(full_ucjl()))
def test_damaged_unit_commitment_jl(text):
    assert_file_read_or_named("case.json", text.encode())


@thorough
@given(damaged_json(full_egret()))
def test_damaged_egret(text):
    assert_file_read_or_named("case.json", text.encode())


@pytest.mark.parametrize(
    "sample", [pypsa, lambda: rts_gmlc(initial_status="cheap,dear\n-2,5\n0,90")]
)
@thorough
@given(st.data())
def test_a_damaged_folder(sample, data):
    files = sample()
    name = data.draw(st.sampled_from(list(files)))
    files[name] = data.draw(damaged_text(files[name]) | st.sampled_from(["", files[name][:30]]))
    with tempfile.TemporaryDirectory() as folder:
        assert_read_or_named(save_folder(Path(folder), files))


@given(st.sampled_from(["case.m", "case.json.gz"]), st.floats(0, 1), st.binary(max_size=4))
def test_a_file_cut_short(name, share, litter):
    whole = (
        MATPOWER.encode()
        if name == "case.m"
        else gzip.compress(json.dumps(PGLIB).encode(), mtime=0)
    )
    assert_file_read_or_named(name, whole[: int(share * len(whole))] + litter)
