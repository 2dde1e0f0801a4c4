"""In FreeCAD: the solids and failures of one file after a plain recompute, and after every object is recomputed."""

import json
import os
import sys

import FreeCAD

sys.path.append(os.path.dirname(__file__))
from plain import centre

JOB = json.loads(os.environ["PARTREV_JOB"])


def is_shape(thing):
    return thing.isDerivedFrom("Part::Feature")


def recomputed(document):
    document.recompute()
    shapes = [thing for thing in document.Objects if is_shape(thing) and not any(map(is_shape, thing.InList))]
    return {
        "solids": {
            thing.Name: [thing.Shape.Volume, thing.Shape.Area, *centre(thing.Shape)]
            for thing in shapes
            if any(solid.Volume for solid in thing.Shape.Solids)
        },
        "errors": {thing.Name: thing.getStatusString() for thing in document.Objects if "Invalid" in thing.State},
    }


document = FreeCAD.openDocument(JOB["file"])
with open(JOB["out"], "w") as out:
    print(json.dumps(recomputed(document)), file=out)
    for thing in document.Objects:
        thing.touch()
    print(json.dumps(recomputed(document)), file=out)
