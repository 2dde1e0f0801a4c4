"""Gives holes and patterns random values, and notes what FreeCAD then holds.

Each round saves a document, sets one property of each object, and reads them all back from the file saved after that.
"""

import json
import os
import random
from pathlib import Path

import FreeCAD
import Part

JOB = json.loads(os.environ["PARTREV_JOB"])
RANGES = {"Diameter": (1, 12), "HoleCutDiameter": (2, 20), "Depth": (4, 40), "ThreadDepth": (1, 30)}
RANGES |= {"HoleCutCountersinkAngle": (60, 120), "TaperedAngle": (85, 95), "CustomThreadClearance": (0, 0.4)}
PROPERTIES = {
    "Hole": [
        *("ThreadType", "ThreadSize", "ThreadSize", "HoleCutType", "HoleCutType", "ThreadFit", "ThreadClass"),
        *("Threaded", "ModelThread", "UseCustomThreadClearance", "HoleCutCustomValues", "HoleCutDepth", "Tapered"),
        *("ThreadDepthType", *RANGES),
    ],
    "Row": ["Mode", "Length", "Offset", "Occurrences", "Mode2", "Length2", "Offset2", "Occurrences2"],
    "Ring": ["Mode", "Angle", "Offset", "Occurrences"],
}
rng = random.Random(JOB["seed"])


def make():
    document = FreeCAD.newDocument()
    body = document.addObject("PartDesign::Body", "Body")
    body.newObject("PartDesign::AdditiveBox", "Box").Length = 100
    sketch = body.newObject("Sketcher::SketchObject", "Sketch")
    sketch.addGeometry(Part.Circle())
    document.recompute()
    for number in range(JOB["objects"]):
        hole = document.addObject("PartDesign::Hole", f"Hole{number}")
        hole.Profile, hole.BaseFeature = sketch, document.Box
        hole.ThreadType = rng.choice(("None", "ISOMetricProfile", "ISOMetricProfile", "ISOMetricFineProfile"))
        hole.ThreadSize = min(rng.randint(6, 20), len(hole.getEnumerationsOfProperty("ThreadSize")) - 1)
        hole.HoleCutType = rng.choice(hole.getEnumerationsOfProperty("HoleCutType"))
    for number in range(JOB["objects"] // 8):
        document.addObject("PartDesign::LinearPattern", f"Row{number}")
        document.addObject("PartDesign::PolarPattern", f"Ring{number}")
    return document


def drawn(thing, name):
    old = getattr(thing, name)
    if isinstance(old, bool):
        return not old
    if isinstance(old, str):
        return rng.choice(thing.getEnumerationsOfProperty(name))
    return rng.randint(-1, 6) if isinstance(old, int) else round(rng.uniform(*RANGES.get(name, (-1, 9))), 2)


def held(thing, names):
    return {name: getattr(getattr(thing, name), "Value", getattr(thing, name)) for name in names}


def reopened(document, path):
    for thing in document.Objects:
        thing.purgeTouched()  # as a recompute would; it bears on how a file is read
    document.saveAs(str(path))
    FreeCAD.closeDocument(document.Name)
    return FreeCAD.openDocument(str(path))


folder = Path(JOB["folder"])
document = reopened(make(), folder / "0.FCStd")
with open(JOB["out"], "w") as out:
    for turn in range(JOB["rounds"]):
        edits = []
        for thing in document.Objects:
            if names := PROPERTIES.get(thing.Name.rstrip("0123456789")):
                name = rng.choice(names)
                setattr(thing, name, value := drawn(thing, name))
                edits.append((thing.Name, names, name, value, held(thing, [name])[name]))
        document = reopened(document, folder / f"{turn + 1}.FCStd")
        for owner, names, name, value, taken in edits:
            row = {"file": f"{turn}.FCStd", "object": owner, "property": name, "value": value, "taken": taken}
            print(json.dumps(row | {"held": held(document.getObject(owner), names)}), file=out)
