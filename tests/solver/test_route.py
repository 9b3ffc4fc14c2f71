import gc
import time

import highspy
import numpy as np
import pytest
from pytest import approx

from ruc_core.case.elements import Line, Unit
from ruc_core.errors import InputError, NoPlanError
from ruc_core.io.load import load_case
from ruc_core.lp import Interrupted, Solver, cbc, solvers
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.methods.conventional import CONVENTIONAL
from ruc_core.methods.paper.method import PAPER
from ruc_core.planning.plan import Status
from ruc_core.planning.progress import Watcher
from ruc_core.solver import dive, guided, route, search, tree
from ruc_core.solver.clock import Clock
from ruc_core.solver.route import solve_problem
from tests.evaluate.grids import make_case, pose

METHODS = [CONVENTIONAL, PAPER, CERTIFIED]


def found(plan):
    return [(str(v.kind), v.hour, v.element, round(v.mw, 4)) for v in plan.violations]


@pytest.mark.parametrize("method", METHODS)
def test_no_start_is_too_dear_to_avoid_a_small_violation(method):
    dear = Unit("dear", "A", 0, 10, 10, startup_cost=1e7, initial_h=-1)
    plan = solve_problem(
        pose(make_case([Unit("base", "A", 0, 100, 10), dear], {"A": [100.1]})), method
    )
    assert not plan.violations
    assert plan.objective == approx(1e7 + 1001)


@pytest.mark.parametrize(("method", "short"), list(zip(METHODS, [10, 26, 26], strict=True)))
def test_a_shortage_is_as_small_as_it_can_be_and_names_its_hour(method, short):
    case = make_case([Unit("base", "A", 0, 100, 10)], {"A": [100, 150]}, wind={"A": [40, 40]})
    plan = solve_problem(pose(case), method)
    assert [(kind, hour, mw) for kind, hour, _, mw in found(plan)] == [("unserved", 2, short)]
    assert plan.status is Status.OPTIMAL


@pytest.mark.parametrize("method", METHODS)
def test_an_overload_names_its_line(method):
    """Of three parallel lines the weak one takes a third, so 1 MW over it spares 3 MW of load."""
    lines = [Line("weak", "A", "B", 0.1, 20), Line("2", "A", "B", 0.1), Line("3", "A", "B", 0.1)]
    case = make_case([Unit("far", "A", 0, 200, 10)], {"B": [90]}, lines=lines)
    assert found(solve_problem(pose(case), method)) == [("overload", 1, "weak", 10)]


def test_wind_reserve_gives_way_first_then_spinning_reserve_then_load():
    case = make_case([Unit("base", "A", 0, 100, 10)], {"A": [75, 100]})
    plan = solve_problem(pose(case, reserve=20, wind_reserve=10), CONVENTIONAL)
    assert sorted(found(plan)) == [
        ("reserve", 2, "", 20),
        ("wind_reserve", 1, "", 5),
        ("wind_reserve", 2, "", 10),
    ]


def test_the_cheapest_of_the_least_violating_plans_is_chosen():
    units = [Unit("cheap", "A", 0, 60, 10), Unit("dear", "A", 0, 60, 50, no_load_cost=100)]
    plan = solve_problem(pose(make_case(units, {"A": [50, 130]})), CERTIFIED)
    assert plan.violation_mwh == approx(10)
    assert plan.objective == approx(500 + 600 + 3000 + 100)


def test_cancelling_keeps_the_best_plan_and_a_true_bound():
    plans, problem = [], pose(load_case("six-bus"))
    watcher = Watcher(on_plan=plans.append, cancelled=lambda: bool(plans))
    plan, best = solve_problem(problem, PAPER, watcher), solve_problem(problem, PAPER)
    assert (plans[0].status, plan.status) == (Status.RUNNING, Status.CANCELLED)
    assert plan.bound <= best.objective <= plan.objective
    with pytest.raises(NoPlanError, match="cancelled"):
        solve_problem(problem, PAPER, Watcher(cancelled=lambda: True))


@pytest.mark.parametrize("solver", ["cbc", "highs", "scip"])
def test_a_loose_gap_brackets_the_optimum_and_the_chosen_solver_proves_a_tight_one(solver):
    case = load_case("six-bus")
    loose, exact = (solve_problem(pose(case, gap=gap, solver=solver), CERTIFIED) for gap in (2, 0))
    assert loose.gap_percent <= 2 and exact.gap_percent == 0
    assert loose.bound <= exact.objective + 1e-3 <= loose.objective + 2e-3
    assert {step.solver for step in exact.steps} == {solver, search.LP_SOLVER}


def test_a_good_hint_is_the_first_plan():
    problem, plans = pose(load_case("six-bus")), []
    best = solve_problem(problem, CERTIFIED)
    watcher = Watcher(on_plan=plans.append, cancelled=lambda: bool(plans))
    solve_problem(problem, CERTIFIED, watcher, start_on=best.on)
    assert plans[0].objective == approx(best.objective)


def test_highs_stands_in_where_cbc_cannot_start(monkeypatch):
    monkeypatch.setattr(route, "cbc_runs", lambda: False)
    plan = solve_problem(pose(load_case("six-bus")), CONVENTIONAL)
    assert "HiGHS was used" in plan.notes[0]
    assert "cbc" not in {step.solver for step in plan.steps}


@pytest.mark.parametrize("status", [0, 1, -9, -11])
def test_highs_takes_over_a_step_that_cbc_leaves_without_an_answer(monkeypatch, status):
    monkeypatch.setattr(cbc, "run_child", lambda *_: (status, False, ""))
    plan = solve_problem(pose(load_case("wind-swing"), route="whole"), CERTIFIED)
    assert plan.objective == approx(7200)
    assert any("CBC crashed" in step.what for step in plan.steps)


