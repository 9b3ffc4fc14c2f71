"""PyPSA's limits on a sum over all snapshots: global constraints, and a generator's e_sum_min."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import HOUR_S, quoted
from ruc_core.errors import Fault, InputError
from ruc_core.io.foreign.profiles import Equipment, HourlyUnit, Profile
from ruc_core.io.foreign.report import Refusal
from ruc_core.io.foreign.rules import HourlyConstraint
from ruc_core.io.pypsa.component import UNLIMITED, Component
from ruc_core.io.pypsa.table import Table
from ruc_core.io.pypsa.unit_rules import daily_limit

# What was made of each generator, with the MW that each part gives for one of PyPSA's `p`.
Outputs = dict[Component, list[tuple[Equipment, float]]]

_ON_INVESTMENT = (
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
    "tech_capacity_expansion_limit",
)
_CYCLIC = {"stores": "e_cyclic", "storage_units": "cyclic_state_of_charge"}


@dataclass(frozen=True, eq=False)
class _Limit:
    """`per_p` is what one of each generator's `p` adds to the sum, in each snapshot."""

    what: str
    description: str
    per_p: Mapping[Component, Floats]
    sense: str
    constant: float


def read_global_constraint(
    row: Component, carriers: Table | None, carrier_of: Mapping[Component, str], outputs: Outputs
) -> list[HourlyConstraint]:
    """`carrier_of` has the generators and all storage."""
    kind, attribute, sense = _kind(row), _attribute(row), row.text("sense", "==")
    constant = row.number("constant")
    row.ignore("bus")
    for key in ("sense", "constant"):  # an export fills a column, or leaves all of it out
        if key in row.table.columns and not row.has(key):
            raise Refusal("needs a value", key)
    if kind in _ON_INVESTMENT:
        row.note("Global constraints on investment do not limit a dispatch")
        return []
    if sense not in ("<=", ">=", "==", "="):
        raise Refusal(f"must be <=, >= or ==, not {quoted(sense)}", "sense")
    is_energy = kind == "operational_limit"
    rates = carrier_rates(row, carriers)
    counted = [each for each in carrier_of if carrier_of[each] in rates and not _is_cyclic(each)]
    if not (is_energy or kind == "primary_energy") or not all(map(_is_linear, counted)):
        row.approximate(
            "Global constraints are left out if they count storage or a piecewise efficiency, or "
            "are of another type than primary_energy and operational_limit"
        )
        return []
    per_p = {
        each: rates[carrier_of[each]] / (np.ones(1) if is_energy else _efficiency(each))
        for each in counted
    }
    if not counted or (sense == "<=" and sum(map(_most, counted, per_p.values())) <= constant):
        row.note("Global constraints that no dispatch can break are left out")
        return []
    about = f"The MWh of {attribute}" if is_energy else f"The {attribute} of primary energy"
    limit = _Limit("a global constraint", about, per_p, sense, constant)
    return _per_day(row, row.name, limit, outputs)


def least_energy(generator: Component, outputs: Outputs) -> list[HourlyConstraint]:
    least = generator.number("e_sum_min")
    if least == -math.inf or (least <= 0 and (generator.series("p_min_pu") >= 0).all()):
        return []
    limit = _Limit("e_sum_min", "A generator's least energy", {generator: np.ones(1)}, ">=", least)
    return _per_day(generator, f"e_sum_min of {generator.name}", limit, outputs)


def _kind(row: Component) -> str:
    return row.text("type", "primary_energy")


def _attribute(row: Component) -> str:
    return row.text("carrier_attribute", "co2_emissions")


def carrier_rates(row: Component, carriers: Table | None) -> dict[str, float]:
    """What a MWh of each carrier adds to a global constraint's sum."""
    if _kind(row) == "operational_limit":
        return {_attribute(row): 1.0}
    if carriers is None or (at := carriers.columns.get(_attribute(row).lower())) is None:
        return {}
    numbers = carriers.numbers(at, 0.0)
    for wrong in np.flatnonzero(np.isinf(numbers))[:1]:
        line, column = carriers.sheet.lines[wrong], carriers.sheet.header[at]
        raise InputError(Fault("must be a finite number", carriers.file, line, column))
    rates = zip(carriers.labels, numbers.tolist(), strict=True)
    return {carrier: rate for carrier, rate in rates if rate}


def _is_cyclic(row: Component) -> bool:
    """Such storage ends as it began, so it adds nothing to a sum."""
    return row.kind in _CYCLIC and row.flag(_CYCLIC[row.kind])


def _is_linear(row: Component) -> bool:
    return row.kind == "generators" and "efficiency_pw" not in row.curves


def _efficiency(generator: Component) -> Floats:
    return np.maximum(generator.series("efficiency"), 1e-9)


def _most(generator: Component, per_p: Floats) -> float:
    """The most that it can add to the constraint's sum."""
    size, snapshots = min(generator.capacity("p_nom"), UNLIMITED), generator.snapshots
    ends = [size * per_p * generator.series(key) for key in ("p_min_pu", "p_max_pu")]
    weights = snapshots.weights["generators"] * snapshots.length_s / HOUR_S
    return float(np.maximum(np.maximum(*ends), 0.0) @ weights)


def _per_day(row: Component, name: str, limit: _Limit, outputs: Outputs) -> list[HourlyConstraint]:
    """A day's constraint names only units, so output that is forced is taken off its bound."""
    weights, forced = {}, 0.0
    for generator, per_p in limit.per_p.items():
        weighted = per_p * row.snapshots.weights["generators"]
        for item, mw_per_p in outputs.get(generator, ()):
            if isinstance(item, HourlyUnit):
                what = f"The efficiency or weighting under {limit.what}"
                weights[item.unit.id] = generator.one(weighted, "mean", what) / mw_per_p
            elif isinstance(item, Profile) and np.array_equal(item.min_mw, item.max_mw):
                mwh = item.min_mw / row.snapshots.steps_per_hour
                forced += float(generator.hourly(weighted) @ mwh) / mw_per_p
            else:
                row.approximate(f"Left out: {limit.what} that counts a farm or a plant, not a unit")
                return []
    bound = daily_limit(row, round(limit.constant - forced, 9), limit.what)
    least = np.array([-math.inf if limit.sense == "<=" else bound])
    most = np.array([math.inf if limit.sense == ">=" else bound])
    return [HourlyConstraint(name, least, most, limit.description, "day", weights)]
