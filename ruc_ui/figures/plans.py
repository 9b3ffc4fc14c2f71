"""The two plans of a comparison as figures name and draw them, and their maps and differences."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ruc_core import studies, text
from ruc_core.case import Case, Day, Unit
from ruc_core.evaluate import Dispatch, Verdict, by_kind, total_mw
from ruc_core.planning import Plan, Violation
from ruc_core.studies import Compared, Comparison, Judged
from ruc_ui import theme
from ruc_ui.figures.base import DASHES, SYMBOLS, Trace, figure, hatched, hour_axis, row_axis
from ruc_ui.figures.network import Panel, network_maps
from ruc_ui.figures.network_differences import difference_map
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.store.info import pair_of
from ruc_ui.text import escape, step_caption

BREAKS = (studies.BREAKS_CONVENTIONAL, studies.BREAKS_ROBUST)
MOST_UNITS = 40
_ROW_PX = 20
_WORST_FIRST = (Verdict.FAILS, Verdict.NOT_PROVEN, Verdict.CERTIFIED)


@dataclass(frozen=True)
class Side:
    """`dash` and `symbol` tell the plans apart where colour cannot."""

    name: str
    judged: Judged
    colour: str
    dash: str
    symbol: str

    @property
    def bar(self) -> dict[str, Any]:
        return hatched(self.colour, "" if self.dash == "solid" else "/")


def sides(result: Compared) -> list[Side]:
    """Two plans always have the same two colours. Among more, each has its method's."""
    colours = [theme.CONVENTIONAL, theme.ROBUST]
    if len(result.sides) > 2:
        own = iter(theme.OWN_COLOURS)
        plans = [side.plan for side in result.sides.values()]
        colours = [next(own) if it.is_given else theme.method_colour(it.method) for it in plans]
    dashes = ("dash", "solid", *DASHES[2:])
    names = [name.capitalize() for name in result.names]
    looks = zip(names, result.sides.values(), colours, dashes, SYMBOLS, strict=False)
    return [Side(*look) for look in looks]


@dataclass(frozen=True)
class Pair:
    """Two plans as the maps show them, under the names and colours that they have in `result`."""

    comparison: Comparison
    sides: Sequence[Side]

    @classmethod
    def of(cls, result: Compared, first: object = None, second: object = None) -> "Pair":
        """Unless two are named, the first plan that fails and the last that is proven safe.

        A plan of the user's own is always one of the two.
        """
        if isinstance(result, Comparison):
            return cls(result, sides(result))
        if first not in result.names or second not in result.names:
            ranked = sorted(
                result.names, key=lambda n: _WORST_FIRST.index(result.sides[n].audit.verdict)
            )
            first, *_, second = ranked
            own = [name for name in ranked if result.sides[name].plan.is_given]
            if own and {first, second}.isdisjoint(own):
                first = own[0]
        pair, looks = (
            pair_of(result, first, second),
            dict(zip(result.names, sides(result), strict=True)),
        )
        return cls(pair, [replace(looks[s.plan.method], judged=s) for s in pair.sides.values()])

    @property
    def names(self) -> list[str]:
        return [side.name.lower() for side in self.sides]

    def maps(self, wind: str, hour: int, as_one: bool = False) -> go.Figure:
        """Both plans under one of `wind_names`, in one hour (from 1)."""
        shown = [(side.name, side.colour, side.judged.dispatches[wind]) for side in self.sides]
        return dispatch_maps(self.comparison.problem.day, hour, shown, as_one=as_one)

    def where_to_look(self, wind: str = "") -> tuple[str, int]:
        """A wind and hour in which a plan breaks, or else where the plans differ most."""
        known = wind_names(self.comparison)
        suspects = [wind] if wind in known else [*BREAKS, studies.ACTUAL, studies.FORECAST]
        for suspect in (each for each in suspects if each in known):
            # Each plan's breaking wind is shown at that plan's worst hour, which its card names.
            plans = [self.sides[BREAKS.index(suspect)]] if suspect in BREAKS else self.sides
            dispatches = [side.judged.dispatches[suspect] for side in plans]
            if hour := worst_hour([each for one in dispatches for each in one.violations]):
                return suspect, hour
        widest, hour = self.comparison.widest_difference()
        if wind in known:
            return wind, hour
        return widest if widest in known else studies.FORECAST, hour


def worst_hour(violations: Sequence[Violation]) -> int:
    """That of the gravest kind, so that a reserve comes last. Zero where there is none."""
    gravest = next(iter(by_kind(violations).values()), [])
    mw = {each.hour: 0.0 for each in gravest}
    for each in gravest:
        mw[each.hour] += each.mw
    return max(mw, key=lambda hour: round(mw[hour], 3), default=0)


def wind_names(comparison: Comparison, plans: Sequence[str] = ()) -> dict[str, str]:
    """The winds that can be shown on the maps, in plain words."""
    first, second = plans or comparison.names
    names = {
        studies.FORECAST: "Forecast",
        studies.WORST_FOR_CONVENTIONAL: f"Worst for {first}",
        studies.WORST_FOR_ROBUST: f"Worst for {second}",
        studies.ACTUAL: "Actual",
        studies.SAMPLE: "A sample",
        studies.BREAKS_CONVENTIONAL: f"Breaks {first}",
        studies.BREAKS_ROBUST: f"Breaks {second}",
    }
    if comparison.problem.wind_set.is_point:  # every wind from the set is then the forecast
        kept = [studies.FORECAST, *[studies.ACTUAL] * bool(comparison.problem.sources)]
        names = {wind: names[wind] for wind in kept}
    return {wind: name for wind, name in names.items() if wind in comparison.robust.dispatches}


