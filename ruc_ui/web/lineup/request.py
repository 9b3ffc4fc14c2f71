"""What the page's controls ask for, and the job that works it out."""

import functools
from dataclasses import dataclass, replace

from ruc_core.errors import NoPlanError
from ruc_core.methods import Method
from ruc_core.planning import Options, Problem
from ruc_core.studies import Lineup, fair_options, line_up, lineup_methods
from ruc_ui.store.cache import cache_key, keep, kept
from ruc_ui.store.catalogue import digest_of
from ruc_ui.web.jobs import queue
from ruc_ui.web.jobs.job import Job, Json
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings, posed

PATH = "/side-by-side"
USUAL_METHODS = "conventional,dynamic,derated,certified"


@dataclass(frozen=True)
class Request:
    settings: Settings
    methods: tuple[Method, ...]

    @classmethod
    def parse(cls, query: object, methods: object) -> "Request":
        """Check whatever a browser sent."""
        names = methods if isinstance(methods, list) else str(methods or "")
        return cls(Settings.parse(query), tuple(lineup_methods(names)))

    @classmethod
    def read(cls, payload: object) -> "Request":
        given = payload if isinstance(payload, dict) else {}
        return cls.parse(given.get("query"), given.get("methods"))

    @property
    def payload(self) -> Json:
        names = ",".join(map(str, self.methods))
        return {"query": self.settings.query(), "methods": names, "key": self.key}

    @property
    def options(self) -> Options:
        """The page has no quantile, and its own methods decide which operator is fair."""
        chosen = replace(self.settings.chosen, quantile=None)
        return fair_options(self.settings.case, self.methods, chosen)

    @property
    def problem(self) -> Problem:
        return posed(self.settings.case, self.options)

    @property
    def key(self) -> str:
        return cache_key(list(map(str, self.methods)), digest_of(self.settings.case), self.options)

    def result(self) -> Lineup | None:
        try:
            return _read(self.key, self.problem)
        except LookupError:
            return None

    def job(self) -> Job | None:
        return queue.find_job(solve, self.payload)

    def start(self, owner: str) -> str:
        title = f"{self.problem.case.name}, {len(self.methods)} methods side by side"
        link = self.settings.link(PATH, methods=self.payload["methods"])
        return queue.submit(solve, self.payload, owner, title=title, link=link)


def solve(payload: Json, context: Context) -> Json:
    request = Request.read(payload)
    lineup = line_up(request.problem, request.methods, context.watcher)
    if lineup.cut_short:  # only finished ones are kept
        raise NoPlanError("cancelled")
    keep(request.key, (lineup.judged, lineup.sampled_wind_mw, lineup.seconds))
    return {"key": request.key}


@functools.lru_cache(maxsize=4)
def _read(key: str, problem: Problem) -> Lineup:
    """Raises LookupError, so that a miss is not remembered."""
    if (stored := kept(key)) is None:
        raise LookupError(key)
    judged, *rest = stored
    whole = {name: replace(s, plan=replace(s.plan, problem=problem)) for name, s in judged.items()}
    return Lineup(problem, whole, *rest)
