"""Saved comparisons: one file a run, one copy of each case they used, and a SQLite index.

The files are the record. The index is only for listing, and is rebuilt from them when lost.
"""

import dataclasses
import functools
import json
import re
import sqlite3
import threading
import uuid
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from ruc_core.case import Case, Day
from ruc_core.errors import InputError
from ruc_core.evaluate import Dispatch, Verdict
from ruc_core.planning import Problem, Status
from ruc_core.studies import Compared, Comparison, Judged, Lineup, Stage
from ruc_ui.store import codec
from ruc_ui.store.codec import UnreadableError
from ruc_ui.store.database import transaction
from ruc_ui.store.files import StorageError, home, write_stored
from ruc_ui.store.info import RunInfo, pair_of

LONGEST_NAME = 120
STUDY_COPY = "study:"  # and a study's id, in place of a case's name: that study's copy of its case
_SCHEMA = """
CREATE TABLE IF NOT EXISTS runs (
    id TEXT PRIMARY KEY, key TEXT, stamp TEXT, created TEXT, complete INTEGER, info TEXT);
CREATE INDEX IF NOT EXISTS runs_by_key ON runs (key);
"""
_ID = re.compile(r"[0-9a-f]{12}")
_INDEX_VERSION = 2  # rows of another version are worked out again from their files
_AUDIT_STOPPED = "cancelled or ran out of time"  # as earlier releases worded it
_reading = threading.RLock()


def save_run(
    result: Compared,
    case_name: str = "",
    name: str = "",
    methods: Sequence[str] = (),
    own: Mapping[str, str] | None = None,
    **daily: Any,
) -> RunInfo:
    """`case_name` is what the catalogue calls the case, if it is in there.

    A line-up needs the `methods` that were asked for: the rival, the robust one, and the rest.
    `own` has the name of each uploaded commitment among its plans, by its id.
    `daily` are the fields of `RunInfo` that only the Tomorrow page fills.
    """
    methods = methods or [side.plan.method for side in result.sides.values()]
    if case_name.startswith(STUDY_COPY):
        case_name = ""
    problem, day = result.problem, result.problem.day
    run_id = uuid.uuid4().hex[:12]
    info = RunInfo.of(
        result, run_id, case_name, checked_name(name), list(map(str, methods)), own or {}
    )
    info = dataclasses.replace(info, **daily)
    record = {
        "info": dataclasses.asdict(info),
        "day": (day.date, day.rows.start, day.rows.stop, day.own_hours),
        "options": problem.options,
        "wind_set": problem.wind_set,
        "results": results_of(result),
    }
    _keep_case(problem.case, info.case_digest)
    write_stored(_run_path(info.id), codec.dumps(record))
    _keep_case(problem.case, info.case_digest)  # in case its last other run was just deleted
    with suppress(StorageError):  # the run is safe; the next listing indexes it
        _index(info)
    return info


def results_of(result: Compared) -> dict[str, Any]:
    """What is stored of it besides its problem, and what its `RunInfo` holds."""
    apart = ("problem", "judging_cut_short")
    return {name: value for name, value in vars(result).items() if name not in apart}


def result_from(problem: Problem, results: dict[str, Any]) -> Comparison | Lineup:
    if "judged" in results:
        lineup = Lineup(problem=problem, **results)
        judged = {name: _completed(side, problem) for name, side in lineup.judged.items()}
        return dataclasses.replace(lineup, judged=judged)
    sides: dict[str, Any] = {
        side: _completed(results[side], problem) for side in ("conventional", "robust")
    }
    return Comparison(problem=problem, **results | sides)


def load_run(run_id: object) -> Comparison:
    """Its rival's plan and its robust one, for the pages that know only two."""
    return _open(run_id)[2]


def load_result(run_id: object) -> Compared:
    """All its plans."""
    return _open(run_id)[1]


def run_info(run_id: object) -> RunInfo:
    return _open(run_id)[0]


def find_run(key: str) -> RunInfo | None:
    """The latest run of this request that still opens; an unfinished one only as a last resort."""
    with _table() as index:
        query = "SELECT id FROM runs WHERE key = ? ORDER BY complete DESC, created DESC"
        rows = index.execute(query, [key]).fetchall()
    unfinished = None
    for row in rows:
        with suppress(UnreadableError):
            if (run := run_info(row["id"])).complete:  # an older release's index may be wrong
                return run
            unfinished = unfinished or run
    return unfinished


def list_runs(search: str = "") -> list[RunInfo]:
    """Newest first: the runs whose description has every word of `search`."""
    with _table() as index:
        rows = index.execute("SELECT id, stamp, info FROM runs").fetchall()
    # A file that has changed since it was indexed is read again, so that damage shows.
    known = {row["id"]: row["info"] for row in rows if row["stamp"] == _index_stamp(row["id"])}
    on_disk = [path.stem for path in _folder().glob("*.npz") if _ID.fullmatch(path.stem)]
    runs = [
        RunInfo.from_dict(json.loads(known[run_id])) if run_id in known else _recover(run_id)
        for run_id in on_disk
    ]
    found = [run for run in runs if run.matches(search)]
    return sorted(found, key=lambda run: run.created, reverse=True)


