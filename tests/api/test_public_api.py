"""Expected values are by hand. Two corridors at ±50%: the wind is 30 to 70 MW against 160 MW of
load, and the two coal plants (20 and 22 $/MWh) can each bring in 60 MW."""

import inspect
import pickle
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ruc_core
from ruc_core.planning.options import Options

STUDY = "workers=None, scheduler=None, folder=None, fresh=False, watcher=None, **options)"
DAILY = "forecast=None, state=None, hours=None"
SIGNATURES = {
    "audit": "(plan, *, uncertainty=None, coverage=None, wind_set=None, budget=None, "
    "solar_uncertainty=None, load_uncertainty=None, sources=None, watcher=None)",
    "backtest": "(case, first, last, policies, *, stretch_days=None, look_ahead_h=None, "
    f"state=None, {STUDY}",
    "bundled_cases": "()",
    "compare": "(case, robust='certified', *, rival='conventional', start_from=None, "
    f"{DAILY}, watcher=None, **options)",
    "compare_methods": f"(case, methods, *, {DAILY}, watcher=None, **options)",
    "export_model": "(case, path, method='certified', *, whole=False, "
    f"{DAILY}, watcher=None, **options)",
    "import_case": "(path, *, load_shape=None, wind=None, typical_commitment=False, "
    "wind_generators=None, solar_generators=None, wind_history=None, history_settings=None, "
    "name=None, strict=False)",
    "load_case": "(source, *, strict=False)",
    "save_case": "(case, path)",
    "scenarios": f"(case, *, {DAILY}, **options)",
    "score": "(case, plan, actuals, *, forecast=None, state=None, hours=None, watcher=None, "
    "**options)",
    "simulate": "(plan, wind='forecast', *, mode='foresight', sources=None)",
    "solve": f"(case, method='certified', *, commitment=None, {DAILY}, look_ahead_h=None, "
    "watcher=None, **options)",
    "sweep": "(case, methods=('conventional', 'certified'), *, judge_at=None, battery_bus=None, "
    f"battery_hours=None, {DAILY}, {STUDY}",
}
MEMBERS = {
    "AuditResult": "verdict reason failure to_dict",
    "Backtest": "summary daily differences repriced headline to_text to_dict complete",
    "Case": "name dates notes buses lines units farms",
    "Comparison": "finding summary by_wind by_sample by_hour differing_units conventional robust "
    "to_dict",
    "Lineup": "finding summary commitments pair to_dict",
    "Progress": "task stage seconds gap_percent done total",
    "Scores": "summary simulation updated_case notes approximations to_dict",
    "Simulation": "total_cost violation_mwh violations hourly wind output flows prices",
    "Solution": "method status objective bound gap_percent seconds notes violation_mwh violations "
    "schedule commitment to_dict",
    "Sweep": "table to_csv to_dict complete failures",
    "Watcher": "on_progress on_plan cancelled",
}
ERRORS = ["InputError", "NoPlanError", "RucError", "SolverError"]
OPTIONS = (
    "date uncertainty coverage wind_set reserve wind_reserve n_1 solver gap time_limit scenarios "
    "samples seed mode"
)


@pytest.fixture(scope="module")
def conventional():
    return ruc_core.solve("two-corridors", "conventional", uncertainty=50)


def test_the_public_names_are_these():
    assert sorted(ruc_core.__all__) == sorted([*SIGNATURES, *MEMBERS, *ERRORS])
    assert all(issubclass(getattr(ruc_core, name), ruc_core.RucError) for name in ERRORS)
    assert set(OPTIONS.split()) <= {field.name for field in fields(Options)}
    assert not hasattr(ruc_core, "solve_problem")


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_public_function_keeps_its_signature(name):
    parameters = inspect.signature(getattr(ruc_core, name)).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == SIGNATURES[name]


@pytest.mark.parametrize("name", MEMBERS)
def test_a_public_class_keeps_its_documented_members(name):
    kind = getattr(ruc_core, name)
    assert set(MEMBERS[name].split()) <= {*dir(kind), *(field.name for field in fields(kind))}


def test_the_core_imports_no_dashboard():
    code = (
        "import sys, ruc_core; [getattr(ruc_core, name) for name in ruc_core.__all__]; "
        "ruc_core.compare('two-corridors').summary(); "
        "print(sorted({'dash', 'plotly', 'ruc_ui'} & sys.modules.keys()))"
    )
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b"[]"


