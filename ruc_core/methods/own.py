"""A method from outside: a commitment that another tool made, or a function that makes one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ruc_core.case import Case
from ruc_core.formulation import Model
from ruc_core.methods.conventional import CONVENTIONAL
from ruc_core.methods.method import Method
from ruc_core.methods.registry import METHODS
from ruc_core.planning import Plan
from ruc_core.validation import Rules


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OwnMethod(Method):
    """It has a `table` or a `function`, unless it only describes a plan that was already made.

    Its `model` does no more than dispatch the commitment, and it promises nothing.
    """

    table: object = None  # a file, a DataFrame or a `GivenPlan`
    function: Callable[[Case], object] | None = None
    seconds: float = 0.0  # that the function took to make the table
    model: type[Model] = CONVENTIONAL.model
    rules: Rules = CONVENTIONAL.rules
    options: tuple[str, ...] = ()
    label: str = "Your own"
    prepares_for: str = "Whatever its maker chose"
    line_limits: str = "Wherever its maker chose"
    fuel: str = CONVENTIONAL.fuel
    guarantee: str = "Nothing but what its audit proves, since it was made elsewhere"

    __eq__, __hash__ = object.__eq__, object.__hash__

    def with_standby(self, has_any: bool) -> "OwnMethod":
        return replace(self, rules=replace(self.rules, standby=has_any))


def declared(name: str) -> Method:
    """The method behind a result. A name that is not one of ours is that of a user's own."""
    return METHODS.get(name) or OwnMethod(name=str(name))


def method_of_plan(plan: Plan) -> Method:
    method = declared(plan.method)
    return (
        method.with_standby(bool(plan.standby.any())) if isinstance(method, OwnMethod) else method
    )
