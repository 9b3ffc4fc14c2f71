"""Two corridors at ±50%, by hand: the conventional plan costs 2,500 at the forecast and lacks
10 MWh at its worst wind. The robust one also runs City gas, and costs 3,380."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import ruc_core
from ruc_core import InputError
from ruc_ui import plot
from tests.studies import tiny

CASE = "two-corridors"


@pytest.fixture(scope="module")
def comparison():
    return ruc_core.compare(CASE, uncertainty=50, samples=2)


@pytest.fixture(scope="module")
def sweep():
    return ruc_core.sweep(CASE, uncertainty=[10, 50], judge_at=50, samples=2, workers=1)


def words_on(figure):
    return [figure.layout.title.text, *(note.text for note in figure.layout.annotations)]


def test_the_public_names_are_these_and_need_no_dashboard():
    assert plot.__all__ == ["commitments", "costs", "frontier", "maps"]
    code = (
        "import sys, ruc_core, ruc_ui; ruc_ui.plot.maps(ruc_core.load_case('six-bus')); "
        "print(sorted({'dash', 'flask', 'pages', 'ruc_ui.web'} & sys.modules.keys()))"
    )
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b"[]"


def test_maps_open_where_a_plan_breaks_unless_a_wind_is_chosen(comparison):
    failure = ruc_core.audit(comparison.conventional.plan).failure
    for broken in plot.maps(comparison), plot.maps(failure):
        assert any("⚠ 10 MW" in words for words in words_on(broken))
    assert words_on(plot.maps(comparison, wind="forecast")).count("Hour 1: no violation") == 2
    assert "<b>Certified</b>" in words_on(plot.maps(comparison.robust.plan, hour=1))


def test_commitments_show_which_plan_runs_which_unit(comparison):
    figure = plot.commitments(comparison)
    bars = {trace.name: trace.hovertext for trace in figure.data}
    assert [text.split(" ·")[0] for text in bars["Only robust"]] == ["City gas"]
    (alone,) = plot.commitments(comparison.conventional.plan).data
    assert [text.split(" ·")[0] for text in alone.hovertext] == ["West coal", "East coal"]


def test_costs_and_the_frontier_have_the_plans_numbers(comparison):
    for by in "component", "hour":
        drawn = sum(sum(trace.y) for trace in plot.costs(comparison, by=by).data)
        assert drawn == pytest.approx(2500 + 3380)
    points = [(*trace.x, *trace.y) for trace in plot.frontier(comparison).data]
    assert points == [pytest.approx((10, 2500)), pytest.approx((0, 3380))]


def test_a_lineup_whose_plans_agree_still_has_every_figure():
    lineup = ruc_core.compare_methods(CASE, "conventional,paper,certified", uncertainty=0)
    assert len(plot.commitments(lineup).layout.yaxis.ticktext) == 2
    assert len(plot.frontier(lineup).data) == len(plot.costs(lineup, by="sample").data) - 1 == 3
    assert words_on(plot.maps(lineup)).count("Hour 1: no violation") == 2


def test_studies_have_costs_and_a_frontier(sweep):
    assert plot.costs(sweep).data[0].x == (10, 50)
    assert [len(trace.x) for trace in plot.frontier(sweep).data] == [1, 2]
    backtest = tiny.run(tiny.town(), ["conventional"])  # Base gives 90 MW at 10 for two days
    assert plot.costs(backtest).data[0].y == pytest.approx((21.6, 43.2))
    assert plot.frontier(backtest).data[0].x == (0,)


def test_a_caption_has_the_doubts_and_users_text_and_can_be_replaced(sweep):
    doubtful = replace(sweep, case_name="<b>Mine", approximations=("Losses",), points_asked=9)
    figure = plot.frontier(doubtful)
    for words in "&lt;b&gt;Mine", "approximate import", "unfinished":
        assert words in figure.layout.title.text
    assert figure.update_layout(title="Mine").to_dict()["layout"]["title"]["text"] == "Mine"


def test_a_slip_in_a_call_is_named(comparison, sweep):
    apart = ruc_core.sweep(CASE, "certified", uncertainty=[10, 50], samples=1, workers=1)
    for call, cause in (
        (lambda: plot.maps(CASE), "plot.maps takes a Case"),
        (lambda: plot.maps(comparison, hour=2), "from 1 to 1, not 2"),
        (lambda: plot.maps(comparison, wind="gale"), "wind must be one of forecast"),
        (lambda: plot.maps(comparison.robust.plan, wind="actual"), "only a comparison's"),
        (lambda: plot.costs(comparison, by="fuel"), "by must be one of component"),
        (lambda: plot.costs(comparison, wind="actual"), "wind must be one of"),
        (lambda: plot.costs(replace(sweep, rows=())), "nothing to draw"),
        (lambda: plot.commitments(sweep), "not a Sweep"),
        (lambda: plot.frontier(apart), "judge_at"),
    ):
        with pytest.raises(InputError, match=cause):
            call()
