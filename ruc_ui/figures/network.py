"""The network map: one panel for each plan, on one scale and with one zoom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core.case import Case, Day
from ruc_ui import theme
from ruc_ui.figures.base import Trace, figure, with_one_legend
from ruc_ui.figures.network_buses import MOST_NAMED, bus_traces
from ruc_ui.figures.network_labels import label_trace, labels_at
from ruc_ui.figures.network_large import LARGE_GRID, lightened
from ruc_ui.figures.network_lines import line_traces, overloads_mw, paths_of
from ruc_ui.figures.positions import bus_positions
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.text import escape

_GUTTER, _STACKED_GUTTER = 0.024, 0.06


@dataclass(frozen=True, eq=False)
class Panel:
    """`bus_values` colours the buses, by price for instance, in place of their usual symbols."""

    title: str
    snapshot: Snapshot
    colour: str = theme.NEUTRAL
    note: str = ""
    bus_values: np.ndarray | None = None


def grid_map(day: Day) -> go.Figure:
    """A case before any solve."""
    return network_maps(day, [Panel("", Snapshot.of_case(day))])


def network_maps(day: Day, panels: Sequence[Panel], value_unit: str = "") -> go.Figure:
    """Redrawing the same grid keeps the zoom. A click on it is read by `clicked`."""
    case, installed = day.case, Snapshot.of_case(day)
    sizes = (installed.generation_mw, installed.load_mw, installed.wind_mw)
    largest_mw = max(1.0, *(float(each.max()) for each in sizes))
    drawn = []
    for panel in panels:
        snapshot = panel.snapshot
        *lines, overloads = line_traces(case, snapshot)
        buses = bus_traces(case, snapshot, largest_mw, panel.bus_values, value_unit)
        drawn.append([*lines, *buses, overloads, _labels(case, snapshot)])
    return panels_figure(case, panels, drawn, value_unit)


def panels_figure(
    case: Case, panels: Sequence[Panel], drawn: Sequence[Sequence[Trace]], value_unit: str = ""
) -> go.Figure:
    """Each panel's traces under its heading. assets/phone.js stacks two of them on a phone."""
    traces: list[Trace] = []
    layout = _arranged(panels, stacked=False)
    for index, own in enumerate(drawn):
        number = _number(index)
        shown = map(lightened, own) if len(case.buses) > LARGE_GRID else own
        traces += [each | {"xaxis": f"x{number}", "yaxis": f"y{number}"} for each in shown]
        for letter, look in _axes(number, len(case.buses) <= MOST_NAMED).items():
            name = f"{letter}axis{number}"
            layout[name] = look | {"domain": layout.pop(f"{name}.domain")}
    if len(panels) == 2:
        both = {"beside": _arranged(panels, stacked=False), "stacked": _arranged(panels, True)}
        layout["meta"] = {"panels": both}
    return figure(
        with_one_legend(trace for trace in traces if len(trace["x"])),
        **layout,
        margin={"l": 4, "r": 4, "t": 28 if layout["shapes"] else 4, "b": 4},
        legend={"y": 0, "yanchor": "top", "x": 0.5, "xanchor": "center", "font": {"size": 11}},
        coloraxis={
            "colorscale": "Viridis",
            "colorbar": {"title": {"text": escape(value_unit)}, "thickness": 12, "outlinewidth": 0},
        },
        hovermode="closest",
        dragmode="zoom",
        uirevision=f"{escape(case.name)} {len(case.buses)}",
    )


def clicked(case: Case, click_data: object) -> tuple[str, str] | None:
    """("line", id), ("link", id) or ("bus", id) from a map's `clickData`, if the case has it."""
    try:
        kind, index = click_data["points"][0]["customdata"]  # type: ignore[index]
        elements: Mapping[str, Sequence[Any]] = {
            "line": case.lines,
            "link": case.links,
            "bus": case.buses,
        }
        return kind, elements[kind][index].id
    except (LookupError, TypeError, ValueError):
        return None


def _labels(case: Case, snapshot: Snapshot) -> Trace:
    places, middles = bus_positions(case).round(4), paths_of(case)[: len(case.lines), 1]
    broken = (
        labels_at(middles, overloads_mw(case, snapshot), "over")
        + labels_at(places, snapshot.unserved_mw, "short")
        + labels_at(places, snapshot.surplus_mw, "surplus")
    )
    spare = [] if snapshot.spare_mw is None else labels_at(places, snapshot.spare_mw, "spare")
    return label_trace(broken, spare)


def _number(index: int) -> str:
    return str(index + 1) if index else ""


def _axes(number: str, named: bool) -> dict[str, dict[str, Any]]:
    x: dict[str, Any] = {"range": [-0.07, 1.07], "anchor": f"y{number}", "visible": False}
    y = x | {"range": [-0.17 if named else -0.07, 1.12], "anchor": f"x{number}"}
    if number:
        x["matches"], y["matches"] = "x", "y"
    return {"x": x, "y": y}


def _arranged(panels: Sequence[Panel], stacked: bool) -> dict[str, Any]:
    """Where the panels and their headings stand, as `Plotly.relayout` takes it."""
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    gutter = _STACKED_GUTTER if stacked else _GUTTER
    step = (1 + gutter) / len(panels)
    for index, panel in enumerate(panels):
        start, end = index * step, min((index + 1) * step - gutter, 1.0)
        across, up = ((0.0, 1.0), (1 - end, 1 - start)) if stacked else ((start, end), (0, 1))
        layout[f"xaxis{_number(index)}.domain"] = across
        top = up[1] - 0.025 * stacked  # the note then stands under the title
        layout[f"yaxis{_number(index)}.domain"] = [up[0], top]
        if panel.title:
            layout["annotations"] += _heading(panel, *across, up[1], stacked)
            layout["shapes"].append(_rule(panel.colour, *across, up[1]))
    return layout


def _heading(
    panel: Panel, left: float, right: float, top: float, stacked: bool
) -> list[dict[str, Any]]:
    place = {"xref": "paper", "yref": "paper", "showarrow": False, "x": left, "xanchor": "left"}
    place |= {"y": top, "yanchor": "bottom", "yshift": 2}
    aside = {"yanchor": "top", "yshift": -2} if stacked else {"x": right, "xanchor": "right"}
    return [
        place | {"text": f"<b>{escape(panel.title)}</b>", "font": {"size": 14}},
        place | aside | {"text": escape(panel.note) or " "},
    ]


def _rule(colour: str, left: float, right: float, top: float) -> dict[str, Any]:
    ends = {"xref": "paper", "yref": "paper", "x0": left, "x1": right, "y0": top, "y1": top}
    return {"type": "line", **ends, "line": {"color": colour, "width": 3}}
