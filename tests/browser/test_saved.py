"""Runs that were stopped, studies whose sources were deleted, and ticks that a search hides."""

from dataclasses import replace

from selenium.webdriver.support.expected_conditions import alert_is_present

from ruc_ui.store.catalogue import delete_case, save_case
from ruc_ui.store.runs import delete_run, list_runs, save_run
from ruc_ui.store.studies import delete_study
from ruc_ui.web.runs import ids
from ruc_ui.web.tomorrow import ids as tomorrow
from tests.studies.tiny import town
from tests.ui.samples import corridors, turbine_town
from tests.ui.saved import saved_study, town_run


def tick(site, id):
    site.click(f".ag-row[row-id='{id}'] [col-id=saved]")


def test_a_solve_cancelled_while_it_is_judged_says_so_and_solve_finishes_it(site):
    case = save_case(turbine_town(), "stopped-town")
    site.open(f"/?case={case}&mode=live&samples=250")
    site.press("Solve")
    site.until(lambda: site.text(".ruc-job").count("Simulating") == 2)
    site.press("Cancel")
    site.wait_for_text("Unfinished: this run was stopped", ".ruc-finding")
    site.assert_clean()
    (stopped,) = (run for run in list_runs() if run.case_name == case)
    site.open(f"/tomorrow?case={case}")
    site.choose(f"#{tomorrow.SHOWN}", f"{stopped.id}:robust")
    site.wait_for_text("cut short the sampled winds")
    for page in ("schedule", "stress"):
        site.open(f"/{page}?run={stopped.id}")
        assert "cut short the sampled winds" in site.text()
    site.press("Finish it on Compare")
    site.wait_for_text("both are proven safe", ".ruc-finding")
    assert "nfinished" not in site.text()
    site.open(f"/?run={stopped.id}")
    site.wait_for_text("Unfinished", ".ruc-finding")
    site.press("Solve")
    site.wait_for_text("both are proven safe", ".ruc-finding")
    delete_case(case)


def test_a_study_opens_after_its_run_and_its_case_are_deleted(site):
    case = town()
    run = town_run("doomed", replace(case, settings=replace(case.settings, name="Doomed")))
    sweep = saved_study("trade-off", {"run": run}, older=True)
    bookmark = f"/trade-off?case=doomed&run={run}&study={sweep.key}"
    site.open(f"/runs?case=two-corridors&a={run}")
    site.press("Delete")
    site.accept_dialog()
    site.until(lambda: run not in [each.id for each in list_runs()])
    backtest = saved_study("backtest", {"case": "doomed"}, older=True)
    delete_case("doomed")

    site.open(bookmark)
    site.wait_for_text("On average", ".ruc-finding")
    assert "Study's copy of Doomed" in site.text(site.control("case"))
    site.open("/runs?case=two-corridors")
    site.click(f".ag-row[row-id='{backtest.id}'] a")
    site.wait_for_text("cannot be run again")
    site.wait_for_text("Over ", ".ruc-finding")
    site.wait_for_text("One day, side by side")
    site.assert_clean()
    for study in (sweep, backtest):
        delete_study(study)


def test_a_tick_that_the_search_hides_is_neither_renamed_nor_deleted(site):
    keep, drop = (save_run(corridors(), "two-corridors", name) for name in ("Keep me", "Drop me"))
    site.open(f"/runs?case=two-corridors&a={keep.id}")
    site.wait_for_text(keep.case_digest)
    site.wait_for_element(f"#{ids.SEARCH}").send_keys("drop me")
    site.wait_for_text("1 saved run for “drop me”")
    site.settle()
    assert not any(site.find_element(f"#{id}").is_enabled() for id in (ids.RENAME, ids.DELETE))
    tick(site, drop.id)
    site.wait_for_text(drop.case_digest)
    site.press("Delete")
    question = site.until(lambda: alert_is_present()(site.driver)).text
    site.accept_dialog()
    assert question == "Delete 1 saved run? This cannot be undone.\n\n• Drop me"
    site.wait_for_text("No run matches")
    assert {keep.id, drop.id} & {each.id for each in list_runs()} == {keep.id}
    delete_run(keep.id)
