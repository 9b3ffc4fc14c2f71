"""The conventional method: plan for the forecast, and hold a fixed reserve for the wind."""

from dataclasses import dataclass

from ruc_core.arrays import Floats
from ruc_core.formulation import (
    Dispatches,
    Model,
    Operation,
    Ranges,
    StoreRanges,
    add_generation,
    add_ramps,
    add_ranges,
)
from ruc_core.lp import Linear
from ruc_core.methods.literature import KNUEVEN_2020
from ruc_core.methods.method import Method
from ruc_core.planning import Injections, Reserve, ViolationKind
from ruc_core.validation import Rules, each_violation_declared, fuel_at_forecast, wind_reserve_held


@dataclass(frozen=True)
class Trajectory:
    """A day's dispatch for one known wind. Each range begins at the output."""

    ranges: Ranges
    stores: StoreRanges
    dispatches: Dispatches
    fuel: Linear


def add_trajectory(
    model: Model,
    at: Injections,
    elastic: bool,
    final_energy: bool = True,
    kind: type[Dispatches] = Dispatches,
) -> Trajectory:
    program, problem, commitment = model.program, model.problem, model.commitment
    generation = add_generation(program, commitment, model.hours, under_ceiling=True)
    ranges = add_ranges(program, problem, commitment, elastic, low=generation.output)
    program.at_most("range_high", generation.output, ranges.high)
    add_ramps(program, problem, commitment, ranges, from_output=generation.output)
    stores = model.add_stores(ranges.holdings, wide=False, final_energy=final_energy)
    unit_mw, planned = model.total_mw(generation.output), model.planned(ranges.holdings)
    dispatches = model.serve(at, unit_mw, stores.output, planned, elastic=elastic, kind=kind)
    return Trajectory(ranges, stores, dispatches, generation.cost + dispatches.cost)


class Conventional(Model):
    def build(self) -> None:
        self.plan_for_forecast()
        spinning = self.by_zone(self.ranges.high - self.ranges.low, self.fleet.bus)
        other, reserve = self.other_headroom(), self.wind_reserve()
        held = [on + more for on, more in zip(spinning, other, strict=True)]
        self.require(ViolationKind.WIND_RESERVE, held, reserve)
        needed_mw = self.problem.reserve_mw + reserve.total_mw
        self.need(self.fleet.room_mw, needed_mw, sum(other, self.store_spinning))
        if not self.problem.islands.split:
            return
        zone_mw = self.problem.spinning_reserve.zone_mw + reserve.zone_mw
        for zone, mw, more in zip(self.problem.islands.zones, zone_mw.T, other, strict=True):
            self.need(self.fleet.room_mw * zone[self.fleet.bus], mw, more + self.store_spinning)
            self.need_capacity_in(zone, mw, more)

    def wind_reserve(self) -> Reserve:
        return self.problem.wind_reserve

    def other_headroom(self) -> list[Linear]:
        """What counts towards each zone's wind reserve, besides the units that are on."""
        case = self.problem.case
        return self.by_zone(self.stores.high - self.stores.low, case.buses_of(case.stores))

    def plan_for_forecast(self) -> None:
        day = add_trajectory(self, self.problem.forecast, self.elastic)
        self.ranges, self.stores, self.fuel = day.ranges, day.stores, day.fuel
        self.dispatches = day.dispatches
        self.violation = self.violation + self.dispatches.violation.sum()
        self.require_spinning_reserve()

    def peak_demand_mw(self) -> Floats:
        return self.problem.forecast.least_net_load_mw + self.wind_reserve().total_mw

    def refine(self, solution: Floats, whole: bool, cost_tolerance: float) -> bool:
        return self.dispatches.refine(solution)

    def operation(self, solution: Floats) -> Operation:
        return Operation(
            self.ranges.low.value(solution),
            self.stores.output.value(solution),
            self.dispatches,
            solution,
            self.fuel.value(solution),
            self.problem.forecast.point_mw,
            [violation for hour in self.dispatches.violations(solution) for violation in hour],
        )


CONVENTIONAL = Method(
    name="conventional",
    model=Conventional,
    rules=Rules(
        ramp_safe=False,
        at_forecast=each_violation_declared,
        promises=(wind_reserve_held, fuel_at_forecast),
    ),
    options=("wind_reserve",),
    label="Conventional (fixed reserve)",
    prepares_for="The forecast, plus a fixed wind reserve",
    line_limits="At the forecast only",
    fuel="Fuel at the forecast",
    guarantee="Nothing once the wind leaves the forecast",
    assumes="The reserve is large enough, and can be delivered",
    literature=(KNUEVEN_2020,),
)
