"""Whether a unit's values agree with each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import schema
from ruc_core.case.case import Day
from ruc_core.case.checks.values import value_problem
from ruc_core.case.elements import Unit
from ruc_core.case.findings import Flaw
from ruc_core.case.names import quoted, some
from ruc_core.case.settings import Settings

# Rounding may lift a point this share of the curve's largest cost above a convex curve, and leave
# an end this share of the unit's size short of its range.
CONVEX_TOLERANCE = 5e-4
_NOISE = 1e-9
_TOLERANCE_MW = 1e-6

Point = tuple[float, float]
Problems = Iterator[tuple[int, str, str]]  # which of a unit's pairs, the column, and the cause


def unit_flaws(units: Sequence[Unit], day: Day | None) -> Iterator[Flaw]:
    """`day` is the case's own, where that can be told."""
    settings = day.case.settings if day else Settings()
    offsets = dict.fromkeys(schema.UNIT_PAIRS, 0)
    for index, unit in enumerate(units):
        name = f"unit {quoted(unit.id)}"
        most_mw = day.units.max_mw[: 24 * settings.steps_per_hour, index] if day else np.zeros(0)
        for column, cause in _state_problems(unit, most_mw, settings):
            yield Flaw(f"{name}: {cause}", "units", index, column)
        for field, about in schema.UNIT_PAIRS.items():
            pairs = getattr(unit, field)
            together = _steps(unit) if field == "startup_steps" else _curve(unit, field)
            for at, column, cause in list(_pair_values(about, pairs)) or together:
                yield Flaw(f"{name}: {cause}", about.table.name, offsets[field] + at, column, field)
            offsets[field] += len(pairs)


def unit_notes(units: Sequence[Unit]) -> Iterator[str]:
    if both := [u.id for u in units if u.cost_curve and (u.marginal_cost or u.quadratic_cost)]:
        yield f"A cost curve replaces the marginal and quadratic cost of {some(both)}."
    if both := [unit.id for unit in units if unit.fuel_curve and unit.fuel_per_mwh]:
        yield f"A fuel curve replaces the fuel_per_mwh of {some(both)}."
    if free := [unit.id for unit in units if unit.initial_h is None and unit.initial_mw]:
        yield f"initial_mw has no effect where initial_h is blank: {some(free)}."


def straightened(unit: Unit) -> Unit:
    """A checked unit whose curves are exactly convex and span its range; itself if they did."""
    cost, fuel = _straightened(unit, unit.cost_curve), _straightened(unit, unit.fuel_curve)
    if (cost, fuel) == (unit.cost_curve, unit.fuel_curve):
        return unit
    return replace(unit, cost_curve=cost, fuel_curve=fuel)


def _straightened(unit: Unit, curve: tuple[Point, ...]) -> tuple[Point, ...]:
    if len(curve) < 2:
        return curve
    points = list(curve)
    if points[0][0] > unit.min_mw:
        points[0] = (unit.min_mw, points[0][1])
    if points[-1][0] < unit.max_mw:
        points[-1] = (unit.max_mw, points[-1][1])
    if max(_dents(points)) > _NOISE * _scale(points):
        points = _lower_hull(points)
    return tuple(points)


def _state_problems(unit: Unit, most_mw: Floats, settings: Settings) -> Iterator[tuple[str, str]]:
    """`most_mw` is its maximum in each step of the day.

    In a state that was handed over, a must-run unit may still be resting after an outage.
    """
    low, high, before_h, before_mw = unit.min_mw, unit.max_mw, unit.initial_h, unit.initial_mw
    if low > high:
        yield "min_mw", f"min_mw {low:g} is above max_mw {high:g}"
        return
    if before_h == 0:
        yield "initial_h", "0 is neither on (positive) nor off (negative); leave it blank for free"
    is_on, is_off = (before_h or 0) > 0, (before_h or 0) < 0
    if is_off and before_mw:
        yield "initial_mw", f"initial_h says that it is off, but its output is {before_mw:g} MW"
    high = most_mw.max(initial=high)
    if is_on and before_mw is not None and max(low - before_mw, before_mw - high) > _TOLERANCE_MW:
        cause = f"it is on, so its output must be from {low:g} to {high:g} MW, not {before_mw:g}"
        yield "initial_mw", cause
    # An outage overrides must_run and the initial state, so they bind only until the first.
    out = np.flatnonzero(most_mw < low)
    hours = int(out[0]) if len(out) else len(most_mw)
    late = is_off and (bool(settings.horizon_h) or len(out) > 0)
    if unit.must_run and is_off and not late:
        if -(before_h or 0) < unit.min_down_h:
            yield (
                "must_run",
                f"it must run, but min_down_h {unit.min_down_h} keeps it off in hour 1",
            )
        elif not unit.can_start:
            yield "must_run", "it must run, but cannot start: startup_mw is below min_mw"
    left_h = unit.min_up_h - (before_h or 0)
    held = min(settings.steps_in(left_h), hours) if is_on else 0
    forced_h = settings.hours_in(hours if unit.must_run and not late else held)
    if forced_h > 0 and forced_h * low > unit.energy_max_mwh + _TOLERANCE_MW:
        cause = f"it must run for {forced_h:g} hours, which takes at least {forced_h * low:g} MWh"
        yield "energy_max_mwh", cause


