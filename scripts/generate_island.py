"""Generate `cases/island`, a synthetic island with rules like Ireland's.

The grid, plants, prices and rules are invented here. The load, wind and solar are RTS-GMLC's,
scaled down, so that their forecast errors are real ones. They are given by the half hour.

Run: python -m scripts.generate_island
"""

import datetime as dt
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    Bus,
    Case,
    Constraint,
    Farm,
    Fuel,
    Line,
    Link,
    Plant,
    ReserveProduct,
    Series,
    Settings,
    Store,
    Term,
    Unit,
    check_case,
    in_parts,
)
from ruc_core.files import write_atomically
from ruc_core.io import load_case, write_case
from scripts.convert_rts_gmlc import TARGET as RTS_FOLDER

TARGET = Path(__file__).parents[1] / "cases" / "island"
PEAK_MW, SOLAR_MW, CABLE_MW = 300, 70, 50
AREA = "Island"

BUSES = (
    Bus("Harbour", lat=0.00, lon=0.00, area=AREA, load_share=45),
    Bus("Works", lat=-0.16, lon=0.24, area=AREA, load_share=20),
    Bus("Market", lat=0.12, lon=0.30, area=AREA, load_share=20),
    Bus("Moor", lat=0.32, lon=0.10, area=AREA, load_share=5),
    Bus("Cape", lat=0.14, lon=0.58, area=AREA, load_share=10),
    Bus("Mainland", lat=-0.06, lon=-0.42),
)
LINES = tuple(
    Line(f"{start}-{end}", start, end, reactance, limit_mw, emergency_mw=1.2 * limit_mw)
    for start, end, reactance, limit_mw in (
        ("Harbour", "Works", 0.05, 150),
        ("Harbour", "Market", 0.06, 120),
        ("Works", "Market", 0.06, 120),
        ("Harbour", "Moor", 0.08, 80),
        ("Moor", "Market", 0.07, 80),
        ("Market", "Cape", 0.07, 60),
        ("Works", "Cape", 0.10, 60),
    )
)
# Each farm, and the one of RTS-GMLC whose wind it has.
FARMS = {Farm("Moor wind", "Moor", 100): "317_WIND_1", Farm("Cape wind", "Cape", 80): "303_WIND_1"}
# Counted in GJ.
FUELS = (Fuel("Gas", 10, 0.0561), Fuel("Oil", 11, 0.0774), Fuel("Diesel", 18, 0.0741))
INERTIA_MWS = {"CCGT*": 450, "Steam*": 300, "Turbine*": 90, "Engine*": 35}

CCGT = Unit(
    "CCGT", "", 28, 70, 3, startup_cost=2500, min_up_h=6, min_down_h=4, initial_h=24,
    ramp_up_mw_per_h=180, ramp_down_mw_per_h=180, startup_mw=40, shutdown_mw=40,
    fuel="Gas", fuel_per_mwh=6.3, fuel_per_h=70, fuel_per_start=200,
)  # fmt: skip
STEAM = Unit(
    "Steam", "", 18, 55, 4, startup_cost=3000, min_up_h=8, min_down_h=6,
    ramp_up_mw_per_h=90, ramp_down_mw_per_h=90, startup_mw=25, shutdown_mw=25,
    fuel="Oil", fuel_per_mwh=9.0, fuel_per_h=50, fuel_per_start=250,
)  # fmt: skip
ENGINE = Unit(
    "Engine", "", 7, 18, 10, startup_cost=150, min_up_h=2, initial_h=-24, quick_start=True,
    fuel="Oil", fuel_per_mwh=7.6, fuel_per_h=12, fuel_per_start=5,
)  # fmt: skip
TURBINE = Unit(
    "Turbine", "", 5, 25, 5, startup_cost=400, initial_h=-24, quick_start=True,
    fuel="Diesel", fuel_per_mwh=9.5, fuel_per_h=55, fuel_per_start=15,
)  # fmt: skip
SITES = {
    CCGT: ("Works", "Works"),
    STEAM: ("Harbour", "Harbour"),
    ENGINE: ("Market", "Market", "Cape", "Cape"),
    TURBINE: ("Harbour", "Harbour", "Works", "Market"),
}


def make_units() -> tuple[Unit, ...]:
    return tuple(
        replace(kind, id=f"{kind.id} {number}", bus=bus)
        for kind, buses in SITES.items()
        for number, bus in enumerate(buses, 1)
    )


def make_rules() -> tuple[tuple[Constraint, ...], tuple[Term, ...]]:
    large, inertia, share = "Large sets", "Inertia", "Non-synchronous"
    constraints = (
        Constraint(large, min=2, description="At least two of the four large sets are on."),
        Constraint(inertia, min=1000, description="The units that are on have 1,000 MWs."),
        Constraint(
            share, max=0, description="Wind, solar and imports are at most 75% of the load."
        ),
    )
    terms = (
        *(Term(large, sets, "on") for sets in ("CCGT*", "Steam*")),
        *(Term(inertia, units, "on", mws) for units, mws in INERTIA_MWS.items()),
        Term(share, "* wind", "mw"),
        Term(share, "Solar", "mw"),
        Term(share, "Cable", "flow"),
        Term(share, AREA, "load", -0.75),
    )
    return constraints, terms


