"""A kind of limit that the product lacks is listed and named, and everything honours it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ruc_core
from ruc_core.evaluate import Simulator, Verdict, audit_plan, margins, rules
from ruc_core.methods import METHODS
from ruc_core.planning import Keys, LimitFamily, Limits, Mode, Quantity, Rows, ViolationKind
from tests.evaluate.grids import pose
from tests.rules.grids import solved
from tests.rules.test_constraints import TWO_AREAS


class ExportCap(LimitFamily):
    """No bus gives the grid more than 60 MW. A row's variant is its bus."""

    kind, ids, reads = ViolationKind.CONSTRAINT, ("Export",), frozenset({Quantity.INJECTION})
    listed = Keys.of_one([0, 1])

    def rows(self, keys, hours):
        high = np.full((len(hours), len(keys.variant)), 60.0)
        return Rows({Quantity.INJECTION: np.eye(2)[keys.variant]}, high - np.inf, high)


def add_the_cap(monkeypatch):
    usual = Limits.of

    def with_cap(day, devices, products, grid):
        return replace(usual(day, devices, products, grid), rules=(ExportCap(grid),))

    monkeypatch.setattr(Limits, "of", with_cap)
    named = [rules.Rule(ViolationKind.CONSTRAINT, "Export", "At most 60 MW from any bus", "MW")]
    for module in (rules, margins):
        monkeypatch.setattr(module, "rules_of", lambda case: named)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_it(method, monkeypatch):
    add_the_cap(monkeypatch)
    plan = solved(TWO_AREAS, method)
    # B needs 80 MW at the forecast, so its own unit must run.
    assert plan.on[:, 1].all() and not plan.violations
    assert not Simulator(plan.problem, plan).run(plan.problem.forecast.point_mw).violations


@pytest.mark.parametrize("mode", Mode)
def test_every_judge_catches_a_plan_made_without_it(mode, monkeypatch):
    plan = solved(TWO_AREAS, "certified")
    add_the_cap(monkeypatch)
    problem = pose(TWO_AREAS)
    assert METHODS["certified"].validate(problem, plan)
    run = Simulator(problem, plan).run(problem.forecast.point_mw, mode)
    assert run.outcome.violation_mwh == approx([20, 20])
    assert audit_plan(problem, plan).verdict is Verdict.FAILS


def test_its_margin_and_price_are_shown(monkeypatch):
    add_the_cap(monkeypatch)
    shown = ruc_core.simulate(ruc_core.solve(TWO_AREAS, "conventional")).rules()
    assert shown["margin"].to_numpy() == approx([0, 0], abs=1e-5)
    assert shown["shadow_price"].to_numpy() == approx([40 - 10] * 2)
