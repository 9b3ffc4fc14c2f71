"""The buses of a network map. A symbol's area follows its MW."""

from typing import Any

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Bus, Case
from ruc_core.text import number
from ruc_ui import theme
from ruc_ui.figures.base import SURPLUS, UNSERVED, Trace, markers
from ruc_ui.figures.network_labels import SEEN_MW
from ruc_ui.figures.network_large import LARGE_GRID, MOST_SYMBOLS
from ruc_ui.figures.positions import bus_positions
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.text import capitalised, escape

MOST_NAMED = 14
SPARE = "Spare capacity"
_MOST_FUELS = 10  # more would not be told apart, and are drawn as one
_SPARE_SCALE = 5  # of its halo's area: spare capacity is small beside output, and would be lost


def bus_traces(
    case: Case,
    snapshot: Snapshot,
    largest_mw: float,
    values: Floats | None,
    value_unit: str,
) -> list[Trace]:
    places = bus_positions(case).round(4)
    widest = widest_px(case)

    def layer(name: str, mw: Floats, smallest: float, **marker: Any) -> Trace:
        shown = mw > SEEN_MW
        size = np.maximum(widest * np.sqrt(mw[shown] / largest_mw), smallest).round(1)
        look = {"size": size.tolist(), "opacity": 1, "line": {"width": 0}} | marker
        return markers(*places[shown].T, **look) | {"name": name}

    def usual(name: str, mw: Floats, smallest: float, **marker: Any) -> Trace:
        """On a large grid, the many small ones would hide the lines."""
        if len(places) <= LARGE_GRID or (mw > SEEN_MW).sum() <= MOST_SYMBOLS:
            return layer(name, mw, smallest, **marker)
        among = np.argsort(np.argsort(-mw, kind="stable")) < MOST_SYMBOLS
        return layer(f"{name}, top {MOST_SYMBOLS}", mw * among, smallest, **marker)

    texts = _describe(case, snapshot)
    dots: dict[str, Any] = {"size": 3.5, "color": theme.NEUTRAL}
    ring = {"symbol": "square-open", "color": theme.NEUTRAL, "line": {"width": 1.2}}
    layers = [
        usual("Load", snapshot.load_mw * 0.8, 4, **ring),
        *(usual(name, mw, 5, color=colour) for name, colour, mw in _fuel_discs(snapshot)),
        layer("Wind", snapshot.wind_mw * 1.3, 9, symbol="triangle-up", color=theme.WIND),
    ]
    if snapshot.spare_mw is not None:
        around_mw = np.maximum(snapshot.generation_mw, 0) + _SPARE_SCALE * snapshot.spare_mw
        halo = {
            "color": theme.faded(theme.SPARE, 0.25),
            "line": {"width": 1.2, "color": theme.SPARE},
        }
        halos = usual(SPARE, np.where(snapshot.spare_mw > SEEN_MW, around_mw, 0), 8, **halo)
        layers.insert(0, halos | {"cliponaxis": False})
    if values is not None:
        layers = []
        dots = {"size": max(widest / 2, 7), "color": values.tolist(), "coloraxis": "coloraxis"}
        dots["line"] = {"width": 1, "color": theme.NEUTRAL}
        unit = escape(value_unit)
        texts = [
            f"{text}<br><b>{at:,.2f} {unit}</b>" for text, at in zip(texts, values, strict=True)
        ]
    handles = markers(places[:, 0], places[:, 1], texts, **dots)
    handles["customdata"] = [["bus", at] for at in range(len(places))]
    shed = layer(UNSERVED, snapshot.unserved_mw, 13, symbol="x", color=theme.BAD)
    surplus = layer(SURPLUS, snapshot.surplus_mw, 13, symbol="cross", color=theme.PURPLE)
    return [
        handles,  # first, or its dot would hide a small unit's colour
        *layers,
        *([bus_names(case)] if len(places) <= MOST_NAMED else []),
        shed,
        surplus,
    ]


def _fuel_discs(snapshot: Snapshot) -> list[tuple[str, str, Floats]]:
    """Each disc holds those drawn after it, so that the area left showing is its own fuel's."""
    made = {fuel: np.maximum(mw, 0) for fuel, mw in snapshot.by_fuel_mw.items()}
    if len(made) > _MOST_FUELS:
        made = {"": np.sum(list(made.values()), axis=0)}
    discs, within = [], np.zeros(len(snapshot.load_mw))
    for fuel, mw in made.items():
        within = within + mw
        name = escape(capitalised(fuel[:16])) or ("Other" if len(made) > 1 else "Generation")
        colour = theme.fuel_colour(fuel) if fuel else theme.NEUTRAL
        discs.append((name, colour, np.where(mw > SEEN_MW, within, 0)))
    return discs[::-1]


def widest_px(case: Case) -> float:
    """The size of the largest symbol."""
    return float(np.clip(250 / np.sqrt(len(case.buses)), 10, 40))


def bus_name(bus: Bus) -> str:
    return f"{bus.name} ({bus.id})" if bus.name and bus.name != bus.id else f"Bus {bus.id}"


def bus_names(case: Case) -> Trace:
    places, widest = bus_positions(case).round(4), widest_px(case)
    sides = ["left" if x > 0.9 else "right" if x < 0.1 else "center" for x in places[:, 0]]
    return markers(*places.T, size=widest * 0.75, color=theme.CLEAR) | {
        "mode": "markers+text",
        "text": [escape((bus.name or bus.id)[:24]) for bus in case.buses],
        "textposition": [f"bottom {side}" for side in sides],
    }


def _describe(case: Case, snapshot: Snapshot) -> list[str]:
    solved = snapshot.flow_mw is not None
    rows = {
        "Generation" if solved else "Capacity": snapshot.generation_mw,
        **{f"· {escape(fuel)}": mw for fuel, mw in snapshot.by_fuel_mw.items() if fuel},
        **({} if snapshot.spare_mw is None else {SPARE: snapshot.spare_mw}),
        "Wind" if solved else "Wind capacity": snapshot.wind_mw,
        "Load" if solved else "Peak load": snapshot.load_mw,
        UNSERVED: snapshot.unserved_mw,
        SURPLUS: snapshot.surplus_mw,
    }
    texts = []
    for at, bus in enumerate(case.buses):
        facts = [
            f"{what} {number(mw[at])} MW" for what, mw in rows.items() if abs(mw[at]) > SEEN_MW
        ]
        texts.append("<br>".join([f"<b>{escape(bus_name(bus))}</b>", *facts]))
    return texts
