"""An edit that makes the kernel give a wrong solid without complaint gets a warning."""

import subprocess
from pathlib import Path

import pytest

import partrev

SCRIPT = """
import FreeCAD as App, Part
doc = App.newDocument()
box, hole, cut = (doc.addObject("Part::" + kind, kind) for kind in ("Box", "Cylinder", "Cut"))
box.Length, box.Width, box.Height = 100, 60, 40
hole.Radius, hole.Height, hole.Placement.Base = 2, 30, App.Vector(50, 30, 10)
cut.Base, cut.Tool = box, hole
doc.recompute()
edges = enumerate(cut.Shape.Edges, 1)
number = next(n for n, edge in edges if edge.CenterOfMass.isEqual(App.Vector(50, 0, 40), 1e-6))
fillet = doc.addObject("Part::Fillet", "Fillet")
fillet.Base, fillet.Edges = cut, [(number, 15, 15)]

bend, ring = doc.addObject("Part::Circle", "Bend"), doc.addObject("Part::Circle", "Ring")
bend.Radius, bend.Angle2, ring.Radius = 10, 90, 2
ring.Placement = App.Placement(App.Vector(10, 0, 0), App.Rotation(App.Vector(1, 0, 0), 90))
sweep = doc.addObject("Part::Sweep", "Sweep")
sweep.Sections, sweep.Spine, sweep.Solid = [ring], (bend, ["Edge1"]), True

rims = [doc.addObject("Part::Circle", "Rim") for _ in range(3)]
for level, rim in enumerate(rims):
    rim.Placement.Base = App.Vector(3 * (level == 1), 0, 5 * level)
loft = doc.addObject("Part::Loft", "Loft")
loft.Sections, loft.Solid, loft.Ruled = rims, True, True
doc.recompute()
doc.saveAs("part.FCStd")
"""


@pytest.mark.parametrize(
    ("settings", "warnings"),
    [
        ([], []),
        (["Cylinder.Placement.Base.y=6"], [("Fillet", "swallowed")]),
        (["Ring.Radius=12"], [("Sweep", "crossing")]),
        (["Loft.Closed=true"], [("Loft", "crossing")]),
    ],
)
def test_a_dropped_hole_and_a_crossed_sweep_are_named(settings, warnings, freecadcmd, tmp_path):
    (tmp_path / "make.py").write_text(SCRIPT)
    subprocess.run([freecadcmd, "make.py"], cwd=tmp_path, check=True, capture_output=True)
    result = partrev.build(tmp_path / "part.FCStd", settings, cache=False)
    assert result.ok
    assert [(note.feature, note.code) for note in result.warnings] == warnings


def test_a_length_that_turns_negative_is_named():
    part = Path(__file__).with_name("fixtures") / "extrusions.FCStd"
    result = partrev.build(part, ["ShortPad.Length=-5"], until="Short", cache=False)
    (note,) = result.warnings
    assert (note.feature, note.code) == ("ShortPad", "negative")
    assert "-5 mm" in note.text
