"""Stores: a range on net output that can neither empty nor overfill them."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import Case, Day, NoteType
from ruc_core.formulation.holdings import Holdings
from ruc_core.lp import Linear, Program
from ruc_core.planning import Problem


@dataclass(frozen=True)
class StoreRanges:
    """Net output, [hour, store]. `discharging` is 1 where `low` is above zero."""

    given: Linear
    taken: Linear
    output: Linear
    high: Linear
    discharging: Linear
    holdings: Holdings
    kept_free_mwh: Linear  # for the downward reserves that it holds

    @cached_property
    def low(self) -> Linear:
        return self.given - self.taken

    def overfilled(self, problem: Problem, solution: Floats) -> bool:
        """Whether a solution with `discharging` not whole has burnt energy that it had to."""
        held = (
            each.value(solution) for each in (self.holdings.stores, self.holdings.store_spinning)
        )
        tables = (
            *(end.value(solution) for end in (self.low, self.high)),
            problem.day.inflow_mw,
            *problem.products.stores_keep_mwh(*held),
        )
        for at, store in enumerate(problem.case.stores):
            low, high, inflow, energy, room = (table[:, at] for table in tables)
            level_mwh = partial(store.level_mwh, step_h=problem.day.step_h)
            if (level_mwh(low) + room > store.energy_mwh + 1e-6).any():
                return True
            if inflow.any() and (level_mwh(high, inflow, low, room) < energy - 1e-6).any():
                return True
        return False

    def fix_directions(
        self, program: Program, case: Case, solution: Floats, exact: bool = False
    ) -> None:
        """Account each hour at the efficiency of its direction in `solution`.

        A solution that is older than these stores says nothing about them.
        """
        if self.taken.column.max(initial=0) < len(solution):
            # Unless wind must be taken, `low` has little reason to stay below the output.
            guide = self.low if exact or case.settings.must_take_wind else self.output
            self.follow(program, case, guide.value(solution))

    def follow(self, program: Program, case: Case, net_mw: Floats) -> None:
        """Account each hour at the efficiency of the direction of this [hour, store] output.

        `low` may still change sign: that only overstates the stored energy, which is safe.
        """
        power, charge = _each(case, "power_mw"), _each(case, "charge_mw")
        out = (net_mw > 1e-6) | (charge == 0)
        program.bound(self.discharging, out, out)
        program.bound(self.given, -charge * out, power * out)
        program.bound(self.taken, -power * ~out, charge * ~out)

    def release(self, program: Program, case: Case) -> None:
        """Undo `follow`."""
        program.bound(self.discharging, 0.0, 1.0)
        program.bound(self.given, 0.0, _each(case, "power_mw"))
        program.bound(self.taken, 0.0, _each(case, "charge_mw"))


def _each(case: Case, field: str) -> Floats:
    return np.array([getattr(store, field) for store in case.stores], dtype=float)


def add_net_output(program: Program, case: Case, name: str, rows: int) -> Linear:
    power = _each(case, "power_mw")
    return program.variables(name, (rows, len(power)), -_each(case, "charge_mw"), power)


def add_store_ranges(
    program: Program, problem: Problem, holdings: Holdings, wide: bool, final_energy: bool
) -> StoreRanges:
    """Unless `wide`, the range begins at the output: nothing would gain from a lower end."""
    day, case, hours = problem.day, problem.case, problem.day.hours
    output, high = (add_net_output(program, case, name, hours) for name in ("store", "store_high"))
    program.at_most("store_range_high", output, high)
    power, charge, shape = _each(case, "power_mw"), _each(case, "charge_mw"), output.shape
    keeps, yields = _each(case, "charge_efficiency"), _each(case, "discharge_efficiency")

    # Overflow is the one rule that charging and discharging at once could cheat.
    lossy = (keeps * yields < 1) & (charge > 0)
    discharging = program.variables("discharging", shape, high=1.0, integer=True, where=lossy)
    given = program.variables("given", shape, high=power)
    taken = program.variables("taken", shape, high=charge)
    # If the source allows both at once, so does the relaxation, whose bound then holds there too.
    loose = 2.0 if case.noted(NoteType.SOURCE_STORES_MAY_WASTE) else 1.0
    program.at_most("store_one_way", given, discharging * (power * loose), where=lossy)
    program.at_most("store_one_way", taken, (1 - discharging) * (charge * loose), where=lossy)
    low = given - taken
    (program.at_most if wide else program.equal)("store_range_low", low, output)

    initial = _left_of_initial(day)
    room = _each(case, "energy_mwh") - initial
    # From any energy between `bottom` and `top`, and at any output in the range, some spill keeps
    # it between them. Both count from what is left of the initial energy.
    top = _running(day, taken * keeps - given * (1 / yields) + _kept_inflow(program, day))
    program.at_most("store_not_full", top, room)
    bottom = _running(day, _kept_inflow(program, day) - _drain(program, case, high))
    # The limit of `room` follows from the rule above, but only once the directions are whole.
    program.between("store_not_empty", -bottom, -room, initial)
    program.at_most("store_spill", bottom, top, where=day.inflow_mw.any(axis=0))
    kept_free = (holdings.stores * problem.products.store_mwh)[:, ~problem.products.up].sum(axis=1)
    if final_energy:
        add_final_energy(program, day, output, kept_free)
    ranges = StoreRanges(given, taken, output, high, discharging, holdings, kept_free)
    _leave_reserves(program, problem, ranges, bottom + initial, top + initial)
    return ranges


def _leave_reserves(
    program: Program, problem: Problem, ranges: StoreRanges, least_mwh: Linear, most_mwh: Linear
) -> None:
    """A store holds reserve beyond its range, and can keep it up from either end of the hour."""
    case, products, holdings = problem.case, problem.products, ranges.holdings
    up, mwh, spinning = products.up, holdings.stores * products.store_mwh, holdings.store_spinning
    above, below = (
        holdings.stores[:, up].sum(axis=1) + spinning,
        holdings.stores[:, ~up].sum(axis=1),
    )
    holds_up, holds_down = above.coef.any(axis=-1), below.coef.any(axis=-1)
    program.at_most("store_reserve", ranges.high + above, _each(case, "power_mw"), holds_up)
    program.at_least("store_reserve", ranges.low - below, -_each(case, "charge_mw"), holds_down)
    drawn = mwh[:, up].sum(axis=1) + spinning * products.spinning_store_mwh
    stored, capacity = ranges.kept_free_mwh, _each(case, "energy_mwh")
    initial = (np.arange(problem.day.hours) == 0)[:, None] * _each(case, "initial_mwh")
    for least, most in (
        (least_mwh, most_mwh),
        (least_mwh.shift(1) + initial, most_mwh.shift(1) + initial),
    ):
        program.at_most("store_reserve_energy", drawn, least, holds_up)
        program.at_most("store_reserve_energy", most + stored, capacity, holds_down)


def _kept_inflow(program: Program, day: Day) -> Linear:
    """The part that is not spilled."""
    inflow = day.inflow_mw
    return program.variables("inflow", inflow.shape, high=inflow, where=inflow > 0)


def add_store_cost(program: Program, problem: Problem, net: Linear) -> Linear:
    """Each row's Σ max(discharge_cost · net, −charge_cost · net)."""
    case, giving, taking = problem.case, problem.devices.discharge_cost, problem.devices.charge_cost
    most = np.maximum(giving * _each(case, "power_mw"), taking * _each(case, "charge_mw"))
    cost = program.variables("store_cost", net.shape, high=most, where=most > 0)
    program.at_least("store_cost", cost, net * giving, where=most > 0)
    program.at_least("store_cost", cost, net * -taking, where=most > 0)
    return cost.sum(axis=1)


