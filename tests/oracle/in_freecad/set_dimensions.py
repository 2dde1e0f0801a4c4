"""Run by freecadcmd: change sketch dimensions one at a time, and write each sketch before and after as a JSON line."""

import json
import os
import random
import sys

import FreeCAD

sys.path.append(os.path.dirname(__file__))
from plain import xml

DIMENSIONS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter", "Angle")
job = json.loads(os.environ["PARTREV_JOB"])


def trial(document, sketch, index, factor):
    document.openTransaction("trial")
    try:
        sketch.setDatum(index, sketch.Constraints[index].Value * factor)
        sketch.solve()  # as a recompute would
        return {"after": xml(sketch, "Geometry"), "constraints": xml(sketch, "Constraints")}
    except ValueError:
        return None
    finally:
        document.abortTransaction()


with open(job["out"], "w") as out:
    for path in job["files"]:
        try:
            document = FreeCAD.openDocument(path)
        except OSError:
            continue
        document.UndoMode = 1
        sketches = [one for one in document.Objects if one.TypeId == "Sketcher::SketchObject" and one.solve() == 0]
        sketches = [one for one in sketches if one.DoF or not job["only_free"]]
        dimensions = [
            (sketch, index)
            for sketch in sketches
            for index, one in enumerate(sketch.Constraints)
            if one.Type in DIMENSIONS and one.Driving and one.IsActive and abs(one.Value) > 1e-6
        ]
        chosen = random.Random(os.path.basename(path)).sample(dimensions, min(job["each"], len(dimensions)))
        for sketch, index in chosen:
            sketch.solve()
            case = {"file": path, "sketch": sketch.Name, "index": index, "freedom": sketch.DoF}
            case |= {"before": xml(sketch, "Geometry"), "external": xml(sketch, "ExternalGeo")}
            if result := trial(document, sketch, index, job["factor"]):
                print(json.dumps(case | result), file=out, flush=True)
        FreeCAD.closeDocument(document.Name)
