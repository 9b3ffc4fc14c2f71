"""Uncertain solar and load, written out whole: the grid is rebuilt for each vertex of the set.

A point here lists each farm, then each area's solar, then each area's load, all positive.
"""

import itertools
import random
from dataclasses import replace

import numpy as np

from ruc_core.planning import Problem
from ruc_core.uncertainty import WindSet, with_budget
from tests.brute_force import quick_start_oracle
from tests.brute_force.budget_oracle import budget_points
from tests.brute_force.oracle import INF, Model, Sum, wind_vertices
from tests.brute_force.random_grids import as_problem

NET_SHARE = 0.5  # of the sum of all swings, that a tied set lets the net load move by


def sunny_grid(seed):
    """A random grid in one or two areas, with uncertain plants."""
    grid, rng = quick_start_oracle.quick_grid(seed, 2), random.Random(1000 + seed)
    areas = {bus: rng.choice(["x", "y"] if seed % 4 == 1 else [""]) for bus in grid["buses"]}
    plants = [
        {
            "id": f"solar {at}",
            "bus": rng.choice(grid["buses"]),
            "must_take": rng.random() < 0.4,
            "uncertain": True,
            "profile": [rng.choice([0, 6, 10, 20]) for _ in range(grid["hours"])],
            "capacity_mw": rng.choice([22, INF]),
            "marginal_cost": rng.choice([0, -20, 25]) * (seed % 5 == 2),
        }
        for at in range(2)
    ]
    levels = {"solar": rng.choice([20, 50]), "load_pct": rng.choice([5, 12]), "tied": seed % 3 == 2}
    farms = grid["farms"][: 1 if seed % 4 == 1 else 2][: 2 * (seed % 7 != 5)]
    return grid | {"areas": areas, "plants": grid["plants"] + plants, "farms": farms, **levels}


def groups(grid):
    """The plants of each area that has any, then the loaded buses of each."""
    areas = list(dict.fromkeys(grid["areas"].values()))
    uncertain = [plant for plant in grid["plants"] if plant.get("uncertain")]
    solar = [[p for p in uncertain if grid["areas"][p["bus"]] == area] for area in areas]
    load = [[bus for bus in grid["load"] if grid["areas"][bus] == area] for area in areas]
    return [each for each in solar if each], [each for each in load if each and grid["load_pct"]]


def bounds(grid, hour):
    """The forecast, low and high of each source."""
    rows, level = [], grid["uncertainty"] / 100
    for farm in grid["farms"]:
        mw = farm["forecast"][hour]
        rows.append((mw, mw * (1 - level), min(mw * (1 + level), farm["capacity_mw"])))
    solar, load = groups(grid)
    for plants in solar:
        mw, level = sum(plant["profile"][hour] for plant in plants), grid["solar"] / 100
        full = [p["capacity_mw"] / p["profile"][hour] for p in plants if p["profile"][hour]]
        rows.append((mw, mw * (1 - level), mw * min([1 + level, *full])))
    for buses in load:
        mw, level = sum(grid["load"][bus][hour] for bus in buses), grid["load_pct"] / 100
        rows.append((mw, mw * (1 - level), mw * (1 + level)))
    return np.array(rows, dtype=float).T


def signs(grid):
    solar, load = groups(grid)
    return np.array([1.0] * (len(grid["farms"]) + len(solar)) + [-1.0] * len(load))


def net_range(grid, hour):
    """The bounds of a tied set on the farms and solar less the load."""
    forecast, low, high = bounds(grid, hour) * signs(grid)
    ends = np.minimum(low, high).sum(), np.maximum(low, high).sum()
    return [forecast.sum() + NET_SHARE * (end - forecast.sum()) for end in ends]


