"""From what a user lists among the methods to an `OwnMethod` with a name of its own."""

import functools
import importlib
import os
import re
import sys
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from ruc_core.case import did_you_mean
from ruc_core.errors import InputError
from ruc_core.io import is_frame, path_of
from ruc_core.methods import METHODS, OwnMethod
from ruc_core.studies.own.planning import what_was_raised

FILE, PYTHON = "file:", "python:"
_LONGEST_NAME = 40
# Results already use these for a policy, a place in a comparison, or a column of a table.
_RESERVED = ("foresight", "robust", "unit", "fuel", "mw")


def with_own_methods(listed: Iterable[object]) -> list[object]:
    """Each file, DataFrame and function becomes an `OwnMethod`. Anything else is left as it is.

    This opens the files and imports the modules that the text names, so it must never be given
    text from a visitor to the dashboard.
    """
    found: list[object] = []
    for given in listed:
        taken = [each.name for each in found if isinstance(each, OwnMethod)]
        if (function := _function_in(given)) is not None:
            found.append(OwnMethod(name=own_name(_name_of(function), taken), function=function))
        elif is_frame(given):
            found.append(OwnMethod(name=own_name(_frame_name(given), taken), table=given))
        elif isinstance(given, os.PathLike) or _begins(given, FILE):
            path = path_of(without_prefix(given), "commitment")
            found.append(OwnMethod(name=own_name(path.stem, taken), table=path))
        else:
            found.append(given)
    return found


def without_prefix(given: Any) -> Any:
    """`file:mine.csv` as `mine.csv`."""
    return given.strip()[len(FILE) :].strip() if _begins(given, FILE) else given


def own_name(wanted: str, taken: Collection[str] = ()) -> str:
    """As near to `wanted` as is safe in any table or chart, and unlike every other plan's name."""
    name = re.sub(r"[^\w.-]+", "-", wanted).strip("-.")[:_LONGEST_NAME] or "own"
    if name.casefold() in (*METHODS, *_RESERVED):
        name = f"own-{name}"
    used = {each.casefold() for each in taken}
    numbered = (name, *(f"{name}-{number}" for number in range(2, len(used) + 2)))
    return next(each for each in numbered if each.casefold() not in used)


def _begins(given: object, prefix: str) -> bool:
    return isinstance(given, str) and given.strip().lower().startswith(prefix)


def _frame_name(frame: Any) -> str:
    return str(getattr(frame, "attrs", {}).get("name", ""))


def _name_of(function: object) -> str:
    while isinstance(function, functools.partial) and not hasattr(function, "__name__"):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))


def _function_in(given: Any) -> Callable[..., object] | None:
    if not _begins(given, PYTHON):
        return given if callable(given) else None
    text = given.strip()
    place, _, name = (part.strip() for part in text[len(PYTHON) :].rpartition(":"))
    if not (place and name):
        raise InputError(f"write {text!r} as python:MODULE:FUNCTION, such as python:mine:plan")
    found: Any = _imported(place, text)
    for part in name.split("."):
        if not hasattr(found, part):
            raise InputError(f"{text}: {place} has no {name!r}{did_you_mean(part, dir(found))}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{text}: {name} is a {type(found).__name__}, and not a function")
    return found


def _imported(place: str, text: str) -> object:
    """`place` is a `.py` file, or a module, which is looked for in the working folder first."""
    folder, module = Path.cwd(), place
    if place.endswith(".py"):
        path = path_of(place, "function").resolve()
        folder, module = path.parent, path.stem
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        return importlib.import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            cause = f"there is no module {module!r} in {folder}, and none is installed"
            raise InputError(f"{text}: {cause}") from None
        raise InputError(f"{text}: importing {module} {what_was_raised(error)}") from error
    finally:
        # It stays, for what the function imports later, but must not hide what we import.
        sys.path.remove(str(folder))
        if str(folder) not in sys.path:
            sys.path.append(str(folder))
