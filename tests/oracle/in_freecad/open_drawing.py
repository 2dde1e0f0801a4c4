"""Recomputes a drawing, and gives the value of each dimension and the length of each line that was drawn by hand."""

import json
import math
import os

import FreeCAD

job = json.loads(os.environ["PARTREV_JOB"])
document = FreeCAD.openDocument(job["path"])
for _ in range(2):
    for each in document.Objects:
        each.touch()
    document.recompute()
answer = {
    "dimensions": {each.Name: each.getRawValue() for each in document.findObjects("TechDraw::DrawViewDimension")},
    "lines": [
        math.dist(line.Start, line.End)
        for view in document.findObjects("TechDraw::DrawViewPart")
        for line in view.CosmeticEdges
    ],
}
with open(job["out"], "w") as out:
    json.dump(answer, out)