def points(grid, hour):
    """Every vertex: of the product of the levels or, if `tied`, of the box cut by the net load."""
    forecast, low, high = bounds(grid, hour)
    if "budget" in grid:
        total = [(signs(grid), *net_range(grid, hour))] if grid["tied"] else []
        return budget_points(forecast, low, high, grid["budget"], total)
    if not grid["tied"]:
        farms = len(grid["farms"])
        winds = wind_vertices(grid, hour) if farms else [()]
        others = set(itertools.product(*zip(low[farms:], high[farms:], strict=True)))
        return [(*wind, *other) for wind in winds for other in sorted(others)]
    found, sign, (least, most) = set(), signs(grid), net_range(grid, hour)
    for corner in map(np.array, itertools.product(*zip(low, high, strict=True))):
        found.add(tuple(corner))
        for at, total in itertools.product(range(len(low)), (least, most)):
            moved = corner.copy()
            moved[at] += (total - corner @ sign) * sign[at]
            if low[at] <= moved[at] <= high[at]:
                found.add(tuple(moved.round(9)))
    return sorted(point for point in found if least - 1e-7 <= point @ sign <= most + 1e-7)


def turned_out(grid, by_hour):
    """The grid that is certain of these points, given by hour."""
    solar, load = groups(grid)
    farms = [{**farm, "forecast": list(farm["forecast"])} for farm in grid["farms"]]
    plants = {plant["id"]: {**plant, "profile": list(plant["profile"])} for plant in grid["plants"]}
    loads = {bus: list(mw) for bus, mw in grid["load"].items()}
    parts = [[farm["forecast"]] for farm in farms]
    parts += [[plants[plant["id"]]["profile"] for plant in each] for each in solar]
    parts += [[loads[bus] for bus in each] for each in load]
    for hour, point in by_hour.items():
        for series, mw in zip(parts, point, strict=True):
            total = sum(each[hour] for each in series)
            for each in series:
                each[hour] = float(mw * each[hour] / total) if total else 0.0
    return grid | {"farms": farms, "plants": list(plants.values()), "load": loads, "uncertainty": 0}


class EveryOutcome(Model):
    def every_vertex(self, hour, now):
        grid, cost, worst = self.grid, self.cost, self.var(-INF)
        for point in points(grid, hour):
            self.grid, self.cost = turned_out(grid, {hour: point}), Sum({})
            super().every_vertex(hour, now)
            self.le(self.cost, worst)
        self.grid, self.cost = grid, cost + worst

    def hold_wind_reserve(self, hour, headroom, peak, zone):
        """As `dynamic` does."""
        lowest = min(point @ signs(self.grid) for point in points(self.grid, hour))
        self.le(float(bounds(self.grid, hour)[0] @ signs(self.grid) - lowest), headroom)


class Hedged(quick_start_oracle.Hedged):
    def every_vertex(self, hour, now):
        grid, paths = self.grid, self.paths
        for point in points(grid, hour):
            self.grid, self.paths = turned_out(grid, {hour: point}), []
            super().every_vertex(hour, now)
        cost = self.cost
        for path in paths:
            self.grid, self.cost = turned_out(grid, {hour: path[hour]}), Sum({})
            self.paths = [path[:, : len(grid["farms"])]]
            super().every_vertex(hour, now)
            cost += self.cost * (1 / len(paths))
        self.grid, self.paths, self.cost = grid, paths, cost


def posed(grid, **options):
    """A tied set is what learning gives: bounds on each source, and on the net load."""
    case = (plain := as_problem(grid, **options)).case
    buses = tuple(replace(bus, area=grid["areas"][bus.id]) for bus in case.buses)
    levels = plain.options.changed(
        solar_uncertainty=grid["solar"], load_uncertainty=grid["load_pct"]
    )
    case, budget = replace(case, buses=buses), grid.get("budget")
    if not grid["tied"]:
        return Problem.pose(case, levels.changed(budget=budget))
    problem = Problem.pose(case, levels)
    own, hours = problem.wind_set, range(grid["hours"])
    totals = np.array([net_range(grid, hour) for hour in hours]).T
    tied = WindSet("tied", own.forecast_mw, own.low_mw, own.high_mw, *totals, others=own.others)
    return replace(problem, wind_set=with_budget(tied, budget))
