"""What a random PyPSA network may have. Each feature changes a plain network in one way.

Its chance goes by how usual we judge it to be in a dispatch model, not by whether we model it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

USUAL, OCCASIONAL, RARE = 0.35, 0.07, 0.01


class Draft:
    """A network as plain data: for each kind of component, each one's attributes by its name."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.steps = rng, int(rng.choice([4, 6, 8]))
        self.snapshots: pd.Index = pd.date_range("2030-05-06", periods=self.steps, freq="h")
        self.weightings: dict[str, Any] = {}
        self.parts: dict[str, dict[str, dict[str, Any]]] = {}
        self.export_solved = self.as_netcdf = False
        self.buses = [f"b{at}" for at in range(rng.integers(2, 6))]
        for bus in self.buses:
            self.add("Bus", bus, v_nom=380)
            self.add("Load", f"load {bus}", bus=bus, p_set=self.series(20, 120))
            self.generator(f"peak {bus}", bus=bus, p_nom=200, marginal_cost=self.real(90, 140))
        ends = [(self.pick(self.buses[:at]), bus) for at, bus in enumerate(self.buses) if at]
        self.lines = [self.line(f"l{at}", *pair) for at, pair in enumerate([*ends, self.pair()])]
        self.units = [self.generator(f"g{at}") for at in range(3)]

    def real(self, low: float, high: float) -> float:
        return round(float(self.rng.uniform(low, high)), 3)

    def whole(self, low: int, high: int) -> int:
        return int(self.rng.integers(low, high + 1))

    def series(self, low: float, high: float) -> np.ndarray:
        return self.rng.uniform(low, high, self.steps).round(3)

    def sometimes(self, value: Any, otherwise: Any) -> np.ndarray:
        """`value` in one or two snapshots."""
        chosen = np.isin(range(self.steps), self.rng.integers(self.steps, size=2))
        return np.where(chosen, value, otherwise)

    def pick(self, items: Any) -> Any:
        return items[self.rng.integers(len(items))]

    def pair(self) -> list[str]:
        return self.rng.choice(self.buses, 2, replace=False).tolist()

    def add(self, kind: str, name: str, **attributes: Any) -> dict[str, Any]:
        """A feature that asks for the same name again gets the same component."""
        return self.parts.setdefault(kind, {}).setdefault(name, attributes)

    def at_a_bus(self, kind: str, name: str, **attributes: Any) -> dict[str, Any]:
        return self.add(kind, name, **{"bus": self.pick(self.buses), **attributes})

    def generator(self, name: str, **attributes: Any) -> dict[str, Any]:
        usual = {"p_nom": self.real(50, 150), "marginal_cost": self.real(10, 70)}
        return self.at_a_bus("Generator", name, **usual | attributes)

    def line(self, name: str, bus0: str, bus1: str, kind: str = "Line") -> dict[str, Any]:
        x = self.real(5, 40) if kind == "Line" else self.real(0.01, 0.03)
        return self.add(kind, name, bus0=bus0, bus1=bus1, x=x, s_nom=self.real(40, 150))

    def any_line(self) -> dict[str, Any]:
        return self.pick(self.lines)

    def unit(self) -> dict[str, Any]:
        return self.pick(self.units)

    def committed(self) -> dict[str, Any]:
        unit = self.pick(self.units[:2])
        unit.setdefault("p_min_pu", self.real(0.2, 0.5))
        unit["committable"] = True
        return unit

    def transformer(self) -> dict[str, Any]:
        return self.line("t", *self.pair(), kind="Transformer")

    def link(self) -> dict[str, Any]:
        bus0, bus1 = self.pair()
        return self.add("Link", "dc", bus0=bus0, bus1=bus1, p_nom=self.real(20, 60))

    def battery(self) -> dict[str, Any]:
        sizes = {"p_nom": self.real(20, 50), "max_hours": self.real(1, 4)}
        return self.at_a_bus("StorageUnit", "s", state_of_charge_initial=self.real(0, 20), **sizes)

    def store(self) -> dict[str, Any]:
        return self.at_a_bus("Store", "e", e_nom=self.real(60, 100), e_initial=self.real(30, 50))

    def dam(self) -> dict[str, Any]:
        water = {"inflow": self.series(0, 40), "state_of_charge_initial": self.real(0, 30)}
        return self.at_a_bus("StorageUnit", "dam", p_nom=40, p_min_pu=0, max_hours=2, **water)

    def weather(self, name: str, carrier: str) -> dict[str, Any]:
        cost = self.pick([0, 0, 0.5, 25])
        return self.generator(name, carrier=carrier, p_max_pu=self.series(0, 1), marginal_cost=cost)

    def step(self, hours: float) -> None:
        self.snapshots = pd.date_range("2030-05-06", periods=self.steps, freq=f"{hours * 60:g}min")
        self.weightings = dict.fromkeys(("objective", "stores", "generators"), hours)


