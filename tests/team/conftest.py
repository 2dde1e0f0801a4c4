import pytest

from tests.team import servers
from tests.team.people import Person, founded


@pytest.fixture(scope="session")
def server():
    pytest.importorskip("psycopg", reason="no psycopg: install partrev[postgres]")
    if not servers.programs():
        pytest.skip("no PostgreSQL: put its initdb on PATH")
    with servers.Server() as running:
        yield running


@pytest.fixture(params=["folder", "postgres"])
def url(request, tmp_path):
    """Where a shared repository is to be."""
    if request.param == "folder":
        return str(tmp_path / "hub")
    return request.getfixturevalue("server").schema()


@pytest.fixture
def ann(url, tmp_path):
    return founded(tmp_path, url)


@pytest.fixture
def bob(ann, url, tmp_path):
    return Person(tmp_path / "bob", url)
