"""The methods under a grid's own rules, written out whole and sharing no code with the product.

Every dispatch has its own bus angles and a binary for each cable. A deliverable reserve has, for
each lost infeed, its own use of the holdings and its own angles.
"""

import itertools
import math

import numpy as np

from tests.brute_force import hourly_rules, sources_oracle
from tests.brute_force import rule_meanings as rules
from tests.brute_force.hourly_rules import in_hour
from tests.brute_force.oracle import INF, Milp, Model, Sum, parts, wind_vertices
from tests.brute_force.quick_start_oracle import CALL_H, on_call

BIG_MW = 1000


def vertices(grid, hour):
    return sources_oracle.points(grid, hour) if "solar" in grid else wind_vertices(grid, hour)


def turned_out(grid, by_hour):
    """The grid that is certain of these points of the set."""
    if "solar" in grid:
        return sources_oracle.turned_out(grid, by_hour)
    farms = [farm | {"forecast": list(farm["forecast"])} for farm in grid["farms"]]
    for hour, point in by_hour.items():
        for farm, mw in zip(farms, point, strict=True):
            farm["forecast"][hour] = float(mw)
    return grid | {"farms": farms}


def angle_flows(model, buses, lines, net):
    """Each line's flow. The first bus of each part takes up whatever that part lacks."""
    firsts = dict.fromkeys(map(min, parts(buses, lines)), 0)
    angle = {bus: model.var(-INF) for bus in buses if bus not in firsts} | firsts
    left, flows = dict(net), {}
    for line in lines:
        start, end = line["from_bus"], line["to_bus"]
        shift = 100 * math.radians(line["phase_shift_deg"])
        flows[line["id"]] = (angle[start] - angle[end] - shift) * (1 / line["reactance"])
        left[start] -= flows[line["id"]]
        left[end] += flows[line["id"]]
    for bus in buses:
        if bus not in firsts:
            model.eq(left[bus], 0)
    return flows


def replace_each_infeed(model, grid, hour, values, holdings, short_mw=0):
    """After each loss, some use of the others' holdings keeps its island within emergency limits.

    What is not replaced, and the overloads, may add up to `short_mw`.
    """
    lines = rules.lines_in_service(grid, hour)
    bus_of = {item["id"]: item["bus"] for item in grid["units"] + grid["stores"]}
    two_way = {link["id"] for link in grid["links"] if link["reverse_limit_mw"]}
    for name, bus, mw, others in rules.infeeds(grid, values):
        island, lost = rules.part_with(bus, grid["buses"], lines), mw
        if name in two_way:  # where it takes power away, nothing is lost
            lost, brings = model.var(), model.var(0, 1, whole=True)
            model.le(mw, lost)
            model.le(lost, mw + BIG_MW * (1 - brings))
            model.le(lost, BIG_MW * brings)
        net, used = rules.injections(grid, values), Sum({})
        for other in others:
            if bus_of[other] in island:
                use = model.between(0, holdings[other])
                net[bus_of[other]] += use
                used += use
        net[bus] -= used
        model.le(used, lost)
        lacking = lost - used
        own = [line for line in lines if line["from_bus"] in island]
        flows = angle_flows(model, sorted(island), own, net)
        for line in own:
            for direction, prefix in ((1, ""), (-1, "reverse_")):
                most = max(line[f"{prefix}limit_mw"], line[f"{prefix}emergency_mw"])
                if most < INF:
                    lacking += (over := model.var())
                    model.le(direction * flows[line["id"]], most + over)
        model.le(lacking, short_mw)


