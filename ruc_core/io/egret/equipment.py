"""Egret's generators and storage, as its default unit commitment model reads them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.case import Store, Unit, quoted
from ruc_core.io.egret.costs import hourly_curves, hourly_fuel, shape_of, start_costs
from ruc_core.io.egret.reserves import Reserves
from ruc_core.io.foreign.costs import spanning_curve
from ruc_core.io.foreign.prices import priced
from ruc_core.io.foreign.profiles import Equipment, HourlyUnit, Profile, kind_of
from ruc_core.io.foreign.record import Record, as_states
from ruc_core.io.foreign.report import Refusal
from ruc_core.io.foreign.simplify import one_value
from ruc_core.io.foreign.steps import Steps
from ruc_core.io.foreign.stores import above_floor, sparing_step_1, with_standing_loss
from ruc_core.io.foreign.thermal import Thermal, thermal_unit

_MISSPELT = "discharge_efficienty"
_OF_COMMITMENT = """startup_cost shutdown_cost startup_fuel non_fuel_startup_cost min_up_time
    min_down_time initial_status initial_p_output ramp_up_60min ramp_down_60min startup_capacity
    shutdown_capacity fixed_commitment fast_start"""


@dataclass(frozen=True)
class GeneratorReader:
    """It adds each unit's offers to `reserves`."""

    steps: Steps
    reserves: Reserves

    def generator(self, record: Record) -> list[Equipment]:
        steps, kind = self.steps, record.text("generator_type")
        low, high = steps.hourly(record, "p_min", 0.0), steps.hourly(record, "p_max", 0.0)
        # This checks the range, whatever the type.
        profile = Profile(record.name, record.text("bus"), low, high, record.text("fuel", ""))
        if kind == "thermal":
            return [self._thermal(record, profile)]
        if kind not in ("renewable", "virtual"):
            cause = f'"generator_type" must be thermal, renewable or virtual, not {quoted(kind)}'
            raise Refusal(cause)
        if not kind_of(profile.carrier) and kind_of(label := record.text("unit_type", "")):
            profile = replace(profile, carrier=label)
        return priced(profile, steps.hourly(record, "p_cost", 0.0), steps.report)

    def _thermal(self, record: Record, profile: Profile) -> HourlyUnit:
        steps, report, low, high = self.steps, self.steps.report, profile.min_mw, profile.max_mw
        before_h = record.number("initial_status") if "initial_status" in record else None
        if before_h is None:
            report.note("Units with no initial state may begin on or off", record.name)
        fixed = record.raw("fixed_commitment") if "fixed_commitment" in record else None
        record.ignore("initial_p_output")
        supply, fuel_curve = hourly_fuel(record, low, high, steps)
        given = Thermal(
            low,
            high,
            hourly_curves(record, low, high, steps, with_fuel=supply is None),
            steps.states(as_states(fixed, "fixed_commitment", steps.count)),
            record.number("min_up_time", 0.0),
            record.number("min_down_time", 0.0),
            before_h,
            record.number("initial_p_output") if (before_h or 0) > 0 else 0.0,
            supply,
            fuel_curve,
            ramps_limit_reserves=bool(self.reserves.required),
            steps_per_hour=steps.steps_per_hour,
        )
        given = self._held_first(given, record.name)
        startup_cost, startup_steps = start_costs(record, steps)
        given = self._with_rounded_rest(given, record.name) if startup_steps else given
        up, down = (record.number(f"ramp_{way}_60min", math.inf) for way in ("up", "down"))
        rest = Unit(
            record.name,
            profile.bus,
            float(low.max()),
            float(high.max()),
            startup_cost=startup_cost,
            startup_steps=startup_steps,
            ramp_up_mw_per_h=steps.ramp_mw_per_h(up / steps.per_hour),
            ramp_down_mw_per_h=steps.ramp_mw_per_h(down / steps.per_hour),
            startup_mw=self._edge_mw(record, "startup_capacity", up, profile),
            shutdown_mw=self._edge_mw(record, "shutdown_capacity", down, profile),
            reserve_max_mw=math.inf,
            fuel=profile.carrier,
            quick_start=record.flag("fast_start", False),
            shutdown_cost=steps.constant(record, "shutdown_cost", "mean", 0.0),
        )
        record.left_out(report, "aux_fuel_capable")
        record.left_out(report, "initial_p_min", default=float(low[0]))
        record.left_out(report, "initial_shutdown_capacity", default=rest.shutdown_mw)
        self.reserves.add_unit(record, given, {"up": up, "down": down})
        return thermal_unit(rest, given, report)

    def _held_first(self, given: Thermal, name: str) -> Thermal:
        held = np.arange(len(given.on)) < given.held_steps
        is_on = (given.initial_h or 0) > 0
        if not (held & (given.on == (not is_on))).any():
            return given
        what = "As in Egret, a minimum time begun before hour 1 overrides fixed_commitment"
        self.steps.report.note(what, name)
        return replace(given, on=np.where(held, float(is_on), given.on))

    def _with_rounded_rest(self, given: Thermal, name: str) -> Thermal:
        """For the cost of a start, Egret takes the steps off to the nearest whole number."""
        before = round((given.initial_h or 0) * given.steps_per_hour, 9)
        if before >= 0 or round(before) == math.floor(before):
            return given
        rounded = replace(given, initial_h=round(before) / given.steps_per_hour)
        if rounded.initial_h and rounded.held_steps <= max(given.held_steps, 0):
            return rounded
        what = "A part of an hour in initial_status counts as whole, for the start-up cost of"
        self.steps.report.approximate(what, name)
        return given

    def _edge_mw(self, record: Record, key: str, ramp_mw: float, profile: Profile) -> float:
        """By default the minimum and half an hour's ramp. What is above the minimum is per hour."""
        steps, low = self.steps, float(profile.min_mw.max())
        limit_mw = low + ramp_mw / 2
        if key in record:
            given, runs = steps.hourly(record, key, math.inf), profile.max_mw > 0
            given = given[runs] if runs.any() else given
            limit_mw = max(one_value(given, "lowest", f'"{key}"', record.name, steps.report), low)
            if given.max() < low - 1e-6:
                raise Refusal(f'"{key}" is {given.max():g}, below its p_min of {low:g}')
        return low + (limit_mw - low) / steps.per_hour


