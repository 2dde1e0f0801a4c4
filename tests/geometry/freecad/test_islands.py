"""A chamfer of a pad's end, when the sketch gains an outline that makes a second solid."""

import subprocess

from pytest import approx

import partrev

SCRIPT = """
import FreeCAD as App, Part
doc = App.newDocument()
body = doc.addObject("PartDesign::Body", "Body")
sketch = body.newObject("Sketcher::SketchObject", "Sketch")
sketch.addGeometry(Part.Circle(App.Vector(), App.Vector(0, 0, 1), 10))
pad = body.newObject("PartDesign::Pad", "Pad")
pad.Profile, pad.Length, body.AllowCompound = sketch, 10, True
doc.recompute()
chamfer = body.newObject("PartDesign::Chamfer", "Chamfer")
chamfer.Base, chamfer.Size = (pad, ["Face3"]), 1
doc.recompute()
doc.saveCopy("base.FCStd")
pad.Length = 12
doc.recompute()
doc.saveCopy("longer.FCStd")
pad.Length = 10
sketch.addGeometry(Part.Circle(App.Vector(20, 0), App.Vector(0, 0, 1), 3))
doc.recompute()
doc.saveCopy("island.FCStd")
pad.Length = 12
doc.recompute()
with open("volume", "w") as out:
    out.write(repr(body.Shape.Volume))
"""


def test_the_new_solid_is_not_chamfered(freecadcmd, tmp_path):
    (tmp_path / "make.py").write_text(SCRIPT)
    subprocess.run([freecadcmd, "make.py"], cwd=tmp_path, check=True, capture_output=True)
    merged = tmp_path / "merged.FCStd"
    merged.write_bytes(partrev.merge_file(*(tmp_path / f"{n}.FCStd" for n in ("base", "longer", "island"))).data)
    assert partrev.build(merged).solids[0].volume == approx(float((tmp_path / "volume").read_text()))
