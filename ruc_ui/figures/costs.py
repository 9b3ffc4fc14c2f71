"""What the plans of a comparison cost."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ruc_core.evaluate import total_cost
from ruc_core.planning import Problem
from ruc_core.studies import Compared
from ruc_core.text import money, tonnes
from ruc_ui import theme
from ruc_ui.figures.base import (
    Trace,
    axis,
    figure,
    hatched,
    hour_axis,
    hourly_figure,
    markers,
    money_scale,
    row_axis,
    spread_range,
)
from ruc_ui.figures.plans import Side, sides
from ruc_ui.text import escape

_COMPONENTS = {
    "Fuel": "fuel_cost",
    "No-load": "no_load_cost",
    "Start-up": "startup_cost",
    "Penalties": "penalty_cost",
}
_LETTER = 0.62  # about a letter's width, as a share of the font's size


def cost_bars(result: Compared) -> go.Figure:
    """A bar for each plan, if the forecast holds. The bars start at zero.

    Beside each is its cost and, where the case has emission rates, its CO2.
    """
    plans, currency = sides(result), escape(result.problem.case.settings.currency)
    costs = [side.judged.cost() for side in plans]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": costs,
        "width": 0.62,
        "marker": {"color": [side.colour for side in plans]},
        "hovertext": [f"{cost:,.0f} {currency}" for cost in costs],
        "hoverinfo": "text",
    }
    amounts = [f"<b>{money(cost, currency)}</b>" for cost in costs]
    letters = max(len(money(cost, result.problem.case.settings.currency)) for cost in costs)
    if result.problem.case.co2_per_fuel.any():
        emitted = [f"{tonnes(side.judged.co2_t())} CO2" for side in plans]
        if len(plans) == 2:
            joint, letters = "<br>", max(letters, *map(len, emitted))
        else:  # the bars are too thin for two lines
            joint, letters = " ", letters + max(map(len, emitted))
        amounts = [joint.join(both) for both in zip(amounts, emitted, strict=True)]
    beside = {"xref": "paper", "x": 1, "xanchor": "left", "align": "left", "showarrow": False}
    font_px = 14 if len(plans) == 2 else 12
    return figure(
        [bars],
        annotations=[beside | {"y": at, "text": amount} for at, amount in enumerate(amounts)],
        xaxis={"visible": False, "fixedrange": True},
        yaxis=row_axis([side.name for side in plans]) | {"fixedrange": True},
        font={"size": font_px},
        margin={"l": 0, "r": round(8 + _LETTER * font_px * letters), "t": 0, "b": 0},
    )


def cost_by_component(problem: Problem, plans: Sequence[Side], wind: str) -> go.Figure:
    """`wind` is anything that `Judged.outcome` takes."""
    currency = escape(problem.case.settings.currency)
    outcomes = [side.judged.outcome(wind) for side in plans]
    totals = [float(outcome.total_cost.sum()) for outcome in outcomes]
    divisor, unit = money_scale(max(totals), currency)
    names = [side.name for side in plans]
    traces: list[Trace] = []
    for label, part in _COMPONENTS.items():
        costs = [float(getattr(outcome, part).sum()) for outcome in outcomes]
        traces.append(
            {
                "type": "bar",
                "name": label,
                "x": names,
                "y": [cost / divisor for cost in costs],
                "width": 0.55,
                "marker": hatched(theme.COST_COLOURS[label], "/" * (label == "Penalties"), 6),
                "hovertext": [f"{label} {money(cost, currency)}" for cost in costs],
                "hoverinfo": "text",
            }
        )
    sums = [
        {"x": name, "y": total / divisor, "text": f"<b>{money(total, currency)}</b>"}
        | {"showarrow": False, "yanchor": "bottom"}
        for name, total in zip(names, totals, strict=True)
    ]
    return figure(
        traces,
        barmode="relative",
        annotations=sums,
        yaxis=axis(f"Cost ({unit})"),
        legend={"traceorder": "normal", "x": 1, "y": 0.5, "yanchor": "middle", "orientation": "v"},
        margin={"t": 10},
        hovermode="x unified",
    )


def cost_by_hour(problem: Problem, plans: Sequence[Side], wind: str) -> go.Figure:
    costs = [side.judged.outcome(wind).total_cost for side in plans]
    currency, hours = escape(problem.case.settings.currency), problem.day.hours
    divisor, unit = money_scale(float(np.max(costs)), currency)
    traces = [
        {
            "name": side.name,
            "x": list(range(1, hours + 1)),
            "y": (cost / divisor).tolist(),
            "mode": "lines+markers",
            "line": {"color": side.colour, "width": 2, "dash": side.dash},
            "marker": {"symbol": side.symbol, "size": 5 if hours > 3 else 10},
            "hovertext": [f"{side.name} {money(each, currency)}" for each in cost],
            "hoverinfo": "x+text",
        }
        for side, cost in zip(plans, costs, strict=True)
    ]
    return hourly_figure(traces, hour_axis(problem.day), axis(f"Cost ({unit})", rangemode="tozero"))


def cost_across_samples(comparison: Compared) -> go.Figure:
    """A point for each sampled wind, and a cross for each plan's worst wind."""
    plans, currency = sides(comparison), escape(comparison.problem.case.settings.currency)
    worst = [total_cost(side.judged.dispatches[side.judged.worst]) for side in plans]
    divisor, unit = money_scale(max(worst), currency)
    traces: list[Trace] = [
        {
            "type": "box",
            "name": side.name,
            "y": [float(each.total_cost.sum()) / divisor for each in side.judged.samples],
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.6,
            "marker": {"color": side.colour, "size": 5, "symbol": side.symbol, "opacity": 0.7},
            "line": {"width": 1.2},
            "fillcolor": theme.faded(side.colour, 0.12),
            "hoveron": "points",
            "hovertemplate": f"%{{y:,.4~r}} {unit}<extra></extra>",
            "showlegend": False,
        }
        for side in plans
    ]
    names, hover = [side.name for side in plans], [money(cost, currency) for cost in worst]
    crosses = markers(names, np.divide(worst, divisor), hover, symbol="x", size=11, color=theme.BAD)
    traces.append(
        crosses
        | {"name": f"Worst {comparison.problem.sources.scenario_noun} found", "showlegend": True}
    )
    span = spread_range(cost for trace in traces for cost in trace["y"])
    return figure(traces, yaxis=axis(f"Cost of the day ({unit})", range=span), showlegend=True)