def rename_run(run_id: object, name: object) -> None:
    path = _run_path(run_id)
    record = codec.load(path, "This run")
    record["info"]["name"] = checked_name(name)
    write_stored(path, codec.dumps(record))
    _index(run_info(run_id))


def delete_run(run_id: object) -> None:
    """Remove a run, and its copy of the case if no other run uses it."""
    path, runs = _run_path(run_id), list_runs()
    path.unlink(missing_ok=True)
    others = {run.case_digest for run in runs if run.id != run_id}
    if "" not in others:  # an unreadable run might be a newer release's, and need any of them
        for digest in {run.case_digest for run in runs} - others - {""}:
            _case_path(digest).unlink(missing_ok=True)
    with _table(write=True) as index:
        index.execute("DELETE FROM runs WHERE id = ?", [run_id])


def _open(run_id: object) -> tuple[RunInfo, Compared, Comparison]:
    path = _run_path(run_id)
    with _reading:
        return _read_run(path, _stamp(path))


@functools.lru_cache(maxsize=16)
def _read_run(path: Path, _changed: object) -> tuple[RunInfo, Compared, Comparison]:
    record = codec.load(path, "This run")
    try:
        info = RunInfo.from_dict(record["info"])
        date, start, stop, own_hours = record["day"]
        day = Day(_load_case(info.case_digest), date, slice(start, stop), own_hours)
        problem = Problem(day, record["options"], record["wind_set"])
        result = result_from(problem, record["results"])
        stages = info.cut_short if "cut_short" in record["info"] else _signs_of_a_stop(result)
        result = dataclasses.replace(result, judging_cut_short=stages)
        info = dataclasses.replace(info, cut_short=result.cut_short)
        return info, result, pair_of(result, info.rival, info.robust)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise UnreadableError("This run is damaged and cannot be opened.") from error


def _completed(side: Judged, problem: Problem) -> Judged:
    """With what the file does not hold. In format 1, every day was run as it was planned."""

    def as_run(dispatch: Dispatch) -> Dispatch:
        return dispatch if dispatch.on.size else dataclasses.replace(dispatch, on=side.plan.on)

    failure = side.audit.failure
    return dataclasses.replace(
        side,
        plan=dataclasses.replace(side.plan, problem=problem),
        dispatches={wind: as_run(dispatch) for wind, dispatch in side.dispatches.items()},
        audit=dataclasses.replace(side.audit, failure=failure and as_run(failure)),
    )


def _signs_of_a_stop(comparison: Compared) -> tuple[Stage, ...]:
    """Earlier releases did not record what was cut short, so it is read from what they kept.

    Any sign of a stop puts the search for the worst wind in doubt, since that leaves no sign.
    """
    sides, stages = comparison.sides.values(), []
    if len(comparison.sampled_wind_mw) < comparison.problem.options.samples:
        stages.append(Stage.SAMPLES)
    unproven = [side.audit for side in sides if side.audit.verdict is Verdict.NOT_PROVEN]
    if any(_AUDIT_STOPPED in audit.reason for audit in unproven):
        stages.append(Stage.AUDIT)
    if stages or any(side.plan.status is Status.CANCELLED for side in sides):
        stages.append(Stage.WORST)
    return tuple(stages)


def _load_case(digest: str) -> Case:
    path = _case_path(digest)
    return _read_case(path, _stamp(path))


@functools.lru_cache(maxsize=8)
def _read_case(path: Path, _changed: object) -> Any:
    return codec.load(path, "This run's copy of its case")


def _keep_case(case: Case, digest: str) -> None:
    try:
        _load_case(digest)
    except UnreadableError:
        write_stored(_case_path(digest), codec.dumps(case))


def _recover(run_id: str) -> RunInfo:
    try:
        info = run_info(run_id)
    except UnreadableError as error:
        return RunInfo(run_id, problem=str(error))
    with suppress(StorageError):
        _index(info)
    return info


def _index(info: RunInfo) -> None:
    text = json.dumps(dataclasses.asdict(info))
    with _table(write=True) as index:
        row = [info.id, info.key, _index_stamp(info.id), info.created, info.complete, text]
        index.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?)", row)


def checked_name(name: object) -> str:
    text = " ".join(str(name or "").split())
    if len(text) > LONGEST_NAME:
        raise InputError(f"a run's name may have at most {LONGEST_NAME} characters")
    return "".join(filter(str.isprintable, text))


def _index_stamp(run_id: str) -> str:
    return f"{_INDEX_VERSION} {_stamp(_run_path(run_id))}"


def _stamp(path: Path) -> str:
    with suppress(OSError):
        status = path.stat()
        return f"{status.st_mtime_ns} {status.st_size} {status.st_ino}"
    return ""


def _table(*, write: bool = False) -> AbstractContextManager[sqlite3.Connection]:
    return transaction(_folder() / "index.sqlite", _SCHEMA, write=write)


def _folder() -> Path:
    return home() / "runs"


def _run_path(run_id: object) -> Path:
    if not isinstance(run_id, str) or not _ID.fullmatch(run_id):
        raise UnreadableError(f"There is no run {str(run_id)[:40]!r}. The link may be mistyped.")
    return _folder() / f"{run_id}.npz"


def _case_path(digest: str) -> Path:
    if not digest.isalnum():
        raise UnreadableError("This run is damaged and cannot be opened.")
    return _folder() / "cases" / f"{digest}.npz"
