"""Solve one day with PyPSA on HiGHS and print the result. Imports nothing of ours."""

import argparse
import json
import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa
import xarray as xr


def table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).set_index("id").rename_axis("name")


def build_network(day: dict[str, Any]) -> pypsa.Network:
    network = pypsa.Network()
    network.set_snapshots(range(day["hours"]))
    load = pd.DataFrame(day["load_mw"])
    network.add("Bus", load.columns)
    network.add("Load", load.columns, bus=load.columns, p_set=load)
    lines, links, units, free = (
        table(day[key]) for key in ("lines", "links", "units", "renewables")
    )
    network.add(
        "Line", lines.index, bus0=lines.from_bus, bus1=lines.to_bus, x=lines.reactance,
        s_nom=lines.limit_mw,
    )  # fmt: skip
    network.add(
        "Link", links.index, bus0=links.from_bus, bus1=links.to_bus, p_nom=links.limit_mw,
        p_min_pu=-links.reverse_limit_mw / links.limit_mw,
    )  # fmt: skip
    network.add(
        "Generator", free.index, bus=free.bus, p_nom=1.0,
        p_min_pu=pd.DataFrame(free.min_mw.to_dict()), p_max_pu=pd.DataFrame(free.max_mw.to_dict()),
    )  # fmt: skip
    for store in day["stores"]:
        network.add(
            "StorageUnit",
            store["id"],
            bus=store["bus"],
            p_nom=store["power_mw"],
            max_hours=store["energy_mwh"] / store["power_mw"],
            efficiency_store=store["charge_efficiency"],
            efficiency_dispatch=store["discharge_efficiency"],
            state_of_charge_initial=store["initial_mwh"],
            state_of_charge_set=pd.Series([np.nan] * (day["hours"] - 1) + [store["final_mwh"]]),
        )

    def share(column: str) -> pd.Series:
        return (units[column] / units.max_mw).clip(upper=1.0)

    network.add(
        "Generator",
        units.index,
        bus=units.bus,
        committable=True,
        p_nom=units.max_mw,
        p_min_pu=share("min_mw"),
        start_up_cost=units.start_costs.map(lambda steps: steps[0][1]),
        min_up_time=units.min_up_h,
        min_down_time=units.min_down_h,
        up_time_before=units.min_up_h + 1,
        ramp_limit_up=share("ramp_up_mw_per_h"),
        ramp_limit_down=share("ramp_down_mw_per_h"),
        ramp_limit_start_up=share("startup_mw"),
        ramp_limit_shut_down=share("shutdown_mw"),
    )
    return network


def add_fuel_and_reserve(model: Any, day: dict[str, Any]) -> None:
    """Convex cost curves in their tightest form, and the spinning reserve, as PyPSA has none."""
    units = table(day["units"])
    on, mw = model["Generator-status"], model["Generator-p"].sel(name=units.index)
    fuel = model.add_variables(coords=on.coords, name="fuel")
    curves = [np.array(points).T for points in units.cost_points]
    for segment in range(max(len(x) for x, _ in curves) - 1):
        lines = [
            np.polyfit(x[:2 + segment][-2:], y[:2 + segment][-2:], 1) for x, y in curves
        ]  # fmt: skip
        slope, intercept = (xr.DataArray(part, [units.index]) for part in np.array(lines).T)
        model.add_constraints(fuel - slope * mw - intercept * on >= 0, name=f"fuel-{segment}")
    model.objective = model.objective.expression + fuel.sum()
    reserve = model.add_variables(lower=0, coords=on.coords, name="reserve")
    model.add_constraints(
        reserve - xr.DataArray(units.reserve_max_mw) * on <= 0, name="reserve-max"
    )
    model.add_constraints(reserve + mw - xr.DataArray(units.max_mw) * on <= 0, name="headroom")
    needed = xr.DataArray(day["reserve_mw"], [on.coords["snapshot"]])
    model.add_constraints(reserve.sum("name") >= needed, name="reserve-total")
    if units.must_run.any():
        model.add_constraints(on.sel(name=units.index[units.must_run]) == 1, name="must-run")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--gap", type=float, required=True)
    parser.add_argument("--time-limit", type=float, required=True)
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    day = json.loads(args.day.read_text(encoding="utf-8"))
    network = build_network(day)
    model = network.optimize.create_model()
    add_fuel_and_reserve(model, day)
    options = {"mip_rel_gap": args.gap / 100, "time_limit": args.time_limit, "threads": 1}
    network.optimize.solve_model(
        solver_name="highs", solver_options=options | {"output_flag": False}, io_api="direct"
    )
    info = model.solver_model.getInfo()
    found = {"cost": info.objective_function_value, "bound": info.mip_dual_bound}
    print(json.dumps(found if np.isfinite(found["cost"]) else {"status": "time_limit"}))


if __name__ == "__main__":
    main()
