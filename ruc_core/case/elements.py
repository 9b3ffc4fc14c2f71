"""The equipment of a grid. A NaN default stands for one that depends on other fields."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats

# A quadratic cost becomes straight segments: enough to stay within this share of the cost at
# full output, up to the cap. Solving and judging use the same segments.
QUADRATIC_ERROR = 1e-4
QUADRATIC_SEGMENTS = 40
_NEARLY_WHOLE = 0.005  # of a step, so that 0.667 hours is two steps of 20 minutes


def in_steps(hours: float, steps_per_hour: int) -> float:
    steps = hours * steps_per_hour
    if not math.isfinite(steps):  # it is refused when the case is checked
        return 0
    return round(steps) if round(steps) and abs(steps - round(steps)) < _NEARLY_WHOLE else steps


def _fill(element: object, **defaults: float) -> None:
    for name, value in defaults.items():
        if math.isnan(getattr(element, name)):
            object.__setattr__(element, name, value)


@dataclass(frozen=True)
class Bus:
    """A node. It takes `load_share` ÷ its area's total share of that area's load."""

    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    area: str = ""
    load_share: float = 0.0


@dataclass(frozen=True)
class Line:
    """An AC branch; flow is positive from `from_bus`. Reactance is per unit on 100 MVA."""

    id: str
    from_bus: str
    to_bus: str
    reactance: float
    limit_mw: float = math.inf
    reverse_limit_mw: float = math.nan
    emergency_mw: float = math.nan
    reverse_emergency_mw: float = math.nan
    phase_shift_deg: float = 0.0

    def __post_init__(self) -> None:
        _fill(self, reverse_limit_mw=self.limit_mw, reverse_emergency_mw=self.emergency_mw)
        _fill(self, emergency_mw=self.limit_mw, reverse_emergency_mw=self.reverse_limit_mw)


@dataclass(frozen=True)
class Link:
    """A DC link, dispatched between its limits. One with a loss or a cost runs one way only."""

    id: str
    from_bus: str
    to_bus: str
    limit_mw: float
    reverse_limit_mw: float = math.nan
    efficiency: float = 1.0
    marginal_cost: float = 0.0

    def __post_init__(self) -> None:
        _fill(self, reverse_limit_mw=self.limit_mw)

    @property
    def is_free(self) -> bool:
        return self.efficiency == 1 and not self.marginal_cost


@dataclass(frozen=True)
class Fuel:
    """Its price, and the tonnes of CO2 that it gives off, for each unit that it is counted in."""

    id: str
    price: float = 0.0
    co2_t: float = 0.0


@dataclass(frozen=True)
class Unit:
    """A plant that is switched on and off.

    An hour on costs `no_load_cost` plus fuel. Fuel follows `cost_curve`, convex (MW, cost per
    hour) points that span the output range, or else `marginal_cost·p + quadratic_cost·p²`.
    A start costs `startup_cost`, or the cost of the last of `startup_steps`, (hours off, cost)
    pairs rising in both, whose hours off have been reached. A unit whose `initial_h` is None has
    been in its hour-1 state for long enough to leave it, and, if off, to have gone cold.
    `energy_max_mwh` holds for each day: see `Day.energy_blocks`.

    On top of those costs it pays for the `fuel` that it burns: `fuel_per_start`, and in each hour
    on `fuel_per_h`, plus `fuel_curve` or else `fuel_per_mwh·p`. See `UnitHours` for the sum.
    """

    id: str
    bus: str
    min_mw: float
    max_mw: float
    marginal_cost: float = 0.0
    quadratic_cost: float = 0.0
    cost_curve: tuple[tuple[float, float], ...] = ()
    no_load_cost: float = 0.0
    startup_cost: float = 0.0
    startup_steps: tuple[tuple[float, float], ...] = ()
    min_up_h: float = 1
    min_down_h: float = 1
    ramp_up_mw_per_h: float = math.nan
    ramp_down_mw_per_h: float = math.nan
    startup_mw: float = math.nan
    shutdown_mw: float = math.nan
    reserve_max_mw: float = math.nan
    initial_h: float | None = None
    initial_mw: float | None = None
    must_run: bool = False
    energy_max_mwh: float = math.inf
    fuel: str = ""
    quick_start: bool = False
    energy_used_mwh: float | None = None
    shutdown_cost: float = 0.0
    fuel_per_mwh: float = 0.0
    fuel_per_h: float = 0.0
    fuel_per_start: float = 0.0
    fuel_curve: tuple[tuple[float, float], ...] = ()
    # A blank ramp is filled in as `span_mw`, which is no limit over an hour. Over minutes the same
    # number would be one, so these remember that it was not given.
    ramp_up_blank: bool = field(default=False, compare=False, repr=False)
    ramp_down_blank: bool = field(default=False, compare=False, repr=False)
    # Likewise these two are filled in from an hour's ramp, and follow a shorter step's if blank.
    startup_blank: bool = field(default=False, compare=False, repr=False)
    shutdown_blank: bool = field(default=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        span = self.span_mw
        for way in ("up", "down"):
            ramp = getattr(self, f"ramp_{way}_mw_per_h")
            still_blank = getattr(self, f"ramp_{way}_blank") and ramp == span
            object.__setattr__(self, f"ramp_{way}_blank", bool(still_blank or not ramp < math.inf))
        _fill(self, ramp_up_mw_per_h=span, ramp_down_mw_per_h=span, reserve_max_mw=span)
        for end, ramp in ("startup", self.ramp_up_mw_per_h), ("shutdown", self.ramp_down_mw_per_h):
            given, usual = getattr(self, f"{end}_mw"), max(self.min_mw, ramp)
            still_blank = getattr(self, f"{end}_blank") and given == usual
            object.__setattr__(self, f"{end}_blank", bool(still_blank or math.isnan(given)))
            _fill(self, **{f"{end}_mw": usual})

    def per_step(self, steps_per_hour: int) -> "Unit":
        """The unit as the models see it: wherever a field says hour, it now means one step.

        So times count steps, and a running cost is that of a step. Energy stays in MWh.
        """
        up, down = (
            math.ceil(in_steps(h, steps_per_hour)) for h in (self.min_up_h, self.min_down_h)
        )
        if steps_per_hour == 1 and (up, down) == (self.min_up_h, self.min_down_h):
            return self
        step_h = 1 / steps_per_hour
        return replace(
            self,
            marginal_cost=self.marginal_cost * step_h,
            quadratic_cost=self.quadratic_cost * step_h,
            cost_curve=tuple((mw, cost * step_h) for mw, cost in self.cost_curve),
            no_load_cost=self.no_load_cost * step_h,
            fuel_per_mwh=self.fuel_per_mwh * step_h,
            fuel_per_h=self.fuel_per_h * step_h,
            fuel_curve=tuple((mw, fuel * step_h) for mw, fuel in self.fuel_curve),
            startup_steps=tuple((in_steps(h, steps_per_hour), c) for h, c in self.startup_steps),
            min_up_h=up,
            min_down_h=down,
            initial_h=self.initial_h and in_steps(self.initial_h, steps_per_hour),
            ramp_up_mw_per_h=self.ramp_up_mw_per_h * (1 if self.ramp_up_blank else step_h),
            ramp_down_mw_per_h=self.ramp_down_mw_per_h * (1 if self.ramp_down_blank else step_h),
            startup_mw=math.nan if self.startup_blank else self.startup_mw,
            shutdown_mw=math.nan if self.shutdown_blank else self.shutdown_mw,
        )

    @property
    def span_mw(self) -> float:
        """The furthest that its output can move, counting the zero that it gives while off."""
        return max(self.max_mw, 0.0) - min(self.min_mw, 0.0)

    @cached_property
    def fuel_points(self) -> tuple[Floats, Floats]:
        """Rising MW points from `min_mw` to `max_mw`, and the unit's own hourly cost at each."""
        low, high = self.min_mw, self.max_mw
        bends = [low, *(mw for mw, _ in self.cost_curve + self.fuel_curve), high]
        if self.cost_curve:
            mw = np.unique(np.clip(bends, low, high))
            return mw, np.interp(mw, *np.array(self.cost_curve, dtype=float).T)
        full_cost = abs(self.marginal_cost * high) + self.quadratic_cost * high**2
        sag = self.quadratic_cost * (high - low) ** 2 / 4
        needed = math.ceil(math.sqrt(sag / (QUADRATIC_ERROR * max(full_cost, 1.0))))
        even = np.linspace(low, high, 1 + min(max(needed, 1), QUADRATIC_SEGMENTS))
        mw = np.unique(np.append(even, np.clip(bends, low, high)))
        return mw, self.marginal_cost * mw + self.quadratic_cost * mw**2

    @cached_property
    def fuel_burnt(self) -> Floats:
        """In an hour at each of `fuel_points`."""
        mw = self.fuel_points[0]
        if self.fuel_curve:
            return self.fuel_per_h + np.interp(mw, *np.array(self.fuel_curve, dtype=float).T)
        return self.fuel_per_h + self.fuel_per_mwh * mw

    @property
    def dearest_marginal_cost(self) -> float:
        """Of its own costs."""
        return self._last_slope(self.fuel_points[1])

    @property
    def most_fuel_per_mwh(self) -> float:
        return self._last_slope(self.fuel_burnt)

    def _last_slope(self, values: Floats) -> float:
        mw = self.fuel_points[0]
        if len(mw) > 1:
            return float((values[-1] - values[-2]) / (mw[-1] - mw[-2]))
        return float(values[0] / mw[0]) if mw[0] else 0.0

    def reserve_ramp_mw_per_h(self, up: bool) -> float:
        """How fast it gives reserve. A blank ramp is no limit."""
        if up:
            return math.inf if self.ramp_up_blank else self.ramp_up_mw_per_h
        return math.inf if self.ramp_down_blank else self.ramp_down_mw_per_h

    @property
    def burns_fuel(self) -> bool:
        return bool(self.fuel_per_mwh or self.fuel_per_h or self.fuel_per_start or self.fuel_curve)

    @property
    def can_start(self) -> bool:
        return self.startup_mw >= self.min_mw

    @property
    def on_call(self) -> bool:
        """Whether the operator may start and stop it on the day."""
        return self.quick_start and not self.must_run

    @property
    def call_mw(self) -> float:
        """The most that it can give in the hour it is called."""
        can = self.on_call and 0 <= self.min_mw <= self.startup_mw
        return min(self.max_mw, self.startup_mw) if can else 0.0

    @property
    def standby_mw(self) -> float:
        """The part of `call_mw` within which it can then move freely from hour to hour."""
        return min(
            self.call_mw,
            max(self.min_mw, 0.0) + min(self.ramp_up_mw_per_h, self.ramp_down_mw_per_h),
        )

    @property
    def cycle_cost(self) -> float:
        """A cold start and a stop."""
        return self.start_cost(math.inf) + self.shutdown_cost

    def start_cost(self, hours_off: float) -> float:
        reached = [cost for hours, cost in self.startup_steps if hours_off >= hours]
        return reached[-1] if reached else self.startup_cost


