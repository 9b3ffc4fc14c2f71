"""What Compare's first screen rests on, without a browser."""

import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest

import ruc_core
from ruc_core.evaluate import Verdict
from ruc_core.studies import BREAKS_CONVENTIONAL, ReserveScan, scan_reserves
from ruc_ui.figures.plans import Pair
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.report.set_words import set_meaning
from ruc_ui.store import cache
from ruc_ui.store.catalogue import get_case, save_case
from ruc_ui.store.scans import load_scan, save_scan
from ruc_ui.web.jobs import comparing, dispatcher
from ruc_ui.web.lessons import TOUR, WORKED, lesson_of, with_lesson
from ruc_ui.web.settings import Settings
from tests.evaluate.grids import by_hour, make_case, pose
from tests.studies.test_reserves import ASKED, TOWN, UNITS


def solved(lesson):
    settings = Settings.parse(lesson.query)
    options = vars(settings.options) | {"samples": 0, "gap": None}
    return ruc_core.compare(
        settings.case, settings.robust.name, rival=settings.rival.name, **options
    )


@pytest.mark.parametrize("case", WORKED)
def test_a_worked_case_opens_on_its_lesson_unless_a_setting_is_given(case):
    assert lesson_of(Settings.parse(with_lesson({"case": case, "_": "1"}))) is WORKED[case]
    assert Settings.parse(with_lesson({"case": case, "wind_set": "level"})).is_default


@pytest.mark.parametrize("case", ["two-corridors", "wind-swing", "opposed-farms"])
def test_a_lesson_on_a_failure_shows_one(case):
    comparison = solved(WORKED[case])
    assert comparison.conventional.audit.verdict is Verdict.FAILS
    assert comparison.robust.audit.verdict is Verdict.CERTIFIED
    assert "avoids" in comparison.finding()


def test_the_tour_says_what_is_so():
    assert all(Settings.parse(stop.query).problem for stop in TOUR)
    stuck = solved(TOUR[0])
    broken = stuck.conventional.dispatch(BREAKS_CONVENTIONAL).outcome
    assert stuck.problem.wind_reserve_mw >= (stuck.problem.day.wind_mw * 0.24).sum(axis=1).max()
    assert broken.overload_mwh.sum() > 0 and stuck.robust.audit.verdict is Verdict.CERTIFIED
    pair = Pair.of(stuck)
    wind, hour = pair.where_to_look()
    day, buses = stuck.problem.day, np.array([bus.id for bus in stuck.problem.case.buses])
    maps = [Snapshot.of_dispatch(day, side.judged.dispatch(wind), hour) for side in pair.sides]
    holds_spare = [set(buses[each.spare_mw > 0.01]) for each in maps]
    assert holds_spare == [{"Mine"}, {"Mine", "City"}]
    assert {each.element for each in stuck.conventional.failure.violations} == {"Mine-Mill"}
    case = get_case("rts-gmlc")
    short_mw = case.series.wind_mw - case.series.wind_actual_mw.mean(axis=1)
    worst = case.dates[short_mw.reshape(len(case.dates), -1).sum(axis=1).argmax()]
    assert worst == dt.date.fromisoformat(TOUR[2].query["date"])


def test_the_stop_that_asks_for_another_reserve_holds_with_it():
    asked = Settings.parse(TOUR[1].query)
    assert TOUR[1].is_about(asked.changed(wind_reserve=13))
    assert not TOUR[1].is_about(asked.changed(uncertainty=20))


def test_the_lesson_on_a_lost_unit_says_what_is_so():
    lesson = WORKED["lost-unit"]
    assert lesson in TOUR
    comparison = solved(lesson)
    case = comparison.problem.case
    for side in comparison.sides.values():  # Steam, Port diesel, Town diesel, Town turbine
        assert side.plan.on.tolist() == [[True, False, True, True]]
        assert side.dispatch(lesson.wind).flow_mw[0, 0] == pytest.approx(case.lines[0].limit_mw)
    only_sized = replace(case, reserves=(replace(case.reserves[0], deliverable=False),))
    cheaper = ruc_core.solve(only_sized, "conventional")
    assert cheaper.on.tolist() == [[True, True, True, False]]
    assert cheaper.objective < comparison.conventional.cost()


def test_the_real_wind_that_a_set_holds_is_counted():
    case = make_case(UNITS, {"A": [100] * 4}, wind={"A": [40] * 4}, settings={"system_ratio": 1})
    said = set_meaning(pose(by_hour(case, wind_actual_mw=[[40, 25, 10, 70]])))
    assert said.startswith("The set allows up to 20 MW (50%) less wind than forecast in total.")
    assert "2 of this day's 4 hours" in said


def test_runs_that_differ_in_their_reserve_share_a_scan_and_open_its_very_plans():
    settings = Settings.parse({"case": save_case(TOWN, "town"), **ASKED})

    def compared(**changes):
        return ruc_core.compare(settings.case, **vars(settings.changed(**changes).options))

    save_scan(scan := scan_reserves(ReserveScan(compared())))
    assert load_scan(compared(wind_reserve=33, samples=1)).finding() == scan.finding()
    assert not load_scan(compared(uncertainty=40)).tried
    (plan,) = comparing._solved_plans(settings.changed(wind_reserve=11))
    assert np.array_equal(plan.on, scan.least_safe.plan.on)
    assert plan.problem.options.wind_reserve == 11


def test_the_cache_keeps_only_the_latest_and_forgets_a_damaged_file(ruc_home, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 2)
    for key in "abc":
        cache.keep(key, 1)
    files = list((ruc_home / "cache").iterdir())
    assert len(files) == 2
    files[0].write_bytes(b"junk")
    assert (cache.kept(files[0].stem), cache.kept(files[1].stem)) == (None, 1)


@pytest.mark.parametrize(
    ("jobs", "starts"),
    [("Bf", "1"), ("bf", "1"), ("Fb", ""), ("Bb", ""), ("Ff", ""), ("bb", "0")],
)
def test_a_background_job_never_holds_up_another(jobs, starts, monkeypatch):
    """One slot. `b` is a background job and `f` another; a capital is running."""
    monkeypatch.setenv("RUC_JOBS", "1")
    rows = [
        {"id": str(at), "state": "running" if job.isupper() else "queued"}
        | {"payload": json.dumps({"background": job in "bB"})}
        for at, job in enumerate(jobs)
    ]
    assert dispatcher._next_to_start(rows) == list(starts)
