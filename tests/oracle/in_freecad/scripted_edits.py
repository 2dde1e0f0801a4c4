"""In FreeCAD: save each file again, then once more for each kind of edit that it allows."""

import json
import os
import random
from pathlib import Path

import FreeCAD
from FreeCAD import Vector

JOB = json.loads(os.environ["PARTREV_JOB"])
SIZES = ("Length", "Radius", "Height", "Width", "Size", "LengthFwd", "Circumradius")
PRIMITIVES = ("Part::Box", "Part::Cylinder", "Part::Sphere", "Part::Cone", "Part::Prism", "Part::Wedge", "Part::Torus")


def is_free(item):
    return not item.ExpressionEngine


def size(document, pick):
    solids = [
        item for item in document.Objects if is_free(item) and not item.TypeId.endswith(("Python", "Plane", "Line"))
    ]
    item, name = pick([(item, name) for item in solids for name in SIZES if name in item.PropertiesList])
    old = float(getattr(item, name))
    setattr(item, name, old * 1.03 + 0.01)
    return {"object": item.Name, "class": "C", "old": old, "new": old * 1.03 + 0.01}


def dimension(document, pick):
    sketches = [item for item in document.findObjects("Sketcher::SketchObject") if is_free(item)]
    kinds = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter")
    item, n = pick(
        [(s, n) for s in sketches for n, c in enumerate(s.Constraints) if c.Type in kinds and c.Driving and c.Value]
    )
    old = item.Constraints[n].Value
    item.setDatum(n, old * 1.02)
    return {"object": item.Name, "class": "C", "old": old, "new": old * 1.02}


def cell(document, pick):
    sheets = document.findObjects("Spreadsheet::Sheet")
    cells = [
        (s, c)
        for s in sheets
        for c in s.getUsedCells()
        if s.getAlias(c) and s.getContents(c).replace(".", "").isdigit()
    ]
    item, address = pick(cells)
    old = float(item.getContents(address))
    item.set(address, repr(round(old * 1.02 + 0.01, 6)))
    return {"object": item.Name, "class": "C", "old": old, "new": round(old * 1.02 + 0.01, 6)}


def move(document, pick):
    item = pick(
        [item for item in document.Objects if item.TypeId in (*PRIMITIVES, "Sketcher::SketchObject") and is_free(item)]
    )
    name = "AttachmentOffset" if item.AttachmentSupport and item.MapMode != "Deactivated" else "Placement"
    placement = getattr(item, name)
    placement.move(Vector(0.0254, 0, 0))
    setattr(item, name, placement)
    return {"object": item.Name, "class": "D"}


def relabel(document, pick):
    item = pick([item for item in document.Objects if not item.TypeId.startswith("App::") and is_free(item)])
    item.Label = "Pièce ø8"
    return {"object": item.Name, "class": "A"}


def insert(document, pick):
    body, after = pick(
        [(b, f) for b in document.findObjects("PartDesign::Body") for f in b.Group if hasattr(f, "BaseFeature")]
    )
    drain = document.addObject("PartDesign::SubtractiveCylinder", "Drain")
    drain.Radius, drain.Height = 0.2, 0.5
    drain.Placement.Base = after.Shape.CenterOfGravity
    body.insertObject(drain, after, True)
    return {"object": drain.Name, "class": "X"}


def resave(document, pick):
    for item in document.Objects:
        item.touch()
    return {"object": None}


def saved(source, target, edit, pick):
    """None where the file offers nothing to edit in this way, or FreeCAD cannot rebuild the result."""
    document = FreeCAD.openDocument(source)
    try:
        answer = edit(document, pick)
        document.recompute()
        if not all(item.isValid() for item in document.Objects):
            return None
        document.saveAs(target)
        return answer
    except (IndexError, ValueError, RuntimeError):
        return None
    finally:
        for name in FreeCAD.listDocuments():
            FreeCAD.closeDocument(name)


with open(JOB["out"], "w") as out:
    for number, original in enumerate(JOB["files"]):
        choose = random.Random(f"{JOB['seed']}{number}").choice
        base = str(Path(JOB["folder"], f"{number}.FCStd"))
        if saved(original, base, resave, choose):
            for change in (resave, size, dimension, cell, move, relabel, insert):
                file = str(Path(JOB["folder"], f"{number}-{change.__name__}.FCStd"))
                if answer := saved(base, file, change, choose):
                    case = {"case": change.__name__, "original": original, "base": base, "file": file}
                    print(json.dumps(answer | case), file=out, flush=True)
