import shutil
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from ruc_ui.store.catalogue import save_case
from ruc_ui.web.scenario_controls import NEWS, UPLOAD
from tests.studies.tiny import town


def drop(site, table, path):
    table.to_csv(path, index=False)
    site.wait_for_element(f"#{UPLOAD} input[type=file]").send_keys(str(path))


def test_scenarios_are_downloaded_edited_and_uploaded_and_a_run_keeps_them(
    site, server, solved, tmp_path
):
    case = save_case(town(1), "scenario town")
    site.open(f"/?case={case}&robust=stochastic&scenarios=2&risk_weight=50&samples=2&solver=highs")
    site.press("Budget of uncertainty")
    site.slide(site.control("budget"), -1)
    site.until(lambda: "budget=0.75" in site.driver.current_url)

    site.press("Download the scenarios")
    table = pd.read_csv(site.downloaded("scenarios.csv"))
    drop(site, table.assign(Hill=500), tmp_path / "Gale.csv")
    site.wait_for_text("above its capacity", f"#{NEWS}")
    drop(site, table.assign(Hill=5), tmp_path / "Calm.csv")
    site.until(lambda: "scenario_file=Calm.csv" in site.driver.current_url)

    run = solved(**dict(parse_qsl(urlsplit(site.driver.current_url).query))).saved_run()
    shutil.rmtree(server.home / "scenarios")
    site.open(f"/?run={run.id}")
    site.wait_for_text("the scenarios of Calm.csv, with a 50% risk weight")
    site.press("Draw them instead")
    site.until(lambda: "scenario_file" not in site.driver.current_url)
