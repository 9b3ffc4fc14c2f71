"""From a dispatch LP's solutions to a `Dispatch`. Violations and costs are worked out afresh."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.evaluate.calls import calls_in
from ruc_core.evaluate.dispatch_lp import REFILL_SHARE, DispatchLp
from ruc_core.evaluate.margins import rule_margins, shadow_prices
from ruc_core.evaluate.results import PENALISED, Dispatch, Outcome
from ruc_core.lp import Linear, LpSolution
from ruc_core.planning import Plan, Problem, Quantity, State, Violation, ViolationKind, in_order
from ruc_core.validation import (
    CHECK_TOLERANCE_MW,
    Commitment,
    day_excess,
    offer_cost,
    planned_state,
)


def read_dispatch(
    lp: DispatchLp,
    plan: Plan,
    planned: Commitment,
    point_mw: Floats,
    solutions: Sequence[LpSolution],
    margins: bool = True,
) -> Dispatch:
    """The dispatch that takes each hour from the solution given for it.

    The rules' `margins` take as long to work out as all the rest, so they may be left out.
    """
    problem, balance, case = lp.problem, lp.balance, lp.problem.case

    def as_run(expression: Linear) -> Floats:
        if all(each is solutions[0] for each in solutions):
            return np.array(expression.value(solutions[0].values))
        return np.array(
            [expression[hour].value(each.values) for hour, each in enumerate(solutions)]
        )

    units, held_mw = replace(planned, on=as_run(lp.switching.on) > 0.5), as_run(lp.reserves.held)
    kinds = {port.kind for port in problem.devices.ports} | {Quantity.INJECTION}
    state = {kind: as_run(balance.quantities[kind]) for kind in kinds}
    state |= planned_state(problem, units.on, held_mw)
    state[Quantity.LOAD] = problem.at(point_mw).load_mw
    wind_mw, other_mw = np.split(point_mw, [len(case.farms)], axis=1)
    spilled = np.maximum(wind_mw - state[Quantity.FARM], 0.0)
    unserved, surplus = as_run(balance.unserved), as_run(balance.surplus)
    spinning, short = as_run(lp.reserves.spinning), as_run(lp.reserves.spinning_short)
    unit_excess = np.zeros(units.on.shape)
    unit_excess[0] = lp.unit_excess.value(solutions[-1].values)

    buses = [bus.id for bus in case.buses]
    violations = [
        *_listed(ViolationKind.UNSERVED, unserved, buses),
        *_listed(ViolationKind.SURPLUS, surplus, buses),
        *_listed(ViolationKind.SURPLUS, unit_excess, plan.unit_ids),
        *_broken_limits(problem, state),
        *_listed(ViolationKind.RESERVE, short[:, None], [""]),
    ]
    if case.settings.must_take_wind:
        violations += _listed(ViolationKind.SURPLUS, spilled, [farm.id for farm in case.farms])
    price = np.array([balance.price(found, hour) for hour, found in enumerate(solutions)])
    price = np.minimum(price, problem.day.step_penalty)  # more load can always be shed
    return Dispatch(
        available_wind_mw=wind_mw,
        other_mw=other_mw,
        moved_load_mw=state[Quantity.LOAD] if len(problem.sources.buses) else None,
        wind_mw=state[Quantity.FARM],
        unit_mw=state[Quantity.UNIT],
        plant_mw=state[Quantity.PLANT],
        link_mw=state[Quantity.LINK],
        store_mw=state[Quantity.STORE],
        reserve_mw=spinning[:, : len(case.units)],
        store_reserve_mw=spinning[:, len(case.units) :],
        held_mw=held_mw,
        flow_mw=problem.topologies.flows(state[Quantity.INJECTION]),
        unserved_mw=unserved,
        surplus_mw=surplus,
        price=price / problem.day.cost_weighting + 0.0,
        rule_margin=rule_margins(problem, state, violations) if margins else np.zeros(0),
        rule_price=shadow_prices(lp, solutions),
        violations=in_order(violations, problem.day),
        outcome=_outcome(problem, units, state, held_mw, spilled, violations),
        on=units.on,
        calls=calls_in(problem.day, units, plan.on, state[Quantity.UNIT]),
    )


def _broken_limits(problem: Problem, state: State) -> Iterator[Violation]:
    """Each by its worst row. A day's constraint is named in the day's last hour."""
    hours = np.arange(problem.day.hours)
    for family in problem.limits:
        for hour, broken in enumerate(family.broken(state, hours, CHECK_TOLERANCE_MW)):
            yield from family.violations(broken.worst(), hour)
    for limit, mw in zip(problem.limits.daily, day_excess(problem, state, state), strict=True):
        if mw > CHECK_TOLERANCE_MW:
            yield Violation(ViolationKind.CONSTRAINT, limit.hours.stop, mw, limit.id)


def _outcome(
    problem: Problem,
    units: Commitment,
    state: State,
    held_mw: Floats,
    spilled_mw: Floats,
    violations: list[Violation],
) -> Outcome:
    price, unit_mw = problem.day.penalty_price, state[Quantity.UNIT]
    mwh = {kind: np.zeros(len(unit_mw)) for kind in PENALISED}
    for violation in violations:
        mwh[violation.kind][violation.hour - 1] += violation.mw * problem.day.step_h
    penalised: dict[str, Floats] = {}
    for kind, (amount, cost) in PENALISED.items():
        penalised |= {amount: mwh[kind], cost: mwh[kind] * kind.weight * price}
    others = problem.devices.cost(state) + offer_cost(problem, held_mw)
    return Outcome(
        startup_cost=units.startup_cost.sum(axis=1),
        no_load_cost=units.no_load_cost.sum(axis=1),
        fuel_cost=units.fuel_cost(unit_mw).sum(axis=1) + others,
        spilled_mwh=spilled_mw.sum(axis=1) * problem.day.step_h,
        store_short_cost=_store_short_mwh(problem, state, held_mw) * price * REFILL_SHARE,
        co2_t=problem.co2_t(units.on, unit_mw),
        **penalised,
    )


def _store_short_mwh(problem: Problem, state: State, held_mw: Floats) -> Floats:
    """In the last hour, what the stores' missing energy would have given to the grid."""
    levels = problem.store_level_mwh(state[Quantity.STORE], held_mw)
    short_mwh = np.zeros(len(levels))
    for store, level in zip(problem.case.stores, levels[-1], strict=True):
        lacking = store.final_mwh - level
        if lacking > CHECK_TOLERANCE_MW:
            short_mwh[-1] += lacking * store.discharge_efficiency
    return short_mwh


def _listed(kind: ViolationKind, amount_mw: Floats, names: Sequence[str]) -> list[Violation]:
    return [
        Violation(kind, int(hour) + 1, float(amount_mw[hour, at]), names[at])
        for hour, at in np.argwhere(amount_mw > CHECK_TOLERANCE_MW)
    ]