class Ruled(Model):
    """`paths` are hedged's [path, hour, source] points. `live` lets `dynamic` count idle units.

    The schedule serves the `outcome`, by default the forecast. If `elastic`, the grid's own rules
    may give way, and nothing else may.
    """

    def __init__(self, grid, method, paths=(), live=False, outcome=None, elastic=False):
        Milp.__init__(self)
        self.outcome, self.elastic, self.violation = outcome or grid, elastic, Sum({})
        self.grid, self.method, self.hours, self.live = grid, method, range(grid["hours"]), live
        self.held = [{} for _ in self.hours]
        self.units = [self.unit(unit) for unit in grid["units"]]
        self.stores = [self.store(store) for store in grid["stores"]]
        for zone in parts(grid["buses"], grid["lines"] + grid["links"]):
            self.hold_reserves(zone)
            if method == "dynamic":
                self.cover_the_lowest_wind(zone)
        for constraint in rules.constraints_per(grid, "day"):
            self.over_the_day(constraint)
        for hour in self.hours:
            self.cost += self.one_hour(hour, paths)

    def slack(self):
        return self.var() if self.elastic else 0

    def least_violation(self):
        self.cost = self.violation + self.var()
        return self.optimum()

    def one_hour(self, hour, paths):
        """Returns the method's measure of its fuel."""
        grid, method = self.grid, self.method
        values, cost = self.dispatch(self.outcome, hour, "schedule")
        self.violation += (worst_violation := self.slack())
        self.keep_rules(hour, values, worst_violation)
        if method in ("conventional", "dynamic"):
            return cost
        worst = self.var(-INF)
        for point in vertices(grid, hour):
            outcome = turned_out(grid, {hour: point})
            values, cost = self.dispatch(outcome, hour, "vertex")
            self.keep_rules(hour, values, worst_violation)
            self.le(cost, worst)
            if method == "paper":
                self.each_limit_alone(outcome, hour)
        if method != "hedged":
            return worst
        mean = Sum({})
        for path in paths:
            values, cost = self.dispatch(turned_out(grid, {hour: path[hour]}), hour, "path")
            self.keep_rules(hour, values)
            mean += cost * (1 / len(paths))
        return mean

    def keep_rules(self, hour, values, allowed=0):
        """Those that the method asks of one dispatch together."""
        grid, together, violation = self.grid, self.method != "paper", 0
        if together:
            self.keep_lines(hour, values, rules.line_limits(grid, hour))
        for constraint in rules.constraints_per(grid, "step"):
            if together or rules.names_only_switches(constraint):
                violation += (breach := self.slack())
                for sign, most in rules.sides(constraint, hour):
                    most += breach * rules.per_mw(grid, constraint)
                    self.keep_constraint(constraint, sign, most, values)
        for reserve in grid["reserves"]:
            holdings = rules.counted(reserve, self.held[hour])
            violation += (short := self.slack()) * 0.5
            self.le(rules.need_mw(grid, reserve, hour), sum(holdings.values()) + short)
            if share := reserve.get("largest_pct", 0) / 100:
                for _, _, mw, others in rules.infeeds(grid, values):
                    self.le(share * mw, sum(holdings[name] for name in others) + short)
            if together and reserve.get("deliverable"):
                replace_each_infeed(self, grid, hour, values, holdings, short)
        self.le(violation, allowed)

    def each_limit_alone(self, outcome, hour):
        for limit in rules.line_limits(outcome, hour):
            values, _ = self.dispatch(outcome, hour, "vertex", near=limit[1]["from_bus"])
            self.keep_lines(hour, values, [limit])
        for constraint in rules.constraints_per(outcome, "step"):
            for side in rules.sides(constraint, hour):
                self.keep_constraint(constraint, *side, self.dispatch(outcome, hour, "vertex")[0])
        for reserve in outcome["reserves"]:
            if reserve.get("deliverable"):
                values, _ = self.dispatch(outcome, hour, "vertex")
                holdings = rules.counted(reserve, self.held[hour])
                replace_each_infeed(self, outcome, hour, values, holdings)

    def keep_lines(self, hour, values, limits):
        lines, flows = rules.lines_in_service(self.grid, hour), {}
        for lost, line, direction, rating in limits:
            if lost not in flows:
                left = [each for each in lines if each["id"] != lost]
                flows[lost] = angle_flows(self, self.grid["buses"], left, values["net"])
            self.le(direction * flows[lost][line["id"]], rating)

    def keep_constraint(self, constraint, sign, most, values):
        """A unit on standby may have been called in this very hour, or earlier."""
        total, by_start = Sum({}), {}
        for (name, quantity), weight in rules.weights(self.grid, constraint).items():
            total += sign * weight * values[name, quantity]
            if (name, "called") in values:
                unit = next(unit for unit in self.grid["units"] if unit["id"] == name)
                each = {"start": 1, "co2": self.start_co2(unit)}.get(quantity, 0)
                by_start[name] = by_start.get(name, 0) + sign * weight * each
        harm = sum(max(weight, 0) * values[name, "called"] for name, weight in by_start.items())
        self.le(total + harm, most)

    def dispatch(self, grid, hour, kind, near=None):
        """Each quantity by (id, quantity), and the cost. With `near`, only its island counts."""
        values, cost = rules.loads(grid, hour), Sum({})
        for unit, states in zip(grid["units"], self.units, strict=True):
            cost += self.run_unit(unit, states[hour], hour, kind, values)
        for store, states in zip(grid["stores"], self.stores, strict=True):
            values[store["id"], "mw"] = mw = self.output(states[hour], kind)
            cost += (wear := self.var())
            self.le(mw * store.get("discharge_cost", 0), wear)
            self.le(mw * -store.get("charge_cost", 0), wear)
        sources = [(farm, farm["forecast"], grid["must_take_wind"]) for farm in grid["farms"]]
        sources += [(plant, plant["profile"], plant["must_take"]) for plant in grid["plants"]]
        for source, mw, must_take in sources:
            values[source["id"], "mw"] = taken = self.var(mw[hour] * must_take, mw[hour])
            cost += taken * source.get("marginal_cost", 0)
        for link in grid["links"]:
            values[link["id"], "flow"] = sent = self.var(*rules.link_range(link, hour))
            cost += sent * rules.link_price(link, hour)
        for one, other in rules.cables(grid) if near is None else ():
            forward = self.var(0, 1, whole=True)
            self.le(values[one["id"], "flow"], BIG_MW * forward)
            self.le(values[other["id"], "flow"], BIG_MW * (1 - forward))
        values["net"] = net = rules.injections(grid, values)
        lines = rules.lines_in_service(grid, hour)
        if near is not None:
            self.lose_what_suits(net, values, hour)
        for island in parts(grid["buses"], lines):
            if near is None or near in island:
                self.eq(sum(net[bus] for bus in island), 0)
        flows = angle_flows(self, grid["buses"], lines, net)
        values |= {(line["id"], "flow"): flows.get(line["id"], 0) for line in grid["lines"]}
        return values, cost

    def lose_what_suits(self, net, values, hour):
        """For one of the paper's line limits, a link within an island loses up to its most."""
        grid, lines = self.grid, rules.lines_in_service(self.grid, hour)
        for link in grid["links"]:
            if link["to_bus"] in rules.part_with(link["from_bus"], grid["buses"], lines):
                share, most = 1 - link.get("efficiency", 1), rules.link_range(link, hour)[1]
                net[link["to_bus"]] += share * values[link["id"], "flow"] - self.var(
                    0, share * most
                )

    def output(self, state, kind):
        return state["p"] if kind == "schedule" else self.between(state["low"], state["high"])

    def run_unit(self, unit, state, hour, kind, values):
        """Adds its quantities to `values`, and returns its cost."""
        name, mw, on = unit["id"], self.output(state, kind), state["on"]
        fuel = self.burn(unit, on, mw)
        own = self.var(-INF)
        points = unit["cost_curve"]
        for (x0, y0), (x1, y1) in itertools.pairwise(points):
            slope = (y1 - y0) / (x1 - x0)
            self.le(slope * mw + (y0 - slope * x0) * on, own)
        cost = own + mw * in_hour(unit, "price", hour, 0)
        cost += fuel * rules.fuel_price(self.grid, unit, hour)
        if "standby" in state and kind != "schedule":
            called = state["standby"]
            if kind == "path":
                called, more = self.between(0, called), self.between(0, state["top"])
            else:
                more = self.between(unit["min_mw"] * called, state["top"])
            values[name, "called"] = called
            cost += more * state["call_price"]
            mw, on, fuel = mw + more, on + called, fuel + self.burn(unit, called, more)
        co2 = fuel * rules.fuel_of(self.grid, unit)["co2_t"] + state["start"] * self.start_co2(unit)
        values |= {(name, "mw"): mw, (name, "on"): on, (name, "co2"): co2}
        values |= {(name, each): state[each] for each in ("start", "stop")}
        return cost

    def burn(self, unit, on, mw):
        """Exact if it is straight. A curve that bends is only ever held down."""
        lines = [idle * on + slope * mw for idle, slope in rules.burn_lines(unit)]
        if len(lines) == 1:
            return lines[0]
        fuel = self.var(-INF)
        for line in lines:
            self.le(line, fuel)
        return fuel

    def start_co2(self, unit):
        return unit.get("fuel_per_start", 0) * rules.fuel_of(self.grid, unit)["co2_t"]

    def unit(self, unit):
        states = super().unit(unit)
        for hour, state in enumerate(states):
            state["start"], state["stop"] = self.var(0, 1, whole=True), self.var(0, 1, whole=True)
            self.eq(state["on"] - state["lately"][1], state["start"] - state["stop"])
            self.le(state["start"] + state["stop"], 1)
            start_fuel = unit.get("fuel_per_start", 0) * state["start"]
            self.cost += start_fuel * rules.fuel_price(self.grid, unit, hour)
        if self.method == "hedged" and on_call(unit):
            self.standby(unit, states)
        for hour, state in enumerate(states):
            self.unit_holdings(unit, state, hour)
        return states

    def standby(self, unit, states):
        ramp = min(unit["ramp_up_mw_per_h"], unit["ramp_down_mw_per_h"])
        reach = min(unit["max_mw"], unit["startup_mw"], unit["min_mw"] + ramp)
        cycle = max([unit["startup_cost"], *(cost for _, cost in unit["startup_steps"])])
        cycle += unit.get("shutdown_cost", 0)
        own = unit["no_load_cost"] + np.interp(reach, *zip(*unit["cost_curve"], strict=True))
        before = 0
        for hour, state in enumerate(states if reach else ()):
            standby = self.var(0, hourly_rules.may_be_on(unit, hour), whole=True)
            self.le(before, standby)
            for on in state["lately"]:
                self.le(standby + on, 1)
            most = min(reach, hourly_rules.most_mw(unit, hour))
            price = rules.fuel_price(self.grid, unit, hour)
            spell = max(unit["min_up_h"], CALL_H * self.grid.get("slowed", 1))
            spread = (cycle + price * unit.get("fuel_per_start", 0)) / spell
            per_mwh = float(spread + own + price * rules.burnt(unit, reach)) / reach
            state["call_price"] = per_mwh + in_hour(unit, "price", hour, 0)
            state["top"] = self.between(unit["min_mw"] * standby, most * standby)
            state["standby"] = before = standby
        if unit["energy_max_mwh"] < INF:
            tops = sum(state["high"] + state.get("top", 0) for state in states)
            self.le(tops, unit["energy_max_mwh"])

    def hold(self, reserve, provider, hour):
        most, price = rules.offer(reserve, provider)
        self.held[hour][reserve["id"], provider["id"]] = mw = self.var(0, most)
        self.cost += price * mw
        return mw

    def unit_holdings(self, unit, state, hour):
        state["idle"] = idle = self.var(0, 1)
        for on in state["lately"]:
            self.le(idle + on + state.get("standby", 0), 1)
        running, offline = {"up": Sum({}), "down": Sum({})}, Sum({})
        for reserve in self.grid["reserves"]:
            mw = self.hold(reserve, unit, hour)
            while_off = self.between(0, mw) if reserve.get("offline") else 0
            running[reserve["direction"]] += mw - while_off
            offline += while_off
        top = hourly_rules.most_mw(unit, hour) * state["on"]
        self.le(state["high"] + state["r"] + running["up"], top)
        self.le(unit["min_mw"] * state["on"], state["low"] - running["down"])
        self.le(offline, rules.offline_mw(unit, hour) * idle)
        state["offline"] = offline
        for names, most in rules.response_limits(self.grid, unit):
            self.le(sum(self.held[hour][name, unit["id"]] for name in names), most)

    def cover_the_lowest_wind(self, zone):
        grid = self.grid
        pairs = list(zip(grid["units"] + grid["stores"], self.units + self.stores, strict=True))
        for hour in self.hours:
            headroom = Sum({})
            for item, states in pairs:
                if item["bus"] in zone:
                    state = states[hour]
                    headroom += state["high"] - state["p"]
                    if self.live and "idle" in state and on_call(item):
                        call = hourly_rules.call_mw(item, hour, grid["hours"]) * state["idle"]
                        left = rules.offline_mw(item, hour) * state["idle"] - state["offline"]
                        headroom += (counted := self.between(0, call))
                        self.le(counted, left)
            outcomes = [turned_out(grid, {hour: point}) for point in vertices(grid, hour)]
            lowest = min(free_mw(outcome, hour, zone) for outcome in outcomes)
            self.le(free_mw(grid, hour, zone) - lowest, headroom)

    def store(self, store):
        """Every way of switching between the ends of the ranges can keep up what it holds."""
        power, charge_mw = store["power_mw"], store.get("charge_mw", store["power_mw"])
        into, out = store["charge_efficiency"], store["discharge_efficiency"]
        states = [{"r": self.var(0, store.get("reserve_max_mw", 0))} for _ in self.hours]
        for hour, state in enumerate(states):
            for path in ("low", "p", "high"):
                charge, discharge, charging = self.var(), self.var(), self.var(0, 1, whole=True)
                self.le(charge, charge_mw * charging)
                self.le(discharge, power * (1 - charging))
                state[path] = discharge - charge
                state[path, "gain"] = charge * into - discharge * (1 / out)
            for_an_hour = state["r"] * self.grid.get("slowed", 1)
            mw, mwh = {"up": state["r"], "down": 0}, {"up": for_an_hour, "down": 0}
            for reserve in self.grid["reserves"]:
                mw[reserve["direction"]] += (held := self.hold(reserve, store, hour))
                mwh[reserve["direction"]] += held * reserve.get("duration_h", 1)
            state["floor"] = mwh["up"] * (1 / out)
            state["ceiling"] = store["energy_mwh"] - mwh["down"] * into
            self.le(-charge_mw, state["low"] - mw["down"])
            self.le(state["low"], state["p"])
            self.le(state["p"], state["high"])
            self.le(state["high"] + mw["up"], power)
        for paths in ["low", "high"], ["p"]:
            levels = [store["initial_mwh"]]
            for hour, state in enumerate(states):
                before, inflow = levels, in_hour(store, "inflow", hour, 0)
                levels = [
                    level * (1 - store.get("standing_loss", 0))
                    + state[path, "gain"]
                    + self.var(0, inflow)
                    for level in before
                    for path in paths
                ]
                for level in before + levels:
                    self.le(state["floor"], level)
                    self.le(level, state["ceiling"])
        self.end_store(store, levels[0])
        return states

    def end_store(self, store, level):
        self.le(store["initial_mwh"], level)

    def over_the_day(self, constraint):
        """Each unit does its worst: at either end of its ranges, and called at any time."""
        weights = rules.weights(self.grid, constraint)
        for sign, most in rules.sides(constraint, 0):
            total = Sum({None: sign * constraint.get("used", 0)})
            for unit, states in zip(self.grid["units"], self.units, strict=True):
                weight = {
                    quantity: sign * weights.get((unit["id"], quantity), 0)
                    for quantity in ("mw", "co2", *rules.SWITCHES)
                }
                per_start = weight["start"] + weight["co2"] * self.start_co2(unit)
                for state in states:
                    total += self.worst_hour(unit, weight, state["on"], state["low"], state["high"])
                    total += per_start * state["start"] + weight["stop"] * state["stop"]
                total += (harm := self.var())
                from_then_on = 0
                for state in reversed(states if "standby" in states[0] else []):
                    called = state["standby"]
                    ends = unit["min_mw"] * called, state["top"]
                    from_then_on += self.worst_hour(unit, weight, called, *ends)
                    self.le(from_then_on + per_start * called, harm)
            self.violation += (breach := self.slack())
            self.le(total, most + breach * rules.per_mw(self.grid, constraint))

    def worst_hour(self, unit, weight, on, *ends):
        worst, per_fuel = self.var(-INF), weight["co2"] * rules.fuel_of(self.grid, unit)["co2_t"]
        for mw in ends:
            fuel = self.burn(unit, on, mw)
            self.le(weight["on"] * on + weight["mw"] * mw + per_fuel * fuel, worst)
        return worst

    def pin(self, on, free=lambda unit: False):
        """Fixes an [hour, unit] commitment."""
        for unit, states, pinned in zip(self.grid["units"], self.units, on.T, strict=True):
            for state, value in () if free(unit) else zip(states, pinned, strict=True):
                self.eq(state["on"], int(value))
        return self


def free_mw(grid, hour, zone):
    """Wind and plants, less load."""
    given = [(farm["bus"], farm["forecast"][hour]) for farm in grid["farms"]]
    given += [(plant["bus"], plant["profile"][hour]) for plant in grid["plants"]]
    given += [(bus, -mw[hour]) for bus, mw in grid["load"].items()]
    return sum(mw for bus, mw in given if bus in zone)
