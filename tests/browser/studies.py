"""What the tests of the two study pages share."""

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from tests.browser.driver import selector


def type_into(site, page, name, text):
    box = site.wait_for_element(selector({"study": page, "field": name}))
    site.script("arguments[0].focus(); arguments[0].select()", box)
    box.send_keys(text, Keys.TAB)


def click_mark(site, css):
    """Plotly hears a click only after the pointer has rested on the mark."""
    mark = site.wait_for_element(css)
    site.script("arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", mark)
    ActionChains(site.driver).move_to_element(mark).perform()
    site.wait_for_element(".hoverlayer .hovertext")
    ActionChains(site.driver).click().perform()
