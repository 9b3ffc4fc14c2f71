"""The generators, price-sensitive loads and storage of a UnitCommitment.jl instance."""

import math
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import NO_WASTE, Store, Unit, quoted
from ruc_core.io.foreign.costs import startup_costs
from ruc_core.io.foreign.prices import bidding_load, priced
from ruc_core.io.foreign.profiles import Equipment, HourlyUnit, Profile
from ruc_core.io.foreign.record import (
    Record,
    as_hours,
    as_number,
    as_series,
    as_states,
    whole_steps,
)
from ruc_core.io.foreign.report import Refusal, Report, check_horizon
from ruc_core.io.foreign.simplify import varies
from ruc_core.io.foreign.steps import Steps
from ruc_core.io.foreign.stores import above_floor, with_standing_loss
from ruc_core.io.foreign.thermal import Curve, Thermal, check_hourly_points, thermal_unit
from ruc_core.io.ucjl.reserves import Holding, Reserves

CURVE_MW, CURVE_COST = "Production cost curve (MW)", "Production cost curve ($)"
DELAYS, START_COSTS = "Startup delays (h)", "Startup costs ($)"
_REPAIRED = "Repaired on reading, as that package does: "
_CONVEX_WITHIN = 1e-5


def note_candidate(record: Record, report: Report) -> None:
    if record.differs("Investment cost ($)"):
        report.approximate("Candidates for investment are read as built, at no cost", record.name)


