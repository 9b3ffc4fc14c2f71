"""The columns of a downloaded table that say when each row is."""

import pandas as pd

from ruc_core.case import Day

_RENAMED = {
    "hour": "step",
    "from_hour": "from_step",
    "first_hour": "first_step",
    "last_hour": "last_step",
}


def in_steps(table: pd.DataFrame, day: Day) -> pd.DataFrame:
    """In steps under an hour, `hour` becomes `step`, and has its clock time beside it."""
    if day.steps_per_hour == 1:
        return table
    table = table.rename(columns=_RENAMED)
    if day.date and "step" in table and "time" not in table:
        clock, after = day.clock, list(table.columns).index("step") + 1
        table.insert(after, "time", [clock[step - 1] for step in table["step"]])
    return table
