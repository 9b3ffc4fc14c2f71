"""A Python program written against a release keeps working, and gets the same numbers."""

import dataclasses

import pytest

import ruc_core
from tests.release import observe
from tests.release.observe import DAYS, STORED, TOWN, differences, lost
from tests.release.releases import promised

NUMBERS = promised("numbers")
EVERY_OPTION = {
    "uncertainty": 40,
    "coverage": 80,
    "wind_set": "level",
    "reserve": 5,
    "wind_reserve": 10,
    "n_1": True,
    "solver": "highs",
    "gap": 0,
    "time_limit": 60,
    "samples": 2,
    "scenarios": 2,
    "seed": 1,
    "mode": "hourly",
    "route": "guided",
    "paths": 2,
    "solar_uncertainty": 0,
    "load_uncertainty": 0,
    "sources": "wind",
}


def test_every_name_keeps_its_parameters_and_defaults():
    assert lost(promised("python")["names"], observe.python_names()) == []


def test_results_keep_their_members_columns_and_keys():
    assert lost(promised("python")["results"], observe.python_results()) == []


@pytest.mark.parametrize("case", NUMBERS["objectives"])
def test_each_method_reaches_the_same_optimum(case):
    assert differences(NUMBERS["objectives"][case], observe.objectives(case), tolerance=1e-6) == []


@pytest.mark.parametrize("name", NUMBERS["options"])
def test_an_option_takes_the_same_values_with_the_same_meaning(name):
    found = observe.option_objectives(name)
    assert differences(NUMBERS["options"][name], found, tolerance=1e-6) == []


def test_every_function_with_options_takes_them_all(tmp_path):
    options = EVERY_OPTION | {"date": DAYS[1]}
    plan = ruc_core.solve(TOWN, **options)
    same = pytest.approx(plan.objective)
    assert ruc_core.export_model(TOWN, tmp_path / "model.lp", **options).objective == same
    assert ruc_core.compare(TOWN, **options).robust.plan.objective == same
    assert ruc_core.backtest(TOWN, *DAYS, "certified", workers=1, **EVERY_OPTION).complete
    del options["coverage"]
    assert ruc_core.sweep(TOWN, "certified", workers=1, **options).table().objective[0] == same


def test_a_comparison_keeps_its_defaults():
    comparison = ruc_core.compare(TOWN)
    defaults = {"mode": "foresight", "samples": 30, "seed": 0, "date": DAYS[0]}
    assert differences(defaults, comparison.to_dict()) == []
    assert comparison.robust.plan.method == "certified"
    assert len(comparison.by_hour("actual")) == 6


def test_a_plan_can_be_fixed_simulated_and_audited_in_every_documented_way():
    plan = ruc_core.compare(TOWN, samples=0, gap=0).robust.plan
    fixed = ruc_core.solve(TOWN, commitment=plan.commitment(), gap=0)
    assert fixed.objective == pytest.approx(plan.objective)
    actual = ruc_core.simulate(plan, "actual")
    assert actual.total_cost != pytest.approx(ruc_core.simulate(plan, "forecast").total_cost)
    for wind in (actual.wind(), actual.wind().to_numpy(), actual.wind().to_numpy().tolist()):
        found = ruc_core.simulate(plan, wind, mode="hourly")
        assert found.total_cost == pytest.approx(actual.total_cost)
    assert ruc_core.audit(plan).verdict == "certified"
    others = ({}, {"uncertainty": "5%"}, {"coverage": 80}, {"wind_set": "pca"})
    assert len({ruc_core.audit(plan, **other).to_dict()["wind_set"] for other in others}) == 4


def test_an_import_takes_sequences_and_mappings():
    case = ruc_core.import_case(STORED / "grid.m", load_shape=[0.5, 1], wind={"2": 30}, name="Mine")
    assert (case.name, [farm.capacity_mw for farm in case.farms]) == ("Mine", [30])
    assert len(ruc_core.solve(case).commitment()) == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        case.units[0].id = "Other"


def test_errors_are_raised_and_built_as_before():
    with pytest.raises(ruc_core.NoPlanError):
        ruc_core.solve("six-bus", watcher=ruc_core.Watcher(cancelled=lambda: True))
    with pytest.raises(ruc_core.InputError) as caught:
        ruc_core.solve(TOWN, no_such_option=1)
    faults = caught.value.faults
    assert ruc_core.InputError(faults).faults == ruc_core.InputError(faults[0]).faults == faults
    for error in (
        ruc_core.RucError,
        ruc_core.InputError,
        ruc_core.NoPlanError,
        ruc_core.SolverError,
    ):
        assert str(error("why")) == "why"
