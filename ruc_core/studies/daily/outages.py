"""Outages as a control room lists them, which become cells of `unit_max`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ruc_core.case import Case, Findings, Ids, quoted, with_columns


@dataclass(frozen=True)
class Outage:
    """From the hour `first` to the hour `last`, both included, as `Day.clock` gives them.

    The unit can give at most `max_mw` then, or nothing at all with None.
    """

    unit: str
    first: str
    last: str
    max_mw: float | None = None


def with_outages(case: Case, outages: Sequence[Outage], findings: Findings) -> Case:
    """The case, not yet checked. Where limits overlap, the lowest holds."""
    ids, clock = Ids([unit.id for unit in case.units]), case.timeline
    labels = np.array([str(hour) for hour in case.day().clock])
    for outage in outages:
        name, ends = ids.find(outage.unit), (labels == outage.first, labels == outage.last)
        if name is None:
            findings.fault(f"unknown unit {quoted(outage.unit)}", "outages")
            continue
        if not (ends[0].any() and ends[1].any()):
            span = f"{clock.show(0)} to {clock.show(-1)}"
            findings.fault(f"that of {quoted(name)} is outside the plan, {span}", "outages")
            continue
        first, last = np.flatnonzero(ends[0])[0], np.flatnonzero(ends[1])[-1]
        at = list(ids.ids).index(name)
        unit, given = case.units[at], case.series.unit_max_mw
        if last < first:
            findings.fault(f"that of {quoted(name)} ends before it begins", "outages")
        elif outage.max_mw is not None and not 0 <= outage.max_mw <= unit.max_mw:
            cause = f"{quoted(name)} can keep 0 to {unit.max_mw:g} MW, not {outage.max_mw:g}"
            findings.fault(cause, "outages")
        else:
            # An outage is a maximum below the minimum, which 0 is not for every unit.
            limit = outage.max_mw or (0.0 if unit.min_mw > 0 else unit.min_mw - 1)
            most = np.full(len(clock), np.nan) if given is None else given[:, at].copy()
            most[first : last + 1] = np.fmin(most[first : last + 1], limit)
            case = with_columns(case, "unit_max", {name: most})
            what = "is out" if limit < unit.min_mw else f"can give {limit:g} MW"
            span = f"{clock.show(first)} through {clock.show(last)}"
            findings.notes.append(f"{name} {what} from {span}.")
    findings.raise_faults()
    return case
