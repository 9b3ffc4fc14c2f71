"""Seeded small grids that mix a grid's own rules with everything else that a case can have."""

import copy
import itertools
import math
import random

from tests.brute_force import rule_meanings as rules
from tests.brute_force.hourly_rules import with_hourly_data
from tests.brute_force.oracle import parts
from tests.brute_force.quick_start_oracle import quick_grid
from tests.brute_force.random_grids import as_problem, backstop, cut_apart, with_losses
from tests.brute_force.sources_oracle import posed, sunny_grid


def ruled_grid(seed, hours=None):
    rng = random.Random(f"rules {seed}")
    if seed % 7 == 6 and not hours:
        grid = sunny_grid(seed)
        grid |= {"farms": grid["farms"][:1], "areas": dict.fromkeys(grid["buses"], "x")}
    else:
        grid = quick_grid(seed, hours or rng.choice([2, 2, 3]))
        grid["farms"] = grid["farms"][:2]
    if rng.random() < 0.3:
        grid = cut_apart(grid, seed - (seed % 4 == 3))  # one more island is enough
    if rng.random() < 0.35:
        grid = with_hourly_data(grid, seed, fixed=0)
    if rng.random() < 0.3:
        grid = with_losses(grid, seed)
    grid = copy.deepcopy(grid) | {"reserve": rng.choice([0, 0, 5])}
    for step in (_equip, _add_fuels, _change_network, _add_constraints, _add_reserves):
        step(grid, rng)
    return grid


def ruled_problem(grid, **options):
    return (posed if "solar" in grid else as_problem)(grid, **{"solver": "highs"} | options)


def _sometimes(grid, rng, chance, draw):
    return [draw() if rng.random() < chance else None for _ in range(grid["hours"])]


def _equip(grid, rng):
    """More to meet the rules with. A link gets a name that no unit has."""
    for at, bus in enumerate(grid["load"]):
        price = rng.randint(90, 120)
        spare = backstop(rng, bus) | {"id": f"spare {at}", "quick_start": rng.random() < 0.6}
        spare |= {"cost_curve": ((2, 2 * price), (90, 90 * price)), "min_down_h": 1}
        grid["units"].append(spare | {"blank_ramps": True})
    for link in grid["links"]:
        link["id"] = f"link {link['id']}"
    for store in grid["stores"]:
        store["reserve_max_mw"] = rng.choice([0, 6])


def _add_fuels(grid, rng):
    grid["co2_price"] = rng.choice([0, 20])
    grid["fuels"] = [
        {"id": name, "price": rng.randint(1, 5), "co2_t": co2_t}
        | {"hourly": {"price": _sometimes(grid, rng, 0.3, lambda: rng.randint(0, 9))}}
        for name, co2_t in (("coal", 0.4), ("gas", 0.2))
    ]
    burns = {}  # twins mostly stay alike
    for at, unit in enumerate(grid["units"]):
        fuel = "coal" if at == 0 else "gas" if at == 1 else rng.choice(["coal", "gas", ""])
        burn = {"fuel": fuel}
        if fuel:
            burn |= {"fuel_per_h": rng.choice([0, 8]), "fuel_per_start": rng.choice([0, 30])}
            low, high = unit["min_mw"], unit["max_mw"]
            bend = rng.randint(low + 1, high - 1)
            curve = ((low, 2 * low), (bend, low + bend), (high, low + bend + 3 * (high - bend)))
            bends = fuel == "gas" and rng.random() < 0.5
            burn |= {"fuel_curve": curve} if bends else {"fuel_per_mwh": rng.choice([1, 2.5])}
        alike = burns.setdefault(unit["cost_curve"], burn)
        unit |= alike if rng.random() < 0.7 else burn


