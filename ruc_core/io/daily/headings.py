"""Which series of a case a column of a forecast, or of the actuals, is headed with."""

import re
from collections.abc import Sequence

from ruc_core.case import Case, Ids, plain, quoted, schema, series_columns, series_ids, slip_for
from ruc_core.io.published.matching import without_unit

# The tables that a bare id stands for. Any other is named beside the id: `Coal 1 unit_max`.
FORECASTS = ("wind", "plant_output", "area_load", "load")
_TRAILER = re.compile(r"([\s_(]+(forecast|actual)s?\)?)?([\s_(\[]+mw[)\]]?)?$", re.IGNORECASE)
_NOUNS = {"wind": "farm", "plant_output": "plant", "area_load": "area", "load": "bus"}
_MOST_HINTED = 5_000

Target = tuple[str, str]  # a table of the case, and one of its columns


def heading_of(case: Case, target: Target) -> str:
    """The shortest heading that names this series and no other."""
    table, name = target
    kinds = [other for other in FORECASTS if name in series_ids(case, other)]
    return name if kinds == [table] or not schema.SERIES_TABLES[table].per else f"{name} {table}"


class Headings:
    """Every way to head a column: an id alone, or before or after the name of its table."""

    def __init__(self, case: Case, tables: Sequence[str]) -> None:
        self._used = series_columns(case)
        self._bare: dict[str, list[Target]] = {}
        self._named: dict[str, list[Target]] = {}
        for table in tables:
            for name in series_ids(case, table):
                if table in FORECASTS or not schema.SERIES_TABLES[table].per:
                    self._bare.setdefault(name, []).append((table, name))
                for spelling in (f"{name} {table}", f"{table} {name}"):
                    self._named.setdefault(plain(spelling), []).append((table, name))
        for word, alike in (("wind", ["wind"]), ("load", ["load", "area_load"])):
            every = [(table, name) for table in alike for name in self._used.get(table, ())]
            if len(every) == 1:
                self._named.setdefault(word, every)
        self._ids = Ids(self._bare)
        self.known = _Known(self)

    def matches(self, heading: str) -> list[Target]:
        for text in dict.fromkeys([heading, _TRAILER.sub("", heading[:300])]):
            if (name := self._ids.find(text)) is not None:
                return self._bare[name]
            if found := self._named.get(plain(text)):
                return [each for each in found if each[1] in text] or found
        return []

    def kind_of(self, heading: str) -> str:
        """`forecast` or `actual`, where the heading adds that to a name."""
        trailer = None if self._ids.find(heading) else _TRAILER.search(heading[:300])
        return (trailer[2] or "").lower() if trailer else ""

    def slip(self, heading: str) -> str:
        """A clause that names the heading which was probably meant, or nothing."""
        text = _TRAILER.sub("", without_unit(heading[:300]))
        return self._ids.hint(text) or self.table_slip(text)

    def table_slip(self, heading: str) -> str:
        """The same, only for one such as `Gas unit_price`, which no publisher has."""
        text = plain(heading)
        alike = [name for name in self._named if name[:1] == text[:1]][:_MOST_HINTED]
        meant = slip_for(text, (n for n in alike if self._named[n][0][0] not in FORECASTS))
        if meant is None:
            return ""
        table, name = self._named[meant][0]
        return f"; did you mean {quoted(f'{name} {table}')}?"

    def unknown(self, heading: str) -> str:
        return f"{quoted(heading)} is no farm, plant, area or bus of the case{self.slip(heading)}"

    def target(self, heading: str) -> Target:
        found = self.matches(heading)
        if not found:
            raise ValueError(self.unknown(heading))
        # A farm often has the name of its bus, which seldom has a load as well.
        likely = [(table, name) for table, name in found if name in self._used.get(table, ())]
        if len(likely := likely or found) > 1:
            kinds = " or ".join(f"the {_NOUNS.get(table, table)}" for table, _ in likely)
            ways = " or ".join(quoted(f"{name} {table}") for table, name in likely)
            raise ValueError(f"may be {kinds} of that name; head it {ways}")
        return likely[0]


class _Known(Ids):
    """Tells the table's reader which columns hold a series, even if they are blank."""

    def __init__(self, headings: Headings) -> None:
        super().__init__(())
        self._headings = headings

    def find(self, name: str) -> str | None:
        return name if any(map(self._headings.matches, (name, without_unit(name)))) else None
