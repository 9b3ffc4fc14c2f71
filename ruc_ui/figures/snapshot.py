"""One hour of a grid, as the map needs it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Case, Day
from ruc_core.evaluate import Dispatch
from ruc_core.planning import Plan, Problem, Quantity, Violation
from ruc_core.validation import schedule_state


@dataclass(frozen=True, eq=False)
class Snapshot:
    """MW for each bus, line and link. `lost` names lines that are out of service."""

    by_fuel_mw: Mapping[str, Floats]  # generation, which leaves out the wind farms
    load_mw: Floats
    wind_mw: Floats
    unserved_mw: Floats
    surplus_mw: Floats
    flow_mw: Floats | None = None
    link_mw: Floats | None = None
    violations: tuple[Violation, ...] = ()
    lost: frozenset[str] = frozenset()
    limit_mw: Floats | None = None  # [forward or reverse, line], in this hour
    on: Flags | None = None  # [unit]
    spare_mw: Floats | None = None  # what the units that are on could still add
    lost_links: frozenset[str] = frozenset()

    @property
    def generation_mw(self) -> Floats:
        return sum(self.by_fuel_mw.values(), np.zeros(len(self.load_mw)))

    @classmethod
    def bare(cls, case: Case) -> "Snapshot":
        """Only the lines and buses."""
        nothing = np.zeros(len(case.buses))
        return cls({}, nothing, nothing, nothing, nothing)

    @classmethod
    def of_case(cls, day: Day) -> "Snapshot":
        """The grid before any solve: capacities, and each bus's peak load."""
        case, nothing = day.case, np.zeros(len(day.case.buses))
        unit_mw = np.array([unit.max_mw for unit in case.units])
        capacity = _by_fuel(case, unit_mw, day.plant_max_mw.max(axis=0), np.zeros(len(case.stores)))
        wind = _at_buses(case, case.farms, [farm.capacity_mw for farm in case.farms])
        return cls(capacity, day.load_mw.max(axis=0), wind, nothing, nothing)

    @classmethod
    def of_dispatch(cls, day: Day, dispatch: Dispatch, hour: int) -> "Snapshot":
        """`hour` counts from 1."""
        at, case = hour - 1, day.case
        unused_mw = dispatch.available_wind_mw[at] - dispatch.wind_mw[at]
        spilled = unused_mw * case.settings.must_take_wind
        return cls(
            _by_fuel(case, dispatch.unit_mw[at], dispatch.plant_mw[at], dispatch.store_mw[at]),
            dispatch.load_mw(day)[at],
            _at_buses(case, case.farms, dispatch.wind_mw[at]),
            dispatch.unserved_mw[at],
            dispatch.surplus_mw[at] + _at_buses(case, case.farms, spilled),
            dispatch.flow_mw[at],
            dispatch.link_mw[at],
            tuple(each for each in dispatch.violations if each.hour == hour),
            limit_mw=day.line_ratings_mw[0, :, at],
            on=dispatch.on[at],
            spare_mw=_at_buses(
                case, case.units, dispatch.on[at] * (day.units.max_mw[at] - dispatch.unit_mw[at])
            ),
        )

    @classmethod
    def of_plan(cls, problem: Problem, plan: Plan, hour: int) -> "Snapshot":
        """A plan's own schedule at the forecast, which needs no dispatch."""
        at, case = hour - 1, problem.case
        made = _by_fuel(case, plan.mw[at], plan.plant_mw[at], plan.store_mw[at])
        wind, load = _at_buses(case, case.farms, plan.wind_mw[at]), problem.day.load_mw[at]
        link, unserved, surplus = plan.link_mw[at], plan.unserved_mw[at], plan.surplus_mw[at]
        flow = problem.topologies.flows(schedule_state(problem, plan)[Quantity.INJECTION])[at]
        limit = problem.day.line_ratings_mw[0, :, at]
        return cls(made, load, wind, unserved, surplus, flow, link, limit_mw=limit)


def _by_fuel(case: Case, unit_mw: Floats, plant_mw: Floats, store_mw: Floats) -> dict[str, Floats]:
    sources, mw = (*case.units, *case.plants, *case.stores), [*unit_mw, *plant_mw, *store_mw]
    named = [each.fuel for each in case.units] + [each.fuel for each in case.plants]
    fuels = np.array(named + ["storage"] * len(case.stores))
    return {str(fuel): _at_buses(case, sources, mw * (fuels == fuel)) for fuel in np.unique(fuels)}


def _at_buses(
    case: Case, elements: tuple[object, ...], mw: Floats | list[float], end: str = "bus"
) -> Floats:
    return np.bincount(case.buses_of(elements, end), mw, len(case.buses)).astype(float)
