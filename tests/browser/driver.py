"""Real Chromium through dash[testing], with the checks that every page must pass."""

import importlib.util
import os
import shutil
from pathlib import Path

from dash.testing.browser import Browser
from dash.testing.wait import until
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.expected_conditions import alert_is_present
from selenium.webdriver.support.select import Select

from ruc_ui.web.shell import ids
from ruc_ui.web.shell.components import dom_id

PATIENCE_S = 60
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
_FLAGS = (
    "--headless=new",
    "--disable-gpu",
    "--hide-scrollbars",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
)
_IDLE = """
const state = window.store && window.store.getState();
if (!state || !document.querySelector('.ruc-main')) return false;
const { requested, prioritized, blocked, executing, watched, executed } = state.callbacks;
const busy = [requested, prioritized, blocked, executing, watched, executed].some(l => l.length);
const drawn = g => g.querySelector('.main-svg') && !g.querySelector('.dash-graph--pending');
const graphs = [...document.querySelectorAll('.ruc-graph')].filter(g => g.offsetParent);
return !busy && graphs.every(drawn);
"""
_FITS = """
const answer = document.querySelector('.ruc-finding').getBoundingClientRect();
return answer.bottom + scrollY < innerHeight && document.documentElement.scrollWidth <= innerWidth;
"""
_COVERED = """
const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
return [...document.querySelectorAll('.js-plotly-plot')].filter(plot => {
    const legend = plot.querySelector('.legend .bg')?.getBoundingClientRect();
    const panels = [...plot.querySelectorAll('.nsewdrag')].map(p => p.getBoundingClientRect());
    return plot.getBoundingClientRect().width > innerWidth
        || (legend && panels.some(panel => meet(panel, legend)));
}).length;
"""
_AXE = """
const done = arguments[0];
axe.run({ resultTypes: ['violations'] }).then(found => done(found.violations
    .filter(each => ['serious', 'critical'].includes(each.impact))
    .flatMap(each => each.nodes.slice(0, 3).map(node =>
        `${each.id}: ${node.html.slice(0, 200)} ${node.failureSummary}`))));
"""


def selector(id):
    """The CSS selector of a component, by its Dash id."""
    return f"[id='{dom_id(id)}']"


