"""A comparison that is stopped, at whatever stage, knows what it lacks."""

import itertools
import threading
from dataclasses import replace

import pytest

import ruc_core
from ruc_core.errors import NoPlanError
from ruc_core.evaluate import Audit, Verdict
from ruc_core.planning import Watcher
from ruc_core.studies import ReserveScan, judge_plans, scan_reserves
from tests.ui.samples import turbine_town

SMALL = {"uncertainty": 50, "samples": 3}


def stopped_at(stage, comparison):
    """Its rival plan judged again, on both sides, and stopped as the later side reaches `stage`."""
    stop, arrivals = threading.Event(), itertools.count(1)

    def follow(news):
        if news.stage.startswith(stage) and not news.done and next(arrivals) == 2:
            stop.set()

    plan = comparison.conventional.plan
    return judge_plans(comparison.problem, plan, plan, Watcher(follow, cancelled=stop.is_set))


@pytest.fixture(scope="module")
def whole():
    """With no reserve the turbine covers any lull, but only the audit's last step proves that."""
    return ruc_core.compare(turbine_town(), mode="live", samples=3)


@pytest.mark.parametrize(
    ("stage", "cut_short"),
    [
        ("Simulating", ("samples", "worst", "audit")),
        ("Searching for the worst", ("worst", "audit")),
        ("Auditing", ("audit",)),
        ("Judged", ()),
    ],
)
def test_a_stop_in_each_stage_of_judging_is_recorded_and_told(whole, stage, cut_short):
    found = stopped_at(stage, whole)
    assert found.cut_short == cut_short
    assert found.to_dict()["cut_short"] == list(cut_short)
    assert found.finding().startswith("Unfinished") == bool(cut_short)
    assert ("worst wind found" in found.finding()) == (not cut_short)


def test_wherever_a_stop_falls_the_result_is_marked_or_else_is_the_whole_one():
    whole = ruc_core.compare("two-corridors", **SMALL)
    seen = set()
    for last_poll in itertools.count(0, 5):
        polls = itertools.count()
        watcher = Watcher(cancelled=lambda: next(polls) >= last_poll)  # noqa: B023
        try:
            found = ruc_core.compare("two-corridors", watcher=watcher, **SMALL)
        except NoPlanError:
            continue
        seen.update(found.cut_short)
        if not found.cut_short:
            assert found.summary().equals(whole.summary())
            assert found.finding() == whole.finding()
        if next(polls) <= last_poll:  # the stop never came
            break
    assert seen >= {"samples", "worst"}


def test_no_reserve_is_said_to_be_needed_because_an_audit_did_not_end(whole):
    scan = scan_reserves(ReserveScan(whole))
    assert "no wind reserve at all" in scan.finding()
    stopped = stopped_at("Auditing", whole)
    assert replace(scan, comparison=stopped).to_dict()["finding"] is None
    unproven = replace(whole.conventional, audit=Audit(Verdict.NOT_PROVEN, "It ran out of time."))
    timed_out = replace(scan, comparison=replace(whole, conventional=unproven))
    assert timed_out.finding() == scan.finding()


def test_a_stopped_lineup_and_its_pairs_say_so():
    stop, judging = threading.Event(), set()

    def follow(news):
        if news.stage.startswith("Simulating"):
            judging.add(news.task)
        if len(judging) == 2:
            stop.set()

    methods, watcher = ["conventional", "certified"], Watcher(follow, cancelled=stop.is_set)
    lineup = ruc_core.compare_methods("two-corridors", methods, watcher=watcher, **SMALL)
    assert "samples" in lineup.cut_short
    assert lineup.pair(*methods).cut_short == lineup.cut_short
    assert lineup.finding().startswith("Unfinished")
    assert "proven safe" not in lineup.finding()


def test_the_headline_of_a_stopped_sweep_says_how_much_it_rests_on():
    sweep = ruc_core.sweep("two-corridors", uncertainty=[10, 50], samples=1, workers=1)
    assert not sweep.headline().startswith("Unfinished")
    stopped = replace(sweep, rows=sweep.rows[:2])
    assert stopped.headline().startswith("Unfinished, with 2 of 4 plans so far.")
