"""What a stored run may hold. The names here are the file's, and never change.

To rename a class, change only its entry's class. To rename a field, write `stored>attribute`. A
field added later needs a default, so that older files still open.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ruc_core import case, planning
from ruc_core.evaluate import Audit, Call, Dispatch, Outcome, Verdict
from ruc_core.io import ScenarioFile
from ruc_core.lp import Solver
from ruc_core.studies import Judged, ReservePoint
from ruc_core.uncertainty import SetKind, WindSet


@dataclass(frozen=True)
class Stored:
    """`given` are attributes that are not stored. They are read as None, and then filled in.

    `if_absent` has what an attribute is in an older file, where that is not its default.
    """

    kind: type
    names: str
    given: tuple[str, ...] = ()
    if_absent: Mapping[str, object] = field(default_factory=dict)

    @cached_property
    def fields(self) -> dict[str, str]:
        """Each stored name's attribute."""
        return {name.partition(">")[0]: name.rpartition(">")[2] for name in self.names.split()}


WORDS: dict[str, type] = {
    "Method": planning.MethodName,
    "Mode": planning.Mode,
    "NoteType": case.NoteType,
    "Route": planning.SolveRoute,
    "SetKind": SetKind,
    "Solver": Solver,
    "SourceKind": case.SourceKind,
    "Status": planning.Status,
    "Verdict": Verdict,
    "ViolationKind": planning.ViolationKind,
}
RECORDS = {
    "Case": Stored(
        case.Case,
        "settings buses lines units series farms plants links stores outages notes "
        "fuels constraints constraint_terms reserves reserve_offers",
    ),
    "Settings": Stored(
        case.Settings,
        "name description source currency synthetic must_take_wind reserve_uses_ramp system_ratio "
        "penalty_price date uncertainty_pct reserve_pct wind_reserve_pct horizon_h first_hour "
        "time_zone decimal_mark date_order cost_weighting co2_price step_minutes look_ahead_h",
    ),
    "Series": Stored(
        case.Series,
        "wind_mw plant_mw bus_load_mw area_load_mw times plant_min_mw reserve_mw wind_actual_mw "
        "wind_low_mw wind_high_mw wind_total_low_mw wind_total_high_mw wind_history "
        "unit_max_mw unit_on unit_price line_limit_mw line_emergency_mw store_inflow_mw "
        "plant_actual_mw bus_load_actual_mw area_load_actual_mw utc_offset_s cost_weighting "
        "link_limit_mw link_reverse_limit_mw link_price fuel_price constraint_min constraint_max "
        "reserve_need_mw finer",
    ),
    "WindHistory": Stored(
        case.WindHistory,
        "times forecast_mw actual_mw other_forecast_mw other_actual_mw utc_offset_s finer",
    ),
    "Note": Stored(case.Note, "text type"),
    "Bus": Stored(case.Bus, "id name lat lon area load_share"),
    "Line": Stored(
        case.Line,
        "id from_bus to_bus reactance limit_mw reverse_limit_mw emergency_mw reverse_emergency_mw "
        "phase_shift_deg",
    ),
    "Link": Stored(
        case.Link, "id from_bus to_bus limit_mw reverse_limit_mw efficiency marginal_cost"
    ),
    "Unit": Stored(
        case.Unit,
        "id bus min_mw max_mw marginal_cost quadratic_cost cost_curve no_load_cost startup_cost "
        "startup_steps min_up_h min_down_h ramp_up_mw_per_h ramp_down_mw_per_h startup_mw "
        "shutdown_mw reserve_max_mw initial_h initial_mw must_run energy_max_mwh fuel "
        "quick_start energy_used_mwh shutdown_cost fuel_per_mwh fuel_per_h fuel_per_start "
        "fuel_curve ramp_up_blank ramp_down_blank startup_blank shutdown_blank",
        if_absent=dict.fromkeys(
            ("ramp_up_blank", "ramp_down_blank", "startup_blank", "shutdown_blank"), True
        ),
    ),
    "Farm": Stored(case.Farm, "id bus capacity_mw uncertainty_pct marginal_cost"),
    "Plant": Stored(case.Plant, "id bus must_take fuel marginal_cost uncertain capacity_mw"),
    "Store": Stored(
        case.Store,
        "id bus power_mw energy_mwh initial_mwh charge_efficiency discharge_efficiency final_mwh "
        "charge_mw charge_cost discharge_cost standing_loss reserve_max_mw",
    ),
    "Fuel": Stored(case.Fuel, "id price co2_t"),
    "Constraint": Stored(case.Constraint, "id min max per description used"),
    "Term": Stored(case.Term, "constraint element quantity weight"),
    "ReserveProduct": Stored(
        case.ReserveProduct,
        "id direction minutes mw load_pct wind_pct largest_pct includes offline deliverable "
        "duration_h",
    ),
    "Offer": Stored(case.Offer, "reserve provider max_mw price"),
    "Options": Stored(
        planning.Options,
        "date uncertainty reserve wind_reserve coverage wind_set n_1 solver gap time_limit "
        "samples scenarios seed mode quantile paths route "
        "solar_uncertainty load_uncertainty sources co2_price budget "
        "scenario_file risk_weight risk_tail step_minutes",
    ),
    "ScenarioFile": Stored(ScenarioFile, "name content"),
    "WindSet": Stored(
        WindSet,
        "label forecast_mw low_mw high_mw total_low_mw total_high_mw axes axis_low_mw axis_high_mw "
        "others loose spare_mw budget",
    ),
    "Plan": Stored(
        planning.Plan,
        "method status bound seconds unit_ids on mw low_mw high_mw reserve_mw store_ids store_mw "
        "store_low_mw store_high_mw wind_mw plant_mw link_mw unserved_mw surplus_mw startup_cost "
        "no_load_cost fuel_cost worst_wind_mw violations steps notes standby held_mw "
        "store_reserve_mw",
        given=("problem",),
    ),
    "Step": Stored(planning.Step, "what solver seconds"),
    "Violation": Stored(planning.Violation, "kind hour mw element outage when"),
    "Judged": Stored(Judged, "plan dispatches samples worst audit"),
    "ReservePoint": Stored(ReservePoint, "wind_reserve plan cost verdict"),
    "Dispatch": Stored(
        Dispatch,
        "available_wind_mw wind_mw unit_mw reserve_mw plant_mw link_mw store_mw flow_mw "
        "unserved_mw surplus_mw price violations outcome on calls other_mw moved_load_mw held_mw "
        "store_reserve_mw rule_margin rule_price",
    ),
    "Call": Stored(Call, "unit first_hour last_hour mwh cost when"),
    "Outcome": Stored(
        Outcome,
        "startup_cost no_load_cost fuel_cost unserved_cost surplus_cost overload_cost "
        "reserve_cost unserved_mwh surplus_mwh overload_mwh reserve_short_mwh spilled_mwh "
        "store_short_cost constraint_cost constraint_mwh co2_t",
    ),
    "Audit": Stored(Audit, "verdict reason failure"),
}