@dataclass
class GeneratorReader:
    """It adds each unit's offers to `reserves`."""

    steps: Steps
    reserves: Reserves
    _hourly_points: int = 0

    def generator(self, record: Record) -> list[Equipment]:
        steps, kind = self.steps, record.text("Type", "Thermal").lower()
        note_candidate(record, steps.report)
        record.ignore("Minimum reactive power (MVAr)", "Maximum reactive power (MVAr)")
        if kind == "thermal":
            return [self._thermal(record)]
        if kind != "profiled":
            raise Refusal(f'"Type" must be Thermal or Profiled, not {quoted(kind)}')
        low = steps.hourly(record, "Minimum power (MW)", 0.0)
        high = steps.hourly(record, "Maximum power (MW)")
        price = steps.hourly(record, "Cost ($/MW)", 0.0) * steps.per_hour
        return priced(Profile(record.name, record.text("Bus"), low, high), price, steps.report)

    def flexible_load(self, record: Record) -> list[Equipment]:
        steps = self.steps
        most_mw = steps.hourly(record, "Demand (MW)")
        price = steps.hourly(record, "Revenue ($/MW)") * steps.per_hour
        return bidding_load(record.name, record.text("Bus"), most_mw, price, steps.report)

    def _thermal(self, record: Record) -> Equipment:
        steps, report = self.steps, self.steps.report
        mw, curves = self._curves(record)
        given = Thermal(
            np.broadcast_to(mw[0], steps.hours),
            np.broadcast_to(mw[-1], steps.hours),
            curves,
            self._status(record),
            record.number("Minimum uptime (h)", 1),
            record.number("Minimum downtime (h)", 1),
            *_initial_state(record, report),
            steps_per_hour=steps.steps_per_hour,
        )
        holding = self.reserves.add_unit(record)
        rest, loose_edges = self._rest(record, given, holding)
        holds_reserve = self.reserves.any and (holding.while_on or holding.while_off)
        if _only_follows_its_range(rest, given) and not holds_reserve:
            return Profile(rest.id, rest.bus, given.min_mw, given.max_mw)
        made = thermal_unit(rest, given, report)
        self._note_formulations(made, loose_edges)
        if self.reserves.any and holding.while_on:
            self._note_reserve_ramps(made.unit.per_step(steps.steps_per_hour))
        return made

    def _rest(self, record: Record, given: Thermal, holding: Holding) -> tuple[Unit, bool]:
        """The unit's other fields, and whether a ramp is what limits its first or last hour."""
        steps, low, high = self.steps, float(given.min_mw.max()), float(given.max_mw.max())
        up, down, first, last = (
            record.number(f"{name} limit (MW)", math.inf)
            for name in ("Ramp up", "Ramp down", "Startup", "Shutdown")
        )
        if first < low:
            what = "a start-up limit below the minimum output is raised to it"
            steps.report.note(_REPAIRED + what, record.name)
        startup_cost, startup_steps = startup_costs(self._starts(record, given.min_down_h))
        unit = Unit(
            record.name,
            record.text("Bus"),
            low,
            high,
            startup_cost=startup_cost,
            startup_steps=startup_steps,
            ramp_up_mw_per_h=steps.ramp_mw_per_h(up),
            ramp_down_mw_per_h=steps.ramp_mw_per_h(down),
            # The default formulation ramps the output above the minimum, in these steps too.
            startup_mw=min(max(first, low), low + up),
            shutdown_mw=min(last, low + down),
            reserve_max_mw=math.inf if holding.while_on else 0.0,
            quick_start=holding.while_off,
            shutdown_cost=steps.constant(record, "Shutdown cost ($)", "mean", 0.0),
        )
        return unit, low + up < min(first, high) or low + down < min(last, high)

    def _note_formulations(self, made: HourlyUnit, loose_edges: bool) -> None:
        unit, report = made.unit, self.steps.report
        if loose_edges and not (unit.must_run and (unit.initial_h or 1) > 0):
            report.approximate(
                "That package's formulations differ on whether a ramp limit binds at a start or "
                "a stop. Here it does, and lowers the start-up or shut-down limit of",
                unit.id,
            )

    def _note_reserve_ramps(self, unit: Unit) -> None:
        report, range_mw = self.steps.report, unit.max_mw - unit.min_mw
        has_edge = min(unit.startup_mw, unit.shutdown_mw) < unit.max_mw
        if not self.reserves.are_one and (unit.ramp_up_mw_per_h < range_mw or has_edge):
            report.approximate(
                "Reserves besides one spinning reserve do not count against a ramp, start-up or "
                "shut-down limit here. In that package they do, for",
                unit.id,
            )
        if unit.ramp_down_mw_per_h < range_mw:
            report.approximate(
                "Up to version 0.4 that package also counts reserve against the next step's ramp "
                "down. Here it does not count, for",
                unit.id,
            )

    def _curves(self, record: Record) -> tuple[Floats, list[Curve]]:
        """The [point, hour] MW and each hour's curve; one hour stands for all if none varies."""
        steps, points = self.steps, (record.items(CURVE_MW), record.items(CURVE_COST))
        if not points[0] or len(points[0]) != len(points[1]):
            counts = [len(each) for each in points]
            raise Refusal(f'"{CURVE_MW}" has {counts[0]} points and "{CURVE_COST}" has {counts[1]}')
        hourly = any(isinstance(point, list) for point in points[0] + points[1])
        if hourly:
            check_hourly_points(len(points[0]))
            self._hourly_points += len(points[0])
            check_horizon(steps.hours, self._hourly_points)

        def by_hour(point: object, key: str) -> Floats:
            return (
                steps.means(as_series(point, key, steps.count))
                if hourly
                else as_series(point, key, 1)
            )

        mw = np.array([by_hour(point, CURVE_MW) for point in points[0]])
        cost = np.array([by_hour(point, CURVE_COST) for point in points[1]])
        if (np.diff(mw, axis=0) < 0).any():
            raise Refusal("the MW of its cost curve must rise from point to point")
        hours = zip(mw.T.tolist(), cost.T.tolist(), strict=True)
        return mw, [self._convex(*hour, record.name) for hour in hours]

    def _convex(self, mw: list[float], cost: list[float], name: str) -> Curve:
        """Costs are per step in the file. No segment may be cheaper than the one before."""
        curve, least, lift = [(mw[0], cost[0])], -math.inf, 0.0
        for at in range(1, len(mw)):
            if not (width := mw[at] - mw[at - 1]):
                lift -= cost[at] - cost[at - 1]
                continue
            slope = (cost[at] - cost[at - 1]) / width
            if slope < least - _CONVEX_WITHIN:
                what = "a segment of a cost curve is made as dear as the one before"
                self.steps.report.note(_REPAIRED + what, name)
            least = max(least, slope)
            lift += (least - slope) * width
            curve.append((mw[at], cost[at] + lift))
        return tuple((at_mw, each * self.steps.per_hour) for at_mw, each in curve)

    def _starts(self, record: Record, min_down_h: float) -> list[tuple[float, float]]:
        steps, report = self.steps, self.steps.report
        delays, costs = record.items(DELAYS, [1]), record.items(START_COSTS, [0.0])
        if len(delays) != len(costs):
            raise Refusal(f'"{DELAYS}" has {len(delays)} values and "{START_COSTS}" {len(costs)}')
        starts: list[tuple[float, float]] = []
        for delay, cost in zip(delays, costs, strict=True):
            start = given = as_number(delay, DELAYS), as_number(cost, START_COSTS)
            if starts:
                start = (
                    max(start[0], starts[-1][0] + 1 / steps.per_hour),
                    max(start[1], starts[-1][1]),
                )
            if start != given:
                report.note(_REPAIRED + "start-up delays and costs are made to rise", record.name)
            starts.append(start)
        if (
            starts
            and starts[0][0] > max(min_down_h, 1 / steps.per_hour)
            and starts[0][1] < starts[-1][1]
        ):
            what = "A start sooner than the first delay costs as the hottest, not the coldest"
            report.approximate(what, record.name)
        ours = steps.steps_per_hour
        return list({as_hours(whole_steps(off, ours), ours): cost for off, cost in starts}.items())

    def _status(self, record: Record) -> Floats:
        fixed = self._states(record, "Commitment status", None)
        must_run = self._states(record, "Must run?", False) == 1
        if len(both := np.flatnonzero(must_run & (fixed == 0))):
            raise Refusal(f'it must run in step {both[0] + 1}, where "Commitment status" is false')
        return self.steps.states(np.where(must_run, 1.0, fixed))

    def _states(self, record: Record, key: str, default: bool | None) -> Floats:
        return as_states(record.raw(key) if key in record else default, key, self.steps.count)


