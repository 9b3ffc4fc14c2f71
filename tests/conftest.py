"""What every test gets: a data folder of its own, and repeatable property tests."""

import functools
import gc
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.long_tests import long_among

# The test workers already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("repeatable")

# The files and folders that `make check` leaves to `make test`.
SLOW = (
    "benchmarks",
    "browser",
    "brute_force/test_quick_start.py",
    "brute_force/test_random_grids.py",
    "cli/test_process.py",
    "docs",
    "io/native/test_damage.py",
    "io/test_damage.py",
    "io/test_known_objectives.py",
    "io/test_pypsa_library.py",
    "release/test_routes.py",
    "runtime",
    "test_import_contracts.py",
    "ui/test_jobs.py",
    "ui/test_resilience.py",
    "uncertainty/test_northwest.py",
)
_SLOW_PATHS = {Path(__file__).parent / name for name in SLOW}


@functools.cache
def _is_slow(file):
    return not _SLOW_PATHS.isdisjoint([file, *file.parents])


def pytest_itemcollected(item):
    if _is_slow(item.path):
        item.add_marker(pytest.mark.slow)


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    for item in long_among(items):
        item.add_marker(pytest.mark.long)


def pytest_collection_finish():
    """The modules and the tests stay to the end, so the garbage collector need not visit them."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _homes(tmp_path_factory):
    """Keeps fixtures that outlive one test out of the user's data folder."""
    homes = tmp_path_factory.mktemp("homes")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RUC_HOME", tempfile.mkdtemp(dir=homes))
        yield homes


@pytest.fixture(autouse=True)
def ruc_home(_homes, monkeypatch):
    home = tempfile.mkdtemp(dir=_homes)  # pytest's `mktemp` would list all the earlier ones
    monkeypatch.setenv("RUC_HOME", home)
    return Path(home)
