"""One day as plain JSON, so that the peers solve the grid, costs and reserve that we solve."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ruc_core.case import Unit
from ruc_core.files import write_atomically
from ruc_core.io import paying
from ruc_core.planning import Problem


def write_peer_day(problem: Problem, path: Path) -> None:
    day, case = problem.day, problem.case
    if any(u.initial_h or math.isfinite(u.energy_max_mwh) for u in case.units):
        raise ValueError("the peers' models here have no initial state or energy limit")
    free = [
        {"id": farm.id, "bus": farm.bus, "min_mw": [0.0] * day.hours, "max_mw": mw.tolist()}
        for farm, mw in zip(case.farms, day.wind_mw.T, strict=True)
    ] + [
        {"id": plant.id, "bus": plant.bus, "min_mw": low.tolist(), "max_mw": high.tolist()}
        for plant, low, high in zip(
            case.plants, day.plant_min_mw.T, day.plant_max_mw.T, strict=True
        )
    ]
    content = {
        "date": str(day.date),
        "hours": day.hours,
        "load_mw": dict(zip(case.bus_index, day.load_mw.T.tolist(), strict=True)),
        "reserve_mw": problem.reserve_mw.tolist(),
        "lines": [vars(line) for line in case.lines],
        "links": [vars(link) for link in case.links],
        "stores": [vars(store) for store in case.stores],
        "units": [
            _unit(unit) for unit in map(paying, case.units, day.units.fuel_price[0].tolist())
        ],
        "renewables": free,
    }
    write_atomically(path, json.dumps(content).encode())


def _unit(unit: Unit) -> dict[str, Any]:
    mw, fuel_cost = unit.fuel_points
    lags = [unit.min_down_h, *(hours for hours, _ in unit.startup_steps if hours > unit.min_down_h)]
    return {
        **asdict(unit),
        "cost_points": list(
            zip(mw.tolist(), (fuel_cost + unit.no_load_cost).tolist(), strict=True)
        ),
        "start_costs": [(lag, unit.start_cost(lag)) for lag in lags],
    }
