"""Files that a browser has sent, kept in the data folder until they are saved or discarded."""

import base64
import binascii
import re
import secrets
import shutil
import time
from collections.abc import Mapping
from pathlib import Path

from ruc_core.case import MAX_UPLOAD_BYTES
from ruc_core.errors import InputError
from ruc_ui.store.files import DEVICES, home, write_stored

MAX_FILES = 200
KEPT_SECONDS = 24 * 3600
KEPT_UPLOADS = 20
_SEVERAL = "Uploaded tables"


def keep_upload(names: object, contents: object) -> str:
    """Keep what a `dcc.Upload` gave, and return its token. Several files make one folder."""
    names, contents = (each if isinstance(each, list) else [each] for each in (names, contents))
    if len(names) != len(contents) or not 0 < len(names) <= MAX_FILES:
        raise InputError(f"drop from 1 to {MAX_FILES} files; zip a larger folder")
    files = {_file_name(name): _decode(data) for name, data in zip(names, contents, strict=True)}
    if len(files) < len(names):
        raise InputError("two of the files have the same name; zip their folder, and drop that")
    if sum(map(len, files.values())) > MAX_UPLOAD_BYTES:
        raise InputError(too_large())
    return keep_files(files)


def one_upload(name: object, content: object) -> tuple[str, bytes]:
    """The name and the bytes of one file that a `dcc.Upload` gave, without keeping it."""
    return _file_name(name), _decode(content)


def keep_files(files: Mapping[str, bytes]) -> str:
    """The same for files that the server has made, under names that it chose."""
    _forget_old()
    token = secrets.token_hex(16)
    folder = _root() / token / (_SEVERAL if len(files) > 1 else "")
    for name, data in files.items():
        write_stored(folder / name, data)
    return token


def upload_path(token: object) -> Path:
    kept = list((_root() / str(token)).glob("*")) if _is_token(token) else []
    if len(kept) != 1:
        raise InputError("the upload is no longer kept; drop the file in again")
    return kept[0]


def discard_upload(token: object) -> None:
    if _is_token(token):
        shutil.rmtree(_root() / str(token), ignore_errors=True)


def too_large() -> str:
    return f"the upload is over the limit of {MAX_UPLOAD_BYTES / 1e6:g} MB; try zipping it"


def _is_token(token: object) -> bool:
    return isinstance(token, str) and bool(re.fullmatch(r"[0-9a-f]{32}", token))


def _root() -> Path:
    return home() / "uploads"


def _file_name(name: object) -> str:
    """The user's own name, for messages, less whatever some file system would trip on."""
    last = re.split(r"[/\\]", str(name))[-1]
    plain = re.sub(r'[<>:"|?*\x00-\x1f\ud800-\udfff]', "_", last)
    plain = plain.encode()[-120:].decode(errors="ignore").strip(" .") or "upload"
    return f"_{plain}" if plain.partition(".")[0].lower() in DEVICES else plain


def _decode(content: object) -> bytes:
    try:
        return base64.b64decode(str(content).partition("base64,")[2], validate=True)
    except (binascii.Error, ValueError):
        raise InputError("the file did not arrive whole; drop it in again") from None


def _forget_old() -> None:
    ages = {}
    for folder in _root().glob("*"):
        try:
            ages[folder.name] = time.time() - folder.stat().st_mtime
        except FileNotFoundError:  # another request removed it first
            continue
    for rank, token in enumerate(sorted(ages, key=ages.__getitem__), 1):
        if rank >= KEPT_UPLOADS or ages[token] > KEPT_SECONDS:
            discard_upload(token)
