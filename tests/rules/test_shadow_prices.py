"""Margins and shadow prices, against hand calculations and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Fuel, Offer, ReserveProduct, Unit
from ruc_core.evaluate import Simulator
from tests.evaluate.grids import make_case, make_plan, pose, triangle
from tests.rules.grids import TRIP, lost_unit, solved, with_constraint

STEP = 0.01


def two_units(**parts):
    units = [
        Unit("coal", "A", 0, 100, 10, fuel="coal", fuel_per_mwh=2),
        Unit("gas", "A", 0, 100, 40, no_load_cost=5),
    ]
    return make_case(units, {"A": [90, 50]}, fuels=[Fuel("coal", co2_t=0.5)], **parts)


def rules_at_forecast(case, **asked):
    return ruc_core.simulate(make_plan(pose(case)), **asked).rules()


def test_an_interface_is_worth_the_redispatch_that_it_forces():
    # Two thirds of what A sends take line AC, so a MW more on it replaces 1.5 MW at 30 $ less.
    case = with_constraint(triangle(200, load=(90, 30)), "cut", [("AC", "flow")], max=40)
    table = rules_at_forecast(case).loc["cut"]
    assert table["margin"].tolist() == approx([0, 20])
    assert table["shadow_price"].tolist() == approx([45, 0])


def test_a_days_cap_on_tonnes_counts_down_and_is_priced_by_the_tonne():
    # Coal gives off 1 t a MWh, and gas costs 30 $ more.
    case = with_constraint(two_units(), "cap", [("coal", "co2")], max=100, per="day")
    run = ruc_core.simulate(make_plan(pose(case)))
    table = run.rules().loc["cap"]
    assert table["margin"].tolist() == approx([100 - run.output()["coal"][1], 0], abs=1e-6)
    assert table["shadow_price"].tolist() == approx([30, 30])


def test_a_reserve_is_priced_at_its_offer_plus_the_output_that_it_displaces():
    reserve, offer = ReserveProduct("Fast", mw=30), Offer("Fast", "coal", price=2)
    table = rules_at_forecast(two_units(reserves=[reserve], reserve_offers=[offer])).loc["Fast"]
    assert table["shadow_price"].tolist() == approx([2 + 30, 2])
    assert table["kind"].tolist() == ["reserve"] * 2


def test_a_deliverable_reserve_is_priced_at_the_redispatch_that_makes_it_deliverable():
    # The cable is full, so only the turbine's 15 MW can replace Town's diesel. The diesel is then
    # held to 15 of Town's 30 MW, and the turbine makes the rest at 10 $ more.
    case = replace(
        lost_unit(TRIP),
        reserve_offers=(Offer("Trip", "*"), Offer("Trip", "Town turbine", max_mw=15)),
    )
    table = rules_at_forecast(case).loc["Trip"]
    assert table["shadow_price"].tolist() == approx([70 - 60], abs=1e-3)


@pytest.mark.parametrize("mode", ["foresight", "hourly", "live"])
def test_a_rule_that_only_keeps_a_unit_on_binds_and_has_no_shadow_price(mode):
    case = with_constraint(two_units(), "both", [("*", "on")], min=2)
    case = replace(case, units=tuple(replace(unit, quick_start=True) for unit in case.units))
    table = ruc_core.simulate(solved(case), mode=mode).rules()
    assert table[["margin", "shadow_price"]].to_numpy() == approx(np.zeros((2, 2)))


def random_rules(seed, room):
    """A grid with four rules. `room` loosens each by so much."""
    rng = np.random.default_rng(seed)
    case = triangle(200, load=rng.uniform(90, 150, 3), wind={"B": rng.uniform(20, 80, 3)})
    units = (*case.units, Unit("mid", "B", 0, rng.uniform(30, 60), rng.uniform(15, 35)))
    reserve = ReserveProduct("held", mw=rng.uniform(10, 40) - room["held"])
    offers = (Offer("held", "mid", price=rng.uniform(0, 3)), Offer("held", "dear", price=20))
    case = replace(case, units=units, reserves=(reserve,), reserve_offers=offers)
    weight, wind_share = rng.uniform(0.5, 20), [("B wind", "mw"), ("C", "load", -0.4)]
    cut_max = weight * rng.uniform(40, 60) + room["cut"]
    case = with_constraint(case, "cut", [("AC", "flow", weight)], max=cut_max)
    case = with_constraint(case, "share", wind_share, max=room["share"])
    least_mwh = rng.uniform(20, 120) - room["take"]
    return with_constraint(case, "take", [("dear", "mw")], min=least_mwh, per="day")


def test_shadow_prices_are_finite_differences_in_each_rules_room():
    tight, priced = dict.fromkeys(["cut", "share", "take", "held"], 0.0), set()

    def cost(seed, room):
        problem = pose(random_rules(seed, room))
        run = Simulator(problem, make_plan(problem)).run(problem.day.wind_mw)
        return run.outcome.total_cost.sum()

    for seed in range(8):
        prices = rules_at_forecast(random_rules(seed, tight))["shadow_price"]
        for rule in tight:
            saved = (cost(seed, tight) - cost(seed, tight | {rule: STEP})) / STEP
            price = prices[rule].iloc[0] if rule == "take" else prices[rule].sum()
            assert price == approx(saved, abs=0.01), (seed, rule)
            priced |= {rule} if saved > 0.1 else set()
    assert priced == set(tight)


@pytest.mark.parametrize("mode", ["foresight", "live"])
def test_a_rule_that_is_met_exactly_is_priced_at_what_more_room_saves(mode):
    """In round numbers a rule is often met exactly, where one MW less would cost the penalty."""

    def run(seed, room):
        rng = np.random.default_rng(seed)

        def tens(least, most, size=None):
            return 10.0 * rng.integers(least, most + 1, size)

        units = [
            Unit(name, "A", tens(0, 2), tens(4, 6), price, ramp_up_mw_per_h=6 * tens(1, 3))
            for name, price in (("a", 10), ("b", 20), ("c", 30))
        ]
        load, wind = {"A": tens(8, 12, 3)}, {"A": tens(0, 3, 3)}
        reserves = [ReserveProduct("held", mw=tens(2, 5), minutes=10)]
        case = make_case(units, load, wind=wind, reserves=reserves)
        case = with_constraint(case, "cap", [("a", "mw"), ("c", "mw")], max=tens(4, 8) + room)
        problem = pose(case)
        return Simulator(problem, make_plan(problem)).run(problem.day.wind_mw / 2, mode)

    for seed in 4, 13, 15, 42:
        tight, loose = run(seed, 0), run(seed, STEP)
        saved = (tight.outcome.total_cost - loose.outcome.total_cost).sum() / STEP
        assert tight.rule_price[:, 0].sum() == approx(saved, abs=0.01), seed