def _change_network(grid, rng):
    hours = grid["hours"]
    if rng.random() < 0.35:
        line = rng.choice(grid["lines"])
        limits = line.setdefault("hourly", {}).setdefault("limit_mw", [None] * hours)
        limits[rng.randrange(hours)] = 0
    if rng.random() < 0.35:
        taken = [{link["from_bus"], link["to_bus"]} for link in grid["links"]]
        pairs = [
            ends for ends in itertools.combinations(grid["buses"], 2) if set(ends) not in taken
        ]
        islands = parts(grid["buses"], grid["lines"])
        across = [ends for ends in pairs if not any(set(ends) <= island for island in islands)]
        ends = rng.choice(across or pairs) if pairs else ()
        for name, (start, end) in (("out", ends), ("back", ends[::-1])) if ends else ():
            link = {"id": f"link {name}", "from_bus": start, "to_bus": end, "reverse_limit_mw": 0}
            link |= {"limit_mw": rng.choice([15, 40]), "efficiency": rng.choice([0.7, 0.9])}
            grid["links"].append(link)
        for farm in grid["farms"]:  # a subsidy pays for burning wind
            farm["marginal_cost"] = rng.choice([0, -30])
    for link in grid["links"]:
        link["hourly"] = {"limit_mw": _sometimes(grid, rng, 0.25, lambda: rng.choice([0, 5, 20]))}
        if link["reverse_limit_mw"]:
            link["hourly"]["reverse_limit_mw"] = _sometimes(
                grid, rng, 0.2, lambda: rng.randint(0, 9)
            )
        else:
            link["hourly"]["price"] = _sometimes(grid, rng, 0.3, lambda: rng.randint(-8, 15))


def _add_constraints(grid, rng):
    hours, units = grid["hours"], grid["units"]
    one, other = (unit["id"] for unit in rng.sample(units[:4], 2))
    quick = rng.choice([unit["id"] for unit in units if unit["quick_start"]])
    load_mw = max(sum(mw[hour] for mw in grid["load"].values()) for hour in range(hours))
    gate = [(line["id"], "flow", rng.choice([1, -1])) for line in grid["lines"][:2]]
    gate += [(link["id"], "flow", 1) for link in grid["links"][-1:]]
    inverters = [(item["id"], "mw", 1) for item in grid["farms"] + grid["plants"] + grid["stores"]]
    areas = {area for area in grid.get("areas", {}).values() if area not in ("", *grid["buses"])}
    share = rng.choice([0.3, 0.45] if grid["must_take_wind"] else [0.1, 0.2])
    loads = [(name, "load", -share) for name in sorted(areas) or grid["load"]]
    step = {
        "sets on": {"terms": [("G*", "on", 1), (quick, "on", 1)], "min": rng.randint(2, 3)},
        "inertia": {
            "terms": [(unit["id"], "on", unit["max_mw"] * rng.randint(2, 5)) for unit in units],
            "min": round(load_mw * 6),
        },
        "share": {"terms": inverters + loads, "max": 0},
        "gate": {"terms": gate, "min": -rng.randint(5, 30), "max": rng.randint(5, 30)},
        "modes": {"terms": [(one, "on", 1), (rng.choice([other, quick]), "on", 1)], "max": 1},
        "crew": {"terms": [("*", "start", 1), ("*", "stop", rng.choice([0, 1]))], "max": 1},
        "drill": {"terms": [("peaker*", rng.choice(["start", "stop"]), 1)], "min": 0},
        "smoke": {"terms": [("*", "co2", 1)], "max": round(load_mw * rng.uniform(0.3, 0.6))},
        "coal floor": {"terms": [("fuel:coal", "co2", 1), (quick, "on", 5)], "min": 25},
        "steam": {"terms": [(one, "mw", 1), (quick, "mw", 0.5), (other, "on", -10)], "min": 15},
    }
    day = {
        "cap": {"terms": [("*", "co2", 1)], "max": round(hours * load_mw * rng.uniform(0.3, 0.6))},
        "starts": {"terms": [("*", "start", 1), (one, "stop", 1)], "max": rng.randint(0, 1)},
        "hours": {"terms": [(one, "on", 1), (quick, "on", 1)], "max": hours, "used": 1},
        "take or pay": {"terms": [("fuel:gas", "mw", 1)], "min": hours * rng.randint(15, 40)},
        "lead": {"terms": [(one, "mw", 1), (other, "mw", -1), (quick, "mw", -1)], "max": 10},
        "mean output": {"terms": [(quick, "mw", 1), (quick, "on", -20)], "max": 15},
    }
    drawn = [{"id": name} | each for name, each in step.items()]
    drawn += [{"id": name, "per": "day"} | each for name, each in day.items()]
    grid["constraints"] = rng.sample(drawn, rng.choice([0, 1, 2, 2, 3]))
    for constraint in rules.constraints_per(grid, "step"):
        side = "min" if "min" in constraint else "max"
        changed = constraint[side] * rng.choice([0.5, 1.2]) // 1
        changed += constraint["id"] == "drill"
        constraint["hourly"] = {side: _sometimes(grid, rng, 0.35, lambda: changed)}  # noqa: B023