def dispatched_unit(record: Record) -> list[Equipment]:
    """A generator of a file without time keys, which is an optimal power flow."""
    record.ignore("generator_type", *_OF_COMMITMENT.split())
    low, high = record.number("p_min"), record.number("p_max")
    points, (constant, linear, quadratic) = shape_of(record.raw("p_cost", {}), "p_cost")
    curve = spanning_curve(points, low, high) if points else ()
    bus, fuel = record.text("bus"), record.text("fuel", "")
    unit = Unit(record.name, bus, low, high, linear, quadratic, curve, constant, fuel=fuel)
    return [replace(unit, must_run=True)]


def read_store(record: Record, steps: Steps) -> Store:
    report, energy_mwh = steps.report, record.number("energy_capacity", 0.0)
    initial = record.number("initial_state_of_charge", 0.5)
    efficiency = record.number(_MISSPELT, record.number("discharge_efficiency", 1.0))
    if efficiency != 1 and _MISSPELT not in record:
        report.approximate(
            f"discharge_efficiency is applied, though Egret 0.6 passes over it and looks for "
            f"{_MISSPELT}",
            record.name,
        )
    store = Store(
        record.name,
        record.text("bus"),
        record.number("max_discharge_rate", 0.0),
        energy_mwh,
        initial * energy_mwh,
        record.number("charge_efficiency", 1.0),
        efficiency,
        record.number("end_state_of_charge", initial) * energy_mwh,
        record.number("max_charge_rate", 0.0),
        record.number("charge_cost", 0.0),
        record.number("discharge_cost", 0.0),
    )
    record.left_out(report, "min_charge_rate", "min_discharge_rate")
    store = with_standing_loss(store, 1 - record.number("retention_rate_60min", 1.0), report)
    store = sparing_step_1(store, 1 / steps.steps_per_hour)
    for side, most_mw in (("input", store.charge_mw), ("output", store.power_mw)):
        ramps = [record.number(f"ramp_{way}_{side}_60min", math.inf) for way in ("up", "down")]
        if np.min(ramps) < most_mw:
            report.approximate("The ramp limits of storage are left out", record.name)
    floor_mwh = record.number("minimum_state_of_charge", 0.0) * energy_mwh
    return above_floor(store, floor_mwh, "initial_state_of_charge", report)
