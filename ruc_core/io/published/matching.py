"""Which published series are the forecast and the actual of which of a case's sources."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ruc_core.case import Ids, SourceKind, UncertainSource, quoted, some
from ruc_core.errors import Fault
from ruc_core.io.native.read_measured import history_name
from ruc_core.io.published.columns import Published
from ruc_core.io.published.settings import ALL, NONE, HistorySettings, Question, UnsettledError
from ruc_core.io.published.words import (
    ACTUAL,
    DAY_AHEAD,
    FORECAST,
    OTHER_LEAD,
    ROLES,
    SHORES,
    TOTAL,
    UNSTATED_LEAD,
    meaning_of,
)
from ruc_core.io.tables.headings import words_of

# Series that are added up. Each is a list of the files that hold its stretches of time.
Sum = list[list[Published]]
_UNIT = re.compile(r"\s*[(\[][kmg]wh?[)\]]|[\s_][kmg]wh?$", re.I)
_OUR_FORM = re.compile(r"(solar|load) .+ (forecast|actual)")


@dataclass(frozen=True)
class Match:
    """The series of one source, or of a total that all the sources of its kind share."""

    name: str  # as the settings know it
    sources: tuple[UncertainSource, ...]
    forecast: Sum  # empty where the case's own forecast is meant
    actual: Sum
    is_own: bool  # headed with the source's very name, and so never scaled unasked

    @property
    def used(self) -> list[Published]:
        return [each for part in (*self.forecast, *self.actual) for each in part]

    def no_forecast(self) -> UnsettledError:
        setting = f"{self.name} {FORECAST}"
        text = (
            f"There is no column for {quoted(setting)}, and the case has no forecast that goes "
            "with this actual. Add the file of forecasts, or leave it out."
        )
        return UnsettledError(Question(setting, text, (NONE,), place=Fault("", self.used[0].file)))


class Matcher:
    def __init__(
        self,
        found: Sequence[Published],
        sources: Sequence[UncertainSource],
        settings: HistorySettings,
    ) -> None:
        self.found, self.sources, self.settings = found, sources, settings
        self.notes: list[str] = []
        self._own: dict[str, list[Published]] = {}  # by `Hill forecast`
        self._named: dict[str, list[Published]] = {}  # by the source that a heading mentions
        self._unnamed: list[Published] = []
        ids = Ids([f"{source.name} {role}" for source in sources for role in ROLES])
        tags = {source: meaning_of(source.name).tags for source in sources}
        for each in found:
            if own := _own_name(each, ids, sources):
                self._own.setdefault(own, []).append(each)
            elif not each.meaning.is_other and not each.meaning.is_capacity:
                source = _mentioned(each, tags)
                (self._named.setdefault(source.name, []) if source else self._unnamed).append(each)

    def matches(self) -> list[Match]:
        """Raises UnsettledError with everything that has to be asked."""
        matches: list[Match] = []
        questions: list[Question] = []
        for name, sources, needed in self._targets():
            try:
                matches += self._match(name, sources, needed)
            except UnsettledError as error:
                questions += error.questions
        if questions:
            raise UnsettledError(*questions)
        return matches

    def of_role(self, role: str) -> Iterator[tuple[str, tuple[UncertainSource, ...], Sum]]:
        """Only forecasts, or only actuals: the series of each source or kind that has any."""
        for name, sources, _ in self._targets():
            kind, pool = sources[0].kind, self._candidates(name, sources)
            own = self._for_role(name, role, pool, kind)
            other: Sum = []
            with suppress(UnsettledError):  # it only tells whether offshore wind counts
                other = self._for_role(name, ACTUAL if role == FORECAST else FORECAST, pool, kind)
            if own:
                yield name, sources, _same_shores(own, other)[0]

    def _targets(self) -> Iterable[tuple[str, tuple[UncertainSource, ...], bool]]:
        """Each source that is spoken of by name, or else its kind as a whole."""
        for kind in SourceKind:
            sources = tuple(source for source in self.sources if source.kind is kind)
            named = [each for each in sources if self._is_set(each.name) or self._pool(each.name)]
            if named and not (self._is_set(kind) and kind not in (each.name for each in named)):
                # A set needs every farm, but may leave out an area's solar or load.
                every = sources if kind is SourceKind.WIND else named
                yield from ((source.name, (source,), True) for source in every)
            elif sources:
                yield str(kind), sources, self._is_set(kind)
            elif any(each.meaning.kind is kind for each in self._unnamed):
                lacks = {"wind": "no farm", "solar": "no plant marked uncertain"}.get(kind, "none")
                self.notes.append(f"The history's {kind} was not used: the case has {lacks}.")

    def _is_set(self, name: str) -> bool:
        return any(self.settings[name + end] for end in ("", " forecast", " actual"))

    def _pool(self, name: str) -> list[Published]:
        own = [each for role in ROLES for each in self._own.get(f"{name} {role}", ())]
        return own + self._named.get(name, [])

    def _candidates(self, name: str, sources: tuple[UncertainSource, ...]) -> list[Published]:
        kind, said = sources[0].kind, self.settings[name]
        everything = [*self._unnamed, *(each for pool in self._named.values() for each in pool)]
        pool = self._pool(name) if len(sources) == 1 and name == sources[0].name else []
        if said not in ("", ALL):
            pool = self._picked(name, [*pool, *(e for e in everything if e.kind in (kind, None))])
        elif name == kind:
            pool += [each for each in everything if each.kind is kind and each not in pool]
        return pool

    def _match(self, name: str, sources: tuple[UncertainSource, ...], needed: bool) -> list[Match]:
        if any(self.settings[name + end] == NONE for end in ("", f" {ACTUAL}", f" {FORECAST}")):
            return []
        kind, pool = sources[0].kind, self._candidates(name, sources)
        sums: dict[str, Sum] = {}
        questions: list[Question] = []
        for role in ROLES:
            try:
                sums[role] = self._for_role(name, role, pool, kind)
            except UnsettledError as error:
                questions += error.questions
        if questions:
            raise UnsettledError(*questions)
        forecast, actual = _same_shores(sums[FORECAST], sums[ACTUAL])
        unplaced = [each for each in pool if not each.role] or self._spare(FORECAST, kind)
        if actual and (forecast or (len(sources) == 1 and not unplaced)):
            own = self._own.get(f"{name} {ACTUAL}", ())
            return [Match(name, sources, forecast, actual, actual[0][0] in own and name != kind)]
        if not (needed or forecast or actual):
            return []
        lacking = [role for role in ROLES if not sums[role]]
        if not needed and kind is not SourceKind.WIND and not self._spare(lacking[0], kind):
            self.notes.append(f"The history's {kind} was not used: it has no {lacking[0]}.")
            return []
        raise UnsettledError(*(self._which(name, role, kind) for role in lacking))

    def _for_role(self, name: str, role: str, pool: list[Published], kind: SourceKind) -> Sum:
        setting = f"{name} {role}"
        said, across = self.settings[setting], self.settings[name]
        if said not in ("", ALL):
            texts = [said] if _named_by(said, self.found) else said.split(" + ")
            parts = [self._picked(setting, self.found, text.strip()) for text in texts]
            if across not in ("", ALL):  # its region, where these columns have several
                region = self._picked(name, self.found)
                parts = [[each for each in part if each in region] or part for part in parts]
            return [
                each for part in parts for each in self._one(name, role, _best(part, kind, role))
            ]
        own = [each for each in self._own.get(setting, ()) if each in pool]
        fitting = own or [each for each in pool if each.role == role]
        if not fitting and role == ACTUAL:  # beside a forecast, plain "Load" is what happened
            forecasts = [e for e in pool if e.role == FORECAST] or self._loose_forecasts()
            is_paired = forecasts or self.settings[f"{name} {FORECAST}"]
            places = SHORES.union([TOTAL], *(each.meaning.tags for each in forecasts))
            fitting = [e for e in pool if is_paired and not e.role and e.meaning.tags <= places]
        best = _best(fitting, kind, role)
        if best and not (own or said) and role == FORECAST and _lead(best[0]) == OTHER_LEAD:
            text = f"No forecast of {name} is for the day ahead. Which is to stand for one?"
            raise UnsettledError(Question(setting, text, (*self._names(best), NONE)))
        if best and not (own or said or across) and _OUR_FORM.fullmatch(words_of(best[0].title)):
            areas = [source.name for source in self.sources if source.kind is kind and source.area]
            if name == kind and areas and best[0].meaning.tags - {TOTAL}:
                text = f"{quoted(best[0].title)} is of none of {some(areas)}. Is it of them all?"
                raise UnsettledError(Question(setting, text, (*self._names(best), NONE)))
        return self._one(name, role, best, is_own=bool(own))

    def _picked(self, setting: str, among: Sequence[Published], said: str = "") -> list[Published]:
        said = said or self.settings[setting]
        wanted = set(words_of(said).split())
        picked = _named_by(said, among) or [
            each for each in among if wanted and wanted <= set(words_of(each.name).split())
        ]
        if not picked:
            cause = f"fits no column; there are {some(self._names(among), 12)}"
            raise self.settings.wrong(setting, cause)
        return list(dict.fromkeys(picked))

    def _one(self, name: str, role: str, found: list[Published], is_own: bool = False) -> Sum:
        """One series, or parts that plainly make a whole, or those that the user said to add."""
        if is_own:
            return [found]
        levels: list[tuple[str, Callable[[Published], str]]] = [
            (name, lambda each: each.label),
            (f"{name} {role}", lambda each: each.heading),
        ]
        for setting, text_of in levels:
            tags = {each: meaning_of(text_of(each)).tags for each in found}
            if self.settings[setting] == ALL:
                continue
            if (kept := _whole(set(tags.values()))) is None:
                text = f"Several series could be {setting}. Which is it, or are all to be added?"
                choices = (*dict.fromkeys(map(text_of, found)), ALL, NONE)
                raise UnsettledError(Question(setting, text, choices))
            found = [each for each in found if tags[each] in kept]
        parts: dict[frozenset[str], list[Published]] = {}
        for each in found:
            parts.setdefault(each.meaning.tags, []).append(each)
        return list(parts.values())

    def _names(self, chosen: Sequence[Published]) -> list[str]:
        """The text that picks each: its title, with its file unless there is only one."""
        several = len({each.file for each in self.found}) > 1
        return list(dict.fromkeys(each.name if several else each.title for each in chosen))

    def _loose_forecasts(self) -> list[Published]:
        """Forecasts that do not say of what, in a file that has several kinds."""
        kindless = (each for each in self._unnamed if not each.kind and each.table.names_kinds)
        return [each for each in kindless if each.role == FORECAST and each.meaning.roles]

    def _spare(self, role: str, kind: SourceKind) -> list[Published]:
        """The series that nothing rules out."""
        return [e for e in self._unnamed if e.role in (role, "") and e.kind in (kind, None)]

    def _which(self, name: str, role: str, kind: SourceKind) -> Question:
        spare, setting = self._spare(role, kind), f"{name} {role}"
        text = f"There is no column for {quoted(setting)}. Add its file, or say which holds it."
        return Question(setting, text, (*self._names(spare), NONE))


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading).strip()


def _own_name(each: Published, ids: Ids, sources: Sequence[UncertainSource]) -> str | None:
    """`Hill forecast`, if that is how the series is headed. A lone farm need not be named."""
    texts = [f"{each.label} {each.heading}"]
    if each.label and not meaning_of(each.heading).tags:
        texts.append(f"{each.label} {each.role}")
    if each.is_whole_column and not meaning_of(each.label).kinds:
        texts += [each.heading, f"{each.heading} {each.role}"]
    is_bare = not (each.kind or each.meaning.tags or each.table.names_kinds)
    if is_bare and each.meaning.roles and _lead(each) > OTHER_LEAD:
        texts.append(each.role)
    for text in map(without_unit, texts):
        said = meaning_of(text)
        if not (said.tags or said.kinds) and each.kind not in (None, SourceKind.WIND):
            continue  # plain "forecast", in a file of solar or load
        if found := ids.find(history_name(text, ids, sources)):
            return found
    return None


def _mentioned(
    each: Published, tags: dict[UncertainSource, frozenset[str]]
) -> UncertainSource | None:
    """The source that the heading, or else the file's name, names most fully."""
    own = each.meaning.tags
    fitting = [
        (len(words), source)
        for source, words in tags.items()
        if words
        and (each.kind or SourceKind.WIND) is source.kind
        and (words <= own if own else words == each.table.about.tags)
    ]
    most = max((size for size, _ in fitting), default=0)
    best = [source for size, source in fitting if size == most]
    return best[0] if len(best) == 1 else None


