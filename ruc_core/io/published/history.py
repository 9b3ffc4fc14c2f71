"""Add published forecasts and actuals to a case, so that sets can be learned for it."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import (
    ABSENT,
    HOUR_S,
    Case,
    Findings,
    LocalClock,
    Regrouping,
    SourceKind,
    Timeline,
    UncertainSource,
    WindHistory,
    check_case,
    checked,
    history_in_steps,
    in_zone,
    limits,
    mean_of_parts,
    quoted,
    some,
    sources_of,
    varying,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.clock.columns import UndatedError
from ruc_core.io.native.history import with_history
from ruc_core.io.published.columns import Published, series_in
from ruc_core.io.published.files import files_in, sheets_in
from ruc_core.io.published.matching import Match, Matcher
from ruc_core.io.published.notes import check_one_clock, clock_notes, left_out, summary, which_zone
from ruc_core.io.published.settings import NONE, HistorySettings, Question, UnsettledError
from ruc_core.io.published.totals import Totals
from ruc_core.io.published.words import ROLES
from ruc_core.text import count, listing

PathLike = str | os.PathLike[str]
HistoryFiles = PathLike | Sequence[PathLike]


def add_wind_history(
    case: Case, paths: HistoryFiles, settings: Mapping[str, object] | None = None
) -> Case:
    """A checked copy that knows these files' forecasts and actuals, beside those it already had.

    Its notes say what was matched, converted and scaled. Raises UnsettledError, whose questions
    `settings` can answer, if the files may be read in more than one way.
    """
    try:
        return _with_history(case, paths, settings or {})
    except UnsettledError as error:
        if all(question.choices == (NONE,) for question in error.questions):
            _refuse_unless_the_rest_will_do(case, paths, settings or {}, error.questions)
        raise


def _refuse_unless_the_rest_will_do(
    case: Case, paths: HistoryFiles, settings: Mapping[str, object], questions: Sequence[Question]
) -> None:
    """Leaving a series out is offered only if something is then left to read."""
    try:
        _with_history(case, paths, {**settings, **{each.setting: NONE for each in questions}})
    except UnsettledError:
        return
    except InputError:
        raise InputError(question.without_choice() for question in questions) from None


def _with_history(case: Case, paths: HistoryFiles, settings: Mapping[str, object]) -> Case:
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    found_at = [Path(os.path.expanduser(path)) for path in given]  # noqa: PTH111 - never raises
    if not found_at:
        raise InputError("a history needs at least one file")
    findings, sources = Findings(), sources_of(case)
    files = files_in(found_at, findings.notes)
    chosen = HistorySettings(settings, case, files)
    found = series_of_files(files, chosen, findings.notes, [source.name for source in sources])
    matcher, sizing = Matcher(found, sources, chosen), list[str]()
    matches = matcher.matches()
    _ask_about_the_rest(found, matches, sources, chosen, matcher.notes)
    chosen.check_capacities([match.name for match in matches])
    used = [each for match in matches for each in match.used]
    check_one_clock(used, chosen.clock)
    case = _in_the_zone(case, chosen["time_zone"], findings.notes)
    new, is_ours = _history(case, matches, found, chosen, sizing)
    clocks = [*clock_notes(used, chosen.clock), *_utc_notes(case, new, is_ours, chosen.clock)]
    findings.notes[:0] = [*summary(case, new, matches), *clocks, *sizing, *matcher.notes]
    findings.notes += left_out(found, matches)
    joined = with_history(case, history_in_steps(case, new, HOUR_S, case.settings.step_s))
    if not is_ours:  # another system's past says nothing of what happened in the case's own hours
        joined = replace(case, series=replace(case.series, wind_history=joined.series.wind_history))
    return checked(joined, findings)


def _in_the_zone(case: Case, time_zone: str, notes: list[str]) -> Case:
    """The case with the zone that was given for it, unless its own hours do not fit that."""
    if not time_zone or case.settings.time_zone:
        return case
    zoned = in_zone(case, time_zone)
    past = zoned.series.wind_history
    fits = past is None or bool(zoned.timeline_of(past).has_offset.all())
    try:
        check_case(zoned)
    except InputError:
        fits = False
    if not fits:
        notes.append(f"The case's own hours do not fit {time_zone}, so it keeps no time_zone.")
        return case
    notes.append(f"The case's time_zone is now {time_zone}.")
    return zoned


def _utc_notes(case: Case, new: WindHistory, is_ours: bool, clock: LocalClock) -> Iterator[str]:
    """Raises UnsettledError where times in UTC would say what happened in the case's own hours."""
    hours, own = case.timeline_of(new), case.timeline
    if clock.zone or not hours.is_utc or own.is_utc:
        return
    if is_ours and (own.rows_of(hours) != ABSENT).any():
        raise which_zone("The history's times are UTC, and the case's have no offset.")
    yield (
        "The history's times are UTC, and were taken as the case's clock. "
        "The setting 'time_zone' moves them."
    )


