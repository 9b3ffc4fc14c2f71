"""A user's own scenarios, as people save them, and the ones that we draw, written out."""

import pickle
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Farm
from ruc_core.errors import InputError
from ruc_core.io import ScenarioFile
from ruc_core.planning import Options
from ruc_ui.cli.main import main
from tests.studies.tiny import date, town

QUICK = {"gap": 0, "solver": "highs", "reserve": 0}
CLEAN = """scenario,probability,hour,Hill
calm,0.25,1,10.5
calm,0.25,2,0
gale,0.75,1,90
gale,0.75,2,100
"""


def read(tmp_path, text, case=None, encoding="utf-8"):
    (path := tmp_path / "own.csv").write_text(text, encoding=encoding)
    return ruc_core.scenarios(case or town(1), hours=2, scenario_file=str(path))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "\ufeffOur ensemble\n\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Hour,hill (MW),Scenario,Prob\n1,10.5,calm,25%\n1,90,gale,75%\n2,0,calm,\n2,100,gale,",
        "scenario,weight,hour,Hill\ncalm,25,0,10.5\n,,1,0\ngale,75,0,90\n,,1,100.04\nnever,0,0,1\n",
        CLEAN.replace("hour", "time")
        .replace(",1,", ",2021-03-01 00:00,")
        .replace(",2,", ",2021-03-01 01:00,"),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_ones_scenarios(tmp_path, text):
    assert read(tmp_path, text).to_numpy().tolist() == [
        ["calm", 0.25, 1, 10.5],
        ["calm", 0.25, 2, 0],
        ["gale", 0.75, 1, 90],
        ["gale", 0.75, 2, 100],
    ]


def test_a_workbook_and_an_indexed_frame_are_read_alike(tmp_path):
    clean = read(tmp_path, CLEAN)
    clean.to_excel(book := tmp_path / "own.xlsx", index=False)
    for given in book, clean.set_index(["scenario", "hour"]), clean.iloc[[1, 0, 3, 2]]:
        assert ruc_core.scenarios(town(1), hours=2, scenario_file=given).equals(clean)
    equal = ruc_core.scenarios(town(1), hours=2, scenario_file=clean.drop(columns="probability"))
    assert set(equal["probability"]) == {0.5}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("scenario", "case", "row 1.*needs rows of scenario"),
        ("Hill", "Hil", "column Hil.*no farm or other source.*did you mean 'Hill'"),
        ("Hill", "Hill (GW)", "no farm or other source"),
        ("0.75", "0.5", "column probability.*adds up to 0.75"),
        ("0.75,2", "0.7,2", "row 5.*scenario 'gale' has 0.75 in a row above"),
        ("0.25", "-0.25", "row 2.*is no probability"),
        ("0.25", "", "row 2.*blank in every row of scenario 'calm'"),
        ("10.5", "", "row 2, column Hill.*is blank"),
        ("10.5", "-3", "row 2, column Hill.*negative"),
        ("10.5", "inf", "row 2, column Hill.*finite"),
        ("100", "130", "row 5, column Hill.*above its capacity of 100 MW"),
        ("0.75,2", "0.75,1", "row 5.*hour 1 is also in row 4"),
        ("gale,0.75,2,100\n", "", "row 4.*scenario 'gale' has no row for hour 2"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, said):
    with pytest.raises(InputError, match=f"own.csv.*{said}"):
        read(tmp_path, CLEAN.replace(old, new))


def test_a_forgotten_farm_is_refused(tmp_path):
    one = town(1)
    series = replace(one.series, wind_mw=one.series.wind_mw.repeat(2, 1), wind_actual_mw=None)
    two = replace(one, series=series, farms=(*one.farms, Farm("Coast", "Town", 100.0)))
    with pytest.raises(InputError, match="has no column of MW for 'Coast'"):
        read(tmp_path, CLEAN, two)


def test_a_file_may_move_the_load_alone():
    """With the 40 MW of wind that is forecast, Base gives 60 MW or 100 MW."""
    table = pd.DataFrame({"scenario": [1, 2], "hour": 1, "load": [100, 140]})
    plan = ruc_core.solve(town(1), "stochastic", hours=1, scenario_file=table, **QUICK)
    assert plan.objective == approx(800)
    assert "scenarios: every scenario has Hill as forecast." in plan.notes


def test_the_drawn_scenarios_written_out_give_the_same_plan(tmp_path):
    case, file = tmp_path / "town", tmp_path / "drawn.csv"
    one = town(1)
    ruc_core.save_case(replace(one, settings=replace(one.settings, decimal_mark="comma")), case)
    assert main(["scenarios", str(case), "--scenarios=3", "--load-uncertainty=9", f"-o{file}"]) == 0
    drawn = ruc_core.solve(case, "stochastic", scenarios=3, load_uncertainty=9, **QUICK)
    again = ruc_core.solve(case, "stochastic", scenario_file=file, **QUICK)
    assert (again.problem.scenarios.point_mw == drawn.problem.scenarios.point_mw).all()
    assert (again.objective, again.on.tolist()) == (drawn.objective, drawn.on.tolist())
    assert again.to_dict()["provenance"]["options"]["scenario_file"].startswith("drawn.csv #")


def test_a_study_of_several_days_needs_times():
    case = town(2)
    timed = pd.DataFrame({"scenario": "calm", "Hill": 10.0}, index=case.series.times)
    days = case, date(1), date(2), ["stochastic", "stochastic:1"]
    options = {"look_ahead_h": 0, "workers": 1, "uncertainty": 0, **QUICK}
    costs = ruc_core.backtest(*days, scenario_file=timed, **options).daily()
    peak_runs = costs.groupby("policy")["no_load_cost"].sum()
    assert peak_runs.to_dict() == {"stochastic": 48 * 20, "stochastic:1": 0}
    numbered = pd.DataFrame({"scenario": 1, "hour": range(1, 25), "Hill": 10.0})
    with pytest.raises(InputError, match="several days need a time column"):
        ruc_core.backtest(*days, scenario_file=numbered, **options)
    with pytest.raises(InputError, match="several days need a time column"):
        ruc_core.sweep(case, "stochastic", date=[date(1), date(2)], scenario_file=numbered)
    with pytest.raises(InputError, match="fits only one wind capacity"):
        ruc_core.sweep(case, "stochastic", wind_capacity=[50, 100], scenario_file=numbered)


def test_text_from_a_link_is_never_taken_for_a_path(tmp_path):
    (path := tmp_path / "own.csv").write_text(CLEAN)
    with pytest.raises(InputError, match="must be a file or a DataFrame"):
        Options.parse(scenario_file=str(path))
    sent = pickle.loads(pickle.dumps(Options.parse(scenario_file=path)))
    assert sent.scenario_file.content == path.read_bytes()
    assert sent.scenario_file != ScenarioFile("own.csv", b"other")
