"""The hourly MW of a match: its files joined, its parts added, and the whole sized to the case."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import Case, SourceKind, Timeline, in_parts, limits, mean_of_parts, quoted
from ruc_core.errors import Fault, InputError
from ruc_core.io.native.read_measured import METER_ERROR
from ruc_core.io.published.columns import Published
from ruc_core.io.published.matching import Match, Sum
from ruc_core.io.published.settings import HistorySettings, Question, UnsettledError
from ruc_core.io.published.words import ACTUAL, FORECAST
from ruc_core.text import count, mw

# More of the values than this above a capacity are another system's, and fewer are mistakes.
_TOO_MANY = 0.1
# How far a history's peak may be from the case's size, and still be its own.
_PEAK_RATIO = {SourceKind.WIND: 4.0, SourceKind.SOLAR: 8.0, SourceKind.LOAD: 2.0}
_LONG_ENOUGH_H = 14 * 24  # for a low peak to be more than a spell of weather


@dataclass(frozen=True, eq=False)
class Sized:
    """[hour, step] MW for all the sources of a match together. No forecast is all NaN."""

    forecast_mw: Floats
    actual_mw: Floats
    is_scaled: bool


class Joined:
    """Series laid on the `hours` that any of them has, in `steps` an hour."""

    def __init__(self, used: Sequence[Published], notes: list[str]) -> None:
        self.notes = notes
        self.hours = reduce(Timeline.joined, (each.hourly.hours for each in used))
        self.steps = math.lcm(*(each.hourly.values.shape[1] for each in used))
        limits.check(len(self.hours) * self.steps, limits.MAX_CELLS, "cells", used[0].file)

    def _on_the_hours(self, each: Published) -> Floats:
        spread = np.full((len(self.hours), self.steps), np.nan)
        rows = self.hours.rows_of(each.hourly.hours)
        spread[rows] = in_parts(each.hourly.values, self.steps)[..., 0]
        return spread

    def added(self, parts: Sum, setting: str) -> Floats:
        if not parts:
            return np.full((len(self.hours), self.steps), np.nan)
        return np.asarray(sum(self._joined(part, setting) for part in parts))

    def _joined(self, files: Sequence[Published], setting: str) -> Floats:
        """Downloads of several periods as one. Where they overlap a little, the later is newer."""
        first, *later = sorted(files, key=lambda each: each.hourly.hours.labels[0])
        if len({each.name for each in files}) < len(files):
            line = first.table.sheet.header_line
            raise InputError(Fault("appears twice in the header", first.file, line, first.heading))
        joined = self._on_the_hours(first)
        for each in later:
            new = self._on_the_hours(each)
            known, both = ~np.isnan(new), ~np.isnan(new - joined)
            if differ := int((both & ~np.isclose(new, joined)).any(axis=1).sum()):
                if 2 * both.sum() > min(known.sum(), (~np.isnan(joined)).sum()):
                    text = f"Several series give {setting} for the same hours. Which is it?"
                    raise UnsettledError(Question(setting, text, tuple(e.name for e in files)))
                self.notes.append(
                    f"{each.name} overrules an earlier file in {count(differ, 'hour')}."
                )
            joined[known] = new[known]
        return joined

    def lines(self, files: Sequence[Published]) -> Ints:
        """[hour, step] rows of the files that hold one series; 0 where they have none."""
        lines = np.zeros((len(self.hours), self.steps), dtype=np.int64)
        for own in (each.hourly for each in files):
            steps = np.arange(self.steps) * own.lines.shape[1] // self.steps
            lines[self.hours.rows_of(own.hours)] = own.lines[:, steps]
        return lines

    def place(self, files: Sequence[Published], hour: int, step: int) -> Fault:
        each = next(each for each in files if self.lines([each])[hour, step])
        return Fault("", each.file, int(self.lines([each])[hour, step]), each.heading)


class Totals(Joined):
    """The series of every match, sized to the case."""

    def __init__(
        self, case: Case, matches: Sequence[Match], settings: HistorySettings, notes: list[str]
    ) -> None:
        super().__init__([each for match in matches for each in match.used], notes)
        self.case, self.settings = case, settings

    def sized(self, match: Match, found: Sequence[Published]) -> Sized:
        forecast = self.added(match.forecast, f"{match.name} {FORECAST}")
        actual = self.added(match.actual, f"{match.name} {ACTUAL}")
        factor = self._factor(match, np.stack([forecast, actual]), found)
        forecast = self._within(match, match.forecast, forecast * factor)
        actual = self._within(match, match.actual, actual * factor)
        self._compare(match, mean_of_parts(forecast[..., None]), mean_of_parts(actual[..., None]))
        return Sized(forecast, actual, factor != 1)

    def _factor(self, match: Match, values: Floats, found: Sequence[Published]) -> float:
        """The case's size ÷ the publisher's, or 1 where the history is the case's own."""
        name, size = match.name, math.fsum(each.size_mw(self.case) for each in match.sources)
        peak, theirs = float(np.nan_to_num(values).max()), self.settings.capacity_mw(name)
        capped = all(math.isfinite(source.capacity_mw) for source in match.sources)
        ours = f"the case's {'capacity' if capped else 'peak'} of {mw(size)}"
        whose, advice = "as given", ""
        if not size or (theirs is None and (match.is_own or peak <= 0)):
            return 1.0
        if theirs is None:
            advice = f" The history setting {quoted(f'{name} capacity')} gives another size."
            stated = _stated_capacity_mw(match, found) if capped else 0.0
            agrees = not stated or 0.8 <= stated / size <= 1.25
            if agrees and _fits(values, size, capped, _PEAK_RATIO[match.sources[0].kind]):
                note = f"The {name} history was not scaled: it peaks at {mw(peak)}, against {ours}."
                self.notes.append(note + advice)
                return 1.0
            if not match.forecast:
                raise match.no_forecast()
            theirs, whose = (stated, "its capacity") if stated else (peak, "its largest value")
        caution = " A smaller system's errors are usually larger than that." * (size < theirs)
        self.notes.append(
            f"The {name} history was scaled by {size / theirs:.4g}, from {mw(theirs)} ({whose}) "
            f"to {ours}.{caution}{advice}"
        )
        return size / theirs

    def _within(self, match: Match, parts: Sum, values: Floats) -> Floats:
        """Wind and solar within their capacity, if only a meter's error takes them outside."""
        if match.sources[0].kind is SourceKind.LOAD or not parts:
            return values
        capacity = math.fsum(source.capacity_mw for source in match.sources)
        size = capacity if math.isfinite(capacity) else float(np.nan_to_num(values).max())
        span = f"0 to {capacity:g} MW" if math.isfinite(capacity) else "0 MW or more"
        excess = np.maximum(-values, values - capacity)
        for hour, step in np.argwhere(excess > METER_ERROR * size)[:1]:
            place = self.place(parts[0], int(hour), int(step))
            cause = f"{values[hour, step]:g} MW is outside the {span} of {quoted(match.name)}"
            if values[hour, step] < 0 or not size:
                raise InputError(replace(place, cause=cause))
            text = f"{cause}. Put it right or, if it is a larger system's, give that one's MW."
            least = np.nanmax(values) / size * (self.settings.capacity_mw(match.name) or size)
            setting = f"{match.name} capacity"
            raise UnsettledError(Question(setting, text, (), str(math.ceil(least)), place))
        if clipped := int((excess > 0).sum()):
            self.notes.append(
                f"{parts[0][0].file}: {clipped:,} values of {quoted(parts[0][0].title)} lay just "
                f"outside {span}, and were moved to that range."
            )
        return np.clip(values, 0.0, capacity)

    def _compare(self, match: Match, forecast: Floats, actual: Floats) -> None:
        """Over a week or more, a forecast far from its actual is probably of something else."""
        both = ~np.isnan(forecast - actual)
        expected = float(forecast[both].sum()) if both.sum() >= 7 * 24 else 0.0
        if expected > 0 and not 0.75 < (ratio := actual[both].sum() / expected) < 1.33:
            self.notes.append(
                f"The actual {match.name} is {ratio:.0%} of its forecast on average. Check "
                "that the two cover the same plants or area, in the same unit."
            )


def _fits(values: Floats, size: float, is_capacity: bool, ratio: float) -> bool:
    """Whether a system of this size could have given these [forecast or actual, hour, step] MW."""
    positive = values[values > 0]
    if not is_capacity:
        return bool(size / ratio <= positive.max() <= size * ratio)
    is_long = (~np.isnan(values)).any(axis=(0, 2)).sum() >= _LONG_ENOUGH_H
    too_small = is_long and positive.max() < size / ratio
    return not too_small and float(np.mean(positive > (1 + METER_ERROR) * size)) <= _TOO_MANY


def _stated_capacity_mw(match: Match, found: Sequence[Published]) -> float:
    """From a column of capacity beside each part of the forecast or of the actual; else 0."""
    columns = {
        (each.table, each.label): each
        for each in found
        if each.meaning.is_capacity and not each.is_empty and each.kind is match.sources[0].kind
    }
    for parts in (match.forecast, match.actual):
        beside = [columns.get((part[-1].table, part[-1].label)) for part in parts]
        if all(beside) and len(set(beside)) == len(parts):
            return math.fsum(np.nanmax(each.hourly.values) for each in beside if each)
    return 0.0
