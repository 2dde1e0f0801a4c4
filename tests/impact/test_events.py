"""A committed revision is read from its events: impact, bills and the gate do not parse its files again."""

import shutil

import pytest

from partrev import Project, check
from partrev.formats.freecad.archive import Archive
from partrev.parts import formats
from tests.impact.projects import box, committed, instance, linked, save_later, write


@pytest.fixture
def parsed(monkeypatch):
    """The paths of the files that a reader is given, or whose FreeCAD document is parsed."""
    paths, read, document = [], formats.read, Archive.document
    monkeypatch.setattr(formats, "read", lambda data, path, *rest: paths.append(path) or read(data, path, *rest))
    monkeypatch.setattr(Archive, "document", lambda self: paths.append("Document.xml") or document(self))
    return paths


def as_if_cloned(folder, parsed):
    shutil.rmtree(folder / ".partrev/cache", ignore_errors=True)
    parsed.clear()


def reasons(impact):
    return {part.path: part.reason for part in impact.affected}


def test_where_used_and_bills_of_freecad_documents(tmp_path, parsed):
    project = Project(linked(tmp_path, commit=True))
    as_if_cloned(tmp_path, parsed)
    users, bill = project.where_used("parts/plate.FCStd@HEAD"), project.bom("stack.FCStd@HEAD")
    assert parsed == []
    assert {"parts/gasket.FCStd", "stack.FCStd"} <= reasons(users).keys()

    assert reasons(project.where_used("parts/plate.FCStd")) == reasons(users)
    assert "stack.FCStd" in parsed  # the working copy has no events, and takes no summary that was made from them
    assert project.bom("stack.FCStd") == bill


def test_the_impact_of_a_change_to_a_freecad_document(tmp_path, parsed):
    save_later(linked(tmp_path, commit=True), "master.FCStd")
    project = Project(committed(tmp_path))
    as_if_cloned(tmp_path, parsed)
    impact = project.impact("HEAD~1", "HEAD", rebuild=False)
    assert "parts/plate.FCStd" in reasons(impact)
    # Events hold no saved shapes, and a file that the change reaches is stale only if it has saved one.
    assert set(parsed) - {"Document.xml"} <= reasons(impact).keys() | {"master.FCStd"}
    assert not {"parts/bolt.FCStd", "parts/pin.FCStd"} & {*parsed, *reasons(impact)}


def test_impact_bills_and_the_gate_of_native_files(tmp_path, parsed, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pair = instance("a", "cube.part.toml") + instance("b", "cube.part.toml", (3, 0, 0))
    committed(write(tmp_path, cube_part=box([2, 2, 2]), pair_asm=pair))
    committed(write(tmp_path, cube_part=box([4, 2, 2])))
    as_if_cloned(tmp_path, parsed)

    (clash,) = Project().impact("HEAD~1", "HEAD").clashes
    assert clash.new == pytest.approx(1 * 2 * 2)
    assert [item.quantity for item in Project().bom("pair.asm.toml@HEAD").flat()] == [2]
    assert [ruling.rule for ruling in check("HEAD~1", "HEAD").rulings] == ["interference"]
    assert parsed == []
