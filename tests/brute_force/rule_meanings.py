"""What a grid's own rules say, in words that suit numbers and linear expressions alike.

A grid's `constraints` and `reserves` each hold their `terms` or `offers`. See `rule_grids`.
"""

import itertools
import math
from fnmatch import fnmatchcase

from tests.brute_force import hourly_rules
from tests.brute_force.hourly_rules import in_hour
from tests.brute_force.oracle import parts

SWITCHES = ("on", "start", "stop")
OWNERS = {
    "mw": ("units", "farms", "plants", "stores"),
    "flow": ("lines", "links"),
    **dict.fromkeys((*SWITCHES, "co2"), ("units",)),
}


def matches(pattern, item):
    if pattern.startswith("fuel:"):
        return item.get("fuel") == pattern.removeprefix("fuel:")
    return fnmatchcase(item["id"], pattern)


def weights(grid, constraint):
    """The weight of each (id, quantity) in a constraint."""
    found = {}
    for element, quantity, weight in constraint["terms"]:
        if quantity == "load":
            areas = grid.get("areas", {})
            ids = [
                bus
                for bus in grid["buses"]
                if fnmatchcase(bus, element) or areas.get(bus) == element
            ]
        else:
            items = [item for kind in OWNERS[quantity] for item in grid[kind]]
            ids = [item["id"] for item in items if matches(element, item)]
        for name in ids:
            found[name, quantity] = found.get((name, quantity), 0) + weight
    return found


def per_mw(grid, constraint):
    """Its largest weight on a MW. A unit's on, start or stop stands for the unit's size."""
    on_each = dict(weights(grid, constraint))
    for unit in grid["units"]:
        name, size = unit["id"], unit["max_mw"]
        per_fuel = on_each.pop((name, "co2"), 0) * fuel_of(grid, unit)["co2_t"]
        (idle, slope), *steeper = burn_lines(unit)
        if steeper:
            on_each[name, "fuel"], idle, slope = per_fuel * steeper[-1][1], 0, 0
        fuel = {"mw": slope, "on": idle, "start": unit.get("fuel_per_start", 0), "stop": 0}
        for quantity, amount in fuel.items():
            weight = on_each.get((name, quantity), 0) + per_fuel * amount
            on_each[name, quantity] = weight / size if quantity in SWITCHES else weight
    return max(map(abs, on_each.values())) or 1


def sides(constraint, hour):
    """Each finite bound as (sign, most), which says that sign × the sum ≤ most."""
    least = in_hour(constraint, "min", hour, constraint.get("min", -math.inf))
    most = in_hour(constraint, "max", hour, constraint.get("max", math.inf))
    return [(sign, bound) for sign, bound in ((-1, -least), (1, most)) if bound < math.inf]


def constraints_per(grid, per):
    return [each for each in grid["constraints"] if each.get("per", "step") == per]


def names_only_switches(constraint):
    return all(quantity in SWITCHES for _, quantity, _ in constraint["terms"])


def fuel_of(grid, unit):
    free = {"price": 0, "co2_t": 0}
    return next((fuel for fuel in grid["fuels"] if fuel["id"] == unit.get("fuel")), free)


def fuel_price(grid, unit, hour):
    fuel = fuel_of(grid, unit)
    return in_hour(fuel, "price", hour, fuel["price"]) + grid["co2_price"] * fuel["co2_t"]


def burn_lines(unit):
    """An hour's fuel is the greatest of these (fuel when on, fuel per MW)."""
    idle = unit.get("fuel_per_h", 0)
    lines = []
    for (x0, y0), (x1, y1) in itertools.pairwise(unit.get("fuel_curve", ())):
        slope = (y1 - y0) / (x1 - x0)
        lines.append((idle + y0 - slope * x0, slope))
    return lines or [(idle, unit.get("fuel_per_mwh", 0))]


def burnt(unit, mw):
    return max(idle + slope * mw for idle, slope in burn_lines(unit))


def offer(reserve, provider):
    """(most MW, price). An offer by id overrides one by pattern."""
    if not reserve["offers"]:
        return math.inf, 0
    found = [each for each in reserve["offers"] if matches(each["provider"], provider)]
    found.sort(key=lambda each: each["provider"] == provider["id"])
    return (found[-1].get("max_mw", math.inf), found[-1].get("price", 0)) if found else (0, 0)


def need_mw(grid, reserve, hour):
    load = sum(mw[hour] for mw in grid["load"].values())
    wind = sum(farm["forecast"][hour] for farm in grid["farms"])
    shares = reserve.get("load_pct", 0) * load + reserve.get("wind_pct", 0) * wind
    return in_hour(reserve, "mw", hour, reserve.get("mw", 0)) + shares / 100


