"""Flags of older files that mostly do nothing, and a container that shows nothing."""

import subprocess
import zipfile

import pytest

import partrev

SCRIPT = """
import FreeCAD as App, Part
doc = App.newDocument()
for name, radii in (("Ring", (9, 6)), ("Island", (9, 6, 3))):
    body = doc.addObject("PartDesign::Body", name + "Body")
    sketch = body.newObject("Sketcher::SketchObject", name + "Sketch")
    sketch.addGeometry([Part.Circle(App.Vector(), App.Vector(0, 0, 1), radius) for radius in radii])
    pad = body.newObject("PartDesign::Pad", name)
    pad.Profile, pad.AllowMultiFace = sketch, False
holder, cut = doc.addObject("App::Part", "Holder"), doc.addObject("Part::Cut", "Cut")
holder.newObject("Part::Sphere", "Held")
cut.Base, cut.Tool = doc.addObject("Part::Box", "Box"), doc.addObject("App::Link", "Link")
cut.Tool.LinkedObject = holder
doc.recompute()
doc.saveCopy("base.FCStd")
doc.Box.Length = 20
doc.recompute()
doc.saveCopy("longer.FCStd")
doc.Box.Length = 10
doc.Ring.AllowMultiFace = doc.Island.AllowMultiFace = True
doc.recompute()
doc.saveCopy("flags.FCStd")
"""


@pytest.fixture(scope="module")
def folder(freecadcmd, tmp_path_factory):
    """As if FreeCAD 1.0 had saved them, whose dialogs switch the flag on."""
    folder = tmp_path_factory.mktemp("flags")
    (folder / "make.py").write_text(SCRIPT)
    subprocess.run([freecadcmd, "make.py"], cwd=folder, check=True, capture_output=True)
    for path in list(folder.glob("*.FCStd")):
        with zipfile.ZipFile(path) as saved:
            members = {name: saved.read(name) for name in saved.namelist()}
        members["Document.xml"] = members["Document.xml"].replace(b'ProgramVersion="1.1', b'ProgramVersion="1.0')
        with zipfile.ZipFile(path, "w") as older:
            for name, data in members.items():
                older.writestr(name, data)
    return folder


def test_allowing_several_faces_is_an_edit_only_where_it_adds_an_island(folder):
    (part,) = partrev.compare(folder / "base.FCStd", folder / "flags.FCStd").parts
    assert [feature.name for feature in part.features if feature.changed] == ["Island"]
    assert any(note.startswith("Ring: AllowMultiFace") for note in part.notes)


def test_a_merge_keeps_that_flag_even_where_it_does_nothing_yet(folder, tmp_path):
    merged = tmp_path / "merged.FCStd"
    merged.write_bytes(partrev.merge_file(*(folder / f"{name}.FCStd" for name in ("base", "longer", "flags"))).data)
    assert partrev.compare(folder / "flags.FCStd", merged).parts[0]["Box"].changed
    xml = zipfile.ZipFile(merged).read("Document.xml").decode()
    assert all('"true"' in piece[:160] for piece in xml.split('name="AllowMultiFace"')[1:])


def test_a_cut_fails_as_in_freecad_once_its_tool_shows_nothing(folder):
    built = partrev.build(folder / "flags.FCStd", ["Held.Visibility=false"])
    assert [(error.feature, error.text) for error in built.errors] == [("Cut", "its tool Link shows nothing")]
