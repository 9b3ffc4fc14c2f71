import pandas as pd
import pytest

from ruc_ui.store.catalogue import save_case
from ruc_ui.web.studies.sweep_view import chart_id
from tests.browser.driver import selector
from tests.browser.studies import click_mark, field, type_into
from tests.studies.tiny import burning, town
from tests.ui.saved import saved_study

BY_LEVEL, POINT = selector(chart_id("by-level")), "#trade-off-point-plans"


def shows_its_line_of_the_table(site, number):
    cells = site.text(f"#trade-off-results tbody tr:nth-child({number})").split("\t")[1:]
    facts = [each.text for each in site.find_elements(f"{POINT} .ruc-card:first-child dd")]
    return len(cells) > 4 and facts[: len(cells)] == cells


def test_a_sweep_is_run_shown_and_kept_and_its_points_open(site):
    case = save_case(town(1), "trade-off town")
    site.open(f"/trade-off?case={case}&uncertainty=50&samples=4&solver=highs&gap=0")
    site.wait_for_text("Nothing is worked out yet")
    site.wait_for_text("The paper's experiments, redone")
    type_into(site, "trade-off", "wind_reserve_from", "30")
    site.wait_for_text("from must not be above to", "#trade-off-notice")
    type_into(site, "trade-off", "wind_reserve_from", "0")
    type_into(site, "trade-off", "wind_reserve_to", "0")
    type_into(site, "trade-off", "uncertainty_step", "50")
    site.press("Run sweep")
    site.wait_for_text("Finished in")
    site.wait_for_text("the best robust plan (±50%) costs", ".ruc-finding")
    site.assert_clean()
    assert "CO2" not in site.text()
    worst_case = site.figure(BY_LEVEL)["data"][0]
    assert (worst_case["x"], worst_case["y"]) == ([0, 50], pytest.approx([21.6, 28.9]))

    site.press("CSV")
    assert len(pd.read_csv(site.downloaded("*.csv"))) == 3
    site.driver.refresh()
    site.wait_for_text("the best robust plan (±50%) costs", ".ruc-finding")
    site.slide(site.control("reserve"), +1)
    site.wait_for_text("These results are for other settings")

    site.settle()
    levels = site.driver.current_url
    site.choose(field("trade-off", "vary"), "wind_capacity")
    site.until(site.wait_for_element(field("trade-off", "wind_capacity_from")).is_displayed)
    for end, typed in {"from": "100", "to": "500", "step": "400"}.items():
        type_into(site, "trade-off", f"wind_capacity_{end}", typed)
    site.press("Run sweep")
    # At 500% the forecast is 200 MW, far above the load of 130.
    site.wait_for_text("takes 100 MW of wind (100% of today's) with the robust", ".ruc-finding")
    site.wait_for_text("Finished in")
    site.press("Certified at ±50%")
    site.wait_for_text("Certified at ±50%, 100% wind capacity", POINT)
    site.assert_clean()
    assert shows_its_line_of_the_table(site, 3)
    site.assert_fits_a_phone()
    site.click("a[href$='.html']")
    site.driver.get(site.downloaded("sweep-of-wind-capacity-*.html").as_uri())
    site.until(lambda: len(site.find_elements(".chart .scatterlayer .point")) == 8)
    assert "takes 100 MW of wind" in site.text(".finding")
    assert not site.accessibility_faults()

    site.open(levels.removeprefix(site.url))
    click_mark(site, f"{BY_LEVEL} .scatterlayer .trace:nth-child(2) .point")
    site.wait_for_text("Certified at ±0%", f"{POINT} h2")
    assert shows_its_line_of_the_table(site, 2)
    assert "4 sampled winds, ±50%" in site.text(POINT)
    site.until(lambda: "point=certified-0" in site.driver.current_url)
    site.press("Try it on ±0% winds in Compare")
    site.wait_for_text("What does robustness cost")
    site.until(lambda: "uncertainty=0" in site.driver.current_url)
    assert "reserve=1" not in site.driver.current_url
    site.driver.back()
    site.wait_for_text("Certified at ±0%", f"{POINT} h2")


def test_the_price_of_co2_is_swept_and_a_close_call_is_called_one(site):
    case = save_case(burning(town(1)), "burning town")
    asked = {"case": case, "uncertainty": 20, "samples": 3, "solver": "highs", "gap": 0}
    sizes = {"wind_capacity_from": "200", "wind_capacity_to": "330", "wind_capacity_step": "130"}
    site.open(saved_study("trade-off", asked, vary="wind_capacity", **sizes).link)
    site.wait_for_text("It is a close call: other sampled winds may give", ".ruc-finding")
    assert "CO2 against wind capacity" in site.text()

    one_price = site.wait_for_element(site.control("co2_price"))
    assert one_price.is_displayed()
    site.choose(field("trade-off", "vary"), "co2_price")
    site.until(lambda: not one_price.is_displayed())
    type_into(site, "trade-off", "co2_price_step", "100")
    site.press("Run sweep")
    site.wait_for_text("Finished in")
    site.wait_for_text("From 0 $ to 100 $ a tonne, the robust plan", ".ruc-finding")
    site.settle()
    click_mark(site, f"{selector(chart_id('co2'))} .scatterlayer .point:last-child")
    site.wait_for_text("CO2 at 100 a tonne", f"{POINT} h2")
    assert "Mean CO2" in site.text(POINT)
    site.until(lambda: site.script("return document.activeElement.id") == POINT[1:])
    site.assert_clean()

    site.press("Runs")
    site.wait_for_text("Sweep of CO2 price on Town", "#runs-list")
