"""Inside a study's job: saves the result as it grows, and tells the page."""

import math
from collections.abc import Callable
from dataclasses import replace

from ruc_core.planning import Progress
from ruc_core.runtime import Execution
from ruc_core.studies import Backtest, Sweep
from ruc_ui.store.studies import (
    Saved,
    keep_case,
    load_study,
    original_name,
    records_folder,
    save_study,
)
from ruc_ui.web.jobs.job import Json
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings

# A page that is told of results faster than it can draw them never finishes drawing one.
_SAVE_EVERY_S = 2.0


class Keeper:
    def __init__(self, page: str, settings: Settings, payload: Json, context: Context) -> None:
        self._page, self._payload, self._context = page, payload, context
        self._case = settings.case
        self._query = settings.query() | {"case": original_name(settings.query()["case"])}
        self._query.pop("run", None)
        self._unsaved: Sweep | Backtest | None = None
        self._saved_at = -math.inf

    def _hold(self, result: Sweep | Backtest) -> None:
        """Saved with a later progress report, so resuming many pieces writes only once."""
        self._unsaved = result

    def finish(self, study: Callable[..., Sweep | Backtest]) -> Json:
        """Run the study and save its result, or what it had when it failed."""
        watcher = replace(self._context.watcher, on_progress=self._report, on_partial=self._hold)
        try:
            self._unsaved = study(execution=Execution(folder=records_folder()), watcher=watcher)
        finally:
            if self._unsaved is not None:
                self._save(self._unsaved)
        return {"key": self._payload["key"]}

    def _save(self, result: Sweep | Backtest) -> Json:
        key, form = self._payload["key"], self._payload["form"]
        before = load_study(self._page, key)
        study = Saved(self._page, key, self._query, form, result, before.name if before else "")
        keep_case(study, self._case)
        # Running a study again, and stopping it, must not cost what it already had.
        if before is None or len(result.rows) >= len(before.result.rows):
            save_study(study)
        return {"key": key}

    def _report(self, progress: Progress) -> None:
        self._context.report(progress)
        if self._unsaved is not None and progress.seconds - self._saved_at >= _SAVE_EVERY_S:
            self._context.publish(self._save(self._unsaved))
            self._unsaved, self._saved_at = None, progress.seconds
