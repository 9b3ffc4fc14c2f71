"""Small runs and studies in the data folder, saved as their pages save them."""

from dataclasses import replace
from functools import partial
from unittest import mock

import ruc_core
from ruc_core.runtime import Execution
from ruc_ui.store.catalogue import get_case, save_case
from ruc_ui.store.runs import save_run
from ruc_ui.store.studies import load_study, records_folder, save_study
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings
from ruc_ui.web.studies import backtest_form, sweep_form
from tests.studies.tiny import town

_FORMS = {
    "trade-off": (sweep_form, {"uncertainty_to": "0", "wind_reserve_to": "0"}),
    "backtest": (backtest_form, {"policies": "conventional:0\nforesight"}),
}


def town_run(name, case=None):
    """Saves the case under this name too."""
    name = save_case(case or town(), name)
    return save_run(ruc_core.compare(get_case(name), samples=1), name).id


def saved_study(page, query, older=False, **changes):
    """An `older` one has any run in its query and no copy of its case, as earlier releases had."""
    (module, typed), settings = _FORMS[page], Settings.parse(query)
    form = module.usual(settings) | typed | changes
    payload = {"query": settings.query(), "form": form, "key": module.key(settings, form)}
    with mock.patch("ruc_ui.web.studies.keeper.Execution", partial(Execution, workers=1)):
        module.job(payload, Context("job", server=""))
    study = load_study(page, payload["key"])
    if older:
        (records_folder() / "cases" / f"{study.id}.npz").unlink()
        save_study(study := replace(study, query=settings.query()))
    return study
