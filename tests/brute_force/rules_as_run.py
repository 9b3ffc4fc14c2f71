"""A simulated day, checked against a grid's own rules by plain arithmetic."""

import itertools
import math

import numpy as np

from tests.brute_force import hourly_rules
from tests.brute_force import rule_meanings as rules
from tests.brute_force.hourly_rules import in_hour
from tests.brute_force.oracle import Milp, parts
from tests.brute_force.quick_start_oracle import cost_as_run
from tests.brute_force.rules_oracle import replace_each_infeed

TOLERANCE = 2e-3


def was_on(unit, on, hour):
    """In any hour, however long before the horizon."""
    if hour >= 0 or unit["initial_h"] is None:
        return bool(on[max(hour, 0)])
    return (unit["initial_h"] > 0) == (-hour <= abs(unit["initial_h"]))


def flows(buses, lines, net):
    ends = np.array([[(b == n["from_bus"]) - (b == n["to_bus"]) for b in buses] for n in lines])
    ends = ends.reshape(len(lines), len(buses))
    susceptance = np.array([1 / line["reactance"] for line in lines])
    shifted = susceptance * [100 * math.radians(line["phase_shift_deg"]) for line in lines]
    injected = [net[bus] for bus in buses] + ends.T @ shifted
    angles = np.linalg.lstsq(ends.T @ (susceptance[:, None] * ends), injected, rcond=1e-9)[0]
    mw = susceptance * (ends @ angles) - shifted
    return dict(zip((line["id"] for line in lines), mw.tolist(), strict=True))


