"""The columns and files of an RTS-GMLC source folder: those that are read, and the harmless."""

import re
from functools import lru_cache

from ruc_core.case import plain

POINTERS, INITIAL_STATUS, RESERVES = "timeseries_pointers.csv", "initial_status.csv", "reserves.csv"
SIMULATIONS = "simulation_objects.csv"

# Patterns of names in `spelling`.
_READ = {
    "bus.csv": "bus_id bus_name mw_load mw_shunt_g area lat lng",
    "branch.csv": "uid from_bus to_bus x tr_ratio cont_rating ste_rating",
    "dc_branch.csv": "uid from_bus to_bus mw_load",
    "gen.csv": r"""gen_uid bus_id unit_type fuel p(max|min)_mw min_(up|down)_time_hr
        ramp_rate_mw_per_min start_time_(hot|warm|cold)_hr start_heat_(hot|warm|cold)_mbtu
        non_fuel_(start|shutdown)_cost fuel_price_per_mbtu output_pct_\d+ hr_avg_0 hr_incr_\d+ vom
        pump_load_mw storage_roundtrip_efficiency emissions_co2_lbs_per_mbtu category""",
    RESERVES: """reserve_product timeframe_sec requirement_mw direction
        eligible_(regions|gen_types|device_(sub_?)?categories)""",
    "storage.csv": "gen_uid storage (max|initial)_volume_gwh position inflow_limit_gwh",
    POINTERS: "simulation category object parameter scaling_factor data_file",
}
_HARMLESS = {
    "labels": "gen_id unit_group category sub_area zone length",
    "AC power flow and dynamics": r"""(from_|to_)?basekv bus_type mvar_.* v_.* mw_inj
        q(max|min)_mvar r b damping_ratio inertia_mj_per_mw base_mva (transformer|unit)_x_p_u
        rating_mva control_mode r_(line|compound) margin metered_end
        (from|to)_(series_bridges|(max|min)_firing_angle|[rx]_commutating|tr_ratio|tap_.*)""",
    "the long-term emergency rating": "lte_rating",
    "the rates of random outages": r"""(perm|tran)_outrate duration for mtt[fr]_.*
        scheduled_maint_weeks line_(for|outage)_.* (from|to)_(station|switching)_.*""",
    "emissions other than CO2": "emissions_.* fuel_sulfur_content_pct",
    "the heat to start concentrating solar": "start_energy",
}
FILES = {*_READ, INITIAL_STATUS, SIMULATIONS}


@lru_cache(1024)
def spelling(column: str) -> str:
    """The source's tables say MBTU and UID where its README says MMBTU and ID."""
    name = plain(column).replace("mmbtu", "mbtu")
    return "uid" if name == "id" else name


def is_read(file: str, column: str) -> bool:
    return _matches(_READ[file], column)


def why_harmless(column: str) -> str | None:
    return next((why for why, names in _HARMLESS.items() if _matches(names, column)), None)


def _matches(patterns: str, column: str) -> bool:
    return bool(re.fullmatch("|".join(patterns.split()), spelling(column)))
