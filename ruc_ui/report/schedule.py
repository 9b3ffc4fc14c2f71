"""One plan as a control room needs it: what to switch when, and each hour's set points."""

import numpy as np
import pandas as pd

from ruc_core.evaluate import rule_frame
from ruc_core.planning import Plan
from ruc_core.validation import Commitment
from ruc_ui.report import wording

START, STOP, STANDBY = "start", "stop", "standby"


def schedule_tables(plan: Plan) -> dict[str, pd.DataFrame]:
    """The sheets of a schedule's workbook."""
    tables = {
        "summary": _summary(plan),
        "switching": switching(plan),
        "set_points": set_points(plan),
        "schedule": unit_schedule(plan),
    }
    if plan.store_ids:
        tables["storage"] = store_schedule(plan)
    if records := plan.forecast_records():
        tables["rules"] = _timed(rule_frame(records).reset_index(), plan)
    return tables


def unit_schedule(plan: Plan) -> pd.DataFrame:
    """`Plan.schedule`, with what is to be done as each hour begins, and when that is."""
    table = plan.schedule().reset_index().assign(action=_actions(plan).T.ravel())
    return _timed(table, plan)


def store_schedule(plan: Plan) -> pd.DataFrame:
    hours = range(1, len(plan.on) + 1)
    index = pd.MultiIndex.from_product([plan.store_ids, hours], names=["store", "hour"])
    mw = {"mw": plan.store_mw, "low_mw": plan.store_low_mw, "high_mw": plan.store_high_mw}
    table = pd.DataFrame({name: by.T.ravel() for name, by in mw.items()}, index)
    return _timed(table.reset_index(), plan)


def switching(plan: Plan) -> pd.DataFrame:
    """Every start, stop and spell of standby, in the order of the clock."""
    table = unit_schedule(plan)
    done = table[table["action"] != ""].sort_values("hour", kind="stable")
    when = "time" if "time" in table else "hour"
    return done[[when, "unit", "action", "mw", "low_mw", "high_mw"]].reset_index(drop=True)


def set_points(plan: Plan) -> pd.DataFrame:
    """MW, with a row for each hour and a column for each unit and store. Blank is off."""
    mw = np.hstack([np.where(plan.on, plan.mw, np.nan), plan.store_mw])
    table, day = pd.DataFrame(mw, columns=[*plan.unit_ids, *plan.store_ids]), plan.problem.day
    table.insert(0, "time" if day.date else "hour", np.array(day.clock), allow_duplicates=True)
    return table


def _actions(plan: Plan) -> np.ndarray:
    """A unit that stops and stays ready has both words."""
    units = Commitment(plan.problem.case.units, plan.on)
    readied = plan.standby & ~np.vstack([np.zeros_like(plan.standby[:1]), plan.standby[:-1]])
    done = [units.start, units.stop & readied, units.stop, readied]
    return np.select(done, [START, f"{STOP}, {STANDBY}", STOP, STANDBY], "")


def _timed(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """`hour` always counts from 1. `time` is left out where it would say the same."""
    clock = plan.problem.day.clock
    return table if clock[0] == 1 else table.assign(time=[clock[at - 1] for at in table["hour"]])


def _summary(plan: Plan) -> pd.DataFrame:
    problem = plan.problem
    case = problem.case
    rows = [
        ("Case", case.name + " (synthetic data)" * case.settings.synthetic),
        ("Horizon", wording.span_text(problem.day)),
        ("Method", str(plan.method)),
        ("Status", f"{plan.status}: {wording.STATUSES[plan.status]}"),
        *wording.settings_rows(problem, [plan.method]),
        *(("Violation", str(violation)) for violation in plan.violations),
        *(("Note", note) for note in dict.fromkeys([*plan.notes, *case.notes])),
    ]
    return pd.DataFrame(rows, columns=["item", "value"])
