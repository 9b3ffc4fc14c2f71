"""What is done only for speed must lose no schedule."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruc_core.case.elements import Unit
from ruc_core.formulation.capacity_cuts import add_capacity_cuts, rounding_cuts
from ruc_core.formulation.fleet import Fleet
from ruc_core.lp import WarmLp
from ruc_core.methods.conventional import Conventional
from tests.evaluate.grids import make_case, pose

TWIN = Unit("1", "A", 10, 50, 20, min_up_h=3, min_down_h=2)


def fleet(*units):
    return Fleet(
        pose(make_case([replace(u, id=str(at)) for at, u in enumerate(units)], {"A": [1]}))
    )


@given(st.integers(0, 10**6))
def test_a_capacity_cut_removes_the_relaxed_point_and_no_whole_one(seed):
    rng = np.random.default_rng(seed)
    size, high = rng.integers(1, 40, 4) * 10.0, rng.integers(1, 3, 4).astype(float)
    low = np.minimum(rng.random(4) < 0.2, high)
    count = np.where(rng.random(4) < 0.5, rng.uniform(low, high), high)
    other = rng.choice([0, 15])
    need = size @ count + other
    whole = np.array(list(itertools.product(*map(np.arange, low, high + 1))))
    for weight, share, limit in rounding_cuts(size, need, count, low, high, other):
        assert weight @ count + share * other < limit
        assert (whole @ weight + share * np.maximum(need - whole @ size, 0) >= limit - 1e-9).all()


def test_one_and_a_half_units_of_need_are_cut_up_to_two():
    ones = np.ones(3)
    (weight, _, limit), *_ = rounding_cuts(100 * ones, 150, np.array([1, 0.5, 0]), 0 * ones, ones)
    assert limit / weight[0] == 2 and len(set(weight)) == 1


def test_only_units_that_nothing_tells_apart_are_counted_together():
    slow = replace(TWIN, ramp_up_mw_per_h=5)
    rested, just_stopped = replace(TWIN, initial_h=-9), replace(TWIN, initial_h=-1)
    units = [TWIN, TWIN, slow, slow, rested, replace(TWIN, initial_h=-2), just_stopped]
    assert fleet(*units).members == [[0, 1], [2], [3], [4, 5], [6]]


def test_twins_take_turns_so_that_each_keeps_its_minimum_times():
    counts = np.array([[1], [1], [2], [1], [1], [0], [1]], dtype=float)
    assert (fleet(TWIN, TWIN).places(counts) >= 0).T.tolist() == [
        [1, 1, 1, 0, 0, 0, 1],
        [0, 0, 1, 1, 1, 0, 0],
    ]


def test_rounding_up_leaves_no_rest_shorter_than_the_minimum_down_time():
    counts = np.array([[0], [0.2], [0], [1], [0], [0], [0.5]])
    rounded = fleet(replace(TWIN, initial_h=5)).rounded_up(counts)
    assert rounded.ravel().tolist() == [1, 1, 1, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("reserve_max_mw", "options"),
    [(10, {"reserve": 15, "wind_reserve": 0}), (40, {"reserve": 0, "wind_reserve": 60})],
)
def test_a_reserve_of_one_and_a_half_units_is_bounded_by_the_cost_of_two(reserve_max_mw, options):
    units = [
        Unit(name, "A", 10, 50, 0, no_load_cost=cost, reserve_max_mw=reserve_max_mw)
        for name, cost in (("a", 100), ("b", 200), ("c", 300))
    ]
    problem = pose(make_case(units, {"A": [100]}, wind={"A": [100]}), **options)
    model = Conventional(problem, Fleet(problem), elastic=False)
    model.program.minimise(model.cost)
    lp = WarmLp(model.program)
    relaxed = lp.solve()
    assert relaxed.objective == pytest.approx(100 + 200 / 2)
    assert add_capacity_cuts(model, relaxed.values)
    assert lp.solve().objective == pytest.approx(100 + 200)


def test_half_a_start_lends_no_room_to_the_half_that_was_on():
    """The half that was on has 100 MW above its minimum. The other has only 20 MW of reserve."""
    unit = Unit("a", "A", 10, 110, 1, startup_mw=10, reserve_max_mw=20, initial_h=-1)
    problem = pose(make_case([unit], {"A": [50] * 3}), reserve=10, wind_reserve=0)
    model = Conventional(problem, Fleet(problem), elastic=True)
    on = [[0.5], [1], [1]]
    model.program.bound(model.commitment.on, on, on)
    model.program.minimise(-(model.ranges.high + model.ranges.reserve)[1].sum())
    assert WarmLp(model.program).solve().objective == pytest.approx(-(100 + 20) / 2)
