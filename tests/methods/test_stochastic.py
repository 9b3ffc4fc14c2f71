import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from ruc_core.case.elements import Unit
from ruc_core.evaluate.simulator import Simulator
from ruc_core.methods.stochastic import STOCHASTIC
from ruc_core.solver.route import solve_problem
from tests.evaluate.grids import make_case, make_plan, pose, triangle


def table(winds, probability=None):
    """Of the one farm, from MW by scenario and hour."""
    rows = [(at, hour, mw) for at, day in enumerate(winds) for hour, mw in enumerate(day, 1)]
    frame = pd.DataFrame(rows, columns=["scenario", "hour", "wind"])
    if probability is not None:
        frame["probability"] = np.repeat(probability, len(winds[0]))
    return frame


def planned(case, winds, probability=None, **options):
    file = table(winds, probability).rename(columns={"wind": case.farms[0].id})
    return solve_problem(pose(case, scenario_file=file, **options), STOCHASTIC)


def town(no_load):
    units = [Unit("base", "A", 0, 100, 10), Unit("peaker", "A", 0, 50, 40, no_load_cost=no_load)]
    return make_case(units, {"A": [120]}, wind={"A": [40]})


@pytest.mark.parametrize(("no_load", "peaker_on", "cost"), [(900, True, 1850), (6000, False, 5750)])
def test_a_unit_runs_only_if_cheaper_than_the_expected_penalty(no_load, peaker_on, cost):
    """A lull leaves 10 MW short half the time: 5000 of penalty, or 200 of the peaker's fuel."""
    plan = planned(town(no_load), [[10], [70]])
    assert plan.on[0, 1] == peaker_on
    assert plan.objective == approx(cost)
    assert plan.mw[0].tolist() == approx([80, 0])


@pytest.mark.parametrize(
    ("weight", "tail", "peaker_on", "cost"),
    [
        (0, 10, False, 0.05 * 11_000 + 0.95 * 500),
        (5, 10, False, 0.95 * 1025 + 0.05 * (11_000 + 500) / 2),
        (50, 10, True, 900 + 0.5 * 545 + 0.5 * (1400 + 500) / 2),
        (100, 2, True, 900 + 1400),
        (100, 100, False, 1025),
    ],
)
def test_a_risk_weight_commits_for_a_rare_lull(weight, tail, peaker_on, cost):
    """The lull comes one day in twenty. It costs 11,000 without the peaker, and 1,400 with it."""
    plan = planned(town(900), [[10], [70]], [0.05, 0.95], risk_weight=weight, risk_tail=tail)
    assert (plan.status, plan.on[0, 1]) == ("optimal", peaker_on)
    assert plan.objective == approx(cost)


def test_the_optimum_is_the_best_mean_simulated_cost_of_any_commitment():
    days = [[0, 30], [35, 5], [20, 20]]
    winds = np.array(days, dtype=float)[:, :, None]
    grid = triangle()
    units = [
        Unit("cheap", "A", 20, 200, 10, no_load_cost=50, ramp_up_mw_per_h=15),
        Unit("dear", "C", 5, 40, 40, no_load_cost=300, startup_cost=100, initial_h=-1),
    ]
    problem = pose(
        make_case(units, {"C": [70, 90]}, wind={"B": [20, 20]}, lines=grid.lines), reserve=5
    )
    costs = []
    for on in itertools.product([0, 1], repeat=4):
        simulator = Simulator(problem, make_plan(problem, np.reshape(on, (2, 2))))
        if not simulator.run(problem.day.wind_mw).violations:
            costs.append(np.mean([simulator.run(wind).outcome.total_cost.sum() for wind in winds]))
    assert planned(problem.case, days, reserve=5).objective == approx(min(costs))
