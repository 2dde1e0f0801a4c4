"""An attachment by an origin and one axis, for which FreeCAD chooses the other two."""

import json
import subprocess

from pytest import approx

import partrev

SCRIPT = """
import itertools, json
import FreeCAD as App
doc = App.newDocument()
origin = doc.addObject("Part::Vertex", "Origin")
ways = [(3, 4, 5), (3, 4, -5), (3, 4, 0), (0, 0, 5), (0, 0, -5), (-5, 0, 0), (0, -5, 0)]
for mode, (x, y, z) in itertools.product(("OXY", "OXZ", "OYX", "OYZ", "OZX", "OZY"), ways):
    end, box = doc.addObject("Part::Vertex", "End"), doc.addObject("Part::Box", mode)
    end.X, end.Y, end.Z, box.Length, box.Width = x, y, z, 2, 6
    box.AttachmentSupport, box.MapMode = [(origin, "Vertex1"), (end, "Vertex1")], mode
doc.recompute()
doc.saveAs("axes.FCStd")
with open("centres.json", "w") as out:
    json.dump({box.Name: list(box.Shape.CenterOfMass) for box in doc.findObjects("Part::Box")}, out)
"""


def test_every_mode_turns_as_in_freecad_whichever_way_its_axis_points(freecadcmd, tmp_path):
    (tmp_path / "make.py").write_text(SCRIPT)
    subprocess.run([freecadcmd, "make.py"], cwd=tmp_path, check=True, capture_output=True)
    centres = json.loads((tmp_path / "centres.json").read_text())
    ours = {solid.name: solid.centroid for solid in partrev.build(tmp_path / "axes.FCStd").solids}
    assert len(centres) == 42
    assert [name for name, centre in centres.items() if ours.get(name) != approx(centre, abs=1e-6)] == []
