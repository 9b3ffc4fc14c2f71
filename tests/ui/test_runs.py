import errno
import json
import os
import shutil
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruc_core
from ruc_core.case.digest import case_digest
from ruc_core.errors import InputError
from ruc_core.io.load import load_case
from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.methods.paper.method import PAPER
from ruc_ui.store import codec
from ruc_ui.store.catalogue import delete_case, save_case
from ruc_ui.store.codec import UnreadableError
from ruc_ui.store.files import StorageError
from ruc_ui.store.info import RunInfo
from ruc_ui.store.runs import (
    delete_run,
    find_run,
    list_runs,
    load_run,
    rename_run,
    run_info,
    save_run,
)
from ruc_ui.store.schema import RECORDS
from ruc_ui.web.jobs.comparing import compare, nearest_run
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.runs.titles import distinct_titles
from ruc_ui.web.settings import Settings
from tests.ui.samples import corridors

VERSION_1 = Path(__file__).parent / "version-1"


def file_of(home, run):
    return home / "runs" / f"{run.id}.npz"


def test_a_run_comes_back_with_every_number_and_its_provenance():
    solved = corridors(seed=7)
    run = save_run(solved, "two-corridors")
    loaded = load_run(run.id)
    assert loaded is not solved
    assert loaded.to_dict() == solved.to_dict()
    assert loaded.by_sample().equals(solved.by_sample())
    assert loaded.problem.options == solved.problem.options
    assert run_info(run.id) == run
    assert (run.options["seed"], run.options["solver"]) == ("7", "cbc")
    assert (
        run.case_digest
        == case_digest(load_case("two-corridors"))
        == case_digest(loaded.problem.case)
    )


def test_a_run_saved_by_the_first_release_still_opens(ruc_home):
    """Never regenerate these files: they stand for what users have on disk."""
    shutil.copytree(VERSION_1, ruc_home / "runs")
    (run,) = list_runs()
    comparison = load_run(run.id)
    assert (run.name, run.problem) == ("Saved by format version 1", "")
    # The objectives that docs/reference/paper.md gives.
    assert comparison.conventional.plan.objective == pytest.approx(2500)
    assert comparison.robust.plan.objective == pytest.approx(3820)
    assert "robust plan" in comparison.finding()
    assert Settings.parse({"run": run.id}).comparison() is comparison


def test_a_permanent_link_outlives_a_change_in_how_cases_are_hashed(monkeypatch):
    run = save_run(corridors(), "two-corridors")
    monkeypatch.setattr("ruc_ui.web.settings.digest_of", lambda case: "another")
    assert Settings.parse({"run": run.id}).saved_run() == run


def test_a_run_opens_after_its_case_is_changed_or_deleted():
    case = load_case("two-corridors")
    name = save_case(case, "mine")
    run = save_run(corridors(), name)
    asked = {"case": name, "samples": 3}
    assert Settings.parse(asked).saved_run() == run
    save_case(replace(case, units=case.units[:-1]), name, replace=True)
    assert Settings.parse(asked).saved_run() is None
    delete_case(name)
    opened = Settings.parse({"run": run.id})
    assert opened.case.units == case.units
    assert Settings.parse(opened.query()).saved_run() == run
    assert opened.changed(uncertainty=5).saved_run() is None


def test_runs_can_be_named_searched_and_deleted(ruc_home):
    paper, certified = save_run(corridors(PAPER)), save_run(corridors())
    rename_run(paper.id, "  Board\nmeeting 100%_ ")
    assert [run.name for run in list_runs()] == ["", "Board meeting 100%_"]
    assert [run.id for run in list_runs("MEETING paper")] == [paper.id]
    assert list_runs("meeting certified") == []
    with pytest.raises(InputError, match="at most 120"):
        rename_run(paper.id, "x" * 121)
    delete_run(paper.id)
    assert load_run(certified.id).robust.plan.method == CERTIFIED.name
    delete_run(certified.id)
    assert list(ruc_home.rglob("*.npz")) == []


@pytest.mark.parametrize("content", [None, b"", b"not a database" * 100])
def test_a_lost_or_damaged_index_is_rebuilt_with_the_names(ruc_home, content):
    run = save_run(corridors(), name="Keep me")
    (index,) = ruc_home.rglob("*.sqlite")
    index.unlink() if content is None else index.write_bytes(content)
    assert list_runs() == [run]
    assert find_run(run.key) == run


def test_one_damaged_run_is_marked_and_the_rest_still_open(ruc_home):
    good, bad = save_run(corridors()), save_run(corridors())
    file_of(ruc_home, bad).write_bytes(file_of(ruc_home, bad).read_bytes()[:500])
    assert find_run(good.key) == good
    assert {run.id: run.complete for run in list_runs()} == {good.id: True, bad.id: False}
    with pytest.raises(UnreadableError, match="damaged"):
        load_run(bad.id)
    delete_run(bad.id)
    assert list_runs() == [good]
    assert load_run(good.id).finding() == corridors().finding()


