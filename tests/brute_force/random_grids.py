"""Seeded small grids as plain dictionaries, and the same grids as the product's problems."""

import copy
import dataclasses
import itertools
import math
import random

import numpy as np

from ruc_core.case.case import Case
from ruc_core.case.elements import Bus, Farm, Fuel, Line, Link, Plant, Store, Unit
from ruc_core.case.rules import Constraint, Offer, ReserveProduct, Term
from ruc_core.case.series import Series
from ruc_core.case.settings import Settings
from ruc_core.planning.options import Options
from ruc_core.planning.problem import Problem


def random_grid(seed, hours=None):
    rng = random.Random(seed)
    drawn_h, buses = rng.randint(2, 4), list("ABCD"[: rng.randint(2, 4)])
    hours = hours or drawn_h
    n_1 = seed % 3 == 0

    def series(low, high):
        return [rng.randint(low, high) for _ in range(hours)]

    def maybe(chance, **fields):
        return [fields] if rng.random() < chance else []

    load = {bus: series(30, 80) for bus in rng.sample(buses, 2)}
    units = [_unit(rng, f"G{at}", rng.choice(buses), hours) for at in range(3)]
    if rng.random() < 0.5:
        units.append({**units[0], "id": "twin"})
    units += [backstop(rng, bus) for bus in list(load)[: rng.randint(1, 2)]]
    ends = [(rng.choice(buses[:at]), buses[at]) for at in range(1, len(buses))]
    ends += [rng.sample(buses, 2) for _ in range(rng.randint(n_1, 2))]
    link = dict(zip(("from_bus", "to_bus"), rng.sample(buses, 2), strict=True))
    energy = rng.randint(10, 40)
    return {
        "hours": hours,
        "buses": buses,
        "load": load,
        "units": units,
        "lines": [_line(rng, f"L{at}", *pair) for at, pair in enumerate(ends)],
        "farms": [
            {"id": f"W{at}", "bus": rng.choice(buses), "capacity_mw": 35, "forecast": series(0, 32)}
            for at in range(rng.choice([1, 2, 2] if n_1 else [1, 2, 2, 3]))
        ],
        "plants": maybe(
            0.4,
            id="sun",
            bus=rng.choice(buses),
            must_take=rng.random() < 0.5,
            profile=series(0, 15),
        ),
        "links": maybe(0.3, id="dc", **link, limit_mw=10, reverse_limit_mw=rng.randint(0, 10)),
        "stores": maybe(
            0.4,
            id="store",
            bus=rng.choice(buses),
            power_mw=rng.randint(5, 20),
            energy_mwh=energy,
            initial_mwh=rng.choice([0, energy / 2, energy]),
            charge_efficiency=rng.choice([0.7, 0.9, 1]),
            discharge_efficiency=rng.choice([0.8, 1]),
        ),
        "must_take_wind": rng.random() < 0.5,
        "reserve_uses_ramp": rng.random() < 0.35,
        "system_ratio": rng.choice([0.5, 0.8, 1]),
        "uncertainty": rng.choice([15, 30, 60]),
        "reserve": rng.choice([0, 5, 15]),
        "wind_reserve": rng.choice([0, 10, 20]),
        "n_1": n_1,
    }


def cut_apart(grid, seed):
    """The grid with one or two more islands, which take over some farms, plants and stores."""
    rng, hours = random.Random(2000 + seed), grid["hours"]
    grid = copy.deepcopy(grid)
    for near, far in ["EF", "GH"][: 1 + (seed % 4 == 3)]:
        if rng.random() < 0.5:
            ends = rng.sample([rng.choice(grid["buses"]), rng.choice([near, far])], 2)
            limits = {"limit_mw": rng.choice([8, 30]), "reverse_limit_mw": rng.choice([0, 15])}
            grid["links"].append({"id": near, "from_bus": ends[0], "to_bus": ends[1], **limits})
        grid["buses"] += [near, far]
        grid["lines"] += [_line(rng, f"{near}{at}", near, far) for at in range(1 + grid["n_1"])]
        grid["load"][far] = [rng.randint(45, 70) for _ in range(hours)]
        grid["units"].append(_unit(rng, near, near, hours) | {"quick_start": False})
        grid["units"].append(backstop(rng, far) | {"quick_start": True})
        for item in grid["farms"] + grid["plants"] + grid["stores"]:
            item["bus"] = rng.choice([item["bus"], item["bus"], near, far])
        if "areas" in grid:
            grid["areas"] |= dict.fromkeys([near, far], rng.choice([near, grid["areas"]["A"]]))
    return grid


