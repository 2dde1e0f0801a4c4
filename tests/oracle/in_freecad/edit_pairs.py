"""In FreeCAD: for one file, pairs of seeded edits, each saved alone; and the solids of both, made in turn."""

import json
import os
import random
import sys
from pathlib import Path

import FreeCAD
from FreeCAD import Vector

sys.path.append(os.path.dirname(__file__))
from plain import centre

JOB = json.loads(os.environ["PARTREV_JOB"])
SIZES = ("Length", "Width", "Height", "Radius", "Size", "LengthFwd", "Circumradius")
DIMENSIONS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter")


def is_shape(thing):
    return thing.isDerivedFrom("Part::Feature")


def tops(document):
    return [o for o in document.Objects if is_shape(o) and o.Shape.Solids and not any(map(is_shape, o.InList))]


def bodies(document):
    return [body for body in document.findObjects("PartDesign::Body") if body.Tip and body.Shape.Solids]


# Each of these chooses an edit on the base, and gives a function that makes it on any version.


def size(base, pick):
    free = [o for o in base.Objects if is_shape(o) and o.Shape.Solids and not o.ExpressionEngine]
    name, field, old = pick(
        [(o.Name, f, getattr(o, f).Value) for o in free for f in SIZES if getattr(getattr(o, f, 0), "Value", 0)]
    )
    return f"{name}.{field}", lambda document: setattr(document.getObject(name), field, old * 1.06)


def dimension(base, pick):
    sketches = [s for s in base.findObjects("Sketcher::SketchObject") if not s.ExpressionEngine]
    rules = [(s.Name, n, c) for s in sketches for n, c in enumerate(s.Constraints)]
    name, n, old = pick([(name, n, c.Value) for name, n, c in rules if c.Type in DIMENSIONS and c.Driving and c.Value])
    return f"{name}.Constraints[{n}]", lambda document: document.getObject(name).setDatum(n, old * 1.03)


def cell(base, pick):
    cells = [(s, c) for s in base.findObjects("Spreadsheet::Sheet") for c in s.getUsedCells() if s.getAlias(c)]
    name, at, old = pick(
        [(s.Name, c, s.getContents(c)) for s, c in cells if s.getContents(c).replace(".", "", 1).isdigit()]
    )
    return f"{name}.{at}", lambda document: document.getObject(name).set(at, repr(round(float(old) * 1.03, 6)))


def move(base, pick):
    """A sketch or primitive, by a thousandth of an inch."""
    free = [o for o in base.Objects if hasattr(o, "MapMode") and is_shape(o) and not o.ExpressionEngine]
    thing = pick([o for o in free if o.TypeId == "Sketcher::SketchObject" or o.Shape.Solids])
    name = thing.Name
    field = "AttachmentOffset" if thing.AttachmentSupport and thing.MapMode != "Deactivated" else "Placement"
    step = pick([Vector(0.0254, 0, 0), Vector(0, 0.0254, 0)])

    def edit(document):
        placement = getattr(document.getObject(name), field)
        placement.move(step)
        setattr(document.getObject(name), field, placement)

    return f"move {name}", edit


def relabel(base, pick):
    """Of a spreadsheet if there is one, since expressions name it by its label."""
    name = pick(base.findObjects("Spreadsheet::Sheet") or list(filter(is_shape, base.Objects))).Name
    return f"relabel {name}", lambda document: setattr(document.getObject(name), "Label", "Pièce ø8")


def drill(base, pick):
    """A new feature at the end, under a name that the other side may take too."""
    thing = pick(bodies(base) or tops(base))
    name, shape = thing.Name, (thing.Tip if hasattr(thing, "Tip") else thing).Shape
    at, radius = pick(shape.Faces).CenterOfMass, shape.BoundBox.DiagonalLength * pick([0.021, 0.027])

    def edit(document):
        target = document.getObject(name)
        if target.TypeId == "PartDesign::Body":
            tool = target.newObject("PartDesign::SubtractiveSphere", "Dimple")
        else:
            target = next((o for o in target.InList if o.Name == "Dimpled"), target)
            tool, cut = document.addObject("Part::Sphere", "Dimple"), document.addObject("Part::Cut", "Dimpled")
            cut.Base, cut.Tool = target, tool
        tool.Radius, tool.Placement.Base = radius, at + Vector(0.11, 0.07, 0.05) * radius

    return f"drill {name} {at}", edit


