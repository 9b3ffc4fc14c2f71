"""Random networks in Egret's model data, solved there with CBC."""

import contextlib
import io
import logging
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pulp
from egret.data.model_data import ModelData
from egret.models import unit_commitment
from pyomo.environ import SolverFactory, value

from benchmarks.imports.harness import Trial

Element = dict[str, Any]

# The chance that a network has each usual feature, and each rare one.
USUAL_CHANCE, RARE_CHANCE = 0.3, 0.03
USUAL = """base_mva transformer unrated_line dc_branch islands out_of_service outage_all_day shunt
    shared_load negative_load bidding_load hourly_bid reserve_requirement spinning_reserve storage
    storage_floor storage_end storage_costs storage_loss renewable renewable_minimum
    renewable_price hourly_renewable_price virtual derate unit_outage fixed_commitment must_run
    fuel_curve quadratic short_curve no_load hourly_price start_steps start_fuel ramps
    start_limits part_hours initial_outside fast_start misleading_names"""
# With the word by which a note names each; blank where we claim to be exact.
RARE = {
    "shutdown_cost": "",
    "hourly_minimum": "minimum output",
    "hourly_fuel_price": "",
    "hourly_start_limit": "startup_capacity",
    "start_or_stop_curve": "_curve'",
    "dual_fuel": "aux_fuel",
    "fuel_supply": "fuel_supply",
    "other_steps": "",
    "contingency": "contingencies",
    "interface": "",
    "security_constraint": "",
    "planned_outage": "",
    "low_penalty": "penalt",
    "other_reserves": "",
    "area_reserve": "",
    "spinning_cost": "",
    "storage_retention": "standing loss",
    "storage_minimum_rate": "charge_rate",
    "storage_ramps": "ramp limits of storage",
    "discharge_efficiency": "discharge_efficiency",
}
# Some of the other reserves, which are drawn by their product.
_LOST_RESERVES = {
    "regulation_up": "p_min_agc",
    "regulation_down": "p_min_agc",
    "non_spinning_reserve": "idle units",
}
# No case can hold these.
LOST = {name for name, word in (RARE | _LOST_RESERVES).items() if word} - {"storage_retention"}
# Exact as a rule, but not together with some others.
_SOMETIMES_LOST = {
    "part_hours": "part of an hour",
    "supplemental_reserve": "caps only",
    "initial_outside": "initial power",
    "quadratic": "cost curve",
}
_PRODUCTS = """non_spinning_reserve supplemental_reserve regulation_up regulation_down
    flexible_ramp_up flexible_ramp_down"""


def draw(seed: int, folder: Path) -> Trial:
    network = _Network(random.Random(seed))
    data = ModelData(network.data())
    data.write(str(path := folder / "network.json"))
    words = RARE | _LOST_RESERVES | _SOMETIMES_LOST
    drawn = {feature: words.get(feature, "") for feature in sorted(network.used)}
    # Egret's default network model cannot have islands, and under a derate the cuts of its default
    # formulation can remove the optimum that its others find. Only the default counts fuel.
    flows = "btheta" if "islands" in drawn else "ptdf"
    counts_fuel = drawn.keys() & {"dual_fuel", "fuel_supply"}
    formulation = "compact" if "derate" in drawn and not counts_fuel else "tight"
    return Trial(path, optimum(path, formulation, flows), drawn, bool(drawn.keys() & LOST))


