"""What each plan does to the grid: line loading and prices."""

import numpy as np
import plotly.graph_objects as go

from ruc_core import text
from ruc_core.arrays import Floats
from ruc_core.case import Case, Day
from ruc_core.evaluate import Dispatch, UnitRole
from ruc_core.studies import Comparison
from ruc_ui import theme
from ruc_ui.figures.base import Trace, axis, figure, hour_axis, hourly_figure, markers, row_axis
from ruc_ui.figures.network import Panel, network_maps
from ruc_ui.figures.plans import Side, dispatch_maps, sides
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.text import escape, step_heading
from ruc_ui.web.explore.panels import two_panels
from ruc_ui.web.explore.schedule_figures import curve

MOST_LINES = 15
_FULL_PCT = 99.95
_OVER_PCT = 100.01
_SAME_PRICE = 0.005


def loading_pct(day: Day, dispatch: Dispatch) -> Floats:
    """[hour, line], of the limit in the direction of the flow."""
    forth, back = day.line_ratings_mw[0]
    limit_mw = np.where(dispatch.flow_mw >= 0, forth, back)
    return np.asarray(100 * np.abs(dispatch.flow_mw) / np.maximum(limit_mw, 1e-3))


def line_loading(comparison: Comparison, wind: str) -> go.Figure:
    """The lines that come nearest their limits in either plan."""
    case, day = comparison.problem.case, comparison.problem.day
    both = {side.name: loading_pct(day, side.judged.dispatches[wind]) for side in sides(comparison)}
    worse = np.max(list(both.values()), axis=0)
    rows = np.lexsort((-worse.mean(axis=0), -worse.max(axis=0).round(1)))[:MOST_LINES]
    names = [escape(case.lines[at].id[:28]) for at in rows]
    when = step_heading(comparison.problem.day)

    def draw(side: Side) -> list[Trace]:
        pct = both[side.name][:, rows].T
        cells = {
            "type": "heatmap",
            "x": list(range(1, pct.shape[1] + 1)),
            "y": list(range(len(rows))),
            "z": pct.round(1).tolist(),
            "text": [[name] * pct.shape[1] for name in names],
            "hovertemplate": "Line %{text}<br>" + when + " %{x}: %{z}% of its limit<extra></extra>",
            "coloraxis": "coloraxis",
            "xgap": 1,
            "ygap": 1,
        }
        return [
            cells,
            _flags("At its limit", (pct >= _FULL_PCT) & (pct <= _OVER_PCT), "circle", 5),
            _flags("Overloaded", pct > _OVER_PCT, "diamond", 10),
        ]

    middle, heavy = theme.LOADING_COLOURS[1:3]
    scale = [[0, theme.faded(theme.NEUTRAL, 0.08)], [0.6, theme.faded(theme.NEUTRAL, 0.35)]]
    scale += [[0.6, middle], [0.9, middle], [0.9, heavy], [1, heavy]]  # the maps' classes
    bar = {"thickness": 12, "outlinewidth": 0, "tickvals": [0, 60, 90]}
    bar["ticktext"] = ["0%", "60%", "90%"]

    return two_panels(
        comparison,
        draw,
        row_axis(names),
        coloraxis={"colorscale": scale, "cmin": 0, "cmax": 100, "colorbar": bar},
        hovermode="closest",
        height=110 + 20 * max(len(rows), 4),
    )


def _flags(name: str, where: np.ndarray, symbol: str, size: int) -> Trace:
    rows, hours = np.nonzero(where)
    flags = markers(hours + 1, rows, symbol=symbol, size=size, color=theme.BAD)
    return flags | {"name": name if len(rows) else ""}


def mean_price(day: Day, dispatch: Dispatch) -> Floats:
    """[hour], weighted by load; plain in an hour without any."""
    weights = np.maximum(dispatch.load_mw(day), 0.0) + 1e-12
    return np.asarray(np.average(dispatch.price, axis=1, weights=weights))


def price_unit(case: Case) -> str:
    return f"{case.settings.currency}/MWh"


def price_by_hour(comparison: Comparison, wind: str) -> go.Figure:
    day = comparison.problem.day
    unit = escape(price_unit(day.case))
    traces = [
        curve(side.name, mean_price(day, side.judged.dispatches[wind]), side.colour, unit)
        | {"line": {"color": side.colour, "dash": side.dash, "shape": "hvh"}}
        for side in sides(comparison)
    ]
    return hourly_figure(traces, hour_axis(day), axis(f"Price ({unit})", rangemode="tozero"))


def widest_price_hour(comparison: Comparison, wind: str) -> int:
    spreads = [np.ptp(side.judged.dispatches[wind].price, axis=1) for side in sides(comparison)]
    load_mw = comparison.problem.day.load_mw.sum(axis=1)
    return int(np.lexsort((load_mw, np.max(spreads, axis=0).round(2)))[-1]) + 1


def price_maps(comparison: Comparison, wind: str, hour: int) -> go.Figure:
    day, panels, prices = comparison.problem.day, [], []
    unit = price_unit(day.case)
    for side in sides(comparison):
        dispatch = side.judged.dispatches[wind]
        price, snapshot = dispatch.price[hour - 1], Snapshot.of_dispatch(day, dispatch, hour)
        panels.append(Panel(side.name, snapshot, side.colour, _price_range(price, unit), price))
        prices.append(price)
    maps = network_maps(day, panels, unit).to_plotly_json()
    # Left to itself, the scale would spread a solver's rounding over every colour.
    low, high = float(np.min(prices)), float(np.max(prices))
    maps["layout"]["coloraxis"] |= {"cmin": low, "cmax": max(high, low + 1)}
    return figure(maps["data"], **maps["layout"])


def _price_range(price: Floats, unit: str) -> str:
    low, high = (text.number(round(float(each), 2)) for each in (price.min(), price.max()))
    return f"{low} {unit} everywhere" if np.ptp(price) < _SAME_PRICE else f"{low} to {high} {unit}"


def role_maps(comparison: Comparison, role: UnitRole, side: int) -> go.Figure:
    """One plan with and without a unit, where that shows most."""
    kept = "With it", sides(comparison)[side].colour, role.with_unit
    lost = "Without it", theme.NEUTRAL, role.without_unit
    return dispatch_maps(comparison.problem.day, role.hour, [kept, lost])
