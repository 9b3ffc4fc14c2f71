"""Lines and links whose ratings may change by the hour, and their contingencies."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import NO_BURNING, Line, Link, schema
from ruc_core.io.foreign.profiles import hourly_table
from ruc_core.io.foreign.report import Report
from ruc_core.io.foreign.simplify import varies

# Where a format means a rating of zero. In our own, that would take the line out of service.
NO_FLOW_MW = 1e-6


@dataclass(frozen=True, eq=False)
class HourlyLine:
    """A line with its columns of `line_limit` and `line_emergency`."""

    line: Line
    limit_mw: Floats | None = None
    emergency_mw: Floats | None = None


@dataclass(frozen=True, eq=False)
class HourlyLink:
    """A link with its columns of `link_limit`, `link_reverse_limit` and `link_price`."""

    link: Link
    limit_mw: Floats | None = None
    reverse_limit_mw: Floats | None = None
    price: Floats | None = None


def rated(line: Line, normal_mw: Floats, emergency_mw: Floats) -> HourlyLine:
    normal, emergency = (np.where(mw == 0, NO_FLOW_MW, mw) for mw in (normal_mw, emergency_mw))
    most, most_after = float(normal.max()), float(emergency.max())
    line = replace(line, limit_mw=most, reverse_limit_mw=most)
    line = replace(line, emergency_mw=most_after, reverse_emergency_mw=most_after)
    # Left blank, the emergency limit would follow the normal one.
    stated = (varies(normal) or varies(emergency)) and np.isfinite(most_after)
    return HourlyLine(line, normal if varies(normal) else None, emergency if stated else None)


def with_outage(rated: HourlyLine, out: Flags) -> HourlyLine:
    if not out.any():
        return rated
    usual_mw = np.nan if rated.limit_mw is None else rated.limit_mw
    return replace(rated, limit_mw=np.where(out, 0.0, usual_mw))


def rated_link(link: Link, forward_mw: Floats, reverse_mw: Floats) -> HourlyLink:
    link = replace(link, limit_mw=float(forward_mw.max()), reverse_limit_mw=float(reverse_mw.max()))
    if not (varies(forward_mw) or varies(reverse_mw)):
        return HourlyLink(link)
    # Left blank, the reverse limit would follow the forward one.
    follows = not reverse_mw.any() or np.array_equal(forward_mw, reverse_mw)
    return HourlyLink(link, forward_mw, None if follows else reverse_mw)


def link_series(links: Sequence[HourlyLink], hours: int) -> dict[str, Floats | None]:
    """Their fields of a `Series`."""
    return {
        "link_limit_mw": hourly_table([item.limit_mw for item in links], hours),
        "link_reverse_limit_mw": hourly_table([item.reverse_limit_mw for item in links], hours),
        "link_price": hourly_table([item.price for item in links], hours),
    }


def line_series(lines: Sequence[HourlyLine], hours: int) -> dict[str, Floats | None]:
    """Their fields of a `Series`."""
    return {
        "line_limit_mw": hourly_table([item.limit_mw for item in lines], hours),
        "line_emergency_mw": hourly_table([item.emergency_mw for item in lines], hours),
    }


def with_loss(link: Link, efficiency: float, report: Report) -> Link:
    """Other formats apply an efficiency to a reverse flow too, which then gains energy."""
    if efficiency != 1 and (link.reverse_limit_mw or not schema.LEAST_EFFICIENCY <= efficiency < 1):
        what = "The efficiency of a link is left out if it runs both ways, or is no loss"
        report.approximate(what, link.id)
        return link
    return replace(link, efficiency=efficiency)


def note_cables(links: Sequence[Link], report: Report) -> None:
    """Lossy links in opposite directions are one cable here, and two links in other tools."""
    lossy = [link for link in links if link.efficiency < 1]
    ways = {(link.from_bus, link.to_bus) for link in lossy}
    if in_cables := [link.id for link in lossy if (link.to_bus, link.from_bus) in ways]:
        report.note(NO_BURNING, *in_cables)


def outage_list(
    contingencies: Iterable[tuple[str, Sequence[object], bool]], report: Report
) -> tuple[str, ...] | None:
    """From each contingency's name, its lines, and whether it takes out anything else."""
    lost = {}
    for name, lines, has_more in contingencies:
        if has_more or len(lines) > 1:
            report.approximate("Contingencies other than the loss of one line are left out", name)
        elif lines:
            lost[str(lines[0]).strip()] = name
    if lost:
        report.approximate(
            "The source always enforces its contingencies. Here they are the outage list, which "
            "holds only with N-1 switched on (--n-1)"
        )
    return tuple(lost) or None
