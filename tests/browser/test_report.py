import base64
import re
from dataclasses import replace

import ruc_core
from ruc_ui.report.html import report_html
from ruc_ui.store.catalogue import save_case
from tests.report.named import TITLE, awkward_case
from tests.ui.samples import turbine_town


def test_the_report_draws_every_chart_from_a_file_and_prints(site, tmp_path):
    comparison = ruc_core.compare(awkward_case(), uncertainty=50, samples=3)
    (tmp_path / "report.html").write_text(report_html(comparison), encoding="utf-8")
    site.driver.get((tmp_path / "report.html").as_uri())
    site.until(lambda: len(site.find_elements(".chart .main-svg:first-child")) == 9)
    assert site.text("h1").startswith(TITLE)
    assert "<img src=x>" in site.script("return document.querySelector('.units').textContent")
    assert site.script("return performance.getEntriesByType('resource')") == []
    assert site.accessibility_faults() == []
    printed = base64.b64decode(site.driver.execute_cdp_cmd("Page.printToPDF", {})["data"])
    assert 2 <= len(re.findall(rb"/Type /Page\b", printed)) <= 4


def test_on_a_phone_no_legend_covers_a_chart_of_the_page_or_its_report(site, solved, tmp_path):
    # So few units differ that their chart is little taller than its legend.
    case = turbine_town()
    case = replace(case, units=(case.units[0], replace(case.units[1], id="The Town's gas turbine")))
    settings = solved(case=save_case(case, "phone"), rival="derated", robust="hedged", samples=2)
    site.resize(390, 844)
    site.open(settings.link())
    site.wait_for_element("[aria-label='Units that the plans commit differently'] .legend")
    site.assert_no_legend_covers_a_chart()
    (tmp_path / "report.html").write_text(report_html(settings.comparison()), encoding="utf-8")
    site.driver.get((tmp_path / "report.html").as_uri())
    site.wait_for_element(".chart.units .legend")
    site.assert_no_legend_covers_a_chart()
