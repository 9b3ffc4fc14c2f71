"""An uploaded commitment on Compare. No text from a visitor is a path, or code to run."""

import base64
import shutil
import sys
from types import SimpleNamespace

import dash
import pytest

from ruc_core.errors import InputError
from ruc_core.planning import Options, Watcher
from ruc_core.studies import check_backtest, stretches, sweep_points
from ruc_ui.store import commitments
from ruc_ui.store.runs import list_runs, load_result
from ruc_ui.web.compare.own_plans import with_upload
from ruc_ui.web.jobs.comparing import compare, start_comparison
from ruc_ui.web.settings import NAMES, Settings
from ruc_ui.web.shell.app import create_app
from ruc_ui.web.shell.page import PAGES
from tests.studies.tiny import date, town

SWING = {"case": "wind-swing", "uncertainty": 50, "samples": 1}
COAL_ALONE, BOTH = "hour,Coal,Gas\n1,1,0\n2,1,0\n", "unit,1,2\nCoal,1,1\nGas,1,1\n"


def dropped(settings, name, text):
    return with_upload(settings, name, f"data:;base64,{base64.b64encode(text.encode()).decode()}")


def solved(settings, folder):
    context = SimpleNamespace(folder=folder, watcher=Watcher(), publish=lambda result: None)
    return compare(settings.query(), context)["run"]


def test_a_saved_run_with_an_upload_stands_alone(ruc_home, tmp_path):
    settings = dropped(Settings.parse(SWING), "C:\\plans\\My <i>Plan.csv", COAL_ALONE)
    run = solved(settings, tmp_path)
    assert settings.saved_run().id == run
    assert list_runs()[0].methods == "conventional, certified and my-_i_plan"
    shutil.rmtree(ruc_home / "runs" / "commitments")
    again = Settings.parse({"run": run})
    assert again.saved_run().id == run
    assert load_result(run).summary().at["my-_i_plan", "audit"] == "fails"
    for suffix in ("html", "xlsx"):
        assert create_app().server.test_client().get(f"/download/{run}.{suffix}").status_code == 200
    with pytest.raises(InputError, match="my-_i_plan plan is no longer kept"):
        start_comparison(again.changed(uncertainty=20), "someone")


def test_a_changed_file_of_the_same_name_is_another_question():
    first = dropped(Settings.parse(SWING), "mine.csv", COAL_ALONE)
    second = dropped(first, "mine.csv", BOTH)
    assert [each.name for each in second.own] == ["mine"]
    assert len({first.key, second.key, Settings.parse(SWING).key}) == 3
    assert dropped(second, "mine.csv", COAL_ALONE).key == first.key


def test_one_that_does_not_fit_is_refused_before_it_is_queued():
    with pytest.raises(InputError, match=r"mine\.csv.*unknown unit"):
        dropped(Settings.parse({"case": "six-bus"}), "mine.csv", "unit,hour,on\nCoal,1,1\n")
    own = dropped(Settings.parse(SWING), "mine.csv", BOTH).query()["own"]
    with pytest.raises(InputError, match="other units"):
        start_comparison(Settings.parse({"case": "six-bus", "own": own}), "someone")


def test_old_uploads_are_forgotten_unless_a_run_uses_them(tmp_path, monkeypatch):
    monkeypatch.setattr(commitments, "KEPT_UNUSED", 1)
    used = dropped(Settings.parse(SWING), "used.csv", BOTH)
    solved(used, tmp_path)
    uploads = [used, *(dropped(Settings.parse(SWING), f"{name}.csv", BOTH) for name in "ab")]
    assert [each.changed().own[0].plan is not None for each in uploads] == [True, False, True]


@pytest.mark.parametrize("text", ["python:from_a_visitor:plan", "file:mine.csv", "../../mine"])
def test_no_address_or_form_names_a_file_or_a_function(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "from_a_visitor.py").write_text("def plan(day): pass\n")
    (tmp_path / "mine.csv").write_text(BOTH)
    create_app()
    layouts = {page["path"]: page["layout"] for page in dash.page_registry.values()}
    for name in ("rival", "robust", "more", "own"):
        assert name in NAMES
        for path in PAGES.keys() - {"/side-by-side"}:
            assert "cannot be opened" in str(layouts[path](**SWING, **{name: text}))
    assert "cannot be opened" in str(layouts["/side-by-side"](**SWING, methods=f"paper,{text}"))
    case = town(1)  # what the forms of Backtest and Trade-off call
    with pytest.raises(InputError, match="is not a policy"):
        check_backtest(case, stretches(case, date(1), date(1)), [text], Options(), 0)
    with pytest.raises(InputError, match="must be one of"):
        sweep_points(case, [text], Options(), {}, None)
    assert "from_a_visitor" not in sys.modules
