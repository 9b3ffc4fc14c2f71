"""What is said beside a history: what was matched, converted and left out."""

from collections.abc import Iterator, Sequence

import numpy as np

from ruc_core.case import Case, LocalClock, WindHistory, some
from ruc_core.io.published.columns import Published
from ruc_core.io.published.issues import DAY_AHEAD_RULE
from ruc_core.io.published.matching import Match, Sum
from ruc_core.io.published.settings import Question, UnsettledError
from ruc_core.io.published.words import FORECAST
from ruc_core.text import count, listing


def summary(case: Case, new: WindHistory, matches: Sequence[Match]) -> Iterator[str]:
    used = [each for match in matches for each in match.used]
    files = listing([*dict.fromkeys(each.file for each in used)])
    first, last = new.times[[0, -1]].astype("datetime64[D]")
    what = "History" if new.other_forecast_mw else "Wind history"
    yield f"{what} from {files}: {count(len(new.times), 'hour')}, {first} to {last}."
    if case.dates and np.datetime64(case.dates[-1]) < first:
        yield "The history begins after the case's last day, so only later forecasts learn from it."
    yield from filter(None, map(_match_note, matches))
    yield from unit_notes(used)
    for each in (each for each in used if each.by_issue):
        rule = DAY_AHEAD_RULE if each.role == FORECAST else "the newest"
        yield f"{each.name} has several issues for a time. The one taken is {rule}."


def left_out(found: Sequence[Published], matches: Sequence[Match]) -> Iterator[str]:
    used = {each for match in matches for each in match.used}
    files = {each.file for each in used}
    if idle := dict.fromkeys(each.file for each in found if each.file not in files):
        yield f"Nothing was taken from {some(idle)}."
    # Those that could have been meant come first.
    rest = sorted((e for e in found if e not in used), key=lambda each: each.meaning.is_other)
    if titles := dict.fromkeys(each.title for each in rest if each.file in files):
        yield f"Columns of the history that were not used: {some(titles)}."


def _match_note(match: Match) -> str:
    def titles(parts: Sum) -> str:
        return " + ".join(repr(part[0].title[:120]) for part in parts)

    if match.is_own and match.forecast:
        return ""
    forecast = titles(match.forecast) or "the case's own"
    note = f"For {match.name}, the forecast is {forecast} and the actual is {titles(match.actual)}."
    if len(match.sources) > 1:
        names = listing([source.name for source in match.sources])
        note += f" They are shared by size among {names}, whose errors therefore move together."
    return note


def unit_notes(used: Sequence[Published]) -> Iterator[str]:
    files: dict[str, dict[str, None]] = {}
    for each in used:
        if (unit := each.meaning.unit) not in ("", "MW"):
            minutes = listing(
                [f"{length / 60:g}" for length in np.unique(each.clock.periods.length_s)]
            )
            unit += f" in steps of {minutes} minutes" * each.meaning.is_energy
            files.setdefault(unit, {})[each.file] = None
    for unit, names in files.items():
        yield f"Converted to MW from {unit}: {listing([*names])}."


def clock_notes(used: Sequence[Published], clock: LocalClock) -> Iterator[str]:
    clocks = {each.file: each.table.clock for each in used}
    for file, own in clocks.items():
        yield from (f"{file}: {note}" for note in own.notes)
    if ending := [file for file, own in clocks.items() if own.at_end and not own.notes]:
        yield f"Each time ends its period in {listing(ending)}."
    if clock.zone and (moved := [file for file, own in clocks.items() if own.are_instants]):
        yield f"Times were put on the clock of {clock.zone} in {listing(moved)}."


def check_one_clock(used: Sequence[Published], clock: LocalClock) -> None:
    """Without a zone, raises UnsettledError if the files are on different clocks."""
    files = {each.file: each for each in used}
    stated = [each for each in files.values() if each.clock.are_instants]
    if clock.zone or not stated:
        return
    first = LocalClock(shown=stated[0].hourly.hours)
    apart = any(
        (first.placed(hours).labels != hours.labels).any()
        for hours in (each.hourly.hours for each in stated[1:])
    )
    if apart or (len(stated) < len(files) and any(each.clock.is_utc for each in stated)):
        raise which_zone(f"{listing([*files])} are not all on one clock.")


def which_zone(why: str) -> UnsettledError:
    text = f"{why} Which time zone is the case's?"
    return UnsettledError(Question("time_zone", text, example="Europe/Berlin"))
