"""The wind reserves tried for a day. Runs that differ only in their own reserve share them."""

from dataclasses import replace

from ruc_core.planning import Problem
from ruc_core.studies import Compared, Comparison, ReservePoint, ReserveScan, why_no_scan
from ruc_ui.store.cache import cache_key, keep, kept
from ruc_ui.store.catalogue import digest_of


def scan_key(problem: Problem, tight: bool) -> str:
    options = replace(problem.options, wind_reserve=None, samples=0)
    return cache_key(["reserves", tight], digest_of(problem.case), options)


def save_scan(scan: ReserveScan) -> None:
    keep(scan_key(scan.comparison.problem, scan.tight), scan.tried)


def tried_reserves(problem: Problem, tight: bool) -> tuple[ReservePoint, ...]:
    def whole(point: ReservePoint) -> ReservePoint:
        options = replace(problem.options, wind_reserve=point.wind_reserve)
        return replace(point, plan=replace(point.plan, problem=replace(problem, options=options)))

    return tuple(map(whole, kept(scan_key(problem, tight)) or ()))


def load_scan(result: Compared) -> ReserveScan | None:
    """As far as it has got. None unless it is a finished pair, with a reserve to vary."""
    if not isinstance(result, Comparison) or result.cut_short:
        return None
    if why_no_scan(result.conventional.plan.method, result.problem):
        return None
    return ReserveScan(result, tried_reserves(result.problem, ReserveScan(result).tight))