def test_a_simulation_gives_named_tables(conventional):
    run = ruc_core.simulate(conventional)
    assert run.output().loc[1].to_dict() == pytest.approx(
        {"West coal": 60, "East coal": 50, "City gas": 0}
    )
    assert run.flows().loc[1].to_dict() == pytest.approx({"West-City": 60, "East-City": 50})
    assert run.prices().loc[1].to_dict() == pytest.approx({"West": 20, "City": 22, "East": 22})
    assert run.hourly().loc[1, "fuel_cost"] == pytest.approx(60 * 20 + 50 * 22)


@given(wind_mw=st.floats(0, 100))
def test_the_load_that_the_corridors_cannot_bring_is_the_violation(conventional, wind_mw):
    run = ruc_core.simulate(conventional, pd.DataFrame({"Harbour": [wind_mw]}))
    assert run.violation_mwh == pytest.approx(max(160 - 120 - wind_mw, 0), abs=1e-3)


def test_a_table_is_matched_by_its_names_and_hours_not_their_order():
    plan = ruc_core.solve("six-bus", "conventional", gap=10)
    wind = ruc_core.simulate(plan).wind()
    assert ruc_core.simulate(plan, wind.iloc[::-1, ::-1]).wind().equals(wind)


@pytest.mark.parametrize(
    ("wind", "cause"),
    [
        ("actual", "no actual wind"),
        ("gale", "'forecast', 'actual' or a table"),
        (pd.DataFrame({"Hill": [1]}), "no column for farm: 'Harbour'"),
        (pd.DataFrame({"Harbour": [1], "Hill": [1]}), "unknown farm: 'Hill'"),
        (pd.DataFrame({"Harbour": [1, 2]}), "needs 1 row"),
        ([["calm"]], "table of numbers"),
        ([[-5]], "zero or more"),
    ],
)
def test_a_wind_that_does_not_fit_is_refused(conventional, wind, cause):
    with pytest.raises(ruc_core.InputError, match=cause):
        ruc_core.simulate(conventional, wind)


def test_a_plan_is_audited_against_its_own_set_unless_given_another(conventional):
    # At ±20% the total wind is at least 42 MW, and 40 is enough.
    assert ruc_core.audit(conventional).failure.wind().loc[1, "Harbour"] == pytest.approx(30)
    calm = ruc_core.audit(conventional, uncertainty=20)
    assert (calm.verdict, calm.failure) == ("certified", None)


def test_a_given_commitment_is_kept(conventional):
    all_on = conventional.commitment().assign(**{"City gas": 1})
    plan = ruc_core.solve("two-corridors", "conventional", commitment=all_on)
    assert plan.objective == pytest.approx(700 + 10 * 60 + 60 * 20 + 40 * 22)
    with pytest.raises(ruc_core.InputError, match="City gas in hour 1 must be 1 or 0"):
        ruc_core.solve("two-corridors", commitment=all_on.assign(**{"City gas": 0.5}))


def test_a_comparisons_plans_can_be_simulated_and_sent_to_another_process():
    comparison = ruc_core.compare("two-corridors", uncertainty=50, samples=2)
    plan = pickle.loads(pickle.dumps(comparison.robust.plan))
    assert ruc_core.simulate(plan, [[30]]).total_cost == pytest.approx(3820)


def test_changing_a_table_does_not_change_the_result_it_came_from(conventional):
    run = ruc_core.simulate(conventional)
    table = run.wind()
    table.iloc[0, 0] = 0
    assert ruc_core.simulate(conventional).wind().iloc[0, 0] == run.wind().iloc[0, 0] == 50


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ruc_core.solve("six-bus", uncertainity=30), "unknown option 'uncertainity'"),
        (lambda: ruc_core.solve("six-bus", "robust"), "method must be one of"),
        (lambda: ruc_core.solve(None), "a name, a path or a Case"),
        (lambda: ruc_core.compare("six-bus", "conventional"), "robust method must be"),
        (lambda: ruc_core.audit("six-bus"), "a plan from solve or compare"),
        (lambda: ruc_core.backtest("six-bus", "", "", [], date="2020-01-01"), "and no date"),
    ],
)
def test_a_slip_in_a_call_is_named(call, cause):
    with pytest.raises(ruc_core.InputError, match=cause):
        call()
