"""Storage cases worked by hand, and what its ranges promise."""

from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ruc_core.case.elements import Store, Unit
from ruc_core.lp import Solver
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.methods.conventional import CONVENTIONAL
from ruc_core.methods.paper.method import PAPER
from ruc_core.planning import ViolationKind
from ruc_core.solver.route import solve_problem
from tests.brute_force.random_grids import as_problem, random_grid
from tests.evaluate.grids import make_case, pose

UNITS = [Unit("base", "A", 0, 100, 10), Unit("peak", "A", 0, 100, 50, no_load_cost=100)]
ROBUST = [PAPER, CERTIFIED]
every_method = pytest.mark.parametrize("method", [CONVENTIONAL, *ROBUST])


def test_a_store_shifts_energy_to_the_peak_less_its_losses():
    # 20 MW in stores 16 MWh, which gives 8 MW back: 700 + 1000 + 100 + 22 × 50.
    store = Store("s", "A", 20, 100, 50, charge_efficiency=0.8, discharge_efficiency=0.5)
    case = make_case(UNITS, {"A": [50, 130]}, stores=[store])
    plan = solve_problem(pose(case), CONVENTIONAL)
    assert plan.store_mw[:, 0] == approx([-20, 8])
    assert plan.objective == approx(2900)


@every_method
def test_a_store_does_not_burn_surplus(method):
    unit = Unit("u", "A", 60, 100, 10, must_run=True)
    store = Store("s", "A", 50, 10, 8, charge_efficiency=0.5)
    plan = solve_problem(pose(make_case([unit], {"A": [50]}, stores=[store])), method)
    assert plan.store_mw[0] == approx([-4], abs=1e-3)
    assert {item.kind for item in plan.violations} == {ViolationKind.SURPLUS}
    assert plan.violation_mwh == approx(6, abs=1e-3)


@pytest.mark.parametrize("method", ROBUST)
@pytest.mark.parametrize(("held_mwh", "objective"), [(20, 2000), (15, 2350)])
def test_a_store_covers_a_lull_only_as_far_as_it_lasts_all_day(method, held_mwh, objective):
    # The lowest wind leaves 110 MW in both hours. With 15 MWh the peaker gives the last 5.
    stores = [Store("s", "A", 20, 100, held_mwh)]
    case = make_case(UNITS, {"A": [140, 140]}, wind={"A": [50, 50]}, stores=stores)
    assert solve_problem(pose(case), method).objective == approx(objective)


def test_a_stores_headroom_counts_as_wind_reserve_but_not_as_spinning_reserve():
    case = make_case(UNITS, {"A": [100]}, stores=[Store("s", "A", 20, 100)])
    assert solve_problem(pose(case, wind_reserve=10), CONVENTIONAL).objective == approx(1000)
    assert solve_problem(pose(case, reserve=10), CONVENTIONAL).objective == approx(1100)


@cache
def plan_with_a_store(seed, method):
    grid = random_grid(seed)
    return grid["stores"][0], solve_problem(as_problem(grid, solver=Solver.HIGHS), method)


@given(
    st.sampled_from([seed for seed in range(24) if random_grid(seed)["stores"]][:5]),
    st.sampled_from([CONVENTIONAL, *ROBUST]),
    st.lists(st.sampled_from([0, 1]) | st.floats(0, 1), min_size=4, max_size=4),
)
def test_no_path_inside_the_ranges_empties_or_overfills_a_store(seed, method, shares):
    store, plan = plan_with_a_store(seed, method)
    level = store["initial_mwh"]
    ranges = zip(plan.store_low_mw[:, 0], plan.store_high_mw[:, 0], shares, strict=False)
    for low, high, share in ranges:
        net = low + share * (high - low)
        level -= (
            net / store["discharge_efficiency"] if net > 0 else net * store["charge_efficiency"]
        )
        assert -1e-3 <= level <= store["energy_mwh"] + 1e-3
