"""The objectives and verdicts of `two-corridors` are worked by hand in docs/reference/paper.md."""

import json

import numpy as np
import pytest

import ruc_core
from ruc_core import InputError, NoPlanError, Watcher
from ruc_core.case import Unit
from ruc_ui.cli.main import main
from ruc_ui.web.compare.sections import wind_caption
from tests.evaluate.grids import make_case
from tests.studies.test_reserves import ASKED, TOWN
from tests.ui.samples import turbine_town

METHODS = ["conventional", "paper", "certified"]
OPTIONS = {"uncertainty": 50, "samples": 3}


@pytest.fixture(scope="module")
def lineup():
    return ruc_core.compare_methods("two-corridors", METHODS, **OPTIONS)


def test_each_method_gets_its_own_plan_and_verdict(lineup):
    objectives = [side.plan.objective for side in lineup.judged.values()]
    assert objectives == pytest.approx([2500, 2800, 3820])
    assert lineup.summary()["audit"].to_dict() == dict(
        zip(METHODS, ["fails", "fails", "certified"], strict=True)
    )
    assert lineup.finding().startswith("Only the certified plan is proven safe.")
    for name, side in lineup.judged.items():
        rows = lineup.commitments().xs(name, level="method")
        assert np.array_equal(rows.T, side.plan.commitment())


@pytest.mark.parametrize("robust", METHODS[1:])
def test_a_pair_is_what_comparing_those_two_gives(lineup, robust):
    pair, alone = (
        lineup.pair("conventional", robust),
        ruc_core.compare("two-corridors", robust, **OPTIONS),
    )
    assert pair.finding() == alone.finding()
    assert np.allclose(pair.by_wind(), alone.by_wind())
    assert np.allclose(pair.by_sample(), alone.by_sample())


def test_every_plan_meets_the_very_same_winds(lineup):
    first, *others = lineup.judged.values()
    assert {f"worst_for_{name}" for name in METHODS} <= first.dispatches.keys()
    for other in others:
        for wind, dispatch in first.dispatches.items():
            assert np.array_equal(dispatch.point_mw, other.dispatches[wind].point_mw)


def test_a_tie_names_no_winner_and_the_cheaper_unsafe_plan_is_told():
    lineup = ruc_core.compare_methods(
        TOWN, "conventional,derated,certified", wind_reserve=0, **ASKED
    )
    assert lineup.finding() == (
        "2 of 3 plans are proven safe. Of them, derated and certified tie for least cost if the "
        "forecast holds (800 $). The other, conventional, costs 25% less (200 $) "
        "than derated, and fails its audit."
    )


def test_with_standby_among_the_methods_every_plan_may_start_turbines():
    lineup = ruc_core.compare_methods(
        turbine_town(), ["conventional", "hedged", "certified"], samples=0
    )
    assert lineup.to_dict()["mode"] == "live"
    assert lineup.judged["conventional"].dispatch("worst").calls


@pytest.mark.parametrize(
    ("methods", "said"),
    [
        ("certified", "from 2 to 6 methods, not 1"),
        ("conventional,dynamic,derated,paper,certified,hedged,stochastic", "not 7"),
        ("paper,paper", "paper is listed twice"),
        ("paper,best", "method must be"),
        (5, "a list of"),
    ],
)
def test_a_bad_list_of_methods_is_refused(methods, said):
    with pytest.raises(InputError, match=said):
        ruc_core.compare_methods("two-corridors", methods)


def test_a_pair_must_be_of_the_lineup_and_a_cancel_leaves_no_half_result(lineup):
    with pytest.raises(InputError, match="each of a pair"):
        lineup.pair("paper", "hedged")
    with pytest.raises(NoPlanError):
        ruc_core.compare_methods("six-bus", METHODS, watcher=Watcher(cancelled=lambda: True))


def test_the_command_prints_the_same(lineup, capsys):
    line = ["compare", "two-corridors", "--uncertainty", "50", "--samples", "3", "-q"]
    assert main([*line, "--methods", ",".join(METHODS), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (list(printed["methods"]), printed["finding"]) == (METHODS, lineup.finding())
    assert main([*line, "--methods", ",".join(METHODS)]) == 0
    assert "City gas" in capsys.readouterr().out
    assert main([*line, "--methods", "paper,certified", "--robust", "paper"]) == 2


def test_other_reserves_are_tried_only_when_asked_for(capsys, tmp_path):
    ruc_core.save_case(TOWN, town := tmp_path / "town")
    line = [str(town), "--uncertainty", "50", "--reserve", "0", "--samples", "0", "-q"]
    assert main(["compare", *line, "--json"]) == 0
    assert "reserve_scan" not in json.loads(capsys.readouterr().out)
    assert main(["compare", *line, "--json", "--scan-reserve"]) == 0
    assert json.loads(capsys.readouterr().out)["reserve_scan"]["least_safe_wind_reserve"] == 11
    assert main(["compare", *line, "--scan-reserve"]) == 0
    assert "wind reserve of 11%" in capsys.readouterr().out
    assert main(["report", *line, "--scan-reserve", "-o", str(tmp_path / "r.html")]) == 0
    assert "wind reserve of 11%" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert main(["compare", *line, "--scan-reserve", "--rival", "derated"]) == 2


def test_a_violation_under_a_plan_that_is_proven_safe_is_explained():
    """A lull leaves 0.1 MW short. That costs 100 $, and starting the turbine 500 $."""
    base = Unit("base", "A", 0, 79.9, 10, initial_h=5)
    turbine = Unit("turbine", "A", 5, 30, 40, startup_cost=500, initial_h=-5, quick_start=True)
    settings = {"system_ratio": 1, "penalty_price": 1000}
    case = make_case([base, turbine], {"A": [100]}, wind={"A": [40]}, settings=settings)
    asked = {"uncertainty": 50, "reserve": 0, "wind_reserve": 0, "samples": 0}
    said = "plans can serve the whole set, but the operator finds a penalty cheaper, or learns"
    live = ruc_core.compare(case, mode="live", **asked)
    assert "both have 0.1 MWh of unserved load" in live.finding() and said in live.finding()
    assert "avoidable violation" in str(wind_caption(live, live.robust.worst, 1))
    assert "avoidable violation" not in str(wind_caption(live, "forecast", 1))
    both = ruc_core.compare_methods(case, ["conventional", "certified"], mode="live", **asked)
    assert said in both.finding()
    assert "can serve" not in ruc_core.compare(case, **asked).finding()
