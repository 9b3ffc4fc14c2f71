import re

import pandas as pd
from pytest import approx

from ruc_core import save_case
from ruc_core.case import Unit
from tests.evaluate.grids import by_hour, make_case
from tests.rules.grids import with_constraint


def capped():
    """The cheap unit may give 70 MW in hour 1, and anything in hour 2."""
    units = [Unit("cheap", "A", 0, 100, 10), Unit("dear", "A", 0, 100, 40)]
    case = with_constraint(make_case(units, {"A": [90, 50]}), "cap", [("cheap", "mw")])
    return by_hour(case, constraint_max=[[70, None]])


def test_solve_gives_each_rules_margin_and_shadow_price(ruc, tmp_path):
    save_case(capped(), tmp_path / "grid")
    assert ruc("solve ./grid --json -o plan.xlsx").json["rules"] == [
        {"id": "cap", "kind": "constraint", "margin": [0, None], "shadow_price": [30, 0]}
    ]
    assert re.search(r"\ncap +=\. +0 MW +30 \$/MW\n", ruc("solve ./grid").out)
    assert pd.read_excel("plan.xlsx", "Rules")["shadow_price"].tolist() == approx([30, 0])


def test_a_case_without_rules_says_nothing_of_them(ruc):
    assert "rules" not in ruc("solve two-corridors --json").json
    assert "own rules" not in ruc("solve two-corridors").out


def test_a_rule_that_cannot_be_met_is_named_with_its_hours(ruc, tmp_path):
    case = make_case(capped().units, {"A": [90, 50]})
    save_case(with_constraint(case, "three on", [("*", "on")], min=3), tmp_path / "grid")
    missed = "  - hours 1–2: the constraint “three on” is missed by 1\n"
    assert f"This one violates least:\n{missed}" in ruc("solve ./grid").out
    assert missed in ruc("compare ./grid --samples 0").out
    assert missed in ruc("audit ./grid").out
