"""In FreeCAD: what each file shows as it opens, and what a plain recompute then gives."""

import json
import os
import sys

import FreeCAD

sys.path.append(os.path.dirname(__file__))
from plain import centre

JOB = json.loads(os.environ["PARTREV_JOB"])


def is_shape(thing):
    return thing.isDerivedFrom("Part::Feature")


def measure(thing):
    return thing.Shape.Volume if thing.Shape.Solids else None


def opened(path):
    document = FreeCAD.openDocument(path)
    shapes = [thing for thing in document.Objects if is_shape(thing)]
    shown = {thing.Name: measure(thing) for thing in shapes if "Touched" not in thing.State}
    document.recompute()
    errors = [thing.Name for thing in document.Objects if "Invalid" in thing.State]
    tops = [thing for thing in shapes if thing.Shape.Solids and not any(map(is_shape, thing.InList))]
    solids = {thing.Name: [thing.Shape.Volume, thing.Shape.Area, *centre(thing.Shape)] for thing in tops}
    stale = [
        name
        for name, was in shown.items()
        if was and abs((measure(document.getObject(name)) or 0) - was) > 1e-6 * abs(was)
    ]
    return {"solids": solids, "errors": errors, "stale": stale, "labels": {o.Name: o.Label for o in document.Objects}}


with open(JOB["out"], "w") as out:
    for file in JOB["files"]:
        print(json.dumps(opened(file)), file=out, flush=True)
        for name in FreeCAD.listDocuments():
            FreeCAD.closeDocument(name)
