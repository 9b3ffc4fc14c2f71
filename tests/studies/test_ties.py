"""At the usual 1% gap, the two plans of `six-bus` are too close to call."""

import functools
from dataclasses import replace

import pytest

import ruc_core
from ruc_core import NoPlanError, Watcher
from ruc_core.planning import Status
from ruc_core.studies import ReserveScan, scan_reserves, tied_plans
from ruc_core.studies.compare import ties
from ruc_ui.report import plain


@functools.cache
def six_bus(**options):
    return ruc_core.compare("six-bus", samples=0, **options)


def difference(comparison):
    return comparison.robust.against(comparison.conventional)


def test_a_tie_is_settled_as_an_exact_solve_would_after_the_first_result_is_shown():
    shown = []
    settled = ruc_core.compare("six-bus", samples=0, watcher=Watcher(on_partial=shown.append))
    assert difference(shown[-1]).within_gap and not shown[-1].cut_short
    assert settled.tightened and not tied_plans(settled)
    assert difference(settled).extra == pytest.approx(difference(six_bus(gap=0)).extra)
    assert "0.59% more" in settled.finding() and "0.59% more" in plain.headline(settled)


def test_a_gap_that_was_asked_for_is_kept_and_no_sentence_names_a_winner():
    loose = six_bus(gap=1)
    assert not loose.tightened and tied_plans(loose) == ["conventional", "robust"]
    assert "the same to within the solver's" in loose.finding()
    assert "about the same" in plain.headline(loose)
    assert plain.cost_line(loose) == "Too close to call."
    scan = ReserveScan(loose)
    assert not scan.against(scan.chosen).extra


def test_plans_that_are_far_apart_are_solved_once(monkeypatch):
    monkeypatch.setattr(ties, "solve_problem", None)
    assert not ruc_core.compare("two-corridors", uncertainty=50, samples=0).tightened


def test_the_scan_of_reserves_agrees_with_the_finding():
    comparison = six_bus(uncertainty=60, mode="live")
    scan = scan_reserves(ReserveScan(comparison))
    costs = f"costs {difference(comparison).words('$')} if the forecast holds"
    assert difference(comparison).extra > 0
    assert costs in comparison.finding() and costs in scan.finding()


def test_a_cancel_while_a_tie_is_settled_keeps_the_first_result_whole():
    whole = []

    def note(so_far):
        if all(side.plan.status is Status.OPTIMAL for side in so_far.sides.values()):
            whole.append(so_far)

    watcher = Watcher(on_partial=note, cancelled=lambda: bool(whole))
    kept = ruc_core.compare("six-bus", samples=0, watcher=watcher)
    assert not kept.tightened and not kept.cut_short
    assert kept.finding() == whole[0].finding()


def test_the_second_solve_is_bounded_and_never_makes_a_plan_worse(monkeypatch):
    plan, limits = six_bus(gap=1).conventional.plan, []

    def dearer(problem, *_, **__):
        limits.append(problem.options.time_limit)
        return replace(plan, bound=0.0, fuel_cost=plan.fuel_cost * 2, status=Status.TIME_LIMIT)

    def out_of_time(*_, **__):
        raise NoPlanError("no plan in time")

    for solve in (dearer, out_of_time):
        monkeypatch.setattr(ties, "solve_problem", solve)
        kept = ties.tightened(plan, Watcher())
        assert (kept.objective, kept.bound) == (plan.objective, plan.bound)
        assert kept.status is Status.OPTIMAL
    assert limits == [10]
