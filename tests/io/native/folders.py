"""Copies of cases to spoil, and ways to compare what is read from them."""

import csv
import dataclasses
import io
import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

from ruc_core.errors import InputError
from ruc_core.io.load import BUNDLED
from ruc_core.io.native.read import read_case

VERSION_1 = Path(__file__).with_name("version_1")


def copy_of(tmp_path, name="two-corridors", **tables):
    """A folder with some tables replaced by text or bytes, or deleted by None."""
    folder = shutil.copytree(VERSION_1 if name == "version_1" else BUNDLED / name, tmp_path / name)
    for table, content in tables.items():
        file = folder / f"{table}.csv"
        if content is None:
            file.unlink()
        else:
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def swap(folder, table, old, new):
    file = folder / f"{table}.csv"
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), "utf-8")
    return folder


def rows_of(file):
    return list(csv.reader(io.StringIO(file.read_text("utf-8"))))


def undeclared(tmp_path):
    """The version-1 case without the settings that say how its files are written."""
    folder = copy_of(tmp_path, "version_1")
    return swap(folder, "settings", "encoding,cp1252\ndecimal_mark,point\ndate_order,dmy\n", "")


def faults_of(path):
    with pytest.raises(InputError) as caught:
        read_case(path)
    return caught.value.faults


def only_fault(path):
    faults = faults_of(path)
    assert len(faults) == 1, faults
    return faults[0]


def assert_same(found, wanted, skip=("notes",)):
    """Every field, found by reflection, so that one added later cannot be forgotten."""
    if dataclasses.is_dataclass(wanted):
        for field in dataclasses.fields(wanted):
            if field.name not in skip and field.compare:
                assert_same(getattr(found, field.name), getattr(wanted, field.name), skip)
    elif isinstance(wanted, np.ndarray):
        assert found.shape == wanted.shape
        np.testing.assert_array_equal(found, wanted)
    elif isinstance(wanted, Mapping):
        assert found.keys() == wanted.keys()
        for key in wanted:
            assert_same(found[key], wanted[key], skip)
    else:
        assert found == wanted
