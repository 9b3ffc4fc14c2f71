import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ruc_core.case.elements import Line, Store, Unit
from ruc_core.errors import InputError
from ruc_core.evaluate.simulator import Simulator
from ruc_core.studies.compare.run import compare_problem, judge_plans
from ruc_ui.figures import commitments
from ruc_ui.web.explore import (
    bench,
    commitment,
    grid_figures,
    schedule_figures,
    schedule_view,
    stress_figures,
    stress_words,
)
from ruc_ui.web.explore.bench import Trips
from ruc_ui.web.explore.trial import Trial, presets, run_trial, trips_after_click
from tests.evaluate.grids import make_case, make_plan, pose, triangle
from tests.ui.samples import MARKUP, awkward_case


def town_case(**parts):
    """100 MW of load and 40 MW of wind. Base alone covers 70 MW; the peaker costs 50 $ to run."""
    units = [Unit("base", "Hill", 0, 70, 10), Unit("peaker", "Town", 0, 30, 40, no_load_cost=50)]
    lines = [Line("link", "Hill", "Town", 0.1, 200)]
    return make_case(units, {"Town": [100, 80]}, wind={"Hill": [40, 40]}, lines=lines, **parts)


@pytest.fixture(scope="module")
def town():
    return compare_problem(pose(town_case(settings={"system_ratio": 1}), samples=0))


def tried(comparison, **asked):
    return run_trial(comparison, Trial.parse(comparison, asked))


def costs(result):
    return [dispatch.outcome.total_cost.sum() for dispatch in result.dispatches]


def named(figure, name):
    return [trace for trace in figure.to_plotly_json()["data"] if trace.get("name") == name]


def test_the_forecast_costs_the_robust_plan_its_idle_peaker(town):
    result = tried(town)
    assert costs(result) == approx([1000, 1050])
    assert stress_words.finding(result) == (
        "With the wind as forecast, both plans hold, and the robust plan costs 5% more (50 $)."
    )
    assert stress_words.caveats(result) == []


def test_half_the_wind_breaks_only_the_plan_without_the_peaker(town):
    result = tried(town, shift="-50")
    assert costs(result) == approx([700 + 10 * 1000 + 600, 700 + 50 + 10 * 40 + 600])
    assert stress_words.finding(result) == (
        "With 50% less wind, the conventional plan breaks, with 10 MWh of unserved load; "
        "the robust plan holds."
    )
    assert result.telling_hour(2) == 1


def test_outside_the_set_the_robust_plan_breaks_too_and_the_page_says_so(town):
    result = tried(town, shift="-100")
    assert "40 MWh of unserved load for the conventional plan, 10 MWh for the robust" in (
        stress_words.finding(result)
    )
    assert "leaves the set in hours 1–2" in stress_words.caveats(result)[0]
    assert stress_words.farm_note(result, 0, 1) == ("0 MW, below its bounds of 20–60", True)


def test_the_survivable_error_is_the_spare_capacity_and_is_never_overstated(town):
    # 10 MW spare of 40 MW of wind is 25%. The robust plan's tightest hour has 30 MW spare: 75%.
    said = stress_words.survival(town, bench.error_curves(town, Trips()), Trips())
    assert said == (
        "The conventional plan survives 25% less wind; the robust plan survives 75% less wind. "
        "The set allows for 50% less wind at all farms at once."
    )


def test_the_bound_on_the_total_narrows_the_error_that_all_farms_can_share():
    assert bench.errors_in_set(pose(town_case(settings={"system_ratio": 0.8}))) == (40, 40)


def test_a_plan_that_stops_at_a_whole_percentage_is_credited_with_it():
    # 12 MW spare of 50 MW of wind: 24%, which halving from 20% and 30% never lands on.
    case = make_case([Unit("only", "A", 0, 62, 10)], {"A": [100]}, wind={"A": [50]})
    comparison = compare_problem(pose(case, uncertainty=30, samples=0))
    assert bench.error_curves(comparison, Trips())[1].survives_pct == (-24, 100)


def test_an_island_that_was_always_apart_is_not_cut_off_by_a_trip():
    lines = [Line(name, "Hill", "Town", 0.1) for name in "ab"]
    units = [Unit("base", "Hill", 0, 70, 10), Unit("diesel", "Isle", 0, 9, 90)]
    case = make_case(units, {"Town": [50], "Isle": [5]}, wind={"Hill": [9]}, lines=lines)
    comparison = compare_problem(pose(case, samples=0))
    assert [bench.Bench(comparison, Trips((*trip,))).cut_off.sum() for trip in ("a", "ab")] == [
        0,
        1,
    ]