@dataclass(frozen=True)
class Feature:
    """`word` is how a note would name it as a cause; blank where we claim always to be exact."""

    name: str
    chance: float
    word: str
    apply: Callable[[Draft], object]


def _commitment(d: Draft) -> None:
    for _ in range(2):
        d.committed().update(start_up_cost=d.real(0, 900), stand_by_cost=d.real(0, 300))


def _all_four_ramps(d: Draft) -> None:
    unit = d.committed()
    first, last = (np.max(unit["p_min_pu"]) + d.real(0, 0.15) for _ in range(2))
    unit.update(ramp_limit_start_up=first, ramp_limit_shut_down=last, **_ramps(d))


def _ramps(d: Draft) -> dict[str, float]:
    return {"ramp_limit_up": d.real(0.15, 0.6), "ramp_limit_down": d.real(0.15, 0.6)}


def _set_point(d: Draft) -> None:
    unit = d.unit()
    unit["p_set"] = d.sometimes(d.pick([0, 0.55 * unit["p_nom"]]), np.nan)


def _modules(d: Draft) -> None:
    rules = {"p_min_pu": 0.6, "start_up_cost": d.real(0, 300), "min_up_time": d.whole(0, 3)}
    d.generator("modular", p_nom=120, p_nom_mod=40, committable=True, **rules)


def _extendable(d: Draft, solved: bool) -> None:
    d.export_solved |= solved
    part = d.pick([lambda: d.generator("new"), d.battery, d.link, d.any_line, d.store])()
    size = next(key for key in ("p_nom", "s_nom", "e_nom") if key in part)
    part.update({f"{size}_extendable": True, "capital_cost": d.pick([20, 100, 5000])})


def _shedding(d: Draft) -> None:
    bus = d.pick(d.buses)
    d.parts["Generator"][f"peak {bus}"]["p_nom"] = 5
    in_kw = {"sign": 1e-3, "p_nom": 1e9, "marginal_cost": 3}
    d.generator("shed", bus=bus, **d.pick([in_kw, {"p_nom": np.inf, "marginal_cost": 3000}]))


def _flexible_load(d: Draft) -> None:
    either = [{"sign": -1, "marginal_cost": -60}, {"p_min_pu": -1, "p_max_pu": 0}]
    d.generator("flexible", p_nom=30, **d.pick(either))


def _line_type(d: Draft) -> None:
    d.add("LineType", "own", x_per_length=0.2, r_per_length=0.02, f_nom=50, c_per_length=10)
    kind = d.pick(["own", "Al/St 240/40 4-bundle 380.0", "490-AL1/64-ST1A 380.0"])
    d.any_line().update(type=kind, length=d.real(30, 150), num_parallel=d.whole(1, 2))


def _transformer_type(d: Draft) -> None:
    kind = d.pick(["160 MVA 380/110 kV", "100 MVA 220/110 kV"])
    d.transformer().update(type=kind, tap_position=d.whole(-3, 3), num_parallel=d.whole(1, 2))


def _other_area(d: Draft, linked: bool) -> None:
    bus = "abroad" if linked else "island"
    d.add("Bus", bus)
    d.add("Load", bus, bus=bus, p_set=d.series(10, 40))
    d.generator(bus, bus=bus)
    if linked:
        d.add("Link", bus, bus0=bus, bus1=d.pick(d.buses), p_nom=30, p_min_pu=-1)


