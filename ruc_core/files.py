"""The one way to write files: whole, or not at all. Callers put the OSError in their own words.

One file is written as a draft, and then renamed. Several files of a folder cannot be renamed at
once, so a journal first keeps what they were, and whoever comes next undoes an unfinished change.
"""

import hashlib
import json
import os
import shutil
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

PREFIX = ".saving-"  # of every draft, lock and journal
JOURNAL = f"{PREFIX}journal"
CHANGES = f"{JOURNAL}/changes.json"  # while this is in a folder, its files are half changed
LOCK_WAIT_S = 300.0
_RETRIES, _RETRY_S = 20, 0.05
_held: set[tuple[int, Path]] = set()  # each lock file, with the thread that holds it


def write_atomically(path: Path, content: bytes) -> None:
    with draft_of(path) as draft:
        draft.write_bytes(content)


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Where to write a file or a new flat folder, which is synced and then moved to `path`."""
    target = Path(os.path.realpath(path))
    # Not mkdtemp: on Windows, what is written there keeps its owner-only permissions.
    scratch = target.with_name(f"{_tag(target)}-{uuid4().hex[:8]}")
    try:
        scratch.mkdir(parents=True)
        yield (draft := scratch / target.name)
        _sync(draft)
        _move_over(draft, target)
    except OSError as error:
        if error.errno:
            error.filename, error.filename2 = str(path), None  # and not the draft's name
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Makes every other thread and process that asks for this file or folder wait.

    What a killed holder left behind is cleared up first. A thread may ask again while it holds it.
    """
    target = Path(os.path.realpath(path))
    if not target.is_dir():
        with _holding(target.with_name(f"{_tag(target)}.lock")):
            if not target.is_dir():  # else it was made while we waited
                for draft in target.parent.glob(f"{_tag(target)}-*"):
                    shutil.rmtree(draft, ignore_errors=True)
                yield
                return
    # A folder's lock is inside it, since its parent may not be ours to write in.
    with _holding(target / f"{PREFIX}lock"):
        _undo(target)
        yield


def change_folder(folder: Path, changes: Mapping[str, bytes | None]) -> None:
    """Write all of these files or none. None deletes a file."""
    journal = folder / JOURNAL
    with locked(folder):
        try:
            for part in ("old", "new"):
                (journal / part).mkdir(parents=True)
            for name, content in changes.items():
                if content is not None:
                    (journal / "new" / name).write_bytes(content)
                if (folder / name).exists():
                    _keep(folder / name, journal / "old" / name)
            _sync(journal / "new")
            digests = {name: _digest(content) for name, content in changes.items()}
            write_atomically(folder / CHANGES, json.dumps(digests).encode())
            for synced in (journal / "old", journal, folder):
                _sync_names(synced)
            for name, content in changes.items():
                if content is None:
                    (folder / name).unlink()
                else:
                    _move_over(journal / "new" / name, folder / name)
            _sync_names(folder)
            (folder / CHANGES).unlink()  # from here on, the change stands
            _sync_names(journal)
        finally:
            _undo(folder)


def settle(folder: Path) -> None:
    """Before a folder is read: wait for a change that is under way, or undo one that was killed."""
    if os.path.lexists(folder / CHANGES):
        with locked(folder):
            pass


def _undo(folder: Path) -> None:
    """Put back what an unfinished change replaced. This too may be killed, and run again."""
    journal = folder / JOURNAL
    if (folder / CHANGES).exists():
        for name, digest in _changes(folder).items():
            file, old = folder / name, journal / "old" / name
            if (journal / "new" / name).exists():  # the change never got this far
                continue
            found = _digest(file.read_bytes()) if file.exists() else None
            if found != digest and found is not None:
                if digest is None or not os.path.lexists(old):
                    continue  # it was never deleted, or is already back
                # Someone has edited it since the kill.
                file.replace(file.with_name(f"{name}.edited-{uuid4().hex[:8]}"))
            if os.path.lexists(old):
                _move_over(old, file)
            elif found is not None:
                file.unlink()
        _sync_names(folder)
        (folder / CHANGES).unlink()
    shutil.rmtree(journal, ignore_errors=True)


def _changes(folder: Path) -> dict[str, str | None]:
    """Each file's name, and the digest of what was to be written there."""
    try:
        changes = dict(json.loads((folder / CHANGES).read_bytes()))
    except (ValueError, TypeError):
        changes = {}
    if not changes or any(Path(name).name != name for name in changes):
        raise OSError(f"{CHANGES}, the record of an unfinished save, is damaged")
    return changes


@contextmanager
def _holding(lock_file: Path) -> Iterator[None]:
    import filelock  # slow to import, and most commands only read

    if (mine := (threading.get_ident(), lock_file)) in _held:
        yield
        return
    lock_file.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(lock_file)
    try:
        lock.acquire(timeout=LOCK_WAIT_S)
    except filelock.Timeout:
        cause = f"another program has been saving it for {LOCK_WAIT_S:g} s; try again when it ends"
        raise TimeoutError(cause) from None
    _held.add(mine)
    try:
        yield
    finally:
        _held.remove(mine)
        # Safe only while it is held: whoever then gets the deleted file sees that, and tries again.
        # Windows refuses this, and there filelock deletes the file itself.
        with suppress(OSError):
            lock_file.unlink()
        lock.release()


def _tag(target: Path) -> str:
    """Short however long the name is, and the same where names differ only in letter case."""
    return PREFIX + hashlib.sha256(os.fsencode(target.name.casefold())).hexdigest()[:8]


def _digest(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()


def _keep(file: Path, copy: Path) -> None:
    if file.is_symlink():
        copy.symlink_to(file.readlink())
    else:
        copy.write_bytes(file.read_bytes())
        _sync(copy)


def _move_over(draft: Path, path: Path) -> None:
    if not draft.is_symlink():
        with suppress(OSError):  # there is no such file yet, or the disk has no permissions
            shutil.copymode(path, draft)
    # Windows refuses to replace a file while another process is reading it.
    for _ in range(_RETRIES):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(_RETRY_S)
    draft.replace(path)


def _sync(draft: Path) -> None:
    for written in draft.iterdir() if draft.is_dir() else [draft]:
        with written.open("r+b") as file:
            os.fsync(file.fileno())


def _sync_names(folder: Path) -> None:
    """So that renames reach the disk in order. Windows, and some network disks, have no way to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