def chamfer(base, pick):
    """A new feature on an edge, which the other side's edit may move or renumber."""
    body = pick(bodies(base))
    name, tip, shape = body.Name, body.Tip.Name, body.Tip.Shape
    edge = pick([n for n, e in enumerate(shape.Edges, 1) if e.Length > shape.BoundBox.DiagonalLength / 10])
    width = shape.BoundBox.DiagonalLength / 400

    def edit(document):
        feature = document.getObject(name).newObject("PartDesign::Chamfer", "Break")
        feature.Base, feature.Size = (document.getObject(tip), [f"Edge{edge}"]), width

    return f"chamfer {name}", edit


def boss(base, pick):
    """A sketch on a face, and a pad of it."""
    import Part

    body = pick(bodies(base))
    name, tip, shape = body.Name, body.Tip.Name, body.Tip.Shape
    face, center = pick(
        [(n, f.CenterOfMass) for n, f in enumerate(shape.Faces, 1) if f.Surface.TypeId == "Part::GeomPlane"]
    )
    radius = shape.BoundBox.DiagonalLength / 45

    def edit(document):
        sketch = document.getObject(name).newObject("Sketcher::SketchObject", "Sketch")
        sketch.AttachmentSupport, sketch.MapMode = (document.getObject(tip), f"Face{face}"), "FlatFace"
        document.recompute()
        sketch.addGeometry(
            Part.Circle(
                sketch.Placement.inverse().multVec(center).projectToPlane(Vector(), Vector(0, 0, 1)),
                Vector(0, 0, 1),
                radius,
            )
        )
        pad = document.getObject(name).newObject("PartDesign::Pad", "Pad")
        pad.Profile, pad.Length = sketch, radius

    return f"boss {name}", edit


# The order is that in which two edits are made for the answer: an edge is picked before anything renumbers it.
KINDS = (chamfer, boss, drill, size, dimension, cell, move, relabel)


def made(source, edits, target=None):
    """The solids; None where FreeCAD itself cannot build them."""
    document = FreeCAD.openDocument(source)
    try:
        for edit in edits:
            edit(document)
            document.recompute()
        if not all(o.isValid() for o in document.Objects) or not all(o.Shape.isValid() for o in tops(document)):
            return None
        if target:
            document.saveAs(target)
        return {o.Name: [o.Shape.Volume, o.Shape.Area, *centre(o.Shape)] for o in tops(document)}
    except Exception:
        return None
    finally:
        FreeCAD.closeDocument(document.Name)


def pairs(number, original):
    rng = random.Random(f"{JOB['seed']}{Path(original).name}")
    base = str(Path(JOB["folder"], f"{number}.FCStd"))
    before = made(original, [lambda document: [o.touch() for o in document.Objects]], base)
    edits = []
    for kind in (*KINDS, drill, size, dimension) if before else ():
        document = FreeCAD.openDocument(base)
        try:
            title, edit = kind(document, rng.choice)
        except (IndexError, AttributeError):
            continue
        finally:
            FreeCAD.closeDocument(document.Name)
        file = str(Path(JOB["folder"], f"{number}-{len(edits)}.FCStd"))
        useless = (None,) if kind is relabel else (None, before)
        if title not in [each[1] for each in edits] and made(base, [edit], file) not in useless:
            edits.append((KINDS.index(kind), title, edit, file))
    edits.sort(key=lambda each: each[0])
    chosen = [(a, b) for n, a in enumerate(edits) for b in edits[n + 1 :]]
    for first, second in rng.sample(chosen, min(JOB["pairs"], len(chosen))):
        if solids := made(base, [first[2], second[2]]):
            ours, theirs = rng.sample([first, second], 2)
            title = f"{Path(original).name}: {ours[1]} + {theirs[1]}"
            files = {"original": original, "base": base, "ours": ours[3], "theirs": theirs[3]}
            yield {"title": title, "solids": solids, **files}


with open(JOB["out"], "w") as out:
    for case in pairs(JOB["number"], JOB["file"]):
        print(json.dumps(case), file=out, flush=True)
