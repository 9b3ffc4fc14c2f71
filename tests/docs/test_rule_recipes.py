"""Each recipe for a rule is laid over the page's grid, and costs what the page says."""

import re

import pytest
from pytest import approx

import ruc_core
from tests.docs.pages import ROOT

_, *SECTIONS = (ROOT / "docs/how-to/rules.md").read_text("utf-8").split("\n## ")
GRID = SECTIONS[0]


@pytest.mark.parametrize("recipe", SECTIONS, ids=lambda text: text.partition("\n")[0])
def test_a_recipe_costs_what_was_worked_by_hand_and_can_be_certified(recipe, tmp_path):
    for name, text in re.findall(r'```csv title="grid/(.*?)"\n(.*?)```', GRID + recipe, re.DOTALL):
        (tmp_path / name).write_text(text, "utf-8")
    (cost,) = re.findall(r"costs\s\*\*([\d,]+)\*\*", recipe)
    plan = ruc_core.solve(tmp_path, "conventional", gap=0)
    assert (plan.objective, plan.violations) == (approx(float(cost.replace(",", ""))), ())
    assert not plan.approximations
    assert not ruc_core.solve(tmp_path, "certified", uncertainty=10).violations
