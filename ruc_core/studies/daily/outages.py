"""Outages as a control room lists them, which become cells of the hourly limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ruc_core.case import Case, Findings, Ids, capped, link_capped, outage_mw, quoted, schema


@dataclass(frozen=True)
class Outage:
    """From the hour `first` to the hour `last`, both included, as `Day.clock` gives them.

    The element can give or carry at most `max_mw` then, or nothing at all with None.
    """

    element: str
    first: str
    last: str
    max_mw: float | None = None
    table: str = "units"  # or lines, or links


def with_outages(case: Case, outages: Sequence[Outage], findings: Findings) -> Case:
    """The case, not yet checked. Where limits overlap, the lowest holds."""
    for outage in outages:
        try:
            at = _index(case, outage)
            rows = _rows(case, outage)
            limit = {"units": _limit_unit, "lines": _limit_line, "links": _limit_link}[outage.table]
            case, what = limit(case, at, rows, outage.max_mw)
        except ValueError as error:
            findings.fault(str(error), "outages")
            continue
        span = f"{case.timeline.show(rows.start)} through {case.timeline.show(rows.stop - 1)}"
        findings.notes.append(f"{what} from {span}.")
    findings.raise_faults()
    return case


def _index(case: Case, outage: Outage) -> int:
    table = schema.TABLES[outage.table]
    ids = [element.id for element in getattr(case, table.field)]
    if (name := Ids(ids).find(outage.element)) is None:
        raise ValueError(f"unknown {table.noun} {quoted(outage.element)}")
    return ids.index(name)


def _rows(case: Case, outage: Outage) -> slice:
    labels, clock = np.array([str(hour) for hour in case.day().clock]), case.timeline
    firsts, lasts = np.flatnonzero(labels == outage.first), np.flatnonzero(labels == outage.last)
    whose = f"that of {quoted(outage.element)}"
    if not (len(firsts) and len(lasts)):
        raise ValueError(f"{whose} is outside the plan, {clock.show(0)} to {clock.show(-1)}")
    if lasts[-1] < firsts[0]:
        raise ValueError(f"{whose} ends before it begins")
    return slice(int(firsts[0]), int(lasts[-1]) + 1)


def _limit_unit(case: Case, at: int, rows: slice, max_mw: float | None) -> tuple[Case, str]:
    unit = case.units[at]
    _check_left(unit.id, max_mw, unit.max_mw)
    limit = max_mw or outage_mw(unit)
    what = "is out" if limit < unit.min_mw else f"can give {limit:g} MW"
    return capped(case, "unit_max", unit.id, rows, limit), f"{unit.id} {what}"


def _limit_line(case: Case, at: int, rows: slice, max_mw: float | None) -> tuple[Case, str]:
    line = case.lines[at]
    _check_left(line.id, max_mw, line.limit_mw)
    case = capped(case, "line_limit", line.id, rows, max_mw or 0.0)
    return case, f"Line {line.id} {_carries(max_mw)}"


def _limit_link(case: Case, at: int, rows: slice, max_mw: float | None) -> tuple[Case, str]:
    link = case.links[at]
    _check_left(link.id, max_mw, max(link.limit_mw, link.reverse_limit_mw))
    return link_capped(case, at, rows, max_mw or 0.0), f"Link {link.id} {_carries(max_mw)}"


def _check_left(name: str, max_mw: float | None, rating_mw: float) -> None:
    if max_mw is not None and not 0 <= max_mw <= rating_mw:
        raise ValueError(f"{quoted(name)} can keep 0 to {rating_mw:g} MW, not {max_mw:g}")


def _carries(max_mw: float | None) -> str:
    return f"can carry {max_mw:g} MW" if max_mw else "is out"
