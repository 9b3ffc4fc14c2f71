import zipfile

import pytest
from selenium.webdriver import ActionChains

import ruc_core
from ruc_ui.store.catalogue import save_case
from ruc_ui.web.compare import ids
from ruc_ui.web.jobs.comparing import comparison_job
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell.ids import TOAST
from tests.ui.live import ended
from tests.ui.samples import MARKUP, awkward_case

MAPS = f"#{ids.MAPS}"
_VERDICTS = """
const badges = document.querySelectorAll('.compare-verdicts > div > span');
return [...badges].map(each => each.innerText.trim());
"""


def set_top(site):
    return max(site.figure("#set-preview")["data"][0]["y"])


def test_moving_the_sliders_and_solving_shows_the_numbers_of_the_api(site):
    site.open("/?case=two-corridors&wind_set=level")  # the first visit solves by itself
    site.wait_for_text("In full")
    narrow = set_top(site)
    site.slide(site.control("uncertainty"), 20)
    site.slide(site.control("reserve"), 2)
    site.wait_for_text("Out of date")
    site.until(lambda: set_top(site) > narrow and "reserve=2" in site.driver.current_url)
    site.press("Solve")
    expected = ruc_core.compare("two-corridors", uncertainty=50, reserve=2)
    site.wait_for_text(expected.finding())
    site.settle()  # the cards have a callback of their own
    summary = expected.summary().drop(columns="difference")
    assert site.figure(f"#{ids.COST}")["data"][0]["x"] == pytest.approx(
        list(summary.loc["forecast_cost"])
    )
    for row in ("forecast_cost", "mean_cost", "worst_cost"):
        assert "\t".join(f"{cost:,.0f}" for cost in summary.loc[row]) in site.text(f"#{ids.SCORES}")
    assert site.script(_VERDICTS) == ["Fails", "Proven safe"]
    site.assert_clean()
    assert "Out of date" not in site.text()


def test_the_maps_fit_the_window_share_one_zoom_and_keep_it_when_the_hour_moves(site, solved):
    settings = solved(case="six-bus", samples=2)
    site.open(settings.link())
    (hour,) = {each.hour for each in settings.comparison().conventional.audit.failure.violations}
    assert f"Hour {hour}: ⚠" in site.text(MAPS)
    assert (
        site.script(f"return document.querySelector('{MAPS}').getBoundingClientRect().bottom")
        <= 900
    )
    left_map = site.wait_for_element(f"{MAPS} .nsewdrag")
    drag = ActionChains(site.driver, 20).move_to_element(left_map).click_and_hold()
    drag.move_by_offset(60, 40).move_by_offset(60, 40).release().perform()
    site.until(lambda: site.figure(MAPS)["layout"]["xaxis"]["range"][0] > 0.3)
    zoomed = site.figure(MAPS)["layout"]["xaxis"]["range"]
    step = -1 if hour > 1 else 1
    site.slide(f"#{ids.HOUR}", step)
    site.wait_for_text(f"Hour {hour + step}:")
    site.settle()
    layout = site.figure(MAPS)["layout"]
    assert layout["xaxis"]["range"] == layout["xaxis2"]["range"] == pytest.approx(zoomed)
    for size in ((1280, 720), (820, 1180)):
        site.resize(*size)
        site.until(lambda: site.script("return document.documentElement.scrollWidth <= innerWidth"))
    site.until(lambda: site.wait_for_element(".ruc-auto .main-svg").size["width"] < 820)
    assert site.wait_for_element(".ruc-auto").size["height"] > 100


def test_the_maps_open_on_a_failure_and_its_replay_comes_to_rest_on_it(site, solved):
    def note():
        return site.figure(MAPS)["layout"]["annotations"][3]["text"]

    site.open(solved(case="wind-swing", uncertainty=50, robust="paper", samples=2).link())
    assert site.script(_VERDICTS) == ["Fails", "Fails"]
    failure = note()
    assert "⚠" in failure
    site.choose(f"#{ids.WIND}", "forecast")
    site.until(lambda: "⚠" not in note())
    site.click("[aria-label='Replay failure of the robust plan']")
    site.until(lambda: note() == failure and site.text(f"#{ids.PLAY}") == "Play")
    site.settle()
    assert note() == failure


def test_results_and_charts_can_be_taken_away(site, solved):
    site.open(solved(case="two-corridors", samples=2).link())
    site.press("CSV")
    assert zipfile.ZipFile(site.downloaded("two-corridors*.zip")).namelist()
    site.click("[aria-label='Save Network maps as PNG']")
    assert site.downloaded("network-maps.png").read_bytes().startswith(b"\x89PNG")
    site.click("[aria-label='Save Cost by hour as SVG']")
    assert "Conventional" in site.downloaded("cost-by-hour.svg").read_text(encoding="utf-8")


def test_names_from_a_case_stay_text(site, solved):
    site.open(solved(case=save_case(awkward_case(), "awkward"), samples=2).link())
    assert MARKUP in site.text(f"#{ids.SCORES}")
    assert f"{MARKUP}%{{x}}" in site.script(f"return document.querySelector('{MAPS}').textContent")
    assert not site.script(
        "return [...document.querySelectorAll('b, tspan')].some(e => e.textContent == 'x')"
    )


def test_a_job_survives_a_reload_and_can_then_be_cancelled(site):
    settings = Settings.parse({"case": "six-bus", "samples": 10_000})
    site.open(settings.link(solve=1))
    site.wait_for_text("First plans are in")
    site.wait_for_text("best so far", MAPS)
    job = comparison_job(settings)
    site.driver.refresh()
    site.wait_for_text("Certified: Simulating")
    site.wait_for_text("Conventional: Simulating")
    site.press("Cancel")
    site.wait_for_text("In full")
    assert "Cancelled" in site.text(".ruc-job")
    assert comparison_job(settings).id == ended(job.id).id


def test_a_day_that_cannot_be_served_names_what_gives_way(site, solved):
    site.open(solved(case="wind-swing", reserve=100, samples=0).link())
    assert "plan cannot avoid" in site.text(f"#{ids.WARNINGS}")
    assert "hour 1\t" in site.text(f"#{ids.DETAILS}")
    site.press("Method and solver")
    site.wait_for_element(site.control("gap")).send_keys("000")
    site.wait_for_text("Gap must be a percentage from 0 to 100")
    site.press("Solve")
    site.wait_for_text("Gap must be a percentage", f"#{TOAST}")
    site.assert_clean()
