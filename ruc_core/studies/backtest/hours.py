"""What each unit, store and farm did in every hour of a backtest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case
from ruc_core.evaluate import Simulation
from ruc_core.frames import pd
from ruc_core.runtime import Record

# By the method of `Simulation` that gives it: what its columns are, and their field in `Case`.
_TABLES = {
    "output": ("unit", "units"),
    "store_energy": ("store", "stores"),
    "curtailment": ("farm", "farms"),
}


def hours_record(run: Simulation, own_hours: int) -> Record:
    """A day's [hour, item] tables, without its look-ahead."""
    return {name: getattr(run, name)()[:own_hours].round(6).to_numpy().tolist() for name in _TABLES}


@dataclass(frozen=True, eq=False)
class Hours:
    """`days` has the tables of each policy and date. It grows while the backtest runs."""

    ids: Mapping[str, Sequence[str]]
    days: dict[tuple[str, str], dict[str, Floats]]
    step_noun: str = "hour"

    @classmethod
    def of(cls, case: Case) -> Hours:
        ids = {
            name: [each.id for each in getattr(case, field)] for name, (_, field) in _TABLES.items()
        }
        return cls(ids, {}, case.settings.step_noun)

    def add(self, policy: str, date: str, record: Record) -> None:
        self.days[policy, date] = {name: np.array(record[name], dtype=float) for name in _TABLES}

    def table(self, name: str, days: Sequence[tuple[str, str]]) -> pd.DataFrame:
        """A row for each of these policies and dates, and each hour from 1."""
        tables = [self.days[day][name] for day in days]
        rows = [
            (*day, hour + 1)
            for day, table in zip(days, tables, strict=True)
            for hour in range(len(table))
        ]
        index = pd.MultiIndex.from_tuples(rows, names=["policy", "date", self.step_noun])
        columns = pd.Index(self.ids[name], name=_TABLES[name][0])
        return pd.DataFrame(np.vstack(tables) if tables else None, index, columns, dtype=float)
