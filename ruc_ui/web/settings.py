"""The case and options that follow the user from page to page, as they stand in the URL."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from ruc_core.case import Case, in_steps_of
from ruc_core.errors import InputError
from ruc_core.io import ScenarioFile
from ruc_core.methods import (
    CERTIFIED,
    CONVENTIONAL,
    METHODS,
    Method,
    challenger_named,
    method_named,
)
from ruc_core.planning import OPTIONS, Mode, Options, Problem
from ruc_core.studies import Comparison, fair_options, lineup_methods, why_live
from ruc_ui.store.catalogue import DEFAULT_CASE, digest_of
from ruc_ui.store.commitments import Uploaded, uploaded_commitment
from ruc_ui.store.info import RunInfo, in_order, options_text, run_key
from ruc_ui.store.runs import find_run, load_run, run_info
from ruc_ui.store.scenario_files import scenario_file
from ruc_ui.store.studies import named_case

NAMES = ("case", "run", "rival", "robust", "more", "own", *OPTIONS)


@dataclass(frozen=True)
class Settings:
    """`options` are filled in for the case, and are those that the methods are solved with.

    `chosen_mode` is the operator that the user chose, which the methods may overrule. With a `run`,
    the case is that run's own copy. `case_name` may also name a study's copy. `more` names the
    methods that are compared besides the rival and the robust one, and `own` has the uploaded
    commitments.
    """

    case_name: str
    case: Case
    rival: Method
    robust: Method
    options: Options
    chosen_mode: Mode
    run: str = ""
    more: tuple[str, ...] = ()
    own: tuple[Uploaded, ...] = ()

    @classmethod
    def parse(cls, query: object) -> "Settings":
        """Check whatever a browser sent. Names that are not settings are ignored."""
        given = _settings_in(query)
        run = given.pop("run", "")
        if run:
            info, case = run_info(run), load_run(run).problem.case
            name = info.case_name
            if given.pop("case", None) is None:  # a permanent link: the run's own settings
                plans = {"rival": info.rival, "robust": info.robust, "more": ",".join(info.more)}
                given = {**plans, "own": ",".join(info.own), **info.options, **given}
        else:
            name, case = named_case(given.pop("case", DEFAULT_CASE))
        robust = challenger_named(given.pop("robust", CERTIFIED))
        rival = method_named(given.pop("rival", CONVENTIONAL), "the rival method")
        asked = [method_named(each).name for each in given.pop("more", "").split(",") if each]
        more = tuple(in_order({*asked} - {rival.name, robust.name}))
        own = _uploads(given.pop("own", ""), info.own if run else {})
        others = [*more, *(each.method for each in own)]
        methods = (
            lineup_methods([*{rival.name, robust.name}, *others]) if others else [rival, robust]
        )
        if not any("quantile" in method.options for method in methods):
            given.pop("quantile", None)  # its control is hidden, and the case might refuse it
        file = _scenarios_named(given.pop("scenario_file", ""), methods, run)
        chosen = Options.parse(**given, scenario_file=file).for_case(case)
        options = fair_options(case, methods, chosen)
        return cls(name, case, rival, robust, options, chosen.mode, run, more, own)

    def query(self) -> dict[str, str]:
        """What `parse` reads back: JSON-safe, and without the options left at their defaults."""
        usual = {"rival": str(CONVENTIONAL), "robust": str(CERTIFIED), "more": "", "own": ""}
        usual |= options_text(Options().for_case(self.case))
        del usual["wind_set"]  # always stated, or moving a slider could change the kind of set
        mine = {"rival": str(self.rival), "robust": str(self.robust), "more": ",".join(self.more)}
        mine["own"] = ",".join(each.id for each in self.own)
        mine |= options_text(self.chosen)
        changed = {name: text for name, text in mine.items() if usual.get(name) != text}
        return {"case": self.case_name or "-", **({"run": self.run} if self.run else {}), **changed}

    def changed(self, **changes: object) -> "Settings":
        """`settings.changed(uncertainty=20, robust="paper")`, checked like any other."""
        return self.parse(self.query() | changes)

    def without_run(self) -> "Settings":
        """These settings on the catalogue's case of that name, or else the defaults."""
        try:
            return self.changed(run=None)
        except InputError:
            return self.parse({})

    def link(self, path: str = "/", **extra: object) -> str:
        """A link to a page with these settings. On Compare, `solve=1` starts the solve."""
        return f"{path}?{urlencode(self.query() | extra)}"

    @property
    def chosen(self) -> Options:
        """The options as the controls have them."""
        return replace(self.options, mode=self.chosen_mode)

    @property
    def methods(self) -> list[Method]:
        """Every method that is compared, once."""
        ours = in_order([self.rival.name, self.robust.name, *self.more])
        return [*(METHODS[name] for name in ours), *(each.method for each in self.own)]

    @property
    def is_lineup(self) -> bool:
        return bool(self.more or self.own)

    @property
    def live_reason(self) -> str:
        """Why the operator is live, if there is no choice."""
        return why_live(self.case, self.methods)

    @property
    def case_in_steps(self) -> Case:
        """In the steps that are planned, as a run keeps it."""
        return _in_steps(self.case, self.options.step_minutes)

    @property
    def problem(self) -> Problem:
        """Raises InputError when the wind set cannot be built."""
        return posed(self.case_in_steps, self.options)

    @property
    def key(self) -> str:
        pair = self.rival.name, self.robust.name
        more = [*self.more, *(each.id for each in self.own)]
        return run_key(digest_of(self.case_in_steps), *pair, self.options, more)

    @property
    def is_default(self) -> bool:
        usual = self.rival is CONVENTIONAL and self.robust is CERTIFIED and not self.is_lineup
        return usual and self.options == Options().for_case(self.case)

    def saved_run(self) -> RunInfo | None:
        """The run that answers exactly these settings, if there is one."""
        # Not by the key stored with the run: a later release may work keys out differently.
        if self.run and self.parse({"run": self.run}).key == self.key:
            return run_info(self.run)
        return find_run(self.key)

    def comparison(self) -> Comparison | None:
        """The saved comparison for these settings. It is the same object while it is in use."""
        run = self.saved_run()
        return load_run(run.id) if run else None


def _uploads(ids: str, names: Mapping[str, str]) -> tuple[Uploaded, ...]:
    """Of two with one name, the later counts. `names` are a run's, should a file have gone."""
    found = (uploaded_commitment(id, names.get(id, "")) for id in ids.split(",") if id)
    return tuple({each.name: each for each in found}.values())


def _scenarios_named(text: str, methods: Sequence[Method], run: str) -> ScenarioFile | None:
    """None too if no method takes it: its control is then hidden, and the day might refuse it."""
    if not text or not any("scenario_file" in method.options for method in methods):
        return None
    return scenario_file(text, load_run(run).problem.options.scenario_file if run else None)


def _settings_in(query: object) -> dict[str, str]:
    if not isinstance(query, Mapping):
        raise InputError("the settings could not be read; reload the page")
    given = {name: query[name] for name in NAMES if query.get(name) not in (None, "")}
    for name, value in given.items():
        if isinstance(value, list | dict) or len(str(value)) > 100:
            raise InputError(f"{name} must be given once, as one short value")
    return {name: str(value) for name, value in given.items()}


_in_steps = functools.lru_cache(maxsize=4)(in_steps_of)


@functools.lru_cache(maxsize=32)
def posed(case: Case, options: Options) -> Problem:
    return Problem.pose(case, options)
