"""Running a plan under a wind, and auditing it against a wind set."""

from ruc_core.evaluate.auditor import FAILURE_MWH, audit_plan, suspects
from ruc_core.evaluate.calls import Call, call_columns, calls_in
from ruc_core.evaluate.inputs import kinds_in_table, on_table, wind_table
from ruc_core.evaluate.presets import Preset, stress_presets
from ruc_core.evaluate.probe import ErrorCurve, UnitRole, error_curve, scaled_wind, without_unit
from ruc_core.evaluate.reports import AuditResult, Simulation
from ruc_core.evaluate.results import (
    ENERGIES,
    PENALTY_COSTS,
    RUNNING_COSTS,
    VIOLATIONS,
    Audit,
    Dispatch,
    Outcome,
    Verdict,
)
from ruc_core.evaluate.rules import (
    Rule,
    RuleRecord,
    besides_rules,
    missed_rules,
    rule_frame,
    rule_records,
    rules_of,
    without_rule,
)
from ruc_core.evaluate.simulator import Simulator
from ruc_core.evaluate.splice import spliced, with_reserve_spent
from ruc_core.evaluate.trips import TripCover, trip_cover, with_reserves_released
from ruc_core.evaluate.violation_words import (
    by_kind,
    energy_text,
    total_mw,
    what_gives_way,
    worst_hours,
)
from ruc_core.evaluate.worst import total_cost, worst_dispatch
