"""A policy: a rule for planning every day of a backtest, written like `certified:30`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase

from ruc_core.case import Case
from ruc_core.errors import InputError
from ruc_core.methods import CONVENTIONAL, METHODS, Method, OwnMethod
from ruc_core.planning import Options
from ruc_core.runtime import UsersFunction
from ruc_core.studies.question import plan_options
from ruc_core.uncertainty import LEARNED_KINDS, SetKind

FORESIGHT = "foresight"
EXAMPLES = (
    "conventional:15, dynamic:learned80, derated:30, derated:q30, paper:30, certified:30, "
    "certified:learned, certified:pca80, hedged:learned, stochastic:10 or foresight"
)


@dataclass(frozen=True)
class Policy:
    """`name` is as the user wrote it. Only `foresight` is shown the actual wind."""

    name: str
    method: Method
    options: Options
    foresight: bool = False

    @property
    def has_set(self) -> bool:
        return self.method.sized_by_set and self.options.quantile is None

    @property
    def function(self) -> UsersFunction | None:
        """The user's own, if that is what plans."""
        function = self.method.function if isinstance(self.method, OwnMethod) else None
        return function if isinstance(function, UsersFunction) else None

    @classmethod
    def of_own(cls, method: OwnMethod, case: Case, options: Options) -> "Policy":
        if method.function is None:
            raise InputError(
                f"{method.name!r} is one fixed commitment, and a backtest plans each day from the "
                "state that the last one left; give a function, or python:MODULE:FUNCTION"
            )
        asked = options.for_case(case)
        shown = {"uncertainty": asked.uncertainty, "wind_reserve": asked.wind_reserve}
        method = replace(method, function=UsersFunction(method.function))
        return cls(method.name, method, plan_options(case, method, options).changed(**shown))

    @classmethod
    def parse(cls, text: str, case: Case, options: Options) -> "Policy":
        """What the text leaves out comes from `options`, and then from the case."""
        name = str(text).strip()
        word, colon, setting = (part.strip() for part in name.lower().partition(":"))
        foresight = word == FORESIGHT and not colon
        if not foresight and (word not in METHODS or (colon and not setting)):
            raise InputError(f"{name!r} is not a policy; write one like {EXAMPLES}")
        method = CONVENTIONAL if foresight else METHODS[word]
        try:
            if foresight or setting:
                options = _with_setting(options, method, setting or "0")
            return cls(name, method, plan_options(case, method, options), foresight)
        except InputError as error:
            raise InputError(f"policy {name!r}: {error}") from None


def _with_setting(options: Options, method: Method, setting: str) -> Options:
    if not method.options:
        raise InputError(f"{method} takes no setting")
    if "quantile" in method.options and setting.startswith("q"):
        return options.changed(quantile=setting[1:])
    if method.sized_by_set:
        return replace(options.with_set(setting), quantile=None)
    # A number of scenarios to draw takes the place of a file of them.
    return replace(options, scenario_file=None).changed(**{method.options[0]: setting})


def policy_words(policy: str) -> str:
    """`certified:30` as `Certified (±30%)`."""
    word, _, setting = (part.strip() for part in policy.lower().partition(":"))
    method, number = METHODS.get(word), setting.lstrip(ascii_lowercase).strip(" %")
    if method is None or not method.options:
        return "Perfect foresight" if word == FORESIGHT else policy
    kind = setting.removesuffix(setting.lstrip(ascii_lowercase))
    if not method.sized_by_set:
        unit = "% wind reserve" if method is CONVENTIONAL else f" {method.options[0]}"
        about = number and number + unit
    elif kind in LEARNED_KINDS:
        about = ("learned" if kind == SetKind.LEARNED else "PCA") + f", {number}%" * bool(number)
    else:
        kinds = {"q": f"{number}% quantile", SetKind.EXPLICIT.value: "the case's bounds"}
        about = kinds.get(kind, number and f"±{number}%")
    return word.capitalize() + f" ({about})" * bool(about)


def policy_names(policies: Sequence[str]) -> dict[str, str]:
    """Each in words, unless two would then read alike."""
    words = {name: policy_words(name) for name in policies}
    taken = Counter(words.values())
    return {name: said if taken[said] == 1 else name for name, said in words.items()}
