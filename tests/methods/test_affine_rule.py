"""The rule for sets that cannot be searched, on grids small enough to list every vertex."""

import pytest

from ruc_core.methods.certified.affine_rule import NOTE
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.planning.plan import Status
from ruc_core.solver.route import solve_problem
from ruc_core.validation.breach import Rule
from tests.brute_force.oracle import optimum
from tests.brute_force.random_grids import as_problem, random_grid
from tests.evaluate.grids import pose, triangle, validate
from tests.methods.unlisted import by_rule


@pytest.mark.parametrize("seed", range(14))
def test_the_rule_serves_every_vertex_and_brackets_the_true_optimum(seed):
    grid = random_grid(seed)
    problem, exact = as_problem(grid), optimum(grid, "certified")
    with by_rule():
        plan = solve_problem(problem, CERTIFIED)
    assert NOTE in plan.notes
    assert [breach for breach in validate(problem, plan) if breach.rule is not Rule.FUEL_COST] == []
    if plan.violations:
        assert plan.status is Status.APPROXIMATE
    else:
        assert plan.bound - 0.01 <= exact <= plan.objective + 0.01
        assert (plan.status is Status.OPTIMAL) == (plan.gap_percent < 1e-4)


def test_the_rule_is_exact_when_no_line_cares_where_the_wind_blows():
    problem = pose(triangle(limit_mw=500, wind={"A": [20], "B": [30]}))
    with by_rule():
        plan = solve_problem(problem, CERTIFIED)
    assert plan.status is Status.OPTIMAL
    assert plan.objective == pytest.approx((90 - 50 * 0.6) * 10)