def series_of_files(
    files: Mapping[str, bytes], settings: HistorySettings, notes: list[str], names: list[str]
) -> list[Published]:
    """Among several tables, one that has no dates is passed over."""
    sheets = [
        (sheet, settings[name])
        for name, data in files.items()
        if settings[name] != NONE
        for sheet in sheets_in(name, data, settings["encoding"], notes, names)
    ]
    found: list[Published] = []
    undated: list[Fault] = []
    for sheet, about in sheets:
        try:
            found += series_in(sheet, about, settings)
        except UndatedError as error:
            undated += error.faults
    if undated and len(undated) == len(sheets):
        raise InputError(undated)
    if undated:
        notes.append(f"With no rows of dates, so not read: {some(f.file for f in undated)}.")
    return found


def _ask_about_the_rest(
    found: Sequence[Published],
    matches: Sequence[Match],
    sources: Sequence[UncertainSource],
    settings: HistorySettings,
    notes: Sequence[str],
) -> None:
    """Ask what a file holds if none of it was used, though it has forecasts or is all there is."""
    used = {each.file for match in matches for each in match.used}
    kinds = [*dict.fromkeys(str(source.kind) for source in sources)]
    by_file: dict[str, list[Published]] = {}
    for each in found:
        if each.file not in used and not each.meaning.is_other and not each.meaning.is_capacity:
            by_file.setdefault(each.file.partition(", sheet ")[0], []).append(each)
    questions = []
    for file, series in by_file.items():
        has_kind, has_role = any(e.kind for e in series), any(e.role for e in series)
        if not settings[file] and ((not has_kind and has_role) or not (matches or has_role)):
            if has_kind or has_role:
                choices = ROLES if has_kind else kinds
            else:
                choices = [f"{kind} {role}" for kind in kinds for role in ROLES]
            headings = some(dict.fromkeys(each.heading for each in series), 3)
            text = f"Neither its name nor {headings} says what it holds."
            questions.append(Question(file, text, (*choices, NONE), place=Fault("", file)))
    if questions:
        raise UnsettledError(*questions)
    if not matches:
        names = some(dict.fromkeys(each.title for each in found), 8) if found else "no numbers"
        cause = f"no forecast and actual of the case's wind, solar or load were found in {names}."
        raise InputError(" ".join([cause, *notes]))


