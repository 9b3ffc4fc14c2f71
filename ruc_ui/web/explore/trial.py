"""One stress test: a wind, how far each source is dragged from it, and what is tripped."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Day, Line, Link, Unit
from ruc_core.errors import InputError
from ruc_core.evaluate import FAILURE_MWH, Dispatch, Preset, TripCover, stress_presets
from ruc_core.studies import FORECAST, WORST_FOR_CONVENTIONAL, WORST_FOR_ROBUST, Comparison
from ruc_ui.web.compare.shown import hours_outside
from ruc_ui.web.explore.bench import Trips, trip_covers, warm_bench, worst_wind_mw
from ruc_ui.web.explore.checks import index_in

SEARCHES = (WORST_FOR_CONVENTIONAL, WORST_FOR_ROBUST)
MOST_SHIFT_PCT = 100


@dataclass(frozen=True)
class Trial:
    """`wind` is one of `presets` or of SEARCHES. Each source has `shift_pct` more, all day."""

    wind: str
    shift_pct: tuple[float, ...]
    trips: Trips

    @classmethod
    def parse(cls, comparison: Comparison, given: object) -> "Trial":
        """From `wind`, `shift`, `lines`, `units` and `links`, as the page's address has them."""
        case, asked = comparison.problem.case, given if isinstance(given, Mapping) else {}
        wind, known = str(asked.get("wind") or FORECAST), [*presets(comparison), *SEARCHES]
        if wind not in known:
            raise InputError(f"wind must be one of {', '.join(known)}, not {wind[:40]!r}")
        trips = Trips(
            _ids(case.lines, asked.get("lines"), "line"),
            _ids(case.units, asked.get("units"), "unit"),
            _ids(case.links, asked.get("links"), "link"),
        )
        return cls(wind, _shifts(len(comparison.problem.sources), asked.get("shift")), trips)


@dataclass(frozen=True, eq=False)
class Result:
    """What a trial does to both plans. `day` has the line ratings in force."""

    comparison: Comparison
    trial: Trial
    day: Day
    cut_off: Flags  # [bus]
    wind_mw: Floats  # [hour, source]
    dispatches: tuple[Dispatch, Dispatch]
    covers: tuple[TripCover, ...]  # for each plan, if a tripped unit calls on the grid's reserves

    @property
    def hours_outside(self) -> list[int]:
        return hours_outside(self.comparison.problem, self.wind_mw)

    def telling_hour(self, hour: int) -> int:
        """`hour`, unless something gives way only in others: then the worst of those."""
        outcomes = [dispatch.outcome for dispatch in self.dispatches]
        broken = np.sum([outcome.violation_mwh for outcome in outcomes], axis=0)
        on_the_map = broken - np.sum([outcome.reserve_short_mwh for outcome in outcomes], axis=0)
        for mw in (on_the_map, broken):
            if mw.max() > FAILURE_MWH:
                return hour if mw[hour - 1] > FAILURE_MWH else int(mw.argmax()) + 1
        return hour


@functools.lru_cache(maxsize=16)
def presets(comparison: Comparison) -> dict[str, Preset]:
    forecast = Preset("Forecast", "Everything as forecast.", comparison.problem.sources.forecast_mw)
    return {FORECAST: forecast, **stress_presets(replace(comparison.problem))}


@functools.lru_cache(maxsize=32)
def run_trial(comparison: Comparison, trial: Trial) -> Result:
    """Kept, so that moving the hour needs no dispatch and shows one and the same day."""
    if trial.wind in SEARCHES:
        base_mw = worst_wind_mw(comparison, trial.trips, SEARCHES.index(trial.wind))
    else:
        base_mw = presets(comparison)[trial.wind].wind_mw
    wind_mw = comparison.problem.sources.scaled(base_mw, np.array(trial.shift_pct))
    bench = warm_bench(comparison, trial.trips)
    covers = trip_covers(comparison, trial.trips, wind_mw)
    return Result(comparison, trial, bench.day, bench.cut_off, wind_mw, bench.run(wind_mw), covers)


def trips_after_click(result: Result, target: tuple[str, str], hour: int) -> Trips:
    """A line or link trips or comes back. A bus loses its largest unit in use, or gets all back."""
    (kind, name), trips = target, result.trial.trips
    if kind == "line":
        return replace(trips, lines=tuple(sorted({name} ^ set(trips.lines))))
    if kind == "link":
        return replace(trips, links=tuple(sorted({name} ^ set(trips.links))))
    units, on = result.day.case.units, result.dispatches[0].on | result.dispatches[1].on
    here = [at for at, unit in enumerate(units) if unit.bus == name]
    running = [at for at in here if on[:, at].any() and units[at].id not in trips.units]
    if running:
        largest = max(running, key=lambda at: (on[hour - 1, at], units[at].max_mw))
        return replace(trips, units=(*trips.units, units[largest].id))
    local = {units[at].id for at in here}
    if not local & set(trips.units):
        raise InputError(f"neither plan runs a unit at bus {name}, so there is none to trip")
    return replace(trips, units=tuple(unit for unit in trips.units if unit not in local))


def positions(elements: Sequence[Line | Link | Unit], ids: Sequence[str]) -> list[int]:
    return [at for at, element in enumerate(elements) if element.id in ids]


def _ids(elements: Sequence[Line | Link | Unit], raw: object, noun: str) -> tuple[str, ...]:
    parts = raw if isinstance(raw, list) else str(raw).split(",") if raw else []
    return tuple(sorted({elements[index_in(elements, part, noun)].id for part in parts}))


def _shifts(sources: int, raw: object) -> tuple[float, ...]:
    try:
        shifts = tuple(map(float, str(raw).split(","))) if raw else (0.0,) * sources
    except ValueError:
        shifts = (math.nan,)
    if len(shifts) != sources or not all(abs(each) <= MOST_SHIFT_PCT for each in shifts):
        limit = MOST_SHIFT_PCT
        raise InputError(
            f"shift must give each farm, solar and load a percentage from -{limit} to {limit}"
        )
    return shifts
