"""Everything that a plan sets to meet the load, rounded so that each step still adds up."""

import math
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.methods import declared
from ruc_core.planning import Plan

UNIT, STORE, FARM, PLANT, LINK = "unit", "store", "farm", "plant", "link"
SHED, SURPLUS, MARGIN = "shed", "surplus", "margin"


@dataclass(frozen=True, eq=False)
class Part:
    """What each item of one kind adds to the supply. Arrays are [step, item]."""

    ids: tuple[str, ...]
    mw: Floats


@dataclass(frozen=True, eq=False)
class SetPoints:
    """Over the steps that the plan issues. In each, the `parts` add up to `load_mw`."""

    parts: dict[str, Part]
    load_mw: Floats
    decimals: int

    @classmethod
    def of(cls, plan: Plan) -> "SetPoints":
        own = slice(plan.problem.day.own_hours)
        load_mw, exact = plan.problem.day.load_mw[own].sum(axis=1), _parts(plan)
        # A tenth of a MW, unless the grid is so small that this would be over 1% of its load.
        decimals = max(1, 2 - math.floor(math.log10(max(np.abs(load_mw).max(), 1e-3))))
        together = np.hstack([part.mw[own] for part in exact.values()])
        ends = np.cumsum([len(part.ids) for part in exact.values()])[:-1]
        load_mw = load_mw.round(decimals)
        rounded = np.split(rounded_to_total(together, load_mw, decimals), ends, axis=1)
        parts = {kind: Part(exact[kind].ids, mw) for kind, mw in zip(exact, rounded, strict=True)}
        for kind in (SHED, SURPLUS, MARGIN):
            parts[kind] = _where_any(parts[kind])
        return cls(parts, load_mw, decimals)

    def rounded(self, values: Floats) -> Floats:
        """The issued steps of any [step, item] table, each to the nearest."""
        return values[: len(self.load_mw)].round(self.decimals) + 0.0

    def shares(self, mw: Floats) -> Floats:
        """The same, for items whose total matters, as that of a reserve does."""
        mw = mw[: len(self.load_mw)]
        return rounded_to_total(mw, mw.sum(axis=1).round(self.decimals), self.decimals)


def rounded_to_total(mw: Floats, total_mw: Floats, decimals: int) -> Floats:
    """Each [step, item] goes down or up to a round number, by the largest remainder method.

    A number that is round already never moves, so a true imbalance is not hidden.
    """
    scale = 10.0**decimals
    ticks = (mw * scale).round(3)  # without a solver's noise
    below = np.floor(ticks)
    lacking = np.rint(total_mw * scale - below.sum(axis=1))
    rank = np.argsort(np.argsort(below - ticks, axis=1, kind="stable"), axis=1)
    goes_up = (rank < lacking[:, None]) & (ticks > below)
    return np.asarray((below + goes_up) / scale + 0.0)


def _parts(plan: Plan) -> dict[str, Part]:
    """A link takes from one bus what it gives to another, so it adds only its loss."""
    problem, case = plan.problem, plan.problem.case
    buses = tuple(bus.id for bus in case.buses)
    lost_mw = plan.link_mw * (1 - problem.devices.efficiency)
    return {
        UNIT: Part(plan.unit_ids, plan.mw),
        STORE: Part(plan.store_ids, plan.store_mw),
        FARM: Part(tuple(farm.id for farm in case.farms), plan.wind_mw),
        PLANT: Part(tuple(plant.id for plant in case.plants), plan.plant_mw),
        LINK: Part(tuple(link.id for link in case.links), -lost_mw),
        SHED: Part(buses, plan.unserved_mw),
        SURPLUS: Part(buses, -plan.surplus_mw),
        MARGIN: Part(("Load",), -_load_above_forecast_mw(plan)[:, None]),
    }


def _load_above_forecast_mw(plan: Plan) -> Floats:
    """Where the load is uncertain, a derated plan is made for more than the forecast."""
    problem = plan.problem
    if not declared(plan.method).rules.derated:
        return np.zeros(len(plan.mw))
    return np.asarray((problem.at(problem.derated_mw).load_mw - problem.day.load_mw).sum(axis=1))


def _where_any(part: Part) -> Part:
    used = np.flatnonzero(part.mw.any(axis=0))
    return Part(tuple(part.ids[at] for at in used), part.mw[:, used])
