"""Farms that nothing tells apart count as one source."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ruc_core.methods import CERTIFIED
from ruc_core.solver import solve_problem
from ruc_core.uncertainty import vertices
from tests.brute_force.oracle import optimum
from tests.brute_force.random_grids import as_problem, random_grid
from tests.evaluate.grids import pose
from tests.rules.grids import with_constraint


def in_pieces(grid, shares):
    farms = [
        farm
        | {"id": f"{farm['id']}-{at}", "capacity_mw": farm["capacity_mw"] * share}
        | {"forecast": [mw * share for mw in farm["forecast"]]}
        for at, share in enumerate(shares)
        for farm in grid["farms"]
    ]
    return grid | {"farms": farms}


@pytest.mark.parametrize("seed", (1, 2, 4, 7))
def test_cutting_each_farm_into_twelve_changes_no_optimum(seed):
    grid = random_grid(seed)
    plan = solve_problem(as_problem(in_pieces(grid, np.arange(1, 13) / 78)), CERTIFIED)
    assert (plan.status, plan.notes) == ("optimal", ())
    expected = optimum(grid, "certified")
    assert bool(plan.violations) == (expected is None)
    assert expected is None or plan.objective == approx(expected, abs=0.01)


def test_a_price_or_a_rule_keeps_farms_apart():
    grid = random_grid(1)
    case = as_problem(in_pieces(grid | {"farms": grid["farms"][:1]}, [0.4, 0.6])).case
    priced = replace(case, farms=(replace(case.farms[0], marginal_cost=3), case.farms[1]))
    ruled = with_constraint(case, "Cap", [(case.farms[0].id, "mw")], max=5)
    assert len(pose(case).corners.vertices(0)) == 2
    for problem in map(pose, (priced, ruled)):
        assert problem.corners.vertices(0) == approx(vertices(problem.wind_set, 0))
        assert len(problem.corners.vertices(0)) > 2
