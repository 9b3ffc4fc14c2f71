"""What-if changes. The browser holds a list of them, which is replayed on the case to draw it."""

import functools
import json
import math
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from ruc_core.case import Case, Layout, edit, schema, series_ids
from ruc_core.errors import Fault, InputError, RucError
from ruc_core.io import (
    EditedTables,
    TableEdit,
    add_synthetic_farm,
    add_wind_history,
    edit_tables,
    history_settings,
)
from ruc_core.text import mw
from ruc_ui.web.cases.rows import RowNumbers, numbers_after, numbers_shown, shown_tables
from ruc_ui.web.cases.uploads import upload_path
from ruc_ui.web.shell.editable import cells_of

MAX_EDITS = 200
HISTORY, SERIES = "history", "series"
_NEW_SERIES = (*(table.name for table in schema.HOURLY_TABLES), "load", "reserve")
_UNREADABLE = "the changes could not be read; reload the page"
_WAITING = "put right what is marked in the tables first, or undo it"
_replaying = threading.Lock()


@dataclass(frozen=True)
class Field:
    """A choice among a case's elements, or else a number."""

    name: str
    label: str
    choices: Callable[[Case], dict[str, str]] | None = None
    start: float | None = None


class Values:
    """One change as the browser sent it."""

    def __init__(self, given: Mapping[str, object], fields: Iterable[Field]) -> None:
        self.given = given
        self._labels = {each.name: each.label for each in fields}

    def choice(self, name: str) -> str:
        if not isinstance(value := self.given.get(name), str) or not value:
            raise InputError(f"choose a {self._labels[name].lower()}")
        return value

    def number(self, name: str) -> float:
        try:
            value = float(str(self.given.get(name)))
        except ValueError:
            value = math.nan
        if not 0 < value < math.inf:
            raise InputError(f"{self._labels[name]} must be a number above 0")
        return value


@dataclass(frozen=True)
class Kind:
    label: str
    fields: tuple[Field, ...]
    apply: Callable[[Case, Values], Case]


def _farms(case: Case) -> dict[str, str]:
    return {farm.id: f"{farm.id} ({mw(farm.capacity_mw)})" for farm in case.farms}


def bus_choices(case: Case) -> dict[str, str]:
    return {bus.id: f"{bus.id} {bus.name}" if bus.name != bus.id else bus.id for bus in case.buses}