def counted(reserve, held):
    """What each provider gives towards a reserve. `held` is by (reserve, provider)."""
    names, found = [reserve["id"], *reserve.get("includes", "").split(";")], {}
    for (name, provider), mw in held.items():
        if name in names:
            found[provider] = found.get(provider, 0) + mw
    return found


def response_limits(grid, unit):
    """Each as (ids of reserves, the most MW that the unit can hold for them together)."""
    for reserve in grid["reserves"]:
        minutes, direction = reserve.get("minutes", math.inf), reserve["direction"]
        if minutes < math.inf and not unit.get("blank_ramps"):
            as_fast = [
                other["id"]
                for other in grid["reserves"]
                if other["direction"] == direction and other.get("minutes", math.inf) <= minutes
            ]
            yield as_fast, unit[f"ramp_{direction}_mw_per_h"] * minutes / 60


def offline_mw(unit, hour):
    """The most that it may hold while it is off and rested."""
    if unit["quick_start"] and not unit["must_run"] and hourly_rules.may_be_on(unit, hour):
        return min(unit["startup_mw"], hourly_rules.most_mw(unit, hour))
    return 0


def lines_in_service(grid, hour):
    rated = [hourly_rules.rated(line, hour) for line in grid["lines"]]
    return [line for line in rated if line["limit_mw"] > 0]


def line_limits(grid, hour):
    """Each as (id of the lost line or None, line, direction, MW)."""
    lines = lines_in_service(grid, hour)
    states = [(None, "limit_mw", "reverse_limit_mw")]
    for lost in lines if grid["n_1"] else ():
        rest = [line for line in lines if line is not lost]
        if len(parts(grid["buses"], rest)) == len(parts(grid["buses"], lines)):
            states.append((lost["id"], "emergency_mw", "reverse_emergency_mw"))
    return [
        (lost, line, direction, line[rating])
        for lost, *ratings in states
        for line in lines
        for direction, rating in zip((1, -1), ratings, strict=True)
        if line["id"] != lost and line[rating] < math.inf
    ]


def link_range(link, hour):
    most = in_hour(link, "limit_mw", hour, link["limit_mw"])
    back = link["reverse_limit_mw"] * most / link["limit_mw"]
    return -in_hour(link, "reverse_limit_mw", hour, back), most


def link_price(link, hour):
    return link.get("marginal_cost", 0) + in_hour(link, "price", hour, 0)


def cables(grid):
    """The pairs of links that must not run at once."""
    return [
        (one, other)
        for one, other in itertools.combinations(grid["links"], 2)
        if (one["from_bus"], one["to_bus"]) == (other["to_bus"], other["from_bus"])
        and max(one.get("efficiency", 1), other.get("efficiency", 1)) < 1
    ]


def part_with(bus, buses, branches):
    return next(part for part in parts(buses, branches) if bus in part)


def infeeds(grid, values):
    """Each as (id, bus, MW that it gives there, ids of the providers that can stand in).

    A link that runs both ways is listed at both ends, and gives less than nothing at one.
    """

    def joined(bus, links):
        part = part_with(bus, grid["buses"], grid["lines"] + links)
        return [item["id"] for item in grid["units"] + grid["stores"] if item["bus"] in part]

    for unit in grid["units"]:
        others = [name for name in joined(unit["bus"], grid["links"]) if name != unit["id"]]
        yield unit["id"], unit["bus"], values[unit["id"], "mw"], others
    for link in grid["links"]:
        start, end, sent = link["from_bus"], link["to_bus"], values[link["id"], "flow"]
        if end not in part_with(start, grid["buses"], grid["lines"]):
            gone = [link, *(each for pair in cables(grid) if link in pair for each in pair)]
            left = [each for each in grid["links"] if each not in gone]
            yield link["id"], end, sent * link.get("efficiency", 1), joined(end, left)
            if link["reverse_limit_mw"]:
                yield link["id"], start, sent * -1, joined(start, left)


def injections(grid, values):
    """By bus, from each device's `mw` and each link's `flow`."""
    net = {bus: -values[bus, "load"] for bus in grid["buses"]}
    for kind in OWNERS["mw"]:
        for item in grid[kind]:
            net[item["bus"]] += values[item["id"], "mw"]
    for link in grid["links"]:
        net[link["from_bus"]] -= values[link["id"], "flow"]
        net[link["to_bus"]] += values[link["id"], "flow"] * link.get("efficiency", 1)
    return net


def loads(grid, hour):
    return {
        (bus, "load"): grid["load"][bus][hour] if bus in grid["load"] else 0
        for bus in grid["buses"]
    }
