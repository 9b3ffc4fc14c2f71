"""The core's frozen classes as one versioned `.npz` file: JSON for structure, never a pickle.

Classes and fields are stored by name. A field added later needs a default, so that older files
still open; a field that no longer exists is ignored.
"""

import dataclasses
import datetime as dt
import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np

from ruc_core import _options, _plan
from ruc_core._case import case, elements
from ruc_core._errors import RucError
from ruc_core._judge import results
from ruc_core._study import comparison
from ruc_core._wind import wind_set

FORMAT_VERSION = 1
# The only classes that a file can ask for.
_CLASSES: dict[str, Any] = {
    name: member
    for module in (case, elements, _options, _plan, results, comparison, wind_set)
    for name, member in vars(module).items()
    if isinstance(member, type) and (dataclasses.is_dataclass(member) or issubclass(member, Enum))
}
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
        if isinstance(value, Enum):
            return {"enum": _name_of(value), "value": value.value}
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, np.generic):
            return value.item()
        if dataclasses.is_dataclass(value):
            names = [field.name for field in dataclasses.fields(value) if field.init]
            fields = {name: self.pack(getattr(value, name)) for name in names}
            return {"class": _name_of(value), "fields": fields}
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


def _name_of(value: object) -> str:
    name = type(value).__name__
    if _CLASSES.get(name) is not type(value):
        raise TypeError(f"{name} is not a class that can be stored")
    return name


def _unpack(value: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    if isinstance(value, list):
        return tuple(_unpack(item, arrays) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        start, shape = value["start"], value["shape"]
        return arrays[value["array"]][start : start + math.prod(shape)].reshape(shape)
    if "enum" in value:
        return _CLASSES[value["enum"]](value["value"])
    if "date" in value:
        return dt.date.fromisoformat(value["date"])
    if "map" in value:
        return {key: _unpack(item, arrays) for key, item in value["map"].items()}
    kind = _CLASSES[value["class"]]
    known = value["fields"].keys() & {field.name for field in dataclasses.fields(kind)}
    return kind(**{name: _unpack(value["fields"][name], arrays) for name in known})
