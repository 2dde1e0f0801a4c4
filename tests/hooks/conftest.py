import os
import shutil

import pytest

from tests.hooks.vaults import GitFolder


def _needs(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")


@pytest.fixture
def git(tmp_path, monkeypatch):
    """A new git repository, with none of the user's settings."""
    _needs("git")
    settings = tmp_path / "gitconfig"
    settings.write_text("[user]\nname = Tester\nemail = tester@example.com\n[init]\ndefaultBranch = main\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(settings))
    monkeypatch.setenv("GIT_CONFIG_SYSTEM", os.devnull)
    return GitFolder.made(tmp_path / "work it's")


@pytest.fixture
def lfs(git):
    _needs("git-lfs")
    git("lfs", "install")
    git("lfs", "track", "*.FCStd")
    return git


@pytest.fixture
def svn():
    _needs("svnadmin")


@pytest.fixture(autouse=True)
def not_a_server(monkeypatch):
    """A gate that runs in this process must not switch OpenSCAD off for later tests."""
    monkeypatch.setenv("PARTREV_OPENSCAD", os.environ.get("PARTREV_OPENSCAD", ""))
