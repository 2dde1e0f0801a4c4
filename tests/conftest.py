import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
os.environ.setdefault("PARTREV_KEEP_KERNEL", "15")  # the kernel stays between tests, and goes soon after them


@pytest.fixture(scope="session")
def corpus():
    folder = Path(os.environ.get("PARTREV_CORPUS") or ROOT.parent / "shared" / "corpus")
    if not folder.is_dir():
        pytest.skip("no corpus of real files: set PARTREV_CORPUS")
    return folder


@pytest.fixture(scope="session")
def freecadcmd():
    program = os.environ.get("PARTREV_FREECAD") or shutil.which("freecadcmd")
    if not program:
        pytest.skip("no FreeCAD: put freecadcmd on PATH or set PARTREV_FREECAD")
    return program


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Keep tests away from the user's settings and shape cache."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("WIN_PD_OVERRIDE_APPDATA", str(home / "config"))  # the same two for Windows
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(home / "cache"))
    monkeypatch.setenv("PARTREV_ENGINE", "")  # a command that serves sets it for its whole process
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "cache"))