@pytest.mark.parametrize("solver", ["cbc", "highs", "SCIP_PY"])
def test_the_whole_route_leaves_the_search_to_the_solver(solver):
    problem = pose(load_case("two-corridors"), route="whole", solver=solver)
    plan = solve_problem(problem, CERTIFIED)
    assert (plan.objective, plan.status) == (approx(3820), Status.OPTIMAL)
    assert {step.what for step in plan.steps if step.solver == problem.options.solver} == {
        "Proving the gap"
    }
    assert "Rounding to whole units" not in {step.what for step in plan.steps}


def test_a_solver_that_is_not_installed_is_refused_with_those_that_are(monkeypatch):
    monkeypatch.setattr(solvers, "interface", {Solver.SCIP: "SCIP_PY"}.get)
    with pytest.raises(InputError, match=r"gurobi is not installed.*finds cbc, highs, scip$"):
        solve_problem(pose(load_case("wind-swing"), solver="gurobi"), CERTIFIED)


def run_out_of_time(*_):
    raise Interrupted


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_that_comes_before_any_plan_still_gives_one(monkeypatch, method):
    """With both units on, 150 MW costs 100 × 10 + 50 × 50 + 100."""
    monkeypatch.setattr(guided.GuidedSearch, "_begin", run_out_of_time)
    units = [Unit("cheap", "A", 0, 100, 10), Unit("dear", "A", 0, 60, 50, no_load_cost=100)]
    plan = solve_problem(pose(make_case(units, {"A": [150]})), method)
    assert (plan.status, plan.objective) == (Status.TIME_LIMIT, approx(3600))
    assert not plan.violations and "rough commitment" in plan.notes[0]


def test_a_rough_commitment_that_falls_short_gets_a_turbine_in_that_hour_and_no_slow_unit(
    monkeypatch,
):
    """Coal gives 90 and 100 MW at 10. The turbine gives 50 MW at 50, and costs 100 to have on."""

    def only_coal(search, hint):
        search.rough = np.array([[1.0, 0.0, 0.0]] * 2)
        raise Interrupted

    monkeypatch.setattr(guided.GuidedSearch, "_begin", only_coal)
    units = [
        Unit("coal", "A", 0, 100, 10),
        Unit("slow", "A", 0, 60, 20, no_load_cost=9000, min_up_h=8),
        Unit("turbine", "A", 0, 60, 50, no_load_cost=100),
    ]
    plan = solve_problem(pose(make_case(units, {"A": [90, 150]})), CONVENTIONAL)
    assert (plan.status, plan.objective) == (Status.TIME_LIMIT, approx(4500))
    assert not plan.violations


@pytest.mark.parametrize(("limit_s", "most_s"), [(1, 3), (100, 110)])
def test_overtime_is_at_most_a_tenth_of_the_limit_or_two_seconds(limit_s, most_s):
    clock = Clock("a solve", limit_s, Watcher())
    clock.allow_overtime()
    assert limit_s < clock.seconds + clock.seconds_left <= most_s


def test_a_tighter_gap_finds_the_same_plans_first():
    def plans_on_the_way(gap):
        costs = []
        watcher = Watcher(on_plan=lambda plan: costs.append(plan.objective))
        solve_problem(pose(load_case("six-bus"), gap=gap, solver="highs"), CERTIFIED, watcher)
        return costs

    loose, tight = plans_on_the_way(1), plans_on_the_way(0.01)
    assert tight[: len(loose)] == loose


def test_a_gap_that_is_met_is_optimal_even_if_time_then_runs_out(monkeypatch):
    monkeypatch.setattr(guided.GuidedSearch, "_dive", run_out_of_time)
    plan = solve_problem(pose(load_case("six-bus"), gap=50), CONVENTIONAL)
    assert plan.status is Status.OPTIMAL


@pytest.mark.parametrize("method", METHODS)
def test_a_solve_frees_its_solvers_without_the_garbage_collector(method):
    def solvers_alive():
        return sum(type(each) is highspy.Highs for each in gc.get_objects())

    problem = pose(load_case("six-bus"), gap=0, solver="highs")
    gc.disable()
    try:
        before = solvers_alive()
        solve_problem(problem, method)
        assert solvers_alive() == before
    finally:
        gc.enable()


@pytest.mark.parametrize("rule", [{"must_run": True}, {"min_up_h": 2, "initial_h": -1}])
def test_a_given_commitment_that_breaks_a_units_rules_is_refused(rule):
    problem = pose(make_case([Unit("base", "A", 0, 100, 10, **rule)], {"A": [50, 0]}))
    with pytest.raises(InputError, match="commitment breaks"):
        solve_problem(problem, CONVENTIONAL, fixed_on=np.array([[True], [False]]))


def test_the_plan_is_the_same_whether_the_tree_or_the_dive_is_the_slower(monkeypatch):
    def solved_with_slow(owner, name):
        with monkeypatch.context() as patch:
            real = getattr(owner, name)
            patch.setattr(owner, name, lambda *given: (time.sleep(0.02), real(*given))[1])
            return solve_problem(pose(load_case("six-bus"), gap=0.02), CERTIFIED)

    first, second = solved_with_slow(tree.Tree, "_split"), solved_with_slow(dive.Dive, "run")
    assert "Branching on large units" in {step.what for step in first.steps}
    assert (first.on == second.on).all()
    assert (first.objective, first.bound) == (second.objective, second.bound)