def _dc_grid(d: Draft) -> None:
    for at in range(3):
        d.add("Bus", f"dc{at}", carrier="DC", v_nom=320)
        d.line(f"cable{at}", f"dc{at}", f"dc{(at + 1) % 3}").update(r=d.real(1, 5), s_nom=20)
        d.add("Link", f"hub{at}", bus0=f"dc{at}", bus1=d.pick(d.buses), p_nom=50, p_min_pu=-1)


def _fuel_bus(d: Draft) -> None:
    d.add("Bus", "gas", carrier="gas")
    d.generator("gas", bus="gas", p_nom=1000, marginal_cost=d.pick([20, d.series(10, 30)]))
    for name, rules in (("ocgt", {}), ("ccgt", {"committable": True, "p_min_pu": 0.4})):
        ends = {"bus0": "gas", "bus1": d.pick(d.buses), "efficiency": d.real(0.35, 0.6)}
        d.add("Link", name, p_nom=120, marginal_cost=2, start_up_cost=200, **ends, **rules)


def _store_behind_links(d: Draft) -> None:
    bus = d.pick(d.buses)
    d.add("Bus", "cells", carrier=d.pick(["battery", "H2"]))
    d.add("Store", "cells", bus="cells", e_nom=90, e_initial=d.real(0, 60))
    for name, ends in (("in", (bus, "cells")), ("out", ("cells", bus))):
        own = {"p_nom": d.real(15, 40), "efficiency": d.real(0.7, 0.97)}
        d.add("Link", name, bus0=ends[0], bus1=ends[1], marginal_cost=d.pick([0, 1]), **own)


def _chp(d: Draft) -> None:
    _fuel_bus(d)
    d.add("Bus", "heat", carrier="heat")
    d.add("Load", "heat", bus="heat", p_set=30)
    d.generator("boiler", bus="heat")
    d.parts["Link"]["ocgt"].update(bus2="heat", efficiency2=0.4)


def _co2_limit(d: Draft) -> None:
    d.add("Carrier", "coal", co2_emissions=0.34)
    for _ in range(2):
        d.unit().update(carrier="coal", efficiency=d.real(0.3, 0.45))
    d.add("GlobalConstraint", "co2", sense="<=", constant=d.pick([200, 300, 1e6]))


def _operational_limit(d: Draft) -> None:
    d.generator("waste", carrier="waste")
    limit = {"carrier_attribute": "waste", "sense": d.pick(["<=", ">="]), "constant": 120}
    d.add("GlobalConstraint", "waste", type="operational_limit", **limit)


def _noise(d: Draft) -> None:
    d.generator("noisy", p_max_pu=d.sometimes(-1e-13, 0.5), p_min_pu=d.pick([0, 1e-14]))


def _last(d: Draft, value: float, otherwise: float) -> np.ndarray:
    return np.append(np.full(d.steps - 1, otherwise), value)


def _hours_from(d: Draft, start: str) -> None:
    d.snapshots, d.weightings = pd.date_range(start, periods=d.steps, freq="h"), {}


def _process(d: Draft) -> None:
    bus0, bus1 = d.pair()
    d.add("Process", "process", bus0=bus0, bus1=bus1, p_nom=40, rate1=0.9)


