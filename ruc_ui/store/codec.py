"""The core's frozen classes as one versioned `.npz` file: JSON for structure, never a pickle."""

import datetime as dt
import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ruc_core.errors import RucError
from ruc_ui.store.schema import RECORDS, WORDS

FORMAT_VERSION = 2
_WORD_NAMES: dict[type, str] = {kind: name for name, kind in WORDS.items()}
_RECORD_NAMES = {stored.kind: name for name, stored in RECORDS.items()}
_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, RuntimeError)


class UnreadableError(RucError):
    """A stored file is missing, damaged, or from a newer release."""


def dumps(value: object) -> bytes:
    packer = _Packer()
    header = json.dumps({"format_version": FORMAT_VERSION, "value": packer.pack(value)})
    arrays: dict[str, Any] = {kind: np.concatenate(parts) for kind, parts in packer.parts.items()}
    file = io.BytesIO()
    np.savez_compressed(file, header=np.frombuffer(header.encode(), np.uint8), **arrays)
    return file.getvalue()


def load(path: Path, what: str) -> Any:
    """`what` names the file in the error: "This run"."""
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as file:
            header = json.loads(file["header"].tobytes())
            if header["format_version"] > FORMAT_VERSION:
                raise UnreadableError(f"{what} was saved by a newer release. Upgrade to open it.")
            return _unpack(header["value"], dict(file))
    except FileNotFoundError:
        raise UnreadableError(f"{what} is no longer in the data folder.") from None
    except (*_DAMAGE, zipfile.BadZipFile, zlib.error) as error:
        raise UnreadableError(f"{what} is damaged and cannot be opened.") from error


class _Packer:
    """Arrays of one type are laid end to end: a run has hundreds, and each member costs time."""

    def __init__(self) -> None:
        self.parts: dict[str, list[np.ndarray]] = {}
        self._sizes: dict[str, int] = {}

    def pack(self, value: object) -> Any:
        if word := _WORD_NAMES.get(type(value)):
            return {"enum": word, "value": str(value)}
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, bytes):
            return {"bytes": self._array(np.frombuffer(value, np.uint8))}
        if isinstance(value, np.generic):
            return value.item()
        if record := _RECORD_NAMES.get(type(value)):
            fields = RECORDS[record].fields.items()
            packed = {name: self.pack(getattr(value, attribute)) for name, attribute in fields}
            return {"class": record, "fields": packed}
        if isinstance(value, Mapping):
            return {"map": {key: self.pack(item) for key, item in value.items()}}
        if isinstance(value, tuple | list):
            return [self.pack(item) for item in value]
        return {"date": value.isoformat()} if isinstance(value, dt.date) else value

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        kind = array.dtype.name
        start = self._sizes.get(kind, 0)
        self._sizes[kind] = start + array.size
        self.parts.setdefault(kind, []).append(array.ravel())
        return {"array": kind, "start": start, "shape": array.shape}


def _unpack(value: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    if isinstance(value, list):
        return tuple(_unpack(item, arrays) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        start, shape = value["start"], value["shape"]
        return arrays[value["array"]][start : start + math.prod(shape)].reshape(shape)
    if "bytes" in value:
        return _unpack(value["bytes"], arrays).tobytes()
    if "enum" in value:
        return WORDS[value["enum"]](value["value"])
    if "date" in value:
        return dt.date.fromisoformat(value["date"])
    if "map" in value:
        return {key: _unpack(item, arrays) for key, item in value["map"].items()}
    stored, found = RECORDS[value["class"]], value["fields"]
    known = found.keys() & stored.fields.keys()
    fields = {stored.fields[name]: _unpack(found[name], arrays) for name in known}
    return stored.kind(**{**stored.if_absent, **fields}, **dict.fromkeys(stored.given))
