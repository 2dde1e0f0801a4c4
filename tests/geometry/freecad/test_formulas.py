"""The solid that is reported has our values of the formulas in it, so it is held to the saved shape too."""

import zipfile
from pathlib import Path

import pytest
from lxml import etree

import partrev
from tests.transcript import run

FIXTURES = Path(__file__).with_name("fixtures")


def with_formula(folder, document, name, field, formula, touched=False):
    """A copy in which the formula stands beside the saved value, as if FreeCAD had worked it out to that."""
    path = folder / f"{document}.FCStd"
    with zipfile.ZipFile(FIXTURES / path.name) as old, zipfile.ZipFile(path, "w") as new:
        root = etree.fromstring(old.read("Document.xml"))
        engine = root.find(f"ObjectData/Object[@name='{name}']//ExpressionEngine")
        engine.set("count", "1")
        etree.SubElement(engine, "Expression", path=field, expression=formula)
        if touched:
            root.find(f"Objects/Object[@name='{name}']").set("Touched", "1")
        for member in old.namelist():
            new.writestr(member, etree.tostring(root) if member == "Document.xml" else old.read(member))
    return path


def codes(build):
    return [(note.feature, note.code) for note in (*build.errors, *build.warnings)]


def test_a_value_that_freecad_did_not_get_fails_in_text_json_and_status(tmp_path):
    path = with_formula(tmp_path, "scripted", "Box", "Length", "2 + 1")
    (error,) = run("build", path, "--json", status=1).json["errors"]
    assert (error["feature"], error["code"]) == ("Box", "differs")
    assert "Length from 12 to 3 mm" in error["message"]


def test_the_value_that_was_saved_is_no_finding(tmp_path):
    assert not codes(partrev.build(with_formula(tmp_path, "scripted", "Box", "Length", "3 * 4")))


def test_a_file_saved_without_a_recompute_is_only_outdated(tmp_path):
    build = partrev.build(with_formula(tmp_path, "scripted", "Box", "Length", "20", touched=True))
    assert build.ok
    assert codes(build) == [("Box", "outdated")]


@pytest.mark.parametrize(("setting", "expected"), [("Box.Width=10", ["differs"]), ("Box.Length=15", [])])
def test_a_setting_ends_the_doubt_only_if_it_replaces_the_formula(tmp_path, setting, expected):
    build = partrev.build(with_formula(tmp_path, "scripted", "Box", "Length", "20"), [setting])
    assert [note.code for note in build.errors] == expected


def test_a_doubted_value_in_a_linked_file_fails_the_solid_that_uses_it(tmp_path):
    with_formula(tmp_path, "operations", "Ball001", "Radius", "6")
    (tmp_path / "neighbours.FCStd").write_bytes((FIXTURES / "neighbours.FCStd").read_bytes())
    (error,) = partrev.build(tmp_path / "neighbours.FCStd", ["Box.Length=20"], until="Seat").errors
    assert (error.feature, error.code) == ("Seat", "differs")
    assert "Ball001 of operations.FCStd" in error.text