def with_losses(grid, seed):
    """The grid with shut-down costs, standing losses, and one-way links that lose or cost."""
    rng = random.Random(f"losses {seed}")
    stop_costs = {unit["startup_cost"]: rng.choice([0, 80, 400]) for unit in grid["units"]}
    ends = dict(zip(("from_bus", "to_bus"), rng.sample(grid["buses"], 2), strict=True))
    links = [*grid["links"], {"id": "cable", **ends, "limit_mw": 30}]
    return grid | {
        "units": [u | {"shutdown_cost": stop_costs[u["startup_cost"]]} for u in grid["units"]],
        "stores": [
            store
            | {"standing_loss": rng.choice([0.02, 0.1]), "charge_mw": store.get("charge_mw") or 6}
            for store in grid["stores"]
        ],
        "links": [
            link
            | {
                "reverse_limit_mw": 0,
                "efficiency": rng.choice([0.7, 0.95, 1]),
                "marginal_cost": rng.choice([0, 0, 4]),
            }
            for link in links
        ],
    }


def _line(rng, name, start, end):
    limit = rng.choice([math.inf, rng.randint(15, 45), rng.randint(25, 70)])
    reverse = rng.choice([limit, limit * 0.8])
    return {
        "id": name,
        "from_bus": start,
        "to_bus": end,
        "reactance": rng.choice([0.05, 0.1, 0.2]),
        "limit_mw": limit,
        "reverse_limit_mw": reverse,
        "emergency_mw": limit * 1.25,
        "reverse_emergency_mw": reverse * 1.25,
        "phase_shift_deg": rng.choice([0, 0, 0, 0, 1]),
    }


def _unit(rng, name, bus, hours):
    low = rng.choice([0, 10, 20, 30])
    high = low + rng.randint(20, 60)
    mw = [low, *sorted(rng.sample(range(low + 1, high), rng.randint(0, 2))), high]
    slopes = sorted(rng.randint(5, 45) for _ in mw[1:])
    costs = itertools.accumulate([low * rng.randint(5, 30), *(slopes * np.diff(mw)).tolist()])
    initial_h = rng.choice([None, None, -3, -1, 1, 2, 5])
    running, start_cost = (initial_h or 0) > 0, rng.choice([0, 50, 300])
    return {
        "id": name,
        "bus": bus,
        "min_mw": low,
        "max_mw": high,
        "cost_curve": tuple(zip(mw, costs, strict=True)),
        "no_load_cost": rng.choice([0, 40, 200]),
        "startup_cost": start_cost,
        "startup_steps": rng.choice([(), ((2, start_cost + 90), (4, start_cost + 400))]),
        "min_up_h": rng.randint(1, 3),
        "min_down_h": rng.randint(1, 3),
        "ramp_up_mw_per_h": rng.choice([8, 15, 30, high]),
        "ramp_down_mw_per_h": rng.choice([8, 15, 30, high]),
        "startup_mw": rng.choice([low, low + 10, high]),
        "shutdown_mw": rng.choice([low, low + 10, high]),
        "reserve_max_mw": rng.choice([0, 8, high]),
        "initial_h": initial_h,
        "initial_mw": rng.choice([None, low, low + 15]) if running else None,
        "must_run": running and rng.random() < 0.15,
        "energy_max_mwh": (low + 12) * hours if rng.random() < 0.2 else math.inf,
    }


