import shutil

import pytest

from tests.addon.window import Window, screen, window_program
from tests.conftest import ROOT
from tests.transcript import run
from tests.viewing.conftest import chromium, visit  # noqa: F401


@pytest.fixture(scope="session")
def program(freecadcmd):
    return window_program(freecadcmd) or pytest.skip("no Xvfb, or no FreeCAD with a window")


@pytest.fixture(scope="session")
def display(program):
    with screen() as name:
        yield name


@pytest.fixture
def freecad(program, display, tmp_path):
    """Starts FreeCAD, each time with the same home."""
    return lambda **options: Window(program, display, tmp_path / "home", **options)


@pytest.fixture
def bracket(tmp_path, monkeypatch):
    """The example bracket, committed in the current folder."""
    (folder := tmp_path / "parts").mkdir()
    monkeypatch.chdir(folder)
    file = shutil.copyfile(ROOT / "examples" / "bracket.FCStd", folder / "bracket.FCStd")
    run("config", "--global", "user.name", "Designer")
    run("init")
    run("commit", "-m", "Draw the bracket")
    return file


@pytest.fixture
def window(freecad, bracket):
    """FreeCAD with the bracket open as `doc`."""
    with freecad() as started:
        started("doc = show(file)", file=bracket)
        yield started
