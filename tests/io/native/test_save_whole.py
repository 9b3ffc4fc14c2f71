"""A save that is killed, fails or meets another leaves the whole old case or the whole new one."""

import contextlib
import itertools
import os
import shutil
import sys
import threading
from pathlib import Path

import pytest

from ruc_core import InputError, files, load_case, save_case
from ruc_core.case import case_digest
from ruc_core.io import case_lock, load
from ruc_ui.cli.main import main
from tests.io.native.test_write import FORMS

OLD, NEW = load_case("wind-swing"), load_case("opposed-farms")
_CHANGING = ("os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.chmod", "os.symlink")
_listeners = []


def _audit(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if _listeners and (writes or event in _CHANGING):
        listener = _listeners.pop()  # so that it does not hear itself
        try:
            listener(event, arguments)
        finally:
            _listeners.append(listener)


sys.addaudithook(_audit)


@contextlib.contextmanager
def before_every_write(listener):
    """Whatever function makes it: Python reports each change to a file before it happens."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.clear()


def as_kills_would_leave(folder, copies, action):
    """A copy of `folder` before each write of `action`, and with that file opened but empty."""
    numbers, left = itertools.count(), []

    def copy(event, arguments):
        left.append(shutil.copytree(folder, copies / str(next(numbers))))
        opened = Path(arguments[0]) if event == "open" and arguments[2] & os.O_TRUNC else None
        if opened and opened.is_relative_to(folder):
            left.append(shutil.copytree(folder, copies / str(next(numbers))))
            (left[-1] / opened.relative_to(folder)).write_bytes(b"")

    with before_every_write(copy):
        action()
    return left


def half_saved(tmp_path):
    """A folder whose save was killed with most of its tables replaced."""
    save_case(OLD, path := tmp_path / "work" / "case")
    left = as_kills_would_leave(path, tmp_path / "kills", lambda: save_case(NEW, path))
    return [each for each in left if (each / files.CHANGES).exists()][-1]


@pytest.mark.parametrize("form", FORMS)
def test_a_kill_at_any_write_leaves_the_old_case_or_the_new(tmp_path, form):
    old, work = load_case("six-bus"), tmp_path / "work"  # it has tables that the new one lacks
    save_case(old, work / form)
    left = as_kills_would_leave(work, tmp_path / "kills", lambda: save_case(NEW, work / form))
    found = [case_digest(load_case(each / form)) for each in left]
    assert [digest for digest, _ in itertools.groupby(found)] == [*map(case_digest, (old, NEW))]
    for each in left[:: 1 if form != "case" else 5]:
        save_case(NEW, each / form)
        assert case_digest(load_case(each / form)) == case_digest(NEW)
        assert list(each.rglob(".*")) == []


@pytest.mark.parametrize("empty_folder", [False, True])
def test_a_kill_in_a_first_save_leaves_the_whole_case_or_room_for_it(tmp_path, empty_folder):
    work = tmp_path / "work"
    (work / "case" if empty_folder else work).mkdir(parents=True)
    left = as_kills_would_leave(work, tmp_path / "kills", lambda: save_case(NEW, work / "case"))
    for each in left[::2]:
        main(["import", "opposed-farms", "-o", str(each / "case")])  # refused if it is there
        assert case_digest(load_case(each / "case")) == case_digest(NEW)


def test_a_kill_while_a_killed_save_is_undone_does_no_harm(tmp_path):
    folder = half_saved(tmp_path)
    left = as_kills_would_leave(folder, tmp_path / "again", lambda: load_case(folder))
    assert len(left) > 5
    assert {case_digest(load_case(each)) for each in left} == {case_digest(OLD)}


def test_a_table_that_was_edited_after_the_kill_is_set_aside(tmp_path):
    folder = half_saved(tmp_path)
    (folder / "units.csv").write_text("an hour's work")
    assert case_digest(load_case(folder)) == case_digest(OLD)
    assert [file.read_text() for file in folder.glob("units.csv.edited-*")] == ["an hour's work"]


def test_a_zip_of_a_half_saved_folder_is_refused(tmp_path):
    archive = shutil.make_archive(tmp_path / "half", "zip", half_saved(tmp_path))
    with pytest.raises(InputError, match="zipped while a save was unfinished"):
        load_case(archive)


@pytest.mark.parametrize("form", FORMS)
def test_a_write_that_fails_anywhere_is_explained_and_leaves_the_old_case(tmp_path, form):
    save_case(OLD, original := tmp_path / "original" / form)
    for failing in itertools.count():
        path, writes = tmp_path / str(failing) / form, itertools.count()
        shutil.copytree(original.parent, path.parent)

        def fail(event, _arguments, failing=failing, writes=writes):
            if event in ("open", "os.mkdir", "os.rename") and next(writes) == failing:
                raise OSError(28, "No space left on device")

        expected = NEW
        try:
            with before_every_write(fail):
                save_case(NEW, path)
        except InputError as error:
            assert "cannot be written: No space left on device" in str(error)
            expected = OLD
        assert case_digest(load_case(path)) == case_digest(expected)
        if next(writes) <= failing:
            break
    assert failing > 3


def test_a_read_that_a_save_overtakes_is_made_again(tmp_path, monkeypatch):
    save_case(OLD, path := tmp_path / "case")
    read, saves = load.read_case, [NEW]

    def overtaken(path):
        case = read(path)
        if saves:
            save_case(saves.pop(), path)
        return case

    monkeypatch.setattr(load, "read_case", overtaken)
    assert load_case(path).name == NEW.name


@pytest.mark.parametrize("form", FORMS[:2])
def test_a_save_that_waits_too_long_for_another_says_so(tmp_path, monkeypatch, form):
    save_case(OLD, path := tmp_path / form)
    monkeypatch.setattr(files, "LOCK_WAIT_S", 0.05)
    said = []

    def save():
        with pytest.raises(InputError) as caught:
            save_case(NEW, path)
        said.append(str(caught.value))

    with case_lock(path):
        (other := threading.Thread(target=save)).start()
        other.join()
    assert "another program has been saving it" in said[0]
    assert load_case(path).name == OLD.name
