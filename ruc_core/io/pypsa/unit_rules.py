"""What binds a generator beyond its range: energy limits, curved costs and ramps."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.io.foreign.costs import Point
from ruc_core.io.foreign.report import Refusal
from ruc_core.io.pypsa.component import NOISE, Component


@dataclass(frozen=True, eq=False)
class Output:
    """Where PyPSA's variable `p` arrives, and the MW that one of it gives there."""

    bus: str
    mw_per_p: float
    carrier: str
    fuel_price: Floats | float = 0.0  # for one of `p`, in each snapshot
    energy_mwh: float = math.inf  # the most in the whole horizon
    is_summed: bool = False  # in a day's constraint, which can name only units


def energy_limit_mwh(row: Component, weighted_sum: float, what: str) -> float:
    """A limit on the weighted sum of a generator's `p`, as one on its energy."""
    if weighted_sum == math.inf:
        return math.inf
    weight = row.one(row.snapshots.weights["generators"], "mean", f"The weighting under {what}")
    if (sign := row.number("sign")) < 0:
        row.left_out(what)
    return weighted_sum * sign / weight if weight and sign > 0 else math.inf


def daily_limit(row: Component, total: float, what: str) -> float:
    """A limit on a sum over the whole horizon, as one on each day's."""
    snapshots = row.snapshots
    if total == math.inf or not (snapshots.total_h > 24 or snapshots.passes_midnight):
        return total
    row.approximate(f"The limit of {what} is shared evenly between the days")
    return total * 24 / snapshots.total_h


def cost_fields(row: Component, output: Output, size: float, whole: bool) -> dict[str, Any]:
    """The fields of a cost that is not a straight line."""
    fields: dict[str, Any] = {}
    if whole and (curve := row.curve("marginal_cost")):
        weight = row.one(row.snapshots.weights["objective"], "mean", "A piecewise cost's weighting")
        fields["cost_curve"] = _points(curve, size, output.mw_per_p, weight)
    elif quadratic := row.constant_cost("marginal_cost_quadratic"):
        row.approximate("A marginal_cost_quadratic is followed in straight segments")
        fields["quadratic_cost"] = quadratic / output.mw_per_p**2
    return fields


def _points(curve: dict[str, Floats], size: float, scale: float, weight: float) -> list[Point]:
    """Each breakpoint has the price of the segment that ends at it."""
    if curve.keys() != {"p_pu", "marginal_cost"}:
        raise Refusal("its piecewise curve needs the columns p_pu and marginal_cost")
    pairs = np.column_stack([curve["p_pu"] * size, curve["marginal_cost"] * weight])
    p, price = np.unique(pairs[np.isfinite(pairs).all(axis=1)], axis=0).T
    if len(p) < 2:
        raise Refusal("its piecewise curve needs two breakpoints or more")
    cost = np.append(0.0, np.cumsum(np.diff(p) * price[1:]))
    return sorted(zip((p * scale).tolist(), cost.tolist(), strict=True))


def has_ramps(fields: dict[str, Any]) -> bool:
    return "ramp_up_mw_per_h" in fields or "ramp_down_mw_per_h" in fields


def ramp_fields(row: Component, output: Output, size: float, min_mw: float) -> dict[str, float]:
    """Once either limit of a direction is given, PyPSA takes the other for all of the capacity."""
    fields, capacity_mw = {}, size * abs(output.mw_per_p)
    committable, ways = row.flag("committable"), ("up", "down")
    for way, ours, switch in zip(
        ways, ways if output.mw_per_p > 0 else ways[::-1], ("start_up", "shut_down"), strict=True
    ):
        shares, step = row.series(f"ramp_limit_{way}"), row.number(f"ramp_limit_{switch}")
        if np.isnan(shares).all() and math.isnan(step):
            continue
        share = row.one(np.nan_to_num(shares, nan=1.0, posinf=1e3), "lowest", f"ramp_limit_{way}")
        step_mw = capacity_mw * (1.0 if math.isnan(step) else min(step, 1e3))
        if committable and min_mw >= 0 and step_mw - capacity_mw * share > min_mw + NOISE:
            row.approximate(
                "Units may start and stop at their minimum output. PyPSA asks for more where "
                "ramp_limit_start_up or ramp_limit_shut_down, 1 by default, is above the ramp "
                "limit plus p_min_pu"
            )
        span = max(row.series("p_max_pu").max(), 1) - min(row.series("p_min_pu").min(), 0)
        if share >= span and (step_mw >= span * capacity_mw or not committable):
            continue
        fields[f"ramp_{ours}_mw_per_h"] = capacity_mw * share / row.snapshots.mean_h
        if committable:
            fields[switch.replace("_", "") + "_mw"] = step_mw
        if committable and min_mw < 0:
            row.approximate("The ramp limits of a unit that consumes differ as it starts and stops")
    if fields and not row.snapshots.are_steps:
        row.approximate("Ramp limits hold from hour to hour, not from snapshot to snapshot")
    if not math.isnan(before := row.number("p_init")) and fields:
        fields["initial_mw"] = before * output.mw_per_p
    return fields