def make_series(rts: Case) -> Series:
    """Area 3's load and solar, and two of its farms, each scaled to the island's."""
    series, ids = rts.series, [farm.id for farm in rts.farms]
    farms = [ids.index(source) for source in FARMS.values()]
    wind_scale = [
        own.capacity_mw / rts.farms[at].capacity_mw for own, at in zip(FARMS, farms, strict=True)
    ]
    area_of = {bus.id: bus.area for bus in rts.buses}
    sunny = [
        at for at, each in enumerate(rts.plants) if each.uncertain and area_of[each.bus] == "3"
    ]
    solar_scale = SOLAR_MW / sum(rts.plants[at].capacity_mw for at in sunny)
    solar_actual = np.sum([series.plant_actual_mw[rts.plants[at].id] for at in sunny], axis=0)
    load_scale = PEAK_MW / series.area_load_mw["3"].max()
    assert series.wind_actual_mw is not None

    def scaled(mw: Floats, scale: float | list[float]) -> Floats:
        return np.round(mw * scale, 1)

    solar = scaled(series.plant_mw[:, sunny].sum(axis=1), solar_scale)
    solar_actual = scaled(solar_actual, solar_scale)
    load = scaled(series.area_load_mw["3"], load_scale)
    load_actual = scaled(series.area_load_actual_mw["3"], load_scale)
    wind = scaled(series.wind_mw[:, farms], wind_scale)
    readings = series.wind_actual_mw[..., farms]
    wind_actual = scaled(readings.mean(axis=1), wind_scale)
    rise = in_parts(readings, 2)[:, 1] * wind_scale - wind_actual
    # A learned set starts from the last reading before midnight. With that hour level, hourly sets
    # are those of the hourly means.
    rise[23::24] = 0.0
    return Series(
        wind_mw=wind,
        plant_mw=np.column_stack([solar, np.full(len(series), CABLE_MW)]),
        area_load_mw={AREA: load},
        times=series.times,
        wind_actual_mw=np.dstack(
            [halves(wind_actual[:, at], f.capacity_mw, rise[:, at]) for at, f in enumerate(FARMS)]
        ),
        plant_actual_mw={"Solar": solar_actual},
        area_load_actual_mw={AREA: load_actual},
        finer={
            "wind": {f.id: halves(wind[:, at], f.capacity_mw) for at, f in enumerate(FARMS)},
            "plant_output": {"Solar": halves(solar, SOLAR_MW)},
            "plant_actual": {"Solar": halves(solar_actual, SOLAR_MW)},
            "area_load": {AREA: halves(load)},
            "area_load_actual": {AREA: halves(load_actual)},
        },
    )


def halves(mw: Floats, most_mw: float = math.inf, rise_mw: Floats | None = None) -> Floats:
    """[hour, half]: `rise_mw` under each hour's mean, and then as far over it.

    By default they follow the slope from the hour before to the hour after. They are moved a
    little towards the mean where that makes it come out the same to the last digit.
    """
    rise_mw = np.gradient(mw) / 4 if rise_mw is None else rise_mw
    room_mw = np.minimum(mw, most_mw - mw)
    rise_mw = np.clip(rise_mw, -room_mw, room_mw).round(1)
    found = np.column_stack([mw, mw])
    for less_mw in (0.3, 0.2, 0.1, 0.0):
        apart_mw = np.sign(rise_mw) * np.maximum(np.abs(rise_mw) - less_mw, 0.0)
        pair = np.column_stack([mw - apart_mw, mw + apart_mw]).round(1) + 0.0
        found = np.where((pair.mean(axis=1) == mw)[:, None], pair, found)
    return found


def generate() -> Case:
    constraints, terms = make_rules()
    settings = Settings(
        name="Island (synthetic)",
        description="A made-up island under four rules: large sets on, inertia, a cap on wind, "
        "solar and imports, and reserve for the largest infeed.",
        source="Invented, with load, wind and solar scaled from RTS-GMLC; see NOTICE.md",
        currency="€",
        synthetic=True,
        date=dt.date(2020, 1, 27),  # the day on which RTS-GMLC opens
        wind_reserve_pct=10,
        co2_price=70,
    )
    case = Case(
        settings,
        BUSES,
        LINES,
        make_units(),
        make_series(load_case("rts-gmlc")),
        farms=tuple(FARMS),
        plants=(
            Plant("Solar", "Market", fuel="Solar", uncertain=True, capacity_mw=SOLAR_MW),
            Plant("Imports", "Mainland", fuel="Imports", marginal_cost=90),
        ),
        links=(Link("Cable", "Mainland", "Harbour", CABLE_MW, 0, efficiency=0.97),),
        stores=(Store("Battery", "Harbour", 30, 60, 30, 0.93, 0.93),),
        fuels=FUELS,
        constraints=constraints,
        constraint_terms=terms,
        reserves=(ReserveProduct("Largest infeed", minutes=10, largest_pct=100, duration_h=0.5),),
    )
    return check_case(case)


NOTICE = """# island: synthetic data

`scripts/generate_island.py` makes this folder. The grid, plants, prices and rules are invented,
and are under the project's MIT licence. The load, wind and solar, with their actuals, are scaled
from RTS-GMLC, which is credited to DOE/NREL/ALLIANCE and comes with this notice.

"""


def main() -> None:
    write_case(generate(), TARGET, compress=True)
    write_atomically(
        TARGET / "NOTICE.md", NOTICE.encode() + (RTS_FOLDER / "NOTICE.md").read_bytes()
    )


if __name__ == "__main__":
    main()
