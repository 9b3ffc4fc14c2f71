"""A fingerprint of a case, by which saved runs are found again."""

import hashlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from ruc_core.case.case import Case
from ruc_core.case.tables import lay_out


def case_digest(case: Case) -> str:
    """The same for equal cases, however and wherever they were stored.

    Of the notes only approximations count, since results must show them. Values at their default
    do not count, so a later release's new columns leave it alone.
    """
    digest = hashlib.sha256()
    settings = replace(case.settings, decimal_mark="", date_order="")  # only how files are spelt
    units = case.units
    if not case.ramps_within_hours:  # a ramp that spans its unit's range then equals a blank one
        units = tuple(replace(unit, ramp_up_blank=True, ramp_down_blank=True) for unit in units)
    if case.settings.steps_per_hour == 1:
        units = tuple(replace(unit, startup_blank=True, shutdown_blank=True) for unit in units)
    tables = lay_out(replace(case, settings=settings, units=units, notes=()))
    for name, table in sorted(tables.items()):
        for at in sorted(range(len(table.header)), key=table.header.__getitem__):
            digest.update(json.dumps([name, table.header[at], table.rows]).encode())
            digest.update(_bytes(table.columns[at]))
    if case.approximations:
        digest.update(json.dumps(case.approximations).encode())
    return digest.hexdigest()


def _bytes(column: Any) -> bytes:
    if isinstance(column, np.ndarray):
        values = column.astype(np.float64) + 0.0  # adding 0 turns -0 into 0
        return np.where(np.isnan(values), -np.inf, values).astype("<f8").tobytes()
    plain = [float(value) + 0.0 if isinstance(value, int | float) else value for value in column]
    return json.dumps(plain, default=str).encode()
