"""Rivals, the live operator and standby on the pages and in the exports."""

import json

import pytest
from plotly.io.json import to_json_plotly
from pytest import approx

import ruc_core
from ruc_core.case import Unit
from ruc_core.evaluate import without_unit
from ruc_core.planning import Mode
from ruc_core.studies import WORST_FOR_ROBUST, why_live
from ruc_ui.figures import commitments
from ruc_ui.figures.plans import Pair
from ruc_ui.report.html import report_html
from ruc_ui.report.tables import result_tables
from ruc_ui.store.catalogue import get_case, save_case
from ruc_ui.store.runs import list_runs, save_run
from ruc_ui.store.studies import Saved
from ruc_ui.web.cases.edits import edited
from ruc_ui.web.compare import scoreboard, sections
from ruc_ui.web.compare.shown import Shown
from ruc_ui.web.explore import bench, commitment, schedule_figures, schedule_view, stress_view
from ruc_ui.web.explore.trial import Trial, run_trial, trips_after_click
from ruc_ui.web.jobs.comparing import nearest_run
from ruc_ui.web.runs import difference, listing
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell.controls import controls, operator_controls
from ruc_ui.web.studies import backtest_form, sweep_point, sweep_view
from tests.evaluate.grids import make_case
from tests.ui.samples import MARKUP, turbine_town, turbines


def six_bus(**query):
    return Settings.parse({"case": "six-bus"} | query)


def words(component):
    return json.dumps(json.loads(to_json_plotly(component)), ensure_ascii=False)


def traces(figure, name):
    return [trace for trace in figure.to_plotly_json()["data"] if trace.get("name") == name]


def test_a_rival_is_kept_in_links_and_keys_with_only_its_own_options():
    usual, derated = six_bus(), six_bus(rival="derated")
    assert "rival" not in usual.link()
    assert Settings.parse(derated.query()) == derated
    assert len({usual.key, derated.key, six_bus(rival="dynamic").key}) == 3
    assert derated.changed(wind_reserve=1).key == derated.key != derated.changed(quantile=30).key
    assert not derated.is_default


def test_a_quantile_left_over_from_another_rival_is_no_obstacle():
    assert six_bus(quantile=30).problem.options == six_bus().options


def test_standby_makes_the_settings_live_without_losing_the_chosen_operator():
    hedged = six_bus(robust="hedged", mode="hourly")
    assert hedged.options.mode is Mode.LIVE and hedged.live_reason
    assert hedged.key == six_bus(robust="hedged").key
    assert hedged.changed(robust="certified").options.mode is Mode.HOURLY
    no_turbines = Settings.parse({"case": "two-corridors", "robust": "hedged"})
    assert no_turbines.options.mode is Mode.FORESIGHT and not no_turbines.live_reason


@pytest.mark.parametrize(
    ("query", "shown"),
    [
        ({}, {"wind_reserve", "mode"}),
        ({"rival": "dynamic"}, {"mode"}),
        ({"robust": "derated"}, {"wind_reserve", "quantile", "mode"}),
        ({"rival": "derated", "robust": "hedged"}, {"quantile", "paths", "hedged"}),
    ],
)
def test_a_control_shows_only_if_a_chosen_method_uses_it(query, shown):
    settings, names = six_bus(**query), ("wind_reserve", "quantile", "paths")
    boxes = [*controls(settings, *names), *operator_controls(settings)]
    named = zip((*names, "mode", "hedged"), boxes, strict=True)
    assert {name for name, box in named if not box.hidden} == shown


def test_a_study_is_not_bound_by_the_methods_on_compare():
    usual = Settings.parse({"case": "rts-gmlc"})
    form = backtest_form.usual(usual) | {"policies": "derated\ncertified"}
    other = usual.changed(robust="hedged", rival="derated", quantile=30)
    assert backtest_form.key(other, form) == backtest_form.key(usual, form)
    assert not why_live(other.case, ["derated", "certified"])
    assert why_live(usual.case, ["hedged", "foresight"])
    study = Saved("trade-off", "", other.query(), {}, None)
    opened = sweep_point.compare_settings(study, {"uncertainty": None, "wind_reserve": 5})
    assert (opened.rival.name, opened.options.wind_reserve) == ("conventional", 5)


def test_a_run_keeps_its_rival_and_no_page_calls_it_conventional():
    name = save_case(turbine_town(), "town")
    usual, run = (save_run(turbines(rival=each), name) for each in ("conventional", "derated"))
    settings = Settings.parse({"case": name, "robust": "hedged", "rival": "derated", "samples": 2})
    assert settings.saved_run().id == run.id
    assert Settings.parse({"run": run.id}).key == settings.key
    assert nearest_run(settings.changed(rival=None, reserve=1)).names[0] == "conventional"
    assert nearest_run(settings.changed(rival="dynamic")) is None
    assert [each.id for each in list_runs("derated")] == [run.id]
    shown = Shown.read({"run": run.id})
    said = words(
        [
            sections.answer(shown),
            scoreboard.cards(shown),
            sections.details(shown),
            listing.row(run, run.title),
        ]
    )
    assert "conventional" not in said.lower() and "wind reserve" not in said.lower()
    assert "3 wind paths" in said and "every plan gets the live operator" in said
    apart = words(difference.difference(usual.id, run.id))
    assert "Against the conventional plan, the derated plan" in apart and "Rival plan" in apart


def test_the_same_method_on_both_sides_is_first_and_second():
    run = save_run(turbines("dynamic", "dynamic"))
    shown = Shown.read({"run": run.id})
    assert shown.names == ("First", "Second")
    assert "First plan: dynamic method" in words(sections.details(shown))
    assert set(result_tables(shown.result)["schedule"]["plan"]) == {"first", "second"}


