"""What results give a notebook: more tables, how they were made, and how they show themselves."""

import json
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd
import pytest

import ruc_core
from ruc_core.case import Store, Unit
from ruc_core.planning import Options
from ruc_ui.cli.main import main
from ruc_ui.store.studies import BACKTEST, Saved, load_study, save_study
from tests.studies.tiny import date, spells, town

HOSTILE = "<b>&$x$"
QUICK = {"gap": 0, "seed": 7, "solver": "highs"}
BATTERY = Store("Battery", "Town", 10, 8, initial_mwh=0, charge_efficiency=0.8)


def gusty(days=1, unit="Base"):
    """By hand: in hour 1 of a day, 100 MW of wind meet 60 MW of load. The battery takes 10 MW
    and keeps 8 MWh, so 30 MW are curtailed. The rest of the day is calm."""
    wind = spells(days, 0, **{f"h{24 * day}_{24 * day + 1}": 100 for day in range(days)})
    return town(days, 60, wind, wind, [Unit(unit, "Town", 0, 100, 10)], [BATTERY])


@pytest.fixture(scope="module")
def results():
    case = gusty(unit=HOSTILE)
    settings = replace(case.settings, name=HOSTILE, description=HOSTILE, currency=HOSTILE)
    case = replace(case, settings=settings, notes=(f"Approximate: {HOSTILE}",))
    with pytest.warns(UserWarning, match="approximate"):
        plan = ruc_core.solve(case, **QUICK)
        actuals = pd.DataFrame({"Hill": [5.0] * 24})
        return {
            "case": case,
            "solve": plan,
            "simulate": ruc_core.simulate(plan),
            "audit": ruc_core.audit(plan),
            "compare": ruc_core.compare(case, samples=1, **QUICK),
            "lineup": ruc_core.compare_methods(case, "paper,dynamic", samples=1, **QUICK),
            "sweep": ruc_core.sweep(case, uncertainty=[10, 20], samples=1, workers=1, **QUICK),
            "backtest": ruc_core.backtest(case, date(1), date(1), "paper:10", workers=1, **QUICK),
            "score": ruc_core.score(case, plan, actuals, gap=0, solver="highs"),
        }


def test_a_plan_and_a_simulation_give_the_stores_energy_and_each_farms_curtailment():
    plan = ruc_core.solve(gusty(), "conventional", **QUICK)
    for result in plan, ruc_core.simulate(plan):
        assert result.curtailment().Hill.tolist() == pytest.approx([30] + [0] * 23)
        assert result.store_energy().Battery[[1, 24]].tolist() == pytest.approx([8, 0])
    calmer = ruc_core.simulate(plan, [[65]] + [[0]] * 23)
    assert (calmer.store_energy().Battery[1], calmer.curtailment().Hill[1]) == pytest.approx((4, 0))


def test_a_backtest_gives_every_hour_also_when_its_days_are_resumed(tmp_path):
    for _ in range(2):
        found = ruc_core.backtest(
            gusty(2), date(1), date(2), ["foresight", "conventional"], folder=tmp_path, workers=1
        )
        days = ["policy", "date"]
        assert found.output().Base.groupby(days).sum().tolist() == pytest.approx([23 * 60 - 8] * 4)
        hour = "conventional", "2021-03-02", 1
        assert found.curtailment().Hill[hour] == pytest.approx(30)
        assert found.store_energy().Battery[hour] == pytest.approx(8)


def test_a_stored_backtest_keeps_how_it_was_made_and_says_that_it_has_no_hours(results):
    save_study(Saved(BACKTEST, "0" * 32, {"case": "town"}, {}, results["backtest"]))
    stored = load_study(BACKTEST, "0" * 32).result
    assert stored.to_dict() == results["backtest"].to_dict()
    with pytest.raises(ruc_core.InputError, match="only daily totals"):
        stored.output()


@pytest.mark.parametrize(
    "name", ["solve", "audit", "compare", "lineup", "sweep", "backtest", "score"]
)
def test_every_json_says_how_it_was_made(results, name):
    made = json.loads(json.dumps(results[name].to_dict(), allow_nan=False))["provenance"]
    assert made["version"] == ruc_core.__version__
    assert made["case_fingerprint"] == results["solve"].to_dict()["provenance"]["case_fingerprint"]
    assert list(made["options"]) == [field.name for field in fields(Options)]
    assert (made["options"]["gap"], made["options"]["solver"]) == (0, "highs")


def test_a_study_also_gives_what_it_varied(results):
    sweep, backtest = (results[name].to_dict()["provenance"] for name in ("sweep", "backtest"))
    assert (sweep["options"]["uncertainty"], sweep["options"]["seed"]) == ([10, 20], 7)
    assert sweep["methods"] == ["conventional", "certified"]
    assert (backtest["policies"], backtest["stretches"]) == (["paper:10"], [["2021-03-01"] * 2])


def test_the_options_repeat_the_solve_and_the_fingerprint_follows_the_data(capsys):
    first = ruc_core.solve("two-corridors", uncertainty=50, reserve=5).to_dict()
    tables = ruc_core.load_case("two-corridors").tables()
    again = ruc_core.solve(tables, first["method"], **first["provenance"]["options"]).to_dict()
    assert (again["objective"], again["provenance"]) == (first["objective"], first["provenance"])
    main(["check", "two-corridors", "--json"])
    fingerprint = json.loads(capsys.readouterr().out)["case_fingerprint"]
    assert fingerprint == first["provenance"]["case_fingerprint"]
    tables["lines"].loc[0, "limit_mw"] += 1
    assert ruc_core.solve(tables).to_dict()["provenance"]["case_fingerprint"] != fingerprint


def test_a_plans_dict_is_the_commands_json_with_its_rules(capsys):
    main(["solve", "lost-unit", "--json"])
    said, own = json.loads(capsys.readouterr().out), ruc_core.solve("lost-unit").to_dict()
    timeless = {"seconds": 0, "steps": 0}
    assert own["rules"] and own | timeless == said | timeless


def test_everything_shows_itself_briefly_and_users_text_stays_text(results):
    for result in results.values():
        html = result._repr_html_()
        assert "&lt;b&gt;&amp;$x$ (synthetic)" in html and "<b>" not in html
        assert "approximate import" in html and "mathjax_ignore" in html
        assert len(repr(result)) < 400
    assert len(repr(results["compare"].robust)) < 100


def test_the_citation_names_this_version():
    cited = (Path(__file__).parents[2] / "CITATION.cff").read_text("utf-8")
    assert f"\nversion: {ruc_core.__version__}\n" in cited
