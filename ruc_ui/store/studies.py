"""The sweeps and backtests that the pages started, each a file beside the records of its solves.

A study keeps a copy of its case in a second file, so that it needs no run and no saved case.
"""

import datetime as dt
import functools
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from urllib.parse import urlencode

from ruc_core.case import Case
from ruc_core.errors import InputError, RucError
from ruc_core.runtime import Record, read_versioned, write_versioned
from ruc_core.studies import (
    BUDGET,
    CO2_PRICE,
    SIZE_NAMES,
    Backtest,
    GridChange,
    Sweep,
    conditions_of,
    method_of,
    size_axis,
    swept_axis,
)
from ruc_ui.store import codec
from ruc_ui.store.catalogue import digest_of, get_case, is_bundled
from ruc_ui.store.files import home, write_stored
from ruc_ui.store.published import published
from ruc_ui.store.runs import STUDY_COPY, checked_name, load_run

TRADE_OFF, BACKTEST = "trade-off", "backtest"
PUBLISHED = "published-"  # and a world's name, in place of a key
_RESULTS: dict[str, type[Sweep | Backtest]] = {TRADE_OFF: Sweep, BACKTEST: Backtest}
_VARIED = {axis: name.lower() for axis, name in SIZE_NAMES.items()}
_VARIED |= {CO2_PRICE: "CO2 price", BUDGET: "budget"}
_FINGERPRINT = "Case fingerprint"  # a label in a study's assumptions
_AT_SIZE = "@"  # between the name of a study's copy and one of the sizes that it swept
_KEY = re.compile(r"[0-9a-f]{32}")

Form = dict[str, str]


@dataclass(frozen=True)
class Saved:
    """`query` holds the shared settings, and `form` the page's own. The result may be partial."""

    page: str
    key: str
    query: dict[str, str]
    form: Form
    result: Sweep | Backtest
    name: str = ""
    created: str = ""  # ISO 8601, UTC
    origin: str = ""  # of a published study

    @property
    def id(self) -> str:
        return f"{self.page}-{self.key}"

    @property
    def own_query(self) -> dict[str, str]:
        """`query`, on the study's own copy of its case if it has one, and never on a run's."""
        query = {name: value for name, value in self.query.items() if name != "run"}
        return query | {"case": STUDY_COPY + self.id} if _copy_path(self).exists() else query

    @property
    def link(self) -> str:
        """To its page, with its own settings."""
        return f"/{self.page}?{urlencode(self.own_query | {'study': self.key})}"

    @property
    def title(self) -> str:
        result = self.result
        dates = sorted({row["date"] for row in result.rows if row["date"]})
        when = " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))
        what = f"Backtest of {result.case_name}"
        if isinstance(result, Sweep):
            varied = _VARIED.get(swept_axis(result.rows), "level and reserve")
            what = f"Sweep of {varied} on {result.case_name}"
        return self.name or ", ".join(filter(None, [what, when]))

    @property
    def methods(self) -> list[str]:
        if isinstance(self.result, Sweep):
            return list(dict.fromkeys(row["method"] for row in self.result.rows))
        return list(dict.fromkeys(map(method_of, self.result.policies)))

    def matches(self, search: str) -> bool:
        shown = (self.id, self.title, self.result.case_name, self.query["case"], *self.methods)
        return all(word in " ".join(shown).casefold() for word in search.casefold().split())


def records_folder() -> Path:
    """Shared with the command line, so that neither repeats the other's solves."""
    return home() / "studies"


def load_study(page: str, key: object) -> Saved | None:
    """None if there is no such study, or its file is damaged."""
    key = str(key)
    if page == BACKTEST and key.startswith(PUBLISHED):
        return _published(key)
    if page not in _RESULTS or not _KEY.fullmatch(key):
        return None
    try:
        facts = (path := _path(page, key)).stat()
    except OSError:
        return None
    return _read(path, page, key, (facts.st_mtime, facts.st_size, facts.st_ino))


def study_by_id(study_id: str) -> Saved | None:
    page = next((page for page in _RESULTS if study_id.startswith(f"{page}-")), "")
    return load_study(page, study_id.removeprefix(f"{page}-"))


def list_studies() -> list[Saved]:
    """Those that this release can open, and that hold a result."""
    found = []
    for path in (path for page in _RESULTS for path in records_folder().glob(f"{page}-*.json")):
        with suppress(InputError):
            found.append(study_by_id(path.stem))
    return [study for study in found if study and study.result.rows]


def save_study(study: Saved) -> None:
    created = study.created or dt.datetime.now(dt.UTC).isoformat(timespec="microseconds")
    stored = {"query": study.query, "form": study.form, "name": study.name, "created": created}
    result = study.result
    kept = replace(result, hours=None) if isinstance(result, Backtest) else result
    write_versioned(_path(study.page, study.key), stored | {"result": asdict(kept)})