def test_a_trip_that_splits_the_grid_leaves_each_part_to_itself(town):
    result = tried(town, lines="0")
    unserved = [dispatch.outcome.unserved_mwh.tolist() for dispatch in result.dispatches]
    assert unserved == [approx([100, 80]), approx([70, 80])]
    assert "The grid splits" in stress_words.caveats(result)[0]
    maps = stress_figures.stress_maps(result, 1)
    assert len(named(maps, "Tripped")) == len(named(maps, "Cut off")) == 2


def test_the_worst_wind_is_searched_again_after_a_trip(town):
    result = tried(town, wind="worst_for_robust", units="1")
    assert result.wind_mw == approx(np.full((2, 1), 20))
    assert result.dispatches[1].outcome.unserved_mwh == approx([10, 0])


def test_after_a_trip_an_n_1_run_draws_lines_against_their_emergency_ratings():
    problem = pose(triangle(limit_mw=40, emergency_mw=60), n_1=True, samples=0)
    result = tried(compare_problem(problem), lines="0")
    assert result.dispatches[0].flow_mw[0] == approx([0, 0, 60])
    assert not named(stress_figures.stress_maps(result, 1), "Overloaded")


def test_clicks_trip_and_restore_lines_and_units(town):
    for target, tripped in (
        (("line", "link"), Trips(("link",))),
        (("bus", "Hill"), Trips((), ("base",))),
    ):
        for before, after in ((Trips(), tripped), (tripped, Trips())):
            result = run_trial(town, replace(Trial.parse(town, {}), trips=before))
            assert trips_after_click(result, target, 1) == after


@pytest.mark.parametrize(
    "asked",
    [
        {"wind": "gale"},
        {"wind": "actual"},
        {"shift": "nan"},
        {"shift": "101"},
        {"shift": "1,2"},
        {"shift": ["x"]},
        {"lines": "1"},
        {"lines": "-1"},
        {"units": "base"},
        {"units": "9" * 5000},
    ],
)
def test_a_trial_that_the_case_does_not_allow_is_refused(town, asked):
    with pytest.raises(InputError):
        Trial.parse(town, asked)


@given(shift=st.integers(-100, 100))
def test_a_warm_bench_costs_any_wind_as_by_hand(town, shift):
    net_mw = np.maximum(np.array([100, 80]) - 40 * (1 + shift / 100), 0)
    expected = 10 * np.minimum(net_mw, 70).sum() + 1000 * np.maximum(net_mw - 70, 0).sum()
    assert costs(tried(town, shift=str(shift)))[0] == approx(expected, abs=1e-3)


