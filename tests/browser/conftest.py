"""One server and one browser for all the browser tests of a test process."""

import pytest

from ruc_core.studies import scan_reserves
from ruc_core.studies.compare.run import compare_problem
from ruc_ui.store.runs import save_run
from ruc_ui.store.scans import load_scan, save_scan
from ruc_ui.web.settings import Settings
from tests.browser.driver import Site
from tests.ui.live import LiveServer


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with LiveServer(tmp_path_factory.mktemp("served")) as live:
        yield live


@pytest.fixture(scope="session")
def _browser(server, tmp_path_factory):
    with Site(server.url, tmp_path_factory.mktemp("downloads")) as browser:
        yield browser


@pytest.fixture
def site(_browser, server, ruc_home, monkeypatch):
    """The browser. The test shares the server's data folder, and fails on any console error."""
    monkeypatch.setenv("RUC_HOME", str(server.home))
    _browser.console_errors()
    yield _browser
    errors = _browser.console_errors() + _browser.outside_requests()
    if _browser.driver.current_url.startswith(server.url):  # pages keep what was entered
        _browser.script("sessionStorage.clear(); localStorage.clear()")
    # Unlike about:blank, a page of the same site keeps Chromium's process and its compiled scripts.
    _browser.driver.get(f"{server.url}/health")
    _browser.resize(1440, 900)
    for file in _browser.downloads.iterdir():
        file.unlink()
    assert not errors, "\n".join([*errors, server.log[-3000:]])


@pytest.fixture
def solved(site):
    """`solved(case="six-bus", uncertainty=20)` gives those Settings, with their run saved."""

    def solve(**query):
        settings = Settings.parse(query)
        if settings.saved_run() is None:
            comparison = compare_problem(settings.problem, settings.robust, rival=settings.rival)
            save_run(comparison, settings.case_name)
            if scan := load_scan(comparison):  # or the page would start a process for it
                save_scan(scan_reserves(scan))
        return settings

    return solve