def dispatch_maps(
    day: Day,
    hour: int,
    shown: Iterable[tuple[str, str, Dispatch]],
    lost: Iterable[str] = (),
    as_one: bool = False,
    lost_links: Iterable[str] = (),
) -> go.Figure:
    """Two titles, colours and dispatches, each on its map or `as_one` map of their difference.

    `lost` names the lines out of service, and `lost_links` the links.
    """
    panels = []
    for title, colour, dispatch in shown:
        snapshot = Snapshot.of_dispatch(day, dispatch, hour)
        snapshot = replace(snapshot, lost=frozenset(lost), lost_links=frozenset(lost_links))
        panels.append(Panel(title, snapshot, colour, _hour_note(snapshot, step_caption(day, hour))))
    if as_one:
        return difference_map(day.case, panels, step_caption(day, hour))
    return network_maps(day, panels)


def _hour_note(snapshot: Snapshot, when: str) -> str:
    """What gives way in the hour. Not its cost, which holds start-ups that serve other hours."""
    kinds = list(by_kind(snapshot.violations).items())
    if not kinds:
        return f"{when}: no violation"
    kind, alike = kinds[0]
    return f"{when}: ⚠ {text.mw(total_mw(alike))} {kind.label}{', and more' * bool(kinds[1:])}"


def commitment_differences(
    case: Case, first: Plan, second: Plan, names: Sequence[str] = ("conventional", "robust")
) -> go.Figure:
    """The units that two plans commit differently: at most MOST_UNITS, largest first."""
    differ = (first.on != second.on) | (first.standby != second.standby)
    at_stake = differ.sum(axis=0) * [unit.max_mw + 1e-9 for unit in case.units]
    shown = [at for at in np.argsort(-at_stake, kind="stable")[:MOST_UNITS] if at_stake[at]]
    labels = [escape(unit_label(case.units[at])) for at in shown]
    return figure(
        commitment_bars((first, second), shown, names, labels),
        barmode="overlay",
        xaxis=hour_axis(first.problem.day, showgrid=True),
        yaxis=row_axis(labels, 1),
        height=90 + _ROW_PX * max(len(labels), 2),
        showlegend=True,
    )


def unit_label(unit: Unit) -> str:
    return f"{unit.id[:32]} · {text.mw(unit.max_mw)} {unit.fuel[:16]}".strip()


def commitment_bars(
    plans: Sequence[Plan], units: Sequence[int], names: Sequence[str], labels: list[str]
) -> list[Trace]:
    """When both of two plans have each unit on, when only one has, on standby, and out."""
    first, second = (plan.on[:, units] for plan in plans)
    layers = (
        ("On in both", first & second, theme.faded(theme.NEUTRAL, 0.45), ""),
        (escape(f"Only {names[0]}"), first & ~second, theme.CONVENTIONAL, "/"),
        (escape(f"Only {names[1]}"), second & ~first, theme.ROBUST, ""),
    )
    day = plans[0].problem.day
    traces = [spells(day, *layer, labels) for layer in layers]
    # Each plan's standby takes half of the row, so that it hides nothing of the other plan.
    halves = ((theme.CONVENTIONAL, -0.35), (theme.ROBUST, 0.0))
    for plan, name, (colour, offset) in zip(plans, names, halves, strict=True):
        if plan.standby.any():
            bars = spells(
                day, escape(f"Standby, {name}"), plan.standby[:, units], colour, "", labels
            )
            traces.append(bars | {"width": 0.35, "offset": offset, "marker": standby_look(colour)})
    first_out, second_out = (plan.problem.day.units.out for plan in plans)
    if (out := first_out | second_out).any():  # two runs may have different outages
        traces.append(spells(day, "Outage", out[:, units], theme.BAD, "", labels) | {"width": 0.12})
    return traces


def standby_look(colour: str) -> dict[str, Any]:
    """An outline with dots, where a unit that is on has a filled bar."""
    dots = {"shape": ".", "size": 5, "solidity": 0.25, "fgcolor": colour, "bgcolor": theme.CLEAR}
    return {"color": colour, "pattern": dots, "line": {"color": colour, "width": 1}}


def spells(
    day: Day, name: str, on: np.ndarray, colour: str, hatch: str, labels: list[str]
) -> Trace:
    """One bar for each unbroken run of hours."""
    edges = np.diff(np.pad(on.T.astype(int), ((0, 0), (1, 1))), axis=1)
    (rows, starts), (_, stops) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    spans = [
        day.name_steps(range(start + 1, stop + 1))
        for start, stop in zip(starts, stops, strict=True)
    ]
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": rows.tolist(),
        "base": (starts + 0.5).tolist(),
        "x": (stops - starts).tolist(),
        "width": 0.7,
        "marker": hatched(colour, hatch, 6),
        "hovertext": [
            f"{labels[row]}<br>{name}: {span}" for row, span in zip(rows, spans, strict=True)
        ],
        "hoverinfo": "text",
    }
