"""The search for the worst vertex, against listed vertices, brute force and a hand calculation."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.case import Line, Unit
from ruc_core.errors import NoPlanError
from ruc_core.evaluate import Verdict, audit_plan
from ruc_core.methods import CERTIFIED, CONVENTIONAL, HEDGED
from ruc_core.methods.certified import hour_search, proof
from ruc_core.methods.certified.affine_rule import NOTE
from ruc_core.planning import Watcher
from ruc_core.solver import search, solve_problem
from ruc_core.validation.commitment import Commitment
from ruc_core.validation.wind_rules import at_worst_vertex
from tests.brute_force.forced import as_a_large_fleet
from tests.brute_force.oracle import optimum
from tests.brute_force.quick_start_oracle import quick_grid
from tests.brute_force.random_grids import (
    as_problem,
    cut_apart,
    random_grid,
    with_losses,
    with_many_farms,
)
from tests.brute_force.rule_grids import ruled_grid, ruled_problem
from tests.brute_force.sources_oracle import posed, sunny_grid
from tests.evaluate.grids import make_case, pose
from tests.methods.unlisted import by_search


def five_farms(seed):
    grid = with_many_farms(quick_grid(seed, 2), seed, 5)
    return as_problem(grid | {"uncertainty": 60, "system_ratio": 0.5}, solver="highs")


def islands(seed):
    grid = cut_apart(with_many_farms(random_grid(seed, 2), seed, 4), seed)
    return as_problem(with_losses(grid, seed), solver="highs")


def solar_and_load(seed):
    return posed(sunny_grid(seed), solver="highs")


def rules(seed):
    return ruled_problem(ruled_grid(seed, 2))


@pytest.mark.parametrize(
    ("draw", "seed", "method"),
    [
        *((five_farms, seed, CERTIFIED) for seed in (1, 4, 6, 9)),
        *((islands, seed, CERTIFIED) for seed in (1, 4, 8)),
        *((solar_and_load, seed, CERTIFIED) for seed in (1, 5, 10)),
        (islands, 7, HEDGED),
        (solar_and_load, 3, HEDGED),
        (rules, 3, HEDGED),
    ],
)
def test_searching_gives_what_listing_gives(draw, seed, method):
    problem = draw(seed)
    listed = solve_problem(problem, method)
    with by_search():
        searched = solve_problem(problem, method)
    assert (searched.status, searched.notes) == ("optimal", listed.notes)
    assert searched.objective == approx(listed.objective, abs=0.02)
    assert searched.violation_mwh == approx(listed.violation_mwh, abs=1e-3)
    assert method.validate(problem, searched) == []


@pytest.mark.parametrize("seed", range(6))
def test_searching_gives_the_brute_force_optimum(seed):
    grid = random_grid(seed)
    with by_search():
        plan = solve_problem(as_problem(grid, solver="highs"), CERTIFIED)
    expected = optimum(grid, "certified")
    assert plan.status == "optimal" and bool(plan.violations) == (expected is None)
    assert expected is None or plan.objective == approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", (1, 6))
def test_a_large_fleets_search_brackets_the_optimum_and_reports_no_less_than_the_worst(seed):
    exact = solve_problem(problem := five_farms(seed), CERTIFIED)
    with by_search() as patch:
        patch.setattr(search, "_TINY_MODEL", 0)
        as_a_large_fleet(patch)
        plan = solve_problem(replace(problem, options=problem.options.changed(gap=1)), CERTIFIED)
    assert plan.status == "optimal"
    assert plan.bound - 0.01 <= exact.objective <= plan.objective + 0.01
    units = Commitment(problem.case.units, plan.on, problem.day.units)
    true_cost = at_worst_vertex(problem, plan, units).fuel_cost
    assert (plan.fuel_cost >= true_cost - 1e-3).all()
    assert plan.fuel_cost.sum() <= 1.001 * true_cost.sum() + 1e-3


def forty_farms(gas_mw=200, **options):
    """Each farm has a bus of its own and 5 to 15 MW, and together they have 360 to 440 MW.

    The last twenty reach the town only by a line of 220 MW. At worst they have 260 MW, and the
    others their least, 100 MW. The town then gets 320 MW of wind for its load of 400 MW.
    """
    near, far = ([f"{side} {at}" for at in range(20)] for side in ("near", "far"))
    lines = [Line("corridor", "hills", "town", 0.1, 220)]
    for buses, hub in (near, "town"), (far, "hills"):
        lines += [Line(bus, bus, hub, 0.1) for bus in buses]
    units = [Unit("coal", "town", 0, 50, 10), Unit("gas", "town", 0, gas_mw, 50, no_load_cost=70)]
    wind = {bus: [10] for bus in near + far}
    case = make_case(units, {"town": [400]}, wind=wind, lines=lines, settings={"system_ratio": 0.2})
    return pose(case, **{"reserve": 0, "wind_reserve": 0} | options)


def test_the_worst_of_forty_farms_is_found_where_climbing_would_stop():
    plan = solve_problem(forty_farms(), CERTIFIED)
    assert (plan.status, plan.notes, plan.violations) == ("optimal", (), ())
    assert plan.objective == approx(50 * 10 + 30 * 50 + 70)
    assert plan.worst_wind_mw[0].reshape(2, 20).sum(axis=1) == approx([100, 260])


@pytest.mark.parametrize("method", [CERTIFIED, HEDGED])
def test_the_least_violation_of_forty_farms_is_exact(method):
    plan = solve_problem(forty_farms(gas_mw=18), method)
    assert (plan.status, plan.notes) == ("optimal", ())
    assert plan.violation_mwh == approx(80 - 50 - 18, abs=1e-4)


def test_an_audit_of_forty_farms_proves_one_commitment_and_breaks_another():
    problem = forty_farms()
    coal_alone = solve_problem(problem, CONVENTIONAL)
    assert not coal_alone.on[0, 1]
    broken = audit_plan(problem, replace(coal_alone, on=np.array([[True, False]])))
    assert broken.verdict is Verdict.FAILS
    proven = audit_plan(problem, replace(coal_alone, on=np.array([[True, True]])))
    assert proven.verdict is Verdict.CERTIFIED


def test_a_search_that_runs_out_of_effort_leaves_a_safe_plan_and_a_true_bound(monkeypatch):
    problem = islands(4)
    exact = solve_problem(problem, CERTIFIED)
    monkeypatch.setattr(proof, "MOST_ROWS", -1)
    with by_search():
        plan = solve_problem(problem, CERTIFIED)
    assert NOTE in plan.notes
    assert plan.bound - 0.01 <= exact.objective <= plan.objective + 0.01
    assert {breach.rule.name for breach in CERTIFIED.validate(problem, plan)} <= {"FUEL_COST"}


def test_a_cancelled_search_takes_no_further_step(monkeypatch):
    begun, ended, step = [], [], hour_search.HourSearch.step

    def counted(hour):
        begun.append(hour)
        ended.append(step(hour))
        return ended[-1]

    monkeypatch.setattr(hour_search.HourSearch, "step", counted)
    with pytest.raises(NoPlanError, match="cancelled"):
        solve_problem(forty_farms(), CERTIFIED, Watcher(cancelled=lambda: bool(begun)))
    assert (len(begun), ended) == (1, [])
