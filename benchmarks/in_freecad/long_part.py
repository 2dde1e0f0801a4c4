"""Runs inside FreeCAD: saves a plate with a grid of blind holes.

They are cuts of the Part workbench, which FreeCAD recomputes several times faster than as many pockets of a body.
"""

import json
import os

import FreeCAD


def main(path, features, recompute, out):
    document = FreeCAD.newDocument()
    solid = document.addObject("Part::Box", "Plate")
    solid.Length, solid.Width, solid.Height = 210, 10 + 10 * -(-features // 20), 10
    for number in range(1, features):
        tool = document.addObject("Part::Cylinder", f"Hole{number}")
        cut = document.addObject("Part::Cut", f"Cut{number}")
        tool.Radius, tool.Height = 3, 5
        tool.Placement.Base = FreeCAD.Vector(10 + number % 20 * 10, 10 + number // 20 * 10, 0)
        cut.Base, cut.Tool, cut.Refine = solid, tool, False
        solid = cut
    if recompute:
        document.recompute()
    document.saveAs(path)
    open(out, "w").close()


main(**json.loads(os.environ["PARTREV_JOB"]))
