"""Commitments that were uploaded, each under a hash of its content.

A link names one by that id, and never by a path. They lie beside the runs that use them.
"""

import functools
import hashlib
import json
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ruc_core.case import Timeline
from ruc_core.errors import InputError
from ruc_core.io import GivenPlan
from ruc_core.methods import OwnMethod
from ruc_core.studies import own_name
from ruc_ui.store import codec
from ruc_ui.store.files import home, write_stored

KEPT_UNUSED = 50
_ID = re.compile(r"[0-9a-f]{16}")


@dataclass(frozen=True)
class Uploaded:
    """`plan` is None once its file has gone from the data folder."""

    id: str
    name: str
    plan: GivenPlan | None = field(compare=False)

    @property
    def method(self) -> OwnMethod:
        has_standby = self.plan is not None and bool(self.plan.standby.any())
        return OwnMethod(name=self.name, table=self.plan).with_standby(has_standby)


def keep_commitment(plan: GivenPlan, in_use: Collection[str]) -> Uploaded:
    """It is named after its file. Of those that no run has `in_use`, only the latest are kept."""
    name = own_name(Path(plan.file).stem.casefold())  # pages match plans' names in lower case
    arrays = {"labels": plan.hours.labels, "offset_s": plan.hours.offset_s}
    arrays |= {"on": plan.on, "standby": plan.standby}
    words = {"name": name, "file": plan.file, "unit_ids": plan.unit_ids, "notes": plan.notes}
    digest = hashlib.sha256(json.dumps([name, plan.unit_ids]).encode())
    for array in arrays.values():
        digest.update(np.ascontiguousarray(array).tobytes())
    uploaded = Uploaded(digest.hexdigest()[:16], name, plan)
    write_stored(_path(uploaded.id), codec.dumps(words | arrays))
    _forget_old(in_use)
    return uploaded


def uploaded_commitment(id: str, name_if_gone: str = "") -> Uploaded:
    if not _ID.fullmatch(id):
        raise InputError("own must be the id of an uploaded commitment; drop the file on Compare")
    path = _path(id)
    with suppress(OSError, codec.UnreadableError, LookupError, TypeError):
        return _read(path, path.stat().st_mtime_ns)
    return Uploaded(id, name_if_gone or f"upload-{id[:6]}", None)


@functools.lru_cache(maxsize=16)
def _read(path: Path, _changed: int) -> Uploaded:
    kept = codec.load(path, "This commitment")
    hours = Timeline(kept["labels"], kept["offset_s"])
    flags = kept["on"], kept["standby"]
    plan = GivenPlan(kept["file"], kept["unit_ids"], hours, *flags, notes=kept["notes"])
    return Uploaded(path.stem, kept["name"], plan)


def _forget_old(in_use: Collection[str]) -> None:
    with suppress(OSError):  # another request may be removing them too
        unused = [path for path in _folder().glob("*.npz") if path.stem not in in_use]
        for path in sorted(unused, key=lambda path: path.stat().st_mtime_ns)[:-KEPT_UNUSED]:
            path.unlink()


def _path(id: str) -> Path:
    return _folder() / f"{id}.npz"


def _folder() -> Path:
    return home() / "runs" / "commitments"