def _add_reserves(grid, rng):
    drawn = {
        "fast": {"minutes": rng.choice([5, 10]), "mw": rng.randint(4, 15), "duration_h": 0.25},
        "slow": {"minutes": 30, "load_pct": 10, "wind_pct": 20, "offline": rng.random() < 0.6},
        "down": {
            "direction": "down",
            "minutes": rng.choice([20, math.inf]),
            "mw": rng.randint(5, 25),
        },
        "infeed": {"largest_pct": rng.choice([50, 100]), "offline": rng.random() < 0.4},
        "trip": {"largest_pct": 100, "deliverable": True, "offline": rng.random() < 0.4},
    }
    names = rng.sample(list(drawn), rng.choice([0, 1, 2, 2, 3]))
    if {"infeed", "trip"} <= set(names):
        names.remove("infeed")
    grid["reserves"] = []
    for name in names:
        reserve = {"id": name, "direction": "up", "offers": []} | drawn[name]
        if name != "down" and rng.random() < 0.6:
            faster = [each for each in ("fast", "slow") if each in names and each != name != "fast"]
            reserve["includes"] = ";".join(faster)
        if rng.random() < 0.5:
            offers = [{"provider": rng.choice(["G*", "fuel:coal"]), "price": rng.choice([0, 2])}]
            offers += [{"provider": "G0", "max_mw": rng.randint(0, 8), "price": 1}]
            offers += [{"provider": store["id"], "price": 0.5} for store in grid["stores"]]
            offers += [
                {"provider": unit["id"], "price": rng.randint(3, 9)}
                for unit in grid["units"]
                if unit["max_mw"] == 90
            ]
            reserve["offers"] = offers
        if "mw" in reserve:
            reserve["hourly"] = {"mw": _sometimes(grid, rng, 0.3, lambda: rng.randint(0, 25))}
        grid["reserves"].append(reserve)


def without(grid, name):
    """The grid without the constraint or reserve of that name."""
    reserves = [
        each | {"includes": ";".join(set(each.get("includes", "").split(";")) - {name})}
        for each in grid["reserves"]
        if each["id"] != name
    ]
    constraints = [each for each in grid["constraints"] if each["id"] != name]
    return grid | {"reserves": reserves, "constraints": constraints}


def tightened(grid):
    """The grid with rules that ask for more than it can give, or nearly."""
    grid = copy.deepcopy(grid) | {"reserve": 0, "wind_reserve": 0}
    for constraint in grid["constraints"]:
        if "min" in constraint:
            constraint["min"] = constraint.get("max", abs(constraint["min"]) * 4)
        else:
            constraint["max"] = constraint["max"] // 4 - 1
        constraint.pop("hourly", None)
    for reserve in grid["reserves"]:
        reserve["offers"] = [{"provider": "G*", "max_mw": 8, "price": 1}]
    return grid


def restated(grid, times=1000):
    """The same grid with each constraint multiplied, and its tables in another order."""
    grid, rng = copy.deepcopy(grid), random.Random(0)
    for constraint in grid["constraints"]:
        constraint["terms"] = [(*term, weight * times) for *term, weight in constraint["terms"]]
        constraint |= {
            key: constraint[key] * times for key in {"min", "max", "used"} & {*constraint}
        }
        for bounds in constraint.get("hourly", {}).values():
            bounds[:] = [None if bound is None else bound * times for bound in bounds]
        rng.shuffle(constraint["terms"])
    for reserve in grid["reserves"]:
        rng.shuffle(reserve["offers"])
    for table in ("constraints", "reserves", "fuels", "units", "lines", "links"):
        rng.shuffle(grid[table])
    return grid
