import pytest

from tests.lifecycle.product import FILES
from tests.repositories import Folder
from tests.transcript import run


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A repository that holds the product, in which nothing is released."""
    folder = Folder(tmp_path / "product")
    monkeypatch.chdir(folder.root)
    run("config", "--global", "user.name", "Designer")
    folder.write(FILES)
    run("commit", "-m", "First")
    return folder