@dataclass(frozen=True)
class Farm:
    """A wind farm. Its own `uncertainty_pct`, where given, replaces the common level."""

    id: str
    bus: str
    capacity_mw: float
    uncertainty_pct: float | None = None
    marginal_cost: float = 0.0


@dataclass(frozen=True)
class Plant:
    """A plant with a profile, which is only a forecast if it is `uncertain`.

    A `must_take` one follows its profile exactly.
    """

    id: str
    bus: str
    must_take: bool = False
    fuel: str = ""
    marginal_cost: float = 0.0
    uncertain: bool = False
    capacity_mw: float = math.inf


@dataclass(frozen=True)
class Store:
    """A battery, pumped hydro or a reservoir. Net output is positive when it discharges.

    It ends the horizon with at least `final_mwh`, by default the energy it began with.
    """

    id: str
    bus: str
    power_mw: float
    energy_mwh: float
    initial_mwh: float = math.nan
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    final_mwh: float = math.nan
    charge_mw: float = math.nan
    charge_cost: float = 0.0
    discharge_cost: float = 0.0
    standing_loss: float = 0.0  # the share of its energy that it loses in each hour
    reserve_max_mw: float = 0.0  # of the spinning reserve

    def __post_init__(self) -> None:
        _fill(self, initial_mwh=self.energy_mwh / 2)
        _fill(self, final_mwh=self.initial_mwh, charge_mw=self.power_mw)

    def level_mwh(
        self,
        net_mw: Floats,
        inflow_mw: Floats | None = None,
        room_for_mw: Floats | None = None,
        kept_free_mwh: Floats | float = 0.0,
        step_h: float = 1.0,
    ) -> Floats:
        """The energy held at the end of each step when following `net_mw`.

        Of an inflow it spills only what leaves room to follow `room_for_mw`, by default `net_mw`,
        with `kept_free_mwh` to spare.
        """
        inflow = np.zeros(len(net_mw)) if inflow_mw is None else inflow_mw * step_h
        ceiling = np.full(len(net_mw), np.inf)
        if inflow.any():
            room_for_mw = net_mw if room_for_mw is None else room_for_mw
            ceiling = self.ceiling_mwh(room_for_mw, kept_free_mwh, step_h)
        levels, drains = [self.initial_mwh], self._drain_mw(net_mw) * step_h
        for drained, more, most in zip(drains, inflow, ceiling, strict=True):
            left = levels[-1] * self.retained(step_h) - drained
            levels.append(min(max(most, left), left + more))
        return np.array(levels[1:])

    def reach_mwh(self, inflow_mw: Floats, step_h: float = 1.0) -> float:
        """The energy after charging through these steps."""
        level = self.initial_mwh
        for gain in (inflow_mw + self.charge_mw * self.charge_efficiency).tolist():
            level = min(level * self.retained(step_h) + gain * step_h, self.energy_mwh)
        return level

    def ceiling_mwh(
        self, net_mw: Floats, kept_free_mwh: Floats | float = 0.0, step_h: float = 1.0
    ) -> Floats:
        """The most it can hold after each step, and not overflow on the rest of `net_mw`."""
        most = self.energy_mwh - kept_free_mwh + 0.0 * net_mw
        drained = self._drain_mw(net_mw) * step_h
        for hour in reversed(range(1, len(most))):
            before = (most[hour] + drained[hour]) / self.retained(step_h)
            most[hour - 1] = min(most[hour - 1], before)
        return most

    def retained(self, hours: float) -> float:
        """The share of its energy that the standing loss leaves after so long."""
        return float(max(1 - self.standing_loss, 0.0) ** hours)

    def _drain_mw(self, net_mw: Floats) -> Floats:
        return np.maximum(net_mw / self.discharge_efficiency, net_mw * self.charge_efficiency)