class AsRun:
    """`grid` is as forecast, and `outcome` as it turned out."""

    def __init__(self, grid, outcome, run):
        self.grid, self.run, self.hours = grid, run, range(grid["hours"])
        self.values = [self.quantities(outcome, hour) for hour in self.hours]
        providers = grid["units"] + grid["stores"]
        self.held = [
            {
                (reserve["id"], provider["id"]): max(float(run.held_mw[hour, row, column]), 0)
                for row, reserve in enumerate(grid["reserves"])
                for column, provider in enumerate(providers)
            }
            for hour in self.hours
        ]

    def quantities(self, outcome, hour):
        grid, run = self.grid, self.run
        values = rules.loads(outcome, hour)
        given = (run.unit_mw, run.wind_mw, run.plant_mw, run.store_mw)
        for kind, mw in zip(rules.OWNERS["mw"], given, strict=True):
            values |= {
                (item["id"], "mw"): float(mw[hour, at]) for at, item in enumerate(grid[kind])
            }
        for link, mw in zip(grid["links"], run.link_mw[hour].tolist(), strict=True):
            values[link["id"], "flow"] = mw
        for unit, on in zip(grid["units"], run.on.T, strict=True):
            name, now, before = unit["id"], bool(on[hour]), was_on(unit, on, hour - 1)
            fuel = now * rules.burnt(unit, values[name, "mw"])
            fuel += (now > before) * unit.get("fuel_per_start", 0)
            values |= {
                (name, "on"): now,
                (name, "start"): now > before,
                (name, "stop"): before > now,
            }
            values |= {
                (name, "fuel"): fuel,
                (name, "co2"): fuel * rules.fuel_of(grid, unit)["co2_t"],
            }
        values["net"] = net = rules.injections(grid, values)
        for bus, mw in zip(grid["buses"], (run.unserved_mw - run.surplus_mw)[hour], strict=True):
            net[bus] += mw
        carried = flows(grid["buses"], rules.lines_in_service(grid, hour), net)
        return values | {(line["id"], "flow"): carried.get(line["id"], 0) for line in grid["lines"]}

    def co2_t(self):
        return sum(each[unit["id"], "co2"] for each in self.values for unit in self.grid["units"])

    def cost(self):
        """Asserts, on the way, what equipment can do whatever the penalty."""
        grid = self.grid
        cost = cost_as_run(grid, self.run)
        for hour, values in enumerate(self.values):
            for at, unit in enumerate(grid["units"]):
                self.assert_unit_holdings(at, unit, hour)
                cost += values[unit["id"], "fuel"] * rules.fuel_price(grid, unit, hour)
            for link in grid["links"]:
                least, most = rules.link_range(link, hour)
                assert least - TOLERANCE <= values[link["id"], "flow"] <= most + TOLERANCE
                cost += values[link["id"], "flow"] * in_hour(link, "price", hour, 0)
            for pair in rules.cables(grid):
                assert min(values[link["id"], "flow"] for link in pair) <= TOLERANCE
            for island in parts(grid["buses"], rules.lines_in_service(grid, hour)):
                assert abs(sum(values["net"][bus] for bus in island)) <= TOLERANCE
            for reserve, item in itertools.product(
                grid["reserves"], grid["units"] + grid["stores"]
            ):
                most, price = rules.offer(reserve, item)
                assert -TOLERANCE <= self.held[hour][reserve["id"], item["id"]] <= most + TOLERANCE
                cost += price * self.held[hour][reserve["id"], item["id"]]
        for at, store in enumerate(grid["stores"]):
            self.assert_store_holdings(at, store)
        return cost

    def holding(self, item, hour, direction, times=lambda reserve: 1):
        reserves = [each for each in self.grid["reserves"] if each["direction"] == direction]
        return sum(self.held[hour][each["id"], item["id"]] * times(each) for each in reserves)

    def assert_unit_holdings(self, at, unit, hour):
        on, mw = self.run.on[:, at], self.run.unit_mw[hour, at]
        up, down = self.holding(unit, hour, "up"), self.holding(unit, hour, "down")
        if on[hour]:
            top = mw + up + self.run.reserve_mw[hour, at]
            assert top <= hourly_rules.most_mw(unit, hour) + TOLERANCE
            assert mw - down >= unit["min_mw"] - TOLERANCE
        else:
            rested = not any(was_on(unit, on, hour - k) for k in range(unit["min_down_h"] + 1))
            offline = self.holding(unit, hour, "up", lambda reserve: reserve.get("offline", 0))
            assert up + down <= offline + TOLERANCE
            assert offline <= rested * rules.offline_mw(unit, hour) + TOLERANCE
        for names, most in rules.response_limits(self.grid, unit):
            assert sum(self.held[hour][name, unit["id"]] for name in names) <= most + TOLERANCE

    def assert_store_holdings(self, at, store):
        """Some spill of its inflow leaves the energy for them at both ends of each hour."""
        into, out = store["charge_efficiency"], store["discharge_efficiency"]
        least = most = store["initial_mwh"]
        for hour, mw in enumerate(self.run.store_mw[:, at]):
            spinning = self.run.store_reserve_mw[hour, at]
            assert spinning <= store["reserve_max_mw"] + TOLERANCE
            assert mw + spinning + self.holding(store, hour, "up") <= store["power_mw"] + TOLERANCE
            charge_mw = store.get("charge_mw", store["power_mw"])
            assert self.holding(store, hour, "down") - mw <= charge_mw + TOLERANCE
            up, down = (
                self.holding(store, hour, way, lambda reserve: reserve.get("duration_h", 1))
                for way in ("up", "down")
            )
            floor, ceiling = (up + spinning) / out, store["energy_mwh"] - down * into
            least, most = max(least, floor), min(most, ceiling)
            assert least <= most + TOLERANCE
            kept, drained = 1 - store.get("standing_loss", 0), max(mw / out, mw * into)
            least = max(least * kept - drained, floor)
            most = min(most * kept - drained + in_hour(store, "inflow", hour, 0), ceiling)
            assert least <= most + TOLERANCE

    def broken(self):
        """The (hour from 1, id) of each line, constraint and reserve that is not kept."""
        grid, found = self.grid, set()
        for hour, values in enumerate(self.values):
            lines = rules.lines_in_service(grid, hour)
            for lost, line, direction, most in rules.line_limits(grid, hour):
                left = [each for each in lines if each["id"] != lost]
                if (
                    direction * flows(grid["buses"], left, values["net"])[line["id"]]
                    > most + TOLERANCE
                ):
                    found.add((hour + 1, line["id"]))
            for constraint in rules.constraints_per(grid, "step"):
                if self.breaks(constraint, hour, [values]):
                    found.add((hour + 1, constraint["id"]))
            found |= {(hour + 1, each["id"]) for each in grid["reserves"] if self.lacks(each, hour)}
        for constraint in rules.constraints_per(grid, "day"):
            if self.breaks(constraint, 0, self.values):
                found.add((grid["hours"], constraint["id"]))
        return found

    def breaks(self, constraint, hour, hours_values):
        weights = rules.weights(self.grid, constraint)
        total = sum(
            weight * values[key] for key, weight in weights.items() for values in hours_values
        )
        total += constraint.get("used", 0)
        slack = TOLERANCE * max(map(abs, weights.values()))
        return any(sign * total > most + slack for sign, most in rules.sides(constraint, hour))

    def lacks(self, reserve, hour):
        grid, values = self.grid, self.values[hour]
        holdings, share = (
            rules.counted(reserve, self.held[hour]),
            reserve.get("largest_pct", 0) / 100,
        )
        short = [rules.need_mw(grid, reserve, hour) - sum(holdings.values())]
        for _, _, mw, others in rules.infeeds(grid, values):
            short.append(share * mw - sum(holdings[name] for name in others))
        if max(short) > TOLERANCE or not reserve.get("deliverable"):
            return max(short) > TOLERANCE
        # Load that is shed, and surplus, stay as they are after the loss.
        loads = rules.injections(grid, values)
        as_served = {
            (bus, "load"): values[bus, "load"] + loads[bus] - values["net"][bus] for bus in loads
        }
        model = Milp()
        model.cost += model.var()
        replace_each_infeed(model, grid, hour, values | as_served, holdings, TOLERANCE)
        return model.optimum() is None