def _free_id(stem: str, case: Case) -> str:
    taken = {farm.id for farm in case.farms} | {store.id for store in case.stores}
    names = (f"{stem} #{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if name not in taken)


def _add_farm(case: Case, values: Values) -> Case:
    bus = values.choice("bus")
    if not case.farms:
        return add_synthetic_farm(case, bus, values.number("mw"))
    return edit.add_farm(case, _free_id(f"Wind {bus}", case), bus, values.number("mw"))


def _add_battery(case: Case, values: Values) -> Case:
    bus, efficiency_pct = values.choice("bus"), values.number("efficiency")
    if efficiency_pct > 100:
        raise InputError("the round-trip efficiency cannot be above 100%")
    name, size = _free_id(f"Battery {bus}", case), (values.number("mw"), values.number("mwh"))
    return edit.add_battery(case, name, bus, *size, efficiency_pct / 100)


def with_uploaded_history(case: Case, tokens: object, settings: object) -> Case:
    paths = [upload_path(token) for token in (tokens if isinstance(tokens, list) else [tokens])]
    return add_wind_history(case, paths, history_settings(str(settings or "").splitlines()))


def _add_history(case: Case, values: Values) -> Case:
    return with_uploaded_history(case, values.given.get("files"), values.given.get("settings"))


def _series_choices(case: Case) -> dict[str, str]:
    """Each is the name of a table, a space, and one of its possible columns."""
    return {
        f"{table} {name}": f"{name}: {table.replace('_', ' ')}"
        for table in _NEW_SERIES
        for name in series_ids(case, table)
    }


def series_named(choice: object) -> TableEdit:
    table, _, name = str(choice).partition(" ")
    return TableEdit("open", table, column=name)


def _check_series(case: Case, values: Values) -> Case:
    """The case changes only when the new column is typed in."""
    if values.choice(SERIES) not in _series_choices(case):
        raise InputError("the case can have no such series")
    return case


_BUS = Field("bus", "Bus", bus_choices)
KINDS = {
    "new_farm": Kind("Add a wind farm", (_BUS, Field("mw", "Capacity (MW)", start=100)), _add_farm),
    "farm": Kind(
        "Grow or shrink a wind farm",
        (Field("farm", "Farm", _farms), Field("mw", "New capacity (MW)")),
        lambda case, values: edit.resize_farm(case, values.choice("farm"), values.number("mw")),
    ),
    "load": Kind(
        "Scale the load",
        (Field("percent", "Load (% of the present)", start=110),),
        lambda case, values: edit.scale_load(case, values.number("percent") / 100),
    ),
    "battery": Kind(
        "Add a battery",
        (
            _BUS,
            Field("mw", "Power (MW)", start=50),
            Field("mwh", "Energy (MWh)", start=200),
            Field("efficiency", "Round trip (%)", start=85),
        ),
        _add_battery,
    ),
    SERIES: Kind(
        "Add a series",
        (Field(SERIES, "Series", _series_choices),),
        _check_series,
    ),
    HISTORY: Kind("Add history", (), _add_history),
}


def kind_of(name: object) -> Kind:
    if not isinstance(name, str) or name not in KINDS:
        raise InputError("choose a kind of change")
    return KINDS[name]


@dataclass(frozen=True)
class Draft:
    """The last copy that passed every check, and the edits of its tables that do not pass yet.

    `numbers` are those of the copy's rows. `refusal` is why the last change cannot be made at all.
    `left_out` says so of it and of any before it, such as one whose upload has since expired.
    `opened` are the columns of series that were added. They are shown even while they are blank.
    """

    case: Case
    waiting: tuple[TableEdit, ...] = ()
    faults: tuple[Fault, ...] = ()
    numbers: Mapping[str, RowNumbers] = field(default_factory=dict)
    refusal: RucError | None = None
    left_out: tuple[str, ...] = ()
    opened: tuple[TableEdit, ...] = ()

    @functools.cached_property
    def _typed(self) -> EditedTables:
        return EditedTables(shown_tables(self.case), (*self.opened, *self.waiting))

    @property
    def tables(self) -> Mapping[str, Layout]:
        """As the page shows them, with the waiting edits in."""
        return self._typed.layouts

    def row_numbers(self, table: str) -> RowNumbers:
        """Those of one of `tables`."""
        before = shown_tables(self.case).get(table) or self.tables.get(table)
        own = self.numbers.get(table) or RowNumbers.of(before)
        return numbers_shown(own, self._typed.origins.get(table))


def draft_of(case: Case, edits: object) -> Draft:
    """The changes made in order. A bad cell is kept, and checked again with each one after it."""
    edits = edits or []
    if not isinstance(edits, list) or not all(isinstance(each, dict) for each in edits):
        raise InputError(_UNREADABLE)
    with _replaying:  # every part of the page asks at once
        draft = _replay(case, tuple(json.dumps(each) for each in edits[:MAX_EDITS]))
    if len(edits) <= MAX_EDITS:
        return draft
    cause = f"a copy takes {MAX_EDITS} changes at a time; undo the last, save it, and go on"
    return replace(draft, faults=(*draft.faults, Fault(cause)))


def edited(case: Case, edits: object) -> Case:
    """A checked copy with every change in it, or the case itself if there are none."""
    draft = draft_of(case, edits)
    if draft.refusal:
        raise draft.refusal
    if draft.faults:
        raise InputError(_WAITING)
    return draft.case


@functools.lru_cache(maxsize=12)
def _replay(case: Case, edits: tuple[str, ...]) -> Draft:
    if not edits:
        return Draft(case)
    before, last = _replay(case, edits[:-1]), json.loads(edits[-1])
    if before.refusal:
        before = replace(before, refusal=None)
    try:
        if last.get("kind") in ("type", "paste", "add", "remove"):
            return _after_table_edit(before, last)
        if before.faults:
            raise InputError(_WAITING)
        kind = kind_of(last.get("kind"))
        after = _passed(before, kind.apply(before.case, Values(last, kind.fields)))
        if kind is KINDS[SERIES]:
            return replace(after, opened=(*after.opened, series_named(last[SERIES])))
        return after
    except RucError as error:
        return replace(before, refusal=error, left_out=(*before.left_out, str(error)))


def _after_table_edit(before: Draft, sent: Mapping[str, Any]) -> Draft:
    if not (made := _table_edits(before, sent)):
        return before
    draft = replace(before, waiting=(*before.waiting, *made))
    _ = draft.tables  # which refuses a table or a column that is not there
    try:
        return _passed(draft, edit_tables(draft.case, (*_typed_in(draft), *draft.waiting)))
    except InputError as error:
        return replace(draft, faults=error.faults)


def _typed_in(draft: Draft) -> list[TableEdit]:
    """Those of the opened columns that the waiting edits write in."""
    cells = {(each.table, each.column) for each in draft.waiting}
    return [each for each in draft.opened if (each.table, each.column) in cells]


def _passed(draft: Draft, case: Case) -> Draft:
    """The draft that follows once its tables have become `case`."""
    numbers = numbers_after(draft.tables, draft.row_numbers, case)
    opened = tuple(each for each in draft.opened if each.column in series_ids(case, each.table))
    return Draft(case, numbers=numbers, left_out=draft.left_out, opened=opened)


def _table_edits(draft: Draft, sent: Mapping[str, Any]) -> list[TableEdit]:
    """What was typed in a row after Remove row was pressed for it goes with the row."""
    table = str(sent.get("table", ""))
    if sent["kind"] == "add":
        return [TableEdit("add", table)]
    places = {number: at for at, number in enumerate(draft.row_numbers(table).numbers)}
    if sent["kind"] == "remove":
        row = sent.get("row")
        if not isinstance(row, int):
            raise InputError(_UNREADABLE)
        return [TableEdit("remove", table, places[row])] if row in places else []
    return [
        TableEdit("type", table, places[cell.row], cell.column, cell.text)
        for cell in cells_of(sent)
        if cell.row in places
    ]
