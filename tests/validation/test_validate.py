"""Each test starts from a valid plan worked by hand and breaks one rule."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case.elements import Link, Plant, Store, Unit
from ruc_core.io.load import load_case
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.methods.paper.method import PAPER
from ruc_core.planning import Violation, ViolationKind
from ruc_core.validation.breach import Rule
from tests.evaluate.grids import make_case, make_plan, pose, triangle, validate

PEAKER = Unit("peaker", "A", 10, 50, 30, no_load_cost=5, startup_cost=70, initial_h=-2)
STORE = Store("store", "A", 10, 20, 10, charge_efficiency=0.8)
PLAN = {
    "on": [[1, 0], [1, 1], [1, 1], [1, 0]],
    "mw": [[65, 0], [80, 20], [70, 20], [50, 0]],
    "low_mw": [[60, 0], [75, 15], [65, 15], [45, 0]],
    "high_mw": [[75, 0], [90, 25], [80, 25], [60, 0]],
    "reserve_mw": [[5, 0]] * 4,
    "store_mw": [[-5], [4], [0], [0]],
    "store_low_mw": [[-6], [4], [0], [0]],
    "store_high_mw": [[-5], [6], [0], [0]],
    "plant_mw": [[10]] * 4,
    "fuel_cost": [650, 1400, 1300, 500],
    "startup_cost": 70,
    "no_load_cost": 10,
}


def check(base=None, peaker=None, store=None, settings=None, options=None, **fields):
    units = [
        replace(Unit("base", "A", 20, 100, 10), **base or {}),
        replace(PEAKER, **peaker or {}),
    ]
    case = make_case(
        units,
        {"A": [90, 134, 120, 80]},
        wind={"A": [20] * 4},
        plants=[Plant("sun", "A")],
        plant_mw=[[10]] * 4,
        stores=[replace(STORE, **store or {})],
        settings=settings,
    )
    problem = pose(case, **options or {})
    return validate(problem, make_plan(problem, **{**PLAN, **fields}))


def edited(name, hour, item, value):
    table = np.array(PLAN[name], dtype=float)
    table[hour - 1, item] = value
    return {name: table}


def summary(breaches):
    return [(item.rule, item.hour, item.element, round(item.amount, 3)) for item in breaches]


USES_RAMP = {"settings": {"reserve_uses_ramp": True}}
ONE_RULE_BROKEN = [
    ({"fuel_cost": [np.nan] * 4}, Rule.SHAPE, None, "", 0),
    ({"reserve_mw": [[5, 0]]}, Rule.SHAPE, None, "", 0),
    (edited("low_mw", 1, 0, 66), Rule.RANGE, 1, "base", 1),
    (edited("store_high_mw", 2, 0, 3), Rule.RANGE, 2, "store", 1),
    (edited("low_mw", 2, 1, 8), Rule.MIN_OUTPUT, 2, "peaker", 2),
    (edited("high_mw", 2, 0, 98), Rule.MAX_OUTPUT, 2, "base", 3),
    (edited("high_mw", 1, 1, 1), Rule.MAX_OUTPUT, 1, "peaker", 1),
    (
        {"base": {"reserve_max_mw": 5}, **edited("reserve_mw", 4, 0, 7)},
        *(Rule.RESERVE_LIMIT, 4, "base", 2),
    ),
    ({"peaker": {"min_up_h": 3}}, Rule.MIN_UP, 4, "peaker", 1),
    ({"peaker": {"min_down_h": 5}}, Rule.MIN_DOWN, 2, "peaker", 2),
    ({"peaker": {"must_run": True, "min_down_h": 3}}, Rule.MUST_RUN, 4, "peaker", 1),
    ({"base": {"ramp_up_mw_per_h": 24}}, Rule.RAMP_UP, 2, "base", 1),
    ({"base": {"ramp_up_mw_per_h": 28}, **USES_RAMP}, Rule.RAMP_UP, 2, "base", 2),
    (
        {"base": {"ramp_up_mw_per_h": 30, "initial_h": 1, "initial_mw": 40}},
        *(Rule.RAMP_UP, 1, "base", 5),
    ),
    ({"base": {"ramp_down_mw_per_h": 22}}, Rule.RAMP_DOWN, 4, "base", 3),
    ({"peaker": {"startup_mw": 21}}, Rule.STARTUP, 2, "peaker", 4),
    ({"base": {"startup_mw": 70, "initial_h": -1}}, Rule.STARTUP, 1, "base", 5),
    ({"peaker": {"shutdown_mw": 15}}, Rule.SHUTDOWN, 4, "peaker", 5),
    (
        {"peaker": {"shutdown_mw": 20}, **edited("reserve_mw", 3, 1, 2), **USES_RAMP},
        *(Rule.SHUTDOWN, 4, "peaker", 2),
    ),
    ({"base": {"energy_max_mwh": 300}}, Rule.ENERGY, 4, "base", 5),
    (edited("store_low_mw", 4, 0, -11), Rule.STORE_POWER, 4, "store", 1),
    (edited("store_high_mw", 4, 0, 9), Rule.STORE_EMPTY, 4, "store", 1),
    ({"store": {"energy_mwh": 14.5}}, Rule.STORE_FULL, 1, "store", 0.3),
    ({"store": {"final_mwh": 12}}, Rule.STORE_FINAL, 4, "store", 2),
    (
        {"wind_mw": [[22], [20], [20], [20]], **edited("plant_mw", 1, 0, 8)},
        *(Rule.WIND, 1, "A wind", 2),
    ),
    (
        {"wind_mw": [[18], [20], [20], [20]], **edited("plant_mw", 1, 0, 12)},
        *(Rule.PLANT, 1, "sun", 2),
    ),
    (edited("plant_mw", 3, 0, 7), Rule.BALANCE, 3, "", 3),
    (
        {"unserved_mw": [[-1], [0], [0], [0]], **edited("mw", 1, 0, 66)}
        | {"fuel_cost": [660, 1400, 1300, 500]},
        *(Rule.SLACK, 1, "A", 1),
    ),
    (
        {"unserved_mw": [[3], [0], [0], [0]], **edited("plant_mw", 1, 0, 7)},
        *(Rule.UNDECLARED, 1, "", 3),
    ),
    (
        {"options": {"reserve": 3}, **edited("reserve_mw", 3, 0, 4)},
        *(Rule.RESERVE, 3, "", 0.02),
    ),
    (
        {"options": {"wind_reserve": 5}, **edited("high_mw", 4, 0, 56)},
        *(Rule.WIND_RESERVE, 4, "", 0.7),
    ),
    ({"peaker": {"startup_steps": ((3, 100),)}}, Rule.STARTUP_COST, None, "", 30),
    ({"no_load_cost": 20}, Rule.NO_LOAD_COST, None, "", 10),
    ({"fuel_cost": [650, 1400, 1290, 500]}, Rule.FUEL_COST, 3, "", 10),
]


def test_the_worked_plan_is_valid():
    assert check(options={"reserve": 3, "wind_reserve": 5}) == []


@pytest.mark.parametrize("row", ONE_RULE_BROKEN, ids=lambda row: row[1].name)
def test_a_plan_broken_in_one_rule_gets_that_one_breach(row):
    change, *expected = row
    assert summary(check(**change)) == [tuple(expected)]


def test_a_breach_reads_as_a_sentence():
    (breach,) = check(peaker={"startup_mw": 21})
    assert str(breach) == "In hour 2, peaker exceeds its start-up limit by 4 MW."


def test_a_declared_violation_excuses_only_its_own_hour_and_size():
    shed = {"unserved_mw": [[3], [0], [0], [0]], **edited("plant_mw", 1, 0, 7)}
    for hour, mw, left in (1, 3, []), (1, 2, [1]), (2, 3, [3]):
        breaches = check(**shed, violations=(Violation(ViolationKind.UNSERVED, hour, mw),))
        assert [item.amount for item in breaches] == approx(left)


def test_certified_ranges_must_be_safe_against_each_other():
    ramp = {"base": {"ramp_up_mw_per_h": 25}}
    assert check(**ramp) == []
    assert (Rule.RAMP_UP, 2, "base", 5) in summary(check(**ramp, method=CERTIFIED))


def on_triangle(mw, case=None, n_1=False, **fields):
    problem = pose(case or triangle(emergency_mw=45), n_1=n_1)
    plan = make_plan(problem, mw=[mw], fuel_cost=[10 * mw[0] + 40 * mw[1]], **fields)
    return summary(validate(problem, plan))


def test_line_flows_are_checked_with_and_without_outages():
    assert on_triangle([60, 30]) == []
    assert on_triangle([63, 27]) == [(Rule.LINE, 1, "AC", 2)]
    assert on_triangle([60, 30], n_1=True) == [(Rule.LINE, 1, "AC", 15)]


def test_a_link_keeps_its_limit():
    case = triangle(links=[Link("dc", "A", "C", 10)])
    assert on_triangle([72, 18], case, link_mw=[[12]]) == [(Rule.LINK, 1, "dc", 2)]


def on_case(name, **fields):
    problem = pose(load_case(name), reserve=0, wind_reserve=0)
    return summary(validate(problem, make_plan(problem, **fields)))


# The wind is 30 to 70 MW, so the units must cover 90 to 130 MW through two 60 MW corridors.
COAL_ONLY = {
    "on": [[1, 1, 0]],
    "mw": [[60, 50, 0]],
    "low_mw": [[0, 0, 0]],
    "high_mw": [[150, 150, 0]],
    "no_load_cost": 200,
    "fuel_cost": [2600],
    "method": PAPER,
}
WITH_GAS = {
    "mw": [[60, 40, 10]],
    "low_mw": [[0, 0, 10]],
    "high_mw": [[60, 60, 10]],
    "no_load_cost": 700,
    "fuel_cost": [3120],
    "method": CERTIFIED,
}


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (COAL_ONLY, []),
        (
            {**COAL_ONLY, "high_mw": [[60, 60, 0]], "fuel_cost": [2520]},
            [(Rule.LOW_WIND, 1, "", 10)],
        ),
        ({**COAL_ONLY, "low_mw": [[60, 35, 0]], "fuel_cost": [2670]}, [(Rule.HIGH_WIND, 1, "", 5)]),
        ({**COAL_ONLY, "high_mw": [[150, 66, 0]]}, [(Rule.LINE_ALONE, 1, "West-City", 4)]),
        ({**COAL_ONLY, "fuel_cost": [2200]}, [(Rule.FUEL_COST, 1, "", 400)]),
        ({**COAL_ONLY, "method": CERTIFIED}, [(Rule.VERTEX, 1, "", 10)]),
        (WITH_GAS, []),
        ({**WITH_GAS, "low_mw": [[60, 23, 10]]}, [(Rule.VERTEX, 1, "", 3)]),
        ({**WITH_GAS, "fuel_cost": [3100]}, [(Rule.FUEL_COST, 1, "", 20)]),
    ],
)
def test_the_robust_promises_on_two_corridors(plan, expected):
    assert on_case("two-corridors", **plan) == expected


def test_the_papers_line_rule_is_checked_between_the_ends_of_the_wind_range():
    # With North at 120 MW and South at 40, North-South carries 80/3 MW against its 18.
    plan = {"on": [[1, 0, 0]], "mw": [[90, 0, 0]], "low_mw": [[0, 0, 0]], "high_mw": [[300, 0, 0]]}
    breaches = on_case("opposed-farms", **plan, method=PAPER, no_load_cost=100, fuel_cost=[3080])
    assert breaches == [(Rule.LINE_ALONE, 1, "North-South", 8.667)]
