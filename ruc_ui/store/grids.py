"""Which of the catalogue's cases a saved run was made for.

A title will not do, since two cases may share one. Nor will the name alone, since it is free for
another grid once its case is deleted. So a grid is known by its name and its equipment together.
"""

import functools
import hashlib
import itertools
import json

from ruc_core.case import Case, schema
from ruc_core.errors import RucError
from ruc_ui.store.catalogue import case_names, get_case, is_bundled
from ruc_ui.store.info import RunInfo
from ruc_ui.store.runs import load_run, run_info


def grid_key(name: str, case: Case) -> str:
    """The same for a grid, any day planned on it, and the copy that keeps its history."""
    return f"{_origin(name, case)} {_equipment(case)}"


def is_run_of(run: RunInfo, name: str, grid: Case) -> bool:
    """Never, for a run that cannot be opened."""
    if not run.case_name.startswith(_origin(name, grid)):  # which spares opening most runs
        return False
    try:
        return _run_key(run.id) == grid_key(name, grid)
    except RucError:
        return False


def was_made_for(run: RunInfo, name: object) -> bool:
    """Whether the catalogue has a case of that name, and it is the run's grid."""
    try:
        return is_run_of(run, str(name), get_case(name))
    except RucError:
        return False


def history_keeper(name: str) -> str:
    """The case that a grid's actuals are added to, which may not exist yet.

    A bundled case never changes, so it has a copy for that.
    """
    if not is_bundled(name):
        return name
    taken = case_names()
    numbered = (f"{name}-daily-{number}" for number in itertools.count(2))
    names = itertools.chain([f"{name}-daily"], numbered)
    return next(each for each in names if each not in taken or _is_copy_of(each, name))


def _is_copy_of(name: str, bundled: str) -> bool:
    try:
        return _origin(name, get_case(name)) == bundled
    except RucError:
        return False


def _origin(name: str, case: Case) -> str:
    """The bundled case whose history this one keeps, or else its own name."""
    bundled, daily, _number = name.partition("-daily")
    if daily and is_bundled(bundled):
        original = get_case(bundled)
        if case.name == original.name and _equipment(case) == _equipment(original):
            return bundled
    return name


@functools.lru_cache(maxsize=1024)
def _run_key(run_id: str) -> str:
    return grid_key(run_info(run_id).case_name, load_run(run_id).problem.case)


@functools.lru_cache(maxsize=32)
def _equipment(case: Case) -> str:
    """A hash of the required columns: ids, connections and sizes, which no daily file changes."""
    cells = [
        float(value) if column.is_numeric else value
        for table in schema.ELEMENT_TABLES
        for element in getattr(case, table.field)
        for column in table.columns
        if column.required and (value := getattr(element, column.name)) is not None
    ]
    return hashlib.sha256(json.dumps(cells, default=str).encode()).hexdigest()[:16]
