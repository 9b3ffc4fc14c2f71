"""The limits that units, lines and links really had, and what an operator makes of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import (
    Case,
    Day,
    Findings,
    outage_mw,
    series_columns,
    series_ids,
    with_columns,
    without_tables,
)
from ruc_core.io import Timetable
from ruc_core.studies.daily.outages import Outage, with_outages
from ruc_core.text import runs

LIMITS = ("unit_max", "line_limit", "link_limit", "link_reverse_limit")
TRIP_TABLES = (*LIMITS, "unit_on")
_Column = tuple[str, str]  # one of LIMITS, and an id


@dataclass(frozen=True, eq=False)
class Trips:
    """Each column has the real limit in each step of a day. NaN is the limit that was planned."""

    columns: Mapping[_Column, Floats] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.columns)

    @classmethod
    def read(cls, actuals: Timetable, rows: Ints, day: Day, findings: Findings) -> "Trips":
        """From these `rows` of the actuals. The lowest value within a step counts for all of it."""
        found = []
        for table, name in (each for each in actuals.positions if each[0] in TRIP_TABLES):
            parts = actuals.steps((table, name))[rows]
            wrong, cause = (parts < 0) & (table != "unit_max"), "is below 0"
            if table == "unit_on":
                wrong, cause = ~np.isin(np.nan_to_num(parts), (0, 1)), "is neither 1, 0 nor blank"
            for step, part in np.argwhere(wrong)[:1]:
                line = int(actuals.hourly.lines[rows[step], part]) or None
                findings.fault(
                    f"{parts[step, part]:g} {cause}", actuals.file, line, f"{name} {table}"
                )
            mw = np.fmin.reduce(parts, axis=1)
            if table in ("unit_on", "link_limit"):  # 0 takes it out, whatever else is said
                other = "unit_max" if table == "unit_on" else "link_reverse_limit"
                found.append(((other, name), np.where(mw == 0, 0.0, np.nan)))
            if table != "unit_on":
                found.append(((table, name), mw))
        return cls()._with(found, day.case)

    def with_marked(self, outages: Sequence[Outage], case: Case) -> "Trips":
        """With more of them, as a control room lists them. `case` holds just the day."""
        marked = with_outages(without_tables(case, LIMITS), outages, Findings())
        tables = series_columns(marked)
        found = [((t, name), mw) for t in LIMITS for name, mw in tables.get(t, {}).items()]
        return self._with(found, case)

    def _with(self, found: Sequence[tuple[_Column, Floats]], case: Case) -> "Trips":
        columns, units = dict(self.columns), {unit.id: unit for unit in case.units}
        for (table, name), mw in found:
            if table == "unit_max":
                unit = units[name]
                is_out = (mw < unit.min_mw) | ((mw == 0) & (unit.max_mw > 0))
                mw = np.where(is_out, outage_mw(unit), np.minimum(mw, unit.max_mw))
            if not np.isnan(mw).all():
                columns[table, name] = np.fmin(mw, columns.get((table, name), np.nan))
        return Trips(columns)

    def notes(self, day: Day) -> Iterator[str]:
        """Where they differ from the limits of the `day`."""
        steps, units = day.case.timeline, {unit.id: unit for unit in day.case.units}
        for (table, name), mw in self.columns.items():
            differs = ~np.isnan(mw) & (mw != _planned_mw(day, table, name))
            is_out = mw == (outage_mw(units[name]) if table == "unit_max" else 0.0)
            if table == "link_reverse_limit":  # the link's own column tells of its outage
                differs &= mw != self.columns.get(("link_limit", name), np.nan)
            who = name if table == "unit_max" else f"{table.partition('_')[0].capitalize()} {name}"
            for spell in (differs & is_out, differs & ~is_out):
                for first, last in runs(np.flatnonzero(spell).tolist()):
                    ends = dict.fromkeys(f"{f(mw[first : last + 1]):g}" for f in (min, max))
                    what = "was out" if is_out[first] else f"had a limit of {' to '.join(ends)} MW"
                    if table == "link_reverse_limit":
                        what += " in reverse"
                    yield f"{who} {what} from {steps.show(first)} through {steps.show(last)}."


NO_TRIPS = Trips()


@dataclass(frozen=True, eq=False)
class Outlook:
    """The limits that an operator expects, from one step of a plan to the plan's end.

    A limit that has fallen is expected to stay down. One that is above the plan's is expected to
    last until the plan's own changes. That proves right for `steps`, and then there is news.
    """

    changed: Mapping[_Column, Floats]  # NaN where the plan's limit stands
    steps: int

    @classmethod
    def of(cls, planned: Day, at: int, trips: Trips, now: int, most_steps: int) -> "Outlook":
        """The present is step `at` of the plan, and step `now` of the `trips`."""
        changed, steps = {}, most_steps
        for column, given_mw in trips.columns.items():
            planned_mw, given_mw = _planned_mw(planned, *column)[at:], given_mw[now : now + steps]
            real_mw = np.where(np.isnan(given_mw), planned_mw[:steps], given_mw)
            if real_mw[0] < planned_mw[0]:
                expected_mw = np.minimum(planned_mw, real_mw[0])
            else:
                same_spell = np.logical_and.accumulate(planned_mw == planned_mw[0])
                expected_mw = np.where(same_spell, real_mw[0], planned_mw)
            if real_mw[0] != planned_mw[0]:
                changed[column] = np.where(expected_mw == planned_mw, np.nan, expected_mw)
            steps = int(min(np.flatnonzero(real_mw != expected_mw[:steps]), default=steps))
        return cls(changed, steps)

    def applied_to(self, case: Case) -> Case:
        """For a case that begins at the present step."""
        own = series_columns(case)
        for (table, name), mw in self.changed.items():
            planned_mw = own.get(table, {}).get(name, np.nan)
            case = with_columns(case, table, {name: np.where(np.isnan(mw), planned_mw, mw)})
        return case

    def lost(self, case: Case, table: str) -> Flags:
        """Which lines or links are out now, though the plan had them in service."""
        ids = series_ids(case, table)
        return np.array([self.changed.get((table, name), [1])[0] == 0 for name in ids], dtype=bool)


def _planned_mw(day: Day, table: str, name: str) -> Floats:
    """In each step. Every outage of a unit is the same number."""
    at = series_ids(day.case, table).index(name)
    if table == "unit_max":
        units = day.units
        return np.where(units.out[:, at], outage_mw(day.case.units[at]), units.max_mw[:, at])
    if table == "line_limit":
        return np.where(day.lines_out[:, at], 0.0, day.line_ratings_mw[0, 0, :, at])
    return day.link_ratings_mw[int(table == "link_reverse_limit"), :, at]
