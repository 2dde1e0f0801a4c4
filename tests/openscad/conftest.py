import shutil

import pytest


@pytest.fixture
def openscad(monkeypatch):
    monkeypatch.delenv("PARTREV_OPENSCAD", raising=False)
    if not (program := shutil.which("openscad")):
        pytest.skip("no OpenSCAD: put openscad on PATH")
    return program
