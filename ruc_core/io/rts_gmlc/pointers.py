"""Which file holds the series of each object's parameter, and which of them were asked for."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import plain, quoted
from ruc_core.errors import Fault, InputError
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.rts_gmlc.columns import POINTERS, spelling
from ruc_core.io.rts_gmlc.files import UNNAMED, Row, SourceFolder

AHEAD, REAL = "DAY_AHEAD", "REAL_TIME"
REQUIREMENT = "Requirement"
# Early releases point to one file for the load of all areas.
SHARED_LOAD = "Load", REQUIREMENT


class Pointers:
    """All series must cover the same hours, which are its `times`."""

    def __init__(self, folder: SourceFolder, report: Report) -> None:
        self._folder, self._report = folder, report
        self._rows: dict[tuple[str, str, str], Row] = {}
        self._asked: set[tuple[str, str, str]] = set()
        self.reserves: dict[str, Row] = {}  # the products that have a day-ahead series
        for row in folder.rows(POINTERS, "lines"):
            with report.element("", row.file, row.line):
                self._add(row)
        report.raise_faults()
        ahead = [row for key, row in self._rows.items() if key[0] == AHEAD]
        if not ahead:
            raise InputError(Fault(f"names no {AHEAD} series, so there are no hours", POINTERS))
        loads = [row for row in ahead if spelling(row.text("Parameter")) == "mw_load"]
        self._first = folder.profiles((loads or ahead)[0].text("Data File"), AHEAD)
        self.times = self._first.times

    def _add(self, row: Row) -> None:
        name, parameter = row.id("Object"), spelling(row.text("Parameter"))
        file, category = row.text("Data File"), plain(row.text("Category", ""))
        name = f"zone {name}" if category == "zone" else name
        key = plain(row.text("Simulation")).upper(), name, parameter
        if self._rows.setdefault(key, row).text("Data File") != file:
            raise Refusal(f"row {self._rows[key].line} names another file for this series")
        if key == (AHEAD, name, spelling(REQUIREMENT)) and name != SHARED_LOAD[0]:
            self.reserves[name] = row

    def has(self, name: str, parameter: str, simulation: str = AHEAD) -> bool:
        return (simulation, name, spelling(parameter)) in self._rows

    def has_requirement(self, product: str) -> bool:
        """For every hour. A folder that is cut to a few days often keeps these whole, or none."""
        if product not in self.reserves:
            return False
        file = self.reserves[product].text("Data File")
        if not self._folder.has(file):
            return False
        return bool(np.isin(self.times, self._folder.profiles(file, AHEAD).times).all())

    def steps(self, name: str, parameter: str, simulation: str, column: str = "") -> Floats:
        """[hour, step]"""
        self._asked.add(key := (simulation, name, spelling(parameter)))
        profiles = self._folder.profiles(self._rows[key].text("Data File"), simulation)
        own_hours = np.isin(profiles.times, self.times) if name in self.reserves else slice(None)
        if not np.array_equal(profiles.times[own_hours], self.times):
            raise InputError(Fault(f"covers other days than {self._first.file}", profiles.file))
        heading = spelling(column or name)
        if UNNAMED in profiles.columns and column in ("", name):
            heading = UNNAMED
        if heading not in profiles.columns:
            raise Refusal(f"{profiles.file} has no numbers under {quoted(column or name)}")
        values = profiles.columns[heading][own_hours]
        if 0 < values.max() <= 1 < self._rows[key].number("Scaling Factor", 1):
            what = "Series that never pass 1 are taken as MW, without their Scaling Factor"
            self._report.approximate(what, column or name)
        if simulation == AHEAD and profiles.minutes != 60:
            what = f"Day-ahead steps of {profiles.minutes:g} minutes are planned as hourly means"
            self._report.approximate(what, profiles.file)
        return values

    def hourly(self, name: str, parameter: str, column: str = "") -> Floats:
        return np.asarray(self.steps(name, parameter, AHEAD, column).mean(axis=1))

    def of(self, row: Row, name: str, column: str, default: float | None = None) -> Floats:
        """A table's cell in every hour, unless a series replaces it."""
        if self.has(name, column):
            return self.hourly(name, column)
        return np.full(len(self.times), row.number(column, default))

    def actual(self, name: str, parameter: str, column: str = "") -> dict[str, Floats]:
        """[hour, step] in real time, under the column's name, if the folder has them."""
        if not self.has(name, parameter, REAL):
            return {}
        if not self._folder.has(self._rows[REAL, name, spelling(parameter)].text("Data File")):
            self._report.note("Real-time series whose file is missing are left out", column or name)
            return {}
        return {column or name: self.steps(name, parameter, REAL, column)}

    def note_unread(self) -> None:
        for key, row in self._rows.items():
            self._folder.expect(row.text("Data File"))
            if key[0] != REAL and key not in self._asked:
                name = f"{key[0]} {row.text('Parameter')} of {key[1]}".removeprefix(f"{AHEAD} ")
                self._report.approximate("Series that are not modelled are left out", name)
