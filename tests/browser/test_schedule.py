import numpy as np
from pytest import approx
from selenium.webdriver import ActionChains

from ruc_core.case.edit import add_battery
from ruc_core.io.load import load_case
from ruc_ui.store.catalogue import save_case
from ruc_ui.web.explore import ids


def drawn(site, id, name):
    """A trace's values in the last panel."""
    return [trace for trace in site.figure(f"#{id}")["data"] if trace.get("name") == name][-1]["y"]


def test_the_schedule_explains_an_extra_unit_and_follows_the_wind_and_the_hour(site, solved):
    settings = solved(case="six-bus", samples=2)
    comparison = settings.comparison()
    site.open(settings.link("/schedule"))
    assert f"{len(comparison.differing_units())} of 6 units differently" in site.text()
    assert "Why the robust plan runs" in site.text(f"#{ids.ROLE}")
    assert site.figure(f"#{ids.STACK}")["layout"]["yaxis"]["range"][1] > 400
    site.assert_clean()

    first_bar = site.wait_for_element(f"#{ids.COMMITMENT} .bars .point")
    unit = site.figure(f"#{ids.COMMITMENT}")["data"][0]["customdata"][-1]
    last_bar = first_bar.find_element("xpath", "../*[last()]")
    ActionChains(site.driver, 20).move_to_element(last_bar).pause(0.4).click().perform()
    planned = approx(comparison.robust.plan.mw[:, unit], abs=1e-3)
    site.until(lambda: drawn(site, ids.UNIT_CHART, "Output at the forecast") == planned)
    assert comparison.conventional.plan.on[:, unit].any()
    site.wait_for_text(f"plan runs {settings.case.units[unit].id}", f"#{ids.ROLE}")
    assert "Both plans run it" in site.text(f"#{ids.ROLE}")

    site.choose(f"#{ids.SCHEDULE_WIND}", "worst_for_conventional")
    dispatch = comparison.robust.dispatches["worst_for_conventional"]
    wind = approx(dispatch.wind_mw.sum(axis=1), abs=1e-3)
    site.until(lambda: drawn(site, ids.STACK, "Wind") == wind)
    slider = site.wait_for_element(f"#{ids.PRICE_HOUR} [role=slider]")
    hour = int(slider.get_attribute("aria-valuenow")) - 3
    site.slide(f"#{ids.PRICE_HOUR}", -3)

    def prices():
        markers = [trace.get("marker", {}) for trace in site.figure(f"#{ids.PRICE_MAPS}")["data"]]
        return [marker["color"] for marker in markers if "coloraxis" in marker][-1]

    site.until(lambda: prices() == approx(dispatch.price[hour - 1]))


def test_a_case_with_a_battery_shows_its_state_of_charge(site, solved):
    case = load_case("wind-swing")
    name = save_case(add_battery(case, "Cell", case.buses[0].id, 10, 40, 1.0), "with-cell")
    settings = solved(case=name, samples=0)
    site.open(settings.link("/schedule"))
    level = 20 - np.cumsum(settings.comparison().robust.plan.store_mw[:, 0])
    assert drawn(site, ids.STORE_CHART, "At the forecast") == approx(level, abs=1e-3)
    site.assert_clean()