def backstop(rng, bus):
    """Dear and nimble, so that most grids can be served."""
    price = rng.randint(60, 90)
    nimble = ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "startup_mw", "shutdown_mw")
    return {
        **_unit(rng, f"peaker {bus}", bus, 1),
        **dict.fromkeys((*nimble, "max_mw", "reserve_max_mw"), 90),
        "min_mw": 2,
        "cost_curve": ((2, 2 * price), (90, 90 * price)),
        "no_load_cost": 150,
        "initial_h": None,
        "initial_mw": None,
        "must_run": False,
        "energy_max_mwh": math.inf,
    }


def as_problem(grid, **options):
    grid = {"fuels": [], "constraints": [], "reserves": [], "co2_price": 0} | grid
    blank = dict.fromkeys(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), math.nan)
    grid["units"] = [unit | blank if unit.get("blank_ramps") else unit for unit in grid["units"]]

    def table(items, name):
        rows = np.array([item[name] for item in items], dtype=float)
        return rows.reshape(len(items), grid["hours"]).T

    def changes(kind, name):
        rows = [item.get("hourly", {}).get(name, [None] * grid["hours"]) for item in grid[kind]]
        given = np.array(rows, dtype=float).T
        return None if np.isnan(given).all() else given

    def built(element, kind):
        known = {field.name for field in dataclasses.fields(element)}
        return tuple(element(**{k: item[k] for k in known & item.keys()}) for item in grid[kind])

    settings = ("must_take_wind", "reserve_uses_ramp", "system_ratio", "co2_price", "penalty_price")
    settings += ("step_minutes",)
    case = Case(
        Settings(**{name: grid[name] for name in settings if name in grid}),
        tuple(map(Bus, grid["buses"])),
        built(Line, "lines"),
        built(Unit, "units"),
        Series(
            table(grid["farms"], "forecast"),
            table(grid["plants"], "profile"),
            {bus: np.array(mw, dtype=float) for bus, mw in grid["load"].items()},
            unit_max_mw=changes("units", "max_mw"),
            unit_on=changes("units", "fixed"),
            unit_price=changes("units", "price"),
            line_limit_mw=changes("lines", "limit_mw"),
            line_emergency_mw=changes("lines", "emergency_mw"),
            store_inflow_mw=changes("stores", "inflow"),
            link_limit_mw=changes("links", "limit_mw"),
            link_reverse_limit_mw=changes("links", "reverse_limit_mw"),
            link_price=changes("links", "price"),
            fuel_price=changes("fuels", "price"),
            constraint_min=changes("constraints", "min"),
            constraint_max=changes("constraints", "max"),
            reserve_need_mw=changes("reserves", "mw"),
        ),
        built(Farm, "farms"),
        built(Plant, "plants"),
        built(Link, "links"),
        built(Store, "stores"),
        fuels=built(Fuel, "fuels"),
        constraints=built(Constraint, "constraints"),
        constraint_terms=tuple(
            Term(each["id"], *term) for each in grid["constraints"] for term in each["terms"]
        ),
        reserves=built(ReserveProduct, "reserves"),
        reserve_offers=tuple(
            Offer(each["id"], **offer) for each in grid["reserves"] for offer in each["offers"]
        ),
    )
    sliders = {name: grid[name] for name in ("uncertainty", "reserve", "wind_reserve", "n_1")}
    return Problem.pose(case, Options.parse(**{**sliders, "gap": 0, **options}))


def with_many_farms(grid, seed, count):
    """The grid with `count` small farms in place of its own, each at a new bus with two lines."""
    rng, buses, lines, farms = random.Random(f"farms {seed}"), [*grid["buses"]], [], []
    for at in range(count):
        bus, size_mw = f"F{at}", rng.uniform(40, 140) / count
        lines += [_line(rng, f"{bus} {end}", bus, end) for end in rng.sample(buses, 2)]
        buses.append(bus)
        forecast = [rng.uniform(0, 0.9) * size_mw for _ in range(grid["hours"])]
        farms.append({"id": f"W{at}", "bus": bus, "capacity_mw": size_mw, "forecast": forecast})
    return grid | {"buses": buses, "lines": grid["lines"] + lines, "farms": farms}