def _pair_values(about: schema.Pairs, pairs: Sequence[Point]) -> Problems:
    first = about.key.name
    for at, pair in enumerate(pairs):
        for column, value in zip((about.key, about.value), pair, strict=True):
            if problem := value_problem(column, value):
                yield at, column.name, problem
        if at and pair[0] <= pairs[at - 1][0]:
            yield at, first, f"{first} must rise, but {pair[0]:g} follows {pairs[at - 1][0]:g}"


def _steps(unit: Unit) -> Problems:
    earlier = unit.startup_cost
    for at, (hours_off, cost) in enumerate(unit.startup_steps):
        if cost < earlier:
            cause = f"a start after {hours_off} hours off costs {cost:g}, less than a warmer one's"
            yield at, "cost", f"{cause} {earlier:g}; start-up costs may not fall"
        earlier = cost


def _curve(unit: Unit, field: str) -> Problems:
    points, column = getattr(unit, field), schema.UNIT_PAIRS[field].value.name
    curve, is_fuel = field.replace("_", " "), field == "fuel_curve"
    if not points:
        return
    slack_mw = CONVEX_TOLERANCE * max(abs(unit.min_mw), abs(unit.max_mw)) + _TOLERANCE_MW
    first, last = points[0][0], points[-1][0]
    if first > unit.min_mw + slack_mw or last < unit.max_mw - slack_mw:
        at = 0 if first > unit.min_mw + slack_mw else len(points) - 1
        cause = f"its {curve} runs from {first:g} to {last:g} MW"
        yield at, "mw", f"{cause}, and must cover {unit.min_mw:g} to {unit.max_mw:g} MW"
    dents = _dents(points)
    # A cost may be rounded to the cent. Fuel has no such unit.
    if max(dents) > CONVEX_TOLERANCE * _scale(points) + (0.0 if is_fuel else 0.01):
        at = dents.index(max(dents))
        cause = f"its {curve} is not convex: at {points[at][0]:g} MW it lies {dents[at]:.4g}"
        verb = "burn" if is_fuel else "cost"
        yield at, column, f"{cause} too high. Each further MW must {verb} at least the last"
    elif is_fuel and len(points) > 1 and points[1][1] < points[0][1]:
        cause = f"its fuel curve falls from {points[0][1]:g} to {points[1][1]:g}"
        yield 1, column, f"{cause}; give the fuel for a whole hour at each output, not for a MWh"


def _scale(points: Sequence[Point]) -> float:
    return max(abs(cost) for _, cost in points)


def _dents(points: Sequence[Point]) -> list[float]:
    """How far each point lies above the highest convex curve under them all."""
    hull = _lower_hull(points)
    if len(hull) == len(points):
        return [0.0] * len(points)
    mw, cost = np.array(points, dtype=float).T
    hull_mw, hull_cost = np.array(hull, dtype=float).T
    return [float(dent) for dent in cost - np.interp(mw, hull_mw, hull_cost)]


def _lower_hull(points: Sequence[Point]) -> list[Point]:
    hull: list[Point] = []
    for mw, cost in points:
        while len(hull) > 1:
            (mw_a, cost_a), (mw_b, cost_b) = hull[-2:]
            if (cost_b - cost_a) * (mw - mw_b) <= (cost - cost_b) * (mw_b - mw_a):
                break
            hull.pop()
        hull.append((mw, cost))
    return hull