def _named_by(text: str, among: Sequence[Published]) -> list[Published]:
    def names(each: Published) -> tuple[str, ...]:
        return each.name, each.title, each.heading, each.label, each.file

    return [each for each in among if text in names(each)]


def _lead(each: Published) -> int:
    own = each.meaning.lead
    return each.table.about.lead if own == UNSTATED_LEAD else own


def _best(found: Sequence[Published], kind: SourceKind, role: str) -> list[Published]:
    """Those with values, that say most plainly that they are of this kind and role."""

    def rank(each: Published) -> tuple[int, ...]:
        plain = not (each.meaning.is_other or each.meaning.is_capacity)
        timely = role == ACTUAL or _lead(each) > OTHER_LEAD
        return plain, each.role == role, each.meaning.kind is kind, not each.is_empty, timely

    top = max(map(rank, found), default=())
    best = [each for each in found if rank(each) == top]
    ahead = {each.meaning.tags & SHORES for each in best if _lead(each) == DAY_AHEAD}
    return [e for e in best if _lead(e) == DAY_AHEAD or e.meaning.tags & SHORES not in ahead]


def _whole(tags: set[frozenset[str]]) -> set[frozenset[str]] | None:
    """Of several series, the one that is their total, or onshore and offshore; else None."""
    if len(tags) <= 1:
        return tags
    totals = [own for own in tags if TOTAL in own]
    plainest = [own for own in tags if all(own <= other for other in tags)]
    if len(totals) == 1 or plainest:
        return set(totals if len(totals) == 1 else plainest)
    by_shore = len({own - SHORES for own in tags}) == 1 and len(tags) == len(SHORES)
    return tags if by_shore else None


def _same_shores(forecast: Sum, actual: Sum) -> tuple[Sum, Sum]:
    """Offshore wind counts only if it has both a forecast and an actual, and likewise onshore."""
    shores = [{tag for part in side for tag in part[0].meaning.tags} for side in (forecast, actual)]
    if not (common := shores[0] & shores[1] & SHORES) or shores[0] & SHORES == shores[1] & SHORES:
        return forecast, actual
    kept = [[part for part in side if part[0].meaning.tags & common] for side in (forecast, actual)]
    return kept[0], kept[1]
