"""What there is to say about a method."""

from dataclasses import dataclass

from ruc_core.formulation import Model
from ruc_core.methods.literature import Work
from ruc_core.planning import SET_OPTIONS, Options, Plan, Problem
from ruc_core.validation import Breach, Rules, validate


@dataclass(frozen=True, kw_only=True, repr=False)
class Method:
    """The command line, the dashboard, the studies and the docs all read this, and nothing else."""

    name: str
    model: type[Model]
    rules: Rules
    # Its own options, besides those that change every plan. A policy's number sets the first.
    options: tuple[str, ...]
    label: str
    prepares_for: str
    line_limits: str  # where it respects them
    fuel: str  # what the fuel cost in its objective measures
    guarantee: str
    assumes: str = ""  # of the operator and the wind, for that guarantee
    literature: tuple[Work, ...] = ()
    robust: bool = False  # whether it prepares for every wind in the set
    # A restriction of `model` for when that finds the set's vertices `TooHard` to search.
    restricted_model: type[Model] | None = None
    general_model: type[Model] | None = None  # where `model` needs one merit order
    whole_model: type[Model] | None = None  # written out in full, with nothing left to add

    def __repr__(self) -> str:
        return self.name

    @property
    def plan_name(self) -> str:
        """What its plan is called beside its rival's."""
        return "robust" if self.robust else self.name

    @property
    def sized_by_set(self) -> bool:
        """Whether the wind set is what makes its plan more or less cautious."""
        return bool(self.options) and self.options[0] in SET_OPTIONS

    def fuel_under(self, options: Options) -> str:
        """`fuel`, unless a risk weight makes it something else."""
        if "risk_weight" in self.options and options.risk_weight:
            return "Risk-weighted fuel and penalties"
        return self.fuel

    def validate(self, problem: Problem, plan: Plan) -> list[Breach]:
        return validate(problem, plan, self.rules)