def test_compare_lists_the_calls_under_the_chosen_wind():
    def charts(comparison, wind):
        return words(sections.charts(comparison, Pair.of(comparison), wind))

    assert "calls no unit" in charts(turbines(), "forecast")
    said = charts(turbines(), WORST_FOR_ROBUST)
    assert "1 call for 1,000 $ under the robust plan" in said and "hours 2–3" in said
    assert "Units called" not in charts(turbines("certified"), "forecast")


def test_the_exports_hold_standby_calls_and_the_day_as_run():
    comparison = turbines(rival="dynamic")
    tables = result_tables(comparison)
    assert tables["standby"][["plan", "unit"]].values.tolist() == [["robust", MARKUP]]
    assert tables["standby"]["from_hour"].item() <= 2
    assert tables["schedule"]["standby"].notna().all()
    lull = "plan == 'robust' and wind == 'worst_for_robust' and unit == @MARKUP"
    assert tables["calls"].query(lull).iloc[0, 3:].tolist() == approx([2, 3, 20, 1000])
    assert tables["commitment_as_run"].query(lull).iloc[0, 3:].tolist() == [0, 1, 1]
    assert not any("conventional" in table.to_csv().lower() for table in tables.values())
    page = report_html(comparison).partition("</main>")[0]
    assert "keeps on standby" in page and "hours 2–3" in page and MARKUP not in page


def test_schedule_draws_standby_apart_from_on():
    comparison = turbines()
    assert "keeps 1 unit on standby" in commitment.finding(comparison)
    (ready,) = traces(commitments.commitment_chart(comparison, [0, 1]), "Standby, robust")
    assert ready["y"] == [1] and ready["marker"]["pattern"]["shape"]
    chart = schedule_figures.unit_range(comparison, 1)
    assert not any(traces(chart, "Range")[1]["y"])
    assert traces(chart, "Standby: range if called")[0]["base"][-1] == 5


def test_spare_capacity_counts_the_units_as_they_ran():
    (spare,) = traces(schedule_figures.reserve_chart(turbines(), WORST_FOR_ROBUST), "Robust spare")
    assert spare["y"][1:] == approx([20, 20])


def test_a_units_role_is_judged_by_the_live_operator():
    comparison = turbines("certified", mode="live")
    assert "whatever the plan says" in words(schedule_view.role(comparison, 1))
    plans = comparison.robust.plan, comparison.conventional.plan
    assert not without_unit(comparison.problem, plans[0], MARKUP, plans[1]).needed
    assert without_unit(comparison.problem, plans[0], MARKUP).needed


def test_a_stress_test_can_change_the_operator_unless_that_is_unfair():
    fixed = turbines("certified")
    live = bench.operated(fixed, "live")
    assert bench.operated(fixed, None) is fixed and bench.operated(fixed, "live") is live
    before, after = (run_trial(each, Trial.parse(each, {"shift": "-50"})) for each in (fixed, live))
    assert before.dispatches[0].violations and not after.dispatches[0].violations
    assert "1 call for 1,000 $ under the conventional plan" in words(stress_view.answer(after))
    assert bench.operated(turbines(), "hourly") is turbines()
    with pytest.raises(ruc_core.InputError, match="mode must be one of"):
        bench.operated(fixed, "psychic")


def test_a_violation_beside_an_idle_turbine_is_explained():
    result = run_trial(turbines(), Trial.parse(turbines(), {"shift": "-25.01"}))
    assert "cheaper than a start" in words(stress_view.answer(result))


@pytest.mark.parametrize(("penalty", "accepted"), [(30, True), (50, False)])
def test_a_penalty_below_a_running_units_cost_is_explained(penalty, accepted):
    unit, settings = Unit("dear", "A", 0, 100, 40, must_run=True), {"penalty_price": penalty}
    case = make_case([unit], {"A": [100]}, wind={"A": [40]}, settings=settings)
    comparison = ruc_core.compare(case, samples=0)
    said = words(stress_view.answer(run_trial(comparison, Trial.parse(comparison, {}))))
    assert ("both plans break" in said) == ("Raise the case's penalty_price" in said) == accepted


def test_a_click_trips_a_unit_that_was_called():
    result = run_trial(turbines(), Trial.parse(turbines(), {"shift": "-50"}))
    assert trips_after_click(result, ("bus", "Town"), 2).units == (MARKUP,)


def test_a_slow_error_curve_waits_to_be_asked_for(monkeypatch):
    monkeypatch.setattr(bench, "_QUICK_UNITS", 1)
    assert "Find the breaking points" in words(stress_view.survival(turbines(), bench.Trips()))
    said = words(stress_view.survival(turbines(), bench.Trips(), asked=True))
    assert "Breaking points. " in said and "quick-start units start and stop" in said


def test_a_sweep_names_its_own_objective_and_its_calls():
    found = ruc_core.sweep(
        turbine_town(),
        ["conventional", "hedged"],
        uncertainty="30,50",
        judge_at=50,
        samples=2,
        workers=1,
    )
    said = words(sweep_view.draw(Saved("trade-off", "", {}, {}, found)))
    assert "expected cost" in said and "worst-case" not in said and "Mean calls" in said


def test_an_edited_and_saved_case_keeps_its_quick_start_units():
    case = six_bus().case
    row = [unit.id for unit in case.units].index("City gas")
    changed = edited(case, [{"kind": "remove", "table": "units", "row": row}])
    units = get_case(save_case(changed, "mine")).tables()["units"]
    assert units.query("quick_start == True")["id"].tolist() == ["Mill gas", "City oil"]