def add_output_in_range(program: Program, case: Case, ranges: StoreRanges, hours: Ints) -> Linear:
    output = add_net_output(program, case, "store", len(hours))
    program.at_least("store_range_low", output, ranges.low[hours])
    program.at_most("store_range_high", output, ranges.high[hours])
    return output


def add_final_energy(program: Program, day: Day, output: Linear, kept_free_mwh: Linear) -> None:
    """The spill that ends with this energy leaves `kept_free_mwh` at both ends of each hour."""
    case, initial = day.case, _left_of_initial(day)
    drained = _running(day, _drain(program, case, output) - _kept_inflow(program, day))
    program.at_most("store_final", drained[-1], initial[-1] - _each(case, "final_mwh"))
    least = initial - _each(case, "energy_mwh")
    program.at_least("store_not_full", drained - kept_free_mwh, least)
    for_next = kept_free_mwh.shift(-1)
    program.at_least("store_not_full", drained - for_next, least, for_next.coef.any(axis=-1))


def _drain(program: Program, case: Case, net: Linear) -> Linear:
    """At least the power that a net output takes out of the store."""
    keeps, yields = _each(case, "charge_efficiency"), _each(case, "discharge_efficiency")
    power = _each(case, "power_mw")
    # drain ≥ max(net / η_discharge, net · η_charge)
    drain = program.variables("drain", net.shape, -_each(case, "charge_mw"), power / yields)
    program.at_least("store_drain", drain, net * (1 / yields))
    program.at_least("store_drain", drain, net * keeps)
    return drain


def _retained(day: Day) -> Floats:
    """The share of each store's energy that is left a step later."""
    return np.array([store.retained(day.step_h) for store in day.case.stores], dtype=float)


def _left_of_initial(day: Day) -> Floats:
    """[hour, store]"""
    return _each(day.case, "initial_mwh") * _retained(day) ** np.arange(1, day.hours + 1)[:, None]


def _running(day: Day, mw: Linear) -> Linear:
    """In MWh: Σ over s ≤ t of mw(s) · the step's length · retained^(t − s)"""
    age = (np.arange(day.hours)[:, None] - np.arange(day.hours))[:, :, None]
    retained = _retained(day) ** np.maximum(age, 0)
    return (mw[None] * (retained * (age >= 0) * day.step_h)).sum(axis=1)
