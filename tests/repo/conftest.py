import pytest

from tests.repositories import Folder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty repository, which is also the current folder."""
    made = Folder(tmp_path / "parts")
    monkeypatch.chdir(made.root)
    return made
