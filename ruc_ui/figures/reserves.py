"""The conventional plan's cost against its wind reserve, with the robust plan as a line."""

import plotly.graph_objects as go

from ruc_core.evaluate import Verdict
from ruc_core.studies import ReservePoint, ReserveScan
from ruc_core.text import money
from ruc_ui import theme
from ruc_ui.figures.base import Trace, figure, markers, money_scale, spread_range
from ruc_ui.text import escape

VERDICT_SYMBOLS = {
    Verdict.CERTIFIED: "square",
    Verdict.NOT_PROVEN: "square-open",
    Verdict.FAILS: "x",
}


def reserve_chart(scan: ReserveScan) -> go.Figure:
    """A point's `customdata` is its wind reserve."""
    points = scan.points
    currency = escape(scan.comparison.problem.case.settings.currency)
    costs = [point.cost for point in points]
    divisor, unit = money_scale(max(*costs, scan.robust_cost), currency)

    def drawn(some: list[ReservePoint], says: bool = False, **marker: object) -> Trace:
        x, y = [each.wind_reserve for each in some], [each.cost / divisor for each in some]
        hover = [_hover(each, currency) for each in some] if says else None
        return markers(x, y, hover, **marker) | {"customdata": x, "showlegend": says}

    most, level = max(points[-1].wind_reserve, 1), scan.robust_cost / divisor
    span = [-0.06 * most, 1.08 * most]
    name = scan.comparison.names[1].capitalize()
    line = {"x": span, "y": [level, level], "mode": "lines", "hoverinfo": "skip", "name": name}
    ring = {"symbol": "circle-open", "size": 17, "color": theme.NEUTRAL, "line": {"width": 1.5}}
    traces = [
        drawn(points) | {"mode": "lines", "line": {"color": theme.CONVENTIONAL, "width": 1}},
        line | {"line": {"color": theme.ROBUST, "width": 2.5}, "showlegend": False},
    ]
    for verdict, symbol in VERDICT_SYMBOLS.items():
        if alike := [point for point in points if point.verdict is verdict]:
            colour = theme.BAD if verdict is Verdict.FAILS else theme.CONVENTIONAL
            marks = drawn(alike, True, symbol=symbol, size=9, color=colour)
            traces.append(
                marks | {"name": "Safe" if verdict is Verdict.CERTIFIED else verdict.label}
            )
    traces.append(drawn([scan.chosen], False, **ring) | {"name": "Chosen", "showlegend": True})
    up = spread_range([cost / divisor for cost in (*costs, scan.robust_cost)], 0.04)
    # The line is named at the end that is further from the points, on the side away from them.
    end = 0 if abs(costs[0] - scan.robust_cost) >= abs(costs[-1] - scan.robust_cost) else -1
    above, room = scan.robust_cost >= costs[end], 0.22 * (up[1] - up[0])
    up = [min(up[0], level - room * (not above)), max(up[1], level + room * above)]
    label = {"x": span[end], "y": level, "text": f"<b>{escape(name)}</b>", "showarrow": False}
    label |= {
        "xanchor": ("left", "right")[end],
        "yanchor": "bottom" if above else "top",
        "yshift": 2 * above,
    }
    return figure(
        [trace | {"cliponaxis": False} for trace in traces],
        annotations=[label],
        xaxis=small_axis("Wind reserve", range=span, ticksuffix="%"),
        yaxis=small_axis(f"Cost ({unit})", range=up, nticks=5),
        legend={"x": 1, "y": 0.5, "yanchor": "middle", "orientation": "v"}
        | {"itemclick": False, "itemdoubleclick": False, "tracegroupgap": 0},
        font={"size": 11},
        margin={"l": 2, "r": 2, "t": 6, "b": 2},
        hovermode="closest",
    )


def small_axis(title: str, **more: object) -> dict[str, object]:
    small = {"text": title, "font": {"size": 11}, "standoff": 3}
    return {"title": small, "fixedrange": True, "zeroline": False, **more}


def _hover(point: ReservePoint, currency: str) -> str:
    held = "" if point.held else "<br>The fleet cannot hold all of this reserve"
    cost = f"{money(point.cost, currency)} if the forecast holds"
    return f"<b>{point.wind_reserve:g}% wind reserve</b><br>{cost}<br>{point.verdict.label}{held}"
