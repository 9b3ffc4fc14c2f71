"""The lines of a network map."""

import functools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Case, Line, Link
from ruc_core.planning import Violation
from ruc_core.text import number
from ruc_ui import theme
from ruc_ui.figures.base import Trace, markers
from ruc_ui.figures.network_labels import SEEN_MW
from ruc_ui.figures.positions import bus_positions
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.text import escape

_BOW = 0.018  # between parallel lines, as a share of the map
_MOST_ARROWS = 60
# Width repeats what colour says.
_CLASSES = (("Line under 60%", 1.2), ("60–90%", 2.2), ("90–100%", 3.6), ("Overloaded", 6.0))


def line_traces(case: Case, snapshot: Snapshot) -> list[Trace]:
    """The last trace marks the overloads, and belongs on top of the buses."""
    paths = paths_of(case)
    lines, links = paths[: len(case.lines)], paths[len(case.lines) :]
    lost = np.array([line.id in snapshot.lost for line in case.lines], dtype=bool)
    flow = np.zeros(len(lines)) if snapshot.flow_mw is None else snapshot.flow_mw
    limits, after = flow_limits_mw(case, snapshot), _worst_after_outage(snapshot)
    over = overloads_mw(case, snapshot)
    loading = np.abs(flow) / np.maximum(limits, 1e-9)
    rank = np.where(over > SEEN_MW, 3, np.digitize(loading, [0.6, 0.9]))
    traces = [
        strokes(lines[(rank == index) & ~lost], name, theme.LOADING_COLOURS[index], width, index)
        for index, (name, width) in enumerate(_CLASSES)
    ]
    if snapshot.flow_mw is None:
        traces[0]["name"] = ""  # no loading to explain
    texts = _describe(case.lines, snapshot.flow_mw, limits, "Line")
    for index, line in enumerate(case.lines):
        if line.id in after:
            texts[index] += f"<br>{_after(after[line.id])}"
        if lost[index]:
            texts[index] = f"<b>Line {escape(line.id)}</b><br>Out of service"
    link_limits = _limits(case.links, 0 if snapshot.link_mw is None else snapshot.link_mw)
    link_texts = _describe(case.links, snapshot.link_mw, link_limits, "DC link")
    cut = np.array([link.id in snapshot.lost_links for link in case.links], dtype=bool)
    for index in np.flatnonzero(cut).tolist():
        link_texts[index] = f"<b>DC link {escape(case.links[index].id)}</b><br>Out of service"
    return [
        *traces,
        strokes(links[~cut], "DC link", theme.PURPLE, 1.8, 4, "dot"),
        strokes(paths[np.append(lost, cut)], "Tripped", theme.BAD, 2.5, 5, "dash"),
        _arrows(case, lines, np.where(lost, 0, flow), rank),
        _handles(lines, texts) | {"customdata": [["line", at] for at in range(len(lines))]},
        _handles(links, link_texts) | {"customdata": [["link", at] for at in range(len(links))]},
        markers(*lines[rank == 3, 1].T, symbol="diamond", size=11, color=theme.BAD),
    ]


def flow_limits_mw(case: Case, snapshot: Snapshot) -> Floats:
    flow = np.zeros(len(case.lines)) if snapshot.flow_mw is None else snapshot.flow_mw
    return _limits(case.lines, flow, snapshot.limit_mw)


def overloads_mw(case: Case, snapshot: Snapshot) -> Floats:
    """Each line's worst, now or after the loss of another."""
    if snapshot.flow_mw is None:
        return np.zeros(len(case.lines))
    now, after = (
        np.abs(snapshot.flow_mw) - flow_limits_mw(case, snapshot),
        _worst_after_outage(snapshot),
    )
    in_service = [line.id not in snapshot.lost for line in case.lines]
    return np.asarray(
        np.maximum(now, [_mw(after.get(line.id)) for line in case.lines]) * in_service
    )


@functools.lru_cache(maxsize=16)
def paths_of(case: Case) -> Floats:
    """The `branch_paths` of the lines, then of the DC links."""
    return branch_paths(case, (*case.lines, *case.links))


