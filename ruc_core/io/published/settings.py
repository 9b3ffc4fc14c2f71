"""What a user says about a history that its files leave open, and the questions that ask for it."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from ruc_core.case import (
    HOUR_S,
    LARGEST,
    SET_THE_ZONE,
    Case,
    Ids,
    LocalClock,
    SourceKind,
    did_you_mean,
    quoted,
    some,
    sources_of,
    zone_of,
)
from ruc_core.errors import Fault, InputError
from ruc_core.io.tables.cells import Numbers
from ruc_core.io.tables.encoding import check_code_page

NONE, ALL = "none", "all"
CHOICES = {"decimal_mark": ("point", "comma"), "date_order": ("dmy", "mdy")}
_OF_FILES = (*CHOICES, "encoding", "time_zone")


@dataclass(frozen=True)
class Question:
    """Giving `setting` one of the `choices`, or any fitting text if there are none, settles it."""

    setting: str
    text: str
    choices: tuple[str, ...] = ()
    example: str = ""
    place: Fault | None = None

    @property
    def worded(self) -> str:
        """With its place, for a page that offers the choices itself."""
        return str(replace(self.place, cause=self.text)) if self.place else self.text

    def without_choice(self) -> Fault:
        """For a text that ends in `, or` and what a setting would do."""
        return replace(self.place or Fault(""), cause=self.text.rpartition(", or ")[0] + ".")

    @property
    def as_a_fault(self) -> Fault:
        """For files that take no history settings, such as a forecast."""
        if self.setting in CHOICES:
            advice = f"Give the case the setting {self.setting}, as {' or '.join(self.choices)}"
        elif self.setting == "time_zone":
            advice = SET_THE_ZONE
        elif found := [choice for choice in self.choices if choice not in (ALL, NONE)]:
            advice = f"Keep only the right one of {some(found, 12)}, or head it with its id"
        else:
            advice = ""
        return replace(self.place or Fault(""), cause=f"{self.text} {advice}".strip())

    def fault(self) -> Fault:
        option = f'--history-setting "{self.setting}={self.example or self.choices[0]}"'
        among = f" The choices are {some(self.choices, 12)}." if self.choices[1:] else ""
        cause = f"{self.text}{among} Answer with a history setting, as in {option}"
        return replace(self.place, cause=cause) if self.place else Fault(cause)


class UnsettledError(InputError):
    """The files can be read in more than one way."""

    def __init__(self, *questions: Question) -> None:
        self.questions = tuple({question.setting: question for question in questions}.values())
        super().__init__(question.fault() for question in self.questions)

    def __reduce__(self) -> tuple[type, tuple[Question, ...]]:
        return type(self), self.questions


def history_settings(lines: Iterable[str]) -> dict[str, str]:
    """From lines of `NAME=VALUE`. A later one replaces an earlier of its name."""
    settings = {}
    for line in filter(None, map(str.strip, lines)):
        name, equals, value = line.partition("=")
        if not equals:
            raise InputError(f"write the history setting {quoted(line)} as NAME=VALUE")
        settings[name.strip()] = value.strip()
    return settings


class HistorySettings:
    """For these `files`. How they are written is as the case says, unless it is `given`."""

    def __init__(self, given: Mapping[str, object], case: Case, files: Collection[str]) -> None:
        names = [*SourceKind, *(source.name for source in sources_of(case))]
        ends = ("", " forecast", " actual", " capacity")
        known = Ids([*_OF_FILES, *files, *(name + end for name in names for end in ends)])
        self._values: dict[str, str] = {}
        for name, value in given.items():
            if (setting := known.find(str(name))) is None:
                hint = did_you_mean(str(name), known.ids) or "; see the manual's page on history"
                raise InputError(f"{quoted(name)} is not a history setting for this case{hint}")
            self._values[setting] = str(value).strip()
        for setting, choices in CHOICES.items():
            if self[setting] not in ("", *choices):
                raise self.wrong(setting, f"must be {' or '.join(choices)}")
        try:
            check_code_page(self["encoding"] or "utf-8")
        except ValueError:
            raise self.wrong("encoding", "is not a code page, such as cp1252") from None
        self.date_order = self["date_order"] or case.settings.date_order
        self.usual_decimal_mark = case.settings.decimal_mark
        self.clock = self._clock(case)
        self.headings = Ids(())  # of columns that hold MW, whatever their cells look like
        self.newest_issue = False  # of a forecast with several, instead of the day-ahead one

    @classmethod
    def of_daily_files(
        cls, case: Case, files: Collection[str], clock: LocalClock, headings: Ids
    ) -> "HistorySettings":
        """A forecast and the actuals take no settings, and may be headed with the case's ids."""
        settings = cls({}, case, files)
        settings.clock, settings.headings, settings.newest_issue = clock, headings, True
        return settings

    def __getitem__(self, setting: str) -> str:
        return self._values.get(setting, "")

    def capacity_mw(self, name: str) -> float | None:
        if not (text := self[f"{name} capacity"]):
            return None
        try:
            value = Numbers().parse(text, "mw")
        except ValueError:
            value = math.nan
        if not 0 < value < LARGEST:
            raise self.wrong(f"{name} capacity", "must be MW above 0, written as 57590")
        return value

    def check_capacities(self, matched: Collection[str]) -> None:
        """One for a name that nothing was matched to would have no effect."""
        for setting in self._values:
            name = setting.removesuffix(" capacity")
            if name != setting and self[setting] and name not in matched:
                raise self.wrong(setting, f"has no effect: the history is of {some(matched)}")

    def wrong(self, setting: str, cause: str) -> InputError:
        return InputError(f"the history setting {quoted(f'{setting}={self[setting]}')} {cause}")

    def _clock(self, case: Case) -> LocalClock:
        if not self["time_zone"]:
            return replace(case.clock, step_s=HOUR_S)  # it is matched by the hour
        try:
            zone = zone_of(self["time_zone"])
        except ValueError:
            raise self.wrong("time_zone", "is not a zone, such as Europe/Berlin or UTC") from None
        if case.clock.zone not in (None, zone):
            advice = "name a file's own zone in its heading, as in 'time (UTC)'"
            raise self.wrong("time_zone", f"is not the case's zone, {case.clock.zone}; {advice}")
        return LocalClock(zone)
