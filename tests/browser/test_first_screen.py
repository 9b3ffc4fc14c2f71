"""The whole trade, the tour, the maps' marks, and a phone."""

import itertools

from selenium.webdriver import ActionChains

import ruc_core
from ruc_core.case import Line, Unit
from ruc_ui.store.catalogue import save_case
from ruc_ui.store.runs import save_run
from ruc_ui.web.compare import ids
from tests.evaluate.grids import make_case
from tests.ui.samples import turbine_town

MAPS, ANSWER, CHART = f"#{ids.MAPS}", f"#{ids.ANSWER}", f"#{ids.TRADE_CHART}"
TRADE = f"#{ids.TRADE_LINE}"
_BOXES = """
return [...document.querySelectorAll(arguments[0])].filter(each => each.textContent.trim())
    .map(each => each.getBoundingClientRect().toJSON());
"""


def layers(site, css=MAPS):
    return {trace.get("name") for trace in site.figure(css)["data"]}


def overlapping(site, css):
    return [
        (a, b)
        for a, b in itertools.combinations(site.script(_BOXES, css), 2)
        if min(a["right"], b["right"]) - max(a["left"], b["left"]) > 1
        and min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]) > 1
    ]


def test_the_whole_trade_fills_in_after_a_solve_and_a_click_opens_a_point(site):
    # Base alone holds 10 MW, or 10% of the peak, and a lull takes 20 MW.
    site.open(f"/?case={save_case(turbine_town(), 'trade')}&tour=2")
    site.wait_for_text("11%", TRADE)
    assert "stays safe where the conventional plan cuts off customers" in site.text(ANSWER)
    for said in ("up to 20 MW (50%) less wind", "more on start-ups"):
        site.wait_for_text(said)
    site.assert_clean()
    assert "Spare capacity" in layers(site) and "$" not in site.text(MAPS)
    site.click(f"#{ids.VIEW}")
    site.until(lambda: "Robust: unit on" in layers(site))

    names = [trace.get("name") for trace in site.figure(CHART)["data"]]
    safe = site.wait_for_element(f"{CHART} .trace:nth-child({names.index('Safe') + 1}) .point")
    ActionChains(site.driver, 20).move_to_element(safe).pause(0.4).click().perform()
    site.wait_for_text("costs the same as the conventional plan, and both are proven safe", ANSWER)
    assert "tour=2" in site.driver.current_url
    site.press("Report")
    assert "wind reserve of 11%" in site.downloaded("*.html").read_text(encoding="utf-8")

    switch, operator = f"#{ids.TURBINES}", site.control("mode")
    site.click(switch)
    site.until(lambda: "mode=live" in site.driver.current_url)
    site.wait_for_text("Out of date")
    site.press("Method and solver")
    site.choose(operator, "hourly")
    site.until(lambda: not site.wait_for_element(switch).is_selected())
    site.choose(site.control("robust"), "hedged")
    site.until(lambda: site.wait_for_element(switch).is_selected())
    site.settle()
    assert not site.wait_for_element(switch).is_enabled()
    assert "mode=hourly" in site.driver.current_url


def test_a_saved_run_that_has_no_trade_yet_gets_one_as_it_opens(site):
    run = save_run(ruc_core.compare(turbine_town(), uncertainty=45, samples=0))
    site.open(f"/?run={run.id}")
    site.wait_for_text("is safe", TRADE)


def test_the_maps_of_a_units_role_stack_on_a_phone(site, solved):
    site.resize(390, 844)
    site.open(solved(case="two-corridors", uncertainty=50, samples=2).link("/schedule"))
    site.wait_for_text("Without it", "[data-stacked]")
    site.until(lambda: not overlapping(site, "[data-stacked] .annotation-text"))


def test_the_tour_leads_from_stop_to_stop_and_a_worked_case_opens_on_its_lesson(site, solved):
    solved(case="six-bus"), solved(case="two-corridors", rival="paper", uncertainty=50)
    site.open("/?case=two-corridors")
    assert site.text(f"#{ids.LESSON}").startswith("The paper's guarantee fails.")
    assert "the paper plan cuts off customers" in site.text(ANSWER)
    site.press("Take the tour")
    site.wait_for_text("1 of 6: Reserve stuck behind a line")
    site.until(lambda: {"Overloaded", "Spare capacity"} <= layers(site))
    site.assert_clean()
    assert "tour=2" in site.wait_for_element(".compare-lesson .ruc-primary").get_attribute("href")
    assert site.script(_BOXES, MAPS)[0]["bottom"] <= 900
    site.press("End the tour")
    site.wait_for_text("Take the tour")
    assert "tour" not in site.driver.current_url


def test_a_phone_shows_the_answer_first_and_no_words_on_its_maps_overlap(site, solved):
    """Every line of a chain is overloaded, by a little more than the last."""
    ends = list(itertools.pairwise(f"b{at}" for at in range(20)))
    lines = [Line(f"{a}-{b}", a, b, 0.1, 2000 - 10 * at) for at, (a, b) in enumerate(ends)]
    unit = Unit("coal", "b0", 3000, 3000, 10, must_run=True)
    chain = make_case([unit], {"b19": [3000]}, lines=lines)
    link = solved(case=save_case(chain, "chain"), samples=2).link()
    words = f"{MAPS} :is(.textpoint text, .annotation-text, .legendtext)"
    site.open(link)
    assert not overlapping(site, words) and "MW" in site.text(MAPS)
    assert "orst wind" not in site.text(".ruc-main") and "Proven safe" not in site.text(".ruc-main")
    assert max(map(len, site.text(f"#{ids.CHARTS}").split())) < 16  # no axis of unrounded numbers
    site.resize(390, 844)
    site.open(link)
    site.until(lambda: site.figure(MAPS)["layout"]["xaxis2"]["domain"] == [0, 1])
    site.until(lambda: not overlapping(site, words))
    assert site.script(_BOXES, ANSWER)[0]["bottom"] < 844
    assert site.script("return document.documentElement.scrollWidth") <= 390
    site.assert_clean()
    site.press("Settings")
    site.until(lambda: site.script(_BOXES, ".ruc-sidebar")[0]["top"] < 844)


def test_more_plans_join_the_same_page_and_any_two_go_on_the_maps(site, solved):
    site.open(solved(case="two-corridors", uncertainty=50, samples=2).link())
    site.press("More plans, up to 6 in all")
    site.click(f"{site.control('more')} input[id$='paper']")
    site.wait_for_text("Out of date")
    site.press("Solve")
    site.wait_for_text("Only the certified plan is proven safe", ANSWER)
    site.wait_for_text("Permanent link")
    assert site.text(f"#{ids.SCORES}").count("8,720") == 2  # 10 MWh unserved under both
    site.wait_for_text("City gas", f"#{ids.DETAILS}")
    site.settle()
    site.choose(f"#{ids.FIRST}", "paper")
    site.until(lambda: "Paper" in site.text(MAPS))
    site.wait_for_text("10 MW unserved load", MAPS)
    site.assert_clean()
    site.press("Report")
    assert "Only the certified plan is proven safe" in site.downloaded("*.html").read_text("utf-8")

    methods = "methods=certified,paper,conventional"
    site.open(f"/side-by-side?case=two-corridors&uncertainty=50&samples=2&{methods}")
    site.wait_for_text("Only the certified plan is proven safe", ANSWER)
    site.until(lambda: "/?case=two-corridors&more=paper" in site.driver.current_url)
    site.press("Runs")
    site.wait_for_text("conventional, paper and certified")
