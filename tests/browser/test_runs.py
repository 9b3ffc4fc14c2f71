from ruc_ui.store.runs import delete_run, list_runs, save_run
from ruc_ui.web.runs import ids
from tests.ui.samples import MARKUP, corridors

_LINK_ENDS = "return document.querySelector('.ag-row a')?.getBoundingClientRect().right ?? 9999"
_NAME_IS_CUT = """
return [...document.querySelectorAll('.runs-name')].some(c => c.scrollHeight > c.clientHeight + 1);
"""
_NAMES_IN_VIEW = """
const bottom = document.querySelector('#runs-list').getBoundingClientRect().bottom;
return [...document.querySelectorAll('.runs-name')]
    .filter(cell => cell.getBoundingClientRect().bottom <= Math.min(bottom, innerHeight))
    .map(cell => cell.innerText);
"""


def tick(site, run):
    site.click(f".ag-row[row-id='{run.id}'] [col-id=saved]")


def test_two_runs_are_compared_by_ticking_them_and_the_link_keeps_them(site, solved):
    paper, certified = (
        solved(case="two-corridors", uncertainty=50, robust=method, seed=5, samples=2).saved_run()
        for method in ("paper", "certified")
    )
    site.open("/runs?case=two-corridors")
    tick(site, paper)
    site.wait_for_text(paper.case_digest)
    tick(site, certified)
    verdicts = "the paper plan fails and the certified plan is proven safe"
    site.wait_for_text(verdicts)
    site.until(lambda: all(run.id in site.driver.current_url for run in (paper, certified)))
    site.driver.refresh()
    site.wait_for_text(verdicts)
    site.assert_clean()


def test_a_run_is_named_found_reopened_and_deleted(site):
    run, other = (save_run(corridors(), "two-corridors") for _ in range(2))
    site.open(f"/runs?case=two-corridors&a={run.id}")
    site.wait_for_text(run.case_digest)
    site.wait_for_element(f"#{ids.NAME}").send_keys(f"{MARKUP} plan\n")
    site.wait_for_text(f"{MARKUP} plan", f"#{ids.LIST}")
    site.wait_for_element(f"#{ids.SEARCH}").send_keys("<b> PLAN")
    site.wait_for_text("1 saved run for “<b> PLAN”")
    site.press("Open in Compare")
    site.wait_for_text("In full")
    site.settle()  # the headline has a callback of its own
    assert corridors().finding() in site.text()
    site.press("Runs")
    tick(site, run)
    site.wait_for_text(run.case_digest)
    site.press("Delete")
    site.accept_dialog()
    site.until(lambda: f"{MARKUP} plan" not in site.text())
    assert {run.id, other.id} & {each.id for each in list_runs()} == {other.id}
    site.press("Compare")
    site.wait_for_text("In full")  # the other run, which has the same settings
    site.open(f"/?run={run.id}")
    assert "no longer in the data folder" in site.text()


def test_the_list_fills_a_tall_window_with_names_that_differ(site):
    runs = [save_run(corridors(), "two-corridors") for _ in range(14)]
    runs.append(save_run(corridors(), "two-corridors", "a long name " * 10))
    site.open("/runs")
    in_view = site.until(lambda: site.script(_NAMES_IN_VIEW))
    site.resize(1280, 720)
    site.until(lambda: not site.script(_NAME_IS_CUT))
    site.until(lambda: site.script(_LINK_ENDS) < 1280)
    for run in runs:
        delete_run(run.id)
    assert len(set(in_view)) >= 14
