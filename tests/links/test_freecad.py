"""FreeCAD documents as targets and references, with FreeCAD itself as the judge."""

import json
import shutil
import subprocess
from math import pi
from pathlib import Path

import pytest
from pytest import approx

from partrev.api.links import propagate, remove_links
from partrev.repo.part_arguments import open_part
from tests.links.structures import PLATE, around, assembly, bar, box, hole, instance, link, part, snapshot, volume

MAKE = """
import FreeCAD as App
def plate(document, kind, owner=None):
    made = owner.newObject(kind, "Web") if owner else document.addObject(kind, "Web")
    made.Length, made.Width, made.Height = 200, 100, 3
    return made
for name in ("body", "plain", "two"):
    document = App.newDocument(name)
    if name == "body":
        body = document.addObject("PartDesign::Body", "Body")
        plate(document, "PartDesign::AdditiveBox", body)
        body.Placement = App.Placement(App.Vector(200, 0, 3), App.Rotation(App.Vector(0, 1, 0), 180))
    else:
        document.addObject("App::Part", "Frame").addObject(plate(document, "Part::Box"))
    if name == "two":
        document.addObject("Part::Box", "Spare").Placement.Base.x = 300
    document.recompute()
    document.saveAs(name + ".FCStd")
"""
MEASURE = """
import FreeCAD as App, json
found = {}
for name, last in %r.items():
    document = App.openDocument(name)
    opened = document.getObject(last).Shape.Volume
    for each in document.Objects:
        each.touch()
    document.recompute()
    %s
    found[name] = [opened, document.getObject(last).Shape.Volume, [o.Name for o in document.Objects if not o.isValid()]]
    document.saveAs("saved-" + name)
json.dump(found, open("found.json", "w"))
"""
CHAMFER = """chamfer = document.Body.newObject("PartDesign::Chamfer", "Chamfer")
    cut = document.rivets_2
    edge = next(at for at, e in enumerate(cut.Shape.Edges, 1) if abs(e.Length - 200) < 1e-6)
    chamfer.Base, chamfer.Size = (cut, ["Edge%d" % edge]), 1
    document.recompute()"""
HOLES = 3 * pi * (4 + 9)


def in_freecad(freecadcmd, script):
    Path("script.py").write_text(script)
    subprocess.run([freecadcmd, "script.py"], check=True, capture_output=True, timeout=120)


def measured(freecadcmd, lasts, edit="pass"):
    in_freecad(freecadcmd, MEASURE % (lasts, edit))
    return json.loads(Path("found.json").read_text())


@pytest.fixture(scope="module")
def documents(tmp_path_factory, freecadcmd):
    folder = tmp_path_factory.mktemp("documents")
    (folder / "make.py").write_text(MAKE)
    subprocess.run([freecadcmd, "make.py"], check=True, capture_output=True, timeout=120, cwd=folder)
    return folder


def panels(documents, *names):
    bar(), part("strap", box("strap", [50, 20, 2]), hole("a", [10, 10, 0], 2), hole("b", [30, 10, 0], 3))
    for name in names:
        shutil.copy(documents / f"{name}.FCStd", ".")
        others = [instance("stringer1", "stringer", (30, 20, -50), turn=20), instance("strap1", "strap", (120, 60, 3))]
        links = [link("pass 1", "stringer1", "frame1"), link("rivets", "strap1", "frame1", "holes")]
        assembly([instance("frame1", f"{name}.FCStd"), *others], links, name)


def done():
    plan = propagate()
    assert plan.written and not plan.failed, plan
    assert not propagate().edits
    return plan


def test_freecad_opens_and_recomputes_the_cuts_and_they_follow_a_change(documents, freecadcmd):
    panels(documents, "body", "plain")
    lasts = {"body.FCStd": "Body", "plain.FCStd": "rivets_2"}
    for width in (20, 30):
        bar(width=width)
        assert sorted(done().files) == list(lasts)
        wanted = approx(PLATE - 3 * around(width, 10) - HOLES)
        assert measured(freecadcmd, lasts) == {name: [wanted, wanted, []] for name in lasts}
        for name in lasts:
            assert volume(name) == wanted
            Path(f"saved-{name}").replace(name)
        assert not propagate().edits  # FreeCAD's own save is no change

    remove_links("body.asm.toml", ["pass 1"]), remove_links("plain.asm.toml", ["pass 1", "rivets"])
    done()
    assert measured(freecadcmd, lasts | {"plain.FCStd": "Web"}) == {
        "body.FCStd": [approx(PLATE - HOLES), approx(PLATE - HOLES), []],
        "plain.FCStd": [approx(PLATE), approx(PLATE), []],
    }
    now, original = (open_part(folder / "plain.FCStd").reading.model for folder in (Path(), documents))
    assert list(now.by_name) == list(original.by_name) and now["Web"].value("Visibility")


def test_the_authors_later_feature_keeps_its_edge(documents, freecadcmd):
    panels(documents, "body")
    done()
    measured(freecadcmd, {"body.FCStd": "Body"}, CHAMFER)
    Path("saved-body.FCStd").replace("body.FCStd")
    assert not propagate().edits
    part("stringer", {"name": "bar", "kind": "cylinder", "radius": 5, "height": 100})  # it has other edges
    done()
    wanted = approx(PLATE - 3 * pi * 7.54**2 - HOLES - 100)
    assert measured(freecadcmd, {"body.FCStd": "Body"}) == {"body.FCStd": [wanted, wanted, []]}

    remove_links("body.asm.toml", ["rivets"])
    before = snapshot()
    assert "Chamfer needs rivets_2" in propagate().failed[0].text
    assert snapshot() == before


def test_a_document_of_several_solids_gets_a_derived_part(documents):
    panels(documents, "two")
    assert list(done().files) == ["two-frame1.part.toml", "two.asm.toml"]


def test_a_document_as_the_reference(documents):
    shutil.copy(documents / "body.FCStd", ".")
    part("wall", box("wall", [2, 300, 50], at=[50, -100, -20]))
    assembly([instance("wall", "wall"), instance("shelf", "body.FCStd")], [link("slot", "shelf", "wall")])
    done()
    assert volume("wall") == approx(2 * (15000 - around(100, 3)))
