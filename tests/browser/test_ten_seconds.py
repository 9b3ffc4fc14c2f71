"""Compare's first screen stays small enough to be read at a glance."""

import re

import pytest

from ruc_ui.store.catalogue import save_case
from ruc_ui.web.compare import ids
from tests.ui.samples import smoky_town

MOST_WORDS, MOST_NUMBERS, LEAST_MAP_PX = 120, 15, 400
# All that is in the window, outside the sidebar and the charts' own labels.
_IN_SIGHT = """
const main = document.querySelector('.ruc-main'), said = [];
const seen = (element) => element.checkVisibility({ visibilityProperty: true })
    && element.getBoundingClientRect().top < innerHeight && !element.closest('svg, option');
const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
while (texts.nextNode()) {
    if (seen(texts.currentNode.parentElement)) said.push(texts.currentNode.data);
}
for (const box of main.querySelectorAll('select, input[type=number]')) {
    if (seen(box)) said.push(box.selectedOptions?.[0].text ?? box.value);
}
return said.join(' ');
"""


def in_sight(site):
    """The words, and those among them that are numbers."""
    words = [each for each in site.script(_IN_SIGHT).split() if re.search(r"\w", each)]
    return words, [each for each in words if each[0].isdigit()]


def box(site, id):
    return site.script(f"return document.getElementById('{id}').getBoundingClientRect().toJSON()")


@pytest.mark.parametrize(
    ("actual_mw", "wind_reserve"),
    [(40.0, 0), (40.0, 20), (0.0, 20)],
    ids=["a plan fails", "both are safe", "the real wind breaks both"],
)
def test_it_has_few_words_and_numbers_and_tall_maps(site, solved, actual_mw, wind_reserve):
    """The case has CO2 and a real wind, each of which adds words."""
    case = save_case(smoky_town(actual_mw))
    site.open(solved(case=case, reserve=5, wind_reserve=wind_reserve, samples=2).link())
    words, numbers = in_sight(site)
    assert {"robust", "Difference"} <= set(words)
    assert len(words) <= MOST_WORDS and len(numbers) <= MOST_NUMBERS, " ".join(words)
    maps = box(site, ids.MAPS)
    assert maps["height"] >= LEAST_MAP_PX and maps["bottom"] <= 900
    assert "t CO2" in site.text(f"#{ids.COST_BARS}")
    site.assert_clean()


def test_a_tie_is_settled_on_the_page_and_the_presentation_view_shows_the_whole_maps(site):
    site.open("/?case=six-bus&samples=1&solve=1&tour=1")
    site.wait_for_text("costs 0.59% more", f"#{ids.ANSWER}")
    site.wait_for_text("solved again to a 0.01% gap", f"#{ids.SCORES}")
    site.wait_for_text("Every smaller reserve tried fails")
    site.click("#present-button")
    site.until(lambda: not site.wait_for_element(".ruc-sidebar").is_displayed())
    site.settle()
    assert box(site, ids.MAPS)["bottom"] <= 900
    site.click("#present-button")


def test_real_wind_is_told_of_beside_the_slider_and_one_click_learns_from_it(site):
    site.open("/?case=rts-gmlc&uncertainty=31")
    site.wait_for_text("Real wind seldom stays in this range", ".ruc-sidebar")
    site.press("Learn the range from real wind")
    site.until(lambda: "wind_set=learned" in site.driver.current_url)
    site.until(lambda: "seldom" not in site.text(".ruc-sidebar"))


def test_on_a_phone_the_sentence_and_the_cards_come_first_and_solve_returns_to_them(site, solved):
    site.resize(390, 844)
    site.open(solved(case="two-corridors", uncertainty=50, samples=2).link())
    assert box(site, ids.TRADE)["bottom"] <= 844
    site.press("Settings")
    site.until(lambda: box(site, ids.ANSWER)["bottom"] < 0)
    site.click(f"#{ids.SOLVE}")
    site.until(lambda: box(site, ids.ANSWER)["top"] > 0)