def branch_paths(case: Case, branches: Sequence[Line | Link]) -> Floats:
    """[branch, (start, middle, end), (x, y)]. Parallel branches bow apart."""
    places = bus_positions(case)
    ends = np.column_stack([case.buses_of(branches, end) for end in ("from_bus", "to_bus")])
    ends.sort(axis=1)
    pairs = [tuple(pair) for pair in ends.tolist()]
    total, seen, bows = Counter(pairs), Counter[tuple[int, ...]](), []
    for pair in pairs:
        bows.append(seen[pair] - (total[pair] - 1) / 2)
        seen[pair] += 1
    start, end = places[ends[:, 0]], places[ends[:, 1]]
    length = np.maximum(np.linalg.norm(end - start, axis=1, keepdims=True), 1e-9)
    across = (end - start)[:, ::-1] * [-1, 1] / length * np.maximum(_BOW, length / 10)
    return np.stack([start, (start + end) / 2 + across * np.array(bows)[:, None], end], 1).round(4)


def strokes(
    paths: Floats, name: str, colour: str, width: float, rank: int, dash: str = "solid"
) -> Trace:
    x, y = ([at for path in paths[:, :, k].tolist() for at in (*path, None)] for k in (0, 1))
    style = {"color": colour, "width": width, "dash": dash}
    look = {"mode": "lines", "line": style, "hoverinfo": "skip", "legendrank": 10 + rank}
    return {"x": x, "y": y, "name": name, **look}


def _arrows(case: Case, paths: Floats, flow_mw: Floats, rank: np.ndarray) -> Trace:
    """Which way the power goes, on the lines that are fullest and carry most."""
    first = np.lexsort((-np.abs(flow_mw), -rank))[:_MOST_ARROWS]
    shown = first[np.abs(flow_mw[first]) > SEEN_MW]
    # A path runs from its lower bus to its higher one, whichever the line is from.
    along = case.buses_of(case.lines, "from_bus") < case.buses_of(case.lines, "to_bus")
    ends = np.where(((flow_mw > 0) == along)[:, None], paths[:, 2], paths[:, 0])[shown]
    middles = paths[shown, 1]
    # Plotly turns a marker away from the point before it, so each arrow follows an unseen one.
    points = np.stack([middles, 0.7 * middles + 0.3 * ends], axis=1).reshape(-1, 2).round(4)
    least_px = 11 if len(paths) <= _MOST_ARROWS else 7
    sizes = [px for each in rank[shown].tolist() for px in (0, least_px + 2 * each)]
    colours = np.repeat(np.array([theme.NEUTRAL, *theme.LOADING_COLOURS[1:]])[rank[shown]], 2)
    look = {"symbol": "arrow", "angleref": "previous", "opacity": 1, "line": {"width": 0}}
    return markers(points[:, 0], points[:, 1], None, size=sizes, color=colours.tolist(), **look)


def _handles(paths: Floats, texts: list[str]) -> Trace:
    """Plotly hovers and clicks on points only, so each line gets an unseen one in its middle."""
    return markers(paths[:, 1, 0], paths[:, 1, 1], texts, size=10, color=theme.CLEAR)


def _describe(
    branches: Sequence[Line | Link], flow_mw: Floats | None, limit_mw: Floats, kind: str
) -> list[str]:
    texts = []
    for index, branch in enumerate(branches):
        mw = 0.0 if flow_mw is None else float(flow_mw[index])
        ends, limit = (branch.from_bus, branch.to_bus)[:: -1 if mw < 0 else 1], limit_mw[index]
        rating = "no limit" if math.isinf(limit) else f"limit {number(limit)} MW"
        share = f" ({abs(mw) / limit:.0%})" if 0 < limit < math.inf else ""
        load = rating if flow_mw is None else f"{number(abs(mw))} MW{share}, {rating}"
        route = escape(" → ".join(ends))
        texts.append(f"<b>{kind} {escape(branch.id)}</b><br>{route}<br>{load}")
    return texts


def _limits(
    branches: Sequence[Line | Link], flow_mw: Floats | float, hourly_mw: Floats | None = None
) -> Floats:
    """In the direction of each flow."""
    own = [each.limit_mw for each in branches], [each.reverse_limit_mw for each in branches]
    forth, back = own if hourly_mw is None else hourly_mw
    return np.where(np.asarray(flow_mw) >= 0, forth, back)


def _worst_after_outage(snapshot: Snapshot) -> dict[str, Violation]:
    rising = sorted(snapshot.violations, key=_mw)
    return {each.element: each for each in rising if each.outage}


def _mw(violation: Violation | None) -> float:
    return violation.mw if violation else 0.0


def _after(violation: Violation) -> str:
    return f"{number(violation.mw)} MW over if line {escape(violation.outage)} is lost"
