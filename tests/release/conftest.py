import pytest

from tests.release.releases import FIRST


@pytest.fixture
def release():
    """The one whose data folder a test gets, unless the test is parametrised over `release`."""
    return FIRST


@pytest.fixture
def old_home(release, ruc_home):
    return release.restore_home(ruc_home)


@pytest.fixture
def client(old_home):
    from app import server

    return server.test_client()
