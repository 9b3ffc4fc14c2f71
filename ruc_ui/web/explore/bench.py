"""Both plans of a comparison, ready to be redispatched from any of the server's threads."""

import functools
import math
import threading
from dataclasses import dataclass, replace

import numpy as np

from ruc_core import evaluate
from ruc_core.arrays import Flags, Floats
from ruc_core.case import Day, Network
from ruc_core.evaluate import (
    FAILURE_MWH,
    Dispatch,
    ErrorCurve,
    Simulator,
    TripCover,
    UnitRole,
    scaled_wind,
)
from ruc_core.methods import METHODS
from ruc_core.planning import Mode, Problem
from ruc_core.studies import Comparison, Judged, fair_options
from ruc_ui.web.compare.shown import hours_outside

_WARM_BENCHES = 6  # each holds two LPs of the whole day
_KEPT_SEARCHES = 32
_QUICK_UNITS = 20  # with more, the live operator takes too long for an error curve to start unasked


@dataclass(frozen=True)
class Trips:
    """The ids of what is out of service all day."""

    lines: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    links: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.lines or self.units or self.links)


class Bench:
    """`day` has the line ratings in force, and `cut_off` flags the buses that trips split away."""

    def __init__(self, comparison: Comparison, trips: Trips) -> None:
        self._mode, self._lock = comparison.problem.options.mode, threading.Lock()
        self._first, self._second = (
            _simulator(comparison, side, trips) for side in _judged(comparison)
        )
        day = comparison.problem.day
        self.day = _rated(comparison.problem) if trips.lines else day
        self.cut_off = _cut_off(day, trips)

    def run(self, wind_mw: Floats) -> tuple[Dispatch, Dispatch]:
        with self._lock:
            return self._first.run(wind_mw, self._mode), self._second.run(wind_mw, self._mode)


def operated(comparison: Comparison, mode: object) -> Comparison:
    """The same plans, to be run by another operator if that is fair. None keeps the run's own."""
    problem = comparison.problem
    methods = [METHODS[side.plan.method] for side in _judged(comparison)]
    chosen = fair_options(problem.case, methods, problem.options.changed(mode=mode or None)).mode
    return comparison if chosen is problem.options.mode else _with_mode(comparison, chosen)


@functools.lru_cache(maxsize=_WARM_BENCHES)
def _with_mode(comparison: Comparison, mode: Mode) -> Comparison:
    """Kept, because everything here is cached by the comparison's identity."""
    problem = comparison.problem
    return replace(
        comparison, problem=replace(problem, options=replace(problem.options, mode=mode))
    )


@functools.lru_cache(maxsize=_WARM_BENCHES)
def warm_bench(comparison: Comparison, trips: Trips) -> Bench:
    return Bench(comparison, trips)


# The searches below take many dispatches. Each builds its own LPs, so that it holds up no slider.


@functools.lru_cache(maxsize=_KEPT_SEARCHES)
def worst_wind_mw(comparison: Comparison, trips: Trips, side: int) -> Floats:
    """The dearest wind found in the set. With no trip, the run has made this search already."""
    judged = _judged(comparison)[side]
    known = judged.dispatches[judged.worst].point_mw
    if not trips:
        return known
    simulator = _simulator(comparison, judged, trips)
    return evaluate.worst_dispatch(simulator, comparison.problem.options.mode, [known]).point_mw


def curves_are_slow(comparison: Comparison) -> bool:
    problem = comparison.problem
    return problem.options.mode is Mode.LIVE and len(problem.case.units) > _QUICK_UNITS


@functools.lru_cache(maxsize=_KEPT_SEARCHES)
def error_curves(comparison: Comparison, trips: Trips) -> tuple[ErrorCurve, ...]:
    """Each plan's curve, with its limits as the last whole percentages that it survives."""
    return tuple(_error_curve(_simulator(comparison, side, trips)) for side in _judged(comparison))