def optimum(path: Path, formulation: str = "tight", flows: str = "ptdf") -> float | None:
    """None where Egret finds none, or has to pay its default penalty for a violation."""
    solver = SolverFactory("cbc", executable=pulp.PULP_CBC_CMD.pulp_cbc_path)
    for library in ("egret", "pyomo"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    data = ModelData.read(str(path))
    create = getattr(unit_commitment, f"create_{formulation}_unit_commitment_model")
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            model = create(data, network_constraints=f"{flows}_power_flow")
            # The public call goes on to save results, which fails for a line that is out.
            unit_commitment._solve_unit_commitment(
                model, solver, 0, None, False, False, None, None, False
            )
    except Exception as error:
        if "infeasible" not in str(error):
            raise
        return None
    penalties = [*model.LoadMismatchCost.values(), *model.ReserveShortfallCost.values()]
    if model.spinning_reserve:
        penalties += model.SpinningReserveCostPenalty.values()
    if "load_mismatch_cost" not in data.data["system"] and value(sum(penalties)) > 1:
        return None
    return float(value(model.TotalCostObjective))


class _Network:
    def __init__(self, rng: random.Random) -> None:
        self._rng, self.used = rng, set[str]()
        self._has = {feature for feature in USUAL.split() if rng.random() < USUAL_CHANCE}
        self._has |= {feature for feature in RARE if rng.random() < RARE_CHANCE}
        self._tracks_fuel = bool(self._has & {"fuel_supply", "dual_fuel"})
        if self._tracks_fuel:
            self._has.discard("hourly_fuel_price")  # Egret cannot have both
        if "islands" in self._has:
            self._has -= {"contingency", "unrated_line"}  # only the default model has these
        self._steps = rng.choice([4, 6, 8])
        self._base_mva = rng.choice([1.0, 50.0, 1000.0]) if self.has("base_mva") else 100.0
        self._buses = [f"b{number}" for number in range(rng.randint(3, 5))]

    def has(self, feature: str, chance: float = 1.0) -> bool:
        """`chance` is that of each element, in a network with the feature."""
        if found := feature in self._has and self._rng.random() < chance:
            self.used.add(feature)
        return found

    def _number(self, low: float, high: float) -> float:
        return round(self._rng.uniform(low, high), 2)

    def _series(self, each: Callable[[], Any]) -> Element:
        return _series([each() for _ in range(self._steps)])

    def _between(self, low: float, high: float) -> Element:
        return self._series(lambda: self._number(low, high))

    def _bus(self) -> str:
        return self._rng.choice(self._buses)

    def data(self) -> Element:
        rng, system = self._rng, self._system()
        names = ["Windsor", "Solar Street", "pv"] if self.has("misleading_names") else "ABC"
        units = {name: self._thermal() for name in [*names, *"DE"[: rng.randint(0, 2)]]}
        elements = {"branch": self._branches(), "load": self._loads(), "storage": self._storage()}
        if self.has("islands"):
            self._buses.append("island")
            elements["load"]["far"] = {"bus": "island", "p_load": self._between(5, 40)}
        # A dear unit at every bus keeps most networks feasible.
        peakers = {f"peaker {bus}": self._peaker(bus) for bus in self._buses}
        elements["generator"] = units | peakers | self._renewables()
        elements["bus"] = {bus: {"base_kv": 230.0} for bus in self._buses}
        if self.has("dc_branch"):
            ends = {"from_bus": self._buses[0], "to_bus": self._buses[-1]}
            elements["dc_branch"] = {"dc": {**ends, "rating_long_term": self._number(5, 40)}}
        if self.has("shunt"):
            shunt = {"shunt_type": "fixed", "gs": self._number(1, 8), "bs": 3.0}
            elements["shunt"] = {"shunt": {"bus": self._bus(), **shunt}}
        if self.has("out_of_service"):
            elements["generator"]["spare"] = self._thermal() | {"in_service": False}
            elements["load"]["gone"] = {"bus": self._bus(), "p_load": 50.0, "in_service": False}
        return {"system": system, "elements": elements | self._constraints(units)}

    def _system(self) -> Element:
        system: Element = {
            "time_keys": [str(step) for step in range(self._steps)],
            "time_period_length_minutes": 60,
            "baseMVA": self._base_mva,
            "reference_bus": self._buses[0],
            "reference_bus_angle": 0.0,
        }
        if self.has("other_steps"):
            system["time_period_length_minutes"] = self._rng.choice([15, 30])
        if self.has("reserve_requirement"):
            system["reserve_requirement"] = self._between(10, 90)
        if self.has("spinning_reserve") or "spinning_cost" in self._has:
            system["spinning_reserve_requirement"] = self._between(5, 50)
            self.used |= {"both_reserves"} if "reserve_requirement" in system else set()
        if self.has("other_reserves"):
            need_mw, product = self._between(5, 30), self._rng.choice(_PRODUCTS.split())
            system[f"{product}_requirement"] = need_mw
            self.used.add(product)
        if self.has("low_penalty", 0.7):
            system["load_mismatch_cost"] = self._number(60, 300)
        return system

    def _branches(self) -> dict[str, Element]:
        """A ring, with a second circuit that may be a transformer or be out."""
        ends = [*zip(self._buses, [*self._buses[1:], self._buses[0]], strict=True)]
        branches = {}
        for number, (start, end) in enumerate([*ends, self._rng.sample(self._buses, 2)]):
            rating = self._number(30, 140)
            branches[f"l{number}"] = branch = {
                "from_bus": start,
                "to_bus": end,
                "branch_type": "line",
                "resistance": 0.01,
                "reactance": self._number(0.02, 0.2) * self._base_mva / 100,
                "rating_long_term": None if self.has("unrated_line", 0.3) else rating,
                "rating_emergency": 1.2 * rating,
                "angle_diff_min": -90,
                "angle_diff_max": 90,
            }
            if self.has("low_penalty", 0.3):
                branch["violation_penalty"] = self._number(10, 100)
            if self.has("transformer", 0.4):
                branch["branch_type"] = "transformer"
                branch["transformer_tap_ratio"] = self._number(0.9, 1.1)
                branch["transformer_phase_shift"] = self._number(-0.5, 0.5)
        if self.has("planned_outage"):
            branch["planned_outage"] = self._series(lambda: self._rng.random() < 0.4)
        elif self.has("outage_all_day"):
            branch["planned_outage"] = True
        return branches

    def _loads(self) -> dict[str, Element]:
        loads = {bus: {"bus": bus, "p_load": self._between(10, 90)} for bus in self._buses}
        if self.has("shared_load"):
            shares = dict(zip(self._rng.sample(self._buses, 2), (0.3, 0.7), strict=True))
            where = {"data_type": "load_distribution_factor", "values": shares}
            loads["shared"] = {"bus": where, "p_load": self._number(10, 40)}
        if self.has("negative_load"):
            loads["rooftop"] = {"bus": self._bus(), "p_load": self._between(-15, 0)}
        if self.has("bidding_load"):
            bid = {"p_load": self._number(5, 40), "p_price": self._number(15, 70)}
            loads["bid"] = {"bus": self._bus(), **bid}
        if self.has("hourly_bid"):
            hourly = {"p_load": self._between(0, 40), "p_price": self._between(15, 70)}
            loads["hourly bid"] = {"bus": self._bus(), **hourly}
        return loads

    def _peaker(self, bus: str) -> Element:
        return {
            **{"generator_type": "thermal", "bus": bus, "p_min": 0.0, "p_max": 200.0},
            **{"min_up_time": 0, "min_down_time": 0, "initial_status": -1},
            **{"ramp_up_60min": 800.0, "ramp_down_60min": 800.0, "initial_p_output": 0.0},
            "p_cost": _curve([(0.0, 150.0), (200.0, self._number(20_000, 30_000))]),
        }

    def _thermal(self) -> Element:
        rng, high = self._rng, self._number(60, 160)
        low = rng.choice([0.0, self._number(10, 40), self._number(10, 40)])
        up_h, down_h, before_h = rng.randint(0, 4), rng.randint(0, 4), rng.randint(1, 5)
        unit: Element = {
            **{"generator_type": "thermal", "bus": self._bus(), "p_min": low, "p_max": high},
            **{"min_up_time": up_h, "min_down_time": down_h, "fuel": "G"},
            "initial_status": before_h * rng.choice([1, -1]),
            "fast_start": self.has("fast_start", 0.5),
        }
        if self.has("part_hours", 0.6):
            for key in ("min_up_time", "min_down_time", "initial_status"):
                unit[key] += self._number(0.1, 0.9)
        slow = self.has("ramps", 0.7)
        for way in ("up", "down"):
            unit[f"ramp_{way}_60min"] = self._number(20, 60) if slow else 4 * high
        if self.has("start_limits", 0.7):
            unit["startup_capacity"] = self._number(low, high)
            unit["shutdown_capacity"] = self._number(low, high)
        unit["initial_p_output"] = self._number(low, high) * (unit["initial_status"] > 0)
        if unit["initial_status"] > 0 and self.has("initial_outside", 0.6):
            unit["initial_p_output"] = rng.choice([max(low - 4, 0), high + 4])
        self._add_costs(unit)
        self._add_starts(unit)
        self._add_hourly_limits(unit)
        self._add_offers(unit)
        return unit

    def _add_costs(self, unit: Element) -> None:
        low, high, price = unit["p_min"], unit["p_max"], self._number(10, 60)
        if self.has("short_curve", 0.5):
            low, high = low + 5, high - 10
        middle, first = (low + high) / 2, price * low + self._number(0, 200)
        points = [(low, first), (middle, first + price * (middle - low))]
        points.append((high, points[1][1] + (price + self._number(1, 20)) * (high - middle)))
        if self.has("no_load", 0.5):
            unit["non_fuel_no_load_cost"] = self._number(10, 300)
        hourly_fuel = self.has("hourly_fuel_price", 0.7)
        if hourly_fuel or self._tracks_fuel or self.has("fuel_curve", 0.5):
            unit["fuel_cost"] = self._between(2, 6) if hourly_fuel else self._number(2, 6)
            values = [(mw, cost / 4) for mw, cost in points]
            unit["p_fuel"] = {"data_type": "fuel_curve", "values": values}
        elif self.has("quadratic", 0.5):
            terms = {0: self._number(0, 200), 1: price, 2: self._number(0.01, 0.2)}
            unit["p_cost"] = _curve(terms, "polynomial")
        elif self.has("hourly_price", 0.7):
            added = self._between(-5, 30)["values"]
            curves = [_curve([(mw, cost + mw * each) for mw, cost in points]) for each in added]
            unit["p_cost"] = _series(curves)
        else:
            unit["p_cost"] = _curve(points)

    def _add_starts(self, unit: Element) -> None:
        cost, down_h = self._number(0, 900), unit["min_down_time"]
        starts: Any = cost
        if self.has("start_steps", 0.7):
            starts = [(down_h, cost), (down_h + 2, cost + 300), (down_h + 4, cost + 800)]
        if self._tracks_fuel:
            unit["startup_fuel"] = [(down_h, cost / 4)]
        elif not isinstance(unit.get("fuel_cost"), dict) and self.has("start_fuel", 0.5):
            unit.setdefault("fuel_cost", 1.5)
            unit |= {"startup_fuel": starts, "non_fuel_startup_cost": self._number(0, 100)}
        else:
            unit["startup_cost"] = starts
        if self.has("shutdown_cost", 0.7):
            unit["shutdown_cost"] = self._number(50, 500)
        if down_h and self.has("start_or_stop_curve", 0.7):
            unit[self._rng.choice(["startup_curve", "shutdown_curve"])] = [self._number(2, 10)]

    def _add_offers(self, unit: Element) -> None:
        unit["spinning_capacity"] = self._number(5, 40)
        if self.has("spinning_cost"):
            unit["spinning_cost"] = self._number(1, 9)
        if "other_reserves" in self._has:
            unit |= {
                "agc_capable": True,
                "p_min_agc": unit["p_min"],
                "p_max_agc": unit["p_min"] + 5,
            }
            unit |= {"ramp_agc": 3.0, "fast_start": True, "non_spinning_capacity": unit["p_min"]}
            unit |= {"supplemental_start": True, "supplemental_non_spinning_capacity": 0.0}
        if "p_fuel" in unit and self.has("dual_fuel"):
            unit |= {"aux_fuel_capable": True, "aux_fuel_cost": self._number(1, 3)}
            unit |= {"fuel_supply": "gas", "aux_fuel_supply": "oil", "aux_fuel_blending": True}
            unit["aux_fuel_online_switching"] = True

    def _add_hourly_limits(self, unit: Element) -> None:
        rng, low, high = self._rng, unit["p_min"], unit["p_max"]
        if self.has("hourly_start_limit", 0.7):
            unit["startup_capacity"] = self._between(low, high)
        if self.has("derate", 0.5):
            later = self._series(lambda: rng.choice([high, self._number(low + 5, high)]))
            unit["p_max"] = _series([high, *later["values"][1:]])
        if low and self.has("hourly_minimum", 0.7):
            unit["p_min"] = self._between(max(low - 10, 0), low)
        fixed: list[int | None] = [None] * self._steps
        if self.has("must_run", 0.3):
            unit["fixed_commitment"] = 1
        elif self.has("fixed_commitment", 0.5):
            fixed[rng.randrange(1, self._steps)] = rng.randint(0, 1)
            unit["fixed_commitment"] = _series(fixed)
        elif self.has("unit_outage", 0.5):
            fixed[-2:] = [0, 0]
            unit["fixed_commitment"] = _series(fixed)

    def _renewables(self) -> dict[str, Element]:
        plants = {}
        for feature in (
            "renewable",
            "renewable_minimum",
            "renewable_price",
            "hourly_renewable_price",
        ):
            if not self.has(feature):
                continue
            most = self._between(0, 70)
            plants[feature] = plant = {"generator_type": "renewable", "bus": self._bus()}
            plant |= {"p_min": 0.0, "p_max": most, "fuel": self._rng.choice(["Wind", "Solar", "H"])}
            if feature == "renewable_minimum" or self.has("renewable_minimum", 0.5):
                plant["p_min"] = _series([round(0.3 * mw, 2) for mw in most["values"]])
            if feature == "renewable_price":
                plant["p_cost"] = self._number(-20, 40)
            if feature == "hourly_renewable_price":
                plant["p_cost"] = self._between(-20, 60)
        if self.has("virtual"):
            bid = {"p_min": self._between(-20, 0), "p_max": 15.0, "p_cost": self._number(20, 60)}
            plants["virtual"] = {"generator_type": "virtual", "bus": self._bus(), **bid}
        return plants

    def _storage(self) -> dict[str, Element]:
        ramp = self._number(3, 10) if self.has("storage_ramps") else 400.0
        options = {
            "storage_floor": {"minimum_state_of_charge": self._number(0.05, 0.3)},
            "storage_end": {"end_state_of_charge": self._number(0, 0.7)},
            "storage_costs": {key: self._number(0, 5) for key in ("charge_cost", "discharge_cost")},
            "storage_loss": {"charge_efficiency": 0.9, "discharge_efficienty": 0.85},
            "storage_retention": {"retention_rate_60min": self._number(0.9, 0.99)},
            "storage_minimum_rate": {f"min_{self._rng.choice(['', 'dis'])}charge_rate": 9.0},
            "discharge_efficiency": {"discharge_efficiency": 0.8},
        }
        chosen = [each for feature, each in options.items() if self.has(feature)]
        if not (self.has("storage") or chosen or "storage_ramps" in self.used):
            return {}
        store: Element = {
            "bus": self._bus(),
            "energy_capacity": self._number(30, 90),
            "initial_state_of_charge": self._number(0.3, 0.9),
            "max_charge_rate": self._number(15, 40),
            "max_discharge_rate": self._number(15, 40),
        }
        for way in ("up_input", "down_input", "up_output", "down_output"):
            store[f"ramp_{way}_60min"] = ramp
        # Egret takes these two per unit, and wants them above any minimum rate.
        store["initial_charge_rate"] = store["initial_discharge_rate"] = 10 / self._base_mva
        for each in chosen:
            store |= each
        return {"store": store}

    def _constraints(self, units: dict[str, Element]) -> dict[str, dict[str, Element]]:
        elements: dict[str, dict[str, Element]] = {}
        if self.has("contingency"):
            elements["contingency"] = {"c": {"branch_contingency": "l0"}}
        if self.has("interface"):
            most = self._number(10, 60)
            limits = {"minimum_limit": -most, "maximum_limit": most}
            lines = {"lines": ["l0", "l1"], "line_orientation": [1, -1]}
            elements["interface"] = {"cut": lines | limits}
        if self.has("area_reserve"):
            elements["area"] = {"north": {"spinning_reserve_requirement": self._between(1, 4)}}
            for unit in list(units.values())[:2]:
                unit["area"] = "north"
        if self.has("fuel_supply") or "dual_fuel" in self._has:
            supply = {
                "fuel_supply_type": "instantaneous",
                "fuel_available": self._between(300, 900),
            }
            elements["fuel_supply"] = {"gas": supply, "oil": supply}
            for unit in units.values():
                unit["fuel_supply"] = "gas"
        if self.has("security_constraint"):
            shares = dict.fromkeys(list(units)[:2], 1.0)
            coefs = {"data_type": "coefs", "values": {"generator": shares, "storage": {}}}
            limit = {"coefs": coefs, "upper_bound": self._number(100, 200)}
            elements["security_constraint"] = {"cap": {"security_constraint_type": "pg", **limit}}
        return elements


def _series(values: list[Any]) -> Element:
    return {"data_type": "time_series", "values": values}


def _curve(values: object, kind: str = "piecewise") -> Element:
    return {"data_type": "cost_curve", "cost_curve_type": kind, "values": values}