def _initial_state(record: Record, report: Report) -> tuple[float | None, float]:
    if "Initial status (h)" not in record and "Initial power (MW)" not in record:
        report.note("Units with no initial state may begin on or off", record.name)
        return None, 0.0
    hours, mw = record.number("Initial status (h)"), record.number("Initial power (MW)")
    if hours < 0 and mw > 1e-3:
        raise Refusal(f'"Initial status (h)" says it is off, but its initial power is {mw:g} MW')
    return hours, mw


def _only_follows_its_range(rest: Unit, given: Thermal) -> bool:
    """Before there were profiled generators, must-take hydro was written as such a unit."""
    ramp_mw = min(rest.ramp_up_mw_per_h, rest.ramp_down_mw_per_h) / given.steps_per_hour
    return (
        varies(given.min_mw)
        and bool((given.on == 1).all())
        and min(ramp_mw, rest.startup_mw) >= max(rest.max_mw, given.initial_mw)
        and not rest.start_cost(math.inf)
        and not any(cost for curve in given.curves for _, cost in curve)
    )


def read_store(record: Record, steps: Steps) -> Store:
    report, name = steps.report, record.name
    note_candidate(record, report)
    floor_mwh = steps.constant(record, "Minimum level (MWh)", "highest", 0.0)
    store = Store(
        name,
        record.text("Bus"),
        steps.constant(record, "Maximum discharge rate (MW)", "lowest"),
        steps.constant(record, "Maximum level (MWh)", "lowest"),
        record.number("Initial level (MWh)", 0.0),
        steps.constant(record, "Charge efficiency", "mean", 1.0),
        steps.constant(record, "Discharge efficiency", "mean", 1.0),
        record.number("Last period minimum level (MWh)", floor_mwh),
        steps.constant(record, "Maximum charge rate (MW)", "lowest"),
        steps.constant(record, "Charge cost ($/MW)", "mean", 0.0) * steps.per_hour,
        steps.constant(record, "Discharge cost ($/MW)", "mean", 0.0) * steps.per_hour,
    )
    kept = max(1 - steps.constant(record, "Loss factor", "mean", 0.0), 0.0)
    store = with_standing_loss(store, 1 - kept**steps.per_hour, report)
    record.left_out(report, "Minimum charge rate (MW)", "Minimum discharge rate (MW)")
    if record.number("Last period maximum level (MWh)", math.inf) < store.energy_mwh:
        report.approximate(
            '"Last period maximum level (MWh)" is not modelled, and is left out', name
        )
    # Doing both at once gains nothing, unless it burns energy or earns money.
    gains = store.charge_efficiency * store.discharge_efficiency < 1
    gains |= store.charge_cost + store.discharge_cost < 0
    key = "Allow simultaneous charging and discharging"
    if as_states(record.raw(key, True), key, steps.count).any() and gains:
        report.approximate(NO_WASTE, name)
    return above_floor(store, floor_mwh, '"Initial level (MWh)"', report)