def _error_curve(simulator: Simulator) -> ErrorCurve:
    problem, mode = simulator.problem, simulator.problem.options.mode
    curve = evaluate.error_curve(simulator, mode)
    if curve.survives_pct is None:
        return curve

    def whole(limit_pct: float) -> int:
        # A robust plan often stops exactly at the set's edge, which rounding down would deny it.
        further = int(math.copysign(math.ceil(abs(limit_pct)), limit_pct))
        mwh = simulator.outcome(scaled_wind(problem, further), mode).violation_mwh.sum()
        return further if mwh <= FAILURE_MWH else int(limit_pct)

    below, above = curve.survives_pct
    return replace(curve, survives_pct=(whole(below), whole(above)))


def errors_in_set(problem: Problem) -> tuple[int, int]:
    """The widest whole percentages, below and above, by which all farms can miss inside the set.

    The total has a bound of its own, so this is less than one farm may miss by.
    """

    def reach(way: int) -> int:
        for pct in range(1, 101):
            if hours_outside(problem, scaled_wind(problem, way * pct)):
                return pct - 1
        return 100

    return reach(-1), reach(1)


@functools.lru_cache(maxsize=_KEPT_SEARCHES)
def unit_role(comparison: Comparison, unit_id: str, side: int, extra_hours_only: bool) -> UnitRole:
    """What one plan loses without this unit, or if it runs it only as the other plan does."""
    plans = [judged.plan for judged in _judged(comparison)]
    instead = plans[1 - side] if extra_hours_only else None
    return evaluate.without_unit(replace(comparison.problem), plans[side], unit_id, instead)


def uses_reserves(comparison: Comparison, trips: Trips) -> bool:
    """Whether a unit or a link trips in a grid that has upward reserves of its own."""
    return bool((trips.units or trips.links) and comparison.problem.products.up.any())


def trip_covers(comparison: Comparison, trips: Trips, wind_mw: Floats) -> tuple[TripCover, ...]:
    """For each plan, whether its reserves replace what is lost at the moment of the trip."""
    if not uses_reserves(comparison, trips):
        return ()
    problem = replace(comparison.problem)
    if trips.lines:
        problem = problem.after_losing(np.array([k.id in trips.lines for k in problem.case.lines]))
    before = warm_bench(comparison, Trips(trips.lines)).run(wind_mw)
    return tuple(evaluate.trip_cover(problem, each, trips.units, trips.links) for each in before)


def _judged(comparison: Comparison) -> tuple[Judged, Judged]:
    return comparison.conventional, comparison.robust


def _simulator(comparison: Comparison, side: Judged, trips: Trips) -> Simulator:
    own = replace(comparison.problem)  # so that no two threads share a network factorisation
    if uses_reserves(comparison, trips):
        own = evaluate.with_reserves_released(own)
    return Simulator(own, side.plan, trips.lines, trips.units, trips.links)


def _rated(problem: Problem) -> Day:
    """After a trip, an N-1 run may use its emergency ratings."""
    day, case = problem.day, problem.case
    if not problem.options.n_1:
        return day
    lines = tuple(
        replace(line, limit_mw=line.emergency_mw, reverse_limit_mw=line.reverse_emergency_mw)
        for line in case.lines
    )
    limit_mw = np.full((len(case.series), len(lines)), np.nan)
    limit_mw[day.rows] = day.line_ratings_mw[1, 0]
    series = replace(case.series, line_limit_mw=np.where(np.isinf(limit_mw), np.nan, limit_mw))
    return replace(day, case=replace(case, lines=lines, series=series))


def _cut_off(day: Day, trips: Trips) -> Flags:
    case = day.case
    if not trips.lines:
        return np.zeros(len(case.buses), dtype=bool)
    kept = tuple(line for line in case.lines if line.id not in trips.lines)
    before, after = Network(case).island, Network(replace(case, lines=kept)).island
    largest = [np.bincount(after[before == island]).argmax() for island in np.unique(before)]
    return np.isin(after, largest, invert=True)
