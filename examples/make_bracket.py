"""Make the example bracket, and its second version, in FreeCAD:  freecadcmd examples/make_bracket.py"""

from pathlib import Path

import FreeCAD
import Part
import Sketcher
from FreeCAD import Vector

HERE = Path(__file__).resolve().parent


def rectangle(sketch, width, depth):
    corners = [Vector(0, 0), Vector(width, 0), Vector(width, depth), Vector(0, depth)]
    for n in range(4):
        sketch.addGeometry(Part.LineSegment(corners[n], corners[(n + 1) % 4]))
    for n in range(4):
        sketch.addConstraint(Sketcher.Constraint("Coincident", n, 2, (n + 1) % 4, 1))
        sketch.addConstraint(Sketcher.Constraint("Vertical" if n % 2 else "Horizontal", n))
    sketch.addConstraint(Sketcher.Constraint("Coincident", 0, 1, -1, 1))
    sketch.renameConstraint(sketch.addConstraint(Sketcher.Constraint("DistanceX", 0, 1, 0, 2, width)), "width")
    sketch.renameConstraint(sketch.addConstraint(Sketcher.Constraint("DistanceY", 1, 1, 1, 2, depth)), "depth")


def sketch_on(body, label, support, element=""):
    sketch = body.newObject("Sketcher::SketchObject", "Sketch")
    sketch.Label, sketch.AttachmentSupport, sketch.MapMode = label, [(support, element)], "FlatFace"
    return sketch


def top_of(feature):
    """The largest face that looks up."""
    faces = [(face.Area, n) for n, face in enumerate(feature.Shape.Faces, 1) if face.normalAt(0, 0).z > 0.99]
    return f"Face{max(faces)[1]}"


def bracket(document=None):
    """A 60 × 40 × 10 plate with a 60 × 8 × 30 wall on it, two 6 mm holes, and two corners rounded to 5 mm."""
    document = document or FreeCAD.newDocument("bracket")
    document.UseHasher = False  # with hashed names, FreeCAD 1.1 loses a scripted fillet's edges at the first edit
    sheet = document.addObject("Spreadsheet::Sheet", "Spreadsheet")
    sheet.Label = "Sizes"
    for row, (name, value) in enumerate([("bolt", "=6 mm"), ("corner", "=5 mm")], 1):
        sheet.set(f"A{row}", name)
        sheet.set(f"B{row}", value)
        sheet.setAlias(f"B{row}", name)
    body = document.addObject("PartDesign::Body", "Body")
    body.Label = "Bracket"

    outline = sketch_on(body, "Plate outline", body.Origin.OriginFeatures[3])
    rectangle(outline, 60, 40)
    plate = body.newObject("PartDesign::Pad", "Pad")
    plate.Label, plate.Profile, plate.Length = "Base plate", outline, 10
    document.recompute()

    boxes = [edge.BoundBox for edge in plate.Shape.Edges]
    upright = [f"Edge{n}" for n, box in enumerate(boxes, 1) if box.YMin > 39 and box.ZLength > 9]
    corners = body.newObject("PartDesign::Fillet", "Fillet")
    corners.Label, corners.Base = "Front corners", (plate, upright)
    corners.setExpression("Radius", "<<Sizes>>.corner")
    document.recompute()

    footprint = sketch_on(body, "Wall outline", plate, top_of(plate))
    rectangle(footprint, 60, 8)
    wall = body.newObject("PartDesign::Pad", "Pad")
    wall.Label, wall.Profile, wall.Length = "Wall", footprint, 30
    document.recompute()

    circles = sketch_on(body, "Bolt circles", plate, top_of(plate))
    for n, x in enumerate((15, 45)):
        circles.addGeometry(Part.Circle(Vector(x, 26), Vector(0, 0, 1), 3))
        circles.addConstraint(Sketcher.Constraint("DistanceX", -1, 1, n, 3, x))
        circles.addConstraint(Sketcher.Constraint("DistanceY", -1, 1, n, 3, 26))
        diameter = circles.addConstraint(Sketcher.Constraint("Diameter", n, 6))
        circles.setExpression(f"Constraints[{diameter}]", "<<Sizes>>.bolt")
    holes = body.newObject("PartDesign::Pocket", "Pocket")
    holes.Label, holes.Profile, holes.Type = "Bolt holes", circles, "ThroughAll"
    document.recompute()
    return document


def save(document, path):
    document.recompute()
    broken = [item.Name for item in document.Objects if not item.isValid()]
    assert not broken, broken
    path.unlink(missing_ok=True)
    document.saveAs(str(path))


if __name__ != "bracket_parts":  # freecadcmd runs a script under the script's own name
    made = bracket()
    save(made, HERE / "bracket.FCStd")
    made.Pad.Length = 12
    save(made, HERE / "bracket-thicker.FCStd")