def _history(
    case: Case,
    matches: Sequence[Match],
    found: Sequence[Published],
    settings: HistorySettings,
    notes: list[str],
) -> tuple[WindHistory, bool]:
    """And whether it is the case's own: neither scaled, nor a total that was shared out."""
    totals = Totals(case, matches, settings, notes)
    hours, steps, farms, is_ours = totals.hours, totals.steps, len(case.farms), True
    columns = farms + sum(len(match.sources) for match in matches)
    limits.check(len(hours) * steps * columns, limits.MAX_CELLS, "cells", matches[0].used[0].file)
    forecast = np.full((len(hours), farms), np.nan)
    actual = np.full((len(hours), steps, farms), np.nan)
    others: dict[str, tuple[Floats, Floats]] = {}
    finer: dict[str, dict[str, Floats]] = {"forecast": {}, "actual": {}}
    kept = np.zeros(len(hours), dtype=bool)
    for match in matches:
        sized = totals.sized(match, found)
        expected = mean_of_parts(sized.forecast_mw)
        if not match.forecast:
            expected = _known_forecast(case, match.sources[0], hours)
        _check_paired(
            match,
            sized.forecast_mw if match.forecast else expected[:, None],
            sized.actual_mw,
            notes,
        )
        kept |= ~np.isnan(expected) | ~np.isnan(sized.actual_mw).all(axis=1)
        is_ours &= not sized.is_scaled and len(match.sources) == 1
        sizes = np.array([source.size_mw(case) for source in match.sources])
        shares = sizes / sizes.sum() if sizes.sum() > 0 else np.full(len(sizes), 1 / len(sizes))
        for source, share in zip(match.sources, shares, strict=True):
            own_forecast = np.minimum(share * expected, source.capacity_mw)
            own_actual = np.minimum(share * sized.actual_mw, source.capacity_mw)
            finer["forecast"][source.name] = np.minimum(
                share * sized.forecast_mw, source.capacity_mw
            )
            if source.kind is SourceKind.WIND:
                at = source.members[0]
                forecast[:, at], actual[..., at] = own_forecast, own_actual
            else:
                others[source.name] = own_forecast, own_actual.mean(axis=1)
                finer["actual"][source.name] = own_actual
    finer = {kind: varying({n: mw[kept] for n, mw in own.items()}) for kind, own in finer.items()}
    history = WindHistory(
        hours[kept].labels,
        forecast[kept],
        actual[kept],
        {name: pair[0][kept] for name, pair in others.items()},
        {name: pair[1][kept] for name, pair in others.items()},
        case.clock.offsets_to_keep(hours[kept]),
        {kind: columns for kind, columns in finer.items() if columns},
    )
    return history, is_ours


def _known_forecast(case: Case, source: UncertainSource, hours: Timeline) -> Floats:
    """What the case's series, or else its history, expected of the source in these hours."""
    series, past, forecast = case.series, case.series.wind_history, np.full(len(hours), np.nan)
    known = [(case.timeline, source.forecast_mw(case))] if series.times is not None else []
    if past is not None and source.kind is SourceKind.WIND:
        known.append((case.timeline_of(past), past.forecast_mw[:, source.members[0]]))
    elif past is not None and source.name in past.other_forecast_mw:
        known.append((case.timeline_of(past), past.other_forecast_mw[source.name]))
    for own, mw in reversed(known):
        by_hour = Regrouping(own, case.settings.step_s, HOUR_S)
        rows = by_hour.rows.rows_of(hours)
        forecast = np.where(rows == ABSENT, forecast, by_hour.means(mw)[rows])
    return forecast


def _check_paired(match: Match, forecast: Floats, actual: Floats, notes: list[str]) -> None:
    """Both are [hour, step]."""
    has_forecast, has_actual = ~np.isnan(forecast).all(axis=1), ~np.isnan(actual).all(axis=1)
    if np.isnan(forecast - actual).all():
        if match.forecast:
            cause = f"has no row with both a forecast and an actual of {quoted(match.name)}"
            raise InputError(Fault(cause, listing([*{each.file: 0 for each in match.used}])))
        raise match.no_forecast()
    whole = has_forecast & ~np.isnan(actual).any(axis=1)
    if lacking := int(((has_forecast | has_actual) & ~whole).sum()):
        notes.append(f"{match.name}: a value is missing in {count(lacking, 'hour')}, left unknown.")
