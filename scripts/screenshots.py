"""Take the pictures in docs/images from real solves, in real Chromium.

python -m scripts.screenshots
"""

import os
import tempfile

from ruc_core.studies import compare_problem
from ruc_ui.store.runs import save_run
from ruc_ui.web.lessons import TOUR
from ruc_ui.web.settings import Settings
from tests.browser.driver import Site
from tests.ui.live import ROOT, LiveServer

IMAGES = ROOT / "docs" / "images"


def solved(**query: object) -> str:
    settings = Settings.parse(query)
    comparison = compare_problem(
        settings.problem, settings.robust, rival=settings.rival, settle_ties=True
    )
    return save_run(comparison, settings.case_name).id


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["RUC_HOME"] = home
        solved()
        usual, careful = solved(case="six-bus"), solved(case="six-bus", wind_reserve=20)
        pages = {
            "compare": ("/", "reserve tried fails"),
            "replay": (TOUR[0].link(tour=1), "reserve tried fails"),
            "runs": (f"/runs?a={usual}&b={careful}", "Inputs that differ"),
            "schedule": ("/schedule", "Reserve"),
            "stress": ("/stress?case=six-bus&shift=-33,-33", "Breaking points"),
        }
        with LiveServer(home) as server, Site(server.url, home) as site:
            for name, (link, words) in pages.items():
                site.open(link)
                site.set_theme("light")
                site.wait_for_text(words)
                site.settle()
                site.screenshot(IMAGES / f"{name}.png")


if __name__ == "__main__":
    main()
