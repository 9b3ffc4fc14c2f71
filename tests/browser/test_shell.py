import pytest
from selenium.webdriver.common.keys import Keys

from ruc_ui.web.shell import ids
from ruc_ui.web.shell.page import PAGES
from tests.ui.visitor import Visitor


def test_every_page_in_the_bar_has_loaded(server):
    visitor = Visitor(server.url)
    for path, entry in PAGES.items():
        assert entry.question in visitor.page(f"{path}?case=six-bus&seed=11"), server.log


def test_settings_follow_the_user_and_another_case_starts_from_its_own(site, server):
    site.open("/?case=six-bus&seed=12")
    site.slide(site.control("uncertainty"), 3)
    site.click(site.control("n_1"))
    site.settle()
    site.press("Method")
    site.wait_for_text("Six-bus, ±33% of the forecast")
    assert "n_1=true" in site.driver.current_url
    site.assert_clean()
    assert "±30% of the forecast" in Visitor(server.url).page("/method?case=six-bus")
    site.press("Compare")
    site.until(lambda: site.wait_for_element(site.control("n_1")).is_selected())
    site.settle()
    site.choose(site.control("case"), "opposed-farms")
    site.wait_for_text("In full")
    assert site.driver.current_url.endswith(
        "=opposed-farms&robust=paper&wind_set=level&uncertainty=50"
    )


def test_the_dark_theme_is_remembered_and_the_presentation_view_hides_the_controls(site, solved):
    def type_size():
        return site.script(
            "return parseFloat(getComputedStyle(document.querySelector('.ruc-finding')).fontSize)"
        )

    link = solved(case="two-corridors", samples=2).link()
    site.open(link)
    site.set_theme("dark")
    site.open(link)
    assert site.script("return document.documentElement.dataset.bsTheme") == "dark"
    site.assert_clean()
    usual = type_size()
    site.click(f"#{ids.PRESENT_BUTTON}")
    assert type_size() > 1.2 * usual
    assert not site.wait_for_element(".ruc-sidebar").is_displayed()
    site.wait_for_element("body").send_keys(Keys.ESCAPE)
    assert site.wait_for_element(".ruc-sidebar").is_displayed()
    site.set_theme("light")


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ("/nowhere", "There is no page at this address"),
        ("/?case=../cases/six-bus", "There is no case called"),
        ("/?case=six-bus&uncertainty=lots", "Uncertainty must be a percentage"),
        ("/?run=oops", "The link may be mistyped"),
    ],
)
def test_a_stale_or_mistyped_link_gives_a_helpful_page(site, link, said):
    site.open(link)
    assert said in site.text()
    assert "with the default settings" in site.text()
