"""Why a unit runs, what a rule costs, whether reserves cover a trip, and rules that are missed."""

from dataclasses import replace

import pytest
from pytest import approx

from ruc_core.case import Link, Offer, ReserveProduct, Unit
from ruc_core.evaluate import (
    Simulator,
    rules_of,
    trip_cover,
    what_gives_way,
    with_reserves_released,
    without_unit,
)
from ruc_core.studies import rule_cost_text, solve_without
from tests.evaluate.grids import by_hour, make_case, make_plan, pose
from tests.rules.grids import TRIP, lost_unit, solved, with_constraint

SIZED = replace(TRIP, deliverable=False)


def heavy_and_light(**bounds):
    units = [Unit("light", "A", 0, 100, 10), Unit("heavy", "A", 10, 50, 30, no_load_cost=100)]
    case = make_case(units, {"A": [60, 60, 60]})
    return with_constraint(case, "inertia", [("light", "on", 200), ("heavy", "on", 500)], **bounds)


def test_a_unit_that_runs_for_a_rule_is_answered_with_that_rule():
    plan = solved(by_hour(heavy_and_light(min=100), constraint_min=[[None, 600, 650]]))
    assert without_unit(plan.problem, plan, "heavy").sentence == (
        "heavy is needed to keep a rule. "
        "Without it, the constraint “inertia” is missed by up to 450 in hours 2–3."
    )


def test_a_unit_that_runs_for_a_reserve_is_answered_with_the_loss_that_it_covers():
    # Without the port's diesel, the town's holds 30 MW against the 70 MW of steam.
    plan = solved(lost_unit(SIZED))
    assert without_unit(plan.problem, plan, "Port diesel").sentence.endswith(
        "even if the forecast holds, "
        "the reserve “Trip” is missed by 40 MW in hour 1, if Steam is lost."
    )


def test_a_unit_that_is_only_off_still_holds_an_offline_reserve():
    units = [Unit("base", "A", 0, 100, 10), Unit("peak", "A", 0, 30, 50, quick_start=True)]
    case = make_case(units, {"A": [100]}, reserves=[ReserveProduct("Slow", mw=20, offline=True)])
    problem = pose(case)
    assert not without_unit(problem, make_plan(problem), "peak").needed


@pytest.mark.parametrize(
    ("method", "kept", "lifted"), [("conventional", 4400, 3600), ("certified", 4880, 4080)]
)
def test_a_rule_costs_the_difference_between_the_plans_with_and_without_it(method, kept, lifted):
    plan = solved(lost_unit(TRIP), method)
    without = solve_without(plan, *rules_of(plan.problem.case))
    assert (plan.objective, without.objective) == approx((kept, lifted))
    assert rule_cost_text(plan, without) == f"costs {100 * 800 / kept:.1f}% less (800 $)"


def test_lifting_a_constraint_leaves_the_others_their_hourly_bounds():
    case = with_constraint(heavy_and_light(min=600), "cap", [("light", "mw")], max=100)
    plan = solved(by_hour(case, constraint_max=[None, [None, 40, None]]))
    without = solve_without(plan, rules_of(case)[0])
    assert without.mw.tolist() == [approx([60, 0]), approx([40, 20]), approx([60, 0])]


def test_a_lifted_reserve_may_still_be_held_for_one_that_includes_it():
    reserves = [ReserveProduct("Fast", mw=30), ReserveProduct("All", mw=10, includes="Fast")]
    offers = [Offer("Fast", "only", price=1), Offer("All", "only", price=5)]
    unit = Unit("only", "A", 0, 100, 10)
    plan = solved(make_case([unit], {"A": [50]}, reserves=reserves, reserve_offers=offers))
    assert solve_without(plan, rules_of(plan.problem.case)[0]).objective == approx(500 + 10)


def test_a_cost_inside_the_gap_is_not_told_as_a_saving():
    plan = solved(lost_unit(TRIP))
    close = replace(plan, fuel_cost=plan.fuel_cost - 10, bound=4390 - 43.9)
    assert rule_cost_text(plan, close) == (
        "costs the same to within the solver's 1% gap, and could save at most 53.9 $"
    )
    assert rule_cost_text(plan, plan) == "costs the same"


def test_a_rule_that_cannot_be_met_is_named_with_its_hours_in_its_own_units():
    plan = solved(by_hour(heavy_and_light(min=100), constraint_min=[[None, 800, 1000]]))
    assert what_gives_way(plan.problem, plan.violations) == [
        "hours 2–3: the constraint “inertia” is missed by up to 300"
    ]
    without = solve_without(plan, *rules_of(plan.problem.case))
    assert "has 0 MWh of violation instead of" in rule_cost_text(plan, without)


def test_a_days_rule_that_cannot_be_met_is_named_by_its_day():
    case = with_constraint(heavy_and_light(min=0), "take", [("heavy", "mw")], min=170, per="day")
    plan = solved(case)
    assert what_gives_way(plan.problem, plan.violations) == [
        "the day that ends with hour 3: the constraint “take” is missed by 20 MWh"
    ]


def cover_of(case, *units):
    plan = solved(case)
    before = Simulator(plan.problem, plan).run(plan.problem.day.wind_mw)
    cover = trip_cover(plan.problem, before, units)
    mw = cover.lost_mw, cover.held_mw, cover.lacking_mw, cover.short_mw
    return [round(each[0], 3) for each in mw], cover.full_lines[0]


def test_a_reserve_behind_a_full_line_is_large_enough_and_cannot_be_delivered():
    # Steam holds 20 MW, by its ramp, and the port's diesel 70.
    assert cover_of(lost_unit(SIZED), "Town diesel") == ([30, 90, 0, 30], ("Cable",))
    assert cover_of(lost_unit(SIZED), "Steam") == ([60, 100, 0, 0], ())
    assert cover_of(lost_unit(TRIP), "Town diesel") == ([20, 70, 0, 0], ())


def test_two_units_at_different_buses_are_lost_together():
    # The turbine's 50 MW are all that is left.
    assert cover_of(lost_unit(TRIP), "Steam", "Town diesel")[0] == [90, 50, 40, 40]


def test_a_reserve_beyond_a_link_counts_in_size_but_is_not_delivered():
    units = [Unit("home", "A", 40, 50, 10), Unit("abroad", "B", 0, 90, 50, must_run=True)]
    parts = {"links": [Link("tie", "A", "B", 90)], "reserves": [SIZED]}
    assert cover_of(make_case(units, {"A": [40]}, **parts), "home") == ([40, 90, 0, 40], ())


def test_after_a_trip_the_reserves_are_used_without_a_shortfall():
    plan = solved(lost_unit(TRIP))
    released = with_reserves_released(replace(plan.problem))
    after = Simulator(released, plan, tripped_units=["Town diesel"]).run(released.day.wind_mw)
    assert (after.violations, after.unit_mw[0].tolist()) == ((), approx([70, 0, 0, 30]))