@settings(max_examples=60)
@given(st.floats(0, 1, exclude_max=True), st.binary(min_size=1, max_size=8))
def test_damage_anywhere_is_refused_or_harmless(tmp_path, where, junk):
    content = bytearray(codec.dumps(corridors().robust.plan))
    start = int(where * len(content))
    content[start : start + len(junk)] = junk
    (tmp_path / "plan.npz").write_bytes(content)
    try:
        plan = codec.load(tmp_path / "plan.npz", "It")
    except UnreadableError:
        return
    assert replace(plan, problem=corridors().problem).to_dict() == corridors().robust.plan.to_dict()


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ({"format_version": 3, "value": 1}, "newer release"),
        ({"format_version": 1, "value": {"class": "Popen", "fields": {}}}, "damaged"),
        ({"format_version": 1, "value": {"array": "pickled", "start": 0, "shape": [1]}}, "damaged"),
    ],
)
def test_a_newer_file_an_unknown_class_and_a_pickle_are_refused(tmp_path, header, said):
    text = np.frombuffer(json.dumps(header).encode(), np.uint8)
    pickled = {"pickled": np.array([{}], dtype=object)} if "pickled" in str(header) else {}
    np.savez(tmp_path / "x.npz", header=text, **pickled)
    with pytest.raises(UnreadableError, match=said):
        codec.load(tmp_path / "x.npz", "It")


def test_a_full_disk_is_told_plainly_and_loses_nothing(ruc_home, monkeypatch):
    run = save_run(corridors(), name="Before")
    save_case(case := corridors().problem.case)
    files = set(ruc_home.rglob("*"))

    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    changes = lambda: save_run(corridors()), lambda: rename_run(run.id, "After")
    for change in (*changes, lambda: save_case(case)):
        with pytest.raises(StorageError, match="No space left on device"):
            change()
    assert set(ruc_home.rglob("*")) == files
    assert list_runs() == [run] == [run_info(run.id)]


@pytest.mark.parametrize("name", ["../runs/x", "/etc/passwd", "", None, "a" * 12 + "\n", ["a"]])
def test_a_run_id_is_never_a_path(name):
    for action in (load_run, delete_run):
        with pytest.raises(UnreadableError, match="There is no run"):
            action(name)


def test_a_solve_starts_from_the_run_with_the_nearest_settings():
    for level in (10, 40):
        save_run(corridors(uncertainty=level))
    near = [
        nearest_run(Settings.parse({"case": "two-corridors", "uncertainty": n})) for n in (20, 30)
    ]
    assert [each.problem.options.uncertainty for each in near] == [10, 40]
    assert nearest_run(Settings.parse({"case": "wind-swing"})) is None


def test_the_solve_job_hands_the_nearest_runs_commitments_to_the_solver(monkeypatch):
    near, hints = corridors(uncertainty=40), []
    save_run(near)
    monkeypatch.setattr(
        "ruc_ui.web.jobs.comparing.compare_problem",
        lambda *given: hints.append(given[3]) or near,
    )
    compare({"case": "two-corridors"}, Context("job", "server"))
    assert np.array_equal(hints[0].conventional.plan.on, near.conventional.plan.on)
    assert np.array_equal(hints[0].robust.plan.on, near.robust.plan.on)


def test_the_store_and_the_jobs_import_no_dash_or_plotly():
    code = (
        "import sys, ruc_ui.web.jobs.comparing; assert not {'dash', 'plotly'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    "name", [name for name in RECORDS if name not in ("Note", "ScenarioFile")]
)  # texts
def test_every_field_of_a_stored_class_is_in_the_schema(name):
    stored = RECORDS[name]
    assert {*stored.fields.values(), *stored.given} == {
        f.name for f in fields(stored.kind) if f.init
    }


def test_the_plans_of_an_opened_run_can_be_simulated():
    opened = load_run(save_run(corridors()).id)
    assert ruc_core.simulate(opened.robust.plan).violation_mwh == 0


def test_runs_that_share_a_title_are_told_apart_by_what_differs_and_then_by_number():
    def saved(id, **options):
        return RunInfo(id, created=id, case_title="Town", robust="paper", options=options)

    runs = [saved("a", gap="1"), saved("c", gap="0.5"), saved("b", gap="0.5")]
    assert distinct_titles([*runs, RunInfo("d", name="Mine")]) == {
        "a": "Town, paper, gap 1%",
        "b": "Town, paper, gap 0.5%",
        "c": "Town, paper, gap 0.5% (2)",
        "d": "Mine",
    }
