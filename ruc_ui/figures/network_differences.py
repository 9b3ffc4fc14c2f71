"""What differs between two dispatches in one hour, as one map."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from ruc_core import text
from ruc_core.arrays import Flags, Floats
from ruc_core.case import Case
from ruc_ui import theme
from ruc_ui.figures.base import Trace, markers
from ruc_ui.figures.network import Panel, panels_figure
from ruc_ui.figures.network_buses import MOST_NAMED, bus_name, bus_names, widest_px
from ruc_ui.figures.network_labels import SEEN_MW, label_trace, labels_at
from ruc_ui.figures.network_lines import flow_limits_mw, overloads_mw, paths_of, strokes
from ruc_ui.figures.positions import bus_positions
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.text import escape

# A line is loaded differently when its flows are this share of its limit apart.
LOADING_STEP = 0.15
_LOOKS = (("dash", "square"), ("solid", "circle"))


@dataclass(frozen=True, eq=False)
class Excess:
    """What one dispatch has that the other lacks."""

    units: dict[int, list[str]]  # on in this one only, by bus
    lines: Flags  # loaded more
    generation_mw: Floats  # [bus]

    @classmethod
    def of(cls, case: Case, own: Snapshot, other: Snapshot) -> "Excess":
        assert own.on is not None and other.on is not None
        units: dict[int, list[str]] = {}
        buses = case.buses_of(case.units)
        for at in np.flatnonzero(own.on & ~other.on):
            units.setdefault(int(buses[at]), []).append(case.units[at].id)
        mine, theirs = _flow_mw(own), _flow_mw(other)
        limit_mw = flow_limits_mw(case, own)
        scale_mw = np.where(np.isfinite(limit_mw), limit_mw, np.max([mine, theirs], initial=0))
        more = mine - theirs > np.maximum(LOADING_STEP * scale_mw, SEEN_MW)
        more |= (overloads_mw(case, own) > SEEN_MW) & (overloads_mw(case, other) <= SEEN_MW)
        made = own.generation_mw + own.wind_mw - other.generation_mw - other.wind_mw
        return cls(units, more, np.maximum(made, 0))


def difference_map(case: Case, panels: Sequence[Panel], note: str) -> go.Figure:
    """One map of two panels, on which each thing takes the colour of the one with more of it."""
    first, second = (panel.snapshot for panel in panels)
    excesses = Excess.of(case, first, second), Excess.of(case, second, first)
    paths, places = paths_of(case), bus_positions(case).round(4)
    lines, largest_mw = paths[: len(case.lines)], max(e.generation_mw.max() for e in excesses)
    traces = [strokes(paths, "Alike", theme.LOADING_COLOURS[0], 1.2, 0)]
    labels = []
    for panel, excess, (dash, symbol) in zip(panels, excesses, _LOOKS, strict=True):
        name, more = escape(panel.title), excess.generation_mw > SEEN_MW
        size = widest_px(case) * np.sqrt(excess.generation_mw[more] / max(largest_mw, 1.0))
        look = {"symbol": symbol, "color": theme.faded(panel.colour, 0.75), "line": {"width": 0}}
        traces += [
            strokes(lines[excess.lines], f"{name}: more flow", panel.colour, 3, 1000, dash),
            markers(
                places[more, 0],
                places[more, 1],
                None,
                size=np.maximum(size, 4).round(1).tolist(),
                **look,
            )
            | {"name": f"{name}: more output"},
            _rings(case, excess, panel.colour, f"{name}: unit on", symbol=symbol),
        ]
        labels += labels_at(lines[:, 1], overloads_mw(case, panel.snapshot), f"over, {name}")
        labels += labels_at(places, panel.snapshot.unserved_mw, f"short, {name}")
    traces += _handles(case, panels, excesses)
    traces += [bus_names(case)] if len(places) <= MOST_NAMED else []
    heading = Panel("Difference", first, note=note)
    return panels_figure(case, [heading], [[*traces, label_trace(labels)]])


def _rings(case: Case, excess: Excess, colour: str, name: str, symbol: str) -> Trace:
    x, y = bus_positions(case).round(4)[list(excess.units)].T
    ring = {"symbol": f"{symbol}-open", "color": colour, "line": {"width": 2}}
    return markers(x, y, None, size=max(0.8 * widest_px(case), 11), **ring) | {"name": name}


def _handles(case: Case, panels: Sequence[Panel], excesses: Sequence[Excess]) -> list[Trace]:
    """What each line and bus says under the mouse."""
    names = [escape(panel.title) for panel in panels]
    flows = zip(case.lines, *(_flow_mw(panel.snapshot) for panel in panels), strict=True)
    of_lines = [
        f"<b>Line {escape(line.id)}</b><br>{names[0]} {text.mw(a)}<br>{names[1]} {text.mw(b)}"
        for line, a, b in flows
    ]
    of_buses = [f"<b>{escape(bus_name(bus))}</b>" for bus in case.buses]
    for name, excess in zip(names, excesses, strict=True):
        for at in np.flatnonzero(excess.generation_mw > SEEN_MW):
            of_buses[at] += f"<br>{name}: {text.mw(excess.generation_mw[at])} more"
        for bus, ids in excess.units.items():
            of_buses[bus] += f"<br>{name} only: {_listed(ids)}"
    middles, places = paths_of(case)[: len(case.lines), 1], bus_positions(case).round(4)
    return [
        markers(middles[:, 0], middles[:, 1], of_lines, size=10, color=theme.CLEAR),
        markers(places[:, 0], places[:, 1], of_buses, size=3.5, color=theme.NEUTRAL),
    ]


def _flow_mw(snapshot: Snapshot) -> Floats:
    assert snapshot.flow_mw is not None
    return np.abs(snapshot.flow_mw)


def _listed(ids: list[str]) -> str:
    return escape(text.listing(ids))
