"""What a sweep over the grid's wind, load or battery says. Its rows hold their statistics."""

from collections.abc import Sequence
from itertools import dropwhile, takewhile

from ruc_core.evaluate import Verdict
from ruc_core.runtime import Record
from ruc_core.studies.sweep.grid import GRID_AXES
from ruc_core.studies.sweep.rows import MOST_TOLD, has_co2, mean_difference, named_series, untold
from ruc_core.text import listing, money, mw, percent, tonnes

MOST_SPILL_PERCENT = 5.0
_CLOSE_POINTS = 1.0  # stands in for the interval of a spill that has none
SIZE_NAMES = {"wind_capacity": "Wind capacity", "load": "Peak load", "battery": "Battery size"}
SIZE_MW = {"wind_capacity": "wind_capacity_mw", "load": "peak_load_mw", "battery": "battery"}


def size_axis(rows: Sequence[Record]) -> str:
    """The axis of the grid that the answer is about: the first that varies. Blank if none."""
    given = [name for name in GRID_AXES if rows and name in rows[0]]
    varied = [name for name in given if len({row[name] for row in rows}) > 1]
    return next(iter(varied + given), "")


def obstacle(row: Record, axis: str) -> str:
    """Why this size is more than the grid takes under this plan. Blank if it is not."""
    if row["verdict"] == Verdict.FAILS:
        return "fails its audit"
    if row["verdict"] == Verdict.NOT_PROVEN:
        return "is not proven safe"
    if axis == "wind_capacity" and round(row["spilled_percent"], 1) > MOST_SPILL_PERCENT:
        return f"spills {percent(row['spilled_percent'])} of the wind"
    return ""


def size_answer(rows: Sequence[Record], currency: str) -> list[str]:
    """One sentence for all the plans, the last method's first, and then the detail."""
    axis = size_axis(rows)
    every = named_series(rows, axis)
    named, more = every[:MOST_TOLD], untold(len(every))
    if axis == "battery":
        return [*_battery(named, currency), *more]
    amounts = [f"{_amount(series, axis)} with the {name}" for name, series in named]
    when = {row["date"] for row in rows}
    opening = f"On {rows[0]['date']} the" if len(when) == 1 and None not in when else "The"
    stops = [said for name, series in named for said in _stops(name, series, axis)]
    verdict = f"{opening} grid takes {listing(amounts, MOST_TOLD)}."
    others = [(name, _other_sizes(series, axis)) for name, series in named]
    if doubts := listing([f"{size} with the {name}" for name, size in others if size], MOST_TOLD):
        verdict += f" It is a close call: other sampled winds may give {doubts}."
    return [verdict, *stops, *more, _rule(rows, axis)]


def _spill_range(row: Record) -> tuple[float, float]:
    """What other samples might make of its spill."""
    spill = row["spilled_percent"]
    if row.get("certain"):
        return spill, spill
    if row.get("spilled_percent_low") is None:
        return spill - _CLOSE_POINTS, spill + _CLOSE_POINTS
    return row["spilled_percent_low"], row["spilled_percent_high"]


def _taken_at_each_end(series: Sequence[Record], axis: str) -> list[list[Record]]:
    """The sizes taken if every spill is at the low end of its range, and at the high end."""
    return [
        _taken([row | {"spilled_percent": _spill_range(row)[end]} for row in series], axis)
        for end in (0, 1)
    ]


def _close_calls(series: Sequence[Record], axis: str) -> list[Record]:
    """The sizes that other samples might put on the other side of the limit."""
    lucky, unlucky = ({row[axis] for row in each} for each in _taken_at_each_end(series, axis))
    return [row for row in series if row[axis] in lucky - unlucky]


def _other_sizes(series: Sequence[Record], axis: str) -> str:
    """The answers that other samples might give, such as `330 MW`. Blank if there are none."""
    if not (close := _close_calls(series, axis)):
        return ""
    sure = _taken_at_each_end(series, axis)[1]
    possible = [_largest(sure, axis), *(_largest([row], axis) for row in close)]
    given = _largest(_taken(series, axis), axis)
    return " or ".join(size for size in possible if size != given)


def _largest(taken: Sequence[Record], axis: str) -> str:
    return mw(taken[-1][SIZE_MW[axis]]) if taken else "none of these sizes"