# fmt: off
_FEATURES: list[tuple[str, float, str, Callable[[Draft], object]]] = [
    # Generators
    ("commitment", USUAL, "", _commitment),
    ("minimum times", USUAL, "", lambda d: d.committed().update(
        min_up_time=d.whole(0, 4), min_down_time=d.whole(0, 4))),
    ("initial state", USUAL, "", lambda d: d.committed().update(
        up_time_before=d.whole(0, 3), down_time_before=d.whole(0, 2))),
    ("wind", USUAL, "", lambda d: d.weather("farm", d.pick(["onwind", "offwind-ac"]))),
    ("solar", USUAL, "", lambda d: d.weather("pv", "solar")),
    ("profile with no carrier", USUAL, "", lambda d: d.weather(d.pick(["wind", "Windsor"]), "")),
    ("derate or outage", USUAL, "", lambda d: d.unit().update(
        p_max_pu=d.sometimes(d.pick([0, 0.1, 0.7]), d.pick([1, 0.9])))),
    ("hourly price", USUAL, "", lambda d: d.unit().update(marginal_cost=d.series(5, 100))),
    ("minimum output", OCCASIONAL, "", lambda d: d.units[2].update(p_min_pu=d.real(0, 0.3))),
    ("hourly minimum", OCCASIONAL, "p_min_pu", lambda d: d.unit().update(
        p_min_pu=d.series(0, 0.4))),
    ("ramps", OCCASIONAL, "ramp", lambda d: d.unit().update(_ramps(d))),
    ("ramps with start and stop limits", OCCASIONAL, "ramp", _all_four_ramps),
    ("hourly ramps", RARE, "ramp", lambda d: d.unit().update(ramp_limit_up=d.series(0.1, 0.6))),
    ("p_init", OCCASIONAL, "p_init", lambda d: [
        unit.update(p_init=unit["p_nom"] * d.real(0.4, 0.8)) for unit in d.units]),
    ("p_set", OCCASIONAL, "p_set", _set_point),
    ("static p_set", OCCASIONAL, "", lambda d: d.generator("fixed", p_set=d.pick([0, 15]))),
    ("shut_down_cost", OCCASIONAL, "", lambda d: d.committed().update(
        shut_down_cost=d.real(50, 500))),
    ("hourly commitment costs", RARE, "varies in time", lambda d: d.committed().update(
        {d.pick(["start_up_cost", "stand_by_cost"]): d.series(0, 500)})),
    ("quadratic cost", RARE, "quadratic", lambda d: d.unit().update(marginal_cost_quadratic=0.2)),
    ("piecewise cost", RARE, "piecewise", lambda d: d.generator(
        "curved", marginal_cost={0: 0, 0.4: d.real(10, 30), 1: d.real(40, 90)})),
    ("negative price", OCCASIONAL, "", lambda d: d.generator("subsidised", marginal_cost=-8)),
    ("e_sum_max", OCCASIONAL, "e_sum_max", lambda d: d.unit().update(e_sum_max=d.real(150, 300))),
    ("e_sum_min", RARE, "e_sum_min", lambda d: d.unit().update(e_sum_min=d.real(50, 150))),
    ("modules", OCCASIONAL, "", _modules),
    ("maintenance", RARE, "maintainable", lambda d: d.unit().update(
        maintainable=True, maintenance_duration=2)),
    ("load shedding", OCCASIONAL, "", _shedding),
    ("flexible load", OCCASIONAL, "", _flexible_load),
    ("noise around zero", OCCASIONAL, "", _noise),
    ("inactive", OCCASIONAL, "", lambda d: d.pick(
        [d.unit, d.battery, d.link, lambda: d.lines[-1]])().update(active=False)),
    ("load with a sign", RARE, "", lambda d: d.at_a_bus("Load", "roofs", p_set=10, sign=1)),
    # Storage
    ("storage unit", USUAL, "", lambda d: d.battery().update(
        p_min_pu=d.pick([-1, -0.5]), marginal_cost=d.pick([0, 3]))),
    ("storage losses", USUAL, "surplus", lambda d: d.battery().update(
        efficiency_store=d.real(0.8, 1), efficiency_dispatch=d.real(0.8, 1))),
    ("inflow", OCCASIONAL, "", Draft.dam),
    ("cyclic storage", OCCASIONAL, "cyclic", lambda d: d.battery().update(
        cyclic_state_of_charge=True)),
    ("standing_loss", RARE, "standing", lambda d: d.battery().update(standing_loss=0.02)),
    ("spill_cost", RARE, "spill_cost", lambda d: d.dam().update(spill_cost=5, p_nom=15)),
    ("cost of holding", RARE, "marginal_cost_storage", lambda d: d.battery().update(
        marginal_cost_storage=1)),
    ("hourly storage rating or efficiency", RARE, "varies in time", lambda d: d.battery().update(
        {d.pick(["p_max_pu", "efficiency_store"]): d.series(0.5, 1)})),
    ("final level", OCCASIONAL, "set level", lambda d: d.battery().update(
        state_of_charge_set=_last(d, 15, np.nan))),
    ("storage set-points", RARE, "_set", lambda d: d.battery().update({
        d.pick(["p_set", "p_dispatch_set", "p_store_set", "state_of_charge_set"]):
        d.sometimes(0, np.nan)})),
    ("store", OCCASIONAL, "", lambda d: d.store().update(
        e_min_pu=d.pick([0, 0.2, _last(d, 0.5, 0.1)]), e_max_pu=d.pick([1, 0.9]))),
    ("store that is cyclic, priced or hourly", RARE, "stor", lambda d: d.store().update(d.pick(
        [{"e_cyclic": True}, {"marginal_cost": 4}, {"e_set": d.sometimes(20, np.nan)}]))),
    ("store behind links", OCCASIONAL, "surplus", _store_behind_links),
    # The grid
    ("s_max_pu", USUAL, "", lambda d: d.any_line().update(s_max_pu=0.7)),
    ("hourly s_max_pu", OCCASIONAL, "s_max_pu", lambda d: d.any_line().update(
        s_max_pu=d.pick([d.series(0.2, 1), d.sometimes(0, 1)]))),
    ("line type", OCCASIONAL, "", _line_type),
    ("zero reactance", RARE, "zero impedance", lambda d: d.any_line().update(x=0)),
    ("angle limit", RARE, "v_ang_max", lambda d: d.pick([d.any_line, d.transformer])().update(
        v_ang_max=d.real(0.1, 0.5))),
    ("transformer", OCCASIONAL, "", lambda d: d.transformer().update(
        tap_ratio=d.real(0.9, 1.1), phase_shift=d.pick([0, d.real(-0.5, 0.5)]))),
    ("transformer type", OCCASIONAL, "", _transformer_type),
    ("hourly or free phase shift", RARE, "phase_shift", lambda d: d.transformer().update(d.pick(
        [{"phase_shift": d.series(-0.5, 0.5)}, {"phase_shift_min": -1, "phase_shift_max": 1}]))),
    ("shunt", RARE, "", lambda d: d.at_a_bus("ShuntImpedance", "shunt", g=1e-4)),
    ("island", OCCASIONAL, "", lambda d: _other_area(d, linked=False)),
    ("area behind a link", OCCASIONAL, "", lambda d: _other_area(d, linked=True)),
    ("DC grid", RARE, "", _dc_grid),
    ("link", USUAL, "", lambda d: d.link().update(p_min_pu=d.pick([0, -1, -0.5, 0.2]))),
    ("scheduled link", RARE, "", lambda d: d.link().update(p_set=d.series(12, 20))),
    ("link losses or cost", OCCASIONAL, "both ways", lambda d: d.link().update(
        d.pick([{"efficiency": 0.95}, {"marginal_cost": 2}]))),
    ("link limits, ramps, commitment or delay", RARE, "link", lambda d: d.link().update(d.pick([
        {"p_max_pu": d.series(0.3, 1)}, _ramps(d), {"committable": True, "p_min_pu": 0.5},
        {"delay": 1}]))),
    ("fuel bus", OCCASIONAL, "", _fuel_bus),
    ("link with three ends", RARE, "", _chp),
    ("process", RARE, "process", _process),
    # The whole network
    ("CO2 limit", OCCASIONAL, "global constraint", _co2_limit),
    ("operational limit", RARE, "global constraint", _operational_limit),
    ("optimised capacity", OCCASIONAL, "_initial", lambda d: _extendable(d, solved=True)),
    ("capacity still to be optimised", RARE, "extendable", lambda d: _extendable(d, solved=False)),
    ("numbered snapshots", OCCASIONAL, "", lambda d: setattr(
        d, "snapshots", pd.RangeIndex(d.steps))),
    ("over midnight", RARE, "days", lambda d: _hours_from(d, "2030-05-06 22:00")),
    ("steps of 2 or 3 hours", OCCASIONAL, "snapshot", lambda d: d.step(d.whole(2, 3))),
    ("shorter steps", OCCASIONAL, "", lambda d: d.step(d.pick([0.5, 0.25]))),
    ("one weighting", OCCASIONAL, "", lambda d: d.weightings.update(dict.fromkeys(
        d.pick([["objective"], ["objective", "stores", "generators"]]), d.pick([0.5, 4, 365])))),
    ("hourly weightings", RARE, "weighting", lambda d: d.weightings.update(
        objective=d.series(1, 5))),
    ("exported after solving", USUAL, "", lambda d: setattr(d, "export_solved", True)),
    ("netCDF", USUAL, "", lambda d: setattr(d, "as_netcdf", True)),
]
# fmt: on
FEATURES = [Feature(*each) for each in _FEATURES]