def rename_study(study: Saved, name: object) -> None:
    save_study(replace(study, name=checked_name(name)))


def delete_study(study: Saved) -> None:
    """The records of its solves stay, since other studies may share them."""
    _path(study.page, study.key).unlink(missing_ok=True)
    _copy_path(study).unlink(missing_ok=True)


def keep_case(study: Saved, case: Case) -> None:
    """Give a study its copy of the case. A bundled case cannot be deleted, and needs none."""
    name = study.query["case"]
    if not _copy_path(study).exists() and not (is_bundled(name) and is_in_catalogue(name, case)):
        write_stored(_copy_path(study), codec.dumps(case))


def keep_missing_cases() -> None:
    """Earlier releases kept no copy. Make one while the study's run or case is still there."""
    for study in list_studies():
        name, run = study.query["case"], study.query.get("run")
        if _copy_path(study).exists() or (is_bundled(name) and not run):
            continue
        fingerprints = [text for label, text in study.result.assumptions if label == _FINGERPRINT]
        with suppress(RucError):
            case = load_run(run).problem.case if run else get_case(name)
            if run or digest_of(case) in fingerprints:  # or it has been edited since
                keep_case(study, case)


def named_case(name: str) -> tuple[str, Case]:
    """A case of the catalogue or a study's copy, and its name.

    A copy goes by the catalogue's name for as long as the two are the same.
    """
    if not name.startswith(STUDY_COPY):
        return name, get_case(name)
    study = study_by_id(copied_study_id(name))
    if study and _AT_SIZE in name:
        return name, _at_size(study, name)
    try:
        changed = _copy_path(study).stat().st_mtime_ns if study else None
    except OSError:
        changed = None
    if study is None or changed is None:
        raise InputError("this link is for the case of a study that has been deleted")
    case, original = _read_copy(_copy_path(study), changed), study.query["case"]
    return original if is_in_catalogue(original, case) else name, case


def sized_name(study: Saved, row: Record) -> str:
    """What `named_case` calls the grid with the wind, load or battery of one row of a sweep."""
    return f"{STUDY_COPY}{study.id}{_AT_SIZE}{row[size_axis([row])]:.10g}"


def copied_study_id(name: str) -> str:
    """The id of the study whose case this name stands for. Blank for a case of the catalogue."""
    if not name.startswith(STUDY_COPY):
        return ""
    return name.removeprefix(STUDY_COPY).partition(_AT_SIZE)[0]


def original_name(name: str) -> str:
    """For a study's copy, what the case was called when it was copied."""
    study = study_by_id(copied_study_id(name))
    return study.query["case"] if study else name


def is_in_catalogue(name: str, case: Case) -> bool:
    """Whether the catalogue has this very case under that name."""
    try:
        return digest_of(get_case(name)) == digest_of(case)
    except RucError:
        return False


def _at_size(study: Saved, name: str) -> Case:
    rows = study.result.rows if size_axis(study.result.rows) else ()
    row = next((row for row in rows if sized_name(study, row) == name), None)
    if row is None:
        raise InputError("this link is for a size of the grid that its study did not try")
    change = GridChange(
        **{each.name: row[each.name] for each in fields(GridChange) if each.name in row}
    )
    return _changed(named_case(study.own_query["case"])[1], change)


@functools.lru_cache(maxsize=8)
def _changed(case: Case, change: GridChange) -> Case:
    """Named for the change, so that no run of it passes for one of the grid as it is."""
    name = " with ".join([case.name, *conditions_of(change.settings(), [{}])])
    return replace(change.applied_to(case), settings=replace(case.settings, name=name))


@functools.lru_cache(maxsize=8)
def _read_copy(path: Path, _modified_ns: int) -> Case:
    case: Case = codec.load(path, "This study's copy of its case")
    return case


@functools.lru_cache(maxsize=64)
def _read(path: Path, page: str, key: str, stamp: tuple[float, ...]) -> Saved | None:
    stored = read_versioned(path) or {}
    created = stored.get("created") or dt.datetime.fromtimestamp(stamp[0], dt.UTC).isoformat()
    try:
        asked, result = (stored["query"], stored["form"]), _RESULTS[page](**stored["result"])
    except (KeyError, TypeError):
        return None
    return Saved(page, key, *asked, result, stored.get("name", ""), created)


def _published(key: str) -> Saved | None:
    if (world := published().get(key.removeprefix(PUBLISHED))) is None:
        return None
    origin = f"This is a stored result, made on {world.produced} by: {world.command}"
    return Saved(BACKTEST, key, {"case": world.case}, {}, world.result, origin=origin)


def _copy_path(study: Saved) -> Path:
    return records_folder() / "cases" / f"{study.id}.npz"


def _path(page: str, key: str) -> Path:
    return records_folder() / f"{page}-{key}.json"
