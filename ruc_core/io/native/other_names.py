"""What textbooks and other tools call our tables and columns.

These are only for advice. A heading such as `b` may mean anything, so it is never read as ours.
"""

from collections.abc import Collection

from ruc_core.case import plain

_WRITTEN_FOR = {
    # Tables
    "buses": "nodes busbars",
    "lines": "branches branch transmission_lines",
    "load": "demand demands loads consumption",
    "wind": "wind_forecast",
    # Columns. A cost of a + bP + cP² is also written aP² + bP + c.
    "id": "name unit generator gen plant line branch farm bus node",
    "bus": "node bus_id location",
    "from_bus": "from bus_from fbus bus0 from_node",
    "to_bus": "to bus_to tbus bus1 to_node",
    "reactance": "x x_pu",
    "limit_mw": "capacity capacity_mw rating rating_mw max_flow f_max rate_a",
    "capacity_mw": "p_max p_nom size rating",
    "min_mw": "min minimum p_min min_output min_power min_gen min_generation",
    "max_mw": "max maximum p_max max_output max_power max_gen max_generation capacity p_nom",
    "marginal_cost": "b cost variable_cost var_cost linear_cost fuel_cost price",
    "no_load_cost": "a c fixed_cost",
    "quadratic_cost": "a c",
    "startup_cost": "start_cost su_cost suc",
    "shutdown_cost": "stop_cost sd_cost sdc",
    "min_up_h": "t_min_up t_up t_on mut ut up_time minimum_up_time",
    "min_down_h": "t_min_down t_down t_off mdt dt down_time minimum_down_time",
    "ramp_mw_per_h": "ramp_rate ramp_limit",
    "ramp_up_mw_per_h": "ru ramp_up_rate ramp_up_limit",
    "ramp_down_mw_per_h": "rd ramp_down_rate ramp_down_limit",
    "initial_h": "initial_status initial_state ini_state",
    "initial_mw": "initial_output initial_power p0 p_init",
}


def may_mean(theirs: str, ours: Collection[str]) -> list[str]:
    """Which of `ours` this heading, or this name of a file, is often written for."""
    letters = _letters(theirs)
    return [name for name in ours if letters in map(_letters, _WRITTEN_FOR.get(name, "").split())]


def _letters(name: str) -> str:
    """`Pmin (MW)` and `p_min` are alike."""
    return plain(name).removesuffix("_mw").replace("_", "")
