"""Whether each plan's reserves replace the units that trip, in sentences."""

from collections.abc import Sequence

from ruc_core import text
from ruc_core.case import Day
from ruc_core.evaluate import TripCover


def verdict(names: Sequence[str], covers: Sequence[TripCover]) -> str:
    first, second = map(_verdict, covers)
    if first == second:
        return f"Their reserves are {first}."
    return f"The {names[0]} plan's reserves are {first}; the {names[1]} plan's are {second}."


def evidence(names: Sequence[str], covers: Sequence[TripCover], day: Day) -> str:
    """Each plan's hardest hour for the trip, and what is assumed after it."""
    first, second = (_hardest(cover, day) for cover in covers)
    if first == second:
        said = f"In both plans, {first}."
    else:
        said = f"In the {names[0]} plan, {first}. In the {names[1]} plan, {second}."
    return f"{said} The day is then run with the upward reserves released."


def _verdict(cover: TripCover) -> str:
    if not cover.lost_mw.round(3).any():
        return "not needed"
    if cover.enough:
        return "enough"
    return "large enough, but cannot be delivered" if cover.large_enough else "too small"


def _hardest(cover: TripCover, day: Day) -> str:
    if not cover.lost_mw.round(3).any():
        return "the trip loses no output"
    at = cover.hardest_hour - 1
    lost, held = text.mw(cover.lost_mw[at]), text.mw(cover.held_mw[at])
    said = f"a trip in {day.name_step(at + 1)} loses {lost}, and the others hold {held}"
    if cover.enough or not cover.large_enough:
        return said
    short, lines = text.mw(cover.short_mw[at]), cover.full_lines[at]
    if not lines:
        return f"{said}, but {short} would have to come over a DC link"
    noun = "line" if len(lines) == 1 else "lines"
    return f"{said}, but using it overloads {noun} {text.listing(lines)} by at least {short}"
