"""Checking a plan against every rule of its method."""

from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.planning import Plan, Problem
from ruc_core.validation import equipment_rules, forecast_rules, grid_rules
from ruc_core.validation.breach import Breach, Rule, cost_tolerance
from ruc_core.validation.commitment import Commitment
from ruc_core.validation.standby import all_called, none_called, standby_rules
from ruc_core.validation.wind_rules import every_vertex_served, worst_vertex_fuel

Check = Callable[[Problem, Plan, Commitment], Iterable[Breach]]


@dataclass(frozen=True)
class Rules:
    """What a method's plans are held to, besides the rules of the equipment, which all obey.

    The checks have no default, so that no method passes unchecked.
    """

    ramp_safe: bool  # ramps hold from anywhere in the last hour's range, not only from its output
    at_forecast: Check  # how closely the declared violations must match those at the forecast
    promises: tuple[Check, ...]  # about the wind, and about the fuel cost
    standby: bool = False  # it may have units on standby. Its promises are kept with all called.
    derated: bool = False  # its schedule is for the derated wind, in place of the forecast

    @property
    def certify(self) -> bool:
        """Whether a valid plan that declares no violation serves every wind in its set."""
        return self.ramp_safe and bool({every_vertex_served, worst_vertex_fuel} & {*self.promises})


def validate(problem: Problem, plan: Plan, rules: Rules) -> list[Breach]:
    """Every rule the plan breaks beyond the violations it declares. Empty for a valid plan."""
    if not _well_formed(problem, plan):
        return [Breach(Rule.SHAPE, None, "", 0.0)]
    if rules.derated:
        problem = problem.expecting(problem.derated_mw)
    # The checks of fuel are about the dispatch. What the reserves' offers cost is the same for all.
    plan = replace(plan, fuel_cost=plan.fuel_cost - grid_rules.offer_cost(problem, plan.held_mw))
    on = np.asarray(plan.on, dtype=bool)
    units = called_units = Commitment(problem.case.units_per_step, on, problem.day.units)
    called, breaches = plan, _equipment(problem, none_called(plan), units, rules)
    if plan.standby.any():
        called = all_called(plan, units)
        called_units = replace(units, on=called.on)
        breaches += standby_rules(plan, units, rules.standby)
        breaches = breaches or _equipment(problem, called, called_units, rules)
    return [
        *breaches,
        *grid_rules.reserves_held(problem, plan, units),
        *grid_rules.day_constraints(problem, plan),
        *forecast_rules.free_resources(problem, plan),
        *forecast_rules.balance(problem, plan),
        *rules.at_forecast(problem, plan, units),
        *forecast_rules.spinning_reserve(problem, plan),
        *_commitment_costs(plan, units),
        *(breach for check in rules.promises for breach in check(problem, called, called_units)),
    ]


def _equipment(problem: Problem, plan: Plan, units: Commitment, rules: Rules) -> list[Breach]:
    return [
        *equipment_rules.output_limits(plan, units),
        *equipment_rules.minimum_times(units),
        *equipment_rules.ramps(problem, plan, units, rules.ramp_safe),
        *equipment_rules.energy_limits(problem, plan),
        *equipment_rules.storage(problem, plan),
    ]


def _well_formed(problem: Problem, plan: Plan) -> bool:
    case, hours = problem.case, problem.day.hours
    tables: list[tuple[Sized, list[np.ndarray]]] = [
        (case.units, [plan.on, plan.standby, plan.mw, plan.low_mw, plan.high_mw, plan.reserve_mw]),
        (
            case.stores,
            [plan.store_mw, plan.store_low_mw, plan.store_high_mw, plan.store_reserve_mw],
        ),
        (case.farms, [plan.wind_mw]),
        (case.plants, [plan.plant_mw]),
        (case.links, [plan.link_mw]),
        (case.buses, [plan.unserved_mw, plan.surplus_mw]),
    ]
    return (
        plan.unit_ids == tuple(unit.id for unit in case.units)
        and plan.store_ids == tuple(store.id for store in case.stores)
        and plan.held_mw.shape == (hours, len(case.reserves), len(case.units) + len(case.stores))
        and bool(np.isfinite(plan.held_mw).all())
        and plan.fuel_cost.shape == (hours,)
        and bool(np.isfinite(plan.objective))
        and all(1 <= item.hour <= hours and 0 <= item.mw < np.inf for item in plan.violations)
        and all(
            table.shape == (hours, len(items)) and np.isfinite(table).all()
            for items, group in tables
            for table in group
        )
    )


def _commitment_costs(plan: Plan, units: Commitment) -> Iterator[Breach]:
    stated = [
        (Rule.STARTUP_COST, plan.startup_cost, float(units.startup_cost.sum())),
        (Rule.NO_LOAD_COST, plan.no_load_cost, float(units.no_load_cost.sum())),
    ]
    for rule, claimed, true in stated:
        if abs(claimed - true) > cost_tolerance(true):
            yield Breach(rule, None, "", abs(claimed - true))
