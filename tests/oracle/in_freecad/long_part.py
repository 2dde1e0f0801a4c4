"""Runs inside FreeCAD: saves a body that is a plate and then a grid of pockets, each with a sketch of one circle."""

import json
import os

import FreeCAD
import Part
import Sketcher


def main(path, features, recompute, out):
    document = FreeCAD.newDocument()
    body = document.addObject("PartDesign::Body", "Body")
    plate = body.newObject("PartDesign::AdditiveBox", "Plate")
    plate.Length, plate.Width, plate.Height = 210, 10 + 10 * -(-features // 20), 10
    for number in range(1, features):
        sketch = body.newObject("Sketcher::SketchObject", f"Circle{number}")
        sketch.Placement.Base.z = 10
        x, y = 10 + number % 20 * 10, 10 + number // 20 * 10
        sketch.addGeometry(Part.Circle(FreeCAD.Vector(x, y, 0), FreeCAD.Vector(0, 0, 1), 3))
        sketch.addConstraint(Sketcher.Constraint("Radius", 0, 3))
        sketch.addConstraint(Sketcher.Constraint("DistanceX", 0, 3, x))
        sketch.addConstraint(Sketcher.Constraint("DistanceY", 0, 3, y))
        pocket = body.newObject("PartDesign::Pocket", f"Pocket{number}")
        pocket.Profile, pocket.Length, pocket.Refine = sketch, 5, False  # refining would slow FreeCAD
    if recompute:
        document.recompute()
    document.saveAs(path)
    open(out, "w").close()


main(**json.loads(os.environ["PARTREV_JOB"]))
