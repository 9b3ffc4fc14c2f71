"""The cases a browser may ask for: bundled ones and the user's own, by name and never by path."""

import functools
import itertools
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from ruc_core.case import Case, case_digest
from ruc_core.errors import InputError
from ruc_core.io import BUNDLED, bundled_cases, case_lock, load_case, write_case
from ruc_ui.store.files import DEVICES, StorageError, home
from ruc_ui.text import slug

DEFAULT_CASE = "rts-gmlc"

_reading = threading.Lock()


def saved_cases() -> list[str]:
    # Some file systems give a name back with its accents set apart.
    names = (unicodedata.normalize("NFC", path.stem) for path in _folder().glob("*.zip"))
    return sorted(name for name in names if name == slug(name))


def case_names() -> list[str]:
    """The bundled cases, then the user's."""
    return list(dict.fromkeys([*bundled_cases(), *saved_cases()]))


def is_bundled(name: str) -> bool:
    """A case that was saved before its name came to be bundled keeps that name."""
    return name in bundled_cases() and not _path(name).exists()


def get_case(name: object) -> Case:
    """The named case. It is read once, and again whenever its file changes."""
    if not isinstance(name, str) or name not in case_names():
        raise InputError(f"there is no case called {str(name)[:80]!r}; it may have been deleted")
    with _reading:
        return _read(BUNDLED / name if is_bundled(name) else _path(name), case_stamp(name))


def case_stamp(name: str) -> int:
    """Changes whenever the case of one of `case_names` does."""
    return 0 if is_bundled(name) else _path(name).stat().st_mtime_ns


@functools.lru_cache(maxsize=32)
def digest_of(case: Case) -> str:
    """The content hash of a case, worked out once."""
    return case_digest(case)


def save_case(case: Case, name: str = "", *, replace: bool = False) -> str:
    """Keep a case, and return the name it got. Only `replace` overwrites a saved case."""
    stem = slug(name or case.name)
    with changing_cases():
        taken = {*DEVICES, *(filter(is_bundled, bundled_cases()) if replace else case_names())}
        numbered = (f"{stem[:54].rstrip('-')}-{number}" for number in itertools.count(2))
        free = next(each for each in itertools.chain([stem], numbered) if each not in taken)
        write_case(case, _path(free))
    return free


def changing_cases() -> AbstractContextManager[None]:
    """Hold it from choosing a name to saving under it, or another job could take the name."""
    return _changing(home() / "case-names")


def changing_case(name: str) -> AbstractContextManager[None]:
    """Hold it from reading a case to saving over it. The command line takes the same lock."""
    return _changing(_path(name))


@contextmanager
def _changing(path: Path) -> Iterator[None]:
    """A browser is told of the data folder, and never of a path."""
    try:
        with case_lock(path):
            yield
    except InputError as error:
        if isinstance(error.__cause__, OSError):
            raise StorageError.because(error.__cause__) from error
        raise


def delete_case(name: object) -> None:
    """Remove one of the user's cases. Its runs keep their own copy."""
    if name not in saved_cases():
        raise InputError(f"{str(name)[:80]!r} is not one of your saved cases")
    with changing_cases(), changing_case(str(name)):
        _path(str(name)).unlink(missing_ok=True)


@functools.lru_cache(maxsize=12)
def _read(source: Path, _modified_ns: int) -> Case:
    return load_case(source)


def _folder() -> Path:
    return home() / "cases"


def _path(name: str) -> Path:
    return _folder() / f"{name}.zip"
