"""Egret's elements as records, and the attributes that cannot change a dispatch."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ruc_core.case import quoted
from ruc_core.io.foreign.record import Record
from ruc_core.io.foreign.report import Refusal, Report, check_count
from ruc_core.io.foreign.steps import Steps

Item = TypeVar("Item")

# The reserve products, other than the basic `reserve_requirement`.
_PRODUCTS = (
    *("spinning_reserve", "non_spinning_reserve", "supplemental_reserve"),
    *("regulation_up", "regulation_down", "flexible_ramp_up", "flexible_ramp_down"),
)
_HARMLESS = {
    "Labels are not read": """name id description model_name mpc_version function area zone
        unit_type unit_group category matpower_bustype mbase""",
    "Egret's default model has no voltages, angle limits, reactive power or losses": """base_kv vm
        va v_min v_max vg q_min q_max q_load q_price q_cost q_load_mismatch_cost initial_q_output
        ramp_q pc1 pc2 qc1_min qc1_max qc2_min qc2_max power_factor resistance
        charging_susceptance angle_diff_min angle_diff_max bs bs_min bs_max gs_min gs_max
        step_count reference_bus reference_bus_angle""",
    "Egret's model makes no use of": "rating_short_term ramp_10 ramp_30 failure_rate",
    "The results of an earlier solve are not read": """pg qg pf qf pt qt pl ql lmp q_lmp qlmp
        commitment commitment_cost production_cost fuel_consumed aux_fuel_consumed aux_fuel_status
        headroom p_charge p_discharge state_of_charge operational_cost p_load_shed q_load_shed
        payment_revenue p_balance_violation q_balance_violation pf_violation monitored_branches
        lazy total_cost p_price regulation_provider """
    + " ".join(
        f"{product}_{result}"
        for product in ("reserve", *_PRODUCTS)
        for result in ("supplied", "price", "shortfall")
    ),
    "These matter only with something else, which is read or reported by itself": """agc_capable
        p_min_agc p_max_agc ramp_agc agc_fixed_cost agc_marginal_cost fixed_regulation
        spinning_capacity spinning_cost non_spinning_capacity non_spinning_cost supplemental_cost
        supplemental_start supplemental_spinning_capacity supplemental_non_spinning_capacity
        reserve_ramping_constraints regulation_penalty_price spinning_reserve_penalty_price
        non_spinning_reserve_penalty_price supplemental_reserve_penalty_price
        flexible_ramp_penalty_price reserve_shortfall_cost transmission_flow_violation_cost
        contingency_flow_violation_cost interface_flow_violation_cost future_status
        initial_charge_rate initial_discharge_rate fuel_cost""",
}
_REASONS = {key: reason for reason, keys in _HARMLESS.items() for key in keys.split()}


@contextmanager
def attributes(data: object, name: str, steps: Steps) -> Iterator[Record]:
    """A record whose time series are lists. What is left unread is reported at the end."""
    if isinstance(data, dict):
        data = {key: _unwrapped(value, steps.count) for key, value in data.items()}
    yield (record := Record(data, name))
    for key in [key for key in record.unread() if key in _REASONS]:
        steps.report.note(_REASONS[key], key)
        record.ignore(key)
    record.note_unread(steps.report)


def _unwrapped(value: Any, count: int) -> Any:
    """Egret reads as many values as there are time keys."""
    is_series = isinstance(value, dict) and value.get("data_type") == "time_series"
    return value["values"][:count] if is_series and isinstance(value.get("values"), list) else value


class Elements:
    """The file's "elements", by type."""

    def __init__(self, data: dict[str, Any], steps: Steps) -> None:
        self._types, self._steps = Record(data), steps
        self._report: Report = steps.report
        self._in_use: dict[str, dict[str, bool]] = {}

    def count(self, kind: str, table: str) -> int:
        """`table` is the table of ours whose size limit applies."""
        check_count(count := len(self._types.section(kind)), table)
        return count

    def read(self, kind: str, read: Callable[[Record], Item | None]) -> list[Item]:
        items = []
        for name, data in self._in_service(kind):
            with (
                self._report.element(f"{kind} {name}"),
                attributes(data, name, self._steps) as each,
            ):
                each.ignore("in_service")
                if (item := read(each)) is not None:
                    items.append(item)
        return items

    def check_name(self, kind: str, name: str) -> bool:
        """Whether the element is in service. A name that none has is refused."""
        if kind not in self._in_use:
            self._in_use[kind] = dict.fromkeys(map(str.strip, self._types.section(kind)), False)
            self._in_use[kind] |= {each: True for each, _ in self._in_service(kind)}
        if name not in self._in_use[kind]:
            raise Refusal(f"there is no {kind} {quoted(name)}")
        return self._in_use[kind][name]

    def note_unread(self) -> None:
        for kind in list(self._types.unread()):
            if names := [name for name, _ in self._in_service(kind)]:
                what = f"Elements of type {kind[:60]!r} are not modelled, and are left out"
                self._report.approximate(what, *names)

    def _in_service(self, kind: str) -> Iterator[tuple[str, Any]]:
        for name, data in self._types.section(kind).items():
            state = data.get("in_service", True) if isinstance(data, dict) else True
            if isinstance(state, dict) and state:
                self._report.note("Egret takes a series of in_service as true, as do we", name)
            if state:
                yield name.strip(), data
            else:
                self._report.note("Elements out of service are left out", f"{kind} {name}")
