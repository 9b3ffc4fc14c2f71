from dataclasses import asdict, replace

import flask
import pytest

from ruc_core.errors import InputError
from ruc_core.planning import Problem
from ruc_core.runtime.execution import Execution
from ruc_core.runtime.records import Records, write_versioned
from ruc_core.studies import DayDetail
from ruc_core.studies.sweep.points import sweep_points
from ruc_core.studies.sweep.run import run_sweep
from ruc_core.studies.text_table import TextTable
from ruc_ui.figures import backtest as backtest_figures
from ruc_ui.figures.wind_set import wind_set_chart
from ruc_ui.report.study import study_bytes
from ruc_ui.store import published
from ruc_ui.store.catalogue import save_case
from ruc_ui.store.studies import list_studies, load_study, records_folder
from ruc_ui.web.runs import listing
from ruc_ui.web.settings import Settings
from ruc_ui.web.studies import (
    backtest_form,
    backtest_view,
    day_figures,
    sweep_form,
    sweep_point,
    sweep_view,
)
from ruc_ui.web.studies.frame import StudyPage
from ruc_ui.web.studies.paper import paper_tables
from tests.studies.made_up import made_up
from tests.studies.tiny import BASE, EXACT, PEAK, run, town
from tests.ui.saved import saved_study

RESULT = made_up({"conventional:0": [10, 30, 20], "paper:9": [15, 20, 20], "foresight": [5, 5, 5]})


def swept(case, **options):
    axes = {"uncertainty": [50], "wind_reserve": [0]}
    options = replace(EXACT, samples=3, **options)
    points = sweep_points(case, ["conventional", "certified"], options, axes, judge_at=options)
    return run_sweep(case, points, execution=Execution(workers=1))


def test_a_days_winner_is_never_foresight_and_equal_costs_tie():
    assert backtest_figures.winners(RESULT).tolist() == ["conventional:0", "paper:9", "Tie"]
    within_the_gap = made_up({"conventional:0": [100, 100], "paper:9": [98, 97]})  # of 2.5%
    assert backtest_figures.winners(within_the_gap).tolist() == ["Tie", "paper:9"]


def test_the_calendar_puts_each_day_on_its_weekday_and_lies_sideways_when_long():
    # 1 March 2021 was a Monday.
    assert [tiles["x"][0] for tiles in backtest_figures.calendar(RESULT).data] == [0, 1, 2]
    (tiles,) = backtest_figures.calendar(made_up({"paper:9": [1] * 70})).data
    assert (tiles["x"][-1], tiles["base"][-1]) == (9, pytest.approx(6 - 0.46))


def test_cumulative_cost_is_measured_from_the_floor():
    lines = backtest_figures.cumulative_cost(RESULT).data
    assert [list(line["y"]) for line in lines] == [[5, 30, 45], [10, 25, 40], [0, 0, 0]]


def test_the_open_day_follows_the_results_until_the_user_picks_one():
    first = ["2021-03-01", "conventional:0", "paper:9"]
    assert backtest_view.picks(RESULT, first, suggested_before=first)[0] == "2021-03-02"
    assert backtest_view.picks(RESULT, first, suggested_before=None) == first


def test_a_users_names_stay_text_in_a_days_charts():
    case = town(1, units=(replace(BASE, fuel="<i>coal"), replace(PEAK, id="<b>Peak")))
    result = run(case, ["conventional:0", "certified:50"], folder=records_folder())
    drawn = str(backtest_view.side_by_side(result, "2021-03-01", list(result.policies)))
    assert "&lt;b&gt;Peak" in drawn
    assert "<b>Peak" not in drawn
    assert "<i>coal" not in drawn


def test_forecast_and_actual_are_drawn_as_on_every_other_page():
    result = run(town(1), ["conventional:0", "certified:50"], folder=records_folder())
    days = [DayDetail(**Records(records_folder()).get(r["record"])["detail"]) for r in result.rows]
    usual = wind_set_chart(Problem.pose(town(1), EXACT))
    looks = [
        {each["name"]: each["line"] for each in chart.to_plotly_json()["data"][-2:]}
        for chart in (usual, *(day_figures.wind(day, days) for day in days))
    ]
    assert list(looks[0]) == ["Forecast", "Actual"]
    assert looks[0] == looks[1] == looks[2]


def test_a_day_whose_records_were_deleted_says_so():
    drawn = backtest_view.side_by_side(RESULT, "2021-03-01", ["paper:9", "foresight"])
    assert "no longer stored" in str(drawn)


def test_the_trade_off_says_when_the_conventional_plan_wins():
    # On calm winds Peak is never needed: it adds 580 to 21,600.
    said = swept(town(1), uncertainty=0).headline()
    assert "(±50%) costs 2.7% more than the conventional one (0% wind reserve)" in said


def test_only_settings_that_matter_put_a_backtest_out_of_date():
    settings = Settings.parse({"case": save_case(town())})
    form = backtest_form.usual(settings)
    key = backtest_form.key(settings, form)
    assert backtest_form.key(settings.changed(uncertainty=5, samples=2), form) == key
    assert backtest_form.key(settings.changed(reserve=5), form) != key


@pytest.mark.parametrize(
    ("query", "typed", "message"),
    [
        ({"robust": "stochastic"}, {}, "no level"),
        ({"samples": 0}, {}, "one sampled wind"),
        ({}, {"uncertainty_step": "1", "wind_reserve_step": "1"}, "at most 60"),
        ({}, {"vary": "load", "load_step": "1e-9"}, "at most 60"),
        ({}, {"vary": "load", "load_step": "0"}, "the step must be a number above 0"),
        ({}, {"uncertainty_to": "1:2"}, r"Robust levels \(±%\): to must be a percentage"),
    ],
)
def test_a_sweep_that_the_page_cannot_show_is_refused(query, typed, message):
    settings = Settings.parse({"case": "six-bus", **query})
    with pytest.raises(InputError, match=message):
        sweep_form.key(settings, sweep_form.usual(settings) | typed)


