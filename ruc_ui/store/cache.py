"""Results that are slow to work out, but can be worked out again. Only the latest are kept."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ruc_core.fingerprint import code_fingerprint
from ruc_core.planning import Options
from ruc_core.runtime import record_key
from ruc_ui.store import codec
from ruc_ui.store.files import home, write_stored
from ruc_ui.store.info import options_text

MOST_FILES = 200


def cache_key(what: object, case_digest: str, options: Options) -> str:
    asked = {"what": what, "case": case_digest, "options": options_text(options)}
    return record_key(asked | {"program": code_fingerprint()})


def keep(key: str, value: object) -> None:
    write_stored(_path(key), codec.dumps(value))
    with suppress(OSError):  # another process is clearing up too
        files = sorted(_path(key).parent.glob("*.npz"), key=lambda path: path.stat().st_mtime)
        for path in files[:-MOST_FILES]:
            path.unlink()


def kept(key: str) -> Any:
    """None if it is missing or damaged."""
    try:
        return codec.load(_path(key), "This result")
    except codec.UnreadableError:
        return None


def _path(key: str) -> Path:
    return home() / "cache" / f"{key}.npz"