def test_threads_that_share_a_bench_each_get_their_own_wind(town):
    shared, found = bench.warm_bench(town, Trips()), {}

    def drag(mw):
        found[mw] = [shared.run(np.full((2, 1), mw))[0].unit_mw[0, 0] for _ in range(15)]

    threads = [threading.Thread(target=drag, args=(mw,)) for mw in range(35, 65, 5)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {mw: approx([100 - mw] * 15) for mw in range(35, 65, 5)}


def test_the_schedule_names_the_extra_unit_and_why_it_runs(town):
    assert commitment.finding(town) == (
        "The plans commit 1 of 2 units differently: "
        "the robust plan has up to 30 MW more capacity running (hour 1)."
    )
    assert commitment.opening_unit(town) == 1
    assert "10.0 MW of unserved load at Town" in schedule_view.role(town, 1).children[1].children


def test_a_unit_that_both_plans_run_is_explained_too(town):
    title, sentence, meaning = schedule_view.role(town, 0).children[:3]
    assert title.children[0].children == "Why the robust plan runs base"
    assert "60.0 MW of unserved load at Town" in sentence.children  # in hour 2, with 20 MW of wind
    assert meaning.children.startswith("Both plans run it in hours 1–2.")


def test_a_unit_that_must_run_or_never_runs_says_so():
    units = [Unit("old", "A", 5, 20, 90, must_run=True), Unit("idle", "A", 5, 20, 99)]
    comparison = compare_problem(pose(make_case(units, {"A": [10]}), samples=0))
    assert "The case says that it must run." in str(schedule_view.role(comparison, 0))
    assert "Neither plan runs idle" in str(schedule_view.role(comparison, 1))


def test_221_units_each_get_a_named_row_tall_enough_to_read():
    units = [Unit(f"Unit {at}", "A", 0, 10 + at, 10) for at in range(221)]
    problem = pose(make_case(units, {"A": [50, 50]}), samples=0)
    on = np.ones((2, 221), dtype=bool)
    fewer = on.copy()
    fewer[1, 7] = False
    plans = make_plan(problem, fewer), make_plan(problem, on)
    comparison = judge_plans(problem, *plans)
    chart = commitments.commitment_chart(comparison, commitments.row_sets(comparison)["every"])
    layout = chart.to_plotly_json()["layout"]
    columns = [layout[name]["ticktext"] for name in ("yaxis", "yaxis2", "yaxis3")]
    assert columns[0][0] == "<b>Unit 7</b>"
    assert len({name for names in columns for name in names}) == 221
    assert layout["height"] / len(columns[0]) >= 15
    only_second = named(chart, "Only second")[0]
    assert (only_second["customdata"], only_second["base"], only_second["x"]) == ([7], [1.5], [1])


def test_the_stack_sums_to_the_load_even_when_load_is_shed(town):
    chart = schedule_figures.dispatch_stack(town, "worst_for_conventional").to_plotly_json()
    for panel in ("x", "x2"):
        bars = [t["y"] for t in chart["data"] if t["type"] == "bar" and t["xaxis"] == panel]
        assert np.sum(bars, axis=0) == approx([100, 80])


def test_the_prices_on_the_map_are_finite_differences_in_load():
    comparison = compare_problem(pose(triangle(), samples=0))
    case, plan = comparison.problem.case, comparison.conventional.plan

    def cost(bus, extra_mw):
        load = {"C": np.array([90.0])}
        load[bus] = load.get(bus, np.zeros(1)) + extra_mw
        problem = pose(replace(case, series=replace(case.series, bus_load_mw=load)))
        return Simulator(problem, plan).run(problem.day.wind_mw).outcome.total_cost.sum()

    traces = grid_figures.price_maps(comparison, "forecast", 1).to_plotly_json()["data"]
    drawn = next(t["marker"]["color"] for t in traces if "coloraxis" in t.get("marker", {}))
    assert drawn == approx([cost(bus.id, 1) - cost(bus.id, 0) for bus in case.buses])
    assert drawn == approx([40, 10, 25])
    loading = grid_figures.line_loading(comparison, "forecast").to_plotly_json()
    assert (loading["layout"]["yaxis"]["ticktext"][0], loading["data"][0]["z"][0]) == ("AC", [100])


def test_the_state_of_charge_range_follows_the_edges_of_the_output_range():
    problem = pose(town_case(stores=[Store("cell", "Town", 10, 40, charge_efficiency=0.5)]))
    problem = replace(problem, options=replace(problem.options, samples=0))
    stores = {"store_low_mw": [[-4], [-10]], "store_mw": [[2], [-4]], "store_high_mw": [[6], [3]]}
    plan = make_plan(problem, **stores)
    chart = schedule_figures.state_of_charge(judge_plans(problem, plan, plan), 0)
    shaded = named(chart, "Range")[0]
    assert named(chart, "At the forecast")[0]["y"] == [18, 20]
    assert shaded["base"] == [14, 11]
    assert np.add(shaded["base"], shaded["y"]).tolist() == [22, 27]


def test_names_from_a_case_stay_text_in_every_chart():
    comparison = compare_problem(pose(awkward_case(), samples=0))
    result = tried(comparison, lines="0", units="0", wind=list(presets(comparison))[-1])
    role = bench.unit_role(comparison, comparison.problem.case.units[0].id, 1, True)
    charts = [
        stress_figures.stress_maps(result, 1),
        stress_figures.survival_chart(comparison, bench.error_curves(comparison, Trips())),
        commitments.commitment_chart(comparison, commitments.row_sets(comparison)["every"]),
        schedule_figures.dispatch_stack(comparison, "forecast"),
        grid_figures.line_loading(comparison, "forecast"),
        grid_figures.price_by_hour(comparison, "forecast"),
        grid_figures.price_maps(comparison, "forecast", 1),
        grid_figures.role_maps(comparison, role, 1),
    ]
    for chart in charts:
        drawn = str(chart.to_plotly_json())
        assert "&lt;" in drawn
        assert MARKUP not in drawn and "<i>" not in drawn