def test_a_sweep_saved_with_typed_lists_opens_whole_and_a_damaged_one_is_left_out():
    result = asdict(swept(town(1)))
    del result["approximations"], result["assumptions"], result["unit_ids"]
    result["rows"] = [{k: v for k, v in row.items() if k != "certain"} for row in result["rows"]]
    form = {"levels": "10, 20, 30", "wind_reserves": "0:25:5"}
    stored = {"query": {"case": "town"}, "form": form, "result": result}
    write_versioned(records_folder() / f"trade-off-{'a' * 32}.json", stored)
    write_versioned(records_folder() / f"backtest-{'b' * 32}.json", stored)
    (saved,) = list_studies()
    assert "Certified at ±50%" in str(sweep_view.draw(saved))
    assert "Mean cost before penalties" in str(sweep_point.draw(saved, "certified-50"))
    assert list(sweep_form.upgraded(saved.form).values()) == ["10", "30", "10", "0", "25", "5"]
    assert [row["name"] for row in listing.rows()] == [
        "Sweep of level and reserve on Town, 2021-03-01"
    ]


def test_a_published_study_says_that_it_is_stored_and_how_it_was_made(tmp_path, monkeypatch):
    world = published.Published("No starts", "town", "make it again", "2021-04-01", RESULT)
    published.publish(tmp_path / "study.json", "still", world)
    monkeypatch.setattr(published, "STUDY_FILE", tmp_path / "study.json")
    saved = load_study("backtest", "published-still")
    for shown in (
        str(backtest_view.draw(saved)),
        study_bytes(saved.result, ".html", saved.origin).decode(),
    ):
        assert all(words in shown for words in ("tored result", "make it again", "2021-04-01"))
    assert load_study("backtest", "published-other") is None

    form = backtest_form
    page = StudyPage("backtest", "Run", "", form.usual, form.key, form.job, backtest_view.draw)
    with flask.Flask("page").test_request_context():
        cases = [Settings.parse({"case": save_case(town(), name)}) for name in ("town", "other")]
        opened = [page.opening(settings, {}).main[0].data for settings in cases]
    assert opened == ["published-still", None]


def test_a_study_key_cannot_name_another_file():
    write_versioned(records_folder() / "backtest-x.json", {"query": {}, "form": {}, "result": {}})
    assert load_study("backtest", "x") is None


def test_the_papers_tables_are_shown_with_how_they_were_made(tmp_path):
    assert "No results are stored" in str(paper_tables(tmp_path / "tables.json"))
    table = asdict(TextTable("Findings", ["Claim"], [["It rises"]]))
    section = {"title": "Town", "settings": "With 3% reserve.", "tables": [table]}
    write_versioned(tmp_path / "tables.json", {"produced": "By `this`.", "sections": [section]})
    shown = str(paper_tables(tmp_path / "tables.json"))
    assert all(words in shown for words in ("By this.", "With 3% reserve.", "It rises"))


def test_studies_of_one_case_are_named_by_what_differs():
    case = save_case(town(), "town")
    for query, typed in [
        ({}, {}),
        ({"reserve": 5, "uncertainty": 7}, {}),  # no policy takes that uncertainty
        ({}, {"policies": "conventional:0\ncertified:50", "look_ahead": "0"}),
    ]:
        saved_study("backtest", {"case": case, **query}, **typed)
    load = {"vary": "load", "load_from": "80", "load_step": "10"}
    for uncertainty, last in [(10, "80"), (10, "100"), (20, "100")]:
        query = {"case": case, "samples": 1, "uncertainty": uncertainty}
        saved_study("trade-off", query, **load, load_to=last)
    backtest, sweep = (
        "Backtest of Town, 2021-03-01 to 2021-03-02",
        "Sweep of peak load on Town, 2021-03-01",
    )
    assert [row["name"] for row in reversed(listing.rows())] == [
        f"{backtest}, Perfect foresight, look-ahead 6 h, reserve 0%",
        f"{backtest}, Perfect foresight, look-ahead 6 h, reserve 5%",
        f"{backtest}, Certified (±50%), look-ahead 0 h, reserve 0%",
        f"{sweep}, load 80%, tried on ±10% of the forecast",
        f"{sweep}, load 80 to 100% by 10, tried on ±10% of the forecast",
        f"{sweep}, load 80 to 100% by 10, tried on ±20% of the forecast",
    ]


def test_a_study_brings_back_the_settings_that_the_user_has_not_set():
    case = save_case(town(), "town")
    study = saved_study("backtest", {"case": case, "reserve": 5, "gap": 0}, look_ahead="3")
    form = backtest_form
    page = StudyPage("backtest", "Run", "", form.usual, form.key, form.job, backtest_view.draw)

    def opened(**query):
        cookie = {"Cookie": f"ruc-backtest-shown={study.key}"}
        with flask.Flask("page").test_request_context(headers=cookie):
            found = page.opening(Settings.parse({"case": case, **query}), query)
        return found.settings.options.reserve, found.settings.options.gap, found.form["look_ahead"]

    assert opened() == opened(study=study.key) == opened(wind_set="level") == (5, 0, "3")
    assert opened(reserve="9", wind_set="level") == (9, 0, "3")
    assert opened(study=study.key, wind_set="level") == (0, 1, "3")  # a reload
