"""What the list of runs knows about a run without opening it."""

import dataclasses
import datetime as dt
import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import ruc_core
from ruc_core.methods import CONVENTIONAL, METHODS, declared
from ruc_core.planning import Options
from ruc_core.studies import WORST, Compared, Comparison, Lineup
from ruc_core.text import listing
from ruc_ui.store.catalogue import digest_of


def options_text(options: Options) -> dict[str, str]:
    """The options that are set, as `Options.parse` reads them."""
    given = {name: value for name, value in vars(options).items() if value is not None}
    text = {name: str(value).removesuffix(".0").lower() for name, value in given.items()}
    return text | ({"scenario_file": str(options.scenario_file)} if options.scenario_file else {})


def in_order(methods: Collection[str]) -> list[str]:
    """The plans of a line-up always stand in the registry's order."""
    return [name for name in METHODS if name in methods]


def methods_text(
    rival: str, robust: str, more: Sequence[str] = (), own: Collection[str] = ()
) -> str:
    """The usual rival goes without saying. `own` are the names of the user's own plans."""
    if more or own:
        names = [*in_order([rival, robust, *more]), *own]
        return listing(names, len(names))
    return robust if rival == CONVENTIONAL.name else f"{robust} against {rival}"


def run_key(
    case_digest: str, rival: str, robust: str, options: Options, more: Sequence[str] = ()
) -> str:
    """Equal for two requests that ask the same question. `options` are filled in for the case.

    `more` ends with the ids of any uploaded commitments.
    """
    listed = ["time_limit", *(n for each in (rival, robust, *more) for n in declared(each).options)]
    relevant = options.relevant(listed, judged=True)
    used = sorted(pair for pair in options_text(options).items() if pair[0] in relevant)
    usual = rival == CONVENTIONAL.name and not more  # so that keys older than those choices hold
    other = [] if usual else [rival, *more]
    return hashlib.sha256(json.dumps([case_digest, robust, used, *other]).encode()).hexdigest()


def pair_of(result: Compared, first: object, second: object) -> Comparison:
    """Two plans of a line-up. Our first and last stand in for any that a stop left out."""
    if isinstance(result, Comparison):
        return result
    assert isinstance(result, Lineup)
    if first not in result.names or second not in result.names:
        ours = [name for name in result.names if name in METHODS]
        first, *_, second = ours if len(ours) > 1 else result.names
    return result.pair(str(first), str(second))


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
    more: tuple[str, ...] = ()  # the methods asked for besides the rival and the robust one
    own: Mapping[str, str] = field(default_factory=dict)  # uploaded commitments' names, by id
    # For a run of the Tomorrow page: the plan that its state came from, as `RUN:SIDE`, and the
    # scores of its day, as `ruc score --json` prints them.
    follows: str = ""
    scores: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        result: Compared,
        run_id: str,
        case_name: str,
        name: str,
        methods: Sequence[str],
        own: Mapping[str, str],
    ) -> "RunInfo":
        """`methods` are the rival, the robust one and any more."""
        case, options = result.problem.case, result.problem.options
        (rival, robust, *more), pair = methods, pair_of(result, *methods[:2])
        sides = pair.sides.values()
        return cls(
            id=run_id,
            name=name,
            created=dt.datetime.now(dt.UTC).isoformat(timespec="microseconds"),
            key=run_key(digest_of(case), rival, robust, options, [*more, *own]),
            case_name=case_name,
            case_title=case.name,
            case_digest=digest_of(case),
            synthetic=case.settings.synthetic,
            approximate=bool(result.approximations),
            cut_short=result.cut_short,
            currency=case.settings.currency,
            rival=rival,
            robust=robust,
            more=tuple(more),
            own=dict(own),
            wind_set=result.problem.wind_set.label,
            options=options_text(options),
            version=ruc_core.__version__,
            statuses=tuple(str(side.plan.status) for side in result.sides.values()),
            forecast_costs=tuple(side.cost() for side in sides),
            worst_costs=tuple(side.cost(WORST) for side in sides),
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
        return methods_text(self.rival, self.robust, self.more, self.own.values())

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
