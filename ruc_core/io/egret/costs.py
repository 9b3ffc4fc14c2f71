"""What an Egret generator costs to run and to start."""

from functools import cache
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import quoted
from ruc_core.io.foreign.costs import Point, spanning_curve, startup_costs
from ruc_core.io.foreign.fuels import Supply, can_burn
from ruc_core.io.foreign.record import Record, as_hours, as_number
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.foreign.simplify import varies
from ruc_core.io.foreign.steps import Steps
from ruc_core.io.foreign.thermal import Curve, check_hourly_points

Polynomial = tuple[float, float, float]  # from the constant up

_QUADRATIC_PIECES = 2


def hourly_fuel(
    record: Record, low: Floats, high: Floats, steps: Steps
) -> tuple[Supply | None, Curve]:
    """Its fuel and its fuel curve, if the price of that fuel changes. A steady one is a cost."""
    if "p_fuel" not in record or not varies(price := steps.hourly(record, "fuel_cost")):
        return None, ()
    if isinstance(given := record.raw("p_fuel"), list):
        return None, ()
    shape, least, most = shape_of(given, "p_fuel"), float(low.min()), float(high.max())
    if not shape[0] and (varies(low) or varies(high)):
        return None, ()  # a polynomial's segments follow each hour's range
    curve = _points(shape, least, most, record.name, steps.report)
    return (Supply(price), curve) if can_burn(curve, price, least, most) else (None, ())


def hourly_curves(
    record: Record, low: Floats, high: Floats, steps: Steps, with_fuel: bool
) -> list[Curve]:
    """Each hour's, or one for all. A fuel curve, times its price, comes before a cost curve."""
    key = "p_fuel" if "p_fuel" in record else "p_cost"
    record.ignore("p_cost")
    price = steps.hourly(record, "fuel_cost") if key == "p_fuel" else np.ones(steps.hours)
    price = price if with_fuel else np.zeros(steps.hours)
    no_load = steps.hourly(record, "non_fuel_no_load_cost", 0.0)
    given = record.raw(key, {})
    if isinstance(given, list) and len(given) != steps.count:
        raise Refusal(f'"{key}" has {len(given)} values for {steps.count} time steps')
    shapes = [shape_of(each, key) for each in (given if isinstance(given, list) else [given])]
    at_steps = steps.in_hours(np.arange(0.0, steps.count) % len(shapes))[:, 0]

    @cache
    def curve(shape: Any, least: float, most: float, times: float, plus: float) -> Curve:
        points = _points(shape, least, most, record.name, steps.report)
        return tuple((mw, cost * times + plus) for mw, cost in points)

    hours = np.column_stack([at_steps, low, high, price, no_load])
    if (hours == hours[0]).all():
        hours = hours[:1]
    else:
        check_hourly_points(max(len(points) for points, _ in shapes))
    curves = [curve(shapes[int(step)], *rest) for step, *rest in hours.tolist()]
    return curves[:1] if len(set(curves)) == 1 else curves


def shape_of(data: object, key: str) -> tuple[Curve, Polynomial]:
    """Its points or, where it has none, its polynomial."""
    record = Record(data)
    kind = record.text("fuel_curve_type" if key == "p_fuel" else "cost_curve_type", "piecewise")
    if kind == "piecewise":
        return tuple(_pairs(record.items("values", []), key)), (0.0, 0.0, 0.0)
    if kind != "polynomial":
        raise Refusal(f'"{key}" must be piecewise or polynomial, not {quoted(kind)}')
    terms = Record(record.section("values"))
    constant, linear, quadratic = (terms.number(power, 0.0) for power in "012")
    if any(terms.differs(power) for power in list(terms.unread())):
        raise Refusal("its cost is of higher order than quadratic")
    if quadratic < 0:
        raise Refusal("its cost is not convex: the quadratic term is negative")
    return (), (constant, linear, quadratic)


def _points(
    shape: tuple[Curve, Polynomial], low: float, high: float, name: str, report: Report
) -> Curve:
    points, (constant, linear, quadratic) = shape
    if len(set(points)) == 1 and max(abs(points[0][0] - low), abs(points[0][0] - high)) > 1e-6:
        raise Refusal("a cost curve of one point needs p_min and p_max both at that point")
    if points:
        # Egret looks only at the segments within the range, so the others need not be convex.
        whole = spanning_curve(points, low, high)
        first = max(at for at, (mw, _) in enumerate(whole) if mw <= low or not at)
        ends = [at for at, (mw, _) in enumerate(whole) if mw >= high]
        return whole[first : ends[0] + 1 if ends else None]
    if quadratic:
        report.note("Quadratic costs become two straight segments, as in Egret", name)
    mws = np.unique(np.linspace(low, high, 1 + (_QUADRATIC_PIECES if quadratic else 1))).tolist()
    return tuple((mw, constant + linear * mw + quadratic * mw**2) for mw in mws)


def _pairs(items: list[Any], key: str) -> list[Point]:
    if not all(isinstance(item, list) and len(item) == 2 for item in items):
        raise Refusal(f'"{key}" must hold pairs of numbers')
    return [(as_number(first, key), as_number(second, key)) for first, second in items]


def start_costs(record: Record, steps: Steps) -> tuple[float, tuple[tuple[float, float], ...]]:
    """Here a cost comes before fuel."""
    key = "startup_cost" if "startup_cost" in record else "startup_fuel"
    record.ignore("startup_fuel")
    given = record.raw(key, 0.0) or 0.0
    pairs = _pairs(given, key) if isinstance(given, list) else [(0.0, as_number(given, key))]
    burns = key == "startup_fuel" and any(fuel for _, fuel in pairs)
    price = steps.constant(record, "fuel_cost", "mean") if burns else 1.0
    fixed = record.number("non_fuel_startup_cost", 0.0)
    per_hour = steps.steps_per_hour
    by_hours = {
        as_hours(max(round(lag * per_hour), 1), per_hour): fixed + price * each
        for lag, each in pairs
    }
    return startup_costs(list(by_hours.items()))