def _close_spill(row: Record) -> str:
    said = f"spills {percent(row['spilled_percent'])} of the wind"
    if row.get("spilled_percent_low") is not None:
        said += f" (95% interval {' to '.join(map(percent, _spill_range(row)))})"
    return f"{said}, so it may be on either side of the {percent(MOST_SPILL_PERCENT)} limit"


def _taken(series: Sequence[Record], axis: str) -> list[Record]:
    """The first unbroken run of sizes. One that passes beyond a failure is no limit."""
    rest = dropwhile(lambda row: obstacle(row, axis), series)
    return list(takewhile(lambda row: not obstacle(row, axis), rest))


def _amount(series: Sequence[Record], axis: str) -> str:
    if not (taken := _taken(series, axis)):
        return f"no {'wind capacity' if axis == 'wind_capacity' else 'load'} tried"
    most = taken[-1]
    noun = "wind" if axis == "wind_capacity" else "peak load"
    size = f"{mw(most[SIZE_MW[axis]])} of {noun} ({most[axis]:g}% of today's)"
    return f"at least {size}" if most is series[-1] else size


def _stops(name: str, series: Sequence[Record], axis: str) -> list[str]:
    """What happens on either side of the sizes taken, and at any that is a close call."""
    places = [series.index(row) for row in _taken(series, axis)]
    beside = [places[0] - 1, places[-1] + 1] if places else [0]
    close, said = _close_calls(series, axis), []
    for at, row in enumerate(series):
        if row in close or at in beside:
            what = _close_spill(row) if row in close else obstacle(row, axis)
            said.append(f"At {mw(row[SIZE_MW[axis]])} the {name} {what}.")
    return said


def _rule(rows: Sequence[Record], axis: str) -> str:
    sets = {row["judged_on"] for row in rows if not row.get("certain")}
    within = f" ({next(iter(sets))})" * (len(sets) == 1) if sets else ""
    safe = f"is proven safe for every wind in the set{within}" if sets else "serves the load"
    if axis == "load":
        return f"A size counts if its plan {safe}. Every bus's load is scaled alike."
    return (
        f"A size counts if its plan {safe} and spills at most {percent(MOST_SPILL_PERCENT)} of "
        "the wind on average. Every farm is scaled alike; other days will differ."
    )


def _battery(named: list[tuple[str, list[Record]]], currency: str) -> list[str]:
    first = named[0][1][0]
    said = [_saving(name, series, currency) for name, series in named]
    safe = [
        f"The {name} is first proven safe with {mw(taken[0]['battery'])}."
        for name, series in named
        if (taken := _taken(series, "battery")) and taken[0] is not series[0]
    ]
    return [
        " ".join(said[:2]),
        *said[2:],
        *safe,
        f"The battery is at {first['battery_bus']}, lasts {first['battery_hours']:g} h and returns "
        "85% of its charge. Savings include penalties, and leave out what the battery costs.",
    ]


def _saving(name: str, series: Sequence[Record], currency: str) -> str:
    """The smallest size that no other is clearly cheaper than, against the smallest tried."""
    least = series[0]
    if len(series) == 1:
        size = f"a {mw(least['battery'])} battery" if least["battery"] else "no battery"
        return f"With {size} the {name} costs {money(least['mean_cost'], currency)} on average."
    cheapest = min(series, key=lambda row: row["mean_cost"])
    best = next(row for row in series if not mean_difference(row, cheapest).extra)
    if not mean_difference(least, best).extra:
        best = cheapest
    difference = mean_difference(least, best)
    against = f" than with {mw(least['battery'])}" * bool(least["battery"])
    if not difference.extra:
        gap = f" by more than the solver's {percent(difference.gap_percent)} gap"
        return f"No battery tried makes the {name} cheaper{against}{gap * difference.within_gap}."
    said = (
        f"With a {mw(best['battery'])} battery the {name} costs "
        f"{difference.words(currency)}{against} on average"
    )
    if has_co2(best):
        ours, theirs = tonnes(best["mean_co2_t"]), tonnes(least["mean_co2_t"])
        return f"{said}, and gives off {ours} of CO2 against {theirs}."
    return f"{said}."
