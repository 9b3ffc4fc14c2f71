"""CONTRIBUTING.md's toy method is added to a copy of the source, and then shows up everywhere."""

import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest

import ruc_core
from tests.docs.pages import ROOT, blocks, commands
from tests.ui.live import LiveServer, ended
from tests.ui.visitor import Visitor

BLOCKS = blocks(ROOT / "CONTRIBUTING.md")
EDITS = [(language, path, text) for language, path, text in BLOCKS if path]
COMMANDS = {line.split()[0]: line for _, _, text in BLOCKS for line in commands(text)}


def patched(source, diff):
    for hunk in diff.split("@@\n"):
        lines = hunk.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
        assert source.count(old) == 1, f"the recipe no longer fits the source: {old}"
        source = source.replace(old, new)
    return source


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    root = tmp_path_factory.mktemp("source")
    for folder in ("ruc_core", "ruc_ui", "pages", "assets", "cases"):
        shutil.copytree(ROOT / folder, root / folder)  # with the bytecode, which saves compiling
    for language, path, text in EDITS:
        content = patched((root / path).read_text("utf-8"), text) if language == "diff" else text
        (root / path).write_text(content, "utf-8")
    return root


def ruc(copy, name, *more):
    line = [sys.executable, "-m", "ruc_ui", *shlex.split(COMMANDS[name]), *more, "--json"]
    environment = os.environ | {"PYTHONPATH": str(copy)}
    ran = subprocess.run(line, cwd=copy, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def test_the_recipe_touches_at_most_three_files():
    assert 0 < len({path for _, path, _ in EDITS}) <= 3


def test_the_method_solves_its_own_model(copy):
    plan = ruc(copy, "solve")
    same = ruc_core.solve("six-bus", "conventional", wind_reserve=0, gap=0)
    assert (plan["method"], plan["status"]) == ("bare", "optimal")
    assert plan["bound"] <= same.objective + 0.01 <= plan["objective"] + 0.02
    assert plan["objective"] < ruc_core.solve("six-bus", "conventional", wind_reserve=20).objective


def test_the_method_is_compared(copy):
    comparison = ruc(copy, "compare", "--wind-reserve", "20")
    assert comparison["robust"]["plan"]["method"] == "bare"
    assert "bare plan" in comparison["finding"]


def test_the_method_is_backtested(copy):
    backtest = ruc(copy, "backtest")
    assert backtest["complete"]
    assert backtest["policies"]["bare"]["total_cost"] > 0


def test_the_compare_page_offers_the_method_and_solves_it(copy, ruc_home, monkeypatch):
    monkeypatch.setattr("tests.ui.live.ROOT", copy)
    with LiveServer(ruc_home, PYTHONPATH=str(copy)) as server:
        visitor = Visitor(server.url)
        job = ended(visitor.solve({"case": "six-bus", "robust": "bare", "samples": "2"}))
        assert job.state == "done", server.log
        page = visitor.page("/?case=six-bus&robust=bare&samples=2")
    assert '{"value": "bare", "label": "Bare (no wind reserve)"}' in page
