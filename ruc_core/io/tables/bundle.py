"""The bytes of a file, a folder or a zip, within the limits. Nothing is ever extracted to disk."""

import copy
import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ruc_core.case import limits, quoted
from ruc_core.errors import Fault, InputError
from ruc_core.files import CHANGES, settle

_GZIP_MARK = b"\x1f\x8b"
_ZIP_ENTRY_MARK = b"PK\x01\x02"
_CHUNK_BYTES = 1 << 20
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Member:
    """One file of a folder or a zip."""

    name: str
    _open: Callable[[], IO[bytes]]
    _used: dict[str, int]  # the bytes read for its case, by file, so that reading twice is free

    def read(self) -> bytes:
        """Its contents, unpacked if they are gzipped."""
        with _explained(self.name):
            with self._open() as stream:
                data = self._capped(stream)
            if data.startswith(_GZIP_MARK):
                with gzip.GzipFile(fileobj=io.BytesIO(data)) as unpacked:
                    data = self._capped(unpacked)
        self._used[self.name] = len(data)
        return data

    def _capped(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        others = sum(self._used.values()) - self._used.get(self.name, 0)
        held, left = io.BytesIO(), limits.MAX_UNPACKED_BYTES - others
        while chunk := stream.read(_CHUNK_BYTES):
            held.write(chunk)
            if (left := left - len(chunk)) < 0:
                raise _unpacks_too_large(self.name)
        return held.getvalue()


def read_bytes(path: Path, limit_bytes: int | None = None) -> bytes:
    """One file, unpacked if it is gzipped."""
    limit_bytes = limit_bytes or limits.MAX_UNPACKED_BYTES
    with _explained(path.name):
        if not path.is_file():
            raise InputError(Fault("there is no such file", str(path)))
        if path.stat().st_size > limit_bytes:
            raise InputError(Fault(limits.too_large(limit_bytes), path.name))
    return Member(path.name, partial(io.FileIO, path), {}).read()


def bundle_members(path: Path) -> dict[str, Member]:
    """The files in a folder or a zip by their relative names, without the systems' litter."""
    if path.is_dir():
        return folder_members(path)
    return zip_members(read_bytes(path, limits.MAX_UPLOAD_BYTES), path.name)


def folder_members(folder: Path, deep: bool = True) -> dict[str, Member]:
    used: dict[str, int] = {}
    members, waiting, seen = {}, [PurePosixPath()], 0
    while waiting:
        inner = waiting.pop()
        _settle(folder / inner)
        with _explained(folder.name), os.scandir(folder / inner) as entries:
            for entry in entries:
                name = inner / entry.name
                limits.check(seen := seen + 1, limits.MAX_FILES, "files", folder.name)
                if _is_litter(name):
                    continue
                if entry.is_file():
                    limits.check(
                        len(name.parts) - 1, limits.MAX_NESTING, "levels of folders", folder.name
                    )
                    members[str(name)] = Member(str(name), partial(io.FileIO, entry.path), used)
                elif deep and entry.is_dir(follow_symlinks=False):
                    waiting.append(name)
    return dict(sorted(members.items()))


def zip_members(data: bytes, file: str) -> dict[str, Member]:
    # Counted in the raw bytes, because merely opening a zip builds its whole index.
    limits.check(data.count(_ZIP_ENTRY_MARK), limits.MAX_FILES, "files", file)
    with _explained(file):
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(info.file_size for info in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise _unpacks_too_large(file)
    members: dict[str, Member] = {}
    used: dict[str, int] = {}
    for info in archive.infolist():
        written = info.filename.replace("\\", "/")
        name = PurePosixPath(written)
        if name.is_absolute() or ".." in name.parts or written[1:2] == ":":
            raise InputError(Fault(f"{quoted(written)} points outside the zip", file))
        if written.endswith(CHANGES):
            cause = "was zipped while a save was unfinished; unzip it, and give the folder"
            raise InputError(Fault(cause, file))
        if not name.parts or written.endswith("/") or _is_litter(name):
            continue
        limits.check(len(name.parts) - 1, limits.MAX_NESTING, "levels of folders", file)
        _check_packing(info, file)
        if str(name) in members:
            raise InputError(Fault(f"holds {quoted(name)} twice", file))
        members[str(name)] = Member(str(name), partial(archive.open, info), used)
    return dict(sorted(members.items()))


def members_of(files: Mapping[str, bytes]) -> dict[str, Member]:
    """Files that are held in memory."""
    used: dict[str, int] = {}
    return {name: Member(name, partial(io.BytesIO, data), used) for name, data in files.items()}


def rezipped(data: bytes, changes: Mapping[str, bytes | None]) -> bytes:
    """A zip with these files written, or deleted if None. With no `data`, it is a new one."""
    out, left = io.BytesIO(), dict(changes)
    with _explained(""), zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        old = zipfile.ZipFile(io.BytesIO(data), "r" if data else "w")
        new.comment = old.comment
        for info in old.infolist():
            name = str(PurePosixPath(info.filename.replace("\\", "/")))
            if name not in changes:
                _check_packing(info, name)
                new.writestr(copy.copy(info), old.read(info))
            elif (content := left.pop(name)) is not None:
                new.writestr(info.filename, content)
        for name, content in left.items():
            if content is not None:
                new.writestr(name, content)
    return out.getvalue()


def _settle(folder: Path) -> None:
    try:
        settle(folder)
    except OSError as error:
        cause = f"holds an unfinished save, which cannot be undone: {error.strerror or error}"
        raise InputError(Fault(cause, str(folder))) from None


def _is_litter(name: PurePosixPath) -> bool:
    return name.name.lower() in ("thumbs.db", "desktop.ini") or any(
        part.startswith((".", "~$")) or part in ("__MACOSX", "__pycache__") for part in name.parts
    )


def _check_packing(info: zipfile.ZipInfo, file: str) -> None:
    if info.flag_bits & 1:
        raise InputError(Fault("is locked with a password; save it without one", file))
    # Python unpacks the other methods without a bound on memory.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(Fault("is packed by an unusual method; zip it again with Deflate", file))


def _unpacks_too_large(file: str) -> InputError:
    return InputError(Fault(limits.too_large(limits.MAX_UNPACKED_BYTES, "when unpacked"), file))


@contextmanager
def _explained(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, OverflowError) as error:
        raise InputError(Fault(f"is damaged and cannot be unpacked ({error})", file)) from None
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror or error}", file)) from None
