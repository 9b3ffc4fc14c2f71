"""A saved study needs no run and no saved case, and loses nothing by being run again."""

from dataclasses import replace

import pytest

from ruc_core.errors import InputError
from ruc_ui.store.catalogue import delete_case, digest_of, save_case
from ruc_ui.store.runs import delete_run, load_run, run_info, save_run
from ruc_ui.store.studies import (
    delete_study,
    keep_missing_cases,
    list_studies,
    records_folder,
)
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings
from ruc_ui.web.studies.keeper import Keeper
from tests.studies.tiny import town
from tests.ui.saved import saved_study, town_run


@pytest.mark.parametrize("page", ["trade-off", "backtest"])
@pytest.mark.parametrize("older", [False, True])
@pytest.mark.parametrize("from_run", [False, True])
def test_a_study_keeps_its_case_when_its_run_and_case_are_deleted(page, older, from_run):
    run = town_run("town")
    query = {"run": run} if from_run else {"case": "town", "samples": 1}
    digest, study = run_info(run).case_digest, saved_study(page, query, older)
    if older:
        keep_missing_cases()
    assert Settings.parse(study.own_query).case_name == "town"
    delete_run(run)
    delete_case("town")
    assert digest_of(Settings.parse(study.own_query).case) == digest
    save_case(town(1), "town")  # another case, under the same name
    assert digest_of(Settings.parse(study.own_query).case) == digest


def test_what_is_made_from_a_studys_copy_outlives_that_study():
    run = town_run("town")
    first = saved_study("trade-off", {"run": run})
    delete_case("town")
    on_the_copy = first.own_query
    second, settings = saved_study("backtest", on_the_copy), Settings.parse(on_the_copy)
    made = save_run(load_run(run), settings.case_name)
    delete_study(first)
    with pytest.raises(InputError, match="a study that has been deleted"):
        Settings.parse(on_the_copy)
    assert (second.query["case"], made.case_name) == ("town", "")
    assert digest_of(Settings.parse(second.own_query).case) == made.case_digest
    delete_study(second)
    assert list((records_folder() / "cases").iterdir()) == []


def test_an_older_study_is_not_given_a_case_that_was_edited_since():
    save_case(town(), "town")
    study = saved_study("trade-off", {"case": "town", "samples": 1}, older=True)
    save_case(town(1), "town", replace=True)
    keep_missing_cases()
    assert study.own_query["case"] == "town"


def test_stopping_a_second_go_at_a_study_keeps_the_first_whole():
    settings = Settings.parse({"case": save_case(town()), "samples": 1})
    study = saved_study("trade-off", settings.query())
    payload = {"key": study.key, "form": study.form}
    stopped = replace(study.result, rows=study.result.rows[:1])
    Keeper(study.page, settings, payload, Context("job", "")).finish(lambda **_: stopped)
    assert [each.result.complete for each in list_studies()] == [True]
