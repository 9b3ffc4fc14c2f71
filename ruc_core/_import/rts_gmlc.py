"""Read an RTS-GMLC source folder."""

import csv
import math
from pathlib import Path

import numpy as np

from ruc_core._case.case import Case, Series, Settings
from ruc_core._case.elements import Bus, Farm, Line, Link, Plant, Store, Unit


def _unit(g):
    n = lambda c: float(g[c])  # noqa: E731
    price, top = n("Fuel Price $/MMBTU"), n("PMax MW")
    mw = [round(n(f"Output_pct_{i}") * top, 4) for i in range(5) if g[f"Output_pct_{i}"] != "NA"]
    rates = [n("HR_avg_0"), *(n(f"HR_incr_{i}") for i in range(1, len(mw)))]
    cost = np.cumsum(np.diff([0, *mw]) * (np.array(rates) * price / 1000 + n("VOM")))
    down = max(math.ceil(n("Min Down Time Hr")), 1)
    start = lambda s: round(n(f"Start Heat {s} MBTU") * price + n("Non Fuel Start Cost $"), 2)  # noqa: E731
    steps = {down: start("Hot")}
    for state in ("Warm", "Cold"):
        steps[max(math.ceil(n(f"Start Time {state} Hr")), down)] = start(state)
    if n("Start Time Hot Hr") == n("Start Time Cold Hr"):
        steps = {down: start("Cold")}
    first, ramp = steps.pop(down), n("Ramp Rate MW/Min")
    return Unit(
        g["GEN UID"], g["Bus ID"], n("PMin MW"), top,
        cost_curve=tuple(zip(mw, cost.round(6).tolist(), strict=True)),
        startup_cost=first, startup_steps=tuple(s for s in steps.items() if s[1] != first),
        min_up_h=math.ceil(n("Min Up Time Hr")), min_down_h=down,
        ramp_up_mw_per_h=round(ramp * 60, 6), ramp_down_mw_per_h=round(ramp * 60, 6),
        reserve_max_mw=round(ramp * 10, 6), fuel={"NG": "Gas"}.get(g["Fuel"], g["Fuel"]),
    )  # fmt: skip


def read_rts_gmlc(folder: str | Path) -> Case:
    folder = Path(folder)

    def rows(name):
        return list(csv.DictReader((folder / "SourceData" / name).read_text().splitlines()))

    def series(name):
        head, *lines = (folder / "timeseries_data_files" / name).read_text().splitlines()
        return dict(zip(head.split(",")[4:], np.loadtxt(lines, delimiter=",").T[4:], strict=True))

    gens, load = rows("gen.csv"), series("Load/DAY_AHEAD_regional_Load.csv")
    profile = (
        series("Hydro/DAY_AHEAD_hydro.csv")
        | series("PV/DAY_AHEAD_pv.csv")
        | series("RTPV/DAY_AHEAD_rtpv.csv")
    )
    wind, actual = series("WIND/DAY_AHEAD_wind.csv"), series("WIND/REAL_TIME_wind.csv")
    farms = tuple(
        Farm(g["GEN UID"], g["Bus ID"], float(g["PMax MW"]))
        for g in gens
        if g["Unit Type"] == "WIND"
    )
    plants = tuple(
        Plant(g["GEN UID"], g["Bus ID"], g["Unit Type"] != "PV", g["Fuel"])
        for g in gens
        if g["GEN UID"] in profile
    )
    return Case(
        Settings("RTS-GMLC", reserve_pct=3.0),
        tuple(Bus(b["Bus ID"], b["Bus Name"], float(b["lat"]), float(b["lng"]), b["Area"], float(b["MW Load"])) for b in rows("bus.csv")),
        tuple(Line(b["UID"], b["From Bus"], b["To Bus"], round(float(b["X"]) * (float(b["Tr Ratio"]) or 1), 10), float(b["Cont Rating"]), emergency_mw=float(b["STE Rating"])) for b in rows("branch.csv")),
        tuple(_unit(g) for g in gens if g["Unit Type"] in ("CT", "CC", "STEAM", "NUCLEAR")),
        Series(
            np.column_stack([wind[f.id] for f in farms]),
            np.column_stack([profile[p.id] for p in plants]),
            area_load_mw=load,
            times=np.arange("2020-01-01", "2021-01-01", 60, "M8[m]"),
            wind_actual_mw=np.column_stack([actual[f.id] for f in farms]).reshape(-1, 12, 4),
        ),
        farms,
        plants,
        tuple(Link(b["UID"], b["From Bus"], b["To Bus"], float(b["MW Load"])) for b in rows("dc_branch.csv")),
        (Store("313_STORAGE_1", "313", 50.0, 150.0, 75.0, 0.921954, 0.921954),),
    )  # fmt: skip
