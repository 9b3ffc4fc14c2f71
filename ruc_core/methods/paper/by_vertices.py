"""The paper's method where (14) and (23) have no closed form: islands, costly links, or rules.

Each island balances alone, with what its DC links bring. The vertices that need most, or cost
most, are found as `certified` finds them, but with the grid's limits ignored. A rule on the
dispatch is then taken on its own, as (22) takes a line.
"""

import math
import weakref
from dataclasses import replace
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.formulation import (
    SOLVER_TOLERANCE_MW,
    FixedRanges,
    Model,
    Operation,
    add_output_in_range,
    keep_in_range,
)
from ruc_core.methods.certified.model import Certified
from ruc_core.methods.certified.worst_vertex import VertexSearch
from ruc_core.methods.paper.line_cuts import LineCuts, overloads_in
from ruc_core.methods.paper.model import add_ramped_output, ramp_safe
from ruc_core.planning import LimitFamily, Limits, Violation
from ruc_core.validation import corner_winds

NOTE = (
    "The wind set has too many corners to list, so the grid was balanced and priced at each "
    "island's extremes and a few other corners. Another wind may need more, or cost more."
)


class PaperByVertices(Certified):
    ramp_safe = False

    @cached_property
    def limits(self) -> Limits:
        return self.problem.limits.sized_only()

    def add_ramps(self) -> None:
        self._output = add_ramped_output(self)

    def add_first_winds(self) -> None:
        program, problem, free = self.program, self.problem, self.fleet.ramp_free
        self.notes = () if problem.corners.can_list else (NOTE,)
        corners = corner_winds(problem)
        self._search = VertexSearch(self, self.limits, corners)
        self._add_vertices(problem.scarcest)
        self._cuts = LineCuts.everywhere(self)
        self._rules = [RuleAlone(self, rule, corners) for rule in problem.limits.grid_rules]

        unramped = program.variables("output", self._output.shape, where=free)
        program.at_most("range_high", unramped, self.ranges.high, where=free)
        program.at_least("range_low", unramped, self.ranges.low, where=free & self.fleet.has_low)
        outputs = self.total_mw(self._output + unramped), self.stores.output
        schedule = self.serve(
            problem.forecast, *outputs, self.all_called, elastic=self.elastic, limits=self.limits
        )
        program.at_most("worst_violation", schedule.violation, self._allowance, self.elastic)
        self._forecast_added = True

    def refine_limits(self, estimate: Floats) -> bool:
        grew = super().refine_limits(estimate)
        return sum(cuts.refine(estimate) for cuts in self._cuts) > 0 or grew

    def add_missing_winds(
        self, fixed: FixedRanges, solution: Floats, cost_tolerance: float, whole: bool
    ) -> bool:
        if super().add_missing_winds(fixed, solution, cost_tolerance, whole):
            return True
        return sum(rule.add_missing_winds(fixed, solution, whole) for rule in self._rules) > 0

    def schedule_ranges(self, fixed: FixedRanges, solution: Floats) -> FixedRanges:
        return ramp_safe(self, fixed, solution)

    def operation(self, solution: Floats) -> Operation:
        found, (overloads, straining) = super().operation(solution), overloads_in(self._cuts)
        breaches = [
            each for rule in self._rules for each in rule.violations(solution, found.violations)
        ]
        return replace(
            found,
            violations=[*found.violations, *overloads, *breaches],
            worst_wind_mw=np.where(np.isnan(straining), found.worst_wind_mw, straining),
        )


class RuleAlone:
    """For every wind, some dispatch in the ranges keeps this rule, whatever it does to the others.

    What those dispatches give way is counted apart from the model's own allowance. Otherwise a rule
    that cannot be met would raise it, and the priced dispatches would shed load for free.
    """

    def __init__(self, model: Model, rule: LimitFamily, corners: list[Floats]) -> None:
        self._model: Model = weakref.proxy(model)  # a cycle would keep its solvers' memory
        self._rule, self._limits = rule, model.problem.limits.alone(rule)
        self._search = VertexSearch(model, self._limits, corners)
        self._allowance = model.slack("rule_alone")

    def add_missing_winds(self, fixed: FixedRanges, solution: Floats, whole: bool) -> bool:
        model, program, problem = self._model, self._model.program, self._model.problem
        allowance, any_cost = self._allowance.value(solution), np.full(len(model.hours), math.inf)
        hours, winds = self._search.missing(fixed, allowance, any_cost, math.inf, whole)
        if not len(hours):
            return False
        at, most = problem.at(winds, hours), model.fleet.span_mw * model.fleet.count
        with program.labelled(hours):
            output = program.variables("output", (len(hours), len(most)), high=most)
            keep_in_range(program, model.commitment, model.ranges, output, hours)
            store_mw = add_output_in_range(program, problem.case, model.stores, hours)
            outputs = model.total_mw(output, hours), store_mw
            alone = model.serve(
                at, *outputs, model.all_called, elastic=model.elastic, limits=self._limits
            )
            allowed = self._allowance[hours]
            program.at_most("worst_violation", alone.violation, allowed, model.elastic)
        self._search.remember(at)
        return True

    def violations(self, solution: Floats, declared: list[Violation]) -> list[Violation]:
        """What keeping it adds to the violations that are `declared` without it."""
        rule, limits, found = self._rule, self._limits, []
        for hour, own in enumerate(
            self._search.worst(self._allowance.value(solution)).violations, 1
        ):
            more = limits.total_mw(own) - limits.total_mw(v for v in declared if v.hour == hour)
            if more > SOLVER_TOLERANCE_MW:
                found.append(Violation(rule.kind, hour, more / rule.kind.weight, rule.ids[0]))
        return found
