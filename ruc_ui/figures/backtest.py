"""A backtest's charts. What stands for a day carries its date as `customdata`."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ruc_core.studies import Backtest, CostDifference, method_of, policy_names
from ruc_core.text import count, money, mwh, tonnes
from ruc_ui import theme
from ruc_ui.figures.base import DASHES, SYMBOLS, Trace, axis, figure, money_scale
from ruc_ui.figures.labels import range_from_zero, uncrowded
from ruc_ui.text import escape

TIE = "Tie"
_TALLEST_CALENDAR_WEEKS = 8
_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
# Policies of one method keep its colour, mixed with this much white (or, if negative, black).
_SHADES = (0.0, 0.45, -0.3, 0.25, -0.15, 0.6)


@dataclass(frozen=True)
class Look:
    """How a policy is told apart from the others, by more than its colour."""

    name: str
    colour: str
    letter: str
    dash: str
    symbol: str


def looks(result: Backtest) -> dict[str, Look]:
    found: dict[str, Look] = {}
    for at, (name, words) in enumerate(policy_names(result.policies).items()):
        method = method_of(name)
        colour = theme.method_colour(method)
        kin = sum(method_of(other) == method for other in found) % len(_SHADES)
        letter = chr(ord("A") + at) if at < 26 else str(at + 1)
        symbol = SYMBOLS[at % len(SYMBOLS)]
        found[name] = Look(words, _shaded(colour, _SHADES[kin]), letter, DASHES[kin], symbol)
    return found


def winners(result: Backtest) -> pd.Series:
    """Each day's cheapest policy among those that an operator could follow, or TIE."""
    costs = result.by_day("total_cost")[result.contenders or list(result.policies)]
    gaps = result.by_day("gap_percent").fillna(0.0)

    def winner(day: pd.Series) -> str:
        two = day.nsmallest(2)
        gap = gaps.loc[day.name, two.index].max()
        clear = len(two) < 2 or CostDifference(two.iloc[0], two.iloc[1], gap).extra
        return str(two.index[0]) if clear else TIE

    return costs.apply(winner, axis=1)


def cumulative_cost(result: Backtest) -> go.Figure:
    """Above the floor where `foresight` was run, which makes the differences visible."""
    costs = result.by_day("total_cost").cumsum()
    if result.floor:
        costs = costs.sub(costs[result.floor], axis=0)
    scale, unit = money_scale(costs.abs().to_numpy().max(), result.currency)
    dates = list(costs.index)
    traces = [
        {
            "name": escape(look.name),
            "x": dates,
            "y": (costs[name] / scale).tolist(),
            "customdata": dates,
            "mode": "lines+markers" if len(dates) <= 31 else "lines",
            "line": {"color": look.colour, "dash": look.dash, "width": 2.5},
            "marker": {"symbol": look.symbol, "size": 7},
            "hovertext": [escape(money(cost, result.currency)) for cost in costs[name]],
            "hovertemplate": "%{x|%-d %b %Y}: %{hovertext}",
        }
        for name, look in looks(result).items()
    ]
    days = {"dtick": 86_400_000} if len(dates) <= 7 else {}
    return figure(
        traces,
        xaxis={"type": "date", "tickformat": "%-d %b", "showgrid": False, **days},
        yaxis=axis(f"{'Above the floor' if result.floor else 'Cost so far'}, {escape(unit)}"),
        showlegend=True,
    )


def calendar(result: Backtest) -> go.Figure:
    """A tile for each day, in its winner's colour and with its letter. Long spans lie sideways."""
    won, costs, styles = winners(result), result.by_day("total_cost"), looks(result)
    costs = costs.rename(columns=policy_names(result.policies))
    days = {text: dt.date.fromisoformat(text) for text in won.index}
    mondays = sorted({_monday(day) for day in days.values()})
    upright = len(mondays) <= _TALLEST_CALENDAR_WEEKS

    def tiles(name: str, dates: list[str]) -> Trace:
        look = styles.get(name, Look(TIE, theme.NEUTRAL, "=", "", ""))
        weeks = [mondays.index(_monday(days[date])) for date in dates]
        weekdays = [days[date].weekday() for date in dates]
        return {
            "type": "bar",
            "name": f"{look.letter}  {escape(look.name)}: {count(len(dates), 'day')}",
            "x": weekdays if upright else weeks,
            "base": [row - 0.46 for row in (weeks if upright else weekdays)],
            "y": [0.92] * len(dates),
            "width": 0.94,
            "marker": {"color": theme.faded(look.colour, 0.6), "cornerradius": 4},
            "text": [f"{days[date].day}<br>" * upright + f"<b>{look.letter}</b>" for date in dates],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "customdata": dates,
            "hovertext": [_day_costs(date, costs.loc[date], result.currency) for date in dates],
            "hoverinfo": "text",
        }

    order = [name for name in (*result.policies, TIE) if (won == name).any()]
    week_axis = _ticks([f"{day.day} {day:%b}" for day in mondays], every=1 + len(mondays) // 12)
    across, down = (_ticks(_WEEKDAYS), week_axis) if upright else (week_axis, _ticks(_WEEKDAYS))
    return figure(
        [tiles(name, list(won.index[won == name])) for name in order],
        barmode="overlay",
        xaxis=across,
        yaxis=down | {"range": [max(down["range"][1], 2.5), -0.5]},
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
    )


def cost_against_violations(result: Backtest) -> go.Figure:
    x = result.summary()["violation_mwh"].tolist()
    return _cost_against(result, x, mwh, axis("Violation, MWh", range=range_from_zero(x)))


def cost_against_co2(result: Backtest) -> go.Figure:
    x = result.summary()["co2_t"].tolist()
    return _cost_against(result, x, tonnes, axis("CO2, t", tickformat=",~r"))


def _cost_against(
    result: Backtest, x: list[float], write: Callable[[float], str], across: dict[str, Any]
) -> go.Figure:
    """A point for each policy."""
    summary = result.summary()
    scale, unit = money_scale(summary["total_cost"].max(), result.currency)
    y = (summary["total_cost"] / scale).tolist()
    labels = uncrowded(x, y, [look.letter for look in looks(result).values()])
    traces = [
        {
            "name": f"{look.letter}  {escape(look.name)}",
            "x": [x[at]],
            "y": [y[at]],
            "text": [labels[at]],
            "textposition": "middle right",
            "mode": "markers+text",
            "marker": {"color": look.colour, "symbol": look.symbol, "size": 13},
            "hovertext": [escape(f"{money(y[at] * scale, result.currency)}, {write(x[at])}")],
            "hoverinfo": "name+text",
            "cliponaxis": False,
        }
        for at, look in enumerate(looks(result).values())
    ]
    return figure(
        traces,
        xaxis=across,
        yaxis=axis(f"Total cost, {escape(unit)}"),
        showlegend=True,
    )


def _monday(day: dt.date) -> dt.date:
    return day - dt.timedelta(day.weekday())


def _ticks(names: list[str], every: int = 1) -> dict[str, Any]:
    marks = {"tickvals": list(range(len(names)))[::every], "ticktext": names[::every]}
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
    return {"range": [-0.5, len(names) - 0.5], **marks, **plain}


def _day_costs(date: str, costs: pd.Series, currency: str) -> str:
    lines = [f"{name}: {money(cost, currency)}" for name, cost in costs.sort_values().items()]
    return "<br>".join(map(escape, [date, *lines]))


def _shaded(colour: str, share: float) -> str:
    target = 255 if share > 0 else 0
    channels = bytes.fromhex(colour.removeprefix("#"))
    return "#" + bytes(round(each + (target - each) * abs(share)) for each in channels).hex()