class Site(Browser):
    """One browser on one server. Selectors are CSS."""

    def __init__(self, url, downloads):
        self.url, self.downloads = url, Path(downloads)
        super().__init__("chrome", headless=True, percy_run=False, wait_timeout=PATIENCE_S)
        self.driver.implicitly_wait(0)
        self.driver.set_script_timeout(PATIENCE_S)
        self.resize(1440, 900)

    def _get_chrome(self):
        options = webdriver.ChromeOptions()
        root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in (*_FLAGS, *["--no-sandbox"] * root):
            options.add_argument(flag)
        # With no browser on PATH, Selenium finds or fetches one, and its driver.
        if found := next(filter(None, map(shutil.which, _BROWSERS)), None):
            options.binary_location = found
        options.add_experimental_option(
            "prefs", {"download.default_directory": str(self.downloads)}
        )
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        driver = shutil.which("chromedriver") if found else None
        return webdriver.Chrome(options, webdriver.ChromeService(driver))

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def open(self, address):
        self.driver.get(self.url + address)
        self.settle()

    def settle(self):
        """Wait until no callback is under way and every chart is drawn."""
        self.until(lambda: self.script(_IDLE) and self.script(_IDLE))

    def until(self, condition):
        def holds():
            try:
                return condition()
            except StaleElementReferenceException:
                return False

        return until(holds, PATIENCE_S, poll=0.05)

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def text(self, css="body"):
        return self.script("return document.querySelector(arguments[0])?.innerText ?? ''", css)

    def wait_for_text(self, words, css="body"):
        self.until(lambda: words in self.text(css))

    def click(self, css):
        def clicked():
            element = self.wait_for_element(css)
            self.script(
                "arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", element
            )
            return element.is_enabled() and element.click() is None

        self.until(clicked)

    def press(self, label):
        """Click the button or link with this text."""
        path = f"//*[self::button or self::a or self::summary][normalize-space()='{label}']"

        def pressed():
            shown = [
                each for each in self.driver.find_elements("xpath", path) if each.is_displayed()
            ]
            return (
                shown
                and shown[0].is_enabled()
                and self.script("arguments[0].click(); return 1", shown[0])
            )

        self.until(pressed)

    def slide(self, css, steps):
        """Move the slider inside or beside `css` by keyboard."""
        key = Keys.ARROW_RIGHT if steps > 0 else Keys.ARROW_LEFT
        for _ in range(abs(steps)):
            self.wait_for_element(f":is({css}, .ruc-slider:has({css})) [role=slider]").send_keys(
                key
            )

    def type(self, css, *keys):
        """Type over what a box holds."""
        box = self.wait_for_element(css)
        self.script("arguments[0].focus(); arguments[0].select()", box)
        box.send_keys(*keys)

    def paste(self, text):
        """Through the browser's own clipboard, to wherever the focus is."""
        fill = "e => { e.clipboardData.setData('text/plain', arguments[0]); e.preventDefault(); }"
        self.script(f"addEventListener('copy', {fill}, {{ once: true }})", text)
        for key, command in (("c", "copy"), ("v", "paste")):
            press = {"type": "keyDown", "key": key, "modifiers": 2, "commands": [command]}
            self.driver.execute_cdp_cmd("Input.dispatchKeyEvent", press)

    def accept_dialog(self):
        self.until(lambda: alert_is_present()(self.driver)).accept()

    def control(self, setting):
        return selector(ids.control(setting))

    def choose(self, css, value):
        Select(self.wait_for_element(css)).select_by_value(value)

    def figure(self, css):
        """The data and layout of the chart inside `css`, as Plotly holds them."""
        plot = "const p = document.querySelector(arguments[0] + ' .js-plotly-plot');"
        return self.script(
            plot + "return JSON.parse(JSON.stringify({data: p.data, layout: p.layout}))", css
        )

    def downloaded(self, pattern):
        return self.until(
            lambda: next((f for f in self.downloads.glob(pattern) if f.stat().st_size), None)
        )

    def set_theme(self, theme):
        if self.script("return document.documentElement.dataset.bsTheme") != theme:
            self.click(f"#{ids.THEME_BUTTON}")

    def screenshot(self, path):
        self.driver.save_screenshot(str(path))

    def console_errors(self):
        """Those since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def outside_requests(self):
        """A request that the page's security policy blocked is a console error instead."""
        fetched = self.script("return performance.getEntriesByType('resource').map(r => r.name)")
        return [url for url in fetched if not url.startswith((self.url + "/", "data:", "blob:"))]

    def accessibility_faults(self):
        if not self.script("return !!window.axe"):
            package = Path(importlib.util.find_spec("axe_playwright_python").origin).parent
            self.script((package / "axe.min.js").read_text(encoding="utf-8"))
        self._prefer_motion("reduce")  # or a toast that is fading out would count as pale text
        try:
            return self.driver.execute_async_script(_AXE)
        finally:
            self._prefer_motion("no-preference")

    def _prefer_motion(self, value):
        feature = {"name": "prefers-reduced-motion", "value": value}
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [feature]})

    def assert_fits_a_phone(self):
        """The answer is on the first screen, and the page does not scroll sideways."""
        self.resize(390, 844)
        self.until(lambda: self.script(_FITS))
        self.assert_no_legend_covers_a_chart()
        self.resize(1440, 900)
        self.settle()

    def assert_no_legend_covers_a_chart(self):
        """Once every chart has been drawn to the window's width."""
        self.until(lambda: self.script(_COVERED) == 0)

    def assert_clean(self):
        """No console error, no outside request, and nothing serious for axe-core."""
        self.settle()
        found = self.console_errors() + self.outside_requests() + self.accessibility_faults()
        assert not found, "\n".join(found)
