"""Every method. To add one, declare it in a module of its own and list it here."""

from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.methods.conventional import CONVENTIONAL
from ruc_core.methods.derated import DERATED
from ruc_core.methods.dynamic import DYNAMIC
from ruc_core.methods.hedged import HEDGED
from ruc_core.methods.method import Method
from ruc_core.methods.paper.method import PAPER
from ruc_core.methods.stochastic import STOCHASTIC
from ruc_core.methods.two_stage.method import TWO_STAGE
from ruc_core.planning import Choice, read_value

_LISTED = (CONVENTIONAL, DYNAMIC, DERATED, PAPER, TWO_STAGE, CERTIFIED, HEDGED, STOCHASTIC)
METHODS = {method.name: method for method in _LISTED}
# Those that a comparison can set against the conventional plan.
CHALLENGERS = {name: method for name, method in METHODS.items() if method is not CONVENTIONAL}
# What operators do today.
RIVALS = {method.name: method for method in (CONVENTIONAL, DYNAMIC, DERATED)}
# Those that can stand in the conventional plan's place.
BASELINES = RIVALS | {method.name: method for method in (PAPER, TWO_STAGE)}


def method_table() -> tuple[list[str], list[list[str]]]:
    """What each method assumes and promises, for the Method page and the manual alike."""
    header = ["Method", "Prepares for", "Line limits", "Minimises", "Assumes", "Promises", "See"]
    rows = [
        [
            *(name, each.prepares_for, each.line_limits, each.fuel, each.assumes, each.guarantee),
            "; ".join(work.short for work in each.literature),
        ]
        for name, each in METHODS.items()
    ]
    return header, rows


def references() -> list[str]:
    """The works that `method_table` names, in full."""
    return sorted({work.full for each in METHODS.values() for work in each.literature})


def method_named(raw: object, what: str = "method", among: dict[str, Method] = METHODS) -> Method:
    """From a user's text. `what` is what they were choosing."""
    return among[read_value(Choice({name: name for name in among}), what, raw)]


def challenger_named(raw: object) -> Method:
    return method_named(raw, "the robust method", CHALLENGERS)


def rival_named(raw: object) -> Method:
    return method_named(raw, "the rival method", BASELINES)
