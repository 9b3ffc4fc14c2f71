"""What the list of runs knows about a run without opening it."""

import dataclasses
import datetime as dt
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import ruc_core
from ruc_core.evaluate import total_cost
from ruc_core.methods import CONVENTIONAL, METHODS
from ruc_core.planning import Options
from ruc_core.studies import FORECAST, Comparison
from ruc_ui.store.catalogue import digest_of


def options_text(options: Options) -> dict[str, str]:
    """The options that are set, as `Options.parse` reads them."""
    given = {name: value for name, value in vars(options).items() if value is not None}
    return {name: str(value).removesuffix(".0").lower() for name, value in given.items()}


def methods_text(rival: str, robust: str) -> str:
    """The usual rival goes without saying."""
    return robust + f" against {rival}" * (rival != CONVENTIONAL.name)


def run_key(case_digest: str, rival: str, robust: str, options: Options) -> str:
    """Equal for two requests that ask the same question. `options` are filled in for the case."""
    listed = [*METHODS[rival].options, *METHODS[robust].options, "time_limit"]
    relevant = options.relevant(listed, judged=True)
    used = sorted(pair for pair in options_text(options).items() if pair[0] in relevant)
    other = [rival] * (rival != CONVENTIONAL.name)  # keys older than the choice of rival hold
    return hashlib.sha256(json.dumps([case_digest, robust, used, *other]).encode()).hexdigest()


@dataclass(frozen=True)
class RunInfo:
    """`problem` says why the run cannot be opened. The pairs are (rival, robust)."""

    id: str
    name: str = ""
    created: str = ""  # ISO 8601, UTC
    key: str = ""
    case_name: str = ""
    case_title: str = ""
    case_digest: str = ""
    synthetic: bool = False
    currency: str = "$"
    robust: str = ""
    wind_set: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    version: str = ""
    statuses: tuple[str, ...] = ()
    forecast_costs: tuple[float, ...] = ()
    worst_costs: tuple[float, ...] = ()
    problem: str = ""
    rival: str = CONVENTIONAL.name
    approximate: bool = False  # its case's import
    cut_short: tuple[str, ...] = ()  # the stages that a stop left unfinished

    @classmethod
    def of(cls, comparison: Comparison, run_id: str, case_name: str, name: str) -> "RunInfo":
        case, options = comparison.problem.case, comparison.problem.options
        sides = comparison.conventional, comparison.robust
        rival, robust = (str(side.plan.method) for side in sides)
        return cls(
            id=run_id,
            name=name,
            created=dt.datetime.now(dt.UTC).isoformat(timespec="microseconds"),
            key=run_key(digest_of(case), rival, robust, options),
            case_name=case_name,
            case_title=case.name,
            case_digest=digest_of(case),
            synthetic=case.settings.synthetic,
            approximate=bool(comparison.approximations),
            cut_short=comparison.cut_short,
            currency=case.settings.currency,
            rival=rival,
            robust=robust,
            wind_set=comparison.problem.wind_set.label,
            options=options_text(options),
            version=ruc_core.__version__,
            statuses=tuple(str(side.plan.status) for side in sides),
            forecast_costs=tuple(total_cost(side.dispatches[FORECAST]) for side in sides),
            worst_costs=tuple(total_cost(side.dispatches[side.worst]) for side in sides),
        )

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "RunInfo":
        known = stored.keys() & {each.name for each in dataclasses.fields(cls)}
        values = {name: stored[name] for name in known}
        pairs = {name: tuple(value) for name, value in values.items() if isinstance(value, list)}
        values.update(pairs)
        return cls(**values)

    @property
    def complete(self) -> bool:
        """False for a run that was stopped: it is kept, but does not stand in for a solve."""
        return not self.problem and not self.cut_short

    @property
    def methods(self) -> str:
        return methods_text(self.rival, self.robust)

    @property
    def title(self) -> str:
        parts = (self.case_title, self.options.get("date"), self.methods, self.wind_set)
        return self.name or ", ".join(filter(None, parts)) or f"Run {self.id}"

    def matches(self, search: str) -> bool:
        shown = (self.id, self.name, self.case_name, self.case_title, self.methods, self.wind_set)
        options = (self.options.get(name, "") for name in ("date", "solver", "mode"))
        state = "unfinished" if self.cut_short else ""
        text = " ".join((*shown, *options, *self.statuses, state)).casefold()
        return all(word in text for word in search.casefold().split())
